"""Wait for threads in a way that Ctrl-C can interrupt."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, wait
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def gather(pool: Executor, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Return ``list(pool.map(work, items))``. After an error or Ctrl-C, no further item starts.

    On Windows a wait without a timeout is deaf to Ctrl-C, and `map` waits in that way.
    """
    futures = [pool.submit(work, item) for item in items]
    try:
        for future in futures:
            while not future.done():
                wait([future], timeout=0.2)
            future.result()  # raises the item's error, if it had one
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()
