"""Put the data, the data backwards and a few controls through the paper's procedure."""

from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from netspec.errors import NetspecError
from netspec.io.files import digest
from netspec.models.gnar import fit_gnar
from netspec.models.var import fit_var
from netspec.selection.candidates import MOST_SERIES
from netspec.selection.holdout import quiet
from netspec.spillovers.control import no_spillover_panel
from netspec.spillovers.direction import lead_lag
from netspec.spillovers.shares import connectedness, gfevd, spillover_network, usable_first_step
from netspec.workflow.cache import Entry, fingerprint, remembered
from netspec.workflow.gaps import FilledGaps

FINDINGS = (
    "beta1.1",
    "connectedness (%)",
    "fast coherence",
    "slow coherence",
    "same edges (%)",
    "same net senders",
    "pairs with a lead (%)",
    "edges",
    "edges shared with the data",
)


class _Panel(NamedTuple):
    """A panel as the paper's procedure gets it, and as the test of direction does."""

    filled: pd.DataFrame
    unfilled: pd.DataFrame


def compared(
    series: pd.DataFrame,
    given: nx.Graph | None,
    seed: int,
    cache: Path | None,
    gaps: FilledGaps | None = None,
) -> pd.DataFrame:
    """Return the FINDINGS of each panel, on the `given` network or else on its own.

    What cannot be had is NaN, and ``attrs["notes"]`` says why. ``attrs["first_step"]`` is the
    paper's 1, unless that leaves a series of some panel no variance to share.
    """
    gaps = gaps or FilledGaps(series.isna())

    def compute() -> Entry:
        try:
            with quiet():
                table, facts = _findings(_panels(series, gaps, seed), given)
        except NetspecError as error:
            table = pd.DataFrame(dtype=float)
            facts = {"first_step": 0, "notes": [f"No control could be analysed. {error}"]}
        return {"table": table.reindex(columns=FINDINGS).rename_axis("panel")}, facts

    edges = None if given is None else digest(list(given.edges(data="weight")))
    filled = [fingerprint(gaps.where), gaps.differenced]
    inputs = {"panel": fingerprint(series), "graph": edges, "seed": seed, "gaps": filled}
    tables, facts = remembered(cache, "controls", inputs, compute)
    tables["table"].attrs = facts
    return tables["table"]


def _panels(series: pd.DataFrame, gaps: FilledGaps, seed: int) -> dict[str, _Panel]:
    """Return the data, the data backwards, and three controls; one, if the data are very wide."""
    data = _Panel(series, gaps.reopened(series))
    backwards = _Panel(*(one[::-1].set_axis(series.index) for one in data))
    panels = {"Data": data, "Data backwards": backwards}
    for number in range(3 if series.shape[1] <= MOST_SERIES else 1):
        panels[f"Control {number + 1}"] = _control(data, gaps, seed + number)
    return panels


def _control(data: _Panel, gaps: FilledGaps, seed: int) -> _Panel:
    """Return a control of the values that were observed, with the same gaps, filled alike."""
    unfilled = no_spillover_panel(data.unfilled, seed)
    whole = unfilled
    if gaps.differenced:  # the changes within a gap are needed too, and one seed draws them alike
        whole = unfilled.fillna(no_spillover_panel(data.filled, seed))
    filled = gaps.filled_alike(whole)
    return _Panel(filled - filled.mean(), unfilled)


def _findings(
    panels: dict[str, _Panel], given: nx.Graph | None
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return a row of findings for each panel, and the facts that `compared` adds to them."""
    fits = {name: fit_var(panel.filled, lags=1) for name, panel in panels.items()}
    first_step = min(map(usable_first_step, fits.values()))
    notes = []
    if first_step == 0:
        notes.append("Some series are predicted by no past value, so shares start at step 0.")
    shares = {name: gfevd(fit, first_step=first_step) for name, fit in fits.items()}
    data_network = spillover_network(shares["Data"])
    edges = data_network.number_of_edges()
    data_edges = _strongest_pairs(shares["Data"], edges)
    data_net = connectedness(shares["Data"])["net"]

    rows = {}
    for name, panel in panels.items():
        flows = connectedness(shares[name])
        leads = lead_lag(panel.unfilled).attrs
        rows[name] = {
            "connectedness (%)": flows["from"].mean(),
            "same edges (%)": 100 * len(data_edges & _strongest_pairs(shares[name], edges)) / edges,
            "same net senders": flows["net"].corr(data_net),
            "pairs with a lead (%)": 100 * leads["flagged"] / leads["pairs"],
        }
        try:
            network = spillover_network(shares[name]) if given is None else given
            if given is None:
                rows[name] |= _edge_counts(network, data_network)
            rows[name] |= _gnar_findings(panel.filled, network)
        except NetspecError as error:
            notes.append(f"{name} has no GNAR spectrum. {error}")
    return pd.DataFrame(rows).T, {"first_step": first_step, "notes": notes}


def _edge_counts(network: nx.Graph, data_network: nx.Graph) -> dict[str, float]:
    """Return how many edges a panel's own network has, and how many of them the data's has too."""
    shared = sum(data_network.has_edge(*edge) for edge in network.edges)
    return {"edges": network.number_of_edges(), "edges shared with the data": shared}


def _strongest_pairs(shares: pd.DataFrame, count: int) -> set[int]:
    """Return the numbers of the `count` pairs with the largest share in either direction."""
    strength = np.maximum(shares.to_numpy(), shares.to_numpy().T)
    return set(np.argsort(-strength[np.triu_indices(len(shares), 1)], kind="stable")[:count])


def _gnar_findings(panel: pd.DataFrame, graph: nx.Graph) -> dict[str, float]:
    """Return β of the paper's model, and its neighbours' mean coherence at two periods."""
    fit = fit_gnar(panel, graph, stages=(1, 1))
    slow_period = np.clip(len(panel) // 8, 4, 120)
    slow, fast = fit.spectrum([1 / slow_period, 1 / 3]).coherence().to_numpy()
    linked = nx.to_numpy_array(graph, list(panel.columns)) > 0
    return {
        "beta1.1": fit.params["beta1.1"],
        "fast coherence": fast[linked].mean(),
        "slow coherence": slow[linked].mean(),
    }
