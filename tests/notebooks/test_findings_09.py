from types import SimpleNamespace

import pandas as pd
import pytest
from cells import code_cells, read
from notebooks.findings import hold, table
from support import summary

import netspec as ns
from netspec.runner.chapters import select


def test_findings(bank_report):
    bands, flows = table(bank_report, "bands"), table(bank_report, "bands_by_node")
    slow_share = bands["total"]["over 20"] / bands["total"]["all"]
    assert flows.loc["over 20"].nlargest(5, "net")["node"].str.endswith(".us").all()

    rolled, coherent = (table(bank_report, f"rolling_{x}") for x in ("connectedness", "coherence"))
    calm, lehman, euro = slice("2007-08"), slice("2008-09", "2009-09"), slice("2011-08", "2012-08")
    total = rolled["all"]
    assert total[lehman].max() == total.max() > 85
    assert total["2008-09":].min() > total[calm].mean() + 5
    assert 50 < total[calm].mean() < 53
    rise = rolled[lehman].mean() / rolled[calm].mean()
    assert rise["over 20"] > 3
    assert rise["2 to 5"] < 1
    slow = coherent["over 20"]
    assert min(slow[lehman].mean(), slow[euro].mean()) > 2 * slow[calm].mean()
    hold(
        9,
        f"is {bands['total']['all']:.0f}%, and {slow_share:.0%} of that",
        "over 20 days",
        f"{bands['within']['over 20']:.0f}% of a bank's variance",
        f"against {bands['within']['2 to 5']:.0f}% in those of 2 to 5 days",
        "a little over 50% in the windows that end before August 2007",
        "over 85% in the year from September 2008",
        "from August 2011",
    )


def test_a_panel_without_spillover_is_as_connected_in_slow_cycles(bank_report):
    series = table(bank_report, "series")[summary(bank_report)["analysed"]].reset_index(drop=True)
    control = ns.fit_var(ns.no_spillover_panel(series, seed=0), lags=1)
    slow = ns.connectedness(ns.band_connectedness(control).sel(band="over 20")).mean()
    within = 100 * slow["from"] / (slow["from"] + slow["own"])
    assert within == pytest.approx(table(bank_report, "bands")["within"]["over 20"], abs=3)


@pytest.mark.parametrize(
    ("data", "first", "marked"),
    [
        ("ddly", "2005", ["Lehman fails", "Euro crisis deepens"]),
        ("ddly", "2009", ["Euro crisis deepens"]),
        ("sample", "2005", []),
    ],
)
def test_crises_are_marked_above_the_banks_curves_alone(data, first, marked, restored):
    sources = [cell.source for cell in code_cells(read(select([9])[-1].source))]
    cell = next(source for source in sources if source.startswith("def mark_crises"))
    made = {"pd": pd, "book": SimpleNamespace(source=SimpleNamespace(name=data))}
    exec(cell.split("\n\n\n")[0], made)

    dates = pd.date_range(first, "2014", freq="MS")
    ax = ns.plots.lines(pd.DataFrame({"all": 50.0}, dates))
    made["mark_crises"](ax, dates)
    assert [text.get_text() for text in ax.texts] == marked
    assert all(text.get_window_extent().y0 >= ax.bbox.y1 for text in ax.texts)
