import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from support import close, quietly, real, refused

import netspec as ns
from netspec.inference.sampling import Sampler

MODEL = ns.gnar_model(nx.cycle_graph(5), [0.4], [[0.3]], 0.3 + 0.7 * np.eye(5))


def noise(rows, frequency=None, seed=0):
    panel = MODEL.simulate(rows, seed)
    if frequency:
        panel.index = pd.date_range("2003-02-11", periods=rows, freq=frequency)
    return panel


def taken(ready):
    return [" ".join(step.split()[:2]).strip(",") for step in ready.attrs["steps"]]


def standard(panel):
    return (panel - panel.mean()) / panel.std()


@pytest.mark.parametrize("frequency", [None, "h", "B", "W", "MS", "5min"])
def test_a_panel_that_needs_nothing_is_only_standardised(frequency):
    for seed in range(5):
        panel = noise(701, frequency, seed) * [1, 3.7, 1e4, 0.002, 1] + 0.3
        ready = ns.prepare(panel)
        assert taken(ready) == ["Standardised each"]
        assert (len(ready.attrs["skipped"]), ready.attrs["removed"]) == (4, [])
        close(ready, standard(panel))


def test_prices_become_their_returns():
    returns = 0.013 * noise(1203, "B")
    ready = ns.prepare(37.5 * np.exp(returns.cumsum()))
    assert taken(ready) == ["Took logarithms", "Took differences", "Standardised each"]
    close(ready, standard(returns.iloc[1:]))


def test_counts_with_zeros_are_shifted_and_say_so():
    counts = np.floor(np.exp(1 + noise(600))) * 2.5
    ready = ns.prepare(counts)
    assert "2.5 was added" in ready.attrs["steps"][0]
    close(ready, standard(np.log(counts + 2.5)))


@pytest.mark.parametrize(
    ("frequency", "rows", "days", "name", "period"),
    [
        ("5min", 2016, 1, "the day", 288),
        ("h", 1500, 7, "the week", 168),
        ("B", 1500, 365.25, "the year", 260.9),
        ("W", 333, 365.25, "the year", 52.18),
        ("MS", 131, 365.25, "the year", 12),
    ],
)
def test_a_strong_season_is_removed_and_not_taken_for_a_unit_root(
    frequency, rows, days, name, period
):
    panel = noise(rows, frequency)
    turns = np.asarray((panel.index - panel.index[0]) / pd.Timedelta(days=days))[:, None]
    season = 19 * np.sin(2 * np.pi * turns + np.arange(5)) + 3 * np.cos(4 * np.pi * turns)
    ready = ns.prepare(panel + season)
    assert taken(ready) == ["Removed a", "Standardised each"]
    assert f"{name} (2 harmonics" in ready.attrs["steps"][0]
    close(np.multiply(ready.attrs["removed"], period), [1, 2], 0.005)
    assert ready.corrwith(panel).min() > 0.9


def test_a_season_follows_the_calendar_across_missing_dates():
    panel = noise(1400, "D")
    weekly = panel.add(5.0 * (panel.index.day_of_week == 2), axis=0)
    kept = np.random.default_rng(0).random(1400) > 0.05
    assert ns.prepare(weekly[kept]).corrwith(panel[kept]).min() > 0.99


@pytest.mark.parametrize("period", [24, 7, 17.3])
def test_without_dates_a_sharp_line_is_a_season_and_a_broad_peak_is_not(period):
    panel, t = noise(1111), np.arange(1111)[:, None]
    ready = ns.prepare(panel + 2 * np.sin(2 * np.pi * t / period + np.arange(5)))
    close(ready.attrs["removed"][0] * period, 1, 1e-3)
    assert ready.corrwith(panel).min() > 0.98
    lags = [1.9 * np.cos(2 * np.pi / period) * np.eye(5), -(0.95**2) * np.eye(5)]
    assert ns.prepare(ns.Model(lags).simulate(1111, 0)).attrs["removed"] == []


@pytest.mark.parametrize(("rho", "differenced"), [(1, True), (0.92, False)])
def test_a_unit_root_is_differenced_and_a_root_just_inside_it_is_not(rho, differenced):
    """T(1 − ρ) is about 5 for the walk, and about 20 for the other."""
    shocks = np.random.default_rng(0).standard_normal((200, 15))
    ready = ns.prepare(lfilter([1], [1, -rho], shocks, axis=0), season=False, trend=False)
    assert ("Took differences" in taken(ready)) == differenced


@pytest.mark.parametrize(
    ("trend", "shape"),
    [
        (lambda u: 2 * u, "straight line"),
        (lambda u: 50 + 300 * u, "straight line"),  # so steep that it could pass for prices
        (lambda u: -12 * u**2, "quadratic curve"),
        (lambda u: np.exp(3 * u), "cubic curve"),
    ],
)
def test_a_common_trend_is_removed_and_leaves_no_slow_coherence(trend, shape):
    panel = ns.Model([0.5 * np.eye(5)]).simulate(800, 0)
    given = panel.add(trend(np.linspace(0, 1, 800)), axis=0)
    ready = ns.prepare(given)
    assert taken(ready) == ["Removed each", "Standardised each"]
    assert shape in ready.attrs["steps"][0]
    slow = [abs(ns.band_coherency(x, (50, 800)).loc[0, 1]) ** 2 for x in (given, ready)]
    assert slow[1] < 0.1 < slow[0]
    for options in ({"trend": False}, {"difference": False, "season": False}):
        assert "Removed no trend, as asked." in ns.prepare(given, **options).attrs["skipped"]


@pytest.mark.parametrize(("rising", "removed"), [(4, False), (5, True)])
def test_a_trend_is_removed_if_a_quarter_of_the_series_have_one(rising, removed):
    values = np.random.default_rng(0).standard_normal((400, 20))
    values[:, :rising] += np.linspace(0, 6, 400)[:, None]
    ready = quietly(ns.prepare, values, season=False)
    assert ("Removed each" in taken(ready)) == removed
    assert ("0, 1, 2, 3. " in ready.attrs["skipped"][-1]) != removed


def unrelated(phi, rows=600, size=6, seed=0):
    """Return AR(1) series of variance one."""
    shocks = np.random.default_rng(seed).standard_normal((rows + 300, size))
    return pd.DataFrame(lfilter([(1 - phi**2) ** 0.5], [1, -phi], shocks, axis=0)[300:])


TIME = np.linspace(-1, 1, 600)[:, None]


@pytest.mark.parametrize("gaps", [0, 0.2])
@pytest.mark.parametrize(
    ("drift", "columns"),
    [
        (4 * TIME**2, [0, 1, 2, 3, 4, 5]),
        (4 * TIME**2, [3]),
        (unrelated(0, size=2, seed=1).cumsum().to_numpy(), [1, 4]),
        (2 * (TIME > 0), [5]),
        (3 * (TIME > 0.3), [0, 2]),  # which passes for a trend, and is not removed with one
        (3 * (abs(TIME) < 0.3), [0, 2]),
    ],
    ids=["all U", "one U", "two walks", "a shift", "two shifts", "up and down"],
)
def test_the_series_that_still_drift_are_named(drift, columns, gaps):
    panel = unrelated(0.5)
    panel[columns] += drift
    panel = panel.mask(np.random.default_rng(0).random(panel.shape) < gaps).add_prefix("s")
    names = ", ".join(panel.columns[columns])
    with pytest.warns(ns.NetspecWarning, match=f"seem to drift.*: {names}\\. ") as caught:
        ready = ns.prepare(panel, season=False)
    assert ready.attrs["skipped"][-1] == str(caught[0].message)
    assert "drift" not in str(ns.prepare(panel, difference=True).attrs)


@pytest.mark.parametrize(("phi", "rows"), [(-0.5, 200), (0, 20), (0.5, 100), (0.9, 600)])
def test_stationary_series_are_seldom_said_to_drift(phi, rows):
    ready = quietly(ns.prepare, unrelated(phi, rows, size=200), difference=False, season=False)
    named = re.search(r"(\d+) of 200 series still", str(ready.attrs))
    assert named is None or int(named[1]) <= 4


def test_simulated_panels_lose_the_trend_that_the_data_lost():
    panel = noise(300).mask(np.random.default_rng(0).random((300, 5)) < 0.1)
    fits = [
        ns.fit_gnar(ns.prepare(panel, trend=how), nx.cycle_graph(5), [1]) for how in (False, True)
    ]
    slopes, rng = [], np.random.default_rng(0)
    for fit in fits:
        simulated = next(Sampler(fit, rng).panels(1, rng, 1))
        slopes.append(np.abs(np.arange(300) @ np.nan_to_num(simulated)).max())
    assert slopes[1] < 1e-6 < 1 < slopes[0]


@pytest.mark.parametrize(("frequency", "rows"), [("D", 730), ("W", 104), ("MS", 24)])
def test_two_years_are_enough_for_an_annual_cycle_and_less_is_said(frequency, rows):
    dates = pd.date_range("2003-02-11", periods=rows, freq=frequency)
    panel = pd.DataFrame(np.random.default_rng(0).standard_normal((rows, 5)), dates)
    years = np.asarray((panel.index - panel.index[0]).days) / 365.25
    given = panel.add(9 * np.sin(2 * np.pi * years + 1), axis=0)
    ready = ns.prepare(given)
    assert taken(ready) == ["Removed a", "Standardised each"]
    assert ready.corrwith(panel).min() > 0.7
    assert "could not be tried" not in str(ready.attrs)
    assert "The year could not be tried" in str(ns.prepare(given[: rows * 5 // 6]).attrs)


@pytest.mark.parametrize(("bars", "minutes"), [(7, 60), (13, 30), (78, 5)])
def test_the_daily_pattern_of_trading_hours_is_removed_whatever_its_shape(bars, minutes):
    days = pd.bdate_range("2020-01-06 09:30", periods=2400 // bars, normalize=False)
    times = days.repeat(bars) + pd.to_timedelta(np.tile(np.arange(bars) * minutes, len(days)), "m")
    panel = noise(len(times)).set_axis(times)
    pattern = np.tile(3 * np.random.default_rng(0).standard_normal(bars), len(days))
    ready = ns.prepare(panel.add(pattern, axis=0).drop(times[100:103]))  # one day closes early
    assert ready.corrwith(panel).min() > 0.97
    close(ready.groupby(ready.index.time).mean(), 0)
    close(np.multiply(ready.attrs["removed"], bars), np.arange(1, bars // 2 + 1))


def test_a_season_that_needs_more_harmonics_than_are_tried_says_so():
    ready = ns.prepare(noise(1200).add(40.0 * (np.arange(1200) % 200 < 4), axis=0), season=[200])
    assert "24 harmonics" in ready.attrs["steps"][0]
    assert "some may be left" in ready.attrs["steps"][0]


def test_one_tiny_value_does_not_set_the_shift_and_one_spike_does_not_choose_logarithms():
    counts = np.floor(np.exp(0.5 + noise(600)))
    counts.iloc[5, 2] = 1e-6
    close(ns.prepare(counts), standard(np.log(counts + 1)))
    for spiked in (10 + noise(600), 10 + noise(60)[[0]]):
        spiked.iloc[7] = 90
        assert taken(ns.prepare(spiked)) == ["Standardised each"]


def test_steps_are_done_as_told_and_gaps_stay():
    panel = np.exp(noise(480))
    panel.iloc[[7, 100, 101], 2] = np.nan
    given = panel.copy()
    ready = ns.prepare(panel, transform="log", difference=False, season=[24], standardise=False)
    assert all("as asked" in step for step in ready.attrs["steps"] + ready.attrs["skipped"])
    angle = 2 * np.pi * np.arange(480) / 24
    design, known = np.column_stack([angle**0, np.cos(angle), np.sin(angle)]), panel[2].notna()
    coefs = np.linalg.lstsq(design[known], np.log(panel[2][known]))[0]
    close(ready[2], np.log(panel[2]) - design @ coefs)
    pd.testing.assert_frame_equal(panel, given)
    changes = ns.prepare(panel, "sqrt", True, False, False)
    close(changes, (panel**0.5).diff()[1:] - (panel**0.5).diff().mean())


def test_bad_requests_are_refused_by_name():
    panel = noise(200, "D")
    with refused("needs values of 0 or more", "series", "2003-02"):
        ns.prepare(panel, transform="log")
    with refused("Did you mean 'log'"):
        ns.prepare(panel, transform="logs")
    for season in ([1], [150], "weekly", True):
        with refused("season is 'auto'"):
            ns.prepare(panel, season=season)
    with refused("Nothing is left", "line"):
        ns.prepare(panel.assign(line=0.3 * np.arange(200)), difference=True)
    with refused("needs 16 values"):
        ns.prepare(panel[:9])


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("flu_japan", ["Took logarithms", "Removed a"]),
        ("aaacgo2022", ["Took logarithms", "Took differences"]),
        ("load", ["Removed each", "Removed a"]),
        ("dy2009", []),
    ],
)
def test_real_panels_get_the_steps_that_their_fields_take(name, steps):
    panel = pd.read_csv(real(f"panels/{name}.csv"), index_col=0, parse_dates=True)
    assert taken(ns.prepare(panel))[:-1] == steps
