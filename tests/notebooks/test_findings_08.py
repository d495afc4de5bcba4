import numpy as np
from notebooks.findings import hold, table
from support import summary

import netspec as ns


def test_findings(bank_report):
    tally, verdicts = table(bank_report, "claims_tally"), table(bank_report, "claims")
    unrelated = tally["For unrelated series"]
    counts = tally["Holds under other choices"].str.split(" of ", expand=True).astype(int)
    held, failed = counts[0], counts[1] - counts[0]
    assert (failed["Regional clusters"], unrelated["Regional clusters"]) == (1, "0 of 5")
    assert not failed["Coherence decays"]
    assert unrelated.isna()["Coherence decays"]
    assert set(unrelated[["Modulus decays", "Within > cross > distant"]]) == {"5 of 5"}
    assert (failed > held)[["57 banks", "Five stages"]].all()
    assert counts[1]["57 banks"] <= 4  # the screen's levels, and the two ways with holidays
    in_phase = verdicts["All neighbours in phase"]
    assert list(in_phase.index[in_phase.str.startswith("yes")]) == ["Authors' lag, τ and weights"]
    assert not verdicts.filter(like="Inversion").stack().str.startswith("yes").any()

    graph = ns.read_network(bank_report / "tables/network.graphml")
    support, spread = table(bank_report, "edge_support"), table(bank_report, "network_spread")
    firm = [(a, b) for a, b in graph.edges if support.at[a, b] >= 0.9]
    assert 0.4 < len(firm) / len(graph.edges) < 0.6
    for country in (".jp", ".cn"):
        assert not [(a, b) for a, b in firm if a.endswith(country) != b.endswith(country)]
    assert spread["diameter"]["97.5%"] >= 8
    moves = table(bank_report, "coherence_spread")
    assert moves.index[0].startswith("JPMorgan Chase & Co – Bank of America")
    assert np.ptp(moves.iloc[0]) < 0.02

    scores = table(bank_report, "forecasts", header=[0, 1])
    day, week = (scores[steps]["% above GNAR"] for steps in "15")
    assert day["GNAR, rewired"] > 3 * scores["1"]["SE"]["GNAR, rewired"]
    for excess in (day, week):
        assert (excess.filter(like="VAR") > 0).all()
        assert abs(excess["HAR, no network"] - excess["HAR with the network"]) < 0.5
    each = table(bank_report, "forecasts_by_series")
    assert (each["HAR, no network"] < 0).all()
    assert each["AR"].idxmin() == "dexb.be"

    # Without Dexia's errors, GNAR beats the autoregression.
    series = table(bank_report, "series")[summary(bank_report)["analysed"]].reset_index(drop=True)
    split = int(0.7 * len(series))
    series -= series[:split].mean()
    own = ns.fit_gnar(series[:split], graph, stages=(0, 0), alpha="local")
    ar = (ns.forecast_errors(own, series, split) ** 2).mean()
    assert (ar - ar / (1 + each["AR"] / 100)).drop("dexb.be").sum() > 0

    hold(
        8,
        f"Only {in_phase['This run'].removeprefix('no (').removesuffix(')')} of the neighbours",
        f"of the {len(graph.edges)} edges",
        f"from {spread['diameter']['2.5%']:.0f} to at least 8",
        "by under 0.02",
        f"adds {day['GNAR, rewired']:.1f}%",
        f"autoregression by {-day['AR']:.1f}%",
        f"wins for {(each['AR'] > 0).sum()} of",
        f"cuts by {-each['AR'].min():.0f}%",
        f"by {-day['HAR, no network']:.0f}% one day ahead and by {-week['HAR, no network']:.0f}%",
    )
