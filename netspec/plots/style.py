"""The one figure style: its settings, its colours and its labels."""

from collections.abc import Collection, Iterable
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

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
_PAPERS_MODEL = ("paper's model", "the paper's model", "gnar(2,[1,1])")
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
    "date.converter": "concise",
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


def plain_label(text: object, most: int = 28) -> str:
    """Return a label that is drawn as typed, never as mathematics, and is not overlong."""
    label = " ".join(str(text).split())
    if len(label) > most:  # names tend to differ at either end
        label = f"{label[: most // 2]}…{label[-(most - most // 2 - 1) :]}"
    return label.replace("$", r"\$")


def figure_of(drawn: Any) -> Figure:
    """Return the figure that holds what a plot function returned."""
    return np.ravel(drawn)[0].get_figure(root=True)


def group_colours(groups: Iterable[str]) -> dict[str, str]:
    """Give the paper's regions their own colours, and other groups the rest in order of name."""
    names = sorted(set(groups))
    fixed = {name: _GROUPS[_REGIONS.index(name)] for name in names if name in _REGIONS}
    spare = (colour for colour in _GROUPS if colour not in fixed.values())
    return {name: fixed.get(name) or next(spare, "#aaaaaa") for name in names}


def model_colours(names: Iterable[object], taken: Collection[str] = ()) -> list[str]:
    """Return rust for the paper's model, and for the others the palette less what is `taken`."""
    papers = [str(name).lower() in _PAPERS_MODEL for name in names]
    reserved = {*taken, RUST} if any(papers) else set(taken)
    others = cycle(colour for colour in PALETTE if colour not in reserved)
    return [RUST if is_papers else next(others) for is_papers in papers]
