from itertools import combinations, pairwise

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection
from matplotlib.path import Path
from support import close, refused

from netspec import plots
from netspec.plots._layout import route


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    "graph", [nx.complete_graph(40), nx.star_graph(60), nx.empty_graph(25), nx.barbell_graph(25, 4)]
)
def test_node_labels_never_overlap(graph):
    ax = plots.network(nx.relabel_nodes(graph, "bank{}".format))
    ax.figure.canvas.draw()
    boxes = [text.get_bbox_patch().get_window_extent() for text in ax.texts]
    assert len(boxes) == len(graph)
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def drawn_edges(ax):
    """Return each edge's collection and its line on the page, by the labels at its ends."""
    ax.figure.canvas.draw()
    names = {tuple(np.round(text.get_position(), 9)): text.get_text() for text in ax.texts}
    return {
        frozenset(names[tuple(end)] for end in line[[0, -1]].round(9)): (
            lines,
            Path(ax.transData.transform(line)),
        )
        for lines in ax.collections
        if isinstance(lines, LineCollection)
        for line in lines.get_segments()
    }


@pytest.mark.parametrize(("core", "seed"), [(30, 1), (45, 2), (70, 3)])
def test_the_only_link_between_two_parts_never_passes_behind_a_label(core, seed):
    graph = nx.gnp_random_graph(core, 0.3, seed)
    graph.add_edges_from((0, node) for node in range(1, core))  # so it lies amid the crowd
    graph.add_edges_from((0, node) for node in range(100, 105))
    graph = nx.relabel_nodes(graph, "bank{}".format)
    ax = plots.network(graph)
    edges = drawn_edges(ax)
    assert set(edges) == set(map(frozenset, graph.edges))
    for bridge in nx.bridges(graph):
        lines, line = edges[frozenset(bridge)]
        for text in (text for text in ax.texts if text.get_text() not in bridge):
            box = text.get_bbox_patch().get_window_extent()
            assert lines.zorder > text.zorder or not line.intersects_bbox(box, filled=False)


@pytest.mark.parametrize("seed", range(3))
def test_labels_make_way_for_a_path_through_a_crowd_and_for_its_bridges(seed):
    graph = nx.gnp_random_graph(40, 0.4, seed)
    graph.add_edges_from([(0, 1), (0, 100), (1, 101), (101, 102)])
    graph, path = nx.relabel_nodes(graph, "bank{}".format), [f"bank{n}" for n in (100, 0, 1, 101)]
    ax = plots.network(graph, path=path)
    edges = drawn_edges(ax)
    for step in pairwise(path):
        straight = Path(edges[frozenset(step)][1].vertices[[0, -1]])
        for text in (text for text in ax.texts if text.get_text() not in step):
            box = text.get_bbox_patch().get_window_extent().padded(2)
            assert not straight.intersects_bbox(box, filled=False)


def test_series_are_tied_to_their_nodes_by_their_look_and_by_no_line(panel, graph):
    ax = plots.network_with_series(graph, panel[["n03", "n08"]])
    assert len(drawn_edges(ax)) == len(graph.edges)
    assert not [*ax.lines, *ax.patches, *ax.artists]
    boxed = [text for text in ax.texts if text.get_bbox_patch().get_edgecolor() == (0, 0, 0, 1)]
    titles = [small.get_title() or small.get_title("left") for small in ax.figure.axes[1:]]
    assert titles == [text.get_text() for text in sorted(boxed, key=plt.Text.get_position)]


def test_firm_edges_are_solid_and_the_legend_counts_them():
    support = pd.DataFrame(0.89, list("zcba"), list("abcz"))
    support.loc["a", "b"] = support.loc["b", "a"] = 0.9
    ax = plots.network(nx.cycle_graph("abc"), support=support)
    solid = [e for e, (lines, _) in drawn_edges(ax).items() if lines.get_linestyle()[0][1] is None]
    assert solid == [{"a", "b"}]
    assert [text.get_text()[-3:] for text in ax.get_legend().texts] == ["(1)", "(2)"]
    assert not ax.get_legend().get_window_extent().overlaps(ax.bbox)
    with refused("no node 'd'"):
        plots.network(nx.cycle_graph("abd"), support=support)
    with refused("between 0 and 1"):
        plots.network(nx.cycle_graph("abc"), support=100 * support)
    with refused("weights must be positive"):
        plots.network(nx.Graph([("a", "b", {"weight": 0})]))
    with refused("no group: c"):
        plots.network(nx.cycle_graph("abc"), pd.Series({"a": "x", "b": "y"}))


@pytest.mark.parametrize("form", [nx.DiGraph, nx.to_pandas_adjacency])
def test_arrowheads_point_along_directed_edges(form):
    ax = plots.network(form(nx.DiGraph(["ab", "ba", "cb", "cd", "dd"])))
    where = {text.get_text(): np.array(text.get_position()) for text in ax.texts}
    heads = ax.collections[-1]
    assert len(heads.U) == 4
    for a, b in ["ab", "ba", "cb", "cd"]:
        way = where[b] - where[a]
        nearest = np.linalg.norm(heads.get_offsets() - where[a] - 0.7 * way, axis=1).argmin()
        close([heads.U[nearest], heads.V[nearest]], way / np.linalg.norm(way))


def test_a_large_graph_says_how_many_edges_it_leaves_out_and_names_only_its_path():
    ax = plots.network(nx.complete_graph(110), path=[3, 107])
    assert [text.get_text()[-26:] for text in ax.texts] == [
        "0 of 5,995 edges are drawn",
        "3",
        "107",
    ]


@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.path_graph(2), nx.grid_2d_graph(2, 2)])
def test_tiny_graphs_and_tuple_labels_are_drawn(graph):
    assert len(drawn_edges(plots.network(graph))) == len(graph.edges)


def test_a_lone_edge_bends_around_a_box_in_its_way():
    points, sizes = np.array([[0.1, 0.5], [0.9, 0.5], [0.5, 0.5]]), np.full((3, 2), 0.1)
    (curve,), (clear,) = route(points, sizes, np.array([[0, 1]]))
    assert clear
    assert np.abs(curve - 0.5).max(axis=1).min() > 0.049


def test_two_graphs_on_one_layout_share_their_places_and_keep_their_own_edges():
    ring = nx.cycle_graph("abcdefg")
    star = nx.star_graph("gfedcba")
    left, right = plt.subplots(1, 2)[1]
    plots.network(ring, ax=left)
    plots.network(star, ax=right, layout=ring)
    first, second = ({t.get_text(): t.get_position() for t in ax.texts} for ax in (left, right))
    close([first[node] for node in ring], [second[node] for node in ring], 1e-9)
    assert set(drawn_edges(right)) == set(map(frozenset, star.edges))
    with refused("same nodes", "h"):
        plots.network(ring, layout=nx.cycle_graph("abcdefgh"))
