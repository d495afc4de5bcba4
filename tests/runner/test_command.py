"""`netspec run`, mostly with stand-in chapters."""

import io
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import psutil
import pytest
from support import ring_panel, snapshot, summary, wait_for

import netspec as ns
from netspec.workflow import folders
from netspec.workflow.dataset import Dataset
from netspec.workflow.parameters import NAMES

RUN = ("run", "--data", "a.csv", "--out", "out", "-p", "screening", "report")
FOREVER = "(staging / 'waiting').touch(); time.sleep(1e6)"


@pytest.fixture
def earlier(stand_ins, tmp_path):
    """A folder that holds a finished report, and a file of the user's."""
    out = tmp_path / "out"
    folders.claim(out, "run")
    staging = folders.begin(out)
    for name in ("index.html", "01_part.html", "summary.json"):
        (staging / name).write_text("earlier")
    folders.publish(out, staging, {"key": "earlier"})
    (out / "notes.txt").write_text("mine")
    return out


def started():
    """Return the numbers of the chapters that began, and their kernels' process ids."""
    return np.loadtxt(".started", int, ndmin=2).T.tolist()


def ended(pid):
    try:
        return psutil.Process(pid).status() == "zombie"
    except psutil.NoSuchProcess:
        return True


def shown(notebook):
    return [(cell.get("execution_count"), cell.get("outputs")) for cell in notebook.cells]


@pytest.mark.slow
def test_one_kernel_runs_long_chapters_first_with_every_parameter(stand_ins, main, monkeypatch):
    stand_ins(dict.fromkeys((1, 5, 8, 11, 12), ""))
    monkeypatch.setattr(Dataset, "preflight", lambda self: [f"{self.panel.shape[1]} are left"])
    out = Path("報告 {folder} $HOME")  # papermill fills in braces, and Jupyter variables
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    with tempfile.TemporaryDirectory(prefix="時") as folder, monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", folder)  # the kernel's sockets go there
        printed = main(*RUN, "--workers", 1, "--out", out)
    assert printed.index("6 are left") < printed.index("Chapter 8")
    assert rb"\u5831\u544a" in console.buffer.getvalue()
    order, kernels = started()
    assert (order, len(set(kernels)), ended(kernels[0])) == ([8, 5, 0, 12, 1, 11], 1, True)
    assert (summary(out)["seed"], summary(out)["end"]) == (0, None)
    notebook = nbformat.read(out / "notebooks/01_part.ipynb", 4)
    nbformat.validate(notebook)
    assert set(notebook.metadata.papermill.parameters) == set(NAMES)
    assert list(out.glob("cache/panel-*.json"))


@pytest.mark.slow
def test_a_chapter_finds_no_trace_of_the_one_before(stand_ins, main, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / "a.csv/unwritable"))
    look = """
        import sys, warnings, weakref
        import matplotlib.pyplot as plt, numpy as np, pandas as pd
        def warn(): warnings.warn("once")
        np.warn = getattr(np, "warn", warn)  # as a library's function, the same each time
        np.warn()
        # %%
        held = getattr(np, "held", lambda: None)()
        (
            sorted(name for name in globals() if name[0] != "_"), held, plt.get_fignums(),
            sorted(plt.rcParams.items()), np.array([1 / 3]), np.geterr(), os.getcwd(),
            pd.get_option("display.precision"), 0.5,
        )
        # %%
        class Large: pass
        large = Large()
        large.itself, np.held = large, weakref.ref(large)
        plt.figure(); plt.rcParams["font.size"] = 30
        np.set_printoptions(precision=2); np.seterr(all="raise"); pd.options.display.precision = 1
        warnings.showwarning = print; warnings.simplefilter("error", UserWarning); os.chdir("..")
        get_ipython().events.register("pre_run_cell", lambda _: print("hook"))
        get_ipython().display_formatter.formatters["text/plain"].for_type(tuple, lambda *_: None)
        large and None
    """
    stand_ins({1: look, 2: look})
    main(*RUN, "--workers", 1)
    first, second = (nbformat.read(f"out/notebooks/0{n}_part.ipynb", 4) for n in (1, 2))
    assert len(set(started()[1])) == 1
    assert shown(first) == shown(second)
    assert [count for count, _ in shown(second)] == [None, 1, 2, 3, 4, 5, 6]
    assert "once" in second.cells[4].outputs[0].text


@pytest.mark.slow
def test_failure_names_the_earliest_chapter_and_leaves_earlier_results_whole(
    earlier, stand_ins, main
):
    fail = "from netspec.errors import NetspecError; raise NetspecError('too deep')"
    stand_ins({3: "(staging / 'made').touch()", 4: fail, 5: fail, 7: FOREVER, 8: "1 / 0"})
    before = snapshot(earlier)
    assert "Chapter 4 (Part 4) failed: too deep\n" in main(*RUN, "--workers", 2, status=1)
    assert snapshot(earlier) == before
    assert (earlier / "failed/made").is_file()
    assert "too deep" in (earlier / "failed/notebooks/04_part.ipynb").read_text("utf-8")
    kernel = dict(zip(*started(), strict=True))
    assert set(kernel) - {7} == {3, 4, 8}
    assert kernel[3] == kernel[4] != kernel[8]
    assert all(map(ended, kernel.values()))


@pytest.mark.slow
def test_a_dead_kernel_leaves_its_notebook_and_is_replaced(stand_ins, main):
    stand_ins({1: "", 8: "print('so far')\n# %%\nos._exit(1)"})
    printed = main(*RUN, "--workers", 1, status=1)
    assert "Chapter 8 (Part 8) failed: The kernel died" in printed
    assert "Chapter 1 (Part 1): " in printed
    saved = nbformat.read("out/failed/notebooks/08_part.ipynb", 4)
    assert saved.cells[-2].outputs[0].text == "so far\n"


@pytest.mark.slow
def test_a_kernel_that_cannot_start_is_a_short_message(stand_ins, main, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (tmp_path / "ipykernel_launcher.py").write_text("raise SystemExit(1)")
    assert "failed: The kernel did not start" in main(*RUN, status=1)
    assert (tmp_path / "out/failed/notebooks/00_part.ipynb").is_file()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("how", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 143)]
)
def test_concurrent_and_killed_runs_corrupt_nothing(earlier, in_process, main, how, status):
    in_process({1: FOREVER})  # only the process that is killed has a kernel
    before = snapshot(earlier)
    program = (
        "import pathlib, signal, sys; from netspec import cli; from netspec.runner import chapters;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "chapters.NOTEBOOKS = pathlib.Path('chapters'); sys.exit(cli.main())"
    )
    process = subprocess.Popen([sys.executable, "-c", program, *RUN, "--workers", "1"])
    try:
        wait_for(lambda: list(earlier.glob(".building-*/waiting")))
        assert "another netspec run is writing" in main(*RUN, status=1)
        process.send_signal(how)
        assert process.wait(120) == status
    finally:
        process.kill()
    wait_for(lambda: all(map(ended, started()[1])))
    assert snapshot(earlier) == before

    main(*RUN, "-p", "seed", 1, "--chapters", 0)
    assert summary(earlier)["seed"] == 1
    assert {path.name for path in earlier.glob("*.html")} == {"index.html", "tables.html"}
    assert (earlier / "notes.txt").read_text() == "mine"
    assert not list(earlier.glob(".building-*"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--out", "."], "not a netspec run's own folder"),
        (["-p", "horizn", "5"], "Did you mean 'horizon'"),
        (["--data", "smaple"], "Did you mean 'sample'"),
        (["-f", "absent.yml"], "Shipped presets: authors"),
        (["--chapters", "99"], "no chapter 99"),
        (["--data", "sample", "-p", "pairs", "ELM:FURN", "--out", "new/report"], "'FURN'"),
        (["--data", "sample", "--network", "index.html"], "index.html"),
    ],
)
def test_mistakes_are_refused_before_anything_is_written(
    main, tmp_path, monkeypatch, arguments, words
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "index.html").write_text("mine")
    assert words in main("run", *arguments, status=1)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.slow
def test_a_refusal_waits_for_no_heavy_import(tmp_path):
    code = (
        "import sys; from netspec import cli; cli.main(['run', '-p', 'horizn', '1']);"
        "print({'nbformat', 'papermill', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"set()"


@pytest.mark.slow
def test_a_book_inside_the_folder_of_prices_shows_the_same_in_a_used_kernel(
    stand_ins, main, tmp_path, monkeypatch
):
    lesson = """
        import warnings, netspec as ns
        from netspec.book import Book
        book = Book.open(globals(), needs="data")
        warnings.warn("shown as a note")
        book.panel.head(2)
        # %%
        series_plot = ns.plots.series(book.panel.iloc[:, :1], "Log volatility")
        # %%
        book.figure(series_plot, "1_series", "A series.")
        book.save(book.panel, "series")
        book.save(book.quality.table(), "data_quality")
    """
    stand_ins({1: lesson, 2: lesson})
    (tmp_path / "prices").mkdir()
    monkeypatch.chdir(tmp_path / "prices")
    prices = ns.simulate_bars(0.01 * np.exp(ring_panel()[0]))
    for ticker in prices["Close"]:
        prices.xs(ticker, axis=1, level=1).to_csv(f"{ticker}.csv")
    Path("nodes.csv").write_text("node,group\ns0,A\ns1,B\n")
    main("run", "--data", ".", "--nodes", "nodes.csv", "-p", "screening", "report", "--workers", 1)
    assert list(ns.read_panel("report/tables/series.csv")) == list(prices["Close"])
    assert list(pd.read_csv("report/tables/data_quality.csv")["series"]) == ["s2", "s3", "s4", "s5"]
    first, second = (nbformat.read(path, 4) for path in Path().glob("report/notebooks/0[12]*"))
    assert shown(first) == shown(second)
    assert "image/png" in second.cells[-1].outputs[0].data


@pytest.mark.slow
def test_kernels_ignore_the_working_folders_modules_and_start_in_any_temporary_folder(
    stand_ins, main, tmp_path, monkeypatch
):
    for name in ("netspec", "numpy", "ipykernel_launcher", "networkx", "joblib"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the user has a script so named')")
    child = "subprocess.run([sys.executable, '-c', 'import joblib'], check=True)"
    stand_ins({1: f"import networkx, subprocess, sys; {child}"})
    with (
        tempfile.TemporaryDirectory(prefix="時" * 36) as folder,  # too long for a socket's path
        monkeypatch.context() as patch,
    ):
        patch.setattr(tempfile, "tempdir", folder)
        main(*RUN, "--workers", 1)
    assert started()[0] == [0, 1]
