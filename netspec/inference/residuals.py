"""Checks of what a fitted model leaves unexplained."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from netspec._checks import as_panel, whole_number
from netspec.errors import NetspecError
from netspec.models.fit import Fit


def residual_checks(fit: Fit, lags: int = 10) -> pd.DataFrame:
    """Test whether each node's residuals are white noise, and describe their shape.

    The Ljung–Box test has `lags` degrees of freedom: parameters shared by many nodes take next to
    none from any one of them. For a model with each node's own parameters it is conservative.

    Parameters
    ----------
    fit : Fit
        With gaps, each autocorrelation comes from the pairs of residuals that are there.
    lags : int
        The number of autocorrelations that are tested together.

    Returns
    -------
    DataFrame
        Node × `lag-1 autocorrelation`, `Ljung–Box`, `pvalue`, `skewness` and `excess kurtosis`.

    References
    ----------
    Ljung and Box (1978), On a measure of lack of fit in time series models, Biometrika 65(2).

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> fit = ns.fit_gnar(panel, ring, [1])
    >>> int((ns.residual_checks(fit)["pvalue"] < 0.01).sum())
    0
    """
    residuals = as_panel(fit.residuals, gaps=True)
    z = (residuals - residuals.mean()) / residuals.std(ddof=0)
    counts, rows = residuals.count(), len(residuals)
    if whole_number(lags, "lags") >= counts.min():
        raise NetspecError(
            f"lags must be below the {counts.min()} residuals of {counts.idxmin()}, not {lags}."
        )
    products = [z * z.shift(k) for k in range(1, lags + 1)]
    sums, pairs = np.array([p.sum() for p in products]), np.array([p.count() for p in products])
    statistic = (counts + 2) / counts * (sums**2 / pairs.clip(1)).sum(axis=0)
    columns = {
        "lag-1 autocorrelation": products[0].mean() * (rows - 1) / rows,
        "Ljung–Box": statistic,
        "pvalue": chdtrc((pairs > 0).sum(axis=0), statistic),
        "skewness": (z**3).mean(),
        "excess kurtosis": (z**4).mean() - 3,
    }
    return pd.DataFrame(columns).rename_axis("node")
