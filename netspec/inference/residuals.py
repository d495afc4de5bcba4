"""Checks of what a fitted model leaves unexplained."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from netspec._checks import as_panel, whole
from netspec.errors import NetspecError
from netspec.models.fit import Fit


def residual_checks(fit: Fit, lags: int = 10) -> pd.DataFrame:
    """Return, for each node's residuals, the Ljung–Box test, skewness and excess kurtosis.

    The test has `lags` degrees of freedom: parameters shared by many nodes take next to none
    from any one of them. For a model with each node's own parameters it is conservative.
    """
    residuals = as_panel(fit.residuals, gaps=True)
    z = (residuals - residuals.mean()) / residuals.std(ddof=0)
    counts, rows = residuals.count(), len(residuals)
    if whole(lags, "lags") >= counts.min():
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
