from notebooks.findings import hold, table


def test_findings(bank_report):
    scores = table(bank_report, "scores")
    loss = scores["loss"]
    assert scores.dropna(subset="paper")["loss"].idxmin() == "Paper's model"
    assert (scores.filter(like="loss").loc["Memory"] < 0).all()
    hold(
        6,
        f"reach 1 takes {loss['VAR'] - loss['VAR, reach 1']:.0f} points off",
        f"{loss['Smoothed'] - loss['Smoothed, reach 1']:.0f} off the smoothed",
        f"memory gains {-loss['Memory']:.0f} points",
        f"the network adds {loss['Memory, no network'] - loss['Memory']:.1f}",
    )
