"""Draw a panel's missing values so that they keep the ties between its series (stochastic EM).

A draw has only those ties that its model has. So the model is fitted to the completed panel, where
the values that were seen pull it towards the truth, and the gaps are drawn again.
"""

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.models.fit import residual_covariance
from netspec.models.gaps import filled
from netspec.models.gnar import fit_gnar
from netspec.models.model import Model
from netspec.selection.candidates import MOST_SERIES, Candidates
from netspec.series.sampling import step_of

_ROUNDS = 4  # with half of a pair's rows missing, each about halves the bias that is left
_FREE_LAGS = 2


def first_draw(series: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Return the series with their gaps drawn from a GNAR that needs no network."""
    fit = fit_gnar(series, nx.empty_graph(series.columns), (0, 0), "local", common=True)
    try:
        return _drawn(fit, series, rng)
    except NetspecError:
        raise NetspecError(
            f"{len(series)} rows are too few to fill the gaps of {series.shape[1]} series. Fill "
            "them first, or leave out the series that have them."
        ) from None


def drawn_again(
    series: pd.DataFrame, whole: pd.DataFrame, graph: nx.Graph, rng: np.random.Generator
) -> pd.DataFrame:
    """Return the `series` with their gaps drawn in rounds, which start from the draw `whole`."""
    windows = step_of(series.index).windows
    member = "Local memory" if series.shape[1] <= MOST_SERIES else "Memory"
    seen = series.notna().to_numpy()
    for _ in range(_ROUNDS):
        try:
            on_network = Candidates(whole, graph, windows).model(member)
            model = _with_free_ties(on_network, whole.to_numpy(), seen)
            whole = _drawn(model, series, rng)
        except NetspecError:  # the rows are too few for this model, so the simpler draw stands
            break
    return whole


def _drawn(model: Model, series: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Return the centred series, with their gaps drawn from a model."""
    values = filled(model, series.to_numpy(), rng)
    return pd.DataFrame(values - values.mean(axis=0), series.index, series.columns)


def _with_free_ties(model: Model, values: Array, seen: Array) -> Model:
    """Add the ties that a model's network lacks: a regression of its shocks on all series' past.

    That is shrunk by the ratio of regressors to rows, which is the share that chance alone would
    explain. V comes from the shocks of the values that were `seen`.
    """
    shocks = model.blocks.shocks(values)
    lags = min(_FREE_LAGS, model.lags)
    past = np.hstack([values[model.lags - lag : -lag] for lag in range(1, lags + 1)])
    shrinkage = max(0, 1 - past.shape[1] / len(past))
    effects = shrinkage * np.linalg.lstsq(past, shocks, rcond=None)[0]
    size = values.shape[1]
    coefs = model.coefs.copy()
    coefs[:lags] += effects.reshape(lags, size, size).transpose(0, 2, 1)
    residuals = np.where(seen[model.lags :], shocks - past @ effects, np.nan)
    return Model(coefs, residual_covariance(residuals))
