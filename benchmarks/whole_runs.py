"""Whole commands, each into a new folder, so that nothing is cached but compiled code."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from benchmarks import measure


@contextmanager
def _folder() -> Iterator[Path]:
    """Compile the solvers; give a new folder, which is kept if BENCHMARK_KEEP names its parent."""
    ns.fit_var(np.random.default_rng(0).standard_normal((30, 2)))
    ns.run_study(2, workers=1)
    if parent := os.environ.get("BENCHMARK_KEEP"):
        yield Path(tempfile.mkdtemp(dir=parent))
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder)


def banks() -> None:
    """`netspec run --data ddly`. Target: 90 s and 1.5 GB."""
    measure.banks()
    for name, chosen in (("all ten chapters", "0-9"), ("chapters 0-5", "0-5")):
        with _folder() as out:
            cost = measure.command_cost("run", "--data", "ddly", "--chapters", chosen, "--out", out)
        print(f"{name}: {cost}", flush=True)


def study() -> None:
    """`netspec study`: the 840 cells, and the BIC and wavelet experiments. Target: 150 s, 1 GB."""
    with _folder() as out:
        print(measure.command_cost("study", "--replications", 500, "--out", out))
        reference = pd.read_csv(Path(__file__).parents[1] / "tests" / "reference" / "rmse.csv")
        table = pd.read_csv(out / "rmse.csv").merge(reference)
    near = (table["rmse"] / table["recomputed"] - 1).abs() <= 0.1
    print(f"{near.sum()} of {len(table)} cells lie within 10% of a separate implementation.")
    print("The others:", table[~near].value_counts(["quantity", "method", "T"]).to_dict())


def size() -> None:
    """Every chapter that uses the data, from price files of ten times the size. Target: 4 GB."""
    for nodes, days, lags in ((570, 2676, 1), (57, 26_760, "bic")):
        groups = np.arange(nodes) * 6 // nodes
        chances = np.where(np.eye(6), 50 / nodes, 0.5 / nodes).clip(max=0.6)
        graph = nx.stochastic_block_model(np.bincount(groups), chances.tolist(), seed=0)
        graph = nx.relabel_nodes(graph, "S{:03}".format)
        noise = 0.1 * (0.1 + 0.2 * (groups[:, None] == groups) + 0.7 * np.eye(nodes))
        logs = ns.gnar_model(graph, [0.3, 0.1], [[0.4], [0.1]], noise).simulate(days, 0)
        logs.index = pd.bdate_range(end="2020-12-31", periods=days, name="Date")
        with _folder() as folder:
            ns.simulate_bars(0.01 * np.exp(logs)).to_csv(
                folder / "simulated.csv", float_format="%.7g"
            )
            table = pd.DataFrame({"node": list(graph), "group": [f"Group {g + 1}" for g in groups]})
            table.to_csv(folder / "nodes.csv", index=False)
            files = ("--data", folder / "simulated.csv", "--nodes", folder / "nodes.csv")
            settings = ("-p", "lags", lags, "-p", "screening", "report", "--skip", 7)
            cost = measure.command_cost("run", *files, *settings, "--out", folder / "report")
        print(f"{nodes} nodes × {days:,} days, lags {lags}: {cost}", flush=True)
