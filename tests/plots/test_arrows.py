from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from support import close, refused

import netspec as ns
from netspec.plots.arrows import arrows


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_arrows_run_from_sender_to_receiver_and_the_legend_gives_their_scale():
    names = ["_a", r"$\b{$", "c"]  # the first sends 40 to the second and 10 to the third
    shares = pd.DataFrame([[1, 0, 0], [0.4, 0.6, 0], [0.1, 0, 0.9]], names, names)
    ax = arrows(ns.net_pairwise(shares)[names[::-1]])
    ax.figure.canvas.draw()
    dots, shafts, heads = ax.collections
    assert [text.get_text()[-1] for text in ax.texts] == ["a", "c", "$"]
    close(dots.get_sizes() / dots.get_sizes()[0], [1, 0.2, 0.8])
    assert [tuple(face) == (1, 1, 1, 1) for face in dots.get_facecolor()] == [False, True, True]
    close([line[0] for line in shafts.get_segments()], dots.get_offsets()[[0, 0]])
    tips = np.array([head.vertices[0] for head in heads.get_paths()])
    assert list(np.linalg.norm(tips[:, None] - dots.get_offsets(), axis=2).argmin(1)) == [1, 2]
    keys = {key.get_label(): key for key in ax.get_legend().legend_handles}
    close(shafts.get_linewidth(), keys["20"].get_linewidth() * np.array([0.5, 2]))
    close(keys["sends 50"].get_markersize() ** 2, dots.get_sizes()[0])


@pytest.mark.parametrize(("size", "title"), [(57, "60 of 1,596"), (570, "of 570 nodes")])
def test_many_nodes_stay_readable_and_the_title_says_what_is_left_out(size, title):
    names = [f"A long name {n}" for n in range(size)]
    shares = pd.DataFrame(np.random.default_rng(0).dirichlet(np.ones(size), size), names, names)
    ax = arrows(ns.net_pairwise(shares), pd.Series(np.arange(size) % 5, names))
    ax.figure.canvas.draw()
    assert title in ax.get_title() + ax.get_title("left")
    feet = ax.transData.transform([text.get_position() for text in ax.texts]) * 72 / ax.figure.dpi
    assert min(np.linalg.norm(a - b) for a, b in pairwise(feet)) > 1.2 * ax.texts[0].get_size()
    legend = ax.get_legend().get_window_extent()
    assert not any(legend.overlaps(text.get_window_extent()) for text in ax.texts)


def test_balanced_flows_say_so_and_shares_are_refused():
    ax = arrows(ns.net_pairwise(np.eye(3)))
    assert "No node sends more" in ax.get_title() + ax.get_title("left")
    ring = arrows(ns.net_pairwise(np.eye(3) + np.roll(np.eye(3), 1, axis=0)))
    assert len(ring.collections[1].get_segments()) == 3
    with refused("net_pairwise"):
        arrows(np.eye(3))
