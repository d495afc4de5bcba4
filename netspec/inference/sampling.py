"""The one sampler behind error bands, checks of fit and resampled networks."""

from collections.abc import Iterator

import numpy as np

from netspec._checks import Array
from netspec.models._recursion import recurse
from netspec.models.fit import Fit
from netspec.models.gaps import filled

_BATCH_ENTRIES = 2**22


def circular_blocks(
    rows: int, block: int, count: int, length: int, rng: np.random.Generator
) -> Array:
    """Return `count` × `length` row numbers, in runs of `block` (Politis and Romano, 1992)."""
    starts = rng.integers(rows, size=(count, -(-length // block), 1))
    return (starts + np.arange(block)).reshape(count, -1)[:, :length] % rows


class Sampler:
    """Makes panels that a fitted model could have given in place of its data.

    They start as the data do, and follow the model on whole vectors of its own shocks. Where the
    data have gaps, the shocks are those of one draw of the missing values.
    """

    def __init__(self, fit: Fit, rng: np.random.Generator) -> None:
        self.fit, self.gaps = fit, fit.data.isna().to_numpy()
        values = filled(fit, rng)
        self.start = values[: fit.lags, None]
        self.shocks = fit.blocks.shocks(values)
        self.shocks -= self.shocks.mean(axis=0)
        if self.gaps.any():  # chance in that one draw must not change the model's covariance
            left, _, right = np.linalg.svd(self.shocks / self.shocks.std(axis=0), False)
            self.shocks = np.sqrt(len(left)) * left @ right @ fit.covariance_root.T

        # A constant and the harmonics, as far as they were regressed out of the data.
        self.removed = list(fit.data.attrs.get("removed", ()))
        centred = (fit.data.mean().abs() < 1e-8 * fit.data.std()).all()
        angles = 2 * np.pi * np.outer(np.arange(len(values)), self.removed)
        constant = np.ones((len(values), int(centred or len(self.removed) > 0)))
        self.basis = np.hstack([constant, np.sin(angles), np.cos(angles)])
        grams = [self.basis[seen].T @ self.basis[seen] for seen in ~self.gaps.T]
        self.inverses = np.linalg.pinv(grams, 1e-10)

    def paths(self, count: int, rng: np.random.Generator, block: int | None) -> Iterator[Array]:
        """Yield whole paths of the model, as (time, node).

        The shocks are drawn in runs of `block` rows. With None, each keeps its date and gets a
        random sign, so that calm and rough times stay where they were.
        """
        fit, rows, entries = self.fit, len(self.gaps), self.gaps.size
        # A step costs nearly the same for one panel as for a few, so large data get more room.
        batch = max(1, _BATCH_ENTRIES // entries, min(6, 2 * _BATCH_ENTRIES // entries))
        for done in range(0, count, batch):
            copies = min(batch, count - done)
            if block is None:
                signs = rng.choice([-1.0, 1.0], (rows, copies, 1))
                paths = signs * np.pad(self.shocks, ((fit.lags, 0), (0, 0)))[:, None]
            else:
                paths = self.shocks[circular_blocks(len(self.shocks), block, copies, rows, rng).T]
            if fit.intercept.any():
                paths += fit.intercept
            paths[: fit.lags] = self.start
            yield from (path.copy() for path in recurse(fit.blocks, paths).transpose(1, 0, 2))

    def like_data(self, path: Array) -> Array:
        """Give a path the data's gaps, and take out of it what was taken out of them, in place."""
        path[self.gaps] = 0
        path -= self.basis @ np.einsum("ikl,li->ki", self.inverses, self.basis.T @ path)
        path[self.gaps] = np.nan
        return path

    def panels(self, count: int, rng: np.random.Generator, block: int | None) -> Iterator[Array]:
        """Yield `paths` that are `like_data`."""
        return map(self.like_data, self.paths(count, rng, block))
