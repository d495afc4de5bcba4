"""The names under which chapter 10 of release 0.4.0 calls three tables of `anatomy`."""

from netspec.released.anatomy import coherence_split, forecast_gains, phase_sources

__all__ = ["coherence_split", "forecast_gains", "phase_sources"]
