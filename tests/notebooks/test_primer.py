"""What the primer says of its real series, from SciPy's periodogram."""

import numpy as np
import pytest
from matplotlib.cbook import get_sample_data
from scipy.signal import periodogram

GOOGLE = get_sample_data("goog.npz")["price_data"]


def test_slow_cycles_hold_nearly_half_of_the_variance_of_the_log_range():
    assert [str(day)[:4] for day in GOOGLE["date"][[0, -1]]] == ["2004", "2008"]
    frequency, power = periodogram(np.log(np.log(GOOGLE["high"] / GOOGLE["low"])))
    assert 0.45 < power[frequency < 1 / 20].sum() / power.sum() < 0.5


def test_the_spectrum_of_the_returns_is_nearly_flat():
    _, power = periodogram(np.diff(np.log(GOOGLE["close"])))
    fifths = [part.mean() for part in np.array_split(power, 5)]
    assert fifths == pytest.approx([power.mean()] * 5, rel=0.25)
