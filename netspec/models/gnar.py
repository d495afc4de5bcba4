"""The generalised network autoregression of Knight, Leeming, Nason and Nunes (2020)."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import Array, PanelLike, as_panel, one_of, refuse_copies, whole
from netspec.errors import NetspecError
from netspec.models._regression import Term, lag_matrices
from netspec.models.model import Model
from netspec.models.network_fit import NetworkFit, require_more_rows
from netspec.stages import diameter, nodes_of, stage_weights, weights_for


def gnar_name(stages: Sequence[int]) -> str:
    """Return a name such as GNAR(2,[1,1])."""
    return f"GNAR({len(stages)},[{','.join(map(str, stages))}])"


def gnar_terms(stages: Sequence[int], local: bool = False) -> list[Term]:
    """Return the regressors in the order alpha1, beta1.1, …, alpha2, …."""
    return [
        Term(f"beta{lag}.{r}", lag, r) if r else Term(f"alpha{lag}", lag, 0, local)
        for lag, depth in enumerate(stages, 1)
        for r in range(depth + 1)
    ]


def all_orders(max_lag: int, max_stage: int) -> list[tuple[int, ...]]:
    """Return every order with up to `max_lag` lags and 1 to `max_stage` stages at each."""
    depths = range(min(1, max_stage), max_stage + 1)
    return [order for lags in range(1, max_lag + 1) for order in product(depths, repeat=lags)]


def gnar_model(
    graph: nx.Graph, alpha: Sequence[Any], beta: Sequence[Sequence[float]], covariance: Any = None
) -> Model:
    """Return the GNAR process with known parameters, on the graph's nodes in their order.

    `alpha` has an entry for each lag: a number, or one for each node. `beta` has a list for each
    lag, with a number for each stage.
    """
    nodes = nodes_of(graph)
    try:
        stages = [len(row) for row in beta]
        effects = [
            np.broadcast_to(np.asarray(value, dtype=float), len(nodes))
            for own, row in zip(alpha, beta, strict=True)
            for value in (own, *row)
        ]
    except (TypeError, ValueError):
        raise NetspecError(
            "alpha and beta need one entry for each lag, as in alpha=[0.2, 0.2], "
            f"beta=[[0.2], [0.1]]; got alpha={alpha!r}, beta={beta!r}."
        ) from None
    weights = stage_weights(graph, nodes, max(_as_stages(stages)))
    return Model(lag_matrices(gnar_terms(stages), np.array(effects), weights), covariance, nodes)


def fit_gnar(
    panel: PanelLike,
    graph: nx.Graph,
    stages: Sequence[int] | str = (1, 1),
    alpha: str = "global",
    method: str = "ols",
) -> "GnarFit":
    """Fit a GNAR model without an intercept, so centre the panel first.

    `stages` gives the depth at each lag, or is "bic" for the best order of `gnar_bic`. `alpha`
    is "global", or "local" for each node's own. `method` is "ols", or "gls" for a second step
    weighted by the inverse residual covariance. OLS accepts gaps.
    """
    data = as_panel(panel, gaps=True)
    refuse_copies(data)
    one_of(alpha, "alpha", ("global", "local"))
    one_of(method, "method", ("ols", "gls"))
    if isinstance(stages, str):
        one_of(stages, "stages, if not a list,", ("bic",))
        stages = gnar_bic(data, graph)["stages"].iloc[0]
    order = _as_stages(stages)
    return GnarFit(data, weights_for(graph, data.columns, max(order)), order, alpha, method)


class GnarFit(NetworkFit):
    """A fitted GNAR model, whose order is `stages`."""

    def __init__(
        self, data: pd.DataFrame, weights: Array, stages: tuple[int, ...], alpha: str, method: str
    ) -> None:
        terms = gnar_terms(stages, alpha == "local")
        super().__init__(data, weights, terms, gnar_name(stages), generalised=method == "gls")
        self.stages = stages


def gnar_bic(
    panel: PanelLike, graph: nx.Graph, orders: Iterable[Sequence[int]] | None = None
) -> pd.DataFrame:
    """Rank global-α OLS fits by BIC, best first; return `stages`, `parameters` and `bic`.

    The default `orders` are lags 1–4 with stages 1–5 at each, as far as the graph has them.
    All are fitted to the same rows, so that no order gains by having fewer residuals to sum.
    """
    data = as_panel(panel)
    refuse_copies(data)
    if orders is None:
        orders = all_orders(4, min(5, diameter(graph)))
    candidates = [_as_stages(order) for order in orders]
    if not candidates:
        raise NetspecError("orders is empty; give some such as [(1,), (1, 1)].")
    require_more_rows(len(data) - max(map(len, candidates)), data.shape[1], "BIC")
    from netspec.models._order_search import OrderSearch  # loads the compiler

    search = OrderSearch(candidates)
    weights = weights_for(graph, data.columns, max(map(max, candidates)))
    table = pd.DataFrame(
        {
            "stages": candidates,
            "parameters": search.counts,
            "bic": search.bic(data.to_numpy(), weights),
        },
        index=pd.Index(map(gnar_name, candidates), name="model"),
    )
    return table.sort_values("bic", kind="stable")


def _as_stages(stages: Any) -> tuple[int, ...]:
    if np.ndim(stages) != 1 or not len(stages):
        raise NetspecError(f"stages lists a depth for each lag, such as (1, 1), not {stages!r}.")
    return tuple(whole(depth, "Each of the stages", 0) for depth in stages)
