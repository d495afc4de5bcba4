import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.signal.windows import tukey
from support import close, refused

import netspec as ns

RING = nx.cycle_graph(6)
SHORT = ns.gnar_model(RING, [0.2, 0.2], [[0.2], [0.1]], 0.5 + np.eye(6))
LONG = ns.gnar_model(RING, [0.2, 0.25, 0.3], [[0.15], [0.05], [0]], 0.5 + np.eye(6), (1, 5, 22))


def centred(model, rows, seed):
    data = model.simulate(rows, seed)
    return data - data.mean()


def test_sizes_are_those_of_the_definition():
    data = centred(LONG, 1003, 0) * np.geomspace(0.7, 1.9, 6)
    fit, taper = ns.fit_gnar(data, RING), tukey(1003, 0.2)
    table = ns.check_fit(fit, (4.5, 31), resamples=0)
    fourier = np.fft.fft(data.to_numpy() * taper[:, None], axis=0) / np.linalg.norm(taper)
    for band, at in zip(table.index, (range(223, 502), range(33, 223), range(1, 33)), strict=True):
        seen = fourier[at].T @ fourier[at].conj() / len(at)
        model = fit.spectrum(np.array(at) / 1003).density.data.mean(axis=0)
        own = [np.diag(matrix).real for matrix in (seen, model)]
        gap = seen / np.sqrt(np.outer(own[0], own[0])) - model / np.sqrt(np.outer(own[1], own[1]))
        ratio, error = np.exp(np.log(own[0] / own[1]).mean()), np.sqrt((abs(gap) ** 2).sum() / 30)
        close(table.loc[band].iloc[:3].astype(float), [len(at), ratio, error], 2e-3)


def test_a_short_model_fails_on_long_memory_and_the_true_one_passes():
    data = centred(LONG, 3000, 1)
    short = ns.check_fit(ns.fit_gnar(data, RING), resamples=39)
    assert list(short.index) == ["2 to 5", "5 to 20", "20 to 60", "60 to 250", "over 250"]
    assert short.loc["over 250", "power_ratio"] > 3 > short.loc["over 250", "power_upper"]
    assert short.loc["20 to 60", "power_ratio"] < short.loc["20 to 60", "power_lower"]
    assert short["pvalue"].min() == 1 / 40
    right = ns.fit_gnar(data, RING, windows=(1, 5, 22))
    assert ns.check_fit(right, resamples=39)["pvalue"].min() > 0.1


def test_a_lead_that_the_model_lacks_shows_in_coherency_and_not_in_power():
    noise = np.random.default_rng(0).standard_normal((1504, 6))
    noise[4:, 3] = 0.6 * noise[4:, 3] + 0.8 * noise[:-4, 0]
    table = ns.check_fit(ns.fit_gnar(noise[4:], RING), (5, 20), 39)
    assert (table["coherency_pvalue"] <= 0.05).all()
    close(table["power_ratio"], 1, 0.1)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["changing variance", "gaps", "var"])
def test_true_models_seldom_raise_an_alarm(case):
    pvalues = []
    for seed in range(30):
        data = centred(SHORT, 301, seed)
        if case == "gaps":
            data = data.mask(np.random.default_rng(seed).random(data.shape) < 0.07)
        elif case == "changing variance":
            data = data.mul(1 + 2 * np.exp(-np.linspace(0, 8, 301)), axis=0)
        fit = ns.fit_var(data + 3, 2, None) if case == "var" else ns.fit_gnar(data, RING)
        table = ns.check_fit(fit, (5, 20), 19, seed, tolerance=0)
        pvalues.append(table[["power_pvalue", "coherency_pvalue"]].to_numpy())
    assert 0.01 < np.mean(np.array(pvalues) <= 0.05) < 0.1
    assert np.mean(pvalues) == pytest.approx(0.525, abs=0.08)


def test_it_is_seeded_free_of_units_and_takes_a_lasso_fit():
    data = centred(SHORT, 211, 0)
    one, other = (ns.check_fit(ns.fit_gnar(x, RING), [7], 19) for x in (data, data * 1e-30))
    pd.testing.assert_frame_equal(one, other, rtol=1e-4)
    assert ns.check_fit(ns.fit_var(data, 2), [7], 19)["pvalue"].min() > 0.05


def test_a_band_with_too_few_frequencies_says_so_and_is_not_judged():
    table = ns.check_fit(ns.fit_gnar(centred(SHORT, 200, 0), RING), resamples=19)
    assert list(table["frequencies"]) == [60, 30, 6, 3, 0]
    assert list(table["note"]) == ["", "", "", "", "too few frequencies"]
    assert list(table["pvalue"].isna()) == [False] * 4 + [True]


def test_the_verdict_follows_the_pvalues():
    tables = [
        ns.check_fit(ns.fit_gnar(centred(LONG, 400, s), RING), resamples=39) for s in range(5)
    ]
    table = pd.concat(tables, ignore_index=True)
    single = table[["power_pvalue", "coherency_pvalue"]].min(axis=1)
    cases = [
        table["pvalue"].isna(),
        table["pvalue"] <= 0.05,
        table["pvalue"].le(0.1) | single.le(0.05),
    ]
    expected = np.select(cases, ["", "rejected", "borderline"], "not rejected")
    assert list(table["verdict"]) == list(expected)
    assert len(set(expected)) == 4


def test_the_spread_names_the_series_that_the_mean_ratio_hides():
    data = centred(ns.gnar_model(RING, [[0.3, 0.7, 0.3, 0.3, -0.3, 0.3]], [[0]]), 4000, 0)
    table = ns.check_fit(ns.fit_gnar(data, RING, [0]), (20, 3000), resamples=0)
    slow = table.loc["20 to 3000"]
    assert list(slow[["least_series", "most_series", "verdict"]]) == ["4", "1", ""]
    assert slow["power_least"] < 0.35 < 0.8 < slow["power_ratio"] < 1.3 < 2.5 < slow["power_most"]
    assert table.loc["over 3000", "most_series"] == ""


@pytest.mark.parametrize("missing", [0, 0.1])
def test_removed_harmonics_and_gaps_do_not_pass_for_lost_power(missing):
    ring, removed = nx.cycle_graph(40), [0.5, *np.arange(1, 6) / 103.7]
    model = ns.gnar_model(ring, [0.5], [[0.1]])
    angles = 2 * np.pi * np.outer(np.arange(520), removed)
    basis = np.hstack([np.ones((520, 1)), np.sin(angles), np.cos(angles)])
    whole = model.simulate(520, 0)
    data = whole.mask(np.random.default_rng(1).random((520, 40)) < missing)
    for node, seen in data.notna().items():
        data[node] -= basis @ np.linalg.lstsq(basis[seen], data[node][seen], 1e-9)[0]
    unaware = ns.check_fit(ns.fit_gnar(data, ring, [1]), [20], 0).loc["over 20"]
    data.attrs["removed"] = removed
    fit = ns.fit_gnar(data, ring, [1])
    slow = ns.check_fit(fit, [20], 39).loc["over 20"]
    before = ns.fit_gnar(whole, ring, [1])
    ratios = slow["power_ratio"], ns.check_fit(before, [20], 0).loc["over 20", "power_ratio"]
    models = [one.density(np.arange(1, 26) / 520).trace(0, 1, 2).sum() for one in (fit, before)]
    power = np.multiply(ratios, models).real
    assert power[0] == pytest.approx(power[1], rel=0.06)  # though the notches take a fifth
    assert unaware["power_ratio"] < slow["power_lower"] < slow["power_ratio"] < slow["power_upper"]


def test_refusals():
    fit = ns.fit_gnar(centred(SHORT, 200, 0), RING)
    with refused("fitted model"):
        ns.check_fit(SHORT)
    with refused("at least 19"):
        ns.check_fit(fit, resamples=5)
    with refused("must ascend"):
        ns.check_fit(fit, (20, 5))
    with refused("unstable"):
        ns.check_fit(ns.fit_var(fit.data + 1.03 ** np.arange(200)[:, None], 1, None))
