"""The control has the data's memory, and none where they have none."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from support import close, real

import netspec as ns


def noise(seed, rows=600, size=20, rho=0.0, tails=1000, gaps=0.0, clusters=0.0):
    """Return white noise that is correlated at `rho`, from a t with `tails` degrees of freedom."""
    rng = np.random.default_rng(seed)
    draws = rng.standard_t(tails, (rows, size + 1))
    draws *= np.exp(lfilter([clusters], [1, -0.97], rng.standard_normal(rows)))[:, None]
    values = rho**0.5 * draws[:, :1] + (1 - rho) ** 0.5 * draws[:, 1:]
    return pd.DataFrame(values).mask(rng.random(values.shape) < gaps)


def with_memory(panel, coefficients):
    each = zip(panel, np.broadcast_to(coefficients, panel.shape[1]), strict=True)
    return pd.DataFrame({name: lfilter([1], [1, -phi], panel[name]) for name, phi in each})


def controls(panels):
    return [ns.no_spillover_panel(panel, seed) for seed, panel in enumerate(panels, 100)]


def lag_one(panels):
    """Return each series' autocorrelation at lag 1, averaged over the panels."""
    return np.mean([panel.corrwith(panel.shift()) for panel in panels], axis=0)


def lasso_coefficients(panels):
    return np.mean([np.count_nonzero(ns.fit_var(panel, 1).coefs) for panel in panels])


@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"size": 4, "rows": 300},
        {"size": 100, "rows": 60},
        {"rho": 0.6},
        {"rho": 0.4, "tails": 3},
        {"rho": 0.4, "clusters": 0.15},
        {"rho": 0.6, "gaps": 0.2},
    ],
    ids=str,
)
def test_the_control_of_white_noise_is_white(shape):
    drawn = controls(noise(seed, **shape) for seed in range(10))
    close(lag_one(drawn).mean(), -1 / len(drawn[0]), 0.025)  # centring leaves −1 / T
    assert sum(control.attrs["persistence"] == 0 for control in drawn) >= 7


def test_the_lasso_finds_no_more_in_the_control_of_white_noise_than_in_the_noise():
    panels = [noise(seed, rows=400, size=30, rho=0.3) for seed in range(6)]
    assert lasso_coefficients(controls(panels)) < 1.5 * lasso_coefficients(panels)


@pytest.mark.parametrize(("phi", "expected"), [(0.1, 0.1), (0.2, 0.2), (-0.1, 0), (-0.5, 0)])
def test_weak_memory_is_kept_and_negative_memory_gives_none(phi, expected):
    drawn = controls(with_memory(noise(seed, rho=0.3), phi) for seed in range(6))
    close(lag_one(drawn).mean(), expected, 0.02)


def test_two_slow_series_keep_their_memory_and_lend_it_to_no_other():
    found = lag_one(controls(with_memory(noise(seed), [0.9] * 2 + [0] * 18) for seed in range(6)))
    close(found[:2], 0.9, 0.1)
    close(found[2:].mean(), 0, 0.015)


def test_the_control_of_real_returns_has_about_as_little_memory_as_they():
    returns = pd.read_csv(real("panels/dy2009.csv"), index_col=0)
    drawn = controls([returns] * 10)
    close(lag_one(drawn).mean(), lag_one([returns]).mean(), 0.03)
    assert lasso_coefficients(drawn) < 1.35 * lasso_coefficients([returns])
