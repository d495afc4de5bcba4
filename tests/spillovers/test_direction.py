"""The control without spillover, and the test of direction."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter
from support import close, real, refused

import netspec as ns
from netspec.spillovers.direction import SPARE_LAGS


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


def test_the_statistic_is_the_gain_from_predicting_forwards():
    """Run the pair's VAR over the data in both directions, which the library never does."""
    rows, lags = 600, 3
    z = stats.zscore(wave(3, rows + 10).to_numpy()[:, :2])
    pooled = [(z[h:] * z[: len(z) - h]).sum() / z.size for h in range(11)]
    white = lfilter([1, *-solve_toeplitz(pooled[:-1], pooled[1:])], 1, z, axis=0)[10:]

    gamma = [white[h:].T @ white[: rows - h] / rows for h in range(lags + 1)]
    symmetric = [(one + one.T) / 2 for one in gamma]
    gram = np.block([[symmetric[abs(k - m)] for k in range(lags)] for m in range(lags)])
    coefs = np.linalg.solve(gram, np.vstack(symmetric[1:]))
    variances = np.diag(symmetric[0] - np.vstack(symmetric[1:]).T @ coefs)

    def squared_errors(values):
        padded = np.pad(values, ((2 * lags, lags), (0, 0)))
        past = np.hstack([padded[lags - h : -h] for h in range(1, lags + 1)])
        return ((padded[lags:] - past @ coefs) ** 2).sum(axis=0) / variances

    def lead(values):
        gain = squared_errors(values[::-1]) - squared_errors(values)
        return gain[1] - gain[0]

    by_block = np.diff([lead(white[:end]) for end in range(0, rows + 1, 20)])
    by_block /= np.sqrt((white**2).reshape(30, 20, 2).mean(axis=1).prod(axis=1))
    pvalue = stats.ttest_1samp(by_block, 0, alternative="greater").pvalue
    close(ns.lead_lag(z, lags=lags - SPARE_LAGS).iloc[0, 1], stats.norm.isf(pvalue), 1e-6)


def delayed(effect, delay, rows=1500, seed=0):
    """Return two persistent series with noise, of which the first acts on the second."""
    coefs = np.zeros((delay, 2, 2))
    coefs[0] = 0.55 * np.eye(2)
    coefs[-1, 1, 0] = effect
    panel = ns.Model(coefs, [[1, 0.4], [0.4, 1]]).simulate(rows, seed)
    return panel + 0.7 * np.random.default_rng(seed).standard_normal(panel.shape)


@pytest.mark.parametrize("delay", [1, 2, 5, 11, 12])
@pytest.mark.parametrize("effect", [0.37, -0.37])
def test_the_leader_is_named_at_any_delay_and_sign(effect, delay):
    assert ns.lead_lag(delayed(effect, delay)).iloc[0, 1] > 3


def test_a_longer_delay_needs_more_lags_and_those_need_rows():
    panel = delayed(-0.37, 29)
    assert abs(ns.lead_lag(panel).iloc[0, 1]) < 2 < 3 < ns.lead_lag(panel, lags=30).iloc[0, 1]
    with pytest.warns(ns.NetspecWarning, match="up to lag 20. 30 lags need 450 rows"):
        close(ns.lead_lag(panel[:310], lags=30), ns.lead_lag(panel[:310], lags=20))
    for lags in (0, 2.5, "4", True):
        with refused("lags must be a whole number"):
            ns.lead_lag(panel, lags=lags)


def test_a_group_leads_whatever_the_signs_of_its_series():
    panel = pd.concat([delayed(0.23, 2, seed=1), delayed(-0.23, 3)], axis=1, ignore_index=True)
    groups = dict(enumerate(["cause", "effect"] * 2))
    leads = ns.lead_lag(panel, groups)
    assert leads.loc["cause", "effect"] > 3
    close(ns.lead_lag(panel * [-3.7, 1, 1e-5, -1], groups), leads, 1e-6)


def test_the_weights_do_not_depend_on_how_many_pairs_are_solved_at_once(monkeypatch):
    panel = shared_news(0, rows=300)
    together = ns.lead_lag(panel)
    monkeypatch.setattr("netspec.spillovers.direction._PAIRS_AT_ONCE", 7)
    close(ns.lead_lag(panel), together)


@pytest.mark.parametrize("name", ["gas_furnace", "soi_recruitment"])
def test_the_textbooks_leaders_lead(name):
    assert ns.lead_lag(pd.read_csv(real(f"leads/{name}.csv"))).iloc[0, 1] > 4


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


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("pattern", ["random", "half of the series", "in turn", "late start"])
def test_gaps_add_no_leads(pattern, noise):
    row, column = np.indices((1000, 10))
    at_random = np.random.default_rng(0).random(row.shape) < 0.2
    absent = {
        "random": at_random,
        "half of the series": at_random & (column < 5),
        "in turn": row % 7 == column % 3,
        "late start": row < 60 * column,
    }[pattern]
    panels = (shared_news(seed, noise=noise).mask(absent) for seed in range(12))
    assert 0.02 < flagged(panels) < 0.08


def test_a_tenth_missing_leaves_most_of_the_evidence():
    panels = [delayed(-0.3, 2, seed=seed) for seed in range(12)]
    absent = np.random.default_rng(0).random(panels[0].shape) < 0.1
    whole = np.mean([ns.lead_lag(panel).iloc[0, 1] for panel in panels])
    assert np.mean([ns.lead_lag(panel.mask(absent)).iloc[0, 1] for panel in panels]) > 0.7 * whole


def test_what_the_help_says_fools_it():
    noise = shared_news(0, rows=2400, size=2, phi=0)
    season = np.sin(2 * np.pi * (np.arange(2400)[:, None] - [0, 3.3]) / 37.1)
    assert abs(ns.lead_lag(noise + 1.5 * season).iloc[0, 1]) > 3
    speeds = ns.Model([np.diag([0.5, 0.95])], [[1, 0.8], [0.8, 1]]).simulate(2400, 0)
    assert ns.lead_lag(speeds).iloc[1, 0] > 3
    holidays = shared_news(0, rows=2400, size=2, noise=0)
    holidays.iloc[5::5, 1] = np.nan
    assert ns.lead_lag(holidays.ffill()).iloc[0, 1] > 3 > abs(ns.lead_lag(holidays).iloc[0, 1])
    daily = delayed(0.37, 1, rows=3000)
    assert abs(ns.lead_lag(daily.groupby(daily.index // 30).mean()).iloc[0, 1]) < 2


def test_a_wave_is_found_in_any_units_with_gaps_and_reversed_backwards():
    panel = wave(0, rows=3000)
    leads = ns.lead_lag(panel)
    assert min(np.diag(leads, 1)) > leads.attrs["threshold"]
    close(ns.lead_lag(panel * [1e-7, -1, 3.3, -1e9] + [0, 5, -2, 1e9]), leads, 1e-6)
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
