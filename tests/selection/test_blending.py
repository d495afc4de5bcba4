import pickle
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, real

import netspec as ns
from netspec.selection import holdout, weights
from netspec.selection.candidates import MEMBERS

RING = nx.cycle_graph(8)
MODEL = ns.gnar_model(RING, [0.3, 0.1], [[0.35], [0.1]], 0.4 + 0.6 * np.eye(8))
GRID = np.geomspace(0.004, 0.49, 12)


def error(estimate, truth):
    return float(((estimate.coherence() - truth) ** 2).mean()) ** 0.5


def test_it_is_the_weighted_sum_of_the_librarys_own_estimates_in_the_panels_units():
    panel = 37.5 * MODEL.simulate(501, 0) - 11
    best, series = ns.blend(panel, RING), panel - panel.mean()
    members = {
        "Paper's model": ns.fit_gnar(series, RING).spectrum(),
        "Memory": ns.fit_gnar(series, RING, windows=(1, 5, 22), common=True).spectrum(),
        "VAR": ns.fit_var(series, 2, None).spectrum(),
        "Smoothed": ns.smoothed_periodogram(series),
    }
    for name, member in members.items():
        close(best.members[name].density, member.density, 1e-6)
    assert isinstance(best, ns.Spectrum)
    assert list(best.weights) == list(MEMBERS)
    assert (best.weights >= 0).all(axis=None)
    close(best.weights.sum(axis=1), np.ones(250))
    terms = [w.to_numpy()[:, None, None] * best.members[k].density for k, w in best.weights.items()]
    close(best.density, sum(terms), 1e-6)
    close(np.einsum("fii->i", best.density).real / 250 / panel.var(), np.ones(8), 0.15)

    pair = pickle.loads(pickle.dumps(best)).pairs([(0, 3)])
    close(pair["partial_coherence"][:, 0], best.partial_coherence()[:, 0, 3])
    each = [member.coherence()[:, 0, 3] for member in best.members.values()]
    close(pair["coherence_least"][:, 0], np.min(each, axis=0))
    close(pair["coherence_most"][:, 0], np.max(each, axis=0))
    assert np.isfinite(ns.blend(panel, RING, [0, 0.5]).coherence()).all()


def test_the_weights_are_a_minimum():
    both = holdout.Problem.of(MODEL.simulate(400, 1), RING).folds
    objective = weights._Objective(both, list(MEMBERS), np.geomspace(0.01, 0.5, weights.KNOTS))
    found, rng = objective.minimiser(), np.random.default_rng(0)
    for _ in range(20):
        other = rng.dirichlet(np.full(len(MEMBERS), 0.3), weights.KNOTS).ravel()
        assert objective.value(0.9 * found + 0.1 * other) > objective.value(found) - 0.005
    slope = objective.gradient_and_hessian(found)[0] @ (other - found)
    rise = objective.value(found + 1e-6 * (other - found)) - objective.value(found)
    assert rise / 1e-6 == pytest.approx(slope, rel=1e-3)


def test_it_follows_the_model_that_is_right_and_leaves_the_one_that_is_wrong():
    panel, truth = MODEL.simulate(2000, 2), MODEL.spectrum(GRID)
    best = ns.blend(panel, RING, GRID)
    assert error(best, truth.coherence()) < 0.6 * error(best.members["Smoothed"], truth.coherence())

    cycle = ns.Model([[[1.9 * np.cos(2 * np.pi / 17.3)]], [[-0.9]]], [[0.1]])
    best = ns.blend(panel + cycle.simulate(2000, 0).to_numpy(), RING, GRID)
    density = truth.density.data + cycle.density(GRID)
    true = abs(density / density[:, :1, :1]) ** 2  # all nodes have the same power
    assert error(best, true) < 0.6 * error(best.members["Paper's model"], true)


@pytest.mark.parametrize("runs", [False, True])
def test_gaps_do_not_shrink_coherence(runs):
    panel = MODEL.simulate(1500, 4)
    missing = np.random.default_rng(0).random((150 if runs else 1500, 8)) < 0.15
    best = ns.blend(panel.mask(missing.repeat(10 if runs else 1, axis=0)), RING, GRID)
    assert "missing values are drawn" in best.notes[0]
    close(best.coherence().mean(), ns.blend(panel, RING, GRID).coherence().mean(), 0.03)


def test_an_impossible_member_is_left_out_with_a_note_and_few_rows_favour_a_simple_v():
    ring = nx.cycle_graph(30)
    panel = ns.gnar_model(ring, [0.3], [[0.3]], 0.4 + 0.6 * np.eye(30)).simulate(80, 0)
    best = ns.blend(panel, ring)
    assert "VAR" not in best.weights
    assert "VAR is left out of the blend. A VAR(2) of 30 series needs" in repr(best)
    assert best.weights.mean().idxmax() == "Factor V"


def test_it_warns_where_the_ties_reverse():
    panel = ns.Model([0.3 * np.eye(8)], 0.9 + 0.1 * np.eye(8)).simulate(600, 0)
    panel.iloc[420:, ::2] *= -1
    panel.iloc[:180, :4] *= -1
    with pytest.warns(ns.NetspecWarning, match="No estimate carries over"):
        ns.blend(panel, RING)


@pytest.mark.parametrize(("step", "won"), [(1, "first"), (-1, "last")])
def test_where_it_wins_one_fold_it_says_which(step, won):
    panel = ns.Model([0.3 * np.eye(8)], 0.95 + 0.05 * np.eye(8)).simulate(600, 0)
    panel.iloc[420:, ::2] *= -1
    with pytest.warns(ns.NetspecWarning, match=f"predicts the {won} 30% of the rows better"):
        ns.blend(panel[::step].reset_index(drop=True), RING)


@pytest.mark.parametrize("estimate", [ns.blend, partial(ns.score_estimators, estimators=[])])
def test_unlike_units_get_their_warning(estimate):
    panel = MODEL.simulate(200, 0) * [1, 1, 1, 1, 1, 1, 1, 40]
    with pytest.warns(ns.NetspecWarning) as caught:
        estimate(panel, RING)
    assert sum("differ widely in scale" in str(one.message) for one in caught) == 1


def test_a_rule_that_uses_the_lasso_never_sees_a_gap():
    panel = MODEL.simulate(120, 0)[[0, 1, 2]]
    panel = panel.mask(np.random.default_rng(0).random(panel.shape) < 0.1)
    assert np.isfinite(ns.blend(panel, holdout.estimated_network, GRID).coherence()).all()


def real_panel(name):
    panel = pd.read_csv(real(f"panels/{name}.csv"), index_col=0, parse_dates=True)
    return ns.prepare(panel), ns.read_network(real(f"panels/{name}_edges.csv"))


@pytest.mark.slow
def test_real_panels():
    with pytest.warns(ns.NetspecWarning, match="predicts the first 30% of the rows better"):
        ns.blend(*real_panel("price"))
    for name, trial in {"irishwind": -5.5, "pm10": -4.5}.items():  # a separate implementation
        scores = quietly(ns.score_estimators, *real_panel(name), estimators=[*MEMBERS, "Blend"])
        assert scores.index[0] == "Blend"
        assert trial - 2 < scores["loss"].iloc[0] < trial + 0.5  # it had no "Factor V"


@pytest.mark.slow
def test_an_unstable_fold_costs_the_hospitals_no_member():
    best = quietly(ns.blend, *quietly(real_panel, "nhs"), [0.1])
    assert {"Paper's model", "Factor V", "Memory", "Local memory"} <= set(best.weights)
