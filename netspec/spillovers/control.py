"""A control panel: it has the data's correlations, and nothing passes between its series."""

from __future__ import annotations

import numpy as np
import pandas as pd

from netspec._checks import Array, PanelLike, as_series
from netspec.errors import NetspecError
from netspec.inference.autocorrelation import autocovariances

LEAST_ROWS = 16
_PERSISTENCES = np.linspace(0.3, 0.995, 140)
_CLEAR_MEMORY = 0.3  # from this mean autocorrelation at lag 1 on, chance adds little to it
_SIGN_DRAWS = 19


def no_spillover_panel(panel: PanelLike, seed: int | np.random.Generator = 0) -> pd.DataFrame:
    """Draw a panel like this one, in which no series depends on the past of another.

    Each series is a slow part plus white noise. The slow part is an AR(1) in its own past alone,
    with one coefficient φ for all series. The shocks of both parts are correlated between series,
    but only within a row. φ is chosen so that c φʰ matches the mean autocorrelation at lags 1 to
    10. The slow parts have the covariance (Γ(1) + Γ(1)ᵀ) / 2φ, and the noise has the rest of Γ(0).
    If the mean autocorrelation at lag 1 is below 0.3, only the memory that exceeds chance is kept,
    so the control of white noise is white. Negative memory is not imitated.

    A finding that this control gives too is no evidence of spillover. It is no evidence against
    spillover either: an effect that runs equally both ways looks like shared news in every
    covariance. The control gives no p-value, and it is rough with few rows.

    Parameters
    ----------
    panel : DataFrame or array
        Time × series, with 16 rows or more. It may have gaps.
    seed : int or Generator
        Of the draw.

    Returns
    -------
    DataFrame
        Gaussian, with the panel's shape, labels and gaps. It has the panel's means and variances
        up to chance, so centre it as you would the data. ``attrs["persistence"]`` is φ, or 0 if
        there is no slow part.

    References
    ----------
    Winkler, Panknin, Bartz, Müller and Haufe (2016), Validity of time reversal for testing Granger
    causality, IEEE Transactions on Signal Processing 64(11), on lagged effects that noise forges.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.5]]).simulate(2000, seed=1)
    >>> control = ns.no_spillover_panel(panel)
    >>> bool(ns.fit_gnar(control - control.mean(), ring, [1]).params["beta1.1"] > 0.2)
    True
    """
    data = as_series(panel, gaps=True)
    z = standardised(data)
    phi = _persistence(z)
    slow_root, noise_root = _split(z, phi)

    rng = np.random.default_rng(seed)
    slow, noise = rng.standard_normal((2, *z.shape))
    slow[1:] *= np.sqrt(1 - phi**2)  # so that the AR(1) has variance one in every row
    for t in range(1, len(slow)):
        slow[t] += phi * slow[t - 1]

    values = data.to_numpy()
    drawn = slow @ slow_root.T + noise @ noise_root.T
    drawn = drawn * np.nanstd(values, axis=0) + np.nanmean(values, axis=0)
    control = pd.DataFrame(np.where(np.isnan(values), np.nan, drawn), data.index, data.columns)
    control.attrs = {"persistence": phi if slow_root.any() else 0.0}
    return control


def standardised(data: pd.DataFrame) -> Array:
    """Return the values with mean zero and variance one, or refuse if there are too few rows."""
    if len(data) < LEAST_ROWS:
        raise NetspecError(f"The panel needs {LEAST_ROWS} rows or more, and has {len(data)}.")
    values = np.ascontiguousarray(data.to_numpy())
    return (values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0)


def mean_autocorrelation(z: Array, lags: int) -> Array:
    """Return the autocorrelation at lags 0 to `lags`, pooled over standardised series."""
    rows, filled, present = len(z), np.nan_to_num(z), np.isfinite(z)
    pooled = np.empty(lags + 1)
    for lag in range(lags + 1):
        products = np.vdot(filled[lag:], filled[: rows - lag])
        count = np.count_nonzero(present[lag:] & present[: rows - lag])
        pooled[lag] = products / max(count, 1) * (rows - lag) / rows
    return pooled


def _persistence(z: Array) -> float:
    """Return the φ for which c φʰ, with c ≥ 0, is nearest to the mean autocorrelation."""
    autocorrelation = mean_autocorrelation(z, 10)[1:]
    curves = _PERSISTENCES[:, None] ** np.arange(1, 11)
    match = curves @ autocorrelation / np.linalg.norm(curves, axis=1)
    return float(_PERSISTENCES[match.argmax()])


def _roots(covariance: Array) -> tuple[Array, Array]:
    """Return the symmetric root of a covariance matrix, and the inverse of that root."""
    variances, axes = np.linalg.eigh(covariance)
    kept = variances > 1e-10 * variances.max()  # there may be more series than rows
    axes = axes[:, kept]
    deviations = np.sqrt(variances[kept])
    return (axes * deviations) @ axes.T, (axes / deviations) @ axes.T


def _slow_covariance(z: Array, phi: float) -> Array:
    """Return (Γ(1) + Γ(1)ᵀ) / 2φ."""
    lag_one = autocovariances(z, 1)[1]
    return (lag_one + lag_one.T) / (2 * phi)


def _split(z: Array, phi: float) -> tuple[Array, Array]:
    """Return roots of the slow part's and the noise's covariances, which add up to Γ(0).

    Where Γ(0) is the identity, the slow part's eigenvalues are shares, which must lie in [0, 1].
    """
    root, inverse_root = _roots(autocovariances(z, 0)[0])
    shares, directions = np.linalg.eigh(inverse_root @ _slow_covariance(z, phi) @ inverse_root)
    if mean_autocorrelation(z, 1)[1] < _CLEAR_MEMORY:
        # Chance scatters the shares about zero. To clip only the negative ones would make memory.
        chance_share, chance_mean = _by_chance(z, phi, inverse_root)
        unclear = np.abs(shares) <= chance_share
        variances = ((root @ directions) ** 2).sum(axis=0)
        mean = shares[unclear] @ variances[unclear] / max(variances[unclear].sum(), 1e-300)
        shares[unclear] = mean if mean > chance_mean else 0
    shares = shares.clip(0, 1)
    slow_root = root @ (directions * np.sqrt(shares)) @ directions.T
    noise_root = root @ (directions * np.sqrt(1 - shares)) @ directions.T
    return slow_root, noise_root


def _by_chance(z: Array, phi: float, inverse_root: Array) -> tuple[float, float]:
    """Return how large one share, and the mean share, get in data like these without memory.

    A random sign for each row removes the memory, and keeps tails, gaps and changing variance.
    """
    rng = np.random.default_rng(0)  # the fit must not depend on the seed of the draw
    largest, means = [], []
    for _ in range(_SIGN_DRAWS):
        slow = _slow_covariance(z * rng.choice([-1, 1], (len(z), 1)), phi)
        largest.append(np.abs(np.linalg.eigvalsh(inverse_root @ slow @ inverse_root)).max())
        means.append(abs(np.diag(slow).mean()))
    return max(largest), max(means)
