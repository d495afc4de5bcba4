"""Find values that lie absurdly far from the rest of their series, and codes for no value."""

import numpy as np
import pandas as pd

from netspec._checks import Array, row_name
from netspec.series.quality import Findings

_CAUSE = "value far from the rest of its series, perhaps a slip or a missing-value code; kept"
_NINES = [
    sign * float("9" * n + end)
    for sign in (-1, 1)
    for n in range(2, 10)
    for end in ("", ".9", ".99", ".999")
]


def without_codes(panel: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Return a panel in which codes for a missing value are NaN, and record them.

    A code is made of nines, or lies below -99 and recurs at one end of a series, and the other
    values could not reach it. Anything else that recurs apart may be a floor or a cap, so it is
    flagged and kept.
    """
    panel, ends = panel.copy(), set()
    for _, series in panel.mask(panel.isin(_NINES)).items():
        steps = np.unique(series.dropna())
        for inward in (steps[:7], steps[::-1][:7]):
            gaps = np.abs(np.diff(inward))
            enough = len(gaps) > 5 or (len(gaps) > 1 and inward[0] < 0 <= inward[1])
            if enough and gaps[0] > 5 * np.median(gaps[1:]):
                ends.add(inward[0])
    values = panel.to_numpy()
    recurring = [end for end in ends if np.count_nonzero(values == end) > 2]
    suspect = panel.isin([*_NINES, *recurring])
    for name in panel.columns[suspect.any()]:
        rest = panel[name][~suspect[name]]
        low, high = rest.min(), rest.max()
        reach = 3 * (high - low) if high > low else np.inf
        for code, count in panel[name][suspect[name]].value_counts().items():
            beyond = code < low - reach or code > high + reach
            alone = code < 0 and not low < 0
            if (code in _NINES or code < -99) and (alone or beyond):
                coded = panel[name] == code
                cause = f"{code:.12g}, read as a code for a missing value; `missing` overrides"
                findings.add(name, "dropped", cause, panel.index[coded])
                panel.loc[coded, name] = np.nan
            elif alone or (count > 2 and not low - reach / 6 <= code <= high + reach / 6):
                cause = f"{code:.12g} recurs apart from the rest; if it is a code, set `missing`"
                findings.add(name, "flagged", cause)
    return panel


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
    steps = np.unique(known)
    if len(steps) < 12:
        return np.full(len(values), False)
    low, middle, high = np.quantile(known, [0.1, 0.5, 0.8], method="lower")
    edges, gaps = steps[9:-1], np.diff(steps[9:])
    tail = (edges - middle) / (middle - low) if middle > low else 30
    wide = (edges >= high) & (gaps > np.clip(tail, least, 30) * (edges - low)) & (edges > low)
    return values > edges[wide].min(initial=np.inf)
