"""Turn a figure into PNG and PDF, and spare matplotlib the work that it would do many times."""

import io
from collections.abc import Callable, Hashable
from contextlib import ExitStack
from functools import lru_cache
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from netspec.plots.style import DPI, GREY


def _placed_once(update: Any) -> Callable[[], Any]:
    """Return an axis's way to place its ticks, repeated only if it has moved or has new limits."""
    axis, place = update.__self__, lru_cache(maxsize=1)(lambda *_: update())
    return lambda: place(*axis.axes._position.bounds, *axis.get_view_interval())


def _measured_once(measure: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Return a way to measure texts that takes those with the same words and look only once."""
    known: dict[Hashable, Any] = {}

    def layout(text: Any, renderer: Any) -> Any:
        look = text.get_ha(), text.get_va(), text.get_rotation(), text.get_rotation_mode()
        key = type(renderer), text.get_text(), hash(text.get_fontproperties()), look
        if "\n" in key[1] or "$" in key[1] or text.get_wrap():  # these depend on still more
            return measure(text, renderer)
        if key not in known:
            known[key] = measure(text, renderer)
        return known[key]

    return layout


def rendered(figure: Figure, source: str, alt: str, packing: int = 6) -> tuple[bytes, bytes]:
    """Return the two files, with a line on the `source` beneath.

    The figure is left as it was, so that it can be changed and rendered again.
    """
    width, height = figure.get_size_inches()
    panels = [one for ax in figure.axes for one in (ax, *ax.child_axes)]
    axes: list[Any] = [axis for ax in panels for axis in (ax.xaxis, ax.yaxis)]
    png, pdf = io.BytesIO(), io.BytesIO()
    with ExitStack() as undo:

        def lend(owner: Any, name: str, change: Callable[[Any], Any]) -> None:
            """Change an attribute, if this version of matplotlib has it, until the end."""
            if hasattr(owner, name):
                undo.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, change(getattr(owner, name)))

        line = figure.text(1 - 0.05 / width, 0.04 / height, source, ha="right", size=7.5, c=GREY)
        undo.callback(line.remove)
        lend(figure, "dpi", lambda _: DPI)
        lend(Text, "_get_layout", _measured_once)
        for axis in axes:
            lend(axis, "_update_ticks", _placed_once)
        engine = figure.get_layout_engine()
        if isinstance(engine, ConstrainedLayoutEngine):
            engine.set(rect=(0, 0.17 / height, 1, 1 - 0.17 / height))
            engine.execute(figure)
            # With the layout done and its engine gone, neither file needs a trial drawing.
            lend(figure, "_layout_engine", lambda _: None)
            undo.enter_context(mpl.rc_context({"figure.constrained_layout.use": False}))
        notes = {"Description": alt, "Software": None}
        figure.savefig(
            png, format="png", dpi=DPI, metadata=notes, pil_kwargs={"compress_level": packing}
        )
        for axis in axes:  # the labels and titles stay where that drawing put them
            label = axis.label
            place = (label.get_transform() - axis.axes.transAxes).transform(label.get_position())
            undo.callback(label.set, transform=label.get_transform(), position=label.get_position())
            label.set(transform=axis.axes.transAxes, position=place)
            lend(axis, "_autolabelpos", lambda _: False)
            lend(axis.axes, "_autotitlepos", lambda _: False)
        figure.savefig(pdf, format="pdf", metadata={"Subject": alt, "CreationDate": None})
    return png.getvalue(), pdf.getvalue()
