import networkx as nx
import numpy as np
import pytest
from scipy.integrate import quad_vec
from support import close, refused

import netspec as ns

MODEL = ns.gnar_model(nx.star_graph(3), [0.4, 0.3], [[0.25], [0]], 0.5 + np.eye(4), (1, 9))


@pytest.mark.parametrize("periods", [(2, 4.5), (7.3, 61), (40, np.inf)])
def test_a_model_gives_the_integral_and_its_data_agree(periods):
    def density(frequency):
        return MODEL.spectrum([frequency]).density.data[0]

    total = quad_vec(density, 1 / periods[1], 1 / periods[0], epsrel=1e-6)[0]
    expected = total / np.sqrt(np.outer(np.diag(total), np.diag(total)))
    close(ns.band_coherency(MODEL, periods), expected, 1e-4)
    close(ns.band_coherency(MODEL.simulate(20_001, 0) + 5, periods), expected, 0.05)


def test_a_delayed_copy_has_a_positive_angle_and_a_cut_belongs_to_the_shorter_periods():
    noise = np.random.default_rng(0).standard_normal(1003)
    found = ns.band_coherency(np.column_stack([noise[3:], noise[:-3]]), (19.9, 20)).loc[0, 1]
    close(found, np.exp(2j * np.pi * 3 / 20), 0.05)
    with refused("1000 rows have no frequency"):
        ns.band_coherency(np.column_stack([noise[3:], noise[:-3]]), (20, 20.1))


def test_gaps_that_all_series_share_add_no_coherency():
    rng = np.random.default_rng(0)
    slow = ns.Model([[[0.9]]]).simulate(20_000, rng).to_numpy() / 2
    data = slow + rng.standard_normal((20_000, 2))
    whole = ns.band_coherency(data, (2, 5))
    data[rng.random(20_000) < 0.2] = np.nan
    close(ns.band_coherency(data, (2, 5)), whole, 0.04)  # zeros in the gaps would add 0.17


def test_refusals():
    for periods in (5, (20, 5), (1, 5), (5, 20, 60), (np.nan, 5)):
        with refused("shortest, longest"):
            ns.band_coherency(MODEL, periods)
    with refused("unstable"):
        ns.band_coherency(ns.Model([[[1.01]]]), (5, 20))
