"""Windows of lags, and the common term."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import REFERENCE, close, quietly, refused

import netspec as ns
from netspec.models._recursion import recurse
from netspec.stages import stage_weights

WINDOWS = (1, 4, 13)
GROUPS = dict(zip([f"n{k:02}" for k in range(1, 11)], "aabbbcacbz", strict=True))
TRUTH = {"alpha": [0.21, 0.17, 0.13], "beta": [[0.19], [], [0.07, -0.05]], "windows": WINDOWS}


def stacked(panel, graph, common):
    """Return the response and a column for each parameter, written out with pandas alone."""
    weights, home = stage_weights(graph, panel.columns, 2), pd.Series(GROUPS)[panel.columns]

    def mean_of(matrix):
        return (panel.fillna(0) @ matrix.T / (panel.notna() @ matrix.T)).fillna(0).to_numpy()

    others, columns = 1 - np.eye(10), {}
    for k, (early, late, depth) in enumerate([(1, 1, 1), (2, 4, 0), (5, 13, 2)], 1):
        terms = {f"alpha{k}": panel}
        terms |= {f"beta{k}.{r}": mean_of(weights[r - 1]) for r in range(1, depth + 1)}
        if common is True:
            terms[f"gamma{k}"] = mean_of(others)
        for source in home.unique() if common is GROUPS else ():
            for group in home.unique():
                term = mean_of(others * (home == source).to_numpy()) * (home == group).to_numpy()
                terms |= {f"gamma{k}[{source}→{group}]": term} if term.any() else {}
        for name, term in terms.items():
            window = pd.DataFrame(term).shift(early).rolling(late - early + 1, 1).mean()
            columns[name] = window.to_numpy()[13:].ravel()
    return panel.to_numpy()[13:].ravel(), pd.DataFrame(columns)


@pytest.mark.parametrize("common", [False, True, GROUPS])
@pytest.mark.parametrize("file", ["panel.csv", "panel_gaps.csv"])
def test_fit_is_stacked_least_squares(weighted, file, common):
    panel = pd.read_csv(REFERENCE / file)
    y, design = stacked(panel, weighted, common)
    used = np.isfinite(y) & design.notna().all(axis=1).to_numpy()
    fit = ns.fit_gnar(panel, weighted, (1, 0, 2), windows=WINDOWS, common=common)
    assert list(fit.params.index) == list(design)
    close(fit.params, np.linalg.lstsq(design[used], y[used])[0])
    close(fit.fitted.notna().to_numpy().ravel(), used)
    if file != "panel.csv":
        return  # with gaps, the model is corrected, and orders are compared on a completed panel
    close(fit.fitted.to_numpy().ravel(), design @ fit.params)
    ranked = ns.gnar_bic(panel, weighted, [(1, 0, 2), (1,)], WINDOWS, common).loc["GNAR(3,[1,0,2])"]
    errors, rows = fit.residuals.fillna(0), len(fit.residuals)
    penalty = len(fit.params) * np.log(rows) / rows
    close(ranked["bic"], np.linalg.slogdet(errors.T @ errors / rows)[1] + penalty)


def test_gls_with_local_alpha_is_the_textbook_estimator(panel, graph):
    y, design = stacked(panel[:150], graph, True)
    own = design.filter(like="alpha")
    local = {f"{a}[{n}]": own[a] * np.tile(panel.columns == n, 137) for a in own for n in panel}
    fit = ns.fit_gnar(panel[:150], graph, (1, 0, 2), "local", "gls", WINDOWS, True)
    x = design.assign(**local)[fit.params.index].to_numpy()
    errors = (y - x @ np.linalg.lstsq(x, y)[0]).reshape(137, 10)
    weight = np.kron(np.eye(137), np.linalg.inv(errors.T @ errors))
    close(fit.params, np.linalg.solve(x.T @ weight @ x, x.T @ weight @ y))


def test_lag_matrices_reproduce_the_regression_and_the_parameters_the_matrices(panel, graph):
    fit = ns.fit_gnar(panel, graph, (1, 0, 2), windows=WINDOWS, common=GROUPS)
    close(sum(panel.shift(k + 1) @ fit.coefs[k].T for k in range(13))[13:], fit.fitted)
    p = fit.params
    gamma = [
        pd.DataFrame({s: {g: p.get(f"gamma{k}[{s}→{g}]", 0) for g in "zcba"} for s in "cbaz"})
        for k in (1, 2, 3)
    ]
    beta = [[p["beta1.1"]], [], [p["beta3.1"], p["beta3.2"]]]
    ordered = nx.compose(nx.empty_graph(panel.columns), graph)
    model = ns.gnar_model(ordered, p.filter(like="alpha"), beta, None, WINDOWS, gamma, GROUPS)
    close(model.coefs, fit.coefs)


def test_known_parameters_and_order_are_recovered(graph):
    data = ns.gnar_model(graph, **TRUTH, gamma=[0.11, 0, -0.09]).simulate(30_000, 0)
    fit = ns.fit_gnar(data, graph, (1, 0, 2), windows=WINDOWS, common=True)
    close(fit.params, [0.21, 0.19, 0.11, 0.17, 0, 0.13, 0.07, -0.05, -0.09], 0.03)
    chosen = ns.fit_gnar(data, graph, "bic", windows=WINDOWS, common=True)
    assert (chosen.stages, chosen.windows) == ((1, 0, 2), WINDOWS)


def test_windows_of_one_lag_are_the_papers_model(panel, graph):
    plain, same = ns.fit_gnar(panel, graph), ns.fit_gnar(panel, graph, windows=(1, 2))
    assert (same.name, same.params.to_dict()) == ("GNAR(2,[1,1])", plain.params.to_dict())
    assert ns.fit_gnar(panel, graph, windows=WINDOWS).stages == (1, 1, 1)


def test_running_sums_and_the_spectrum_agree_with_every_lag_written_out(graph):
    model = ns.gnar_model(graph, **TRUTH, gamma=[0.1, 0, 0], covariance=0.4 + np.eye(10))
    shocks = np.random.default_rng(0).standard_normal((90, 3, 10))
    path = shocks.copy()
    for t in range(13, 90):
        path[t] += sum(path[t - k - 1] @ model.coefs[k].T for k in range(13))
    close(recurse(model.coefs, shocks), path, 1e-12)
    u = np.eye(10) - sum(m * np.exp(-2j * np.pi * 0.037 * k) for k, m in enumerate(model.coefs, 1))
    inverse = u.conj().T @ np.linalg.inv(model.covariance) @ u
    spectrum, scale = model.spectrum([0.037]), np.diag(inverse).real
    close(spectrum.density[0], np.linalg.inv(inverse))
    close(spectrum.partial_coherence()[0], np.abs(inverse) ** 2 / np.outer(scale, scale))
    close(ns.band_connectedness(model).sum("band"), ns.gfevd(model, 600), 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_spectral_radius_is_that_of_the_dense_companion_on_both_sides_of_one(seed):
    """Negative effects put the largest root anywhere on the circle, and a ring doubles it."""
    rng = np.random.default_rng(seed)
    graph = nx.cycle_graph(14) if seed % 2 else nx.gnp_random_graph(14, 0.3, seed, directed=True)
    effects = rng.normal(0, [0.5, 0.05][seed % 3 == 0], (3, 3))
    coefs = ns.gnar_model(graph, effects[0], effects[1:2].T, None, (1, 5, 23), effects[2]).coefs
    companion = np.eye(23 * 14, k=-14)
    companion[:14] = np.hstack(list(coefs))
    radius = np.abs(np.linalg.eigvals(companion)).max()
    close(ns.Model(coefs).spectral_radius, radius, 1e-9)
    # Scaling lag k by c^k scales every root by c.
    for target in (1 - 1e-6, 1 + 1e-6, 0.99, 1.01):
        model = ns.Model(coefs * ((target / radius) ** np.arange(1, 24))[:, None, None])
        assert model.is_stable() == (target < 1)


def test_spectral_radius_when_thousands_of_roots_are_alike():
    """Weak long windows put all roots near one circle. On a ring, each mode is a polynomial."""
    ring = nx.cycle_graph(201)
    model = ns.gnar_model(ring, [0.5, 0.011, -0.013], [[0.3], [0], [1e-4]], windows=(1, 5, 66))
    modes = np.cos(2 * np.pi * np.arange(101) / 201)
    roots = [np.roots([1, *-(model.coefs[:, 0, 0] + 2 * m * model.coefs[:, 0, 1])]) for m in modes]
    close(model.spectral_radius, np.abs(roots).max(), 3e-4)
    assert ns.gnar_model(ring, [0.4, -0.7], [[0.05], [0]], windows=(1, 20)).is_stable()


def test_spectral_radius_with_empty_last_lags():
    model = ns.gnar_model(nx.cycle_graph(30), [0.13, 0], [[0.21], [0]], windows=(1, 66))
    close(model.spectral_radius, 0.34)


def test_forecast_goes_on_across_a_gap_and_says_so(panel, graph):
    holed = panel.copy()
    holed.iloc[-1] = np.nan
    fit = ns.fit_gnar(holed, graph, windows=WINDOWS)
    with pytest.warns(ns.NetspecWarning, match="last 13 rows.*n01"):
        across = fit.forecast(2)
    close(across, ns.fit_gnar(panel[:-1], graph, windows=WINDOWS).forecast(3)[1:])


def test_refusals(panel, graph):
    for options, words in [
        ({"windows": (5, 1)}, "must ascend"),
        ({"windows": (1, 2.5)}, "whole number"),
        ({"windows": WINDOWS, "stages": (2, 1)}, "3 windows.*stages for 2"),
        ({"windows": (1, 399)}, "too few for 399 lags"),
        ({"common": "groups"}, "mapping from node to group"),
        ({"common": {"n01": "a"}}, "no group.*n02"),
    ]:
        with refused(words):
            quietly(ns.fit_gnar, panel, graph, **options)
    with refused("cannot tell.*beta.*gamma"):
        ns.fit_gnar(panel, nx.complete_graph(panel.columns), common=True)
    with refused("each needs the other"):
        ns.gnar_model(graph, [0.1], [[0.1]], common=True)
    with refused("one entry for each lag"):
        ns.gnar_model(graph, [0.1], [[0.1]], gamma=[0.1, 0.1])
