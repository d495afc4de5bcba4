import numpy as np
import pytest
from support import close, refused, ring_panel

import netspec as ns
from netspec.inference.forecasts import newey_west_error
from netspec.released.forecasting import squared_errors

PANEL, RING = ring_panel(rows=203)
FIT = ns.fit_var(PANEL[:150] + 3, 3, None)


def test_errors_are_the_data_less_the_forecast_and_follow_the_labels():
    errors = ns.forecast_errors(FIT, PANEL.iloc[:, ::-1] + 3, 150, 4)
    assert errors.index.equals(PANEL.index[153:])
    close(errors.iloc[0], PANEL.iloc[153] + 3 - FIT.forecast(4).loc[4])
    close(ns.forecast_errors(FIT, PANEL.to_numpy() + 3, 150, 4), errors)
    close(ns.forecast_errors(FIT, FIT.data, 3), FIT.residuals)


def test_a_gap_spoils_no_later_row():
    values = PANEL.to_numpy() + 3
    whole = squared_errors(FIT, values, 150, 2)
    values[160, 2] = np.nan
    found = squared_errors(FIT, values, 150, 2)
    assert np.isfinite(found).all()
    close(found[14:], whole[14:])


def test_refusals():
    with refused("first, for a model with 3 lags", "at least 3, not 2\\."):
        squared_errors(FIT, PANEL.to_numpy(), np.int64(2), 1)
    with refused("203 rows leave none"):
        ns.forecast_errors(FIT, PANEL, 200, 4)
    with refused("no node 's5'"):
        ns.forecast_errors(FIT, PANEL.iloc[:, :5], 150)


def test_the_newey_west_error_of_a_moving_sum():
    values = np.convolve(np.random.default_rng(0).standard_normal(40_002), np.ones(3), "valid")
    assert newey_west_error(values, 3) == pytest.approx(3 / 200, rel=0.06)
    values[:30_000] = np.nan
    assert newey_west_error(values, 3) == pytest.approx(3 / 100, rel=0.1)
