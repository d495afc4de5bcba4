"""Programs written against a release keep working."""

import ast
import importlib
import inspect
import pickle

import pandas as pd
import pytest
from release import record
from support import RELEASES, close, promised, quietly, unpacked

from netspec.workflow.parameters import Parameters

DATA = record.small_data()


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def stored(tmp_path_factory, release):
    return unpacked(tmp_path_factory.mktemp("release"), release)


def assert_still_callable(before, now, name):
    """Require the arguments `before` in their places, and a default for every new one."""
    now = now or []
    placed = [argument for argument in before or [] if argument[1] != "KEYWORD_ONLY"]
    assert now[: len(placed)] == placed, name
    assert [argument for argument in before or [] if argument not in now] == [], name
    added = [argument for argument in now if argument not in (before or now)]
    assert all(default is not None for _, _, default in added), name


def test_every_public_name_keeps_its_arguments_and_new_ones_are_optional(release):
    present = record.signatures(*DATA)
    assert sorted(set(promised(release)["signatures"]) - set(present)) == []
    for name, before in promised(release)["signatures"].items():
        assert_still_callable(before, present[name], name)


def test_what_the_released_notebooks_import_keeps_its_place_and_arguments():
    internals = promised("0.4.0")["internals"]
    assert "netspec.workflow.keeping:Keeper" in internals
    for path, before in internals.items():
        assert_still_callable(before, record.imported_arguments(*path.split(":")), path)


def test_flags_parameters_and_columns_keep_their_names(release):
    flags, columns = record.flags(), record.columns(*DATA)
    for command, before in promised(release)["flags"].items():
        assert set(before) <= set(flags[command])
    for table, before in promised(release)["columns"].items():
        assert columns[table][: len(before)] == before
    defaults = promised(release)["parameters"]
    parsed = Parameters.parse(defaults).plain()
    assert {name: parsed[name] for name in defaults} == defaults


def test_released_import_paths_lead_to_the_same_objects(release):
    for path, names in promised(release)["modules"].items():
        module = importlib.import_module(path)
        for name in names:
            assert getattr(module, name) is getattr(record.ns, name), path


@pytest.mark.skipif(pd.__version__ < "3", reason="pandas 2 cannot read the pickles of pandas 3")
def test_pickled_results_load_and_work(stored):
    before, now = pickle.loads((stored / "results.pickle").read_bytes()), record.results(*DATA)
    for name, result in before.items():
        assert type(result) is type(now[name])
        close(*(one.table().select_dtypes("number").iloc[:, 0] for one in (result, now[name])))
        assert repr(result).splitlines()[0] == repr(now[name]).splitlines()[0]
        if hasattr(result, "simulate"):
            close(result.spectrum([0.13]).density, now[name].spectrum([0.13]).density)
        if hasattr(result, "forecast"):
            close(quietly(result.forecast, 3), quietly(now[name].forecast, 3))
    bands = [
        record.ns.bootstrap_bands(fits["local"], [("s0", "s1")], 40, frequencies=[0.13])
        for fits in (before, now)
    ]
    close(bands[0]["coherence"], bands[1]["coherence"])


def test_every_call_in_the_released_chapters_still_binds(stored):
    """This reaches the branches that one execution leaves out."""
    calls = 0
    for source in (stored / "chapters").glob("[0-9]*.py"):
        tree, names = ast.parse(source.read_text("utf-8")), {}
        imports = [n for n in tree.body if isinstance(n, ast.Import | ast.ImportFrom)]
        exec(compile(ast.Module(imports, []), source.name, "exec"), names)
        names["book"] = names["Book"].__new__(names["Book"])
        roots = {"ns", "plots", "explore", "book", *record.book.__all__} - {"Book", "say"}
        roots &= set(names)  # a chapter's own variable may have the name of a module
        for node in ast.walk(tree):
            target = node.func if isinstance(node, ast.Call) else node
            root = getattr(getattr(target, "value", None), "id", None)
            if not isinstance(target, ast.Attribute) or root not in roots:
                continue
            if target is node:
                assert hasattr(names[root if root != "book" else "Book"], node.attr) or (
                    node.attr in ("p", "cache", "__name__")
                ), f"{source.name}: {ast.unparse(node)}"
            elif not any(isinstance(argument, ast.Starred) for argument in node.args):
                function = getattr(names[root], target.attr)
                named = {keyword.arg: keyword for keyword in node.keywords if keyword.arg}
                inspect.signature(function).bind(*node.args, **named)
                calls += 1
    assert calls > 150


def test_a_fit_with_gaps_keeps_the_numbers_that_were_right():
    """The others of the record came from uncorrected coefficients, or from a V that was too large.

    The intervals depend on V a little, since it helps to fill the gaps.
    """
    before, now = promised("0.3.0")["gaps"], quietly(record.gap_numbers, *DATA)
    for name in ("params", "std_errors"):
        close(now[name], before[name])
    close(now["interval"], before["interval"], 0.005)
