"""Coherency in a band of periods, of data and of models alike."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.fft import fft, irfft, rfft

from netspec._checks import Array, PanelLike, as_series, shown
from netspec.errors import NetspecError, listing
from netspec.models.model import Model, require_stable
from netspec.spectra.periodogram import split_cosine
from netspec.spectra.spectrum import fourier_frequencies

TAPER = 0.1


def band_coherency(source: PanelLike | Model, periods: tuple[float, float]) -> pd.DataFrame:
    """Return the complex coherency of every two nodes in one band of periods.

    It is S_ij / √(S_ii S_jj), where S is the mean over the band of a model's spectrum, or of a
    panel's periodogram, centred and tapered on 10% at each end. Its real part is the correlation
    of cycles of these periods, and its angle is positive where the row's node leads.

    With gaps, the sum of products at each lag is scaled up from the pairs of values that are
    there. That removes their bias, but bands with little power become noisy.

    Parameters
    ----------
    source : DataFrame, array or Model
        A panel of time × node, or a stable model.
    periods : (float, float)
        The shortest and the longest period, in rows. The band leaves out the shortest and holds
        the longest, which may be infinite.

    Returns
    -------
    DataFrame
        Complex and Hermitian, node × node. It is NaN for two series that share no row.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, Springer, chapter 11.

    Examples
    --------
    >>> model = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]])
    >>> ns.band_coherency(model, (20, 60)).loc[0, 1].real.round(2).item()
    0.52
    >>> ns.band_coherency(model.simulate(2000, seed=1), (20, 60)).shape
    (6, 6)
    """
    if np.shape(periods) != (2,) or not 2 <= periods[0] < periods[1]:
        raise NetspecError(
            f"periods is (shortest, longest) from 2 on, such as (5, 20), not {shown(periods)}."
        )
    low, high = 1 / periods[1], 1 / periods[0]
    if isinstance(source, Model):
        require_stable(source, "coherency")
        nodes, grid = source.nodes, low + (high - low) * (np.arange(2000) + 0.5) / 2000
        matrix = mean_density(source, *grouped(grid, most_frequencies(len(nodes))))
    else:
        data = as_series(source, gaps=True)
        nodes, at = data.columns, within(fourier_frequencies(len(data)), low, high)
        if not len(at):
            raise NetspecError(f"{len(data)} rows have no frequency at periods {shown(periods)}.")
        matrix = _summed_periodogram((data - data.mean()).to_numpy(), at)
    if len(faint := nodes[~(np.diag(matrix).real > 0)]):
        raise NetspecError(
            f"These series have no power at periods {shown(periods)}, or their gaps hide it: "
            f"{listing(faint)}. Widen the band."
        )
    coherencies = coherency(matrix)
    coherencies *= 1 / np.abs(coherencies).clip(1)  # the allowance for gaps can carry one past 1
    return pd.DataFrame(coherencies, nodes, nodes)


def _summed_periodogram(centred: Array, at: Array) -> Array:
    """Return the sum of the tapered periodogram matrices at some of the Fourier frequencies."""
    taper = split_cosine(len(centred), TAPER)[:, None]
    if np.isfinite(centred).all():
        fourier = rfft(centred * taper, axis=0)[at + 1]
        return fourier.T @ fourier.conj()
    # At twice the length, transforms multiply to the sums of products at every lag.
    length = 2 * len(centred)
    fourier = rfft(np.nan_to_num(centred) * taper, length, axis=0)
    presence = rfft(np.isfinite(centred) * taper, length, axis=0)
    pairs_without_gaps = irfft(np.abs(rfft(taper, length, axis=0)) ** 2, axis=0).clip(1e-6)
    lag_window = fft(np.isin(np.arange(length), 2 * (at + 1)))  # which picks out the band
    rows = []
    for node in range(centred.shape[1]):
        products = irfft(fourier[:, [node]] * fourier.conj(), axis=0)
        share = irfft(presence[:, [node]] * presence.conj(), axis=0) / pairs_without_gaps
        least = np.where(share[0] > 1e-12, share[0] / 4, np.nan)  # a few products must not decide
        rows.append(lag_window @ (products / np.maximum(share, least)))
    return np.array(rows)


def coherency(matrices: Array) -> Array:
    """Return m_ij / √(m_ii m_jj) for one spectral matrix, or a stack of them."""
    scale = np.einsum("...ii->...i", matrices).real ** -0.5
    return matrices * (scale[..., :, None] * scale[..., None, :])


def within(frequencies: Array, low: float, high: float) -> Array:
    """Return the places of a band's frequencies. One on a cut belongs to the band above it."""
    return np.flatnonzero((frequencies >= low - 1e-12) & (frequencies < high - 1e-12))


def most_frequencies(nodes: int) -> int:
    """Return at how many frequencies of a band a model of this size is solved."""
    return int(np.clip(2e7 / nodes**3, 8, 2000))


def grouped(frequencies: Array, most: int) -> tuple[Array, Array]:
    """Return the centres and shares of up to `most` groups, narrower at low frequencies."""
    if len(frequencies) <= most:
        return frequencies, np.full(len(frequencies), 1 / len(frequencies))
    cuts = np.geomspace(frequencies[0], frequencies[-1], most + 1)[:-1]
    starts = np.unique(np.searchsorted(frequencies, cuts * (1 - 1e-12)))
    counts = np.diff([*starts, len(frequencies)])
    return np.add.reduceat(frequencies, starts) / counts, counts / len(frequencies)


def mean_density(model: Model, frequencies: Array, shares: Array) -> Array:
    """Return the weighted mean of a model's spectral matrices, a few at a time."""
    step = max(1, 2**19 // len(model.nodes) ** 2)
    parts = (slice(at, at + step) for at in range(0, len(shares), step))
    terms = (np.tensordot(shares[part], model.density(frequencies[part]), 1) for part in parts)
    return sum(terms, np.zeros(()))
