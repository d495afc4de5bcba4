"""The analysis fitted again to other rows: to resamples, and to a forecast's training rows."""

from contextlib import suppress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import complain, copies
from netspec.errors import NetspecError, listing
from netspec.models.gnar import GnarFit, fit_gnar
from netspec.models.model import Model
from netspec.models.var import fit_var
from netspec.selection.holdout import TRAINING_SHARE
from netspec.spillovers.resampling import NetworkBootstrap, bootstrap_network
from netspec.spillovers.shares import gfevd, spillover_network, usable_first_step
from netspec.stages import diameter, stage_weights
from netspec.workflow import robustness, workload
from netspec.workflow.analysis import Analysis

_SAVED_AS = {
    "Paper's model": "GNAR",
    "Permuted labels": "GNAR, rewired",
    "Windows alone": "HAR, no network",
    "Windows and network": "HAR with the network",
    "Lasso VAR, two lags": "Lasso VAR, GNAR's lags",
    "% above": "% above GNAR",
}


class Contest(NamedTuple):
    """The `early` (training) rows of the `centred` series, and what is fitted to them alone.

    `common` says whether a common term can be told from the neighbours' mean on that `graph`.
    `rivals` has the Lasso VARs, and this run's model if it is not the paper's.
    """

    centred: pd.DataFrame
    early: pd.DataFrame
    graph: nx.Graph
    common: bool
    rivals: dict[str, Model]


def resampled(base: Analysis) -> tuple[NetworkBootstrap | None, list[GnarFit]]:
    """Return the bootstrap of an estimated network, and the stable fits on ten of its graphs."""
    p, count = base.p, workload.networks(base) if base.estimated else 0
    if not count:
        return None, []
    recipe: dict[str, Any] = {"horizon": p.horizon, "folds": p.folds, "threshold": p.threshold}
    try:
        networks = bootstrap_network(
            base.series, base.var.lags, base.first_step, count, p.seed, **recipe
        )
    except NetspecError as error:
        complain(f"The network is too fragile to resample. {error}")
        return None, []
    fits = []
    for resample in range(min(10, len(networks.draws))):
        with suppress(NetspecError):
            fits.append(_fit_on(base, base.series, networks.graph(resample)))
    return networks, [fit for fit in fits if fit.is_stable()]


def contest(base: Analysis) -> Contest:
    """Split the series in time, and estimate the network and the VARs from the early part."""
    split = int(TRAINING_SHARE * len(base.series))
    series = base.series[_usable(base.series[:split])]
    centred = series - series[:split].mean()
    early, folds = centred[:split], min(base.p.folds, split // 2)

    var, graph = fit_var(early, 1, folds=folds), base.graph.subgraph(early.columns)
    if base.estimated or not graph.edges:
        first_step = usable_first_step(var, base.p.horizon, base.p.first_step)
        graph = spillover_network(gfevd(var, base.p.horizon, first_step))

    rivals: dict[str, Model] = {"Lasso VAR": var}
    if base.p.effort == "full" or len(graph) <= robustness.LIGHT_SERIES:
        rivals["Lasso VAR, two lags"] = fit_var(early, 2, folds=folds)
    if base.fit.name != "GNAR(2,[1,1])" or base.p.weights != "edge":
        try:
            rivals["This run's model"] = _fit_on(base, early, graph)
        except NetspecError as error:
            complain(f"This run's own model cannot take part in the forecasts. {error}")

    mean_of_others = (1 - np.eye(len(graph))) / (len(graph) - 1)
    common = not np.allclose(stage_weights(graph, early.columns, 1)[0], mean_of_others)
    return Contest(centred, early, graph, common, rivals)


def as_saved(table: pd.DataFrame) -> pd.DataFrame:
    """Give a table of forecast errors the labels that its file has always had."""
    rows = {} if table.index.name == "node" else _SAVED_AS  # a series keeps its name
    return table.rename(index=rows, columns=_SAVED_AS)


def _usable(early: pd.DataFrame) -> pd.Index:
    """Return the series that move in these rows and copy no other, and warn of the rest."""
    moves = (early.diff().abs() > 0).sum() > 2
    repeated = [copy for copy, _original in copies(early.loc[:, moves], tolerance=1e-6)]
    if len(left_out := early.columns[~moves | early.columns.isin(repeated)]):
        complain(
            f"The forecasts leave out {listing(left_out)}: in the training rows, each hardly moves "
            "or copies another series."
        )
    return early.columns.drop(left_out)


def _fit_on(base: Analysis, rows: pd.DataFrame, graph: nx.Graph) -> GnarFit:
    """Fit this run's model to some rows on another graph, as deep as that graph allows."""
    stages = [min(stage, diameter(graph)) for stage in base.fit.stages]
    network = graph if base.p.weights == "edge" else nx.to_pandas_adjacency(graph, weight=None)
    return fit_gnar(rows, network, stages, **base.model_options)
