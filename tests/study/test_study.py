import io
import json
import os
import shutil
import signal
import subprocess
import threading
from contextlib import redirect_stderr, suppress

import networkx as nx
import numpy as np
import pandas as pd
import psutil
import pytest
from support import REFERENCE, close, command, quietly, refused, stamps, wait_for

import netspec as ns
from netspec import cli
from netspec.study import runner, study_graph, study_model
from netspec.study.design import Cell
from netspec.study.experiments import run_cell

FILES = ("rmse.csv", "rmse_bic.csv", "rmse_wavelet.csv")
STUDY = ("study", "--replications", "2")


def test_ten_node_network_is_the_reference_graph(graph):
    assert nx.utils.edges_equal(
        nx.relabel_nodes(study_graph(10), "n{:02}".format).edges, graph.edges
    )


@pytest.mark.parametrize("covariance", ["identity", "estimated"])
def test_a_cell_equals_the_public_one_liners(covariance):
    cell, graph, model = Cell("rmse", 10, "M2", 100), study_graph(10), study_model("M2", 10)

    def parametric(fit):
        noise = fit.covariance if covariance == "estimated" else None
        return ns.Model(fit.coefs, noise, fit.nodes).spectrum(truth.frequencies)

    truth, squares = model.spectrum(np.arange(1, 50) / 100), {}
    for replication in range(2):
        data = model.simulate(100, cell.rng(5, replication), burn_in=50)
        var = parametric(ns.fit_var(data, 2, None, intercept=False))
        smooth = ns.smoothed_periodogram(data)
        seven = [parametric(ns.fit_gnar(data, graph, (1, 2))), var]
        seven += [s.constrain(graph, reach) for s in (var, smooth) for reach in (4, 1)] + [smooth]
        for number, estimate in enumerate(seven, 1):
            misses = {
                "spectrum": estimate.density - truth.density,
                "coherence": estimate.coherence() - truth.coherence(),
                "partial_coherence": quietly(estimate.partial_coherence)
                - truth.partial_coherence(),
            }
            for quantity, miss in misses.items():
                squares.setdefault((quantity, f"EM{number}"), []).append(
                    (abs(miss.data) ** 2).sum((1, 2))
                )
    rows = run_cell(cell, 2, 5, covariance)
    assert len(rows) == 21
    for row in rows:
        total = np.array(squares[row["quantity"], row["method"]])
        each = 100 * np.sqrt(total / 100).mean(axis=1)
        close([row["rmse"], row["se"]], [each.mean(), each.std(ddof=1) / 2**0.5], 1e-4)
        close(row["rmse_printed"], 100 * total.mean() ** 0.5, 1e-3)


def test_gnar_wins_as_often_as_chapter_7_says(sample_report):
    """And by so much that no seed will change it."""
    table = pd.read_csv(sample_report[0] / "tables/study_rmse.csv")
    errors = table.pivot(index=["quantity", "nodes", "model", "T"], columns="method", values="rmse")
    assert (errors.drop(columns="EM1").min(axis=1) > 1.5 * errors["EM1"]).all()
    page = (sample_report[0] / "07_simulation.html").read_text("utf-8")
    assert f"GNAR wins all {len(errors)} comparisons" in page


def test_errors_match_a_separate_implementation(sample_report):
    """The report's study has ten replications a cell; `make benchmarks` compares 500."""
    ours = pd.read_csv(sample_report[0] / "tables/study_rmse.csv")
    table = ours.merge(pd.read_csv(REFERENCE / "rmse.csv"))
    assert len(table) == 840
    table["ratio"] = table["rmse"] / table["recomputed"]
    # The other implementation leaves the taper's loss of power in its smoothed spectra.
    tapered = (table["quantity"] == "spectrum") & (table["method"] >= "EM5")
    assert table[tapered].groupby("method")["ratio"].mean().between(1, 1.08).all()
    alike = table[~tapered]
    assert (abs(alike["rmse"] - alike["recomputed"]) < 4 * alike["se"]).mean() >= 0.99
    for kind in (["quantity", "method"], ["nodes", "model"], ["T"]):
        close(alike.groupby(kind)["ratio"].mean(), 1, 0.03)


def test_wavelet_experiment_shows_the_role_of_the_covariance():
    def errors(design, length):
        rows = pd.DataFrame(run_cell(Cell("wavelet", 10, design, length), 20, 0, "identity"))
        return rows.query("quantity == 'partial_coherence'").set_index(["covariance", "method"])[
            "rmse"
        ]

    short, long = errors("same", 128), errors("same", 1024)
    close([short["identity", "GNAR"], long["identity", "GNAR"]], [3.9, 4.0], 0.15)
    assert (long["identity"].idxmin(), long["estimated"].idxmin()) == ("CNP", "GNAR")
    assert errors("varying", 1024)["estimated"].idxmin() != "GNAR"


@pytest.fixture(scope="module")
def small_study(made_once):
    def run(folder):
        with redirect_stderr(io.StringIO()) as printed:
            assert cli.main([*STUDY, "--workers", "1", "--out", str(folder)]) == 0
        return printed.getvalue()

    folder, printed = made_once("small-study", run)
    assert "88/88" in printed
    return folder


def half_finished(study, out):
    """Copy a study without its tables, and without its shortest and longest samples."""
    shutil.copytree(study, out, ignore=shutil.ignore_patterns("*.csv", "*-1000-*", "*-100-*"))
    return out


def assert_same_tables(first, second):
    assert all((first / name).read_bytes() == (second / name).read_bytes() for name in FILES)


def stopped_study(out, stop):
    """Stop a study once it has added some cells, and see its workers go; return its status."""
    before = len(list(out.glob("cells/*.json")))
    arguments = command(*STUDY, "--workers", 2, "--out", out)
    with subprocess.Popen(arguments, stderr=subprocess.DEVNULL, start_new_session=True) as process:
        wait_for(lambda: len(list(out.glob("cells/*.json"))) >= before + 2)
        workers = psutil.Process(process.pid).children()
        stop(process)
    assert len(workers) >= 2

    def alive(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.status() != "zombie"

    wait_for(lambda: not any(map(alive, workers)))  # left alone, they would wait five minutes
    return process.returncode


@pytest.mark.slow
def test_tables_are_whole_and_carry_the_published_figures(small_study):
    rmse, bic, wavelet = (pd.read_csv(small_study / name) for name in FILES)
    assert list(rmse.columns[:7]) == ["quantity", "nodes", "model", "T", "method", "rmse", "se"]
    assert len(rmse.merge(pd.read_csv(REFERENCE / "rmse.csv"))) == 840
    assert (len(bic), bic["published"].count(), wavelet["published"].count()) == (120, 120, 40)


@pytest.mark.slow
def test_a_study_that_was_killed_on_two_workers_resumes_to_the_same_numbers(
    small_study, tmp_path, capsys
):
    out = half_finished(small_study, tmp_path / "study")
    assert stopped_study(out, subprocess.Popen.terminate) == 143
    assert stopped_study(out, lambda process: os.killpg(process.pid, signal.SIGKILL)) == -9
    damaged, *kept = sorted(out.glob("cells/*.json"))
    assert not (out / "rmse.csv").exists()
    damaged.write_text('{"format": 1, "ro')
    before = stamps(kept)
    assert cli.main([*STUDY, "--workers", "1", "--out", str(out)]) == 0
    assert f"{len(kept)} of 88 cells are already finished" in capsys.readouterr().err
    assert stamps(kept) == before
    assert_same_tables(out, small_study)


@pytest.mark.slow
def test_checkpoints_of_other_settings_or_a_newer_format_are_not_used(
    small_study, tmp_path, monkeypatch
):
    monkeypatch.setattr(
        runner, "_on_joblib", lambda work, pending, workers: pytest.fail(str(len(pending)))
    )
    assert len(ns.run_study(2, small_study / "cells").rmse) == 840
    with pytest.raises(pytest.fail.Exception, match="88"):
        ns.run_study(2, small_study / "cells", seed=1)
    first = next((small_study / "cells").iterdir())
    (tmp_path / first.name).write_text(json.dumps({"format": 2}))
    with refused("format 2", "Upgrade"):
        ns.run_study(2, tmp_path)


@pytest.mark.slow
def test_dask_cluster_survives_a_killed_worker(small_study, tmp_path):
    """The only worker is killed in mid-study, and one in this process then takes its place."""
    from distributed import LocalCluster

    out, killed_at = half_finished(small_study, tmp_path / "study"), []

    def finished():
        return len(list(out.glob("cells/*.json")))

    def replace_the_worker(before):
        wait_for(lambda: finished() >= before + 2)
        victim.kill()
        killed_at.append(finished())
        cluster.scale(1)

    place = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **place) as cluster:
        address = cluster.scheduler_address
        alone = ("--nthreads", 1, "--no-nanny", "--no-dashboard", "--host", "127.0.0.1")
        with subprocess.Popen(command("worker", address, *alone, module="dask")) as victim:
            killer = threading.Thread(target=replace_the_worker, args=[finished()])
            killer.start()
            try:
                status = cli.main([*STUDY, "--scheduler", address, "--out", str(out)])
            finally:
                victim.kill()
            killer.join()
    assert status == 0
    assert killed_at[0] < 88
    assert_same_tables(out, small_study)


def test_study_leaves_other_folders_alone(tmp_path, capsys):
    (tmp_path / "rmse.csv").write_text("mine")
    assert cli.main(["study", "--out", str(tmp_path)]) == 1
    assert "not a netspec study's own" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
