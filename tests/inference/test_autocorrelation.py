import networkx as nx
import numpy as np
import pytest
from support import close

import netspec as ns

RING = nx.cycle_graph(12)


@pytest.mark.parametrize("function", [ns.nacf, ns.pnacf])
def test_gaps_change_the_autocorrelations_little(function):
    data = ns.gnar_model(RING, [0.3, 0.15], [[0.25], [0.1]]).simulate(4001, 0)
    holed = data.mask(np.random.default_rng(0).random(data.shape) < 0.08)
    whole = function(data, RING, 4, 3)
    close(function(holed, RING, 4, 3), whole, 0.01)
    assert whole.loc[2, 1] > 0.04
    holed = data.copy()
    holed.iloc[1234, 5] = np.nan
    close(function(holed, RING, 4, 3), whole, 2e-4)


def test_white_noise_exceeds_the_noise_level_in_one_cell_of_twenty():
    data = ns.gnar_model(RING, [0], [[0]], 0.6 + 0.4 * np.eye(12)).simulate(9001, 0)
    table = ns.nacf(data, RING, 600, 2)
    assert (table.abs() > table.attrs["noise"]).mean(axis=None) == pytest.approx(0.05, abs=0.02)
    close(table.attrs["lag0"], (1 + 0.6) / (1 + np.sqrt(10 * 0.25 + 1)), 0.01)
