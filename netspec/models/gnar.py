"""The generalised network autoregression of Knight, Leeming, Nason and Nunes (2020).

X_t = Σ_k (α_k I + Σ_r β_kr W_r + γ_k M) X̄ᵏ_t + u_t, where X̄ᵏ_t is the mean of X over window k of
its lags, W_r averages over stage r, and M over all other nodes. In the plain model each window is
one lag and γ is zero; longer windows give it memory, as in Corsi's (2009) HAR.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, Literal

import numpy as np
import pandas as pd

from netspec._checks import Array, PanelLike, as_series, one_of, refuse_copies, shown, whole_number
from netspec._graphs import GraphLike, as_graph, nodes_of
from netspec.errors import NetspecError
from netspec.models._regression import Regression, Term, lag_matrices
from netspec.models._windows_and_common import Common, CommonLike, as_windows
from netspec.models.gaps import filled
from netspec.models.model import Model
from netspec.models.network_fit import NetworkFit, require_more_rows
from netspec.stages import diameter, stage_weights, weights_for


def gnar_name(
    stages: Sequence[int], windows: Sequence[int] | None = None, common: Common | None = None
) -> str:
    """Return a name such as GNAR(2,[1,1]), which also tells of windows and a common term."""
    extras = []
    if windows and windows[-1] > len(windows):
        extras.append(f"windows {', '.join(map(str, windows))}")
    if common and common.sources:
        extras.append("a common term by group" if common.groups else "a common term")
    name = f"GNAR({len(stages)},[{','.join(map(str, stages))}])"
    return f"{name} with {' and '.join(extras)}" if extras else name


def gnar_terms(
    stages: Sequence[int],
    local: bool = False,
    windows: Sequence[int] | None = None,
    common: Common | None = None,
) -> list[Term]:
    """Return the regressors in the order alpha1, beta1.1, …, gamma1, alpha2, …."""
    terms, ends = [], (0, *as_windows(windows, len(stages)))
    for k, depth in enumerate(stages, 1):
        lag, width = ends[k], ends[k] - ends[k - 1]
        terms.append(Term(f"alpha{k}", lag, 0, local, width))
        terms += [Term(f"beta{k}.{r}", lag, r, False, width) for r in range(1, depth + 1)]
        if common:  # its layers follow the stages'
            for layer, source in enumerate(common.sources, max(stages) + 1):
                ties = tuple(f"{source}→{group}" for group in common.groups)
                terms.append(Term(f"gamma{k}", lag, layer, bool(ties), width, ties))
    return terms


def all_orders(max_lag: int, max_stage: int) -> list[tuple[int, ...]]:
    """Return every order with up to `max_lag` lags and 1 to `max_stage` stages at each."""
    depths = range(min(1, max_stage), max_stage + 1)
    return [order for lags in range(1, max_lag + 1) for order in product(depths, repeat=lags)]


def gnar_model(
    graph: GraphLike,
    alpha: Sequence[Any],
    beta: Sequence[Sequence[float]],
    covariance: Any = None,
    windows: Sequence[int] | None = None,
    gamma: Sequence[Any] | None = None,
    common: CommonLike = None,
) -> Model:
    """Return the GNAR process with known parameters.

    X_t = Σ_k (α_k I + Σ_r β_kr W_r + γ_k M) X̄ᵏ_t + u_t, with the terms of `fit_gnar`.

    Parameters
    ----------
    graph : networkx graph or adjacency matrix
        The network.
    alpha : list
        An entry for each lag or window: a number, or one for each node.
    beta : list of lists
        For each lag or window, a number for each stage.
    covariance : array, optional
        That of the shocks, by default the identity.
    windows : list of int, optional
        The last lag of each window. By default each is one lag.
    gamma : list, optional
        The strength of the common term at each lag or window: a number, or with groups a table of
        receiving × source group.
    common : mapping, optional
        Each node's group, for a common term by group.

    Returns
    -------
    Model
        On the graph's nodes in their order.

    References
    ----------
    Knight, Leeming, Nason and Nunes (2020), Generalized network autoregressive processes and the
    GNAR package, Journal of Statistical Software 96(5).

    Examples
    --------
    >>> model = ns.gnar_model(nx.path_graph(3), alpha=[0.3], beta=[[0.4]])
    >>> model.coefs[0].tolist()
    [[0.3, 0.4, 0.0], [0.2, 0.3, 0.2], [0.0, 0.4, 0.3]]
    """
    nodes = nodes_of(graph)
    common_term = Common.of(gamma is not None if common is None else common, nodes)
    if (gamma is None) == bool(common_term.sources):
        raise NetspecError("gamma gives the strength of the common term, so each needs the other.")
    try:
        stages = [len(row) for row in beta]
        tables = (
            [()] * len(stages) if gamma is None else [_by_source(g, common_term) for g in gamma]
        )
        effects = [
            np.broadcast_to(np.asarray(value, dtype=float), len(nodes))
            for own, row, table in zip(alpha, beta, tables, strict=True)
            for value in (own, *row, *table)
        ]
    except (KeyError, TypeError, ValueError):
        raise NetspecError(
            "alpha and beta, and gamma if given, need one entry for each lag, as in "
            f"alpha=[0.2, 0.2], beta=[[0.2], [0.1]]; got alpha={shown(alpha)}, beta={shown(beta)}"
            + ("." if gamma is None else f", gamma={shown(gamma)}.")
        ) from None
    by_stage = stage_weights(graph, nodes, max(_as_stages(stages)))
    weights = np.concatenate([by_stage, common_term.layers])
    terms = gnar_terms(stages, False, windows, common_term)
    return Model(lag_matrices(terms, np.array(effects), weights), covariance, nodes)


def _by_source(gamma: Any, common_term: Common) -> Any:
    """Return one window's γ for each source group, at each receiving node."""
    if not common_term.groups:
        return [gamma]
    sources = common_term.sources
    if isinstance(gamma, pd.DataFrame):
        gamma = gamma.rename(index=str, columns=str).loc[sources, sources]
    table = np.broadcast_to(gamma, (len(sources), len(sources)))
    return table[[sources.index(group) for group in common_term.groups]].T


def fit_gnar(
    panel: PanelLike,
    graph: GraphLike,
    stages: Sequence[int] | Literal["bic"] = (1, 1),
    alpha: Literal["global", "local"] = "global",
    method: Literal["ols", "gls"] = "ols",
    windows: Sequence[int] | None = None,
    common: CommonLike = False,
) -> GnarFit:
    """Fit the generalised network autoregression of Knight, Leeming, Nason and Nunes (2020).

    X_t = Σ_k (α_k I + Σ_r β_kr W_r + γ_k M) X̄ᵏ_t + u_t, where X̄ᵏ is lag k or the mean over window
    k, W_r averages over the nodes r hops away, and M over all other nodes. β says how well a
    node is predicted by its neighbours' past. That need not mean that anything passes between them,
    since shared shocks and noise give a β too; see `no_spillover_panel`.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node, centred and in like units; `prepare` makes it so. OLS accepts gaps. They bias
        `params` as in R, but the model and its `table` are corrected for them.
    graph : networkx graph or adjacency matrix
        Matched to the columns by label. A `weight` is a strength. An arrow a → b means that a's
        past enters b's equation.
    stages : list of int, or "bic"
        The depth at each lag or window, or the best order of `gnar_bic`. With `windows`, (1, 1)
        means one stage for each, however many they are.
    alpha : {"global", "local"}
        One α for all nodes, or each node's own.
    method : {"ols", "gls"}
        GLS is a second step, weighted by the inverse residual covariance.
    windows : list of int, optional
        With (1, 5, 22), the terms are the means of lag 1, of lags 2–5 and of lags 6–22.
    common : bool or mapping
        True adds the mean of all other nodes. A mapping from node to group adds each group's mean,
        with a coefficient for each receiving group.

    Returns
    -------
    GnarFit
        A `NetworkFit` that also has `stages` and `windows`.

    References
    ----------
    Knight, Leeming, Nason and Nunes (2020), Generalized network autoregressive processes and the
    GNAR package, Journal of Statistical Software 96(5).

    Corsi (2009), A simple approximate long-memory model of realized volatility, Journal of
    Financial Econometrics 7(2).

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> ns.fit_gnar(panel, ring, stages=[1]).params.round(2).to_dict()
    {'alpha1': 0.3, 'beta1.1': 0.39}
    >>> ns.fit_gnar(panel, ring, windows=(1, 5, 22), common=True).name
    'GNAR(3,[1,1,1]) with windows 1, 5, 22 and a common term'
    """
    data = as_series(panel, gaps=method != "gls", centred=True, alike=True)
    refuse_copies(data)
    one_of(alpha, "alpha", ("global", "local"))
    one_of(method, "method", ("ols", "gls"))
    graph, common_term = as_graph(graph, data.columns), Common.of(common, data.columns)
    if isinstance(stages, str):
        one_of(stages, "stages, if not a list,", ("bic",))
        stages = _orders_by_bic(data, graph, None, windows, common_term)["stages"].iloc[0]
    elif windows is not None and _as_stages(stages) == (1, 1):
        stages = (1,) * len(as_windows(windows))
    order = _as_stages(stages)
    weights = weights_for(graph, data.columns, max(order))
    return GnarFit(data, weights, order, alpha, method, windows, common_term)


class GnarFit(NetworkFit):
    """A fitted GNAR model, whose order is `stages`."""

    def __init__(
        self,
        data: pd.DataFrame,
        weights: Array,
        stages: tuple[int, ...],
        alpha: str,
        method: str,
        windows: Sequence[int] | None = None,
        common: Common | None = None,
    ) -> None:
        ends = as_windows(windows, len(stages))
        terms = gnar_terms(stages, alpha == "local", ends, common)
        name = gnar_name(stages, ends, common)
        layers = np.concatenate([weights, common.layers]) if common else weights
        super().__init__(data, layers, terms, name, generalised=method == "gls")
        self.stages = stages

    @property
    def windows(self) -> tuple[int, ...]:
        """The last lag of each window."""
        return tuple(sorted({term.lag for term in self._terms}))


def gnar_bic(
    panel: PanelLike,
    graph: GraphLike,
    orders: Iterable[Sequence[int]] | None = None,
    windows: Sequence[int] | None = None,
    common: CommonLike = False,
) -> pd.DataFrame:
    """Rank global-α OLS fits by log det V̂ + (parameters) · log T / T.

    All are fitted to the same rows, so that no order gains by having fewer residuals to sum. Gaps
    are filled by one fixed draw from the largest model, and the penalty is divided by the square of
    the share that was observed.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node, as for `fit_gnar`.
    graph : networkx graph or adjacency matrix
        Matched to the columns by label. A `weight` is a strength. An arrow a → b means that a's
        past enters b's equation.
    orders : list of lists, optional
        The `stages` to compare. The default is lags 1–4 with stages 1–5 at each, as far as the
        graph has them; with `windows`, stages 0–2 at each. A shorter order uses the first windows.
    windows : list of int, optional
        With (1, 5, 22), the terms are the means of lag 1, of lags 2–5 and of lags 6–22.
    common : bool or mapping
        True adds the mean of all other nodes. A mapping from node to group adds each group's mean,
        with a coefficient for each receiving group.

    Returns
    -------
    DataFrame
        Model × `stages`, `parameters` and `bic`, best first.

    References
    ----------
    Knight, Leeming, Nason and Nunes (2020), Generalized network autoregressive processes and the
    GNAR package, Journal of Statistical Software 96(5).

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> ns.gnar_bic(panel, ring).index[0]
    'GNAR(1,[1])'
    """
    data = as_series(panel, gaps=True, centred=True, alike=True)
    refuse_copies(data)
    common_term = Common.of(common, data.columns)
    return _orders_by_bic(data, as_graph(graph, data.columns), orders, windows, common_term)


def _orders_by_bic(
    data: pd.DataFrame,
    graph: GraphLike,
    orders: Iterable[Sequence[int]] | None,
    windows: Sequence[int] | None,
    common_term: Common,
) -> pd.DataFrame:
    """Return the table of `gnar_bic`, for arguments that have been checked."""
    from netspec.models._order_search import OrderSearch  # loads the compiler

    ends = as_windows(windows)
    if orders is None:
        # Beside a common term, the deepest stage would complete the set of all other nodes.
        deepest = max(0, diameter(graph) - bool(common_term.sources))
        if len(ends) > 7:
            raise NetspecError(f"{len(ends)} windows make too many orders; give `orders`.")
        depths = range(min(2, deepest) + 1)
        orders = product(depths, repeat=len(ends)) if ends else all_orders(4, min(5, deepest))
    candidates = [_as_stages(order) for order in orders]
    if not candidates:
        raise NetspecError("orders is empty; give some such as [(1,), (1, 1)].")
    search = OrderSearch(candidates)
    ends = as_windows(ends[: len(search.largest)] or None, len(search.largest))
    require_more_rows(len(data) - ends[-1], data.shape[1], "BIC")
    by_stage = weights_for(graph, data.columns, max(search.largest))
    weights = np.concatenate([by_stage, common_term.layers])
    terms = gnar_terms(search.largest, False, ends, common_term)
    values = data.to_numpy()
    if np.isnan(values).any():  # else further stages would gain by standing in for missing values
        largest = NetworkFit(data, weights, terms, gnar_name(search.largest))
        values = filled(largest, values, np.random.default_rng(0))
    regression = Regression(values, data.columns, weights, terms)
    # A drawn value brings no knowledge, so each parameter costs more where products are missing.
    counts, rows = search.chosen(regression).sum(axis=1), len(regression.response)
    surcharge = (data.notna().mean(axis=None) ** -2 - 1) * counts * np.log(rows) / rows
    table = pd.DataFrame(
        {"stages": candidates, "parameters": counts, "bic": search.bic(regression) + surcharge},
        index=pd.Index(map(gnar_name, candidates), name="model"),
    )
    return table.sort_values("bic", kind="stable")


def _as_stages(stages: Any) -> tuple[int, ...]:
    """Return the depth at each lag, or refuse what is no list of whole numbers."""
    if np.ndim(stages) != 1 or not len(stages):
        raise NetspecError(
            f"stages lists a depth for each lag, such as (1, 1), not {shown(stages)}."
        )
    return tuple(whole_number(depth, "Each of the stages", 0) for depth in stages)
