"""Error bands for the spectra of chosen pairs, by resampling residuals."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from netspec._checks import Array, Pair, whole
from netspec.errors import NetspecError, NetspecWarning
from netspec.models.model import Fit, recurse

BOUNDS = ("estimate", "lower", "upper", "lower_simultaneous", "upper_simultaneous")
_BATCH_ENTRIES = 2**22


def bootstrap_bands(
    fit: Fit,
    pairs: Sequence[Pair],
    resamples: int = 500,
    level: float = 0.95,
    frequencies: Any = None,
    seed: int | np.random.Generator | None = 0,
) -> xr.Dataset:
    """Return the quantities of `Spectrum.pairs` with bands, as (bound, frequency, pair).

    Whole residual vectors are drawn, which keeps the correlation between nodes; the model is
    run on them and fitted again. The network and the order are taken as given. "lower" and
    "upper" hold at each frequency, and the simultaneous ones for a pair's whole curve. Phase
    bounds are an arc around the estimate, and may pass ±π. The default is 65 frequencies.
    """
    if not isinstance(fit, Fit):
        raise NetspecError("Bands need a fitted model; one with known parameters has no error.")
    if not 0.5 <= level < 1:
        raise NetspecError(f"level is the coverage, such as 0.95, not {level!r}.")
    whole(resamples, f"For level {level:g}, resamples", int(np.ceil(2 / (1 - level) - 1e-9)))
    if frequencies is None:
        frequencies = np.linspace(0.03, 0.999, 65) ** 2 / 2
    estimate = fit.spectrum(frequencies).pairs(pairs)
    draws = []
    for data in _resampled(fit, resamples, np.random.default_rng(seed)):
        model = fit._refit(data)
        if model._is_stable():
            draws.append(model.spectrum(frequencies)._pair_values(pairs))
    if lost := resamples - len(draws):
        message = (
            f"{lost} of {resamples} resamples gave an unstable model and are left out: with "
            f"spectral radius {fit.spectral_radius:.4f}, bands at long periods are too narrow."
        )
        if lost > resamples / 2:
            raise NetspecError(message)
        warnings.warn(message, NetspecWarning, stacklevel=2)

    bands = {}
    for name, centre in estimate.items():
        sample = np.array([draw[str(name)] for draw in draws])
        bands[name] = (("bound", *centre.dims), _bounds(str(name), centre.data, sample, level))
    attributes = {"level": level, "resamples": len(draws)}
    return xr.Dataset(bands, estimate.coords, attributes).assign_coords(bound=list(BOUNDS))


def _resampled(fit: Fit, count: int, rng: np.random.Generator) -> Iterator[pd.DataFrame]:
    """Yield panels that start as the data do and follow the model on resampled residuals."""
    data = fit.data.to_numpy()
    if np.isnan(data).any():
        raise NetspecError("Bands need whole residual vectors, so fill the panel's gaps first.")
    residuals = fit.residuals.to_numpy()
    residuals = residuals - residuals.mean(axis=0) + fit.intercept
    centred = bool(np.all(np.abs(data.mean(axis=0)) < 1e-8 * data.std(axis=0)))
    batch = max(1, _BATCH_ENTRIES // data.size)
    for done in range(0, count, batch):
        picks = rng.integers(len(residuals), size=(min(batch, count - done), len(data)))
        paths = residuals[picks.T]
        paths[: fit.lags] = data[: fit.lags, None]
        for path in recurse(fit.coefs, paths).transpose(1, 0, 2):
            yield pd.DataFrame(path - centred * path.mean(axis=0), columns=fit.nodes, copy=False)


def _bounds(name: str, centre: Array, sample: Array, level: float) -> Array:
    """Return the estimate and its four bounds, from (resample, frequency, pair) values.

    The bands are symmetric, for the coherences on the scale of their square root. Percentile
    bands undercover where the cross-spectrum passes near zero, and these do not.
    """
    power = 2 if name.endswith("coherence") else 1
    middle = centre ** (1 / power)
    error = sample ** (1 / power) - middle
    distance = np.abs(np.angle(np.exp(1j * error)) if name == "phase" else error)
    pointwise = np.quantile(distance, level, axis=0, method="weibull")
    worst = (distance / pointwise.clip(1e-300)).max(axis=1)
    whole_curve = pointwise * np.quantile(worst, level, axis=0, method="weibull").clip(1)
    widths = np.array([-pointwise, pointwise, -whole_curve, whole_curve])
    if name == "phase":
        bounds = middle + widths.clip(-np.pi, np.pi)
    else:
        bounds = (middle + widths).clip(0, 1 if power == 2 else None) ** power
    return np.concatenate([centre[None], bounds])
