"""The network autocorrelation function and its partial form (Nason, Salnikov, Cortina-Borja)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from netspec._checks import Array, PanelLike, as_series, whole_number
from netspec._graphs import GraphLike
from netspec.errors import NetspecError
from netspec.stages import neighbour_means, stage_weights


def nacf(panel: PanelLike, graph: GraphLike, max_lag: int = 20, max_stage: int = 5) -> pd.DataFrame:
    """Return the network autocorrelation: how a node follows its own past and its stage-r peers'.

    It is Σ_t z_(t+h)ᵀ (W_r + I) z_t / ((1 + λ) Σ_t z_tᵀ z_t) for the centred data z (Nason,
    Salnikov and Cortina-Borja, 2023). λ depends on the graph, so even at lag 0 it lies well below
    1.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node, in like units. With gaps, each autocovariance comes from the pairs of values
        that are there.
    graph : networkx graph or adjacency matrix
        Matched to the columns by label. A `weight` is a strength. An arrow a → b means that a's
        past enters b's equation.
    max_lag, max_stage : int
        The size of the table.

    Returns
    -------
    DataFrame
        Lag × stage. For each stage, ``attrs["lag0"]`` has the value at lag 0, and
        ``attrs["noise"]`` the size that white noise exceeds in 5% of cells.

    References
    ----------
    Nason, Salnikov and Cortina-Borja (2023), New tools for network time series with an application
    to COVID-19 hospitalisations, arXiv:2312.00530.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> ns.nacf(panel, ring, max_lag=3, max_stage=2)[1].round(2).tolist()
    [0.25, 0.15, 0.09]
    """
    values, weights, bound = _checked_inputs(panel, graph, max_lag, max_stage)
    if np.isnan(values).any():
        return _table_with_gaps(values, weights, bound, max_lag, partial=False)
    grid = np.array([_correlations(values, w, range(max_lag + 1)) for w in weights]).T / bound
    noise = [_white_noise_bound(np.cov(values.T), w, len(values)) / bound for w in weights]
    return _lag_by_stage(grid[1:], grid[0], noise)


def pnacf(
    panel: PanelLike, graph: GraphLike, max_lag: int = 20, max_stage: int = 5
) -> pd.DataFrame:
    """Return the partial network autocorrelation: what shorter lags and nearer stages leave.

    Cell (h, r) is the `nacf` of the residuals of GNAR(h − 1, [r − 1, …]). At h = 1 the residuals
    are those of one lag of stages 1, …, r − 1, with no own lag.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node, in like units. With gaps, each autocovariance comes from the pairs of values
        that are there.
    graph : networkx graph or adjacency matrix
        Matched to the columns by label. A `weight` is a strength. An arrow a → b means that a's
        past enters b's equation.
    max_lag, max_stage : int
        The size of the table.

    Returns
    -------
    DataFrame
        Lag × stage, with the `attrs` of `nacf` for the residuals of the last lag.

    References
    ----------
    Nason, Salnikov and Cortina-Borja (2023), New tools for network time series with an application
    to COVID-19 hospitalisations, arXiv:2312.00530.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> ns.pnacf(panel, ring, max_lag=3, max_stage=2).shape
    (3, 2)
    """
    values, weights, bound = _checked_inputs(panel, graph, max_lag, max_stage)
    if np.isnan(values).any():
        return _table_with_gaps(values, weights, bound, max_lag, partial=True)
    rows, size = values.shape
    means = neighbour_means(values, weights[:-1])
    products, flat = _LaggedProducts(means, max(1, max_lag - 1)), means.reshape(max_stage, -1)
    grid = np.empty((max_lag, max_stage))
    for h in range(1, max_lag + 1):
        lags = max(1, h - 1)
        effects = _cell_regressions(products.gram(lags), h, max_stage)
        residuals = np.tile(flat[0, lags * size :], (max_stage, 1))
        for k in range(1, lags + 1):
            residuals -= effects[:, k] @ flat[:, (lags - k) * size : (rows - k) * size]
        panels = [stage.reshape(-1, size) for stage in residuals]
        if h == 1:
            panels[0] = values  # the first cell has no regressor, and so loses no row
        cells = list(zip(panels, weights, strict=True))
        grid[h - 1] = [_correlations(x, w, [h])[0] for x, w in cells]
    lag0 = [_correlations(x, w, [0])[0] / bound for x, w in cells]
    noise = [_white_noise_bound(np.cov(x.T), w, len(x)) / bound for x, w in cells]
    return _lag_by_stage(grid / bound, lag0, noise)


def _cell_regressions(gram: Array, h: int, stages: int) -> Array:
    """Return the regressions of the PNACF's cells at lag h, as (cell, lag, stage of regressor)."""
    effects = np.zeros((stages, len(gram) // stages, stages))
    for r, effect in enumerate(effects):
        used = np.zeros(effect.shape, dtype=bool)
        nearest = 1 if h == 1 else 0  # stage 0 is the node's own lag, which h = 1 leaves out
        used[1:, nearest : r + 1] = True
        if len(at := np.flatnonzero(used)):  # lstsq gives an empty stage no coefficient
            effect[used] = np.linalg.lstsq(gram[np.ix_(at, at)], gram[at, 0], rcond=None)[0]
    return effects


def _correlations(values: Array, weights: Array, lags: Iterable[int]) -> list[float]:
    """Return Σ_t z_(t+h)ᵀ (W + I) z_t / Σ_t z_tᵀ z_t at each lag h."""
    rows, z = len(values), values - values.mean(axis=0)
    pooled, total = z @ weights.T + z, np.vdot(z, z)
    return [np.vdot(z[h:], pooled[: rows - h]) / total for h in lags]


def _white_noise_bound(covariance: Array, weights: Array, rows: int) -> float:
    """Return 1.96 standard deviations of `_correlations` for white noise of this covariance."""
    covariance, pooling = np.atleast_2d(covariance), weights + np.eye(len(weights))
    variance = np.vdot(covariance @ pooling, pooling @ covariance) / np.trace(covariance) ** 2
    return 1.96 * np.sqrt(variance / rows)


def autocovariances(centred: Array, max_lag: int) -> list[Array]:
    """Return Γ(0), …, Γ(max_lag), each entry from the rows at which both its values are there."""
    rows, z, present = len(centred), np.nan_to_num(centred), np.isfinite(centred).astype(float)
    return [
        z[h:].T @ z[: rows - h] / (present[h:].T @ present[: rows - h]).clip(1)
        for h in range(max_lag + 1)
    ]


def _table_with_gaps(
    values: Array, weights: Array, bound: float, max_lag: int, partial: bool
) -> pd.DataFrame:
    """Return either table from autocovariances, each over the pairs of values that are there.

    A cell's residuals are a `mix` of the stages' means at several lags. Their moments are
    therefore quadratic forms in that mix, and no residual has to be computed.
    """
    stages = len(weights)
    identity = np.eye(values.shape[1])
    moments = _two_sided_autocovariances(values, 2 * max_lag)
    layers = [identity, *weights[:-1]]
    plain = _stage_moments(moments, layers, identity)
    pooled = [_stage_moments(moments, layers, identity + stage) for stage in weights]
    white, from_gaps = _noise_with_gaps(values, moments[0], weights)

    grid = np.empty((max_lag, stages))
    lag0 = np.empty(stages)
    noise = np.empty(stages)
    for h in range(1, max_lag + 1):
        lags = max(1, h - 1)
        gram = _lagged_gram(plain, lags)
        effects = _cell_regressions(gram, h, stages) if partial else np.zeros((stages, len(gram)))
        for r, effect in enumerate(effects):
            mix = -effect.ravel()
            mix[0] = 1  # the data themselves, less their fitted part
            variance = mix @ gram @ mix
            grid[h - 1, r] = mix @ _lagged_gram(pooled[r], lags, h) @ mix / variance
            lag0[r] = mix @ _lagged_gram(pooled[r], lags) @ mix / variance
            # The noise of gaps grows with the data's variance, and not with the residuals'.
            magnification = gram[0, 0] * (mix @ mix) / variance
            noise[r] = np.hypot(white[r], magnification * from_gaps[r])
    return _lag_by_stage(grid / bound, lag0 / bound, noise / bound)


def _two_sided_autocovariances(values: Array, max_lag: int) -> Array:
    """Return Γ(h) on the scale of a sum over all rows, so that a negative index is a negative h."""
    unbiased = autocovariances(values - np.nanmean(values, axis=0), max_lag)
    forwards = [matrix * (1 - h / len(values)) for h, matrix in enumerate(unbiased)]
    backwards = [matrix.T for matrix in reversed(forwards[1:])]
    return np.array(forwards + backwards)


def _stage_moments(moments: Array, layers: list[Array], pooling: Array) -> Array:
    """Return E (W_a z_(t+h))ᵀ P (W_b z_t) as (a, b, h), for the `layers` W and the `pooling` P."""
    return np.array([[np.tensordot(moments, a.T @ pooling @ b) for b in layers] for a in layers])


def _lagged_gram(stage_moments: Array, lags: int, h: int = 0) -> Array:
    """Return E (W_a z_(t+h−k))ᵀ P (W_b z_(t−l)) as (k, a) × (l, b), for k and l up to `lags`."""
    steps = np.arange(lags + 1)
    apart = h - steps[:, None] + steps  # h − k + l
    pieces = stage_moments[:, :, apart]  # (a, b, k, l)
    size = len(steps) * len(stage_moments)
    return pieces.transpose(2, 0, 3, 1).reshape(size, size)


def _noise_with_gaps(
    values: Array, covariance: Array, weights: Array
) -> tuple[list[float], list[float]]:
    """Return each stage's bound for white noise, and that for the noise which gaps add to it.

    The latter is independent between nodes, so it has only the diagonal of the covariance.
    """
    rows = len(values)
    share_of_products = np.isfinite(values).mean() ** 2
    inflation = np.sqrt(1 / share_of_products - 1)
    diagonal = np.diag(np.diag(covariance))
    white = [_white_noise_bound(covariance, stage, rows) for stage in weights]
    from_gaps = [inflation * _white_noise_bound(diagonal, stage, rows) for stage in weights]
    return white, from_gaps


class _LaggedProducts:
    """Running sums of the products of any two stages, any number of steps apart."""

    def __init__(self, means: Array, most: int) -> None:
        self.stages, self.rows, _ = means.shape
        by_day = np.ascontiguousarray(means.transpose(1, 0, 2))
        self.sums = np.zeros((most + 1, self.rows + 1, self.stages, self.stages))
        for gap in range(most + 1):
            daily = by_day[gap:] @ by_day[: self.rows - gap].transpose(0, 2, 1)
            self.sums[gap, gap + 1 :] = daily.cumsum(axis=0)

    def gram(self, lags: int) -> Array:
        """Return the cross-products of all (lag, stage) blocks from lag 0, for t ≥ lags."""
        a, b = np.triu_indices(lags + 1)
        pieces = self.sums[b - a, self.rows - a] - self.sums[b - a, lags - a]
        gram = np.empty((lags + 1, self.stages, lags + 1, self.stages))
        gram[a, :, b], gram[b, :, a] = pieces, pieces.transpose(0, 2, 1)
        return gram.reshape((lags + 1) * self.stages, -1)


def _checked_inputs(
    panel: PanelLike, graph: GraphLike, max_lag: int, max_stage: int
) -> tuple[Array, Array, float]:
    """Return the data, the weights of the stages asked for, and the bound 1 + λ."""
    data = as_series(panel, gaps=True, alike=True)
    if len(data) < 2 * whole_number(max_lag, "max_lag") + 2:
        raise NetspecError(
            f"{len(data)} rows are too few for max_lag={max_lag}; it needs {2 * max_lag + 2}."
        )
    every = stage_weights(graph, data.columns)
    weights = np.zeros((whole_number(max_stage, "max_stage"), data.shape[1], data.shape[1]))
    weights[: len(every)] = every[:max_stage]
    bound = 1 + np.sqrt((every.sum(axis=0) ** 2).sum(axis=0).max())
    return np.ascontiguousarray(data), weights, bound


def _lag_by_stage(grid: Array, lag0: Any, noise: Any) -> pd.DataFrame:
    """Return the table with its labels and `attrs`."""
    lags, stages = grid.shape
    table = pd.DataFrame(
        grid, pd.RangeIndex(1, lags + 1, name="lag"), pd.RangeIndex(1, stages + 1, name="stage")
    )
    table.attrs = {"lag0": [float(v) for v in lag0], "noise": [float(v) for v in noise]}
    return table
