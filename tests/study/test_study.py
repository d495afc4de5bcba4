import json
import os
import signal
import subprocess
import threading
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import psutil
import pytest
from support import REFERENCE, close, command, netspec, quietly, refused, wait_for

import netspec as ns
from netspec import cli
from netspec.study import runner, study_graph, study_model
from netspec.study.design import Cell, cells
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


@pytest.mark.slow
def test_errors_match_a_separate_implementation():
    """Chance misses more cells here than with the 500 replications of `make benchmarks`."""
    every = [cell for cell in cells() if cell.experiment == "rmse"]
    rows = [row for cell in every for row in run_cell(cell, 100, 0, "identity")]
    table = pd.DataFrame(rows).merge(pd.read_csv(REFERENCE / "rmse.csv"))
    assert len(table) == 840
    assert ((table["rmse"] / table["recomputed"] - 1).abs() <= 0.1).mean() >= 0.97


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
def small_study(shared_run):
    folder, printed = shared_run("small-study", *STUDY, "--workers", 1)
    assert "88/88" in printed
    return folder / "study"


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
def test_killed_study_resumes_to_the_same_numbers_on_two_workers(small_study, tmp_path):
    assert stopped_study(tmp_path, subprocess.Popen.terminate) == 143
    assert stopped_study(tmp_path, lambda process: os.killpg(process.pid, signal.SIGKILL)) == -9
    damaged, *kept = sorted(tmp_path.glob("cells/*.json"))
    assert not (tmp_path / "rmse.csv").exists()
    damaged.write_text('{"format": 1, "ro')
    stamps = [path.stat().st_mtime_ns for path in kept]
    printed = netspec(*STUDY, "--workers", 2, "--out", tmp_path).stderr
    assert f"{len(kept)} of 88 cells are already finished" in printed
    assert stamps == [path.stat().st_mtime_ns for path in kept]
    assert_same_tables(tmp_path, small_study)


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
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as client:
        victim, killed_at = next(iter(client.run(os.getpid).values())), []

        def kill():
            wait_for(lambda: len(list(tmp_path.glob("cells/*.json"))) >= 2)
            os.kill(victim, signal.SIGKILL)
            killed_at.append(len(list(tmp_path.glob("cells/*.json"))))

        killer = threading.Thread(target=kill)
        killer.start()
        status = cli.main(
            [*STUDY, "--scheduler", cluster.scheduler_address, "--out", str(tmp_path)]
        )
        killer.join()
    assert status == 0
    assert killed_at[0] < 88
    assert_same_tables(tmp_path, small_study)


def test_study_leaves_other_folders_alone(tmp_path, capsys):
    (tmp_path / "rmse.csv").write_text("mine")
    assert cli.main(["study", "--out", str(tmp_path)]) == 1
    assert "not a netspec study's own" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
