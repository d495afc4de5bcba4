"""Whole commands, each into a new folder, so that nothing is cached but compiled code."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from benchmarks import measure

RELEASE = "6e149c6"  # netspec 0.4.0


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
    """The bank report, beside that of 0.4.0, and with `-f memory`."""
    data = measure.banks().source.path

    def cost(*arguments: object, checkout: Path | None = None) -> measure.Cost:
        with _folder() as out:
            run = ("run", "--data", data, *arguments, "--out", out)
            return measure.command_cost(*run, checkout=checkout)

    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.check_output(
            ["git", "archive", RELEASE], cwd=Path(__file__).parents[1]
        )
        subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
        for checkout in (Path(release), None):  # each compiles its solvers first
            cost("--chapters", "7", "-p", "replications", 2, checkout=checkout)
        rounds = [(cost(checkout=Path(release)), cost()) for _ in range(4)]
    print("Ratios, round by round:", *(f"{b.seconds / a.seconds:.2f}" for a, b in rounds))
    before, now = map(min, zip(*rounds, strict=True))  # other load only ever adds time
    memory = cost("-f", "memory")
    print(f"0.4.0: {before}")
    print(f"now: {now}; {now.seconds / before.seconds:.2f} of that time")
    print(f"with -f memory: {memory}; {memory.seconds / now.seconds:.2f} times the default")


def study() -> None:
    """`netspec study`: the 840 cells, and the BIC and wavelet experiments."""
    with _folder() as out:
        print(measure.command_cost("study", "--replications", 500, "--out", out))
        reference = pd.read_csv(Path(__file__).parents[1] / "tests" / "reference" / "rmse.csv")
        table = pd.read_csv(out / "rmse.csv").merge(reference)
    near = (table["rmse"] / table["recomputed"] - 1).abs() <= 0.1
    print(f"{near.sum()} of {len(table)} cells lie within 10% of a separate implementation.")
    print("The others:", table[~near].value_counts(["quantity", "method", "T"]).to_dict())
    as_published = (table["rmse"] / table["published"] - 1).abs() <= 0.1
    print(f"{as_published.sum()} of {len(table)} cells lie within 10% of the published tables.")


def size() -> None:
    """Every chapter that uses the data, from price files of ten times the size. Target: 4 GB."""
    _large(570, 2676, "-p", "lags", 1)
    _large(57, 26_760)


def size_with_memory() -> None:
    """The same with `-f memory`, on 570 nodes. Target: 4 GB."""
    _large(570, 2676, "-p", "lags", 1, "-f", "memory")


def _large(nodes: int, days: int, *options: object) -> None:
    groups = np.arange(nodes) * 6 // nodes
    chances = np.where(np.eye(6), 50 / nodes, 0.5 / nodes).clip(max=0.6)
    graph = nx.stochastic_block_model(np.bincount(groups), chances.tolist(), seed=0)
    graph = nx.relabel_nodes(graph, "S{:03}".format)
    noise = 0.1 * (0.1 + 0.2 * (groups[:, None] == groups) + 0.7 * np.eye(nodes))
    logs = ns.gnar_model(graph, [0.3, 0.1], [[0.4], [0.1]], noise).simulate(days, 0)
    logs.index = pd.bdate_range(end="2020-12-31", periods=days, name="Date")
    with _folder() as folder:
        ns.simulate_bars(0.01 * np.exp(logs)).to_csv(folder / "simulated.csv", float_format="%.7g")
        table = pd.DataFrame({"node": list(graph), "group": [f"Group {g + 1}" for g in groups]})
        table.to_csv(folder / "nodes.csv", index=False)
        files = ("--data", folder / "simulated.csv", "--nodes", folder / "nodes.csv")
        settings = (*options, "-p", "screening", "report", "--skip", "7,11")
        cost = measure.command_cost("run", *files, *settings, "--out", folder / "report")
    print(f"{nodes} nodes × {days:,} days: {cost}", flush=True)
