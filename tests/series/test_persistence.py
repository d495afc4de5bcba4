import numpy as np
import pytest
from scipy.signal import fftconvolve, lfilter
from support import close, refused

import netspec as ns

NOISE = np.random.default_rng(0).standard_normal((3001, 200))
TIME = np.linspace(0, 1, 1001)[:, None]


@pytest.mark.parametrize("d", [-0.23, 0, 0.37, 0.71])
def test_d_of_fractional_noise_and_its_standard_error(d):
    steps = np.arange(1, len(NOISE))
    weights = np.cumprod([1, *((steps - 1 + d) / steps)])  # the binomial series of (1 − L)^−d
    found = ns.persistence(fftconvolve(NOISE, weights[:, None], axes=0)[2000:3001])
    assert found["d"].mean() == pytest.approx(d, abs=0.03)
    assert found["d"].std() == pytest.approx(found["se"].iloc[0], rel=0.2)


@pytest.mark.parametrize(
    "panel",
    [NOISE[:1001].cumsum(axis=0), NOISE[:1001] + 1.9 * TIME, NOISE[:1001] + 1.1 * (TIME > 0.37)],
    ids=["random walk", "trend", "shift"],
)
def test_what_the_screen_lets_through_gets_a_caution(panel):
    assert ns.screen(panel)["stationary"].mean() > 0.9
    assert ns.persistence(panel)["caution"].mean() > 0.97


@pytest.mark.parametrize("rows", [157, 1001])
def test_short_memory_gets_none(rows):
    assert ns.persistence(lfilter([1], [1, -0.3], NOISE[:rows], axis=0))["caution"].mean() < 0.03


def test_shares_are_those_of_regressions_and_ignore_units():
    x = NOISE[:1001, 0] + 1.3 * (TIME[:, 0] > 0.61)
    found = ns.persistence(1e-9 * x + 3).iloc[0]
    steps = [np.corrcoef(x, np.arange(1001) >= k)[0, 1] ** 2 for k in range(1, 1001)]
    close(
        [found["trend"], found["shift"]], [np.corrcoef(x, TIME[:, 0])[0, 1] ** 2, max(steps)], 1e-6
    )
    with refused("16 rows"):
        ns.persistence(x[:15])
