"""Read a panel of ready series, with or without dates."""

import re
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from netspec.errors import NetspecError, listing
from netspec.io.dates import exchange_dates, is_date, parse_stamps
from netspec.io.numbers import is_missing, is_number, is_unit, parse_numbers
from netspec.io.rows import data_rows, one_row_a_date
from netspec.io.sheets import ReadOptions, Sheet, as_text, read_sheet
from netspec.io.words import plain, role_of
from netspec.series.quality import Findings

_COUNTERS = {"", "t", "step", "row", "obs", "year", "period", "unnamed0"}


def read_panel(
    path: str | PathLike[str],
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
) -> pd.DataFrame:
    """Return a text, xlsx or Parquet table as time × node, with gaps as NaN.

    A column of dates becomes the ascending index; without one, rows keep their order.
    """
    findings = Findings()
    panel = load_panel(Path(path), ReadOptions({}, dayfirst, decimal, encoding, timezone), findings)
    findings.announce(panel.attrs)
    return panel


def load_panel(path: Path, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    """Do the work of `read_panel`, with findings going to the caller's record."""
    sheet = read_sheet(path, options.encoding, findings)
    first, names = _header(sheet, findings)
    date = _date_column(sheet, first, names, options)
    counted = date != 0 and _counts_rows(sheet, first, names[0])
    filled = (sheet.cells[first:] != "").any(axis=0)
    used = [at for at in range(counted, len(names)) if at != date and (names[at] or filled[at])]
    if not used:
        raise NetspecError(f"{sheet.origin}: there is no column of values.")
    rows = data_rows(sheet, first, date, used, findings)
    sheet.refuse_overflow(rows, names)
    labels = pd.Index([names[at] for at in used])
    if "" in labels:
        unnamed = used[list(labels).index("")] + 1
        raise NetspecError(f"{sheet.place(first - 1)}: column {unnamed} has values but no name.")
    if labels.has_duplicates:
        twice = listing(labels[labels.duplicated()].unique())
        raise NetspecError(f"{sheet.place(first - 1)}: these names occur twice: {twice}.")
    panel = pd.DataFrame(parse_numbers(sheet, rows, used, labels, options.decimal), columns=labels)
    if date is None:
        lines = sheet.lines[rows]
        skipped = [f"line {line + 1}" for line in lines[:-1][np.diff(lines) > 1]]
        findings.add(sheet.name, "flagged", "line without data, not counted as a step", skipped)
        return panel
    stamps = parse_stamps(sheet, rows, date, options)
    if stamps.unique().normalize().is_unique:  # otherwise the panel is finer than daily
        stamps = exchange_dates(stamps, sheet.name, options, findings)
    places = [(sheet.origin, line) for line in sheet.lines[rows].tolist()]
    return one_row_a_date(panel.set_axis(stamps), places, sheet.name, findings)


def _header(sheet: Sheet, findings: Findings) -> tuple[int, list[str]]:
    """Return the first row of data and the column names."""
    top = sheet.cells[:60]
    counts = (top != "").sum(axis=1)
    usual = np.median(counts)

    def numeric(row: int) -> bool:
        cells = [cell for cell in top[row] if not is_missing(cell)]
        empty = (
            not cells and row > 0 and "-" not in top[row]
        )  # a row of NA is data; of dashes, units
        return empty or 2 * sum(is_number(cell) or is_date(cell) for cell in cells) > len(cells)

    full = [row for row in range(len(top)) if counts[row] > usual / 2 or numeric(row)]
    first = next((row for row in full if numeric(row)), None)
    if first is None:
        raise NetspecError(f"{sheet.origin}: there is no row of numbers. A panel is time × series.")
    above, text = [row for row in full if row < first], sheet.text(first)
    if len(above) > 1 and all(map(is_unit, sheet.text(above[-1])[1:])):
        findings.add(sheet.name, "dropped", "row of units", [f"line {sheet.lines[above[-1]]}"])
        first, names = above[-1] + 1, sheet.text(above[-2])
    elif above:
        first, names = above[-1] + 1, sheet.text(above[-1])
    elif _numbered_header(text, sheet.cells[first + 1 : first + 20]):
        first, names = first + 1, text
    else:
        findings.add(sheet.name, "flagged", "no header, so the series are numbered from 1")
        dated = is_date(text[0]) and not is_number(text[0])
        return first, ["Date"] * dated + [str(n + 1) for n in range(len(text) - dated)]
    body = sheet.cells[first:]
    if names[0] and not names[-1] and (body[:, -1] != "").mean() > 0.5:
        labelled = _counts_rows(sheet, first, "") or not is_number(body[0, 0])
        if labelled and role_of(names[0]) is None:
            names = ["", *names[:-1]]  # R writes no name above its row labels
    return first, names


def _numbered_header(text: list[str], body: np.ndarray) -> bool:
    """Whether a first row of distinct whole numbers names the series, such as 1, 2, 3."""
    if not (is_number(text[0]) or is_date(text[0])):
        return True
    whole = all(cell.isdecimal() for cell in text) and len(set(text)) == len(text)
    counting = text in ([str(n + start) for n in range(len(text))] for start in (0, 1))
    return counting or (whole and not all(as_text(c).lstrip("-").isdecimal() for c in body.ravel()))


def _date_column(sheet: Sheet, first: int, names: list[str], options: ReadOptions) -> int | None:
    if "Date" in options.columns:
        if options.columns["Date"] not in names:
            raise NetspecError(f"{sheet.origin}: there is no column {options.columns['Date']!r}.")
        return names.index(options.columns["Date"])
    for at, name in enumerate(names):
        cells = [cell for cell in sheet.cells[first : first + 20, at] if cell != ""]
        titled = (role_of(name) or ("",))[0] == "Date"
        dates = [cell for cell in cells if is_date(cell) and (titled or not is_number(cell))]
        if 2 * len(dates) > len(cells):
            return at
    return None


def _counts_rows(sheet: Sheet, first: int, name: str) -> bool:
    """Whether the first column only labels the rows, as an index, a year or 2020Q1 does."""
    if plain(name) not in _COUNTERS and (role_of(name) or ("",))[0] != "Date":
        return False
    labels = [as_text(cell) for cell in sheet.cells[first : first + 20, 0]]
    if not all(re.fullmatch(r"\d+([-/ ]?[QMW-]\d+)?", label) for label in labels):
        return False
    keys = [[int(number) for number in re.findall(r"\d+", label)] for label in labels]
    if len(keys) > 2 and keys == sorted(keys, reverse=True):
        raise NetspecError(f"{sheet.place(first)}: the rows run backwards. Put the oldest first.")
    return keys == sorted(keys)
