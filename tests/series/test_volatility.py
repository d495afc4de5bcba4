import numpy as np
import pandas as pd
import pytest
from support import close, refused

import netspec as ns


def bar(*prices):
    return pd.DataFrame([prices], columns=["Open", "High", "Low", "Close"])


def test_formula_as_printed_in_the_paper():
    o, h, low, c = np.log([100, 104, 99, 102])
    printed = 0.511 * (h - low) ** 2 - 0.383 * (c - o) ** 2
    printed -= 0.019 * ((c - o) * (h + low - 2 * o) - 2 * (h - o) * (low - o))
    close(ns.garman_klass(bar(100, 104, 99, 102)).iloc[0, 0], printed, 1e-15)


def test_unbiased_and_as_efficient_as_theory_says():
    prices = ns.simulate_bars(pd.DataFrame({"a": np.full(100_000, 0.01)}), 0)
    ratio = ns.garman_klass(prices)["a"] / 0.01**2
    assert ratio.mean() == pytest.approx(1, abs=0.01)
    assert 2 / ratio.var() == pytest.approx(7.4, rel=0.04)


def test_flat_bar_is_missing():
    assert np.isnan(ns.garman_klass(bar(5, 5, 5, 5)).iloc[0, 0])
    logs = ns.log_volatility(pd.DataFrame({"a": [0.0, np.e**2]}))
    close(logs["a"], [np.nan, 1])


def test_impossible_bars_are_refused():
    with refused("outside the range"):
        ns.garman_klass(bar(100, 104, 99, 80))
    with refused("zero, negative"):
        ns.garman_klass(bar(100, 104, 0, 102))
    with refused("lack High"):
        ns.garman_klass(bar(1, 1, 1, 1).drop(columns="High"))


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_a_bar_that_is_flat_but_for_its_last_bit_is_missing(precision):
    low = np.random.default_rng(0).lognormal(3, 3, 200).astype(precision)
    high = np.nextafter(low, precision(np.inf))
    bars = pd.DataFrame({"Open": low, "High": high, "Low": low, "Close": high})
    assert ns.garman_klass(bars).isna().all(axis=None)
    assert ns.garman_klass(bar(5000, 5000.01, 5000, 5000)).iloc[0, 0] > 0
