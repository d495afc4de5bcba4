"""`netspec run`: execute the chapters and publish the report."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from joblib import cpu_count
from tqdm import tqdm

from netspec._checks import whole
from netspec.errors import NetspecError
from netspec.io.files import digest
from netspec.runner.chapters import Chapter, execute
from netspec.runner.site import write_site
from netspec.workflow import folders
from netspec.workflow.parameters import PATHS, Parameters, anchored
from netspec.workflow.source import REAL_DATA_HINT, Source, locate, read_options, side_files


@dataclass(frozen=True)
class Watcher:
    """Reports progress, and lets Ctrl-C reach the threads that wait on kernels."""

    quiet: bool = False
    interrupted: threading.Event = field(default_factory=threading.Event)

    def tell(self, text: str) -> None:
        """Print a line above the progress bar."""
        if not self.quiet:
            tqdm.write(text, file=sys.stderr)

    @contextmanager
    def on_interrupt(self) -> Iterator[None]:
        """Stop all running chapters if the block is interrupted."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted.set()
            raise


def _changed(p: Parameters) -> dict[str, Any]:
    defaults = Parameters().plain()
    return {name: value for name, value in p.plain().items() if value != defaults[name]}


def run_key(p: Parameters, source: Source, chapters: Sequence[Chapter]) -> str:
    """Return a fingerprint of all that decides a report's content."""
    # Paths count by their content, so a folder of runs can be moved along with its data.
    values = {
        name: "file" if name in PATHS and isinstance(value, str) else value
        for name, value in _changed(p).items()
    }
    values.pop("out", None)
    return digest(values, source.fingerprint, side_files(p), [c.number for c in chapters])


def run(
    given: Mapping[str, Any],
    chapters: Sequence[Chapter],
    workers: int | None = None,
    watcher: Watcher | None = None,
    redo: bool = True,
) -> bool:
    """Write the report into the folder `out`; return False if it was there and not to `redo`.

    The report is built aside and moved in at the end, so a failure leaves the last one whole.
    """
    p, at_once = Parameters.parse(anchored(given, Path.cwd())), worker_count(workers, 2)
    watcher = watcher or Watcher()
    read_options(p)
    out = Path(p.out).expanduser().absolute()
    source = locate(p)
    key = run_key(p, source, chapters)
    hint = source.name == "sample" and p.data == "auto"
    watcher.tell(REAL_DATA_HINT if hint else f"Data: {source.credit}")
    # The overview draws on all others, so it goes last and an error falls to its own chapter.
    order = sorted(chapters, key=lambda chapter: chapter.number == 0)

    with folders.locked(out, "run"):
        if not redo and folders.finished(out, key):
            return False
        staging = folders.begin(out)
        try:
            values = _changed(p) | {"out": str(out)}
            results = _execute_all(order, values, staging, at_once, watcher)
            for chapter in order:
                if isinstance(results.get(chapter), NetspecError):
                    raise NetspecError(
                        f"{chapter} failed: {results[chapter]}\nEarlier results are untouched. "
                        f"What this run made is in {folders.keep_failure(out, staging)}"
                    )
            if run_key(p, locate(p), chapters) != key:
                raise NetspecError("The data changed while the chapters ran. Run them again.")
            write_site(staging, {c: results[c] for c in chapters}, source.name == "sample")
        except BaseException:
            shutil.rmtree(staging, ignore_errors=True)
            raise
        folders.publish(out, staging, {"key": key})
    return True


def worker_count(workers: int | None, most: int) -> int:
    """Return the number asked for, or by default one for each core up to `most`."""
    return min(cpu_count(), most) if workers is None else whole(workers, "workers")


def _execute_all(
    chapters: Sequence[Chapter],
    values: dict[str, Any],
    staging: Path,
    workers: int,
    watcher: Watcher,
) -> dict[Chapter, Any]:
    """Return each chapter's notebook or its error. After an error, no further chapter starts."""
    # The matrices are small: BLAS threads only get in the way of the other chapter.
    environment = {
        folders.STAGING: str(staging),
        "OPENBLAS_NUM_THREADS": "1",
        "MKL_NUM_THREADS": "1",
    }
    results: dict[Chapter, Any] = {}
    failed, interrupted = threading.Event(), watcher.interrupted

    def one(chapter: Chapter) -> None:
        if failed.is_set() or interrupted.is_set():
            return
        began, target = time.perf_counter(), staging / "notebooks" / f"{chapter.source.stem}.ipynb"
        try:
            results[chapter] = execute(chapter.read(), target, values, environment, interrupted)
        except NetspecError as error:
            results[chapter] = error
            failed.set()
        else:
            progress.update()
            watcher.tell(f"{chapter}: {time.perf_counter() - began:.1f} s")

    layout = "Running the chapters |{bar:20}| {n}/{total} [{elapsed}]"
    progress = tqdm(
        total=len(chapters), bar_format=layout, disable=watcher.quiet or None, leave=False
    )
    with progress, ThreadPoolExecutor(workers) as pool, watcher.on_interrupt():
        list(pool.map(one, chapters))
    if interrupted.is_set():
        raise KeyboardInterrupt
    return results
