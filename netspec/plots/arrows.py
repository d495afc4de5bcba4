"""Who sends to whom, as arrows across a circle of nodes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from netspec._checks import Array, whole_number
from netspec.errors import NetspecError
from netspec.plots._axes import one_axes, size_in_points
from netspec.plots._layout import bezier
from netspec.plots._legends import side_legend
from netspec.plots.networks import node_colours
from netspec.plots.style import GREY, WIDTH, plain_label

_MOST_NODES = 72


def arrows(
    pairwise: pd.DataFrame, groups: pd.Series | None = None, most: int = 60, ax: Axes | None = None
) -> Axes:
    """Draw who sends to whom, as arrows across a circle of nodes.

    An arrow's width is the flow, and its colour the sender's group. A node's area is its net
    flow with all others: filled if it sends, and hollow if it receives. Of more than 72 nodes,
    only the ends of the arrows are drawn. The title says what is left out.

    Parameters
    ----------
    pairwise : DataFrame
        The result of `net_pairwise`.
    groups : Series, optional
        Each node's group. It may cover more nodes, which keeps colours alike across figures.
    most : int
        How many of the largest flows to draw.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> shares = ns.gfevd(ns.gnar_model(nx.star_graph(4), [0.3], [[0.4]]))
    >>> ax = ns.plots.arrows(ns.net_pairwise(shares))
    """
    table = pd.DataFrame(pairwise)
    values = table.reindex(columns=table.index).to_numpy(dtype=float)
    if table.empty or table.shape != values.shape or not np.allclose(values, -values.T):
        raise NetspecError("Arrows need net flows, as in plots.arrows(ns.net_pairwise(shares)).")
    nodes, net = table.index, values.sum(axis=0)
    colours, handles = node_colours(list(nodes), groups)
    shades = np.array(list(colours.values()))

    flows = np.argwhere(values > 0)  # receiver, source
    ends = flows[np.argsort(-values[values > 0], kind="stable")[: whole_number(most, "most")]]
    shown = np.arange(len(nodes))
    if len(nodes) > _MOST_NODES and len(ends):
        arrivals = np.sort(np.unique(ends, return_index=True)[1]) // 2
        ends = ends[: arrivals[_MOST_NODES] if len(arrivals) > _MOST_NODES else None]
        shown = np.unique(ends)
    shown = shown[:_MOST_NODES]
    kinds = np.zeros(len(nodes)) if groups is None else pd.factorize(nodes.map(groups))[0]
    shown = shown[np.lexsort((-net[shown], kinds[shown]))]
    angles = np.zeros(len(nodes))
    angles[shown] = np.pi / 2 - 2 * np.pi * (np.arange(len(shown)) + 0.5) / len(shown)
    points = np.column_stack([np.cos(angles), np.sin(angles)])

    few = len(shown) <= 12
    ax = one_axes(ax, 4.4 if few else 6.6, 7.5 if few else WIDTH)
    names, size = [plain_label(node, 14) for node in nodes[shown]], 9 if len(shown) <= 30 else 7.5
    half = min(size_in_points(ax)) / 2  # lengths from here on are in points
    largest = min(18.0, 4.2 * half / len(shown))
    radius = max(half - largest / 2 - 0.62 * size * max(map(len, names)), half / 2)
    ax.set(xlim=(-half, half), ylim=(-half, half), aspect="equal")
    ax.set_axis_off()

    top = max(np.abs(net[shown]).max(), 1e-300)
    across = np.maximum(largest * np.sqrt(np.abs(net) / top), 2)
    faces = np.where(net > 0, shades, "white")[shown]
    x, y = radius * points[shown].T
    ax.scatter(x, y, s=across[shown] ** 2, c=faces, ec=shades[shown], zorder=3)
    for name, (x, y) in zip(names, (radius + largest / 2 + 3) * points[shown], strict=True):
        turn = 0 if few else np.degrees(np.arctan2(y * np.sign(x), abs(x)))
        side = "center" if few and abs(x) < 1 else "left" if x > 0 else "right"
        level = "top" if side == "center" else "center"
        ax.text(x, y, name, size=size, ha=side, va=level, rotation=turn, rotation_mode="anchor")

    amounts = values[ends[:, 0], ends[:, 1]]
    if len(ends):
        widest, back = 4.0 if few else 2.6, ends[::-1]  # the largest lie on top
        widths = widest * amounts[::-1] / amounts[0]
        tips, starts = radius * points[back.T]
        bow = 0 if few else 0.28 + 0.1 * np.linalg.norm(tips - starts, axis=1)[:, None] / radius
        _draw_arrows(ax, starts, tips, bow, across[back[:, 0]] / 2, widths, shades[back[:, 1]])
        handles.append(Patch(color="none", label="Net flow (% points)"))
        for step in _round_below(amounts[0]) * np.array([1, 0.5]):
            width = widest * step / amounts[0]
            handles.append(Line2D([], [], color=GREY, lw=width, label=f"{step:g}"))
        handles.append(Patch(color="none", label="Node's net (% points)"))
        step = _round_below(top) if top > 1e-9 * amounts[0] else 0
        for verb, face in (("sends", GREY), ("receives", "white")):
            dot = Line2D([], [], ls="", marker="o", mec=GREY, mfc=face, label=f"{verb} {step:g}")
            dot.set_markersize(largest * np.sqrt(step / top))
            handles.append(dot)
    if handles:
        side_legend(ax, handles, labelspacing=1.1)
    if len(ends) < len(flows):
        share = amounts.sum() / values[values > 0].sum()
        among = f",\namong {len(shown)} of {len(nodes)} nodes" if len(shown) < len(nodes) else ""
        ax.set_title(
            f"The largest {len(ends)} of {len(flows):,} flows ({share:.1%} of their sum){among}"
        )
    elif not len(flows):
        ax.set_title("No node sends more to another than it gets back")
    return ax


def _draw_arrows(
    ax: Axes, starts: Array, ends: Array, bow: Any, gaps: Array, widths: Array, colours: Array
) -> None:
    """Draw arrows that `bow` towards the centre, and stop `gaps` short of their `ends`."""
    first, second = (1 - bow) * (2 * starts + ends) / 3, (1 - bow) * (starts + 2 * ends) / 3
    heading = (ends - second) / np.linalg.norm(ends - second, axis=1, keepdims=True)
    tips, head = ends - (gaps[:, None] + 2) * heading, 6 + 1.5 * widths[:, None]
    necks, wing = tips - head * heading, 0.36 * head * heading[:, ::-1] * [1, -1]
    curves = bezier(starts, first, second, necks)
    ax.add_collection(LineCollection(list(curves), colors=colours, lw=widths, alpha=0.55))
    heads = np.stack([tips, necks + wing, necks - wing], axis=1)
    ax.add_collection(PolyCollection(list(heads), fc=colours, ec="white", lw=0.3, zorder=2.5))


def _round_below(value: float) -> float:
    """Return the largest of 1, 2 or 5 times a power of ten that does not exceed `value`."""
    steps = 10 ** np.floor(np.log10(value)) * np.array([0.5, 1, 2, 5])
    return float(steps[steps <= value].max())
