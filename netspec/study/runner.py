"""Spread the study's cells over workers, keep each as it finishes, and gather the tables."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Literal, NamedTuple

import joblib
import pandas as pd
from tqdm import tqdm

from netspec._checks import one_of, whole_number
from netspec.errors import NetspecError
from netspec.io.files import MARKER, digest, read_record, write_csv, write_json
from netspec.study.design import Cell, cells
from netspec.study.experiments import run_cell
from netspec.workflow import folders
from netspec.workflow.keeping import Keeper

FORMAT = 1
_RESOURCES = Path(__file__).resolve().parents[1] / "resources"

Finished = tuple[Cell, list[dict[str, Any]]]


class Study(NamedTuple):
    """The three experiments' tables, each with the paper's figure as `published`."""

    rmse: pd.DataFrame
    bic: pd.DataFrame
    wavelet: pd.DataFrame


def run_study(
    replications: int = 500,
    checkpoints: str | PathLike[str] | None = None,
    *,
    seed: int = 0,
    covariance: Literal["identity", "estimated"] = "identity",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Study:
    """Run the three simulation experiments of Jiménez-Varón and Knight (arXiv:2510.06157).

    They measure seven estimators on five GNAR models, GNAR with its order chosen by BIC, and
    five estimators on wavelet processes. The error is the root mean square over the entries of a
    matrix, averaged over frequencies and replications, times 100.

    Parameters
    ----------
    replications : int
        Samples for each model, network and length; at least 2. The paper has 500.
    checkpoints : path, optional
        A folder that keeps finished cells. They are reused where the settings agree.
    seed : int
        The numbers depend on it, and never on which worker computes which cell.
    covariance : {"identity", "estimated"}
        The V of the parametric spectra. The paper's tables use the true one, the identity. The
        wavelet experiment always tries both.
    workers : int, optional
        The number of processes; by default one for each core.
    scheduler : str, optional
        The address of a Dask cluster, which then does the work.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Study
        A named tuple of the DataFrames `rmse`, `bic` and `wavelet`. Each has a row for every
        `quantity`, `nodes`, `model`, `T`, `method` and `covariance`. Its columns hold the error
        `rmse` with its Monte Carlo standard error `se`, the same by the paper's printed formula
        (`rmse_printed`, `se_printed`), the count of `unstable_fits`, and the paper's figure as
        `published`. `bic` also has `true_order`, the share of samples in which BIC found it.

    Examples
    --------
    >>> study = ns.run_study(replications=2, workers=1)
    >>> study.rmse.groupby("method")["rmse"].mean().idxmin()
    'EM1'
    """
    settings = _settings(replications, seed, covariance, workers)

    def path(cell: Cell) -> Path:
        return Path(checkpoints or "", f"{'-'.join(map(str, cell))}-{digest(settings)[:10]}.json")

    done = {}
    for cell in cells() if checkpoints else ():
        record = read_record(path(cell), FORMAT)
        if record and record.get("settings") == settings and record.get("rows"):
            done[cell] = record["rows"]
    # Costly cells go first, so that no worker is left alone with one at the end.
    pending = sorted(set(cells()) - set(done), key=lambda cell: (-cell.T * cell.nodes**2, cell))
    if done and progress:
        print(f"{len(done)} of {len(cells())} cells are already finished.", file=sys.stderr)
    if pending:
        work = partial(_labelled, **settings)
        results = (
            _on_dask(work, pending, scheduler) if scheduler else _on_joblib(work, pending, workers)
        )
        bar = {"total": len(cells()), "initial": len(done), "unit": "cell", "disable": not progress}
        with closing(results):  # ends the workers, also if an interrupt comes between two cells
            for cell, rows in tqdm(results, **bar):
                done[cell] = rows
                if checkpoints:
                    write_json(path(cell), {"format": FORMAT, "settings": settings, "rows": rows})

    def table(experiment: str) -> pd.DataFrame:
        rows = pd.DataFrame(row for c in cells() if c.experiment == experiment for row in done[c])
        published = pd.read_csv(_RESOURCES / f"published_{experiment}.csv")
        if experiment == "wavelet":
            published = published.assign(quantity="partial_coherence", model="same")
        return rows.merge(published, how="left")

    return Study(*map(table, Study._fields))


def write_study(out: Path, replications: int, **options: Any) -> None:
    """Run the study in its own folder, and write rmse.csv, rmse_bic.csv and rmse_wavelet.csv."""
    settings = _settings(replications, options["seed"], options["covariance"], options["workers"])
    with folders.locked(out, "study"):
        study = run_study(replications, out / "cells", progress=True, **options)
        for name, table in zip(("rmse", "rmse_bic", "rmse_wavelet"), study, strict=True):
            with Keeper(out).writing(f"{name}.csv") as draft:
                write_csv(draft, table, index=False)
        write_json(out / MARKER, {"format": folders.FORMAT, "kind": "study", **settings})


def _settings(replications: int, seed: int, covariance: str, workers: int | None) -> dict[str, Any]:
    one_of(covariance, "covariance", ("identity", "estimated"))
    if workers is not None:
        whole_number(workers, "workers")
    count = whole_number(replications, "replications", 2)
    return {"replications": count, "seed": whole_number(seed, "seed", 0), "covariance": covariance}


def _labelled(cell: Cell, **settings: Any) -> Finished:
    return cell, run_cell(cell, **settings)


def _on_joblib(
    work: Callable[[Cell], Finished], pending: Sequence[Cell], workers: int | None
) -> Generator[Finished, None, None]:
    pool = joblib.Parallel(workers or -1, batch_size=1, return_as="generator_unordered")
    try:
        yield from pool(joblib.delayed(work)(cell) for cell in pending)
    except joblib.externals.loky.BrokenProcessPool:
        raise NetspecError("A worker died. Finished cells are kept; run again to go on.") from None


def _on_dask(
    work: Callable[[Cell], Finished], pending: Sequence[Cell], address: str
) -> Generator[Finished, None, None]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise NetspecError("A scheduler needs Dask: pip install '.[dask]' in the clone.") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise NetspecError(f"No Dask scheduler answers at {address} ({error}).") from None
    with client:
        futures = [client.submit(partial(work, cell), pure=False) for cell in pending]
        try:
            # The scheduler hands a lost worker's cells to the others.
            for future in as_completed(futures, loop=client.loop):
                yield future.result()
        except (KilledWorker, OSError, CancelledError) as error:
            raise NetspecError(
                f"The cluster failed ({error}). Finished cells are kept; run again to go on."
            ) from None
