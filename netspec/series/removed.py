"""What was regressed out of a panel, which intervals and simulated panels must allow for."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.series.trends import HIGHEST_DEGREE, polynomials


class Removed(NamedTuple):
    """The number of `powers` of time, from 1 for a mean alone, and the `frequencies` of waves."""

    powers: int
    frequencies: list[float]

    @classmethod
    def of(cls, panel: pd.DataFrame) -> "Removed":
        """Read the mean and trend from the values, and the waves from ``attrs["removed"]``.

        A user's own entry of that name is passed over: it counts only if `prepare` wrote it, or if
        the series really lack those waves.
        """
        values, listed = np.nan_to_num(panel.to_numpy()), panel.attrs.get("removed")
        frequencies = list(listed) if isinstance(listed, list | tuple) else []
        if not all(isinstance(value, float) and 0 < value <= 0.5 for value in frequencies):
            frequencies = []
        cosines = np.cos(2 * np.pi * np.outer(np.arange(len(values)), frequencies))
        if not ({"steps", "skipped"} <= set(panel.attrs) or _absent(cosines, values).all()):
            frequencies = []
        powers = _absent(polynomials(len(values), HIGHEST_DEGREE), values).cumprod().sum()
        return cls(max(int(powers), 1 if frequencies else 0), frequencies)

    def regressors(self, rows: int) -> Array:
        """Return the mean, the trend and the waves, as row × regressor."""
        angles = 2 * np.pi * np.outer(np.arange(rows), self.frequencies)
        trend = polynomials(rows, HIGHEST_DEGREE)[:, : self.powers]
        return np.hstack([trend, np.cos(angles), np.sin(angles)])


def _absent(regressors: Array, values: Array) -> Array:
    """Return for each regressor whether every series is orthogonal to it."""
    norms = np.outer(np.linalg.norm(regressors, axis=0), np.linalg.norm(values, axis=0))
    return (np.abs(regressors.T @ values) < 1e-8 * norms).all(axis=1)
