import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, refused

import netspec as ns
from netspec.selection import holdout
from netspec.selection.candidates import MEMBERS, PAPER, TUNED

RING = nx.cycle_graph(8)
SHORT = ns.gnar_model(RING, [0.3, 0.1], [[0.35], [0.1]], 0.2 + 0.8 * np.eye(8))
LONG = ns.gnar_model(RING, [0.15, 0.3, 0.35], [[0.1], [0.05], [0]], windows=(1, 5, 22))


def test_the_loss_is_whittles_by_hand():
    panel = SHORT.simulate(131, 3) * 7.3 + 2  # so short that few frequencies share a matrix
    differences = []
    for parts in ((panel[:91], panel[91:]), (panel[40:], panel[:40])):
        training, held = ((x - x.mean()) / np.diff(x, axis=0).std() for x in parts)
        edge = np.minimum(np.arange(40), np.arange(40)[::-1]) + 0.5
        taper = np.sin(np.pi / 2 * np.minimum(edge / 4, 1)) ** 2
        fourier = np.fft.rfft(held.T * taper).T[1:20] / np.linalg.norm(taper)
        losses = []
        for fit in (ns.fit_var(training, 2, None), ns.fit_gnar(training, RING)):
            f = fit.spectrum(np.arange(1, 20) / 40).density.data
            quadratic = np.einsum("li,lij,lj->l", fourier.conj(), np.linalg.inv(f), fourier).real
            losses.append(100 * (np.linalg.slogdet(f)[1] + quadratic) / 8)
        differences.append(losses[0] - losses[1])
    row = ns.score_estimators(panel, RING, [5], ["VAR"]).loc["VAR"]
    differences = np.array(differences)
    close(row["loss"], differences.mean())
    close(row["loss over 5"], differences[:, :7].mean())
    close(row["loss 2 to 5"], differences[:, 7:].mean())


def test_the_true_form_wins_and_all_seven_of_the_paper_are_there():
    short = ns.score_estimators(SHORT.simulate(1500, 0), RING)
    assert sorted(set(short["paper"]) - {""}) == [f"EM{k}" for k in range(1, 8)]
    assert short["loss"].is_monotonic_increasing
    assert short["loss"].min() > -0.5  # the true V has one factor, so "Factor V" gains a little
    assert short.loc["Smoothed", "loss"] > short.loc["VAR", "loss"] > 0
    assert short.loc["Memory, no network", "loss"] > short.loc["Memory", "loss"] > 0
    assert short.index[-1] == "No coherence"
    long = ns.score_estimators(LONG.simulate(1500, 0), RING, estimators=["Memory", "Blend"])
    assert (long["loss"] < -2 * long["se"])[["Memory", "Blend"]].all()


def test_the_standard_error_has_the_size_of_the_real_spread():
    rows = [
        ns.score_estimators(SHORT.simulate(500, seed), RING, [], ["VAR"]).loc["VAR"]
        for seed in range(40)
    ]
    found = pd.DataFrame(rows)
    assert 0.65 < np.sqrt((found["se"] ** 2).mean()) / found["loss"].std() < 1.4


def test_no_network_and_no_weight_has_seen_the_rows_that_score_it():
    panel, seen = SHORT.simulate(400, 1), []

    def network(rows):
        seen.append((rows.index[0], rows.index[-1]))
        return RING

    ns.score_estimators(panel, network, estimators=["Blend"])
    outer, inner = [(0, 279), (120, 399)], [(0, 195), (84, 279), (120, 315), (204, 399)]
    assert seen == [(0, 399), *outer, *inner]

    whole = holdout.estimated_network(panel)
    scores = [
        ns.score_estimators(panel, g, [], ["VAR"]) for g in (whole, holdout.estimated_network)
    ]
    pd.testing.assert_frame_equal(*scores)
    assert "estimated again without them" in scores[0].attrs["notes"][0]
    leaky = ns.score_estimators(panel, lambda _: whole, [], ["VAR"])
    assert leaky.loc["VAR", "loss"] != scores[0].loc["VAR", "loss"]


def test_units_order_and_a_wild_stretch_do_not_decide():
    panel, names = SHORT.simulate(600, 2), ["VAR", "Memory", "Blend"]
    loss = ns.score_estimators(panel, RING, estimators=names)["loss"]
    other = ns.score_estimators(1e-7 * panel[[3, 1, 7, 0, 2, 6, 5, 4]] + 1, RING, estimators=names)
    close(other["loss"][loss.index], loss, 1e-3)
    panel[420:] *= 3
    assert ns.score_estimators(panel, RING, estimators=names).loc["VAR", "loss"] > 0


def test_what_cannot_be_scored_has_a_note():
    panel = SHORT.simulate(400, 0)
    panel.loc[:130, 5] = 0.25
    scores = ns.score_estimators(panel, RING, estimators=["VAR"])
    assert scores.attrs["notes"][0].endswith("do not count in the score: 5.")

    wide = ns.gnar_model(nx.cycle_graph(30), [0.3], [[0.3]]).simulate(70, 0)
    scores = ns.score_estimators(wide, nx.cycle_graph(30), estimators=["VAR", "Smoothed"])
    assert list(scores["loss"].isna()) == [False, True, True]
    assert "needs at least" in scores.loc["VAR", "note"]
    assert "singular" in scores.loc["Smoothed", "note"]


def test_the_tuned_span_is_wide_for_a_flat_spectrum_and_narrow_for_a_peak():
    flat = ns.Model([np.zeros((8, 8))], 0.4 + 0.6 * np.eye(8)).simulate(600, 0)
    cycle = ns.Model([[[1.96 * np.cos(1.5)]], [[-0.96]]], [[1]])
    peaked = pd.concat([cycle.simulate(600, seed) for seed in range(8)], axis=1, ignore_index=True)
    wide, narrow = (ns.score_estimators(x, RING, [], ["Smoothed", TUNED]) for x in (flat, peaked))
    assert (wide.attrs["spans"], narrow.attrs["spans"]) == ([160, 160], [20, 20])
    assert wide.loc[TUNED, "loss"] < wide.loc["Smoothed", "loss"] / 3
    close(narrow.loc[TUNED, "loss"], narrow.loc["Smoothed", "loss"])


def test_an_unstable_fit_is_scored_and_blended_all_the_same():
    growing = SHORT.simulate(300, 0).add(1.03 ** np.arange(300), axis=0)
    assert not ns.fit_gnar(growing - growing.mean(), RING).is_stable()
    scores = ns.score_estimators(growing, RING, estimators=["Memory", "No coherence"])
    assert scores["loss"].notna().all()
    assert scores.attrs["reference"] == PAPER
    best = quietly(ns.blend, growing, RING)
    assert list(best.weights) == list(MEMBERS)
    assert "fits are unstable" in " ".join(best.notes)


def test_bad_requests_are_refused():
    with refused("needs 40 rows", "has 39"):
        ns.score_estimators(SHORT.simulate(39, 0), RING)
    with refused("Did you mean 'Smoothed'"):
        ns.score_estimators(SHORT.simulate(99, 0), RING, estimators=["smooth"])
    with refused("labels of the panel and the network differ"):
        ns.blend(SHORT.simulate(99, 0), nx.path_graph("abc"))


@pytest.mark.parametrize("graph", [nx.empty_graph(8), nx.complete_graph(8), RING.to_directed()])
def test_odd_graphs_are_scored(graph):
    assert ns.score_estimators(SHORT.simulate(200, 0), graph)["loss"].notna().all()
