"""The control without spillover, and the test of direction."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import close, real, refused

import netspec as ns


def shared_news(seed, rows=1000, size=10, phi=0.9, noise=1.0, shocks="normal"):
    """Return series of variance 1 + noise², whose slow parts are correlated at 0.6."""
    rng = np.random.default_rng(seed)
    shape = (2, rows + 100, size + 1)
    draws = rng.standard_t(3, shape) / 3**0.5 if shocks == "heavy" else rng.standard_normal(shape)
    if shocks == "changing":
        draws *= np.exp(lfilter([0.15], [1, -0.97], rng.standard_normal(rows + 100)))[:, None]
    news, jitter = 0.6**0.5 * draws[..., :1] + 0.4**0.5 * draws[..., 1:]
    slow = lfilter([(1 - phi**2) ** 0.5], [1, -phi], news, axis=0)
    return pd.DataFrame((slow + noise * jitter)[100:]).add_prefix("s")


def wave(seed, rows=1000, beta=0.3):
    chain = nx.path_graph("ABCD", nx.DiGraph)
    return ns.gnar_model(chain, [0.4], [[beta]]).simulate(rows, seed)


def flagged(panels):
    tallies = pd.DataFrame([ns.lead_lag(panel).attrs for panel in panels])
    return tallies["flagged"].sum() / tallies["pairs"].sum()


def autocovariance(panel, lag):
    values = (panel - panel.mean()).to_numpy()
    return values[lag:].T @ values[: len(values) - lag] / len(values)


def test_the_control_recovers_a_process_of_its_own_kind():
    control = ns.no_spillover_panel(shared_news(0, rows=60_000, size=3), seed=1)
    close(control.attrs["persistence"], 0.9, 0.011)
    slow = 0.6 + 0.4 * np.eye(3)
    close(autocovariance(control, 0), 2 * slow, 0.08)
    for lag in (1, 5):
        close(autocovariance(control, lag), 0.9**lag * slow, 0.08)


def test_the_control_of_a_wave_has_its_correlations_and_not_its_leads():
    panel = wave(0, rows=5000)
    control = ns.no_spillover_panel(panel)
    close(control.corr(), panel.corr(), 0.06)
    assert ns.lead_lag(panel).attrs["stand_out"] >= 3
    assert ns.lead_lag(control).attrs["stand_out"] == 0


def test_the_control_keeps_labels_units_and_gaps_and_follows_its_seed():
    panel = shared_news(1, rows=4000, size=3) * [1e-6, 7.3, 1e5] + [0, -41.7, 3e6]
    panel = panel.set_axis(pd.date_range("2001-03-04", periods=4000, name="day"))
    panel = panel.mask(np.random.default_rng(0).random(panel.shape) < 0.2)
    panel.attrs = {"steps": ["Took logarithms."]}
    control = ns.no_spillover_panel(panel, 5)
    pd.testing.assert_frame_equal(control.isna(), panel.isna())
    close(control.std() / panel.std(), [1] * 3, 0.08)
    close((control.mean() - panel.mean()) / panel.std(), [0] * 3, 0.15)
    close(control.corr(), panel.corr(), 0.06)
    assert list(control.attrs) == ["persistence"]
    assert control.equals(ns.no_spillover_panel(panel, 5))
    assert not control.equals(ns.no_spillover_panel(panel, 6))


@pytest.mark.parametrize(
    "panel",
    [
        shared_news(2, rows=16, size=40),
        shared_news(2, size=1),
        shared_news(2, phi=-0.8),
        shared_news(2).cumsum(),
        shared_news(2).assign(copy=lambda table: 3 * table["s0"]),
        np.random.default_rng(0).poisson(0.2, (300, 5)),
    ],
    ids=["wide", "one series", "alternating", "walks", "a copy", "counts"],
)
def test_both_run_on_panels_that_break_their_assumptions(panel):
    control, leads = ns.no_spillover_panel(panel), ns.lead_lag(panel)
    assert control.shape == panel.shape
    assert np.isfinite(control).all(axis=None)
    assert (control.std() < 2.5 * pd.DataFrame(panel).std()).all()
    close(leads, -leads.T)


def test_the_statistic_by_hand():
    z = stats.zscore(wave(3, rows=610).to_numpy())
    pooled = [(z[h:] * z[: 610 - h]).sum() / z.size for h in range(11)]
    gram = [[pooled[abs(i - j)] for i in range(10)] for j in range(10)]
    coefs = np.linalg.solve(gram, pooled[1:])
    a, b = (z[10:] - sum(coefs[h - 1] * z[10 - h : -h] for h in range(1, 11))).T[:2]
    terms = np.zeros(600)
    for h in (1, 2, 3, 4):
        terms[h:] += (a[:-h] * b[h:] - b[:-h] * a[h:]) / 2**h
    pvalue = stats.ttest_1samp(terms.reshape(30, 20).sum(axis=1), 0, alternative="greater").pvalue
    close(ns.lead_lag(wave(3, rows=610)).loc["A", "B"], stats.norm.isf(pvalue))


@pytest.mark.parametrize(
    "design",
    [
        {},
        {"rows": 250, "phi": 0.98},
        {"shocks": "heavy"},
        {"shocks": "changing"},
        {"noise": np.linspace(0.1, 4, 10)},
    ],
    ids=["plain", "short", "heavy tails", "changing variance", "unequal noise"],
)
def test_shared_news_is_flagged_as_often_as_chance(design):
    assert 0.03 < flagged(shared_news(seed, **design) for seed in range(30)) < 0.08


@pytest.mark.parametrize("pattern", ["random", "in turn", "late start"])
def test_gaps_add_no_leads(pattern):
    row, column = np.indices((1000, 10))
    absent = {
        "random": np.random.default_rng(0).random(row.shape) < 0.2,
        "in turn": row % 7 == column % 3,
        "late start": row < 60 * column,
    }[pattern]
    assert 0.02 < flagged(shared_news(seed).mask(absent) for seed in range(20)) < 0.08


def test_a_wave_is_found_in_any_units_with_gaps_and_reversed_backwards():
    panel = wave(0, rows=3000)
    leads = ns.lead_lag(panel)
    assert min(np.diag(leads, 1)) > leads.attrs["threshold"]
    close(ns.lead_lag(panel * [1e-7, 1, 3.3, 1e9] + [0, 5, -2, 1e9]), leads, 1e-6)
    assert max(np.diag(ns.lead_lag(panel.to_numpy()[::-1]), 1)) < -4
    holed = panel.mask(np.random.default_rng(0).random(panel.shape) < 0.1)
    assert min(np.diag(ns.lead_lag(holed), 1)) > 3


def test_one_series_with_regular_gaps_is_still_tested():
    panel = wave(0, rows=3000)
    panel.iloc[::5, 0] = np.nan
    assert ns.lead_lag(panel).loc["A", "B"] > 3


def test_an_effect_both_ways_is_not_seen_and_a_later_clock_is():
    both_ways = ns.gnar_model(nx.cycle_graph(10), [0.3], [[0.5]])
    assert flagged(both_ways.simulate(500, seed) for seed in range(20)) < 0.08
    news = np.random.default_rng(0).standard_normal(2001)
    clocks = pd.DataFrame({"late": news[1::2] + news[2::2], "early": news[:-1:2] + news[1::2]})
    assert ns.lead_lag(clocks).loc["late", "early"] > 5


def test_groups_sum_their_pairs():
    panel = wave(1)
    leads = ns.lead_lag(panel, {"A": "west", "B": "west", "C": "east", "D": "east", "Z": "other"})
    assert sorted(leads) == ["east", "west"]
    assert leads.loc["west", "east"] > 3
    close(ns.lead_lag(panel, dict(zip("ABCD", "ABCD", strict=True))), ns.lead_lag(panel))
    assert ns.lead_lag(panel, dict.fromkeys("ABCD", "all")).attrs["pairs"] == 0


def test_the_tally_is_that_of_scipy():
    leads = ns.lead_lag(pd.concat([wave(4, beta=0.2), shared_news(4)], axis=1))
    z = abs(leads.to_numpy()[np.triu_indices(14, 1)])
    passes = stats.false_discovery_control(2 * stats.norm.sf(z)) <= 0.05
    assert list(z >= leads.attrs["threshold"]) == list(passes)
    assert leads.attrs["stand_out"] == passes.sum() > 0
    assert (leads.attrs["pairs"], leads.attrs["flagged"]) == (91, (z > 1.96).sum())
    close(leads.attrs["by_chance"], 4.55)


def test_series_that_never_meet_are_not_tested_and_copies_lead_nothing():
    panel = shared_news(0, size=3).assign(copy=lambda table: 0.3 * table["s2"] + 7)
    panel.iloc[:500, 0] = panel.iloc[500:, 1] = np.nan
    leads = ns.lead_lag(panel)
    assert np.isnan(leads.loc["s0", "s1"])
    assert (leads.loc["s2", "copy"], leads.attrs["pairs"]) == (0, 5)


def test_bad_input_is_named():
    for function in (ns.lead_lag, ns.no_spillover_panel):
        with refused("16 rows", "has 9"):
            function(wave(0, rows=9))
        with refused("constant", "C"):
            function(wave(0).assign(C=2.5))
    with refused("no group", "D"):
        ns.lead_lag(wave(0), dict.fromkeys("ABC", "one"))


def test_irish_weather_travels_east():
    leads = ns.lead_lag(ns.read_panel(real("panels/irishwind.csv")))
    assert leads.attrs["flagged"] > 0.8 * leads.attrs["pairs"]
    assert leads.loc[["BEL", "VAL"], "DUB"].min() > 5
