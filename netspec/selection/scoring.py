"""Rank estimators of the spectrum by their loss on rows that they have not seen."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from netspec._checks import Array, PanelLike, one_of
from netspec._graphs import GraphLike
from netspec.errors import NetspecError
from netspec.inference.coherency import within
from netspec.selection.candidates import BLEND, ESTIMATORS, IN_THE_PAPER, PAPER, TUNED
from netspec.selection.holdout import Fold, NetworkRule, Problem, quiet
from netspec.selection.weights import choose_weights
from netspec.series.sampling import step_of
from netspec.spectra.spectrum import band_edges

_BLOCKS = 12
_WIDEST = 0.45  # span, as a share of the rows; two passes of ½ would cover all frequencies
Whitened = tuple[Array, Array]  # log det f and f^(−½) J, at each frequency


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
        `spillover_network`, also if it was saved as GraphML and read back, has seen all rows. So
        each training part estimates its own from a Lasso VAR(1); pass a function for any other
        recipe. Any other graph is assumed not to come from these rows.
    periods : list of float, optional
        The cuts between bands, in rows. The default suits the step of the dates.
    estimators : list of str, optional
        By default all: "Paper's model", which is GNAR(2,[1,1]) and is always scored; "Factor V",
        the same with only the clear principal components of its shocks; "VAR" with two lags and
        the "Smoothed" periodogram, each also with ", reach 2" and ", reach 1"; "Smoothed,
        tuned span", whose bandwidth is the best of √T, 2√T, 4√T, … and not √T; "Memory", with
        windows and a common term, and "Memory, no network"; "Local memory", with each node's own
        α; "No coherence"; and the "Blend". The span and the blend's weights are chosen within the
        training rows.

    Returns
    -------
    DataFrame
        A row for each estimator, best first. `loss` is its difference from the paper's model and
        `se` the standard error of that, from blocks of the held-out rows. The same follow for each
        band, as in `loss 2 to 5`. `paper` has the paper's name for it, and `note` says why one has
        no score. If the paper's model has none, ``attrs["reference"]`` names the estimator that
        stands in for it. ``attrs["notes"]`` says what else was done, and ``attrs["spans"]`` has
        the tuned span of each training part.

    References
    ----------
    Whittle, P. (1953). The analysis of multiple stationary time series. Journal of the Royal
    Statistical Society B 15.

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
    return score(Problem.of(panel, graph), periods, names)


def score(
    problem: Problem, periods: Sequence[float] | None = None, names: Sequence[str] = ESTIMATORS
) -> pd.DataFrame:
    """Do `score_estimators` for a checked problem."""
    bands = band_edges(step_of(problem.series.index).cuts if periods is None else periods)
    scored, refusals = {}, {}
    with quiet(), threadpool_limits(1):
        tuned = [_TunedFold(fold, problem.rule) for fold in problem.folds]
        for name in names:
            try:
                scored[name] = [fold.whitened(name) for fold in tuned]
            except NetspecError as error:
                refusals[name] = str(error)

    reference, columns = next(iter(scored), PAPER), {}
    frequencies = problem.folds[0].frequencies
    for band, (low, high) in ({"": (0, 0.5)} | bands).items():
        inside = np.zeros(len(frequencies), dtype=bool)
        inside[within(frequencies, low, high)] = True
        if inside.sum() >= 2:
            differences = [
                paired_difference(problem.folds, one, scored[reference], inside)
                for one in scored.values()
            ]
            columns[f"loss {band}".strip()] = [loss for loss, _ in differences]
            columns[f"se {band}".strip()] = [error for _, error in differences]
    table = score_table(pd.DataFrame(columns, list(scored), dtype=float).reindex(names), refusals)
    spans = [fold.span for fold in tuned] if TUNED in scored else []
    table.attrs = {"reference": reference, "notes": list(problem.notes), "spans": spans}
    return table


def score_table(losses: pd.DataFrame, refusals: dict[str, str]) -> pd.DataFrame:
    """Give estimator × losses the paper's names and the reasons for no score, best first."""
    numbers = {name: f"EM{number}" for number, name in enumerate(IN_THE_PAPER, 1)}
    table = losses.rename_axis("estimator").assign(
        paper=[numbers.get(name, "") for name in losses.index],
        note=[refusals.get(name, "") for name in losses.index],
    )
    return table.sort_values("loss", kind="stable")


class _TunedFold:
    """One fold of the score. What must be tuned is tuned on folds within its training rows."""

    def __init__(self, fold: Fold, rule: NetworkRule) -> None:
        self.fold = fold
        self.training = Problem(fold.candidates.series, fold.candidates.graph, rule, [])

    def whitened(self, name: str) -> Whitened:
        """Return the two parts of an estimator's loss."""
        fold = self.fold
        if name == BLEND:
            return whitened(fold, choose_weights(self.training.folds, fold.candidates).mix(fold))
        if name == TUNED:
            return whitened(fold, fold.candidates.smoothed(self.span)(fold.centres, None))
        return whitened(fold, fold.matrices(name))

    @cached_property
    def span(self) -> int:
        """The span among √T, 2√T, 4√T, … that predicts best within the training rows."""
        rows = len(self.training.series)
        spans = [max(5, round(rows**0.5))]
        while 2 * spans[-1] <= _WIDEST * rows:
            spans.append(2 * spans[-1])
        return min(spans, key=lambda span: self._inner_loss(span / rows))

    def _inner_loss(self, bandwidth: float) -> float:
        """Return the loss of a periodogram whose span is this share of the rows."""
        loss = 0.0
        for fold in self.training.folds:
            density = fold.candidates.smoothed(round(bandwidth * len(fold.candidates.series)))
            try:
                loss += fold.loss(density(fold.centres, None))
            except NetspecError:  # too narrow a span gives singular matrices
                return np.inf
        return loss


def whitened(fold: Fold, matrices: Array) -> Whitened:
    """Return what `Fold.whitened` does, but by the symmetric root of f.

    Cholesky's root gives the same loss. But it spreads that over time in a way that depends on the
    order of the series, and so would the standard error.
    """
    log_determinants, _ = fold.whitened(matrices)  # which refuses a singular f
    variances, axes = np.linalg.eigh(matrices)
    inverse_roots = axes / np.sqrt(variances[:, None, :]) @ axes.conj().swapaxes(1, 2)
    white = [group @ root.T for root, group in zip(inverse_roots, fold.groups, strict=True)]
    return log_determinants, np.vstack(white)


def paired_difference(
    folds: list[Fold], one: list[Whitened], other: list[Whitened], inside: Array
) -> tuple[float, float]:
    """Return the mean difference in loss over the frequencies `inside` a band, and its error.

    The quadratic term is the energy of the whitened series. Its sums over blocks of time vary
    with calm and rough stretches, which a variance taken over frequencies would miss.
    """
    total = variance = 0.0
    blocks = int(np.clip(inside.sum() // 4, 2, _BLOCKS))
    for fold, (log_det_a, white_a), (log_det_b, white_b) in zip(folds, one, other, strict=True):
        energy = _energy(white_a, inside, fold.rows) - _energy(white_b, inside, fold.rows)
        total += (log_det_a - log_det_b)[inside].sum() + energy.sum()
        starts = np.arange(blocks) * fold.rows // blocks
        # The taper leaves the first and the last block a smaller share of the energy.
        shares = np.add.reduceat(fold.taper**2, starts) / (fold.taper @ fold.taper)
        deviations = np.add.reduceat(energy, starts) - shares * energy.sum()
        variance += deviations @ deviations * blocks / (blocks - 1)
    to_points = 100 / (len(folds) * inside.sum() * white_a.shape[1])
    return to_points * total, to_points * np.sqrt(variance)


def _energy(white: Array, inside: Array, rows: int) -> Array:
    """Spread Σ |f^(−½) J|² over the rows at which it arose."""
    from_zero = np.pad(white * inside[:, None], ((1, 0), (0, 0)))  # frequency 0 was left out
    path = np.fft.irfft(from_zero, rows, axis=0)
    return (path**2).sum(axis=1) * rows / 2
