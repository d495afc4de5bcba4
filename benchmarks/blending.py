"""The blend and the score: error against a known truth, loss on real panels, and speed."""

import os
import sys
import warnings
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from benchmarks import measure
from netspec.selection.candidates import MEMBERS
from netspec.selection.holdout import estimated_network
from netspec.spectra.spectrum import squared_correlation
from netspec.workflow.dataset import Dataset
from netspec.workflow.parameters import Parameters

DESIGNS = ("base", "white noise", "unlike nodes", "slow factor", "common cycle")
FACTORS = {
    "slow factor": ns.Model([[[0.99]]], [[0.02]]),
    "common cycle": ns.Model([[[1.9 * np.cos(2 * np.pi / 20)]], [[-(0.95**2)]]], [[0.03]]),
}


def design(name: str, size: int, rows: int, seed: int) -> tuple[pd.DataFrame, nx.Graph, Any]:
    """Return a panel, its graph, and a function that gives its true spectrum."""
    rng, graph = (
        np.random.default_rng(seed),
        nx.connected_watts_strogatz_graph(size, 4, 0.2, seed=1),
    )
    alpha = [np.linspace(-0.1, 0.6, size), 0.1] if name == "unlike nodes" else [0.3, 0.2]
    model = ns.gnar_model(graph, alpha, [[0.2], [0.05]], 0.2 + 0.8 * np.eye(size))
    noise = 1.2 if name == "white noise" else 0
    factor = FACTORS.get(name, FACTORS["slow factor"])
    loadings = np.linspace(0.5, 1.5, size) if name in FACTORS else np.zeros(size)
    panel = model.simulate(rows, rng) + noise * rng.standard_normal((rows, size))
    panel += factor.simulate(rows, rng).to_numpy() * loadings

    def truth(frequencies: np.ndarray) -> np.ndarray:
        common = factor.density(frequencies) * np.outer(loadings, loadings)
        return model.density(frequencies) + noise**2 * np.eye(size) + common

    return panel, graph, truth


def _readings(density: np.ndarray) -> dict[str, np.ndarray]:
    i, j = np.triu_indices(density.shape[1], 1)
    return {
        "coherence": squared_correlation(density)[:, i, j],
        "partial coherence": squared_correlation(np.linalg.inv(density))[:, i, j],
        "log power": np.log(np.einsum("fii->fi", density).real),
    }


def known_truth() -> None:
    """RMSE × 100 at 24 log-spaced frequencies. Target: coherence within 1.35 of the best member."""
    found = []
    for name in DESIGNS:
        for size, rows, samples in ((10, 1000, 40), (30, 2500, 8)):
            grid = np.geomspace(4 / rows, 0.49, 24)
            for seed in range(100, 100 + samples):  # the method was tuned on seeds below 100
                panel, graph, truth = design(name, size, rows, seed)
                best, true = ns.blend(panel, graph, grid), _readings(truth(grid))
                for member, estimate in (best.members | {"Blend": best}).items():
                    for quantity, values in _readings(estimate.density.data).items():
                        error = np.mean((values - true[quantity]) ** 2)
                        found.append((quantity, name, size, member, error))
    table = pd.DataFrame(found, columns=["quantity", "design", "nodes", "member", "error"])
    table = table.pivot_table("error", ["quantity", "design", "nodes"], "member", sort=False)
    table = 100 * table**0.5
    table["ratio"] = table["Blend"] / table[list(MEMBERS)].min(axis=1)
    print(table.round(2).to_string())


def real_panels() -> None:
    """Held-out loss on the prepared panels in NETSPEC_DATA/panels. Targets: 12 of 14; −3."""
    folder, found = Path(os.environ.get("NETSPEC_DATA", "data"), "panels"), {}
    files = [file for file in sorted(folder.glob("*.csv")) if not file.stem.endswith("_edges")]
    if not files:
        sys.exit(f"This benchmark needs panels in {folder}; data/README.md lists them.")
    for file in files:
        edges = file.with_stem(f"{file.stem}_edges")
        panel = ns.prepare(Dataset(Parameters(data=str(file), kind="levels")).panel)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            graph = ns.read_network(edges).subgraph(panel) if edges.exists() else estimated_network
            loss = ns.score_estimators(panel, graph, estimators=[*MEMBERS, "Blend"])["loss"]
            ns.blend(panel, graph)
        warns = any("carries over" in str(warning.message) for warning in caught)
        found[file.stem] = {**loss[[*MEMBERS[1:], "Blend"]].round(1), "warns": warns}
        found[file.stem]["near the best"] = loss["Blend"] <= loss[list(MEMBERS)].min() + 1
    table = pd.DataFrame.from_dict(found, orient="index")
    print(table.to_string())
    print(f"Within a point of the best member: {table['near the best'].sum()} of {len(table)}")
    print(f"Median loss against the paper's model: {table['Blend'].median():.1f}")


def standard_errors() -> None:
    """The score's `se` beside the real spread of the loss, on 100 samples of 10 × 1,000."""
    names, found = ["Memory", "VAR", "Smoothed"], []
    for name, rough in (("base", 0), ("slow factor", 0), ("base", 0.35)):
        for seed in range(100):
            panel, graph, _ = design(name, 10, 1000, seed)
            volatility = FACTORS["slow factor"].simulate(1000, 1000 + seed).to_numpy()
            panel *= np.exp(rough * volatility)
            scores = ns.score_estimators(panel, graph, [20], names).loc[names]
            label = f"{name}, changing variance" if rough else name
            found.append(scores.filter(regex="loss|se").assign(design=label))
    every = pd.concat(found).groupby(["design", "estimator"])
    spread = every.std().filter(like="loss")
    stated = every.agg(lambda se: np.sqrt(np.mean(se**2))).filter(regex="^se")
    print("Root mean square of se ÷ standard deviation of the loss")
    print((stated / spread.to_numpy()).round(2).to_string())


def speed() -> None:
    """The blend of the 57 banks, with a network for each training part. Target: 3 s."""
    banks = measure.banks()
    series, graph = banks.series, banks.graph
    seconds = measure.timed(lambda: ns.blend(series, graph).pairs(banks.pair_list))[0]
    alone = measure.timed(lambda: ns.check_fit(banks.fit))[0]
    print(f"blend, and nine pairs at all Fourier frequencies: {seconds:.2f} s")
    print(f"blend alone: {measure.timed(lambda: ns.blend(series, graph))[0]:.2f} s")
    print(f"score_estimators: {measure.timed(lambda: ns.score_estimators(series, graph))[0]:.2f} s")
    print(f"check_fit of the paper's model, as a peer: {alone:.2f} s")
