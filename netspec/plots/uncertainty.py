"""Pictures of estimates with their errors, and of estimates set side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.lines import Line2D

from netspec.plots.spectra import LABELS, dress
from netspec.plots.style import (
    BLUE,
    DASHES,
    GREY,
    MARKERS,
    PALETTE,
    frequency_axis,
    grid_axes,
    literal,
    log_scale,
    shared_legend,
)

_SHORT = {
    "modulus": "Modulus",
    "phase": "Phase (radians)",
    "coherence": "Coherence²",
    "partial_coherence": "Partial coherence²",
}


def bands(
    result: xr.Dataset, labels: Sequence[str] | None = None, unit: str = "day", ax: Any = None
) -> np.ndarray:
    """Draw the result of `bootstrap_bands`: a column for each pair, a row for each quantity."""
    count, x = result.sizes["pair"], result["frequency"]
    axes = grid_axes(ax, 4, count, 7.4, sharex=True).reshape(4, count)
    names = result["pair"].to_numpy() if labels is None else labels
    level = f"{result.attrs['level']:.0%}"
    for row, quantity in enumerate(LABELS):
        for column, axis in enumerate(axes[row]):
            values = result[quantity].isel(pair=column).to_numpy()
            if quantity == "phase":
                values = values + np.unwrap(values[0]) - values[0]
            axis.plot(x, values[0], color="black", lw=1.1, label="Estimate")
            shade = {"color": BLUE, "lw": 0}
            axis.fill_between(x, *values[1:3], alpha=0.45, label=f"{level}\npointwise", **shade)
            axis.fill_between(x, *values[3:], alpha=0.2, label=f"{level}\nsimultaneous", **shade)
            dress(axis, quantity, values.clip(values[0].min() / 5) if row == 0 else values)
            axis.set_ylabel("" if column else _SHORT[quantity])
            frequency_axis(axis, unit, below=row == 3, above=row == 0)
    for axis, name in zip(axes[0], names, strict=True):
        axis.set_title(literal(name, 26), fontsize=9)
    shared_legend(axes)
    return axes


def compare(
    estimates: Mapping[str, xr.Dataset],
    quantity: str = "coherence",
    labels: Sequence[str] | None = None,
    threshold: float | None = None,
    unit: str = "day",
    ax: Any = None,
) -> np.ndarray:
    """Draw one quantity from several `Spectrum.pairs`, a panel for each pair.

    The first is drawn boldly in black, and `threshold` as a line of significance.
    """
    first = next(iter(estimates.values()))
    count = first.sizes["pair"]
    axes = grid_axes(ax, 1, count, 3.3)
    names = first["pair"].to_numpy() if labels is None else labels
    for column, (axis, name) in enumerate(zip(axes, names, strict=True)):
        drawn = [values[quantity].isel(pair=column) for values in estimates.values()]
        for at, (label, curve) in enumerate(zip(estimates, drawn, strict=True)):
            style = {"color": PALETTE[(at - 1) % 6], "ls": DASHES[(at - 1) % 4], "lw": 1.2}
            style = style if at else {"color": "black", "lw": 2.0}
            axis.plot(curve["frequency"], curve, label=literal(label), **style)
        if threshold is not None:
            axis.axhline(threshold, color=GREY, lw=0.9, ls=(0, (1, 1)), label="Significance line")
        dress(axis, quantity, np.concatenate([*drawn, [threshold or drawn[0][0]]]))
        axis.set_ylabel("" if column else LABELS[quantity])
        axis.set_title(literal(name, 24), fontsize=9)
        frequency_axis(axis, unit)
    shared_legend(axes)
    return axes


def error_curves(
    table: pd.DataFrame, rows: str, columns: str, lines: str = "method", ax: Any = None
) -> np.ndarray:
    """Draw a study table's `rmse` against `T`, with two standard errors and published figures."""
    down, across, kinds = (list(table[key].unique()) for key in (rows, columns, lines))
    height = 0.8 + 2.3 * len(down)
    axes = grid_axes(ax, len(down), len(across), height, sharex=True, sharey="row")
    axes = axes.reshape(len(down), len(across))
    styles: dict[Any, dict[str, Any]] = {
        k: {"color": PALETTE[at % 8], "marker": MARKERS[at % 8]} for at, k in enumerate(kinds)
    }
    for (row, column, kind), part in table.groupby([rows, columns, lines], sort=False):
        axis = axes[down.index(row), across.index(column)]
        axis.errorbar(part["T"], part["rmse"], 2 * part["se"], ms=3, lw=1, **styles[kind])
        axis.plot(
            part["T"] * 1.1, part["published"], ls="", ms=4.5, mfc="none", mew=0.7, **styles[kind]
        )
        axis.set_title(f"{literal(column)}\n{literal(row)}", fontsize=9)
    lengths = sorted(table["T"].unique())
    for axis in axes.flat:
        axis.set(xscale="log", yscale="log")
        axis.set_xticks(lengths, [str(length) for length in lengths], fontsize=7.5)
        axis.xaxis.set_ticks([], minor=True)
        log_scale(axis)
        axis.grid(axis="y")
    for axis in axes[-1]:
        axis.set_xlabel("Length T")
    for axis in axes[:, 0]:
        axis.set_ylabel("RMSE × 100")
    handles = [Line2D([], [], ms=4, label=literal(kind), **style) for kind, style in styles.items()]
    paper = Line2D([], [], color=GREY, marker="o", mfc="none", ls="", label="Hollow:\npublished")
    shared_legend(axes, [*handles, paper])
    return axes


def differences(scores: pd.DataFrame, unit: str = "day", ax: Any = None) -> np.ndarray:
    """Draw forecast scores: a panel for each horizon, with the excess and its standard error."""
    horizons = scores.columns.unique(0)
    axes = grid_axes(ax, 1, len(horizons), 1.3 + 0.35 * len(scores), sharey=True)
    for axis, steps in zip(axes, horizons, strict=True):
        _, excess, error = scores[steps].to_numpy().T
        axis.errorbar(excess, range(len(scores)), xerr=2 * error, fmt="o", color=BLUE, capsize=3)
        axis.axvline(0, color="black", lw=0.9)
        axis.set_yticks(range(len(scores)), map(literal, scores.index))
        axis.set(ylim=(len(scores) - 0.5, -0.5), xlabel="Mean squared error above GNAR's (%)")
        axis.set_title(f"{steps} {unit}{'s' * (steps > 1)} ahead")
        axis.grid(axis="x")
    return axes
