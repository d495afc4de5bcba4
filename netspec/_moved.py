"""Released import paths, which scripts and pickles use, lead to the modules' present homes."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old path and its present one, both without the leading "netspec.".
MOVED: dict[str, str] = {
    "volatility": "series.volatility",
    "bars": "series.bars",
    "calendars": "series.calendars",
    "quality": "series.quality",
    "stationarity": "series.stationarity",
    "spectrum": "spectra.spectrum",
    "periodogram": "spectra.periodogram",
    "model": "models.model",
    "var": "models.var",
    "gnar": "models.gnar",
    "nar": "models.nar",
    "network_fit": "models.network_fit",
    "wavelet": "models.wavelet",
    "_regression": "models._regression",
    "bootstrap": "inference.bootstrap",
    "autocorrelation": "inference.autocorrelation",
    "diagnostics": "inference.residuals",
    "spillover": "spillovers.shares",
    "bands": "spillovers.horizons",
    "rolling": "spillovers.rolling",
    "sample": "workflow.sample",
    "runner.slate": "runner.shell_reset",
    "io.words": "io.vocabulary",
    "io.serials": "io.numeric_dates",
    "io.links": "io.edge_tables",
    "workflow.budgets": "workflow.workload",
    "workflow.anatomy": "released.anatomy",
    "workflow.rivals": "released.rivals",
    "workflow.forecasting": "released.forecasting",
    "workflow.steps": "series.sampling",
}


class Forwarder(MetaPathFinder, Loader):
    """Answers an import of an old path with the very module that lives at the new one."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        """Claim the old paths, and no others."""
        package, _dot, module = name.partition(".")
        return ModuleSpec(name, self) if package == "netspec" and module in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        """Put the present module in the place of the empty one that Python has made."""
        home = MOVED[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = import_module(f"netspec.{home}")
