"""A spectrum that mixes a few estimators, with the weights that held-out rows choose."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import partial, reduce

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from netspec._checks import Array, Pair, PanelLike
from netspec._graphs import GraphLike
from netspec.errors import NetspecError, NetspecWarning
from netspec.selection.candidates import BASELINE, PAPER, Candidates
from netspec.selection.holdout import Fold, NetworkRule, Problem, completed, folds, quiet
from netspec.selection.weights import Weights, choose_weights, weigh
from netspec.spectra.spectrum import Spectrum, as_frequencies, on_grid

NOTHING_CARRIES_OVER = (
    "No estimate carries over from one part of the rows to the other: a spectrum without any "
    "coherence predicts them better than the blend. The series are unrelated, their ties change "
    "over time, or some are nearly copies of others. Leave out near copies, or take a shorter "
    "span; as it is, do not rely on the coherences."
)


def blend(
    panel: PanelLike, graph: GraphLike | NetworkRule, frequencies: ArrayLike | None = None
) -> Blend:
    """Estimate the spectrum as f(ω) = Σ_k w_k(ω) f_k(ω), with weights chosen on held-out rows.

    The members are "Paper's model", "Factor V", "Memory", "Local memory", "VAR" and "Smoothed", as
    `score_estimators` describes them. The weights are non-negative, sum to one, and are linear in
    log frequency between five knots. They minimise the held-out loss of all series together, plus
    twice that of each alone, plus a penalty on their jumps. The members are then fitted to all
    rows. There is a warning if a spectrum without any coherence predicts held-out rows better.

    Parameters
    ----------
    panel : DataFrame or array
        Time × series, with 40 rows or more; see `prepare`. Gaps are filled by a random draw.
    graph : graph, adjacency matrix or function
        The network, as for `score_estimators`.
    frequencies : list of float, optional
        In cycles per row, from 0 to ½. The default is the Fourier frequencies.

    Returns
    -------
    Spectrum
        In the panel's units. It also has `weights` (frequency × member), `members` (a Spectrum
        for each) and `notes`, which name any member that is impossible or unstable. Its `pairs`
        adds `coherence_least` and `coherence_most`: the range of the members, which shows where
        they disagree, and is no interval.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> best = ns.blend(panel, ring, frequencies=[0.01, 0.1, 0.4])
    >>> best.weights.shape, best.coherence().shape
    ((3, 6), (3, 6, 6))
    """
    problem = Problem.of(panel, graph)
    grid = as_frequencies(frequencies, len(problem.series))
    with quiet(), threadpool_limits(1):
        both = folds(problem)
        final = Candidates(completed(problem.series), problem.graph, problem.windows)
        weights = choose_weights(both, final)
        doubtful = not _carries_over(both, weights)
    notes, nodes = [*problem.notes, *weights.notes], problem.series.columns
    if doubtful:
        notes.append(NOTHING_CARRIES_OVER)
        warnings.warn(NOTHING_CARRIES_OVER, NetspecWarning, stacklevel=2)
    members = {
        name: Spectrum(grid, nodes, partial(on_grid, final.density(name), grid), name=name)
        for name in weights.knots
    }
    return Blend(members, weights.at(grid), notes)


def _carries_over(both: list[Fold], weights: Weights) -> bool:
    """Whether the ties that one part of the rows shows are of use in the other."""
    apart = _loss(both, [BASELINE] * 2) + sum(fold.point for fold in both)
    if _loss(both, [PAPER] * 2) < apart:
        return True
    names, knots = list(weights.knots), weights.knots.index.to_numpy()
    # Weights flatter the rows that chose them, so each fold gets those of the other.
    try:
        return _loss(both, [weigh([fold], names, knots) for fold in both[::-1]]) < apart
    except NetspecError:
        return False


def _loss(both: list[Fold], estimates: Sequence[str | Weights]) -> float:
    try:
        return sum(
            fold.loss(fold.matrices(one) if isinstance(one, str) else one.mix(fold))
            for fold, one in zip(both, estimates, strict=True)
        )
    except NetspecError:
        return np.inf


class Blend(Spectrum):
    """A mixture of `members` with `weights`, and `notes` on how it was made."""

    def __init__(
        self, members: dict[str, Spectrum], weights: pd.DataFrame, notes: list[str]
    ) -> None:
        self.members, self.weights, self.notes = members, weights, notes
        source = partial(_mixture, list(members.values()), weights.to_numpy())
        nodes = next(iter(members.values())).nodes
        super().__init__(weights.index.to_numpy(), nodes, source, name="Blend")

    def pairs(self, pairs: Sequence[Pair], partial: bool = True) -> xr.Dataset:
        """Return `Spectrum.pairs`, with the members' `coherence_least` and `coherence_most`."""
        each = [one.pairs(pairs, partial=False)["coherence"] for one in self.members.values()]
        every = xr.concat(each, "member")
        spread = {"coherence_least": every.min("member"), "coherence_most": every.max("member")}
        return super().pairs(pairs, partial).assign(spread)

    def _title(self) -> str:
        return " ".join([f"{super()._title()}.", *self.notes])


def _mixture(members: list[Spectrum], weights: Array, part: slice, nodes: Array | None) -> Array:
    used = [(w, member) for w, member in zip(weights[part].T, members, strict=True) if w.any()]
    with threadpool_limits(1):  # on matrices this small, BLAS threads only wait for each other
        return reduce(np.add, (w[:, None, None] * one._source(part, nodes) for w, one in used))
