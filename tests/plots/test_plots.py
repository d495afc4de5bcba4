import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from support import close

import netspec as ns
from netspec import plots


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_panels_draw_the_values_on_the_given_axes_with_the_legend_clear_of_them(panel, graph):
    values = ns.fit_gnar(panel, graph).spectrum().pairs([("n01", "n08"), ("n03", "n10")])
    figure, given = plt.subplots(2, 2, layout="constrained", figsize=(9, 6))
    axes = plots.pair_spectra(values, labels=["_a", r"$\b{$"], ax=given)
    figure.canvas.draw()
    assert list(axes) == list(given.flat)
    close(axes[2].lines[1].get_ydata(), values["coherence"][:, 1])
    close(np.exp(1j * axes[1].lines[1].get_ydata()), np.exp(1j * values["phase"][:, 1]))
    (legend,) = figure.legends
    assert len(legend.texts) == 2
    assert not any(legend.get_window_extent().overlaps(ax.bbox) for ax in axes)
    (periods,) = axes[0].child_axes
    close(
        periods.get_xticks(), [1 / float(label.get_text()) for label in periods.get_xticklabels()]
    )


def test_corbit_puts_lag_one_at_the_top_and_runs_clockwise():
    table = pd.DataFrame(np.arange(1, 7).reshape(3, 2) / 10, [1, 2, 3], [1, 2])
    dots = plots.corbit(table).collections[0]
    where = dict(zip(dots.get_array().round(2), dots.get_offsets(), strict=True))
    close([where[0.1], where[0.2], where[0.3]], [[0, 3], [0, 4], [3, 0]])


def test_phase_fades_where_coherence_is_small_and_a_log_axis_reads_periods(graph):
    values = ns.gnar_model(graph, [0.3], [[0.5]]).spectrum().pairs([("n01", "n02")])
    axes = plots.pair_spectra(values, log=True, floor=1e-3)
    faint, bold = axes[1].lines
    assert faint.get_alpha() < 0.3
    assert 0 < np.isnan(bold.get_ydata()).sum() < values.sizes["frequency"]
    assert list(np.isnan(bold.get_ydata())) == list(values["coherence"][:, 0] < 0.01)
    labels = [float(label.get_text()) for label in axes[3].get_xticklabels()]
    close(axes[3].get_xticks(), 1 / np.array(labels))
    assert (axes[3].get_xscale(), axes[3].lines[-1].get_ydata()[0]) == ("log", 1e-3)


def test_long_names_stay_on_the_page(graph):
    values = ns.gnar_model(graph, [0.3], [[0.5]]).spectrum().pairs(list(graph.edges)[:9])
    figure = plots.pair_spectra(values, labels=[f"{'W' * 50}{k}" for k in range(9)])[0].figure
    figure.canvas.draw()
    box = figure.legends[0].get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width


def test_adequacy_puts_each_band_at_its_periods_and_fills_rejections(panel, graph):
    table = ns.check_fit(ns.fit_gnar(panel, graph, [0]), (5, 20, 300), 19)
    power, _ = plots.adequacy(table)
    marks, filled = power.lines[:2]
    close(1 / marks.get_xdata(), np.sqrt([2 * 5, 5 * 20, 20 * 300]))
    close(marks.get_ydata(), table["power_ratio"][:3])
    close(filled.get_ydata(), table.query("power_pvalue <= 0.05")["power_ratio"])
    assert len(filled.get_ydata()) > 0


def test_compare_draws_intervals_as_marks_with_bars_and_a_range_as_shade(graph):
    curve = ns.gnar_model(graph, [0.3], [[0.5]]).spectrum().pairs([("n01", "n02")])
    few = curve.isel(frequency=[3, 30, 90])
    few = few.assign(coherence_lower=few["coherence"] / 2, coherence_upper=few["coherence"] + 0.5)
    few["coherence_upper"][0] = np.nan
    blend = curve.assign(coherence_least=0 * curve["coherence"], coherence_most=curve["coherence"])
    (ax,) = plots.compare({"No model": few, "Blend": blend}, log=True)
    (marks, line), (bars, shade) = ax.lines, ax.collections
    assert (marks.get_linestyle(), marks.get_marker(), line.get_linestyle()) == ("None", "o", "-")
    close(
        bars.get_segments()[2][:, 1], [few["coherence_lower"][2, 0], few["coherence_upper"][2, 0]]
    )
    close(shade.get_paths()[0].vertices[:, 1].max(), curve["coherence"].max())
    assert ax.get_ylim()[1] > few["coherence_upper"].max()
    names = [text.get_text() for text in ax.figure.legends[0].texts]
    assert names == ["No model", "Blend", "Range of the members"]
