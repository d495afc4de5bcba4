import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import solve_discrete_lyapunov
from support import close, quietly, reference, refused

import netspec as ns
from netspec._kernels.constrain import hermitian_inverse


def random_model(seed, nodes=5):
    rng = np.random.default_rng(seed)
    root = rng.standard_normal((nodes, 2 * nodes))
    return ns.Model(rng.uniform(-0.4, 0.4, (2, nodes, nodes)) / nodes**0.8, root @ root.T)


def test_ar1_has_its_textbook_spectrum_at_fourier_frequencies(panel):
    spectrum = ns.Model([[[0.6]]], [[2.0]]).spectrum()
    close(spectrum.density.squeeze(), 2 / (1.36 - 1.2 * np.cos(2 * np.pi * spectrum.frequencies)))
    close(ns.fit_var(panel, 1, None).spectrum().frequencies, np.arange(1, 200) / 400, 0)
    close(ns.smoothed_periodogram(panel[:399]).frequencies, np.arange(1, 200) / 399, 0)


def test_spectrum_transforms_back_to_the_autocovariances():
    model = ns.Model([[[0.5, 0.3], [-0.2, 0.1]]], [[1, 0.4], [0.4, 2]])
    grid = (np.arange(200) + 0.5) / 400
    density = model.spectrum(grid).density.data
    variance = solve_discrete_lyapunov(model.coefs[0], model.covariance)
    close(density.real.mean(0), variance)
    turned = density * np.exp(2j * np.pi * grid)[:, None, None]
    close(turned.real.mean(0), model.coefs[0] @ variance)  # Cov(X_(t+1), X_t)


def test_a_delayed_copy_fixes_the_phase_convention():
    rng = np.random.default_rng(0)
    leader = rng.standard_normal(4003)
    data = pd.DataFrame(
        {"leader": leader[3:], "copy": leader[:-3] + 0.1 * rng.standard_normal(4000)}
    )
    for spectrum in (ns.smoothed_periodogram(data), ns.fit_var(data, 3, None).spectrum()):
        phase = spectrum.phase().sel(row="leader", col="copy")
        assert np.abs(np.angle(np.exp(1j * (phase - 6 * np.pi * phase["frequency"])))).max() < 0.1


@pytest.mark.parametrize("seed", range(5))
def test_every_route_to_a_quantity_agrees_and_keeps_its_bounds(seed):
    model = random_model(seed)
    smooth = ns.smoothed_periodogram(model.simulate(300, seed))
    for spectrum in (model.spectrum(), smooth, smooth.constrain(nx.cycle_graph(5))):
        pairs, f = spectrum.pairs([(3, 1), (0, 4)]), spectrum.density.data
        inverse = np.linalg.inv(f)
        close(f, f.conj().transpose(0, 2, 1), 1e-10)
        close(pairs["modulus"][:, 0], np.abs(f[:, 3, 1]))
        close(pairs["phase"][:, 1], spectrum.phase()[:, 0, 4])
        close(pairs["coherence"][:, 0], spectrum.coherence()[:, 3, 1])
        partial = np.abs(inverse[:, 0, 4]) ** 2 / (inverse[:, 0, 0] * inverse[:, 4, 4]).real
        close(pairs["partial_coherence"][:, 1], partial, 1e-7)
        close(spectrum.partial_coherence()[:, 0, 4], partial, 1e-7)
        assert 0 <= spectrum.coherence().min() < spectrum.coherence().max() < 1 + 1e-12
        close(
            spectrum.at([0.1, 0.3]).density,
            spectrum.density.sel(frequency=[0.1, 0.3], method="nearest"),
        )
        by_stage = spectrum.by_stage(nx.path_graph(5))
        close(
            by_stage["coherence"].sel(stage=3),
            spectrum.pairs([(0, 3), (1, 4)])["coherence"].mean("pair"),
        )


@pytest.mark.parametrize("depth", [1, 2])
def test_inverse_is_zero_beyond_twice_the_deepest_stage(depth):
    model = ns.gnar_model(nx.path_graph(8), [0.2], [[0.2] * depth])
    largest = model.spectrum().partial_coherence().max("frequency")[0]
    assert largest[2 * depth] > 1e-5
    assert largest[2 * depth + 1 :].max() < 1e-25


def test_unstable_model_says_so_with_its_radius():
    model = ns.gnar_model(nx.cycle_graph(4), [0.6], [[0.45]])
    for attempt in (
        model.spectrum,
        lambda: model.simulate(9),
        lambda: ns.band_connectedness(model),
    ):
        with refused("unstable", "1.0500"):
            attempt()


def test_simulation_is_seeded_and_has_the_models_moments():
    model = ns.Model([[[0.5, 0.3], [-0.2, 0.1]]], [[1, 0.4], [0.4, 2]], intercept=[1, 0])
    data = model.simulate(60_000, 3)
    assert data.equals(model.simulate(60_000, 3))
    close(data.cov(), solve_discrete_lyapunov(model.coefs[0], model.covariance), 0.05)
    close(data.mean(), np.linalg.solve(np.eye(2) - model.coefs[0], [1, 0]), 0.04)


def test_wavelet_process_has_the_spectrum_it_claims(graph):
    process = ns.wavelet_process(graph, [0.3, 0.0, np.linspace(0, 0.3, 10)])
    estimate = ns.smoothed_periodogram(process.simulate(100_000, 0), 2001).at([0.06, 0.2, 0.4])
    truth = process.spectrum(estimate.frequencies).density
    assert (abs(estimate.density - truth) / abs(truth).max(["row", "col"])).max() < 0.09
    close(ns.wavelet_process(graph).spectrum().pairs([("n03", "n04")])["partial_coherence"], 0.09)


def test_a_pair_needs_no_full_array():
    spectrum = ns.gnar_model(nx.cycle_graph(100), [0.3], [[0.3]]).spectrum(
        np.linspace(0, 0.5, 1000)
    )
    tracemalloc.start()
    spectrum.pairs([(0, 1)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * 100 * 100 * 16 / 5
    with refused("GB", "pairs"):
        ns.Model(np.zeros((1, 600, 600))).spectrum(np.linspace(0, 0.5, 1000)).coherence()


@pytest.mark.parametrize("expected", reference("spectrum"), ids=lambda e: str(e["frequency"]))
def test_matches_mvspec_and_glasso(panel, graph, expected):
    smooth = ns.smoothed_periodogram(panel, spans=(20, 20), taper=0.05)
    found = {
        "smoothed": smooth,
        "reach_1": smooth.constrain(graph),
        "reach_2": smooth.constrain(graph, 2),
    }
    taper_power = 1 - 5 / 8 * 2 * 0.05  # R leaves this loss in
    for name, spectrum in found.items():
        matrix = spectrum.density.sel(frequency=expected["frequency"], method="nearest")
        close(
            taper_power * matrix,
            np.add(expected[name]["re"], 1j * np.array(expected[name]["im"])),
            1e-6,
        )


def test_taper_loses_no_power_and_significance_line_holds_its_level():
    noise = 2 * np.random.default_rng(0).standard_normal((4000, 12))
    for taper in (None, 0.5):
        spectrum = ns.smoothed_periodogram(noise, taper=taper)
        assert np.einsum("fii->", spectrum.density.data).real / (12 * 1999) == pytest.approx(
            4, rel=0.03
        )
        pairs = spectrum.coherence().data[:, *np.triu_indices(12, 1)]
        assert (pairs > spectrum.coherence_threshold(0.05)).mean() == pytest.approx(0.05, abs=0.012)
    with refused("bootstrap_bands"):
        random_model(0).spectrum().coherence_threshold()


def test_partial_coherence_says_when_the_estimate_is_singular(panel):
    with pytest.warns(ns.NetspecWarning, match="singular or nearly so"):
        ns.smoothed_periodogram(panel, spans=14).partial_coherence()
    with refused("singular", "Widen the spans"):
        quietly(ns.smoothed_periodogram(panel, spans=4).partial_coherence)
    with pytest.warns(ns.NetspecWarning, match="n01, twin.*singular"):
        ns.smoothed_periodogram(panel.assign(twin=panel["n01"])).partial_coherence()


def assert_optimal(free, constrained, allowed):
    f = constrained.density.data
    scale = np.abs(f).max()
    close(f[:, allowed] / scale, free.density.data[:, allowed] / scale, 1e-10)
    close(f, f.conj().transpose(0, 2, 1), 0)
    assert np.linalg.eigvalsh(f).min() > 0
    inverse = np.linalg.inv(f)
    assert np.abs(inverse[:, ~allowed]).max() < 1e-6 * np.abs(inverse).max()


@pytest.mark.parametrize("seed", range(6))
def test_constrained_estimate_is_optimal_and_follows_a_relabelling(seed):
    graph = nx.gnp_random_graph(9, 0.3, seed)  # often in several parts
    data = random_model(seed, 9).simulate(333, seed) * np.logspace(-1, 1, 9)
    free = ns.smoothed_periodogram(data)
    constrained = free.constrain(graph)
    assert_optimal(free, constrained, ns.stage_table(graph).to_numpy() <= 1)
    shuffled = ns.smoothed_periodogram(data.sample(frac=1, axis=1, random_state=seed)).constrain(
        graph
    )
    close(shuffled.coherence().sel(row=range(9), col=range(9)), constrained.coherence(), 1e-7)


def test_on_a_chain_the_missing_entry_is_the_product_with_phases_added():
    free = random_model(1, 3).spectrum()
    f, found = free.density.data, free.constrain(nx.path_graph(3)).density.data
    close(found[:, 0, 2], f[:, 0, 1] * f[:, 1, 2] / f[:, 1, 1])
    close(free.constrain(nx.complete_graph(3)).density, f, 0)


def test_singular_input_is_solved_where_possible_and_refused_where_not(panel):
    free = ns.smoothed_periodogram(panel, spans=4).at([0.1, 0.2, 0.3])  # rank 5, ten nodes
    wheel = nx.relabel_nodes(nx.wheel_graph(10), dict(enumerate(panel)))
    assert_optimal(free, free.constrain(wheel), ns.stage_table(wheel).to_numpy() <= 1)
    dense = nx.complete_graph(panel.columns)
    dense.remove_edge("n01", "n02")
    with refused("No constrained estimate exists at frequency"):
        free.constrain(dense)


def test_no_convergence_is_loud(panel):
    with refused("did not converge", "frequency 0.0025"):
        ns.smoothed_periodogram(panel).constrain(nx.cycle_graph(panel.columns), max_sweeps=1)


@pytest.mark.parametrize(("count", "size"), [(1, 1), (7, 3), (17, 12)])
def test_compiled_inverse_matches_lapack(count, size):
    root = np.random.default_rng(size).standard_normal((count, size, 2 * size, 2)) @ [1, 1j]
    matrices = root @ root.conj().transpose(0, 2, 1)
    inverse, singular = hermitian_inverse(np.concatenate([matrices, -matrices[:1]]))
    close(inverse[:-1], np.linalg.inv(matrices), 1e-10)
    assert list(singular) == [False] * count + [True]


def test_results_show_themselves_with_names_as_text(panel, graph):
    names = {"n01": "<b>bank</b>"}
    data, named = panel.rename(columns=names), nx.relabel_nodes(graph, names)
    for result in (ns.fit_var(data), ns.fit_gnar(data, named, [1], "local")):
        assert "&lt;b&gt;bank" in result._repr_html_()
    assert "199 frequencies" in repr(ns.smoothed_periodogram(data))
    with refused("no node 'n1'", "Did you mean"):
        ns.smoothed_periodogram(panel).pairs([("n1", "n02")])


def test_partial_coherence_has_its_own_line_of_significance():
    noise = np.random.default_rng(0).standard_normal((6001, 12))
    estimate = ns.smoothed_periodogram(noise, (25, 25)).at(np.linspace(0.02, 0.48, 60))
    values = estimate.partial_coherence().data[:, *np.triu_indices(12, 1)]
    close((values > estimate.coherence_threshold(partial=True)).mean(), 0.05, 0.02)
    assert (values > estimate.coherence_threshold()).mean() > 0.075


@pytest.mark.parametrize("spans", [1, (1, 1), []])
def test_a_span_that_makes_every_coherence_one_gets_a_warning(spans):
    noise = np.random.default_rng(0).standard_normal((50, 2))
    with pytest.warns(ns.NetspecWarning, match="every coherence is 1"):
        close(ns.smoothed_periodogram(noise, spans).coherence(), np.ones((24, 2, 2)))
    assert ns.smoothed_periodogram(noise, (1, 2)).coherence().min() < 0.5
    ns.smoothed_periodogram(noise[:, 0], spans)  # one series has no coherence


@pytest.mark.parametrize("pairs", [(0, 1), [], [(0, 1, 1)], ["01"]])
def test_what_is_no_list_of_pairs_is_refused(pairs):
    with refused("Give pairs as a list"):
        ns.Model([0.5 * np.eye(2)]).spectrum([0.1]).pairs(pairs)
