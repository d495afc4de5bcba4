"""Read a column of plain numbers as times. Only the whole column can tell what they count."""

import numpy as np
import pandas as pd

from netspec._checks import Array

_COMPACT = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_FIRST_DAYS = {"Excel": -25569, "Stata or SAS": -3653, "R": 0}  # from 1970


def as_times(numbers: Array) -> tuple[pd.DatetimeIndex, str] | None:
    """Return the times that numbers stand for and the name of their form, if there is one."""
    if not len(numbers) or not np.abs(numbers).max() < 5e18:
        return None
    low, high, whole = numbers.min(), numbers.max(), not (numbers % 1).any()
    form = _COMPACT.get(len(f"{high:.0f}"))
    if whole and form and f"{low:.0f}".startswith(("18", "19", "20")):
        times = pd.to_datetime([f"{n:.0f}" for n in numbers], format=form, errors="coerce")
        if not times.hasnans:
            return times, "digits"
    if low >= 1000 and high < 2200:
        return _from_years(numbers), "years"
    if low > 6.5e5 and high < 8e5:
        return _from_seconds((numbers - 719529) * 86400), "MATLAB"  # it counts from the year 0
    if low >= 1e4 and high < 1e5:
        # Programs count from different days; under a wrong one, trading falls on weekends.
        for name, first in _FIRST_DAYS.items():
            times = _from_seconds((numbers + first) * 86400)
            if set(times.day_of_week) == set(range(5)) and times.max() < pd.Timestamp.now():
                return times, name
        return _from_seconds((numbers + _FIRST_DAYS["Excel"]) * 86400), "Excel"
    steps = np.diff(np.unique(numbers))
    if np.abs(numbers).min() >= 1e8 or (len(steps) and np.median(steps) % 86400 == 0):
        units = 1000.0 ** np.searchsorted([5e9, 5e12, 5e15], np.abs(numbers))
        # An export may change from milli- to microseconds; near 1970, sizes cannot show that.
        recent = (numbers / units).min() > 6e8
        return _from_seconds(numbers / (units if recent else units.max())), "Unix"
    return None


def _from_seconds(seconds: Array) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.round().astype("int64").astype("datetime64[s]"))


def _from_years(numbers: Array) -> pd.DatetimeIndex:
    """Read 1990.25 as April, as R writes it, or 1990.04 where the decimals run from 01 to 12."""
    years, parts = np.divmod(numbers, 1)
    steps = np.diff(np.unique(numbers))
    if np.isin((100 * parts).round(6), range(1, 13)).all():
        months = (100 * parts).round() - 1
    elif not len(steps) or np.median(steps) > 0.07:
        months = np.floor(12 * parts + 0.1)
    else:
        starts = (years - 1970).astype(int).astype("datetime64[Y]").astype("datetime64[D]")
        days = np.floor(parts * (365 + pd.DatetimeIndex(starts).is_leap_year) + 0.25)
        return _from_seconds((starts.astype(int) + np.asarray(days)) * 86400)
    counts = (12 * (years - 1970) + months).astype(int)
    return pd.DatetimeIndex(counts.astype("datetime64[M]").astype("datetime64[s]"))
