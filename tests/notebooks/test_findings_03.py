import networkx as nx
import numpy as np
from notebooks.findings import hold, table
from support import summary

import netspec as ns
from netspec.io import ddly


def test_findings(bank_report):
    found = summary(bank_report)
    banks = ddly.banks().loc[found["analysed"]]
    var = ns.fit_var(table(bank_report, "series")[banks.index].reset_index(drop=True), lags=1)
    responses = var.moving_average(10)
    own = np.trace(responses, axis1=1, axis2=2) / len(banks)
    others = responses.sum(axis=(1, 2)) / len(banks) - own

    flows = table(bank_report, "connectedness")
    assert set(banks["country"][flows.index[:5]]) == {"US"}
    assert table(bank_report, "connectedness_by_group")["net"].idxmin() == "Asia"

    graph = ns.read_network(bank_report / "tables/network.graphml")
    cut = ns.spillover_network(table(bank_report, "gfevd"), found["threshold"] * (1 + 1e-9))
    assert [set(edge) for edge in nx.difference(graph, cut).edges] == [{"jpm.us", "boy.jp"}]
    japanese = set(banks.index[banks["country"] == "Japan"])
    assert nx.node_connected_component(cut, "boy.jp") == japanese

    hops = table(bank_report, "stages").mean()
    assert hops.groupby(banks["group"]).mean().idxmax() == "Asia"
    far = hops.groupby(banks["country"]).mean()
    for bank in banks.index[banks["country"].isin(["Korea", "India"])]:
        assert (banks["group"][list(graph[bank])] == "Americas").mean() > 0.5
    inside = sum(banks["group"][a] == banks["group"][b] for a, b in graph.edges)
    hold(
        3,
        f"BIC chooses lag {found['var_lags']}, and the Lasso keeps {np.mean(var.coefs != 0):.0%}",
        f"{own[1]:.2f} of it is left there after a day, and {own[10]:.2f} after 10 days",
        f"where {others[10]:.2f} is then",
        f"total connectedness is {ns.connectedness(ns.gfevd(var))['from'].mean():.0f}%",
        f"{flows['from'].mean():.0f}% comes from other banks",
        f"with {flows['name'].iloc[0]} first",
        f"is {found['threshold']:.3f}. It is set",
        f"all {len(japanese)} Japanese banks",
        f"has {len(graph.edges)} edges, {nx.density(graph):.0%} of all possible ones, and {inside}",
        f"more than {found['diameter']} hops",
        f"Japan and China, whose banks lie {far['Japan']:.1f} and {far['China']:.1f} hops",
        f"Korean and Indian banks, at {far['Korea']:.1f} and {far['India']:.1f}",
    )
