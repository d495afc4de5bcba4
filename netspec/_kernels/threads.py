"""Run compiled kernels, which release the GIL, on several threads."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numba

from netspec._waiting import gather

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_map(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Map in order over as many threads as NUMBA_NUM_THREADS allows (default: all cores).

    Plain threads stay safe after a fork and inside other thread pools, which numba's own
    threading layers do not all promise.
    """
    tasks = list(items)
    threads = min(len(tasks), getattr(numba.config, "NUMBA_NUM_THREADS", 1))
    if threads <= 1:
        return [work(task) for task in tasks]
    with ThreadPoolExecutor(threads) as pool:
        return gather(pool, work, tasks)
