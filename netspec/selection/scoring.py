"""Rank estimators of the spectrum by their loss on rows that they have not seen."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from netspec._checks import Array, PanelLike, one_of
from netspec._graphs import GraphLike
from netspec.errors import NetspecError
from netspec.inference.coherency import within
from netspec.selection.candidates import BLEND, ESTIMATORS, IN_THE_PAPER, PAPER
from netspec.selection.holdout import Fold, NetworkRule, Problem, folds, quiet
from netspec.selection.weights import choose_weights
from netspec.series.sampling import step_of
from netspec.spectra.spectrum import band_edges

_BLOCKS = 12
Whitened = tuple[Array, Array]


def score_estimators(
    panel: PanelLike,
    graph: GraphLike | NetworkRule,
    periods: Sequence[float] | None = None,
    estimators: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Rank estimators of the spectrum on these data, by Whittle's loss on held-out rows.

    Each is fitted to the first 70% of the rows and scored on the rest, and then to the last 70%
    and scored on the first 30%. Each part is centred, and divided by the pooled standard deviation
    of its changes. With J the tapered Fourier transform of the held-out rows of n series,
    the loss is

        100 × mean over frequencies of [log det f(ω) + Jᴴ f(ω)⁻¹ J] / n.

    Lower is better, and a point is about 1% of the variance of one-step forecast errors.

    Parameters
    ----------
    panel : DataFrame or array
        Time × series, with 40 rows or more. Gaps are filled by a random draw, with a note.
    graph : graph, adjacency matrix or function
        A known network, or a function that estimates one from the training rows. A graph from
        `spillover_network` has seen all rows, so each training part estimates its own from a
        Lasso VAR(1); pass a function for any other recipe.
    periods : list of float, optional
        The cuts between bands, in rows. The default suits the step of the dates.
    estimators : list of str, optional
        By default all: "Paper's model", which is GNAR(2,[1,1]) and is always scored; "Factor V",
        the same with only the clear principal components of its shocks; "VAR" with two lags and
        the "Smoothed" periodogram, each also with ", reach 2" and ", reach 1"; "Memory", with
        windows and a common term, and "Memory, no network"; "Local memory", with each node's own
        α; "No coherence"; and the "Blend", whose weights come from the training rows alone.

    Returns
    -------
    DataFrame
        A row for each estimator, best first. `loss` is its difference from the paper's model and
        `se` the standard error of that, from blocks of the held-out rows. The same follow for each
        band, as in `loss 2 to 5`. `paper` has the paper's name for it, and `note` says why one has
        no score. If the paper's model has none, ``attrs["reference"]`` names the estimator that
        stands in for it. ``attrs["notes"]`` says what else was done.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> list(ns.score_estimators(panel, ring, estimators=["VAR", "Smoothed"]).index)
    ["Paper's model", 'VAR', 'Smoothed']
    """
    names = list(ESTIMATORS if estimators is None else dict.fromkeys([PAPER, *estimators]))
    for name in names:
        one_of(name, "Each of the estimators", ESTIMATORS)
    problem = Problem.of(panel, graph)
    bands = band_edges(step_of(problem.series.index).cuts if periods is None else periods)
    scored, refusals = {}, {}
    with quiet(), threadpool_limits(1):
        both = folds(problem)
        for name in names:
            try:
                scored[name] = [fold.whitened(_matrices(name, fold, problem)) for fold in both]
            except NetspecError as error:
                refusals[name] = str(error)

    reference, columns = next(iter(scored), PAPER), {}
    for band, (low, high) in ({"": (0, 0.5)} | bands).items():
        inside = np.zeros(len(both[0].frequencies), dtype=bool)
        inside[within(both[0].frequencies, low, high)] = True
        if inside.sum() >= 2:
            found = [_difference(both, one, scored[reference], inside) for one in scored.values()]
            columns[f"loss {band}".strip()] = [loss for loss, _ in found]
            columns[f"se {band}".strip()] = [error for _, error in found]
    table = pd.DataFrame(columns, list(scored), dtype=float).reindex(names).rename_axis("estimator")
    table["paper"] = [f"EM{IN_THE_PAPER.index(n) + 1}" if n in IN_THE_PAPER else "" for n in names]
    table["note"] = [refusals.get(name, "") for name in names]
    table = table.sort_values("loss", kind="stable")
    table.attrs = {"reference": reference, "notes": problem.notes}
    return table


def _matrices(name: str, fold: Fold, problem: Problem) -> Array:
    if name != BLEND:
        return fold.matrices(name)
    training = Problem(fold.candidates.series, fold.candidates.graph, problem.rule, [])
    return choose_weights(folds(training), fold.candidates).mix(fold)


def _difference(
    both: list[Fold], one: list[Whitened], other: list[Whitened], inside: Array
) -> tuple[float, float]:
    """Return the mean difference in loss over the frequencies `inside` a band, and its error.

    The quadratic term is the energy of the whitened series. Its sums over blocks of time vary
    with calm and rough stretches, which a variance taken over frequencies would miss.
    """
    total = variance = 0.0
    blocks = int(np.clip(inside.sum() // 4, 2, _BLOCKS))
    for fold, (log_a, white_a), (log_b, white_b) in zip(both, one, other, strict=True):
        energy = _energy(white_a, inside, fold.rows) - _energy(white_b, inside, fold.rows)
        total += (log_a - log_b)[inside].sum() + energy.sum()
        starts = np.arange(blocks) * fold.rows // blocks
        shares = np.add.reduceat(fold.taper**2, starts) / (fold.taper @ fold.taper)
        deviations = np.add.reduceat(energy, starts) - shares * energy.sum()
        variance += deviations @ deviations * blocks / (blocks - 1)
    points = 100 / (len(both) * inside.sum() * white_a.shape[1])
    return points * total, points * np.sqrt(variance)


def _energy(white: Array, inside: Array, rows: int) -> Array:
    """Spread Σ |R⁻¹J|² over the rows at which it arose."""
    path = np.fft.irfft(np.pad(white * inside[:, None], ((1, 0), (0, 0))), rows, axis=0)
    return (path**2).sum(axis=1) * rows / 2
