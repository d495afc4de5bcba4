import networkx as nx
import numpy as np
from cells import read, solutions
from notebooks.findings import hold, table
from support import summary

import netspec as ns
from netspec.io import ddly
from netspec.runner.chapters import select


def test_findings(bank_report):
    found = summary(bank_report)
    banks = ddly.banks().loc[found["analysed"]]
    series = table(bank_report, "series")[banks.index].reset_index(drop=True)
    var = ns.fit_var(series, lags=1)

    flows = table(bank_report, "connectedness")
    assert set(banks["country"][flows.index[:5]]) == {"US"}
    assert table(bank_report, "connectedness_by_group")["net"].idxmin() == "Asia"
    reversed_var = ns.fit_var(series[::-1].reset_index(drop=True), lags=1)
    reversed_net = ns.connectedness(ns.gfevd(reversed_var, 10, 1))["net"]
    assert flows["net"].corr(reversed_net, method="spearman") > 0.8

    graph = ns.read_network(bank_report / "tables/network.graphml")
    cut = ns.spillover_network(table(bank_report, "gfevd"), found["threshold"] * (1 + 1e-9))
    assert [set(edge) for edge in nx.difference(graph, cut).edges] == [{"jpm.us", "boy.jp"}]
    japanese = set(banks.index[banks["country"] == "Japan"])
    assert nx.node_connected_component(cut, "boy.jp") == japanese

    usual = ns.spillover_network(ns.gfevd(var, 10, 0))
    in_both = sum(edge in usual.edges for edge in graph.edges)
    inside = sum(banks["group"][a] == banks["group"][b] for a, b in graph.edges)
    hold(
        3,
        f"BIC chooses lag {found['var_lags']}, and the Lasso keeps {np.mean(var.coefs != 0):.0%}",
        f"total connectedness is {ns.connectedness(ns.gfevd(var))['from'].mean():.0f}%",
        f"{flows['from'].mean():.0f}% is assigned to other banks",
        f"with {flows['name'].iloc[0]} first",
        f"is {found['threshold']:.3f}. It is set",
        f"all {len(japanese)} Japanese banks",
        f"has {len(graph.edges)} edges, {nx.density(graph):.0%} of all possible ones, and {inside}",
        f"more than {found['diameter']} hops",
        f"has {in_both} of the {len(graph.edges)} edges, among {len(usual.edges)} in all",
    )


def test_the_solution_on_the_sample_states_what_its_code_finds():
    notebook = read(select([3])[-1].source)
    made = {"ns": ns}
    exec(solutions(notebook)[2], made)
    true = len(made["sample"].graph.edges)
    false = len(made["found"].edges) - made["right"]
    stated = f"find {made['right']} of the {true} true edges, but add {false} false ones"
    assert any(stated in cell.source for cell in notebook.cells)
