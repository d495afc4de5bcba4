"""Pictures of estimates with their errors, and of estimates set side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from netspec._checks import Array, shown
from netspec.errors import NetspecError, listing
from netspec.plots._axes import grid_axes, log_scale, period_axis
from netspec.plots._legends import top_legend
from netspec.plots.spectra import FLOOR, LABELS, draw_phases, label_quantity, spectral_axis
from netspec.plots.style import (
    BLUE,
    DASHES,
    GREEN,
    GREY,
    MARKERS,
    PALETTE,
    model_colours,
    plain_label,
)

_CHECKED = {"power": "power_ratio", "coherency": "coherency_error"}  # each check's statistic
_SHORT = {
    "modulus": "Modulus",
    "phase": "Phase (radians)",
    "coherence": "Coherence²",
    "partial_coherence": "Partial coherence²",
}


def bands(
    result: xr.Dataset,
    labels: Sequence[str] | None = None,
    unit: str = "day",
    ax: Any = None,
    *,
    log: bool = False,
) -> np.ndarray:
    """Draw spectral estimates with their pointwise and simultaneous bands.

    Parameters
    ----------
    result : Dataset
        The result of `bootstrap_bands`.
    labels : sequence of str, optional
        A name for each pair.
    unit : str
        The time between two rows, as the axes name it.
    ax : array of Axes, optional
        Quantities × pairs axes to draw on; by default those of a new figure.
    log : bool
        Draw against the period on a logarithmic axis, not against frequency.

    Returns
    -------
    ndarray of Axes
        A row for each quantity (a fit has four, and a blend one), and a column for each pair.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(300, seed=1)
    >>> result = ns.bootstrap_bands(ns.fit_gnar(panel, ring), [(0, 1)], resamples=40)
    >>> axes = ns.plots.bands(result)
    """
    count, x = result.sizes["pair"], result["frequency"].data
    quantities = [quantity for quantity in LABELS if quantity in result]
    rows = len(quantities)
    axes = grid_axes(ax, rows, count, 1.4 + 1.5 * rows, sharex=True).reshape(rows, count)
    names = result["pair"].to_numpy() if labels is None else labels
    level = f"{result.attrs['level']:.0%}"
    for row, quantity in enumerate(quantities):
        for column, axis in enumerate(axes[row]):
            values = result[quantity].isel(pair=column).to_numpy()
            if quantity == "phase":
                values = values + np.unwrap(values[0]) - values[0]
                strength = result["coherence"].data[0, :, column]
                draw_phases(axis, x, values[:1], [strength], [{"color": "black", "lw": 1.1}])
            else:
                axis.plot(x, values[0], color="black", lw=1.1, label="Estimate")
            shade = {"color": BLUE, "lw": 0}
            axis.fill_between(x, *values[1:3], alpha=0.45, label=f"{level} pointwise", **shade)
            if len(values) > 3:
                axis.fill_between(x, *values[3:], alpha=0.2, label=f"{level} simultaneous", **shade)
            floor = values[0].min() / 5 if quantity == "modulus" else -np.inf
            label_quantity(axis, quantity, values.clip(floor))
            axis.set_ylabel("" if column else _SHORT[quantity])
            spectral_axis(axis, x, unit, log, below=row == rows - 1, above=row == 0)
    for axis, name in zip(axes[0], names, strict=True):
        axis.set_title(_two_lines(name), fontsize=9)
    top_legend(axes)
    return axes


def _two_lines(name: object) -> str:
    """Return a pair's name as a title, broken between its two series if it is long."""
    label = plain_label(name, 56)
    if len(label) > 28 and " – " in label:
        return label.replace(" – ", " –\n", 1)
    return plain_label(name, 30)


def compare(
    estimates: Mapping[str, xr.Dataset],
    quantity: Literal["coherence", "partial_coherence", "modulus", "phase"] = "coherence",
    labels: Sequence[str] | None = None,
    threshold: float | None = None,
    unit: str = "day",
    ax: Any = None,
    *,
    log: bool = False,
) -> np.ndarray:
    """Draw several estimates of one quantity, in a panel for each pair, three to a row.

    Parameters
    ----------
    estimates : mapping of str to Dataset
        Results for the same pairs, by name. The first is black, and else the paper's model is
        rust. One of `Spectrum.pairs` is a line, and one of `bootstrap_bands` a line in the shade of
        its confidence interval. Any other with `coherence_lower` and `coherence_upper` (or the like
        for another quantity), as from a blend's `observed`, is drawn as points with bars. Between
        `coherence_least` and `coherence_most`, the range of a blend's members is shaded.
    quantity : {"coherence", "partial_coherence", "modulus", "phase"}
        What to draw. All panels of a coherence have one scale.
    labels : sequence of str, optional
        A name for each pair.
    threshold : float, optional
        The height of a line of significance, as from `Spectrum.coherence_threshold`.
    unit : str
        The time between two rows, as the axes name it.
    ax : array of Axes, optional
        One for each pair; by default those of a new figure.
    log : bool
        Draw against the period on a logarithmic axis, not against frequency.

    Returns
    -------
    ndarray of Axes
        A panel for each pair.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(300, seed=1)
    >>> smooth = ns.smoothed_periodogram(panel).pairs([(0, 1)])
    >>> fitted = ns.fit_gnar(panel, ring).spectrum().pairs([(0, 1)])
    >>> axes = ns.plots.compare({"No model": smooth, "GNAR": fitted})
    """
    first = next(iter(estimates.values()))
    count = first.sizes["pair"]
    rows, columns = (-(-count // 3), 3) if count > 3 and ax is None else (1, count)
    axes = grid_axes(ax, rows, columns, 1.2 + 2.1 * rows, sharex=True)
    names = first["pair"].to_numpy() if labels is None else labels
    styles = _estimate_styles(estimates, quantity)
    heights = []
    for place, axis in enumerate(axes[:count]):
        drawn = [] if threshold is None else [np.array([threshold])]
        for estimate, style in zip(estimates.values(), styles, strict=True):
            drawn += _draw_estimate(axis, estimate.isel(pair=place), quantity, style)
        if threshold is not None:
            axis.axhline(threshold, label="Significance line", **FLOOR)
        heights.append(np.concatenate(drawn))
    if quantity.endswith("coherence"):
        heights = [np.concatenate(heights)] * count
    every = np.concatenate([estimate["frequency"] for estimate in estimates.values()])
    for place, (axis, name) in enumerate(zip(axes[:count], names, strict=True)):
        label_quantity(axis, quantity, heights[place])
        axis.set_ylabel("" if place % columns else LABELS[quantity])
        axis.set_title(_two_lines(name), fontsize=9)
        lowest = place >= count - columns
        spectral_axis(axis, every, unit, log, below=lowest, above=place < columns)
        axis.xaxis.set_tick_params(labelbottom=lowest)
    for axis in axes[count:]:
        axis.set_axis_off()
    top_legend(axes, columns=5)
    return axes[:count]


def _estimate_styles(estimates: Mapping[str, xr.Dataset], quantity: str) -> list[dict[str, Any]]:
    """Return the look of each estimate: the first is black, and the first points are green."""
    for name, estimate in estimates.items():
        if quantity not in estimate:
            raise NetspecError(
                f"The estimate {shown(name)} has no {quantity}, only {listing(estimate)}."
            )
    first, *others = estimates
    points = [name for name in others if _is_points(estimates[name], quantity)][:1]
    rest = [name for name in others if name not in points]
    colours = model_colours(rest, taken=["#000000", GREEN] if points else ["#000000"])
    looks: dict[str, dict[str, Any]] = {first: {"color": "black", "lw": 2.0}}
    looks |= {name: {"color": GREEN} for name in points}
    for at, (name, colour) in enumerate(zip(rest, colours, strict=True)):
        looks[name] = {"color": colour, "ls": DASHES[at % 4], "lw": 1.3}
    return [looks[name] | {"label": plain_label(name, 44)} for name in estimates]


def _is_points(estimate: xr.Dataset, quantity: str) -> bool:
    """Return whether an estimate has limits that do not come from `bootstrap_bands`."""
    return f"{quantity}_lower" in estimate and "resamples" not in estimate.attrs


def _draw_estimate(ax: Axes, one: xr.Dataset, quantity: str, style: dict[str, Any]) -> list[Array]:
    """Draw one pair's estimate with the interval or range that it has; return all that is drawn."""
    x, limits = one["frequency"].data, _ends(one, quantity, "lower", "upper")
    if "bound" in one.dims:
        limits = list(one[quantity].sel(bound=["lower", "upper"]).data)
        one = one.sel(bound="estimate")
    y, extremes = one[quantity].data, _ends(one, quantity, "least", "most")
    level = f"{one.attrs['level']:.0%} " if "level" in one.attrs else ""
    shade = {"color": style["color"], "alpha": 0.16, "lw": 0}
    if _is_points(one, quantity):
        label = f"{style['label']}, with {level}bars" if level else style["label"]
        ax.vlines(x, limits[0], limits[1], color=style["color"], lw=1, zorder=3)
        ax.plot(x, y, **style | {"ls": "", "marker": "o", "ms": 3.5, "zorder": 3, "label": label})
        return [y, *limits]
    if quantity == "phase":
        draw_phases(ax, x, [y], [one["coherence"].data], [style])
        limits = [limit + np.unwrap(y) - y for limit in limits]
    else:
        ax.plot(x, y, **style)
    if np.isfinite(limits).any():
        label = f"{style['label']}: {level}confidence interval"
        ax.fill_between(x, limits[0], limits[1], label=label, **shade)
    if extremes:
        ax.fill_between(x, extremes[0], extremes[1], label="Range of the members", **shade)
    return [y, *limits, *extremes]


def _ends(one: xr.Dataset, quantity: str, *suffixes: str) -> list[Array]:
    """Return those of the variables such as `coherence_lower` that an estimate has."""
    names = [f"{quantity}_{suffix}" for suffix in suffixes]
    return [one[name].data for name in names if name in one]


def adequacy(
    checks: pd.DataFrame | Mapping[str, pd.DataFrame], unit: str = "day", ax: Any = None
) -> np.ndarray:
    """Draw how far the data are from a model in each band of periods.

    A bar holds 95% of the panels that were simulated from the model. A mark is the data, and is
    filled if it lies outside its bar, as one in twenty does by chance. A cross above a band says
    that it rejects the model: its `pvalue`, which allows for all checks, is at most 0.05.

    Parameters
    ----------
    checks : DataFrame, or mapping of str to DataFrame
        A result of `check_fit`, or several by name.
    unit : str
        The time between two rows, as the axes name it.
    ax : array of Axes, optional
        Two axes to draw on; by default those of a new figure.

    Returns
    -------
    ndarray of Axes
        The panels of the power ratio and of the error in coherency.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(300, seed=1)
    >>> check = ns.check_fit(ns.fit_gnar(panel, ring), periods=(5, 20), resamples=19)
    >>> axes = ns.plots.adequacy(check)
    """
    if isinstance(checks, pd.DataFrame):
        checks = {checks.attrs.get("model", "Model"): checks}
    axes = grid_axes(ax, 1, 2, 3.9, sharex=True)
    handles: list[Any] = []
    colours, joining = model_colours(checks), 0.6 if len(checks) < 3 else 0
    for at, (name, whole) in enumerate(checks.items()):
        table, colour = whole.dropna(subset="power_ratio"), colours[at]
        place = 0.5 + 0.6 * ((at + 0.5) / len(checks) - 0.5)  # together in the middle of the band
        x = 1 / (table["longest"] ** (1 - place) * table["shortest"] ** place)
        style: dict[str, Any] = {"color": colour, "marker": MARKERS[at % 8], "ms": 4}
        for axis, (kind, statistic) in zip(axes, _CHECKED.items(), strict=True):
            axis.plot(x, table[statistic], lw=joining, mfc="white", **style)
            if "pvalue" in table:
                ends = table[f"{kind}_lower"], table[f"{kind}_upper"]
                axis.vlines(x, *ends, color=colour, lw=min(14, 16 / len(checks)), alpha=0.3)
                outside, rejected = ~table[statistic].between(*ends), x[table["pvalue"] <= 0.05]
                axis.plot(x[outside], table[statistic][outside], ls="", **style)
                top = np.full(len(rejected), 0.97)
                axis.plot(rejected, top, "x", color=colour, transform=axis.get_xaxis_transform())
        handles.append(
            Line2D([], [], lw=joining, mfc="white", label=plain_label(name, 70), **style)
        )
    if not any(check["power_ratio"].count() for check in checks.values()):
        axes[0].text(0, 0.5, "No band of periods could be checked.", transform=axes[0].transAxes)
        for axis in axes:
            axis.set_axis_off()
        return axes
    _scale_checks(*axes)
    judged = pd.concat(checks.values()).dropna(subset="power_ratio")
    cuts = np.unique(judged[["shortest", "longest"]])
    for axis in axes:
        period_axis(axis, 1 / cuts, unit)
        axis.set_xticks(1 / cuts, [f"{round(cut, 1):,g}" for cut in cuts])
        for shortest, longest in zip(cuts[::2], cuts[1::2], strict=False):  # every other band
            axis.axvspan(1 / longest, 1 / shortest, color="#f0f0f0", lw=0, zorder=-1)
    if "pvalue" in table:
        handles += [
            Patch(color=GREY, lw=0, alpha=0.3, label="95% of simulated panels"),
            Line2D([], [], color=GREY, marker="o", ms=4, ls="", label="Filled: outside its bar"),
            Line2D([], [], color=GREY, marker="x", ls="", label="The band rejects the model"),
        ]
    top_legend(axes, handles)
    return axes


def _scale_checks(power: Axes, coherency: Axes) -> None:
    """Make both scales logarithmic, with room for the crosses at the top."""
    power.axhline(1, color="black", lw=0.8, zorder=1)
    power.set_ylabel("Power: data ÷ model")
    coherency.set_ylabel("Error in coherency")
    for axis in (power, coherency):
        low, high = np.clip(axis.dataLim.intervaly, 1e-4, None)
        margin = max(high / low, 2) ** 0.06
        axis.set_ylim(low / margin, high * margin**2)
        log_scale(axis)
        if high < 5 * low:  # too narrow for ticks at 1, 2 and 5
            axis.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))


def error_curves(
    table: pd.DataFrame,
    rows: str,
    columns: str,
    lines: str = "method",
    ax: Any = None,
    *,
    label: str = "RMSE × 100",
) -> np.ndarray:
    """Draw a simulation study's errors against the length of the series.

    A line joins this run's errors, each with a bar of two standard errors. The published figures
    for a length stand side by side in its grey strip.

    Parameters
    ----------
    table : DataFrame
        Rows of a `run_study` table, with `T`, `rmse`, `se` and `published`.
    rows, columns : str
        The table's columns whose values make the rows and the columns of panels.
    lines : str
        The column whose values make the lines.
    ax : array of Axes, optional
        Rows × columns axes to draw on; by default those of a new figure.
    label : str
        What the errors are.

    Returns
    -------
    ndarray of Axes
        The panels, as rows × columns.

    Examples
    --------
    >>> table = pd.DataFrame({"T": [100, 400], "rmse": [2.0, 1.0], "published": [2.1, 1.1]})
    >>> table = table.assign(se=0.05, model="M1", nodes=5, method="GNAR")
    >>> axes = ns.plots.error_curves(table, "model", "nodes")
    """
    down, across, kinds = (list(table[key].unique()) for key in (rows, columns, lines))
    height = 1.2 + (2.3 if len(down) < 3 else 1.65) * len(down)
    axes = grid_axes(ax, len(down), len(across), height, sharex=True, sharey="row")
    axes = axes.reshape(len(down), len(across))
    lengths, half = sorted(table["T"].unique()), min(0.05 * len(kinds), 0.36)
    looks = [(PALETTE[at % 8], DASHES[at % 4], MARKERS[at % 8]) for at in range(len(kinds))]
    for (row, column, kind), part in table.groupby([rows, columns, lines], sort=False):
        axis, at = axes[down.index(row), across.index(column)], kinds.index(kind)
        colour, dash, marker = looks[at]
        numbers = part.sort_values("T")[["T", "rmse", "se", "published"]]
        length, y, error, published = numbers.to_numpy(dtype=float).T
        strip = np.searchsorted(lengths, length)
        axis.plot(strip, y, color=colour, ls=dash, lw=1.2, marker=".", ms=4)
        bars = np.column_stack([y - 2 * error, y + 2 * error, np.nan * y]).ravel()
        axis.plot(strip.repeat(3), bars, color=colour, lw=1)
        x = strip + half * ((2 * at + 1) / len(kinds) - 1)
        axis.plot(x, published, marker, color=colour, ms=4.5, mfc="white", mew=0.9, zorder=3)
    axes[0, 0].set_xticks(range(len(lengths)), [f"{length:,}" for length in lengths])
    axes[0, 0].set_xlim(-0.5, len(lengths) - 0.5)
    strips = [(strip - half, 2 * half) for strip in range(len(lengths))]
    for (row, column), axis in np.ndenumerate(axes):
        title = f"{plain_label(down[row])}, {plain_label(across[column])}"
        axis.set_title(title, fontsize=9, y=1)  # a given height spares a slow search for one
        axis.broken_barh(
            strips, (0, 1), color="#f2f2f2", zorder=0, transform=axis.get_xaxis_transform()
        )
        axis.grid(axis="y")
        if not column:
            axis.set_yscale("log")
            log_scale(axis)
        if row == len(down) - 1:
            axis.set_xlabel("Length T")
    axes[0, 0].figure.supylabel(label, size="medium")
    handles = [
        Line2D([], [], color=colour, ls=dash, marker=marker, mfc="white", label=plain_label(kind))
        for kind, (colour, dash, marker) in zip(kinds, looks, strict=True)
    ]
    paper = Line2D([], [], ls="", label="Lines: this run. Marks: published.")
    top_legend(axes, [*handles, paper], 4)
    return axes


def differences(scores: pd.DataFrame, unit: str = "day", ax: Any = None) -> np.ndarray:
    """Draw by how much other forecasts are worse than GNAR's, with two standard errors.

    Parameters
    ----------
    scores : DataFrame
        A row for each model. The first level of the columns is the horizon, and each horizon has
        three: the error, its excess over GNAR's in percent, and the excess's standard error.
    unit : str
        The time between two rows, as the axes name it.
    ax : array of Axes, optional
        One for each horizon; by default those of a new figure.

    Returns
    -------
    ndarray of Axes
        A panel for each horizon.

    Examples
    --------
    >>> columns = pd.MultiIndex.from_product([[1], ["MSE", "excess", "se"]])
    >>> scores = pd.DataFrame([[1.08, 8, 2], [1.3, 30, 5]], ["AR", "VAR"], columns)
    >>> axes = ns.plots.differences(scores)
    """
    horizons = scores.columns.unique(0)
    axes = grid_axes(ax, 1, len(horizons), 1.3 + 0.35 * len(scores), sharey=True)
    for axis, steps in zip(axes, horizons, strict=True):
        _, excess, error = scores[steps].to_numpy().T
        axis.errorbar(excess, range(len(scores)), xerr=2 * error, fmt="o", color=BLUE, capsize=3)
        axis.axvline(0, color="black", lw=0.9)
        axis.set_yticks(range(len(scores)), map(plain_label, scores.index))
        axis.set(ylim=(len(scores) - 0.5, -0.5), xlabel="Mean squared error above GNAR's (%)")
        axis.set_title(f"{steps} {unit}s ahead" if steps > 1 else f"1 {unit} ahead")
        axis.grid(axis="x")
    return axes
