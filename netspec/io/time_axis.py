"""Find the columns of a table that date or number its rows.

One rule comes before all guesses. A table with one header row, a first column that dates or
numbers every row once, and numbers elsewhere is read as it stands, whatever its series are
called. Another column joins the time only where the rows cannot be told apart without it.
"""

import re

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.io.dates import is_date
from netspec.io.numbers import as_numbers, is_missing, is_number
from netspec.io.numeric_dates import as_times
from netspec.io.sheets import Sheet, as_text
from netspec.io.vocabulary import is_counter_name, names_time, plain, role_of, words_of

# The parts of a time that may have a column each, with their largest values.
_LIMITS = {"year": 2200, "quarter": 4, "month": 12, "week": 53, "day": 31, "hour": 25, "minute": 59}
_SHORT = {"yr": "year", "wk": "week", "dy": "day", "hours": "hour"}
_SHORT |= dict.fromkeys(("mo", "mon", "mth", "mnth"), "month")
_HOUR = r"hour(?!s|ly)|stunde|heure|^(h|hh|he|hr|hrending|hora|ora|uur)$"
# The letters by which strftime writes each part, in the several ways of counting it.
_CODES = {"year": "YyG", "quarter": "m", "month": "m", "week": "UWV", "weekday": "uw", "day": "dj"}
_CODES |= {"hour": "H", "minute": "M"}
# How the parts are joined. Of two forms that tell as many rows apart, the earlier counts.
_FORMS = {
    "year month day": "{}-{}-{}",
    "year month day hour": "{}-{}-{} {}:00",
    "year month day hour minute": "{}-{}-{} {}:{:0>2}",
    "year month": "{}-{}",
    "year quarter": "{}Q{}",
    "year period": "{} {}",
    "year week": "{}W{}",
    "date time": "{} {}",
    "date hour": "{} {}:00",
    "date hour minute": "{} {}:{:0>2}",
}


def is_plain(sheet: Sheet) -> bool:
    """Whether the rule above applies. A word further down is later refused by its line."""
    (corner, *names), body = sheet.text(0), sheet.cells[1:]
    if not (len(body) and all(names)) or is_number(corner) or is_date(corner):
        return False
    if not all(is_number(cell) or is_missing(cell) for cell in body[0, 1:]):
        return False
    times = body[:, 0]
    dated = (is_number(times[0]) or is_date(times[0])) and holds_times(corner, times)
    once = len(set(times)) == len(times)
    return once and (dated or (times[0] != "" and counts_rows(corner, times)))


def is_written_date(cell: str | float) -> bool:
    """Whether a cell is a date that could not be a plain number."""
    return is_date(cell) and not is_number(cell)


def is_clock(numbers: Array) -> bool:
    """Whether numbers rise by even steps, as those of a counter or a clock do.

    A clock jitters, but keeps time: its errors do not add up, as those of a growing series do.
    """
    steps = np.diff(numbers)
    if len(steps) < 10 or (step := np.median(steps)) <= 0:
        return False
    if len(steps) < 30:  # too few to tell jitter from growth
        return np.allclose(steps, step, rtol=1e-3, atol=0)
    slack = 0.02 * step if (numbers % 1).any() else 0  # large counts grow almost evenly
    too_short = (steps >= 0) & (steps < step - slack)  # as in a price index that is rounded
    mostly_even = np.mean(abs(steps - step) <= slack) >= 0.75
    if mostly_even and np.mean(too_short) < 0.01:
        return True  # it may pause or start again
    if numbers.min() > 1e9 and step < 1e-7 * numbers.min():  # only Unix time creeps like this
        return bool(np.mean(steps > 0) > 0.9)
    spans = np.maximum(1, np.floor(steps / step + 0.3))  # over 1 where a tick was lost
    if np.mean(spans > 1) > 0.1:
        return False
    ticks = np.append(0, spans.cumsum())
    errors = numbers - np.polynomial.Polynomial.fit(ticks, numbers, 1)(ticks)
    if mostly_even and np.ptp(errors) < 0.6 * step:  # it was rounded
        return True
    jitter = np.diff(errors).std()
    return bool(jitter < 0.3 * step and errors.std() < 0.85 * jitter)


def counts_rows(name: str, column: Array) -> bool:
    """Whether a first column numbers the rows. With a counter's name, it need only ascend."""
    cells = [as_text(cell) for cell in column[:2000] if cell != ""]
    if cells and re.fullmatch(r"(\d+ days )?\d+:\d\d:[\d.]+", cells[0]):
        cells = (
            pd.to_timedelta(cells, errors="coerce").total_seconds().dropna().astype(str).tolist()
        )
    start = as_numbers(cells[:40])
    if not cells or len(start) < len(cells[:40]):
        return False
    if is_counter_name(name):
        return bool((np.diff(start) >= 0).all())
    return is_clock(as_numbers(cells))


def only_orders_rows(name: str, column: Array, told: bool) -> bool:
    """Whether a column of times cannot date the rows, being finer than a second or no dates."""
    texts = [as_text(cell) for cell in pd.unique(column)]
    if len({re.sub(r"(?<=:\d\d)[.,]\d+", "", text) for text in texts}) < len(texts):
        return True
    numbers = as_numbers(texts)
    called_date = "date" in words_of(name)
    if (found := as_times(numbers)) is None:
        if called_date or re.fullmatch(r"\d{8}", texts[0]):  # then the bad date is refused
            return False
        return len(texts) == len(column) and counts_rows("t", column) if told else is_clock(numbers)
    times, form = found
    if times.nunique() < len(set(numbers)):
        return True
    # Seconds since a machine started can look like day numbers, but then step by no round time.
    days = form in ("Excel", "MATLAB") and not called_date and is_clock(numbers)
    return (
        days and 1 / 1500 < np.median(np.diff(numbers)) < 0.5 and not _steps_like_a_calendar(times)
    )


def holds_times(name: str, column: Array) -> bool:
    """Whether a column has dates, or numbers that its name or its even steps show to be times."""
    cells = [as_text(cell) for cell in column[:60] if not is_missing(cell)]
    if 2 * sum(map(is_written_date, cells[:20])) > len(cells[:20]):
        return True
    numbers = as_numbers(cells)
    if "date" in words_of(name) and 2 * sum(map(is_number, cells)) > len(cells):
        return not all(re.fullmatch(r"\d{1,3}", cell) for cell in cells)  # unless a count of rows
    if 2 * len(numbers) <= len(cells):
        return False
    signs = np.sign(np.diff(numbers))
    ordered = abs(signs.sum()) >= 0.75 * np.abs(signs).sum()
    titled = names_time(name)
    if not (ordered or titled):
        return False
    if (found := as_times(numbers)) is None:
        return titled and 2 * sum(map(is_date, cells)) > len(cells)
    times, form = found
    if form == "years" and (numbers.min() <= 1500 or not (numbers % 1).any()):  # like a counter
        return titled and numbers.min() > 1500
    if titled:
        return ordered or form == "digits" or plain(name) != "index"
    return _steps_like_a_calendar(times)


def _steps_like_a_calendar(times: pd.DatetimeIndex) -> bool:
    """Whether most steps are alike, and are parts of a day, weeks, or months of a calendar."""
    steps = np.diff(np.unique(times)) / np.timedelta64(1, "s")
    if len(steps) < 4:
        return False
    step = np.median(steps)
    daily = step % 60 == 0 and 86400 % step == 0
    weekly = step / 86400 in (7, 14, 28)
    monthly = 28 < step / 86400 < 367 and times.day.nunique() < min(8, len(steps))
    return bool((daily or weekly or monthly) and np.mean(abs(steps - step) <= 0.1 * step) >= 0.6)


def date_columns(sheet: Sheet, headers: list[list[str]], skip: list[int]) -> list[int]:
    """Return the columns of dates, the best named first. Once rows have a time, more need proof."""
    if told := sheet.options.columns.get("Date"):
        return [at for row in headers for at, name in enumerate(row) if plain(name) == plain(told)]
    body = sheet.cells[sheet.first :]
    titles = [next(filter(names_time, column), column[-1]) for column in zip(*headers, strict=True)]
    candidates = [at for at in range(len(titles)) if at not in skip]
    found = [at for at in candidates if holds_times(titles[at], body[:, at])]
    numbered = counts_rows(titles[0], body[:, 0])

    def is_proven(at: int) -> bool:
        # Beside a count of rows, times may repeat, as they do in a long table.
        cells = body[:60, at] if 0 in found else pd.unique(body[:, at])[:60]
        numbers = as_numbers(cells)
        _, form = as_times(numbers) or (None, "")
        if at == 0 or form == "digits" or any(map(is_written_date, cells)):
            return True
        steps, words = np.diff(numbers), words_of(titles[at])
        if form == "years":  # any numbers near 2000 can be rounded to months
            even = len(steps) > 0 and all(steps) and np.ptp(steps) < 0.011
        else:
            even = holds_times("", cells)
        if 0 in found:  # it must be named as the first is, to date a block of its own
            return even and (not titles[at] or bool(words & {"date", *words_of(titles[0])}))
        named = bool(form and words & {"date", "timestamp"} and all(steps > 0))
        needed = found == [at] and not numbered
        return named or (even and (needed or names_time(titles[at])))  # else steady growth

    def preference(at: int) -> tuple[int, bool]:
        _, spelling = role_of(titles[at]) or ("", 99)
        return spelling, is_number(body[0, at])

    if numbered or any(map(is_proven, found)):
        found = list(filter(is_proven, found))
    return sorted(found, key=preference)


def join_time_parts(sheet: Sheet, headers: list[list[str]]) -> list[int]:
    """Join the parts of a time, as far as that tells more rows apart.

    The time is written into the first part's column, and the other parts' columns are returned.
    """
    body, spent = sheet.cells[sheet.first :], []
    parts = _time_parts(sheet, headers)
    known = max(len(set(body[:, parts[part]])) if part in parts else 0 for part in ("date", "year"))
    for needed, form in _FORMS.items():
        if not set(needed.split()) <= set(parts):
            continue
        columns = [parts[part] for part in needed.split()]
        texts = [[as_text(cell).removesuffix(".0") for cell in row] for row in body[:, columns]]
        joined = [form.format(*row).replace("QQ", "Q") if all(row) else row[0] for row in texts]
        clock = needed == "date time" and re.search(r":|\..*\.", texts[len(texts) // 2][1])
        finer = len(set(joined)) > 1.1 * known  # a few rows may be repeated in error
        if (clock or finer) and 2 * sum(map(is_date, joined[:20])) > len(joined[:20]):
            known, best, spent = len(set(joined)), joined, columns
    if not spent:
        return []
    sheet.cells[sheet.first :, spent[0]] = best
    hour = parts.get("hour", spent[0])
    if hour not in spent and len(set(body[:, hour])) == 1:
        sheet.note("dropped", "hour that is the same on every row", of=sheet.names[hour])
        spent.append(hour)
    return spent[1:]


def _time_parts(sheet: Sheet, headers: list[list[str]]) -> dict[str, int]:
    """Return the first column for each part of a time whose name and values suit it."""
    parts: dict[str, int] = {}
    for at, name in (entry for row in headers[::-1] for entry in enumerate(row)):
        column = sheet.cells[sheet.first : sheet.first + 60, at]
        part = "hour" if re.search(_HOUR, plain(name)) else _SHORT.get(plain(name), plain(name))
        cell = as_text(column[:3][-1])  # the first rows may be remarks
        numeric_date = at == 0 and re.fullmatch(r"\d{5,8}", cell)
        if re.match(r"\d\d?:\d\d", cell) or (part == "time" and len(cell) <= 8):
            parts.setdefault("time", at)
        elif part == "date" or is_written_date(cell) or numeric_date:
            parts["date"] = at if part == "date" else parts.get("date", at)
        elif _suits(part, as_numbers(column)) and name != sheet.options.columns.get("Value"):
            parts.setdefault(part, at)
    return parts


def _suits(part: str, numbers: Array) -> bool:
    """Whether numbers could be this part of a time. A year seldom changes from row to row."""
    if part == "year" and 2 * np.count_nonzero(np.diff(numbers)) > len(numbers):
        return False
    return np.isin(numbers, range(_LIMITS.get(part, 0) + 1)).sum() >= 0.9 * len(numbers)


def repeats_dates(name: str, cells: Array, stamps: pd.DatetimeIndex) -> bool:
    """Whether a column only repeats the part of the dates that it names, counted from 0 or 1."""
    for code in _CODES.get(plain(name), ""):
        part = np.array(stamps[:400].strftime(f"%{code}"), int)
        part = stamps[:400].quarter if plain(name) == "quarter" else part
        if set(pd.to_numeric(cells[:400], errors="coerce") - part) in ({-1}, {0}, {1}):
            return True
    return False
