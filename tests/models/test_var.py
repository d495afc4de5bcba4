import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Lasso
from support import close, reference, refused

import netspec as ns
from netspec._kernels.lasso import GRID, LassoProblem
from netspec.models.var import lagged


def flat(fit):
    return np.hstack(list(fit.coefs))


@pytest.mark.parametrize(
    "folds", [10, np.arange(398) % 10, [f"f{(t - 2) % 10}" for t in range(400)]]
)
def test_lasso_matches_glmnet(panel, folds):
    fit, expected = ns.fit_var(panel, lags=2, penalty="lasso", folds=folds), reference("lasso")
    close(fit.penalties, expected["penalty"], 1e-10)
    close(flat(fit), expected["coefs"], 1e-6)
    close(fit.intercept, expected["intercept"], 1e-6)


@pytest.mark.parametrize(("rows", "nodes", "lags"), [(300, 8, 3), (40, 30, 2), (25, 5, 1)])
@pytest.mark.parametrize("seed", range(3))
def test_lasso_meets_its_optimality_conditions(rows, nodes, lags, seed):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((rows, 1)).cumsum(0) + rng.standard_normal((rows, nodes))
    fit = ns.fit_var(values * rng.uniform(0.01, 100, nodes), lags, folds=5)
    design = lagged(fit.data.to_numpy(), lags)
    scaled = (design - design.mean(0)) / design.std(0)
    gradient = (scaled.T @ fit.residuals.to_numpy() / len(design) / fit.penalties).T
    active = flat(fit) != 0
    assert active.any()
    close(gradient[active], np.sign(flat(fit))[active], 1e-6)
    assert np.abs(gradient).max() < 1 + 1e-6


def test_cross_validation_picks_what_scikit_learn_picks_by_brute_force(panel):
    values = panel.to_numpy()[:120, :4]
    design, y, folds = values[:-1], values[1:, 0], np.arange(119) % 3
    grid = np.abs((design - design.mean(0)).T @ y / design.std(0)).max() / 119 * GRID
    errors = np.zeros(100)
    for fold in range(3):
        train = folds != fold
        scaled = (design - design[train].mean(0)) / design[train].std(0)
        for k, penalty in enumerate(grid):
            model = Lasso(penalty, tol=1e-12, max_iter=10**5).fit(scaled[train], y[train])
            errors[k] += ((model.predict(scaled[~train]) - y[~train]) ** 2).sum()
    close(ns.fit_var(values, 1, folds=3).penalties[0], grid[errors.argmin()], 1e-12)


def test_ending_the_path_early_changes_nothing(panel):
    values = panel.to_numpy()
    problem = LassoProblem(lagged(values, 6), values[6:], np.arange(394) % 10)
    close(problem.solve(60)[0], problem.solve(60, whole_path=True)[0], 0)


def test_lasso_copes_with_a_delayed_copy_and_a_series_that_is_constant_in_a_fold(panel):
    data = panel.assign(echo=panel["n01"].shift(1), spike=(panel.index == 7) * 1.0).dropna()
    fit = ns.fit_var(data, 2)
    assert fit.coefs[0, 10, 0] == pytest.approx(1, abs=1e-3)


def test_bic_finds_the_lag_and_refits_on_all_rows(graph):
    data = ns.gnar_model(graph, [0.2, 0.3], [[0.1], [0.3]]).simulate(3000, 0)
    for penalty in ("lasso", None):
        fit = ns.fit_var(data, "bic", penalty, max_lags=4)
        assert (fit.lags, list(fit.selection.index)) == (2, [1, 2, 3, 4])
        close(fit.coefs, ns.fit_var(data, 2, penalty).coefs, 0)


def test_order_of_columns_and_threads_change_nothing(panel, monkeypatch):
    fit = ns.fit_var(panel, 2)
    close(ns.fit_var(panel.iloc[:, ::-1], 2).coefs[:, ::-1, ::-1], fit.coefs, 1e-10)
    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 1)
    close(ns.fit_var(panel, 2).coefs, fit.coefs, 0)


def test_forecast_includes_the_intercept(panel):
    fit = ns.fit_var(panel + 10, 1, None)
    close(fit.forecast(1).iloc[0], fit.intercept + fit.coefs[0] @ (panel.iloc[-1] + 10))


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda p: p.assign(twin=2 * p["n03"] + 1), {}, "twin = n03"),
        (lambda p: p.assign(total=p["n01"] + p["n02"]), {"penalty": None}, "combination"),
        (lambda p: p.head(20), {"penalty": None, "lags": 2}, "at least 24 rows"),
        (lambda p: p.head(15), {"lags": "bic"}, "Set lags to a number"),
        (lambda p: p, {"lags": 301}, "limit is 3000"),
        (lambda p: p, {"lags": 0}, "at least 1"),
        (lambda p: p, {"penalty": "laso"}, "Did you mean 'lasso'"),
        (lambda p: p, {"folds": [1, 2]}, "one fold label"),
        (lambda p: p.assign(when="x"), {}, "not numeric: when"),
        (lambda p: p.set_axis(pd.bdate_range("2020", periods=400)[::-1]), {}, "do not ascend"),
    ],
)
def test_bad_input_says_what_to_do(panel, change, options, words):
    with refused(words):
        ns.fit_var(change(panel), **options)
