"""Find the seasons of a panel, as sums of sines and cosines, and take them out."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.series.sampling import FEWEST_CYCLES, Season

MOST_HARMONICS = 24
_SHORT_SEASON = 100  # up to so many rows, a season may have all its harmonics, and so any shape


class Harmonics(NamedTuple):
    """A `number` of harmonics of a `season`, with the median series' `share` of variance."""

    season: Season
    number: int
    share: float


def waves(season: Season, count: int) -> Array:
    """Return the cosine and sine of a season's first harmonics, as row × wave."""
    angles = 2 * np.pi * np.outer(season.turns, np.arange(1, count + 1))
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(angles), -1)


def residuals(values: Array, regressors: list[Array]) -> Array:
    """Regress each series on a constant and the regressors, over the values that it has."""
    design, left = np.column_stack([np.ones(len(values)), *regressors]), values.copy()
    present = np.isfinite(values)
    whole = present.all(axis=0)
    left[:, whole] -= design @ np.linalg.lstsq(design, values[:, whole], rcond=1e-8)[0]
    for at in np.flatnonzero(~whole):
        rows = present[:, at]
        left[:, at] -= design @ np.linalg.lstsq(design[rows], values[rows, at], rcond=1e-8)[0]
    return left


def _ar2_residuals(values: Array) -> Array:
    """Return what each centred series' own last two values leave unexplained."""
    now, past = values[2:], np.stack([values[1:-1], values[:-2]])
    gram = np.einsum("ati,bti->iab", past, past)
    coefs = np.linalg.pinv(gram, hermitian=True) @ np.einsum("ati,ti->ia", past, now)[..., None]
    return now - np.einsum("ati,ia->ti", past, coefs[..., 0])


def without_gaps(values: Array) -> Array:
    """Return centred series with straight lines across their gaps, on which to take decisions."""
    level = pd.DataFrame(values).interpolate(limit_direction="both").to_numpy()
    return level - level.mean(axis=0)


def most_harmonics(season: Season) -> int:
    """Return how many harmonics of a season are tried."""
    most = int(season.period / 2 + 0.01) if season.period <= _SHORT_SEASON else MOST_HARMONICS
    return min(most, len(season.turns) // 10)


def choose_harmonics(
    values: Array, seasons: list[Season], trend: Array, fewest: int = 0, most: int = 50
) -> list[Harmonics]:
    """Give each season in turn as many harmonics as Hannan–Quinn chooses, with AR(2) errors.

    The criterion is averaged over the series, which share much of their noise, not summed. Each
    harmonic is fitted together with the `trend`, which has the constant, and with all before it.
    """
    series, rows, chosen = without_gaps(values), len(values), []
    variance, penalty = series.var(axis=0), 2 * np.log(np.log(rows)) / rows
    basis = np.linalg.qr(trend)[0]
    for season in seasons:
        left = series - basis @ (basis.T @ series)
        tried = max(fewest, min(most, most_harmonics(season)))
        columns, criteria, widths, variances = waves(season, tried), [], [], []
        for count in range(tried + 1):
            if count:
                added = _orthonormal_beside(basis, columns[:, 2 * count - 2 : 2 * count])
                basis, left = np.hstack([basis, added]), left - added @ (added.T @ left)
            noise = _ar2_residuals(left).var(axis=0) / variance
            criteria.append(np.log(noise + 1e-12).mean() + 2 * count * penalty)
            widths.append(basis.shape[1])
            variances.append(left.var(axis=0))
        count = fewest + int(np.argmin(criteria[fewest:]))
        basis = basis[:, : widths[count]]
        if count:
            share = np.median((variances[0] - variances[count]) / variance)
            chosen.append(Harmonics(season, count, float(share)))
    return chosen


def _orthonormal_beside(basis: Array, columns: Array) -> Array:
    """Return orthonormal columns for what some waves add to an orthonormal basis (Gram–Schmidt)."""
    for _ in range(2):  # the second pass removes the rounding errors of the first
        columns = columns - basis @ (basis.T @ columns)
    directions, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return directions[:, lengths > 1e-6 * np.sqrt(len(basis))]


def hidden_seasons(values: Array) -> list[Season]:
    """Return up to three cycles that stand out of the periodogram, for rows without dates."""
    left, rows = without_gaps(values), len(values)
    seasons: list[Season] = []
    grid = np.fft.rfftfreq(16 * rows)
    while len(seasons) < 3:
        prewhitened = _ar2_residuals(left)[:, :: max(1, left.shape[1] // 20)]
        prewhitened /= prewhitened.std(axis=0).clip(1e-300)
        power = (np.abs(np.fft.rfft(prewhitened, 16 * rows, axis=0)) ** 2).mean(axis=1) / rows
        # A season is one sharp line, while a broad peak or long memory lifts its neighbours too.
        around = pd.Series(power[::16]).rolling(21, center=True, min_periods=1).median()
        height = power / np.interp(grid, grid[::16], around) * (grid >= FEWEST_CYCLES / rows)
        if height.max() < 3 * np.log(rows):
            break
        near = np.abs(grid - grid[height.argmax()]) < 1 / rows
        frequency = grid[np.argmax(power * near)]
        whole = round(1 / frequency)
        period = whole if abs(1 / whole - frequency) < 0.1 / rows else 1 / frequency
        seasons.append(Season.of_rows(period, rows))
        left = residuals(left, [waves(seasons[-1], max(1, min(MOST_HARMONICS, int(period / 2))))])
    return sorted(seasons, key=lambda season: -season.period)  # before any of its own harmonics
