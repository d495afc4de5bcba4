"""A chapter's cells, run in any order and edited on the way, as people do in JupyterLab."""

import matplotlib.pyplot as plt
import pytest
from cells import binds, code_cells, needed_for, read, reads
from IPython.utils.capture import capture_output
from local_shell import new_shell
from support import ring_panel

from netspec.runner.chapters import select

PARAMETERS = 'data, kind, lags, pairs, stages, out = "a.csv", "levels", "bic", [], [1, 1], "out"'
SET_UP = """
import matplotlib.pyplot as plt
from netspec.book import Book
book = Book.open(globals())
lags, pairs, nodes = book.var.lags, book.pair_list, book.nodes
"""
ASKED = "takes effect only when the set-up cell"


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ring_panel(4, 120)[0].to_csv("a.csv")
    with new_shell() as started:
        yield started


@pytest.fixture
def run(shell):
    """Run a cell of a chapter that is set up, and return what it said."""

    def cell(source, succeeds=True):
        with capture_output() as captured:
            assert shell.run_cell(source).success == succeeds, captured.stdout
        assert "Error in callback" not in captured.stdout
        return " ".join(output.data["text/plain"] for output in captured.outputs)

    cell(PARAMETERS)
    assert ASKED not in cell(SET_UP)
    return cell


@pytest.mark.parametrize(
    ("edit", "name", "value"),
    [
        ("lags = 2", "lags", 2),
        ("lags = 1", "lags", 1),  # which is also what "bic" had come to
        ("stages.append(0)", "stages", (1, 1, 0)),
        ("threshold = 0.1", "threshold", 0.1),
        (PARAMETERS.replace("[1, 1]", "[2]"), "stages", (2,)),
    ],
)
def test_a_changed_parameter_is_noticed_at_once_and_used_after_set_up(
    run, shell, edit, name, value
):
    assert shell.user_ns["lags"] == 1
    assert f"changed `{name}`. That {ASKED}" in run(edit)
    assert ASKED not in run(SET_UP) + run("1 + 1")
    assert getattr(shell.user_ns["book"].p, name) == value


def test_cells_that_change_nothing_can_run_again_in_any_order(run, shell):
    first = shell.user_ns["book"].p
    local = "def f():\n    lags = 5\nsquares = [seed**2 for seed in range(3)]"
    for source in (SET_UP, SET_UP, local, "%time x = 1", PARAMETERS, SET_UP, SET_UP):
        assert ASKED not in run(source)
        assert shell.user_ns["book"].p == first
    assert run("lags = 3").count(ASKED) == 1


def test_set_up_recovers_from_mistakes_and_sees_edits_in_its_own_cell(run, shell):
    run("1 +", succeeds=False)
    run("stages = 'many'")
    run(SET_UP, succeeds=False)
    assert ASKED not in run("stages = [1]\n" + SET_UP)
    found = shell.user_ns["book"].p
    assert (found.stages, found.lags, found.pairs) == ((1,), "bic", ())


def test_figures_saved_out_of_order_keep_their_names(run, tmp_path):
    def width(name):
        return plt.imread(tmp_path / f"out/figures/{name}.png").shape[1]

    run("book.figure(narrow, 'narrow', 'Not drawn yet.')", succeeds=False)
    run("narrow = plt.subplots(figsize=(2, 2))[1]")
    run("wide = plt.subplots(figsize=(4, 2))[0]")
    run("book.figure(narrow, 'narrow', 'The first.')")
    run("book.figure(wide, 'wide', 'The second.')")
    assert width("wide") == 2 * width("narrow")
    run("narrow.figure.set_figwidth(4)")
    run("book.figure(narrow, 'narrow', 'The first, changed.')")
    assert width("wide") == width("narrow")


@pytest.mark.slow
def test_any_threshold_can_be_typed_into_chapter_three(run):
    notebook = read(select()[3].source)
    typed_into = next(c for c in code_cells(notebook) if "threshold=threshold" in c.source)
    changed = binds(typed_into.source)
    readers = [cell for cell in code_cells(notebook) if reads(cell.source) & changed]
    assert len(readers) >= 2
    for cell in needed_for(notebook, readers)[1:]:
        if cell not in readers:
            run(cell.source)
    for typed in ("0", "0.2", "1"):
        edited = typed_into.source.replace("threshold=threshold", f"threshold={typed}")
        for source in (edited, *(cell.source for cell in readers)):
            assert ASKED not in run(source)
        plt.close("all")
    run(typed_into.source.replace("threshold=threshold", "threshold=2"), succeeds=False)
