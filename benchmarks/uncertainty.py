"""The bootstrap bands: how long they take, and how often they cover the truth."""

import numpy as np
from joblib import Parallel, delayed

import netspec as ns
from benchmarks.measure import banks, timed
from netspec.study import study_graph, study_model

SAMPLES, RESAMPLES = 400, 200
GRID = np.linspace(0.01, 0.49, 17)


def speed() -> None:
    """500 resamples of the nine bank pairs."""
    fit, pairs = banks().fit, banks().pair_list
    print(f"{timed(lambda: ns.bootstrap_bands(fit, pairs, 500), 1)[0]:.1f} s")


def _covered(nodes: int, seed: int) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    graph, model = study_graph(nodes), study_model("M1", nodes)
    pairs, rng = list(graph.edges), np.random.default_rng([nodes, seed])
    fit = ns.fit_gnar(model.simulate(500, rng), graph)
    bands = ns.bootstrap_bands(fit, pairs, RESAMPLES, frequencies=GRID, seed=rng)
    found = {}
    for name, truth in model.spectrum(GRID).pairs(pairs).items():
        estimate, lower, upper, low, high = bands[name].data
        true = truth.data
        if name == "phase":  # the turn of the true angle that lies nearest the estimate
            true = estimate + np.angle(np.exp(1j * (true - estimate)))
        found[str(name)] = (
            (lower <= true) & (true <= upper),
            ((low <= true) & (true <= high)).all(0),
        )
    return found


def coverage() -> None:
    """Nominal 95% bands on M1, adjacent pairs, T = 500. Target: 92-98%."""
    print(f"{SAMPLES} samples of {RESAMPLES} resamples, at {len(GRID)} frequencies")
    for nodes in (5, 10):
        results = Parallel(-1)(delayed(_covered)(nodes, seed) for seed in range(SAMPLES))
        for name in results[0]:
            pointwise, whole = (np.array([one[name][at] for one in results]) for at in (0, 1))
            by_frequency = pointwise.mean(axis=(0, 2))
            print(
                f"{nodes:2} nodes, {name:18} pointwise {pointwise.mean():.1%} (by frequency "
                f"{by_frequency.min():.1%} to {by_frequency.max():.1%}), "
                f"simultaneous {whole.mean():.1%}"
            )
