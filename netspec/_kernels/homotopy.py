"""Compiled Lasso paths on Gram matrices, by homotopy.

The Lasso solution is piecewise linear in the penalty. Following it from kink to kink, with a
Cholesky factor of the active regressors, is exact, and unlike coordinate descent it does not
slow down when the regressors are strongly correlated, as log volatilities are.
"""

import numpy as np

from netspec._checks import Array
from netspec._kernels.jit import compiled

# Reordered sums let the loops vectorise; infinities and NaN keep their meaning.
_kernel = compiled(fastmath={"reassoc", "contract"})

_FREE, _ACTIVE, _DEPENDENT = 0, 1, 2
_SMALLEST_PIVOT = 1e-10
# Cross-validation ends once the error has stood above its least value for PATIENCE penalties
# and exceeds it by RISE / rows of itself, about what RISE useless regressors would cost.
PATIENCE = 6
RISE = 12.0


@_kernel
def _dot(a: Array, b: Array, n: int) -> float:
    total = 0.0
    for i in range(n):
        total += a[i] * b[i]
    return total


@_kernel
def _subtract(target: Array, source: Array, factor: float, n: int) -> None:
    for i in range(n):
        target[i] -= factor * source[i]


@_kernel
def _combine_rows(gram: Array, rows: Array, factors: Array, count: int, out: Array) -> None:
    """Set out = Σ factors[a] · gram[rows[a]], four rows to a pass."""
    out[:] = 0.0
    for a in range(0, count - 3, 4):
        g0, g1, g2, g3 = gram[rows[a]], gram[rows[a + 1]], gram[rows[a + 2]], gram[rows[a + 3]]
        f0, f1, f2, f3 = factors[a], factors[a + 1], factors[a + 2], factors[a + 3]
        for j in range(len(out)):
            out[j] += f0 * g0[j] + f1 * g1[j] + f2 * g2[j] + f3 * g3[j]
    for a in range(count - count % 4, count):
        _subtract(out, gram[rows[a]], -factors[a], len(out))


@_kernel
def _remove(chol: Array, solved: Array, position: int, count: int) -> None:
    """Delete one regressor from the factor and from L⁻¹·signs, by Givens rotations."""
    for a in range(position, count - 1):
        for b in range(a + 2):
            chol[a, b] = chol[a + 1, b]
    for a in range(position, count - 1):
        norm = np.hypot(chol[a, a], chol[a, a + 1])
        cos, sin = chol[a, a] / norm, chol[a, a + 1] / norm
        for b in range(a, count - 1):
            left, right = chol[b, a], chol[b, a + 1]
            chol[b, a], chol[b, a + 1] = cos * left + sin * right, cos * right - sin * left
        left, right = solved[a], solved[a + 1]
        solved[a], solved[a + 1] = cos * left + sin * right, cos * right - sin * left


@_kernel
def _advance(
    gram: Array, chol: Array, state: Array, sets: Array, count: int, penalty: float, goal: float
) -> int:
    """Follow one path from `penalty` down to `goal`; return the active count, or -1 if stuck."""
    gradient, slope, beta = state[0], state[1], state[2]
    solved, direction, reach = state[3], state[4], state[5]
    active, status = sets[0], sets[1]
    size = len(gradient)
    for _ in range(50 * size + 100):
        # How far until a free regressor's gradient meets the penalty, from either side?
        for j in range(size):
            up, down = 1.0 - slope[j], 1.0 + slope[j]
            above = max(penalty - gradient[j], 0.0) / up if up > 1e-9 else np.inf
            below = max(penalty + gradient[j], 0.0) / down if down > 1e-9 else np.inf
            reach[j] = min(above, below) if status[j] == _FREE else np.inf
        step, entering, leaving = penalty - goal, -1, -1
        for j in range(size):
            if reach[j] < step:
                step, entering = reach[j], j
        for a in range(count):
            if direction[a] * gradient[active[a]] < 0 and abs(beta[a] / direction[a]) < step:
                step, entering, leaving = abs(beta[a] / direction[a]), -1, a
        _subtract(beta, direction, -step, count)
        _subtract(gradient, slope, step, size)
        penalty -= step

        if entering >= 0:
            row = chol[count]
            for a in range(count):
                row[a] = (gram[entering, active[a]] - _dot(chol[a], row, a)) / chol[a, a]
            pivot = gram[entering, entering] - _dot(row, row, count)
            if pivot < _SMALLEST_PIVOT:
                status[entering] = _DEPENDENT
                continue
            row[count] = np.sqrt(pivot)
            solved[count] = (np.sign(gradient[entering]) - _dot(row, solved, count)) / row[count]
            active[count], status[entering], beta[count] = entering, _ACTIVE, 0.0
            count += 1
        elif leaving >= 0:
            _remove(chol, solved, leaving, count)
            for j in range(size):
                if status[j] == _DEPENDENT or j == active[leaving]:
                    status[j] = _FREE
            count -= 1
            for a in range(leaving, count):
                active[a], beta[a] = active[a + 1], beta[a + 1]
        else:
            return count

        for a in range(count):
            direction[a] = solved[a]
        for a in range(count - 1, -1, -1):
            direction[a] /= chol[a, a]
            _subtract(direction, chol[a], direction[a], a)
        _combine_rows(gram, active, direction, count, slope)
    return -1


@_kernel
def _held_out_error(held: Array, target: int, active: Array, beta: Array, count: int) -> float:
    """Return the sum of squared errors from the cross-products of the held-out rows."""
    total = held[target, target]
    for a in range(count):
        row = held[active[a]]
        inner = 0.5 * row[active[a]] * beta[a] - row[target]
        for b in range(a):
            inner += row[np.uint64(active[b])] * beta[b]
        total += 2 * beta[a] * inner
    return total


@_kernel
def cross_validate(
    train: Array, held: Array, size: int, target: int, penalties: Array, margin: float, out: Array
) -> int:
    """Choose a penalty for one equation; return its index, or -1 if a path got stuck.

    `train[f]` is the correlation-scaled Gram matrix without fold f, and the last one that of
    all rows. `held[f]` holds fold f's cross-products on the same scale. The first `size`
    columns are regressors and `target` is the response. Coefficients are written to `out`.
    """
    folds = len(held)
    chol = np.empty((folds + 1, size + 1, size + 1))
    state = np.zeros((folds + 1, 6, size))
    sets = np.zeros((folds + 1, 2, size), dtype=np.int64)
    counts = np.zeros(folds + 1, dtype=np.int64)
    reached = np.zeros(folds + 1)
    for f in range(folds + 1):
        for j in range(size):
            state[f, 0, j] = train[f, target, j]
            reached[f] = max(reached[f], abs(train[f, target, j]))

    errors = np.zeros(len(penalties))
    best = 0
    for first in range(0, len(penalties), 3):  # a few penalties a visit keep a fold in cache
        last = min(first + 3, len(penalties))
        for f in range(folds):
            for k in range(first, last):
                if penalties[k] < reached[f]:
                    counts[f] = _advance(
                        train[f], chol[f], state[f], sets[f], counts[f], reached[f], penalties[k]
                    )
                    reached[f] = penalties[k]
                if counts[f] < 0:
                    return -1
                errors[k] += _held_out_error(held[f], target, sets[f, 0], state[f, 2], counts[f])
        for k in range(first, last):
            if errors[k] < errors[best]:
                best = k
        if last - 1 - best >= PATIENCE and errors[last - 1] > errors[best] * (1 + margin):
            break

    if best > 0:
        count = _advance(
            train[folds], chol[folds], state[folds], sets[folds], 0, reached[folds], penalties[best]
        )
        if count < 0:
            return -1
        for a in range(count):
            out[sets[folds, 0, a]] = state[folds, 2, a]
    return best
