"""Run lag matrices forward, and find whether that dies out.

Consecutive lags that share one matrix form a block, which costs one product however long it is.
"""

from typing import NamedTuple

import numpy as np

from netspec._checks import Array
from netspec.errors import NetspecError

_SMALL_COMPANION, _LARGEST_COMPANION = 300, 4000


class Blocks(NamedTuple):
    """`matrices[k]` applies at each lag after `edges[k]` up to `edges[k + 1]`."""

    edges: Array
    matrices: Array

    @classmethod
    def of(cls, coefs: Array) -> "Blocks":
        """Find the blocks of some lag matrices."""
        starts = [k for k in range(len(coefs)) if not k or (coefs[k] != coefs[k - 1]).any()]
        return cls(np.array([*starts, len(coefs)]), coefs[starts])

    def gains(self, frequencies: Array) -> Array:
        """Return Σ e^(−2πiωk) over the lags k of each block, as (frequency, block)."""
        turns = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(1, self.edges[-1] + 1)))
        return np.add.reduceat(turns, self.edges[:-1], axis=1)

    def advance(self, path: Array) -> Array:
        """Do `recurse`, from the running sum of each block's rows."""
        lags, count = self.edges[-1], len(self.matrices)
        stacked = np.vstack(list(self.matrices.transpose(0, 2, 1))).astype(path.dtype)
        # sums is (…, block, node), so that one product serves all blocks.
        sums = np.moveaxis(np.add.reduceat(path[lags - 1 :: -1], self.edges[:-1]), 0, -2).copy()
        wide, by_block = sums.reshape(*path.shape[1:-1], -1), np.moveaxis(sums, -2, 0)
        for t in range(lags, len(path)):
            path[t] += wide @ stacked
            crossing = path[t - self.edges]
            by_block += crossing[:count] - crossing[1:]
        return path


def recurse(coefs: Array, path: Array) -> Array:
    """Add Σ_k Φ_k x_(t−k) in place to each row of `path` after the first `lags` rows.

    `path` is (time, node), or (time, copy, node) to run many copies at once.
    """
    blocks = Blocks.of(coefs)
    if 2 * len(blocks.matrices) < len(coefs):
        return blocks.advance(path)
    for t in range(len(coefs), len(path)):
        for lag, matrix in enumerate(coefs, 1):
            path[t] += path[t - lag] @ matrix.T
    return path


def companion_radius(coefs: Array, tolerance: float = 1e-11) -> float:
    """Return the largest eigenvalue modulus of the companion matrix C.

    A large C is never built. Arnoldi's method runs on its power C^lags, in which the eigenvalues
    that crowd just inside the largest lie far below it, and `tolerance` is relative to that power.
    """
    lags, size, _ = coefs.shape
    if lags * size > _SMALL_COMPANION:
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

        blocks = Blocks.of(coefs)

        def power(state: Array) -> Array:
            path = np.concatenate([state.reshape(lags, size), np.zeros((lags, size))])
            return blocks.advance(path)[lags:].ravel()

        operator = LinearOperator((lags * size,) * 2, power, dtype=float)
        start = np.random.default_rng(0).standard_normal(lags * size)
        try:
            found = eigs(operator, 2, v0=start, ncv=24, tol=tolerance, maxiter=200)[0]
            if np.abs(found).max() > 1e-6:  # below that, rounding errors have larger eigenvalues
                return float(np.abs(found).max() ** (1 / lags))
        except ArpackError:
            pass
    lags = int(np.flatnonzero(coefs.any(axis=(1, 2))).max(initial=0)) + 1
    if lags * size > _LARGEST_COMPANION:
        raise NetspecError(
            f"The spectral radius of {lags} lags of {size} series does not settle. Use fewer lags."
        )
    companion = np.eye(lags * size, k=-size)
    companion[:size] = np.hstack(list(coefs[:lags]))
    return float(np.abs(np.linalg.eigvals(companion)).max())
