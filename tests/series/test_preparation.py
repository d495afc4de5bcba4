import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, real, refused

import netspec as ns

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
        assert (len(ready.attrs["skipped"]), ready.attrs["removed"]) == (3, [])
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
        ("load", ["Removed a"]),
        ("dy2009", []),
    ],
)
def test_real_panels_get_the_steps_that_their_fields_take(name, steps):
    panel = pd.read_csv(real(f"panels/{name}.csv"), index_col=0, parse_dates=True)
    assert taken(ns.prepare(panel))[:-1] == steps
