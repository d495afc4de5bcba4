from notebooks.findings import hold, table


def test_findings(bank_report):
    bands, flows = table(bank_report, "bands"), table(bank_report, "bands_by_node")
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
        f"is {bands['total']['all']:.0f}%, and {bands['total']['over 20']:.0f} of those points",
        "over 20 days",
        f"{bands['within']['over 20']:.0f}% of a bank's variance",
        f"against {bands['within']['2 to 5']:.0f}% in those of 2 to 5 days",
        "a little over 50% in the windows that end before August 2007",
        "over 85% in the year from September 2008",
        "from August 2011",
    )
