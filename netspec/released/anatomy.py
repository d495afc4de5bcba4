"""Take the data and the models apart, for earlier releases and for tables that chapter 10 saves."""

from collections.abc import Sequence
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import xarray as xr

from netspec._checks import Pair, complain, positions
from netspec.errors import NetspecError
from netspec.inference.coherency import band_coherency
from netspec.inference.forecasts import forecast_errors
from netspec.models.gnar import GnarFit, fit_gnar
from netspec.models.model import Model
from netspec.released import rivals
from netspec.selection.candidates import MOST_SERIES
from netspec.selection.holdout import TRAINING_SHARE
from netspec.spectra.spectrum import squared_correlation
from netspec.workflow.analysis import Analysis
from netspec.workflow.pairs import all_pairs, ends_in, nearness

Band = tuple[float, float]  # the shortest and the longest period


def coherency(source: pd.DataFrame | Model, band: Band) -> pd.DataFrame:
    """Return the complex coherency in a band of periods, of a panel's periodogram or of a model."""
    return band_coherency(source, band)


def by_stage(matrix: pd.DataFrame, graph: nx.Graph, nodes: pd.DataFrame) -> pd.Series:
    """Return the mean real part of a coherency matrix over the pairs at each stage."""
    pairs = all_pairs(graph, nodes)
    i, j = ends_in(matrix.index, pairs)
    means = pd.Series(matrix.to_numpy().real[i, j]).groupby(pairs["stage"]).mean()
    return means.rename(lambda stage: f"{stage:g}" if stage < np.inf else "no path")


def phase_by_group(matrix: pd.DataFrame, groups: pd.Series) -> pd.Series:
    """Return the angle of the mean coherency of every two groups; positive if the first leads."""
    member = pd.get_dummies(groups[matrix.index], dtype=float)
    names, sums = member.columns, member.to_numpy().T @ matrix.to_numpy() @ member.to_numpy()
    i, j = np.triu_indices(len(names), 1)
    return pd.Series(
        np.angle(sums[i, j]), [f"{a} – {b}" for a, b in zip(names[i], names[j], strict=True)]
    )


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


def tables(base: Analysis, paper: GnarFit, memory: GnarFit, stagewise: pd.DataFrame) -> dict:
    """Return the tables that chapter 10 saves, under the names and labels of its releases."""
    labels = {"Windows and network": "With memory", "Model with memory": "And common term"}
    return {
        "coherency_by_stage": stagewise.rename(columns=labels),
        "coherence_split": coherence_split(base, paper, memory),
        "phase_sources": phase_sources(base, paper, memory),
        "forecast_gains": forecast_gains(base, paper, memory),
    }


def coherence_split(base: Analysis, paper: GnarFit, memory: GnarFit) -> pd.DataFrame:
    """Return mean squared coherence without parts of each model: by kind of pair, then by band."""
    series, graph, options = base.series, base.graph, base.memory_options
    rewired = rivals.rewired(graph, np.random.default_rng(base.p.seed))
    no_beta = options | {"stages": [0] * len(memory.stages)}
    models = {
        ("Paper's model", "fitted"): paper,
        ("Paper's model", "rewired"): fit_gnar(series, rewired, paper.stages),
        ("Paper's model", "own lags only"): fit_gnar(series, graph, (0, 0)),
        ("With memory", "fitted"): memory,
        ("With memory", "rewired"): fit_gnar(series, rewired, **options),
        ("With memory", "no β"): fit_gnar(series, graph, **no_beta),
        ("With memory", "own lags only"): fit_gnar(series, graph, **no_beta | {"common": False}),
    }
    pairs, bands = base.every_pair, base.check
    count = 6 if len(graph) <= MOST_SERIES else 1  # of frequencies in a band
    i, j = ends_in(series.columns, pairs)
    nearest, rows = pairs["stage"] == pairs["stage"].min(), {}
    for name, model in models.items():
        by_band = pd.DataFrame()
        for label, band in bands.iterrows():
            grid = np.linspace(1 / band["longest"], 1 / band["shortest"], 2 * count + 1)[1::2]
            by_band[label] = squared_correlation(model.density(grid))[:, i, j].mean(axis=0)
        overall = by_band @ bands["frequencies"] / bands["frequencies"].sum()
        by_kind = overall.groupby(pairs["kind"], sort=False).mean()
        rows[name] = pd.concat([by_kind, by_band[nearest].mean()])
    return pd.DataFrame(rows).T


def phase_sources(base: Analysis, paper: GnarFit, memory: GnarFit) -> pd.DataFrame:
    """Return how often an edge's better connected end leads, and the phase between groups."""
    band, pairs = base.check.iloc[min(1, len(base.step.cuts))], base.every_pair
    i, j = ends_in(base.series.columns, pairs)
    degree = np.array([base.graph.degree[node] for node in base.series])
    hub = np.sign(degree[i] - degree[j])
    counted = (pairs["stage"] == 1) & (hub != 0)
    sources, rows = {"Data": base.series, "Paper's model": paper, "Model with memory": memory}, {}
    for name, source in sources.items():
        matrix = band_coherency(source, (band["shortest"], band["longest"]))
        leads = 100 * pd.Series(matrix.to_numpy()[i, j].imag * hub > 0)[counted]
        by_kind = leads.groupby(pairs["kind"]).mean()
        phases = phase_by_group(matrix, base.nodes["group"])
        rows[name] = {"hub leads (%)": leads.mean(), **by_kind, **phases}
    return pd.DataFrame(rows).T


def forecast_gains(base: Analysis, paper: GnarFit, memory: GnarFit) -> pd.DataFrame:
    """Return each model's mean squared error of forecast, in percent above the paper's model's."""
    known = int(TRAINING_SHARE * len(base.series))
    centred = base.series - base.series[:known].mean()
    graph = base.early_graph
    forms: dict[str, dict] = {
        "Paper's model": {"stages": paper.stages},
        "Memory, no network": {"stages": [0] * len(memory.stages), "windows": memory.windows},
        "Memory and network": {"stages": memory.stages, "windows": memory.windows},
        "Memory, network and common term": base.memory_options,
    }
    one, five = pd.DataFrame(), pd.DataFrame()
    for name, form in forms.items():
        try:
            model = fit_gnar(centred[:known], graph, **form)
            one[name] = (forecast_errors(model, centred, known, 1) ** 2).mean()
            five[name] = (forecast_errors(model, centred, known, 5) ** 2).mean()
        except NetspecError as error:  # on a complete graph, the common term repeats the network's
            complain(f"In forecast_gains.csv, the row “{name}” is empty. {error}")
            one[name] = five[name] = np.nan
    errors = pd.DataFrame({"1 ahead": one.mean(), "5 ahead": five.mean()})
    errors["5 ahead, median series"] = five.div(five["Paper's model"], axis=0).median()
    return 100 * (errors / errors.iloc[0] - 1)
