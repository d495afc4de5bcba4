"""Find where the header of a panel ends, and which of its rows names the series."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from netspec.errors import NetspecError, listing
from netspec.io.columns import holds_times
from netspec.io.dates import is_date
from netspec.io.numbers import is_missing, is_number, is_unit
from netspec.io.numeric_dates import as_numbers
from netspec.io.sheets import Sheet, as_text
from netspec.io.vocabulary import names_time, plain, role_of
from netspec.series.quality import Findings

COUNTERS = {"", "t", "step", "row", "obs", "unnamed0"}


def series_names(
    sheet: Sheet,
    first: int,
    headers: list[list[str]],
    owned: Mapping[int, list[int]],
    findings: Findings,
) -> list[str]:
    """Return the header row that names the series, of several that may give units or fields."""
    used = [at for columns in owned.values() for at in columns]
    ranked = []
    for place, header in enumerate(headers):
        names = list(header)
        for date, columns in owned.items():
            if len(owned) > 1 and not names[columns[0]]:  # a block's name may top its dates
                names[columns[0]] = names[date]
        labels, stub = [names[at] for at in used], header[min(owned)]
        faulty = "" in labels or len(set(labels)) < len(labels)
        units = all(map(is_unit, labels)) or plain(stub) in ("currency", "unit", "units")
        role = role_of(stub) or ("Other", 0)
        order = (not faulty and units, role[0] not in ("Date", "Ticker"), role[1], place)
        ranked.append(((faulty, *((0, 0, 0, -place) if faulty else order)), names, labels))
    _, names, labels = min(ranked)
    if "" in labels:
        unnamed = used[labels.index("")] + 1
        raise NetspecError(f"{sheet.place(first - 1)}: column {unnamed} has values but no name.")
    if twice := [name for name, count in Counter(labels).items() if count > 1]:
        raise NetspecError(f"{sheet.place(first - 1)}: these names occur twice: {listing(twice)}.")
    if sum(all(header[at] for at in used) for header in headers) > 1:
        cause = f"several header rows; the names are those of the row with {listing(labels, 3)}"
        findings.add(sheet.name, "flagged", cause)
    return names


def find_header(sheet: Sheet, findings: Findings) -> tuple[int, list[list[str]]]:
    """Return the first row of data, and the rows above it that may name the columns."""
    top = sheet.cells[:60]
    counts = (top != "").sum(axis=1)
    usual = np.median(counts)

    def numeric(row: int) -> bool:
        cells = [cell for cell in top[row] if not is_missing(cell)]
        empty = (
            not cells and row > 0 and "-" not in top[row]
        )  # a row of NA is data; of dashes, units
        if counts[row] == 1 and usual > 2:  # such as the day of the export
            return False
        numbers = sum(map(is_number, cells))
        dates = sum(is_date(cell) and not is_number(cell) for cell in cells)
        return empty or 2 * (numbers + dates) > len(cells) or bool(dates and numbers)

    full = [row for row in range(len(top)) if counts[row] > usual / 2 or numeric(row)]
    first = next((row for row in full if numeric(row)), None)
    if first is None:
        raise NetspecError(f"{sheet.origin}: there is no row of numbers. A panel is time × series.")
    above, text = [row for row in full if row < first], sheet.text(first)
    if above:
        first, names = above[-1] + 1, sheet.text(above[-1])
    elif _numbered_header(text, sheet.cells[first + 1 : first + 20]):
        first, names = first + 1, text
    else:
        findings.add(sheet.name, "flagged", "no header, so the series are numbered from 1")
        dated = holds_times("", sheet.cells[first:, 0])
        return first, [["Date"] * dated + [str(n + 1) for n in range(len(text) - dated)]]
    body = sheet.cells[first:]
    if names[0] and not names[-1] and (body[:, -1] != "").mean() > 0.5:
        labelled = counts_rows(sheet, first, "") or not is_number(body[0, 0])
        if labelled and role_of(names[0]) is None:
            names = ["", *names[:-1]]  # R writes no name above its row labels
    return first, [*map(sheet.text, range(max(0, first - 12), first - 1)), names]


def _numbered_header(text: list[str], body: np.ndarray) -> bool:
    """Whether a first row of distinct whole numbers names the series, such as 1, 2, 3."""
    if not (is_number(text[0]) or is_date(text[0])):
        return True
    whole = all(cell.isdecimal() for cell in text) and len(set(text)) == len(text)
    counting = text in ([str(n + start) for n in range(len(text))] for start in (0, 1))
    return counting or (whole and not all(as_text(c).lstrip("-").isdecimal() for c in body.ravel()))


def counts_rows(sheet: Sheet, first: int, name: str, column: int = 0) -> bool:
    """Whether a column only counts the rows, or the time that has passed."""
    labels = [as_text(cell) for cell in sheet.cells[first : first + 40, column] if cell != ""]
    numbers = as_numbers(labels)
    steps = np.diff(numbers)
    if not labels or len(numbers) < len(labels):
        return False
    titled = plain(name) in COUNTERS or names_time(name)
    if column or not titled:
        step = steps[0] if titled and len(steps) else 1
        return bool(len(steps) > 9 and step > 0 and np.allclose(steps, step))
    if len(steps) > 1 and (steps < 0).all():
        raise NetspecError(f"{sheet.place(first)}: the rows run backwards. Put the oldest first.")
    return bool((steps >= 0).all())
