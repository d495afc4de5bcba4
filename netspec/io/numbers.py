"""Turn cells into numbers, with one decimal mark for the whole table."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.io.sheets import Sheet

_MISSING = {
    "",
    "null",
    "nan",
    "na",
    "n/a",
    "#n/a",
    "#na",
    "<na>",
    "none",
    "nil",
    "n.a.",
    "n/d",
    ".",
}
_MISSING |= {"-", "--", "–", "—", "#n/a n/a", "#nv"}
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺]|Rs\.?|kr\.?|zł|USD|EUR|GB[PpX]|CHF|JPY|INR|CAD|AUD|SEK|PLN)"
_DECORATION = rf"^{_CURRENCY}|{_CURRENCY}$"
_GROUPING = "[ \u00a0\u202f\u2009'’]"


def _pattern(decimal: str) -> str:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}"  # the Indian form too
    return rf"[-+]?(?:(?:\d+|{grouped})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?"


def _bare(text: pd.Series) -> pd.Series:
    """Strip currency signs and spacing, and spell a negative number with a hyphen."""
    text = text.str.replace(_GROUPING, "", regex=True).str.replace("−", "-")
    text = text.str.replace(r"^\((.*)\)$", r"-\1", regex=True)
    text = text.str.replace(rf"^-{_CURRENCY}", "-", regex=True)
    return text.str.replace(_DECORATION, "", regex=True)


def is_missing(cell: Any) -> bool:
    """Whether a cell is empty or holds a usual word for no value."""
    return isinstance(cell, str) and cell.lower() in _MISSING


def is_number(cell: Any) -> bool:
    """Whether a cell is a number under either decimal mark."""
    if not isinstance(cell, str):
        return True
    bare = re.sub(_DECORATION, "", re.sub(_GROUPING, "", cell).replace("−", "-"))
    return any(re.fullmatch(_pattern(mark), bare) for mark in ".,")


def parse_numbers(
    sheet: Sheet, rows: Array, columns: Sequence[int], names: Sequence[str], decimal: str | None
) -> Array:
    """Return the cells at `rows` × `columns` as floats, NaN where missing."""
    flat = sheet.cells[np.ix_(rows, np.asarray(columns))].ravel()
    values = np.full(len(flat), np.nan)
    written = np.full(len(flat), True)
    if not sheet.separator:
        written = np.fromiter((isinstance(cell, str) for cell in flat), bool, len(flat))
        values[~written] = flat[~written]
    text = pd.Series(flat[written], np.flatnonzero(written), dtype="string[pyarrow]")
    text = text[~text.str.lower().isin(_MISSING)]

    def where(at: int) -> str:
        row, column = divmod(at, len(columns))
        return f"{sheet.place(rows[row])}, column {names[column]!r}: {flat[at]!r}"

    bare = _bare(text) if text.str.contains(r"[^-+\d.,eE]").any() else text
    fits = {mark: bare.str.fullmatch(_pattern(mark)).to_numpy(dtype=bool) for mark in ".,"}
    if decimal is None:
        decimal = _decimal_mark(fits) or _hinted_mark(sheet, rows)
    if decimal is None:
        doubtful = bare.str.contains("[.,]" if sheet.separator == ";" else ",").to_numpy(dtype=bool)
        doubtful = doubtful & fits["."] & fits[","]
        if doubtful.any():
            raise NetspecError(
                f"{where(bare.index[doubtful.argmax()])} could hold a decimal mark or a thousands "
                "separator, and nothing in the file says which. Set `decimal` to '.' or ','."
            )
        decimal = "."
    if not fits[decimal].all():
        at = int(fits[decimal].argmin())
        mixed = f" with the decimal mark {decimal!r}" if fits["."][at] or fits[","][at] else ""
        raise NetspecError(f"{where(bare.index[at])} is not a number{mixed}. Correct or empty it.")
    bare = bare.str.replace("," if decimal == "." else ".", "").str.replace(",", ".")
    values[bare.index] = bare.astype("float64[pyarrow]").to_numpy(dtype=float)
    if np.isinf(values).any():
        raise NetspecError(f"{where(int(np.isinf(values).argmax()))} is infinite.")
    return values.reshape(len(rows), len(columns))


def _decimal_mark(fits: dict[str, Array]) -> str | None:
    points, commas = (fits["."] & ~fits[","]).sum(), (fits[","] & ~fits["."]).sum()
    return None if not points + commas else "." if points >= commas else ","


def _hinted_mark(sheet: Sheet, rows: Array) -> str | None:
    """Let other columns, such as a change of 0,10% or a volume of 1.2K, give the mark away."""
    others = [cell for cell in sheet.cells[rows[:200]].ravel() if isinstance(cell, str)]
    text = pd.Series(others, dtype="string[pyarrow]").str.replace(r"\s*[%KMB]$", "", regex=True)
    return _decimal_mark({m: text.str.fullmatch(_pattern(m)).to_numpy(dtype=bool) for m in ".,"})
