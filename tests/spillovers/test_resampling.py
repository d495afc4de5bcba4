import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, refused

import netspec as ns
from netspec._kernels import lasso
from netspec.spillovers.resampling import bootstrap_network

CHAIN = ns.Model([0.3 * np.eye(4) + 0.45 * np.eye(4, k=-1)], nodes=list("abcd"))


@pytest.fixture(scope="module")
def chain():
    return CHAIN.simulate(1500, 0)


@pytest.fixture(scope="module")
def doubt(chain):
    return bootstrap_network(chain, resamples=40)


def test_a_clear_chain_is_firm_and_its_ends_are_three_stages_apart(doubt):
    close(doubt.support, np.eye(4, k=1) + np.eye(4, k=-1))
    assert doubt.stages([("a", "d"), ("c", "b")]).to_dict("index") == {
        "a–d": {1: 0, 3: 1},
        "c–b": {1: 1, 3: 0},
    }
    assert doubt.table().loc[["edges", "diameter"]].eq(3).all(axis=None)
    tau = ns.spillover_network(ns.gfevd(CHAIN)).graph["threshold"]
    close(doubt.draws["threshold"], tau, 0.06)


def test_estimates_are_the_plain_ones_and_the_graphs_agree_with_the_summaries(panel):
    doubt = bootstrap_network(panel, 2, 1, 20, horizon=4, folds=5)
    shares = ns.gfevd(ns.fit_var(panel, 2, folds=5), 4, 1)
    close(doubt.intervals.xs("estimate", axis=1, level=1), ns.connectedness(shares).iloc[:, 1:])
    assert doubt.estimate["edges"] == len(ns.spillover_network(shares).edges)
    graphs = [doubt.graph(k) for k in doubt.draws.index]
    close(np.mean([nx.to_numpy_array(g, weight=None) for g in graphs], axis=0), doubt.support)
    assert [nx.diameter(g) for g in graphs] == list(doubt.draws["diameter"])
    assert doubt.draws["edges"].nunique() > 3
    for graph in graphs:  # a weight is the mean of two shares, of which one reaches τ*
        assert min(w for *_, w in graph.edges(data="weight")) >= graph.graph["threshold"] / 2


def test_rows_keep_their_lags_and_copies_share_a_fold(chain, monkeypatch):
    problems, build = [], lasso.LassoProblem
    monkeypatch.setattr(
        lasso, "LassoProblem", lambda *parts: problems.append(parts) or build(*parts)
    )
    bootstrap_network(chain, 2, resamples=2, block=7)
    (design, responses, folds), values = problems[-1], chain.to_numpy()
    times = pd.Index(values[:, 0]).get_indexer(responses[:, 0])
    close(design, np.hstack([values[times - 1], values[times - 2]]), 0)
    close(folds, (times - 2) % 10, 0)
    assert len(times) == 1498 > len(set(times))
    assert np.all(np.diff(times.reshape(-1, 7)) % 1498 == 1)


@pytest.mark.slow
def test_intervals_cover_although_the_lasso_is_biased():
    model = ns.Model([0.4 * np.eye(8) + 0.2 * np.eye(8, k=-1)])
    truth = ns.connectedness(ns.gfevd(model))
    panels = (model.simulate(300, seed) for seed in range(12))
    found = [bootstrap_network(p, resamples=19, folds=3, threshold=0.02) for p in panels]
    totals = pd.DataFrame([one.total for one in found]) - truth["from"].mean()
    assert ((totals["lower"] < 0) & (totals["upper"] > 0)).sum() >= 11
    nets = pd.concat([one.intervals["net"].sub(truth["net"], axis=0) for one in found])
    assert 0.88 < ((nets["lower"] < 0) & (nets["upper"] > 0)).mean() < 1


def test_seed_decides_and_threads_units_and_pickling_do_not(chain, doubt, monkeypatch):
    assert not bootstrap_network(chain, resamples=2, seed=1).draws.equals(doubt.draws[:2])
    close(bootstrap_network(1e4 * chain + 50, resamples=3).draws, doubt.draws[:3])
    for threads in (1, 3):
        monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", threads)
        again = pickle.loads(pickle.dumps(bootstrap_network(chain, resamples=40)))
        assert again.draws.equals(doubt.draws)
        assert again.intervals.equals(doubt.intervals)
        assert nx.utils.graphs_equal(again.graph(39), doubt.graph(39))


def test_a_fixed_threshold_may_leave_no_path_and_few_resamples_give_no_interval(chain):
    doubt = bootstrap_network(chain, resamples=18, threshold=0.9)
    assert doubt.stages([("a", "b")]).to_dict("list") == {np.inf: [1]}
    assert doubt.total.isna().tolist() == [False, True, True]
    assert "too few for intervals" in repr(doubt)


def test_failed_resamples_are_counted_and_reported(chain):
    spiked = chain[:200].assign(spike=np.arange(200) == 70)
    with pytest.warns(ns.NetspecWarning, match=r"\d+ of 30 resamples gave no network.*constant"):
        doubt = bootstrap_network(spiked, resamples=30)
    assert 0 < doubt.failed == 30 - len(doubt.draws)
    with refused("of 30 resamples gave no network"):
        quietly(bootstrap_network, spiked.assign(other=np.arange(200) == 150), resamples=30)


def test_a_short_panel_warns_that_the_bias_is_left_out(panel):
    with pytest.warns(ns.NetspecWarning, match="too narrow. 27 rows are too few for 30"):
        bootstrap_network(panel[:30], 3, resamples=2)


def test_bad_input_says_what_to_do(chain, doubt):
    for name, value in {"block": 800, "level": 95, "resamples": 1, "threshold": 2}.items():
        with refused(name):
            bootstrap_network(chain, **{name: value})
    with refused("0 to 39"):
        doubt.graph(40)
    with refused("no node 'z'"):
        doubt.stages([("a", "z")])
