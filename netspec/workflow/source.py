"""Decide where the data come from, and load them as one table of series."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from netspec.errors import NetspecError, suggestion
from netspec.io import chickenpox, dates, ddly, yahoo
from netspec.io.files import digest
from netspec.io.formats import read_bytes
from netspec.io.kinds import why_not_levels
from netspec.io.layouts import NoPrices
from netspec.io.panels import CLOCK, load_panel
from netspec.io.prices import MOST_SERIES, load_prices, table_files
from netspec.io.sheets import ReadOptions, read_sheets
from netspec.io.time_axis import is_clock
from netspec.series.outliers import flag_far_values
from netspec.series.quality import Findings
from netspec.series.volatility import garman_klass, log_volatility
from netspec.workflow.parameters import BUILT_IN, Parameters

MOST_ROWS = 200_000
AS_LEVELS = "read as levels, since nothing marks it as prices or variances; `kind` says otherwise"
_NOT_PRICES = "(It was read as ready series; for prices, name the four fields with `columns`.)"
_NOT_LEVELS = "(It was read as prices; for ready series, set `kind` to levels.)"
REAL_DATA_HINT = (
    "The study's data are not on this machine, so this is the simulated sample; "
    "`netspec run --data ddly` downloads the real ones (2.6 MB)."
)


@dataclass(frozen=True)
class Source:
    """A data set that is at hand. `name` is ddly, chickenpox, sample, yahoo or file."""

    name: str
    credit: str
    fingerprint: str
    path: Path | None = None
    records: dict[str, Any] = field(default_factory=dict, repr=False)
    network: Path | None = None  # that the data bring along


def locate(p: Parameters) -> Source:
    """Find the data. Only `tickers`, and a data set that `data` names, may use the network."""
    if p.tickers:
        records = yahoo.fetch(p.tickers, p.start, p.end, refresh=p.refresh)
        day = min(record["downloaded"] for record in records.values())
        bars = [(name, record["bars"]) for name, record in records.items()]
        return Source("yahoo", f"Yahoo Finance, downloaded {day}", digest(bars), records=records)
    if p.data == "chickenpox":
        cases, borders = chickenpox.chickenpox_files(download=True)
        return Source(p.data, chickenpox.CREDIT, chickenpox.FILES[0].sha256, cases, network=borders)
    path = _path_of(p.data)
    if path is None:
        return Source("sample", "simulated sample of fictional banks", digest("sample", p.seed))
    if ddly.is_ddly(path):
        return Source("ddly", "Demirer, Diebold, Liu and Yilmaz (2018)", ddly.SHA256, path)
    others = Findings()
    contents = [
        (file.name, digest(read_bytes(file))) for file in table_files(path, others, _side_paths(p))
    ]
    return Source("file", path.absolute().name, digest(contents, others.rows), path)


def _path_of(data: str) -> Path | None:
    """Return the file or folder that `data` stands for, or None for the simulated sample."""
    if data == "sample":
        return None
    if data in ("ddly", "auto"):
        return ddly.fetch() if data == "ddly" else ddly.find()
    path = Path(data).expanduser()
    if not path.exists():
        raise NetspecError(
            f"{path}: there is no such file or folder. data takes a path, or one of "
            f"{', '.join(BUILT_IN)}." + suggestion(path.name, BUILT_IN)
        )
    return path


def _side_paths(p: Parameters) -> list[Path]:
    """Return the network file and the table of nodes, as far as they are given as paths."""
    return [Path(v).expanduser().resolve() for v in (p.network, p.nodes) if isinstance(v, str)]


def side_files(p: Parameters) -> list[str]:
    """Return fingerprints of the network file and the table of nodes."""
    return [digest(read_bytes(path)) for path in _side_paths(p)]


def read_options(p: Parameters) -> ReadOptions:
    """Return the parameters that concern how files are read."""
    return ReadOptions(
        columns=p.columns or {},
        dayfirst=p.dayfirst,
        decimal=p.decimal,
        encoding=p.encoding,
        timezone=p.timezone,
        missing=p.missing,
        series_in=p.series_in,
        sheet=p.sheet,
    )


def network_options(p: Parameters) -> ReadOptions:
    """Return those that concern the network's file."""
    return ReadOptions(decimal=p.decimal, encoding=p.encoding, distances=p.distances)


def load(source: Source, p: Parameters, findings: Findings) -> tuple[pd.DataFrame, str]:
    """Return log volatility (or the given levels) with gaps, and the kind of data it came from."""
    table, kind = _read(source, p, findings)
    dates.take_apart.cache_clear()  # it holds a cell of each row, which pins all the file's memory
    if kind == "prices":
        table = garman_klass(table)
    if table.shape[1] > MOST_SERIES or len(table) > MOST_ROWS:
        raise NetspecError(
            f"{source.credit}: there are {len(table):,} rows of {table.shape[1]:,} series, and the "
            f"limits are {MOST_ROWS:,} and {MOST_SERIES:,}. If each row is a series, set "
            "`series_in` to rows."
        )
    flag_far_values(table, findings)
    if kind != "levels":
        for name, zero in (table == 0).items():
            findings.add(name, "dropped", "variance of zero, which has no log", table.index[zero])
        try:
            table = log_volatility(table)
        except NetspecError as error:
            raise NetspecError(
                f"{source.credit}: {error} For ready series, set kind to levels."
            ) from None
    return table.rename_axis(columns=None), kind


def _read(source: Source, p: Parameters, findings: Findings) -> tuple[pd.DataFrame, str]:
    """Return the table as it is given, and its kind: prices, variances or levels."""
    if source.name == "yahoo":
        return yahoo.prices_from(source.records, findings), "prices"
    if source.path is None:
        from netspec.workflow.sample import sample_banks

        return sample_banks(p.seed).prices, "prices"
    if source.name == "ddly":
        return ddly.variances(source.path), "variances"
    if source.name == "chickenpox":  # square roots make the noise of counts even
        return load_panel(source.path, ReadOptions(dayfirst=True), findings) ** 0.5, "levels"
    options = read_options(p)
    if p.kind in ("variances", "levels"):
        if source.path.is_dir():
            raise NetspecError(f"{source.path}: a panel of {p.kind} is one file, not a folder.")
        return _without_clocks(load_panel(source.path, options, findings), findings), p.kind
    if p.kind == "prices" or source.path.is_dir():
        return load_prices(source.path, options, findings, _side_paths(p)), "prices"
    may_be_prices = "Value" not in options.columns and p.series_in != "rows"
    if may_be_prices and (prices := _prices_if_any(source.path, options, findings)) is not None:
        return prices, "prices"
    try:
        panel = _without_clocks(load_panel(source.path, options, findings), findings)
    except NetspecError as error:
        raise NetspecError(f"{error} {_NOT_PRICES}") from None
    if evidence := why_not_levels(panel):
        raise NetspecError(f"{source.path}: {evidence}")
    findings.add(source.credit, "flagged", AS_LEVELS)
    return panel, "levels"


def _without_clocks(panel: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Set aside the columns that only keep time, since they would become nodes with edges."""
    clocks = []
    for name, column in panel.items():
        values = column.dropna().to_numpy()
        if is_clock(values) or is_clock(values[::-1]):  # the file may have the newest row first
            findings.drop_series(name, CLOCK)
            clocks.append(name)
    return panel.drop(columns=clocks)


def _prices_if_any(path: Path, options: ReadOptions, findings: Findings) -> pd.DataFrame | None:
    """Return a file's prices, or None, with nothing recorded, if it names no price field."""
    on_trial = Findings()
    try:
        prices = load_prices(path, options, on_trial)
    except NoPrices:
        return None
    except NetspecError as error:  # series may be called C, H, L and O
        read_sheets(path, options, on_trial)  # no `kind` helps a file that does not even open
        hint = "" if "`kind`" in str(error) else f" {_NOT_LEVELS}"
        raise NetspecError(f"{error}{hint}") from None
    findings.rows += on_trial.rows
    return prices
