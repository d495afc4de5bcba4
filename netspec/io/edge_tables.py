"""Read the links of a network from a table: an edge list or a matrix."""

import re
from collections import Counter
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from netspec.errors import NetspecError, listing
from netspec.io.numbers import is_missing, is_number, is_worded, parse_numbers
from netspec.io.numeric_dates import as_numbers
from netspec.io.sheets import ReadOptions, Sheet, as_text
from netspec.io.vocabulary import plain, words_of
from netspec.series.quality import Findings

Edge = tuple[str, str, float, str]  # the two ends, the weight, and the place in the file

_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("bank1", "bank2"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("lender", "borrower"),
    ("start", "end"),
    ("i", "j"),
    ("u", "v"),
    ("v1", "v2"),
)
_STRENGTHS = {"weight", "weights", "w", "strength", "value", "count", "flow", "exposure", "amount"}
_DISTANCES = {
    "distance",
    "distances",
    "dist",
    "km",
    "kilometres",
    "kilometers",
    "miles",
    "length",
    "cost",
}


class Links(NamedTuple):
    """What a file lists. `measure` is "strength", "distance", "unknown", or "" if unweighted."""

    nodes: list[str]
    edges: list[Edge]
    measure: str
    one_way: bool = False


def table_links(sheet: Sheet) -> Links:
    """Return the links of a matrix, an edge list, or GAL or GWT spatial weights."""
    # These open with the number of nodes, alone or as in "0 49 states.shp FIPS".
    if count := re.fullmatch(r"(\d+)|0 (\d+) .*[^\d\s.eE+-].*", " ".join(sheet.text(0)).strip()):
        body = replace(sheet, cells=sheet.cells[1:], lines=sheet.lines[1:])
        if found := _neighbour_lists(body, int(count[1] or count[2])):
            return found
        if ".gal" in sheet.origin[-8:].lower():
            raise NetspecError(
                f"{sheet.origin}: this GAL file does not list {count[1] or count[2]} nodes, each "
                "with its number of neighbours and then a line of as many."
            )
        sheet = replace(body, cells=body.cells[:, (body.cells != "").any(axis=0)])
    if not sheet.cells.size:
        raise NetspecError(f"{sheet.origin}: there is a header but no link.")
    top = int(np.argmax((sheet.cells != "").sum(axis=1) > 1))  # rows of one cell are titles
    below = sheet.cells[top + 1 : top + 2]
    if below.size > 2 and not any(map(is_number, below[0])) and not _ends(sheet, top):
        top += bool(_ends(sheet, top + 1))  # a row that groups the columns is a title too
    return (_matrix if _is_matrix(sheet, top) else _edge_list)(sheet, top)


def _neighbour_lists(sheet: Sheet, count: int) -> Links | None:
    """Read the body of a GAL file, or return None if its lines do not bear its counts out."""
    nodes, edges = [], []
    lines = ([cell for cell in sheet.text(row) if cell] for row in range(len(sheet.cells)))
    for node, *stated in lines:
        others = [] if stated == ["0"] else next(lines, [])
        if stated != [str(len(others))]:
            return None
        nodes.append(node)
        edges += [(node, other, 1.0, sheet.origin) for other in others]
    return Links(nodes, edges, "", _one_way(edges)) if len(nodes) == count else None


def _one_way(edges: list[Edge]) -> bool:
    pairs = {edge[:2] for edge in edges}
    return any((b, a) not in pairs for a, b in pairs)


def measure_of(name: str) -> str:
    """Return "strength" or "distance" if a name speaks of one."""
    words = words_of(name)
    if words & _DISTANCES:
        return "strength" if words & {"inverse", "inv", "weight", "weights"} else "distance"
    return "strength" if words & _STRENGTHS else ""


def weight_column(
    names: list[str], place: str, file: str, options: ReadOptions, findings: Findings
) -> tuple[str | None, str]:
    """Return which of these numeric columns weighs the links, by its name, and as what."""
    names = [name for name in names if "id" not in words_of(name)]
    named = [n for n in names if plain(n) == "weight"] or [n for n in names if measure_of(n)]
    if len(named) > 1:
        raise NetspecError(f"{place}: {listing(named)} could each weigh a link. Call one `weight`.")
    if named:
        if plain(named[0]) != "weight" and measure_of(named[0]) == "strength":
            findings.add(file, "flagged", f"column {named[0]!r} taken for the strength of a link")
        return named[0], measure_of(named[0])
    if options.distances is not None and len(names) == 1:
        return names[0], "unknown"
    cause = "numbers not used, so links weigh the same; call a column `weight` or `distance`"
    findings.add(file, "flagged", cause, names)
    return None, ""


def _ends(sheet: Sheet, top: int) -> list[int] | None:
    """Return the columns named as a link's ends: source and target, or name_1 and name_2."""
    header = [plain(name) for name in sheet.text(top)]
    for ends in _ENDS:
        if set(ends) <= set(header):
            return [header.index(name) for name in ends]
    body, found = sheet.cells[top + 1 : top + 200], []
    for a, b in permutations(range(min(len(header), 8)), 2):
        for one, other in (*_ENDS[:3], ("1", "2"), ("a", "b"), ("i", "j"), ("x", "y")):
            stem = re.sub(f"^{one}|{one}$", "", header[a], count=1)
            paired = stem != header[a] and header[b] in (stem + other, other + stem)
            if paired and len(stem) > 1 and not is_number(sheet.cells[top, a]):
                cells = [str(cell) for cell in body[:, [a, b]].flat]
                if not any(re.fullmatch(rf"{stem}(\d+|.)", plain(cell)) for cell in cells):
                    found.append((all(map(is_number, cells)), [a, b]))
    return min(found)[1] if found else None


def _worded(sheet: Sheet, top: int) -> list[int]:
    """Return the columns that hold text and no number."""
    return [at for at, column in enumerate(sheet.cells[top + 1 : top + 50].T) if is_worded(column)]


def _is_matrix(sheet: Sheet, top: int) -> bool:
    header, stub = sheet.text(top), sheet.column(0, slice(top + 1, None)).tolist()
    named = [name for name in header if name]
    body = sheet.cells[top + 1 :, 1:].ravel()
    numeric = all(is_number(cell) or is_missing(cell) for cell in body[:2000])
    square = numeric and len(named) - len(stub) in (0, 1)
    if not stub:
        return False
    if "V4" in header:  # R's names for columns; two or three of them may be an edge list
        return True
    spelt = any(set(ends) <= set(map(plain, header)) for ends in _ENDS if len(ends[0]) > 2)
    if spelt or (not square and (_ends(sheet, top) or len(_worded(sheet, top)) > 1)):
        return False
    if header[0] == "" or (numeric and set(stub) in (set(named), set(named[1:])) and len(stub) > 2):
        return True
    return _is_bare(sheet, top) or _is_bare(sheet, top + 1) or (numeric and len(header) > 3)


def _is_bare(sheet: Sheet, top: int) -> bool:
    """Whether a table is a square of numbers with no labels, as its diagonal or first row shows."""
    cells = sheet.cells[top:]
    if not 2 < cells.shape[0] == cells.shape[1] or not all(map(is_number, cells[0, 1:])):
        return False
    first, diagonal = (as_numbers(map(as_text, part)) for part in (cells[0, 1:], cells.diagonal()))
    symmetric = (cells == cells.T).all()
    even = len(diagonal) == len(cells) and np.ptp(diagonal) == 0
    measured = (first % 1).any() and (np.diff(first) < 0).any()  # labels are whole, or in order
    return bool((even and (symmetric or not diagonal.any())) or (symmetric and measured))


def _matrix(sheet: Sheet, top: int) -> Links:
    bare = _is_bare(sheet, top)
    rows = np.arange(top + (not bare), len(sheet.cells))
    header, stub = sheet.text(top), sheet.column(0, rows).tolist()
    names = header[1:] if header[-1] else header[:-1]  # R writes no corner cell
    counts = [[str(at + one) for at in range(len(rows))] for one in (0, 1)]
    start, worded = 1, not any(map(is_number, names))
    unlabelled = len(header) == len(rows) and not any(map(is_number, header))
    if bare:
        names = stub = [f"V{n}" for n in counts[1]]
        start = 0
    elif _is_bare(sheet, top + 1) or (unlabelled and all(map(is_number, stub))):
        names, stub, start = header, header, 0  # labels above the columns only
    elif worded and len(names) == len(stub) and [n.removesuffix(".0") for n in stub] in counts:
        stub = names  # rows that are only numbered follow the columns
    odd = sorted(set(names) ^ set(stub))
    if odd or len(set(names)) != len(names) or len(stub) != len(names):
        raise NetspecError(
            f"{sheet.place(top)}: a matrix needs the same labels, once each, on its rows and "
            f"columns. On one side only: {listing(odd) or 'none'}."
        )
    columns = dict(enumerate(names, start))
    values = np.nan_to_num(parse_numbers(sheet, rows, columns))
    edges = [
        (stub[i], names[j], float(values[i, j]), sheet.place(rows[i]))
        for i, j in np.argwhere(values)
    ]
    measure = "" if np.isin(values, (0, 1)).all() else "unknown"
    if measure and start and header[-1]:
        measure = measure_of(header[0]) or measure  # the corner may say
    return Links(names, edges, measure, _one_way(edges))


def _lists_neighbours(sheet: Sheet, top: int) -> bool:
    """Whether each line is a node and its neighbours, which in turn open other lines."""
    rows = [sheet.text(row) for row in range(top, len(sheet.cells))]
    lists = {row[0].removesuffix(":"): row[1:] for row in rows}
    further = {cell for row in rows for cell in row[2:]}
    if len(lists) < len(rows) or not any(further) or further - {"", *lists}:
        return False
    # Numbers on lines of equal length could be weights, unless every neighbour answers.
    mutual = all(a in lists.get(b, ()) for a in lists for b in lists[a])
    return mutual or "" in further or not any(map(is_number, further))


def _edge_list(sheet: Sheet, top: int) -> Links:
    header = sheet.text(top)
    if len(header) < 2:
        raise NetspecError(f"{sheet.origin}: an edge list needs two columns, source and target.")
    known = _ends(sheet, top)
    worded = _worded(sheet, top)
    body = sheet.cells[top + 1 :]
    fixed = [at for at, name in enumerate(header) if len(body) > 1 and set(body[:, at]) == {name}]
    worded = [at for at in worded if at not in fixed or len(worded) < 3]  # as in "a -> b"
    # The two ends draw on the same labels, unlike a code and the name beside it.
    held = {at: set(body[:, at]) - {""} for at in worded}
    sharing = ([worded[0], at] for at in worded[1:] if held[at] & held[worded[0]])
    ends = known or next(sharing, worded[:2] if len(worded) > 1 else [0, 1])
    others = [at for at in range(len(header)) if at not in ends and header[at]]
    labels = Counter(map(as_text, body[:, ends].flat))
    parted = ((body[:, 0] == "#") & (body[:, 1] == "")).any()
    if not known and (parted or _lists_neighbours(sheet, top)):
        form = "nodes above a # (TGF)" if parted else "each node's neighbours on a line"
        raise NetspecError(
            f"{sheet.origin}: this seems to list {form}. Write one link a line, under the header "
            "source,target."
        )
    # Line 1 is a header if it has a word above other cells, or if only its ends never recur.
    titled = bool(known) or any(not is_number(header[at]) for at in others[:1] if at not in fixed)
    strangers = not any(header[at] in labels or is_number(header[at]) for at in ends)
    titled |= strangers and len(labels) > 2 and min(labels.values()) > 1 and not others
    if not titled:
        sheet.note("flagged", "no source,target header, so line 1 is read as a link")
    elif not known:
        cause = f"no source,target header, so links join {header[ends[0]]} to {header[ends[1]]}"
        sheet.note("flagged", cause)
    rows = np.arange(top + titled, len(sheet.cells))
    rows = rows[[not titled or sheet.text(row) != sheet.text(top) for row in rows]]
    if not len(rows):
        raise NetspecError(f"{sheet.origin}: there is a header but no link.")
    if not known and set(sheet.text(top)) - {""} == set(sheet.cells[top + 1 :, -1]):
        raise NetspecError(
            f"{sheet.place(top)}: a matrix needs its row labels in the first column."
        )
    sheet.refuse_overflow(rows, header)
    numeric = [at for at in others if any(map(is_number, sheet.cells[rows[:20], at]))]
    if titled:
        names = [header[at] for at in others if at in numeric or plain(header[at]) == "weight"]
        name, measure = weight_column(
            names, sheet.place(top), sheet.name, sheet.options, sheet.findings
        )
        weight = header.index(name) if name else None
    elif len(numeric) > 1:
        raise NetspecError(f"{sheet.place(top)}: several columns hold numbers. Call one `weight`.")
    else:
        weight, measure = (numeric[0], "unknown") if numeric else (None, "")
        if numeric and sheet.options.distances is None:
            cause = "unnamed numbers weigh the links; `distances` says whether as distances"
            sheet.note("flagged", cause)
    weights = np.ones(len(rows))
    if weight is not None:
        column = {weight: header[weight] if titled else "weight"}
        weights = parse_numbers(sheet, rows, column)[:, 0]
    nodes: list[str] = []
    edges = []
    sources, targets = (sheet.column(at, rows) for at in ends)
    for row, a, b, value in zip(rows, sources, targets, weights, strict=True):
        nodes += filter(None, (a, b))
        if a and b:
            edges.append((a, b, float(value), sheet.place(row)))
            if "undirected" in map(plain, sheet.text(row)):  # Gephi's column of types
                edges.append((b, a, float(value), sheet.place(row)))
        elif weight is not None and value > 0:
            raise NetspecError(
                f"{sheet.place(row)}: there is a weight, but only one end of a link."
            )
        else:
            sheet.findings.add(
                sheet.name, "flagged", "row with one end, read as a lone node", [a or b]
            )
    return Links(nodes, edges, measure)
