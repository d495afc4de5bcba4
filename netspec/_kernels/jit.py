"""The one way in which kernels are compiled, and kept for the next process."""

import hashlib
import inspect
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import wraps
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

Function = Callable[..., Any]
_COMPILING = threading.Lock()


def compiled(**options: Any) -> Callable[[Function], Any]:
    """Return numba's decorator for code that releases the GIL, and that other kernels can call."""
    return numba.njit(nogil=True, error_model="numpy", **options)


def cached(uses: Sequence[ModuleType] = (), **options: Any) -> Callable[[Function], Function]:
    """Return the decorator for a kernel that Python calls. It is stored with all that it calls.

    numba watches only the kernel's own file, so name the other modules that it `uses`.
    A cache that is read-only, full or damaged costs only the time to compile.
    """

    def decorate(function: Function) -> Function:
        kernels: dict[tuple[Any, ...], Function] = {}

        @wraps(function)
        def call(*arguments: Any) -> Any:
            types = tuple(map(numba.typeof, arguments))
            with _COMPILING:  # or each thread would compile its own copy
                if types not in kernels:
                    kernels[types] = _load_or_compile(function, types, options)
            return kernels[types](*arguments)

        # numba names its files after the function, so code from other sources is never loaded.
        files = [Path(inspect.getfile(part)) for part in (function, *uses)]
        version = hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:12]
        function.__qualname__ += f"_{version}"
        return call

    return decorate


def _load_or_compile(function: Function, types: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """Return the kernel for arguments of these types, through numba's cache if that works."""
    with suppress(RuntimeError):  # neither the install nor the home folder can be written to
        kernel = compiled(cache=True, **options)(function)
        for _ in range(2):  # the second try finds no damaged file, or has nothing left to save
            try:
                kernel.compile(types)
            except Exception:  # a damaged pickle can raise anything
                _delete_files(kernel)
            else:
                return kernel
    return compiled(**options)(function)


def _delete_files(kernel: Any) -> None:
    """Delete a kernel's index (.nbi) and machine code (.nbc) from the cache."""
    with suppress(OSError):
        for file in Path(kernel.stats.cache_path).glob(f"*.{kernel.__qualname__}-*.nb[ic]"):
            file.unlink()
