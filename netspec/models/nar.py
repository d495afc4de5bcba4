"""The network autoregression of Yin, Safikhani and Michailidis, with each node's own effects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from netspec._checks import PanelLike, as_series, one_of, refuse_copies, shown, whole_number
from netspec._graphs import GraphLike, nodes_of
from netspec.errors import NetspecError
from netspec.models._regression import Term, lag_matrices
from netspec.models.model import Model
from netspec.models.network_fit import NetworkFit
from netspec.stages import stage_weights, weights_for


def _terms(own_lags: int, network_lags: int) -> list[Term]:
    """Return the regressors: the own lags, and then the lags of the neighbours' mean."""
    if whole_number(own_lags, "q1", 0) + whole_number(network_lags, "q2", 0) == 0:
        raise NetspecError("A NAR model needs at least one own lag or one network lag.")
    own = [Term(f"alpha{lag}", lag, 0, True) for lag in range(1, own_lags + 1)]
    return own + [Term(f"beta{lag}", lag, 1, True) for lag in range(1, network_lags + 1)]


def nar_model(
    graph: GraphLike, alpha: Sequence[Any], beta: Sequence[Any], covariance: Any = None
) -> Model:
    """Return the NAR process with known parameters.

    Parameters
    ----------
    graph : networkx graph or adjacency matrix
        The network.
    alpha, beta : list
        A row for each own lag, and for each network lag: a number for each node, or one for all.
    covariance : array, optional
        That of the shocks, by default the identity.

    Returns
    -------
    Model
        On the graph's nodes in their order.

    References
    ----------
    The model is that of Yin, Safikhani and Michailidis (2023), as it is set out in Jiménez-Varón
    and Knight (2025), arXiv:2510.06157.

    Examples
    --------
    >>> ns.nar_model(nx.path_graph(2), [[0.1, 0.2]], [[0.3, 0.4]]).coefs[0].tolist()
    [[0.1, 0.3], [0.4, 0.2]]
    """
    nodes = nodes_of(graph)
    try:
        effects = [np.broadcast_to(np.asarray(row, float), len(nodes)) for row in (*alpha, *beta)]
    except (TypeError, ValueError):
        raise NetspecError(
            f"alpha and beta need a row for each lag, with one number or {len(nodes)} in each."
        ) from None
    terms, weights = _terms(len(alpha), len(beta)), stage_weights(graph, nodes, 1)
    return Model(lag_matrices(terms, np.array(effects), weights), covariance, nodes)


def fit_nar(
    panel: PanelLike,
    graph: GraphLike,
    order: Sequence[int] = (1, 1),
    method: Literal["ols", "egls", "ridge"] = "ols",
    ridge: float | None = None,
) -> NetworkFit:
    """Fit a network autoregression in which each node has its own effects.

    X_it = Σ_k α_ik X_i,t−k + Σ_k β_ik (W X_(t−k))_i + u_it, after Yin, Safikhani and Michailidis.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node, centred and in like units. OLS accepts gaps, as in `fit_gnar`.
    graph : networkx graph or adjacency matrix
        Matched to the columns by label. A `weight` is a strength. An arrow a → b means that a's
        past enters b's equation.
    order : (int, int)
        The number of own lags, and of lags of the neighbours' mean.
    method : {"ols", "egls", "ridge"}
        EGLS is a second step, weighted by the inverse residual covariance. Ridge is EGLS with a
        penalty and a covariance shrunk towards its diagonal, and works with more nodes than rows.
    ridge : float, optional
        The penalty is `ridge` · T · |θ|². The default is T^−0.6.

    Returns
    -------
    NetworkFit
        Its parameters are named as in alpha1[node].

    References
    ----------
    The model is that of Yin, Safikhani and Michailidis (2023), as it is set out in Jiménez-Varón
    and Knight (2025), arXiv:2510.06157.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> ns.fit_nar(panel, ring).params[["alpha1[0]", "beta1[0]"]].round(1).tolist()
    [0.3, 0.4]
    """
    data = as_series(panel, gaps=method == "ols", centred=True, alike=True)
    refuse_copies(data)
    one_of(method, "method", ("ols", "egls", "ridge"))
    if np.shape(order) != (2,):
        raise NetspecError(
            f"order is (own lags, network lags), such as (1, 1), not {shown(order)}."
        )
    if ridge is not None and not (method == "ridge" and 0 < ridge < np.inf):
        raise NetspecError(f"ridge is a positive number for method='ridge'; got {shown(ridge)}.")
    penalty = (ridge or len(data) ** -0.6) if method == "ridge" else 0.0
    terms, name = _terms(*order), f"NAR({order[0]},{order[1]})"
    weights = weights_for(graph, data.columns, min(1, order[1]))
    return NetworkFit(data, weights, terms, name, generalised=method != "ols", ridge=penalty)
