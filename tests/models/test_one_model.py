"""A fit with gaps is one model, the corrected one. Only `params` stays as R gives it."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, unpacked

import netspec as ns

RING = nx.cycle_graph(6)
TRUTH = ns.gnar_model(RING, [0.2], [[0.63]])
FREQUENCIES = np.array([0.01, 0.2])


def holed(panel, share=0.2, seed=0):
    panel = panel.mask(np.random.default_rng(seed).random(panel.shape) < share)
    panel.iloc[-2:] = TRUTH.simulate(2, seed)  # so that a forecast starts from whole rows
    return panel - panel.mean()


DATA = holed(TRUTH.simulate(1500, 0))
DERIVED = {
    "coefs": lambda model: model.coefs,
    "radius": lambda model: model.spectral_radius,
    "density": lambda model: model.density(FREQUENCIES),
    "inverse": lambda model: model.inverse_density(FREQUENCIES),
    "spectrum": lambda model: model.spectrum(FREQUENCIES).density,
    "gfevd": ns.gfevd,
    "bands": ns.band_connectedness,
    "coherency": lambda model: ns.band_coherency(model, (5, 20)),
    "path": lambda model: model.simulate(20, 0),
    "errors": lambda model: ns.forecast_errors(model, DATA[:40], 30, 2),
}


@pytest.fixture(scope="module")
def gnar():
    return ns.fit_gnar(DATA, RING, [1])


@pytest.mark.parametrize("kind", ["gnar", "nar"])
def test_everything_follows_from_the_estimates_in_the_table(kind, gnar):
    fit = gnar if kind == "gnar" else ns.fit_nar(DATA, RING)
    alpha, beta = fit.table()["estimate"].to_numpy().reshape(2, -1)
    assert fit.params.filter(like="beta").mean() < 0.54
    assert beta.mean() == pytest.approx(0.63, abs=0.04)
    model = ns.nar_model(RING, [alpha], [beta], fit.covariance)
    for measure in DERIVED.values():
        close(measure(fit), measure(model))
    for same in (fit.variant(), fit.gap_corrected(), fit.refit(DATA.to_numpy())):
        close(same.coefs, model.coefs)
        close(same.covariance, model.covariance)
    ahead = [model.coefs[0] @ DATA.iloc[-1]]
    close(fit.forecast(), ahead)
    close(fit.forecast(significance=1), ahead)
    close(sum(fit.forecast_interval()) / 2, ahead)
    used = fit.residuals.notna()
    close(fit.residuals, ns.forecast_errors(model, DATA, 1).where(used))


def test_connectedness_and_the_check_agree_with_the_whole_data(gnar):
    models = (gnar.variant(gnar.params), gnar, ns.fit_gnar(TRUTH.simulate(1500, 0), RING, [1]))
    biased, fitted, whole = (ns.connectedness(ns.gfevd(one))["from"].mean() for one in models)
    assert biased < whole - 5
    assert fitted == pytest.approx(whole, abs=2)
    check = ns.check_fit(gnar, [5, 20], 19)
    close(check["power_ratio"], 1, 0.2)
    assert check["power_ratio"].between(check["power_lower"], check["power_upper"]).all()


def test_the_table_has_both_estimates_and_its_own_lies_in_the_interval(gnar):
    table = gnar.table()
    assert table["estimate"].between(table["lower"], table["upper"]).all()
    assert table.loc["beta1.1", "uncorrected"] < table.loc["beta1.1", "lower"]
    close(table["uncorrected"], gnar.params, 0)
    close(table["upper"] - table["lower"], 2 * 1.959964 * table["robust SE"], 1e-6)


def test_an_estimate_outside_its_interval_is_explained():
    ring = nx.cycle_graph(40)
    panel = ns.gnar_model(ring, [0.3, 0.5], [[0], []], windows=(1, 20)).simulate(200, 0)
    fit = ns.fit_gnar(panel - panel.mean(), ring, [1, 0], windows=(1, 20))
    with pytest.warns(ns.NetspecWarning, match=r"outside their intervals: alpha2\. Removing a"):
        table = fit.table()
    assert list(table["estimate"] < table["lower"]) == [False, False, True]


def test_a_correction_that_would_cost_a_fit_its_spectrum_is_drawn_back():
    data = ns.gnar_model(RING, [0], [[0.99]]).simulate(80, 5)
    data = data.mask(np.random.default_rng(0).random(data.shape) < 0.3)
    with pytest.warns(ns.NetspecWarning, match=r"unstable, so it gets \d+% of it"):
        fit = ns.fit_gnar(data - data.mean(), RING, [1])
    assert fit.variant(fit.params).spectral_radius < fit.spectral_radius < 1
    close(fit.spectrum(FREQUENCIES).density, fit.density(FREQUENCIES))


def test_a_singular_covariance_leaves_the_fit_uncorrected_and_says_so():
    data = TRUTH.simulate(100, 0)
    data[5] = (data[0] + data[1]) / 2
    data.iloc[50] = np.nan
    with pytest.warns(ns.NetspecWarning, match="singular, so the fit is not corrected"):
        fit = ns.fit_gnar(data, RING, [0])
    with pytest.warns(ns.NetspecWarning, match="not corrected for gaps"):
        close(fit.table()["estimate"], fit.params)


def growing(seed):
    """Return eight centred series that grow by 2% a step, whole and with 15% missing."""
    rng = np.random.default_rng(seed)
    panel = pd.DataFrame(np.exp(np.cumsum(rng.normal(0.02, 0.01, (150, 8)), axis=0)))
    gapped = panel.mask(rng.random(panel.shape) < 0.15)
    return panel - panel.mean(), gapped - panel.mean()


@pytest.mark.parametrize("seed", range(4))
def test_series_that_grow_are_forecast_as_without_gaps(seed):
    fits = [quietly(ns.fit_gnar, data, nx.cycle_graph(8)) for data in growing(seed)]
    whole, gapped = (quietly(fit.forecast, 10).iloc[-1] for fit in fits)
    close(gapped / whole, 1, 0.2)
    close(fits[1].spectral_radius, 1.02, 0.03)


def test_a_correction_that_does_not_settle_is_not_made_and_everything_says_so():
    data = growing(0)[1]
    with pytest.warns(ns.NetspecWarning, match="does not settle, so the fit keeps its plain"):
        fit = ns.fit_gnar(data, nx.cycle_graph(8))
    with pytest.warns(ns.NetspecWarning, match="does not settle"):
        close(fit.refit(data.to_numpy()).coefs, fit.coefs)
    close(fit.coefs, fit.variant(fit.params).coefs, 0)
    with pytest.warns(ns.NetspecWarning, match="unstable|not corrected") as caught:
        table = fit.table()
    assert "not corrected for gaps" in str(caught[0].message)
    close(table["estimate"], fit.params, 0)
    assert quietly(repr, fit).splitlines()[0].endswith("8 nodes, not corrected for gaps")


@pytest.mark.parametrize("estimator", [ns.fit_gnar, ns.fit_nar])
@pytest.mark.parametrize("beta", [0.92, 0.3, -0.3, -0.92])
def test_v_is_that_of_the_whole_data(estimator, beta):
    covariance = (0.3 + 0.7 * np.eye(6)) * np.outer(*[np.linspace(0.8, 1.3, 6)] * 2)
    panel = ns.gnar_model(RING, [0.05], [[beta]], covariance).simulate(3000, 1)
    gapped = panel.mask(np.random.default_rng(2).random(panel.shape) < 0.2)
    whole, found = (estimator(data - data.mean(), RING).covariance for data in (panel, gapped))
    close(np.trace(found) / np.trace(whole), 1, 0.03)
    close(np.diag(found) / np.diag(whole), 1, 0.07)
    close(found, whole, 0.12)


def test_a_resample_borrows_the_correction_of_v(gnar):
    close(gnar._refit_resample(DATA.to_numpy()).covariance, gnar.covariance)


@pytest.mark.skipif(pd.__version__ < "3", reason="pandas 2 cannot read the pickles of pandas 3")
@pytest.mark.parametrize("release", ["0.3.0", "0.4.0"])
def test_a_fit_that_a_release_pickled_is_corrected_as_it_loads(tmp_path, release):
    old = pickle.loads((unpacked(tmp_path, release) / "results.pickle").read_bytes())["gaps"]
    new = ns.fit_gnar(old.data, nx.cycle_graph(old.nodes))
    assert old.coefs[0, 0, 1] > old.params["beta1.1"] / 2 + 0.02
    for fit in (old, pickle.loads(pickle.dumps(old))):
        close(fit.coefs, new.coefs)
        close(fit.density(FREQUENCIES), new.density(FREQUENCIES))
        close(fit.table(), new.table())
        close(fit.residuals, new.residuals)
        close(quietly(fit.forecast, 3), quietly(new.forecast, 3))
