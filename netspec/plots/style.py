"""The one figure style, and pieces that many plots use."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from netspec.errors import NetspecError

# Okabe and Ito's palette, which stays distinct under the common colour blindnesses.
BLUE, RUST, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, YELLOW, GREY = "#E69F00", "#56B4E9", "#F0E442", "#666666"
PALETTE = (BLUE, RUST, GREEN, PURPLE, ORANGE, SKY, "#000000", GREY)
RED, NAVY = "#D7191C", "#1F3A93"  # with grey, these are the kinds of pair; no group has them
DASHES = ("-", "--", ":", "-.")
MARKERS = "osD^vPX*"
WIDTH = 9.0
DPI = 130

_GROUPS = (SKY, ORANGE, GREEN, PURPLE, "#7F5A24", YELLOW, "#8055C0")
_REGIONS = ("Europe", "Americas", "Asia", "Australia", "Africa")
# For names in scripts that matplotlib's own font lacks.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")
_SETTINGS: dict[Any, Any] = {
    "figure.figsize": (WIDTH, 3.4),
    "figure.constrained_layout.use": True,
    "savefig.dpi": DPI,
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.4,
    "image.cmap": "viridis",
}


def use_style() -> None:
    """Make netspec's style matplotlib's default for this process.

    Examples
    --------
    >>> ns.plots.use_style()
    >>> plt.rcParams["axes.spines.top"]
    False
    """
    installed = {font.name for font in fontManager.ttflist}
    families = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]
    mpl.rcParams.update({**_SETTINGS, "font.family": families})


def literal(text: object, most: int = 28) -> str:
    """Return a label that is drawn as typed, never as mathematics, and is not overlong."""
    label = " ".join(str(text).split())
    if len(label) > most:  # names tend to differ at either end
        label = f"{label[: most // 2]}…{label[-(most - most // 2 - 1) :]}"
    return label.replace("$", r"\$")


def one_axes(ax: Axes | None, height: float = 3.4, width: float = WIDTH, **kind: Any) -> Axes:
    """Return `ax`, or the axes of a new figure."""
    if ax is not None:
        return ax
    return plt.figure(figsize=(width, height), layout="constrained").add_subplot(**kind)


def grid_axes(ax: Any, rows: int, columns: int, height: float, **sharing: Any) -> np.ndarray:
    """Return the given axes, or those of a new figure, as a flat array."""
    if ax is None:
        figure = plt.figure(figsize=(WIDTH, height), layout="constrained")
        ax = figure.subplots(rows, columns, **sharing)
    axes = np.ravel(ax)
    if len(axes) != rows * columns:
        raise NetspecError(f"This plot needs {rows * columns} axes, and ax holds {len(axes)}.")
    return axes


def figure_of(drawn: Any) -> Figure:
    """Return the figure that holds what a plot function returned."""
    return np.ravel(drawn)[0].get_figure(root=True)


def _entries(ax: Axes, handles: Sequence[Any] | None) -> tuple[Sequence[Any], list[str]]:
    """Return a legend's handles, by default those of `ax`, and their labels."""
    chosen = ax.get_legend_handles_labels()[0] if handles is None else handles
    return chosen, [str(handle.get_label()) for handle in chosen]


def side_legend(ax: Axes, handles: Sequence[Any] | None = None, **look: Any) -> None:
    """Put a legend to the right of the axes, where it covers no data."""
    ax.legend(*_entries(ax, handles), loc="upper left", bbox_to_anchor=(1.01, 1), **look)


def shared_legend(axes: Any, handles: Sequence[Any] | None = None, **look: Any) -> None:
    """Put one legend to the right of all panels."""
    first = np.ravel(axes)[0]
    first.figure.legend(*_entries(first, handles), loc="outside right upper", **look)


def group_colours(groups: Iterable[str]) -> dict[str, str]:
    """Give the paper's regions their own colours, and other groups the rest in order of name."""
    names = sorted(set(groups))
    fixed = {name: _GROUPS[_REGIONS.index(name)] for name in names if name in _REGIONS}
    spare = (colour for colour in _GROUPS if colour not in fixed.values())
    return {name: fixed.get(name) or next(spare, "#aaaaaa") for name in names}


def time_axis(ax: Axes, index: pd.Index, most: int = 8) -> None:
    """Label the horizontal axis with dates, or with row numbers."""
    if isinstance(index, pd.DatetimeIndex):
        locator = mdates.AutoDateLocator(minticks=2, maxticks=most)
        for unit, extra in ((mdates.MONTHLY, [12]), (mdates.DAILY, [31])):
            locator.intervald[unit] = [*locator.intervald[unit], *extra]
        ax.xaxis.set_major_locator(locator)
        forms = ["%Y", "%b\n%Y", "%d %b\n%Y", "%H:%M", "%H:%M", "%S"]
        names = mdates.ConciseDateFormatter(
            locator, formats=forms, zero_formats=forms, show_offset=False
        )
        ax.xaxis.set_major_formatter(names)
    else:
        ax.locator_params(axis="x", nbins=most - 1)
        ax.set_xlabel("Row")
    ax.margins(x=0)


def log_scale(ax: Axes) -> None:
    """Make the vertical axis logarithmic, with plain numbers and no minor ticks."""
    low, high = ax.get_ylim()
    ax.set_yscale("log")
    fine = low <= 0 or high < 200 * low
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if fine else (1,), numticks=12))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_locator(NullLocator())


def frequency_axis(ax: Axes, unit: str = "day", below: bool = True, above: bool = True) -> None:
    """Label frequency below the panel, and the period of the cycle above it."""
    ax.set_xlim(0, 0.5)
    narrow = ax.bbox.width < 2.5 * figure_of(ax).dpi
    ticks = np.linspace(0, 0.5, 3 if narrow else 6)
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.grid(axis="y")
    if below:
        ax.set_xlabel(f"Cycles per {unit}" if narrow else f"Frequency (cycles per {unit})")
    if above:
        top = ax.secondary_xaxis("top")
        periods = (20, 5, 3, 2) if narrow else (50, 10, 5, 3, 2)
        top.set_xticks([1 / period for period in periods], [str(period) for period in periods])
        top.set_xlabel(f"Period ({unit}s)")


def period_axis(ax: Axes, frequencies: Any, unit: str = "day", below: bool = True) -> None:
    """Make a horizontal axis of frequency logarithmic, and label it with periods."""
    low, high = np.min(frequencies), np.max(frequencies)
    if ax.get_xscale() != "log":  # setting it anew would reset every panel that shares the axis
        ax.set_xscale("log")
    wide = ax.bbox.width > 3.2 * figure_of(ax).dpi or high < 60 * low
    periods = np.outer(10 ** np.arange(7), (1, 2, 5) if wide else (1,)).ravel()
    periods = np.union1d(periods, [2])
    periods = periods[(periods * low < 1.001) & (periods * high > 0.99)]
    periods = periods[:: 1 + len(periods) // 9]
    ax.set_xticks(1 / periods, [f"{period:,}" for period in periods])
    ax.xaxis.set_minor_locator(NullLocator())
    margin = (high / low) ** 0.015  # or the axis would hide the slowest point
    ax.set_xlim(low / margin, 0.5 if high > 0.49 else high * margin)
    ax.grid(axis="y")
    if below:
        ax.set_xlabel(f"Period ({unit}s)")


def top_legend(axes: Any, handles: Sequence[Any] | None = None, columns: int = 3) -> None:
    """Put one legend above all panels, where long names have room."""
    entries = _entries(np.ravel(axes)[0], handles)
    figure, room = np.ravel(axes)[0].figure, figure_of(axes).bbox.width
    for count, size in ((columns, 8), (columns, 7), *((n, 8) for n in range(columns - 1, 0, -1))):
        look = {"fontsize": size, "columnspacing": 1.0, "handletextpad": 0.5, "borderpad": 0}
        legend = figure.legend(*entries, loc="outside upper center", ncols=count, **look)
        if count == 1 or legend.get_window_extent().width < 0.99 * room:
            return
        legend.remove()


def group_handles(palette: dict[str, str], shown: Iterable[str]) -> list[Patch]:
    """Return legend entries for the groups that are shown; none if there is only one group."""
    present, colours = set(shown), list(palette.values())
    names = {
        colour: literal(name, 18) if colours.count(colour) == 1 else "other groups"
        for name, colour in palette.items()
        if name in present and len(palette) > 1
    }
    return [Patch(color=colour, label=name) for colour, name in names.items()]
