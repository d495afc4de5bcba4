"""Pictures of spectra."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from netspec.plots._axes import frequency_axis, grid_axes, log_scale, period_axis
from netspec.plots._legends import shared_legend, side_legend, top_legend
from netspec.plots.style import DASHES, GREY, NAVY, PALETTE, RED, plain_label
from netspec.plots.traces import lines

LABELS = {
    "modulus": "Cross-spectrum modulus",
    "phase": "Phase (radians)",
    "coherence": "Squared coherence",
    "partial_coherence": "Squared partial coherence",
}
FAINT = 0.01
FLOOR: dict[str, Any] = {"color": "black", "lw": 0.9, "ls": (0, (1, 1.5))}
_KIND_COLOURS = {"same": RED, "cross": NAVY, "adjacent": NAVY, "distant": GREY}


def curves(
    table: pd.DataFrame,
    ylabel: str,
    unit: str = "day",
    ax: Axes | None = None,
    *,
    log: bool = False,
) -> Axes:
    """Draw the columns of a table against frequency.

    Parameters
    ----------
    table : DataFrame
        A column for each curve, indexed by frequency in cycles per step.
    ylabel : str
        What the values are.
    unit : str
        The time between two rows, as the axes name it.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    log : bool
        Draw against the period on a logarithmic axis, not against frequency.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> grid = np.linspace(0, 0.5, 51)
    >>> table = pd.DataFrame({"Difference": 4 * np.sin(np.pi * grid) ** 2}, grid)
    >>> ax = ns.plots.curves(table, "Squared gain", unit="week")
    """
    ax = lines(table[table.index > 0] if log else table, ylabel=ylabel, ax=ax)
    spectral_axis(ax, table.index, unit, log)
    return ax


def power(
    table: pd.DataFrame, unit: str = "day", ax: Axes | None = None, *, log: bool = True
) -> Axes:
    """Draw power against frequency, on a logarithmic scale.

    Parameters
    ----------
    table : DataFrame
        A column for each spectrum, indexed by frequency. Columns may have their own grids, with NaN
        elsewhere. One whose name ends in "periodogram" is drawn as dots.
    unit : str
        The time between two rows, as the axes name it.
    ax : Axes, optional
        Where to draw; by default on a new figure.
    log : bool
        Draw against the period on a logarithmic axis, not against frequency.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> noise = np.random.default_rng(1).normal(size=200)
    >>> raw = abs(np.fft.rfft(noise)) ** 2 / 200
    >>> table = pd.DataFrame({"Truth": 1.0, "Periodogram": raw}, np.fft.rfftfreq(200))
    >>> ax = ns.plots.power(table)
    """
    ax = curves(table, "Power", unit, ax, log=log)
    for line, (_, column) in zip(ax.lines[-table.shape[1] :], table.items(), strict=True):
        known = column[column.notna() & (column.index > 0)]  # columns may have their own grids
        line.set_data(known.index, known)
        if str(line.get_label()).lower().endswith("periodogram"):
            line.set(ls="", marker="o", ms=2.6, mew=0, color="#999999", zorder=1.5)
    values = table[table.index > 0].to_numpy()
    values = values[values > 0]
    ax.set_ylim(np.quantile(values, 0.005) / 1.5, values.max() * 1.5)
    log_scale(ax)
    if not log:
        ax.set_xlim(-0.008)  # or the axis would hide the slowest points
    if table.shape[1] > 1:
        side_legend(ax, ax.lines)
    return ax


def spectral_axis(
    ax: Axes, frequencies: Any, unit: str, log: bool, below: bool = True, above: bool = True
) -> None:
    """Label the horizontal axis with log periods, or as the paper does with frequencies."""
    if log:
        period_axis(ax, np.asarray(frequencies)[np.asarray(frequencies) > 0], unit, below)
    else:
        frequency_axis(ax, unit, below, above)


def pair_spectra(
    values: xr.Dataset,
    kinds: Sequence[str] | None = None,
    labels: Sequence[str] | None = None,
    unit: str = "day",
    ax: Any = None,
    *,
    log: bool = False,
    floor: float | None = None,
) -> np.ndarray:
    """Draw the paper's four panels: modulus, phase, coherence and partial coherence.

    A phase is faint where squared coherence is under 0.01, since it then means little.

    Parameters
    ----------
    values : Dataset
        The result of `Spectrum.pairs`.
    kinds : sequence of str, optional
        A kind for each pair. Those that begin with "same" are red, with "cross" or "adjacent" blue,
        and with "distant" grey, if no colour has more than four pairs.
    labels : sequence of str, optional
        A name for each pair.
    unit : str
        The time between two rows, as the axes name it.
    ax : array of Axes, optional
        Four axes to draw on; by default those of a new figure.
    log : bool
        Draw against the period on a logarithmic axis, not against frequency.
    floor : float, optional
        The coherence that noise alone gives, drawn as a dotted line.

    Returns
    -------
    ndarray of Axes
        The four panels, row by row.

    Examples
    --------
    >>> model = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]])
    >>> values = model.spectrum().pairs([(0, 1), (0, 3)])
    >>> axes = ns.plots.pair_spectra(values, kinds=["adjacent", "distant"], log=True)
    """
    axes = grid_axes(ax, 2, 2, 6.2, sharex=True)
    names = [plain_label(n, 52) for n in (values["pair"].to_numpy() if labels is None else labels)]
    styles, x = _pair_styles(kinds, len(names)), values["frequency"].to_numpy()
    for at, (axis, quantity) in enumerate(zip(axes, LABELS, strict=True)):
        if quantity not in values:
            axis.set_axis_off()
            continue
        drawn = values[quantity].to_numpy()
        if quantity == "phase":
            drawn = np.unwrap(drawn, axis=0)
            draw_phases(axis, x, drawn.T, values["coherence"].data.T, styles)
        else:
            for curve, name, style in zip(drawn.T, names, styles, strict=True):
                axis.plot(x, curve, label=name, **style)
        if floor and at >= 2:
            drawn = np.append(drawn, floor)
            noise = axis.axhline(floor, label="Noise floor", **FLOOR)
        label_quantity(axis, quantity, drawn)
        spectral_axis(axis, x, unit, log, below=at >= 2, above=at < 2)
    if (values["coherence"].data < FAINT).any():
        axes[1].set_ylabel(f"{LABELS['phase']}\nfaint where coherence² < {FAINT}")
    handles = [*axes[0].get_lines(), *([noise] if floor else [])]
    if max(map(len, names)) > 18:
        top_legend(axes, handles)
    else:
        shared_legend(axes, handles)
    return axes


def draw_phases(
    ax: Axes, x: Any, phases: Any, coherences: Any, styles: Sequence[dict[str, Any]]
) -> None:
    """Draw phase curves, faintly where their coherence is too small to give them meaning."""
    for phase, style in zip(phases, styles, strict=True):
        ax.plot(x, phase, **style | {"alpha": 0.18, "label": None})
    for phase, coherence, style in zip(phases, coherences, styles, strict=True):
        ax.plot(x, np.where(coherence >= FAINT, phase, np.nan), **style)


def label_quantity(ax: Axes, quantity: str, values: np.ndarray) -> None:
    """Give the vertical axis the label and scale that suit a spectral quantity."""
    ax.set_ylabel(LABELS[quantity])
    values = values[np.isfinite(values)]
    if quantity == "phase" and np.ptp(np.append(values, 0)) < np.pi / 2:
        low, high = min(0, values.min()), max(0, values.max())
        margin = 0.08 * max(high - low, 0.01)
        ax.set_ylim(low - margin, high + margin)
        ax.locator_params(axis="y", nbins=4)
    elif quantity == "phase":
        low, high = min(-0.5, values.min() / np.pi), max(0.5, values.max() / np.pi)
        step = 0.5 * np.ceil((high - low) / 3)
        ticks = step * np.arange(np.ceil(low / step - 0.2), np.floor(high / step + 0.2) + 1)
        names = {-1: "-π", -0.5: "-π/2", 0: "0", 0.5: "π/2", 1: "π"}
        words = [names.get(tick, f"{tick:g}π").replace("-", "−") for tick in ticks]
        ax.set_yticks(ticks * np.pi, words)
        ax.set_ylim(min(low, ticks[0]) * np.pi - 0.2, max(high, ticks[-1]) * np.pi + 0.2)
    elif quantity == "modulus" and values.max() > 12 * values.min():
        ax.set_ylim(max(values.min(), values.max() * 1e-5) / 1.3, values.max() * 1.3)
        log_scale(ax)
    else:
        ax.set_ylim(0, max(1.05 * values.max(), 1e-6))
        ax.locator_params(axis="y", nbins=5)


def _pair_styles(kinds: Sequence[str] | None, count: int) -> list[dict[str, Any]]:
    """Give each pair a colour and a dash: by its kind if that tells them apart, else in turn."""
    if kinds is not None:
        words = pd.Series([kind.replace("-", " ").split()[0] for kind in kinds])
        ranks = words.groupby(words).cumcount()
        if ranks.max() < len(DASHES) and words.isin(_KIND_COLOURS).all():
            return [
                {"color": _KIND_COLOURS[word], "ls": DASHES[rank]}
                for word, rank in zip(words, ranks, strict=True)
            ]
    return [{"color": PALETTE[at % 7], "ls": DASHES[at % 4]} for at in range(count)]


def stage_coherence(
    means: xr.Dataset,
    unit: str = "day",
    ax: Any = None,
    *,
    log: bool = False,
    floor: float | None = None,
) -> np.ndarray:
    """Draw the mean coherence and partial coherence of the pairs at the nearest ten stages.

    Parameters
    ----------
    means : Dataset
        The result of `Spectrum.by_stage`.
    unit : str
        The time between two rows, as the axes name it.
    ax : array of Axes, optional
        Two axes to draw on; by default those of a new figure.
    log : bool
        Draw against the period on a logarithmic axis, not against frequency.
    floor : float, optional
        The coherence that noise alone gives, drawn as a dotted line.

    Returns
    -------
    ndarray of Axes
        The panels of coherence and of partial coherence.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> spectrum = ns.gnar_model(ring, [0.3], [[0.4]]).spectrum()
    >>> axes = ns.plots.stage_coherence(spectrum.by_stage(ring))
    """
    axes = grid_axes(ax, 1, 2, 3.6)
    means = means.isel(stage=slice(10))
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.85, means.sizes["stage"]))
    for axis, quantity in zip(axes, ("coherence", "partial_coherence"), strict=True):
        for at, colour in enumerate(colours):
            one = means.isel(stage=at)
            label = f"r = {int(one['stage'])} ({int(one['pairs']):,})"
            axis.plot(one["frequency"], one[quantity], color=colour, ls=DASHES[at % 4], label=label)
        axis.set_ylabel(f"Mean {LABELS[quantity].lower()}")
        top, least = max(float(means[quantity].max()), 1e-12), float(means[quantity].min())
        if floor:
            axis.axhline(floor, label="Noise floor", **FLOOR)
            top, least = max(top, floor), min(least, floor)
        axis.set_ylim(max(least, top * 1e-6) / 1.5, top * 1.5)
        log_scale(axis)
        spectral_axis(axis, means["frequency"], unit, log)
    shared_legend(axes, title="Stage (pairs)", alignment="left")
    return axes
