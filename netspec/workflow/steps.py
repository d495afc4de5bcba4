"""What one row of a panel spans, and the periods and windows that suit it."""

from typing import NamedTuple

import pandas as pd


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


def step_of(index: pd.Index) -> Step:
    """Return the step of an index, without the cuts and windows that it has too few rows for."""
    dated = isinstance(index, pd.DatetimeIndex)
    days = index.diff().median() / pd.Timedelta(days=1) if dated else 0
    step = next((s for (low, high), s in _STEPS.items() if low <= days <= high), Step("step"))
    return Step(
        step.name,
        tuple(cut for cut in step.cuts if 4 * cut <= len(index)),
        tuple(end for end in step.windows if 6 * end <= len(index)),
    )
