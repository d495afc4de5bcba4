"""Read a panel of ready series, with or without dates."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError, listing
from netspec.io.columns import blocks, holds_times, owner_column, owners
from netspec.io.dates import exchange_dates, is_date, parse_stamps
from netspec.io.headers import COUNTERS, counts_rows, find_header, series_names
from netspec.io.numbers import is_number, parse_numbers
from netspec.io.rows import data_rows, one_row_a_date
from netspec.io.sheets import ReadOptions, Sheet, as_text, read_sheet
from netspec.io.vocabulary import flag_alike, names_time, plain, role_of
from netspec.series.outliers import flag_far_values
from netspec.series.quality import Findings

_CODES = [
    sign * float("9" * n + end)
    for sign in (-1, 1)
    for n in range(2, 10)
    for end in ("", ".9", ".99", ".999")
]
_UNITS = ("year", "quarter", "month", "week", "weekday", "day", "hour", "minute", "time")
_SHORT = {"yr": "year", "mo": "month", "mon": "month", "dy": "day", "hr": "hour"}
# How columns that each hold a part of the time are joined.
_PARTS = {
    "year month day hour minute": "{}-{}-{} {}:{:0>2}",
    "year month day hour": "{}-{}-{} {}:00",
    "year month day": "{}-{}-{}",
    "year month": "{}-{}",
    "year quarter": "{}Q{}",
    "year week": "{}W{}",
    "date time": "{} {}",
    "date hour": "{} {}:00",
}


def read_panel(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
) -> pd.DataFrame:
    """Return a wide or long table as time × node, with gaps as NaN.

    A column of dates becomes the ascending index; without one, rows keep their order. Where the
    file cannot show it, `columns` maps Date, and in a long table Ticker and Value, to its names.
    """
    findings = Findings()
    options = ReadOptions(columns or {}, dayfirst, decimal, encoding, timezone)
    panel = load_panel(Path(path), options, findings)
    findings.announce(panel.attrs)
    return panel


def load_panel(path: Path, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    """Do the work of `read_panel`, with findings going to the caller's record."""
    panel = sheet_panel(read_sheet(path, options.encoding, findings), options, findings)
    for name in panel.columns[panel.isin(_CODES).any()]:
        # A number made of nines is a code if the other values could not reach it.
        rest = panel[name][~panel[name].isin(_CODES)]
        low, high = rest.min(), rest.max()
        for code in panel[name][panel[name].isin(_CODES)].unique():
            reach = 3 * (high - low) if high > low else np.inf
            if code < 0 <= low or code < low - reach or code > high + reach:
                coded = panel[name] == code
                cause = f"{code:.12g}, read as a code for a missing value"
                findings.add(name, "dropped", cause, panel.index[coded])
                panel.loc[coded, name] = np.nan
    flag_far_values(panel, findings)
    return panel


def sheet_panel(sheet: Sheet, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    """Return one sheet as time × node."""
    first, headers = find_header(sheet, findings)
    names = headers[-1]
    for given in options.columns.values():
        if not any(given in header for header in headers):
            raise NetspecError(f"{sheet.origin}: there is no column {given!r}.")
    sheet, spent = _joined_parts(sheet, first, names)
    body = sheet.cells[first:]
    titles = [next(filter(names_time, column), column[-1]) for column in zip(*headers, strict=True)]
    dates = [
        at for at, name in enumerate(titles) if at not in spent and holds_times(name, body[:, at])
    ]
    dates.sort(key=lambda at: (role_of(titles[at]) or ("", 99))[1] + 99 * is_number(body[0, at]))
    if "Date" in options.columns:
        dates = [
            at for h in headers for at, name in enumerate(h) if name == options.columns["Date"]
        ]
    filled, used = (body != "").any(axis=0), []
    for at, name in enumerate(names):
        if at in dates + spent or not (name or filled[at]):
            continue
        if counts_rows(sheet, first, name, at):
            if at or not (plain(name) in COUNTERS or names_time(name)):
                findings.add(name or sheet.name, "dropped", "column that only counts the rows")
        elif dates and name.lower() in _UNITS and not name.isupper():  # DAY may be a ticker
            findings.add(name, "dropped", "column that is a part of the date")
        else:
            used.append(at)
    if not used:
        raise NetspecError(f"{sheet.origin}: there is no column of values.")
    owned = blocks(dates, used) if dates else {}
    for at in dates:
        if at not in owned:
            findings.add(titles[at] or sheet.name, "dropped", "further column of dates")
        elif titles[at] and not names_time(titles[at]) and is_number(body[0, at]):
            findings.add(titles[at], "flagged", "column read as dates, as it steps like a calendar")
    names = series_names(sheet, first, headers, owned or {0: used}, findings)
    if dates:
        parts = [_dated(sheet, first, names, *block, options, findings) for block in owned.items()]
        return pd.concat(parts, axis=1, sort=True)
    rows = data_rows(sheet, first, None, used, findings)
    sheet.refuse_overflow(rows, names)
    lines, labels = sheet.lines[rows], [names[at] for at in used]
    skipped = [f"line {line + 1}" for line in lines[:-1][np.diff(lines) > 1]]
    findings.add(sheet.name, "flagged", "line without data, not counted as a step", skipped)
    return pd.DataFrame(parse_numbers(sheet, rows, used, labels, options.decimal), columns=labels)


def _dated(
    sheet: Sheet,
    first: int,
    names: list[str],
    date: int,
    used: list[int],
    options: ReadOptions,
    findings: Findings,
) -> pd.DataFrame:
    """Return the columns `used` on their dates; a long table is spread into its series."""
    rows = data_rows(sheet, first, date, used, findings)
    sheet.refuse_overflow(rows, [name or "?" * (at == date) for at, name in enumerate(names)])
    stamps = parse_stamps(sheet, rows, date, options, findings)
    if stamps.unique().normalize().is_unique:  # otherwise the panel is finer than daily
        stamps = exchange_dates(stamps, sheet.name, options, findings)
    if options.columns.get("Ticker") in names:
        key: int | None = names.index(options.columns["Ticker"])
    else:
        others = set(range(len(names))) - set(used)
        key = owner_column(sheet, rows, stamps, names, others, findings)
    groups = {sheet.name: np.arange(len(rows))} if key is None else owners(sheet, rows, key)
    if key is not None:
        flag_alike(groups, findings)
        used = [_value_column(sheet, rows, names, used, groups, options)]
    labels = [names[at] for at in used]
    values = parse_numbers(sheet, rows, used, labels, options.decimal)
    parts = []
    for name, own in groups.items():
        part = pd.DataFrame(values[own], stamps[own], labels if key is None else [name])
        places = [(sheet.origin, line) for line in sheet.lines[rows[own]].tolist()]
        parts.append(one_row_a_date(part, places, name, findings))
    return pd.concat(parts, axis=1, sort=True)


def _value_column(
    sheet: Sheet,
    rows: Array,
    names: list[str],
    used: list[int],
    groups: Mapping[str, Array],
    options: ReadOptions,
) -> int:
    """Return the one column of a long table whose numbers change within a series."""
    found = [
        at
        for at in used
        if names[at] == options.columns.get("Value", names[at])
        and any(len(set(sheet.cells[rows[own], at])) > 1 for own in groups.values())
        and any(map(is_number, set(sheet.cells[rows, at])))
    ]
    if len(found) != 1:
        raise NetspecError(
            f"{sheet.origin}: this long table needs one column of values, and has "
            f"{listing(names[at] for at in found) or 'none'}. Name it, as in columns='Value=rv'."
        )
    return found[0]


def _joined_parts(sheet: Sheet, first: int, names: list[str]) -> tuple[Sheet, list[int]]:
    """Write a year, month and day, or a date and a time, into the first of their columns."""
    words = [_SHORT.get(plain(name), plain(name)) for name in names]
    for parts, form in _PARTS.items():
        if all(words.count(part) == 1 for part in parts.split()):
            columns = [words.index(part) for part in parts.split()]
            texts = [[as_text(cell) for cell in row] for row in sheet.cells[first:, columns]]
            joined = [form.format(*row).replace("QQ", "Q") if all(row) else row[0] for row in texts]
            if 2 * sum(map(is_date, joined[:20])) > len(joined[:20]):
                sheet = replace(sheet, cells=sheet.cells.copy())
                sheet.cells[first:, columns[0]] = joined
                return sheet, columns[1:]
    return sheet, []
