"""Put legends where they cover no data."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from netspec.plots.style import figure_of, plain_label

_NO_LABEL = r"|_child\d+|_nolegend_"  # what matplotlib calls an artist that was given none


def _labelled(ax: Axes) -> list[Any]:
    """Return what was drawn with a label. matplotlib would omit a user's name such as "_a"."""
    drawn = [one for one in ax.get_children() if isinstance(one, Line2D | Patch | Collection)]
    return [one for one in drawn if not re.fullmatch(_NO_LABEL, str(one.get_label() or ""))]


def _entries(ax: Axes, handles: Sequence[Any] | None) -> tuple[Sequence[Any], list[str]]:
    """Return a legend's handles, by default those of `ax`, and their labels."""
    chosen = _labelled(ax) if handles is None else handles
    return chosen, [str(handle.get_label()) for handle in chosen]


def side_legend(ax: Axes, handles: Sequence[Any] | None = None, **look: Any) -> None:
    """Put a legend to the right of the axes, where it covers no data."""
    ax.legend(*_entries(ax, handles), loc="upper left", bbox_to_anchor=(1.01, 1), **look)


def shared_legend(axes: Any, handles: Sequence[Any] | None = None, **look: Any) -> None:
    """Put one legend to the right of all panels."""
    first = np.ravel(axes)[0]
    first.figure.legend(*_entries(first, handles), loc="outside right upper", **look)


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
        colour: plain_label(name, 18) if colours.count(colour) == 1 else "other groups"
        for name, colour in palette.items()
        if name in present and len(palette) > 1
    }
    return [Patch(color=colour, label=name) for colour, name in names.items()]
