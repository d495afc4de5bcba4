"""Compiled Lasso paths on Gram matrices, by homotopy.

The Lasso solution is piecewise linear in the penalty. Following it from kink to kink is exact,
and unlike coordinate descent it does not slow down when the regressors are strongly correlated,
as log volatilities are.

A path keeps an orthonormal `basis` of its active regressors. Each row holds, in an active
column, that regressor's weight in the basis vector, and in a free column its product with the
vector. So a kink takes sums of whole rows, which vectorise, and no triangular solve. In the same
way `value` is an active regressor's coefficient or a free one's gradient at the last kink, and
`rate` is how fast the first rises, or the second falls, as the penalty falls.
"""

import numpy as np

from netspec._checks import Array
from netspec._kernels.jit import cached, compiled

# Reordered sums let the loops vectorise; infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract"}
_kernel = compiled(fastmath=_FAST_MATH)

# The rows of a path's `state`, and of its `sets`. The sign of a free regressor is zero.
_VALUE, _RATE, _SIGNS, _SOLVED, _SCRATCH, _BETA = range(6)
_ACTIVE, _BARRED, _EVERY = range(3)
_PADDING = 8  # rows are a multiple of this long, which spares the loops a scalar tail
_SMALLEST_PIVOT = 1e-10
# Cross-validation ends once the error has stood above its least value for PATIENCE penalties
# and exceeds it by RISE / rows of itself, about what RISE useless regressors would cost.
PATIENCE = 6
RISE = 12.0


@_kernel
def _dot(a: Array, b: Array, n: int) -> float:
    """Return the inner product of the first n entries."""
    total = 0.0
    for i in range(n):
        total += a[i] * b[i]
    return total


@_kernel
def _subtract(target: Array, source: Array, factor: float, n: int) -> None:
    """Subtract factor · source from the first n entries of target."""
    for i in range(n):
        target[i] -= factor * source[i]


@_kernel
def _combine_rows(matrix: Array, rows: Array, factors: Array, count: int, out: Array) -> None:
    """Set out = Σ factors[a] · matrix[rows[a]], four rows to a pass."""
    for j in range(len(out)):
        out[j] = 0.0
    for a in range(0, count - 3, 4):
        r0, r1, r2, r3 = rows[a], rows[a + 1], rows[a + 2], rows[a + 3]
        f0, f1, f2, f3 = factors[a], factors[a + 1], factors[a + 2], factors[a + 3]
        for j in range(len(out)):
            out[j] += (
                f0 * matrix[r0, j] + f1 * matrix[r1, j] + f2 * matrix[r2, j] + f3 * matrix[r3, j]
            )
    for a in range(count - count % 4, count):
        _subtract(out, matrix[rows[a]], -factors[a], len(out))


@_kernel
def _enter(products: Array, basis: Array, state: Array, sets: Array, count: int, new: int) -> int:
    """Make a regressor active by a Gram–Schmidt step, unless the active ones span it.

    Return the number of active regressors.
    """
    rate, signs, column, row = state[_RATE], state[_SIGNS], state[_SCRATCH], basis[count]
    for a in range(count):
        column[a] = basis[a, new]
    pivot = products[new] - _dot(column, column, count)
    if pivot < _SMALLEST_PIVOT:
        sets[_BARRED, new] = True
        return count
    scale = 1 / np.sqrt(pivot)
    _combine_rows(basis, sets[_EVERY], column, count, row)
    for j in range(len(products)):
        row[j] = ((1 - abs(signs[j])) * products[j] - row[j]) * scale
    for a in range(count):
        basis[a, new] = 0.0
    row[new], signs[new], sets[_ACTIVE, count] = scale, np.sign(state[_VALUE, new]), new
    state[_SOLVED, count] = (signs[new] - rate[new]) * scale
    state[_VALUE, new] = rate[new] = 0.0
    _subtract(rate, row, -state[_SOLVED, count], len(rate))
    return count + 1


@_kernel
def _leave(products: Array, basis: Array, state: Array, sets: Array, count: int, old: int) -> int:
    """Free a regressor, and return the number of active ones.

    A Householder reflection leaves it in only the last row of the basis, and that row is dropped.
    """
    rate, signs, solved = state[_RATE], state[_SIGNS], state[_SOLVED]
    mirror, image, last = state[_SCRATCH], basis[count], count - 1  # mirror is Householder's vector
    for a in range(count):
        mirror[a] = basis[a, old]
        if sets[_ACTIVE, a] == old:
            sets[_ACTIVE, a] = sets[_ACTIVE, last]
    mirror[last] += np.copysign(np.sqrt(_dot(mirror, mirror, count)), mirror[last])
    twice = 2 / _dot(mirror, mirror, count)
    _subtract(solved, mirror, twice * _dot(mirror, solved, count), count)
    _combine_rows(basis, sets[_EVERY], mirror, count, image)
    signs[old] = 0.0
    for j in range(len(products)):
        rate[j], sets[_BARRED, j] = abs(signs[j]) * products[j], False
    for a in range(last):
        _subtract(basis[a], image, twice * mirror[a], len(image))
        basis[a, old] = _dot(basis[a], rate, len(rate))
    _combine_rows(basis, sets[_EVERY], solved, last, rate)
    return last


@_kernel
def _next_kink(state: Array, barred: Array, penalty: float) -> tuple[float, int]:
    """Return how far the penalty falls until it meets a gradient or zeroes a coefficient."""
    value, rate, signs, reach = state[_VALUE], state[_RATE], state[_SIGNS], state[_SCRATCH]
    for j in range(len(value)):
        up, down = 1.0 - rate[j], 1.0 + rate[j]
        above = max(penalty - value[j], 0.0) / up if up > 1e-9 else np.inf
        below = max(penalty + value[j], 0.0) / down if down > 1e-9 else np.inf
        zero = abs(value[j] / rate[j]) if rate[j] * signs[j] < 0 else np.inf
        free = np.inf if barred[j] else min(above, below)
        reach[j] = zero if signs[j] else free
    # Positive floats sort as their bits do, and only a minimum of integers vectorises.
    bits = reach.view(np.int64)
    least, first = bits[0], len(bits)
    for j in range(len(bits)):
        least = min(least, bits[j])
    for j in range(len(bits)):
        first = min(first, j if bits[j] == least else len(bits))
    return reach[first], first


@_kernel
def _advance(
    gram: Array, size: int, basis: Array, state: Array, sets: Array, place: Array, goal: float
) -> int:
    """Follow a path down to the penalty `goal`; return the active count, or -1 if it is stuck.

    `place` holds the count, the last kink's penalty, and the next one's distance and regressor.
    The coefficients at `goal` are left in the state, in the order of the active set.
    """
    value, rate, signs, active = state[_VALUE], state[_RATE], state[_SIGNS], sets[_ACTIVE]
    count, penalty, step, at = int(place[0]), place[1], place[2], int(place[3])
    for _ in range(50 * size + 100):
        if step >= penalty - goal:
            for a in range(count):
                state[_BETA, a] = value[active[a]] + (penalty - goal) * rate[active[a]]
            place[0], place[1], place[2], place[3] = count, penalty, step, at
            return count
        for j in range(len(value)):
            value[j] += (2 * abs(signs[j]) - 1) * step * rate[j]
        penalty -= step
        if signs[at]:
            value[at] = signs[at] * penalty
            count = _leave(gram[at, :size], basis, state, sets, count, at)
        else:
            count = _enter(gram[at, :size], basis, state, sets, count, at)
        step, at = _next_kink(state, sets[_BARRED], penalty)
    return -1


@_kernel
def _held_out_error(held: Array, target: int, active: Array, state: Array, count: int) -> float:
    """Return the sum of squared errors from the cross-products of the held-out rows."""
    total, beta, fitted = held[target, target], state[_BETA], state[_SCRATCH]
    if len(fitted) <= min(len(held), 8 * count):  # whole rows are quicker, unless few are active
        _combine_rows(held, active, beta, count, fitted)
        for a in range(count):
            total += beta[a] * (fitted[active[a]] - 2 * held[target, active[a]])
        return total
    for a in range(count):
        row = held[active[a]]
        inner = 0.5 * row[active[a]] * beta[a] - row[target]
        for b in range(a):
            inner += row[active[b]] * beta[b]
        total += 2 * beta[a] * inner
    return total


@cached(fastmath=_FAST_MATH)
def cross_validate(
    train: Array, held: Array, size: int, target: int, penalties: Array, margin: float, out: Array
) -> int:
    """Choose a penalty for one equation; return its index, or -1 if a path got stuck.

    `train[f]` is the correlation-scaled Gram matrix without fold f, and the last one that of
    all rows. `held[f]` holds fold f's cross-products on the same scale. The first `size`
    columns are regressors and `target` is the response. Coefficients are written to `out`.
    """
    folds, width = len(held), (size + _PADDING - 1) // _PADDING * _PADDING
    basis = np.empty((folds + 1, size + 1, width))
    state, places = np.zeros((folds + 1, 6, width)), np.zeros((folds + 1, 4))
    sets = np.zeros((folds + 1, 3, width), dtype=np.uint32)
    for f in range(folds + 1):
        for j in range(width):
            sets[f, _BARRED, j], sets[f, _EVERY, j] = j >= size, j
        for j in range(size):
            state[f, _VALUE, j] = train[f, target, j]
            if abs(train[f, target, j]) > places[f, 1]:
                places[f, 1], places[f, 3] = abs(train[f, target, j]), j

    errors = np.zeros(len(penalties))
    best = 0
    for first in range(0, len(penalties), 3):  # a few penalties a visit keep a fold in cache
        last = min(first + 3, len(penalties))
        for f in range(folds):
            for k in range(first, last):
                count = _advance(
                    train[f], size, basis[f], state[f], sets[f], places[f], penalties[k]
                )
                if count < 0:
                    return -1
                errors[k] += _held_out_error(held[f], target, sets[f, _ACTIVE], state[f], count)
        for k in range(first, last):
            if errors[k] < errors[best]:
                best = k
        if last - 1 - best >= PATIENCE and errors[last - 1] > errors[best] * (1 + margin):
            break

    if best > 0:
        count = _advance(
            train[-1], size, basis[-1], state[-1], sets[-1], places[-1], penalties[best]
        )
        if count < 0:
            return -1
        for a in range(count):
            out[sets[-1, _ACTIVE, a]] = state[-1, _BETA, a]
    return best
