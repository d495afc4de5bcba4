"""Read the links of a network from a table: an edge list or a matrix."""

import re
from collections import Counter
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from netspec._checks import Array
from netspec.errors import NetspecError, listing
from netspec.io.numbers import as_numbers, is_missing, is_number, is_worded, parse_numbers
from netspec.io.sheets import ReadOptions, Sheet, as_text
from netspec.io.vocabulary import TOTALS, plain, words_of
from netspec.series.quality import Findings

Edge = tuple[str, str, float, str]  # the two ends, the weight, and the place in the file

_END_NAMES = (
    "source target, from to, src dst, node1 node2, nodea nodeb, bank1 bank2, origin destination, "
    "sender receiver, lender borrower, start end, i j, u v, v1 v2"
)
_ENDS = [pair.split() for pair in _END_NAMES.split(", ")]
_STRENGTHS = {"weight", "w", "strength", "value", "count", "flow", "exposure", "amount"}
_SUMS = {*TOTALS, "all", "to", "from", "net"}  # in the names of a matrix's margins
_DISTANCES = {"distance", "dist", "km", "kilometre", "kilometer", "mile", "length", "cost"}


class Links(NamedTuple):
    """What a file lists. `measure` is "strength", "distance", "unknown", or "" if unweighted."""

    nodes: list[str]
    edges: list[Edge]
    measure: str
    one_way: bool = False
    threshold: float | None = None  # marks a network that was estimated


def table_links(sheet: Sheet) -> Links:
    """Return the links of a matrix, an edge list, or GAL or GWT spatial weights."""
    # These open with the number of nodes, alone or as in "0 49 states.shp FIPS".
    count = re.fullmatch(r"(\d+)|0 (\d+) .*[^\d\s.eE+-].*", " ".join(sheet.text(0)).strip())
    if count and len(sheet.cells) > 1:
        body = replace(sheet, cells=sheet.cells[1:], lines=sheet.lines[1:])
        if found := _neighbour_lists(body, int(count[1] or count[2])):
            return found
        if ".gal" in sheet.origin[-8:].lower():
            raise NetspecError(
                f"{sheet.origin}: this GAL file does not list {count[1] or count[2]} nodes, each "
                "with its number of neighbours and then a line of as many."
            )
        sheet = replace(body, cells=body.cells[:, (body.cells != "").any(axis=0)])
    top = sheet.below_titles()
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
    """Whether some link is not listed in the other direction too."""
    pairs = {edge[:2] for edge in edges}
    return any((b, a) not in pairs for a, b in pairs)


def measure_of(name: str) -> str:
    """Return "strength" or "distance" if a name speaks of one."""
    words = {word.removesuffix("s") for word in words_of(name)}
    if words & _DISTANCES:
        return "strength" if words & {"inverse", "inv", "weight"} else "distance"
    return "strength" if words & _STRENGTHS else ""


def weight_column(
    names: list[str], place: str, options: ReadOptions, findings: Findings
) -> tuple[str | None, str]:
    """Return which of these numeric columns weighs the links, by its name, and as what."""
    file, names = Path(place).name, [name for name in names if "id" not in words_of(name)]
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
    """Whether a table is a matrix, and no edge list."""
    header, stub = sheet.text(top), sheet.column(0, slice(top + 1, None)).tolist()
    named = [name for name in header if name]
    body = sheet.cells[top + 1 :, 1:].ravel()
    numeric = all(is_number(cell) or is_missing(cell) for cell in body[:2000])
    square = numeric and len(named) - len(stub) in (0, 1)
    if not stub:
        return False
    if "V4" in header:  # R's names for columns; two or three of them may be an edge list
        return True
    if len(set(stub) & set(named)) > 3 and any(map(is_number, body[:2000])):
        return True
    spelt = any(set(ends) <= set(map(plain, header)) for ends in _ENDS if len(ends[0]) > 2)
    if spelt or (not square and (_ends(sheet, top) or len(_worded(sheet, top)) > 1)):
        return False
    if header[0] == "" or (numeric and len(header) > 3):
        return True
    return _is_bare(sheet, top) or _is_bare(sheet, top + 1)


def _is_bare(sheet: Sheet, top: int) -> bool:
    """Whether a table is a square of numbers with no labels, as its diagonal or first row shows."""
    cells = sheet.cells[top:]
    if not 2 < cells.shape[0] == cells.shape[1] or not all(map(is_number, cells[0, 1:])):
        return False
    first, diagonal = as_numbers(cells[0, 1:]), as_numbers(cells.diagonal())
    constant_diagonal = len(diagonal) == len(cells) and np.ptp(diagonal) == 0
    if not (cells == cells.T).all():
        return bool(constant_diagonal and diagonal[0] == 0)
    could_be_labels = not (first % 1).any() or (np.diff(first) >= 0).all()  # whole, or in order
    return bool(constant_diagonal or not could_be_labels)


def _matrix(sheet: Sheet, top: int) -> Links:
    """Return the links of a matrix. A row or a column that is no node's is set aside."""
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
    nodes = _shared_labels(sheet, top, names, stub)
    rows = rows[[stub.index(node) for node in nodes]]
    sheet.names = [""] * start + names
    values = np.nan_to_num(parse_numbers(sheet, rows, [sheet.names.index(node) for node in nodes]))
    if words_of(nodes[-1]) & _SUMS and np.allclose(values[:, :-1].sum(axis=1), values[:, -1], 0.02):
        sheet.note("dropped", "row and column of totals", of=nodes[-1])
        nodes, values = nodes[:-1], values[:-1, :-1]
    edges = [
        (nodes[i], nodes[j], float(values[i, j]), sheet.place(rows[i]))
        for i, j in np.argwhere(values)
    ]
    # Numbers that are far from the same in both directions are no distances.
    measure = "strength" if ((values > 2 * values.T) & (values.T > 0)).any() else "unknown"
    if start and header[-1]:
        measure = measure_of(header[0]) or measure  # the corner may say
    return Links(nodes, edges, "" if np.isin(values, (0, 1)).all() else measure, _one_way(edges))


def _shared_labels(sheet: Sheet, top: int, columns: list[str], rows: list[str]) -> list[str]:
    """Return the labels on both sides of a matrix. The others must be its margins.

    If each side has a label of its own that is no sum, that is more likely a slip in spelling.
    """
    for side, labels in (("columns", columns), ("rows", rows)):
        if twice := [name for name, count in Counter(labels).items() if count > 1]:
            raise NetspecError(
                f"{sheet.place(top)}: a matrix needs each label once, and several {side} are "
                f"labelled {listing(map(repr, twice))}. Give each a label of its own."
            )
    nodes, odd = [name for name in columns if name in rows], sorted(set(columns) ^ set(rows))
    unexplained = {name for name in odd if not words_of(name) & _SUMS}
    misspelt = unexplained & set(columns) and unexplained & set(rows)
    shifted = not sheet.text(top)[-1] and columns[0] in odd  # its last column has no name
    if misspelt or shifted or len(odd) >= len(nodes):
        raise NetspecError(
            f"{sheet.place(top)}: a matrix needs the same labels on its rows and "
            f"columns. On one side only: {listing(odd) or 'none'}."
        )
    for name in odd:
        sheet.note("dropped", "margin, as it is on only one side of the matrix", of=name)
    return nodes


def _lists_neighbours(sheet: Sheet, top: int) -> bool:
    """Whether each line is a node and its neighbours, which in turn open other lines."""
    rows = [sheet.text(row) for row in range(top, len(sheet.cells))]
    lists = {row[0].removesuffix(":"): row[1:] for row in rows}
    further = {cell for row in rows if row[1] for cell in row[2:]}
    if len(lists) < len(rows) or not any(further) or further - {"", *lists}:
        return False
    # Numbers on lines of equal length could be weights, unless every neighbour answers and, read
    # as links, some pair would come twice.
    mutual = all(a in lists.get(b, ()) for a in lists for b in lists[a])
    twice = len({frozenset(row[:2]) for row in rows}) < len(rows)
    return (mutual and twice) or "" in further or not any(map(is_number, further))


def _edge_list(sheet: Sheet, top: int) -> Links:
    """Return the links of a table that has one on each line."""
    # R writes no name over its row numbers. Numbers beyond two names may as well be weights.
    counted = sheet.column(0, slice(1, None)).tolist() == [*map(str, range(1, len(sheet.cells)))]
    could_be_weights = sheet.cells.shape[1] == 3 and is_number(sheet.cells[-1, -1])
    if sheet.short and counted and not (could_be_weights or is_number(sheet.cells[0, 0])):
        sheet.cells[0] = np.roll(sheet.cells[0], 1)
    sheet.names = header = sheet.text(top)
    if len(header) < 2:
        raise NetspecError(f"{sheet.origin}: an edge list needs two columns, source and target.")
    ends, titled = _ends(sheet, top), True
    if not ends:
        _refuse_other_forms(sheet, top)
        ends, titled = _guess_ends(sheet, top)
    rows = np.arange(top + titled, len(sheet.cells))
    rows = rows[[not titled or sheet.text(row) != header for row in rows]]
    if not len(rows):
        raise NetspecError(f"{sheet.origin}: there is a header but no link.")
    sheet.refuse_overflow(rows)
    _refuse_blank_repeats(sheet, rows, ends)
    weights, measure = _weights(sheet, rows, ends, titled)
    nodes = [as_text(cell) for cell in sheet.cells[:, ends][rows].flat if cell != ""]
    edges = []
    for row, weight in zip(rows, weights.tolist(), strict=True):
        cells = sheet.text(row)
        a, b = cells[ends[0]], cells[ends[1]]
        if a and b:
            edges.append((a, b, weight, sheet.place(row)))
            if "undirected" in map(plain, cells):  # Gephi's column of types
                edges.append((b, a, weight, sheet.place(row)))
        elif measure and weight > 0:
            raise NetspecError(f"{sheet.place(row)}: a link has a weight, but only one end.")
        else:
            cause = "row with one end, read as a lone node"
            sheet.findings.add(sheet.name, "flagged", cause, [a or b])
    return Links(nodes, edges, measure)


def _refuse_blank_repeats(sheet: Sheet, rows: Array, ends: list[int]) -> None:
    """Refuse a list that names a node once, and leaves that cell empty for its other links."""
    sources, targets = (sheet.column(at, rows) for at in sorted(ends))
    blank = (sources == "") & (targets != "")
    lone = set(targets[blank]) - {*sources, *targets[~blank]}
    if blank.sum() > max(1, len(lone)):
        raise NetspecError(
            f"{sheet.place(rows[blank.argmax()])}: the first end is empty, as if it repeated the "
            "one above. Write it on every line, and call the ends source and target in a header."
        )


def _refuse_other_forms(sheet: Sheet, top: int) -> None:
    """Refuse the forms of network that would pass for an edge list without a header."""
    header, body = sheet.text(top), sheet.cells[top + 1 :]
    parted = ((body[:, 0] == "#") & (body[:, 1] == "")).any()
    if parted or _lists_neighbours(sheet, top):
        form = "nodes above a # (TGF)" if parted else "each node's neighbours on a line"
        raise NetspecError(
            f"{sheet.origin}: this seems to list {form}. Write one link a line, under the header "
            "source,target."
        )
    names, last = set(header) - {""}, set(body[:, -1])  # a margin has its name on one side only
    if (names == last or len(names & last) > 2) and len(header) > 2 and not is_number(header[-1]):
        raise NetspecError(f"{sheet.place(top)}: a matrix needs its labels in the first column.")


def _guess_ends(sheet: Sheet, top: int) -> tuple[list[int], bool]:
    """Return the columns of a link's ends where no name shows them, and if there is a header."""
    header, body, worded = sheet.text(top), sheet.cells[top + 1 :], _worded(sheet, top)
    fixed = [at for at, name in enumerate(header) if len(body) > 1 and set(body[:, at]) == {name}]
    worded = [at for at in worded if at not in fixed or len(worded) < 3]  # as in "a -> b"
    # The two ends draw on the same labels, unlike a code and the name beside it.
    held = {at: set(body[:, at]) - {""} for at in worded}
    sharing = ([worded[0], at] for at in worded[1:] if held[at] & held[worded[0]])
    a, b = ends = next(sharing, worded[:2] if len(worded) > 1 else [0, 1])
    # Line 1 is a header if it has a word above other cells, or if only its ends never recur.
    if others := [at for at, name in enumerate(header) if at not in ends and name]:
        titled = others[0] not in fixed and not is_number(header[others[0]])
    else:
        labels = Counter(map(as_text, body[:, ends].flat))
        strangers = not any(header[at] in labels or is_number(header[at]) for at in ends)
        titled = strangers and len(labels) > 2 and min(labels.values()) > 1
    result = f"links join {header[a]} to {header[b]}" if titled else "line 1 is read as a link"
    sheet.note("flagged", f"no source,target header, so {result}")
    return ends, titled


def _weights(sheet: Sheet, rows: Array, ends: list[int], titled: bool) -> tuple[Array, str]:
    """Return the number of each link, from the columns beside its ends, and what it measures."""
    others = {at: name for at, name in enumerate(sheet.names) if at not in ends and name}
    numeric = [at for at in others if any(map(is_number, sheet.cells[rows[:20], at]))]
    if titled:
        names = [name for at, name in others.items() if at in numeric or plain(name) == "weight"]
        name, measure = weight_column(names, sheet.origin, sheet.options, sheet.findings)
        numeric = [at for at, title in others.items() if title == name]
    else:
        sheet.names, measure = ["weight"] * len(sheet.names), "unknown"
    if len(numeric) > 1:
        raise NetspecError(
            f"{sheet.origin}: several columns hold numbers. Give the file a header that calls the "
            "ends of a link source and target, and at most one column `weight`."
        )
    if not numeric:
        return np.ones(len(rows)), ""
    return parse_numbers(sheet, rows, numeric)[:, 0], measure
