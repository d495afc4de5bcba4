"""Pictures of a network."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import ConnectionPatch

from netspec._checks import Array
from netspec.plots._layout import separate, stress_layout
from netspec.plots.style import (
    GREY,
    WIDTH,
    figure_of,
    group_colours,
    group_handles,
    literal,
    one_axes,
    time_axis,
)
from netspec.stages import stage_table

MOST_LABELS = 100
_MOST_EDGES = 4000


def network(
    graph: nx.Graph,
    groups: pd.Series | None = None,
    path: Sequence[Hashable] = (),
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph with nodes coloured by group, and a `path` through it in black.

    `groups` may cover more nodes than the graph, which keeps colours alike across figures.
    """
    ax = one_axes(ax, 2.6 if len(graph) <= 10 else 6.0, 5.5 if len(graph) <= 10 else WIDTH)
    _draw(ax, graph, groups, path)
    return ax


def network_with_series(
    graph: nx.Graph,
    panel: pd.DataFrame,
    groups: pd.Series | None = None,
    label: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph with the columns of `panel` beneath it, each tied to its node."""
    if ax is None:
        figure = plt.figure(figsize=(WIDTH, 7.6), layout="constrained")
        area = figure.add_gridspec()[0]
    else:
        figure, area = figure_of(ax), ax.get_subplotspec() or figure_of(ax).add_gridspec()[0]
        ax.remove()
    grid = area.subgridspec(2, panel.shape[1], height_ratios=(5, 1))
    main = figure.add_subplot(grid[0, :])
    smalls = [figure.add_subplot(grid[1, at]) for at in range(panel.shape[1])]
    places, colours = _draw(main, graph, groups, (), panel.columns)
    for small, name in zip(smalls, sorted(panel, key=lambda n: places[n][0]), strict=True):
        small.plot(panel.index, panel[name], color=colours[name], lw=0.35)
        small.set_title(literal(name, 12), fontsize=9)
        small.tick_params(labelsize=7.5)
        time_axis(small, panel.index, 4)
        tie = ConnectionPatch(
            tuple(places[name]),
            (0.75, 1),
            main.transData,
            small.transAxes,
            color=colours[name],
            ls="--",
        )
        tie.set(zorder=1.5, clip_on=False, in_layout=False, linewidth=0.9)
        main.add_artist(tie)
    smalls[0].set_ylabel(label, fontsize=8.5)
    return main


def _draw(
    ax: Axes,
    graph: nx.Graph,
    groups: pd.Series | None,
    path: Sequence[Hashable],
    chosen: Sequence[Hashable] = (),
) -> tuple[dict[Hashable, Array], dict[Hashable, str]]:
    nodes, marked = list(graph), {*path, *chosen}
    groups = pd.Series("all", nodes) if groups is None else groups
    palette = group_colours(groups)
    colours = {node: palette[groups[node]] for node in nodes}
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    if handles := group_handles(palette, groups[nodes]):
        names = [str(handle.get_label()) for handle in handles]
        ax.legend(handles, names, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4)

    points = stress_layout(stage_table(graph).to_numpy())
    labels = {node: literal(node, 14) for node in nodes}
    size = 9.0 if len(nodes) <= 30 else 7.5
    page = np.array(ax.bbox.size) * 72 / figure_of(ax).dpi
    boxes = np.array([(0.66 * len(text) + 1.6, 2.1) for text in labels.values()]) * size / page
    labelled = len(nodes) <= MOST_LABELS and boxes.prod(axis=1).sum() < 0.5
    points = separate(points, boxes) if labelled else 0.04 + 0.92 * points
    places = dict(zip(nodes, points, strict=True))

    edges = sorted(graph.edges(data="weight", default=1.0), key=lambda edge: -edge[2])
    if len(edges) > _MOST_EDGES:
        # The spanning tree stays, so that a connected network still looks connected.
        tree = nx.maximum_spanning_tree(graph)
        drawn = edges[:_MOST_EDGES] + [e for e in edges[_MOST_EDGES:] if tree.has_edge(*e[:2])]
        note = f"{len(drawn):,} of {len(edges):,} edges are drawn"
        ax.set_title(note, loc="left", fontsize=8, color=GREY)
        edges = drawn
    if edges:
        strength = np.array([edge[2] for edge in edges]) / edges[0][2]
        segments = [(places[a], places[b]) for a, b, _ in edges]
        alpha = float(np.clip(7 / np.sqrt(len(edges)), 0.12, 0.7))
        lines = LineCollection(segments, color=GREY, lw=0.3 + 1.3 * strength, alpha=alpha, zorder=1)
        ax.add_collection(lines)
    for a, b in pairwise(path):
        ax.plot(*np.transpose([places[a], places[b]]), color="black", lw=2.5, zorder=2)
    if not labelled:
        ax.scatter(
            points[:, 0], points[:, 1], c=list(colours.values()), s=16, ec="white", lw=0.3, zorder=2
        )
    for node in nodes if labelled else marked:
        tint = tuple(0.72 + 0.28 * np.array(to_rgb(colours[node])))
        edge = {"ec": "black", "lw": 1.6} if node in marked else {"ec": colours[node], "lw": 1.1}
        box = {"boxstyle": "round,pad=0.25", "fc": tint, **edge}
        x, y = places[node]
        text = ax.text(x, y, labels[node], size=size, ha="center", va="center", bbox=box, zorder=3)
        text.set_in_layout(False)
    return places, colours
