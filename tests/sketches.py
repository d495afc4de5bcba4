"""Figures that cost little."""

from contextlib import contextmanager
from unittest.mock import patch

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image


@contextmanager
def sketching(draw):
    """Lay out no figure, and write one pixel in place of each picture.

    With `draw` the PDF is real, so that a figure that cannot be drawn still fails.
    """
    real_savefig = Figure.savefig

    def savefig(figure, file, **options):
        if draw and options.get("format") == "pdf":
            with mpl.rc_context({"figure.constrained_layout.use": False}):
                figure.set_layout_engine(None)  # which would cost a trial drawing
                real_savefig(figure, file, **options)
        else:
            Image.new("1", (1, 1)).save(file, "png")

    with (
        patch.object(Figure, "savefig", savefig),
        patch.object(ConstrainedLayoutEngine, "execute", lambda engine, figure: None),
    ):
        yield
