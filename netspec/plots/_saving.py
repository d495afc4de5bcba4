"""Turn a figure into PNG and PDF, with one layout for both."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import ScaledTranslation

from netspec.plots.style import DPI, GREY

_SOURCE_ROOM = 0.17  # inches beneath the plots


def rendered(
    figure: Figure, source: str, alt: str, packing: int = 6, final: bool = False
) -> tuple[bytes, bytes]:
    """Return the two files, with a line on the `source` beneath.

    `packing` is the PNG's level of compression. The figure is left as it was, so that it can be
    changed and rendered again. A `final` one looks the same and is quicker, but its titles, and
    axis labels that are added later, no longer make way for changed ticks.
    """
    width, height = figure.get_size_inches()
    png, pdf = io.BytesIO(), io.BytesIO()
    with ExitStack() as undo:
        line = figure.text(1 - 0.05 / width, 0.04 / height, source, ha="right", size=7.5, c=GREY)
        undo.callback(line.remove)
        undo.callback(figure.set_dpi, figure.dpi)
        figure.set_dpi(DPI)
        if final:
            _fix_places(figure)
        undo.enter_context(_laid_out_once(figure))
        notes = {"Description": alt, "Software": None}
        figure.savefig(
            png, format="png", dpi=DPI, metadata=notes, pil_kwargs={"compress_level": packing}
        )
        figure.savefig(pdf, format="pdf", metadata={"Subject": alt, "CreationDate": None})
    return png.getvalue(), pdf.getvalue()


@contextmanager
def _laid_out_once(figure: Figure) -> Iterator[None]:
    """Lay a figure out with room for the source, and take its layout engine away meanwhile."""
    engine = figure.get_layout_engine()
    if not isinstance(engine, ConstrainedLayoutEngine):
        yield
        return
    room = _SOURCE_ROOM / figure.get_figheight()
    engine.set(rect=(0, room, 1, 1 - room))
    engine.execute(figure)
    # "none" would leave a stand-in engine, for which each file gets a trial drawing. None leaves
    # no engine at all, provided that the settings ask for none.
    with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)
        try:
            yield
        finally:
            figure.set_layout_engine(engine)


def _fix_places(figure: Figure) -> None:
    """Place the titles and labels that can collide with nothing. matplotlib cannot undo this.

    Otherwise each of the two rounds of the layout, and each file, measures all tick labels again
    to find room for them.
    """
    flat = [ax for ax in figure.axes if ax.name == "rectilinear"]
    for ax in flat:
        for panel in (ax, *ax.child_axes):
            _fix_empty_label(panel.xaxis)
            _fix_empty_label(panel.yaxis)
    if not any(map(_labelled_above, flat)):  # a twin's labels lift the title of its panel too
        for ax in flat:
            _fix_title(ax)


def _labelled_above(ax: Axes) -> bool:
    """Whether a panel has its horizontal axis's label, or its tick labels, at the top."""
    first_tick = ax.xaxis.get_major_ticks(1)[0]
    return ax.xaxis.get_label_position() == "top" or first_tick.label2.get_visible()


def _fix_title(ax: Any) -> None:
    """Keep a title right above its panel, unless a second axis or a factor like 1e-6 is there."""
    titled = ax.get_title("left") or ax.get_title("center")
    if not titled or ax.get_title("right") or ax.child_axes:
        return
    ax.get_yticklabels()  # which settles the factor
    if not ax.yaxis.get_major_formatter().get_offset():
        pad = ax.titleOffsetTrans.transform((0, 0))[1] * 72 / ax.figure.dpi
        ax.set_title("", loc="right", y=1, pad=pad)  # the three titles share their height


def _fix_empty_label(axis: Axis) -> None:
    """Give an empty label the place that would suit tick labels of ordinary size."""
    usual = {"bottom": ((0.5, 0), (0, -0.3)), "left": ((0, 0.5), (-0.6, 0))}
    if not axis.label.get_text() and (side := axis.get_label_position()) in usual:
        middle, inches = usual[side]
        shift = ScaledTranslation(*inches, axis.figure.dpi_scale_trans)
        axis.set_label_coords(*middle, transform=axis.axes.transAxes + shift)
