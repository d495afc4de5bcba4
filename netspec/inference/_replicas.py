"""Panels that the fitted model could have given in place of the data."""

from collections.abc import Iterator

import numpy as np

from netspec._checks import Array
from netspec.models._recursion import recurse
from netspec.models.fit import Fit

_BATCH_ENTRIES = 2**22


def replicas(fit: Fit, count: int, rng: np.random.Generator, wild: bool = False) -> Iterator[Array]:
    """Yield batches of panels, as (panel, time, node), that start as the data do.

    They follow the model on resampled residual vectors, and are centred if the data are. With
    `wild`, each vector keeps its date and gets a random sign, so that calm and rough times stay
    where they were. Gaps leave few whole vectors: then the shocks are normal, with the same gaps.
    """
    data, residuals = fit.data.to_numpy(), fit.residuals.to_numpy()
    gaps = np.isnan(data)
    start = (fit._completed() if gaps.any() else data)[: fit.lags, None]
    pool = residuals - residuals.mean(axis=0)
    centred = np.all(np.abs(np.nanmean(data, axis=0)) < 1e-8 * np.nanstd(data, axis=0))
    # A step costs nearly the same for one panel as for a few, so large data get more room.
    batch = max(1, _BATCH_ENTRIES // data.size, min(6, 2 * _BATCH_ENTRIES // data.size))
    for done in range(0, count, batch):
        copies = min(batch, count - done)
        if gaps.any():
            paths = rng.standard_normal((len(data), copies, data.shape[1])) @ fit._root.T
        elif wild:
            signs = rng.choice([-1.0, 1.0], (len(data), copies, 1))
            paths = signs * np.pad(pool, ((fit.lags, 0), (0, 0)))[:, None]
        else:
            paths = pool[rng.integers(len(pool), size=(copies, len(data))).T]
        if fit.intercept.any():
            paths += fit.intercept
        paths[: fit.lags] = start
        panels = np.ascontiguousarray(recurse(fit._blocks, paths).transpose(1, 0, 2))
        del paths
        if gaps.any():
            panels[:, gaps] = np.nan
        if centred:
            panels -= (np.nanmean if gaps.any() else np.mean)(panels, axis=1, keepdims=True)
        yield panels
