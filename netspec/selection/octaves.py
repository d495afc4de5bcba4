"""The data's own coherence of some pairs, in bands of periods that each double the frequency."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import ndtri

from netspec._checks import Array
from netspec.inference.coherency import TAPER, most_frequencies
from netspec.selection.mixture import Mixture, pair_coherency
from netspec.spectra.periodogram import split_cosine
from netspec.spectra.spectrum import fourier_frequencies

FEWEST_FREQUENCIES = 10  # in a band
_TAPER_LOSS = 1.116  # the factor by which the taper raises an average's variance
_EXPONENTS = np.linspace(-3, 3, 25)  # of the power laws that are tried within a band
_ALMOST_ONE = 1 - 1e-9  # keeps a coherency of 1 finite on Fisher's scale


class Octave(NamedTuple):
    """One band of the periodogram of some pairs.

    The `weights` of its `frequencies` make each pair's spectrum nearly flat, so that no few of
    them decide. Each pair has a complex `coherency`, and a `standard_error` on Fisher's scale,
    which is arctanh |coherency|.
    """

    frequencies: Array
    weights: Array
    coherency: Array
    standard_error: Array

    def interval(self, level: float) -> tuple[Array, Array]:
        """Return confidence limits of squared coherence, which are symmetric on Fisher's scale.

        A modulus is never negative, so the normal law fails near zero. The lower limit is zero
        unless the exact test rejects that the series are unrelated.
        """
        modulus = np.abs(self.coherency)
        centre, half_width = np.arctanh(modulus), ndtri((1 + level) / 2) * self.standard_error
        by_chance = 1 - (1 - level) ** (2 * self.standard_error**2)
        lower = np.where(modulus**2 > by_chance, np.maximum(centre - half_width, 0), 0)
        return np.tanh(lower) ** 2, np.tanh(centre + half_width) ** 2

    def expected(self, mixture: Mixture, places: Array) -> Array:
        """Return the coherency that a blend gives, when it is averaged as the data were."""
        count = min(len(self.frequencies), 10, most_frequencies(mixture.seen.shape[1]) // 4)
        groups = np.array_split(np.arange(len(self.frequencies)), count)
        centres = np.array([self.frequencies[group].mean() for group in groups])
        weights = np.array([self.weights[group].sum(axis=0) for group in groups])
        return pair_coherency(np.einsum("fp,fpij->pij", weights, mixture.matrices(places, centres)))


def observed_coherence(mixture: Mixture, places: Array, level: float) -> xr.Dataset:
    """Return the coherences of `Blend.observed`, without the pairs' labels."""
    values = mixture.candidates.series.to_numpy()
    bands = octaves(values[:, places], mixture.share_seen(places))
    limits = np.array([band.interval(level) for band in bands])
    tables = {
        "coherence": np.abs([band.coherency for band in bands]) ** 2,
        "coherence_lower": limits[:, 0],
        "coherence_upper": limits[:, 1],
        "blend": np.abs([band.expected(mixture, places) for band in bands]) ** 2,
    }
    coords = {
        "frequency": [band.frequencies.mean() for band in bands],
        "shortest": ("frequency", [1 / band.frequencies[-1] for band in bands]),
        "longest": ("frequency", [1 / band.frequencies[0] for band in bands]),
    }
    return xr.Dataset({name: (("frequency", "pair"), one) for name, one in tables.items()}, coords)


def octaves(values: Array, seen: Array) -> list[Octave]:
    """Return the bands, slowest first, of centred `values` as (time, pair, 2).

    `seen` is the share of each pair's rows at which neither value had to be filled in.
    """
    frequencies = fourier_frequencies(len(values))
    fourier, gain = prewhitened_transform(values)
    bands = []
    for inside in _octave_slices(len(frequencies)):
        slope = _flattening(frequencies[inside], fourier[inside])
        coherency, error = averaged(fourier[inside] * np.sqrt(slope)[:, :, None], seen)
        bands.append(Octave(frequencies[inside], gain[inside] * slope, coherency, error))
    return bands


def prewhitened_transform(values: Array) -> tuple[Array, Array]:
    """Return the tapered Fourier transform of x_t − ρ x_(t−1), and that filter's squared gain.

    The filter keeps slow power from leaking into other frequencies. The two series of a pair share
    one ρ, so their coherency does not change.
    """
    frequencies, scaled = fourier_frequencies(len(values)), values / values.std(axis=0)
    rho = (scaled[1:] * scaled[:-1]).mean(axis=(0, 2))
    filtered = scaled[1:] - rho[:, None] * scaled[:-1]
    filtered -= filtered.mean(axis=0)
    tapered = filtered * split_cosine(len(filtered), TAPER)[:, None, None]
    fourier = np.fft.rfft(tapered, len(values), axis=0)[1 : len(frequencies) + 1]
    gain = np.abs(1 - rho * np.exp(-2j * np.pi * frequencies[:, None])) ** 2
    return fourier, gain


def averaged(fourier: Array, seen: Array) -> tuple[Array, Array]:
    """Return each pair's coherency over some frequencies, and its error on Fisher's scale.

    For m independent ordinates that is 1/√(2(m − 1)). The taper, gaps and rough times that the two
    series share all make m smaller than the number of frequencies.
    """
    unit = fourier / np.linalg.norm(fourier, axis=0)
    coherency = _ALMOST_ONE * (unit[:, :, 0] * unit[:, :, 1].conj()).sum(axis=0)
    ordinates = seen * len(fourier) / np.maximum(_TAPER_LOSS, _clustering(unit, coherency))
    return coherency, 1 / np.sqrt(2 * np.maximum(ordinates - 1, 0.5))


def _octave_slices(count: int) -> list[slice]:
    """Cut `count` Fourier frequencies into bands that each double the frequency."""
    edges, edge = [0], FEWEST_FREQUENCIES
    while 1.5 * edge <= count:
        edges.append(edge)
        edge *= 2
    return [slice(start, stop) for start, stop in pairwise([*edges, count])]


def _flattening(frequencies: Array, fourier: Array) -> Array:
    """Return ω^k as (frequency, pair), where ω^−k fits a pair's power best by Whittle's loss."""
    centred = np.log(frequencies) - np.log(frequencies).mean()
    laws = np.exp(np.outer(_EXPONENTS, centred))
    loss = np.log(np.tensordot(laws, np.abs(fourier) ** 2, 1)).sum(axis=2)
    return laws[loss.argmin(axis=0)].T


def _clustering(fourier: Array, coherency: Array) -> Array:
    """Return the factor by which rough times that a pair shares raise the coherency's variance.

    It compares the product of the two series' power over time with what normal series give.
    """
    power = np.abs(np.fft.ifft(fourier, axis=0)) ** 2
    together = power.prod(axis=2).mean(axis=0) / power.mean(axis=0).prod(axis=1)
    return together / (1 + np.abs(coherency) ** 2)
