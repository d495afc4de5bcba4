"""The one way in which kernels are compiled, and kept for the next process."""

import hashlib
import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import wraps
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

Function = Callable[..., Any]


def compiled(**options: Any) -> Callable[[Function], Any]:
    """Return numba's decorator for code that releases the GIL, and that other kernels can call."""
    return numba.njit(nogil=True, error_model="numpy", **options)


def cached(uses: Sequence[ModuleType] = (), **options: Any) -> Callable[[Function], Function]:
    """Return the decorator for a kernel that Python calls. It is stored with all that it calls.

    numba watches only the kernel's own file, so name the other modules that it `uses`.
    A cache that is read-only, full or damaged costs only the time to compile.
    """

    def decorate(function: Function) -> Function:
        # numba names its files after the function, so code from other sources is never loaded.
        files = [inspect.getfile(function), *map(inspect.getfile, uses)]
        sources = b"".join(Path(file).read_bytes() for file in files)
        function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:12]}"

        unstored = compiled(**options)(function)
        try:
            stored = compiled(cache=True, **options)(function)
        except RuntimeError:  # neither the install nor the home folder can be written to
            return unstored

        @wraps(function)
        def call(*arguments: Any) -> Any:
            for _ in range(2):  # the second try finds no damaged file, or has nothing left to save
                try:
                    return stored(*arguments)
                except Exception:  # a damaged pickle can raise anything
                    _delete_files(stored)
            return unstored(*arguments)  # an error of the kernel's own is raised here

        return call

    return decorate


def _delete_files(kernel: Any) -> None:
    """Delete a kernel's index (.nbi) and machine code (.nbc) from the cache."""
    with suppress(OSError):
        for file in Path(kernel.stats.cache_path).glob(f"*.{kernel.__qualname__}-*.nb[ic]"):
            file.unlink()
