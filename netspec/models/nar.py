"""The network autoregression of Yin, Safikhani and Michailidis, with each node's own effects."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netspec._checks import PanelLike, as_series, one_of, refuse_copies, shown, whole
from netspec._graphs import GraphLike, nodes_of
from netspec.errors import NetspecError
from netspec.models._regression import Term, lag_matrices
from netspec.models.model import Model
from netspec.models.network_fit import NetworkFit
from netspec.stages import stage_weights, weights_for


def _terms(own_lags: int, network_lags: int) -> list[Term]:
    if whole(own_lags, "q1", 0) + whole(network_lags, "q2", 0) == 0:
        raise NetspecError("A NAR model needs at least one own lag or one network lag.")
    own = [Term(f"alpha{lag}", lag, 0, True) for lag in range(1, own_lags + 1)]
    return own + [Term(f"beta{lag}", lag, 1, True) for lag in range(1, network_lags + 1)]


def nar_model(
    graph: GraphLike, alpha: Sequence[Any], beta: Sequence[Any], covariance: Any = None
) -> Model:
    """Return the NAR process with known parameters, on the graph's nodes in their order.

    `alpha` has a row for each own lag and `beta` one for each network lag. A row holds a number
    for each node, or one for all.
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
    method: str = "ols",
    ridge: float | None = None,
) -> NetworkFit:
    """Fit NAR(q₁, q₂), with q₁ own lags and q₂ lags of the neighbours' mean, and no intercept.

    `method` is "ols"; "egls", a second step weighted by the inverse residual covariance; or
    "ridge", which is EGLS with the penalty `ridge` · T · |θ|² (default T^−0.6) and a covariance
    shrunk towards its diagonal, and so works with more nodes than rows.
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
