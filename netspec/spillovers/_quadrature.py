"""Integrals over bands of frequency, with few evaluations, since each solves a linear system."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from netspec._checks import Array, shown
from netspec.errors import NetspecError
from netspec.models.model import Model

_TOLERANCE, _MOST_PANELS, _BATCH_ENTRIES = 1e-3, 2000, 2**16


@cache
def _rules(count: int) -> tuple[Array, Array]:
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

    A panel is halved until every row is resolved in it. The variable is asinh(ω / width), with
    the width of the peak that a persistent model has at frequency 0, which flattens that peak.
    """
    ends, matrices = model.blocks
    moment = np.tensordot(np.diff(ends * (ends + 1) / 2), matrices, 1)  # Σ k Φ_k
    delays = np.linalg.solve(model.polynomial(np.zeros(1))[0].real, moment)
    width = 1 / (2 * np.pi * (1 + np.linalg.norm(np.linalg.matrix_power(delays, 4)) ** 0.25))
    points, rules = _rules(10 if model.lags < 10 else 24)
    batch = max(1, _BATCH_ENTRIES // len(model.nodes) ** 2)

    def integral(name: str, low: float, high: float) -> Array:
        # The longest lag makes ripples, and a panel can follow one for every four points.
        cuts = np.linspace(low, high, int((high - low) * model.lags * 4 / len(points)) + 2)
        panels, total = list(pairwise(np.arcsinh(cuts / width))), np.zeros(())
        for _ in range(_MOST_PANELS):
            start, end = panels.pop()
            middle, half = (start + end) / 2, (end - start) / 2
            at = middle + half * points
            parts = np.split(width * np.sinh(at), range(batch, len(at), batch))
            values = np.concatenate([integrand(part) for part in parts])
            found = np.tensordot(rules * np.cosh(at) * width * half, values, 1)
            size, *tail = np.abs(found).sum(axis=2)
            if np.all(np.maximum(*tail) <= _TOLERANCE * size + 1e-20 * half * width):
                total = total + found[0]
            else:
                panels += [(start, middle), (middle, end)]
            if not panels:
                return total
        raise NetspecError(
            f"The integral over band {shown(name)} does not settle: the model is all but unstable "
            f"(spectral radius {model.spectral_radius:.6f})."
        )

    return np.array([integral(name, *band) for name, band in edges.items()])
