"""Whether a network improves the spectrum, beside a model that is as small and has no network."""

from __future__ import annotations

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from netspec._checks import Array, PanelLike, complain
from netspec._graphs import GraphLike
from netspec.errors import NetspecError
from netspec.models.gnar import fit_gnar
from netspec.selection.candidates import PAPER
from netspec.selection.holdout import Fold, NetworkRule, Problem, quiet
from netspec.selection.scoring import paired_difference, whitened

MODELS = (PAPER, "Memory")


def network_gain(panel: PanelLike, graph: GraphLike | NetworkRule) -> pd.DataFrame:
    """Measure how much a network improves the spectrum, on rows that the fit has not seen.

    Any model with few coefficients beats a VAR, so that says nothing of the network. The rival of
    the paper's model here is the same model with the mean of all other series in place of the
    neighbours' mean. The model with memory has that mean already, and its rival lacks only the
    neighbours. Both are scored as in `score_estimators`.

    This is no test of spillover: news that neighbours share more than others do gives a gain too.
    It judges the lags alone, since what series share within a row is free in all these models. With
    memory, a network that joins only the wrong series can gain a little, since it tells which of
    them to take out of the mean.

    Parameters
    ----------
    panel : DataFrame or array
        Time × series, with 40 rows or more. Gaps are filled by a random draw, with a note.
    graph : graph, adjacency matrix or function
        A known network, which may be directed, or a function that estimates one from the training
        rows. A network that has seen the held-out rows flatters itself. So one from
        `spillover_network`, also if it was saved as GraphML and read back, is estimated again in
        each training part. Any other is assumed not to come from these rows.

    Returns
    -------
    DataFrame
        With the rows "Paper's model" and "Memory". `gain` is in points of the score, and positive
        if the network helps. `se` is its standard error, which leaves out the error of the fit. A
        gain is clear if it exceeds two standard errors, and matters from one point on. A model
        that cannot be scored has NaN, with a warning. ``attrs["notes"]`` says what else was done.

    Examples
    --------
    >>> ring = nx.cycle_graph(12)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.3]]).simulate(1000, seed=1)
    >>> gains = ns.network_gain(panel, ring)
    >>> list(gains["gain"] > 2 * gains["se"])
    [True, True]
    """
    return gains(Problem.of(panel, graph))


def gains(problem: Problem) -> pd.DataFrame:
    """Do `network_gain` for a checked problem."""
    table = no_gains()
    refusals = []
    with quiet(), threadpool_limits(1):
        folds = problem.folds
        everywhere = np.ones(len(folds[0].frequencies), dtype=bool)
        for name in MODELS:
            try:
                model = [whitened(fold, fold.matrices(name)) for fold in folds]
                rival = [whitened(fold, _without_network(fold, name)) for fold in folds]
                table.loc[name] = paired_difference(folds, rival, model, everywhere)
            except NetspecError as error:
                refusals.append(f"The network's gain in “{name}” could not be scored. {error}")
    for refusal in refusals:
        complain(refusal)
    table.attrs = {"notes": [*problem.notes, *refusals]}
    return table


def no_gains() -> pd.DataFrame:
    """Return the table of gains without its numbers."""
    return pd.DataFrame(np.nan, pd.Index(MODELS, name="model"), ["gain", "se"])


def _without_network(fold: Fold, name: str) -> Array:
    """Return the matrices of a model's rival, which has the mean of all other series alone."""
    if name != PAPER:
        return fold.matrices("Memory, no network")
    training = fold.candidates
    rival = fit_gnar(training.series, training.graph, stages=(0, 0), common=True)
    return rival.density(fold.centres, None)
