"""Find the chapters, and execute one through papermill."""

import logging
import signal
import sys
import tempfile
import threading
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import jupytext
import nbformat
import papermill
from ipykernel.kernelspec import make_ipkernel_cmd
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from papermill.exceptions import PapermillExecutionError

from netspec.errors import NetspecError, listing

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the notebooks inside the package; a clone has them beside it.
NOTEBOOKS = (
    _PACKAGE / "notebooks" if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent / "notebooks"
)


class Chapter(NamedTuple):
    """A chapter's number, title and percent-format source."""

    number: int
    title: str
    source: Path

    def __str__(self) -> str:
        return f"Chapter {self.number} ({self.title})"

    def read(self) -> nbformat.NotebookNode:
        """Return the notebook, not yet executed."""
        return jupytext.read(self.source)


def select(only: Collection[int] | None = None, skip: Collection[int] = ()) -> list[Chapter]:
    """Return the chapters in order. The overview, which writes the summary, is always one."""
    found = []
    for source in sorted(NOTEBOOKS.glob("[0-9][0-9]_*.py")):
        lines = source.read_text(encoding="utf-8").splitlines()
        heading = next(line for line in lines if line.startswith("# # "))
        found.append(Chapter(int(source.name[:2]), heading[4:].split(". ", 1)[-1], source))
    numbers = [chapter.number for chapter in found]
    if unknown := sorted({*(only or ()), *skip} - set(numbers)):
        raise NetspecError(f"There is no chapter {listing(unknown)}; they are {listing(numbers)}.")
    wanted = set(numbers if only is None else only) - set(skip) | {0}
    return [chapter for chapter in found if chapter.number in wanted]


def _own_kernel(
    scratch: Path, environment: dict[str, str], stop: threading.Event | None
) -> type[AsyncKernelManager]:
    """Return a manager that starts this very Python, whatever `python3` means to Jupyter."""
    spec = KernelSpec(
        argv=make_ipkernel_cmd(
            executable=sys.executable, extra_arguments=["--HistoryManager.enabled=False"]
        ),
        language="python",
        env={"MPLBACKEND": "agg", **{k: v.replace("$", "$$") for k, v in environment.items()}},
    )

    class OwnKernel(AsyncKernelManager):
        kernel_spec = property(lambda _: spec)

        def __init__(self, **options: Any) -> None:
            super().__init__(**options)
            # Socket files, unlike ports, cannot be taken by a run that starts at the same time.
            if sys.platform != "win32" and len(str(scratch)) < 80:
                self.transport, self.ip = "ipc", str(scratch / "kernel")

        async def is_alive(self) -> bool:  # type: ignore[override]
            """End the kernel once `stop` is set; the client asks this every second."""
            if stop and stop.is_set() and self.has_kernel:
                await self.signal_kernel(signal.SIGTERM)
            return await super().is_alive()

    return OwnKernel


def execute(
    notebook: nbformat.NotebookNode,
    target: Path,
    parameters: dict[str, Any],
    environment: dict[str, str],
    stop: threading.Event | None = None,
) -> nbformat.NotebookNode:
    """Run a notebook and save it at `target`, also when it fails; then raise the cause alone."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    cell = next(c for c in notebook.cells if "parameters" in c.metadata.get("tags", ()))
    declared = {line.split("=")[0].strip() for line in cell.source.splitlines()}
    # The copy is no half of a pair, so JupyterLab must not look for the other half.
    notebook.metadata.pop("jupytext", None)
    with tempfile.TemporaryDirectory() as scratch:
        source, executed = Path(scratch, "in.ipynb"), Path(scratch, "out.ipynb")
        nbformat.write(notebook, source)
        try:
            return papermill.execute_notebook(
                source,
                executed,  # papermill would read braces in the user's path as a template
                {name: value for name, value in parameters.items() if name in declared},
                progress_bar=False,
                request_save_on_cell_execute=False,
                kernel_manager_class=_own_kernel(Path(scratch), environment, stop),
                shutdown_kernel="immediate",
            )
        except PapermillExecutionError as error:
            ours = error.ename in ("NetspecError", "NoPrices")
            raise NetspecError(error.evalue if ours else f"{error.ename}: {error.evalue}") from None
        except DeadKernelError:
            raise NetspecError("The kernel died, most likely for lack of memory.") from None
        finally:
            if executed.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(executed.read_bytes())
