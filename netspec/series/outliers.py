"""Point out values that lie absurdly far from the rest of their series."""

import numpy as np
import pandas as pd

from netspec._checks import Array, row_name
from netspec.series.quality import Findings

_CAUSE = "value far from the rest of its series, perhaps a slip or a missing-value code; kept"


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
