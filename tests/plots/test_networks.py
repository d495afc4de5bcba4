from itertools import combinations

import matplotlib.pyplot as plt
import networkx as nx
import pytest

from netspec import plots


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
