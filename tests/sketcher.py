"""Reports for the tests that look at no picture.

On small data, much of a report's time goes into starting kernels, and into laying out each figure
and drawing it several times. Here one kernel serves all the runs of a test process, and a figure
is drawn at most once. `sample_report` in conftest.py is made without these shortcuts.
"""

import io
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, chdir, nullcontext, redirect_stderr
from types import SimpleNamespace
from unittest.mock import patch

import nbformat
from sketches import netspec_variables
from support import TESTS, written_files

from netspec import cli
from netspec.runner.kernel import Kernel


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
site.addsitedir({str(TESTS)!r})
import sketches
sketches.prepare_kernel({netspec_variables() | variables!r}, {draw})
"""
        prelude.cells = [nbformat.v4.new_code_cell(source)]
        self._kernel.execute(prelude, self._scratch / "prelude.ipynb", {})

        staging = target.parents[1]
        before = written_files(staging).items()
        executed = self._kernel.execute(notebook, target, parameters)
        new = written_files(staging).items() - before
        self.written[int(target.name[:2])] = sorted(name for name, _ in new)
        return executed
