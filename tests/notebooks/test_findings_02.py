import numpy as np
import pytest
from notebooks.findings import hold, table
from support import summary

import netspec as ns
from netspec.io import ddly


def test_findings(bank_report):
    kept, windows = summary(bank_report)["stationary"], table(bank_report, "screen_by_window")
    given = table(bank_report, "series").to_numpy()
    forwards, backwards = ns.screen(given), ns.screen(given[::-1])
    lost = forwards["stationary"] & ~backwards["stationary"]
    gained = ~forwards["stationary"] & backwards["stationary"]
    clear = np.minimum(forwards["pvalue"], backwards["pvalue"]) < 0.001
    later = ns.screen(given[len(given) // 20 :])
    tied, name, rise = calmest(bank_report)
    hold(
        2,
        f"{tied} tie at 1. The calmest is {name}, and",
        f"{rise:.1f} times as high in 2008 as in 2005",
        f"changes for {(later['stationary'] != forwards['stationary']).sum()} of them",
        f"{len(kept)} pass on all dates",
        f"from {windows.min(axis=None):.0f} to {windows.max(axis=None):.0f} pass",
        f"changes for {(lost | gained).sum()} of the 96 banks",
        f"{lost.sum()} that passed now fail, and {gained.sum()} that failed now pass",
        f"{((lost | gained) & clear).sum()} of them have a p-value below 0.001",
        f"{(table(bank_report, 'persistence')['d'][kept] >= 0.5).sum()} have an estimate",
    )


def calmest(report):
    """Return how many banks have a p-value of 1, the calmest one's name, and its rise."""
    panel = table(report, "series", parse_dates=True)
    tied = table(report, "screen").query("pvalue == 1").index
    blocks = {bank: ns.stationarity_test(panel[bank]).coefficients for bank in tied}
    bank = min(tied, key=lambda bank: blocks[bank]["statistic"].abs().max())
    rise = np.exp(panel[bank]["2008"].median() - panel[bank]["2005"].median())
    return len(tied), ddly.banks()["name"][bank], rise


def test_the_statistic_by_hand_is_the_librarys_on_average():
    """The chapter's own check is loose, since one sample's standard deviation is noisy."""
    ratios = []
    for noise in np.random.default_rng(0).standard_normal((50, 1100)):
        broken = np.repeat([1, 3], [512, 588]) * noise
        periodogram = np.diff(broken) ** 2 / 2
        contrast = (periodogram[:512].sum() - periodogram[512:1024].sum()) / np.sqrt(1024)
        blocks = ns.stationarity_test(broken).coefficients
        library = blocks.query("scale == 1 and stop - start == 1024")["statistic"].item()
        ratios.append(contrast / (np.sqrt(3) * broken.var()) / library)
    assert np.mean(ratios) == pytest.approx(1, abs=0.02)


def test_reversing_time_changes_only_where_the_blocks_fall():
    """With 1,025 values the blocks of scale 1 leave no row over, and so mirror each other."""
    series = np.linspace(1, 2, 1025) * np.random.default_rng(0).standard_normal(1025)
    forwards, backwards = (
        ns.stationarity_test(values).coefficients.query("scale == 1")["statistic"]
        for values in (series, series[::-1])
    )
    assert sorted(forwards) == pytest.approx(sorted(-backwards))
