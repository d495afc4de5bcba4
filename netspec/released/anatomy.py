"""Take coherence apart: by band, by stage and by kind of pair, in the data and in models."""

from collections.abc import Sequence
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import xarray as xr

from netspec._checks import Pair, positions
from netspec.inference.coherency import band_coherency
from netspec.models.gnar import GnarFit
from netspec.models.model import Model
from netspec.released import chapter_ten
from netspec.selection.candidates import MOST_SERIES
from netspec.spectra.spectrum import squared_correlation
from netspec.workflow.analysis import Analysis
from netspec.workflow.pairs import all_pairs, ends_in, nearness

Band = tuple[float, float]  # the shortest and the longest period
phase_by_group = chapter_ten.phase_by_group


def tables(
    base: Analysis, paper: GnarFit, memory: GnarFit, stagewise: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return the tables that chapter 10 saves, under the names and labels of its releases."""
    labels = {"Windows and network": "With memory", "Model with memory": "And common term"}
    return {
        "coherency_by_stage": stagewise.rename(columns=labels),
        "coherence_split": chapter_ten.coherence_split(base, paper, memory),
        "phase_sources": chapter_ten.phase_sources(base, paper, memory),
        "forecast_gains": chapter_ten.forecast_gains(base, paper, memory),
    }


def coherency(source: pd.DataFrame | Model, band: Band) -> pd.DataFrame:
    """Return the complex coherency in a band of periods, of a panel's periodogram or of a model."""
    return band_coherency(source, band)


def by_stage(matrix: pd.DataFrame, graph: nx.Graph, nodes: pd.DataFrame) -> pd.Series:
    """Return the mean real part of a coherency matrix over the pairs at each stage."""
    pairs = all_pairs(graph, nodes)
    i, j = ends_in(matrix.index, pairs)
    means = pd.Series(matrix.to_numpy().real[i, j]).groupby(pairs["stage"]).mean()
    return means.rename(lambda stage: f"{stage:g}" if stage < np.inf else "no path")


def by_kind(model: Model, graph: nx.Graph, nodes: pd.DataFrame) -> pd.Series:
    """Return squared coherence, averaged over all frequencies and over the pairs of each kind."""
    pairs, count = all_pairs(graph, nodes), 25 if len(graph) <= MOST_SERIES else 4
    i, j = ends_in(model.nodes, pairs)
    mean = squared_correlation(model.density((np.arange(count) + 0.5) / (2 * count))).mean(axis=0)
    kinds = pd.Series(mean[i, j]).groupby(pairs["kind"]).mean()
    return kinds.sort_index(key=nearness)


def hub_share(matrix: pd.DataFrame, graph: nx.Graph) -> float:
    """Return the share of edges with ends of unequal degree on which the larger degree leads."""
    degree = np.array([graph.degree[node] for node in matrix.index])
    linked = nx.to_numpy_array(graph, list(matrix.index)) > 0
    chosen = linked & (degree[:, None] > degree)
    return float((matrix.to_numpy().imag[chosen] > 0).mean()) if chosen.any() else np.nan


def octaves(series: pd.DataFrame, pairs: Sequence[Pair]) -> xr.Dataset:
    """Return the pairs' squared coherence in bands that each double the frequency.

    A fixed smoother would blur all slow cycles into one. The first band has ten frequencies.
    """
    rows, last = len(series), (len(series) - 1) // 2
    used = series.iloc[
        :, np.unique(positions([node for pair in pairs for node in pair], series.columns))
    ]
    cuts = np.array([0, *(10 * 2**k for k in range(20) if 15 * 2**k <= last), last]) + 0.5
    matrices = (band_coherency(used, (rows / high, rows / low)) for low, high in pairwise(cuts))
    coherence = [[abs(matrix.at[a, b]) ** 2 for a, b in pairs] for matrix in matrices]
    centres = (cuts[:-1] + cuts[1:]) / (2 * rows)
    return xr.Dataset({"coherence": (("frequency", "pair"), coherence)}, {"frequency": centres})
