"""Read a known network, and a table of node names and groups."""

import io
import re
from os import PathLike
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import one_of
from netspec.errors import NetspecError, listing
from netspec.io.edge_tables import Links, table_links, weight_column
from netspec.io.formats import contents
from netspec.io.sheets import ReadOptions, decode, read_sheet
from netspec.io.vocabulary import flag_alike, plain
from netspec.series.quality import Findings

_FORMATS = {
    "GraphML": rb"<graphml",
    "GEXF": rb"<gexf",
    "GML": rb"(?m)^\s*graph\s*\[",
    "Pajek": rb"(?im)^\*vertices\s",
}
_NODE_COLUMNS = {
    "node": ("node", "code", "ticker", "symbol", "id", "series", "label"),
    "name": ("name", "fullname", "title"),
    "group": ("group", "region", "sector", "cluster", "category"),
    "country": ("country",),
}


def read_network(
    path: str | PathLike[str],
    *,
    directed: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    """Return an edge list, a matrix, or a GraphML, GML, GEXF or Pajek file, with text labels.

    Links given in both directions with different weights get their mean. With `directed` they
    stay apart in a DiGraph, where a → b means that a's past enters b's equation: a is the
    source of an edge list, and the row of a matrix. A warning and `graph.graph["quality"]`
    list what was changed or assumed.
    """
    findings, options = Findings(), ReadOptions(decimal=decimal, encoding=encoding)
    graph = load_network(Path(path), options, findings, directed=directed)
    if findings.rows:
        findings.announce(graph.graph)
    return graph


def load_network(
    path: Path, options: ReadOptions, findings: Findings, *, directed: bool = False
) -> nx.Graph:
    """Do the work of `read_network`, with findings going to the caller's record."""
    one_of(directed, "directed", (True, False))
    _, raw = next(iter(contents(path, Findings())), (path, b""))
    head = raw[:2000].replace(b"\0", b"").replace(b"\r", b"\n").removeprefix(b"\xef\xbb\xbf")
    if kind := next((kind for kind, mark in _FORMATS.items() if re.search(mark, head)), None):
        found = _graph_file(path, raw, kind, options, findings)
    else:
        found = table_links(read_sheet(path, options.encoding, findings), options, findings)
    if found.one_way and not directed:
        findings.add(path.name, "changed", "links in one direction read as undirected")

    links: dict[tuple[str, str], float] = {}
    for a, b, weight, place in found.edges:
        if found.measure == "distance" and a != b:
            if not 0 < weight < np.inf:
                raise NetspecError(f"{place}: the distance of {a}–{b} is missing or not positive.")
            weight = 1 / weight
        if not 0 <= weight < np.inf:
            raise NetspecError(f"{place}: the weight of {a}–{b} is missing or negative.")
        if a == b and weight:
            findings.add(path.name, "dropped", "link from a node to itself", [a])
        elif weight and links.setdefault((a, b), weight) != weight:
            raise NetspecError(f"{place}: {a}–{b} is given again with another weight.")
    if found.measure == "distance":
        findings.add(path.name, "changed", "weights are the inverse of the distance, 1/distance")
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(found.nodes)
    flag_alike(graph, findings)
    for (a, b), weight in links.items():
        back = weight if directed else links.get((b, a), weight)
        if not np.isclose(back, weight, rtol=1e-9, atol=0) and a < b:
            findings.add(path.name, "changed", "two directions given their mean", [f"{a}–{b}"])
        graph.add_edge(a, b, **({"weight": (weight + back) / 2} if found.measure else {}))
    return graph


def _graph_file(
    path: Path, raw: bytes, kind: str, options: ReadOptions, findings: Findings
) -> Links:
    text = decode(raw, path, options.encoding, findings) if kind in ("GML", "Pajek") else ""
    try:
        if text:
            graph = nx.parse_gml(text, label=None) if kind == "GML" else nx.parse_pajek(text)
        else:
            graph = (nx.read_gexf if kind == "GEXF" else nx.read_graphml)(io.BytesIO(raw))
    except Exception as error:  # the parsers fail in many ways on a damaged file
        raise NetspecError(f"{path}: is not valid {kind} ({error}).") from None
    # Programs that number their nodes, as 0, 1, … or n0, n1, …, keep the labels beside them.
    label = {node: str(node) for node in graph}
    counts = ([f"{n}{at + one}" for at in range(len(graph))] for n in ("", "n") for one in (0, 1))
    if kind in ("GML", "GEXF") or list(label.values()) in counts:
        for key in ("label", "name"):
            names = {node: str(name) for node, name in nx.get_node_attributes(graph, key).items()}
            if len(set(names.values())) == len(graph):
                label = names
    edges = list((graph if graph.is_directed() else graph.to_directed()).edges(data=True))
    given = (item for *_, data in edges for item in data.items())
    numeric = {key for key, value in given if key == "weight" or isinstance(value, int | float)}
    column, measure = weight_column(sorted(numeric), str(path), path.name, findings)
    absent = np.nan if measure == "distance" else 1.0
    try:
        found = [(label[a], label[b], float(d.get(column, absent)), str(path)) for a, b, d in edges]
    except ValueError as error:
        raise NetspecError(f"{path}: a weight is not a number ({error}).") from None
    return Links(list(label.values()), found, measure, graph.is_directed())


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
