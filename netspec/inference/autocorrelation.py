"""The network autocorrelation function and its partial form (Nason, Salnikov, Cortina-Borja)."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from netspec._checks import Array, PanelLike, as_series, whole
from netspec._graphs import GraphLike
from netspec.errors import NetspecError
from netspec.stages import neighbour_means, stage_weights


def nacf(panel: PanelLike, graph: GraphLike, max_lag: int = 20, max_stage: int = 5) -> pd.DataFrame:
    """Return the NACF as lag × stage: how a node follows its own past and its stage-r peers'.

    It is Σ_t z_(t+h)ᵀ (W_r + I) z_t / ((1 + λ) Σ_t z_tᵀ z_t) for the centred data z, where λ
    depends on the graph. So even at lag 0 it lies well below 1; `attrs["lag0"]` has that value for
    each stage, and `attrs["noise"]` the size that white noise exceeds in 5% of cells. With gaps,
    the sums are scaled up from the values that are there.
    """
    values, weights, bound = _prepare(panel, graph, max_lag, max_stage)
    grid = np.array([_correlations(values, w, range(max_lag + 1)) for w in weights]).T / bound
    return _labelled(grid[1:], grid[0], [_noise(values, w) / bound for w in weights])


def pnacf(
    panel: PanelLike, graph: GraphLike, max_lag: int = 20, max_stage: int = 5
) -> pd.DataFrame:
    """Return the PNACF as lag × stage: the NACF that shorter lags and nearer stages leave.

    Cell (h, r) is the NACF of the residuals of GNAR(h − 1, [r − 1, …]). At h = 1 the residuals
    are those of one lag of stages 1, …, r − 1, with no own lag. `attrs` are as in `nacf`, for the
    residuals of the last lag.
    """
    values, weights, bound = _prepare(panel, graph, max_lag, max_stage)
    rows, size = values.shape
    means, gaps = neighbour_means(values, weights[:-1]), np.isnan(values).any()
    products = (_GappedProducts if gaps else _LaggedProducts)(means, max(1, max_lag - 1))
    flat = means.reshape(max_stage, -1)
    grid = np.empty((max_lag, max_stage))
    for h in range(1, max_lag + 1):
        lags = max(1, h - 1)
        gram = products.gram(lags)
        effects = np.zeros((max_stage, lags + 1, max_stage))  # cell, lag, stage of the regressor
        for r in range(max_stage):
            used = np.zeros((lags + 1, max_stage), dtype=bool)
            used[1:, int(h == 1) : r + 1] = True
            at = np.flatnonzero(used)
            if len(at):  # lstsq gives an empty stage no coefficient
                effects[r][used] = np.linalg.lstsq(gram[np.ix_(at, at)], gram[at, 0], rcond=None)[0]
        residuals = np.tile(flat[0, lags * size :], (max_stage, 1))
        for k in range(1, lags + 1):
            residuals -= effects[:, k] @ flat[:, (lags - k) * size : (rows - k) * size]
        left = [
            values if h == 1 and not r else x.reshape(-1, size) for r, x in enumerate(residuals)
        ]
        grid[h - 1] = [_correlations(x, w, [h])[0] for x, w in zip(left, weights, strict=True)]
    lag0 = [_correlations(x, w, [0])[0] / bound for x, w in zip(left, weights, strict=True)]
    noise = [_noise(x, w) / bound for x, w in zip(left, weights, strict=True)]
    return _labelled(grid / bound, lag0, noise)


def _centred(values: Array) -> Array:
    present = np.isfinite(values)
    return values - np.sum(values, axis=0, where=present) / present.sum(axis=0).clip(1)


def _correlations(values: Array, weights: Array, lags: Iterable[int]) -> list[float]:
    """Return Σ_t z_(t+h)ᵀ (W + I) z_t / Σ_t z_tᵀ z_t at each lag h."""
    rows, z = len(values), values - values.mean(axis=0)
    if np.isfinite(z[0]).all():
        pooled, total = z @ weights.T + z, np.vdot(z, z)
        return [np.vdot(z[h:], pooled[: rows - h]) / total for h in lags]
    z = _centred(values)
    pooled = neighbour_means(z, weights[None]).sum(axis=0)

    def mean(products: Array) -> float:
        return products[np.isfinite(products)].mean() if np.isfinite(products).any() else np.nan

    return [mean(z[h:] * pooled[: rows - h]) * (1 - h / rows) / mean(z * z) for h in lags]


def _noise(values: Array, weights: Array) -> float:
    """Return 1.96 standard deviations of `_correlations` for white noise of this covariance."""
    z, share = np.nan_to_num(_centred(values)), np.isfinite(values).mean()
    if not share:
        return np.nan
    covariance, pooling = z.T @ z, weights + np.eye(len(weights))
    variance = np.vdot(covariance @ pooling, pooling @ covariance) / np.trace(covariance) ** 2
    return 1.96 * np.sqrt(variance / len(z)) / share


class _GappedProducts:
    """Cross-products over the node-days that have their own value at every lag."""

    def __init__(self, means: Array, most: int) -> None:
        self.means = means

    def gram(self, lags: int) -> Array:
        rows = self.means.shape[1]
        blocks = np.concatenate([self.means[:, lags - k : rows - k] for k in range(lags + 1)])
        kept = blocks[:, np.isfinite(blocks[:: len(self.means)]).all(axis=0)]
        return kept @ kept.T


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


def _prepare(
    panel: PanelLike, graph: GraphLike, max_lag: int, max_stage: int
) -> tuple[Array, Array, float]:
    """Return the data, the weights of the stages asked for, and the bound 1 + λ."""
    data = as_series(panel, gaps=True)
    if len(data) < 2 * whole(max_lag, "max_lag") + 2:
        raise NetspecError(
            f"{len(data)} rows are too few for max_lag={max_lag}; it needs {2 * max_lag + 2}."
        )
    every = stage_weights(graph, data.columns)
    weights = np.zeros((whole(max_stage, "max_stage"), data.shape[1], data.shape[1]))
    weights[: len(every)] = every[:max_stage]
    bound = 1 + np.sqrt((every.sum(axis=0) ** 2).sum(axis=0).max())
    return np.ascontiguousarray(data), weights, bound


def _labelled(grid: Array, lag0: Any, noise: Any) -> pd.DataFrame:
    lags, stages = grid.shape
    table = pd.DataFrame(
        grid, pd.RangeIndex(1, lags + 1, name="lag"), pd.RangeIndex(1, stages + 1, name="stage")
    )
    table.attrs = {"lag0": [float(v) for v in lag0], "noise": [float(v) for v in noise]}
    return table
