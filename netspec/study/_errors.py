"""Compiled errors of an estimated spectrum against the truth."""

import numpy as np

from netspec._checks import Array
from netspec._kernels.jit import cached, compiled

QUANTITIES = ("spectrum", "coherence", "partial_coherence")


@compiled()
def _squared(value: complex) -> float:
    """Return the squared modulus."""
    return value.real**2 + value.imag**2


@cached()
def errors(density: Array, inverse: Array, true: Array, coherence: Array, partial: Array) -> Array:
    """Return two means over frequency for each of the QUANTITIES.

    The first is of the root mean square over the n² entries, which the paper's tables hold.
    The second is of the squared Frobenius norm, which its printed formula takes the root of.
    """
    count, size = density.shape[0], density.shape[1]
    means = np.zeros((3, 2))
    for k in range(count):
        f, g = density[k], inverse[k]
        first = second = third = 0.0
        for i in range(size):
            first += _squared(f[i, i] - true[k, i, i])
            for j in range(i):
                first += 2 * _squared(f[i, j] - true[k, i, j])
                rho = _squared(f[i, j]) / (f[i, i].real * f[j, j].real)
                gamma = _squared(g[i, j]) / (g[i, i].real * g[j, j].real)
                second += 2 * (rho - coherence[k, i, j]) ** 2
                third += 2 * (gamma - partial[k, i, j]) ** 2
        for quantity, total in enumerate((first, second, third)):
            means[quantity, 0] += np.sqrt(total) / (size * count)
            means[quantity, 1] += total / count
    return means
