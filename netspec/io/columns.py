"""Tell from a column's name and cells whether it holds times, or says whose row it is."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.io.dates import is_date
from netspec.io.numbers import is_missing, is_number
from netspec.io.numeric_dates import as_numbers, as_times
from netspec.io.sheets import Sheet, as_text
from netspec.io.vocabulary import names_time, plain, role_of, words_of
from netspec.series.quality import Findings

_CALENDAR_STEPS = (7, 14, 28, 29, 30, 30.5, 31, 90, 91, 91.5, 92, 365, 366)  # in days


def holds_times(name: str, column: Array) -> bool:
    """Whether a column has dates, or numbers that its name or its even steps show to be times."""
    cells = [as_text(cell) for cell in column[:60] if not is_missing(cell)]
    if 2 * sum(is_date(cell) and not is_number(cell) for cell in cells[:20]) > len(cells[:20]):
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
    if form == "years" and not (numbers % 1).any():  # a count of rows may look the same
        return titled and numbers.min() > 1500
    if titled:
        return ordered or form == "digits" or plain(name) != "index"
    steps = np.diff(np.unique(times)) / np.timedelta64(1, "s")
    if len(steps) < 4:
        return False
    step = np.median(steps)
    usual = step / 86400 in _CALENDAR_STEPS or (step >= 60 and 86400 % step == 0)
    return bool(usual and np.mean(np.abs(steps - step) <= 0.1 * step) >= 0.6)


def blocks(dates: Sequence[int], values: Sequence[int]) -> dict[int, list[int]]:
    """Give each column of values to the dates that open its block, or that close it.

    Of several columns of dates in a row, the one that is listed first counts.
    """
    runs: dict[int, int] = {}
    for date in dates:
        runs.setdefault(int(np.searchsorted(values, date)), date)
    owned: dict[int, list[int]] = {}
    for place, at in enumerate(values):
        before, after = [n for n in runs if n <= place], [n for n in runs if n > place]
        run = max(before) if 0 in runs or not after else min(after)
        owned.setdefault(runs[run], []).append(at)
    return owned


def owner_column(
    sheet: Sheet,
    rows: Array,
    stamps: pd.DatetimeIndex,
    names: Sequence[str],
    taken: Collection[int],
    findings: Findings,
) -> int | None:
    """Return the column of labels that tells apart the rows of one date, if dates repeat."""
    if not stamps.has_duplicates:
        return None
    found = []
    for at, name in enumerate(names):
        if at in taken or names_time(name):
            continue
        labels = pd.Series([as_text(cell) for cell in sheet.cells[rows, at]])
        kinds = labels.unique()
        if not 1 < len(kinds) <= len(rows) / 2:
            continue
        odd = any(re.fullmatch(r"|-?\d*[.,]\d+|\d+:\d\d.*", kind) for kind in kinds)
        clashes = pd.MultiIndex.from_arrays([stamps, labels]).duplicated().sum()
        if not odd and clashes < 0.1 * stamps.duplicated().sum():
            role, rank = role_of(name) or ("", 0)
            found.append((role != "Ticker", all(map(is_number, kinds)), rank, at))
    if not found:
        return None
    guessed, _, _, at = min(found)
    if guessed:
        cause = f"dates repeat, so column {names[at] or at + 1!r} is taken to name the series"
        findings.add(sheet.name, "flagged", f"{cause}; `columns` overrides")
    return at


def owners(sheet: Sheet, rows: Array, column: int) -> dict[str, Array]:
    """Return the positions among `rows` of each label in a column."""
    names = pd.Series([as_text(cell) for cell in sheet.cells[rows, column]])
    if (names == "").any():
        raise NetspecError(f"{sheet.place(rows[(names == '').argmax()])}: the ticker is empty.")
    return names.groupby(names, sort=False).indices


def firms(
    sheet: Sheet,
    rows: Array,
    stamps: pd.DatetimeIndex,
    column: int,
    identifier: int | None,
    findings: Findings,
) -> dict[str, Array]:
    """Return each firm's rows. A lasting identifier joins its tickers under the latest."""
    if identifier is None or any(map(is_missing, sheet.cells[rows, identifier])):
        return owners(sheet, rows, column)
    found: dict[str, Array] = {}
    for key, own in owners(sheet, rows, identifier).items():
        names = [as_text(cell) for cell in sheet.cells[rows[own[stamps[own].argsort()]], column]]
        name, *older = list(dict.fromkeys(filter(None, names[::-1]))) or [key]
        if older and stamps[own].has_duplicates:  # one firm's shares of several classes
            parts = {name: own[at] for name, at in owners(sheet, rows[own], column).items()}
        else:
            parts = {name: own}
            findings.add(name, "changed", f"ticker renamed, but one series as it is {key}", older)
        for name, part in parts.items():
            if name in found:
                findings.add(name, "flagged", "ticker with more than one identifier", [key])
                if stamps[part].isin(stamps[found[name]]).any():
                    name = f"{name} ({key})"
            found[name] = np.union1d(found.get(name, part), part)
    return found
