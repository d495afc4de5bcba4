"""Spread the study's cells over workers, keep each as it finishes, and gather the tables."""

import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import pandas as pd
from tqdm import tqdm

from netspec._checks import one_of, whole
from netspec.errors import NetspecError
from netspec.io.files import MARKER, digest, read_record, write_csv, write_json
from netspec.study.design import Cell, cells
from netspec.study.experiments import run_cell
from netspec.workflow import folders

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
    covariance: str = "identity",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Study:
    """Run all experiments. The numbers depend on `seed`, never on who computes which cell.

    Finished cells are kept in the folder `checkpoints`, and reused where the settings agree.
    `covariance` is the V of the parametric spectra, "identity" or "estimated"; the wavelet
    experiment always tries both. `scheduler` is the address of a Dask cluster.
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
            write_csv(out / f"{name}.csv", table, index=False)
        write_json(out / MARKER, {"format": folders.FORMAT, "kind": "study", **settings})


def _settings(replications: int, seed: int, covariance: str, workers: int | None) -> dict[str, Any]:
    one_of(covariance, "covariance", ("identity", "estimated"))
    if workers is not None:
        whole(workers, "workers")
    count = whole(replications, "replications", 2)
    return {"replications": count, "seed": whole(seed, "seed", 0), "covariance": covariance}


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
