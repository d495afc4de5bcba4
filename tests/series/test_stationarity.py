import numpy as np
import pandas as pd
import pytest
from support import REFERENCE, close, reference, refused

import netspec as ns

SERIES = pd.read_csv(REFERENCE / "series.csv")


@pytest.mark.parametrize("name", SERIES.columns)
@pytest.mark.parametrize(("key", "rows"), [("any_length", 700), ("any_length_first_512", 512)])
def test_matches_locits(name, key, rows):
    expected, test = reference("stationarity")[key][name], ns.stationarity_test(SERIES[name][:rows])
    close(test.statistics, expected["statistics"])
    close(test.spectrum, expected["spectrum"])
    close(test.pvalue, expected["smallest_adjusted_p"])
    assert test.rejections == expected["rejections"]


def test_screen_is_the_test_of_each_column():
    table, expected = ns.screen(SERIES), reference("stationarity")["any_length"]
    assert list(table["stationary"]) == [True, True, False, False]
    close(table["pvalue"], [expected[name]["smallest_adjusted_p"] for name in SERIES])


def test_rejected_blocks_are_centred_on_the_break():
    series = np.random.default_rng(0).standard_normal(1100) * np.repeat([1, 3], [512, 588])
    largest = ns.stationarity_test(series).table().iloc[0]
    assert abs((largest["start"] + largest["stop"]) / 2 - 512) <= 4
    assert largest["statistic"] < 0


def test_false_alarms_stay_near_the_level():
    table = ns.screen(np.random.default_rng(1).standard_normal((700, 500)))
    assert 0 < 1 - table["stationary"].mean() < 0.08


@pytest.mark.parametrize("rows", [16, 17, 31, 32, 33, 100])
def test_any_length_and_unit(rows):
    series = np.random.default_rng(rows).standard_normal(rows)
    close(
        ns.stationarity_test(1e-6 * series + 5).statistics,
        ns.stationarity_test(series).statistics,
        1e-6,
    )


def test_bad_series_are_named():
    with refused("16 values"):
        ns.stationarity_test(np.arange(10.0))
    with refused("'ar' is missing at row 5"):
        ns.screen(SERIES.assign(ar=SERIES["ar"].mask(SERIES.index == 5)))
    with refused("constant", "flat"):
        ns.screen(SERIES.assign(flat=2.0))
    with refused("level"):
        ns.screen(SERIES, level=5)
