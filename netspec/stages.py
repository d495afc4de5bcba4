"""Stages of a graph: who is exactly r hops away, and with what weight."""

from __future__ import annotations

from numbers import Real

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from netspec._checks import Array, shown
from netspec._graphs import GraphLike, as_graph, nodes_of
from netspec.errors import NetspecError


def _lengths(network: GraphLike, nodes: pd.Index) -> Array:
    """Return receiver × source: 1 / weight on edges, and infinity elsewhere and to oneself."""
    graph = as_graph(network, nodes)
    place = {node: i for i, node in enumerate(nodes)}
    lengths = np.full((len(nodes), len(nodes)), np.inf)
    for a, b, weight in graph.edges(data="weight", default=1.0):
        if not isinstance(weight, Real) or not 0 < float(weight) < np.inf:
            raise NetspecError(
                f"Edge {a}–{b} has weight {shown(weight)}; weights must be positive."
            )
        lengths[place[b], place[a]] = 1 / float(weight)
    np.fill_diagonal(lengths, np.inf)
    return lengths if graph.is_directed() else np.minimum(lengths, lengths.T)


def _count_hops(lengths: Array) -> Array:
    """Return the fewest edges on a path between each two nodes."""
    return shortest_path(np.isfinite(lengths).astype(float), unweighted=True)


def hops(graph: GraphLike, nodes: pd.Index) -> Array:
    """Return the stage of each pair, as receiver × source; infinite where there is no path."""
    return _count_hops(_lengths(graph, nodes))


def stage_weights(
    graph: GraphLike, nodes: pd.Index, most: int | None = None, normalise: bool = True
) -> Array:
    """Return W_1, …, W_most (default: all stages that the graph has), as (stage, node, node).

    A stage-r neighbour weighs one over the length of the shortest r-hop path to it. Each row
    sums to 1, or to 0 where a node has nobody at that stage, unless `normalise` is false.
    """
    lengths = _lengths(graph, nodes)
    stage = _count_hops(lengths)
    deepest = int(stage[np.isfinite(stage)].max())
    weights = np.zeros((deepest if most is None else most, len(nodes), len(nodes)))
    neighbours = [np.flatnonzero(np.isfinite(row)) for row in lengths]
    path = lengths
    for r in range(1, min(len(weights), deepest) + 1):
        if r > 1:  # a path of r hops is one edge, and then a neighbour's path of r − 1
            steps = [
                (path[near] + lengths[j, near, None]).min(axis=0, initial=np.inf)
                for j, near in enumerate(neighbours)
            ]
            path = np.where(stage == r, steps, np.inf)
        closeness = 1 / path
        totals = closeness.sum(axis=1, keepdims=True) if normalise else np.ones(1)
        np.divide(closeness, totals, out=weights[r - 1], where=totals > 0)
    return weights


def weights_for(graph: GraphLike, nodes: pd.Index, depth: int) -> Array:
    """Return the stage weights that a fit of this depth needs, or refuse an empty stage."""
    weights = stage_weights(graph, nodes, min(depth, len(nodes)))
    deepest = int(weights.any(axis=(1, 2)).sum())
    if deepest < depth:
        raise NetspecError(
            f"The order asks for stage {depth}, but no two nodes are that many hops apart: the "
            f"network's deepest stage is {deepest}. Lower the stages, or use another network."
        )
    return weights


def stage_table(graph: GraphLike) -> pd.DataFrame:
    """Return the number of hops between every two nodes.

    Parameters
    ----------
    graph : networkx graph or adjacency matrix
        The network.

    Returns
    -------
    DataFrame
        Node × node, infinite where there is no path. In a directed graph, the hops lead from the
        column's node to the row's.

    References
    ----------
    Knight, Leeming, Nason and Nunes (2020), Generalized network autoregressive processes and the
    GNAR package, Journal of Statistical Software 96(5).

    Examples
    --------
    >>> ns.stage_table(nx.path_graph(4))[0].tolist()
    [0.0, 1.0, 2.0, 3.0]
    """
    nodes = nodes_of(graph)
    return pd.DataFrame(hops(graph, nodes), nodes, nodes)


def diameter(graph: GraphLike) -> int:
    """Return the deepest stage; in a graph of several parts, the deepest within any part."""
    stages = stage_table(graph).to_numpy()
    return int(stages[np.isfinite(stages)].max())


def neighbour_means(values: Array, weights: Array) -> Array:
    """Return the data (stage 0) and its weighted mean at each stage, as (stage, time, node).

    A missing neighbour is left out, and the weights of the others are renormalised.
    """
    means = np.empty((len(weights) + 1, *values.shape))
    means[0] = values
    present = np.isfinite(values)
    if present.all():
        np.matmul(values, weights.transpose(0, 2, 1), out=means[1:])
        return means
    for r, matrix in enumerate(weights, 1):
        mass = present @ matrix.T
        means[r] = np.nan_to_num(values) @ matrix.T / np.where(mass > 0, mass, 1)
    return means
