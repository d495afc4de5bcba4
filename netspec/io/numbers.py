"""Turn cells into numbers, with one decimal mark for the whole table."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.io.sheets import Sheet

# Statistical offices mark a value as provisional, estimated and so on: 5.6 p, 5.6 (e), 5.6*.
_MARK = r"(?: +(?:[bcdefprsuz]{1,3}|[inEPR])| *[(\[](?:[a-zA-Z]|[bep]{2,3})[)\]]| *\*+)"
_MISSING = (
    r"|null|nan|nat|#?n/?a|<na>|none|nil|n\.a\.?|n/[de]|\.{1,3}|\.[a-z]|--?|[–—?]|:[ @a-z]{0,5}|#nv"
    r"|#n/a .*|\$\$er.*"  # Bloomberg and Datastream add the reason
)
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺]|Rs\.?|kr\.?|zł|USD|EUR|GB[PpX]|CHF|JPY|INR|CAD|AUD|SEK|PLN)"
# Strip marks, spacing and currency signs, and spell every negative number with a leading hyphen.
_TIDYING = (
    (rf"(\d){_MARK}$", r"\1"),
    ("[ \u00a0\u202f\u2009'’]", ""),
    ("−", "-"),
    (r"^\((.*)\)$", r"-\1"),
    (r"^(.*\d)-$", r"-\1"),
    (rf"^(-?){_CURRENCY}", r"\1"),
    (rf"{_CURRENCY}$", ""),
)


def _pattern(decimal: str) -> str:
    """Return the regular expression of a number with this decimal mark."""
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}"  # the Indian form too
    number = rf"[-+]?(?:(?:\d+|{grouped})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?"
    return number.replace(r"\d", "[0-9]")


def _bare(text: pd.Series) -> pd.Series:
    """Tidy the cells that are more than digits, marks and a sign."""
    odd = ~text.str.fullmatch(r"[-+]?[0-9.,]+([eE][-+]?[0-9]+)?")
    if not odd.any():
        return text
    tidied = text[odd].str.normalize("NFKC")
    for pattern, replacement in _TIDYING:
        tidied = tidied.str.replace(pattern, replacement, regex=True)
    return text.mask(odd, tidied)


def is_unit(cell: str) -> bool:
    """Whether a cell names a currency or nothing, as those in a row of units do."""
    return is_missing(cell) or bool(re.fullmatch(rf"[(\[]?(?:{_CURRENCY}|[%元円원])[)\]]?", cell))


def is_missing(cell: object) -> bool:
    """Whether a cell is empty or holds a usual word for no value."""
    return isinstance(cell, str) and bool(re.fullmatch(_MISSING, cell.lower()))


def is_number(cell: object) -> bool:
    """Whether a cell is a number under either decimal mark."""
    if not isinstance(cell, str) or re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell):
        return True
    bare = unicodedata.normalize("NFKC", cell)
    for pattern, replacement in _TIDYING:
        bare = re.sub(pattern, replacement, bare)
    return any(re.fullmatch(_pattern(mark), bare) for mark in ".,")


def as_numbers(cells: Iterable[object]) -> Array:
    """Return those of the cells that are bare numbers."""
    texts = map(str, cells)
    bare = (text for text in texts if re.fullmatch(r"-?[0-9]+([.,][0-9]+)?([eE][-+]?\d\d?)?", text))
    return np.array([float(text.replace(",", ".")) for text in bare])


def is_worded(column: Array) -> bool:
    """Whether a column holds labels or remarks: text, of which none is a number or a quantity."""
    if any(map(is_number, column[:20])):  # the usual case, decided quickly
        return False
    cells = [cell for cell in set(column) if not is_missing(cell)]
    quantities = [cell for cell in cells if re.fullmatch(r"[-+<>]?[\d.,]+( \S+|[%KMBkm])?", cell)]
    return 2 * len(quantities) < len(cells) and not any(map(is_number, cells))


def whole_labels(labels: Iterable[str]) -> dict[str, str]:
    """Map labels to themselves, or to 1, 2, … if all are ids written as 1.0000 or 2.0e+00."""
    same = {label: label for label in labels}
    numbers = as_numbers(same)
    if len(numbers) < len(same) or (numbers % 1).any():
        return same
    floats = (label for label in same if re.search(r",00?$|\.0+$|[eE]\+", label))
    return same | {label: f"{as_numbers([label])[0]:.0f}" for label in floats}


def parse_numbers(sheet: Sheet, rows: Array, columns: list[int]) -> Array:
    """Return the cells at `rows` × `columns` as floats, NaN where missing."""
    flat = sheet.cells[np.ix_(rows, np.array(columns))].ravel()
    codes = [str(code) for code in sheet.options.missing or ()]
    values = np.full(len(flat), np.nan)
    written = np.full(len(flat), True)
    if not sheet.separator:
        written = np.fromiter((isinstance(cell, str) for cell in flat), bool, len(flat))
        values[~written] = flat[~written]
    text = pd.Series(flat[written], np.flatnonzero(written), dtype="string[pyarrow]")
    text = text[~text.str.lower().str.fullmatch(f"(?:{_MISSING})") & ~text.isin(codes)]
    marked = np.unique(text.index[text.str.contains(rf"\d{_MARK}$")] // len(columns))
    cause = "a mark after a number, such as p for provisional, is left off"
    sheet.note("changed", cause, rows[marked])

    def where(at: int) -> str:
        row, column = divmod(at, len(columns))
        side = "row" if sheet.turned else "column"
        return f"{sheet.place(rows[row])}, {side} {sheet.names[columns[column]]!r}: {flat[at]!r}"

    bare = _bare(text)
    fits = {mark: bare.str.fullmatch(_pattern(mark)).to_numpy(dtype=bool) for mark in ".,"}
    decimal = sheet.options.decimal or _decimal_mark(fits) or _hinted_mark(sheet, rows)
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
        raise NetspecError(
            f"{where(bare.index[at])} is not a number{mixed}. Correct or empty it, or list it "
            "in `missing`."
        )
    for start in range(0, len(bare), 2**20):  # in pieces, to spare memory
        piece = bare.iloc[start : start + 2**20].str.replace("," if decimal == "." else ".", "")
        values[piece.index] = piece.str.replace(",", ".").astype("float64[pyarrow]").to_numpy(float)
    if np.isinf(values).any():
        raise NetspecError(f"{where(int(np.isinf(values).argmax()))} is infinite.")
    values[np.isin(values, as_numbers(codes))] = np.nan
    return values.reshape(len(rows), len(columns))


def _decimal_mark(fits: dict[str, Array]) -> str | None:
    """Return the mark that more cells need, given which cells fit each; None if none needs one."""
    points, commas = (fits["."] & ~fits[","]).sum(), (fits[","] & ~fits["."]).sum()
    return None if not points + commas else "." if points >= commas else ","


def _hinted_mark(sheet: Sheet, rows: Array) -> str | None:
    """Let other columns, such as a change of 0,10% or a volume of 1.2K, give the mark away."""
    others = [cell for cell in sheet.cells[rows[:200]].ravel() if isinstance(cell, str)]
    text = pd.Series(others, dtype="string[pyarrow]").str.replace(r"\s*[%KMB]$", "", regex=True)
    return _decimal_mark({m: text.str.fullmatch(_pattern(m)).to_numpy(dtype=bool) for m in ".,"})
