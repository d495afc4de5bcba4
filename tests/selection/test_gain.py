"""Whether a network helps, on known truths and against a separate implementation."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, real, refused

import netspec as ns

RING = nx.cycle_graph(12)
PAPER = "Paper's model"


def sample(seed, beta=0.3, graph=RING, rows=1000):
    return ns.gnar_model(graph, [0.3], [[beta]]).simulate(rows, seed)


def clear(panel, graph):
    found = ns.network_gain(panel, graph)
    return list(found["gain"] > 2 * found["se"])


def test_the_gain_is_the_difference_of_two_scores():
    """On a complete graph, the paper's model is the rival."""
    panel = sample(0, rows=413) * 3.7
    found = ns.network_gain(panel, RING)
    ring, complete = (
        ns.score_estimators(panel, graph, estimators=["VAR", "Memory", "Memory, no network"])[
            "loss"
        ]
        for graph in (RING, nx.complete_graph(12))
    )
    assert (list(found.index), list(found)) == ([PAPER, "Memory"], ["gain", "se"])
    close(
        found["gain"], [ring["VAR"] - complete["VAR"], ring["Memory, no network"] - ring["Memory"]]
    )
    close(ns.network_gain(panel, nx.complete_graph(12))["gain"], [0, 0])


@pytest.mark.parametrize("beta", [0.3, -0.3])
def test_a_true_network_is_found_and_a_wrong_one_is_not(beta):
    panels = [sample(seed, beta) for seed in range(10)]
    assert np.mean([clear(panel, RING) for panel in panels], axis=0).min() >= 0.9
    rings = [nx.cycle_graph(np.random.default_rng(n).permutation(12).tolist()) for n in range(10)]
    assert np.mean(list(map(clear, panels, rings)), axis=0).max() <= 0.1


def test_knowing_who_is_no_neighbour_helps_the_model_with_memory_too_little_to_matter():
    found = ns.network_gain(sample(0, rows=20_000), nx.circulant_graph(12, [5]))
    assert found["gain"][PAPER] < 0 < 2 * found["se"]["Memory"] < found["gain"]["Memory"] < 0.5


def test_gaps_neither_hide_a_true_network_nor_make_an_arbitrary_one_help():
    absent = np.random.default_rng(0).random((500, 12)) < 0.25
    assert clear(sample(0, rows=500).mask(absent), RING) == [True, True]
    unrelated = [sample(seed, 0, rows=500).mask(absent) for seed in range(8)]
    assert np.mean([clear(panel, RING) for panel in unrelated]) <= 0.125


def test_a_directed_network_helps_only_in_its_direction():
    arrows = nx.cycle_graph(12, nx.DiGraph)
    panel = sample(0, graph=arrows)
    assert clear(panel, arrows) == [True, True]
    assert clear(panel, arrows.reverse()) == [False, False]


def test_it_is_no_test_of_spillover():
    rng = np.random.default_rng(0)
    near = np.eye(12) + 0.45 * nx.to_numpy_array(RING)
    news = ns.Model([0.9 * np.eye(12)], near).simulate(2000, 0)
    assert clear(news + 2 * rng.standard_normal(news.shape), RING) == [True, True]


def test_an_estimated_network_is_estimated_again_also_after_saving_and_reading(tmp_path):
    panel = sample(1, 0.2, rows=400).add_prefix("s")
    graph = ns.spillover_network(ns.gfevd(ns.fit_var(panel, 1), first_step=1))
    nx.write_graphml(graph, tmp_path / "network.graphml")
    honest = ns.network_gain(panel, graph)
    pd.testing.assert_frame_equal(
        ns.network_gain(panel, ns.read_network(tmp_path / "network.graphml")), honest
    )
    assert "estimated again" in honest.attrs["notes"][0]
    flattered = ns.network_gain(panel, graph.subgraph)
    assert flattered["gain"][PAPER] > honest["gain"][PAPER] + 0.1


def test_what_cannot_be_scored_is_said():
    with refused("40 rows"):
        ns.network_gain(sample(0, rows=30), RING)
    wide = nx.cycle_graph(60)
    with pytest.warns(ns.NetspecWarning, match="could not be scored.*singular"):
        assert ns.network_gain(sample(0, graph=wide, rows=50), wide).isna().all(axis=None)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("traffic", [[2.05, 0.30], [1.95, 0.28]]), ("irishwind", [[-0.57, 0.12], [0.02, 0.03]])],
)
def test_real_panels_give_the_figures_of_a_separate_implementation(name, expected):
    panel = quietly(ns.prepare, ns.read_panel(real(f"panels/{name}.csv")))
    graph = quietly(ns.read_network, real(f"panels/{name}_edges.csv"))
    close(ns.network_gain(panel, graph), expected, 0.015)
