"""Bring a panel into the form that the models suppose: level, without seasons, in one unit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import PanelLike, as_panel, one_of, row_name, shown
from netspec.errors import NetspecError, listing
from netspec.series import seasons
from netspec.series.sampling import Season, calendar_seasons

FEWEST_ROWS = 16
UNIT_ROOT = 14  # the 5% point of Dickey and Fuller's T(1 − ρ), with a constant
_ASKED = "as asked"


class _Outcome(NamedTuple):
    """The data after one step, a sentence on what was done and why, and whether it was."""

    data: pd.DataFrame
    words: str
    done: bool = True


def prepare(
    panel: PanelLike,
    transform: Literal["auto", "log", "sqrt", "none"] = "auto",
    difference: Literal["auto"] | bool = "auto",
    season: Literal["auto", False] | Sequence[float] = "auto",
    standardise: Literal["auto"] | bool = "auto",
) -> pd.DataFrame:
    """Take logarithms, difference, remove seasons and standardise, each by rule or as told.

    The steps come in that order, and each treats all series alike, so that they stay comparable.
    Gaps stay gaps.

    Parameters
    ----------
    panel : DataFrame or array
        Time × series.
    transform : {"auto", "log", "sqrt", "none"}
        The rule takes logarithms if no value is negative, the median skewness exceeds 0.5 and they
        lessen it; or if all values are positive and wander, as prices do. If there are zeros,
        the smallest positive value is added first.
    difference : "auto" or bool
        The rule differences if the median series has T(1 − ρ) < 14 once its seasons are roughly
        removed, where ρ is its first autoregressive coefficient. The first row is then lost.
    season : "auto", False or list of float
        The periods to remove, in rows. The rule tries the day, week and year where the dates span
        two and a half cycles, and without dates the sharp lines of the periodogram. Each gets as
        many harmonics as the Hannan–Quinn criterion chooses with AR(2) errors.
    standardise : "auto" or bool
        Divide each series by its standard deviation. The rule always does, since a GNAR's shared
        coefficients need one unit.

    Returns
    -------
    DataFrame
        The centred series. ``attrs["steps"]`` has a sentence on each step that was taken and why,
        and ``attrs["skipped"]`` one on each of the others. ``attrs["removed"]`` lists the
        frequencies of the harmonics, which `check_fit` then removes from its simulations too.

    Examples
    --------
    >>> prices = np.exp(0.02 * np.random.default_rng(1).standard_normal((900, 4)).cumsum(axis=0))
    >>> [step.split(",")[0] for step in ns.prepare(prices).attrs["steps"]]
    ['Took logarithms', 'Took differences', 'Standardised each series']
    """
    data = as_panel(panel, gaps=True)
    transform = transform or "none"
    one_of(transform, "transform", ("auto", "log", "sqrt", "none"))
    one_of(difference, "difference", ("auto", True, False))
    one_of(standardise, "standardise", ("auto", True, False))
    if len(short := data.columns[data.count() < FEWEST_ROWS]):
        raise NetspecError(
            f"To be prepared, a series needs {FEWEST_ROWS} values. These have fewer: "
            f"{listing(short)}."
        )

    even = _transformed(data, transform, season)
    level = _differenced(even.data, difference, season)
    adjusted, removed = _adjusted(level.data, season)
    if len(empty := data.columns[~(adjusted.data.std() > 1e-9 * even.data.std())]):
        raise NetspecError(
            f"Nothing is left of these series once trend and season are removed: {listing(empty)}. "
            "Leave them out, or set difference and season to False."
        )
    scaled = _standardised(adjusted.data, standardise)
    outcomes, ready = (even, level, adjusted, scaled), scaled.data
    ready.attrs = {
        "steps": [outcome.words for outcome in outcomes if outcome.done],
        "skipped": [outcome.words for outcome in outcomes if not outcome.done],
        "removed": removed,
    }
    return ready


def _transformed(data: pd.DataFrame, how: str, season: Any) -> _Outcome:
    if how == "none":
        return _Outcome(data, f"Took no logarithms, {_ASKED}.", False)
    if (data < 0).any(axis=None):
        if how == "auto":
            return _Outcome(data, "Took no logarithms, since some values are negative.", False)
        row, column = np.argwhere(data < 0)[0]
        raise NetspecError(
            f"transform={how!r} needs values of 0 or more, and series {data.columns[column]} has "
            f"{data.iat[row, column]:g} at {row_name(data.index[row])}."
        )
    if how == "sqrt":
        return _Outcome(data**0.5, f"Took square roots, {_ASKED}.")
    shift = data[data > 0].min(axis=None) if (data == 0).any(axis=None) else 0
    logs = np.log(data + shift)
    before, after = data.skew().median(), logs.skew().median()
    if how == "log":
        why = _ASKED
    elif before > 0.5 and abs(after) < before:
        why = f"since they bring the median skewness from {before:.2f} to {after:.2f}"
    elif not shift and _reversion(logs, season) < UNIT_ROOT:
        why = "since the values are positive and wander, as prices do"
    else:
        why = f"the median skewness is {before:.2f} without them and {after:.2f} with them"
        return _Outcome(data, f"Took no logarithms, since {why}.", False)
    zeros = f" There are zeros, so {shift:g} was added first." if shift else ""
    return _Outcome(logs, f"Took logarithms, {why}.{zeros}")


def _reversion(data: pd.DataFrame, season: Any) -> float:
    """Return the median T(1 − ρ). A season would pass for a wandering level, so it goes first."""
    rough = [seasons.waves(one, min(3, int(one.period / 2))) for one in _candidates(data, season)]
    left = pd.DataFrame(seasons.residuals(data.to_numpy(), rough))
    now, before = left.where(left.shift().notna()), left.shift().where(left.notna())
    rho = (now * before).sum() / (before**2).sum()
    return float((len(data) * (1 - rho)).median())


def _differenced(data: pd.DataFrame, how: str | bool, season: Any) -> _Outcome:
    why = _ASKED
    if how == "auto":
        reversion = _reversion(data, season)
        how = reversion < UNIT_ROOT
        why = (
            f"since the median series {'may have a' if how else 'has no'} unit root: T(1 − ρ) is "
            f"{reversion:,.1f}, and the line is {UNIT_ROOT}"
        )
    if how:
        return _Outcome(data.diff().iloc[1:], f"Took differences, {why}. The first row is lost.")
    return _Outcome(data, f"Took no differences, {why}.", False)


def _candidates(data: pd.DataFrame, season: Any) -> list[Season]:
    if isinstance(season, str) and season == "auto":
        dated = calendar_seasons(data.index)
        return seasons.hidden_seasons(data.to_numpy()) if dated is None else dated
    periods = np.atleast_1d([] if season is None or season is False else season)
    if periods.dtype.kind not in "fi" or not np.all((periods >= 2) & (periods <= len(data) / 2)):
        raise NetspecError(
            f"season is 'auto', False, or periods from 2 rows to half of all {len(data)}, as in "
            f"[24, 168]; not {shown(season)}."
        )
    return [Season.of_rows(period, len(data)) for period in np.unique(periods).tolist()]


def _adjusted(data: pd.DataFrame, season: Any) -> tuple[_Outcome, list[float]]:
    """Return the centred series without their seasons, and the frequencies that were removed."""
    candidates, by_rule = _candidates(data, season), isinstance(season, str)
    found = seasons.choose_harmonics(data.to_numpy(), candidates, fewest=0 if by_rule else 1)
    waves = [seasons.waves(one.season, one.number) for one in found]
    left = pd.DataFrame(seasons.residuals(data.to_numpy(), waves), data.index, data.columns)
    if not found:
        tried = f" in {' or '.join(one.name for one in candidates)}" if candidates else ""
        why = f"since none was found{tried}" if by_rule else _ASKED
        return _Outcome(left, f"Removed no season, {why}.", False), []
    parts = [
        f"{one.season.name} ({one.number} harmonic{'s' if one.number > 1 else ''}, with "
        f"{one.share:.1%} of the median series' variance)"
        for one in found
    ]
    why = "since the Hannan–Quinn criterion finds it" if by_rule else _ASKED
    removed = {min(k / one.season.period, 0.5) for one in found for k in range(1, one.number + 1)}
    return _Outcome(left, f"Removed a season, {why}: {' and '.join(parts)}."), sorted(removed)


def _standardised(data: pd.DataFrame, how: str | bool) -> _Outcome:
    if not how:
        return _Outcome(data, f"Left each series in its own units, {_ASKED}.", False)
    spread = data.std()
    why = (
        "since the models share their coefficients, and at this point the standard deviations "
        f"ran from {spread.min():.3g} to {spread.max():.3g}"
    )
    return _Outcome(data / spread, f"Standardised each series, {why if how == 'auto' else _ASKED}.")
