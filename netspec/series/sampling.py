"""What one row of a panel spans, and the periods, windows and seasons that suit it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array

FEWEST_CYCLES = 1.9
_CYCLE_DAYS = {"the day": 1, "the week": 7, "the year": 365.25}


class Step(NamedTuple):
    """A row's `name`, the `cuts` between the bands of a check, and a memory's `windows`."""

    name: str
    cuts: tuple[int, ...] = (5, 20, 60, 250)
    windows: tuple[int, ...] = (1, 5, 22, 66)


# By the least and most days between rows. A year lies inside a band, never on a cut.
_STEPS = {
    (1 / 24, 1 / 24): Step("hour", (6, 18, 36, 120), (1, 6, 24)),
    (1, 4): Step("day"),
    (7, 7): Step("week", (4, 13, 39, 78), (1, 4, 13, 52)),
    (28, 31): Step("month", (4, 9, 18, 60), (1, 3, 12)),
    (89, 92): Step("quarter", (3, 6, 20), (1, 4, 8)),
    (365, 366): Step("year", (4, 10), (1, 3, 8)),
}


def _days(index: pd.Index) -> Array | None:
    """Return the days since the first row by the local clock, or None if rows have no dates."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        return None
    local = index.tz_localize(None)
    return np.asarray((local - local[0]) / pd.Timedelta(days=1))


def step_of(index: pd.Index) -> Step:
    """Return the step of an index, without the cuts and windows that it has too few rows for."""
    times, step = _days(index), Step("step")
    days = 0 if times is None else np.median(np.diff(times))
    minutes = round(1440 * days, 3)
    if 1 <= minutes <= 360 and minutes % 1 == 0:  # the daily cycle gets a band of its own
        length = f"{minutes / 60:g}-hour" if minutes % 60 == 0 else f"{minutes:g}-minute"
        around = (round(0.75 / days), round(1.5 / days))
        shorter = (cut for cut in step.cuts if 2 * cut <= around[0])
        step = Step("minute" if minutes == 1 else f"{length} step", (*shorter, *around))
    for (low, high), known in _STEPS.items():
        if low - 1e-6 <= days <= high + 1e-6:
            step = known
    return Step(
        step.name,
        tuple(cut for cut in step.cuts if 4 * cut <= len(index)),
        tuple(end for end in step.windows if 6 * end <= len(index)),
    )


class Season(NamedTuple):
    """A cycle's `name`, its `period` in rows, and the `turns` that it has made at each row."""

    name: str
    period: float
    turns: Array

    @classmethod
    def of_rows(cls, period: float, rows: int) -> "Season":
        """Return a cycle that is counted in rows."""
        return cls(f"the cycle of {period:.6g} rows", period, np.arange(rows) / period)


def calendar_seasons(index: pd.Index) -> list[Season] | None:
    """Return the day, week and year, as far as the dates can show them; None without dates.

    They follow the calendar, so weekends and holidays without rows do not shift them.
    """
    times, seasons = _days(index), []
    if times is None:
        return None
    for name, days in _CYCLE_DAYS.items():
        turns = times / days
        if turns[-1] < FEWEST_CYCLES:
            continue
        rows_in_each = np.unique(np.floor(turns + 1e-9), return_counts=True)[1][:-1]
        period = (len(turns) - 1) / turns[-1] if days > 7 else np.median(rows_in_each)
        if days == 1 and period * np.median(np.diff(times)) < 0.9:
            turns = _trading_time(turns)
        if period > 1.9:
            seasons.append(Season(name, float(period), turns))
    return seasons


def _trading_time(days: Array) -> Array:
    """Spread the times of day that have rows evenly over one turn, which leaves the night out."""
    seconds = np.rint(days * 86400)
    times_of_day, rank = np.unique(seconds % 86400, return_inverse=True)
    return seconds // 86400 + rank / len(times_of_day)


def untried_seasons(index: pd.Index) -> str:
    """Return a sentence on the seasons that an index is too short to show, if there are any."""
    times = _days(index)
    if times is None:
        return f"Cycles of over {len(index) / FEWEST_CYCLES:.0f} rows could not be tried."
    names = [name for name, days in _CYCLE_DAYS.items() if times[-1] / days < FEWEST_CYCLES]
    if not names:
        return ""
    return (
        f"{' and '.join(names).capitalize()} could not be tried, since that takes {FEWEST_CYCLES} "
        "cycles. If the series share such a season, it passes for slow coherence."
    )
