"""BIC for many GNAR orders at once, from one set of cross-products."""

from collections.abc import Sequence

import numpy as np

from netspec._checks import Array
from netspec._kernels.jit import cached, compiled
from netspec.errors import NetspecError
from netspec.models._regression import Regression
from netspec.models.fit import log_determinant

_LARGEST_CROSS_PRODUCT = 1600
_FAST_MATH = {"reassoc", "contract"}


@compiled(fastmath=_FAST_MATH)
def _cholesky(matrix: Array, size: int) -> float:
    """Overwrite a lower triangle with its Cholesky factor; return log det, or −∞ if singular."""
    total = 0.0
    for i in range(size):
        for j in range(i + 1):
            value = matrix[i, j]
            for k in range(j):
                value -= matrix[i, k] * matrix[j, k]
            if j < i:
                matrix[i, j] = value / matrix[j, j]
            elif value > 1e-12 * matrix[i, i]:
                matrix[i, i] = np.sqrt(value)
                total += np.log(value)
            else:
                return -np.inf
    return total


@cached(fastmath=_FAST_MATH)
def _residual_mixes(gram: Array, chosen: Array) -> Array:
    """Regress block 0 on each row's `chosen` blocks; return what combines them into residuals."""
    mixes, work = np.zeros(chosen.shape), np.empty(gram.shape)
    for order in range(len(chosen)):
        used = np.flatnonzero(chosen[order])
        count, solution = len(used), gram[0][used]
        for i in range(count):
            for j in range(i + 1):
                work[i, j] = gram[used[i], used[j]]
        if _cholesky(work, count) == -np.inf:
            return mixes + np.nan
        for i in range(count):  # forward substitution
            for k in range(i):
                solution[i] -= work[i, k] * solution[k]
            solution[i] /= work[i, i]
        for i in range(count - 1, -1, -1):  # back substitution
            solution[i] /= work[i, i]
            for k in range(i):
                solution[k] -= work[i, k] * solution[i]
            mixes[order, used[i]] = -solution[i]
        mixes[order, 0] = 1.0
    return mixes


@cached(fastmath=_FAST_MATH)
def _log_determinants(cross: Array, mixes: Array, size: int) -> Array:
    """Return log det RᵀR for each mix, from the cross-products of all blocks side by side."""
    blocks, entries = mixes.shape[1], size * (size + 1) // 2
    pieces = np.empty((blocks, blocks, entries))  # lower triangles of C_ab + C_ba, for b ≤ a
    for a in range(blocks):
        for b in range(a + 1):
            for i in range(size):
                for j in range(i + 1):
                    both = cross[a * size + i, b * size + j] + cross[a * size + j, b * size + i]
                    pieces[a, b, i * (i + 1) // 2 + j] = both if b < a else both / 2
    log_dets, total, work = np.empty(len(mixes)), np.empty(entries), np.empty((size, size))
    for order in range(len(mixes)):
        total[:] = 0.0
        used = np.flatnonzero(mixes[order])
        for at, first in enumerate(used):
            for second in used[: at + 1]:
                weight = mixes[order, first] * mixes[order, second]
                for entry in range(entries):
                    total[entry] += weight * pieces[first, second, entry]
        for i in range(size):
            for j in range(i + 1):
                work[i, j] = total[i * (i + 1) // 2 + j]
        log_dets[order] = _cholesky(work, size)
    return log_dets


class OrderSearch:
    """Candidate orders, ready to be scored on any panel by the regression of the largest."""

    def __init__(self, orders: Sequence[Sequence[int]]) -> None:
        lags = max(map(len, orders))
        self._depths = np.array([[*order, *[-1] * (lags - len(order))] for order in orders])
        self.largest = tuple(self._depths.max(axis=0).tolist())

    def chosen(self, regression: Regression) -> Array:
        """Return order × parameter: whether an order has it. A common term goes with its window."""
        terms, needed = regression.terms, []
        windows, deepest = sorted({term.lag for term in terms}), max(self.largest)
        for term, slot in zip(terms, regression.slots, strict=True):
            count = len(np.unique(slot[slot >= 0])) if term.local else 1
            least_depth = term.stage if term.stage <= deepest else 0  # else it is a common term
            needed += [(windows.index(term.lag), least_depth)] * count
        window, stage = np.transpose(needed)
        return np.ascontiguousarray(self._depths[:, window] >= stage)

    def bic(self, regression: Regression) -> Array:
        """Return the BIC of each order, on the rows that the longest one can use."""
        rows, size = regression.response.shape
        # Block 0 is the response, and then comes one for each parameter.
        blocks, chosen = regression.stack, self.chosen(regression)
        if any(term.local for term in regression.terms):
            parts = [
                block * (slot == number)
                for slot, block in zip(regression.slots, regression.design, strict=True)
                for number in np.unique(slot[slot >= 0])
            ]
            blocks = np.array([regression.response, *parts])
        flat = blocks.reshape(len(blocks), -1)
        mixes = _residual_mixes(flat @ flat.T, np.pad(chosen, ((0, 0), (1, 0))))
        if np.isnan(mixes).any():
            raise NetspecError(
                "Some orders cannot be told apart on these data. Compare fewer lags or stages."
            )
        if len(mixes) > len(blocks) and len(blocks) * size <= _LARGEST_CROSS_PRODUCT:
            wide = blocks.transpose(1, 0, 2).reshape(rows, -1)
            fits = _log_determinants(wide.T @ wide, mixes, size)
        else:
            residuals = ((mix @ flat).reshape(rows, size) for mix in mixes)
            fits = np.array([log_determinant(r.T @ r) for r in residuals])
        if np.isinf(fits).any():
            raise NetspecError(
                "BIC does not exist: the residual covariance is singular, so some series is a "
                "combination of others. Remove it."
            )
        return fits - size * np.log(rows) + chosen.sum(axis=1) * np.log(rows) / rows
