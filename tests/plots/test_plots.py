import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from support import close, refused

import netspec as ns
from netspec import plots
from netspec.plots.style import group_colours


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
    assert len(filled.get_ydata()) > 0


def test_adequacy_fills_exactly_the_marks_outside_their_bars_and_hides_no_bar():
    table = pd.DataFrame(  # like the banks: the slowest band has a small p, yet lies inside its bar
        {
            "shortest": [2, 5, 250],
            "longest": [5, 250, 2676],
            "power_ratio": [0.99, 0.37, 1.46],
            "power_lower": [0.98, 0.9, 0.8],
            "power_upper": [1.02, 1.1, 1.5],
            "power_pvalue": [0.3, 0.005, 0.04],
            "coherency_error": [0.034, 0.2, 0.38],
            "coherency_lower": [0.032, 0.1, 0.24],
            "coherency_upper": [0.035, 0.12, 0.41],
            "coherency_pvalue": [0.3, 0.005, 0.04],
            "pvalue": [0.9, 0.005, 0.2],
        }
    )
    axes = plots.adequacy(table)
    axes[0].figure.canvas.draw()
    for ax, outside in zip(axes, (0.37, 0.2), strict=True):
        _, filled, crosses = ax.lines[:3]
        assert list(filled.get_ydata()) == [outside]
        close(1 / crosses.get_xdata(), [np.sqrt(5 * 250)])
        assert ax.get_yscale() == "log"
        bars = ax.collections[0]
        assert min(bars.get_linewidths()) > 2 * filled.get_markersize()
        for bar in bars.get_segments():
            points = np.ptp(ax.transData.transform(bar)[:, 1]) * 72 / ax.figure.dpi
            assert points > 2
    assert len(plots.adequacy(table.drop(columns="pvalue"))[0].figure.legends[0].texts) == 1

    power, _ = plots.adequacy(table.assign(power_ratio=1.0))  # all within 0.8 to 1.5
    low, high = power.get_ylim()
    assert sum(low < tick < high for tick in power.get_yticks()) >= 3


@pytest.mark.parametrize("log", [True, False])
def test_the_slowest_ordinate_stands_clear_of_the_axis(log):
    grid = np.fft.rfftfreq(2676)[1:]
    ax = plots.power(pd.DataFrame({"Periodogram": 1 / grid}, grid), log=log)
    ax.figure.canvas.draw()
    x, y = ax.transData.transform((grid[0], 1 / grid[0]))
    assert x > ax.bbox.x0 + 5
    assert y < ax.bbox.y1 - 5


def test_a_long_ranking_draws_its_middle_too():
    values = pd.Series(np.arange(96.0))
    ax = plots.ranking(values, "d", pd.Series("all", values.index))
    middle, *bars = ax.patches
    heights = [bar.get_height() for bar in bars]
    assert [*heights[:27], *middle.get_data().values, *heights[27:]] == list(values[::-1])
    assert (
        bars[26].get_x()
        < middle.get_data().edges[0]
        < middle.get_data().edges[-1]
        < bars[27].get_x()
    )
    assert ax.texts[0].get_text() == "42\nmore"


def test_error_curves_shift_no_line_and_no_marks_collide():
    cells = pd.MultiIndex.from_product([list("abcdefg"), [100, 200, 1000]], names=["method", "T"])
    table = cells.to_frame(index=False).assign(rmse=1.0, se=0.1, published=2.0, row=0, column=0)
    ((ax,),) = plots.error_curves(table, "row", "column")
    ax.figure.canvas.draw()
    for line in ax.lines[::3]:
        close(line.get_xdata(), ax.get_xticks())  # one point for each length, so no plateau
    marks = np.sort(
        [ax.transData.transform(line.get_xydata())[:, 0] for line in ax.lines[2::3]], None
    )
    assert np.diff(marks).min() > ax.lines[2].get_markersize() * ax.figure.dpi / 72


@pytest.mark.parametrize("size", [2, 30])
def test_the_blocks_of_a_matrix_are_named_where_they_lie(size):
    groups = pd.Series(["South", "North", "South"] * size)
    ax = plots.matrix(pd.DataFrame(np.eye(3 * size)), "Share", groups)
    above = {text.get_text(): text.get_position()[0] for text in ax.texts[::2]}
    assert above == {"North": size / 2 - 0.5, "South": 2 * size - 0.5}


def test_kinds_of_pair_share_no_colour_with_groups_and_red_is_red(graph):
    values = ns.gnar_model(graph, [0.3], [[0.5]]).spectrum().pairs(list(graph.edges)[:3])
    lines = plots.pair_spectra(values, ["same country", "cross-country", "distant"])[0].lines
    kinds = np.array([to_rgb(line.get_color()) for line in lines])
    assert kinds[0, 0] > 0.8 > 0.15 > kinds[0, 1:].max()
    for names in (["Americas", "Europe", "Asia", "Australia", "Africa"], "abcdefghi"):
        groups = np.array([to_rgb(colour) for colour in group_colours(names).values()])
        assert np.linalg.norm(kinds[:, None] - groups, axis=2).min() > 0.25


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


def test_a_group_has_its_colour_in_any_order_and_a_region_in_any_company():
    regions = group_colours(["Americas", "Europe", "Asia"])
    for names in (["Europe", "Americas"], ["other", "Europe", "Alps", "Americas"]):
        colours = group_colours(names)
        assert colours == group_colours(names[::-1])
        assert len(set(colours.values())) == len(names)
        assert all(colours[name] == regions[name] for name in ("Americas", "Europe"))


@pytest.mark.parametrize("size", [3, 7, 12])
def test_a_long_label_of_a_colour_bar_stays_on_the_page(size):
    names = [f"a long name {k}" for k in range(size)]
    table = pd.DataFrame(np.eye(size) + 0.1, names, names)
    figure = plots.matrix(table, "Share of the response from step 1 (%)").figure
    figure.draw_without_rendering()
    box = figure.axes[1].yaxis.label.get_window_extent()
    assert all(figure.bbox.contains(*corner) for corner in box.corners())


def test_a_name_that_starts_with_an_underscore_stays_in_the_legend(panel):
    table = panel.iloc[:, :2].set_axis(["_raw", "mended"], axis=1)
    pair = ns.smoothed_periodogram(panel).pairs([("n01", "n02")], partial=False)
    legends = [
        plots.histograms(table, "x").get_legend(),
        plots.lines(table).get_legend(),
        plots.compare(dict.fromkeys(table, pair))[0].figure.legends[0],
    ]
    for legend in legends:
        assert [text.get_text() for text in legend.texts] == list(table)


def test_a_node_without_a_group_is_named():
    groups, table = pd.Series({"a": "x", "b": "y"}), pd.DataFrame(np.eye(3), [*"abc"], [*"abc"])
    for draw in (
        lambda: plots.ranking(table["a"], "Share", groups),
        lambda: plots.matrix(table, "Share", groups),
        lambda: plots.stage_map(1 - table, groups),
    ):
        with refused("no group: c"):
            draw()
