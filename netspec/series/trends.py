"""Does a panel follow a trend, or wander with a unit root?"""

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander
from scipy.fft import dct

from netspec._checks import Array
from netspec.series.seasons import residuals, without_gaps

HIGHEST_DEGREE = 3
CLEAR_TREND = 3.5  # the t-ratio that a quarter of the series must reach
UNIT_ROOT = 14  # the 5% point of Dickey and Fuller's T(1 − ρ), with a constant
_PER_DEGREE = 7  # about what each further power of time adds to that point
_LEAST_DRIFT = 0.1  # as a share of the variance
_CLEAR_CURVE = 10.8  # the 0.1% point of F(3, 12)
_CLEAR_SHIFTS = 75  # in units of a slow cosine's power; about the 0.1% point for white noise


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


def drifts(series: Array, degree: int) -> bool:
    """Return whether a centred series still drifts, once a trend of this degree is removed.

    It may have a unit root, or a slow curve or shifts of level that its other swings do not
    explain. Its gaps are closed up.
    """
    values = series[np.isfinite(series)]
    rho = values[1:] @ values[:-1] / (values[:-1] @ values[:-1])
    # On few rows the test cannot rule a unit root out even for noise, so ρ must be large too.
    if rho > 0.8 and len(values) * (1 - rho) < UNIT_ROOT + _PER_DEGREE * degree:
        return True

    power = dct(values, norm="ortho") ** 2
    least = _LEAST_DRIFT * power.sum()
    slowest, following = np.split(power[degree + 1 :][:15], [3])
    if slowest.sum() > least and slowest.mean() > _CLEAR_CURVE * following.mean():
        return True

    power_left = dct(_without_shifts(values, degree), norm="ortho") ** 2
    in_shifts = power.sum() - power_left.sum()
    return bool(in_shifts > max(least, _CLEAR_SHIFTS * power_left[degree + 1 :][:15].mean()))


def _without_shifts(values: Array, degree: int) -> Array:
    """Remove a trend and, one after the other, the two shifts of level that explain most."""
    rows = np.arange(len(values))
    margin = max(5, len(values) // 20)  # a level that lasts for fewer rows may be one outlier
    allowed = (rows >= margin - 1) & (rows < len(values) - margin)
    basis = np.linalg.qr(polynomials(len(values), degree))[0]
    for _ in range(2):
        left = values - basis @ (basis.T @ values)
        # For the regressor that is 1 up to each row: its squared length beside the basis.
        lengths = rows + 1 - (basis.cumsum(axis=0) ** 2).sum(axis=1)
        explained = left.cumsum() ** 2 / lengths.clip(1e-6)
        last = np.argmax(explained * allowed)
        allowed &= np.abs(rows - last) >= margin
        basis = np.linalg.qr(np.column_stack([basis, rows <= last]))[0]
    return values - basis @ (basis.T @ values)
