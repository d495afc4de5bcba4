"""With gaps, the blend and the data's own points give what the whole data give."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly

import netspec as ns
from netspec.selection.holdout import Problem, completed, estimated_network

RING = nx.cycle_graph(10)
ARROWS = nx.cycle_graph(10, nx.DiGraph)
WRONG = nx.relabel_nodes(RING, {node: 3 * node % 10 for node in RING})  # it shares no edge
GAPS = {
    "30% missing": np.random.default_rng(1).random((1000, 10)) < 0.3,
    "late starts": np.outer(np.arange(1000) < 500, np.isin(np.arange(10), [0, 3, 4, 7])),
}


def simulated(graph=RING, beta=0.55):
    return ns.gnar_model(graph, [0.3], [[beta]]).simulate(1000, 0)


def slow_coherence(panel, network, pairs):
    """Return the mean over pairs of the blend at a period of 50, and of the points over 12."""
    best = quietly(ns.blend, panel, network, [0.02])
    points = best.observed(pairs)["coherence"][:4]
    return np.array([quietly(best.pairs, pairs)["coherence"].mean(), points.mean()])


@pytest.mark.parametrize(("graph", "beta"), [(RING, -0.55), (ARROWS, 0.55)])
def test_coherence_is_within_a_tenth_of_the_whole_datas(graph, beta):
    panel, pairs = simulated(graph, beta), list(graph.edges)
    whole = slow_coherence(panel, graph, pairs)
    assert whole.min() > 0.4
    for gaps in GAPS.values():
        close(slow_coherence(panel.mask(gaps), graph, pairs) / whole, 1, 0.1)


def test_it_stays_near_with_an_estimated_network_too():
    """The blend gets more room, since fewer rows give it another network and other weights."""
    panel, pairs = simulated(), list(RING.edges)
    whole = slow_coherence(panel, estimated_network, pairs)
    for gaps in GAPS.values():
        blended, points = slow_coherence(panel.mask(gaps), estimated_network, pairs) / whole
        close(blended, 1, 0.13)
        close(points, 1, 0.05)


@pytest.mark.parametrize("pattern", GAPS)
def test_a_wrong_network_creates_no_coherence(pattern):
    panel, pairs = simulated(beta=0), list(WRONG.edges)
    whole = slow_coherence(panel, WRONG, pairs)
    blended, points = slow_coherence(panel.mask(GAPS[pattern]), WRONG, pairs)
    assert blended < 0.01
    assert points == pytest.approx(whole[1], abs=0.025)


@pytest.mark.parametrize("pattern", GAPS)
def test_the_draw_keeps_ties_that_the_network_lacks_and_adds_none_along_it(pattern):
    panel = simulated()
    drawn = completed(panel.mask(GAPS[pattern]), lambda _: WRONG)
    whole, found = (abs(ns.band_coherency(x, (20, 1000)).to_numpy()) ** 2 for x in (panel, drawn))
    tied, apart = (nx.to_numpy_array(graph, range(10)) > 0 for graph in (RING, WRONG))
    close(found[tied].mean() / whole[tied].mean(), 1, 0.12)
    assert found[apart].mean() < whole[apart].mean() + 0.02


def test_neither_part_of_a_fold_is_filled_from_the_other():
    panel = simulated().mask(GAPS["30% missing"]).iloc[:200, :4]
    other_end = pd.concat([panel[:140], 1 - 2 * panel[140:][::-1]], ignore_index=True)
    folds, changed = (Problem.of(x, nx.path_graph(4)).folds for x in (panel, other_end))
    close(changed[0].candidates.series, folds[0].candidates.series, 1e-5)  # the first 140 rows
    close(np.vstack(changed[1].groups), np.vstack(folds[1].groups), 1e-5)  # the first 60


def test_a_rule_sees_only_the_training_rows_of_a_panel_with_gaps():
    seen = set()

    def network(rows):
        seen.add((rows.index[0], rows.index[-1]))
        return RING

    assert len(Problem.of(simulated().mask(GAPS["30% missing"])[:200], network).folds) == 2
    assert seen == {(0, 199), (0, 139), (60, 199)}


@pytest.mark.parametrize(("rows", "size"), [(50, 3), (80, 30)])
def test_short_and_wide_panels_keep_their_values_and_their_scale(rows, size):
    ring = nx.cycle_graph(size)
    panel = ns.gnar_model(ring, [0.3], [[0.3]]).simulate(rows, 0)
    gapped = panel.mask(np.random.default_rng(0).random(panel.shape) < 0.1)
    drawn = completed(gapped)
    close((drawn - gapped).std(), 0)
    close(drawn.std().mean() / panel.std().mean(), 1, 0.1)
    assert np.isfinite(quietly(ns.blend, gapped, ring, [0.1]).coherence()).all()
