"""The bootstrap of the network: how long it takes, and how often its intervals cover."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import netspec as ns
from benchmarks.measure import banks, one_thread, timed
from netspec.spillovers.resampling import bootstrap_network

SAMPLES, RESAMPLES = 100, 59
# Nodes, rows, the correlation of the shocks, and the first step of the shares.
DESIGNS = ((10, 500, 0.3, 0), (10, 500, 0.3, 1), (10, 500, 0.0, 0), (30, 1000, 0.3, 1))


def speed() -> None:
    """200 resamples of the 57 banks' network, beside a loop over fit_var."""
    series, rng = banks().series, np.random.default_rng(0)
    bootstrap_network(series, resamples=2)
    ours, doubt = timed(lambda: bootstrap_network(series, 1, 1, 200), 1)

    def plain() -> None:
        starts = rng.integers(len(series), size=(len(series) // doubt.block + 1, 1))
        rows = (starts + np.arange(doubt.block)).ravel()[: len(series)] % len(series)
        shares = ns.gfevd(ns.fit_var(series.to_numpy()[rows], 1, folds=rows % 10), 10, 1)
        ns.connectedness(shares), ns.stage_table(ns.spillover_network(shares))

    print(f"bootstrap_network {ours:5.1f} s")
    print(f"plain loop        {timed(lambda: [plain() for _ in range(200)], 1)[0]:5.1f} s")
    support = np.array([doubt.support[a][b] for a, b in banks().graph.edges])
    print(f"Of {len(support)} edges, {(support >= 0.9).sum()} are in 90% of the resamples and")
    print(f"{(support < 0.5).sum()} in under half. Shares of each diameter:")
    print(doubt.draws["diameter"].value_counts(normalize=True).sort_index().to_dict())
    print(doubt, doubt.total.round(1).to_dict(), sep="\n")


def _sparse_var(nodes: int, correlation: float) -> ns.Model:
    """Return a VAR(1) in which each node follows its own past and that of two others."""
    rng = np.random.default_rng(nodes)
    coefs = np.diag(rng.uniform(0.25, 0.5, nodes))
    for node, row in enumerate(coefs):
        row[rng.choice(np.delete(np.arange(nodes), node), 2, False)] = rng.uniform(0.1, 0.3, 2)
    return ns.Model([coefs], correlation + (1 - correlation) * np.eye(nodes))


def _covered(model: ns.Model, rows: int, first_step: int, seed: int) -> dict[str, float]:
    rng, shares = np.random.default_rng([rows, seed]), ns.gfevd(model, 10, first_step)
    with one_thread():
        doubt = bootstrap_network(model.simulate(rows, rng), 1, first_step, RESAMPLES, rng)
    truth = ns.connectedness(shares)
    total, edges = truth["from"].mean(), len(ns.spillover_network(shares).edges)
    found = {"total": doubt.total["lower"] <= total <= doubt.total["upper"]}
    for name in ("to", "from", "net"):
        bounds = doubt.intervals[name]
        found[name] = truth[name].between(bounds["lower"], bounds["upper"]).mean()
    low, high = np.quantile(doubt.draws["total"], [0.025, 0.975], method="weibull")
    found["total by percentiles"] = low <= total <= high
    return {name: 100 * share for name, share in found.items()} | {
        "bias of total": doubt.total["estimate"] - total,
        "true edges": edges,
        "estimated": doubt.estimate["edges"],
        "resampled": doubt.draws["edges"].mean(),
    }


def coverage() -> None:
    """Nominal 95% intervals of connectedness on sparse VARs, in percent. Target: 90-98."""
    print(f"{SAMPLES} samples of {RESAMPLES} resamples")
    for nodes, rows, correlation, first_step in DESIGNS:
        model = _sparse_var(nodes, correlation)
        jobs = (delayed(_covered)(model, rows, first_step, seed) for seed in range(SAMPLES))
        means = pd.DataFrame(Parallel(-1)(jobs)).mean()
        print(f"{nodes} nodes × {rows} rows, correlation {correlation}, from step {first_step}:")
        print("  " + ", ".join(f"{name} {value:.1f}" for name, value in means.items()), flush=True)
