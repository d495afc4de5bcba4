"""The networks, models and cells of the study, after Jiménez-Varón and Knight."""

from __future__ import annotations

from itertools import product
from typing import Literal, NamedTuple

import networkx as nx
import numpy as np

from netspec._checks import one_of
from netspec.models.gnar import gnar_model
from netspec.models.model import Model
from netspec.models.wavelet import WaveletProcess, wavelet_process

# α for each lag, then β for each lag and stage.
MODELS = {
    "M1": ((0.2, 0.2), ((0.2,), (0.1,))),
    "M2": ((0.1, 0.1), ((0.075,), (0.05, 0.15))),
    "M3": ((0.2, 0.1), ((0.075, 0.05), (0.05, 0.05, 0.1))),
    "M4": ((0.1, 0.075, 0.05), ((0.1,), (0.075, 0.075), (0.05, 0.05, 0.05))),
    "M5": ((0.15, 0.1, 0.05), ((0.05, 0.05, 0.05),) * 3),
}
_EDGES = {
    5: ((1, 4), (1, 5), (2, 3), (2, 4), (3, 4)),
    10: ((3, 4), (2, 7), (6, 7), (1, 8), (6, 8), (7, 8), (2, 9), (4, 9), (5, 9), (6, 10)),
}
LENGTHS = (100, 200, 500, 1000)
WAVELET_LENGTHS = (128, 256, 512, 1024)
WAVELET_DESIGNS = ("same", "varying")
BURN_IN = 50


class Cell(NamedTuple):
    """One unit of work: all replications of an `experiment` (rmse, bic or wavelet)."""

    experiment: str
    nodes: int
    model: str
    T: int

    def rng(self, seed: int, replication: int) -> np.random.Generator:
        """Return a replication's own stream. The rmse and bic experiments share their data."""
        model = [*MODELS, *WAVELET_DESIGNS].index(self.model)
        return np.random.default_rng([seed, self.nodes, model, self.T, replication])


def cells() -> list[Cell]:
    """Return every cell."""
    grid = product(("rmse", "bic"), _EDGES, MODELS, LENGTHS)
    wavelets = product(["wavelet"], [10], WAVELET_DESIGNS, WAVELET_LENGTHS)
    return [Cell(*values) for values in (*grid, *wavelets)]


def study_graph(nodes: int) -> nx.Graph:
    """Return one of the two networks of the paper's simulation study.

    Parameters
    ----------
    nodes : {5, 10}
        The size of the network.

    Returns
    -------
    networkx.Graph
        Unweighted, with nodes numbered from 1.

    Examples
    --------
    >>> list(ns.study.study_graph(5).edges)
    [(1, 4), (1, 5), (2, 3), (2, 4), (3, 4)]
    """
    one_of(nodes, "nodes", tuple(_EDGES))
    graph = nx.empty_graph(range(1, nodes + 1))
    graph.add_edges_from(_EDGES[nodes])
    return graph


def study_model(name: Literal["M1", "M2", "M3", "M4", "M5"], nodes: int) -> Model:
    """Return one of the study's five GNAR models, with independent shocks of variance one.

    Parameters
    ----------
    name : {"M1", "M2", "M3", "M4", "M5"}
        The model. `MODELS[name]` holds its α for each lag, and its β for each lag and stage.
    nodes : {5, 10}
        The size of the network, as in `study_graph`.

    Returns
    -------
    Model
        The true process, which can be simulated and has a spectrum.

    Examples
    --------
    >>> ns.study.MODELS["M1"]
    ((0.2, 0.2), ((0.2,), (0.1,)))
    >>> ns.study.study_model("M1", 5).simulate(100, seed=1).shape
    (100, 5)
    """
    one_of(name, "name", tuple(MODELS))
    return gnar_model(study_graph(nodes), *MODELS[name])


def study_wavelets(design: str) -> WaveletProcess:
    """Return the process with every edge at scales 1–4, or half at 1–2 and half at 3–4."""
    graph = study_graph(10)
    if design == "same":
        return wavelet_process(graph)
    fine = 0.3 * (np.arange(graph.number_of_edges()) % 2)
    return wavelet_process(graph, [fine, fine, 0.3 - fine, 0.3 - fine])
