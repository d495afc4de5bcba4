import numpy as np
import pandas as pd
from notebooks.findings import hold, table
from support import real

import netspec as ns
from netspec.io import ddly
from netspec.series.calendars import longest_run


def test_findings(bank_report):
    variances = ns.read_panel(real("ddly-data.csv")).iloc[:, :96]
    panel = table(bank_report, "series")
    assert table(bank_report, "data_quality").empty

    bars = ns.simulate_bars(pd.DataFrame(np.full(50_000, 0.02)))
    noise = round(ns.log_volatility(ns.garman_klass(bars))[0].std(), 2)
    level, change = panel.std().median(), panel.diff().std().median()
    assert 2 * noise**2 > change**2 / 2

    repeated = panel.diff() == 0
    runs = repeated.apply(longest_run)
    hold(
        1,
        f"median skewness is {variances.skew().median():.1f}",
        f"logarithms only {panel.skew().median():.1f}",
        f"standard deviation of {level:.2f}",
        f"one of {change:.2f}",
        f"Noise of size {noise} would be {(noise / level) ** 2:.0%} of the variance",
        f"{2 * (noise / change) ** 2:.0%} of that of the change",
        f"{repeated.mean(axis=None):.1%} of its values",
        f"{runs.max()} days of {ddly.banks()['name'][runs.idxmax()]}",
    )
