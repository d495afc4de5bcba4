"""Intervals cover, and the library says when data break what it assumes."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import close, quietly, refused, ring_panel

import netspec as ns

PANEL, RING = ring_panel(rows=701)
ESTIMATORS = [
    lambda panel: ns.fit_gnar(panel, RING),
    lambda panel: ns.fit_nar(panel, RING),
    lambda panel: ns.gnar_bic(panel, RING, [(1,)]),
    lambda panel: ns.fit_var(panel, 1, None, intercept=False),
    lambda panel: ns.nacf(panel, RING, 2),
    ns.smoothed_periodogram,
]


def test_table_has_pvalues_and_intervals_after_its_old_columns():
    table = ns.fit_gnar(PANEL, RING).table(level=0.9)
    assert list(table)[4:] == ["pvalue", "lower", "upper", "bias"]
    close(table["pvalue"], stats.chi2.sf(table["z"] ** 2, 1))
    close(table[["lower", "upper"]].T, stats.norm.interval(0.9, *table.iloc[:, :2].T.to_numpy()))
    with refused("level is the coverage"):
        ns.fit_gnar(PANEL, RING).table(95)


@pytest.mark.parametrize("kind", ["gnar", "var"])
def test_forecast_intervals_cover_at_every_step(kind):
    covariance = (0.4 + 0.6 * np.eye(6)) * np.outer(*[np.geomspace(0.7, 1.9, 6)] * 2)
    model, hits = ns.gnar_model(RING, [0.3, 0.2], [[0.3], [0.1]], covariance), []
    for path in np.array_split(model.simulate(125 * 300, 0).to_numpy(), 300):
        past = pd.DataFrame(path[:120], columns=model.nodes)
        fit = quietly(ns.fit_gnar, past, RING) if kind == "gnar" else ns.fit_var(past, 2, None)
        lower, upper = fit.forecast_interval(5)
        hits.append((lower < path[120:]) & (path[120:] < upper))
    close((lower + upper) / 2, fit.forecast(5))
    close(np.mean(hits, axis=(0, 2)), 0.95, 0.02)


def test_gls_intervals_allow_for_estimated_weights_and_few_rows_get_a_warning():
    ring = nx.cycle_graph(35)
    model = ns.gnar_model(ring, [0.3], [[0.3]], 0.5 + 0.5 * np.eye(35))
    panels = np.array_split(model.simulate(52 * 150, 0).to_numpy(), 150)
    tables = [quietly(ns.fit_gnar, x, ring, [1], method="gls").table() for x in panels]
    assert np.mean([(t["lower"] < 0.3) & (t["upper"] > 0.3) for t in tables]) > 0.89
    with pytest.warns(ns.NetspecWarning, match="51 rows for 35 nodes.*under 90%"):
        ns.fit_gnar(panels[0], ring, [1], method="gls")
    with pytest.warns(ns.NetspecWarning, match="4 rows for each node"):
        ns.fit_gnar(panels[0], ring, [1]).table()


@pytest.mark.parametrize("estimator", ESTIMATORS[:4])
def test_a_panel_far_from_centred(estimator):
    for shift in (0.7, -1e3, [0, 0, 0, 2.3, 0, 0]):
        with pytest.warns(ns.NetspecWarning, match="far from centred"):
            estimator(PANEL + shift)


def test_a_persistent_panel_that_strays_by_chance_stays_quiet():
    model = ns.gnar_model(RING, [0.3, 0.25, 0.2], [[0.05]] * 3, 0.5 + np.eye(6), (1, 5, 22))
    for seed in range(30):
        assert len(ns.fit_gnar(model.simulate(1200, seed), RING).params) == 4


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_repeated_and_missing_dates(estimator):
    with pytest.warns(ns.NetspecWarning, match="repeated.*1 rows, first 2015-01-07"):
        estimator(pd.concat([PANEL, PANEL[2:3]]).sort_index())
    with pytest.warns(
        ns.NetspecWarning, match="about 130 beside its 571 rows, most after 2015-05-22"
    ):
        estimator(PANEL.drop(PANEL.index[100:230]))


@pytest.mark.parametrize("step", ["B", "D", "W-WED", "ME", "QS", "h"])
def test_even_calendars_with_holidays_stay_quiet_and_thinned_ones_do_not(step):
    dated = PANEL.set_axis(pd.date_range("1850-01-01", periods=701, freq=step))
    chance = np.random.default_rng(0).random(701)
    assert len(ns.fit_gnar(dated[chance > 0.05], RING).data) > 650
    if step != "h":
        with pytest.warns(ns.NetspecWarning, match="dates are missing"):
            ns.fit_gnar(dated[chance > 0.3], RING)


def test_partial_coherence_from_hardly_more_rows_than_nodes():
    ring = nx.cycle_graph(60)
    data = ns.gnar_model(ring, [0.2], [[0.2]]).simulate(64, 0)
    spectrum = ns.fit_gnar(data, ring, [1]).spectrum([0.1, 0.3]).at([0.3])
    assert spectrum.pairs([(0, 1)], partial=False)["coherence"].item() < 0.2
    with pytest.warns(ns.NetspecWarning, match=r"63 rows for 60 nodes.*about 0\.25"):
        partial = spectrum.partial_coherence()
    assert partial.data[0][ns.stage_table(ring) > 2].mean() == pytest.approx(0.25, abs=0.08)


def test_a_spectrum_pickled_by_the_last_release_finds_its_methods():
    spectrum = ns.fit_gnar(PANEL, RING).spectrum([0.13])
    stored = pickle.dumps(spectrum, 0)
    # Release 0.2 had an underscore before both names, and the next two before neither.
    for name, earlier in ((b"density", b"_density"), (b"_inverse_density", b"inverse_density")):
        assert b"V%s\n" % name in stored
        stored = stored.replace(b"V%s\n" % name, b"V%s\n" % earlier)
    assert pickle.loads(stored).pairs([("s0", "s3")]).equals(spectrum.pairs([("s0", "s3")]))


def test_every_kind_of_spectrum_can_be_pickled():
    smoothed = ns.smoothed_periodogram(PANEL)
    fitted, wavelets = ns.fit_gnar(PANEL, RING).spectrum(), ns.wavelet_process(RING).spectrum()
    for spectrum in (
        fitted,
        wavelets,
        smoothed,
        smoothed.at([0.07, 0.3]).constrain(RING).at([0.3]),
    ):
        copy = pickle.loads(pickle.dumps(spectrum))
        assert copy.pairs([("s0", "s3")]).equals(spectrum.pairs([("s0", "s3")]))


@pytest.mark.parametrize(
    "value",
    [["AAPL"], "rows", 3, None, {"a": 1}, [0.1, 0.25], np.arange(3), PANEL[:2], (x for x in "ab")],
    ids=lambda value: type(value).__name__,
)
def test_a_users_own_attrs_change_nothing(value):
    def results(panel):
        fit = pickle.loads(pickle.dumps(ns.fit_gnar(panel, RING, [1])))
        check = ns.check_fit(fit, [5], 0)["power_ratio"]
        return [fit.table(), check, ns.residual_checks(fit), ns.prepare(panel)]

    plain = PANEL[:100] - PANEL[:100].mean()
    marked = plain.copy()
    marked.attrs = {"removed": value, "steps": value, 7: value}
    for one, other in zip(results(marked), results(plain), strict=True):
        close(one, other, 0)
    assert marked.attrs["removed"] is value


@pytest.mark.parametrize("penalty", ["lasso", None])
def test_a_refitted_var_keeps_its_labels(penalty):
    fit = ns.fit_var(PANEL, 1, penalty)
    again = fit.refit(PANEL.to_numpy())
    assert list(again.nodes) == list(PANEL)
    close(again.coefs, fit.coefs)
