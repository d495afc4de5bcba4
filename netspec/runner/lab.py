"""`netspec lab`: a user's own copy of the chapters, open in JupyterLab."""

import os
from pathlib import Path

import jupytext
import nbformat

from netspec.io.files import write_text
from netspec.runner.chapters import NOTEBOOKS, shipped_presets


def copy_chapters(folder: Path) -> int:
    """Add the notebooks and presets that a folder lacks; return how many files that made.

    No file is replaced. If one half of a pair is there, it may hold edits, so the other half
    never comes from the original: JupyterLab would prefer it, and save over them.
    """
    made = 0
    for original in [*sorted(NOTEBOOKS.glob("*.py")), *shipped_presets().values()]:
        copy = folder / original.relative_to(NOTEBOOKS)
        twin = copy.with_suffix(".ipynb")
        if os.path.lexists(twin):
            continue
        if not os.path.lexists(copy):
            write_text(copy, original.read_text(encoding="utf-8"))
            made += 1
        if copy.suffix == ".py":
            write_text(twin, nbformat.writes(jupytext.read(copy)))
            os.utime(twin, (copy.stat().st_mtime,) * 2)  # jupytext distrusts an older source
            made += 1
    return made


def start_lab(folder: Path) -> None:
    """Serve the folder until the user stops JupyterLab."""
    from jupyterlab.labapp import LabApp

    LabApp.launch_instance([str(folder.absolute())])
