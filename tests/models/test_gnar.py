import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import REFERENCE, close, quietly, reference, refused

import netspec as ns
from netspec.stages import stage_weights

GNAR = reference("gnar")


@pytest.mark.parametrize("case", ["global", "deep", "local", "weighted", "gaps"])
def test_matches_r(case, panel, graph, weighted):
    expected = GNAR[case]
    data = pd.read_csv(REFERENCE / "panel_gaps.csv") if case == "gaps" else panel
    alpha = "local" if case == "local" else "global"
    fit = ns.fit_gnar(data, weighted if case == "weighted" else graph, expected["stages"], alpha)
    close(fit.params, list(expected["params"].values()))
    close(fit.std_errors, expected["std_errors"])
    close(fit.bic, expected["bic"])
    if case != "local":
        assert list(fit.params.index) == list(expected["params"])
    if case != "gaps":
        close(fit.forecast(3, significance=0.05), expected["forecast_3"])
    if case in ("global", "weighted"):  # every parameter is significant
        close(fit.forecast(3), expected["forecast_3"])


def test_the_default_forecast_uses_every_parameter(panel, graph):
    fit = ns.fit_gnar(panel.iloc[:-1], graph, (2, 3, 0))
    by_hand = sum(fit.coefs[k] @ panel.iloc[-2 - k] for k in range(3))
    close(fit.forecast(1).iloc[0], by_hand)


def test_autocorrelations_match_r(panel, graph):
    close(ns.nacf(panel, graph, max_lag=6, max_stage=3), GNAR["nacf"])
    close(ns.pnacf(panel, graph, max_lag=6, max_stage=3), GNAR["pnacf"])


def test_pnacf_is_the_nacf_of_residuals_with_weights_and_an_empty_stage(panel, weighted):
    left = quietly(ns.fit_gnar, panel + 1, weighted, (2, 2, 2)).residuals
    grid = ns.pnacf(panel + 1, weighted, 4, 8)
    close(grid.loc[4, 3], ns.nacf(left, weighted, 4, 3).loc[4, 3])
    close(grid[7], grid[8])


def test_weights_follow_the_shortest_path_of_exactly_r_hops():
    graph = nx.Graph()
    edges = [("a", "b", 1), ("b", "d", 1), ("a", "c", 4), ("c", "d", 4), ("b", "e", 1)]
    graph.add_weighted_edges_from([*edges, ("c", "b", 100), ("a", "a", 9)])
    graph.add_node("lone")
    weights = stage_weights(graph, pd.Index([*"abcde", "lone"]))
    close(weights[0, 0], [0, 0.2, 0.8, 0, 0, 0])
    close(weights[1, 0], [0, 0, 0, 0.8, 0.2, 0])  # lengths ½ and 2; a–c–b–e has three hops
    assert not weights[:, 5].any()


def test_labels_decide_not_order(panel, weighted):
    fit = ns.fit_gnar(panel, weighted, (2, 1))
    close(ns.fit_gnar(panel.iloc[:, ::-1], weighted, (2, 1)).params, fit.params, 1e-12)
    numbered = nx.relabel_nodes(weighted, {name: at for at, name in enumerate(panel)})
    close(ns.fit_gnar(panel.to_numpy(), numbered, (2, 1)).params, fit.params, 1e-12)


def repeated_fits(beta, method):
    """Fit 200 panels whose nodes share most of each day's shock; return estimates and errors."""
    ring = nx.cycle_graph(10)
    model = ns.gnar_model(ring, [0.3], [beta], 0.7 + 0.3 * np.eye(10))
    fits = [
        ns.fit_gnar(model.simulate(300, s), ring, [len(beta)], method=method) for s in range(200)
    ]
    names = ("params", "robust_std_errors", "std_errors")
    return [np.array([getattr(fit, name) for fit in fits]) for name in names]


def test_robust_errors_are_right_under_correlation_and_plain_ones_are_not():
    for beta in ([0.3], []):
        estimates, robust, plain = repeated_fits(beta, "ols")
        assert robust.mean(0) == pytest.approx(estimates.std(0), rel=0.15)
    assert plain.mean() < 0.5 * estimates.std()


def test_gls_recovers_the_truth_and_beats_ols():
    (ols, _, _), (gls, _, plain) = (repeated_fits([0.3], method) for method in ("ols", "gls"))
    close(gls.mean(0), [0.3, 0.3], 0.01)
    assert (gls.std(0) < 0.9 * ols.std(0)).all()
    assert plain.mean(0) == pytest.approx(gls.std(0), rel=0.2)


def test_bic_search_finds_the_order_and_both_routes_agree(graph):
    data = ns.gnar_model(graph, [0.1, 0.1], [[0.2], [0.1, 0.25]]).simulate(3000, 0)
    table = ns.gnar_bic(data, graph)
    assert len(table) == 5 + 25 + 125 + 625
    assert ns.fit_gnar(data, graph, "bic").stages == table["stages"].iloc[0] == (1, 2)
    few = ns.gnar_bic(data, graph, [(1, 2), (5, 1, 3, 2)])
    close(few["bic"], table.loc[few.index, "bic"])
    errors = ns.fit_gnar(data[2:], graph, (1, 2)).residuals
    close(
        few["bic"].iloc[0], np.linalg.slogdet(errors.T @ errors / 2996)[1] + 5 * np.log(2996) / 2996
    )


@pytest.mark.parametrize("method", ["ols", "egls", "ridge"])
def test_nar_recovers_each_nodes_effects(graph, method):
    rng = np.random.default_rng(0)
    alpha, beta = rng.uniform(0, 0.3, (2, 10)), rng.uniform(-0.3, 0.35, (1, 10))
    model = ns.nar_model(graph, alpha, beta, 0.4 + 0.6 * np.eye(10))
    fit = ns.fit_nar(model.simulate(30_000, 1), graph, (2, 1), method)
    close(fit.params, [*alpha.ravel(), *beta.ravel()], 0.03)
    close(fit.coefs, model.coefs, 0.03)


def test_nar_by_egls_is_the_textbook_stacked_estimator(panel, graph):
    x, w = panel.to_numpy()[:60], stage_weights(graph, panel.columns, 1)[0]
    design = np.vstack([np.hstack([np.diag(row), np.diag(w @ row)]) for row in x[:-1]])
    y = x[1:].ravel()
    errors = (y - design @ np.linalg.lstsq(design, y)[0]).reshape(59, 10)
    weight = np.kron(np.eye(59), np.linalg.inv(errors.T @ errors))
    expected = np.linalg.solve(design.T @ weight @ design, design.T @ weight @ y)
    close(ns.fit_nar(panel[:60], graph, method="egls").params, expected)


def test_ridge_works_with_more_nodes_than_rows_and_ignores_units():
    ring = nx.cycle_graph(40)
    ring.add_node(40)
    model = ns.nar_model(ring, [0.1], [0.1])
    data = model.simulate(20, 0)
    with refused("more rows than nodes"):
        ns.fit_nar(data, ring, method="egls")
    ridge, ols = ns.fit_nar(data, ring, method="ridge"), ns.fit_nar(data, ring)
    assert np.abs(ridge.coefs - model.coefs).sum() < np.abs(ols.coefs - model.coefs).sum()
    close(ns.fit_nar(data * 1e4, ring, method="ridge").params, ridge.params)
    assert "beta1[40]" not in ridge.params  # a lone node has no network effect


def test_residual_checks_hold_their_level_and_catch_a_short_model(graph):
    data = ns.gnar_model(graph, [0.2, 0.3], [[0.2], [0.1]]).simulate(2000, 0)
    right = ns.fit_gnar(data, graph)
    checks = ns.residual_checks(right)
    assert stats.kstest(checks["pvalue"], "uniform").pvalue > 0.01
    close(checks["excess kurtosis"], stats.kurtosis(right.residuals))
    assert ns.residual_checks(ns.fit_gnar(data, graph, [1]))["pvalue"].max() < 1e-6


def test_bad_models_say_what_to_do(panel, graph):
    with refused("not in the network: 'x'", "no series: 'n01'"):
        ns.fit_gnar(panel.rename(columns={"n01": "x"}), graph)
    with refused("stage 7", "deepest stage is 6"):
        ns.fit_gnar(panel, graph, [7])
    with refused("deepest stage is 0"):
        ns.fit_gnar(panel, nx.empty_graph(panel.columns))
    with refused("cannot tell these parameters apart"):
        ns.fit_gnar(panel[:5], graph, (1, 1, 1), "local")
    with refused("is missing at row", "OLS accept gaps"):
        ns.fit_gnar(pd.read_csv(REFERENCE / "panel_gaps.csv"), graph, method="gls")
    negative = graph.copy()
    negative.edges["n03", "n04"]["weight"] = -1
    with refused("weight -1"):
        ns.nacf(panel, negative)
