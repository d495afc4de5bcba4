"""`netspec lab`: a user's own copy of the chapters, open in JupyterLab."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import jupytext
import nbformat
from ipykernel.ipkernel import IPythonKernel
from jupyter_client.kernelspec import get_kernel_spec
from jupyterlab.labapp import LabApp
from jupytext.combine import combine_inputs_with_outputs
from nbformat.v4 import new_code_cell, new_markdown_cell

from netspec.errors import NetspecError
from netspec.io.files import write_text
from netspec.runner.chapters import NOTEBOOKS, edited_alone, shipped_presets
from netspec.workflow.keeping import Keeper

_SOLUTION = re.compile(r"<details>\s*<summary>(?:Solution|Answer).*?</details>", re.DOTALL)


def copy_chapters(folder: Path, solutions: bool = True) -> int:
    """Add the notebooks and presets that a folder lacks; return how many files that made.

    No file is replaced. If one half of a pair is there, it may hold edits, so the other half
    never comes from the original: JupyterLab would prefer it, and save over them.
    """
    for file in () if solutions else [*folder.glob("*.py"), *folder.glob("*.ipynb")]:
        if _SOLUTION.search(file.read_text("utf-8", errors="replace")):
            raise NetspecError(
                f"{file}: has solutions. Choose another folder for the copy without."
            )
    made = 0
    for original in [*sorted(NOTEBOOKS.glob("*.py")), *shipped_presets().values()]:
        copy = folder / original.relative_to(NOTEBOOKS)
        twin, is_new = copy.with_suffix(".ipynb"), not os.path.lexists(copy)
        if os.path.lexists(twin):
            continue
        if original.suffix == ".py":
            notebook = _as_opened(original if is_new else copy, original.with_suffix(".ipynb"))
            if not solutions:
                notebook.cells = [part for cell in notebook.cells for part in _unsolved(cell)]
            write_text(twin, nbformat.writes(notebook) + "\n")
            if is_new:
                write_text(copy, jupytext.writes(notebook, "py:percent"))
            os.utime(twin, (copy.stat().st_mtime,) * 2)  # jupytext distrusts an older source
            made += 1
        elif is_new:
            write_text(copy, original.read_text(encoding="utf-8"))
        made += is_new
    return made


def _as_opened(script: Path, stored: Path) -> nbformat.NotebookNode:
    """Return a script's notebook with the stored outputs, as this machine's JupyterLab has it.

    JupyterLab notes the kernel's name and version in a notebook, and would save it if they differ.
    """
    notebook = jupytext.read(script)
    if stored.is_file():
        notebook = combine_inputs_with_outputs(notebook, nbformat.read(stored, 4))
    name = get_kernel_spec("python3").display_name
    notebook.metadata.kernelspec = {"display_name": name, "language": "python", "name": "python3"}
    notebook.metadata.language_info = IPythonKernel.language_info
    return notebook


def _unsolved(cell: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    """Return the cells that stand for this one when each solution gives way to an empty cell."""
    if cell.cell_type != "markdown":
        return [cell]
    first, *others = [text.strip() for text in _SOLUTION.split(cell.source)]
    cell.source, cells = first, [cell]
    for text in others:
        cells.append(new_code_cell())
        if text:
            cells.append(new_markdown_cell(text, metadata=cell.metadata))
    return cells if first else cells[2:]  # a cell that opens with a solution sets no exercise


def renew_scripts(folder: Path) -> list[Path]:
    """Rewrite each script whose notebook was edited without it, since JupyterLab would refuse.

    Return these scripts. Each may hold edits of its own, and so is first copied to kept/.
    """
    scripts = [folder / original.name for original in sorted(NOTEBOOKS.glob("*.py"))]
    outdated = list(filter(edited_alone, scripts))
    for script in outdated:
        Keeper(folder).keep([script.name])
        write_text(
            script, jupytext.writes(jupytext.read(script.with_suffix(".ipynb")), "py:percent")
        )
    return outdated


def joined(words: Sequence[str]) -> list[str]:
    """Write JupyterLab's `--port 8890` as `--port=8890`, so that no value passes for the folder."""
    switches = {*LabApp.flags, "copy-only", "no-solutions", "h", "help"}
    result: list[str] = []
    for word in words:
        last = result[-1] if result else ""
        if last.startswith("-") and "=" not in last and last.lstrip("-") not in switches:
            result[-1] += f"={word}"
        elif word != "--":
            result.append(word)
    return result


def start_lab(folder: Path, options: Sequence[str] = ()) -> None:
    """Serve the folder, with banks.ipynb open, until the user stops JupyterLab."""
    if not any("default_url" in option for option in options):
        options = [*options, "--LabApp.default_url=/lab/tree/banks.ipynb"]
    LabApp.launch_instance([str(folder.absolute()), *options])
