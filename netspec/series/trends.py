"""Does a panel follow a trend, or wander with a unit root?"""

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander
from scipy.fft import dct

from netspec._checks import Array
from netspec.series.seasons import residuals, without_gaps

HIGHEST_DEGREE = 3
CLEAR_TREND = 3.5  # the t-ratio that a quarter of the series must reach


def polynomials(rows: int, degree: int) -> Array:
    """Return the Legendre polynomials of time from the constant up to `degree`, as row × degree."""
    return legvander(np.linspace(-1, 1, rows), degree)


def trend_degree(values: Array, waves: list[Array]) -> int:
    """Return the degree of a clear polynomial trend beside some seasonal waves, or 0 for none.

    A curve counts only if the straight line is clear too. The standard errors come from the twelve
    slowest cosines that the polynomials leave, so slow swings of the series widen them.
    """
    terms = polynomials(len(values), HIGHEST_DEGREE)[:, 1:]
    terms = np.linalg.qr(residuals(terms, waves))[0]  # each is now free of all before it
    series = residuals(without_gaps(values), waves)
    coefficients = terms.T @ series
    slowest = dct(series - terms @ coefficients, axis=0, norm="ortho")[HIGHEST_DEGREE + 1 :][:12]
    std_errors = np.sqrt((slowest**2).mean(axis=0)) + 1e-9 * np.abs(series).max(axis=0) + 1e-300
    clear = np.quantile(np.abs(coefficients) / std_errors, 0.75, axis=1) > CLEAR_TREND
    return 1 + int(np.flatnonzero(clear)[-1]) if clear[0] else 0


def dickey_fuller(values: Array, regressors: list[Array]) -> float:
    """Return the median series' T(1 − ρ), once a constant and the regressors are removed."""
    level = pd.DataFrame(residuals(values, regressors))
    now, before = level.where(level.shift().notna()), level.shift().where(level.notna())
    rho = (now * before).sum() / (before**2).sum()
    return float((len(values) * (1 - rho)).median())
