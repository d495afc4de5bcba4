"""How sure is an estimated network? Estimate it again on block resamples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path
from threadpoolctl import threadpool_limits

from netspec._checks import Array, Pair, PanelLike, complain, coverage, positions, whole_number
from netspec._display import Tabular
from netspec.errors import NetspecError
from netspec.inference.sampling import as_block, circular_blocks
from netspec.models.model import Model
from netspec.models.var import by_lag, fit_var, fold_numbers, lagged, least_squares
from netspec.spillovers.shares import edge_graph, flows, gfevd, strong_edges


@dataclass(repr=False, eq=False)
class NetworkBootstrap(Tabular):
    """What `bootstrap_network` found.

    Attributes
    ----------
    support : DataFrame
        The share of resamples with each edge, as node × node.
    estimate : Series
        The data's `threshold`, `edges`, `diameter` and `total` connectedness.
    draws : DataFrame
        The same for each resample.
    total : Series
        Total connectedness in percent, as `estimate`, `lower` and `upper`.
    intervals : DataFrame
        Those three for each node's `from`, `to` and `net`.
    level, block, failed
        The coverage, the rows in a block, and the number of resamples that gave no network.
    """

    support: pd.DataFrame
    estimate: pd.Series
    draws: pd.DataFrame
    total: pd.Series
    intervals: pd.DataFrame
    level: float
    block: int
    failed: int
    _weights: list[coo_array]

    def graph(self, resample: int) -> nx.Graph:
        """Return the network of one resample.

        Parameters
        ----------
        resample : int
            A row of `draws`.

        Returns
        -------
        networkx.Graph
            Weighted, as from `spillover_network`.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> networks = ns.bootstrap_network(panel, resamples=19)
        >>> len(networks.graph(0))
        6
        """
        if whole_number(resample, "resample", 0) >= len(self.draws):
            raise NetspecError(f"The resamples are numbered 0 to {len(self.draws) - 1}.")
        threshold = float(self.draws["threshold"][resample])
        return edge_graph(self.support.index, self._weights[resample], threshold)

    def stages(self, pairs: Sequence[Pair]) -> pd.DataFrame:
        """Return how often each pair lies so many hops apart.

        Parameters
        ----------
        pairs : list of (node, node)
            By label.

        Returns
        -------
        DataFrame
            Pair × stage, as shares of the resamples. Infinity means no path.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> networks = ns.bootstrap_network(panel, resamples=19)
        >>> networks.stages([(0, 3)]).sum(axis=1).round(6).tolist()
        [1.0]
        """
        first, second = (positions([p[end] for p in pairs], self.support.index) for end in (0, 1))
        stages = np.array([_hops(weights)[first, second] for weights in self._weights])
        seen = np.unique(stages)
        names = pd.Index([int(s) if s < np.inf else s for s in seen], dtype=object, name="stage")
        index = pd.Index([f"{a}–{b}" for a, b in pairs], name="pair")
        return pd.DataFrame((stages[:, :, None] == seen).mean(axis=0), index, names)

    def table(self) -> pd.DataFrame:
        """Return the data's threshold, edges and diameter, and their spread over the resamples.

        Returns
        -------
        DataFrame
            Those three × `estimate` and three quantiles. These are no confidence intervals.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> networks = ns.bootstrap_network(panel, resamples=19)
        >>> list(networks.table())
        ['estimate', '2.5%', '50%', '97.5%']
        """
        points = {f"{100 * q:g}%": q for q in (0.5 - self.level / 2, 0.5, 0.5 + self.level / 2)}
        spread = {n: self.draws.quantile(q, interpolation="nearest") for n, q in points.items()}
        return pd.DataFrame({"estimate": self.estimate, **spread}).drop("total")

    def _title(self) -> str:
        failed = f" ({self.failed} more failed)" if self.failed else ""
        few = "; too few for intervals" if self.total.isna().any() else ""
        return f"Networks of {len(self.draws)} resamples{failed} in blocks of {self.block}{few}"


def bootstrap_network(
    panel: PanelLike,
    lags: int | Literal["bic"] = 1,
    first_step: int = 0,
    resamples: int = 200,
    seed: int | np.random.Generator | None = 0,
    *,
    horizon: int = 10,
    folds: Any = 10,
    threshold: float | None = None,
    block: int | None = None,
    level: float = 0.95,
) -> NetworkBootstrap:
    """Repeat `fit_var`, `gfevd` and `spillover_network` on resamples of the regression rows.

    Rows are drawn in circular blocks (Politis and Romano, 1992). A row brings its lags along, and
    its copies share its fold.

    An interval is θ̂ ± the `level` quantile of |θ* − θ°|, with θ* from a resample's Lasso and θ°
    from least squares on the data. θ° is the truth of the population that is resampled, so the
    width takes in the Lasso's bias, which percentiles of θ* miss.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node, without gaps.
    lags : int or "bic"
        As in `fit_var`. They are chosen once, on the data.
    first_step : int
        As in `gfevd`.
    resamples : int
        Intervals need level / (1 − level), so 19 for 95%; with fewer their bounds are NaN.
    seed : int, Generator or None
        None gives other draws at each call.
    horizon : int
        As in `gfevd`.
    folds : int or list
        A count, which puts regression row t in fold t mod `folds`, or a label for each regression
        row or each row of the panel.
    threshold : float, optional
        As in `spillover_network`. By default each resample has its own τ*.
    block : int, optional
        The rows in a block, by default the square root of their number.
    level : float
        The coverage of the intervals.

    Returns
    -------
    NetworkBootstrap
        With each edge's `support`, the `draws`, and `intervals` of connectedness.

    References
    ----------
    Politis and Romano (1992), A circular block-resampling procedure for stationary data, in
    Exploring the Limits of Bootstrap, Wiley.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> networks = ns.bootstrap_network(panel, resamples=19)
    >>> networks.support.shape, list(networks.draws)
    ((6, 6), ['threshold', 'edges', 'diameter', 'total'])
    """
    from netspec._kernels.lasso import LassoProblem  # loads the compiler

    whole_number(resamples, "resamples", 2)
    coverage(level)
    fit = fit_var(panel, lags, folds=folds)
    nodes, values = fit.nodes, np.ascontiguousarray(fit.data)
    design, responses = lagged(values, fit.lags), values[fit.lags :]
    rows, width = design.shape
    fold_of_row = fold_numbers(folds, len(values), fit.lags)
    block = as_block(block, rows, round(rows**0.5))

    def shares(x: Array, y: Array, solution: tuple[Array, Array, Any]) -> Array:
        """Return the variance shares of the VAR that was fitted to these regression rows."""
        coefs, intercepts, _ = solution
        errors = y - x @ coefs.T - intercepts
        model = Model(by_lag(coefs), errors.T @ errors / rows, nodes)
        return gfevd(model, horizon, first_step).to_numpy()

    def resampled(picks: Array) -> Array:
        """Return the variance shares of a Lasso on the picked rows."""
        x, y, labels = design[picks], responses[picks], fold_of_row[picks]
        if not (np.ptp(y, axis=0).all() and np.ptp(labels)):
            raise NetspecError("Its rows leave a series constant, or all lie in one fold.")
        return shares(x, y, LassoProblem(x, y, labels).solve(width))

    _, estimate, centre = _network_summary(gfevd(fit, horizon, first_step).to_numpy(), threshold)
    rng, networks, failures = np.random.default_rng(seed), [], []
    with threadpool_limits(1):  # idle BLAS threads would spin against the Lasso's
        for picks in circular_blocks(rows, block, resamples, rows, rng):
            try:
                networks.append(_network_summary(resampled(picks), threshold))
            except NetspecError as error:
                failures.append(error)
    if failures:
        message = (
            f"{len(failures)} of {resamples} resamples gave no network and are left out, so the "
            f"rest understate the doubt. The first: {failures[0]}"
        )
        complain(message, fatal=len(failures) > resamples / 2)

    try:
        if rows < 2 * width:
            raise NetspecError(f"{rows} rows are too few for {width} regressors.")
        truth = flows(shares(design, responses, least_squares(design, responses, True)))
    except NetspecError as error:
        message = "The intervals of connectedness leave out the Lasso's bias and are too narrow."
        complain(f"{message} {error}")
        truth = centre

    weights, draws, sample = zip(*networks, strict=True)
    joined = sum((one.toarray() > 0 for one in weights), np.zeros(1)) / len(networks)
    return NetworkBootstrap(
        pd.DataFrame(joined + joined.T, nodes, nodes),
        pd.Series(estimate),
        pd.DataFrame(draws).rename_axis("resample"),
        *_intervals(centre, np.array(sample) - truth, level, nodes),
        level,
        block,
        len(failures),
        list(weights),
    )


def _hops(weights: coo_array) -> Array:
    """Return the stage of each pair of nodes."""
    return shortest_path(weights.tocsr(), directed=False, unweighted=True)


def _network_summary(
    shares: Array, threshold: float | None
) -> tuple[coo_array, dict[str, float], Array]:
    """Return a network's weights, its summary, and the connectedness of its nodes."""
    weights, used = strong_edges(shares, threshold)
    hops, table = _hops(weights), flows(shares)
    summary = {"threshold": used, "edges": weights.nnz, "diameter": int(hops[hops < np.inf].max())}
    return weights, summary | {"total": table[:, 1].mean()}, table


def _intervals(
    centre: Array, errors: Array, level: float, nodes: pd.Index
) -> tuple[pd.Series, pd.DataFrame]:
    """Return the intervals for the total and for each node, from the errors of `flows`."""

    def bounds(value: Array, error: Array, least: float, most: float) -> dict[str, Array]:
        enough = len(error) + 1e-9 >= level / (1 - level)
        half = np.quantile(np.abs(error), level, axis=0, method="weibull") if enough else np.nan
        lower, upper = np.clip([value - half, value + half], least, most)
        return {"estimate": value, "lower": lower, "upper": upper}

    ranges = {"from": (0, 100), "to": (0, np.inf), "net": (-100, np.inf)}
    tables = {
        name: pd.DataFrame(bounds(centre[:, at], errors[:, :, at], *ends), nodes.rename("node"))
        for at, (name, ends) in enumerate(ranges.items(), 1)
    }
    total = bounds(centre[:, 1].mean(), errors[:, :, 1].mean(axis=1), 0, 100)
    return pd.Series(total, name="total"), pd.concat(tables, axis=1)
