"""Redo the committed .ipynb files and figures/ from a full run on the published data."""

import shutil
import sys
from pathlib import Path

import jupytext
import nbformat

from netspec.cli import main
from netspec.io import ddly
from netspec.runner.chapters import NOTEBOOKS, execute, select

REPORT = NOTEBOOKS / "output" / "committed"  # keeps the study's finished cells between runs
FIGURES = NOTEBOOKS.parent / "figures"


def with_outputs(source: nbformat.NotebookNode, executed: Path) -> nbformat.NotebookNode:
    """Give the source's cells the run's outputs, and nothing of papermill's paths and timings.

    The text is the source's own, so it keeps the cells that a report may leave out.
    """
    ran = [
        cell
        for cell in nbformat.read(executed, 4).cells
        if cell.cell_type == "code" and "injected-parameters" not in cell.metadata.get("tags", ())
    ]
    code = [cell for cell in source.cells if cell.cell_type == "code"]
    for count, (cell, done) in enumerate(zip(code, ran, strict=True), 1):
        cell.outputs, cell.execution_count = done.outputs, count
        for output in cell.outputs:
            if output.output_type == "execute_result":
                output.execution_count = count
    for number, cell in enumerate(source.cells):
        cell.id = f"cell-{number}"
    source.metadata["jupytext"] = {"formats": "ipynb,py:percent"}
    source.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    return source


if __name__ == "__main__":
    if status := main(["run", "--data", "ddly", "-f", "full", "--out", str(REPORT)]):
        sys.exit(status)
    for chapter in select():
        target = chapter.source.with_suffix(".ipynb")
        nbformat.write(with_outputs(chapter.read(), REPORT / "notebooks" / target.name), target)
        chapter.source.touch()  # jupytext distrusts a source that is older than its notebook
    inline = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    plain = {"starter": {"download": True}, "banks": {"study": str(ddly.fetch())}}
    for name, parameters in plain.items():
        source, done = NOTEBOOKS / f"{name}.py", REPORT / f"{name}.ipynb"
        execute(jupytext.read(source), done, parameters, inline)
        nbformat.write(with_outputs(jupytext.read(source), done), source.with_suffix(".ipynb"))
        source.touch()
    shutil.rmtree(FIGURES, ignore_errors=True)
    shutil.copytree(REPORT / "figures", FIGURES)
