"""How well a model forecasts rows that it has not seen."""

from __future__ import annotations

import numpy as np
import pandas as pd

from netspec._checks import Array, PanelLike, as_series, positions, whole_number
from netspec.errors import NetspecError
from netspec.models.gaps import filtered_errors
from netspec.models.model import Model


def forecast_errors(model: Model, panel: PanelLike, first: int, steps: int = 1) -> pd.DataFrame:
    """Return each value less its forecast from `steps` rows before.

    The model is not fitted again. A forecast uses all that was observed up to its origin; gaps
    there stand at their conditional mean, as in a Kalman filter.

    Parameters
    ----------
    model : Model
        For an error out of sample, fit it to the rows before `first`.
    panel : DataFrame or array
        Time × node, centred and scaled as the model's data were. A DataFrame is matched to the
        model by label, and an array by position.
    first : int
        The number of rows that the first forecast knows. It is at least the model's lags.
    steps : int
        How far ahead each forecast looks.

    Returns
    -------
    DataFrame
        Row × node, for the rows from position ``first + steps - 1`` on. NaN marks a missing value.

    References
    ----------
    Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, Springer.

    Durbin and Koopman (2012), Time Series Analysis by State Space Methods, Oxford University Press.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> errors = ns.forecast_errors(ns.fit_gnar(panel[:400], ring), panel, first=400)
    >>> errors.shape, round(float((errors**2).mean(axis=None)), 1)
    ((100, 6), 1.0)
    """
    data = as_series(panel, gaps=True)
    if not isinstance(panel, pd.DataFrame) and data.shape[1] == len(model.nodes):
        data.columns = model.nodes
    data = data.iloc[:, positions(list(model.nodes), data.columns)]
    whole_number(first, f"first, for a model with {model.lags} lags,", model.lags)
    start, values = first + whole_number(steps, "steps") - 1, data.to_numpy()
    if start >= len(data):
        raise NetspecError(
            f"{len(data)} rows leave none to forecast with first={first} and steps={steps}."
        )
    if np.isnan(values).any():
        errors = filtered_errors(model, values, first, steps)
    else:  # the error is Σ_h B_h u_(t−h), over the shocks since the origin
        shocks = model.blocks.shocks(values[first - model.lags :]) - model.intercept
        responses = enumerate(model.moving_average(steps - 1))
        errors = sum(shocks[steps - 1 - h : len(shocks) - h] @ matrix.T for h, matrix in responses)
    return pd.DataFrame(errors, data.index[start:], model.nodes)


def newey_west_error(values: Array, steps: int = 1) -> float:
    """Return the standard error of the mean of serially correlated values, which may have gaps.

    Bartlett's kernel has a bandwidth of `steps` + n^⅓, since forecasts `steps` ahead overlap.
    """
    centred, count = np.nan_to_num(values - np.nanmean(values)), np.isfinite(values).sum()
    bandwidth = min(len(values) - 1, steps + int(len(values) ** (1 / 3)))
    lags = range(1, bandwidth + 1)
    terms = [2 * (1 - k / (bandwidth + 1)) * centred[k:] @ centred[:-k] for k in lags]
    return float(np.sqrt(centred @ centred + sum(terms)) / count)
