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
    values = as_panel(fit.residuals).to_numpy()
    rows = len(values)
    if whole(lags, "lags") >= rows:
        raise NetspecError(f"lags must be below the {rows} residuals, not {lags}.")
    z = (values - values.mean(axis=0)) / values.std(axis=0)
    steps = np.arange(1, lags + 1)
    acf = np.array([(z[k:] * z[:-k]).sum(axis=0) / rows for k in steps])
    statistic = rows * (rows + 2) * (acf**2 / (rows - steps)[:, None]).sum(axis=0)
    columns = {
        "lag-1 autocorrelation": acf[0],
        "Ljung–Box": statistic,
        "pvalue": chdtrc(lags, statistic),
        "skewness": (z**3).mean(axis=0),
        "excess kurtosis": (z**4).mean(axis=0) - 3,
    }
    return pd.DataFrame(columns, index=fit.nodes.rename("node"))
