"""Tell the data rows of a table from the text around them, and settle repeated dates."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from netspec._checks import Array, row_name
from netspec.errors import NetspecError
from netspec.io.dates import is_date
from netspec.io.numbers import as_numbers, is_missing, is_number, is_worded
from netspec.io.sheets import Sheet
from netspec.io.vocabulary import TOTALS, plain, stands_for
from netspec.series.quality import Findings


def data_rows(sheet: Sheet, date: int | None, values: Sequence[int]) -> Array:
    """Return the rows of data, less repeated headers, footnotes and a closing total.

    So are rows above or below the dates with a word in their place, such as "Transform:". A row
    with numbers in it is otherwise always kept, so that a bad date is an error.
    """
    rows = np.arange(sheet.first, len(sheet.cells))
    keep = np.full(len(rows), True)
    probe = sheet.cells[rows, values[0] if date is None else date]
    usual = np.array([(date is not None and is_date(c)) or is_number(c) for c in probe], bool)
    closing = [row for row in rows[-5:] if is_worded(sheet.cells[row, :1])]
    if date is None:  # a total or a footnote has a word in the place of the row's number
        usual &= ~np.isin(rows, closing)
    dated = np.flatnonzero(usual & (date is not None))
    for at in np.flatnonzero(~usual):
        row, text = rows[at], sheet.text(rows[at])
        cells = sheet.cells[row, values]
        if date is None and row not in closing and all(map(is_missing, cells)):
            continue
        if date is not None and is_missing(probe[at]) and all(map(is_missing, cells)):
            keep[at] = False
            if len(as_numbers(text)) or any(map(is_date, text)):  # a longer block goes on
                continue
        repeated = any(text == sheet.text(above) for above in range(sheet.first)[-3:])
        total = plain(text[0].split(" ")[0]) in TOTALS and row >= len(sheet.cells) - 5
        outside = len(dated) > 0 and not dated[0] < at < dated[-1]
        remark = outside and not (is_missing(probe[at]) or re.search("[0-9]{2}", probe[at]))
        if repeated or total or remark or not any(is_number(cell) for cell in cells):
            keep[at] = False
            if stands_for(text[0]) != "Date" or any(text[1:]):
                cause = "line that is a total or a remark, or holds no data"
                sheet.note("dropped", cause, rows[[at]])
    if not keep.any():
        raise NetspecError(f"{sheet.origin}: there is a header but no row of data.")
    sheet.refuse_overflow(rows[keep], date or 0)
    return rows[keep]


def one_row_a_date(
    table: pd.DataFrame,
    places: Sequence[tuple[str, int]],
    series: str,
    findings: Findings,
    remedy: str,
) -> pd.DataFrame:
    """Sort by date, drop rows that repeat another exactly, and refuse ones that disagree."""
    if table.index.has_duplicates:
        fresh = ~table.reset_index(names="\0").duplicated().to_numpy()
        findings.add(series, "dropped", "exact repeat of another row", table.index[~fresh])
        clash = np.flatnonzero(fresh)[table.index[fresh].duplicated(keep=False)]
        if len(clash):
            day = table.index[clash[0]]
            (one, a), (other, b) = (places[at] for at in clash[table.index[clash] == day][:2])
            raise NetspecError(
                f"{one}, line {a} and {'' if one == other else other + ', '}line {b}: duplicate "
                f"date {row_name(day)} with different values for {series}. {remedy}, and name "
                "any column of tickers with `columns`."
            )
        table = table[fresh]
    return table.sort_index()
