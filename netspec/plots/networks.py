"""Pictures of a network."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from netspec._checks import Array, positions
from netspec._graphs import GraphLike, as_graph, nodes_of
from netspec.errors import NetspecError, listing
from netspec.plots._axes import one_axes, size_in_points, time_axis
from netspec.plots._edges import FIRM, draw_edges
from netspec.plots._layout import separate, stress_layout
from netspec.plots._legends import group_handles
from netspec.plots.style import WIDTH, figure_of, group_colours, plain_label
from netspec.stages import stage_table

MOST_LABELS = 100


def network(
    graph: GraphLike,
    groups: pd.Series | None = None,
    path: Sequence[Hashable] = (),
    ax: Axes | None = None,
    *,
    support: pd.DataFrame | None = None,
    layout: GraphLike | None = None,
) -> Axes:
    """Draw a graph with its nodes coloured by group.

    Distances follow the numbers of hops. Up to 100 nodes are named, and a directed graph's edges
    carry arrowheads.

    Parameters
    ----------
    graph : networkx graph or DataFrame
        The network, or its labelled adjacency matrix.
    groups : Series, optional
        Each node's group. It may cover more nodes, which keeps colours alike across figures.
    path : sequence of nodes
        A path to draw in black.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    support : DataFrame, optional
        The `support` of `bootstrap_network`. Edges that are in under 90% of the resamples are then
        dotted.
    layout : networkx graph or DataFrame, optional
        Another graph on the same nodes, whose hops place them. Graphs that are drawn with one
        `layout`, on axes of one size, have their nodes in the same places.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> ax = ns.plots.network(ring, path=nx.shortest_path(ring, 0, 2))
    """
    graph = as_graph(graph)
    ax = one_axes(ax, 2.6 if len(graph) <= 10 else 6.0, 5.5 if len(graph) <= 10 else WIDTH)
    _draw(ax, graph, groups, path, support=support, layout=layout)
    return ax


def network_with_series(
    graph: GraphLike,
    panel: pd.DataFrame,
    groups: pd.Series | None = None,
    label: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph above a few of its series, each titled as its node is marked.

    Parameters
    ----------
    graph : networkx graph or DataFrame
        The network, or its labelled adjacency matrix.
    panel : DataFrame
        The series to draw, as time × node.
    groups : Series, optional
        Each node's group. It may cover more nodes, which keeps colours alike across figures.
    label : str
        What the values are.
    ax : Axes, optional
        Axes whose place the picture takes; by default it fills a new figure.

    Returns
    -------
    Axes
        Those of the graph.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(300, seed=1)
    >>> ax = ns.plots.network_with_series(ring, panel[[0, 3]])
    """
    if ax is None:
        figure = plt.figure(figsize=(WIDTH, 7.6), layout="constrained")
        # Margins near the final ones, since labels are placed before the figure is laid out.
        area = figure.add_gridspec(left=0.09, right=0.99, bottom=0.07, top=0.92)[0]
    else:
        figure, area = figure_of(ax), ax.get_subplotspec() or figure_of(ax).add_gridspec()[0]
        ax.remove()
    grid = area.subgridspec(2, panel.shape[1], height_ratios=(5, 1), hspace=0.08)
    main = figure.add_subplot(grid[0, :])
    smalls = [figure.add_subplot(grid[1, at]) for at in range(panel.shape[1])]
    places, colours = _draw(main, as_graph(graph), groups, (), panel.columns)
    for small, name in zip(smalls, sorted(panel, key=lambda n: places[n][0]), strict=True):
        small.plot(panel.index, panel[name], color=colours[name], lw=0.35)
        small.set_title(plain_label(name, 14), size=8.5, pad=8, bbox=_box(colours[name], True))
        small.tick_params(labelsize=7.5)
        time_axis(small, panel.index, 4)
    smalls[0].set_ylabel(label, fontsize=8.5)
    return main


def node_colours(
    nodes: Sequence[Hashable], groups: pd.Series | None
) -> tuple[dict[Hashable, str], list[Any]]:
    """Return each node's colour, and the legend's entries for the groups."""
    known = dict.fromkeys(nodes, "all") if groups is None else pd.Series(groups).dropna().to_dict()
    if lacking := [node for node in nodes if node not in known]:
        raise NetspecError(f"These nodes have no group: {listing(lacking)}.")
    palette = group_colours(known.values())
    colours = {node: palette[known[node]] for node in nodes}
    return colours, group_handles(palette, [known[node] for node in nodes])


def _box(colour: str, marked: bool) -> dict[str, Any]:
    """Return the look of the box around a node's name."""
    tint = 0.55 if marked else 0.28
    edge = {"ec": "black", "lw": 1.8} if marked else {"ec": colour, "lw": 1.1}
    face = tuple(1 - tint + tint * np.array(to_rgb(colour)))
    return {"boxstyle": "round,pad=0.25", "fc": face, **edge}


def _draw(
    ax: Axes,
    graph: nx.Graph,
    groups: pd.Series | None,
    path: Sequence[Hashable],
    chosen: Sequence[Hashable] = (),
    support: pd.DataFrame | None = None,
    layout: GraphLike | None = None,
) -> tuple[dict[Hashable, Array], dict[Hashable, str]]:
    """Draw a graph with `path` and the `chosen` nodes marked; return nodes' places and colours."""
    guide = graph if layout is None else as_graph(layout)
    if unshared := set(graph) ^ set(guide):
        raise NetspecError(
            "layout must have the same nodes as the graph, and these are in only one of them: "
            f"{listing(sorted(unshared, key=str))}."
        )
    nodes = nodes_of(guide)
    steps, marked = positions(path, nodes), np.unique(positions([*path, *chosen], nodes))
    colours, handles = node_colours(list(guide), groups)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    plain = nx.convert_node_labels_to_integers(guide.to_undirected(as_view=True))
    bridges = np.array(list(nx.bridges(plain)), dtype=int).reshape(-1, 2)
    points = stress_layout(stage_table(plain).to_numpy(), bridges)

    labels, size = [plain_label(node, 14) for node in nodes], 9.0 if len(nodes) <= 30 else 7.5
    em = size / size_in_points(ax)  # as shares of width and height
    named, boxes = np.arange(len(nodes)), np.zeros((len(nodes), 2))
    measure, font = text_to_path.get_text_width_height_descent, FontProperties(size=1)
    for at in named if len(nodes) <= MOST_LABELS else marked:
        boxes[at] = em * (measure(labels[at], font, False)[0] + 1, 1.8)
    room = boxes + em * (0.9, 0.5)
    lanes = np.vstack([bridges, np.column_stack([steps[:-1], steps[1:]])])
    if len(nodes) > MOST_LABELS or room.prod(axis=1).sum() > 0.5:  # dots take the place of names
        named, lanes, points = marked, lanes[:0], 0.04 + 0.92 * points
        x, y = points.T
        ax.scatter(x, y, c=list(colours.values()), s=16, ec="white", lw=0.3, zorder=2)
    if len(named):
        points[named] = separate(points[named], room[named], lanes)

    sent = nx.to_numpy_array(graph, list(guide)) * (1 - np.eye(len(nodes)))
    walk = np.zeros(sent.shape, dtype=bool)
    walk[steps[:-1], steps[1:]] = walk[steps[1:], steps[:-1]] = True
    firm = None if support is None else _shares(support, nodes) >= FIRM
    hiding = boxes if len(named) == len(nodes) else 0 * boxes
    lifted, entries = draw_edges(ax, points, hiding, sent, walk, firm, graph.is_directed())
    for at in named:
        (x, y), box = points[at], _box(colours[nodes[at]], at in marked)
        text = ax.text(x, y, labels[at], size=size, ha="center", va="center", bbox=box)
        text.set(in_layout=False, zorder=5 if at in lifted else 3)
    if handles := handles + entries:
        across = 3 if entries else 4
        ax.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=across)
    return dict(zip(nodes, points, strict=True)), colours


def _shares(support: pd.DataFrame, nodes: pd.Index) -> Array:
    """Return each edge's share of the resamples, as a matrix in the order of `nodes`."""
    table = pd.DataFrame(support)
    where = np.ix_(positions(list(nodes), table.index), positions(list(nodes), table.columns))
    values = table.to_numpy(dtype=float)[where]
    if not np.all((values >= 0) & (values <= 1)):
        raise NetspecError("support holds shares between 0 and 1, as bootstrap_network gives them.")
    return values
