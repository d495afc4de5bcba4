"""The blend's confidence interval, the data's own coherence, and the warning where they part."""

import pickle
import re

import networkx as nx
import numpy as np
import pytest
from support import close, quietly, refused

import netspec as ns
from netspec.selection.blending import Blend
from netspec.selection.candidates import Candidates
from netspec.selection.mixture import Mixture
from netspec.selection.octaves import octaves
from netspec.selection.weights import papers_model_alone

RING = nx.cycle_graph(8)
MODEL = ns.gnar_model(RING, [0.3, 0.1], [[0.35], [0.1]], 0.4 + 0.6 * np.eye(8))
GRID = np.geomspace(0.005, 0.49, 8)
PAIRS = [(0, 1), (2, 3), (4, 6), (1, 5), (7, 3)]


@pytest.fixture(scope="module")
def best():
    return ns.blend(MODEL.simulate(800, 1), RING, GRID)


def test_the_interval_is_around_the_blend_holds_the_truth_and_is_not_vacuous(best):
    bands, true = ns.bootstrap_bands(best, PAIRS), MODEL.spectrum(GRID).pairs(PAIRS)["coherence"]
    estimate, lower, upper = bands["coherence"]
    close(estimate, best.pairs(PAIRS)["coherence"])
    close(lower, bands["coherence_lower"])
    close(upper, bands["coherence_upper"])
    assert ((lower <= true) & (true <= upper)).mean() > 0.85
    assert 0.03 < (upper - lower).mean() < 0.25
    assert bands.attrs == {"level": 0.95, "resamples": 30, "block": 57}


def test_the_interval_follows_its_arguments(best):
    def width(**options):
        bands = ns.bootstrap_bands(best, PAIRS[:1], 10, frequencies=[0.0123], **options)
        return (bands["coherence_upper"] - bands["coherence_lower"]).item()

    assert width(level=0.5) < width() == width() != width(seed=1)
    with refused("resamples must be a whole number of at least 10"):
        ns.bootstrap_bands(best, PAIRS, 3)
    with refused("There is no node 8"):
        ns.bootstrap_bands(best, [(0, 8)])
    with refused("Give pairs as a list"):
        best.observed([(0, 1, 2)])


def test_unrelated_series_keep_zero_in_their_interval():
    apart = ns.gnar_model(RING, [0.6], [[0]]).simulate(600, 1)
    pairs = list(nx.complete_graph(8).edges)
    bands = ns.bootstrap_bands(ns.blend(apart, RING, GRID), pairs, 10)
    assert (bands["coherence_lower"] > 0).mean() <= 0.07


def long_memory(d, pairs, rows=1000):
    """Return (time, pair, 2) independent series whose spectrum is ω^−2d."""
    noise = np.fft.rfft(np.random.default_rng(0).standard_normal((4 * rows, pairs, 2)), axis=0)
    gain = np.arange(len(noise)).clip(1) ** -float(d)
    values = np.fft.irfft(noise * gain[:, None, None], axis=0)[:rows]
    return values - values.mean(axis=0)


@pytest.mark.parametrize(("d", "true"), [(0, 0), (0.45, 0), (1, 0), (0.7, 0.6)])
def test_the_bars_of_the_data_miss_one_time_in_twenty_even_at_the_slowest_point(d, true):
    values = long_memory(d, 400)
    values[..., 1] = true**0.5 * values[..., 0] + (1 - true) ** 0.5 * values[..., 1]
    limits = np.array([band.interval(0.95) for band in octaves(values, np.ones(400))])
    missed = ((limits[:, 0] > true) | (limits[:, 1] < true)).mean(axis=1)
    assert 0.005 < missed[0] < 0.08
    assert 0.025 < missed.mean() < 0.07


def test_rough_times_that_two_series_share_do_not_pass_for_coherence():
    values = long_memory(0, 400) * np.where(np.arange(1000) // 100 == 4, 4, 1)[:, None, None]
    lower = octaves(values, np.ones(400))[-1].interval(0.95)[0]
    assert (lower > 0).mean() < 0.09  # it is about 0.5 if all frequencies count as independent


def test_the_data_agree_with_a_blend_that_is_right(best):
    own = best.observed(PAIRS)
    assert (own.attrs["note"], own["apart"].any().item()) == ("", False)
    assert (own["longest"][0], own["shortest"][0]) == (800, 80)
    inside = (own["coherence_lower"] <= own["blend"]) & (own["blend"] <= own["coherence_upper"])
    assert inside.mean() > 0.85


def test_a_cycle_of_one_pair_is_named_with_its_period():
    ring = nx.cycle_graph(16)
    panel = ns.gnar_model(ring, [0.3], [[0.2]]).simulate(1500, 2)
    cycle = ns.Model([[[1.9 * np.cos(2 * np.pi / 20)]], [[-(0.95**2)]]], [[0.03]])
    panel[[0, 5]] += cycle.simulate(1500, 3).to_numpy()
    erasing, pairs = ns.blend(panel, ring, [0.05]), [(1, 2), (0, 5), (3, 9)]
    with pytest.warns(ns.NetspecWarning, match="part from the blend") as caught:
        erasing.pairs(pairs)
    ((pair, shortest, longest),) = re.findall(
        r"(\d–\d) \(periods of ([\d.]+) to ([\d.]+)", str(caught[0].message)
    )
    assert pair == "0–5"
    assert 10 < float(shortest) < 20 < float(longest) < 40
    assert erasing.observed(pairs)["apart"].any("frequency").data.tolist() == [False, True, False]
    with pytest.warns(ns.NetspecWarning, match="0–5"):
        ns.bootstrap_bands(erasing, pairs, 10)


def test_a_lead_of_one_pair_is_named_too():
    panel = MODEL.simulate(1000, 5)
    panel[4] = 0.6 * panel[4] + 0.8 * np.roll(panel[0], 4)
    assert "0–4" in quietly(ns.blend, panel, RING, GRID).observed([(0, 4)]).attrs["note"]


def test_gaps_widen_the_bars():
    panel = MODEL.simulate(400, 0)[[0, 1, 2]]
    holed = panel.assign(gappy=panel[2].mask(panel.index // 10 % 2 == 1)).drop(columns=2)
    own = quietly(ns.blend, holed, nx.path_graph(holed.columns)).observed([(0, 1), (1, "gappy")])
    reach = np.arctanh(own["coherence_upper"] ** 0.5) - np.arctanh(own["coherence"] ** 0.5)
    assert (reach[:, 1] / reach[:, 0]).mean() == pytest.approx(2**0.5, abs=0.15)


def test_gaps_widen_the_interval_although_the_resamples_take_them_for_data():
    panel = MODEL.simulate(400, 0)
    candidates = Candidates(panel - panel.mean(), RING, (1,))
    all_seen = np.full(panel.shape, True)
    late_start = all_seen.copy()
    late_start[:300, 2] = False
    reaches = []
    for seen in (all_seen, late_start):
        alone = Blend(Mixture(candidates, papers_model_alone([]), seen), GRID[-3:])
        estimate, _, upper = ns.bootstrap_bands(alone, [(0, 1), (2, 3)], 10)["coherence"] ** 0.5
        reaches.append(upper - estimate)
    close(reaches[1] / reaches[0], [[1, 2]] * 3)  # a quarter of the rows give twice the error


def test_a_blend_that_was_pickled_without_its_data_gives_pairs_and_refuses_the_rest(best):
    old = pickle.loads(pickle.dumps(best))
    close(old.observed(PAIRS)["coherence"], best.observed(PAIRS)["coherence"])
    del old._mixture
    close(old.pairs(PAIRS)["coherence"], best.pairs(PAIRS)["coherence"])
    with refused("saved by netspec 0.3", "Call blend again"):
        ns.bootstrap_bands(old, PAIRS)


def test_the_figure_has_a_shade_points_one_scale_and_one_colour_for_the_papers_model(best):
    bands, paper = ns.bootstrap_bands(best, PAIRS, 10), best.members["Paper's model"].pairs(PAIRS)
    axes = ns.plots.compare({"Blend": bands, "Paper's model": paper, "Data": best.observed(PAIRS)})
    legend = [text.get_text() for text in axes[0].figure.legends[0].texts]
    assert legend[:2] == ["Blend", "Blend: 95% confidence interval"]
    assert len({axis.get_ylim() for axis in axes}) == 1
    shade = axes[2].collections[0].get_paths()[0].vertices[:, 1]
    close(shade.max(), bands["coherence_upper"][:, 2].max())
    assert [line.get_linestyle() for line in axes[0].lines] == ["-", "-", "None"]

    power = paper["modulus"].to_pandas().iloc[:, :2].set_axis(["Memory", "GNAR(2,[1,1])"], axis=1)
    check = ns.check_fit(ns.fit_gnar(MODEL.simulate(200, 0), RING), (5,), resamples=0)
    checks = ns.plots.adequacy({"Memory": check, "Paper's model": check})
    drawn = [axes[0].lines[1], ns.plots.power(power).lines[1], checks[0].lines[1]]
    assert len({line.get_color() for line in drawn}) == 1
    assert ns.plots.bands(bands).shape == (1, 5)
    with refused("'Blend' has no phase"):
        ns.plots.compare({"Blend": bands}, "phase")
