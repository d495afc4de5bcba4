"""Find the header of a price table, and which columns hold whose prices."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from netspec.errors import NetspecError, listing
from netspec.io.columns import blocks
from netspec.io.dates import is_date
from netspec.io.headers import add_corner
from netspec.io.kinds import are_bars
from netspec.io.numbers import as_numbers, is_unit, is_worded
from netspec.io.sheets import Sheet
from netspec.io.time_axis import date_columns, holds_times, is_plain, is_written_date
from netspec.io.vocabulary import Role, adjusted_role, is_terse, plain, role_of, stands_for
from netspec.series.volatility import FIELDS

_HEADER_ROWS = 60

_CODE = r"[A-Z0-9.^= -]+"  # what a ticker looks like


class NoPrices(NetspecError):
    """The table names no price field at all."""


@dataclass
class Layout:
    """Where things are. `fields` maps each ticker to its columns of Open, High, Low and Close."""

    date: int
    fields: dict[str, list[int]]
    ticker: int | None = None
    identifier: int | None = None


def find_layout(sheet: Sheet) -> Layout:
    """Return the layout: one ticker, long, wide with two header rows, or wide with joined names.

    The sheet is given its `names` and its `first` row of data.
    """
    if sheet.short:
        add_corner(sheet, 0)
    closest: tuple[int, dict[str, int]] = (0, {})
    for row in range(min(len(sheet.cells), _HEADER_ROWS)):
        names = sheet.text(row)
        roles = _roles(sheet, names)
        if layout := _stacked(sheet, row, roles):
            return layout
        found = _best_columns(roles)
        adjusted = {adjusted_role(name): at for at, name in enumerate(names)}
        for columns in (found, adjusted):
            if all(field in columns for field in FIELDS):
                if twice := [f for f in FIELDS if f in found and roles.count(roles[found[f]]) > 1]:
                    if layout := _joined(sheet, row):  # Open (JPM) passes for a unit
                        return layout
                    raise NetspecError(
                        f"{sheet.place(row)}: several columns hold {twice[0]}. "
                        "Put each one's ticker in a row above, or keep one."
                    )
                bar = [columns[field] for field in FIELDS]
                if any(is_terse(names[at]) for at in bar) and _holds_other_series(sheet, bar):
                    raise NoPrices(f"{sheet.origin}: High and Low do not closely bound the rest.")
                layout = _under(sheet, [row], {sheet.name: bar})
                ticker = found.get("Ticker", found.get("Id"))
                return replace(layout, ticker=ticker, identifier=found.get("Id"))
        if layout := _joined(sheet, row):
            return layout
        spelt = {f: at for f, at in found.items() if f in FIELDS and not is_terse(names[at])}
        # A word among numbers is a label, and a lone LOW or MAX may well name a series.
        telling = not len(as_numbers(names)) and (len(spelt) > 1 or "Close" in spelt)
        if telling and len(spelt) > len(closest[1]):
            closest = (row, spelt)
    if not closest[1] and len(as_numbers(sheet.text(0))) > 3:
        return _headerless(sheet)
    raise _explain(sheet, *closest)


def _holds_other_series(sheet: Sheet, bar: list[int]) -> bool:
    """Whether a plain table's O, H, L and C are tickers: H and L mostly bound neither other."""
    rows = [row for row in sheet.cells[1:250, bar] if sum(as_numbers(row) != 0) == len(bar)]
    if not (rows and is_plain(sheet)):
        return False
    opening, high, low, close = map(as_numbers, zip(*rows, strict=True))
    return not any(are_bars(price, high, low, price, share=0.5) for price in (opening, close))


def split_blocks(sheet: Sheet, layout: Layout) -> list[Layout]:
    """Return a layout for each block of columns that has dates of its own."""
    used = sorted(at for columns in layout.fields.values() for at in columns)
    body, header = sheet.cells[sheet.first :], sheet.names
    spare = [at for at in range(len(header)) if at not in used]
    if len(layout.fields) == 1:  # one ticker's further dates have the name of its first
        spare = [at for at in spare if header[at] == header[layout.date]]
    dates = [layout.date, *(at for at in spare if holds_times(header[at], body[:, at]))]
    own = {at: date for date, columns in blocks(dates, used).items() for at in columns}
    parts: dict[int, dict[str, list[int]]] = {}
    for ticker, columns in layout.fields.items():
        if any((body[:, own[at]] != body[:, own[columns[0]]]).any() for at in columns):
            raise NetspecError(
                f"{sheet.origin}: the four prices of {ticker} stand beside different dates. "
                "Give each ticker one column of dates, or each field a sheet."
            )
        parts.setdefault(own[columns[0]], {})[ticker] = columns
    return [replace(layout, date=date, fields=fields) for date, fields in parts.items()]


def _headerless(sheet: Sheet) -> Layout:
    """Take the four numbers after the date for a bar, if the second and third bound the others."""
    body = sheet.cells[:_HEADER_ROWS]
    date = next((at for at in range(body.shape[1]) if holds_times("", body[:, at])), None)
    numbers = [as_numbers(column) for column in body.T]
    full = [at for at, column in enumerate(numbers) if len(column) == len(body) and column.all()]
    columns = [at for at in full if date is not None and at > date][:4]
    if date is not None and len(columns) == 4 and are_bars(*(numbers[at] for at in columns)):
        cause = f"no header, so columns {listing(at + 1 for at in columns)} are taken for"
        sheet.note("flagged", f"{cause} {listing(FIELDS)}")
        sheet.names = [str(at + 1) for at in range(body.shape[1])]
        return Layout(date, {sheet.name: columns})
    raise NoPrices(
        f"{sheet.place(0)}: there is no header. Add a first line such as Date,Open,High,Low,Close "
        "in the file's order, or set `kind` to levels or variances if it holds ready series."
    )


def _role(name: str, named: Mapping[str, str]) -> Role | None:
    """Return what a column name stands for. The user's `named` columns displace all others."""
    for role, given in named.items():
        if plain(given) == plain(name) and name:
            return role, -1
    found = role_of(name)
    return None if found and found[0] in named else found


def _roles(sheet: Sheet, names: Sequence[str]) -> list[Role | None]:
    return [_role(name, sheet.options.columns) for name in names]


def _best_columns(roles: Sequence[Role | None]) -> dict[str, int]:
    """Return the column for each role: the best spelt, and of those the first."""
    ranked = sorted((role[1], at, role[0]) for at, role in enumerate(roles) if role)
    return {role: at for _, at, role in reversed(ranked)}


def _joined(sheet: Sheet, row: int) -> Layout | None:
    """Recognise names that join ticker and field, in the same order throughout."""
    names = sheet.text(row)
    for last in (True, False):
        owned = [split_name(name, sheet.options.columns, last) for name in names]
        owners = {who for who, _ in owned if who}
        if len(owners) > 1 and all(map(is_unit, owners)):
            continue
        # Datastream heads the close with the firm's bare name; a row of codes below is better.
        coded = row + 1 < len(sheet.cells) and plain(sheet.text(row + 1)[0]) == "code"
        for at, name in enumerate(names):
            if name in owners and not coded:
                owned[at] = (name, ("Close", 99))
        if layout := _wide(sheet, [row], owned):
            (who, columns), *others = layout.fields.items()
            bracketed = not last and names[columns[0]].endswith((")", "]", "）"))
            unit = is_unit(who.upper()) or (bracketed and not re.fullmatch(_CODE, who))
            if others or not unit:
                return layout
            # What follows the fields of one table alone is their unit, as in Open (pence).
            ticker = _best_columns(_roles(sheet, names)).get("Ticker")
            return replace(layout, fields={sheet.name: columns}, ticker=ticker)
    return None


def split_name(name: str, named: Mapping[str, str], last: bool) -> tuple[str, Role | None]:
    """Split JPM.Open, JPM(PO) or JPM - PRICE HIGH into ticker and role; Open_JPM if not `last`."""
    text = re.sub(r"['\"]|^\(|(#[ST])?\)(~.*)?$", "", name)
    cuts = list(re.finditer(r"[\s._,:|/(\[（-]+", text))
    for cut in cuts if last else cuts[::-1]:  # the longest name of a field comes first
        before, after = text[: cut.start()], text[cut.end() :]
        who, what = (before, after) if last else (after, before)
        role = _role(what, named) or _role(f"{what})", named)
        if who and role and role[0] in FIELDS and (len(what) > 1 or "(" in cut[0]):
            return who + ")" * (who.count("(") - who.count(")")), role
    return "", None


def _stacked(sheet: Sheet, row: int, roles: list[Role | None]) -> Layout | None:
    """Recognise a row of fields with a row of tickers just below or above it."""
    names = sheet.text(row)
    if not set(FIELDS) <= set(_best_columns(roles)):
        return None
    # Whatever stands above the dates is no field, though yfinance writes "Price" there.
    columns = enumerate(sheet.cells[row + 1 : row + 12].T)
    dated = next((at for at, column in columns if any(map(is_written_date, column))), 0)
    roles = [None if at == dated else role for at, role in enumerate(roles)]
    spelt = [at for at, role in enumerate(roles) if role and role[0] in FIELDS]
    repeated = len({roles[at] for at in spelt}) < len(spelt)

    def describes(other: int) -> bool:
        """Whether a row gives currencies, or the fields again in other words."""
        text = sheet.text(other)
        cells, kinds = [text[at] for at in spelt], [roles[at] for at in spelt]
        again = set(FIELDS) <= set(_best_columns(_roles(sheet, cells)))
        pairs = set(zip(cells, kinds, strict=True))
        again |= repeated and all(cells) and len(pairs) == len(set(cells)) == len(set(kinds))
        units = any(cells) and all(map(is_unit, cells))
        return again or units or plain(text[dated]) == "currency"

    last = row
    while last + 1 < len(sheet.cells) and last < row + 3 and describes(last + 1):
        last += 1
    below = sheet.text(last + 1) if last + 1 < len(sheet.cells) else []
    if below and not any(map(is_date, below[: spelt[0]] + below[spelt[-1] + 1 :])):
        tickers = [below[at] for at in spelt]
        numeric = any(re.fullmatch(r"\W*\d+[.,]\d+", ticker) for ticker in tickers)
        worded = all(tickers) and not numeric
        if worded and (repeated or len(set(tickers)) == 1 or not all(names[spelt[0] :])):
            # Merged cells leave a name only in the first column that it covers.
            spread = _roles(sheet, _carried(names))
            spread[dated] = None
            owned = list(zip(below, spread, strict=True))
            if layout := _wide(sheet, [row, last + 1], owned):
                return layout
    for other in [n for n in range(row - 1, max(row - 8, -1), -1) if not describes(n)]:
        above = sheet.text(other)
        if not (repeated or (len({above[at] for at in spelt}) == 1 and above[spelt[0]])):
            break
        owned = list(zip(_carried(above), roles, strict=True))
        if repeated and len({owned[at][0] for at in spelt}) == 1:
            continue  # a title
        if layout := _wide(sheet, sorted({other, row, last}), owned):
            return layout
    return None


def _carried(names: Sequence[str]) -> list[str]:
    """Fill each empty name with the one before it."""
    return list(accumulate(names, lambda before, name: name or before, initial=""))[1:]


def _wide(sheet: Sheet, rows: list[int], owned: Sequence[tuple[str, Role | None]]) -> Layout | None:
    """Build a wide layout from each column's ticker and role."""
    by_ticker: dict[str, dict[int, Role]] = {}
    for at, (ticker, role) in enumerate(owned):
        if ticker and role and role[0] in FIELDS:
            by_ticker.setdefault(ticker, {})[at] = role
    fields = {}
    for ticker, roles in by_ticker.items():
        best = _best_columns(list(roles.values()))
        if len(best) == len(FIELDS):
            if len(set(roles.values())) < len(roles):
                raise NetspecError(f"{sheet.place(rows[0])}: {ticker!r} has the same field twice.")
            fields[ticker] = [list(roles)[best[field]] for field in FIELDS]
    if not fields:
        return None
    for ticker in (t for t in by_ticker if t not in fields and not re.search(r"(?i)\badj", t)):
        sheet.note("dropped", "columns that do not make up Open, High, Low and Close", of=ticker)
    return _under(sheet, rows, fields)


def _under(sheet: Sheet, rows: list[int], fields: dict[str, list[int]]) -> Layout:
    """Take these rows for the sheet's header, and return the layout of the prices under them."""
    headers = [sheet.text(row) for row in rows]
    sheet.names = [" ".join(filter(None, parts)) for parts in zip(*headers, strict=True)]
    sheet.first, prices = rows[-1] + 1, [at for columns in fields.values() for at in columns]
    sheet.require_columns("Date", "Ticker")
    found = date_columns(sheet, headers, prices)
    # Reading a column that only has the name will show the first cell that is no date.
    found += [at for at, name in enumerate(headers[-1]) if stands_for(name) == "Date"]
    if not found and (0 in prices or not holds_times("Date", sheet.cells[sheet.first :, 0])):
        raise NetspecError(f"{sheet.place(rows[0])}: no column holds dates. Name it in `columns`.")
    return Layout(found[0] if found else 0, fields)


def _explain(sheet: Sheet, row: int, found: Mapping[str, int]) -> NetspecError:
    """Return the refusal of a table in which `found` are the only fields, named in this row."""
    names = [name for name in sheet.text(row) if name]
    sheet.require_columns(*sheet.options.columns)
    for at in range(min(sheet.cells.shape[1], 8)):
        if is_worded(column := sheet.cells[1:, at]):
            recurring = {stands_for(cell) for cell, n in Counter(column).items() if n > 4}
            if set(FIELDS) <= recurring:
                return NetspecError(
                    f"{sheet.origin}: Open, High, Low and Close run down column {at + 1}. Give "
                    "each a column of its own, as in Date,Ticker,Open,High,Low,Close."
                )
    missing = [field for field in FIELDS if field not in found]
    if missing == ["Close"] and "Close" in map(adjusted_role, names):
        return NetspecError(
            f"{sheet.place(row)}: the only close is adjusted, while Open, High and Low are raw, "
            "and mixing them gives a wrong variance. Export the raw Close, or adjust all four."
        )
    # Among many series of a plain table, one or two may be called Price or Low.
    few = len(found) < min(3, (sheet.cells.shape[1] - 1) / 2) and "volume" not in map(plain, names)
    return (NoPrices if not found or (few and is_plain(sheet)) else NetspecError)(
        f"{sheet.place(row)}: no column for {listing(missing)} among {listing(names)}. "
        "Garman–Klass needs Open, High, Low and Close. Name them with `columns`, as in "
        f"'{missing[0] if missing else 'Open'}=my column', or set `kind` to levels or variances "
        "if the file holds ready series."
    )
