"""Turn a figure into PNG and PDF, and work out its layout only once for both."""

import io
from contextlib import ExitStack
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from netspec.plots.style import DPI, GREY


def rendered(figure: Figure, source: str, alt: str, packing: int = 6) -> tuple[bytes, bytes]:
    """Return the two files, with a line on the `source` beneath.

    The figure is left as it was, so that it can be changed and rendered again.
    """
    width, height = figure.get_size_inches()
    png, pdf = io.BytesIO(), io.BytesIO()
    with ExitStack() as undo:

        def lend(owner: Any, name: str, value: Any) -> None:
            """Set an attribute that matplotlib has, until both files are made."""
            if hasattr(owner, name):
                undo.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, value)

        line = figure.text(1 - 0.05 / width, 0.04 / height, source, ha="right", size=7.5, c=GREY)
        undo.callback(line.remove)
        lend(figure, "dpi", DPI)
        engine = figure.get_layout_engine()
        if isinstance(engine, ConstrainedLayoutEngine):
            engine.set(rect=(0, 0.17 / height, 1, 1 - 0.17 / height))
            engine.execute(figure)
            # With the layout done and its engine gone, neither file needs a trial drawing.
            lend(figure, "_layout_engine", None)
            undo.enter_context(mpl.rc_context({"figure.constrained_layout.use": False}))
        panels = [one for ax in figure.axes for one in (ax, *ax.child_axes)]
        axes: list[Any] = [axis for ax in panels for axis in (ax.xaxis, ax.yaxis)]
        for axis in axes:
            if hasattr(axis, "_update_ticks"):  # or they are placed several times a drawing
                lend(axis, "_update_ticks", cache(axis._update_ticks))
        notes = {"Description": alt, "Software": None}
        figure.savefig(
            png, format="png", dpi=DPI, metadata=notes, pil_kwargs={"compress_level": packing}
        )
        for axis in axes:  # the labels and titles stay where that drawing put them
            label = axis.label
            place = (label.get_transform() - axis.axes.transAxes).transform(label.get_position())
            undo.callback(label.set, transform=label.get_transform(), position=label.get_position())
            label.set(transform=axis.axes.transAxes, position=place)
            lend(axis, "_autolabelpos", False)
            lend(axis.axes, "_autotitlepos", False)
        figure.savefig(pdf, format="pdf", metadata={"Subject": alt, "CreationDate": None})
    return png.getvalue(), pdf.getvalue()
