"""Read a known network, and a table of node names and groups."""

import io
from os import PathLike
from pathlib import Path
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np
import pandas as pd

from netspec.errors import NetspecError, listing
from netspec.io.numbers import is_missing, is_number, parse_numbers
from netspec.io.sheets import ReadOptions, Sheet, read_bytes, read_sheet
from netspec.io.words import plain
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
_NODE_COLUMNS = {
    "node": ("node", "code", "ticker", "symbol", "id", "series", "label"),
    "name": ("name", "fullname", "title"),
    "group": ("group", "region", "sector", "cluster", "category"),
    "country": ("country",),
}


def read_network(
    path: str | PathLike[str], *, decimal: str | None = None, encoding: str | None = None
) -> nx.Graph:
    """Return an edge list, a labelled matrix or a GraphML file as a graph with text labels.

    Links given in both directions with different weights get their mean. A warning and
    `graph.graph["quality"]` list such changes.
    """
    findings = Findings()
    graph = load_network(Path(path), ReadOptions(decimal=decimal, encoding=encoding), findings)
    if findings.rows:
        findings.announce(graph.graph)
    return graph


def load_network(path: Path, options: ReadOptions, findings: Findings) -> nx.Graph:
    """Do the work of `read_network`, with findings going to the caller's record."""
    raw = read_bytes(path)
    if path.suffix.lower() == ".graphml" or b"<graphml" in raw[:2000].replace(b"\0", b""):
        nodes, edges, weighted = _graphml(path, raw, findings)
    else:
        sheet = read_sheet(path, options.encoding, findings)
        widths = (sheet.cells != "").sum(axis=1)
        top = int(np.argmax(widths > 1))  # rows of one cell above it are titles
        reader = _matrix if _is_matrix(sheet, top) else _edge_list
        nodes, edges, weighted = reader(sheet, top, options, findings)

    links: dict[tuple[str, str], float] = {}
    for a, b, weight, place in edges:
        if not 0 <= weight < np.inf:
            raise NetspecError(f"{place}: the weight of {a}–{b} is missing or negative.")
        if a == b and weight:
            findings.add(path.name, "dropped", "link from a node to itself", [a])
        elif weight and links.setdefault((a, b), weight) != weight:
            raise NetspecError(f"{place}: {a}–{b} is given again with another weight.")
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    for (a, b), weight in links.items():
        back = links.get((b, a), weight)
        if not np.isclose(back, weight, rtol=1e-9, atol=0) and a < b:
            findings.add(path.name, "changed", "two directions given their mean", [f"{a}–{b}"])
        graph.add_edge(a, b, **({"weight": (weight + back) / 2} if weighted else {}))
    return graph


def _graphml(path: Path, raw: bytes, findings: Findings) -> tuple[list[str], list[Edge], bool]:
    try:
        found = nx.read_graphml(io.BytesIO(raw))
        weights = list(found.edges(data="weight"))
        # igraph numbers its nodes n0, n1, … and keeps the labels under "name".
        names = nx.get_node_attributes(found, "name")
        numbered = list(names) == [f"n{at}" for at in range(len(found))]
        label = {node: str(names[node]) if numbered else node for node in found}
        edges = [
            (label[a], label[b], 1.0 if w is None else float(w), str(path)) for a, b, w in weights
        ]
    except (ParseError, nx.NetworkXError, ValueError, KeyError, LookupError) as error:
        raise NetspecError(f"{path}: is not valid GraphML ({error}).") from None
    if found.is_directed():
        findings.add(path.name, "changed", "directed links read as undirected")
    return list(label.values()), edges, any(w is not None for _, _, w in weights)


def _is_matrix(sheet: Sheet, top: int) -> bool:
    header, stub = sheet.text(top), [sheet.text(row)[0] for row in range(top + 1, len(sheet.cells))]
    named = [name for name in header if name]
    body = sheet.cells[top + 1 :, 1:].ravel()
    numeric = all(is_number(cell) or is_missing(cell) for cell in body[:2000])
    if not stub or any(
        set(ends) <= set(map(plain, header)) for ends in _ENDS if not numeric or len(ends[0]) > 2
    ):
        return False
    if header[0] == "" or (numeric and set(stub) in (set(named), set(named[1:])) and len(stub) > 2):
        return True
    return numeric and len(header) > 3


def _matrix(
    sheet: Sheet, top: int, options: ReadOptions, findings: Findings
) -> tuple[list[str], list[Edge], bool]:
    rows = np.arange(top + 1, len(sheet.cells))
    header, stub = sheet.text(top), [sheet.text(row)[0] for row in rows]
    names = header[1:] if header[-1] else header[:-1]  # R writes no corner cell
    start = 1
    if len(header) == len(rows) and all(map(is_number, stub)) and not any(map(is_number, header)):
        names, stub, start = header, header, 0  # labels above the columns only
    odd = sorted(set(names) ^ set(stub))
    if odd or len(set(names)) != len(names) or len(stub) != len(names):
        raise NetspecError(
            f"{sheet.place(top)}: a matrix needs the same labels, once each, on its rows and "
            f"columns. On one side only: {listing(odd) or 'none'}."
        )
    columns = range(start, start + len(names))
    values = np.nan_to_num(parse_numbers(sheet, rows, columns, names, options.decimal))
    edges = [
        (stub[i], names[j], float(values[i, j]), sheet.place(rows[i]))
        for i, j in np.argwhere(values)
    ]
    pairs = {edge[:2] for edge in edges}
    if any((b, a) not in pairs for a, b in pairs):
        findings.add(sheet.name, "changed", "links in one direction read as undirected")
    return names, edges, not np.isin(values, (0, 1)).all()


def _edge_list(
    sheet: Sheet, top: int, options: ReadOptions, findings: Findings
) -> tuple[list[str], list[Edge], bool]:
    header = [plain(name) for name in sheet.text(top)]
    if len(header) < 2:
        raise NetspecError(f"{sheet.origin}: an edge list needs two columns, source and target.")
    known = next((ends for ends in _ENDS if set(ends) <= set(header)), None)
    ends = [header.index(name) for name in known] if known else [0, 1]
    others = [at for at in range(len(header)) if at not in ends and header[at]]
    titled = bool(known) or (bool(others) and not is_number(sheet.cells[top, others[0]]))
    if not titled:
        findings.add(sheet.name, "flagged", "no source,target header, so line 1 is read as a link")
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
    weight = header.index("weight") if "weight" in header else next(iter(numeric), None)
    if len(numeric) > 1 and "weight" not in header:
        raise NetspecError(f"{sheet.place(top)}: several columns hold numbers. Call one `weight`.")
    weights = np.ones(len(rows))
    if weight is not None:
        weights = parse_numbers(sheet, rows, [weight], ["weight"], options.decimal)[:, 0]
    nodes: list[str] = []
    edges = []
    for row, value in zip(rows, weights, strict=True):
        a, b = (sheet.text(row)[at] for at in ends)
        nodes += filter(None, (a, b))
        if a and b:
            edges.append((a, b, float(value), sheet.place(row)))
        elif weight is not None and value > 0:
            raise NetspecError(
                f"{sheet.place(row)}: there is a weight, but only one end of a link."
            )
        else:
            findings.add(sheet.name, "flagged", "row with one end, read as a lone node", [a or b])
    return nodes, edges, weight is not None


def load_nodes(path: Path, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    """Return whichever of `name`, `group` and `country` a table gives, indexed by node."""
    sheet = read_sheet(path, options.encoding, findings)
    top = int(np.argmax((sheet.cells != "").sum(axis=1) > 1))
    header = [plain(name) for name in sheet.text(top)]
    found = {"node": 0}
    for role, words in _NODE_COLUMNS.items():
        if present := [word for word in words if word in header]:
            found[role] = header.index(present[0])
    if len(found) == 1:
        raise NetspecError(
            f"{sheet.place(top)}: the table of nodes needs a header such as node,name,group."
        )
    rows = [sheet.text(row) for row in range(top + 1, len(sheet.cells))]
    table = pd.DataFrame({role: [row[at] for row in rows] for role, at in found.items()}, dtype=str)
    table = table.drop_duplicates().set_index("node")
    if table.index.has_duplicates:
        twice = listing(table.index[table.index.duplicated()])
        raise NetspecError(f"{sheet.origin}: these nodes are described twice: {twice}.")
    return table.where(table != "")
