"""Read daily price bars from a file or a folder of exports."""

from collections.abc import Collection, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError, listing
from netspec.io.dates import exchange_dates, parse_stamps
from netspec.io.files import MARKER
from netspec.io.layouts import Layout, NoPrices, find_layout
from netspec.io.numbers import parse_numbers
from netspec.io.rows import data_rows, one_row_a_date
from netspec.io.sheets import SUFFIXES, ReadOptions, Sheet, as_text, read_sheets
from netspec.io.words import plain
from netspec.series.bars import clean_bars
from netspec.series.quality import Findings
from netspec.series.volatility import FIELDS

MOST_SERIES = 2000


class _Piece(NamedTuple):
    """The bars that one table holds for one ticker."""

    origin: str
    bars: pd.DataFrame
    lines: Array


def read_prices(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
) -> pd.DataFrame:
    """Return Open, High, Low and Close with ascending dates and columns (field, ticker).

    `path` is a text, xlsx or Parquet file, or a folder of them. The options settle what the
    file cannot: `columns` maps Date, Ticker, Open, High, Low or Close to the file's own names.
    Bars that cannot be right become missing; a warning and `.attrs["quality"]` list them.
    """
    findings = Findings()
    options = ReadOptions(columns or {}, dayfirst, decimal, encoding, timezone)
    prices = load_prices(Path(path), options, findings)
    findings.announce(prices.attrs)
    return prices


def table_files(path: Path, findings: Findings, skip: Collection[Path] = ()) -> list[Path]:
    """Return the file itself, or the tables in a folder; other entries are recorded."""
    if not path.exists():
        raise NetspecError(f"{path}: there is no such file or folder.")
    if not path.is_dir():
        return [path]
    files = []
    for entry in sorted(path.iterdir()):
        # A report may be written, and a network kept, in the folder that holds the prices.
        if (
            entry.name.startswith((".", "~$"))
            or entry.resolve() in skip
            or (entry / MARKER).exists()
        ):
            continue
        about = plain(entry.stem) in ("readme", "license", "licence")
        if entry.is_file() and entry.suffix.lower() in SUFFIXES and not about:
            files.append(entry)
        else:
            findings.add(entry.name, "flagged", "not read, as it is not a table file")
    if not files:
        raise NetspecError(f"{path}: the folder has no file that ends in {listing(SUFFIXES)}.")
    return files


def load_prices(
    path: Path, options: ReadOptions, findings: Findings, skip: Collection[Path] = ()
) -> pd.DataFrame:
    """Do the work of `read_prices`, with findings going to the caller's record."""
    pieces: dict[str, list[_Piece]] = {}
    for file in table_files(path, findings, skip):
        for sheet, layout in _price_sheets(file, options, findings):
            for ticker, piece in _pieces(sheet, layout, options, findings):
                pieces.setdefault(ticker, []).append(piece)
        if len(pieces) > MOST_SERIES:
            raise NetspecError(f"{path}: there are over {MOST_SERIES} tickers, which is the limit.")
    spellings: dict[str, str] = {}
    for ticker in pieces:
        if (other := spellings.setdefault(plain(ticker), ticker)) != ticker:
            findings.add(ticker, "flagged", f"kept apart from {other}, which is spelt almost alike")
    bars = {}
    for ticker, parts in pieces.items():
        places = [(part.origin, line) for part in parts for line in part.lines.tolist()]
        table = one_row_a_date(pd.concat([part.bars for part in parts]), places, ticker, findings)
        bars[ticker] = clean_bars(table, ticker, f"{parts[0].origin} ({ticker})", findings)
    if not any(table.notna().any(axis=None) for table in bars.values()):
        causes = listing(dict.fromkeys(row[2] for row in findings.rows), 3)
        raise NetspecError(f"{path}: there is no usable price bar ({causes}).")
    return side_by_side(bars)


def side_by_side(bars: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Join each ticker's bars into one table with columns (field, ticker)."""
    joined = pd.concat(bars, axis=1, sort=True, names=["ticker", "field"]).swaplevel(axis=1)
    order = pd.MultiIndex.from_product([FIELDS, list(bars)], names=["field", "ticker"])
    return joined.reindex(columns=order).rename_axis(index="Date")


def _price_sheets(
    file: Path, options: ReadOptions, findings: Findings
) -> list[tuple[Sheet, Layout]]:
    """Return the sheets that hold prices; a workbook may have others beside them."""
    found, refusals = [], []
    for sheet in read_sheets(file, options.encoding, findings):
        try:
            found.append((sheet, find_layout(sheet, options.columns)))
        except NoPrices as error:
            refusals.append(error)
            findings.add(file.name, "flagged", f"sheet {sheet.name!r} not read; it has no prices")
    if not found:
        raise refusals[0]
    return found


def _pieces(
    sheet: Sheet, layout: Layout, options: ReadOptions, findings: Findings
) -> Iterator[tuple[str, _Piece]]:
    if "Ticker" in options.columns and layout.ticker is None:
        raise NetspecError(f"{sheet.origin}: there is no column {options.columns['Ticker']!r}.")
    for name in layout.incomplete:
        findings.add(name, "dropped", "columns that do not make up Open, High, Low and Close")
    used = [at for columns in layout.fields.values() for at in columns]
    rows = data_rows(sheet, layout.first_row, layout.date, used, findings)
    rows = _ordinary_shares(
        sheet, _without_events(sheet, rows, min(used), findings), layout, findings
    )
    sheet.refuse_overflow(rows, layout.header)
    stamps = parse_stamps(sheet, rows, layout.date, options)
    values = parse_numbers(sheet, rows, used, [layout.header[at] for at in used], options.decimal)

    blocks = values.reshape(len(rows), -1, len(FIELDS))
    if layout.ticker is None:
        owners = {name: (np.arange(len(rows)), at) for at, name in enumerate(layout.fields)}
    else:
        names = pd.Series([as_text(cell) for cell in sheet.cells[rows, layout.ticker]])
        if (names == "").any():
            raise NetspecError(f"{sheet.place(rows[(names == '').argmax()])}: the ticker is empty.")
        owners = {name: (at, 0) for name, at in names.groupby(names, sort=False).indices.items()}
    for ticker, (own, block) in owners.items():
        traded = ~np.isnan(blocks[own, block]).all(axis=1)
        if not traded.any():
            findings.add(ticker, "dropped", "series, as it has no prices (a failed download?)")
            continue
        if len(layout.fields) == 1:  # in a wide table, an empty bar is just another's trading day
            findings.add(ticker, "dropped", "row without prices", stamps[own[~traded]].normalize())
        own = own[traded]
        dates = exchange_dates(stamps[own], ticker, options, findings)
        bars = pd.DataFrame(blocks[own, block], dates, list(FIELDS))
        yield ticker, _Piece(sheet.origin, bars, sheet.lines[rows[own]])


def _without_events(sheet: Sheet, rows: Array, column: int, findings: Findings) -> Array:
    """Leave out the dividends and splits that Yahoo's web table lists among the prices."""
    event = (
        pd.Series(sheet.cells[rows, column])
        .astype(str)
        .str.contains("(?i)dividend|split")
        .to_numpy()
    )
    lines = [f"line {line}" for line in sheet.lines[rows[event]]]
    findings.add(sheet.name, "dropped", "row of a dividend or split", lines)
    return rows[~event]


def _ordinary_shares(sheet: Sheet, rows: Array, layout: Layout, findings: Findings) -> Array:
    """Keep series EQ where an NSE export lists block deals or bonds on the same day."""
    names = [plain(name) for name in layout.header]
    if "series" not in names:
        return rows
    ordinary = sheet.cells[rows, names.index("series")] == "EQ"
    keys = sheet.cells[rows][
        :, [layout.date, layout.date if layout.ticker is None else layout.ticker]
    ]
    index = pd.MultiIndex.from_arrays(list(keys.T))
    extra = ~ordinary & index.isin(index[ordinary])
    lines = [f"line {line}" for line in sheet.lines[rows[extra]]]
    findings.add(sheet.name, "dropped", "row of a series other than EQ", lines)
    return rows[~extra]
