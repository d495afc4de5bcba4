"""Frequency-domain analysis of network time series.

Each name is imported on first use, which keeps `import netspec` quick.
"""

import sys
from importlib import import_module
from typing import Any

from netspec._moved import MOVED, Forwarder

__version__ = "0.1.0"

_HOMES = {
    "nacf": "inference.autocorrelation",
    "pnacf": "inference.autocorrelation",
    "band_connectedness": "spillovers.horizons",
    "bootstrap_bands": "inference.bootstrap",
    "residual_checks": "inference.residuals",
    "NetspecError": "errors",
    "NetspecWarning": "errors",
    "fit_gnar": "models.gnar",
    "gnar_bic": "models.gnar",
    "gnar_model": "models.gnar",
    "read_network": "io.networks",
    "read_panel": "io.panels",
    "read_prices": "io.prices",
    "download_prices": "io.yahoo",
    "Model": "models.model",
    "fit_nar": "models.nar",
    "nar_model": "models.nar",
    "smoothed_periodogram": "spectra.periodogram",
    "rolling_coherence": "spillovers.rolling",
    "rolling_connectedness": "spillovers.rolling",
    "sample_banks": "workflow.sample",
    "simulate_bars": "workflow.sample",
    "Spectrum": "spectra.spectrum",
    "connectedness": "spillovers.shares",
    "connectivity_curve": "spillovers.shares",
    "gfevd": "spillovers.shares",
    "net_pairwise": "spillovers.shares",
    "spillover_network": "spillovers.shares",
    "stage_table": "stages",
    "screen": "series.stationarity",
    "stationarity_test": "series.stationarity",
    "run_study": "study.runner",
    "fit_var": "models.var",
    "garman_klass": "series.volatility",
    "log_volatility": "series.volatility",
    "wavelet_process": "models.wavelet",
}
__all__ = sorted(_HOMES)
sys.meta_path.insert(0, Forwarder())


def __getattr__(name: str) -> Any:
    if name == "plots" or name in MOVED:
        return import_module(f"netspec.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'netspec' has no attribute {name!r}")
    return getattr(import_module(f"netspec.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "plots"]
