"""Missing values, against the dense Gaussian formulas and known truths."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import close, refused

import netspec as ns
from netspec.models.gaps import filled

RING = nx.cycle_graph(4)
MODEL = ns.gnar_model(RING, [0.3, 0.25], [[0.3], [0.05]], 0.6 + 0.4 * np.eye(4), (1, 4))


def holed(rows=70, seed=0):
    data = MODEL.simulate(rows, seed) * [1, 1.3, 0.6, 1]
    data = data.mask(np.random.default_rng(seed).random(data.shape) < 0.15)
    data.iloc[0, 1] = data.iloc[17:20] = data.iloc[-6:, 2] = np.nan
    return data - data.mean()


def conditional(model, values):
    """Return the mean and covariance of all entries given the observed, from the joint normal."""
    (rows, size), means = values.shape, np.nanmean(values, axis=0)
    lagged = sum(np.kron(np.eye(rows, k=-k), phi) for k, phi in enumerate(model.coefs, 1))
    response = np.linalg.inv(np.eye(values.size) - lagged)
    drift = model.intercept + model.coefs.sum(axis=0) @ means - means
    mean = np.tile(means, rows) + response @ np.tile(drift, rows)
    joint = response @ np.kron(np.eye(rows), model.covariance) @ response.T
    seen = np.isfinite(values).ravel()
    gain = joint[:, seen] @ np.linalg.inv(joint[np.ix_(seen, seen)])
    mean += gain @ (values.ravel() - mean)[seen]
    return mean.reshape(rows, size), joint - gain @ joint[seen]


def test_filled_is_the_conditional_mean_or_a_draw_around_it():
    fit = ns.fit_gnar(holed(), RING, windows=(1, 4))
    mean, covariance = conditional(fit, fit.data.to_numpy())
    close(filled(fit, fit.data.to_numpy()), mean, 1e-5)
    rng, gaps = np.random.default_rng(0), fit.data.isna().to_numpy()
    errors = np.array([(filled(fit, fit.data.to_numpy(), rng) - mean)[gaps] for _ in range(60)])
    root = np.linalg.cholesky(covariance[np.ix_(gaps.ravel(), gaps.ravel())])
    assert np.mean(np.linalg.solve(root, errors.T) ** 2) == pytest.approx(1, abs=0.1)


def test_the_corrected_estimates_and_their_errors_are_those_of_instrumental_variables():
    data = ns.gnar_model(RING, [0.05], [[0.9]]).simulate(120, 0)
    data = data.mask(np.random.default_rng(0).random(data.shape) < 0.25)
    fit = ns.fit_gnar(data - data.mean(), RING, [1])
    values, adjacency = fit.data.to_numpy(), nx.to_numpy_array(RING)
    present, seen = np.isfinite(values), np.nan_to_num(values)
    used = present[1:] & present[:-1]
    noisy = seen @ adjacency / (present @ adjacency).clip(1)
    z = np.stack([seen, noisy], axis=2)[:-1] * used[:, :, None]
    whole = conditional(fit, values)[0]
    x = np.stack([whole, whole @ adjacency / 2], axis=2)[:-1]

    inverse = np.linalg.inv(np.einsum("tia,tib->ab", z, x))
    estimate = inverse @ np.einsum("tia,ti->a", z, whole[1:])
    scores = np.einsum("tia,ti->ta", z, whole[1:] - x @ estimate)
    errors = np.sqrt(np.diag(inverse @ scores.T @ scores @ inverse.T))
    table = fit.table()
    close(table["estimate"], estimate, 0.003)
    close(table["robust SE"] / errors, 1, 0.02)


def test_forecasts_and_intervals_are_those_of_the_joint_normal():
    fit = ns.fit_gnar(holed(), RING, windows=(1, 4))
    mean, covariance = conditional(fit, np.vstack([fit.data, np.full((3, 4), np.nan)]))
    with pytest.warns(ns.NetspecWarning, match="last 4 rows.*gaps: .*2"):
        lower, upper = fit.forecast_interval(3)
    close((lower + upper) / 2, mean[-3:])
    rows, used = fit.residuals.count().to_numpy(), len(fit.params) / 4
    variance = np.diag(covariance)[-12:].reshape(3, 4) * (rows + used) / (rows - used)
    close((upper - lower) / 2, stats.t.ppf(0.975, rows - used) * np.sqrt(variance))


@pytest.mark.parametrize("steps", [1, 3])
def test_forecast_errors_use_all_that_was_seen_by_their_origin(steps):
    data, model = holed(30), ns.Model(MODEL.coefs, MODEL.covariance, intercept=[0.1, 0, -0.3, 0])
    data.iloc[:4] = MODEL.simulate(4, 1)
    errors = ns.forecast_errors(model, data, 15, steps)
    assert list(errors.index) == list(range(14 + steps, 30))
    for row in errors.index:
        known = data.to_numpy(copy=True)[: row + 1]
        known[row + 1 - steps :] = np.nan
        close(errors.loc[row], data.loc[row] - conditional(model, known)[0][-1])


def test_a_var_is_least_squares_on_the_whole_rows():
    data = MODEL.simulate(300, 0) + 2
    data.iloc[[5, 77, 78], 1] = data.iloc[299, 3] = np.nan
    rows = pd.concat([data, data.shift(1), data.shift(2)], axis=1).dropna().to_numpy()
    design = np.column_stack([rows[:, 4:], np.ones(len(rows))])
    solution = np.linalg.lstsq(design, rows[:, :4])[0]
    fit = ns.fit_var(data, 2, None)
    close(np.column_stack([*fit.coefs, fit.intercept]), solution.T)
    close(fit.covariance, np.cov((rows[:, :4] - design @ solution).T, bias=True))
    assert fit.bic == pytest.approx(ns.fit_var(data, "bic", None, max_lags=2).selection["bic"][2])
    data.iloc[::4, 2] = np.nan
    with pytest.warns(ns.NetspecWarning, match=r"leave 7\d of 298 rows.*missing in 2"):
        ns.fit_var(data, 2, None)
    with refused("leave 0 of 297 rows"):
        ns.fit_var(data, 3, None)


def test_series_that_never_meet_are_named():
    data = MODEL.simulate(400, 0)
    data.iloc[:200, 0] = data.iloc[200:, 2] = np.nan
    with pytest.warns(ns.NetspecWarning, match="these pairs: 0–2\\."):
        ns.fit_gnar(data - data.mean(), RING)
    assert list(np.isnan(ns.band_coherency(data, (2, 9))).sum()) == [1, 0, 1, 0]
