"""Split a panel into rows that fit and rows that score, and take Whittle's loss on the latter."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import networkx as nx
import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular
from threadpoolctl import threadpool_limits

from netspec._checks import (
    Array,
    PanelLike,
    as_series,
    complain,
    constant_sum,
    copies,
    refuse_copies,
)
from netspec._graphs import GraphLike, as_graph
from netspec.errors import NetspecError, NetspecWarning, listing
from netspec.inference.coherency import TAPER
from netspec.models.var import fit_var
from netspec.selection.candidates import Candidates
from netspec.selection.filling import drawn_again, first_draw
from netspec.series.sampling import step_of
from netspec.spectra.periodogram import split_cosine
from netspec.spectra.spectrum import fourier_frequencies
from netspec.spillovers.shares import gfevd, spillover_network

NetworkRule: TypeAlias = Callable[[pd.DataFrame], GraphLike]

TRAINING_SHARE = 0.7
FEWEST_ROWS = 40
ESTIMATED_AGAIN = (
    "So that held-out rows stay unseen, the network was estimated again without them, from a "
    "Lasso VAR(1)."
)


@dataclass
class Problem:
    """Centred `series`, their `graph`, the `rule` that gives one for some rows, and `notes`.

    The score and the blend of one Problem share its `folds`, and so all their fits.
    """

    series: pd.DataFrame
    graph: nx.Graph
    rule: NetworkRule
    notes: list[str]

    @classmethod
    def of(cls, panel: PanelLike, graph: GraphLike | NetworkRule) -> "Problem":
        """Check what a user gave."""
        data = as_series(panel, gaps=True, alike=True)
        refuse_copies(data)
        if len(data) < FEWEST_ROWS or data.shape[1] < 2:
            raise NetspecError(
                f"To hold rows out, a panel needs {FEWEST_ROWS} rows of 2 series, and this one "
                f"has {len(data)} of {data.shape[1]}."
            )
        data, notes = data - data.mean(), []
        if warning := constant_sum(data):
            complain(warning)
            notes.append(warning)
        if gaps := data.isna().to_numpy().sum():
            notes.append(
                f"{gaps:,} missing values are drawn from what a GNAR on the network says of them, "
                "in each part from that part alone."
            )
        if callable(graph):
            return cls(data, as_graph(graph(completed(data, graph)), data.columns), graph, notes)
        whole = as_graph(graph, data.columns)
        if not is_estimated(whole):
            return cls(data, whole, lambda part: whole.subgraph(part.columns), notes)
        notes.append(ESTIMATED_AGAIN)
        return cls(data, whole, estimated_network, notes)

    @property
    def windows(self) -> tuple[int, ...]:
        """The windows of a memory that the training rows can carry."""
        return step_of(self.series.index[: int(TRAINING_SHARE * len(self.series))]).windows

    @cached_property
    def final(self) -> Candidates:
        """The estimators on all rows."""
        return Candidates(completed(self.series, lambda _: self.graph), self.graph, self.windows)

    @cached_property
    def folds(self) -> list["Fold"]:
        """The first rows against the last, and the last against the first."""
        split, rows = int(TRAINING_SHARE * len(self.series)), self.series.iloc
        splits = [(rows[:split], rows[split:]), (rows[-split:], rows[:-split])]
        lost = [name for parts in splits for part in parts for name in _unusable(part)]
        if lost:
            note = (
                "These series are constant, missing or copies of others in one part of the rows, "
                f"and do not count in the score: {listing(dict.fromkeys(lost))}."
            )
            if self.series.shape[1] - len(set(lost)) < 2:
                raise NetspecError(f"Too few series are left to score. {note}")
            self.notes.append(note)
        return [self._fold(*(part.drop(columns=lost) for part in parts)) for parts in splits]

    def _fold(self, training: pd.DataFrame, held_out: pd.DataFrame) -> "Fold":
        """Return one fold. Each part is filled from its own values, on the training network."""
        training = _rescaled(completed(training, self.rule))
        graph = as_graph(self.rule(training), training.columns)
        held_out = _rescaled(completed(held_out, lambda _: graph))
        return Fold(Candidates(training, graph, self.windows), held_out)


def is_estimated(graph: nx.Graph) -> bool:
    """Return whether a network bears the mark of `spillover_network`, which GraphML keeps."""
    return "threshold" in graph.graph


def estimated_network(series: pd.DataFrame) -> nx.Graph:
    """Return the paper's network; from step 0 if need be, and empty if nothing ties the series."""
    var = fit_var(series, 1, folds=min(10, len(series) // 2))
    for first_step in (1, 0):
        try:
            return spillover_network(gfevd(var, 10, first_step))
        except NetspecError:
            continue
    return nx.empty_graph(series.columns)


def completed(series: pd.DataFrame, rule: NetworkRule | None = None) -> pd.DataFrame:
    """Return centred series whose gaps hold a random draw, since a mean would be too smooth.

    The draw follows the network of the `rule`, if any. That is asked twice, since the first draw
    has no network and weakens the ties which the rule must find.
    """
    series = series - series.mean()
    if series.notna().all(axis=None):
        return series
    rng = np.random.default_rng(0)
    with quiet(), threadpool_limits(1):
        whole = first_draw(series, rng)
        for _ in range(2):
            network = rule(whole) if rule else nx.empty_graph(series.columns)
            graph = as_graph(network, series.columns)
            whole = drawn_again(series, whole, graph, rng)
    return whole


class Fold:
    """The `candidates` on some rows, and the Fourier transform of others.

    Neighbouring frequencies share one matrix, that at their group's centre.
    """

    def __init__(self, candidates: Candidates, held_out: pd.DataFrame) -> None:
        self.candidates = candidates
        self.rows, size = held_out.shape
        self.taper = split_cosine(self.rows, TAPER)
        self.frequencies = fourier_frequencies(self.rows)
        fourier = np.fft.rfft(held_out.to_numpy() * self.taper[:, None], axis=0)
        fourier = fourier[1 : len(self.frequencies) + 1] / np.linalg.norm(self.taper)
        self.point = fourier.size / 100  # of the score, in units of `loss`

        group_count = np.clip(1600 // size, 4, 80)  # fewer where a matrix costs more
        places = np.linspace(0, 1, group_count, endpoint=False) ** 2  # closer at long periods
        starts = np.unique((places * len(fourier)).astype(int))
        self.groups = np.split(fourier, starts[1:])
        self.counts = np.diff([*starts, len(fourier)])
        self.centres = np.add.reduceat(self.frequencies, starts) / self.counts
        self._matrices: dict[str, Array] = {}

    def matrices(self, name: str) -> Array:
        """Return a candidate's matrix for each group, computed once."""
        if name not in self._matrices:
            self._matrices[name] = self.candidates.density(name)(self.centres, None)
        return self._matrices[name]

    def whitened(self, matrices: Array) -> tuple[Array, Array]:
        """Return log det f and R⁻¹J at each frequency, where f = R Rᴴ; refuse a singular f."""
        try:
            roots = np.linalg.cholesky(matrices)
            pivots = np.einsum("gii->gi", roots).real ** 2
            regular = bool(np.all(pivots > 1e-11 * np.einsum("gii->gi", matrices).real))
        except np.linalg.LinAlgError:
            regular = False
        if not regular:
            raise NetspecError(
                "Its matrices are singular: the rows are too few, or some series add up."
            )
        white = [
            solve_triangular(root, group.T, lower=True, check_finite=False).T
            for root, group in zip(roots, self.groups, strict=True)
        ]
        return np.log(pivots).sum(axis=1).repeat(self.counts), np.vstack(white)

    def loss(self, matrices: Array) -> float:
        """Return the sum over frequencies of log det f + Jᴴ f⁻¹ J."""
        log_determinants, white = self.whitened(matrices)
        return float(log_determinants.sum() + np.vdot(white, white).real)


def _unusable(part: pd.DataFrame) -> list[object]:
    """Return the series that are constant, all but missing, or copies of others in these rows."""
    varies = (part.max() > part.min()) & (part.count() >= min(10, len(part)))
    repeated = [copy for copy, _original in copies(part.loc[:, varies])]
    return [*part.columns[~varies], *repeated]


def _rescaled(part: pd.DataFrame) -> pd.DataFrame:
    """Give a part one scale, so that a calm or wild stretch does not decide.

    It is that of the changes from row to row. The level's own spread rests on a few slow swings,
    and its error would fall on every frequency.
    """
    return part / np.diff(part.to_numpy(), axis=0).std()


@contextmanager
def quiet() -> Iterator[None]:
    """Keep each of the many inner fits from repeating what was said of the whole panel."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NetspecWarning)
        yield
