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
