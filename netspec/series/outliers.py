"""Find values that lie absurdly far from the rest of their series, and codes for no value."""

import numpy as np
import pandas as pd

from netspec._checks import Array, row_name
from netspec.series.quality import Findings

_CAUSE = "value far from the rest of its series, perhaps a slip or a missing-value code; kept"
_NINES = [  # 99, -999, 9999.9 and so on
    sign * float("9" * digits + decimals)
    for sign in (-1, 1)
    for digits in range(2, 10)
    for decimals in ("", ".9", ".99", ".999")
]


def without_codes(panel: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Return a panel in which codes for a missing value are NaN, and record them.

    A code has the look of one, and the other values of its series could not reach it. Anything
    else that recurs apart from them may be a floor or a cap, so it is flagged and kept.
    """
    panel = panel.copy()
    recurring = _recurring_extremes(panel)
    codes = [*_NINES, *(value for value in recurring if _looks_like_a_code(value, panel))]
    suspect = panel.isin([*_NINES, *recurring])
    for name in panel.columns[suspect.any()]:
        rest = panel[name][~suspect[name]]
        low, high = rest.min(), rest.max()
        width = high - low if high > low else np.inf
        for value, count in panel[name][suspect[name]].value_counts().items():
            distance = max(low - value, value - high)  # from the rest of the series
            only_negative = value < 0 and not low < 0
            if value in codes and (only_negative or distance > 3 * width):
                coded = panel[name] == value
                cause = f"{value:.12g}, read as a code for a missing value; `missing` overrides"
                findings.add(name, "dropped", cause, panel.index[coded])
                panel.loc[coded, name] = np.nan
            elif only_negative or (count > 2 and not distance <= width / 2):
                cause = f"{value:.12g} recurs apart from the rest; if it is a code, set `missing`"
                findings.add(name, "flagged", cause)
    return panel


def _recurring_extremes(panel: pd.DataFrame) -> list[float]:
    """Return the values that stand apart at one end of a series, and fill three cells or more."""
    extremes = set()
    for _, series in panel.mask(panel.isin(_NINES)).items():
        distinct = np.unique(series.dropna())
        for inward in (distinct[:7], distinct[::-1][:7]):
            if _stands_apart(inward):
                extremes.add(inward[0])
    cells = panel.to_numpy()
    return [value for value in extremes if np.count_nonzero(cells == value) > 2]


def _stands_apart(inward: Array) -> bool:
    """Whether the first of a series' outermost values is five usual gaps from the second.

    That takes seven distinct values to judge, or three if the first is the only negative one.
    """
    if len(inward) < 3:
        return False
    only_negative = inward[0] < 0 <= inward[1]
    first_gap, *other_gaps = np.abs(np.diff(inward))
    return bool((len(inward) == 7 or only_negative) and first_gap > 5 * np.median(other_gaps))


def _looks_like_a_code(value: float, panel: pd.DataFrame) -> bool:
    """Whether a value is below −99, and repeats one digit or fills a fifth of some series.

    A price's floor, such as −500, is seldom reached. A sensor may be out for weeks.
    """
    digits = set(f"{value:.12g}") - set("-.")
    return bool(value < -99 and (len(digits) == 1 or (panel == value).mean().max() >= 0.2))


def flag_far_values(table: pd.DataFrame, findings: Findings) -> None:
    """Record, once each, the values that a wide gap parts from the rest. Nothing is changed.

    Positive values are judged by their logarithms too, where a variance of 1e-30 stands out.
    """
    for name, series in table.items():
        values = series.to_numpy(dtype=float)
        signed = (values < 0).any()
        far = _beyond_gap(values, 3 if signed else 20) | _beyond_gap(-values, 3)
        if not signed:
            logs = np.log(np.where(values > 0, values, np.nan))
            far |= _beyond_gap(logs, 3) | _beyond_gap(-logs, 3)
        if far.any():
            known = {row[3] for row in findings.rows if row[0] == str(name) and row[2] == _CAUSE}
            places = [place for place in map(row_name, table.index[far]) if place not in known]
            findings.add(name, "flagged", _CAUSE, places)


def _beyond_gap(values: Array, least: int) -> Array:
    """Mark what lies above a gap in the top fifth `least` to 30 times as wide as the rest.

    The longer the tail below the gap, the wider it must be, so crashes and epidemics pass.
    For a normal series the limit is near 16 standard deviations.
    """
    known = values[np.isfinite(values)]
    distinct = np.unique(known)
    if len(distinct) < 12:
        return np.full(len(values), False)
    low, median, high = np.quantile(known, [0.1, 0.5, 0.8], method="lower")
    # Each gap starts at a value, and has at least ten distinct values below it.
    starts, gaps = distinct[9:-1], np.diff(distinct[9:])
    tail_length = (starts - median) / (median - low) if median > low else 30
    allowed = np.clip(tail_length, least, 30) * (starts - low)
    too_wide = (starts >= high) & (starts > low) & (gaps > allowed)
    return values > starts[too_wide].min(initial=np.inf)
