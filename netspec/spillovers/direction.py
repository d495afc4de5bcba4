"""Which series leads which, by the part of the autocovariance that time reversal changes.

For two series x and y, the asymmetry at lag h is cov(x(t − h), y(t)) − cov(y(t − h), x(t)). It is
zero if nothing leads. Its sign alone does not name the leader, because "x lowers y" gives the same
sign as "y raises x". So each lag gets a weight with the sign and size of the pair's effect at that
lag, and the statistic is the weighted sum.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special
from scipy.linalg import toeplitz

from netspec._checks import Array, PanelLike, as_series, complain, group_labels, whole_number
from netspec.spillovers.control import mean_autocorrelation, standardised
from netspec.spillovers.shares import Groups

LEVEL = 0.05
LAGS = 12
ROWS_PER_LAG = 15
SPARE_LAGS = 2  # noise spreads a lead over the lags that follow it
_PAIRS_AT_ONCE = 1000  # which bounds the memory of the pairs' equations


def lead_lag(panel: PanelLike, groups: Groups | None = None, lags: int = LAGS) -> pd.DataFrame:
    """Test which series, or which group of series, leads which.

    A follower is easier to predict forwards in time than backwards, and a leader the reverse,
    whether the effect is positive or negative. The test measures that in four steps.

    1. All series are standardised, and prewhitened by one AR(10) filter. A filter for each would
       add leads of its own.
    2. Each pair gets a VAR, fitted to the autocovariances (Γ(h) + Γ(h)ᵀ) / 2. These are the same
       in both directions of time, so the VAR favours neither.
    3. That VAR predicts both series forwards and backwards. The statistic is how much more the
       column's series gains from going forwards than the row's does.
    4. It is divided by its standard error from 30 blocks of rows.

    News that all series digest alike, with any white noise, gives no lead. Yet a lead is no proof
    of an effect, and these things fool the test:

    - Unlike persistence. If two series get the same shocks within a row, the more persistent one
      tends to be named the leader. That includes one that merely accumulates the other, as a lake
      does the rain.
    - A season that is shifted from one series to another, which can make either of them lead.
      Remove it with `prepare`.
    - Clocks. A series that is recorded later in the day leads.
    - Averaging over rows, as from days to weeks, which hides a short lead and can reverse it.
    - Filled gaps. A series that repeats its last value on holidays follows.

    The test cannot see an effect that runs equally both ways, or one that is over within a row.

    Parameters
    ----------
    panel : DataFrame or array
        Time × series, with 16 rows or more. Gaps cost some power. Do not fill them.
    groups : mapping or Series, optional
        Each series' group. The statistic is then summed over the pairs of two groups.
    lags : int
        The longest lead that is looked for, in rows. At most a fifteenth of the rows are used as
        lags, so with under 180 rows the default is lowered. Needless lags cost a little power.

    Returns
    -------
    DataFrame
        Series × series, or group × group, on the scale of a standard normal. It is positive where
        the row leads the column, and NaN for two series that share too few rows. Its ``attrs``
        count the `pairs` that were tested, those `flagged` at the 5% level (beyond ±1.96), and
        those to expect `by_chance`. Pairs beyond ±`threshold` `stand_out`: by the rule of
        Benjamini and Hochberg, about 5% of them are false at most.

    References
    ----------
    Winkler, Panknin, Bartz, Müller and Haufe (2016), Validity of time reversal for testing Granger
    causality, IEEE Transactions on Signal Processing 64(11). This is a first-order form of their
    test.

    Benjamini and Hochberg (1995), Controlling the false discovery rate, Journal of the Royal
    Statistical Society B 57(1).

    Examples
    --------
    Here A lowers B, and B lowers C.

    >>> chain = nx.DiGraph([("A", "B"), ("B", "C")])
    >>> leads = ns.lead_lag(ns.gnar_model(chain, [0.3], [[-0.4]]).simulate(1000, seed=1))
    >>> bool(leads.loc["A", "B"] > leads.attrs["threshold"])
    True
    """
    data = as_series(panel, gaps=True)
    white = _prewhitened(standardised(data))
    weights = _lag_weights(white, _usable_lags(lags, len(data)))
    sums, counts = _asymmetry_by_block(white, weights)
    labels = data.columns
    if groups is not None:
        members = pd.get_dummies(group_labels(groups, labels, "groups"), dtype=float)
        labels = members.columns
        member = members.to_numpy()
        sums = member.T @ sums @ member
        counts = member.T @ counts @ member

    z = _normal_scores(sums, counts > 0)
    np.fill_diagonal(z, 0)
    leads = pd.DataFrame(z, labels, labels)
    leads.attrs = _tally(z[np.triu_indices(len(z), 1)])
    return leads


def _usable_lags(lags: int, rows: int) -> int:
    """Return the order of the VARs, and warn if the rows cannot carry long lags that were given."""
    lags = whole_number(lags, "lags", 1)
    most = rows // ROWS_PER_LAG
    if lags > max(most, LAGS):
        complain(
            f"With {rows} rows, leads are looked for up to lag {most}. {lags} lags need "
            f"{lags * ROWS_PER_LAG} rows."
        )
    return min(lags + SPARE_LAGS, most)


def _prewhitened(z: Array) -> Array:
    """Return the residuals of one Yule–Walker autoregression for all series.

    A missing value has no residual. Its forecast stands in for it in the residuals that follow.
    """
    order = min(10, len(z) // 10)
    autocorrelation = mean_autocorrelation(z, order)
    coefs = np.linalg.lstsq(toeplitz(autocorrelation[:-1]), autocorrelation[1:])[0]

    missing = np.isnan(z)
    filled = np.nan_to_num(z)
    for t in np.flatnonzero(missing.any(axis=1)):
        past = filled[max(t - order, 0) : t, missing[t]]
        filled[t, missing[t]] = coefs[: len(past)] @ past[::-1]

    forecasts = sum(coef * filled[order - lag : -lag] for lag, coef in enumerate(coefs, 1))
    return z[order:] - forecasts


def _lag_weights(white: Array, lags: int) -> Array:
    """Return lag × series × series: the weight of each pair's asymmetry at lags 1 to `lags`."""
    rows, size = white.shape
    filled = np.nan_to_num(white)  # zeros shrink the weights, and favour neither direction
    gamma = np.array([filled[h:].T @ filled[: rows - h] / rows for h in range(lags + 1)])
    symmetric = (gamma + gamma.swapaxes(1, 2)) / 2

    weights = np.zeros((lags, size, size))
    pairs = np.column_stack(np.triu_indices(size, 1))
    for start in range(0, len(pairs), _PAIRS_AT_ONCE):
        some = pairs[start : start + _PAIRS_AT_ONCE]
        of_pairs = symmetric[:, some[:, :, None], some[:, None, :]]  # lag × pair × 2 × 2
        filters, variances = _yule_walker(of_pairs.swapaxes(0, 1))
        weights[:, some[:, 0], some[:, 1]] = _reversal_weights(filters, variances)
    return weights + weights.swapaxes(1, 2)


def _yule_walker(gamma: Array) -> tuple[Array, Array]:
    """Fit a VAR to each pair's symmetric autocovariances, which come as pair × lag × 2 × 2.

    Return the filters that turn a pair's values into its forecast errors, as pair × lag × series ×
    equation with lag 0 first, and the variances of those errors, as pair × equation.
    """
    pairs, lags = len(gamma), gamma.shape[1] - 1
    distance = toeplitz(np.arange(lags))
    past_with_past = gamma[:, distance].swapaxes(2, 3).reshape(pairs, 2 * lags, 2 * lags)
    past_with_past += 1e-9 * np.eye(2 * lags)  # one series may be a copy of the other
    past_with_now = gamma[:, 1:].reshape(pairs, 2 * lags, 2)
    coefs = np.linalg.solve(past_with_past, past_with_now)

    explained = (coefs * past_with_now).sum(axis=1)
    variances = gamma[:, 0].diagonal(axis1=1, axis2=2) - explained
    now = np.broadcast_to(np.eye(2), (pairs, 2, 2))
    filters = np.concatenate([now, -coefs], axis=1).reshape(pairs, lags + 1, 2, 2)
    return filters, variances.clip(1e-12)


def _reversal_weights(filters: Array, variances: Array) -> Array:
    """Return lag × pair: what a unit of asymmetry adds to the lead of x over y.

    A forecast error is Σ a(k) x(t − k) + b(k) y(t − k), and backwards in time it has t + k. Square
    both and take means. They differ only in the products of x with y, and there by twice the sum
    over h of the asymmetry at lag h, times Σ a(k + h) b(k) − a(k) b(k + h).
    """
    a = filters[:, :, 0]  # pair × lag × equation
    b = filters[:, :, 1]
    weights = []
    for h in range(1, filters.shape[1]):
        forwards_less_backwards = (a[:, h:] * b[:, :-h] - a[:, :-h] * b[:, h:]).sum(axis=1)
        in_x, in_y = (forwards_less_backwards / variances).T
        weights.append(in_x - in_y)
    return np.array(weights)


def _asymmetry_by_block(white: Array, weights: Array) -> tuple[Array, Array]:
    """Return, as block × series × series, the weighted sums and the rows that each pair shares.

    A term x(t − h) y(t) − y(t − h) x(t) counts only if all four values are there. Counting its
    halves apart would use more rows, but then the series with more gaps seems to follow. Each
    block is put on its own scale, so that a few rough stretches do not decide.
    """
    rows, size = white.shape
    parts = np.array_split(np.arange(rows), np.clip(rows // 8, 4, 30))
    blocks = [slice(part[0], part[-1] + 1) for part in parts]
    present = np.isfinite(white)
    filled = np.nan_to_num(white)
    sums = np.zeros((len(blocks), size, size))
    for lag, weight in enumerate(weights, 1):
        earlier = np.zeros_like(filled)
        later = np.zeros_like(filled)
        earlier[lag:] = filled[:-lag] * present[lag:]
        later[lag:] = filled[lag:] * present[:-lag]
        for number, block in enumerate(blocks):
            sums[number] += weight * (earlier[block].T @ later[block])

    counts = np.zeros_like(sums)
    for number, block in enumerate(blocks):
        ones = present[block].astype(float)
        counts[number] = ones.T @ ones
        variance = (filled[block] ** 2).sum(axis=0) / ones.sum(axis=0).clip(1)
        scale = np.sqrt(np.outer(variance, variance)).clip(1e-6)
        sums[number] = (sums[number] - sums[number].T) / scale
    return sums, counts


def _normal_scores(sums: Array, used: Array) -> Array:
    """Return the t statistic of the `used` blocks' mean, as the normal value with the same tail."""
    blocks = np.where(used.sum(axis=0) >= 2, used.sum(axis=0), np.nan)
    mean = sums.sum(axis=0) / blocks
    variance = (used * (sums - mean) ** 2).sum(axis=0) / (blocks - 1)
    error = np.sqrt(variance / blocks)
    t = mean / np.where(error < 1e-10, np.inf, error)  # copies differ only by rounding
    return -np.sign(t) * special.ndtri(special.stdtr(blocks - 1, -abs(t)))


def _tally(z: Array) -> dict[str, float]:
    """Count the pairs that are flagged one by one, and those that pass Benjamini and Hochberg."""
    pvalues = np.sort(2 * special.ndtr(-abs(z[np.isfinite(z)])))
    pairs = len(pvalues)
    ranks = np.arange(1, pairs + 1)
    stand_out = int(ranks[pvalues <= LEVEL * ranks / pairs].max(initial=0))
    return {
        "pairs": pairs,
        "flagged": int((pvalues <= LEVEL).sum()),
        "by_chance": LEVEL * pairs,
        "stand_out": stand_out,
        "threshold": float(-special.ndtri(LEVEL / 2 * max(stand_out, 1) / max(pairs, 1))),
    }
