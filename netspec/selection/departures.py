"""Find the periods at which a pair's own data part from a blend, in the size or phase of coherency.

A cycle may be narrow or broad, and lie anywhere. So the frequencies are cut into small cells, and
every run of 1, 2, 4, 8 or 16 cells is tested, with Bonferroni's correction for their number.
"""

from typing import NamedTuple

import numpy as np

from netspec._checks import Array
from netspec.inference.coherency import most_frequencies
from netspec.selection.mixture import Mixture, pair_coherency
from netspec.selection.octaves import FEWEST_FREQUENCIES, averaged, prewhitened_transform
from netspec.spectra.spectrum import fourier_frequencies

# The bound on false alarms over all the pairs of one call. Runs overlap, so they are far fewer.
FALSE_ALARMS = 0.1
# The blend may lie this far from the data, on Fisher's scale, before any chance is counted.
ALLOWANCE = 0.05
_RUNS = (1, 2, 4, 8, 16)
_NARROWEST_CELL = 5  # frequencies


class Departure(NamedTuple):
    """The position of a `pair` in the list, and the periods at which it departs, in rows."""

    pair: int
    shortest: float
    longest: float


def departures(mixture: Mixture, places: Array) -> list[Departure]:
    """Return the runs that are significant, without any that overlaps a more significant one."""
    frequencies = fourier_frequencies(len(mixture.seen))
    edges = _cell_edges(len(frequencies), mixture.seen.shape[1])
    runs = _runs(edges)
    if not runs:
        return []
    fourier, expected = _whitened_by_blend(mixture, places, edges)
    seen, pvalues = mixture.share_seen(places), np.empty((len(runs), len(places)))
    for at, run in enumerate(runs):
        coherency, standard_error = averaged(fourier[run], seen)
        excess = _distance(coherency, expected[run].mean(axis=0)) - ALLOWANCE
        # In standard errors, the squared distance is about χ² with two degrees of freedom.
        pvalues[at] = np.exp(-((np.maximum(excess, 0) / standard_error) ** 2) / 2)

    named = []
    for pair, own in enumerate(pvalues.T):
        taken = np.zeros(len(frequencies), dtype=bool)
        for at in np.argsort(own, kind="stable"):
            if own[at] < FALSE_ALARMS / pvalues.size and not taken[runs[at]].any():
                taken[runs[at]] = True
                periods = 1 / frequencies[runs[at]]
                named.append(Departure(pair, periods.min(), periods.max()))
    return sorted(named)


def _cell_edges(count: int, series: int) -> Array:
    """Cut `count` frequencies into cells, narrower at long periods, and fewer for many series."""
    cells = int(np.clip(2 * most_frequencies(series), 16, 64))
    starts = np.linspace(0, 1, cells, endpoint=False) ** 2 * count
    return np.append(np.unique(starts // _NARROWEST_CELL).astype(int) * _NARROWEST_CELL, count)


def _runs(edges: Array) -> list[slice]:
    """Return the frequencies of each run of cells. Those of one length overlap by half."""
    runs = [
        slice(edges[first], edges[first + length])
        for length in _RUNS
        for first in range(0, len(edges) - length, max(1, length // 2))
    ]
    return [run for run in runs if run.stop - run.start >= FEWEST_FREQUENCIES]


def _whitened_by_blend(mixture: Mixture, places: Array, edges: Array) -> tuple[Array, Array]:
    """Return the pairs' Fourier transform over the root of the blend's power, and its coherency.

    Where the blend is right, all frequencies then count alike; a peak that it lacks stands out.
    """
    frequencies, counts = fourier_frequencies(len(mixture.seen)), np.diff(edges)
    fourier, gain = prewhitened_transform(mixture.candidates.series.to_numpy()[:, places])
    centres = np.add.reduceat(frequencies, edges[:-1]) / counts
    matrices = mixture.matrices(places, centres)
    mean_gain = np.add.reduceat(gain, edges[:-1]) / counts[:, None]
    power = np.einsum("fpii->fpi", matrices).real * mean_gain[:, :, None]
    expected = pair_coherency(matrices).repeat(counts, axis=0)
    return fourier / np.sqrt(power).repeat(counts, axis=0), expected


def _distance(one: Array, other: Array) -> Array:
    """Return the hyperbolic distance of two coherencies; for one phase, that on Fisher's scale."""
    unexplained = (1 - np.abs(one) ** 2) * (1 - np.abs(other) ** 2)
    cosh = (1 - (one * other.conj()).real) / np.sqrt(np.maximum(unexplained, 1e-18))
    return np.arccosh(np.maximum(cosh, 1))
