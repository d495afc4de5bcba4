"""The smoothed periodogram: a spectral estimate that supposes no model."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from netspec._checks import Array, PanelLike, as_series, complain, constant_sum, shown, whole_number
from netspec.errors import NetspecError
from netspec.spectra.spectrum import Spectrum, fourier_frequencies

_WINDOW_ENTRIES = 2**18


def split_cosine(length: int, share: float) -> Array:
    """Return weights of 1 that fall to zero along a cosine over a `share` at each end."""
    ramp, window = int(length * share), np.ones(length)
    window[:ramp] = (1 - np.cos(np.pi * (np.arange(ramp) + 0.5) / max(ramp, 1))) / 2
    return window * window[::-1]


class Smoother:
    """The taper and the kernel for series of one length."""

    def __init__(
        self, length: int, spans: int | Sequence[int] | None = None, taper: float | None = None
    ) -> None:
        if spans is None:
            spans = (max(5, round(length**0.5)),) * 2
        if taper is None:
            taper = min(0.1, max(0.01, length**-0.5))
        if not 0 <= taper <= 0.5:
            raise NetspecError(
                f"taper is the share tapered at each end, 0 to 0.5, not {shown(taper)}."
            )
        self.kernel = np.ones(1)
        for span in np.atleast_1d(spans).tolist():
            half_width = min(whole_number(span, "Each of the spans") // 2, length)
            daniell = np.ones(2 * half_width + 1)
            daniell[[0, -1]] = 0.5
            self.kernel = np.convolve(self.kernel, daniell / daniell.sum())
        if length < max(4, len(self.kernel)):
            raise NetspecError(
                f"{length} rows are too few to smooth with spans {spans}. Use shorter spans."
            )
        self.window = split_cosine(length, taper)

    @property
    def ordinates(self) -> float:
        """The number of independent ordinates that the average is worth."""
        taper_loss = np.mean(self.window**2) ** 2 / np.mean(self.window**4)
        return float(taper_loss / np.sum(self.kernel**2))

    def transform(self, values: Array) -> Array:
        """Return the Fourier coefficients of the detrended, tapered series, at unit power."""
        time = np.linspace(-1, 1, len(values))
        centred = values - values.mean(axis=0)
        slopes = time @ centred / (time @ time)
        detrended = centred - np.outer(time, slopes)
        coefficients = np.fft.fft(detrended * self.window[:, None], axis=0)
        coefficients[0] = 0
        return coefficients / np.sqrt(self.window @ self.window)

    def smooth(self, coefficients: Array, indices: range) -> Array:
        """Return the smoothed matrices at consecutive Fourier indices."""
        half, size = len(self.kernel) // 2, coefficients.shape[1]
        around = np.arange(indices.start - half, indices.stop + half) % len(coefficients)
        windows = sliding_window_view(coefficients[around], len(self.kernel), axis=0)
        out = np.empty((len(indices), size, size), dtype=complex)
        step = max(1, _WINDOW_ENTRIES // (size * len(self.kernel)))
        for start in range(0, len(out), step):  # Σ_k kernel_k J_k J_kᴴ, a few windows at a time
            block = windows[start : start + step].transpose(0, 2, 1)
            weighted = block.conj()
            weighted *= self.kernel[:, None]
            np.matmul(block.transpose(0, 2, 1), weighted, out=out[start : start + step])
        # Centring empties ordinate 0; the mean of its two neighbours stands in for it.
        near_zero = self.kernel[half + indices.start : half + indices.stop]
        neighbours = np.outer(coefficients[1], coefficients[1].conj()).real
        out[: len(near_zero)] += near_zero[:, None, None] * neighbours
        return out


def smoothed_periodogram(
    panel: PanelLike, spans: int | Sequence[int] | None = None, taper: float | None = None
) -> Spectrum:
    """Return the smoothed periodogram, an estimate of the spectrum that supposes no model.

    A linear trend is removed, and the taper's loss of power is made good.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node, without gaps.
    spans : int or list of int, optional
        Each is one pass of a modified Daniell kernel of half-width span // 2. They set the
        bandwidth. The default is two of max(5, √T). A span of 1 smooths nothing and makes every
        coherence 1, which gets a warning.
    taper : float, optional
        The share under a cosine bell at each end, by default T^−½ within 0.01 and 0.1.

    Returns
    -------
    Spectrum
        At the Fourier frequencies strictly between 0 and ½.

    References
    ----------
    Shumway, R. H. and Stoffer, D. S. (2017). Time Series Analysis and Its Applications. Springer.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> ns.smoothed_periodogram(panel).coherence().shape
    (249, 6, 6)
    """
    data = as_series(panel)
    smoother = Smoother(len(data), spans, taper)
    if len(smoother.kernel) == 1 and data.shape[1] > 1:
        complain(
            f"With spans={shown(spans)} nothing is averaged, so every coherence is 1 whatever the "
            "data. Use a span of 2 or more; the default is two passes of √T."
        )
    coefficients = smoother.transform(data.to_numpy())
    return Spectrum(
        fourier_frequencies(len(data)),
        data.columns,
        partial(_density, smoother, coefficients),
        name="Smoothed periodogram",
        ordinates=smoother.ordinates,
        constant_sum=partial(constant_sum, data),
    )


def _density(smoother: Smoother, coefficients: Array, part: slice, nodes: Array | None) -> Array:
    """Return the smoothed matrices of some `nodes` at a `part` of the Fourier frequencies."""
    chosen = coefficients if nodes is None else coefficients[:, nodes]
    return smoother.smooth(chosen, range(1, (len(chosen) + 1) // 2)[part])
