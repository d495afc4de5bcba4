"""Figures. Each function takes an optional `ax` and returns the axes that it drew on."""

from netspec.plots.arrows import arrows
from netspec.plots.matrices import annotated, connectivity, corbit, matrix, ranking, stage_map
from netspec.plots.networks import network, network_with_series
from netspec.plots.spectra import curves, pair_spectra, power, stage_coherence
from netspec.plots.style import use_style
from netspec.plots.traces import bar, histograms, lines, series, stationarity
from netspec.plots.uncertainty import adequacy, bands, compare, differences, error_curves

__all__ = [
    "adequacy",
    "annotated",
    "arrows",
    "bands",
    "bar",
    "compare",
    "connectivity",
    "corbit",
    "curves",
    "differences",
    "error_curves",
    "histograms",
    "lines",
    "matrix",
    "network",
    "network_with_series",
    "pair_spectra",
    "power",
    "ranking",
    "series",
    "stage_coherence",
    "stage_map",
    "stationarity",
    "use_style",
]
