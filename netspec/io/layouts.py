"""Find the header of a price table, and which columns hold whose prices."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from netspec._checks import Array
from netspec.errors import NetspecError, listing, suggestion
from netspec.io.dates import is_date
from netspec.io.numbers import is_number, is_unit
from netspec.io.sheets import Sheet
from netspec.io.words import adjusted_role, plain, role_of
from netspec.series.volatility import FIELDS

_HEADER_ROWS = 60


class NoPrices(NetspecError):
    """The table names no price field at all."""


@dataclass
class Layout:
    """Where things are. `fields` maps each ticker to its columns of Open, High, Low and Close."""

    header: list[str]
    first_row: int
    date: int
    fields: dict[str, list[int]]
    ticker: int | None = None
    incomplete: Sequence[str] = ()


def find_layout(sheet: Sheet, named: Mapping[str, str]) -> Layout:
    """Return the layout: one ticker, long, wide with two header rows, or wide with joined names."""
    closest: tuple[int, dict[str, int]] = (0, {})
    for row in range(min(len(sheet.cells), _HEADER_ROWS)):
        names = sheet.text(row)
        roles = [_role(name, named) for name in names]
        if layout := _stacked(sheet, row, roles, named):
            return layout
        found = _best_columns(roles)
        adjusted = {adjusted_role(name): at for at, name in enumerate(names)}
        for columns in (found, adjusted):
            if all(field in columns for field in FIELDS):
                _refuse_repeats(sheet, row, roles, found)
                fields = {sheet.name: [columns[field] for field in FIELDS]}
                date = _date_column(sheet, row + 1, [row], named)
                return Layout(names, row + 1, date, fields, found.get("Ticker"))
        if layout := _wide(sheet, [row], [_split_name(name, named) for name in names], named):
            return layout
        spelt = {role: at for role, at in found.items() if role in FIELDS and len(names[at]) > 1}
        if len(spelt) > len(closest[1]):
            closest = (row, spelt)
    raise _explain(sheet, *closest, named)


def _role(name: str, named: Mapping[str, str]) -> tuple[str, int] | None:
    for role, given in named.items():
        if plain(given) == plain(name) and name:
            return role, -1
    found = role_of(name)
    return None if found and found[0] in named else found


def _best_columns(roles: Sequence[tuple[str, int] | None]) -> dict[str, int]:
    ranked = sorted((role[1], at, role[0]) for at, role in enumerate(roles) if role)
    return {role: at for _, at, role in reversed(ranked)}


def _refuse_repeats(
    sheet: Sheet, row: int, roles: Sequence[tuple[str, int] | None], found: Mapping[str, int]
) -> None:
    for field in FIELDS:
        if field in found and roles.count(roles[found[field]]) > 1:
            raise NetspecError(
                f"{sheet.place(row)}: several columns hold {field}. "
                "Put each one's ticker in a row above, or keep one."
            )


def _split_name(name: str, named: Mapping[str, str]) -> tuple[str, tuple[str, int] | None]:
    """Split a name such as JPM.Open, Open_JPM or ('Open', 'JPM') into ticker and role."""
    text = re.sub(r"[()'\"]", "", name)
    for pattern in (
        r"(?P<who>.+?)[\s._,:|-]+(?P<what>\w+)",
        r"(?P<what>\w+?)[\s._,:|-]+(?P<who>.+)",
    ):
        for match in filter(None, [re.fullmatch(pattern.replace(r"\w", r"[^\W_]"), text)]):
            role = _role(match["what"], named)
            if role and role[0] in FIELDS and len(match["what"]) > 1:
                return match["who"], role
    return "", None


def _stacked(
    sheet: Sheet, row: int, roles: list[tuple[str, int] | None], named: Mapping[str, str]
) -> Layout | None:
    """Recognise a row of fields with a row of tickers just below or above it."""
    names = sheet.text(row)
    # Whatever stands above the dates is no field, though yfinance writes "Price" there.
    if not set(FIELDS) <= set(_best_columns(roles)):
        return None
    dated = _unnamed_dates(sheet.cells[row + 1 : row + 12]) or 0
    roles = [None if at == dated else role for at, role in enumerate(roles)]
    spelt = [at for at, role in enumerate(roles) if role and role[0] in FIELDS]
    if not set(FIELDS) <= set(_best_columns(roles)):
        return None
    repeated = len({roles[at] for at in spelt}) < len(spelt)
    below = sheet.text(row + 1) if row + 1 < len(sheet.cells) else []
    if below and not any(map(is_date, below[: spelt[0]] + below[spelt[-1] + 1 :])):
        tickers = [below[at] for at in spelt]
        numeric = any(re.fullmatch(r"\W*\d+[.,]\d+", ticker) for ticker in tickers)
        worded = all(tickers) and not numeric and not all(map(is_unit, tickers))
        if worded and (repeated or len(set(tickers)) == 1 or not all(names[spelt[0] :])):
            # Merged cells leave a name only in the first column that it covers.
            spread = [_role(name, named) for name in _carried(names)]
            spread[dated] = None
            if layout := _wide(sheet, [row, row + 1], list(zip(below, spread, strict=True)), named):
                return layout
    if row:
        above = _carried(sheet.text(row - 1))
        owner = {sheet.text(row - 1)[at] for at in spelt}
        if repeated or (len(owner) == 1 and "" not in owner):
            return _wide(sheet, [row - 1, row], list(zip(above, roles, strict=True)), named)
    return None


def _carried(names: Sequence[str]) -> list[str]:
    carried: list[str] = []
    for name in names:
        carried.append(name or (carried[-1] if carried else ""))
    return carried


def _wide(
    sheet: Sheet,
    rows: list[int],
    owned: Sequence[tuple[str, tuple[str, int] | None]],
    named: Mapping[str, str],
) -> Layout | None:
    """Build a wide layout from each column's ticker and role."""
    by_ticker: dict[str, dict[int, tuple[str, int]]] = {}
    for at, (ticker, role) in enumerate(owned):
        if ticker and role and role[0] in FIELDS:
            by_ticker.setdefault(ticker, {})[at] = role
    fields, incomplete = {}, []
    for ticker, roles in by_ticker.items():
        best = _best_columns(list(roles.values()))
        if len(set(roles.values())) < len(roles):
            raise NetspecError(f"{sheet.place(rows[0])}: {ticker!r} has the same field twice.")
        if len(best) == len(FIELDS):
            fields[ticker] = [list(roles)[best[field]] for field in FIELDS]
        elif not re.search(r"(?i)\badj", ticker):
            incomplete.append(ticker)
    if not fields:
        return None
    header = [" ".join(filter(None, parts)) for parts in zip(*map(sheet.text, rows), strict=True)]
    date = _date_column(sheet, rows[-1] + 1, rows, named)
    return Layout(header, rows[-1] + 1, date, fields, incomplete=incomplete)


def _unnamed_dates(body: Array) -> int | None:
    """Return the first column whose cells are mostly dates that could not be plain numbers."""
    for at in range(body.shape[1] * bool(len(body))):
        if 2 * sum(is_date(cell) and not is_number(cell) for cell in body[:, at]) >= len(body):
            return at
    return None


def _date_column(sheet: Sheet, first: int, header: list[int], named: Mapping[str, str]) -> int:
    """Return the best-named column that holds dates, or else the first that does."""
    body = sheet.cells[first : first + 20]
    if not len(body):
        raise NetspecError(f"{sheet.origin}: there is a header but no row of prices.")
    titled = sorted(
        (role[1], at)
        for row in header
        for at, name in enumerate(sheet.text(row))
        if (role := _role(name, named)) and role[0] == "Date"
    )
    if "Date" in named and not titled:
        raise NetspecError(f"{sheet.place(header[0])}: there is no column {named['Date']!r}.")
    for _, at in titled:
        if any(map(is_date, body[:, at])):
            return at
    if (found := _unnamed_dates(body)) is not None:
        return found
    if not _role(sheet.text(header[-1])[0], named) and 2 * sum(map(is_date, body[:, 0])) > len(
        body
    ):
        return 0  # day numbers, in an untitled first column
    if titled:
        return titled[0][1]  # reading it will name the first cell that is no date
    raise NetspecError(
        f"{sheet.place(header[0])}: no column holds dates. Name it, as in columns='Date=Day'."
    )


def _explain(
    sheet: Sheet, row: int, found: Mapping[str, int], named: Mapping[str, str]
) -> NetspecError:
    names = [name for name in sheet.text(row) if name]
    for role, given in named.items():
        if plain(given) not in map(plain, names):
            return NetspecError(
                f"{sheet.place(row)}: there is no column {given!r} to use as {role}."
                + suggestion(given, names)
            )
    missing = [field for field in FIELDS if field not in found]
    if missing == ["Close"] and "Close" in map(adjusted_role, names):
        return NetspecError(
            f"{sheet.place(row)}: the only close is adjusted, while Open, High and Low are raw, "
            "and mixing them gives a wrong variance. Export the raw Close, or adjust all four."
        )
    return (NetspecError if found else NoPrices)(
        f"{sheet.place(row)}: no column for {listing(missing)} among {listing(names)}. "
        "Garman–Klass needs Open, High, Low and Close. Name them with `columns`, as in "
        f"'{missing[0] if missing else 'Open'}=my column', or set `kind` to levels or variances "
        "if the file holds ready series."
    )
