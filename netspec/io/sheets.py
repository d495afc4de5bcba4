"""Open any table file as a grid of cells. Every reader starts here."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain, islice, pairwise, starmap, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netspec._checks import Array, one_of, shown
from netspec.errors import NetspecError, listing, suggestion
from netspec.io.formats import contents
from netspec.io.vocabulary import plain, role_of
from netspec.series.quality import Action, Findings

MOST_CELLS = 30_000_000  # reading takes about 150 bytes a cell

_BINARY = {
    "xlsx": rb"PK\x03\x04",
    "Parquet": rb"PAR1",
    "Feather": rb"ARROW1",
    "Stata": rb"<stata_dta>|[n-s][\x01\x02]\x01",
}
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_WESTERN_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp1253", "mac_roman", "cp850")
_CODE_PAGES = (*_WESTERN_PAGES, "cp932", "gbk", "cp949", "cp950")
_INVISIBLE = " \t\u00a0\u202f\u200b\u200e\u200f\ufeff\x1a"


@dataclass(frozen=True)
class ReadOptions:
    """What a user may have to say about a file. None means: decide from the file."""

    columns: Mapping[str, str] = field(default_factory=dict)
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    timezone: str | None = None
    missing: Sequence[float | str] | None = None
    sheet: str | None = None
    series_in: str | None = None
    distances: bool | None = None

    def __post_init__(self) -> None:
        one_of(self.series_in, "series_in", (None, "columns", "rows"))
        one_of(self.distances, "distances", (None, True, False))
        if isinstance(self.missing, str) or not isinstance(self.missing, Iterable | None):
            raise NetspecError(f"missing is a list of codes, such as [{shown(self.missing)}].")
        one_of(self.dayfirst, "dayfirst", (None, True, False))
        one_of(self.decimal, "decimal", (None, ".", ","))
        roles = ("Date", "Ticker", "Open", "High", "Low", "Close", "Value")
        for role in self.columns:
            one_of(role, "A key of columns", roles)
        try:
            pd.Timestamp(0, tz=self.timezone)
        except (KeyError, ValueError, TypeError):
            raise NetspecError(f"timezone {self.timezone!r} is no name like Asia/Tokyo.") from None


@dataclass
class Sheet:
    """The non-empty rows of a table. A cell is trimmed text, or a number if the file typed it.

    It carries the user's `options`, and the `findings` to which each step of reading adds. Once its
    header is found, `names` are those of the columns, and `first` is the first row of data.
    """

    origin: str
    name: str
    cells: Array
    lines: Array
    separator: str = ""
    turned: bool = False  # rows are the file's columns, and `lines` has their numbers
    short: bool = False  # the first line has one field fewer than all others
    names: Sequence[str] = ()
    first: int = 0
    options: ReadOptions = field(default_factory=ReadOptions)
    findings: Findings = field(default_factory=Findings)

    def note(self, action: Action, cause: str, rows: Array | None = None, of: str = "") -> None:
        """Record a finding of one column or of the whole table, or one for each of some rows."""
        places = [""] if rows is None else map(self.spot, rows)
        self.findings.add(of or self.name, action, cause, places)

    def below_titles(self, widest: int = 1) -> int:
        """Return the first row that is no title: it fills more than `widest` cells."""
        return int(np.argmax((self.cells != "").sum(axis=1) > widest))

    def text(self, row: int | np.integer) -> list[str]:
        """Return a row as text."""
        return [as_text(cell) for cell in self.cells[row]]

    def column(self, at: int, rows: Array | slice) -> Array:
        """Return some rows of a column as text."""
        return np.array([as_text(cell) for cell in self.cells[rows, at]], object)

    def place(self, row: int | np.integer) -> str:
        """Name the file and line of a row."""
        return f"{self.origin}, {self.spot(row)}"

    def places(self, rows: Array) -> list[tuple[str, int]]:
        """Return the file and line of some rows."""
        return [(self.origin, line) for line in self.lines[rows].tolist()]

    def spot(self, row: int | np.integer) -> str:
        """Name the line of a row."""
        return f"{'column' if self.turned else 'line'} {self.lines[row]}"

    def require_columns(self, *roles: str) -> None:
        """Refuse a table that lacks a column which the user has named for one of these roles."""
        names = [as_text(cell) for cell in self.cells[:60].flat if cell != ""]
        for role, given in self.options.columns.items():
            if role in roles and plain(given) not in map(plain, names):
                cause = f"there is no column {given!r} to use as {role}."
                raise NetspecError(f"{self.origin}: {cause}{suggestion(given, names[:2000])}")

    def refuse_overflow(self, rows: Array, date: int = 0) -> None:
        """Refuse a row with cells beyond the header, since its columns may have shifted."""
        width = max(at for at, name in enumerate(self.names) if name or at == date) + 1
        beyond = self.cells[rows, width:] != ""
        for row in rows[beyond.any(axis=1)]:
            if any(re.fullmatch(r"[-+]?[\d.,]+", cell) for cell in self.text(row)[width:]):
                raise NetspecError(
                    f"{self.place(row)}: there are more values than the {width} columns of the "
                    "header. Name every column, and quote numbers that contain the separator."
                )


def as_text(cell: Any) -> str:
    """Return a cell as text, with a whole number free of its ".0"."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def read_sheets(path: Path, options: ReadOptions, findings: Findings) -> list[Sheet]:
    """Return the tables of a file or an archive. Formats are told apart by content."""
    sheets, files = [], contents(path, findings)
    _require_few_cells(str(path), sum(_cell_count(raw) for _, raw in files))
    for file, raw in files:
        if (kind := _binary_kind(raw)) is None:
            found = [_delimited(file, decode(raw, file, options.encoding, findings))]
        else:
            try:
                found = [*_excel(file, raw, options)] if kind == "xlsx" else _frame(file, raw, kind)
            except NetspecError:
                raise
            except Exception as error:  # the libraries fail in many ways on a damaged file
                raise NetspecError(f"{file}: is not a readable {kind} file ({error}).") from None
        found = [sheet for sheet in found if len(sheet.cells)]
        if len(found) == 1:
            found[0].name = Path(re.sub(r"(?i)\.(gz|bz2|xz)$", "", file.name)).stem
        sheets += [replace(sheet, options=options, findings=findings) for sheet in found]
    if not sheets:
        raise NetspecError(f"{path}: the file is empty, or holds no table.")
    return sheets


def _binary_kind(raw: bytes) -> str | None:
    return next((kind for kind, start in _BINARY.items() if re.match(start, raw)), None)


def _cell_count(raw: bytes) -> int:
    """Count the cells of a text file without parsing it. Other formats are counted later."""
    if _binary_kind(raw):
        return 0
    separator = _separator(raw[:50_000].replace(b"\0", b"").decode("latin-1").splitlines())
    if separator == " ":  # any run of blanks parts two cells
        blank = np.frombuffer(raw.replace(b"\0", b""), np.uint8) <= ord(" ")
        return int(np.count_nonzero(blank[1:] > blank[:-1]))
    return raw.count(separator.encode("latin-1")) + max(raw.count(b"\n"), raw.count(b"\r"))


def read_sheet(path: Path, options: ReadOptions, findings: Findings) -> Sheet:
    """Return the table of a file that has the most filled cells, and record any others."""
    sheets = read_sheets(path, options, findings)
    fullest, *others = sorted(sheets, key=lambda sheet: -np.count_nonzero(sheet.cells != ""))
    remark = "only the fullest is read, and `sheet` chooses among a workbook's sheets"
    for other in others:
        findings.add(path.name, "dropped", f"sheet {other.name!r}; {remark}")
    return replace(fullest, origin=f"{fullest.origin} ({remark})") if others else fullest


def decode(raw: bytes, path: Path, encoding: str | None, findings: Findings) -> str:
    """Return text by its mark, the option, UTF-8, or else the best-fitting code page."""
    marked = next((name for name, marks in _MARKS.items() if raw.startswith(marks)), None)
    head = raw[:2000]
    if not (marked or encoding) and head.count(0) > len(head) / 5:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(marked or encoding or "utf-8")
    except LookupError:
        raise NetspecError(f"encoding {encoding!r} is not known; try one like cp1250.") from None
    except UnicodeError as error:
        if marked or encoding:
            raise NetspecError(f"{path}: is not {marked or encoding} text ({error}).") from None

        mostly = raw.decode("utf-8", "ignore")
        if sum(ord(letter) > 127 for letter in mostly) > 2 * (len(raw) - len(mostly.encode())):
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise NetspecError(
                f"{path}, line {line}: a byte is not UTF-8, though the rest of the file is. "
                "Retype it, or set `encoding`."
            ) from None

        def known_words(page: str) -> int:
            words = re.split(r'[,;|\t\r\n"]', head.decode(page, "replace"))
            return sum(role_of(word) is not None for word in words if "\ufffd" not in word)

        fitting = [page for page in _CODE_PAGES if "\ufffd" not in raw.decode(page, "replace")]
        page = max(fitting, key=known_words)
        findings.add(path.name, "flagged", f"not UTF-8, so read as {page}; `encoding` overrides")
        text = raw.decode(page)
    if "\0" in text.rstrip("\0"):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise NetspecError(
            f"{path}, line {line}: a NUL byte; this is no text, xlsx or Parquet table."
        )
    return unicodedata.normalize("NFC", text.rstrip("\0").lstrip("\ufeff"))


def _grid(origin: str, name: str, rows: Iterable[tuple[int, list[Any]]], sep: str = "") -> Sheet:
    """Return numbered rows as a sheet, without empty rows and without an empty left margin."""
    kept, lines, width = [], [], 0
    for line, row in rows:
        while row and row[-1] == "":
            row.pop()
        if row:
            kept.append(row)
            lines.append(line)
            width = max(width, len(row))
            _require_few_cells(origin, width * len(kept))
    cells = np.array(list(zip_longest(*kept, fillvalue="")), object, ndmin=2).T
    margin = int((cells != "").any(axis=0).argmax()) if kept else 0
    return Sheet(origin, name, cells[:, margin:], np.array(lines), sep)


def _require_few_cells(origin: str, count: int) -> None:
    if count > MOST_CELLS:
        raise NetspecError(
            f"{origin}: there are over {MOST_CELLS:,} cells, which is the limit. Leave out columns "
            "and dates that you do not need."
        )


def _split(lines: Iterable[str], separator: str) -> Any:
    """Return a CSV reader of the lines."""
    if separator == " ":
        lines = starmap(_uncommented, pairwise(chain(lines, [""])))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _uncommented(line: str, below: str) -> str:
    """Tidy a line of blank-separated cells. A comment goes, unless it heads numbers, as NumPy's."""
    if line.startswith(("# ", "% ")):
        heads = len(line.split()) == len(below.split()) + 1 and re.match(r"[^#%].*\d\s*$", below)
        line = line[2:] if heads and not re.search(r" \d", line) else ""
    return line.replace("\t", " ").strip()


def _separator(lines: Iterable[str]) -> str:
    """Return the separator that cuts most of the first lines into equally many fields."""
    sample = list(islice((line for line in lines if line.strip() and line[:2] != "# "), 200))
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', sample[0] if sample else "", re.IGNORECASE):
        return declared[1]

    def agreement(separator: str) -> int:
        try:
            widths = Counter(len(row) for row in _split(sample, separator) if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    best = max("\t;|,", key=agreement)
    if best == "\t" and sample and _spaces_part_cells(sample) and agreement(" ") >= agreement(best):
        return " "
    return " " if agreement(" ") > 2 * agreement(best) else best


def _spaces_part_cells(lines: list[str]) -> bool:
    """Whether spaces separate too: between two numbers, or in a header above the first tab."""
    tabbed = next((line for line in lines if "\t" in line), "")
    below_header = tabbed != lines[0] and re.search(r"\t[-+.,\d]+\s*$", tabbed)
    between = r"\d +(?!\d{3}\b)[-+]?[.\d]+(\s|$)"  # 1 234 is one number
    return bool(below_header) or any(re.search(between, line) for line in lines[1:])


def _delimited(path: Path, text: str) -> Sheet:
    """Return the table in a text, cut at whichever separator suits it."""
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8")  # a quarter of StringIO's memory
    separator = _separator(stream)
    stream.seek(0)
    reader = _split(stream, separator)
    widths: list[int] = []

    def rows() -> Iterator[tuple[int, list[Any]]]:
        line = 0
        try:
            for row in reader:
                if reader.line_num > line + 3:
                    raise csv.Error
                line = reader.line_num
                if any(row) and not (
                    row[0].lower().startswith(("sep=", "# ")) and not any(row[1:])
                ):
                    widths.append(len(row))
                    yield line, [_unwrapped(cell.strip(_INVISIBLE)) for cell in row]
        except csv.Error:
            cause = "a quotation mark is never closed"
            raise NetspecError(f"{path}, line {line + 1}: {cause}.") from None

    sheet = _grid(str(path), path.stem, rows(), separator)
    if separator == " " and "\t\t" in text:
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
            if "\t\t" in line.strip() and len(line.split()) < max(widths):
                cause = "spaces and tabs both part the cells, so an empty one is lost. Write NA"
                raise NetspecError(f"{path}, line {number}: {cause} in it.")
    return replace(sheet, short=bool(widths) and set(widths[1:]) == {widths[0] + 1})


def _unwrapped(cell: str) -> str:
    """Undo the ="…" that keeps text as text in Excel."""
    return cell[2:-1] if cell[-1:] == '"' and cell[:2] == '="' else cell


def _typed(value: Any) -> Any:
    """Return a value of a binary file as a cell: a float, or text, with dates in ISO form."""
    if pd.isna(value):
        return ""
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        return float(value)
    return unicodedata.normalize("NFC", str(value)).strip(_INVISIBLE)


def _excel(path: Path, raw: bytes, options: ReadOptions) -> Iterator[Sheet]:
    """Yield a workbook's sheets, or the one that the user has named."""
    from openpyxl import load_workbook

    pages = load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets
    chosen = [page for page in pages if options.sheet is None or page.title == str(options.sheet)]
    if not chosen:
        titles = listing(repr(page.title) for page in pages)
        raise NetspecError(f"{path}: `sheet` is {options.sheet!r}, but the sheets are {titles}.")
    for page in chosen:
        page.reset_dimensions()  # some writers record a wrong size
        rows = enumerate(([_typed(v) for v in row] for row in page.iter_rows(values_only=True)), 1)
        yield _grid(f"{path}, sheet {page.title!r}", page.title, rows)


def _frame(path: Path, raw: bytes, kind: str) -> list[Sheet]:
    """Return the one table of a Parquet, Feather or Stata file, with its names as a header."""
    if kind == "Parquet":
        from pyarrow.parquet import read_metadata

        size = read_metadata(io.BytesIO(raw))
        _require_few_cells(str(path), size.num_rows * size.num_columns)
    frame = getattr(pd, f"read_{kind.lower()}")(io.BytesIO(raw))
    _require_few_cells(str(path), frame.size)
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(names=[name or "Date" for name in frame.index.names])
    levels = frame.columns.nlevels
    cells = np.empty((levels + len(frame), frame.shape[1]), dtype=object)
    for at, (name, column) in enumerate(frame.items()):
        cells[:levels, at] = [str(part) for part in (name if levels > 1 else [name])]
        if column.dtype == np.float32:  # Stata's default; its 1184.83 is not 1184.829956
            column = pd.Series(column.to_numpy().astype(str).astype(float))
        if column.dtype.kind in "fiu":
            cells[levels:, at] = column.astype(float).astype(object).where(column.notna(), "")
        else:
            cells[levels:, at] = [_typed(value) for value in column]
    return [Sheet(str(path), path.stem, cells, np.arange(1, len(cells) + 1))]
