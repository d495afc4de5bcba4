import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, reference, refused, ring_panel

import netspec as ns


@pytest.fixture(scope="module")
def var(panel):
    return ns.fit_var(panel, 2, penalty=None)


def test_gfevd_matches_frequencyconnectedness(var):
    close(ns.gfevd(var), reference("connectedness")["gfevd_steps_0_to_9"])


def test_first_step_one_sums_steps_one_to_horizon():
    shares = ns.gfevd(ns.Model([[[0.5, 0.0], [1.0, 0.0]]]), horizon=2, first_step=1)
    close(shares, [[1, 0], [1, 0]])
    close(ns.gfevd(ns.Model([[[0.5, 0.0], [1.0, 0.0]]]), horizon=2), [[1, 0], [0.5, 0.5]])
    with refused("first_step to 0"):
        ns.gfevd(ns.Model(np.zeros((1, 2, 2))), first_step=1)


def test_measures_have_the_stated_direction_and_scale():
    shares = pd.DataFrame([[1.0, 0.0], [0.4, 0.6]], list("ab"), list("ab"))  # a sends to b
    close(ns.connectedness(shares), [[100, 0, 40, 40], [60, 40, 0, -40]])
    assert ns.net_pairwise(shares).loc["b", "a"] == 40
    close(ns.net_pairwise(shares[["b", "a"]]).sum(), ns.connectedness(shares)["net"])


def test_groups_sum_their_members_and_count_only_what_crosses_between_them():
    rows = [[0.5, 0.2, 0.3], [0.1, 0.9, 0.0], [0.4, 0.2, 0.4]]
    shares = pd.DataFrame(rows, list("abc"), list("abc"))
    groups = {"z": "unused", "c": "West", "b": "East", "a": "West"}
    table = ns.connectedness(shares, groups)
    assert list(table.index) == ["West", "East"]
    close(table, [[160, 40, 10, -30], [90, 10, 40, 30]])
    close(ns.net_pairwise(shares, pd.Series(groups, dtype="category")), [[0, 30], [-30, 0]])
    with refused("no group: b, c"):
        ns.connectedness(shares, {"a": 1, "b": np.nan})
    with refused("maps each node"):
        ns.connectedness(shares, ["West", "East", "West"])


@pytest.mark.parametrize("seed", range(10))
def test_threshold_is_the_largest_that_connects(seed):
    shares = np.random.default_rng(seed).dirichlet(np.ones(9) / 2, 9)
    graph = ns.spillover_network(shares)
    tau = graph.graph["threshold"]
    assert nx.is_connected(graph)
    assert not nx.is_connected(ns.spillover_network(shares, np.nextafter(tau, 1)))
    assert all(w == (shares[a, b] + shares[b, a]) / 2 for a, b, w in graph.edges(data="weight"))
    for threshold, edges, parts in ns.connectivity_curve(shares).itertuples():
        cut = ns.spillover_network(shares, threshold)
        assert (edges, parts) == (len(cut.edges), nx.number_connected_components(cut))


def test_unrelated_groups_need_a_threshold():
    with refused("No threshold connects"):
        ns.spillover_network(np.eye(3))
    assert len(ns.spillover_network(np.eye(3), 0.0).edges) == 0


def test_bands_match_frequencyconnectedness_and_sum_to_the_whole(var):
    bands = ns.band_connectedness(var, periods=(5, 20))
    assert bands.dims == ("band", "receiver", "source")
    close(bands, list(reference("connectedness")["bands"].values()), 2e-3)
    close(bands.sum("band"), ns.gfevd(var, horizon=500))


@pytest.mark.parametrize("phi", [0.0, 0.5, -0.8, 0.999, -0.9999, 1 - 1e-8])
def test_bands_of_an_ar1_are_its_exact_integral(phi):
    below = 2 / np.pi * np.arctan((1 + phi) / (1 - phi) * np.tan(np.pi / np.array([5, 20])))
    close(ns.band_connectedness(ns.Model([[[phi]]])).squeeze(), -np.diff([1, *below, 0]), 1e-7)


def cycle(period, radius):
    return [2 * radius * np.cos(2 * np.pi / period), -(radius**2)]


@pytest.mark.parametrize(
    "own",
    [
        np.repeat([0.35, 0.3 / 4, 0.2 / 17, 0.125 / 44], [1, 4, 17, 44]),  # long memory
        [0.1, *[0] * 50, 0.8],  # a season of 52 steps, with 26 narrow peaks
        cycle(5, 0.998),  # a peak on the cut between two bands
        cycle(3.3, 0.998),
    ],
)
def test_bands_and_coherence_follow_narrow_peaks(own):
    coefs = np.zeros((len(own), 3, 3))
    coefs[:, 0, 0], coefs[0, 1:] = own, [[0.02, 0.5, 0], [0, 0.4, -0.3]]
    model = ns.Model(coefs, 0.3 + 0.7 * np.eye(3))
    grid = (np.arange(100_000) + 0.5) / 200_000
    u = np.eye(3) - np.fft.fft([0 * coefs[0], *coefs], 400_000, axis=0)[1:200_000:2]
    response = np.linalg.inv(u)
    bands = grid > 1 / 5, (grid < 1 / 5) & (grid > 1 / 20), grid < 1 / 20
    power = np.abs(response @ model.covariance) ** 2
    sums = np.array([power[band].sum(axis=0) for band in bands])
    close(ns.band_connectedness(model), sums / sums.sum(axis=(0, 2))[:, None], 1e-7)
    f = response @ model.covariance @ response.conj().transpose(0, 2, 1)
    coherence = np.abs(f[:, 0, 2]) ** 2 / (f[:, 0, 0] * f[:, 2, 2]).real
    rolled = ns.rolling_coherence(np.eye(4, 3), lambda _: model, 4, pairs=[(2, 0)])
    close(rolled, [[coherence[band].mean() for band in bands]], 1e-7)


def test_bands_are_free_of_units_and_unrelated_series_have_no_coherence(var):
    scale = np.logspace(-14, -8, 10)
    coefs, covariance = var.coefs * scale[:, None] / scale, var.covariance * np.outer(scale, scale)
    close(ns.band_connectedness(ns.Model(coefs, covariance)), ns.band_connectedness(var))
    close(ns.rolling_coherence(np.eye(4, 3), lambda _: ns.Model([0.9 * np.eye(3)]), 4), 0, 1e-20)


def test_an_integral_that_does_not_settle_is_an_error(monkeypatch):
    monkeypatch.setattr("netspec.spillovers._quadrature._MOST_INTERVALS", 10)
    with refused("'2 to 5' does not settle", "radius 0.999999"):
        ns.band_connectedness(ns.Model([[[-0.999999]]]))


def test_bands_refuse_bad_cuts(var):
    for periods in [(20, 5), (2,), (5, 5)]:
        with refused("ascend"):
            ns.band_connectedness(var, periods)


def least_squares(rows):
    return ns.fit_var(rows, 1, None)


def test_one_window_is_the_static_result(panel):
    model = least_squares(panel)
    totals = [ns.connectedness(band)["from"].mean() for band in ns.band_connectedness(model)]
    close(ns.rolling_connectedness(panel, least_squares, 400), [[*totals, sum(totals)]])
    slow = model.spectrum((np.arange(2000) + 0.5) / 40_000).pairs([("n01", "n08")])["coherence"]
    rolled = ns.rolling_coherence(panel, least_squares, 400, pairs=[("n01", "n08")])
    close(rolled["over 20"], slow.mean(), 1e-6)


def test_coherence_holds_in_a_window_with_fewer_rows_than_nodes(panel, graph):
    rows = panel[:8] - panel[:8].mean()
    model = ns.fit_gnar(rows, graph, (1,))
    grid = 0.2 + 0.3 * (np.arange(2000) + 0.5) / 2000
    coherence = model.spectrum(grid).coherence().data[:, *np.triu_indices(10, 1)]
    close(ns.rolling_coherence(rows, lambda _: model, 8)["2 to 5"], coherence.mean(), 1e-7)


def test_rolling_windows_see_a_change_and_no_future():
    tied, _ = ring_panel(rows=1200)
    tied.iloc[:600] = np.random.default_rng(0).standard_normal((600, 6))
    rolled = ns.rolling_connectedness(tied, least_squares, 300, 300)
    assert list(rolled.index) == list(tied.index[299::300])
    assert rolled["all"].iloc[:2].max() < 6 < 15 < rolled["all"].iloc[2:].min()
    close(ns.rolling_connectedness(tied[:600], least_squares, 300, 300), rolled[:2])


def test_an_unstable_window_is_reported(panel):
    def fit(rows):
        return ns.Model([np.eye(10) * (1.1 if rows.index[0] == 0 else 0.5)], nodes=rows.columns)

    with pytest.warns(ns.NetspecWarning, match="1 of 2 windows.*row 199.*radius 1.1"):
        ns.rolling_connectedness(panel, fit, 200, 200)
    assert list(quietly(ns.rolling_coherence, panel, fit, 200, 200)["2 to 5"].isna()) == [
        True,
        False,
    ]
