"""The test of direction: its speed, its false alarms and its power."""

from collections.abc import Iterator
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import netspec as ns
from benchmarks.measure import banks, timed
from netspec.spillovers import direction

SIZE, SAMPLES = 12, 100
NEXT = np.roll(np.eye(SIZE), 1, axis=0)  # each series of a ring acts on the next
NO_LEAD = {
    "shared news": {},
    "250 rows": {"rows": 250},
    "changing variance": {"shocks": "changing"},
    "heavy tails": {"shocks": "heavy"},
    "unequal noise": {"noise": np.linspace(0.2, 6, SIZE)},
    "a fifth missing": {"missing": 0.2},
    "all of these": {
        "rows": 250,
        "shocks": "changing heavy",
        "noise": np.linspace(0.2, 6, SIZE),
        "missing": 0.2,
    },
    "an effect of 0.3 both ways": {"coefs": 0.6 * np.eye(SIZE) + 0.15 * (NEXT + NEXT.T)},
    "persistence from 0.80 to 0.98": {"coefs": np.diag(np.linspace(0.8, 0.98, SIZE))},
}
# Own lag, one-way effect, standard deviation of the noise, and rows.
ONE_WAY = [(0.6, 0.3, 2, 2500), (0.6, 0.1, 2, 2500), (0.85, 0.1, 3, 2500), (0, 0.1, 0, 500)]


def _panels(
    coefs: np.ndarray | None = None,
    rows: int = 2500,
    noise: float | np.ndarray = 2,
    shocks: str = "",
    missing: float = 0,
) -> Iterator[pd.DataFrame]:
    """Yield samples of a VAR(1) plus white noise. Shocks and noise are each correlated at 0.5."""
    coefs = 0.95 * np.eye(SIZE) if coefs is None else coefs
    for seed in range(SAMPLES):
        rng, shape = np.random.default_rng(seed), (2, rows + 200, SIZE + 1)
        draws = rng.standard_t(3, shape) if "heavy" in shocks else rng.standard_normal(shape)
        if "changing" in shocks:
            draws *= np.exp(lfilter([0.15], [1, -0.97], rng.standard_normal(shape[1])))[:, None]
        path, jitter = (draws[..., :1] + draws[..., 1:]) / np.sqrt(2)
        for t in range(1, len(path)):
            path[t] += coefs @ path[t - 1]
        panel = pd.DataFrame((path + noise * jitter)[200:])
        yield panel.mask(rng.random(panel.shape) < missing)


def _with_four_lags_and_one(panel: pd.DataFrame) -> list[pd.DataFrame]:
    with patch.object(direction, "LAG_WEIGHTS", (1,)):
        simpler = ns.lead_lag(panel)
    return [ns.lead_lag(panel), simpler]


def speed() -> None:
    """On the 57 banks. Target: lead_lag in 1 s."""
    series = banks().series
    for function in (ns.lead_lag, ns.no_spillover_panel):
        print(f"{function.__name__}: {timed(lambda work=function: work(series))[0]:.3f} s")


def errors() -> None:
    """Rings of 12, beside the same test at lag 1 alone. Target: 3-8% flagged where none leads."""
    for name, design in NO_LEAD.items():
        tests = [_with_four_lags_and_one(panel) for panel in _panels(**design)]
        ours, simpler = (pd.DataFrame(pair[at].attrs for pair in tests) for at in (0, 1))
        print(
            f"{name}: {ours['flagged'].sum() / ours['pairs'].sum():.1%} flagged "
            f"(lag 1 alone: {simpler['flagged'].sum() / simpler['pairs'].sum():.1%}); "
            f"some pair stands out in {(ours['stand_out'] > 0).mean():.0%} of the samples",
            flush=True,
        )
    for own, effect, noise, rows in ONE_WAY:
        panels = _panels(own * np.eye(SIZE) + effect * NEXT, rows, noise)
        z = np.array([_with_four_lags_and_one(panel) for panel in panels])
        ours, simpler = (z[..., NEXT.T > 0] > 1.96).mean(axis=(0, 2))
        print(
            f"own lag {own}, effect {effect}, noise {noise}, {rows} rows: "
            f"{ours:.0%} of the edges found (lag 1 alone: {simpler:.0%})",
            flush=True,
        )
