"""Pictures of spectra."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from netspec.plots.style import (
    BLUE,
    DASHES,
    GREY,
    PALETTE,
    RED,
    frequency_axis,
    grid_axes,
    literal,
    log_scale,
    shared_legend,
)
from netspec.plots.traces import lines

LABELS = {
    "modulus": "Cross-spectrum modulus",
    "phase": "Phase (radians)",
    "coherence": "Squared coherence",
    "partial_coherence": "Squared partial coherence",
}
_KIND_COLOURS = {"same": RED, "cross": BLUE, "adjacent": BLUE, "distant": GREY}


def curves(table: pd.DataFrame, ylabel: str, unit: str = "day", ax: Axes | None = None) -> Axes:
    """Draw the columns of a table whose index is frequency."""
    ax = lines(table, ylabel=ylabel, ax=ax)
    frequency_axis(ax, unit)
    return ax


def pair_spectra(
    values: xr.Dataset,
    kinds: Sequence[str] | None = None,
    labels: Sequence[str] | None = None,
    unit: str = "day",
    ax: Any = None,
) -> np.ndarray:
    """Draw the four panels of `Spectrum.pairs`: modulus, phase and both coherences.

    `kinds` that begin with "same", "cross" or "distant" get the paper's red, blue and grey.
    """
    axes = grid_axes(ax, 2, 2, 6.0, sharex=True)
    names = [literal(n, 36) for n in (values["pair"].to_numpy() if labels is None else labels)]
    styles = _pair_styles(kinds, len(names))
    for at, (axis, quantity) in enumerate(zip(axes, LABELS, strict=True)):
        if quantity not in values:
            axis.set_axis_off()
            continue
        drawn = values[quantity].to_numpy()
        if quantity == "phase":
            drawn = np.unwrap(drawn, axis=0)
        for curve, name, style in zip(drawn.T, names, styles, strict=True):
            axis.plot(values["frequency"], curve, label=name, **style)
        dress(axis, quantity, drawn)
        frequency_axis(axis, unit, below=at >= 2, above=at < 2)
    shared_legend(axes, axes[0].get_lines())
    return axes


def dress(ax: Axes, quantity: str, values: np.ndarray) -> None:
    """Give the vertical axis the label and scale that suit a spectral quantity."""
    ax.set_ylabel(LABELS[quantity])
    if quantity == "phase":
        low, high = min(-0.5, values.min() / np.pi), max(0.5, values.max() / np.pi)
        step = 0.5 * np.ceil((high - low) / 3)
        ticks = step * np.arange(np.ceil(low / step - 0.2), np.floor(high / step + 0.2) + 1)
        names = {0: "0", 0.5: "π/2", 1: "π"}
        words = ["−" * bool(t < 0) + names.get(abs(t), f"{abs(t):g}π") for t in ticks]
        ax.set_yticks(ticks * np.pi, words)
        ax.set_ylim(min(low, ticks[0]) * np.pi - 0.2, max(high, ticks[-1]) * np.pi + 0.2)
    elif quantity == "modulus" and values.max() > 12 * values.min():
        ax.set_ylim(max(values.min(), values.max() * 1e-5) / 1.3, values.max() * 1.3)
        log_scale(ax)
    else:
        ax.set_ylim(0, max(1.05 * values.max(), 1e-6))


def _pair_styles(kinds: Sequence[str] | None, count: int) -> list[dict[str, Any]]:
    if kinds is not None:
        words = pd.Series([kind.replace("-", " ").split()[0] for kind in kinds])
        ranks = words.groupby(words).cumcount()
        if ranks.max() < len(DASHES) and words.isin(_KIND_COLOURS).all():
            return [
                {"color": _KIND_COLOURS[word], "ls": DASHES[rank]}
                for word, rank in zip(words, ranks, strict=True)
            ]
    return [{"color": PALETTE[at % 7], "ls": DASHES[at % 4]} for at in range(count)]


def stage_coherence(means: xr.Dataset, unit: str = "day", ax: Any = None) -> np.ndarray:
    """Draw the result of `Spectrum.by_stage`, for the nearest ten stages."""
    axes = grid_axes(ax, 1, 2, 3.6)
    means = means.isel(stage=slice(10))
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.85, means.sizes["stage"]))
    for axis, quantity in zip(axes, ("coherence", "partial_coherence"), strict=True):
        for at, colour in enumerate(colours):
            one = means.isel(stage=at)
            label = f"r = {int(one['stage'])} ({int(one['pairs']):,})"
            axis.plot(one["frequency"], one[quantity], color=colour, ls=DASHES[at % 4], label=label)
        axis.set_ylabel(f"Mean {LABELS[quantity].lower()}")
        top = max(float(means[quantity].max()), 1e-12)
        axis.set_ylim(max(float(means[quantity].min()), top * 1e-6) / 1.5, top * 1.5)
        log_scale(axis)
        frequency_axis(axis, unit)
    shared_legend(axes, title="Stage (pairs)")
    return axes
