"""Checks of arguments that many estimators share."""

import json
import os
import sys
import warnings
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netspec.errors import NetspecError, NetspecWarning, listing, suggestion

Array = NDArray[Any]
PanelLike = pd.DataFrame | Array
Pair = tuple[Hashable, Hashable]

# An eigenvalue of a correlation matrix is the variance of a weighted sum of standardised series.
_VANISHING = 1e-6  # below this, the sum is constant up to rounding
_SMALL = 1e-2  # and below this it may be, with coarser rounding,
_APART = 30  # if the next eigenvalue is so many times as large
_SPARE_ROWS = 10  # with hardly more rows than series, some sum is nearly constant by chance


def shown(value: object) -> str:
    """Return a value for a message as its user would write it: 5, and not np.int64(5)."""
    with np.printoptions(legacy="1.25"):
        return repr(value)


def complain(message: str, fatal: bool = False) -> None:
    """Warn at the first line outside the library that led here, or refuse if it is `fatal`."""
    if fatal:
        raise NetspecError(message)
    level, frame, home = 2, sys._getframe(1), os.path.dirname(__file__) + os.sep
    while frame.f_back and frame.f_code.co_filename.startswith(home):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, NetspecWarning, stacklevel=level)


def whole_number(value: Any, name: str, least: int = 1) -> int:
    """Return `value` as an int, or refuse it if it is no whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise NetspecError(
            f"{name} must be a whole number of at least {least}, not {shown(value)}."
        )
    return int(value)


def coverage(level: float) -> float:
    """Return `level`, or refuse it if it is no coverage of an interval."""
    if not 0.5 <= level < 1:
        raise NetspecError(f"level is the coverage, such as 0.95, not {shown(level)}.")
    return level


def check_significance(level: float) -> None:
    """Refuse a `level` that is no level of a test."""
    if not 0 < level < 1:
        raise NetspecError(f"level must lie between 0 and 1, as 0.05 does, not {shown(level)}.")


def one_of(value: Any, name: str, choices: Sequence[Any]) -> None:
    """Refuse a value that is not among `choices`."""
    if value not in choices:
        raise NetspecError(
            f"{name} must be one of {listing(map(shown, choices))}, not {shown(value)}."
            + suggestion(value, choices)
        )


def row_name(label: object) -> str:
    """Name a row for a message: a date without its midnight, or the row's label."""
    if isinstance(label, pd.Timestamp):
        return str(label).removesuffix(" 00:00:00")
    return f"row {label}"


def as_panel(panel: Any, *, gaps: bool = False) -> pd.DataFrame:
    """Return a time × node table of floats in which every series varies.

    It keeps those `attrs` that are plain data. Others can keep pandas from copying or joining it.
    """
    if not isinstance(panel, pd.DataFrame) and np.ndim(panel) not in (1, 2):
        raise NetspecError(f"A panel is a table of time × node, not {np.ndim(panel)}-dimensional.")
    frame = pd.DataFrame(panel)
    if frame.empty:
        raise NetspecError(f"The panel is empty: {len(frame)} rows, {frame.shape[1]} series.")
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()].unique()
        raise NetspecError(f"These series names occur more than once: {listing(twice)}.")
    text = [name for name, kind in frame.dtypes.items() if kind.kind not in "fiub"]
    if text:
        raise NetspecError(
            f"These columns are not numeric: {listing(text)}. Dates belong in the index."
        )
    if isinstance(frame.index, pd.DatetimeIndex) and not frame.index.is_monotonic_increasing:
        raise NetspecError("The panel's dates do not ascend. Sort it with panel.sort_index().")
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    bad = np.isinf(values) if gaps else ~np.isfinite(values)
    if bad.any():
        row, column = np.argwhere(bad)[0]
        cause = "missing" if np.isnan(values[row, column]) else "infinite"
        raise NetspecError(
            f"Series {shown(frame.columns[column])} is {cause} at {row_name(frame.index[row])} "
            f"({bad.sum()} such values in the panel). Fill or remove them first."
            + (" Fits by OLS accept gaps." if cause == "missing" else "")
        )
    flat = ~(np.fmax.reduce(values) > np.fmin.reduce(values))
    if flat.any():
        raise NetspecError(
            f"These series are constant or empty: {listing(frame.columns[flat])}. Remove them."
        )
    checked = pd.DataFrame(values, index=frame.index, columns=frame.columns)
    attrs = getattr(panel, "attrs", {})
    checked.attrs = {key: value for key, value in attrs.items() if _is_plain_data(value)}
    return checked


def _is_plain_data(value: object) -> bool:
    try:
        json.dumps(value)
    except (TypeError, ValueError):
        return False
    return True


def as_series(
    panel: Any, *, gaps: bool = False, centred: bool = False, alike: bool = False
) -> pd.DataFrame:
    """Return `as_panel`, with a warning if its rows are not evenly spaced.

    There is one too if the series should be `centred`, or `alike` in scale, and are not.
    """
    frame = as_panel(panel, gaps=gaps)
    off_centre = _off_centre(frame) if centred else ""
    unlike = unlike_scales(frame) if alike else ""
    for warning in filter(None, (_uneven(frame.index), off_centre, unlike)):
        complain(warning)
    return frame


def unlike_scales(frame: pd.DataFrame) -> str:
    """Return a warning if one series is so large that it would decide a network model.

    Among n series, one with √(n − 1) times the others' standard deviation weighs as much as all.
    """
    deviation = frame.std()
    usual = deviation.quantile(0.25, interpolation="lower")
    if not deviation.max() > np.clip(np.sqrt(len(deviation) - 1), 3, 10) * usual:
        return ""
    return (
        f"The series differ widely in scale: {deviation.idxmax()} has standard deviation "
        f"{deviation.max():.3g}, and a quarter of them have {usual:.3g} or less. A network model "
        "adds series together, so the largest decide the fit. Pass ns.prepare(panel), which "
        "standardises them."
    )


def _uneven(index: pd.Index) -> str:
    """Return a warning if dates are repeated, or if over a tenth of them are missing."""
    index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 3:
        return ""
    if index.has_duplicates:
        twice = index[index.duplicated()]
        return (
            f"Dates are repeated in the panel: {len(twice)} rows, first {row_name(twice[0])}. Each "
            "row counts as one step, so keep one row for each date."
        )
    days = index.tz_localize(None).to_numpy().astype("datetime64[D]")
    gaps = np.diff(days).astype(float)
    if not gaps.all():  # several rows a day, with nights that are no gaps
        return ""
    if np.quantile(gaps, 0.1) < 5:  # daily, on those days of the week that are in regular use
        usage = np.bincount(index.day_of_week, minlength=7)
        in_use = (usage > usage.max() / 4).tolist()
        gaps = np.busday_count(days[:-1], days[1:], weekmask=in_use).clip(1)
    missing = (gaps / np.quantile(gaps, 0.25, method="lower")).round().clip(1) - 1
    if missing.sum() <= 0.1 * (len(index) + missing.sum()):
        return ""
    return (
        f"Many dates are missing from the panel: about {missing.sum():.0f} beside its {len(index)} "
        f"rows, most after {row_name(index[missing.argmax()])}. Each row counts as one step, so "
        "lags and periods span more time than they say."
    )


def _off_centre(frame: pd.DataFrame) -> str:
    """Return a warning if the series' means are far from zero.

    Persistent series stray from zero by chance, so the means of five parts give the measure.
    """
    if len(frame) < 10:
        return ""
    values = frame.to_numpy()
    means, deviation = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    level, offset = np.nan_to_num((values - means) / deviation), (means / deviation) ** 2
    chance = np.var([part.mean(axis=0) for part in np.array_split(level, 5)], axis=0, ddof=1) / 5
    if offset.mean() <= max(0.1, 40 / len(frame), 12 * chance.mean()):
        return ""
    worst = np.argmax(offset)
    return (
        f"The panel is far from centred: series {frame.columns[worst]} has mean "
        f"{means[worst]:.3g} and standard deviation {deviation[worst]:.3g}. The model has no "
        "intercept, so its coefficients absorb the means. Pass panel - panel.mean()."
    )


def copies(panel: pd.DataFrame, tolerance: float = 1e-12) -> list[Pair]:
    """Return (copy, original) wherever a series is an earlier one, up to scale and shift.

    Their correlation then lies within `tolerance` of ±1.
    """
    values = panel.to_numpy()
    values = np.nan_to_num(values - np.nanmean(values, axis=0))
    values /= np.linalg.norm(values, axis=0)
    pairs = np.argwhere(np.tril(np.abs(values.T @ values) > 1 - tolerance, -1))
    return [(panel.columns[i], panel.columns[j]) for i, j in pairs if len(panel) > 2]


def refuse_copies(panel: pd.DataFrame) -> None:
    """Refuse a panel in which one series duplicates another."""
    if names := [f"{copy} = {original}" for copy, original in copies(panel)]:
        raise NetspecError(
            f"These series are duplicates, up to scale: {listing(names)}. Keep one of each."
        )


def constant_sum(panel: pd.DataFrame) -> str:
    """Return a warning if some series add up to a constant, in the rows that have no gap."""
    whole_rows = panel.dropna()
    varying = whole_rows.loc[:, whole_rows.max() > whole_rows.min()]
    if not 2 <= varying.shape[1] <= len(varying) - _SPARE_ROWS:
        return ""
    return constant_sum_in(np.corrcoef(varying.to_numpy().T), varying.columns)


def constant_sum_in(correlation: Array, nodes: pd.Index) -> str:
    """Return a warning if these correlations leave some weighted sum almost no variance."""
    variances, weights = np.linalg.eigh(correlation)
    variances = variances.clip(_VANISHING / 100)  # those of exact sums may come out negative
    stand_apart = (variances[:-1] < _SMALL) & (variances[1:] > _APART * variances[:-1])
    vanishing = int(np.count_nonzero(variances < _VANISHING))
    if vanishing > len(nodes) / 2:  # a huge common trend hides all else
        return ""
    members = _members(variances, weights, vanishing)
    for sums in (np.flatnonzero(stand_apart) + 1).tolist():
        # Series that are merely much alike give small variances too, but need only two for each.
        if len(found := _members(variances, weights, sums)) > 2 * sums:
            members = np.union1d(members, found)
            break
    if not len(members):
        return ""
    return (
        "These series add up to a constant, or very nearly, perhaps with weights: "
        f"{listing(nodes[members])}. Shares of a total do so, and EEG with an average reference. "
        "Each then follows from the others, so the spectrum is singular, and what rests on its "
        "inverse (partial coherence, a constrained estimate, the score) shows that sum and not the "
        "ties between the series. Leave one series out of each such sum."
    )


def _members(variances: Array, weights: Array, sums: int) -> Array:
    """Return the series that the first few eigenvectors involve.

    The diagonal of the inverse is Σ_k weight_k² / variance_k, and theirs comes mostly from those.
    """
    terms = weights**2 / variances
    return np.flatnonzero(terms[:, :sums].sum(axis=1) > terms[:, sums:].sum(axis=1))


def group_labels(groups: Any, nodes: pd.Index, name: str) -> pd.Series:
    """Return each node's group from a mapping, which the argument `name` gave."""
    if not isinstance(groups, Mapping | pd.Series):
        raise NetspecError(f"{name} maps each node to its group; it is no {type(groups).__name__}.")
    known = dict(groups.items())
    labels = pd.Series([known.get(node) for node in nodes], nodes)
    if labels.isna().any():
        raise NetspecError(
            f"In {name}, these nodes have no group: {listing(nodes[labels.isna()])}."
        )
    return labels


def positions(labels: Sequence[Hashable], nodes: pd.Index) -> Array:
    """Return where each label stands in `nodes`, or name the first that is absent."""
    for label in labels:
        if label not in nodes:
            raise NetspecError(f"There is no node {shown(label)}." + suggestion(label, nodes))
    return np.array([nodes.get_loc(label) for label in labels], dtype=int)
