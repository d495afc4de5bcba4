"""A kernel that executes one notebook after another through papermill."""

import logging
import os
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient.exceptions import DeadKernelError
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines
from papermill.exceptions import PapermillExecutionError

from netspec.errors import NetspecError
from netspec.io.files import write_text

_LOG = logging.getLogger("papermill")
_WIPE = "from netspec.runner.shell_reset import wipe; wipe(get_ipython())"
_PATIENCE = 120  # seconds that a busy machine may take to start a kernel or pass on its output


def _manager(scratch: Path, environment: dict[str, str]) -> AsyncKernelManager:
    """Return a manager that starts this very Python, whatever `python3` means to Jupyter."""
    launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    launch += ["--HistoryManager.enabled=False", "--InteractiveShellApp.ignore_cwd=True"]
    # With a profile of its own, no start-up file reaches the report, and home is not written.
    variables = {"MPLBACKEND": "agg", "IPYTHONDIR": str(scratch), **environment}
    variables["PYTHONSAFEPATH"] = "1"  # a numpy.py in the working folder is not NumPy
    literal = {name: value.replace("$", "$$") for name, value in variables.items()}
    spec = KernelSpec(argv=launch, language="python", env=literal)
    write_text(scratch / "netspec" / "kernel.json", spec.to_json())
    manager = AsyncKernelManager(
        kernel_name="netspec",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[str(scratch)]),
        client_factory=_Client,
        connection_file=str(scratch / "connection.json"),
        log=_LOG,
    )
    # Socket files, unlike ports, cannot be taken by a run that starts at the same time.
    # Their paths hold about 100 bytes.
    if sys.platform != "win32" and len(os.fsencode(scratch)) < 80:
        manager.transport, manager.ip = "ipc", str(scratch / "kernel")
    return manager


class _Client(AsyncKernelClient):
    """Takes its kernel for dead once `stop` returns True."""

    stop: Callable[[], bool]

    async def is_alive(self) -> bool:
        """Whoever waits for a cell asks this every second, and a no ends the wait."""
        return not self.stop() and await super().is_alive()


class Kernel(ExitStack):
    """Starts when first needed and again after a failure. Use it in `with`, on one thread.

    Once `stop` returns True, the running notebook fails within a second.
    """

    def __init__(self, environment: dict[str, str], stop: Callable[[], bool]) -> None:
        super().__init__()
        self._environment, self._stop = environment, stop
        self._client: Any = None

    def execute(
        self, notebook: nbformat.NotebookNode, target: Path, parameters: dict[str, Any]
    ) -> nbformat.NotebookNode:
        """Run a notebook and save it at `target`, also when it fails; then raise the cause."""
        _LOG.setLevel(logging.CRITICAL)
        # The copy is no half of a pair, so JupyterLab must not look for the other half.
        notebook.metadata.pop("jupytext", None)
        self._notebook = notebook
        try:
            options = {"engine_name": "netspec", "progress_bar": False, "kernel": self}
            return papermill.execute_notebook(notebook, None, parameters, **options)
        except PapermillExecutionError as error:
            self.close()
            ours = error.ename in ("NetspecError", "NoPrices")
            raise NetspecError(error.evalue if ours else f"{error.ename}: {error.evalue}") from None
        except DeadKernelError:
            self.close()
            raise NetspecError(
                "The kernel died, most likely for lack of memory. `--workers 1` needs less."
            ) from None
        finally:
            write_text(target, nbformat.writes(self._notebook))

    def _start(self) -> None:
        """Start the kernel, and wait until it answers."""
        scratch = self.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        self._manager = _manager(Path(scratch), self._environment)
        run_sync(self._manager.start_kernel)()
        self.callback(run_sync(self._manager.shutdown_kernel), now=True)
        self._client = self._manager.client()
        self._client.start_channels(hb=False)
        self._client.allow_stdin, self._client.stop = False, self._stop
        self.callback(setattr, self, "_client", None)
        self.callback(self._client.stop_channels)
        deadline = time.monotonic() + _PATIENCE
        while True:
            try:
                return run_sync(self._client.wait_for_ready)(timeout=0.5)
            except RuntimeError as error:
                if time.monotonic() > deadline or not run_sync(self._client.is_alive)():
                    self.close()
                    raise NetspecError(f"The kernel did not start ({error}).") from None

    def _drive(self, progress: Any) -> None:
        """Execute the notebook that papermill has prepared."""
        self._notebook = progress.nb
        progress.nb.metadata.papermill.input_path = None  # papermill has put the notebook there
        if self._client is None:
            self._start()

        def check(**_: Any) -> None:
            if self._stop():
                raise DeadKernelError("stopped")

        waits = {"timeout": None, "iopub_timeout": _PATIENCE, "shell_timeout_interval": 1}
        driver = PapermillNotebookClient(
            progress, self._manager, log=_LOG, on_cell_start=check, **waits
        )
        driver.kc = self._client
        reply = driver.wait_for_reply(self._client.execute(_WIPE, silent=True))["content"]
        if reply["status"] != "ok":
            self.close()
            raise NetspecError(f"The kernel could not be cleared ({reply.get('evalue')}).")
        driver.execute()


class _Engine(Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> None:
        options["kernel"]._drive(nb_man)


papermill_engines.register("netspec", _Engine)
