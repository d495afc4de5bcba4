"""Seeded properties of all estimators: with gaps, other units, another order, changing variance."""

import inspect
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, refused

import netspec as ns
from netspec.inference.sampling import block_length
from netspec.models._recursion import recurse

GRAPH = nx.circulant_graph(6, [1])
MODEL = ns.gnar_model(GRAPH, [0.3], [[0.3]], 0.6 + 0.4 * np.eye(6))
PANEL = MODEL.simulate(3000, 0).pipe(lambda data: data - data.mean())


def gnar(panel):
    return ns.fit_gnar(panel, GRAPH, [1])


def correlation(fit):
    deviation = np.sqrt(np.diag(fit.covariance))
    return (fit.covariance / np.outer(deviation, deviation))[np.triu_indices(6, 1)].mean()


def holed(pattern):
    rng, rows = np.random.default_rng(1), np.arange(len(PANEL))[:, None]
    gaps = {
        "at random": rng.random(PANEL.shape) < 0.2,
        "in runs": rng.random((len(PANEL) // 15, 6)).repeat(15, axis=0) < 0.2,
        "late start": (rows < 1500) & (np.arange(6) == 2),
    }
    return PANEL.mask(gaps[pattern]).pipe(lambda data: data - data.mean())


def band_holds_the_truth(panel):
    bands = ns.bootstrap_bands(gnar(panel), [(1, 2)], 40, frequencies=[0.1])
    lower, upper = bands["coherence"].data[1:3].ravel()
    assert lower < MODEL.spectrum([0.1]).coherence().data[0, 1, 2] < upper
    return float(upper - lower < 0.25)


def rolled(function):
    return lambda x: function(x, gnar, 2500, 500)


# What is measured, and by how much gaps may move it.
RIGHT = {
    "fit_gnar": (lambda x: correlation(gnar(x)), 0.03),
    "fit_nar": (lambda x: correlation(ns.fit_nar(x, GRAPH)), 0.03),
    "fit_var": (lambda x: correlation(quietly(ns.fit_var, x, 1, None)), 0.06),
    "gnar_bic": (lambda x: ns.gnar_bic(x, GRAPH, [(0,), (1,), (2,), (1, 1)]).iloc[0, 1], 0),
    "nacf": (lambda x: ns.nacf(x, GRAPH, 12, 2), 0.02),
    "pnacf": (lambda x: ns.pnacf(x, GRAPH, 12, 2), 0.02),
    "band_coherency": (lambda x: ns.band_coherency(x, (5, 60)).to_numpy().mean(), 0.03),
    "forecast_errors": (lambda x: ns.forecast_errors(MODEL, x, 2000).std().mean(), 0.04),
    "rolling_coherence": (rolled(ns.rolling_coherence), 0.03),
    "rolling_connectedness": (rolled(ns.rolling_connectedness), 2),
    "check_fit": (lambda x: ns.check_fit(gnar(x), [5], 0)["power_ratio"], 0.07),
    "residual_checks": (lambda x: ns.residual_checks(gnar(x)).iloc[:, [0, 3]].mean(), 0.04),
    "bootstrap_bands": (band_holds_the_truth, 0),
    "gfevd": (lambda x: ns.connectedness(ns.gfevd(gnar(x)))["from"].mean(), 1.5),
    "band_connectedness": (lambda x: ns.band_connectedness(gnar(x)), 0.015),
}
REFUSING = {
    "fit_var": ns.fit_var,
    "fit_gnar": lambda x: ns.fit_gnar(x, GRAPH, method="gls"),
    "fit_nar": lambda x: ns.fit_nar(x, GRAPH, method="ridge"),
    "bootstrap_network": ns.bootstrap_network,
    "smoothed_periodogram": ns.smoothed_periodogram,
    "screen": ns.screen,
    "stationarity_test": lambda x: ns.stationarity_test(x[2]),
    "persistence": ns.persistence,
}
TESTED_WITH_THEIR_OWN = {"prepare", "lead_lag", "no_spillover_panel"}
TESTED_WITH_THEIR_OWN |= {"score_estimators", "blend", "network_gain"}


def test_every_public_function_of_a_panel_or_a_model_is_listed():
    functions = {name: getattr(ns, name) for name in ns.__all__ if name.islower()}
    taking = {
        name
        for name, function in functions.items()
        if {"panel", "series", "fit", "model"} & set(inspect.signature(function).parameters)
    }
    assert taking - {*RIGHT, *REFUSING, *TESTED_WITH_THEIR_OWN} == set()


@pytest.mark.parametrize("name", RIGHT)
def test_gaps_leave_a_result_where_it_was(name):
    measure, tolerance = RIGHT[name]
    whole = measure(PANEL)
    for pattern in ("at random", "in runs", "late start"):
        close(measure(holed(pattern)), whole, tolerance)


@pytest.mark.parametrize("name", REFUSING)
def test_the_others_refuse_gaps_and_name_the_series(name):
    with refused("Series 2 is missing at row 0"):
        REFUSING[name](holed("late start"))


@pytest.mark.parametrize("pattern", ["at random", "in runs"])
def test_intervals_allow_for_the_bias_that_gaps_give_to_beta(pattern):
    fit, whole = gnar(holed(pattern)), gnar(PANEL).params
    assert fit.params["beta1.1"] < whole["beta1.1"] - 0.035
    close(fit.table()[["lower", "upper"]].mean(axis=1), whole, 0.025)
    close(fit.gap_corrected().coefs[0, 0, :2], whole * [1, 0.5], 0.025)
    close(fit.spectrum([0.01]).coherence(), gnar(PANEL).spectrum([0.01]).coherence(), 0.03)


def test_many_series_with_gaps_keep_their_correlation_and_a_regular_covariance():
    ring = nx.cycle_graph(50)
    data = ns.gnar_model(ring, [0.3], [[0.3]], 0.6 + 0.4 * np.eye(50)).simulate(250, 0)
    gapped = data.mask(np.random.default_rng(0).random(data.shape) < 0.2)
    whole, found = (ns.fit_gnar(x - x.mean(), ring).covariance for x in (data, gapped))
    assert found.mean() == pytest.approx(whole.mean(), abs=0.03)
    assert np.linalg.eigvalsh(found)[0] > 0.1


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(
    "measure",
    [
        lambda x: ns.fit_gnar(x, GRAPH, windows=(1, 4), common=True).table()["z"],
        lambda x: ns.fit_nar(x, GRAPH).table()["z"].sort_index(),
        lambda x: quietly(ns.fit_var, x, 1, None).spectral_radius,
        lambda x: gnar(x).spectrum([0.13]).pairs([(1, 4)]).drop_vars("modulus").to_dataarray(),
        lambda x: ns.pnacf(x, GRAPH, 3, 2),
        lambda x: ns.residual_checks(gnar(x)).sort_index(),
        lambda x: ns.band_coherency(x, (3, 11)).loc[1, 4],
    ],
)
def test_neither_the_order_of_the_series_nor_a_common_unit_matters(measure, gaps):
    data = (holed("in runs") if gaps else PANEL)[:600].pipe(lambda x: x - x.mean())
    close(measure(data[[4, 0, 5, 1, 3, 2]] * 3.7e-9), measure(data), 1e-5)


@pytest.mark.parametrize("units", [[1, 1, 1e3, 1, 1, 1], [1, 9, 9, 9, 1, 1]])
def test_unlike_units_are_named_where_they_matter(units):
    for estimator in (ns.fit_gnar, ns.fit_nar, ns.gnar_bic, ns.nacf, ns.pnacf):
        with pytest.warns(ns.NetspecWarning, match=r"scale: [123] has.*ns\.prepare") as caught:
            estimator(PANEL * units, GRAPH)
        assert caught[0].filename == __file__
    close(*(ns.fit_var(x, 1, None).spectrum([0.2]).coherence() for x in (PANEL, PANEL * units)))


def test_a_large_series_does_not_hide_that_the_others_are_not_centred():
    with pytest.warns(ns.NetspecWarning, match="far from centred: series [1-5]"):
        ns.fit_var(PANEL * [1e3, 1, 1, 1, 1, 1] + [0, 2, 2, 2, 2, 2], 1, None, intercept=False)


@pytest.mark.parametrize(("removed", "degree"), [([], 0), ([1 / 50, 2 / 50, 0.5], 0), ([], 1)])
def test_the_bias_in_the_table_is_the_mean_error(removed, degree):
    ring, angles = nx.cycle_graph(40), 2 * np.pi * np.outer(np.arange(150), [0, *removed])
    model = ns.gnar_model(ring, [0.3, 0.3], [[0.1], []], windows=(1, 8))
    trend = np.vander(np.linspace(-1, 1, 150), degree + 1)
    basis, tables = np.hstack([trend, np.cos(angles), np.sin(angles)]), []
    for path in np.array_split(model.simulate(150 * 20, 0).to_numpy(), 20):
        data = pd.DataFrame(path - basis @ np.linalg.lstsq(basis, path, 1e-9)[0])
        data.attrs["removed"] = removed
        tables.append(quietly(ns.fit_gnar(data, ring, [1, 0], windows=(1, 8)).table))
    mean = sum(tables) / len(tables)
    assert mean["estimate"]["alpha2"] < 0.26
    close(mean["estimate"] - mean["bias"], [0.3, 0.1, 0.3], 0.025)


def test_intervals_warn_when_the_longest_window_takes_much_of_the_data():
    fit = ns.fit_gnar(PANEL[:300] - PANEL[:300].mean(), GRAPH, windows=(1, 66))
    with pytest.warns(ns.NetspecWarning, match="234 rows.*66 lags.*7 for each lag"):
        fit.table()


def test_blocks_are_used_where_variance_changes_and_widen_the_bands():
    rng = np.random.default_rng(0)
    assert np.mean([block_length(rng.standard_t(5, (400, 3))) > 1 for _ in range(200)]) < 0.1
    factor = rng.standard_normal(900) * np.exp(0.7 * rng.standard_normal(18)).repeat(50)
    path = recurse(MODEL.coefs, factor[:, None] + rng.standard_normal((900, 6)))
    fit, widths = gnar(path - path.mean(axis=0)), {}
    for block in (None, 1):
        bands = ns.bootstrap_bands(fit, [(0, 1)], 60, frequencies=[0.25], block=block)
        widths[bands.attrs["block"]] = np.ptp(bands["coherence"].data[1:3])
    assert widths[60] > 1.5 * widths[1]
    with refused("at most half of the 899"):
        ns.bootstrap_bands(fit, [(0, 1)], block=450)


@pytest.mark.parametrize("windows", [None, (1, 5)])
def test_no_model_can_be_written_into(windows):
    fit = ns.fit_gnar(PANEL, GRAPH, windows=windows)
    for model in (fit, pickle.loads(pickle.dumps(fit))):
        for array in (model.coefs, model.covariance):
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 0


def test_the_default_stages_mean_the_same_when_they_are_given():
    default = ns.fit_gnar(PANEL, GRAPH, windows=(1, 5, 22)).params
    for stages in ((1, 1), [1, 1], np.ones(2, int)):
        assert ns.fit_gnar(PANEL, GRAPH, stages, windows=(1, 5, 22)).params.equals(default)


def test_small_numbers_and_numpy_values_are_shown_as_a_user_writes_them():
    model = ns.Model([[[0.0002]]])
    assert "0.0002" in repr(model)
    assert "<td>0.0002</td>" in model._repr_html_()
    with refused(r"not \[5, 2\]\.$"):
        ns.fit_gnar(PANEL, GRAPH, windows=list(np.array([5, 2])))
    with refused(r"no node 9\."):
        model.spectrum().pairs([(0, np.int64(9))])
    with refused("no series: 6"):
        ns.fit_gnar(PANEL, nx.cycle_graph(np.arange(7)))
