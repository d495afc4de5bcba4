"""A spectrum that mixes a few estimators, with the weights that held-out rows choose."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from netspec._checks import Array, Pair, PanelLike, complain, constant_sum, coverage, whole_number
from netspec._graphs import GraphLike
from netspec.errors import NetspecError, listing
from netspec.inference.sampling import as_block, circular_blocks
from netspec.selection.departures import Departure, departures
from netspec.selection.holdout import NetworkRule, Problem, quiet
from netspec.selection.intervals import coherence_interval
from netspec.selection.mixture import Mixture
from netspec.selection.octaves import observed_coherence
from netspec.selection.transfer import failure_to_transfer
from netspec.selection.weights import Weights, choose_weights
from netspec.spectra.spectrum import Spectrum, as_frequencies, on_grid, pair_labels, pair_places

MOST_RESAMPLES = 30
_MOST_FREQUENCIES = 100  # of a confidence interval, unless more are asked for


def blend(
    panel: PanelLike, graph: GraphLike | NetworkRule, frequencies: ArrayLike | None = None
) -> Blend:
    """Estimate the spectrum as f(ω) = Σ_k w_k(ω) f_k(ω), with weights chosen on held-out rows.

    This is model averaging, or stacking. The members are "Paper's model", "Factor V", "Memory",
    "Local memory", "VAR" and "Smoothed", as `score_estimators` describes them. The weights are
    non-negative, sum to one, and are linear in log frequency between five knots. They minimise the
    held-out loss of all series together, plus twice that of each alone, plus a penalty on their
    jumps. The members are then fitted to all rows. There is a warning if a spectrum without any
    coherence predicts held-out rows better.

    All pairs share the weights, so the blend can erase a cycle or a lead that belongs to one pair.
    Its `pairs` warns where that seems to have happened, and its `observed` gives the data's own
    coherence. `bootstrap_bands` gives its confidence interval.

    Parameters
    ----------
    panel : DataFrame or array
        Time × series, with 40 rows or more; see `prepare`. Gaps are filled by a random draw, from a
        model that is fitted to keep the ties between the series.
    graph : graph, adjacency matrix or function
        The network, as for `score_estimators`.
    frequencies : list of float, optional
        In cycles per row, from 0 to ½. The default is the Fourier frequencies.

    Returns
    -------
    Spectrum
        In the panel's units. It also has `weights` (frequency × member), `members` (a Spectrum
        for each) and `notes`, which name any member that is impossible or unstable.

    References
    ----------
    Böhm, H. and von Sachs, R. (2008). Structural shrinkage of nonparametric spectral estimators
    for multivariate time series. Electronic Journal of Statistics 2, 696–721.

    Wolpert, D. H. (1992). Stacked generalization. Neural Networks 5, 241–259.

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
    weights, warning = held_out_weights(problem)
    if warning:
        complain(warning)
    return Blend(Mixture.of(problem, weights), grid)


def held_out_weights(problem: Problem) -> tuple[Weights, str]:
    """Return the blend's weights with all notes on them, and the note that deserves a warning."""
    with quiet(), threadpool_limits(1):
        weights = choose_weights(problem.folds, problem.final)
        warning = failure_to_transfer(problem.folds, weights)
        unstable = [name for name in weights.used if not problem.final.is_stable(name)]
    notes = [*problem.notes, *weights.notes]
    if unstable:
        notes.append(
            f"These members' fits are unstable: {listing(unstable)}. Their spectra exist, but mean "
            "little at the longest periods; `prepare` removes trends."
        )
    if warning:
        notes.append(warning)
    return weights._replace(notes=notes), warning


class Blend(Spectrum):
    """A mixture of `members` with `weights`, and `notes` on how it was made."""

    _mixture: Mixture | None = None  # the pickles of release 0.3 lack it

    def __init__(self, mixture: Mixture, frequencies: Array) -> None:
        nodes = mixture.candidates.series.columns
        with quiet(), threadpool_limits(1):
            densities = {name: mixture.candidates.density(name) for name in mixture.weights.knots}
        self.members = {
            name: Spectrum(frequencies, nodes, partial(on_grid, density, frequencies), name=name)
            for name, density in densities.items()
        }
        self.weights, self.notes = mixture.weights.at(frequencies), mixture.weights.notes
        self._mixture = mixture
        source = partial(_mixture, list(self.members.values()), self.weights.to_numpy())
        sums = partial(constant_sum, mixture.candidates.series.where(mixture.seen))
        super().__init__(frequencies, nodes, source, name="Blend", constant_sum=sums)

    def pairs(self, pairs: Sequence[Pair], partial: bool = True) -> xr.Dataset:
        """Return `Spectrum.pairs`, and warn of any pair whose own data part from the blend.

        Parameters
        ----------
        pairs : list of (node, node)
            By label.
        partial : bool
            False leaves out partial coherence, which needs an inverse.

        Returns
        -------
        xarray.Dataset
            It also has `coherence_least` and `coherence_most`. That is the range of the members,
            and no confidence interval; `bootstrap_bands` gives one.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> ns.blend(panel, ring, [0.05]).pairs([(0, 1)])["coherence"].round(1).item()
        0.2
        """
        each = [one.pairs(pairs, partial=False)["coherence"] for one in self.members.values()]
        every = xr.concat(each, "member")
        extremes = {"coherence_least": every.min("member"), "coherence_most": every.max("member")}
        if self._mixture is not None:
            self._warn_of_departures(pairs)
        return super().pairs(pairs, partial).assign(extremes)

    def observed(self, pairs: Sequence[Pair], level: float = 0.95) -> xr.Dataset:
        """Return the data's own squared coherence, in bands that each double the frequency.

        This is a nonparametric estimate. Each pair is prewhitened, so that all frequencies of a
        band count alike even where the spectrum is steep. The slowest band has ten of them, and
        there unrelated series average 0.1. Gaps are filled as in the blend, and widen the limits.

        Parameters
        ----------
        pairs : list of (node, node)
            By label.
        level : float
            The coverage of the confidence intervals.

        Returns
        -------
        xarray.Dataset
            `coherence`, `coherence_lower` and `coherence_upper`, as (frequency, pair), at each
            band's mean frequency; its periods run from `shortest` to `longest`. `blend` is the
            blend's coherence, averaged in the same way. `apart` is true if, at some of the band's
            periods, the data part from the blend by more than chance, in size or in phase.
            ``attrs["note"]`` names those pairs and periods, and is empty if there are none.

        References
        ----------
        Brillinger, D. R. (1981). Time Series: Data Analysis and Theory. Holden-Day.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> own = ns.blend(panel, ring).observed([(0, 1)])
        >>> own["longest"].round().data.tolist(), own["apart"].any().item()
        ([500.0, 45.0, 24.0, 12.0, 6.0, 3.0], False)
        """
        mixture, places = self._with_data(), pair_places(pairs, self.nodes)
        with threadpool_limits(1):
            own = observed_coherence(mixture, places, coverage(level))
            parting = departures(mixture, places)
        own["apart"] = xr.zeros_like(own["blend"], dtype=bool)
        for pair, shortest, longest in parting:
            overlaps = (own["shortest"].data <= longest) & (own["longest"].data >= shortest)
            own["apart"].data[overlaps, pair] = True
        note = _in_words(parting, pairs)
        return own.assign_coords(pair_labels(pairs)).assign_attrs(level=level, note=note)

    def _confidence_bands(
        self,
        pairs: Sequence[Pair],
        resamples: int,
        level: float,
        frequencies: Any,
        seed: int | np.random.Generator | None,
        block: int | None,
    ) -> xr.Dataset:
        """Do `bootstrap_bands` for a blend."""
        mixture, places = self._with_data(), pair_places(pairs, self.nodes)
        rows = len(mixture.seen)
        grid = self._thinned() if frequencies is None else as_frequencies(frequencies, rows)
        block = as_block(block, rows, round(2 * rows**0.5))
        count = min(whole_number(resamples, "For a blend, resamples", 10), MOST_RESAMPLES)
        orders = circular_blocks(rows, block, count, rows, np.random.default_rng(seed))
        with threadpool_limits(1):
            bounds, count = coherence_interval(mixture, places, grid, orders, coverage(level))
        self._warn_of_departures(pairs)
        bands = interval_dataset(bounds, grid, pair_labels(pairs))
        return bands.assign_attrs(level=level, resamples=count, block=block)

    def _with_data(self) -> Mixture:
        """Return the mixture, which holds the data, or refuse if it was not saved."""
        if self._mixture is None:
            raise NetspecError(
                "This blend was saved by netspec 0.3, without its data. Call blend again."
            )
        return self._mixture

    def _warn_of_departures(self, pairs: Sequence[Pair]) -> None:
        """Warn if the data of any of these pairs part from the blend."""
        with threadpool_limits(1):
            parting = departures(self._with_data(), pair_places(pairs, self.nodes))
        if parting:
            complain(_in_words(parting, pairs))

    def _thinned(self) -> Array:
        """Return the blend's frequencies; if they are many, up to 65 that lie closer near zero."""
        if len(self.frequencies) <= _MOST_FREQUENCIES:
            return self.frequencies
        places = np.linspace(0, 1, 65) ** 2 * (len(self.frequencies) - 1)
        return np.sort(self.frequencies)[np.unique(places.round().astype(int))]

    def _title(self) -> str:
        return " ".join([f"{super()._title()}.", *self.notes])


def interval_dataset(bounds: Array, frequencies: Array, labels: Mapping[Any, Any]) -> xr.Dataset:
    """Label the estimate of squared coherence, and its lower and upper limits."""
    dimensions = ("frequency", "pair")
    variables = {
        "coherence": (("bound", *dimensions), bounds),
        "coherence_lower": (dimensions, bounds[1]),
        "coherence_upper": (dimensions, bounds[2]),
    }
    coords = {"bound": ["estimate", "lower", "upper"], "frequency": frequencies}
    return xr.Dataset(variables, coords).assign_coords(labels)


def _in_words(parting: list[Departure], pairs: Sequence[Pair]) -> str:
    """Name the pairs and the periods at which data part from the blend, if there are any."""
    if not parting:
        return ""
    names = pair_labels(pairs)["pair"]
    periods: dict[str, list[str]] = {}
    for pair, shortest, longest in parting:
        periods.setdefault(names[pair], []).append(f"{shortest:.1f} to {longest:.1f}")
    places = [f"{pair} (periods of {listing(runs, 3)} rows)" for pair, runs in periods.items()]
    return (
        "The data of some pairs part from the blend, in the size or the phase of their coherency: "
        f"{listing(places, 6)}. All pairs share the blend's weights, so it can miss what belongs "
        "to one of them. At those periods, trust the pair's own smoothed periodogram more."
    )


def _mixture(members: list[Spectrum], weights: Array, part: slice, nodes: Array | None) -> Array:
    """Return the weighted sum of the members' matrices at a `part` of their frequencies."""
    terms = (
        weight[:, None, None] * member._source(part, nodes)
        for weight, member in zip(weights[part].T, members, strict=True)
        if weight.any()
    )
    with threadpool_limits(1):  # on matrices this small, BLAS threads only wait for each other
        return reduce(np.add, terms)
