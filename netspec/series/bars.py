"""Find the daily price bars that cannot be right."""

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.series.outliers import flag_far_values
from netspec.series.quality import Findings
from netspec.series.volatility import FIELDS, FLAT, ROUNDING, garman_klass

SUBTRACTED = (
    "prices fall below zero, as when adjusted by subtraction; then the variances of the whole "
    "series are too large, so export raw prices or ones adjusted by a ratio"
)


def clean_bars(bars: pd.DataFrame, ticker: str, origin: str, findings: Findings) -> pd.DataFrame:
    """Return one ticker's bars, in date order, with bad ones missing and all changes recorded."""
    _require_daily(bars.index, origin)
    values = bars[list(FIELDS)].to_numpy(dtype=float, copy=True)
    opening, high, low, close = values.T

    def drop(bad: Array, cause: str) -> None:
        findings.add(ticker, "dropped", cause, bars.index[bad])
        values[bad] = np.nan

    drop(np.isnan(values).any(axis=1), "a price is missing")
    # A code or a slip gives no orderly bar below zero, but taking off later dividends does.
    orderly = (low < high) & (low <= np.fmin(opening, close)) & (high >= np.fmax(opening, close))
    if (orderly & (close < 0)).any() or (orderly & (low < 0)).sum() > 2:
        findings.add(ticker, "flagged", SUBTRACTED)
    drop((values <= 0).any(axis=1), "a price is zero or negative")

    wild = values.max(axis=1) > 5 * values.min(axis=1)
    drop(wild & _unconfirmed(values, wild), "one price is off by a factor of about 10 or more")

    slack = np.maximum(ROUNDING * high, 1.001 * _tick(values))
    _require_one_basis(close, high + slack, low - slack, origin)
    drop(high * (1 + FLAT) < low, "High is below Low")
    top, bottom = np.maximum(opening, close), np.minimum(opening, close)
    drop((top > high + slack) | (bottom < low - slack), "Open or Close is outside the range")
    rounded = (top > high) | (bottom < low)
    visible = (top > high * (1 + FLAT)) | (bottom < low * (1 - FLAT))
    findings.add(ticker, "changed", "range widened by a rounding error", bars.index[visible])
    high[rounded], low[rounded] = np.maximum(high, top)[rounded], np.minimum(low, bottom)[rounded]

    flat, wide = high <= low * (1 + FLAT), high > 2 * low
    findings.add(ticker, "flagged", "flat bar, which gives no variance", bars.index[flat])
    findings.add(ticker, "flagged", "High is over twice Low; kept", bars.index[wide])
    cleaned = pd.DataFrame(values, bars.index, list(FIELDS))
    around = cleaned["Close"].rolling(7, min_periods=4, center=True).median().to_numpy()
    stray = (low > 5 * around) | (high < around / 5)
    findings.add(ticker, "flagged", "bar far from the days around it; kept", bars.index[stray])
    flag_far_values(garman_klass(cleaned[~wide]).set_axis([ticker], axis=1), findings)
    return cleaned


def _unconfirmed(values: Array, wild: Array) -> Array:
    """Mark bars with a price far beyond both neighbouring days; after a true crash it is not."""
    level = pd.Series(np.where(wild, np.nan, values[:, 3]))
    before, after = level.ffill().shift(1).to_numpy(), level.bfill().shift(-1).to_numpy()
    confirmed = (values.max(axis=1) < 4 * np.fmax(before, after)) & (
        values.min(axis=1) > np.fmin(before, after) / 4
    )
    return ~confirmed


def _tick(values: Array) -> float:
    """Return the last decimal place in which the prices are quoted, from 0.01 down."""
    known = values[np.isfinite(values)]
    for places in (2, 3, 4):
        if np.allclose(known, known.round(places), rtol=1e-12, atol=0):
            return 10.0**-places
    return 0.0


def _require_one_basis(close: Array, high: Array, low: Array, origin: str) -> None:
    outside, usable = ((close > high) | (close < low)).sum(), np.isfinite(close).sum()
    if outside >= max(5, 0.2 * usable):
        raise NetspecError(
            f"{origin}: Close lies outside the range from Low to High on {outside} of {usable} "
            "days. It is probably an adjusted close beside raw Open, High and Low, or another "
            "day's close. Export all four on one basis, or name the right column with `columns`."
        )


def _require_daily(dates: pd.DatetimeIndex, origin: str) -> None:
    gaps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    if len(gaps) >= 2 and np.median(gaps) > 4:
        gap = np.median(gaps)
        kind = "weekly" if gap < 10 else "monthly" if gap < 45 else "quarterly or yearly"
        raise NetspecError(
            f"{origin}: the bars are typically {gap:.0f} days apart, so they are {kind}, "
            "not daily. Export daily prices."
        )
