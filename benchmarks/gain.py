"""The network's gain: how often it finds a true network, and how often it credits a false one."""

from collections.abc import Callable

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns

SIZE, ROWS, SAMPLES = 12, 1000, 100
RING = nx.cycle_graph(SIZE)
Design = Callable[[int], tuple[pd.DataFrame, nx.Graph]]


def _on_ring(beta: float, seed: int) -> pd.DataFrame:
    return ns.gnar_model(RING, [0.3], [[beta]]).simulate(ROWS, seed)


def _arbitrary(seed: int) -> nx.Graph:
    return nx.cycle_graph(np.random.default_rng(seed).permutation(SIZE).tolist())


def _disjoint(seed: int) -> nx.Graph:
    """Return a ring that shares no edge with the true one."""
    rng = np.random.default_rng(seed)
    while True:
        ring = nx.cycle_graph(rng.permutation(SIZE).tolist())
        if not any(RING.has_edge(*edge) for edge in ring.edges):
            return ring


def _noise(seed: int) -> np.ndarray:
    return np.random.default_rng(1000 + seed).standard_normal((ROWS, SIZE))


def _news(covariance: np.ndarray, seed: int) -> pd.DataFrame:
    """Return series that share only their shocks, and are measured with noise."""
    return ns.Model([0.9 * np.eye(SIZE)], covariance).simulate(ROWS, seed) + 2 * _noise(seed)


def _holed(panel: pd.DataFrame, seed: int) -> pd.DataFrame:
    return panel.mask(np.random.default_rng(seed).random(panel.shape) < 0.2)


DESIGNS: dict[str, Design] = {
    "true ring, 0.3": lambda seed: (_on_ring(0.3, seed), RING),
    "true ring, -0.3": lambda seed: (_on_ring(-0.3, seed), RING),
    "true ring, 0.1": lambda seed: (_on_ring(0.1, seed), RING),
    "true ring, 0.3, with noise": lambda seed: (_on_ring(0.3, seed) + _noise(seed), RING),
    "shuffled ring": lambda seed: (_on_ring(0.3, seed), _arbitrary(seed)),
    "ring without a true edge": lambda seed: (_on_ring(0.3, seed), _disjoint(seed)),
    "one common factor": lambda seed: (_news(0.5 + 0.5 * np.eye(SIZE), seed), RING),
    "unrelated series": lambda seed: (_on_ring(0, seed), RING),
    "news that neighbours share": lambda seed: (
        _news(np.eye(SIZE) + 0.45 * nx.to_numpy_array(RING), seed),
        RING,
    ),
}
WITH_GAPS = ("true ring, 0.3", "shuffled ring", "unrelated series")


def errors() -> None:
    """Rings of 12. Targets: a true one is found 9 times in 10, and a false one at most once."""
    for name, design in DESIGNS.items():
        cases = [design(seed) for seed in range(SAMPLES)]
        _report(name, cases)
        if name in WITH_GAPS:
            holed = [(_holed(panel, seed), graph) for seed, (panel, graph) in enumerate(cases[:30])]
            _report(f"{name}, a fifth missing, 30 samples", holed)


def _report(name: str, cases: list[tuple[pd.DataFrame, nx.Graph]]) -> None:
    """Print how often the gain is clear, for the paper's model and the one with memory."""
    gain, error = np.array([ns.network_gain(*case) for case in cases]).T
    paper, memory = (gain > 2 * error).mean(axis=1)
    print(
        f"{name}: clear in {paper:.0%} and {memory:.0%} of the samples; mean gains "
        f"{gain.mean(axis=1).round(2)}, largest {gain.max(axis=1).round(2)}",
        flush=True,
    )
