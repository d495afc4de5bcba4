"""The test of direction: its speed, its false alarms and its power."""

import tracemalloc
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import netspec as ns
from benchmarks.measure import banks, timed

SIZE, SAMPLES = 12, 100
NEXT = np.roll(np.eye(SIZE), 1, axis=0)  # each series of a ring acts on the next
EVERY_OTHER = np.arange(SIZE) % 2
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
    "no noise, and a quarter missing in half the series": {
        "noise": 0,
        "missing": 0.25 * EVERY_OTHER,
    },
    "an effect of 0.3 both ways": {"own": 0.6, "effect": 0.15 * (NEXT + NEXT.T)},
    "persistence from 0.80 to 0.98": {"own": np.linspace(0.8, 0.98, SIZE)},
}
ONE_WAY = {
    "0.3": {"own": 0.6, "effect": 0.3 * NEXT},
    "-0.3": {"own": 0.6, "effect": -0.3 * NEXT},
    "0.3, five rows later": {"own": 0.6, "effect": 0.3 * NEXT, "delay": 5},
    "-0.3, twelve rows later": {"own": 0.6, "effect": -0.3 * NEXT, "delay": 12},
    "0.3, a tenth missing": {"own": 0.6, "effect": 0.3 * NEXT, "missing": 0.1},
    "-0.3, a tenth missing": {"own": 0.6, "effect": -0.3 * NEXT, "missing": 0.1},
    "0.1": {"own": 0.6, "effect": 0.1 * NEXT},
    "0.1, own lag 0.85, noise 3": {"own": 0.85, "effect": 0.1 * NEXT, "noise": 3},
    "0.1, no own lag or noise, 500 rows": {"own": 0, "effect": 0.1 * NEXT, "noise": 0, "rows": 500},
}


def _panels(
    own: float | np.ndarray = 0.95,
    effect: np.ndarray = 0 * NEXT,
    delay: int = 1,
    rows: int = 2500,
    noise: float | np.ndarray = 2,
    shocks: str = "",
    missing: float | np.ndarray = 0,
) -> Iterator[pd.DataFrame]:
    """Yield samples of a VAR plus white noise. Shocks and noise are each correlated at 0.5."""
    for seed in range(SAMPLES):
        rng = np.random.default_rng(seed)
        shape = (2, rows + 200, SIZE + 1)
        draws = rng.standard_t(3, shape) if "heavy" in shocks else rng.standard_normal(shape)
        if "changing" in shocks:
            draws *= np.exp(lfilter([0.15], [1, -0.97], rng.standard_normal(shape[1])))[:, None]
        path, jitter = (draws[..., :1] + draws[..., 1:]) / np.sqrt(2)
        for t in range(delay, len(path)):
            path[t] += own * path[t - 1] + effect @ path[t - delay]
        panel = pd.DataFrame((path + noise * jitter)[200:])
        yield panel.mask(rng.random(panel.shape) < missing)


def speed() -> None:
    """On the 57 banks, and on ten times as many series."""
    series = banks().series
    for function in (ns.lead_lag, ns.no_spillover_panel):
        print(f"{function.__name__}: {timed(lambda work=function: work(series))[0]:.3f} s")
    wide = np.random.default_rng(0).standard_normal((len(series), 570))
    seconds = timed(lambda: ns.lead_lag(wide))[0]
    tracemalloc.start()
    ns.lead_lag(wide)
    print(f"570 series: {seconds:.1f} s, {tracemalloc.get_traced_memory()[1] / 1e9:.2f} GB")
    tracemalloc.stop()


def errors() -> None:
    """Rings of 12. Targets: 3-8% flagged where none leads; at ±0.3, 80% found and 2% reversed."""
    for name, design in NO_LEAD.items():
        tally = pd.DataFrame(ns.lead_lag(panel).attrs for panel in _panels(**design))
        print(
            f"{name}: {tally['flagged'].sum() / tally['pairs'].sum():.1%} flagged; "
            f"some pair stands out in {(tally['stand_out'] > 0).mean():.0%} of the samples",
            flush=True,
        )
    for name, design in ONE_WAY.items():
        z = np.array([ns.lead_lag(panel) for panel in _panels(**design)])[:, NEXT.T > 0]
        print(
            f"effect {name}: {(z > 1.96).mean():.0%} of the edges found, "
            f"{(z < -1.96).mean():.1%} reversed",
            flush=True,
        )
