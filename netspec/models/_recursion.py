"""Run lag matrices forward, and find whether that dies out.

Consecutive lags that share one matrix form a block, which costs one product however long it is.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from netspec._checks import Array

_SMALL_COMPANION, _LARGEST_COMPANION = 300, 2000


class Blocks(NamedTuple):
    """`matrices[k]` applies at each lag after `edges[k]` up to `edges[k + 1]`."""

    edges: Array
    matrices: Array

    @classmethod
    def of(cls, coefs: Array) -> "Blocks":
        """Find the blocks of some lag matrices."""
        starts = [k for k in range(len(coefs)) if not k or (coefs[k] != coefs[k - 1]).any()]
        return cls(np.array([*starts, len(coefs)]), coefs[starts])

    def expanded(self, most: int | None = None) -> Array:
        """Return a matrix for each lag, or for the first `most`."""
        if len(self.matrices) == self.edges[-1]:
            return self.matrices[:most]
        return self.matrices[np.arange(len(self.matrices)).repeat(np.diff(self.edges))[:most]]

    def gains(self, frequencies: Array) -> Array:
        """Return Σ e^(−2πiωk) over the lags k of each block, as (frequency, block)."""
        phasors = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(1, self.edges[-1] + 1)))
        return np.add.reduceat(phasors, self.edges[:-1], axis=1)

    def shocks(self, values: Array) -> Array:
        """Return x_t − Σ_k Φ_k x_(t−k) for each row after the first `lags`; it undoes `recurse`."""
        lags, rows = self.edges[-1], len(values)
        sums, shocks = np.pad(values.cumsum(axis=0), ((1, 0), (0, 0))), values[lags:].copy()
        for near, far, matrix in zip(self.edges[:-1], self.edges[1:], self.matrices, strict=True):
            shocks -= (sums[lags - near : rows - near] - sums[lags - far : rows - far]) @ matrix.T
        return shocks

    def advance(self, path: Array) -> Array:
        """Do `recurse`, from the running sum of each block's rows."""
        lags, count = self.edges[-1], len(self.matrices)
        stacked = self.matrices.transpose(0, 2, 1).reshape(-1, path.shape[-1])  # a C-ordered copy
        # sums is (…, block, node), so that one product serves all blocks.
        latest_first = path[lags - 1 :: -1]
        sums = np.moveaxis(np.add.reduceat(latest_first, self.edges[:-1]), 0, -2).copy()
        # These are two views of sums, so that to update one updates the other.
        wide, by_block = sums.reshape(*path.shape[1:-1], -1), np.moveaxis(sums, -2, 0)
        for t in range(lags, len(path)):
            path[t] += wide @ stacked
            crossing = path[t - self.edges]  # each row leaves one block and enters the next
            by_block += crossing[:count] - crossing[1:]
        return path

    def leap(self, state: Array) -> Array:
        """Return C^lags times a state, for the companion matrix C."""
        lags = self.edges[-1]
        path = np.concatenate([state, np.zeros(len(state))]).reshape(2 * lags, -1)
        return self.advance(path)[lags:].ravel()

    def growth(self, leaps: int) -> Iterator[float]:
        """Yield the factor by which a random state grows in each leap, as in the power method."""
        state = np.random.default_rng(0).standard_normal(self.edges[-1] * self.matrices.shape[1])
        for _ in range(leaps):
            state = self.leap(state / (np.linalg.norm(state) or 1))
            yield float(np.linalg.norm(state))


def recurse(lagged: Array | Blocks, path: Array) -> Array:
    """Add Σ_k Φ_k x_(t−k) in place to each row of `path` after the first `lags` rows.

    `path` is (time, node), or (time, copy, node) to run many copies at once.
    """
    blocks = lagged if isinstance(lagged, Blocks) else Blocks.of(lagged)
    if 2 * len(blocks.matrices) < blocks.edges[-1]:
        return blocks.advance(path)
    coefs = blocks.expanded()
    for t in range(len(coefs), len(path)):
        for lag, matrix in enumerate(coefs, 1):
            path[t] += path[t - lag] @ matrix.T
    return path


def plainly_stable(blocks: Blocks) -> bool:
    """Whether stability can be shown without eigenvalues. False decides nothing."""
    if (np.diff(blocks.edges) @ np.abs(blocks.matrices).sum(axis=2)).max() < 1 - 1e-9:
        return True  # absolute row sums below 1
    remaining = 1.0
    for leap, factor in enumerate(blocks.growth(40)):
        remaining *= factor
        # A random state holds far more than this of any mode, and an unstable one would keep it.
        if remaining < 1e-13 or (leap > 1 and not factor < 0.45):
            break
    return remaining < 1e-13


def companion_radius(blocks: Blocks, tolerance: float = 1e-11) -> float:
    """Return the largest eigenvalue modulus of the companion matrix C.

    A large C is never built. Arnoldi's method runs on its power C^lags, in which the eigenvalues
    that crowd just inside the largest lie far below it, and `tolerance` is relative to that power.
    If thousands are too alike to be told apart, the growth of a long path gives about four digits.
    """
    count = int(np.flatnonzero(blocks.matrices.any(axis=(1, 2))).max(initial=0)) + 1
    blocks = Blocks(blocks.edges[: count + 1], blocks.matrices[:count])
    lags, size = int(blocks.edges[-1]), blocks.matrices.shape[1]
    if lags * size > _SMALL_COMPANION:
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

        operator = LinearOperator((lags * size,) * 2, blocks.leap, dtype=float)
        start = np.random.default_rng(0).standard_normal(lags * size)
        restarts = 12 if lags * size**2 > 2e6 and lags > 10 else 100
        with suppress(ArpackError):
            eigenvalues = eigs(operator, 2, v0=start, ncv=24, tol=tolerance, maxiter=restarts)[0]
            largest = np.abs(eigenvalues).max()
            if largest > 1e-6:  # below that, rounding errors have larger eigenvalues
                return float(largest ** (1 / lags))
        if lags * size > _LARGEST_COMPANION:
            factors = np.fromiter(blocks.growth(max(150, 6000 // lags)), float)
            late = factors[len(factors) // 2 :]
            return float(np.exp(np.log(late).mean() / lags)) if late.all() else 0.0
    companion = np.eye(lags * size, k=-size)
    companion[:size] = np.hstack(list(blocks.expanded()))
    return float(np.abs(np.linalg.eigvals(companion)).max())
