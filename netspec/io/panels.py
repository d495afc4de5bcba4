"""Read a panel of ready series, with or without dates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError, listing
from netspec.io.columns import blocks, owner_columns, owners
from netspec.io.dates import counted_hours, exchange_dates, parse_stamps, steady_clock
from netspec.io.headers import add_corner, find_header, series_names
from netspec.io.numbers import as_numbers, is_number, is_worded, parse_numbers, whole_labels
from netspec.io.orientation import upright
from netspec.io.rows import data_rows, one_row_a_date
from netspec.io.sheets import ReadOptions, Sheet, read_sheet
from netspec.io.time_axis import (
    counts_rows,
    date_columns,
    is_clock,
    is_plain,
    join_time_parts,
    only_orders_rows,
    repeats_dates,
)
from netspec.io.vocabulary import flag_alike, is_counter_name, names_time, plain, stands_for
from netspec.series.outliers import flag_far_values, without_codes
from netspec.series.quality import Findings

CLOCK = "a clock or counter, which only counts the rows"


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
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read ready series from a wide, long or transposed table.

    A table with one header row, a first column that dates or numbers every row once, and numbers
    elsewhere is read as it stands. For other tables, options left at None are decided from the
    file. A warning and `.attrs["quality"]` list all that was dropped, changed or assumed.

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
    sheet : str, optional
        The name of a workbook's sheet. None takes the one with the most filled cells.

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
    options = ReadOptions(
        columns or {}, dayfirst, decimal, encoding, timezone, missing, sheet, series_in
    )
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
    sheet.require_columns(*sheet.options.columns)
    if sheet.short:
        add_corner(sheet, 0)
    sheet = upright(sheet)
    sheet.first, headers = find_header(sheet)
    sheet.names = headers[-1]
    joined = join_time_parts(sheet, headers)
    dates = date_columns(sheet, headers, joined)
    if not joined:
        dates = [at for at in dates if not _is_slow_series(sheet, at)]
    used, worded = _numbers_and_words(sheet, dates + joined)
    owned = _own_dates(sheet, dates, used)
    sheet.names = series_names(sheet, headers, owned or {0: used})
    # The series of a long table are stamped one after another, and belong to the same second.
    long = "Value" in sheet.options.columns or (len(used) == 1 and worded)
    if len(owned) == 1 and not long and _numbers_the_rows(sheet, min(owned)):
        owned = {}
    parts = [_dated(sheet, *block, worded) for block in owned.items()] or [_undated(sheet, used)]
    for at in worded:
        sheet.note("dropped", "column of text", of=sheet.names[at])
    panel = pd.concat(parts, axis=1, sort=True)
    return panel.rename(columns=whole_labels(panel))


def _is_slow_series(sheet: Sheet, at: int) -> bool:
    """Whether numbers such as a year repeat in a plain, numbered table that is not a long one."""
    body = sheet.cells[sheet.first :]
    if not at or sheet.options.columns or not is_number(body[0, at]) or not is_plain(sheet):
        return False
    if not counts_rows(sheet.names[0], body[:, 0]) or len(set(body[:, at])) > 0.9 * len(body):
        return False
    others = [other for other in range(1, len(sheet.names)) if other != at]
    on_trial = replace(sheet, findings=Findings())
    rows = data_rows(on_trial, at, others)
    return not owner_columns(on_trial, rows, parse_stamps(on_trial, rows, at), others)


def _numbers_and_words(sheet: Sheet, times: list[int]) -> tuple[list[int], list[int]]:
    """Return the columns of numbers and those of text, leaving out `times`, counters and blanks."""
    names, body = sheet.names, sheet.cells[sheet.first :]
    numbered = 0 not in times and counts_rows(names[0], body[:, 0])
    timed = bool(times or numbered)
    if not timed and is_counter_name(names[0]) and counts_rows(names[0], body[::-1, 0]):
        raise _backwards(sheet)
    if numbered and not is_counter_name(names[0]):
        sheet.note("dropped", "column that only counts the rows", of=names[0])
    used: list[int] = []
    worded: list[int] = []
    for at in sorted(set(range(int(numbered), len(names))) - set(times)):
        name, column = names[at], body[:, at]
        if _is_second_counter(name, as_numbers(column[:40]), timed):
            sheet.findings.drop_series(name or f"column {at + 1}", CLOCK)
        elif name or (column != "").any():
            (worded if is_worded(column) else used).append(at)
    labelled = worded and worded[0] < min(used, default=len(names))
    if labelled and not (times or sheet.options.series_in):
        raise NetspecError(
            f"{sheet.place(sheet.first)}: {body[0, worded[0]]!r} is neither a date nor a number, "
            "and no column holds dates. Write dates such as 2021-03-31; or set `series_in` to "
            "columns to do without them, or to rows if time runs across the columns."
        )
    if not used:
        raise NetspecError(f"{sheet.origin}: there is no column of values.")
    return used, worded


def _is_second_counter(name: str, start: Array, timed: bool) -> bool:
    """Whether a later column counts the rows. Rising evenly is not enough to show that."""
    if timed:
        suspect = (is_counter_name(name) or plain(name) in ("id", "n")) and any(start[:1] <= 1)
    else:
        suspect = is_counter_name(name) or all(np.diff(start) == 1)
    return suspect and all(np.diff(start) > 0) and is_clock(start)  # ids start again on each date


def _backwards(sheet: Sheet) -> NetspecError:
    return NetspecError(f"{sheet.place(sheet.first)}: the rows run backwards. Reverse them.")


def _numbers_the_rows(sheet: Sheet, date: int) -> bool:
    """Whether a column of times gives the rows no more than their order."""
    name, column = sheet.names[date], sheet.cells[sheet.first :, date]
    told = "Date" in sheet.options.columns
    if not only_orders_rows(name, column, told):
        return False
    if not counts_rows("t", column):
        stamps = parse_stamps(sheet, data_rows(sheet, date, [date]), date)
        if stamps[0] > stamps[-1]:
            raise _backwards(sheet)
    if date and not told:
        sheet.findings.drop_series(name, CLOCK)
    else:
        sheet.note("dropped", "clock that gives no dates, so it only numbers the rows", of=name)
    return True


def _own_dates(sheet: Sheet, dates: list[int], used: list[int]) -> dict[int, list[int]]:
    """Return the columns of values under each column of dates, and record the dates left over."""
    body = sheet.cells[sheet.first :]
    # After written dates or a count of rows, numbers that are named as times may still be a series.
    timed = not is_number(body[0, 0]) if 0 in dates else counts_rows(sheet.names[0], body[:, 0])
    # A date that never changes, such as that of the last update, is no time axis.
    moving = [at for at in dates if len(set(body[:, at])) > 1]
    owned = blocks(moving or dates, used) if dates else {}
    for at in dates:
        name = sheet.names[at]
        if at not in owned:
            sheet.note("dropped", "further column of dates", of=name)
        elif name and is_number(body[0, at]) and ((at and timed) or not names_time(name)):
            sheet.note("flagged", "numbers read as dates, by their name or even steps", of=name)
    return owned


def _undated(sheet: Sheet, used: list[int]) -> pd.DataFrame:
    """Return the columns `used` in the order of their rows."""
    rows = data_rows(sheet, None, used)
    lines = sheet.lines[rows]
    skipped = [f"line {line + 1}" for line in lines[:-1][np.diff(lines) > 1]]
    sheet.findings.add(sheet.name, "flagged", "line without data, not counted as a step", skipped)
    return pd.DataFrame(parse_numbers(sheet, rows, used), columns=[sheet.names[at] for at in used])


def _dated(sheet: Sheet, date: int, used: list[int], worded: list[int]) -> pd.DataFrame:
    """Return the columns `used` on their dates; a long table is spread into its series.

    The columns that name its series are then taken off the list `worded` of unused text.
    """
    rows = data_rows(sheet, date, used)
    stamps = parse_stamps(sheet, rows, date)
    echoes = [at for at in used if repeats_dates(sheet.names[at], sheet.cells[rows, at], stamps)]
    for at in echoes:
        sheet.note("dropped", "column that only repeats a part of the date", of=sheet.names[at])
    if not (used := [at for at in used if at not in echoes]):
        return pd.DataFrame(index=stamps[:0])
    keys = _key_columns(sheet, rows, stamps, used, worded)
    worded[:] = [at for at in worded if at not in keys]
    groups = owners(sheet, rows, keys) if keys else {sheet.name: np.arange(len(rows))}
    flag_alike(groups, sheet.findings)
    if keys or "Value" in sheet.options.columns:
        used = [_value_column(sheet, rows, [at for at in used if at not in keys], groups)]
    if stamps.unique().normalize().is_unique:
        stamps = exchange_dates(sheet, stamps, sheet.name)
    else:
        stamps = _within_days(sheet, rows, date, stamps, keys)
    values, names = parse_numbers(sheet, rows, used), [sheet.names[at] for at in used]
    parts = []
    for name, own in groups.items():
        own = own[stamps[own].notna()]
        part = pd.DataFrame(values[own], stamps[own], [name] if keys else names)
        places = sheet.places(rows[own])
        parts.append(one_row_a_date(part, places, name, sheet.findings, _remedy(sheet, stamps)))
    return pd.concat(parts, axis=1, sort=True)


def _remedy(sheet: Sheet, stamps: pd.DatetimeIndex) -> str:
    """Say what to do about two rows of a panel that have the same time."""
    if (stamps == stamps.normalize()).all():
        return "Keep one row a date, or call the columns of the time Year, Month, Day and Hour"
    if zone := sheet.options.timezone:
        return f"The clocks of {zone} do not explain it. Check `timezone`, or keep one row a time"
    return "If the clocks went back then (as an hour 25 shows), set `timezone`; else keep one row"


def _key_columns(
    sheet: Sheet, rows: Array, stamps: pd.DatetimeIndex, used: list[int], worded: list[int]
) -> list[int]:
    """Return the columns that say whose row it is, or none if the table is wide."""
    if sheet.options.columns.get("Ticker") in sheet.names or stamps.duplicated().mean() > 0.1:
        return owner_columns(sheet, rows, stamps, sorted(worded + used))
    if len(used) == 1 or "Value" in sheet.options.columns:  # a long table of just one series
        return [at for at in worded if stands_for(sheet.names[at]) == "Ticker"][:1]
    return []


def _value_column(sheet: Sheet, rows: Array, used: list[int], groups: Mapping[str, Array]) -> int:
    """Return the column of a long table that is named Value, or alone changes within a series."""
    told, names, found = sheet.options.columns.get("Value"), sheet.names, []
    for at in used:
        if names[at] == told or (not told and plain(names[at]) in ("value", "obsvalue")):
            return at
        if not told and any(len(set(sheet.cells[rows[own], at])) > 1 for own in groups.values()):
            found.append(at)
    if len(found) != 1:
        raise NetspecError(
            f"{sheet.origin}: this long table needs one column of values, and has "
            f"{listing(names[at] for at in found) or 'none'}. Name it, as in columns='Value=rv'. "
            "If it is a wide table with a column for the hour, call that Hour; likewise Month, "
            "Week or Day."
        )
    return found[0]


def _within_days(
    sheet: Sheet, rows: Array, date: int, stamps: pd.DatetimeIndex, keys: list[int]
) -> pd.DatetimeIndex:
    """Return the times of a panel that is finer than daily; in UTC, if the clocks change."""
    zone = sheet.options.timezone
    times = counted_hours(stamps, sheet.column(date, rows), zone) if zone else None
    if times is None:
        times = _by_offsets(sheet, rows, date, stamps)
    if times is None:
        series = [sheet.column(at, rows) for at in keys]
        times = steady_clock(stamps, series, zone, sheet.names[date])
    if not times.equals(stamps):
        sheet.note("changed", "times given in UTC, since the clocks change")
        sheet.note("dropped", "hour that the clocks skip", rows[times.isna()])
    return times


def _by_offsets(
    sheet: Sheet, rows: Array, date: int, stamps: pd.DatetimeIndex
) -> pd.DatetimeIndex | None:
    """Return the times in UTC, if their offsets change from one hour to the next."""
    in_utc = replace(sheet, options=replace(sheet.options, timezone="UTC"), findings=Findings())
    times = parse_stamps(in_utc, rows, date)
    offsets = (stamps - times)[times.argsort()].total_seconds()
    # Sessions keep their local hours if the clocks change between them. No zone is 15 hours off,
    # so that is the end of a range, as in 14:00-15:00.
    running = np.diff(times.sort_values()) <= np.timedelta64(1, "h")
    shifting = np.diff(offsets)[running].any() and offsets.min() > -15 * 3600
    needed = not sheet.options.timezone or times.nunique() > stamps.nunique()
    return times if shifting and needed else None
