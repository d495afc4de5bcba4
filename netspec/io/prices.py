"""Read daily price bars from a file or a folder of exports."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError, listing
from netspec.io.columns import firms, owner_columns
from netspec.io.dates import exchange_dates, parse_stamps
from netspec.io.files import MARKER
from netspec.io.formats import SUFFIXES, is_table
from netspec.io.layouts import Layout, NoPrices, find_layout, split_blocks, split_name
from netspec.io.numbers import is_missing, parse_numbers
from netspec.io.panels import sheet_panel
from netspec.io.rows import data_rows, one_row_a_date
from netspec.io.sheets import ReadOptions, Sheet, read_sheets
from netspec.io.vocabulary import flag_alike, names_time, plain, role_of
from netspec.series.bars import clean_bars
from netspec.series.quality import Findings
from netspec.series.volatility import FIELDS

MOST_SERIES = 2000

# The bars that one table holds for one ticker, with the file and line of each.
_Piece = tuple[pd.DataFrame, list[tuple[str, int]]]


def read_prices(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
    missing: Sequence[float | str] | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read daily Open, High, Low and Close from the exports of most vendors.

    Bars that cannot be right become missing; a warning and `.attrs["quality"]` list them.
    Options left at None are decided from the file.

    Parameters
    ----------
    path : str or path
        A table file, or a folder or zip archive of them. A table with one ticker's bars is
        named after its file.
    columns : mapping, optional
        The file's names for any of "Date", "Ticker", "Open", "High", "Low" and "Close".
    dayfirst : bool, optional
        Whether 01/02/2021 is 1 February.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        Such as "cp1250".
    timezone : str, optional
        The exchange's, such as "Asia/Tokyo". It decides the date of a stamp with an offset.
    missing : list of numbers or text, optional
        Codes for no price, beside NA and the like.
    sheet : str, optional
        The name of the one sheet to read in each workbook. None reads all that hold prices.

    Returns
    -------
    DataFrame
        Ascending dates × (field, ticker), as `garman_klass` takes it.

    Examples
    --------
    >>> bar = {"Date": "2021-03-01", "First": 10.0, "High": 10.4, "Low": 9.9, "Close": 10.2}
    >>> pd.DataFrame([bar]).to_csv("AAA.csv", index=False)
    >>> prices = ns.read_prices("AAA.csv", columns={"Open": "First"})
    >>> prices["Open", "AAA"].tolist()
    [10.0]
    """
    findings = Findings()
    options = ReadOptions(columns or {}, dayfirst, decimal, encoding, timezone, missing, sheet)
    prices = load_prices(Path(path), options, findings)
    findings.announce(prices.attrs)
    return prices


def table_files(path: Path, findings: Findings, skip: Collection[Path] = ()) -> list[Path]:
    """Return the file itself, or the tables in a folder; other entries are recorded."""
    if not path.is_dir():
        return [path]
    files = []
    for entry in sorted(path.iterdir()):
        # A report may be written, and a network kept, in the folder that holds the prices.
        hidden = entry.name.startswith((".", "~$"))
        if hidden or entry.resolve() in skip or (entry / MARKER).exists():
            continue
        if entry.is_file() and is_table(entry):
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
    for ticker, piece in _all_pieces(table_files(path, findings, skip), options, findings):
        pieces.setdefault(ticker, []).append(piece)
        if len(pieces) > MOST_SERIES:
            raise NetspecError(f"{path}: there are over {MOST_SERIES} tickers, which is the limit.")
    flag_alike(pieces, findings)
    bars = {}
    for ticker, parts in pieces.items():
        if not (places := [place for _, lines in parts for place in lines]):
            findings.drop_series(ticker, "it has no prices (a failed download?)")
            continue
        table = pd.concat([part for part, lines in parts if lines])
        remedy = "Keep one row a day; combine intraday bars first"
        table = one_row_a_date(table, places, ticker, findings, remedy)
        bars[ticker] = clean_bars(table, ticker, f"{places[0][0]} ({ticker})", findings)
    if not any(table.notna().any(axis=None) for table in bars.values()):
        causes = listing(dict.fromkeys(row[2] for row in findings.rows), 3)
        raise NetspecError(f"{path}: there is no usable price bar ({causes}).")
    _flag_successors(bars, findings)
    return side_by_side(bars)


def side_by_side(bars: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Join each ticker's bars into one table with columns (field, ticker)."""
    joined = pd.concat(bars, axis=1, sort=True, names=["ticker", "field"]).swaplevel(axis=1)
    order = pd.MultiIndex.from_product([FIELDS, list(bars)], names=["field", "ticker"])
    return joined.reindex(columns=order).rename_axis(index="Date")


def _flag_successors(bars: Mapping[str, pd.DataFrame], findings: Findings) -> None:
    """Record a ticker that begins just after another ends, and at its price."""
    closes = {name: close for name in bars if len(close := bars[name]["Close"].dropna())}
    ends = pd.DataFrame([(c.index[-1], c.iloc[-1]) for c in closes.values()], list(closes))
    for name, close in closes.items():
        soon = (close.index[0] - ends[0]).dt.days.between(1, 5)
        for old in ends.index[soon & (ends[1] / close.iloc[0]).between(0.9, 1.1)]:
            findings.add(name, "flagged", f"begins where {old} ends; if renamed, use one ticker")


def _all_pieces(
    files: list[Path], options: ReadOptions, findings: Findings
) -> Iterator[tuple[str, _Piece]]:
    """Yield the bars in every file. A workbook may have other sheets beside its prices."""
    unread: list[tuple[Sheet, NetspecError, bool]] = []
    for file in files:
        sheets, refused = read_sheets(file, options, findings), []
        for sheet in sheets:
            try:
                layout = find_layout(sheet)
            except NetspecError as error:
                refused.append((sheet, error.with_traceback(None)))
                continue
            for block in split_blocks(sheet, layout):
                yield from _pieces(sheet, block, len(layout.fields) > 1)
        unread += [(sheet, error, len(refused) == len(sheets)) for sheet, error in refused]
    if by_field := _sheets_of_fields(unread):
        yield from _pieces_by_field(by_field)


def _sheets_of_fields(unread: list[tuple[Sheet, NetspecError, bool]]) -> dict[str, Sheet]:
    """Return a sheet for each field, if all four are among those that hold no bars.

    Each comes with its refusal, and with whether its whole file was refused. Any other sheet is
    passed over if it has no prices at all and other sheets serve; otherwise its refusal stands.

    A refusal is kept without its traceback, and raised as a copy. Else the two would refer to each
    other, and keep a refused file's cells in memory while the caller reads it in another way.
    """
    named = {_field_of(sheet): sheet for sheet, _, _ in unread[::-1]}
    by_field = {field: named[field] for field in FIELDS} if set(FIELDS) <= set(named) else {}
    for sheet, refusal, whole_file in unread:
        if any(sheet is used for used in by_field.values()):
            continue
        if not isinstance(refusal, NoPrices) or (whole_file and not by_field):
            raise copy(refusal)
        sheet.note("flagged", f"sheet {sheet.name!r} not read; it has no prices")
    return by_field


def _pieces_by_field(sheets: dict[str, Sheet]) -> Iterator[tuple[str, _Piece]]:
    """Yield each ticker's bars from four panels, one for each field."""
    panels = {field: sheet_panel(sheet) for field, sheet in sheets.items()}
    table, origin = pd.concat(panels, axis=1, sort=True), sheets["Open"].origin
    if not all(isinstance(panel.index, pd.DatetimeIndex) for panel in panels.values()):
        raise NetspecError(f"{origin}: the table of each field needs a column of dates.")
    for ticker in table.columns.unique(1):
        bars = table.xs(ticker, axis=1, level=1).reindex(columns=FIELDS).dropna(how="all")
        yield ticker, (bars, [(origin, 0)] * len(bars))


def _field_of(sheet: Sheet) -> str | None:
    """Return the field after which a sheet or file is named, as in Open or banks_open."""
    name = sheet.name
    roles = [split_name(name, sheet.options.columns, last)[1] for last in (True, False)]
    roles.append(role_of(name) or role_of(name.removesuffix("s")))
    fields = [role[0] for role in roles if role and role[0] in FIELDS]
    return min(fields, key=FIELDS.index) if fields and "adj" not in name.lower() else None


def _pieces(sheet: Sheet, layout: Layout, wide: bool) -> Iterator[tuple[str, _Piece]]:
    """Yield each ticker's bars from the columns of one layout."""
    used = [at for columns in layout.fields.values() for at in columns]
    if wide and all(map(is_missing, sheet.cells[sheet.first :, used].flat)):
        yield from ((ticker, (pd.DataFrame(), [])) for ticker in layout.fields)
        return
    rows = data_rows(sheet, layout.date, used)
    rows = _without_events(sheet, rows, min(used))
    rows = _ordinary_shares(sheet, rows, layout)
    stamps = parse_stamps(sheet, rows, layout.date)
    values = parse_numbers(sheet, rows, used)

    blocks = values.reshape(len(rows), -1, len(FIELDS))
    keys = [] if layout.ticker is None else [layout.ticker]
    if not (keys or wide):
        others = [at for at, name in enumerate(sheet.names) if not names_time(name)]
        others = [at for at in others if at not in (layout.date, *used)]
        keys = owner_columns(sheet, rows, stamps, others)
    tickers = {name: (np.arange(len(rows)), at) for at, name in enumerate(layout.fields)}
    if keys:
        found = firms(sheet, rows, stamps, keys, layout.identifier)
        tickers = {name: (at, 0) for name, at in found.items()}
    for ticker, (own, block) in tickers.items():
        traded = ~np.isnan(blocks[own, block]).all(axis=1)
        if traded.any() and not wide:  # in a wide table, an empty bar is just another's trading day
            days = stamps[own[~traded]].normalize()
            sheet.findings.add(ticker, "dropped", "row without prices", days)
        own = own[traded]
        dates = exchange_dates(sheet, stamps[own], ticker)
        yield ticker, (pd.DataFrame(blocks[own, block], dates, FIELDS), sheet.places(rows[own]))


def _without_events(sheet: Sheet, rows: Array, column: int) -> Array:
    """Leave out the dividends and splits that Yahoo's web table lists among the prices."""
    event = pd.Index(sheet.column(column, rows)).str.contains("dividend|split", case=False)
    sheet.note("dropped", "row of a dividend or split", rows[event])
    return rows[~event]


def _ordinary_shares(sheet: Sheet, rows: Array, layout: Layout) -> Array:
    """Keep series EQ where an NSE export lists block deals or bonds on the same day."""
    names = [plain(name) for name in sheet.names]
    if "series" not in names:
        return rows
    ordinary = sheet.cells[rows, names.index("series")] == "EQ"
    keys = [at for at in (layout.date, layout.ticker) if at is not None]
    index = pd.MultiIndex.from_arrays([sheet.cells[rows, at] for at in keys])
    extra = ~ordinary & index.isin(index[ordinary])
    sheet.note("dropped", "row of a series other than EQ", rows[extra])
    return rows[~extra]
