"""Find a panel whose time runs across its columns, and turn it."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.io.columns import owner_columns, owners
from netspec.io.dates import is_date
from netspec.io.numbers import as_numbers, is_number
from netspec.io.numeric_dates import as_times
from netspec.io.sheets import Sheet, as_text
from netspec.io.time_axis import counts_rows, holds_times, is_plain
from netspec.io.vocabulary import TOTALS, is_counter_name, plain

# What may stand around a time in a header: X1.22.20, gdp1970, 1970 [YR1970], 1970*, 1970.0.
_AFFIXES = r"^X(?=\d)|^[A-Za-z_ ]+(?=\d{4}$)|(?<=^\d{4})(\.0|\*+| ?[(\[].*[)\]])$"


def upright(sheet: Sheet) -> Sheet:
    """Return the sheet with a column for each series, turned if it has a row for each."""
    told = sheet.options.series_in
    found = None if told == "columns" else _times_across(sheet)
    if told == "rows" and not found:
        top = sheet.below_titles(widest=2)
        return _turned(sheet, sheet.cells[top:].T, np.arange(sheet.cells.shape[1]))
    if not found or (told is None and _times_down(sheet, *found)):
        return sheet
    top, times = found
    header, columns = sheet.text(top), np.array(list(times))
    stubs = [at for at, name in enumerate(header) if at < columns[0] or (name and at not in times)]
    rows = np.arange(top + 1, len(sheet.cells))
    valued = np.array([any(map(is_number, row)) for row in sheet.cells[np.ix_(rows, columns)]])
    described = (sheet.cells[top + 1 :, stubs] != "").sum(axis=1)
    kept = valued | (described >= max(2, np.median(described)))
    kept[-1] &= plain(sheet.text(rows[-1])[0]) not in TOTALS
    if not valued[kept].any():
        raise NetspecError(f"{sheet.place(top)}: there are no numbers below these dates.")
    sheet.note("dropped", "line that is a total or holds no data", rows[~kept])
    sheet.note("changed", "dates run across, so each row is a series; `series_in` overrides")
    labels = _labels(replace(sheet, names=header), rows[kept], stubs)
    body = np.vstack([list(times.values()), sheet.cells[np.ix_(rows[kept], columns)]])
    return _turned(sheet, np.column_stack([["Date", *labels], body]).T, np.array([0, *columns]))


def _turned(sheet: Sheet, cells: Array, columns: Array) -> Sheet:
    """Return a sheet whose rows were these columns. The names that the user gave have served."""
    options = replace(sheet.options, columns={})
    return replace(sheet, cells=cells, lines=columns + 1, turned=True, options=options)


def _times_across(sheet: Sheet) -> tuple[int, dict[int, str]] | None:
    """Return the first row with several numbers or dates, and those, if they are times."""
    for row in range(min(len(sheet.cells) - 1, 30)):
        bare = [n if is_date(n) else re.sub(_AFFIXES, "", n) for n in sheet.text(row)]
        times = {at: name for at, name in enumerate(bare) if is_date(name) or is_number(name)}
        if len(times) > 3:
            names = np.array(list(times.values()), dtype=object)
            if not all(re.fullmatch(r"(1[6-9]|20)\d\d", name) for name in names):
                return (row, times) if holds_times("", names) else None
            steps = np.diff(names.astype(int))
            even = np.mean(steps == steps[0]) > 0.5 or np.median(abs(steps)) == 1
            return (row, times) if even and steps.all() else None
    return None


def _times_down(sheet: Sheet, top: int, times: dict[int, str]) -> bool:
    """Whether time runs down the table, so that the row `top` is only like times."""
    header, body, first = sheet.text(top), sheet.cells[top + 1 :], min(times)
    numbers = is_number(times[first])  # which could be the ids of series
    stray = top > 0 or len(times) < min(12, len(header) - 1)  # values, or a few among other names
    if (stray and is_plain(sheet)) or (numbers and len(times) == len(header)):
        return True
    for at in range(first + 1) if numbers else (0, first):
        name, column = header[at], body[:, at]
        counter = at < first == 1 and counts_rows(name, column)
        if len(set(column)) < 2 or not (counter or holds_times(name, column)):
            continue
        if (name and is_counter_name(name)) or not (counter or is_number(column[-1])):
            return True
        # Bare numbers down a column may be ids too. Then time runs along the longer side.
        if len(body) >= len(times) and (is_counter_name(name) if counter else numbers):
            return True
        if at < first and _header_yields(times, name, column):
            sheet.note("flagged", "the names look like times; if they are, set `series_in` to rows")
            return True
    return False


def _header_yields(times: dict[int, str], name: str, column: Array) -> bool:
    """Whether a header of numbers like times gives way to a shorter column that numbers the rows.

    Day numbers always do. Years do for the count that R and pandas write, from 40 rows on.
    """
    _, form = as_times(as_numbers(times.values())) or (None, "digits")
    steps = np.diff(as_numbers(column))
    is_count = name == "" and as_text(column[0]) in ("0", "1") and (steps == 1).all()
    return form != "digits" and (form != "years" or bool(is_count and len(column) >= 40))


def _labels(sheet: Sheet, rows: Array, stubs: list[int]) -> list[str]:
    """Name each row by the columns that tell it from the others, and record the unused ones."""
    if not stubs:
        return [str(at + 1) for at in range(len(rows))]
    same_time = pd.DatetimeIndex(np.zeros(len(rows), "datetime64[s]"))
    keys = owner_columns(sheet, rows, same_time, stubs) or stubs[:1]
    for at in sorted(set(stubs) - set(keys)):
        sheet.note("dropped", "column that describes the series", of=sheet.names[at])
    found = owners(sheet, rows, keys)
    for label, own in found.items():
        if len(own) > 1:
            raise NetspecError(
                f"{sheet.place(rows[own[1]])}: there is a second row for {label!r}. Keep one, or "
                "name the column that tells the series apart, as in columns='Ticker=id'."
            )
    if "," not in sheet.names[keys[0]]:
        return list(found)
    # Eurostat packs several columns into one: "unit,geo" above "PC,AT".
    parts = pd.DataFrame([label.split(",") for label in found]).fillna("")
    varying = parts.loc[:, parts.nunique() > 1]
    return list(found) if varying.empty else [", ".join(row) for row in varying.to_numpy()]
