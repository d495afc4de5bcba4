import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, ring_panel

import netspec as ns
from netspec.workflow import refits


def given(graph, folder):
    nx.to_pandas_adjacency(graph).to_csv(folder / "network.csv")
    return folder / "network.csv"


def test_a_contest_learns_nothing_from_its_test_set(own):
    panel = ring_panel()[0]
    before = refits.contest(own(panel))
    panel.iloc[280:] = 1 + np.random.default_rng(1).standard_normal((120, 6))
    after = refits.contest(own(panel))
    assert (len(after.early), len(after.centred)) == (280, 400)
    close(before.early, after.early)
    close(*(nx.to_numpy_array(one.graph) for one in (before, after)))
    close(*(one.rivals["Lasso VAR"].coefs for one in (before, after)))


def test_a_series_that_starts_late_or_as_a_copy_is_left_out_by_name(own):
    panel = ring_panel()[0]
    panel.iloc[:280, 1] = 0.0
    panel.iloc[:280, 4] = 2 * panel.iloc[:280, 3]
    with pytest.warns(ns.NetspecWarning, match="leave out s1, s4"):
        contest = refits.contest(own(panel))
    assert list(contest.centred) == list(contest.graph) == ["s0", "s2", "s3", "s5"]


def test_shares_start_at_step_zero_if_the_responses_die_out_before_the_first_step(own, monkeypatch):
    panel = ring_panel()[0]
    coefs = np.zeros((1, 6, 6))
    coefs[0, :, 0] = 0.5
    coefs[0, :, 1] = -0.5  # every row is in use, and yet the matrix's square is zero
    var = ns.Model(coefs, 0.5 + 0.5 * np.eye(6), nodes=panel.columns)
    analysis = own(panel, first_step=2)
    monkeypatch.setattr(refits, "fit_var", lambda *_, **__: var)
    assert nx.is_connected(refits.contest(analysis).graph)


def test_a_given_network_is_kept_and_not_resampled(own, tmp_path):
    ring = ring_panel()[1]
    analysis = own(network=given(ring, tmp_path))
    contest = refits.contest(analysis)
    assert nx.utils.edges_equal(contest.graph.edges, ring.edges)
    assert contest.common
    assert list(contest.rivals) == ["Lasso VAR", "Lasso VAR, two lags"]
    assert refits.resampled(analysis) == (None, [])


def test_a_complete_graph_leaves_no_room_for_a_common_term(own, tmp_path):
    contest = refits.contest(own(network=given(nx.complete_graph(ring_panel()[1]), tmp_path)))
    assert not contest.common
    with pytest.raises(ns.NetspecError):
        ns.fit_gnar(contest.early, contest.graph, common=True)


def test_the_runs_own_model_is_fitted_on_the_other_graphs(own):
    analysis = own(stages=[1], weights="equal")
    networks, fits = refits.resampled(analysis)
    unweighted = nx.to_pandas_adjacency(networks.graph(9), weight=None)
    close(fits[9].params, ns.fit_gnar(analysis.series, unweighted, [1]).params)
    assert refits.contest(analysis).rivals["This run's model"].name == "GNAR(1,[1])"


def test_saved_labels_rename_the_models_but_no_series():
    scores = pd.DataFrame({(1, "% above"): [0.0, 2.0]}, ["Paper's model", "AR"])
    saved = refits.as_saved(scores)
    assert list(saved.index) == ["GNAR", "AR"]
    assert list(saved.columns) == [(1, "% above GNAR")]

    by_series = pd.DataFrame({"Permuted labels": [1.0]}, pd.Index(["Paper's model"], name="node"))
    assert refits.as_saved(by_series).to_dict() == {"GNAR, rewired": {"Paper's model": 1.0}}
