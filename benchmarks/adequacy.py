"""The model with memory and the check of fit: their speed, and how often the check cries wolf."""

import networkx as nx
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import netspec as ns
from benchmarks.measure import banks, timed
from netspec.models._recursion import recurse
from netspec.study import study_graph

MEMORY = {"windows": (1, 5, 22, 66), "common": True}
SAMPLES, RESAMPLES, ROWS = 150, 59, 1000
TRUTHS = {
    "M1": {"alpha": [0.2, 0.2], "beta": [[0.2], [0.1]]},
    "windows": {"alpha": [0.2, 0.25, 0.2], "beta": [[0.15], [0.05], [0.05]], "windows": (1, 5, 22)},
}


def speed() -> None:
    """A fit with its spectral radius, and a check, on the 57 banks."""
    series, graph = banks().series, banks().graph
    seconds, radius = timed(lambda: ns.fit_gnar(series, graph, **MEMORY).spectral_radius)
    memory = ns.fit_gnar(series, graph, **MEMORY)
    companion = np.eye(memory.lags * len(graph), k=-len(graph))
    companion[: len(graph)] = np.hstack(list(memory.coefs))
    dense, exact = timed(lambda: np.abs(np.linalg.eigvals(companion)).max(), 1)
    print(
        f"fit and spectral radius {seconds:.2f} s, dense eigenvalues {dense:.0f} s, "
        f"{dense / seconds:.0f} times; the radii differ by {abs(radius - exact):.0e}"
    )
    for fit in (banks().fit, memory):
        seconds = timed(lambda fit=fit: ns.check_fit(fit, resamples=200), 1)[0]
        print(f"check_fit with 200 resamples, {fit.name}: {seconds:.1f} s")


def _pvalues(truth: dict, graph: nx.Graph, heavy: bool, seed: int) -> pd.DataFrame:
    rng, size = np.random.default_rng([seed, heavy]), len(graph)
    shape = (ROWS + 500, size)
    shocks = rng.standard_normal(shape) + rng.standard_normal((shape[0], 1))
    if heavy:
        shocks /= np.sqrt(rng.chisquare(4, (shape[0], 1)))
    path = recurse(ns.gnar_model(graph, **truth).coefs, shocks)[-ROWS:]
    panel = pd.DataFrame(path - path.mean(axis=0), columns=list(graph))
    fit = ns.fit_gnar(panel, graph, windows=truth.get("windows"))
    return ns.check_fit(fit, resamples=RESAMPLES, seed=rng).filter(like="pvalue")


def false_alarms() -> None:
    """True models on ten nodes with correlated shocks, at the 5% level. Target: 3-8%."""
    print(f"{SAMPLES} samples of {ROWS} rows, each with {RESAMPLES} resamples")
    for name, truth in TRUTHS.items():
        for heavy in (False, True):
            jobs = (delayed(_pvalues)(truth, study_graph(10), heavy, s) for s in range(SAMPLES))
            alarms = np.array(Parallel(-1)(jobs)) <= 0.05
            each = alarms[:, :, :2].mean(axis=0)
            print(
                f"{name}, {'t(4)' if heavy else 'normal'} shocks: power {each[:, 0].mean():.1%}, "
                f"coherency {each[:, 1].mean():.1%} "
                f"(by band {each.min():.1%} to {each.max():.1%}), "
                f"whole model {alarms[:, :, 2].any(axis=1).mean():.1%}",
                flush=True,
            )
