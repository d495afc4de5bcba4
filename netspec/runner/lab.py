"""`netspec lab`: a user's own copy of the chapters, open in JupyterLab."""

import os
from collections.abc import Sequence
from pathlib import Path

import jupytext
import nbformat
from jupyterlab.labapp import LabApp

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


def joined(words: Sequence[str]) -> list[str]:
    """Write JupyterLab's `--port 8890` as `--port=8890`, so that no value passes for the folder."""
    switches = {*LabApp.flags, "copy-only", "h", "help"}
    result: list[str] = []
    for word in words:
        last = result[-1] if result else ""
        if last.startswith("-") and "=" not in last and last.lstrip("-") not in switches:
            result[-1] += f"={word}"
        elif word != "--":
            result.append(word)
    return result


def start_lab(folder: Path, options: Sequence[str] = ()) -> None:
    """Serve the folder until the user stops JupyterLab."""
    LabApp.launch_instance([str(folder.absolute()), *options])
