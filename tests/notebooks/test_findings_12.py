import numpy as np
from cells import read
from notebooks.findings import hold, table
from support import close, real, summary

import netspec as ns
from netspec.runner.chapters import select


def span(values, form):
    return f"{form.format(values.min())} to {form.format(values.max())}"


def test_findings(bank_report):
    found, findings = summary(bank_report), table(bank_report, "control")
    data, controls = findings.loc["Data"], findings.filter(like="Control", axis=0)
    close(list(found["controls"]["Control 2"].values()), findings.loc["Control 2"])
    close(data["beta1.1"], found["gnar"]["beta1.1"])
    assert findings["same net senders"].min() > 0.85
    close(controls["connectedness (%)"], [data["connectedness (%)"]] * 3, 1)
    assert controls["fast coherence"].round(2).nunique() == 1
    shared = controls["edges shared with the data"]
    assert (shared / data["edges"]).between(0.45, 0.55).all()

    series = ns.read_panel(bank_report / "tables/series.csv")[found["analysed"]]
    series -= series.mean()
    graph = ns.read_network(bank_report / "tables/network.graphml")
    shocks = ns.fit_gnar(series, graph, (0, 0)).spectrum([0.01]).pairs(list(graph.edges))
    hubs = table(bank_report, "phase_sources")["hub leads (%)"]

    leads, counts = found["leads"], table(bank_report, "lead_counts")
    regions = table(bank_report, "lead_lag_groups").stack()
    assert list(regions.index[regions > 1.96]) == [("Americas", "Australia")]
    assert (abs(np.triu(table(bank_report, "lead_lag"))) > 1.96).sum() == leads["flagged"]
    assert (counts["flagged in the data (%)"] < counts["most in a control"]).all()
    hold(
        12,
        f"β of {span(controls['beta1.1'], '{:.2f}')} against {data['beta1.1']:.2f}",
        f"higher, at {controls['fast coherence'].mean():.2f} against {data['fast coherence']:.2f}",
        f"have {span(controls['edges'], '{:.0f}')} edges",
        f"{span(shared / controls['edges'], '{:.0%}')} are among the data's {found['edges']}",
        f"from {shocks['coherence'].mean():.2f} to {data['slow coherence']:.2f} at 120 days",
        f"reaches {span(controls['slow coherence'], '{:.2f}')}",
        f"on {hubs.iloc[1]:.0f}% of these edges in the model, and on {hubs['Data']:.0f}% in",
        f"{leads['flagged']} of the {leads['pairs']:,} pairs",
        f"chance gives {leads['by_chance']:.0f}",
        f"only {counts['pairs'] @ counts['without repeats (%)'] / 100:.0f} are left",
        f"Australia ({regions['Americas', 'Australia']:.1f})",
    )


def test_what_is_said_of_irish_wind():
    leads = ns.lead_lag(ns.read_panel(real("panels/irishwind.csv")))
    text = " ".join(" ".join(cell.source for cell in read(select([12])[-1].source).cells).split())
    assert f"{leads.attrs['flagged'] / leads.attrs['pairs']:.0%} of the pairs are flagged" in text
    order = leads.mean(axis=1).sort_values()
    assert (order.index[0], set(order.index[-2:])) == ("DUB", {"BEL", "VAL"})
