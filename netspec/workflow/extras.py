"""What a report shows in place of a check, a score, a blend or an interval that cannot be had.

None of these may cost a user the report. Each stand-in has the shape of the real result, with NaN
for its numbers and the reason in a note, so that a chapter needs no guard.
"""

from collections.abc import Sequence

import networkx as nx
import numpy as np
import pandas as pd
import xarray as xr

from netspec._checks import Pair
from netspec.errors import NetspecError
from netspec.selection.blending import Blend, interval_dataset
from netspec.selection.candidates import ESTIMATORS, PAPER, Candidates
from netspec.selection.holdout import completed
from netspec.selection.mixture import Mixture
from netspec.selection.scoring import score_table
from netspec.selection.weights import papers_model_alone
from netspec.spectra.spectrum import Spectrum, band_edges

_CHECK_NUMBERS = (
    *(f"power_{name}" for name in ("ratio", "lower", "upper", "pvalue", "least", "most")),
    *(f"coherency_{name}" for name in ("error", "lower", "upper", "pvalue")),
    "frequencies",
    "pvalue",
)


def no_check(model: str, rows: int, periods: Sequence[float], reason: str) -> pd.DataFrame:
    """Return a table like that of `check_fit`, in which no band is judged."""
    edges = band_edges(periods)
    table = pd.DataFrame(np.nan, pd.Index(edges, name="band"), list(_CHECK_NUMBERS))
    table["shortest"] = [1 / high for _, high in edges.values()]
    table["longest"] = [1 / (low or 1 / rows) for low, _ in edges.values()]
    table = table.assign(note=reason, verdict="", least_series="", most_series="")
    table.attrs = {"model": model, "resamples": 0, "note": reason}
    return table


def no_scores(periods: Sequence[float], reason: str) -> pd.DataFrame:
    """Return a table like that of `score_estimators`, in which no estimator has a score."""
    bands = ["", *band_edges(periods)]
    columns = [f"{kind} {band}".strip() for band in bands for kind in ("loss", "se")]
    losses = pd.DataFrame(np.nan, list(ESTIMATORS), columns)
    table = score_table(losses, dict.fromkeys(ESTIMATORS, reason))
    table.attrs = {"reference": PAPER, "notes": [reason], "spans": []}
    return table


def no_mixture(series: pd.DataFrame, graph: nx.Graph, reason: str) -> Mixture:
    """Return the paper's model alone, in the form of a blend."""
    notes = [f"No blend could be made, so these curves are the paper's model alone. {reason}"]
    try:
        whole = completed(series, lambda _: graph)
    except NetspecError:
        whole = (series - series.mean()).fillna(0)
        notes.append("Its gaps stand at their series' mean, which lowers coherence.")
    seen = series.notna().to_numpy()
    return Mixture(Candidates(whole, graph, (1,)), papers_model_alone(notes), seen)


def no_interval(best: Blend, pairs: Sequence[Pair], reason: str) -> xr.Dataset:
    """Return a blend's coherence as `bootstrap_bands` does, with NaN for its limits."""
    curves = Spectrum.pairs(best, pairs, partial=False)
    estimate = curves["coherence"].data
    bounds = np.array([estimate, np.nan * estimate, np.nan * estimate])
    bands = interval_dataset(bounds, best.frequencies, curves.drop_dims("frequency").coords)
    notes = [f"The blend has no confidence interval. {reason}"]
    return bands.assign_attrs(level=0.95, resamples=0, block=0, notes=notes)
