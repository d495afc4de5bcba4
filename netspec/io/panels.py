"""Read a panel of ready series, with or without dates."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError, listing
from netspec.io.columns import blocks, holds_times, is_written_date, owner_columns, owners
from netspec.io.dates import exchange_dates, is_date, parse_stamps, steady_clock
from netspec.io.headers import counts_rows, find_header, is_counter_name, series_names
from netspec.io.numbers import is_number, is_worded, parse_numbers, whole_labels
from netspec.io.orientation import upright
from netspec.io.rows import data_rows, one_row_a_date
from netspec.io.sheets import ReadOptions, Sheet, as_text, read_sheet
from netspec.io.vocabulary import flag_alike, names_time, plain, role_of, stands_for
from netspec.series.outliers import flag_far_values, without_codes
from netspec.series.quality import Findings

_UNITS = ("year", "quarter", "month", "week", "weekday", "day", "hour", "minute", "time")
_SHORT = {"yr": "year", "mo": "month", "mon": "month", "dy": "day", "hr": "hour", "hours": "hour"}
# How columns that each hold a part of the time are joined.
_PARTS = {
    "year month day hour minute": "{}-{}-{} {}:{:0>2}",
    "year month day hour": "{}-{}-{} {}:00",
    "year month day": "{}-{}-{}",
    "year month": "{}-{}",
    "year quarter": "{}Q{}",
    "year period": "{} {}",
    "year week": "{}W{}",
    "date time": "{} {}",
    "date hour": "{} {}",
}


class _Table(NamedTuple):
    """A sheet whose header is known. `worded` lists the columns of text that have no use yet."""

    sheet: Sheet
    first: int
    names: list[str]
    worded: list[int]


def read_panel(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
    missing: Sequence[float | str] | None = None,
    series_in: Literal["columns", "rows"] | None = None,
) -> pd.DataFrame:
    """Read ready series from a wide, long or transposed table.

    Rows and columns that only annotate are set aside. A warning and `.attrs["quality"]` list
    all that was dropped, changed or assumed. Options left at None are decided from the file.

    Parameters
    ----------
    path : str or path
        Text with any separator, xlsx, Parquet, Feather or Stata; it may be compressed.
    columns : mapping, optional
        The file's names for "Date", for "Ticker" (the column that names the series) and, in a
        long table, for "Value".
    dayfirst : bool, optional
        Whether 01/02/2021 is 1 February.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        Such as "cp1250".
    timezone : str, optional
        Such as "Europe/Berlin". Stamps with an offset are converted to it, and those without
        are taken to be in it. If an hour then comes twice, all times are given in UTC.
    missing : list of numbers or text, optional
        Codes for no value, beside NA and the like. None finds codes such as -999 by rule, and
        [] keeps every number.
    series_in : {"columns", "rows"}, optional
        "rows" if time runs across the columns.

    Returns
    -------
    DataFrame
        Time × node, with gaps as NaN. Dates become the ascending index; without any, the rows
        keep their order.

    Examples
    --------
    >>> rain = {"Date": ["2021-03-02", "2021-03-01"], "Ayr": [4.5, 0], "Ely": [-1, 2]}
    >>> pd.DataFrame(rain).to_csv("rain.csv", index=False)
    >>> ns.read_panel("rain.csv", missing=[-1])["Ely"].tolist()
    [2.0, nan]
    """
    findings = Findings()
    options = ReadOptions(columns or {}, dayfirst, decimal, encoding, timezone, missing, series_in)
    panel = load_panel(Path(path), options, findings)
    findings.announce(panel.attrs)
    return panel


def load_panel(path: Path, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    """Do the work of `read_panel`, with findings going to the caller's record."""
    panel = sheet_panel(read_sheet(path, options, findings))
    if options.missing is None:
        panel = without_codes(panel, findings)
    flag_far_values(panel, findings)
    return panel


def sheet_panel(sheet: Sheet) -> pd.DataFrame:
    """Return one sheet as time × node."""
    for given in sheet.options.columns.values():
        if not any(given in sheet.text(row) for row in range(min(len(sheet.cells), 60))):
            raise NetspecError(f"{sheet.origin}: there is no column {given!r}.")
    sheet = upright(sheet)
    if sheet.turned:  # the names that the user gave have served
        sheet.options = replace(sheet.options, columns={})
    first, headers = find_header(sheet)
    names = headers[-1]
    sheet, spent = _joined_parts(sheet, first, names)
    body = sheet.cells[first:]
    titles = [next(filter(names_time, column), column[-1]) for column in zip(*headers, strict=True)]
    dates = [
        at for at, name in enumerate(titles) if at not in spent and holds_times(name, body[:, at])
    ]
    dates.sort(key=lambda at: (role_of(titles[at]) or ("", 99))[1] + 99 * is_number(body[0, at]))
    if told := sheet.options.columns.get("Date"):
        dates = [at for header in headers for at, name in enumerate(header) if name == told]
    filled = (body != "").any(axis=0)
    used: list[int] = []
    worded: list[int] = []
    for at, name in enumerate(names):
        if at in dates + spent or not (name or filled[at]):
            continue
        if counts_rows(sheet, first, name, at):
            if at or not is_counter_name(name):
                sheet.findings.add(
                    name or sheet.name, "dropped", "column that only counts the rows"
                )
        elif dates and name.lower() in _UNITS and not name.isupper():  # DAY may be a ticker
            sheet.findings.add(name, "dropped", "column that is a part of the date")
        else:
            (worded if is_worded(body[:, at]) else used).append(at)
    if (
        worded
        and not (dates or sheet.options.series_in)
        and worded[0] < min(used, default=len(names))
    ):
        raise NetspecError(
            f"{sheet.place(first)}: {body[0, worded[0]]!r} is neither a date nor a number, and no "
            "column holds dates. Write dates such as 2021-03-31; or set `series_in` to columns "
            "to do without them, or to rows if time runs across the columns."
        )
    if not used:
        raise NetspecError(f"{sheet.origin}: there is no column of values.")
    # A date that never changes, such as that of the last update, is no time axis.
    moving = [at for at in dates if len(set(body[:, at])) > 1 or len(body) == 1] or dates
    owned = blocks(moving, used) if dates else {}
    for at in dates:
        if at not in owned:
            sheet.findings.add(titles[at] or sheet.name, "dropped", "further column of dates")
        elif titles[at] and not names_time(titles[at]) and is_number(body[0, at]):
            sheet.findings.add(
                titles[at], "flagged", "column read as dates, as it steps like a calendar"
            )
    names = series_names(sheet, first, headers, owned or {0: used})
    table = _Table(sheet, first, names, worded)
    parts = [_dated(table, *block) for block in owned.items()] or [_undated(table, used)]
    for at in table.worded:
        sheet.findings.add(names[at] or sheet.name, "dropped", "column of text")
    panel = pd.concat(parts, axis=1, sort=True)
    return panel.rename(columns=whole_labels(panel))


def _undated(table: _Table, used: list[int]) -> pd.DataFrame:
    sheet, first, names, _ = table
    rows = data_rows(sheet, first, None, used)
    sheet.refuse_overflow(rows, names)
    lines, labels = sheet.lines[rows], {at: names[at] for at in used}
    skipped = [f"line {line + 1}" for line in lines[:-1][np.diff(lines) > 1]]
    sheet.findings.add(sheet.name, "flagged", "line without data, not counted as a step", skipped)
    values = parse_numbers(sheet, rows, labels)
    return pd.DataFrame(values, columns=list(labels.values()))


def _dated(table: _Table, date: int, used: list[int]) -> pd.DataFrame:
    """Return the columns `used` on their dates; a long table is spread into its series."""
    sheet, first, names, worded = table
    rows = data_rows(sheet, first, date, used)
    sheet.refuse_overflow(rows, [*names[:date], names[date] or "Date", *names[date + 1 :]])
    stamps = parse_stamps(sheet, rows, date)
    keys = _key_columns(table, rows, stamps, used)
    worded[:] = [at for at in worded if at not in keys]
    groups = owners(sheet, rows, keys) if keys else {sheet.name: np.arange(len(rows))}
    flag_alike(groups, sheet.findings)
    if keys or "Value" in sheet.options.columns:
        used = [_value_column(table, rows, [at for at in used if at not in keys], groups)]
    if stamps.unique().normalize().is_unique:
        stamps = exchange_dates(sheet, stamps, sheet.name)
    else:
        stamps = _within_days(table, rows, date, stamps, groups)
    labels = {at: names[at] for at in used}
    values = parse_numbers(sheet, rows, labels)
    parts = []
    for name, own in groups.items():
        own = own[stamps[own].notna()]
        part = pd.DataFrame(values[own], stamps[own], [name] if keys else list(labels.values()))
        places = [(sheet.origin, line) for line in sheet.lines[rows[own]].tolist()]
        parts.append(one_row_a_date(part, places, name, sheet.findings))
    return pd.concat(parts, axis=1, sort=True)


def _key_columns(
    table: _Table, rows: Array, stamps: pd.DatetimeIndex, used: list[int]
) -> list[int]:
    """Return the columns that say whose row it is, or none if the table is wide."""
    sheet, _, names, worded = table
    if sheet.options.columns.get("Ticker") in names:
        return [names.index(sheet.options.columns["Ticker"])]
    if stamps.duplicated().mean() > 0.1:
        return owner_columns(sheet, rows, stamps, names, sorted(worded + used))
    if len(used) == 1 or "Value" in sheet.options.columns:  # a long table may have just one series
        return [at for at in worded if stands_for(names[at]) == "Ticker"][:1]
    return []


def _value_column(table: _Table, rows: Array, used: list[int], groups: Mapping[str, Array]) -> int:
    """Return the column of a long table that is named Value, or alone changes within a series."""
    sheet, _, names, _ = table
    if "Value" in sheet.options.columns:
        found = [at for at in used if names[at] == sheet.options.columns["Value"]]
    else:
        found = [at for at in used if plain(names[at]) in ("value", "obsvalue")] or [
            at
            for at in used
            if any(len(set(sheet.cells[rows[own], at])) > 1 for own in groups.values())
        ]
    if len(found) != 1:
        raise NetspecError(
            f"{sheet.origin}: this long table needs one column of values, and has "
            f"{listing(names[at] for at in found) or 'none'}. Name it, as in columns='Value=rv'."
        )
    return found[0]


def _within_days(
    table: _Table, rows: Array, date: int, stamps: pd.DatetimeIndex, groups: Mapping[str, Array]
) -> pd.DatetimeIndex:
    """Return the times of a panel that is finer than daily; in UTC, if the clocks change."""
    sheet, _, names, _ = table
    in_utc = replace(sheet, options=replace(sheet.options, timezone="UTC"), findings=Findings())
    times = parse_stamps(in_utc, rows, date)
    offsets = (stamps - times)[times.argsort()].total_seconds()
    # Sessions keep their local hours if the clocks change between them. No zone is 15 hours off,
    # so that is the end of a range, as in 14:00-15:00.
    running = np.diff(times.sort_values()) <= np.timedelta64(1, "h")
    shifting = np.diff(offsets)[running].any() and offsets.min() > -15 * 3600
    if not (shifting and (not sheet.options.timezone or times.nunique() > stamps.nunique())):
        series = np.zeros(len(rows))
        for number, own in enumerate(groups.values()):
            series[own] = number
        times = steady_clock(stamps, series, sheet.options.timezone, names[date])
    if not times.equals(stamps):
        sheet.note("changed", "times given in UTC, since the clocks change")
        sheet.note("dropped", "hour that the clocks skip", rows[times.isna()])
    return times


def _joined_parts(sheet: Sheet, first: int, names: list[str]) -> tuple[Sheet, list[int]]:
    """Write a year, month and day, or a date and a time, into the first of their columns."""
    words = [_SHORT.get(plain(name), plain(name)) for name in names]
    for at, cell in enumerate(sheet.text(min(first + 2, len(sheet.cells) - 1))):
        if re.fullmatch(r"\d\d?:\d\d.*", cell) and "time" not in words:
            words[at] = "time"
        elif is_written_date(cell) and not {"date", "year"} & set(words):
            words[at] = "date"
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
