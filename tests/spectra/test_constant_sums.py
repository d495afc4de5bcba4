"""Series that add up to a constant are named wherever their spectrum is inverted."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, real, ring_panel

import netspec as ns
from netspec._checks import constant_sum

PANEL, RING = ring_panel(nodes=7, rows=500)
ALL = "s0, s1, s2, s3, s4, s5, s6"
REFERENCED = PANEL.sub(PANEL.mean(axis=1), axis=0)
AMOUNTS = np.exp(0.2 * PANEL)
SUMS = {
    "average reference": (REFERENCED, ALL),
    "shares": (AMOUNTS.div(AMOUNTS.sum(axis=1), axis=0), ALL),
    "weights": (PANEL.assign(s5=7.5 - 0.3 * PANEL["s0"] + 2 * PANEL["s2"]), "s0, s2, s5"),
    "two sums": (
        PANEL.assign(s2=PANEL["s0"] + PANEL["s1"], s6=PANEL["s4"] - PANEL["s5"]),
        "s0, s1, s2, s4, s5, s6",
    ),
}


def warns_of(names):
    return pytest.warns(ns.NetspecWarning, match=f"add up to a constant.*: {names}\\. ")


@pytest.mark.parametrize("decimals", [3, 4, 6, 15])
@pytest.mark.parametrize("kind", SUMS)
def test_the_series_of_a_sum_are_named_however_they_are_rounded(kind, decimals):
    panel, names = SUMS[kind]
    spectrum = ns.smoothed_periodogram(panel.round(decimals) * np.logspace(-6, 6, 7))
    spectrum.coherence()  # which needs no inverse, and so gives no warning
    with warns_of(names):
        found = spectrum.partial_coherence()
    assert found.sel(row="s0", col="s2").min() > 0.95


@pytest.mark.parametrize(
    "estimate",
    [
        ns.smoothed_periodogram,
        lambda panel: ns.fit_gnar(panel - panel.mean(), RING, [1]).spectrum(),
        lambda panel: ns.fit_var(panel, 1, penalty=None).spectrum(),
        lambda panel: ns.Model([0.5 * np.eye(7)], panel.cov(), panel.columns).spectrum(),
    ],
    ids=["periodogram", "GNAR", "VAR", "model"],
)
def test_every_use_of_the_inverse_warns(estimate):
    spectrum = pickle.loads(pickle.dumps(estimate(REFERENCED.round(4)).at([0.1, 0.3])))
    spectrum.pairs([("s0", "s1")], partial=False)
    for use in (
        spectrum.partial_coherence,
        lambda: spectrum.pairs([("s0", "s1")]),
        lambda: spectrum.by_stage(RING),
        lambda: spectrum.constrain(RING),
        quietly(spectrum.constrain, RING).partial_coherence,
    ):
        with warns_of(ALL):
            use()


def test_the_precision_and_the_bands_of_a_fit_warn():
    fit = ns.fit_gnar(REFERENCED.round(4), RING, [1])
    with warns_of(ALL):
        fit.inverse_density(np.array([0.1]))
    with warns_of(ALL):
        ns.bootstrap_bands(fit, [("s0", "s1")], resamples=40, frequencies=[0.1])


def test_the_repeated_rows_of_a_resample_are_no_sum():
    panel, ring = ring_panel(nodes=30, rows=48)
    fit = ns.fit_gnar(panel, ring, [1])
    with pytest.warns(ns.NetspecWarning) as caught:
        ns.bootstrap_bands(fit, [("s0", "s1")], resamples=40, frequencies=[0.1])
    assert not [one for one in caught if "add up" in str(one.message)]


def test_an_exact_sum_leaves_the_other_pairs_their_partial_coherence():
    pair = [("s3", "s4")]
    with_total = ns.smoothed_periodogram(PANEL.assign(total=PANEL["s0"] + PANEL["s1"]))
    with warns_of("s0, s1, total"):
        found = with_total.pairs(pair)["partial_coherence"]
    close(found, ns.smoothed_periodogram(PANEL).pairs(pair)["partial_coherence"], 1e-6)


def test_leaving_one_series_out_is_the_cure():
    rest = REFERENCED.round(4).drop(columns="s6")
    assert ns.smoothed_periodogram(rest).pairs([("s0", "s3")])["partial_coherence"].mean() < 0.4


@pytest.mark.parametrize("alike", [list(PANEL), ["s0", "s1"], ["s0", "s1", "s2"]])
def test_series_that_are_much_alike_or_in_unlike_units_are_no_sum(alike):
    shared = 100 * np.random.default_rng(0).standard_normal(len(PANEL))
    panel = PANEL.copy()
    panel[alike] = panel[alike].add(shared, axis=0)  # they correlate at 0.9999
    spectrum = ns.smoothed_periodogram(panel * np.logspace(-8, 8, 7))
    assert spectrum.pairs([("s3", "s6")])["partial_coherence"].mean() < 0.2


def test_series_that_share_an_explosive_trend_are_no_sum():
    assert constant_sum(PANEL.add(1.03 ** np.arange(len(PANEL)), axis=0)) == ""


@pytest.mark.parametrize("name", ["price", "load", "aaacgo2022"])
def test_real_series_that_are_much_alike_are_no_sum_until_their_mean_is_taken_off(name):
    panel = pd.read_csv(real(f"panels/{name}.csv"), index_col=0)
    chain = nx.path_graph(panel.columns)
    ns.smoothed_periodogram(panel).at([0.1]).constrain(chain).partial_coherence()
    referenced = panel.sub(panel.mean(axis=1), axis=0).round(3)
    with warns_of(", ".join(panel)):
        ns.smoothed_periodogram(referenced).at([0.1]).constrain(chain)
