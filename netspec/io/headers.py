"""Find where the header of a panel ends, and which of its rows names the series."""

import re
from collections import Counter

import numpy as np

from netspec.errors import NetspecError, listing
from netspec.io.dates import is_date
from netspec.io.numbers import as_numbers, is_missing, is_number, is_unit, is_worded
from netspec.io.sheets import Sheet, as_text
from netspec.io.time_axis import counts_rows, holds_times, is_plain, is_written_date
from netspec.io.vocabulary import plain, role_of, stands_for


def series_names(sheet: Sheet, headers: list[list[str]], owned: dict[int, list[int]]) -> list[str]:
    """Return the header row that names the series, of several that may give units or fields."""
    used = [at for columns in owned.values() for at in columns]
    ranked = []
    for place, header in enumerate(headers):
        names = list(header)
        for date, columns in owned.items():
            if len(owned) > 1 and not names[columns[0]]:  # a block's name may top its dates
                names[columns[0]] = names[date]
        labels = [names[at] for at in used]
        ranked.append((_rank_of_header(labels, header[min(owned)], place), names, labels))
    _, names, labels = min(ranked)
    line = sheet.place(sheet.first - 1)
    if "" in labels:
        raise NetspecError(f"{line}: column {used[labels.index('')] + 1} has values but no name.")
    if twice := [name for name, count in Counter(labels).items() if count > 1]:
        raise NetspecError(f"{line}: these names occur twice: {listing(twice)}.")
    if sum(all(header[at] for at in used) for header in headers) > 1:
        cause = f"several header rows; the names are those of the row with {listing(labels, 3)}"
        sheet.note("flagged", cause)
    return names


def _rank_of_header(labels: list[str], title: str, place: int) -> tuple[int, ...]:
    """Rank a header row as the row of names. The least is best; earlier entries count more."""
    if "" in labels or len(set(labels)) < len(labels):
        return 1, -place  # if no row will do, the last is blamed
    gives_units = all(map(is_unit, labels)) or plain(title) in ("currency", "unit", "units")
    role, spelling = role_of(title) or ("Other", 0)
    return 0, gives_units, role not in ("Date", "Ticker"), spelling, place


def find_header(sheet: Sheet) -> tuple[int, list[list[str]]]:
    """Return the first row of data, and the rows above it that may name the columns."""
    if is_plain(sheet):
        return 1, [sheet.text(0)]
    top = sheet.cells[:60]
    counts = (top != "").sum(axis=1)
    usual = np.median(counts)

    # Columns of labels, as in a long table, do not tell a header from a row of data.
    lower = top[len(top) // 2 :].T
    dated = np.array([any(map(is_written_date, column)) for column in lower])
    telling = dated | [not is_worded(column) for column in lower]

    def numeric(row: int) -> bool:
        if counts[row] == 1 and usual > 2:  # such as the day of the export
            return False
        if all(map(is_missing, top[row])):  # a row of NA is data; of dashes, units
            return row > 0 and "-" not in top[row]
        cells = [cell for cell in top[row, telling] if not is_missing(cell)]
        numbers = sum(map(is_number, cells))
        dates = sum(map(is_written_date, top[row, dated]))  # those above numbers are names
        return 2 * (numbers + dates) > len(cells) or bool(dates and numbers)

    full = [row for row in range(len(top)) if counts[row] > usual / 2 or numeric(row)]
    # Numbers above a row that is titled as the dates, such as latitudes, describe the series.
    titled = (r for r in full[:12] if stands_for(sheet.text(r)[0]) == "Date" and not numeric(r))
    start = next(titled, 0)
    first = next((row for row in full if row >= start and numeric(row)), None)
    if first is None and len(top) == 1:
        raise NetspecError(f"{sheet.origin}: there is a header but no row of data.")
    if first is None:
        raise NetspecError(
            f"{sheet.origin}: there is no row of numbers; {sheet.spot(len(top) - 1)} has "
            f"{listing(sheet.text(len(top) - 1), 4)}. Write values without a unit such as %."
        )
    above, text = [row for row in full if row < first], sheet.text(first)
    if above:
        first = above[-1] + 1
    elif _numbered_header(text, sheet.cells[first + 1 : first + 200]):
        first += 1
    else:
        sheet.note("flagged", "no header, so the series are numbered from 1")
        stub = ["Date"] if holds_times("", sheet.cells[first:, 0]) else []
        return first, [stub + [str(n + 1) for n in range(len(text) - len(stub))]]
    add_corner(sheet, first - 1)
    return first, [*map(sheet.text, range(max(0, first - 12), first))]


def add_corner(sheet: Sheet, row: int) -> None:
    """Move a header that is one field short to the right, as R writes no name over row names."""
    names, body = sheet.text(row), sheet.cells[row + 1 :]
    if not names[0] or names[-1] or (body[:, -1] != "").mean() <= 0.5:
        return
    labels = body[:, 0]
    if is_number(labels[0]) and not counts_rows("", labels):
        return
    # Dates under a name of time, or tickers that recur, are no row names.
    counted = re.fullmatch(r"\d{1,3}", as_text(labels[0]))
    timed = stands_for(names[0]) == "Date" or (is_written_date(names[0]) and not is_date(names[-2]))
    if timed and not (counted or holds_times("", body[:, 1])):
        return
    if stands_for(names[0]) != "Ticker" or len(set(labels)) == len(labels):
        sheet.cells[row] = ["", *names[:-1]]


def _numbered_header(text: list[str], body: np.ndarray) -> bool:
    """Whether a first row of distinct whole numbers names the series, such as 1, 2, 3."""
    if not (is_number(text[0]) or is_date(text[0])):  # unless a long table's label and date
        return not any(map(is_written_date, text[1:3]))
    if not all(cell.isdecimal() for cell in text) or len(set(text)) < len(text):
        return False
    ids = as_numbers(text)
    if not all(as_text(cell).lstrip("-").isdecimal() for cell in body.ravel()):
        return True
    if (ids[0] <= 1 and (np.diff(ids) == 1).all()) or any(re.match(r"0\d", cell) for cell in text):
        return True
    # Among counts, ids show by lying far from their columns, or by alone being in order.
    if len(body) < 10:
        return False
    values = body.astype(float)
    apart = np.abs(ids - np.median(values, axis=0)) > 2 * np.ptp(values, axis=0)
    rising = np.diff(np.vstack([ids, values])).min(axis=1, initial=1) > 0
    return bool(apart.mean() > 0.7 or (len(ids) > 6 and rising[0] and not rising[1:].any()))
