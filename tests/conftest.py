import gc
import json
import os
import socket
import sys

import matplotlib as mpl
import networkx as nx
import pandas as pd
import pytest
from deprecations import forbid_deprecations
from filelock import FileLock
from support import REFERENCE, RELEASES, TESTS, WITHOUT_DATA, netspec, real, stamps, unpacked

from netspec import book
from netspec.workflow.analysis import Analysis
from netspec.workflow.parameters import Parameters

mpl.use("agg")
# As in the command line: jsonschema would spend seconds on a grammar that notebooks do not use.
sys.modules.setdefault("rfc3987_syntax", None)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if {"made_once", "sketch"} & set(item.fixturenames):
            item.add_marker("slow")
    yield  # to -k and -m
    if hasattr(config, "workerinput"):
        items[:] = _longest_first(items)


def _longest_first(items):
    """Order the tests for two workers, each of which starts on one half and then helps the other.

    Both halves begin with slow tests and end with quick ones, which even out the finish. All
    readers of a shared run stand in one half, so that no worker waits for the other to make it.
    """
    first, second, quick = [], [], []
    for item in items:
        if not item.get_closest_marker("slow"):
            quick.append(item)
        elif {"bank_report", "us_banks"} & set(item.fixturenames):
            second.append(item)
        elif {"sample_report", "small_report", "browser"} & set(item.fixturenames):
            first.append(item)
        else:
            second.append(item)
    room = max(0, len(items) // 2 - len(first))
    return [*first, *quick[:room], *second, *quick[room:]]


def pytest_collection_finish():
    """Spare the garbage collector the imported modules, as a report's kernel does."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _isolated(tmp_path_factory):
    """Hide the machine's data and downloads, and refuse any host but this one."""
    resolve = socket.getaddrinfo

    def local_only(host, *args, **options):
        assert host in (None, "127.0.0.1", "localhost", "::1"), f"a test tried to reach {host}"
        return resolve(host, *args, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("NETSPEC_DATA", raising=False)
        patch.setenv("IPYTHONDIR", str(tmp_path_factory.mktemp("ipython")))
        patch.setenv("NETSPEC_CACHE", str(tmp_path_factory.mktemp("downloads")))
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            patch.delenv(name)
        patch.setattr(socket, "getaddrinfo", local_only)
        yield


@pytest.fixture(scope="session", autouse=True)
def _no_deprecations_in_chapters():
    """Let a deprecation fail a chapter, whatever filters its kernel or its test has set."""
    show_as_notes = book._show_warnings_as_notes

    def set_up_warnings():
        show_as_notes()
        forbid_deprecations()

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONSTARTUP", str(TESTS / "deprecations.py"))
        patch.setattr(book, "_show_warnings_as_notes", set_up_warnings)
        yield


@pytest.fixture(scope="session")
def panel():
    return pd.read_csv(REFERENCE / "panel.csv")


@pytest.fixture(scope="session")
def graph():
    return nx.from_pandas_edgelist(pd.read_csv(REFERENCE / "edges.csv"))


@pytest.fixture(scope="session")
def weighted():
    return nx.from_pandas_edgelist(pd.read_csv(REFERENCE / "edges.csv"), edge_attr="weight")


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Call `make(folder)` once for all workers; return the folder, and the text that it gave."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def once(name, make):
        folder, log = base / name, base / f"{name}.log"
        with FileLock(base / f"{name}.lock"):
            if not log.exists():
                if folder.exists():  # a second try would take as long, and fail as well
                    pytest.fail(f"The run '{name}' failed in an earlier test.", pytrace=False)
                folder.mkdir()
                log.write_text(make(folder), "utf-8")
        return folder, log.read_text("utf-8")

    return once


@pytest.fixture(scope="session")
def sketch():
    """The command line, for tests that look at no picture; see sketcher.py."""
    from sketcher import Sketcher

    return Sketcher()


@pytest.fixture(scope="session")
def sample_report(made_once):
    """A default run on a machine without the study's data: its folder, and what it printed."""
    folder, printed = made_once("sample", lambda folder: netspec("run", cwd=folder).stderr)
    return folder / "report", printed


@pytest.fixture(scope="session")
def small_report(made_once, sketch):
    """Every chapter with its examples and solutions, in the folder that the last release stored.

    Return the report, and the files that each chapter wrote. All releases stored the same data.
    """
    from release.record import RUN
    from sketcher import with_solutions

    def run(folder):
        unpacked(folder, RELEASES[-1])
        (folder / "report/cache/study").symlink_to(folder / "study/cells")
        finished = stamps(folder.glob("study/cells/*.json"))
        sketch("run", *RUN, cwd=folder, read=with_solutions)
        assert stamps(folder.glob("study/cells/*.json")) == finished
        return json.dumps(sketch.written)

    folder, written = made_once("small", run)
    return folder / "report", {int(n): set(names) for n, names in json.loads(written).items()}


@pytest.fixture(scope="session")
def bank_report(made_once, sketch):
    """The folder of a default run on the study's data, without pictures or examples."""
    data = str(real("ddly-data.csv").parent)
    run = ("run", "--data", "ddly", "--skip", WITHOUT_DATA)
    folder, _ = made_once("banks", lambda folder: sketch(*run, cwd=folder, NETSPEC_DATA=data))
    return folder / "report"


@pytest.fixture(scope="session")
def bank_analysis(bank_report):
    """The analysis behind that report. Its costly stages come from the report's cache."""
    return Analysis(Parameters(data=str(real("ddly-data.csv"))), bank_report / "cache")
