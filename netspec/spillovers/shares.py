"""Forecast error variance shares, and the network that they define."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TypeAlias

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from netspec._checks import Array, PanelLike, group_labels, shown, whole_number
from netspec.errors import NetspecError
from netspec.models.model import Model, require_stable

Groups: TypeAlias = Mapping[Hashable, Hashable] | pd.Series


def gfevd(model: Model, horizon: int = 10, first_step: int = 0) -> pd.DataFrame:
    """Return the generalised forecast error variance decomposition.

    The share of source j in receiver i is Σ_h (B_h V)_ij² / V_jj, scaled to sum to 1 over sources.
    It says how much of i's forecast error goes with j's shocks. Shocks that the two share count as
    well, so a share does not show that anything passes from j to i; see `no_spillover_panel`.

    Parameters
    ----------
    model : Model
        Fitted or known.
    horizon : int
        The number of steps h that are summed.
    first_step : int
        0 is the form of Pesaran and Shin, and 1 that of Jiménez-Varón and Knight, which leaves out
        the same-day response.

    Returns
    -------
    DataFrame
        Receiver × source; rows sum to 1.

    References
    ----------
    Pesaran and Shin (1998), Generalized impulse response analysis in linear multivariate models,
    Economics Letters 58(1).

    Examples
    --------
    >>> model = ns.Model([[[0.0, 0.0], [1.0, 0.0]]], nodes=["a", "b"])  # b repeats a, a step later
    >>> ns.gfevd(model).loc["b"].to_dict()
    {'a': 0.5, 'b': 0.5}
    """
    last = whole_number(first_step, "first_step", 0) + whole_number(horizon, "horizon") - 1
    shocks = model.covariance / np.sqrt(np.diag(model.covariance))
    responses = model.moving_average(last)[first_step:] @ shocks
    squares = (responses**2).sum(axis=0)
    totals = squares.sum(axis=1, keepdims=True)
    if not np.isfinite(totals).all():
        require_stable(model, f"variance decomposition over {horizon} steps")
    if not totals.all():
        raise NetspecError(
            f"Series {shown(model.nodes[np.argmin(totals)])} depends on no past value in this "
            f"model, so it has no variance to share out from step {first_step} on. Set first_step "
            "to 0."
        )
    return pd.DataFrame(
        squares / totals, model.nodes.rename("receiver"), model.nodes.rename("source")
    )


def usable_first_step(model: Model, horizon: int = 10, wanted: int = 1) -> int:
    """Return the `wanted` first step, or 0 if from there on a series has no variance to share."""
    try:
        gfevd(model, horizon, wanted)
    except NetspecError:
        return 0
    return wanted


def connectedness(shares: PanelLike, groups: Groups | None = None) -> pd.DataFrame:
    """Return Diebold and Yilmaz's directional measures of each node.

    `from` is the share of a node's forecast error variance that is put down to other nodes' shocks,
    and `to` is the sum of its own shocks' shares in theirs. The names are the field's. They do not
    show which way anything passes; `lead_lag` tests that.

    Parameters
    ----------
    shares : DataFrame or array
        Receiver × source, as from `gfevd`, or one band of `band_connectedness`.
    groups : mapping, optional
        Each node's group. The shares are first summed over a group's members, so `own` is all the
        shares within it, and `own` + `from` is 100 a member.

    Returns
    -------
    DataFrame
        Node or group × `own`, `from`, `to` and `net` (to − from), in percent. None is divided by
        the number of nodes. Total connectedness is the mean of `from`.

    References
    ----------
    Diebold and Yilmaz (2012), Better to give than to receive: predictive directional measurement of
    volatility spillovers, International Journal of Forecasting 28(1).

    Examples
    --------
    >>> ns.connectedness(np.array([[1.0, 0.0], [0.25, 0.75]])).loc[1].to_dict()
    {'own': 75.0, 'from': 25.0, 'to': 0.0, 'net': -25.0}
    """
    nodes, values = _square_shares(shares, groups)
    index = nodes.rename("node" if groups is None else "group")
    return pd.DataFrame(flows(values), index, ["own", "from", "to", "net"])


def flows(values: Array) -> Array:
    """Return the numbers of `connectedness`, as node × (own, from, to, net)."""
    own = np.diag(values)
    received, sent = values.sum(axis=1) - own, values.sum(axis=0) - own
    return 100 * np.column_stack([own, received, sent, sent - received])


def net_pairwise(shares: PanelLike, groups: Groups | None = None) -> pd.DataFrame:
    """Return each source's share in each receiver, less that receiver's share in the source.

    Parameters
    ----------
    shares : DataFrame or array
        Receiver × source, as from `gfevd`, or one band of `band_connectedness`.
    groups : mapping, optional
        Each node's group, to sum by group as `connectedness` does.

    Returns
    -------
    DataFrame
        Receiver × source, in percent. A column sums to that source's `net` in `connectedness`.

    References
    ----------
    Diebold and Yilmaz (2012), Better to give than to receive: predictive directional measurement of
    volatility spillovers, International Journal of Forecasting 28(1).

    Examples
    --------
    >>> ns.net_pairwise(np.array([[1.0, 0.0], [0.25, 0.75]]))[0].tolist()
    [0.0, 25.0]
    """
    nodes, values = _square_shares(shares, groups)
    return pd.DataFrame(100 * (values - values.T), nodes.rename("receiver"), nodes.rename("source"))


def spillover_network(shares: PanelLike, threshold: float | None = None) -> nx.Graph:
    """Join two nodes where either's share in the other reaches a threshold.

    Parameters
    ----------
    shares : DataFrame or array
        Receiver × source, as from `gfevd`, or one band of `band_connectedness`.
    threshold : float, optional
        The default is τ*, the largest that leaves the graph connected.

    Returns
    -------
    networkx.Graph
        An edge's `weight` is the mean of both shares. ``graph.graph["threshold"]`` is the one used.

    References
    ----------
    Jiménez-Varón and Knight (2025), Frequency-domain analysis of time series with
    network-structured dependence, arXiv:2510.06157.

    Examples
    --------
    >>> shares = np.array([[0.7, 0.3, 0.0], [0.1, 0.7, 0.2], [0.05, 0.1, 0.85]])
    >>> graph = ns.spillover_network(shares)
    >>> list(graph.edges), graph.graph
    ([(0, 1), (1, 2)], {'threshold': 0.2})
    """
    nodes, values = _square_shares(shares)
    return edge_graph(nodes, *strong_edges(values, threshold))


def strong_edges(values: Array, threshold: float | None) -> tuple[coo_array, float]:
    """Return the weights of `spillover_network` above the diagonal, and the threshold used."""
    strength = np.maximum(values, values.T)
    if threshold is None:
        threshold = _spanning_strengths(strength).min(initial=1.0)
        if threshold <= 0:
            raise NetspecError(
                "No threshold connects all nodes, because some groups share no variance at all. "
                "Give a threshold, and the network will have several parts."
            )
    elif not 0 <= threshold <= 1:
        raise NetspecError(f"threshold is a share between 0 and 1, not {shown(threshold)}.")
    kept = np.triu(strength >= threshold, 1)
    return coo_array(kept * (values + values.T) / 2), float(threshold)


def edge_graph(nodes: pd.Index, weights: coo_array, threshold: float) -> nx.Graph:
    """Return what `strong_edges` found as a graph."""
    graph = nx.Graph(threshold=threshold)
    graph.add_nodes_from(nodes.tolist())
    ends = nodes[weights.row].tolist(), nodes[weights.col].tolist()
    graph.add_weighted_edges_from(zip(*ends, weights.data.tolist(), strict=True))
    return graph


def connectivity_curve(shares: PanelLike) -> pd.DataFrame:
    """Return the size of `spillover_network` at every threshold that changes it.

    Parameters
    ----------
    shares : DataFrame or array
        Receiver × source, as from `gfevd`, or one band of `band_connectedness`.

    Returns
    -------
    DataFrame
        Threshold × the number of `edges` and of `components`.

    References
    ----------
    Jiménez-Varón and Knight (2025), Frequency-domain analysis of time series with
    network-structured dependence, arXiv:2510.06157.

    Examples
    --------
    >>> shares = np.array([[0.7, 0.3, 0.0], [0.1, 0.7, 0.2], [0.05, 0.1, 0.85]])
    >>> ns.connectivity_curve(shares)["components"].to_dict()
    {0.05: 1, 0.2: 1, 0.3: 2}
    """
    values = _square_shares(shares)[1]
    strength = np.maximum(values, values.T)
    ranked = np.sort(strength[np.triu_indices(len(values), 1)])
    ranked = ranked[ranked > 0]
    thresholds = np.unique(ranked)
    columns = {
        "edges": len(ranked) - np.searchsorted(ranked, thresholds),
        "components": 1 + np.searchsorted(np.sort(_spanning_strengths(strength)), thresholds),
    }
    return pd.DataFrame(columns, index=pd.Index(thresholds, name="threshold"))


def _spanning_strengths(strength: Array) -> Array:
    """Return the edge strengths of a maximum spanning tree, by Prim's method."""
    outside = np.arange(len(strength)) > 0
    best, tree = strength[0].copy(), []
    while outside.any():
        node = np.argmax(np.where(outside, best, -1))
        tree.append(best[node])
        outside[node] = False
        best = np.maximum(best, strength[node])
    return np.array(tree)


def _square_shares(shares: PanelLike, groups: Groups | None = None) -> tuple[pd.Index, Array]:
    """Return the nodes, or groups, and their shares, with columns in the order of the rows."""
    frame = shares.to_pandas() if hasattr(shares, "dims") else pd.DataFrame(shares)
    if set(frame.index) != set(frame.columns) or frame.index.has_duplicates or frame.empty:
        raise NetspecError("Shares must be square, with the same labels on rows and columns.")
    values = frame[frame.index].to_numpy(dtype=float)
    if not np.all(np.isfinite(values) & (values >= 0)):
        raise NetspecError("Shares must be finite and not negative.")
    if groups is None:
        return frame.index, values
    codes, names = pd.factorize(group_labels(groups, frame.index, "groups"))
    members = np.eye(len(names))[codes]
    return names, members.T @ values @ members
