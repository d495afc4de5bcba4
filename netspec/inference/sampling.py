"""The one sampler behind confidence bands, checks of fit and resampled networks."""

import math
from collections.abc import Iterator

import numpy as np

from netspec._checks import Array, whole_number
from netspec.errors import NetspecError
from netspec.models._recursion import recurse
from netspec.models.fit import Fit, residual_covariance
from netspec.models.gaps import filled
from netspec.models.model import Model
from netspec.series.removed import Removed

_BATCH_ENTRIES = 2**22


def circular_blocks(
    rows: int, block: int, count: int, length: int, rng: np.random.Generator
) -> Array:
    """Return `count` × `length` row numbers, in runs of `block` (Politis and Romano, 1992)."""
    starts = rng.integers(rows, size=(count, math.ceil(length / block), 1))
    return (starts + np.arange(block)).reshape(count, -1)[:, :length] % rows


def as_block(block: int | None, rows: int, default: int) -> int:
    """Return the length of block that was asked for, or the default."""
    if block is not None and whole_number(block, "block") > rows / 2:
        raise NetspecError(f"block can be at most half of the {rows} regression rows, not {block}.")
    return block or default


def block_length(shocks: Array) -> int:
    """Return 2√n rows if large shocks come in clusters, and 1 if they do not.

    The test sums the first ten autocorrelations of each row's squared size, at the 5% level.
    """
    rows, sizes = len(shocks), ((shocks / shocks.std(axis=0)) ** 2).sum(axis=1)
    sizes -= sizes.mean()
    clustering = sum(sizes[k:] @ sizes[:-k] for k in range(1, 11)) / (sizes @ sizes)
    return round(2 * rows**0.5) if clustering > 1.645 * np.sqrt(10 / rows) else 1


class Sampler:
    """Makes panels that a fitted model could have given in place of its data.

    They start as the data do, and follow `model`: the fit's lag matrices, on whole vectors of its
    own shocks. With gaps, those shocks come from one draw of what is missing.
    """

    def __init__(self, fit: Fit, rng: np.random.Generator) -> None:
        self.fit, self.gaps = fit, fit.data.isna().to_numpy()
        values = filled(fit, fit.data.to_numpy(), rng)
        self.start = values[: fit.lags, None]
        self.shocks = fit.blocks.shocks(values)
        self.shocks -= self.shocks.mean(axis=0)
        covariance = residual_covariance(self.shocks)
        self.model = Model(fit.blocks, covariance, fit.nodes, fit.intercept)

        # Each series is regressed on what was removed from the data, over the rows that it has.
        self.basis = Removed.of(fit.data).regressors(len(values))
        grams = [self.basis[seen].T @ self.basis[seen] for seen in ~self.gaps.T]
        self.inverses = np.linalg.pinv(grams, 1e-10)

    def paths(self, count: int, rng: np.random.Generator, block: int | None) -> Iterator[Array]:
        """Yield whole paths of the model, as (time, node).

        The shocks are drawn in runs of `block` rows (a block bootstrap). With None, each keeps its
        date and gets a random sign (a wild bootstrap), so calm and rough times stay in place.
        """
        model, rows, entries = self.model, len(self.gaps), self.gaps.size
        # A step costs nearly the same for one panel as for a few, so large data get more room.
        batch = max(1, _BATCH_ENTRIES // entries, min(6, 2 * _BATCH_ENTRIES // entries))
        for done in range(0, count, batch):
            copies = min(batch, count - done)
            if block is None:
                signs = rng.choice([-1.0, 1.0], (rows, copies, 1))
                paths = signs * np.pad(self.shocks, ((model.lags, 0), (0, 0)))[:, None]
            else:
                picks = circular_blocks(len(self.shocks), block, copies, rows, rng)
                paths = self.shocks[picks.T]
            if model.intercept.any():
                paths += model.intercept
            paths[: model.lags] = self.start
            yield from (path.copy() for path in recurse(model.blocks, paths).transpose(1, 0, 2))

    def like_data(self, path: Array) -> Array:
        """Give a path the data's gaps, and take out of it what was taken out of them, in place."""
        path[self.gaps] = 0
        coefficients = np.einsum("ikl,li->ki", self.inverses, self.basis.T @ path)
        path -= self.basis @ coefficients
        path[self.gaps] = np.nan
        return path

    def panels(self, count: int, rng: np.random.Generator, block: int | None) -> Iterator[Array]:
        """Yield `paths` that are `like_data`."""
        return map(self.like_data, self.paths(count, rng, block))
