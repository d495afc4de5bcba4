"""Turn a figure into PNG and PDF, and work out its layout only once for both."""

import io
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from netspec.plots.style import DPI, GREY


def rendered(figure: Figure, source: str, alt: str, packing: int = 6) -> tuple[bytes, bytes]:
    """Return the two files, with a line on the `source` beneath; the figure is then spent."""
    width, height = figure.get_size_inches()
    figure.text(1 - 0.05 / width, 0.04 / height, source, ha="right", size=7.5, color=GREY)
    figure.set_dpi(DPI)
    engine = figure.get_layout_engine()
    if isinstance(engine, ConstrainedLayoutEngine):
        engine.set(rect=(0, 0.17 / height, 1, 1 - 0.17 / height))
        engine.execute(figure)
    panels = [one for ax in figure.axes for one in (ax, *ax.child_axes)]
    axes: list[Any] = [axis for ax in panels for axis in (ax.xaxis, ax.yaxis)]
    for axis in axes:
        if hasattr(axis, "_update_ticks"):  # matplotlib would place them several times a drawing
            axis._update_ticks = cache(axis._update_ticks)
    png, pdf = io.BytesIO(), io.BytesIO()
    # With the layout done and its engine gone, neither file needs a trial drawing.
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        notes = {"Description": alt, "Software": None}
        figure.savefig(
            png, format="png", dpi=DPI, metadata=notes, pil_kwargs={"compress_level": packing}
        )
        for axis in axes:  # the labels stay where that drawing put them
            place = axis.label.get_transform() - axis.axes.transAxes
            axis.set_label_coords(*place.transform(axis.label.get_position()))
            axis.axes._autotitlepos = False
        figure.savefig(pdf, format="pdf", metadata={"Subject": alt, "CreationDate": None})
    return png.getvalue(), pdf.getvalue()
