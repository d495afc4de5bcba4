"""Clocks, thread limits, the R peer, and the banks."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import psutil
from threadpoolctl import threadpool_limits

from netspec.workflow.analysis import Analysis
from netspec.workflow.parameters import Parameters


@cache
def banks() -> Analysis:
    """Return the default analysis of the study's data, which must be on the machine."""
    analysis = Analysis(Parameters(lags=1))
    if analysis.source.name != "ddly":
        sys.exit("This benchmark needs the study's data: run `netspec run --data ddly` once.")
    return analysis


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold BLAS and netspec's own threads to one."""
    with threadpool_limits(1), patch("numba.config.NUMBA_NUM_THREADS", 1):
        yield


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """Return the median time and the result. With repeats, a first call loads compiled code."""
    if repeats > 1:
        work()
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return sorted(seconds)[repeats // 2], result


def in_r(script: str, *arguments: object) -> float:
    """Run one of the R scripts on one thread, and return the seconds that it prints."""
    if not shutil.which("Rscript"):
        sys.exit("This benchmark needs R: apt-get install r-cran-glmnet r-cran-glasso")
    command = ["Rscript", str(Path(__file__).with_name(script)), *map(str, arguments)]
    threads = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return float(subprocess.check_output(command, env=os.environ | threads, text=True).split()[-1])


class Cost(NamedTuple):
    """A command's time, and the peak resident memory of all its processes."""

    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.0f} s, {self.gigabytes:.2f} GB"


def command_cost(*arguments: object, checkout: Path | None = None) -> Cost:
    """Run the netspec command, as installed or from another `checkout`."""
    began, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "netspec", *map(str, arguments)]
    environment = os.environ | {"TQDM_MININTERVAL": "600"}
    if checkout:  # kernels ignore the working folder, and would import the installed package
        environment |= {"PYTHONPATH": str(checkout), "PYTHONSAFEPATH": "1"}
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.25)
    if process.returncode:
        sys.exit("The command failed.")
    return Cost(time.perf_counter() - began, peak / 1e9)
