"""Connectedness and coherence in windows that move through the sample."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from netspec._checks import (
    Array,
    Pair,
    PanelLike,
    as_panel,
    complain,
    positions,
    row_name,
    whole_number,
)
from netspec.errors import NetspecError, listing
from netspec.models.model import Model, require_stable
from netspec.spectra.spectrum import band_edges, squared_correlation
from netspec.spillovers._quadrature import band_integrals
from netspec.spillovers.horizons import band_connectedness
from netspec.spillovers.shares import flows

Fitter = Callable[[pd.DataFrame], Model]


def rolling_connectedness(
    panel: PanelLike, fit: Fitter, window: int, step: int = 1, periods: Sequence[float] = (5, 20)
) -> pd.DataFrame:
    """Return total connectedness by band, in windows that move through the sample.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node. It may have gaps if `fit` accepts them.
    fit : function
        Turns a window, centred on its own mean, into a model.
    window : int
        The rows in a window.
    step : int
        The rows from one window to the next.
    periods : list of float
        The cuts between bands, in steps.

    Returns
    -------
    DataFrame
        In percent, as window × band, and "all". A window is labelled by its last row, and the last
        ends with the data. One that cannot be fitted is NaN, with a warning.

    References
    ----------
    Diebold and Yilmaz (2012), Better to give than to receive: predictive directional measurement of
    volatility spillovers, International Journal of Forecasting 28(1).

    Baruník and Křehlík (2018), Measuring the frequency dynamics of financial connectedness and
    systemic risk, Journal of Financial Econometrics 16(2).

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> rolled = ns.rolling_connectedness(panel, lambda x: ns.fit_gnar(x, ring), 300, step=100)
    >>> list(rolled.index), list(rolled)
    ([299, 399, 499], ['2 to 5', '5 to 20', 'over 20', 'all'])
    """

    def measure(model: Model) -> Array:
        bands = band_connectedness(model, periods).data
        totals = [flows(band)[:, 1].mean() for band in bands]  # the mean of `from`
        return np.array([*totals, sum(totals)])

    return _measure_in_windows(panel, fit, window, step, measure, [*band_edges(periods), "all"])


def rolling_coherence(
    panel: PanelLike,
    fit: Fitter,
    window: int,
    step: int = 1,
    periods: Sequence[float] = (5, 20),
    pairs: Sequence[Pair] | None = None,
) -> pd.DataFrame:
    """Return mean squared coherence by band, in windows that move through the sample.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node. It may have gaps if `fit` accepts them.
    fit : function
        Turns a window, centred on its own mean, into a model.
    window : int
        The rows in a window.
    step : int
        The rows from one window to the next.
    periods : list of float
        The cuts between bands, in steps.
    pairs : list of (node, node), optional
        Those to average over, by default all.

    Returns
    -------
    DataFrame
        Window × band, with the windows of `rolling_connectedness`.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, Springer, chapter 11.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> ns.rolling_coherence(panel, lambda x: ns.fit_gnar(x, ring), 300, step=100).shape
    (3, 3)
    """
    edges, nodes = band_edges(periods), as_panel(panel, gaps=True).columns
    if pairs is None:
        rows, cols = np.triu_indices(len(nodes), 1)
    else:
        rows, cols = (positions([pair[end] for pair in pairs], nodes) for end in (0, 1))
    if not len(rows):
        raise NetspecError("Coherence needs at least one pair of nodes.")
    used, places = np.unique(np.append(rows, cols), return_inverse=True)
    rows, cols = places.reshape(2, -1)

    def measure(model: Model) -> Array:
        require_stable(model, "spectrum")
        # A window with fewer rows than nodes has fewer independent shocks to solve for.
        deviation = np.sqrt(np.diag(model.covariance))[:, None]
        values, vectors = np.linalg.eigh(model.covariance / deviation / deviation.T)
        root = deviation * vectors[:, values > 1e-12] * values[values > 1e-12] ** 0.5

        def mean(frequencies: Array) -> Array:
            response = np.linalg.solve(model.polynomial(frequencies), root[None])[:, used]
            coherence = squared_correlation(response @ response.conj().transpose(0, 2, 1))
            return coherence[:, rows, cols].mean(axis=1)[:, None, None]

        return band_integrals(model, mean, edges).ravel() / [b - a for a, b in edges.values()]

    return _measure_in_windows(panel, fit, window, step, measure, list(edges))


def _measure_in_windows(
    panel: PanelLike,
    fit: Fitter,
    window: int,
    step: int,
    measure: Callable[[Model], Array],
    names: list[str],
) -> pd.DataFrame:
    """Fit a model in each rolling window, and return its `measure` as window × name."""
    data = as_panel(panel, gaps=True)
    if whole_number(window, "window", 4) > len(data):
        raise NetspecError(f"A window of {window} rows is longer than the panel's {len(data)}.")
    ends = np.arange(len(data), window - 1, -whole_number(step, "step"))[::-1]
    values, failures = np.full((len(ends), len(names)), np.nan), {}
    for row, end in zip(values, ends, strict=True):
        part = data.iloc[end - window : end]
        try:
            row[:] = measure(fit(part - part.mean()))
        except NetspecError as error:
            failures[row_name(part.index[-1])] = error
    if failures:
        message = (
            f"{len(failures)} of {len(ends)} windows have no result, those ending "
            f"{listing(failures, 4)}. The first: {next(iter(failures.values()))}"
        )
        complain(message, fatal=len(failures) == len(ends))
    return pd.DataFrame(values, data.index[ends - 1], pd.Index(names, name="band"))
