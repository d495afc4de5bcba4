"""Does the network help to forecast? Fit on the early rows, and score on the rest."""

from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.models._recursion import recurse
from netspec.models.gnar import fit_gnar
from netspec.models.model import Model
from netspec.workflow.analysis import Analysis
from netspec.workflow.robustness import LIGHT_SERIES

TRAINING_SHARE = 0.7
HORIZONS = (1, 5)


class Contest(NamedTuple):
    """The `scores`, the analysis of the `training` rows, and how many graphs were `rewired`."""

    scores: pd.DataFrame
    training: Analysis
    rewired: int


def squared_errors(model: Model, values: Array, first: int, steps: int) -> Array:
    """Return the mean squared error over nodes for each row from `first` + `steps` − 1 on."""
    origins = np.arange(first, len(values) - steps + 1)  # the first row that is not yet known
    paths = np.empty((model.lags + steps, len(origins), values.shape[1]))
    paths[: model.lags] = values[origins + np.arange(-model.lags, 0)[:, None]]
    paths[model.lags :] = model.intercept
    return ((recurse(model.coefs, paths)[-1] - values[origins + steps - 1]) ** 2).mean(axis=1)


def mean_error(differences: Array) -> float:
    """Return the Newey–West standard error of a mean of serially correlated values."""
    centred, rows = differences - differences.mean(), len(differences)
    reach = min(rows - 1, max(HORIZONS) + int(rows ** (1 / 3)))
    terms = [2 * (1 - k / (reach + 1)) * centred[k:] @ centred[:-k] for k in range(1, reach + 1)]
    return float(np.sqrt(centred @ centred + sum(terms)) / rows)


def contest(base: Analysis) -> Contest:
    """Compare GNAR, AR, Lasso VAR and GNAR on rewired graphs out of sample.

    The means, the VAR's lag, the network and all coefficients come from the training rows alone.
    The series are those of the main analysis, for every model alike.
    """
    full, split = base.p.effort == "full", int(TRAINING_SHARE * len(base.series))
    if len(base.series) - split < 4 * max(HORIZONS):
        raise NetspecError(f"{len(base.series)} rows leave too few on which to score forecasts.")
    small = base.series.shape[1] <= LIGHT_SERIES
    most = base.p.max_lags if full else min(base.p.max_lags, 3 if small else 1)
    settings = replace(base.p, screening="report", max_lags=most)
    training = base.variant(settings, base.series.iloc[:split])
    series, graph, stages = training.series, training.graph, training.fit.stages

    rng, rewired = np.random.default_rng(base.p.seed), []
    for _ in range(20 if full else 5):
        # The same shape and weights, with the series dealt to the nodes at random.
        dealt = dict(zip(graph, rng.permutation(series.columns), strict=True))
        rewired.append(fit_gnar(series, nx.relabel_nodes(graph, dealt), stages))
    entries: dict[str, list[Model]] = {
        "GNAR": [training.fit],
        "GNAR, rewired": [*rewired],
        "AR": [fit_gnar(series, graph, [0] * len(stages), "local")],
        "Lasso VAR": [training.var],
    }
    if training.var.lags != len(stages) and (small or full):
        entries["Lasso VAR, GNAR's lags"] = [training.fit_var(series, len(stages), base.p.folds)]

    values, columns = (base.series - base.series.iloc[:split].mean()).to_numpy(), {}
    for steps in HORIZONS:
        losses = {
            name: np.mean([squared_errors(model, values, split, steps) for model in models], axis=0)
            for name, models in entries.items()
        }
        own = losses["GNAR"]
        columns[steps, "MSE"] = {name: loss.mean() for name, loss in losses.items()}
        columns[steps, "% above GNAR"] = {
            n: 100 * (x - own).mean() / own.mean() for n, x in losses.items()
        }
        columns[steps, "SE"] = {
            n: 100 * mean_error(x - own) / own.mean() for n, x in losses.items()
        }
    return Contest(
        pd.DataFrame(columns).rename_axis(columns=["steps ahead", None]), training, len(rewired)
    )
