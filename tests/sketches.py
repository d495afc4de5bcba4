"""Reports for the tests that look at no picture.

On small data, most of a report's time goes into starting kernels, and into laying out each figure
and drawing it several times. Here one kernel serves all the runs of a test process, and a figure
is drawn at most once. `sample_report` in conftest.py is made without these shortcuts.
"""

import io
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, chdir, contextmanager, nullcontext, redirect_stderr
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import matplotlib as mpl
import nbformat
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from netspec import cli
from netspec.runner.kernel import Kernel

_until_next_chapter = ExitStack()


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

    with patch.object(Figure, "savefig", savefig), patch.object(ConstrainedLayoutEngine, "execute"):
        yield


def prepare_kernel(variables, draw):
    """Inside the kernel, put a run's environment variables in place of the last run's."""
    _until_next_chapter.close()
    _until_next_chapter.enter_context(sketching(draw))
    for name in _own_variables():
        del os.environ[name]
    os.environ.update(variables)


def _own_variables():
    return {name: value for name, value in os.environ.items() if name.startswith("NETSPEC_")}


def written_files(folder):
    """Return the time of writing of each figure and table, by its path within the folder."""
    files = [*folder.glob("figures/*"), *folder.glob("tables/*")]
    return {file.relative_to(folder).as_posix(): file.stat().st_mtime_ns for file in files}


class Sketcher(ExitStack):
    """Runs the command line in this process, with every chapter in one lasting kernel.

    `written` names the figures and tables that each chapter of the last run wrote.
    """

    def __init__(self, scratch):
        super().__init__()
        self.written, self._scratch = {}, scratch
        # A kernel must be used from one thread, and each run brings threads of its own.
        self._thread = self.enter_context(ThreadPoolExecutor(1))
        self._kernel = Kernel({"OPENBLAS_NUM_THREADS": "1"}, lambda: False)
        self.callback(lambda: self._thread.submit(self._kernel.close).result())

    def __call__(self, *arguments, cwd, draw=True, status=0, **environment):
        """Run a command in the folder `cwd`, and return what it printed."""

        def lend_kernel(variables, stop):
            def execute(*chapter):
                return self._thread.submit(self._execute, variables, draw, *chapter).result()

            return nullcontext(SimpleNamespace(execute=execute))

        self.written, printed = {}, io.StringIO()
        with (
            chdir(cwd),
            patch.dict(os.environ, environment),
            patch("netspec.runner.kernel.Kernel", lend_kernel),
            redirect_stderr(printed),
            warnings.catch_warnings(action="default"),  # as outside pytest
        ):
            found = cli.main([str(argument) for argument in arguments])
        assert found == status, printed.getvalue()[-3000:]
        return printed.getvalue()

    def _execute(self, variables, draw, notebook, target, parameters):
        prelude = nbformat.v4.new_notebook(metadata={"kernelspec": notebook.metadata.kernelspec})
        source = f"""
import site
site.addsitedir({str(Path(__file__).parent)!r})
import sketches
sketches.prepare_kernel({_own_variables() | variables!r}, {draw})
"""
        prelude.cells = [nbformat.v4.new_code_cell(source)]
        self._kernel.execute(prelude, self._scratch / "prelude.ipynb", {})

        staging = target.parents[1]
        before = written_files(staging).items()
        executed = self._kernel.execute(notebook, target, parameters)
        new = written_files(staging).items() - before
        self.written[int(target.name[:2])] = sorted(name for name, _ in new)
        return executed
