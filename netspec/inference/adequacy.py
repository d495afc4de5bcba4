"""Does a fitted model have the spectrum of its own data?"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.fft import rfft
from threadpoolctl import threadpool_limits

from netspec._checks import Array, shown, whole_number
from netspec._kernels.threads import thread_map
from netspec.errors import NetspecError
from netspec.inference.coherency import (
    TAPER,
    coherency,
    grouped,
    mean_density,
    most_frequencies,
    within,
)
from netspec.inference.sampling import Sampler
from netspec.models.fit import Fit
from netspec.models.model import Model, require_stable
from netspec.spectra.periodogram import split_cosine
from netspec.spectra.spectrum import band_edges, fourier_frequencies

FEWEST_FREQUENCIES = 3
_CALIBRATIONS = 20  # simulated paths that measure what gaps and removed terms do


def check_fit(
    fit: Fit,
    periods: Sequence[float] = (5, 20, 60, 250),
    resamples: int = 200,
    seed: int | np.random.Generator | None = 0,
    tolerance: float = 0.01,
) -> pd.DataFrame:
    """Compare a fit's spectrum with that of its data, in each band of periods.

    In a band, the tapered periodogram matrices are averaged, and so is the model's spectrum. What
    chance allows comes from panels that are simulated from the fit and fitted again. If the data
    have gaps, or `prepare` removed a trend or seasons, the model's side gets the same treatment.

    Parameters
    ----------
    fit : Fit
        A stable fit of any kind.
    periods : list of float
        The cuts between bands, in steps.
    resamples : int
        The number of simulated panels, at least 19; 0 gives the sizes alone.
    seed : int, Generator or None
        None gives other draws at each call.
    tolerance : float
        In a large panel the test would see errors too small to matter, so the simulations carry a
        further error: 0.01 is 1% of power, and 0.01 of coherency. With 0 the test is exact.

    Returns
    -------
    DataFrame
        A row for each band, which has so many `frequencies`, from its `shortest` to its `longest`
        period. One with under three is not judged, and its `note` says so.

        - `power_ratio` is data ÷ model, as a geometric mean over nodes, and should be near 1.
          Single series run from `power_least` in `least_series` to `power_most` in `most_series`.
        - `coherency_error` is the root mean square over pairs of the difference in complex
          coherency, so it sees phase too.
        - Each has a `…_pvalue`, and a range from `…_lower` to `…_upper` for 95% of the simulations.
        - `pvalue` is the band's, allowing for all checks in the table.
        - `verdict` is "rejected" if that is at most 0.05; "borderline" if it is at most 0.1, or a
          single check's is at most 0.05; and else "not rejected". It is "" without a test.

    References
    ----------
    Gonçalves and Kilian (2004), Bootstrapping autoregressions with conditional heteroskedasticity
    of unknown form, Journal of Econometrics 123(1).

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> fit = ns.fit_gnar(panel, ring, [1])
    >>> ns.check_fit(fit, periods=[10], resamples=39)["power_ratio"].round(1).to_dict()
    {'2 to 10': 1.0, 'over 10': 1.0}
    """
    if not isinstance(fit, Fit):
        raise NetspecError("check_fit needs a fitted model, which has data to be compared with.")
    if resamples != 0:
        whole_number(resamples, "resamples, if not 0,", 19)
    if not 0 <= tolerance < 1:
        raise NetspecError(f"tolerance is a share such as 0.01, not {shown(tolerance)}.")
    require_stable(fit, "spectrum to check")
    edges, frequencies = band_edges(periods), fourier_frequencies(len(fit.data))
    members = {name: within(frequencies, *band) for name, band in edges.items()}
    judged = {name: at for name, at in members.items() if len(at) >= FEWEST_FREQUENCIES}
    table = pd.DataFrame({"frequencies": map(len, members.values())}, pd.Index(edges, name="band"))
    if not judged:
        raise NetspecError(f"{len(fit.data)} rows leave too few frequencies in every band.")

    rng = np.random.default_rng(seed)
    comparison = _Comparison(Sampler(fit, rng), frequencies, list(judged.values()), rng)
    departure = comparison.observed(fit.data.to_numpy()) - comparison.expected
    statistics = comparison.statistics(departure)
    columns = {"power_ratio": np.exp(statistics[0]), "coherency_error": statistics[1]}
    if resamples:
        jobs = 2 + resamples // 60 * 2  # an even number, of about 30 panels each
        counts = [len(part) for part in np.array_split(range(resamples), jobs)]
        with threadpool_limits(1):  # the panels share the cores, and BLAS threads would only spin
            parts = thread_map(comparison.simulate, zip(counts, rng.spawn(jobs), strict=True))
        draws = np.vstack(parts)
        draws[:, 0] += rng.normal(0, tolerance, draws[:, 0].shape)
        draws[:, 1] = np.hypot(draws[:, 1], tolerance)
        columns = _monte_carlo_test(np.concatenate([statistics[None], draws]))
    table = table.join(pd.DataFrame(columns, list(judged)))
    table["shortest"] = [1 / high for _, high in edges.values()]
    table["longest"] = [1 / (low or 1 / len(fit.data)) for low, _ in edges.values()]
    table["note"] = ["" if name in judged else "too few frequencies" for name in edges]
    table["verdict"] = [_verdict(band) for _, band in table.iterrows()]
    ratios = np.exp(departure[:, : len(fit.nodes)].real)
    ratios = pd.DataFrame(ratios, list(judged), [str(node) for node in fit.nodes])
    table["power_least"], table["power_most"] = ratios.min(axis=1), ratios.max(axis=1)
    table["least_series"] = ratios.idxmin(axis=1).reindex(table.index, fill_value="")
    table["most_series"] = ratios.idxmax(axis=1).reindex(table.index, fill_value="")
    table.attrs = {"model": fit.name, "resamples": resamples}
    return table


def _verdict(band: pd.Series) -> str:
    """Return a band's verdict in words, from its p-values."""
    if pd.isna(band.get("pvalue")):
        return ""
    if band["pvalue"] <= 0.05:
        return "rejected"
    if band["pvalue"] <= 0.1 or min(band["power_pvalue"], band["coherency_pvalue"]) <= 0.05:
        return "borderline"
    return "not rejected"


class _Comparison:
    """Compares a panel's periodogram with the model's spectrum, in bands of Fourier frequencies.

    Both are reduced to a *summary*: for each band, each node's log power and each pair's coherency.
    """

    def __init__(
        self, sampler: Sampler, frequencies: Array, bands: list[Array], rng: np.random.Generator
    ) -> None:
        fit, size = sampler.fit, len(sampler.fit.nodes)
        self.sampler, self.bands, self.size = sampler, bands, size
        self.pairs = np.triu_indices(size, 1)
        self.deviation = np.sqrt(np.diag(fit.covariance))
        taper = split_cosine(len(fit.data), TAPER)[:, None]
        # Weighted by these, the series are free of units, so that single precision will do.
        self.weights = taper / np.linalg.norm(taper) / self.deviation

        # The model is averaged over every frequency where that is cheap.
        fine_grids = [grouped(frequencies[at], most_frequencies(size)) for at in bands]
        self.expected = self._model_summary(fit, fine_grids)
        if sampler.gaps.any() or sampler.basis.shape[1] > 1:  # more than the mean was removed
            self.expected += self._distortion(rng)

        # A refit moves the model little, and one or two frequencies a band tell by how much.
        points = 2 if size <= 30 else 1
        points_in_slowest = 2 if size <= 150 else 1
        self.coarse_grids = [grouped(frequencies[at], points) for at in bands[:-1]]
        self.coarse_grids.append(grouped(frequencies[bands[-1]], points_in_slowest))
        self.offset = self.expected - self._model_summary(fit, self.coarse_grids)

    def _model_summary(self, model: Model, grids: list[tuple[Array, Array]]) -> Array:
        """Return the summary of a model's spectrum, averaged over each band's grid."""
        means = np.array([mean_density(model, *grid) for grid in grids])
        return self._summary(means / np.outer(self.deviation, self.deviation))

    def _distortion(self, rng: np.random.Generator) -> Array:
        """Return what the data's gaps and removed terms do to the model's periodogram."""
        before = after = np.zeros(())
        for path in self.sampler.paths(_CALIBRATIONS, rng, 1):
            before = before + self._periodograms(path)
            after = after + self._periodograms(self.sampler.like_data(path))
        return self._summary(after) - self._summary(before)

    def _periodograms(self, values: Array) -> Array:
        """Return each band's mean tapered periodogram matrix. A gap stands at the series' mean."""
        if np.isnan(values).any():
            centred = np.nan_to_num(values - np.nanmean(values, axis=0))
        else:
            centred = values - values.mean(axis=0)
        fourier = rfft((centred * self.weights).astype(np.float32), axis=0)[1:]  # from 1 / T
        parts = [fourier[at[0] : at[-1] + 1] for at in self.bands]
        return np.array([part.T @ part.conj() / len(part) for part in parts], dtype=complex)

    def _summary(self, matrices: Array) -> Array:
        """Return for each band each node's log power, and then each pair's coherency."""
        i, j = self.pairs
        power = np.einsum("bii->bi", matrices).real
        return np.hstack([np.log(power), coherency(matrices)[:, i, j]])

    def observed(self, values: Array) -> Array:
        """Return the summary of a panel."""
        return self._summary(self._periodograms(values))

    def statistics(self, departure: Array) -> Array:
        """Return the mean log power ratio and the coherency error, as (check, band)."""
        power, pairs = np.hsplit(departure, [self.size])
        squares = (np.abs(pairs) ** 2).sum(axis=1) / max(1, pairs.shape[1])
        return np.array([power.real.mean(axis=1), np.sqrt(squares)])

    def simulate(self, job: tuple[int, np.random.Generator]) -> Array:
        """Return the `statistics` of a number of simulated panels, each against its own fit."""
        draws = []
        for values in self.sampler.panels(*job, block=None):
            refit = self.sampler.fit._refit_resample(values)
            expected = self.offset + self._model_summary(refit, self.coarse_grids)
            draws.append(self.statistics(self.observed(values) - expected))
        return np.array(draws)


def _monte_carlo_test(values: Array) -> dict[str, Array]:
    """Return the columns of the table, from (panel, check, band) values with the data's first."""
    # Power can be off either way. Only a coherency error that is too large counts.
    # Quantiles treat all panels alike, and the data cannot drag them.
    low, middle, high = np.quantile(values, [0.16, 0.5, 0.84], axis=0)
    distance = (values - middle) / (high - low).clip(1e-300)
    distance[:, 0] = np.abs(distance[:, 0])
    pvalues = (distance >= distance[0]).mean(axis=0)
    lower, upper = np.quantile(values[1:], [0.025, 0.975], axis=0)
    # To allow for all checks, a band's larger distance is ranked among each panel's largest.
    largest, in_data = distance.max(axis=(1, 2)), distance[0].max(axis=0)
    return {
        "power_ratio": np.exp(values[0, 0]),
        "power_lower": np.exp(lower[0]),
        "power_upper": np.exp(upper[0]),
        "power_pvalue": pvalues[0],
        "coherency_error": values[0, 1],
        "coherency_lower": lower[1],
        "coherency_upper": upper[1],
        "coherency_pvalue": pvalues[1],
        "pvalue": (largest[:, None] >= in_data).mean(axis=0),
    }
