"""Draw a graph's edges so that each can be followed to its true ends.

An edge that passes behind a label seems to end there, unless it is lost in a bundle anyway. Its
effective resistance tells which: 1 for the only link between two parts, and near 0 in a bundle.
Lone edges are darker and bend around labels; where no way is clear, they pass in front.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.lines import Line2D
from scipy.sparse.csgraph import minimum_spanning_tree

from netspec._checks import Array
from netspec.plots._layout import bezier, covering, route
from netspec.plots.style import GREY

FIRM = 0.9  # the share of resamples from which an edge is drawn solid
_MOST_EDGES = 4000
_MOST_ROUTED = 150

# Resistances.
_LONE = 0.3  # above this, an edge bends
_VITAL = 0.49  # above this, it may pass in front
_ON_PATH = 2  # more than any edge has, so that the path is routed first
_LEAK = 1e-6  # a conductance from each node to the ground, which makes the Laplacian regular

# Widths, in points.
_THINNEST = 0.3
_WIDTH_BY_WEIGHT = 1.3  # what the heaviest edge has beyond that
_LONE_WIDTH = 1.2  # the least for the only link between two parts
_PATH_WIDTH = 2.5

# Opacities.
_OPACITY_OF_ONE = 7  # it falls with the root of the number of edges
_FAINTEST = 0.12
_DARKEST = 0.7

# Where firm edges are told from the others, all are drawn more strongly.
_EXTRA_WIDTH = 0.3
_OPACITY_GAIN = 1.4
_NEAR_BLACK = 0.13  # the red, green and blue of a firm edge

# Layers. The labels lie between these two.
_BEHIND = 1
_IN_FRONT = 4


def draw_edges(
    ax: Axes,
    points: Array,
    boxes: Array,
    sent: Array,
    path: Array,
    firm: Array | None,
    directed: bool,
) -> tuple[Array, list[Line2D]]:
    """Draw the edges; return the ends of those in front, and legend entries.

    `boxes` are the sizes of the labels at the `points`. `sent` holds source × receiver weights,
    and the masks `path` and `firm` mark the edges that are drawn in black, and solid.
    """
    weights = np.maximum(sent, sent.T)
    ends = np.argwhere(np.triu((weights > 0) | path, 1))
    if not len(ends):
        return ends, []
    entries = [] if firm is None else _legend_entries(firm[*ends.T])
    if len(ends) > _MOST_EDGES:
        kept = _worth_drawing(ends, weights, path)
        note = f"{kept.sum():,} of {len(ends):,} edges are drawn"
        ax.text(0, 0, note, size=8, color=GREY, va="top")
        ends = ends[kept]

    # From here on each array has an entry for each edge, the loneliest first.
    resistances = np.where(path, _ON_PATH, _effective_resistances(weights > 0))
    ends = ends[np.argsort(-resistances[*ends.T], kind="stable")]
    resistance = resistances[*ends.T]
    on_path = path[*ends.T]
    dotted = None if firm is None else ~firm[*ends.T] & ~on_path

    lone = np.count_nonzero(resistance > _LONE)
    routed = min(int(lone), _MOST_ROUTED) if boxes.any() else 0
    bent, clear = route(points, boxes, ends[:routed])
    straight = points[ends[routed:]]
    front = np.zeros(len(ends), dtype=bool)
    front[:routed] = ~clear & (resistance[:routed] > _VITAL)

    colours, widths = _colours_and_widths(weights[*ends.T], resistance, on_path, dotted)
    _draw_lines(ax, [*bent, *straight], colours, widths, front, dotted)
    if directed:
        first, last = straight.transpose(1, 0, 2)
        lines = np.concatenate([bent, bezier(first, first, last, last, count=bent.shape[1])])
        forwards = lines[sent[*ends.T] > 0]
        backwards = lines[sent.T[*ends.T] > 0, ::-1]
        arrows = np.concatenate([forwards, backwards])
        _draw_heads(ax, arrows, covering(points, boxes, arrows) < 0)
    return ends[front], entries


def _legend_entries(is_firm: Array) -> list[Line2D]:
    """Return the entries that count the solid and the dotted edges."""
    solid = f"In at least {FIRM:.0%} of resamples ({is_firm.sum()})"
    dotted = f"In fewer ({(~is_firm).sum()})"
    return [
        Line2D([], [], color="#222222", lw=1.1, label=solid),
        Line2D([], [], color=GREY, lw=0.7, ls=":", label=dotted),
    ]


def _worth_drawing(ends: Array, weights: Array, path: Array) -> Array:
    """Mark the heaviest edges and the path, and a spanning tree, so that nothing looks cut off."""
    tree = minimum_spanning_tree(-weights).toarray() != 0
    kept = (tree | tree.T | path)[*ends.T]
    heaviest_first = np.argsort(-weights[*ends.T], kind="stable")
    kept[heaviest_first[:_MOST_EDGES]] = True
    return kept


def _effective_resistances(linked: Array) -> Array:
    """Return the resistance between every two nodes, if each edge is a resistor of one ohm."""
    laplacian = np.diag(linked.sum(axis=1) + _LEAK) - linked
    inverse = np.linalg.inv(laplacian)
    own = np.diag(inverse)
    return own[:, None] + own - 2 * inverse


def _colours_and_widths(
    weight: Array, resistance: Array, on_path: Array, dotted: Array | None
) -> tuple[Array, Array]:
    """Return each edge's RGBA colour and width."""
    by_weight = _THINNEST + _WIDTH_BY_WEIGHT * weight / weight.max(initial=1e-300)
    widths = np.maximum(by_weight, _LONE_WIDTH * resistance)
    in_a_bundle = _OPACITY_OF_ONE / np.sqrt(len(weight))
    opacity = np.maximum(in_a_bundle, resistance).clip(_FAINTEST, _DARKEST)
    rgb = np.tile(to_rgb(GREY), (len(weight), 1))
    if dotted is not None:
        rgb[~dotted] = _NEAR_BLACK
        widths += _EXTRA_WIDTH
        opacity = (_OPACITY_GAIN * opacity).clip(max=1)
    colours = np.column_stack([rgb, opacity])
    colours[on_path] = to_rgba("black")
    widths[on_path] = _PATH_WIDTH
    return colours, widths


def _draw_lines(
    ax: Axes, curves: list[Array], colours: Array, widths: Array, front: Array, dotted: Array | None
) -> None:
    """Draw the curves behind or in front of the labels: solid over dotted, and the first on top."""
    dotted = np.zeros_like(front) if dotted is None else dotted
    for style, styled in ((":", dotted), ("-", ~dotted)):
        for layer, placed in ((_BEHIND, ~front), (_IN_FRONT, front)):
            part = np.flatnonzero(styled & placed)[::-1]
            if len(part):
                look = {"colors": colours[part], "lw": widths[part], "ls": style}
                ax.add_collection(LineCollection([curves[at] for at in part], zorder=layer, **look))


def _draw_heads(ax: Axes, lines: Array, visible: Array) -> None:
    """Put an arrowhead on each line, 70% of the way along its `visible` points."""
    seen = visible.cumsum(axis=1)
    rows = np.arange(len(lines))
    at = (seen >= 0.7 * seen[:, -1:]).argmax(axis=1).clip(1)
    heading = lines[rows, at] - lines[rows, at - 1]
    heading /= np.linalg.norm(heading, axis=1, keepdims=True)
    size: dict[str, Any] = {"width": 0.01, "units": "inches", "scale": 10, "scale_units": "inches"}
    head = {"headwidth": 7, "headlength": 10, "headaxislength": 9, "pivot": "mid", "angles": "xy"}
    ax.quiver(*lines[rows, at].T, *heading.T, color=GREY, zorder=1.5, **size | head)
