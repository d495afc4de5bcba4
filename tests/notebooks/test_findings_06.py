from notebooks.findings import hold, table


def test_findings(bank_report):
    scores = table(bank_report, "scores")
    loss = scores["loss"]
    shown = [*scores.dropna(subset="paper").index, "Smoothed, tuned span", "No coherence"]
    assert loss[shown].idxmin() == "Paper's model"
    *faster, slowest = scores.filter(like="loss ").loc["No coherence"]
    assert min(faster) > 0
    # The power alone gives most of what the best estimator gains in that band.
    assert slowest < 0.5 * scores["loss over 250"].min()
    assert scores["loss over 250"]["Smoothed, tuned span"] > 500
    paper, memory = table(bank_report, "network_gain").itertuples()
    assert paper.gain > max(1, 2 * paper.se)
    assert memory.gain < 1
    assert round(paper.gain / loss["VAR"], 1) == 0.1
    hold(
        6,
        f"gains {paper.gain:.2f} points in the paper's model",
        f"lead of {loss['VAR']:.0f} points over the VAR",
        f"With memory it gains {memory.gain:.2f}",
        f"reach 1 takes {loss['VAR'] - loss['VAR, reach 1']:.0f} points off",
        f"loses by {loss['Smoothed']:.0f} points",
        f"reach 1 brings that down to {loss['Smoothed, reach 1']:.0f}",
        f"span brings it down to {loss['Smoothed, tuned span']:.0f}",
        f"wins by {-slowest:.0f} points",
    )
