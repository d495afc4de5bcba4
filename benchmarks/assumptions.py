"""Do intervals and checks keep their levels with gaps, long windows and changing variance?"""

import warnings
from collections.abc import Callable

import networkx as nx
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import netspec as ns
from netspec.models._recursion import recurse
from netspec.study import study_graph, study_model

SAMPLES = 200
GRID = [0.05, 0.25, 0.45]
MEMORY = {
    "alpha": [0.25, 0.25, 0.17, 0.12],
    "beta": [[0.1], [0.02], [0.0], [0.0]],
    "gamma": [0.1, 0.0, -0.02, -0.04],
    "windows": (1, 5, 22, 66),
}
SHORTER = {"alpha": [0.3, 0.2], "beta": [[0.2], [0.1]], "windows": (1, 4)}
PLAIN = {"alpha": [0.3], "beta": [[0.3]]}
# Rows, nodes, the truth and the method.
WINDOW_DESIGNS = (
    (1000, 57, MEMORY, "ols"),
    (2676, 57, MEMORY, "ols"),
    (250, 30, MEMORY, "ols"),
    (52, 35, PLAIN, "gls"),
    (52, 35, SHORTER, "gls"),
    (52, 35, SHORTER, "ols"),
)


def _report(title: str, sample: Callable[..., dict[str, float]], *design: object) -> None:
    """Print the mean over samples of each figure."""

    def quietly(seed: int) -> dict[str, float]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ns.NetspecWarning)
            return sample(*design, np.random.default_rng(seed))

    means = pd.DataFrame(Parallel(-1)(delayed(quietly)(seed) for seed in range(SAMPLES))).mean()
    print(f"{title}:", ", ".join(f"{name} {x:.3f}" for name, x in means.items()), flush=True)


def _bands(
    model: ns.Model, data: pd.DataFrame, rng: np.random.Generator, block: int | None = None
) -> dict[str, float]:
    graph = study_graph(len(model.nodes))
    pairs, fit = list(graph.edges), ns.fit_gnar(data, graph)
    bands = ns.bootstrap_bands(fit, pairs, 79, frequencies=GRID, seed=rng, block=block)
    truth = model.spectrum(GRID).pairs(pairs)
    holds = (bands.sel(bound="lower") <= truth) & (truth <= bands.sel(bound="upper"))
    names = ("coherence", "modulus", "partial_coherence")
    return {name: float(holds[name].mean()) for name in names} | {"blocks": bands.block > 1}


def _garch(effect: float, block: int | None, rng: np.random.Generator) -> dict[str, float]:
    """The shocks share a GARCH(1,1) factor of variance 1, with persistence 0.95."""
    factor, variance = rng.standard_normal(800), 1.0
    for t in range(len(factor)):
        factor[t] *= variance**0.5
        variance = 0.05 + effect * factor[t] ** 2 + (0.95 - effect) * variance
    plain = study_model("M1", 5)
    model = ns.Model(plain.coefs, 1 + np.eye(5), plain.nodes)
    path = recurse(model.coefs, factor[:, None] + rng.standard_normal((800, 5)))[-500:]
    return _bands(model, pd.DataFrame(path - path.mean(axis=0), columns=model.nodes), rng, block)


def changing_variance() -> None:
    """95% bands, 5 nodes × 500 rows. Targets: 86% with a GARCH factor, and 92-98% without."""
    for effect in (0.1, 0.15):
        _report(f"GARCH factor with α = {effect}, single rows", _garch, effect, 1)
        _report(f"GARCH factor with α = {effect}", _garch, effect, None)
    _report("independent shocks", _garch, 0.0, None)


def _intervals(
    model: ns.Model, graph: nx.Graph, rows: int, truth: dict, method: str, rng: np.random.Generator
) -> dict[str, float]:
    data, names = model.simulate(rows, rng, 2000), [name for name in truth if name != "windows"]
    stages, options = [1] * len(truth["alpha"]), (truth.get("windows"), "gamma" in truth)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = ns.fit_gnar(data - data.mean(), graph, stages, "global", method, *options).table()
    true = np.column_stack([truth[name] for name in names]).ravel()
    holds = (table["lower"] <= true) & (true <= table["upper"])
    uncorrected = (table["estimate"] - true).abs() <= 1.96 * table["robust SE"]
    last = f"alpha{len(stages)}"
    return holds.to_dict() | {f"{last} uncorrected": uncorrected[last], "warned": bool(caught)}


def windows() -> None:
    """95% intervals after centring. Targets: 88% on 57 nodes, and 84% at 52 × 35."""
    for rows, nodes, truth, method in WINDOW_DESIGNS:
        graph = nx.connected_watts_strogatz_graph(nodes, 4, 0.2, seed=0)
        model = ns.gnar_model(graph, covariance=0.3 + 0.7 * np.eye(nodes), **truth)
        title = f"{rows} × {nodes}, windows {truth.get('windows')}, {method}"
        _report(title, _intervals, model, graph, rows, truth, method)


def _gapped(pattern: str, share: float, rng: np.random.Generator) -> dict[str, float]:
    graph = study_graph(5)
    model = ns.gnar_model(graph, [0.2, 0.2], [[0.3], [0.1]], 0.6 + 0.4 * np.eye(5))
    path = model.simulate(501, rng)
    gaps = {
        "at random": rng.random((500, 5)) < share,
        "in runs of 20": rng.random((25, 5)).repeat(20, axis=0) < share,
        "in late starts": (np.arange(500)[:, None] < 250) & (np.arange(5) < 10 * share),
    }[pattern]
    data = path[:500].mask(gaps)
    fit = ns.fit_gnar(data - data.mean(), graph)
    deviation, table = np.sqrt(np.diag(fit.covariance)), fit.table()
    true, ahead = [0.2, 0.3, 0.2, 0.1], path.iloc[500] - data.mean()
    lower, upper = fit.forecast_interval()
    check = ns.check_fit(fit, (5, 20), 19, rng, tolerance=0)
    return _bands(model, fit.data, rng) | {
        "correlation (0.6)": (fit.covariance / np.outer(deviation, deviation))[
            np.triu_indices(5, 1)
        ].mean(),
        "beta1.1 (0.3)": table.loc["beta1.1", "estimate"],
        "uncorrected": fit.params["beta1.1"],
        "intervals": ((table["lower"] <= true) & (true <= table["upper"])).mean(),
        "forecasts": ahead.between(lower.iloc[0], upper.iloc[0]).mean(),
        "power alarms": (check["power_pvalue"] <= 0.05).mean(),
        "coherency alarms": (check["coherency_pvalue"] <= 0.05).mean(),
        "Ljung–Box alarms": (ns.residual_checks(fit)["pvalue"] <= 0.05).mean(),
    }


def _after_a_run(rng: np.random.Generator) -> dict[str, float]:
    graph = study_graph(5)
    path = ns.gnar_model(graph, [0.5, 0.2], [[0.15], [0.1]]).simulate(501, rng)
    data = path[:500].mask(np.tile(np.arange(500)[:, None] >= 490, 5))
    lower, upper = ns.fit_gnar(data, graph).forecast_interval()
    return {"forecasts": path.iloc[500].between(lower.iloc[0], upper.iloc[0]).mean()}


def gaps() -> None:
    """5 nodes × 500 rows. Targets: correlation within 0.03, coverage 92-98%, alarms 3-8%."""
    for pattern in ("at random", "in runs of 20", "in late starts"):
        _report(f"20% missing {pattern}", _gapped, pattern, 0.2)
    _report("the last ten rows missing", _after_a_run)


def _seasonless(rng: np.random.Generator) -> dict[str, float]:
    graph = study_graph(10)
    data = ns.prepare(
        study_model("M1", 10).simulate(520, rng), "none", False, [52, 104, 173.3], False
    )
    check = ns.check_fit(ns.fit_gnar(data, graph), (5, 20), 19, rng, tolerance=0)
    alarms = check[["power_pvalue", "coherency_pvalue"]] <= 0.05
    return {"all checks": alarms.mean(axis=None), "slow power": alarms.iloc[-1, 0]}


def notches() -> None:
    """False alarms of check_fit once harmonics have been removed. Target: 3-8%."""
    _report("10 nodes × 520 rows, three seasons", _seasonless)
