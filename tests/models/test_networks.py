"""What may stand for a network: directed graphs, matrices, and graphs without labels."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, refused

import netspec as ns

CHAIN = nx.DiGraph([("a", "b", {"weight": 3.0}), ("b", "c"), ("d", "b")])
MODEL = ns.gnar_model(CHAIN, [0.23], [[0.4, 0.17]])


def test_an_arrow_puts_the_sources_past_into_the_receivers_equation():
    second = 0.17 * np.array([1 / (1 / 3 + 1), 1 / 2]) / (3 / 4 + 1 / 2)
    expected = [[0, 0, 0, 0], [0.3, 0, 0, 0.1], [second[0], 0.4, 0, second[1]], [0, 0, 0, 0]]
    close(MODEL.coefs[0], expected + 0.23 * np.eye(4))
    assert ns.stage_table(CHAIN).loc["c", "a"] == 2
    assert ns.stage_table(CHAIN).loc["a", "c"] == np.inf


def test_the_right_direction_finds_the_effect_and_the_wrong_one_does_not():
    data = MODEL.simulate(20_000, 0)
    close(ns.fit_gnar(data, CHAIN, [2]).params, [0.23, 0.4, 0.17], 0.02)
    assert abs(ns.fit_gnar(data, CHAIN.reverse(), [1]).params["beta1.1"]) < 0.05
    assert ns.fit_gnar(data, CHAIN, "bic").stages == (2,)
    assert ns.nacf(data, CHAIN, 1, 1).iloc[0, 0] > 1.3 * ns.nacf(data, CHAIN.reverse()).iloc[0, 0]


def test_what_needs_an_undirected_graph_takes_the_skeleton_and_says_so():
    spectrum, skeleton = MODEL.spectrum([0.11]), CHAIN.to_undirected()
    for use in (
        lambda graph: spectrum.constrain(graph).density,
        lambda graph: spectrum.by_stage(graph)["coherence"],
        lambda graph: ns.wavelet_process(graph).covariances,
    ):
        with pytest.warns(ns.NetspecWarning, match="skeleton"):
            close(use(CHAIN), use(skeleton))


@pytest.mark.parametrize("graph", [CHAIN, CHAIN.to_undirected()])
def test_a_matrix_does_what_its_graph_does(graph):
    data, table = MODEL.simulate(300, 0), nx.to_pandas_adjacency(graph)
    for matrix in (table.iloc[::-1], table.to_numpy(), table.T.rename_axis("receiver")):
        close(ns.fit_gnar(data, matrix, [2]).params, ns.fit_gnar(data, graph, [2]).params)
        close(ns.fit_nar(data, matrix).params, ns.fit_nar(data, graph).params)
        close(ns.pnacf(data, matrix, 2, 2), ns.pnacf(data, graph, 2, 2))
        spectrum = MODEL.spectrum([0.11])
        close(*(quietly(spectrum.constrain, g).density for g in (matrix, graph)))
    close(*(ns.gnar_model(g, [0.1], [[0.3]]).coefs for g in (table.to_numpy(), graph)))
    pd.testing.assert_frame_equal(ns.stage_table(table), ns.stage_table(graph))


@pytest.mark.parametrize("form", ["V{}", "n{}"])
def test_a_graph_without_labels_is_matched_by_position_with_a_warning(panel, graph, form):
    numbers = {name: form.format(k) for k, name in enumerate(panel, form == "V{}")}
    with pytest.warns(ns.NetspecWarning, match="by position: (V1|n0) is n01"):
        fit = ns.fit_gnar(panel, nx.relabel_nodes(graph, numbers))
    close(fit.params, ns.fit_gnar(panel, graph).params)
    with refused("labels of the panel and the network differ"):
        ns.fit_gnar(panel.iloc[:, :9], nx.relabel_nodes(graph, numbers))


def test_what_is_no_network_is_refused(panel, graph):
    table = nx.to_pandas_adjacency(graph)
    for network, words in [
        (nx.MultiGraph(graph), "at most one edge"),
        ("edges.csv", "not a str"),
        (np.ones((3, 3)), "3 rows for 10 series"),
        (table.rename(columns=str.upper), "same labels"),
        (-table, "weights must be positive"),
        (table.replace(0, np.nan), "weight nan"),
    ]:
        with refused(words):
            ns.fit_gnar(panel, network)
