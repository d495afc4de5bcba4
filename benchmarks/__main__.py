"""Run the chosen benchmarks, or all, and print each figure beside its peer and its target."""

import argparse
import platform

from joblib import cpu_count

from benchmarks import (
    adequacy,
    assumptions,
    blending,
    direction,
    gain,
    networks,
    solvers,
    uncertainty,
    whole_runs,
)

BENCHMARKS = {
    "lasso": solvers.lasso,
    "stages": solvers.stages,
    "constrain": solvers.constrain,
    "bootstrap": uncertainty.speed,
    "coverage": uncertainty.coverage,
    "network": networks.speed,
    "network-coverage": networks.coverage,
    "memory": adequacy.speed,
    "alarms": adequacy.false_alarms,
    "notches": assumptions.notches,
    "gaps": assumptions.gaps,
    "windows": assumptions.windows,
    "changing-variance": assumptions.changing_variance,
    "blend": blending.speed,
    "blend-truth": blending.known_truth,
    "blend-panels": blending.real_panels,
    "blend-intervals": blending.intervals,
    "blend-own-cycle": blending.own_cycle,
    "blend-garch-alarms": blending.garch_alarms,
    "blend-own-bars": blending.own_bars,
    "score-errors": blending.standard_errors,
    "gain-errors": gain.errors,
    "direction": direction.speed,
    "direction-errors": direction.errors,
    "run": whole_runs.banks,
    "study": whole_runs.study,
    "size": whole_runs.size,
    "size-memory": whole_runs.size_with_memory,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(BENCHMARKS)}")
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    print(f"{platform.machine()}, {cpu_count()} cores, Python {platform.python_version()}")
    for name in names:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        BENCHMARKS[name]()
