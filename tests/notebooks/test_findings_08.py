import numpy as np
import pandas as pd
from notebooks.findings import hold, table
from support import ROOT, summary

import netspec as ns
from netspec.workflow.claims import judge
from netspec.workflow.pairs import PAPER_PAIRS


def banks(report):
    return table(report, "series")[summary(report)["analysed"]].reset_index(drop=True)


def paper_network(series):
    return ns.spillover_network(ns.gfevd(ns.fit_var(series, 1), 10, 1))


def test_the_control_has_regional_clusters_and_decaying_coherence(bank_report):
    control = ns.no_spillover_panel(banks(bank_report), seed=0)
    control -= control.mean()
    graph = paper_network(control)
    nodes = pd.read_csv(ROOT / "netspec/resources/banks.csv", index_col="code")
    nodes = nodes.rename(columns={"region": "group"})
    verdicts = judge(ns.fit_gnar(control, graph), graph, nodes, list(PAPER_PAIRS), None)
    assert verdicts["Regional clusters"].holds
    assert verdicts["Coherence decays"].holds


def test_findings(bank_report):
    tally, verdicts = table(bank_report, "claims_tally"), table(bank_report, "claims")
    unrelated = tally["For unrelated series"]
    counts = tally["Holds under other choices"].str.split(" of ", expand=True).astype(int)
    failed = counts[1] - counts[0]
    assert (failed["Regional clusters"], unrelated["Regional clusters"]) == (1, "0 of 5")
    assert not failed["Coherence decays"]
    assert unrelated.isna()["Coherence decays"]
    assert set(unrelated[["Modulus decays", "Within > cross > distant"]]) == {"5 of 5"}
    in_phase = verdicts["All neighbours in phase"]
    assert list(in_phase.index[in_phase.str.startswith("yes")]) == ["Authors' lag, τ and weights"]
    assert not verdicts.filter(like="Inversion").stack().str.startswith("yes").any()

    graph = ns.read_network(bank_report / "tables/network.graphml")
    support, spread = table(bank_report, "edge_support"), table(bank_report, "network_spread")
    firm = [(a, b) for a, b in graph.edges if support.at[a, b] >= 0.9]
    assert 0.4 < len(firm) / len(graph.edges) < 0.5
    for country in (".jp", ".cn"):
        assert not [(a, b) for a, b in firm if a.endswith(country) != b.endswith(country)]
    assert spread["diameter"]["97.5%"] >= 8
    moves = table(bank_report, "coherence_spread")
    assert moves.index[0].startswith("JPMorgan Chase & Co – Bank of America")
    assert np.ptp(moves.iloc[0]) < 0.02

    scores = table(bank_report, "forecasts", header=[0, 1])
    day, week = (scores[steps]["% above GNAR"] for steps in "15")
    assert day["GNAR, rewired"] > max(1, 2 * scores["1"]["SE"]["GNAR, rewired"])
    for excess in (day, week):
        assert (excess.filter(like="VAR") > 0).all()
    each = table(bank_report, "forecasts_by_series")
    assert each["AR"].idxmin() == "dexb.be"

    # Without Dexia's errors, GNAR beats the autoregression.
    series = banks(bank_report)
    split = int(0.7 * len(series))
    series -= series[:split].mean()
    own = ns.fit_gnar(series[:split], graph, stages=(0, 0), alpha="local")
    ar = (ns.forecast_errors(own, series, split) ** 2).mean()
    assert (ar - ar / (1 + each["AR"] / 100)).drop("dexb.be").sum() > 0

    early, early_graph = series[:split], paper_network(series[:split])
    paper, memory = (
        (ns.forecast_errors(ns.fit_gnar(early, early_graph, **form), series, split, 5) ** 2).mean()
        for form in ({}, {"windows": (1, 5, 22, 66), "common": True})
    )
    assert np.isclose(week["Memory"], 100 * (memory.mean() / paper.mean() - 1))

    hold(
        8,
        f"Only {in_phase['This run'].removeprefix('no (').removesuffix(')')} of the neighbours",
        f"of the {len(graph.edges)} edges",
        f"from {spread['diameter']['2.5%']:.0f} to at least 8",
        "by under 0.02",
        f"labels add {day['GNAR, rewired']:.1f}%",
        f"to the AR by {-day['AR']:.1f}%",
        f"wins for {(each['AR'] > 0).sum()} of",
        f"five days ahead by {-week['Memory']:.0f}%",
        f"the median bank's by {1 - (memory / paper).median():.0%}",
        f"Windows alone cut it by {-week['HAR, no network']:.0f}% too",
    )
