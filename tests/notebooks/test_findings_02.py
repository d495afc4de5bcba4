from notebooks.findings import hold, table
from support import summary

import netspec as ns


def test_findings(bank_report):
    kept, windows = summary(bank_report)["stationary"], table(bank_report, "screen_by_window")
    given = ns.read_panel(bank_report / "tables/series.csv")
    ready = ns.prepare(given)
    season, _ = ready.attrs["steps"]
    assert "the week (1 harmonic, with 0.1% of" in season
    assert ready.corrwith(given).min() > 0.99
    hold(
        2,
        f"{len(kept)} pass on the whole span",
        f"from {windows.min(axis=None):.0f} to {windows.max(axis=None):.0f} pass",
        f"{(table(bank_report, 'persistence')['d'][kept] >= 0.5).sum()} have an estimate",
    )
