"""No estimator's answer depends on the order of the series, or on their unit or sign."""

import inspect
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import quietly

import netspec as ns

GRAPH = nx.Graph(["AB", "BC", "CD", "DE", "EA", "BD"])
GROUPS = dict(zip("ABCDE", "xxyyz", strict=True))
PAIRS = [("A", "B"), ("E", "C")]
FREQUENCIES = [0.031, 0.27]
WAVE = nx.DiGraph(["AB", "BC", "CD", "DE", "EA"])
PANEL = ns.gnar_model(WAVE, [0.35], [[0.4]], 0.3 + 0.7 * np.eye(5)).simulate(307, seed=5)
PANEL -= PANEL.mean()

CHANGES = {
    "reordered": lambda x: x[list("DAECB")],
    "all rescaled": lambda x: 3.7e-5 * x,
    "all negated": lambda x: -x,
    "one rescaled": lambda x: x.assign(B=173 * x["B"]),
    "one negated": lambda x: x.assign(B=-x["B"]),
}
EVERY_CHANGE = list(CHANGES)
# A coefficient that all series share, or a mean over neighbours, needs one unit and one sign.
ALL_ALIKE = ["reordered", "all rescaled", "all negated"]


def gnar(x):
    return ns.fit_gnar(x, GRAPH)


def var(x):
    return ns.fit_var(x, lags=1)


def coherences(spectrum):
    curves = spectrum.pairs(PAIRS)
    return curves[["coherence", "partial_coherence"]].to_dataarray()


def network(x):
    return nx.to_pandas_adjacency(ns.spillover_network(ns.gfevd(var(x))))


def bands(fit):
    return ns.bootstrap_bands(fit, PAIRS, 40, frequencies=FREQUENCIES)["coherence"]


# Each public function, a result of it that has no unit, and the changes that must not move that.
RESULTS = {
    "prepare": (lambda x: abs(ns.prepare(x)), EVERY_CHANGE),
    "screen": (ns.screen, EVERY_CHANGE),
    "stationarity_test": (lambda x: ns.stationarity_test(x["B"]).table()["pvalue"], EVERY_CHANGE),
    "persistence": (ns.persistence, EVERY_CHANGE),
    "fit_var": (lambda x: coherences(var(x).spectrum(FREQUENCIES)), EVERY_CHANGE),
    "gfevd": (lambda x: ns.gfevd(var(x)), EVERY_CHANGE),
    "spillover_network": (network, EVERY_CHANGE),
    "band_connectedness": (lambda x: ns.band_connectedness(var(x)).to_series(), EVERY_CHANGE),
    "bootstrap_network": (lambda x: ns.bootstrap_network(x, 1, resamples=20).support, EVERY_CHANGE),
    "rolling_connectedness": (lambda x: ns.rolling_connectedness(x, var, 250, 50), EVERY_CHANGE),
    "rolling_coherence": (lambda x: ns.rolling_coherence(x, var, 250, 50), EVERY_CHANGE),
    "smoothed_periodogram": (lambda x: coherences(ns.smoothed_periodogram(x)), EVERY_CHANGE),
    "band_coherency": (lambda x: abs(ns.band_coherency(x, (3, 11))), EVERY_CHANGE),
    "forecast_errors": (lambda x: abs(ns.forecast_errors(var(x), x, 290) / x.std()), EVERY_CHANGE),
    "lead_lag": (ns.lead_lag, EVERY_CHANGE),
    "lead_lag of groups": (lambda x: ns.lead_lag(x, GROUPS), EVERY_CHANGE),
    "no_spillover_panel": (lambda x: pd.Series(ns.no_spillover_panel(x).attrs), EVERY_CHANGE),
    "residual_checks": (lambda x: abs(ns.residual_checks(var(x))), EVERY_CHANGE),
    "fit_gnar": (lambda x: gnar(x).table(), ALL_ALIKE),
    "fit_nar": (lambda x: ns.fit_nar(x, GRAPH).table(), ALL_ALIKE),
    "gnar_bic": (lambda x: ns.gnar_bic(x, GRAPH, [(1,), (2,), (1, 1)])["bic"].diff(), ALL_ALIKE),
    "nacf": (lambda x: ns.nacf(x, GRAPH, 4, 2), ALL_ALIKE),
    "pnacf": (lambda x: ns.pnacf(x, GRAPH, 4, 2), ALL_ALIKE),
    "check_fit": (lambda x: ns.check_fit(gnar(x), [5], 19), ALL_ALIKE),
    "bootstrap_bands": (lambda x: bands(gnar(x)), ALL_ALIKE),
    "score_estimators": (lambda x: ns.score_estimators(x, GRAPH), ALL_ALIKE),
    "network_gain": (lambda x: ns.network_gain(x, GRAPH), ALL_ALIKE),
    "blend": (lambda x: coherences(ns.blend(x, GRAPH, FREQUENCIES)), ALL_ALIKE),
}


@cache
def answer(name, change=None):
    """Return a result's numbers, in the order of their labels."""
    result = quietly(RESULTS[name][0], CHANGES[change](PANEL) if change else PANEL)
    if isinstance(result, pd.DataFrame):
        result = result.select_dtypes(["number", "bool"]).sort_index(axis=1)
    if isinstance(result, pd.DataFrame | pd.Series):
        result = result.sort_index()
    return np.asarray(result, dtype=float)


def test_every_public_function_of_a_panel_or_a_model_is_listed():
    for name in filter(str.islower, ns.__all__):
        if {"panel", "series", "fit", "model"} & set(
            inspect.signature(getattr(ns, name)).parameters
        ):
            assert name in RESULTS


@pytest.mark.parametrize("name", RESULTS)
def test_order_unit_and_sign_do_not_matter(name):
    assert np.nanmax(abs(answer(name))) > 0
    slack = 0.01 if name == "score_estimators" else 1e-6  # it stops the constraint early
    for change in RESULTS[name][1]:
        np.testing.assert_allclose(answer(name, change), answer(name), 1e-4, slack, err_msg=change)
