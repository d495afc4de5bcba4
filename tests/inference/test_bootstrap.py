import networkx as nx
import numpy as np
import pytest
from support import close, refused

import netspec as ns
from netspec.inference.bootstrap import _bounds
from netspec.inference.sampling import Sampler
from netspec.models._recursion import recurse

GRID = [0.02, 0.1, 0.3, 0.45]
PATH = nx.path_graph(4)
MODEL = ns.gnar_model(PATH, [0.3], [[0.4]], 0.5 + 0.5 * np.eye(4))


@pytest.mark.slow
def test_bands_are_nested_seeded_and_as_wide_as_the_sampling_error():
    fit = ns.fit_gnar(MODEL.simulate(600, 0), PATH, [1])
    bands = ns.bootstrap_bands(fit, [(0, 1)], 1000, frequencies=GRID)
    assert ns.bootstrap_bands(fit, [(0, 1)], 40).equals(ns.bootstrap_bands(fit, [(0, 1)], 40))
    # A thousand fresh samples of the fitted model run side by side, as (time, sample, node).
    shocks = np.random.default_rng(0).multivariate_normal(np.zeros(4), fit.covariance, (650, 1000))
    samples = recurse(fit.coefs, shocks)[-600:].swapaxes(0, 1)
    fresh = [fit.refit(sample).spectrum(GRID)._pair_values([(0, 1)]) for sample in samples]
    order = ["lower_simultaneous", "lower", "estimate", "upper", "upper_simultaneous"]
    for name, values in bands.items():
        assert (values.sel(bound=order).diff("bound") >= 0).all()
        close(values.sel(bound="estimate"), fit.spectrum(GRID).pairs([(0, 1)])[name], 0)
        draws = np.array([one[name] for one in fresh])
        lower, upper, low, high = values.data[1:]
        assert ((lower <= draws) & (draws <= upper)).mean() == pytest.approx(0.95, abs=0.03)
        assert ((low <= draws) & (draws <= high)).all(axis=1).mean() == pytest.approx(
            0.95, abs=0.04
        )


def test_whole_residual_vectors_are_drawn():
    fit = ns.fit_var(MODEL.simulate(200, 0) + 3, 1, None)
    rng = np.random.default_rng(0)
    x = next(Sampler(fit, rng).panels(1, rng, 1))
    shocks = x[1:] - x[:-1] @ fit.coefs[0].T - fit.intercept
    assert np.abs(shocks[:, None] - fit.residuals.to_numpy()).max(axis=2).min(axis=1).max() < 1e-9


def test_phase_is_treated_as_an_angle():
    angles = np.angle(np.exp(1j * np.random.default_rng(0).normal(3.1, 0.1, (4000, 1, 1))))
    bounds = _bounds("phase", np.array([[3.1]]), angles - 3.1, 1, 0.95, 1)
    close(bounds[1:3].ravel(), [3.1 - 0.196, 3.1 + 0.196], 0.01)


def test_refusals(panel):
    with refused("Lasso"):
        ns.bootstrap_bands(ns.fit_var(panel), [("n01", "n02")])
    with refused("at least 40"):
        ns.bootstrap_bands(ns.fit_var(panel, 1, None), [("n01", "n02")], 10)
    with refused("fitted model"):
        ns.bootstrap_bands(MODEL, [(0, 1)])
