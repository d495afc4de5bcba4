"""Share the chapters among a few kernels."""

import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tqdm import tqdm

from netspec._waiting import gather
from netspec.errors import NetspecError
from netspec.runner.chapters import Chapter
from netspec.workflow import folders

LONGEST_FIRST = (8, 7, 5, 6, 10, 0, 12, 3, 9)  # so that short chapters fill the end, on every core


@dataclass(frozen=True)
class Watcher:
    """Reports progress, and lets Ctrl-C reach the threads that wait on kernels."""

    quiet: bool = False
    interrupted: threading.Event = field(default_factory=threading.Event)

    def tell(self, text: str) -> None:
        """Print a line above the progress bar."""
        if not self.quiet:
            tqdm.write(text, file=sys.stderr)

    def alert(self, out: Path, text: str) -> None:
        """Print what must be heard even among many quiet runs, and there say of which."""
        tqdm.write(f"{out.name}: {text}" if self.quiet else text, file=sys.stderr)

    @contextmanager
    def on_interrupt(self) -> Iterator[None]:
        """Stop all running chapters if the block is interrupted."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted.set()
            raise


def place(chapter: Chapter) -> float:
    """Order chapters for blame. The overview draws on all others, so it comes last."""
    return chapter.number or float("inf")


def execute_all(
    chapters: Sequence[Chapter],
    values: dict[str, Any],
    staging: Path,
    workers: int,
    watcher: Watcher,
) -> dict[Chapter, Any]:
    """Return each chapter's notebook or its error.

    After an error only earlier chapters go on, since the fault may show first in one of them.
    """
    from netspec.runner.kernel import Kernel

    # The matrices are small: BLAS threads only get in the way of the other chapter.
    environment = {
        folders.STAGING: str(staging),
        "OPENBLAS_NUM_THREADS": "1",
        "MKL_NUM_THREADS": "1",
        "MALLOC_ARENA_MAX": "1",  # or glibc keeps what each thread has freed for that thread
    }
    turns = {number: turn - len(LONGEST_FIRST) for turn, number in enumerate(LONGEST_FIRST)}
    waiting = sorted(chapters, key=lambda chapter: turns.get(chapter.number, place(chapter)))
    results: dict[Chapter, Any] = {}
    failures: list[float] = []
    queue = threading.Lock()

    def needless(chapter: Chapter) -> bool:
        return watcher.interrupted.is_set() or any(at < place(chapter) for at in failures)

    def take() -> Chapter | None:
        with queue:
            if failures:
                waiting.sort(key=place)
            return waiting.pop(0) if waiting and not needless(waiting[0]) else None

    def work(_: int) -> None:
        with Kernel(environment, lambda: needless(chapter)) as kernel:
            for chapter in iter(take, None):
                began = time.perf_counter()
                target = staging / "notebooks" / f"{chapter.source.stem}.ipynb"
                try:
                    results[chapter] = kernel.execute(chapter.read(), target, values)
                except NetspecError as error:
                    results[chapter] = error
                    failures.append(place(chapter))
                else:
                    progress.update()
                    watcher.tell(f"{chapter}: {time.perf_counter() - began:.1f} s")

    layout = "Running the chapters |{bar:20}| {n}/{total} [{elapsed}]"
    progress = tqdm(
        total=len(chapters), bar_format=layout, disable=watcher.quiet or None, leave=False
    )
    with progress, ThreadPoolExecutor(workers) as pool, watcher.on_interrupt():
        gather(pool, work, range(min(workers, len(chapters))))
    if watcher.interrupted.is_set():
        raise KeyboardInterrupt
    return results
