"""Pictures of tables: node × node maps, the threshold curve and Corbit plots."""

from __future__ import annotations

import textwrap
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import BoundaryNorm, Normalize, PowerNorm, SymLogNorm
from matplotlib.ticker import FuncFormatter

from netspec._graphs import GraphLike
from netspec.errors import NetspecError, listing
from netspec.plots._axes import grid_axes, one_axes, size_in_points
from netspec.plots._legends import group_handles, side_legend
from netspec.plots.style import BLUE, GREY, RED, figure_of, group_colours, plain_label
from netspec.stages import stage_table


def _groups_of(nodes: pd.Index, groups: pd.Series) -> pd.Series:
    """Return the groups of these nodes, or name those that have none."""
    if lacking := [node for node in nodes if node not in groups.index]:
        raise NetspecError(f"These nodes have no group: {listing(lacking)}.")
    return groups[nodes]


def _node_map(
    table: pd.DataFrame, groups: pd.Series | None, ax: Axes | None, **colouring: Any
) -> tuple[Axes, Any]:
    """Draw a square table with the nodes of each group together."""
    size = len(table)
    ax = one_axes(ax, 3.4 if size <= 10 else 7.0, 4.6 if size <= 10 else 8.2)
    if groups is not None:
        groups = _groups_of(table.index, groups).sort_values(kind="stable")
        table = table.loc[groups.index, groups.index]
    image = ax.imshow(np.ma.masked_invalid(table), interpolation="nearest", **colouring)
    if groups is not None and groups.nunique(dropna=False) > 1:
        _mark_blocks(ax, groups)
    labels = [plain_label(name, 14) for name in table.index] if size <= 64 else []
    ticks = range(len(labels))
    ax.set_xticks(ticks, labels, rotation=90 if max(map(len, labels), default=0) > 2 else 0)
    ax.set_yticks(ticks, labels)
    ax.tick_params(labelsize=6.5 if size > 30 else 8.5, length=0, bottom=False, left=False)
    ax.spines[:].set_visible(False)
    return ax, image


def _mark_blocks(ax: Axes, groups: pd.Series) -> None:
    """Part the blocks of sorted groups, and name them above and to the right where a name fits."""
    starts = np.flatnonzero(~groups.duplicated())
    for start in starts[1:]:
        ax.axhline(start - 0.5, color="white", lw=1.2)
        ax.axvline(start - 0.5, color="white", lw=1.2)
    lengths = np.diff([*starts, len(groups)])
    roomy = lengths > len(groups) / 45
    centres = (starts + lengths / 2 - 0.5)[roomy]
    labels = [plain_label(name, 14) for name in groups.iloc[starts[roomy]]]
    cell = 0.9 * min(size_in_points(ax)) / len(groups)
    crowded = np.any(cell * np.diff(centres) < 5.5 * max(map(len, labels), default=0))
    above: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "bottom"}
    for centre, label in zip(centres, labels, strict=True):
        ax.text(centre, 1.008, label, size=9, rotation=90 if crowded else 0, **above)
        ax.text(1.008, centre, label, size=9, va="center", transform=ax.get_yaxis_transform())


def _colour_bar(ax: Axes, image: Any, label: str, **look: Any) -> Colorbar:
    """Add a colour bar, with its label broken into lines that are no longer than the bar."""
    length = 0.7 * size_in_points(ax)[1]
    letters = max(16, int(length / (0.55 * mpl.rcParams["font.size"])))
    if "$" not in label and "\n" not in label:  # a formula, or the user's own lines, stay whole
        label = textwrap.fill(label, letters, break_long_words=False)
    return figure_of(ax).colorbar(image, ax=ax, label=label, shrink=0.7, **look)


def matrix(
    table: pd.DataFrame, label: str, groups: pd.Series | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a node × node table of values from zero up, on a square-root colour scale.

    Parameters
    ----------
    table : DataFrame
        Such as the shares of `gfevd`. Up to 64 nodes are named.
    label : str
        What the values are.
    groups : Series, optional
        Each node's group. Groups are drawn together, as named blocks.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> shares = ns.gfevd(ns.gnar_model(nx.star_graph(4), [0.3], [[0.4]]))
    >>> ax = ns.plots.matrix(100 * shares, "Share (%)")
    """
    ax, image = _node_map(table, groups, ax, norm=PowerNorm(0.5, vmin=0))
    ax.set(xlabel=plain_label(table.columns.name or ""), ylabel=plain_label(table.index.name or ""))
    top = np.nanmax(table)  # on this scale, ticks that double lie about evenly
    rounded = np.outer(10.0 ** (np.floor(np.log10(top or 1)) + np.arange(-2, 1)), (1, 2, 5)).ravel()
    ticks = [0, *rounded[(rounded <= top) & (rounded > top / 60)]]
    _colour_bar(ax, image, label, ticks=ticks, format="{x:g}")
    return ax


def stage_map(graph: GraphLike, groups: pd.Series | None = None, ax: Axes | None = None) -> Axes:
    """Draw the number of hops between every two nodes. White is the node itself, or no path.

    Parameters
    ----------
    graph : networkx graph or DataFrame
        The network, or its labelled adjacency matrix.
    groups : Series, optional
        Each node's group. Groups are drawn together, as named blocks.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = ns.plots.stage_map(nx.path_graph(6))
    """
    stages = stage_table(graph)
    stages = stages.where(np.isfinite(stages) & (stages > 0))
    deepest = int(stages.fillna(1).max(axis=None))
    colours = mpl.colormaps["viridis"].resampled(max(2, deepest))
    norm = BoundaryNorm(np.arange(0.5, max(2, deepest) + 1), colours.N)
    ax, image = _node_map(stages, groups, ax, cmap=colours, norm=norm)
    ticks = range(1, deepest + 1, 1 + deepest // 15)
    _colour_bar(ax, image, "Stage r (hops)", ticks=ticks)
    return ax


def connectivity(curve: pd.DataFrame, threshold: float, ax: Any = None) -> np.ndarray:
    """Draw the edges and the separate parts of the network against the threshold.

    Parameters
    ----------
    curve : DataFrame
        The result of `connectivity_curve`.
    threshold : float
        The chosen threshold, drawn as a dashed line.
    ax : array of Axes, optional
        Two axes to draw on; by default those of a new figure.

    Returns
    -------
    ndarray of Axes
        The panels of the edges and of the parts.

    Examples
    --------
    >>> shares = ns.gfevd(ns.gnar_model(nx.star_graph(4), [0.3], [[0.4]]))
    >>> threshold = ns.spillover_network(shares).graph["threshold"]
    >>> axes = ns.plots.connectivity(ns.connectivity_curve(shares), threshold)
    """
    axes = grid_axes(ax, 1, 2, 3.0, sharex=True)
    broken = curve.index[curve["components"] > 1]
    end = min(1.0, 3 * max(threshold, broken[0] if len(broken) else curve.index[-1]))
    shown = curve.iloc[: curve.index.searchsorted(end) + 1]
    for axis, column, name in zip(axes, curve, ("Edges", "Separate parts"), strict=True):
        axis.step(shown.index, shown[column], where="pre", color=BLUE)
        axis.axvline(threshold, color=RED, ls="--")
        axis.set(xlabel="Threshold τ (share)", ylabel=name, xlim=(0, end), ylim=0)
        axis.locator_params(axis="y", integer=True)
        axis.locator_params(axis="x", nbins=6)
        axis.grid(axis="y")
    axes[0].set_title(f"Dashed: τ = {threshold:.4f}")
    return axes


def corbit(table: pd.DataFrame, label: str = "NACF", ax: Axes | None = None) -> Axes:
    """Draw a lag × stage table as a Corbit plot: lags run clockwise and stages outward.

    A cross marks each value that is no larger than the noise that `nacf` or `pnacf` reports.

    Parameters
    ----------
    table : DataFrame
        The result of `nacf` or `pnacf`.
    label : str
        What the values are.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(300, seed=1)
    >>> ax = ns.plots.corbit(ns.nacf(panel, ring))
    """
    ax = one_axes(ax, 5.0, 6.2)
    lags, stages = table.shape
    angle, ring = np.meshgrid(2 * np.pi * np.arange(lags) / (lags + 1), np.arange(stages) + 3.0)
    values, top = table.to_numpy().T, float(table.abs().max(axis=None))
    # A partial autocorrelation falls a hundredfold, which a linear scale would hide.
    steep = np.median(np.abs(values)) < top / 10
    norm = SymLogNorm(top / 50, vmin=-top, vmax=top) if steep else Normalize(-top, top)
    turn = np.linspace(0, 2 * np.pi, 120)
    gap = -2 * np.pi / (lags + 1)
    for radius, stage in zip(ring[:, 0], table.columns, strict=True):
        ax.plot(radius * np.sin(turn), radius * np.cos(turn), color="#dddddd", lw=0.7, zorder=0)
        x, y = radius * np.sin(gap), radius * np.cos(gap)
        box = {"fc": "white", "ec": "none", "pad": 0.5}
        ax.text(x, y, f"r={stage}", ha="center", va="center", size=7.5, color=GREY, bbox=box)
    outer = ring.max() + 1
    for theta, lag in zip(angle[0], table.index, strict=True):
        ax.text(outer * np.sin(theta), outer * np.cos(theta), str(lag), ha="center", va="center")
    x, y = ring * np.sin(angle), ring * np.cos(angle)
    sizes = 14 + 150 * np.sqrt(np.abs(values) / top)
    dots = ax.scatter(x, y, sizes, values, cmap="RdBu_r", norm=norm, ec=GREY, lw=0.4)
    key = f"{label}\nlag clockwise\nstage outward"
    if len(noise := table.attrs.get("noise", ())) == stages:
        small = np.abs(values) <= np.array(noise)[:, None]
        ax.plot(x[small], y[small], "x", color="black", ms=4, mew=0.7)
        key += "\n× within noise"
    ax.text(0, 0, key, ha="center", va="center", size=8)
    ax.set(aspect="equal", xlim=(-outer - 0.6, outer + 0.6), ylim=(-outer - 0.6, outer + 0.6))
    ax.set_axis_off()
    ticks = top * np.array([-1, -0.1, 0, 0.1, 1]) if steep else None
    numbers = FuncFormatter(lambda value, _: f"{value:.2g}".replace("-", "−"))
    _colour_bar(ax, dots, label, ticks=ticks, format=numbers).minorticks_off()
    return ax


def annotated(
    table: pd.DataFrame, label: str, form: str = "{:.0f}", ax: Axes | None = None
) -> Axes:
    """Draw a small table as coloured cells that show their values.

    Parameters
    ----------
    table : DataFrame
        The numbers. Missing ones stay blank.
    label : str
        The title.
    form : str
        How to write a value, for `str.format`.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> table = pd.DataFrame([[0.0, 0.2], [0.1, 0.5]], ["1 lag", "2 lags"], ["r = 1", "r = 2"])
    >>> ax = ns.plots.annotated(table, "BIC above the lowest", "{:.1f}")
    """
    ax = one_axes(ax, 1.3 + 0.42 * len(table), 3.0 + 0.95 * table.shape[1])
    image = ax.imshow(np.ma.masked_invalid(table), aspect="auto")
    for row, column in np.argwhere(table.notna().to_numpy()):
        value = table.iloc[row, column]
        colour = "black" if np.asarray(image.norm(value)) > 0.6 else "white"
        text = form.format(value).replace("-", "−")
        ax.text(column, row, text, ha="center", va="center", color=colour)
    ax.set_xticks(range(table.shape[1]), map(plain_label, table.columns), fontsize=8.5)
    ax.set_yticks(range(len(table)), map(plain_label, table.index), fontsize=8.5)
    ax.set(xlabel=plain_label(table.columns.name or ""), ylabel=plain_label(table.index.name or ""))
    ax.set_title(label)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax


def ranking(values: pd.Series, label: str, groups: pd.Series, ax: Axes | None = None) -> Axes:
    """Draw one value for each node as sorted bars, coloured by group.

    Of more than 60, the highest and lowest 27 are named, and the rest squeezed between in grey.

    Parameters
    ----------
    values : Series
        A value for each node.
    label : str
        What the values are.
    groups : Series
        Each node's group.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> net = pd.Series({"JPM": 12.0, "BNP": -3.0, "BAC": 5.0})
    >>> regions = pd.Series({"JPM": "Americas", "BNP": "Europe", "BAC": "Americas"})
    >>> ax = ns.plots.ranking(net, "Net spillover (% points)", regions)
    """
    ax, palette = one_axes(ax, 3.4), group_colours(groups)
    shown = values.sort_values(ascending=False)
    places = np.arange(len(shown))
    if len(shown) > 60:
        middle, shown = shown.iloc[27:-27], pd.concat([shown.iloc[:27], shown.iloc[-27:]])
        places = np.r_[0:27, 33:60]
        ax.stairs(middle, np.linspace(26.6, 32.4, len(middle) + 1), fill=True, color="#d4d4d4")
        note = f"{len(middle):,}\nmore"
        ax.text(29.5, -0.03, note, ha="center", va="top", transform=ax.get_xaxis_transform())
    ax.bar(places, shown, color=[palette[group] for group in _groups_of(shown.index, groups)])
    names = [plain_label(name, 14) for name in shown.index]
    ax.set_xticks(places, names, rotation=90, fontsize=7 if len(shown) > 30 else 8.5)
    ax.set(ylabel=label, xlim=(-0.8, places[-1] + 0.8))
    ax.grid(axis="y")
    if handles := group_handles(palette, groups[shown.index]):
        side_legend(ax, handles)
    return ax
