"""The data of banks.ipynb, with the banks' names and the credit for them."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from netspec.errors import NetspecError
from netspec.io import ddly, yahoo
from netspec.io.panels import read_panel
from netspec.io.prices import read_prices
from netspec.workflow.dataset import FEWEST_ROWS, FEWEST_SERIES, Dataset, Known
from netspec.workflow.parameters import Parameters
from netspec.workflow.sample import sample_banks
from netspec.workflow.settings import Settings
from netspec.workflow.source import Source, locate


class Banks(NamedTuple):
    """Daily `prices`, or else their `variances`, with the banks as `nodes` and a `credit`."""

    prices: pd.DataFrame | None
    variances: pd.DataFrame | None
    nodes: pd.DataFrame
    credit: str


def load_banks(p: Settings) -> Banks:
    """Load the banks that a notebook's settings name, and print what they are.

    Without `study`, `prices` or `tickers`, they are the paper's if its data are on this machine,
    and otherwise the simulated sample. Only `tickers` and ``study="ddly"`` may download.

    Parameters
    ----------
    p : Settings
        From `set_up`. The data are cut to its `start` and `end`.

    Returns
    -------
    Banks
        With `prices` for `garman_klass`. The paper's file has `variances` instead, and the other
        of the two is None. `nodes` has each bank's `name` and `group`, and `credit` the source.

    Examples
    --------
    >>> banks = ns.load_banks(ns.set_up(study="sample"))  # doctest: +ELLIPSIS
    Data: simulated sample of fictional banks...
    >>> banks.prices["Close"].shape[1]
    24
    """
    data = p.study or p.prices or "auto"
    if p.prices or data not in ("auto", "ddly", "sample"):
        data = str(Path(data).expanduser().absolute())
    located = Parameters(data=data, tickers=p.tickers, start=p.start, end=p.end)
    source = locate(located)
    has_variances = source.name == "ddly" or (source.name == "file" and not p.prices)
    table = _read(source, p, has_variances).loc[p.start : p.end]

    values = table if has_variances else table["Close"]
    days = len(values.ffill(limit_area="inside").dropna())
    if days < FEWEST_ROWS or values.shape[1] < FEWEST_SERIES:
        raise NetspecError(
            f"{source.credit}: a network needs {FEWEST_SERIES} banks that share {FEWEST_ROWS} "
            f"days, and {values.shape[1]} share {days or 'no'} days. Change the dates or the banks."
        )
    _introduce(source, p)
    nodes = Dataset(located, known=Known(source, panel=values)).nodes
    if has_variances:
        return Banks(None, table, nodes, source.credit)
    return Banks(table, None, nodes, source.credit)


def _read(source: Source, p: Settings, has_variances: bool) -> pd.DataFrame:
    """Return the source's prices, or the variances of a file in the form of the paper's."""
    if source.name == "yahoo":
        return yahoo.download_prices(p.tickers, p.start, p.end)
    if source.path is None:
        return sample_banks().prices
    if not has_variances:
        return read_prices(source.path)
    codes = {column: code for code, column in ddly.banks()["column"].items()}
    return read_panel(source.path).iloc[:, : len(codes)].rename(columns=codes)  # then come bonds


def _introduce(source: Source, p: Settings) -> None:
    """Print the source and the settings, and whether they are the paper's."""
    names = ("start", "end", "drop_failures", "horizon", "stages")
    print(f"Data: {source.credit}.")
    print("Settings:", ", ".join(f"{name}={getattr(p, name)!r}" for name in names) + ".")
    if source.name != "ddly" or any(getattr(p, name) != getattr(Settings, name) for name in names):
        print("THIS IS NOT THE PAPER'S ANALYSIS, so the fixed text does not describe this run.")
    if source.name == "sample":
        print('Every result below is simulated. For the real banks, set study = "ddly".')
