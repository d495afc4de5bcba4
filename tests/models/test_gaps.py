"""Missing values, against the dense Gaussian formulas and known truths."""

import networkx as nx
import numpy as np
import pytest
from support import close

import netspec as ns
from netspec.models.gaps import filled

RING = nx.cycle_graph(4)
MODEL = ns.gnar_model(RING, [0.3, 0.25], [[0.3], [0.05]], 0.6 + 0.4 * np.eye(4), (1, 4))


def holed(rows=40, seed=0):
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
    close(filled(fit), mean, 1e-5)
    rng, gaps = np.random.default_rng(0), fit.data.isna().to_numpy()
    errors = np.array([(filled(fit, rng) - mean)[gaps] for _ in range(60)])
    root = np.linalg.cholesky(covariance[np.ix_(gaps.ravel(), gaps.ravel())])
    assert np.mean(np.linalg.solve(root, errors.T) ** 2) == pytest.approx(1, abs=0.1)
