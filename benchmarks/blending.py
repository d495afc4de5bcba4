"""The blend and the score: error against a known truth, loss on real panels, and speed."""

import os
import sys
import time
import warnings
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from benchmarks import measure
from netspec.models._recursion import recurse
from netspec.selection.blending import Blend
from netspec.selection.candidates import MEMBERS, TUNED
from netspec.selection.holdout import estimated_network, quiet
from netspec.selection.octaves import octaves
from netspec.selection.transfer import DOUBTS
from netspec.spectra.spectrum import squared_correlation
from netspec.workflow.dataset import Dataset
from netspec.workflow.parameters import Parameters

DESIGNS = ("base", "white noise", "unlike nodes", "slow factor", "common cycle")
SIZES = ((10, 1000), (30, 2500))
OWN_PAIR = (0, 5)
KINDS = ("plain", "GARCH", "estimated", "30% missing", "late starts")
FACTORS = {
    "slow factor": ns.Model([[[0.99]]], [[0.02]]),
    "common cycle": ns.Model([[[1.9 * np.cos(2 * np.pi / 20)]], [[-(0.95**2)]]], [[0.03]]),
}


def design(
    name: str, size: int, rows: int, seed: int, garch: bool = False
) -> tuple[pd.DataFrame, nx.Graph, Any]:
    """Return a panel, its graph, and a function that gives its true spectrum."""
    rng = np.random.default_rng(seed)
    graph = nx.connected_watts_strogatz_graph(size, 4, 0.2, seed=1)
    alpha = [np.linspace(-0.1, 0.6, size), 0.1] if name == "unlike nodes" else [0.3, 0.2]
    model = ns.gnar_model(graph, alpha, [[0.2], [0.05]], 0.2 + 0.8 * np.eye(size))
    if name == "unrelated":
        model = ns.gnar_model(graph, alpha, [[0], [0]])
    noise = 1.2 if name == "white noise" else 0
    factor = FACTORS.get(name, FACTORS["slow factor"])
    loadings = np.linspace(0.5, 1.5, size) if name in FACTORS else np.zeros(size)
    if name == "one pair's cycle":
        factor, loadings = FACTORS["common cycle"], np.isin(np.arange(size), OWN_PAIR) * 1.0
    path = _with_garch(model, rows, rng) if garch else model.simulate(rows, rng)
    panel = path + noise * rng.standard_normal((rows, size))
    panel += factor.simulate(rows, rng).to_numpy() * loadings

    def truth(frequencies: np.ndarray) -> np.ndarray:
        common = factor.density(frequencies) * np.outer(loadings, loadings)
        return model.density(frequencies) + noise**2 * np.eye(size) + common

    return panel, graph, truth


def _with_garch(model: ns.Model, rows: int, rng: np.random.Generator) -> pd.DataFrame:
    """Return a path whose shocks share one GARCH(1,1) variance, with α = 0.1 and β = 0.85."""
    path = rng.standard_normal((rows + 200, len(model.nodes))) @ model.covariance_root.T
    variance = 1.0
    for shock in path:
        shock *= variance**0.5
        variance = 0.05 + 0.1 * shock[0] ** 2 + 0.85 * variance
    return pd.DataFrame(recurse(model.blocks, path)[200:])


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
    """Held-out loss on the prepared panels in NETSPEC_DATA/panels."""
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
            loss = ns.score_estimators(panel, graph, estimators=[*MEMBERS, TUNED, "Blend"])["loss"]
            ns.blend(panel, graph)
        warns = next((str(one.message)[:16] for one in caught if str(one.message) in DOUBTS), "")
        found[file.stem] = {**loss[[*MEMBERS[1:], TUNED, "Blend"]].round(1), "warns": warns}
        found[file.stem]["near the best"] = loss["Blend"] <= loss[list(MEMBERS)].min() + 1
    table = pd.DataFrame.from_dict(found, orient="index")
    print(table.to_string())
    print(f"Within a point of the best member: {table['near the best'].sum()} of {len(table)}")
    print(f"Median loss against the paper's model: {table['Blend'].median():.1f}")


def _some_pairs(size: int, seed: int) -> list[tuple[int, int]]:
    """Return nine pairs at random, as many as a report draws."""
    every = np.transpose(np.triu_indices(size, 1))
    return [(int(a), int(b)) for a, b in np.random.default_rng(seed).permutation(every)[:9]]


def _with_gaps(panel: pd.DataFrame, kind: str, seed: int) -> pd.DataFrame:
    """Return the panel with the gaps of this kind, if it has any."""
    rng = np.random.default_rng([seed, 1])
    rows, size = panel.shape
    if kind == "30% missing":
        return panel.mask(rng.random(panel.shape) < 0.3)
    if kind == "late starts":  # four series in ten start halfway
        late = rng.permutation(size) < 0.4 * size
        return panel.mask(np.outer(np.arange(rows) < rows / 2, late))
    return panel


def _interval_trial(name: str, size: int, rows: int, seed: int, kind: str) -> dict[str, float]:
    """Return how one sample's intervals cover nine pairs at 24 log-spaced frequencies."""
    panel, graph, truth = design(name, size, rows, seed, garch=kind == "GARCH")
    panel = _with_gaps(panel, kind, seed)
    grid, pairs = np.geomspace(4 / rows, 0.49, 24), _some_pairs(size, seed)
    with quiet():
        best = ns.blend(panel, estimated_network if kind == "estimated" else graph, grid)
        bands = ns.bootstrap_bands(best, pairs, seed=seed)
    true = squared_correlation(truth(grid))[:, *np.transpose(pairs)]
    lower, upper = bands["coherence_lower"].data, bands["coherence_upper"].data
    covered = (lower <= true + 1e-12) & (true <= upper)
    trial = {"covered": covered.mean(), "width": (upper - lower).mean()}
    trial["warned"] = best.observed(pairs)["apart"].any().item()
    trial["alone"] = np.mean([best.observed([pair])["apart"].any() for pair in pairs[:3]])
    return trial | dict(enumerate(covered.mean(axis=1)))


def intervals(samples: tuple[int, int] = (12, 4), kinds: Sequence[str] = KINDS) -> None:
    """The blend's 95% interval. Targets: covers 88%, or 93% if unrelated; false alarms 10%."""
    print(
        "Coverage (standard error) and at the worst frequency; mean width; warnings for nine pairs"
    )
    for kind, name in product(kinds, (*DESIGNS, "unrelated")):
        for (size, rows), count in zip(SIZES, samples, strict=True):
            seeds = range(100, 100 + (count if kind == "plain" else count // 2))
            trials = pd.DataFrame([_interval_trial(name, size, rows, seed, kind) for seed in seeds])
            mean = trials.mean()
            print(
                f"{kind:11} {name:12} {size}: {mean['covered']:.1%} "
                f"({trials['covered'].sem():.1%}), worst {mean[list(range(24))].min():.0%}, "
                f"width {mean['width']:.2f}, warned in {trials['warned'].sum()} of {len(trials)}, "
                f"and for {mean['alone']:.0%} of pairs alone",
                flush=True,
            )


def own_cycle(samples: int = 20) -> None:
    """How often the warning finds a cycle that only one pair has. Target: 9 in 10."""
    for size, rows in ((16, 1500), *SIZES):
        trials = []
        for seed in range(100, 100 + samples):
            panel, graph, truth = design("one pair's cycle", size, rows, seed)
            others = [pair for pair in _some_pairs(size, seed) if pair != OWN_PAIR]
            among_nine = [OWN_PAIR, *others[:8]]
            with quiet():
                best = ns.blend(panel, graph, [0.05])
            named = [_names_period(best, pairs, 20) for pairs in ([OWN_PAIR], among_nine)]
            trials.append((*named, best.coherence().data[0][OWN_PAIR]))
        alone, among, estimate = np.mean(trials, axis=0)
        true = squared_correlation(truth(np.array([0.05])))[0][OWN_PAIR]
        print(
            f"{size} × {rows}: true {true:.2f}, blend {estimate:.2f}; named for {alone:.0%} when "
            f"asked alone, and {among:.0%} among nine pairs"
        )


def garch_alarms(samples: int = 40) -> None:
    """How often nine pairs get a false warning under GARCH shocks, at 10 × 1,000. Target: 10%."""
    alarms = 0
    for seed in range(100, 100 + samples):
        panel, graph, _ = design(DESIGNS[seed % len(DESIGNS)], 10, 1000, seed, garch=True)
        with quiet():
            best = ns.blend(panel, graph, [0.05])
        alarms += best.observed(_some_pairs(10, seed))["apart"].any().item()
    print(f"{alarms} of {samples}")


def _names_period(best: Blend, pairs: list[tuple[int, int]], period: float) -> bool:
    """Return whether the first of some pairs parts from the blend within 10% of this period."""
    own = best.observed(pairs).isel(pair=0)
    near = (own["shortest"] < 1.1 * period) & (own["longest"] > 0.9 * period)
    return bool((own["apart"] & near).any())


def own_bars(rows: int = 1500, pairs: int = 1000) -> None:
    """How often the bars of unrelated series exclude zero, slowest band first. Target: 5%."""
    rng = np.random.default_rng(100)
    gain = 2 * np.sin(np.pi * np.fft.rfftfreq(8 * rows).clip(1 / (8 * rows)))
    noise = np.fft.rfft(rng.standard_normal((8 * rows, 2 * pairs)), axis=0)
    panels = {
        f"memory d = {d}": np.fft.irfft(noise * gain[:, None] ** -d, axis=0)[:rows]
        for d in (0, 0.45, 0.7, 1)
    }
    banks = np.fft.rfft(measure.banks().series.to_numpy(), axis=0)
    banks = banks[:, rng.integers(banks.shape[1], size=2 * pairs)]
    phases = np.exp(2j * np.pi * rng.random(banks.shape))
    panels["banks, random phases"] = np.fft.irfft(banks * phases, axis=0)
    for name, values in panels.items():
        bands = octaves((values - values.mean(axis=0)).reshape(-1, pairs, 2), np.ones(pairs))
        print(name, *(f"{(band.interval(0.95)[0] > 0).mean():.1%}" for band in bands))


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
    """The blend of the 57 banks, with a network for each training part."""
    banks = measure.banks()
    series, graph = banks.series, banks.graph
    seconds = measure.timed(lambda: ns.blend(series, graph).pairs(banks.pair_list))[0]
    alone = measure.timed(lambda: ns.check_fit(banks.fit))[0]
    print(f"blend, and nine pairs at all Fourier frequencies: {seconds:.2f} s")
    print(f"blend alone: {measure.timed(lambda: ns.blend(series, graph))[0]:.2f} s")
    print(f"score_estimators: {measure.timed(lambda: ns.score_estimators(series, graph))[0]:.2f} s")
    best, began = ns.blend(series, graph), time.process_time()
    ns.bootstrap_bands(best, banks.pair_list)
    print(f"the nine pairs' interval: {time.process_time() - began:.2f} s of CPU (target 6)")
    print(f"check_fit of the paper's model, as a peer: {alone:.2f} s")
