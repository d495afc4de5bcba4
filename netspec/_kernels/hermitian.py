"""Compiled algebra on stacks of Hermitian matrices.

Every frequency goes through the same steps, so LANES matrices are laid side by side and each
step acts on all of them at once. That also makes small matrices cheap, where a LAPACK call for
each would be mostly overhead.
"""

import numpy as np

from netspec._checks import Array
from netspec._kernels import lanes
from netspec._kernels.jit import cached, compiled
from netspec._kernels.lanes import LANES, conj, get, less_product, negative, plus, put, scaled, zero

SOLVED, SINGULAR, UNSETTLED = 0, 1, 2
_SMALLEST_PIVOT = 1e-11


@compiled(inline="always")
def _reciprocal(matrix: Array, k: int, pivots: Array, singular: Array) -> None:
    """Set pivots[0, k] = 1 / matrix[k, k]. Where that vanishes, mark the lane and use zero."""
    for x in range(LANES):
        good = matrix[k, k, x] > _SMALLEST_PIVOT
        singular[x] |= not good
        pivots[0, k, x] = 1 / matrix[k, k, x] if good else 0.0


@compiled()
def _load(matrices: Array, first: int, work: Array, scale: Array) -> None:
    """Fill the lanes with matrices scaled to a unit diagonal; spare lanes repeat the last."""
    size = matrices.shape[1]
    for x in range(LANES):
        matrix = matrices[min(first + x, len(matrices) - 1)]
        for i in range(size):
            scale[x, i] = 1 / np.sqrt(matrix[i, i].real) if matrix[i, i].real > 0 else 0.0
            for j in range(i + 1):
                value = matrix[i, j] * (scale[x, i] * scale[x, j])
                work[j, i, x], work[j, i, x + LANES] = value.real, -value.imag
                work[i, j, x], work[i, j, x + LANES] = value.real, value.imag


@compiled()
def _store(work: Array, scale: Array, sign: float, first: int, out: Array) -> None:
    """Write the lower triangles back, scaled, as exactly Hermitian matrices."""
    for x in range(min(LANES, len(out) - first)):
        matrix = out[first + x]
        for i in range(len(work)):
            for j in range(i):
                factor = sign * scale[x, i] * scale[x, j]
                value = complex(work[i, j, x] * factor, work[i, j, x + LANES] * factor)
                matrix[i, j], matrix[j, i] = value, value.conjugate()
            matrix[i, i] = sign * work[i, i, x] * scale[x, i] ** 2


@cached(uses=[lanes])
def invert(matrices: Array, out: Array, status: Array) -> None:
    """Invert positive definite matrices by sweeping; mark those that are not."""
    size = matrices.shape[1]
    work, scale = np.empty((size, size, 2 * LANES)), np.empty((LANES, size))
    temp = np.zeros((2, size, 2 * LANES))  # the pivots' reciprocals, and the pivot column
    for first in range(0, len(matrices), LANES):
        singular = np.zeros(LANES, dtype=np.bool_)
        _load(matrices, first, work, scale)
        for k in range(size):
            _reciprocal(work, k, temp, singular)
            pivot = get(temp, 0, k)
            for i in range(size):
                put(temp, 1, i, get(work, i, k) if i >= k else conj(get(work, k, i)))
            for i in range(size):
                ratio = scaled(get(temp, 1, i), pivot)
                if i != k:
                    for j in range(i + 1):
                        put(work, i, j, less_product(get(work, i, j), ratio, get(temp, 1, j)))
                put(work, max(i, k), min(i, k), ratio if i >= k else conj(ratio))
            put(work, k, k, negative(pivot))
        _store(work, scale, -1.0, first, out)
        for x in range(min(LANES, len(out) - first)):
            status[first + x] = SINGULAR if singular[x] else SOLVED


@compiled(inline="always")
def _regress(
    work: Array, order: Array, count: int, node: int, lower: Array, temp: Array, singular: Array
) -> None:
    """Regress `node` on its neighbours order[:count]; leave the conjugate slopes in temp[1]."""
    # The LDLᴴ factor of the neighbours' block, bordered by the node, does the forward solve too.
    for a in range(count + 1):
        row = order[a] if a < count else node
        for b in range(a):
            value = get(work, row, order[b])
            for k in range(b):
                value = less_product(value, get(temp, 1, k), get(lower, b, k))
            put(temp, 1, b, value)
            put(lower, a, b, scaled(value, get(temp, 0, b)))
        if a < count:
            value = get(work, row, row)
            for k in range(a):
                value = less_product(value, get(temp, 1, k), get(lower, a, k))
            put(lower, a, a, value)
            _reciprocal(lower, a, temp, singular)
    for a in range(count - 1, -1, -1):
        value = conj(get(lower, count, a))
        for b in range(a + 1, count):
            value = less_product(value, conj(get(temp, 1, b)), get(lower, b, a))
        put(temp, 1, a, conj(value))


@cached(uses=[lanes])
def complete(
    matrices: Array,
    orders: Array,
    counts: Array,
    tolerance: float,
    sweeps: int,
    out: Array,
    status: Array,
) -> None:
    """Choose the entries off a graph so that the inverse is zero there; keep all others.

    orders[j] lists the counts[j] neighbours of node j, then the other nodes but j. In turn, each
    node's free entries are set to what its regression on its neighbours implies.
    """
    size = matrices.shape[1]
    work, lower = np.empty((size, size, 2 * LANES)), np.empty((size, size, 2 * LANES))
    temp, moved = np.zeros((2, size, 2 * LANES)), np.zeros((1, 1, 2 * LANES))
    scale, change = np.empty((LANES, size)), np.zeros(LANES)
    for first in range(0, len(matrices), LANES):
        singular = np.zeros(LANES, dtype=np.bool_)
        _load(matrices, first, work, scale)
        for _ in range(sweeps):
            squares = zero()  # minus the sum of squared changes
            for node in range(size):
                order, count = orders[node], counts[node]
                if count == size - 1:
                    continue
                _regress(work, order, count, node, lower, temp, singular)
                for at in range(count, size - 1):
                    other, total = order[at], zero()
                    for a in range(count):
                        total = less_product(total, get(work, other, order[a]), get(temp, 1, a))
                    step = plus(total, get(work, other, node))
                    squares = less_product(squares, step, step)
                    put(work, other, node, negative(total))
                    put(work, node, other, conj(negative(total)))
            put(moved, 0, 0, squares)
            for x in range(LANES):
                change[x] = 0.0 if singular[x] else np.sqrt(-moved[0, 0, x])
            if change.max() <= tolerance:
                break
        _store(work, 1 / scale, 1.0, first, out)
        for x in range(min(LANES, len(out) - first)):
            settled = change[x] <= tolerance
            status[first + x] = SINGULAR if singular[x] else SOLVED if settled else UNSETTLED
