"""Choose the pairs to draw, and label each by its place in the network."""

from __future__ import annotations

from collections.abc import Sequence

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError, listing
from netspec.stages import stage_table

# Three within a country, three across countries and three distant, in the paper's network.
PAPER_PAIRS = (
    ("jpm.us", "bac.us"),
    ("bnp.fr", "aca.fr"),
    ("mzh.jp", "rsnh.jp"),
    ("jpm.us", "stan.gb"),
    ("bnp.fr", "san.es"),
    ("mzh.jp", "wrfh.kr"),
    ("jpm.us", "rsnh.jp"),
    ("cmb1.cn", "mb.it"),
    ("cmb1.cn", "shzb.jp"),
)


def all_pairs(graph: nx.Graph, nodes: pd.DataFrame) -> pd.DataFrame:
    """Return `row`, `col`, `stage` and `kind` for every two nodes, in the graph's order."""
    stages = stage_table(graph)
    i, j = np.triu_indices(len(stages), 1)
    stage = stages.to_numpy()[i, j]
    unit = "country" if "country" in nodes else "group"
    homes = pd.factorize(nodes.loc[stages.index, unit])[0]  # -1 where the home is not known
    together = (homes[i] == homes[j]) & (homes[i] >= 0)
    near = np.where(together, f"same {unit}", f"cross-{unit}") if homes.max() > 0 else "adjacent"
    kind = np.where(stage > 1, "distant", near)
    return pd.DataFrame(
        {"row": stages.index[i], "col": stages.index[j], "stage": stage, "kind": kind}
    )


def ends_in(nodes: pd.Index, pairs: pd.DataFrame) -> tuple[Array, Array]:
    """Return where each pair's `row` and its `col` stand among the nodes."""
    return nodes.get_indexer(pairs["row"]), nodes.get_indexer(pairs["col"])


def first_word(kinds: pd.Series) -> pd.Series:
    """Return "same", "adjacent", "cross" or "distant" for each kind of pair."""
    return kinds.str.split("[ -]").str[0]


def nearness(kinds: pd.Series) -> pd.Series:
    """Order the kinds of pair: within a group first, and distant last."""
    return first_word(kinds).map(["same", "adjacent", "cross", "distant"].index)


def describe(
    pairs: Sequence[tuple[str, str]], graph: nx.Graph, nodes: pd.DataFrame
) -> pd.DataFrame:
    """Return `row`, `col`, `stage`, `kind` and a legend `label` for the given pairs."""
    table = all_pairs(graph, nodes)
    both = pd.concat([table, table.rename(columns={"row": "col", "col": "row"})])
    chosen = pd.DataFrame(list(dict.fromkeys(pairs)), columns=["row", "col"]).merge(
        both, how="left"
    )
    names = chosen["row"].astype(str) + "–" + chosen["col"].astype(str)
    hops = [f"r = {stage:.0f}" if np.isfinite(stage) else "no path" for stage in chosen["stage"]]
    first, second = (chosen[end].map(_short_names(nodes)) for end in ("row", "col"))
    return chosen.assign(label=first + " – " + second + ", " + hops).set_axis(names.rename("pair"))


def _short_names(nodes: pd.DataFrame, most: int = 20) -> pd.Series:
    """Return names cut at a word to fit a legend, or a node's label where that leaves two alike."""

    def cut(name: str) -> str:
        if len(name) <= most:
            return " ".join(name.split()) or name
        words = name[: most + 1].split()[:-1]
        while words and (words[-1] in ("&", "-") or words[-1].islower()):  # as in "Bank of"
            words.pop()
        return " ".join(words) or name

    labels = nodes.index.to_series().astype(str)
    names = nodes.get("name", labels).astype(str).map(cut)
    return names.mask(names.duplicated(keep=False), labels)


def pairs_to_draw(graph: nx.Graph, nodes: pd.DataFrame | None = None) -> pd.DataFrame:
    """Choose a few pairs whose spectra are worth drawing.

    Among the paper's banks they are the paper's nine. Otherwise they are the three strongest edges
    within groups and across them, and a pair from each of the three deepest stages.

    Parameters
    ----------
    graph : Graph
        The network.
    nodes : DataFrame, optional
        Each node's `name`, its `group` and perhaps its `country`.

    Returns
    -------
    DataFrame
        A row for each pair. `row` and `col` are its nodes, `stage` the edges between them, and
        `kind` and `label` are for `plots.pair_spectra`.

    Examples
    --------
    >>> list(ns.pairs_to_draw(nx.path_graph("ABC"))["label"])
    ['A – B, r = 1', 'B – C, r = 1', 'A – C, r = 2']
    """
    nodes = pd.DataFrame(index=list(graph)) if nodes is None else nodes
    if unknown := [node for node in graph if node not in nodes.index]:
        raise NetspecError(f"nodes has no row for {listing(unknown)}.")
    nodes = nodes if "group" in nodes else nodes.assign(group="all")
    papers = [pair for pair in PAPER_PAIRS if set(pair) <= set(graph)]
    return describe(papers if len(papers) >= 3 else choose(graph, nodes), graph, nodes)


def choose(graph: nx.Graph, nodes: pd.DataFrame) -> list[tuple[str, str]]:
    """Return the three strongest edges of each kind, and a pair from each of the deepest stages."""
    table = all_pairs(graph, nodes)
    near = table[table["stage"] == 1]
    ends = zip(near["row"], near["col"], strict=True)
    near = near.assign(
        weight=[graph.edges[edge].get("weight", 1.0) for edge in ends],
        group=nodes.loc[near["row"], "group"].to_numpy(),
    ).sort_values("weight", ascending=False, kind="stable")
    # Every group's strongest edge comes before any group's second.
    near = near.assign(turn=near.groupby(["kind", "group"]).cumcount())
    near = near.sort_values(["kind", "turn"], ascending=[False, True], kind="stable")
    far = table[(table["stage"] > 1) & np.isfinite(table["stage"])]
    picked = pd.concat(
        [near.groupby("kind").head(3), far.drop_duplicates("stage").sort_values("stage").tail(3)]
    )
    picked = picked if len(picked) else table.head(3)
    return list(zip(picked["row"], picked["col"], strict=True))
