"""The network autocorrelation function and its partial form (Nason, Salnikov, Cortina-Borja)."""

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import Array, PanelLike, as_panel, whole
from netspec.errors import NetspecError
from netspec.stages import neighbour_means, stage_weights


def nacf(panel: PanelLike, graph: nx.Graph, max_lag: int = 20, max_stage: int = 5) -> pd.DataFrame:
    """Return the NACF as lag × stage: how a node follows its own past and its stage-r peers'."""
    values, weights, bound = _prepare(panel, graph, max_lag, max_stage)
    centred = values - values.mean(axis=0)
    pooled = neighbour_means(centred, weights)[1:] + centred
    sums = [
        [np.vdot(centred[lag:], stage[:-lag]) for stage in pooled] for lag in range(1, max_lag + 1)
    ]
    return _labelled(np.array(sums) / (bound * np.vdot(centred, centred)))


def pnacf(panel: PanelLike, graph: nx.Graph, max_lag: int = 20, max_stage: int = 5) -> pd.DataFrame:
    """Return the PNACF as lag × stage: the NACF that shorter lags and nearer stages leave.

    Cell (h, r) is the NACF of the residuals of GNAR(h − 1, [r − 1, …]). At h = 1 the residuals
    are those of one lag of stages 1, …, r − 1, with no own lag.
    """
    values, weights, bound = _prepare(panel, graph, max_lag, max_stage)
    rows, size = values.shape
    means = neighbour_means(values, weights[:-1])
    products = _LaggedProducts(means, max(1, max_lag - 1))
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
        for r in range(max_stage):
            left = values if h == 1 and r == 0 else residuals[r].reshape(-1, size)
            left = left - left.mean(axis=0)
            pooled = left[:-h] @ weights[r].T + left[:-h]
            grid[h - 1, r] = np.vdot(left[h:], pooled) / (bound * np.vdot(left, left))
    return _labelled(grid)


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
    panel: PanelLike, graph: nx.Graph, max_lag: int, max_stage: int
) -> tuple[Array, Array, float]:
    """Return the data, the weights of the stages asked for, and the bound 1 + λ."""
    data = as_panel(panel)
    if len(data) < 2 * whole(max_lag, "max_lag") + 2:
        raise NetspecError(
            f"{len(data)} rows are too few for max_lag={max_lag}; it needs {2 * max_lag + 2}."
        )
    every = stage_weights(graph, data.columns)
    weights = np.zeros((whole(max_stage, "max_stage"), data.shape[1], data.shape[1]))
    weights[: len(every)] = every[:max_stage]
    bound = 1 + np.sqrt((every.sum(axis=0) ** 2).sum(axis=0).max())
    return np.ascontiguousarray(data), weights, bound


def _labelled(grid: Array) -> pd.DataFrame:
    lags, stages = grid.shape
    return pd.DataFrame(
        grid, pd.RangeIndex(1, lags + 1, name="lag"), pd.RangeIndex(1, stages + 1, name="stage")
    )
