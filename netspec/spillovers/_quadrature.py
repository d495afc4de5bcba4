"""Integrals over bands of frequency, with few evaluations, since each solves a linear system."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from netspec._checks import Array, shown
from netspec.errors import NetspecError
from netspec.models.model import Model

_TOLERANCE, _MOST_INTERVALS, _BATCH_ENTRIES = 1e-3, 2000, 2**16


@cache
def _gauss_legendre(count: int) -> tuple[Array, Array]:
    """Return Gauss's points, and weights for the integral and the last two Legendre coefficients.

    The rule is exact to twice their degree, so its relative error is about the square of theirs.
    """
    points, weights = leggauss(count)
    degrees = np.array([0, count - 2, count - 1])
    return points, (2 * degrees[:, None] + 1) * weights * legvander(points, count).T[degrees]


def band_integrals(
    model: Model, integrand: Callable[[Array], Array], edges: dict[str, tuple[float, float]]
) -> Array:
    """Integrate a stable model's non-negative (frequency, row, column) values over each band.

    This is adaptive Gauss–Legendre quadrature: an interval is halved until every row is resolved in
    it. The variable is asinh(ω / width), with the width of the peak that a persistent model has at
    frequency 0, which flattens that peak.
    """
    ends, matrices = model.blocks
    moment = np.tensordot(np.diff(ends * (ends + 1) / 2), matrices, 1)  # Σ k Φ_k
    delays = np.linalg.solve(model.polynomial(np.zeros(1))[0].real, moment)
    longest_delay = np.linalg.norm(np.linalg.matrix_power(delays, 4)) ** 0.25  # Gelfand's formula
    width = 1 / (2 * np.pi * (1 + longest_delay))
    points, rules = _gauss_legendre(10 if model.lags < 10 else 24)
    batch = max(1, _BATCH_ENTRIES // len(model.nodes) ** 2)

    def integral(name: str, low: float, high: float) -> Array:
        # The longest lag makes ripples, and an interval can follow one for every four points.
        cuts = np.linspace(low, high, int((high - low) * model.lags * 4 / len(points)) + 2)
        intervals, total = list(pairwise(np.arcsinh(cuts / width))), np.zeros(())
        for _ in range(_MOST_INTERVALS):
            start, end = intervals.pop()
            middle, half = (start + end) / 2, (end - start) / 2
            at = middle + half * points
            parts = np.split(width * np.sinh(at), range(batch, len(at), batch))
            values = np.concatenate([integrand(part) for part in parts])
            moments = np.tensordot(rules * np.cosh(at) * width * half, values, 1)
            size, *tail = np.abs(moments).sum(axis=2)
            if np.all(np.maximum(*tail) <= _TOLERANCE * size + 1e-20 * half * width):
                total = total + moments[0]
            else:
                intervals += [(start, middle), (middle, end)]
            if not intervals:
                return total
        raise NetspecError(
            f"The integral over band {shown(name)} does not settle: the model is all but unstable "
            f"(spectral radius {model.spectral_radius:.6f})."
        )

    return np.array([integral(name, *band) for name, band in edges.items()])
