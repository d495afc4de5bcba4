import os
import shutil
import signal
import subprocess
import zipfile

import numpy as np
import pandas as pd
import psutil
import pytest
from support import ROOT, command, netspec, refused, ring_panel, snapshot, summary, wait_for

import netspec as ns
from netspec.runner.plans import read_plan

QUICK = ("-p", "screening", "report", "-p", "lags", "1", "-p", "resamples", "40")


@pytest.fixture
def earlier(sample_report, tmp_path):
    """A folder that holds a finished report, and a file of the user's."""
    shutil.copytree(sample_report[0], tmp_path / "out")
    (tmp_path / "out/notes.txt").write_text("mine")
    return tmp_path / "out"


def test_failure_names_the_chapter_and_leaves_earlier_results_whole(earlier):
    before = snapshot(earlier)
    printed = netspec(
        "run", "--out", earlier, "--chapters", "3-4", "-p", "stages", "20", status=1
    ).stderr
    assert "Chapter 4 (GNAR) failed" in printed
    assert "deepest stage is" in printed
    assert snapshot(earlier) == before
    assert (earlier / "failed/figures/3_network.png").is_file()


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_concurrent_and_killed_runs_corrupt_nothing(earlier, how):
    before = snapshot(earlier)
    arguments = ("run", "--out", earlier, "-p", "seed", "1")
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    process = subprocess.Popen(command(*arguments), stderr=subprocess.DEVNULL, preexec_fn=default)
    wait_for(lambda: list(earlier.glob(".building-*/figures/*.png")))
    assert "another netspec run is writing" in netspec(*arguments, status=1).stderr
    wait_for(lambda: psutil.Process(process.pid).children())
    kernels = psutil.Process(process.pid).children()
    process.send_signal(how)
    assert process.wait(60) == (130 if how == signal.SIGINT else -how)
    wait_for(lambda: not any(k.is_running() and k.status() != "zombie" for k in kernels), 60)
    assert snapshot(earlier) == before

    netspec(*arguments, "--chapters", "0")
    assert summary(earlier)["parameters"]["seed"] == 1
    assert [path.name for path in earlier.glob("*.html")] == ["index.html"]
    assert (earlier / "notes.txt").read_text() == "mine"
    assert not list(earlier.glob(".building-*"))


@pytest.mark.slow
def test_mistakes_are_refused_before_anything_is_written(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    for arguments, words in [
        (["--out", "."], "not a netspec run's own folder"),
        (["-p", "horizn", "5"], "Did you mean 'horizon'"),
        (["--data", "smaple"], "Did you mean 'sample'"),
        (["-f", "absent.yml"], "Shipped presets: authors"),
        (["--chapters", "12"], "no chapter 12"),
    ]:
        assert words in netspec("run", *arguments, cwd=tmp_path, status=1).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.slow
def test_report_and_table_of_nodes_inside_the_folder_of_prices(tmp_path):
    prices = ns.simulate_bars(0.01 * np.exp(ring_panel()[0]))
    for ticker in prices["Close"]:
        prices.xs(ticker, axis=1, level=1).to_csv(tmp_path / f"{ticker}.csv")
    (tmp_path / "nodes.csv").write_text("node,group\ns0,A\ns1,B\n")
    netspec("run", "--data", ".", "--nodes", "nodes.csv", *QUICK, "--chapters", "1", cwd=tmp_path)
    assert summary(tmp_path / "report")["nodes"] == 6
    assert list(pd.read_csv(tmp_path / "report/tables/data_quality.csv")["series"]) == [
        "s2",
        "s3",
        "s4",
        "s5",
    ]


@pytest.mark.slow
def test_batch_goes_on_after_a_failure_and_then_does_only_what_is_missing(tmp_path):
    ring_panel()[0].to_csv(tmp_path / "a.csv")
    (tmp_path / "plan.yml").write_text(
        "defaults: {screening: report, lags: 1}\n"
        "runs: [{name: a, data: a.csv}, {name: <b>, data: b.csv}]\n"
        "grid: {stages: [[1], [1, 1]]}\n"
    )
    batch, out = ("batch", "plan.yml", "--chapters", "0"), tmp_path / "plan-runs"
    assert netspec(*batch, cwd=tmp_path, status=1).stderr.count("b.csv: there is no such file") == 2
    table = pd.read_csv(out / "comparison.csv")
    assert list(table["status"]) == ["done", "done", "failed", "failed"]
    assert table["alpha2"][1] == pytest.approx(summary(out / "runs/a_stages=1-1")["gnar"]["alpha2"])
    assert 'href="runs/a_stages=1/index.html"' in (out / "index.html").read_text(encoding="utf-8")

    ring_panel(seed=1)[0].to_csv(tmp_path / "b.csv")
    stamp = (out / "runs/a_stages=1/index.html").stat().st_mtime_ns
    (out / "runs/a_stages=1-1/figures/0_spectra.png").unlink()
    printed = netspec(*batch, cwd=tmp_path).stderr
    assert (printed.count(": already done"), printed.count(": done")) == (1, 3)
    assert stamp == (out / "runs/a_stages=1/index.html").stat().st_mtime_ns
    ring_panel(seed=2)[0].to_csv(tmp_path / "a.csv")
    assert "a_stages=1: done" in netspec(*batch, cwd=tmp_path).stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("grid: {lag: [1, 2]}", "grid: there is no parameter 'lag'. Did you mean 'lags'"),
        ("- {seed: 1}\n- {treshold: 0.1}", "run 2.*Did you mean 'threshold'"),
        ("gird: {lags: [1]}", "Did you mean 'grid'"),
        ("grid: {lags: 1}", "needs a list"),
        ("- {name: A}\n- {name: a}", "two runs"),
        ("- {out: elsewhere}", "use --out"),
        (f"grid: {{seed: {list(range(40))}, lags: {list(range(40))}}}", "limit is 1,000"),
    ],
)
def test_bad_batch_files(tmp_path, text, words):
    (tmp_path / "plan.yml").write_text(text)
    with refused("plan.yml", words):
        read_plan(tmp_path / "plan.yml")


@pytest.mark.slow
def test_wheel_runs_from_any_folder(tmp_path):
    netspec("build", "-t", "wheel", "-d", tmp_path, module="hatchling", cwd=ROOT)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        assert not [
            name for name in wheel.namelist() if name.endswith((".ipynb", ".nbi", "-data.csv"))
        ]
    source = tmp_path / "site/netspec/notebooks/00_overview.py"
    source.write_text(
        source.read_text("utf-8").replace("0. Overview", "0. From the wheel"), "utf-8"
    )
    printed = netspec(
        "run", "--chapters", "0", "-f", "full", cwd=tmp_path, PYTHONPATH=str(tmp_path / "site")
    ).stderr
    assert "Chapter 0 (From the wheel)" in printed
    assert os.listdir(tmp_path / "report/assets").count("stix-two-math.woff2") == 1
