"""Confidence bands for the spectra of chosen pairs, by the bootstrap."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
import xarray as xr
from scipy.special import ndtri, stdtrit

from netspec._checks import Array, Pair, complain, coverage, whole_number
from netspec.errors import NetspecError
from netspec.inference.sampling import Sampler, as_block, block_length
from netspec.models.fit import Fit

BOUNDS = ("estimate", "lower", "upper", "lower_simultaneous", "upper_simultaneous")


@runtime_checkable
class Blend(Protocol):
    """What `blend` returns. It is built on this folder, and so brings its own method."""

    def _confidence_bands(
        self,
        pairs: Sequence[Pair],
        resamples: int,
        level: float,
        frequencies: Any,
        seed: int | np.random.Generator | None,
        block: int | None,
    ) -> xr.Dataset: ...


def bootstrap_bands(
    fit: Fit | Blend,
    pairs: Sequence[Pair],
    resamples: int = 500,
    level: float = 0.95,
    frequencies: Any = None,
    seed: int | np.random.Generator | None = 0,
    *,
    block: int | None = None,
) -> xr.Dataset:
    """Return the spectra of some pairs with confidence bands, by the bootstrap.

    For a fit, whole residual vectors are drawn, which keeps the correlation between nodes; the
    model is run on them and fitted again. The network and the order are taken as given.

    For a blend, blocks of rows are drawn, and its main members are fitted again with the weights
    and the network as they are. For the modulus c of coherency, the interval is
    c ± t √(m + Σ_k w_k (c_k − c)²), where m is the resamples' mean squared deviation and the sum is
    the members' disagreement. It can be too narrow beside a sharp peak, when the network was
    estimated, and for a pair whose data part from the blend, of which there is a warning.

    Parameters
    ----------
    fit : Fit or blend
        A stable fit, but not the Lasso's, or the result of `blend`. Its data may have gaps.
    pairs : list of (node, node)
        By label.
    resamples : int
        At least 2 / (1 − level). A blend needs only a mean square, and takes from 10 to 30.
    level : float
        The coverage of the intervals.
    frequencies : list of float, optional
        In cycles a step. The default is 65, closer together near zero, or a blend's own if it has
        at most 100.
    seed : int, Generator or None
        None gives other draws at each call.
    block : int, optional
        The draws are runs of so many rows. The default is 2√T for a blend, or if a test finds that
        large residuals come in clusters, and else 1. A fit's bands from few blocks are widened.

    Returns
    -------
    xarray.Dataset
        The quantities of `Spectrum.pairs`, as (bound, frequency, pair). The bounds are "estimate";
        "lower" and "upper", which hold at each frequency; and "lower_simultaneous" and
        "upper_simultaneous", for a pair's whole curve. Those of phase may pass ±π. `attrs` has the
        `level`, the `resamples` that could be used, and the `block`. A blend has only `coherence`,
        with the first three bounds; its limits are also `coherence_lower` and `coherence_upper`.

    References
    ----------
    Künsch, H. R. (1989). The jackknife and the bootstrap for general stationary observations.
    Annals of Statistics 17.

    Lütkepohl, H. (2005). New Introduction to Multiple Time Series Analysis. Springer.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> fit = ns.fit_gnar(panel, ring, [1])
    >>> bands = ns.bootstrap_bands(fit, [(0, 1)], resamples=40, frequencies=[0.05])
    >>> bands["coherence"].sel(bound=["lower", "upper"]).round(1).data.ravel().tolist()
    [0.2, 0.3]
    """
    if isinstance(fit, Blend):
        return fit._confidence_bands(pairs, resamples, level, frequencies, seed, block)
    if not isinstance(fit, Fit):
        raise NetspecError(
            "Bands need a fitted model or a blend; a model with known parameters has no error."
        )
    if getattr(fit, "penalties", None) is not None:
        raise NetspecError(
            "Resampling gives no valid bands for a Lasso fit, whose estimates are biased "
            "towards zero. Use penalty=None, or a GNAR model."
        )
    coverage(level)
    whole_number(resamples, f"For level {level:g}, resamples", int(np.ceil(2 / (1 - level) - 1e-9)))
    if frequencies is None:
        frequencies = np.linspace(0.03, 0.999, 65) ** 2 / 2
    estimate = fit.spectrum(frequencies).pairs(pairs)
    rng = np.random.default_rng(seed)
    sampler = Sampler(fit, rng)
    block = as_block(block, len(sampler.shocks), block_length(sampler.shocks))
    refits = (fit._refit_resample(values) for values in sampler.panels(resamples, rng, block))
    draws = [one.spectrum(frequencies)._pair_values(pairs) for one in refits if one.is_stable()]
    if lost := resamples - len(draws):
        message = (
            f"{lost} of {resamples} resamples gave an unstable model and are left out: with "
            f"spectral radius {fit.spectral_radius:.4f}, bands at long periods are too narrow."
        )
        complain(message, fatal=lost > resamples / 2)

    # A spread that rests on few blocks is unsure. Their sums have heavy tails, so each counts half.
    freedom, probability = len(sampler.shocks) / block / 2, (1 + level) / 2
    widening = stdtrit(freedom, probability) / ndtri(probability)
    bands, truth = {}, sampler.model.spectrum(frequencies).pairs(pairs)
    for name in map(str, estimate):
        # Square roots are nearer to normal. The modulus needs one where its variance changes.
        power = 2 if name.endswith("coherence") or (name == "modulus" and block > 1) else 1
        sample = np.array([draw[name] for draw in draws])
        errors = sample ** (1 / power) - truth[name].data ** (1 / power)
        if sampler.gaps.any():  # the refits borrow the data's correction, which leaves an offset
            errors -= _circular_mean(errors) if name == "phase" else errors.mean(axis=0)
        bounds = _bounds(name, estimate[name].data, errors, power, level, widening)
        bands[name] = (("bound", *estimate[name].dims), bounds)
    attributes = {"level": level, "resamples": len(draws), "block": block}
    return xr.Dataset(bands, estimate.coords, attributes).assign_coords(bound=list(BOUNDS))


def _circular_mean(angles: Array) -> Array:
    """Return the mean direction of some angles, over the first axis."""
    return np.angle(np.exp(1j * angles).mean(axis=0))


def _bounds(
    name: str, centre: Array, error: Array, power: int, level: float, widening: float
) -> Array:
    """Return the estimate and its four bounds, from (resample, frequency, pair) errors.

    The errors are those of the root of this `power`, on whose scale the bands are symmetric.
    Percentile bands undercover where the cross-spectrum passes near zero, and these do not.
    """
    middle = centre ** (1 / power)
    if name == "phase":
        error = np.angle(np.exp(1j * error))  # the shorter way round the circle
    distance = np.abs(error) * widening
    pointwise = np.quantile(distance, level, axis=0, method="weibull")
    worst = (distance / pointwise.clip(1e-300)).max(axis=1)  # over each resample's frequencies
    whole_curve = pointwise * np.quantile(worst, level, axis=0, method="weibull").clip(1)
    widths = np.array([-pointwise, pointwise, -whole_curve, whole_curve])
    if name == "phase":
        bounds = middle + widths.clip(-np.pi, np.pi)
    else:
        bounds = (middle + widths).clip(0, None if name == "modulus" else 1) ** power
    return np.concatenate([centre[None], bounds])
