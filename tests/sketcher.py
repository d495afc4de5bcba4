"""Reports for the tests that look at no picture.

On small data, much of a report's time goes into starting kernels and talking to them, into laying
out each figure and drawing it several times, and into the examples that are the same on any data.
Here the chapters run in the test's own process, a figure is drawn at most once, and the examples
are passed over. `sample_report` in conftest.py is made without these shortcuts.
"""

import io
import os
import warnings
from contextlib import chdir, contextmanager, redirect_stderr
from types import SimpleNamespace
from unittest.mock import patch

import cells
import local_shell
import nbformat
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook
from sketches import sketching
from support import written_files

from netspec import cli
from netspec.io.files import write_text
from netspec.runner.chapters import Chapter

OPEN_FIGURES = "import matplotlib.pyplot as plt; print(plt.get_fignums()); plt.close('all')"
APPLICATION_OBJECTS = """
from netspec.book import Analysis, Parameters
print(*(name for name, one in list(globals().items()) if isinstance(one, Analysis | Parameters)))
"""


def without_examples(chapter):
    """Read a chapter, and mark its examples so that the kernel passes over them."""
    notebook = cells.read(chapter.source)
    for cell in cells.examples(notebook):
        cell.metadata.setdefault("tags", []).append("skip-execution")
    return notebook


def with_solutions(chapter):
    """Read a whole chapter, and add its solutions as cells, for test_shape.py to look at."""
    notebook = cells.read(chapter.source)
    added = [APPLICATION_OBJECTS, OPEN_FIGURES]
    for solution in cells.solutions(notebook):
        added += [solution, OPEN_FIGURES]
    notebook.cells += map(nbformat.v4.new_code_cell, added)
    return notebook


class Sketcher:
    """Runs the command line and its chapters in this process.

    `written` names the figures and tables that each chapter of the last run wrote.
    """

    def __call__(self, *arguments, cwd, draw=False, read=without_examples, **environment):
        """Run a command in the folder `cwd`, and return what it printed.

        With `draw`, a figure that cannot be drawn fails. `read` gives each chapter's notebook.
        """
        self.written, printed = {}, io.StringIO()
        with (
            chdir(cwd),
            patch.dict(os.environ, environment),
            patch("netspec.runner.kernel.Kernel", self._stand_in_for_kernel),
            patch.object(Chapter, "read", read),
            sketching(draw),
            redirect_stderr(printed),
            warnings.catch_warnings(action="default"),  # as outside pytest
        ):
            status = cli.main([*map(str, arguments), "--workers", "1"])
        assert status == 0, printed.getvalue()[-3000:]
        return printed.getvalue()

    @contextmanager
    def _stand_in_for_kernel(self, variables, stop):
        with patch.dict(os.environ, variables):
            yield SimpleNamespace(execute=self._execute)

    def _execute(self, notebook, target, parameters):
        staging = target.parents[1]
        before = written_files(staging).items()
        notebook = parameterize_notebook(load_notebook_node(notebook), parameters)
        local_shell.execute(notebook)
        write_text(target, nbformat.writes(notebook))
        new = written_files(staging).items() - before
        self.written[int(target.name[:2])] = sorted(name for name, _ in new)
        return notebook
