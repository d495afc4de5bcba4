"""Pictures of bars, of series in time, and of the stationarity test."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from netspec.plots._axes import grid_axes, one_axes, time_axis
from netspec.plots._legends import side_legend
from netspec.plots.style import BLUE, DASHES, GREY, RED, model_colours, plain_label
from netspec.series.stationarity import StationarityTest


def bar(path: Any, ax: Axes | None = None) -> Axes:
    """Draw one day's price path beside the four prices that its bar keeps.

    Parameters
    ----------
    path : array
        The day's prices in order, from open to close.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> steps = np.random.default_rng(1).normal(0, 0.05, 390)
    >>> ax = ns.plots.bar(100 + steps.cumsum())
    """
    ax, prices = one_axes(ax, 3.0), np.asarray(path)
    ax.plot(np.linspace(0, 1, len(prices)), prices, color=GREY, lw=0.9)
    ax.vlines(1.15, prices.min(), prices.max(), color=BLUE, lw=3)
    ax.hlines([prices[0], prices[-1]], [1.12, 1.15], [1.15, 1.18], color=BLUE, lw=3)
    ax.text(1.11, prices[0], "Open", ha="right", va="center")
    ax.text(1.19, prices[-1], "Close", va="center")
    ax.annotate("High", (1.15, prices.max()), (0, 4), textcoords="offset points", ha="center")
    ax.annotate("Low", (1.15, prices.min()), (0, -12), textcoords="offset points", ha="center")
    ax.set(xlabel="Share of the trading day", ylabel="Price", xticks=np.linspace(0, 1, 5))
    ax.set_xlim(0, 1.27)
    ax.margins(y=0.15)
    return ax


def series(
    panel: pd.DataFrame, label: str = "", marks: pd.DataFrame | None = None, ax: Any = None
) -> np.ndarray:
    """Draw each column of a panel against time, one above the other.

    Parameters
    ----------
    panel : DataFrame
        A few series, as time × node.
    label : str
        What the values are.
    marks : DataFrame of bool, optional
        Laid out as `panel`; a dot is drawn where it is true.
    ax : array of Axes, optional
        One for each column; by default those of a new figure.

    Returns
    -------
    ndarray of Axes
        A panel for each column.

    Examples
    --------
    >>> panel = pd.DataFrame(np.random.default_rng(1).normal(size=(200, 2)))
    >>> axes = ns.plots.series(panel, "Value", marks=panel.abs() > 2)
    """
    axes = grid_axes(ax, panel.shape[1], 1, 0.7 + 1.4 * panel.shape[1], sharex=True)
    for axis, (name, values) in zip(axes, panel.items(), strict=True):
        axis.plot(values.index, values, color=BLUE, lw=0.5 if len(values) > 300 else 1.2)
        if marks is not None:
            marked = values[marks[name].to_numpy()]
            axis.plot(marked.index, marked, "o", color=RED, ms=3)
        axis.set(title=plain_label(name, 60), ylabel=label)
        axis.margins(x=0)
    time_axis(axes[-1], panel.index)
    return axes


def lines(table: pd.DataFrame, xlabel: str = "", ylabel: str = "", ax: Axes | None = None) -> Axes:
    """Draw the columns of a table against its index, with a legend at the side.

    Parameters
    ----------
    table : DataFrame
        A column for each line. The index holds numbers or dates.
    xlabel, ylabel : str
        What the index and the values are.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> table = pd.DataFrame({f"α = {a}": a ** np.arange(10) for a in (0.5, 0.9)})
    >>> ax = ns.plots.lines(table, "Lag", "Autocorrelation")
    """
    ax, handles, colours = one_axes(ax), [], model_colours(table.columns)
    marker = "o" if len(table) <= 25 else None
    for at, (name, values) in enumerate(table.items()):
        style: dict[str, Any] = {"color": colours[at], "ls": DASHES[at % 4], "marker": marker}
        handles += ax.plot(table.index, values, ms=4, label=plain_label(name, 36), **style)
    if isinstance(table.index, pd.DatetimeIndex):
        time_axis(ax, table.index)
        ax.margins(x=0.02)
    elif table.index.dtype.kind == "i":
        ax.locator_params(axis="x", integer=True)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.grid(axis="y")
    if len(handles) > 1:
        side_legend(ax, handles)
    return ax


def histograms(table: pd.DataFrame, xlabel: str, ax: Axes | None = None) -> Axes:
    """Draw the distribution of each column as an outline, up to the 99th percentile of all.

    Parameters
    ----------
    table : DataFrame
        A column for each sample.
    xlabel : str
        What the values are.
    ax : Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> draws = np.random.default_rng(1).chisquare([2, 8], size=(1000, 2))
    >>> ax = ns.plots.histograms(pd.DataFrame(draws, columns=["2", "8"]), "χ²")
    """
    ax = one_axes(ax, 2.8)
    edges = np.linspace(np.nanmin(table), np.nanquantile(table, 0.99), 60)
    for at, (name, values) in enumerate(table.items()):
        heights = np.histogram(values.dropna(), edges)[0] / values.count() / np.diff(edges)
        ax.stairs(heights, edges, lw=1.5, ls=DASHES[at % 4], label=plain_label(name))
    ax.set(xlabel=xlabel, ylabel="Density")
    if table.shape[1] > 1:
        side_legend(ax)
    return ax


def stationarity(
    values: pd.Series, test: StationarityTest, label: str = "", unit: str = "day", ax: Any = None
) -> np.ndarray:
    """Draw a series above the blocks, in time and scale, in which its test rejects.

    Parameters
    ----------
    values : Series
        The series that was tested. Its name is the title.
    test : StationarityTest
        Its `stationarity_test`.
    label : str
        What the values are.
    unit : str
        The time between two rows, as the axes name it.
    ax : array of Axes, optional
        Two axes to draw on; by default those of a new figure.

    Returns
    -------
    ndarray of Axes
        The panels of the series and of the blocks.

    Examples
    --------
    >>> noise = np.random.default_rng(1).normal(size=512) * np.repeat([1, 4], 256)
    >>> values = pd.Series(noise, name="Noise with a break")
    >>> axes = ns.plots.stationarity(values, ns.stationarity_test(values))
    """
    top, bottom = axes = grid_axes(ax, 2, 1, 4.2, sharex=True)
    top.plot(values.index, values, color=BLUE, lw=0.5)
    verdict = "passes" if test.stationary else "fails"
    top.set_title(
        f"{plain_label(values.name, 50)} {verdict}: smallest adjusted p = {test.pvalue:.2g}"
    )
    top.set_ylabel(label)
    table, last = test.coefficients, len(values) - 1
    for scale, rows in table[table["rejected"]].groupby("scale"):
        lengths = sorted(set(rows["stop"] - rows["start"]))
        for start, stop in zip(rows["start"], rows["stop"], strict=True):
            height = 0.8 / len(lengths)  # blocks of one length never overlap
            level = scale - 0.4 + height * (lengths.index(stop - start) + 0.5)
            first, middle, end = values.index[np.minimum([start, (start + stop) // 2, stop], last)]
            bottom.fill_between(
                [first, end], level - 0.42 * height, level + 0.42 * height, color=RED, ec="white"
            )
            bottom.plot([middle], [level], "k|", ms=7)
    scales = np.arange(1, table["scale"].max() + 1)
    bottom.set_yticks(scales[:: 1 + len(scales) // 8], 2 ** scales[:: 1 + len(scales) // 8])
    bottom.set(ylim=(0.3, scales[-1] + 0.6), ylabel=f"Scale ({unit}s)")
    bottom.grid(axis="y")
    top.margins(x=0)
    time_axis(bottom, values.index)
    if test.stationary:
        bottom.set_title("No block is rejected")
    else:
        middle_mark = Line2D([], [], color="k", marker="|", ls="", label="its middle")
        side_legend(bottom, [Patch(color=RED, label="rejected block"), middle_mark])
    return axes
