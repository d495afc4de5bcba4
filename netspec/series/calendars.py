"""Put series with different holidays and lifetimes on one calendar."""

import numpy as np
import pandas as pd

from netspec._checks import Array, copies, one_of, row_name
from netspec.series.quality import Findings

CALENDARS = ("majority", "common", "union")
_LONG_GAP = 10


def align(panel: pd.DataFrame, calendar: str, min_coverage: float, log: Findings) -> pd.DataFrame:
    """Return a panel without gaps, and record every day and series that this costs.

    The window is the time in which most series are listed. A series with values on less than
    `min_coverage` of its days is dropped, so that it cannot cut the others short; the rest are
    cut to their shared span. `calendar` keeps the days on which most, all ("common") or any
    ("union") have a value. A remaining gap repeats the value before it.
    """
    one_of(calendar, "calendar", CALENDARS)
    panel = _drop_series(panel, panel.count() == 0, "it has no usable value in these dates", log)
    panel = panel.dropna(how="all")
    if panel.empty:
        return panel

    present = panel.notna()
    listed = present.cummax() & present[::-1].cummax()[::-1]
    usual = (listed.mean(axis=1) > 0.5) & (present.sum(axis=1) >= listed.sum(axis=1) / 2)
    coverage = present[usual].mean().fillna(0)
    for name, share in coverage[coverage < min_coverage].items():
        log.drop_series(name, f"has values on {share:.0%} of the usual dates, under min_coverage")
    panel = panel.loc[:, coverage >= min_coverage]
    if panel.empty:
        return panel

    shared = listed[panel.columns].all(axis=1)
    for name in panel:
        lost = panel.index[present[name] & ~shared]
        if len(lost):
            cause = f"{len(lost)} rows outside the span that all series share"
            log.add(name, "dropped", cause, [f"{row_name(lost[0])} to {row_name(lost[-1])}"])

    share = panel.notna().mean(axis=1)
    keep = {"majority": share >= 0.5, "common": share == 1, "union": share > 0}[calendar]
    cause = f"date on which too few series have a value for calendar={calendar!r}"
    log.add("all", "dropped", cause, panel.index[shared & ~keep & (share > 0)])
    filled = panel.ffill()[shared & keep]
    for name, gap in panel[shared & keep].isna().items():
        log.add(name, "filled", "gap, given the value before it", filled.index[gap])
        if (run := longest_run(gap)) >= _LONG_GAP:
            log.add(name, "flagged", f"the longest filled gap is {run} rows")
    return _drop_redundant(filled, log)


def longest_run(flags: pd.Series) -> int:
    """Return the greatest number of consecutive true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], flags.to_numpy(dtype=int), [0]])))
    return int((edges[1::2] - edges[::2]).max(initial=0))


def _drop_series(panel: pd.DataFrame, bad: pd.Series, cause: str, log: Findings) -> pd.DataFrame:
    """Return the panel without the `bad` series, and record each with the cause."""
    for name in panel.columns[bad]:
        log.drop_series(name, cause)
    return panel.loc[:, ~bad]


def _drop_redundant(panel: pd.DataFrame, log: Findings) -> pd.DataFrame:
    """Drop constant series, and those that repeat an earlier one up to scale and shift."""
    if len(panel) < 3:
        return panel
    spread = panel.max() - panel.min()
    panel = _drop_series(panel, spread <= 1e-12 * panel.abs().max(), "it is constant", log)
    twins = dict(copies(panel)[::-1])
    for copy, original in twins.items():
        log.drop_series(copy, f"it duplicates {original}")
    panel = panel.drop(columns=list(twins))
    cause = "it follows exactly from earlier series, with which it adds up to a constant"
    return _drop_series(panel, _follows_from_earlier(panel), cause, log)


def _follows_from_earlier(panel: pd.DataFrame) -> Array:
    """Mark the last series of each sum that is so exact that neither BIC nor GLS exists."""
    none = np.zeros(panel.shape[1], dtype=bool)
    if len(panel) < panel.shape[1] + 10:
        return none
    centred = (panel - panel.mean()).to_numpy()
    triangle = np.linalg.qr(centred / np.linalg.norm(centred, axis=0), mode="r")
    follows = np.diag(triangle) ** 2 < 1e-9
    return follows if follows.mean() < 0.5 else none  # else one huge trend hides all the rest
