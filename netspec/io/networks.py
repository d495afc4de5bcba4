"""Read a known network, and a table of node names and groups."""

from __future__ import annotations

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
from netspec.io.numbers import as_numbers, whole_labels
from netspec.io.sheets import ReadOptions, decode, read_sheet
from netspec.io.vocabulary import flag_alike, plain
from netspec.series.quality import Findings

_FORMATS = {
    "GraphML": rb"<graphml",
    "GEXF": rb"<gexf",
    "GML": rb"(?m)^\s*graph\s*\[",
    "Pajek": rb"(?im)^\*vertices\s",
    "networkx edge list": rb"(?m)^[^#\n\"]+[ ,;|\t]\{(['\"].*|\}\s*)$",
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
    distances: bool | None = None,
    sheet: str | None = None,
) -> nx.Graph:
    """Read a known network. Weights are strengths: the larger, the closer the tie.

    A warning and `graph.graph["quality"]` list what was changed or assumed.

    Parameters
    ----------
    path : str or path
        An edge list (networkx's too), a square matrix, or a GraphML, GML, GEXF, Pajek, GAL or
        GWT file.
    directed : bool
        If False, the two directions of a link get their mean weight. If True they stay apart,
        and a → b means that a's past enters b's equation: a is the source of an edge list, and
        the row of a matrix.
    decimal : {".", ","}, optional
        The decimal mark, if the file cannot show it.
    encoding : str, optional
        Such as "cp1250".
    distances : bool, optional
        Whether the file's numbers are distances, which give weights of 1/distance. None decides
        by their name; unnamed numbers are kept as strengths, with a warning.
    sheet : str, optional
        The name of a workbook's sheet. None takes the one with the most filled cells.

    Returns
    -------
    Graph or DiGraph
        With text labels and no loops. Edges have a "weight" if the file gives one.
        The "threshold" of an estimated network stays in `graph.graph`, from GraphML or GML.

    Examples
    --------
    >>> links = {"source": ["a", "b"], "target": ["b", "c"], "weight": [2.0, 0.5]}
    >>> pd.DataFrame(links).to_csv("links.csv", index=False)
    >>> list(ns.read_network("links.csv").edges(data="weight"))
    [('a', 'b', 2.0), ('b', 'c', 0.5)]
    """
    findings = Findings()
    options = ReadOptions(decimal=decimal, encoding=encoding, distances=distances, sheet=sheet)
    graph = load_network(Path(path), options, findings, directed=directed)
    if findings.rows:
        findings.announce(graph.graph)
    return graph


def load_network(
    path: Path, options: ReadOptions, findings: Findings, *, directed: bool = False
) -> nx.Graph:
    """Do the work of `read_network`, with findings going to the caller's record."""
    one_of(directed, "directed", (True, False))
    found = _file_links(path, options, findings)
    if found.one_way and not directed:
        findings.add(path.name, "changed", "links in one direction read as undirected")
    label = whole_labels(found.nodes)
    edges = [
        (label.get(a, a), label.get(b, b), weight, place) for a, b, weight, place in found.edges
    ]
    strengths = _strengths(found._replace(edges=edges), path, options.distances, findings)
    graph = nx.DiGraph() if directed else nx.Graph()
    if found.threshold is not None:
        graph.graph["threshold"] = found.threshold
    graph.add_nodes_from(label.values())
    flag_alike(graph, findings)
    for (a, b), weight in strengths.items():
        back = weight if directed else strengths.get((b, a), weight)
        if not np.isclose(back, weight, rtol=1e-9, atol=0) and a < b:
            findings.add(path.name, "changed", "two directions given their mean", [f"{a}–{b}"])
        data = {"weight": (weight + back) / 2} if found.measure else {}
        graph.add_edge(a, b, **data)
    return graph


def _file_links(path: Path, options: ReadOptions, findings: Findings) -> Links:
    """Return what a file lists, be it in a format for graphs or a table."""
    _, raw = next(iter(contents(path, Findings())), (path, b""))
    head = raw[:2000].replace(b"\0", b"").replace(b"\r", b"\n").removeprefix(b"\xef\xbb\xbf")
    for kind, mark in _FORMATS.items():
        if re.search(mark, head):
            return _graph_file(path, raw, kind, options, findings)
    return table_links(read_sheet(path, options, findings))


def _strengths(
    found: Links, path: Path, distances: bool | None, findings: Findings
) -> dict[tuple[str, str], float]:
    """Return the strength of each link, once, without loops. A distance gives its inverse."""
    if distances and not found.measure:
        raise NetspecError(f"{path}: `distances` is set, but the links have no numbers to invert.")
    if distances is None and found.measure == "unknown":
        cause = "unnamed numbers read as strengths; if these are distances, set `distances` to true"
        findings.add(path.name, "flagged", cause)
    inverted = found.measure == "distance" if distances is None else distances
    if inverted:
        findings.add(path.name, "changed", "weights are the inverse of the distance, 1/distance")
    strengths: dict[tuple[str, str], float] = {}
    for a, b, weight, place in found.edges:
        if inverted and a != b:
            if not 0 < weight < np.inf:
                raise NetspecError(f"{place}: the distance of {a}–{b} is missing or not positive.")
            weight = 1 / weight
        if not 0 <= weight < np.inf:
            raise NetspecError(f"{place}: the weight of {a}–{b} is missing or negative.")
        if a == b and weight:
            findings.add(path.name, "dropped", "link from a node to itself", [a])
        elif weight and strengths.setdefault((a, b), weight) != weight:
            raise NetspecError(f"{place}: {a}–{b} is given again with another weight.")
    return strengths


def _parsed(content: str | bytes, kind: str) -> nx.Graph:
    """Return the graph that networkx reads from a file's content."""
    if isinstance(content, bytes):
        return (nx.read_gexf if kind == "GEXF" else nx.read_graphml)(io.BytesIO(content))
    if kind in ("GML", "Pajek"):
        return nx.parse_gml(content, label=None) if kind == "GML" else nx.parse_pajek(content)
    bare = re.sub(r"np\.\w+\((.*?)\)", r"\1", content)  # NumPy 2 writes np.float64(0.5)
    lines = [line.strip() for line in bare.splitlines() if not line.startswith("#")]
    separator = next(line[line.index("{") - 1] for line in lines if "{" in line)
    return nx.parse_edgelist(
        lines, comments=None, delimiter=separator, create_using=nx.MultiDiGraph
    )


def _graph_file(
    path: Path, raw: bytes, kind: str, options: ReadOptions, findings: Findings
) -> Links:
    """Return the links of a file in one of the formats for graphs."""
    # XML names its own encoding.
    content = raw if kind in ("GraphML", "GEXF") else decode(raw, path, options.encoding, findings)
    try:
        graph = _parsed(content, kind)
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
    column, measure = weight_column(sorted(numeric), str(path), options, findings)
    absent = np.nan if measure == "distance" else 1.0
    try:
        found = [(label[a], label[b], float(d.get(column, absent)), str(path)) for a, b, d in edges]
    except ValueError as error:
        raise NetspecError(f"{path}: a weight is not a number ({error}).") from None
    one_way = graph.is_directed() and "list" not in kind
    threshold = next(map(float, as_numbers([graph.graph.get("threshold")])), None)
    return Links(list(label.values()), found, measure, one_way, threshold)


def load_nodes(path: Path, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    """Return whichever of `name`, `group` and `country` a table gives, indexed by node."""
    sheet = read_sheet(path, options, findings)
    top = sheet.below_titles()
    header = [plain(name) for name in sheet.text(top)]
    found = {"node": 0}
    for role, words in _NODE_COLUMNS.items():
        if present := [word for word in words if word in header]:
            found[role] = header.index(present[0])
    if len(found) == 1:
        raise NetspecError(
            f"{sheet.place(top)}: the table of nodes needs a header such as node,name,group."
        )
    rows = slice(top + 1, None)
    table = pd.DataFrame({role: sheet.column(at, rows) for role, at in found.items()}, dtype=str)
    table = table.drop_duplicates().set_index("node").rename(index=whole_labels(table["node"]))
    if table.index.has_duplicates:
        twice = listing(table.index[table.index.duplicated()])
        raise NetspecError(f"{sheet.origin}: these nodes are described twice: {twice}.")
    return table.where(table != "")
