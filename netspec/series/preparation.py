"""Bring a panel into the form that the models suppose: level, without seasons, in one unit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array, PanelLike, as_panel, complain, one_of, row_name, shown
from netspec.errors import NetspecError, listing
from netspec.series import seasons, trends
from netspec.series.sampling import FEWEST_CYCLES, Season, calendar_seasons, untried_seasons
from netspec.series.trends import UNIT_ROOT

FEWEST_ROWS = 16
UNIT_ROOT_WITH_TREND = 29.5  # the 1% point of T(1 − ρ), with a constant and a straight line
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
    trend: Literal["auto"] | bool = "auto",
) -> pd.DataFrame:
    """Take logarithms, difference, remove a trend and seasons, and standardise, by rule or as told.

    The steps come in that order, and each treats all series alike, so that they stay comparable.
    Gaps stay gaps. Some series may therefore still drift, by a curved trend, a shift of level or a
    unit root. A warning names them, unless no trend was to be removed.

    Parameters
    ----------
    panel : DataFrame or array
        Time × series.
    transform : {"auto", "log", "sqrt", "none"}
        The rule takes logarithms if no value is negative, the median skewness exceeds 0.5 and they
        lessen it; or if all values are positive and wander, as prices do. The skewness leaves out
        the most extreme 0.5% at each end. If there are zeros, a small positive value of the series
        that have them is added first: their 1% quantile, which for most counts is 1.
    difference : "auto" or bool
        The rule differences if the median series' Dickey–Fuller statistic T(1 − ρ) is below 14
        once its seasons are roughly removed, where ρ is its first autoregressive coefficient. It
        does not if the series keep close to a straight line. The first row is lost.
    season : "auto", False or list of float
        The periods to remove, in rows. The rule tries the day, week and year where the dates span
        1.9 cycles, and without dates the sharp lines of the periodogram. Each gets as many
        harmonics as the Hannan–Quinn criterion chooses with AR(2) errors.
    standardise : "auto" or bool
        Divide each series by its standard deviation. The rule always does, since a GNAR's shared
        coefficients need one unit.
    trend : "auto" or bool
        Remove each series' own straight line, or a curve up to a cubic if that is clear too. The
        rule does so if the slope's t-ratio exceeds 3.5 in a quarter of the series. It is not
        applied if both `difference` and `season` are given.

    Returns
    -------
    DataFrame
        The centred series. ``attrs["steps"]`` has a sentence on each step that was taken and why,
        and ``attrs["skipped"]`` one on each of the others, and on any series that still drift.
        ``attrs["removed"]`` lists the frequencies of the harmonics. `check_fit` removes them, and
        the trend, from its simulations.

    References
    ----------
    Dickey and Fuller (1979), Distribution of the estimators for autoregressive time series with a
    unit root, Journal of the American Statistical Association 74(366).

    Hannan and Quinn (1979), The determination of the order of an autoregression, Journal of the
    Royal Statistical Society B 41(2).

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
    one_of(trend, "trend", ("auto", True, False))
    if trend == "auto" and difference != "auto" and not isinstance(season, str):
        trend = False
    if len(short := data.columns[data.count() < FEWEST_ROWS]):
        raise NetspecError(
            f"To be prepared, a series needs {FEWEST_ROWS} values. These have fewer: "
            f"{listing(short)}."
        )

    transformed = _transformed(data, transform, season)
    differenced = _differenced(transformed.data, difference, season, trend)
    detrended, degree = _trend(differenced.data, trend, season)
    adjusted, removed = _without_seasons(differenced.data, season, degree)
    if len(empty := data.columns[~(adjusted.data.std() > 1e-9 * transformed.data.std())]):
        raise NetspecError(
            f"Nothing is left of these series once trend and season are removed: {listing(empty)}. "
            "Leave them out, or set difference and season to False."
        )
    scaled = _standardised(adjusted.data, standardise)
    ready = scaled.data
    outcomes = [transformed, differenced, detrended, adjusted, scaled]
    if drift := _drift_left(ready, degree):
        outcomes.append(_Outcome(ready, drift, False))
        if trend:
            complain(drift)
    ready.attrs = {
        "steps": [outcome.words for outcome in outcomes if outcome.done],
        "skipped": [outcome.words for outcome in outcomes if not outcome.done],
        "removed": removed,
    }
    return ready


def _transformed(data: pd.DataFrame, how: str, season: Any) -> _Outcome:
    """Take logarithms or square roots, or leave the data as they are."""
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
    shift = _shift_for_zeros(data)
    logs = np.log(data + shift)
    before, after = _median_skewness(data), _median_skewness(logs)
    if how == "log":
        why = _ASKED
    elif before > 0.5 and abs(after) < before:
        why = f"since they bring the median skewness from {before:.2f} to {after:.2f}"
    elif (
        not shift
        and _dickey_fuller(logs, season) < UNIT_ROOT
        and not _keeps_to_a_line(data, season)
    ):
        why = "since the values are positive and wander, as prices do"
    else:
        why = f"the median skewness is {before:.2f} without them and {after:.2f} with them"
        return _Outcome(data, f"Took no logarithms, since {why}.", False)
    zeros = f" There are zeros, so {shift:g} was added first." if shift else ""
    return _Outcome(logs, f"Took logarithms, {why}.{zeros}")


def _shift_for_zeros(data: pd.DataFrame) -> float:
    """Return what to add before logarithms. It is no minimum, since one tiny value would set it."""
    with_zeros = data.loc[:, (data == 0).any()]
    if with_zeros.empty:
        return 0
    small = with_zeros[with_zeros > 0].quantile(0.01, interpolation="higher")
    return float(small.quantile(0.5, interpolation="higher"))


def _median_skewness(data: pd.DataFrame) -> float:
    """Return it for winsorised series, so that no single spike decides."""
    low = data.quantile(0.005, interpolation="higher").to_numpy()
    high = data.quantile(0.995, interpolation="lower").to_numpy()
    return float(pd.DataFrame(data.to_numpy().clip(low, high)).skew().median())


def _rough_seasons(data: pd.DataFrame, season: Any) -> list[Array]:
    """Return up to three harmonics of each season, which would pass for a trend or a unit root."""
    line = trends.polynomials(len(data), 1)
    chosen = seasons.choose_harmonics(data.to_numpy(), _candidates(data, season), line, most=3)
    return [seasons.waves(one.season, one.number) for one in chosen]


def _dickey_fuller(data: pd.DataFrame, season: Any) -> float:
    """Return the median series' statistic, once its seasons are roughly removed."""
    return trends.dickey_fuller(data.to_numpy(), _rough_seasons(data, season))


def _keeps_to_a_line(data: pd.DataFrame, season: Any) -> bool:
    """Return whether the series have a clear trend, and no unit root around a straight line."""
    values, waves = data.to_numpy(), _rough_seasons(data, season)
    statistic = trends.dickey_fuller(values, [*waves, np.linspace(-1, 1, len(values))])
    return statistic > UNIT_ROOT_WITH_TREND and trends.trend_degree(values, waves) > 0


def _differenced(data: pd.DataFrame, how: str | bool, season: Any, trend: str | bool) -> _Outcome:
    """Take differences, or leave the data as they are."""
    why = _ASKED
    if how == "auto":
        statistic = _dickey_fuller(data, season)
        how = statistic < UNIT_ROOT
        why = (
            f"since the median series {'may have a' if how else 'has no'} unit root: its "
            f"Dickey–Fuller statistic T(1 − ρ) is {statistic:,.1f}, and one above {UNIT_ROOT} "
            "rules that out"
        )
        if how and trend and _keeps_to_a_line(data, season):
            how, why = False, "since the median series has no unit root around its trend"
    if how:
        return _Outcome(data.diff().iloc[1:], f"Took differences, {why}. The first row is lost.")
    return _Outcome(data, f"Took no differences, {why}.", False)


def _trend(data: pd.DataFrame, how: str | bool, season: Any) -> tuple[_Outcome, int]:
    """Decide on the degree of the trend. It is removed later, together with the seasons."""
    degree = trends.trend_degree(data.to_numpy(), _rough_seasons(data, season)) if how else 0
    share = "at least" if degree else "less than"
    why = f"since {share} a quarter of the series clearly rise or fall along a straight line"
    if how != "auto":
        degree, why = max(degree, int(how)), _ASKED
    if not degree:
        return _Outcome(data, f"Removed no trend, {why}.", False), 0
    shape = ("straight line", "quadratic curve", "cubic curve")[degree - 1]
    return _Outcome(data, f"Removed each series' trend, a {shape}, {why}."), degree


def _drift_left(ready: pd.DataFrame, degree: int) -> str:
    """Name the prepared series that still drift, if there are any."""
    names = [name for name, series in ready.items() if trends.drifts(series.to_numpy(), degree)]
    if not names:
        return ""
    return (
        f"After preparation, {len(names)} of {ready.shape[1]} series still seem to drift, by a "
        f"trend, a shift of level or a unit root: {listing(names, 30)}. Series that drift "
        "look related even if they are not, above all at long periods. Plot them; then set "
        "difference to True, take a shorter stretch, or leave them out."
    )


def _candidates(data: pd.DataFrame, season: Any) -> list[Season]:
    """Return the seasons to try: those that were asked for, or those that the rule finds."""
    if isinstance(season, str) and season == "auto":
        dated = calendar_seasons(data.index)
        return seasons.hidden_seasons(data.to_numpy()) if dated is None else dated
    periods = np.atleast_1d([] if season is None or season is False else season)
    longest = len(data) / FEWEST_CYCLES
    if periods.dtype.kind not in "fi" or not np.all((periods >= 2) & (periods <= longest)):
        raise NetspecError(
            f"season is 'auto', False, or periods from 2 rows to {int(longest)}, which fits "
            f"{FEWEST_CYCLES} times into all {len(data)}, as in [24, 168]; not {shown(season)}."
        )
    return [Season.of_rows(period, len(data)) for period in np.unique(periods).tolist()]


def _without_seasons(data: pd.DataFrame, season: Any, degree: int) -> tuple[_Outcome, list[float]]:
    """Remove the mean, a trend of this degree and the seasons; return their frequencies too."""
    candidates = _candidates(data, season)
    by_rule = isinstance(season, str)
    values = data.to_numpy()
    trend = trends.polynomials(len(data), degree)
    chosen = seasons.choose_harmonics(values, candidates, trend, fewest=0 if by_rule else 1)
    waves = [seasons.waves(one.season, one.number) for one in chosen]
    left = pd.DataFrame(seasons.residuals(values, [trend[:, 1:], *waves]), data.index, data.columns)
    untried = untried_seasons(data.index) if by_rule else ""
    if not chosen:
        tried = f" in {' or '.join(one.name for one in candidates)}" if candidates else ""
        why = f"since none was found{tried}" if by_rule else _ASKED
        return _Outcome(left, f"Removed no season, {why}. {untried}".strip(), False), []
    why = "since the Hannan–Quinn criterion finds it" if by_rule else _ASKED
    words = f"Removed a season, {why}: {' and '.join(map(_described, chosen))}. {untried}"
    removed = {min(k / one.season.period, 0.5) for one in chosen for k in range(1, one.number + 1)}
    return _Outcome(left, words.strip()), sorted(removed)


def _described(harmonics: seasons.Harmonics) -> str:
    """Return the words for one season that was removed."""
    season, number, share = harmonics
    capped = number == seasons.most_harmonics(season) < int(season.period / 2)
    return (
        f"{season.name} ({number} harmonic{'s' if number > 1 else ''}, with {share:.1%} of the "
        f"median series' variance{'; no more are tried, so some may be left' if capped else ''})"
    )


def _standardised(data: pd.DataFrame, how: str | bool) -> _Outcome:
    """Divide each series by its standard deviation, or leave the data as they are."""
    if not how:
        return _Outcome(data, f"Left each series in its own units, {_ASKED}.", False)
    deviation = data.std()
    why = (
        "since the models share their coefficients, and at this point the standard deviations "
        f"ran from {deviation.min():.3g} to {deviation.max():.3g}"
    )
    why = why if how == "auto" else _ASKED
    return _Outcome(data / deviation, f"Standardised each series, {why}.")
