import networkx as nx
import numpy as np
import pandas as pd
from notebooks.findings import hold, table
from support import close, summary

import netspec as ns

MEMORY = {"windows": (1, 5, 22, 66), "common": True}


def test_findings(bank_report):
    check, tests = table(bank_report, "check_memory"), table(bank_report, "model_tests")
    assert list(check["verdict"]) == ["not rejected"] * 4 + ["borderline"]
    assert summary(bank_report)["blend"]["weights"]["Memory"][36] > 0.5
    failing, radius, gap = tests.loc["Model with memory"]
    stage = table(bank_report, "coherency_by_stage").loc[3]
    split = table(bank_report, "coherence_split", index_col=[0, 1])
    quick, slow = split["2 to 5"], split["60 to 250"]
    assert quick.xs("own lags only", level=1).min() > quick.xs("fitted", level=1).max()
    close(slow["With memory", "rewired"], slow["With memory", "no β"], 0.005)
    leads = table(bank_report, "phase_sources")
    hubs, phase = leads["hub leads (%)"], leads["Americas – Asia"]
    close(phase["Data"] / (2 * np.pi * 0.125), 0.5, 0.1)
    gains = table(bank_report, "forecast_gains")
    close(gains["5 ahead"].iloc[1], gains["5 ahead"].iloc[3], 0.5)

    series = ns.read_panel(bank_report / "tables/series.csv")[summary(bank_report)["analysed"]]
    graph = ns.read_network(bank_report / "tables/network.graphml")
    hold(
        10,
        "It holds 0.1% of the median",  # which the test of chapter 2 holds
        f"is {stage['Data']:.2f} in the data, {stage.iloc[1]:.2f} in the paper's model and "
        f"{stage['And common term']:.2f} in the model with memory",
        f"have {check['power_ratio'].iloc[-1]:.2f} times its power",
        f"rejects {failing:.0f} of the 57 banks",
        f"by {gap:.1f} standard errors",
        f"radius of {radius:.3f}",
        "At 2 to 5 days",
        f"coherence of {quick.iloc[2]:.2f}, more",
        f"At 60 to 250 days they give the same {slow.iloc[2]:.2f}, against {slow.iloc[0]:.2f} in "
        f"the paper's model and {slow['With memory', 'fitted']:.2f} in the one",
        f"it is still {slow['With memory', 'no β']:.2f}",
        f"leads on {hubs.iloc[1]:.0f}% of the edges",
        f"leads on {hubs['Data']:.0f}%, and on only {leads['same country']['Data']:.0f}% within",
        f"is {phase['Data']:.2f} in the data and {phase.iloc[1]:.2f} in the paper's model",
        f"ahead by {-gains['5 ahead'].iloc[3]:.0f}%",
        f"median bank gains {-gains.iloc[3, 2]:.0f}%",
        "from 5 to 250 days",
        f"by {shortfall(bank_report, series - series.mean(), graph):.2f} on average",
    )
    close(dexias_share(series), 1 / 3, 0.05)


def shortfall(report, series, graph):
    """Return how far the blend lies below the data at the slowest point."""
    pairs = [tuple(name.split("–")) for name in table(report, "pairs").index]
    ends = np.array([0.5, 10.5, 20.5, 40.5, 80.5, 160.5, 320.5, 640.5]) / len(series)
    centres = (ends[1:] + ends[:-1]) / 2
    matrices = [ns.band_coherency(series, 1 / ends[[k + 1, k]]) for k in range(7)]
    seen = np.array([[abs(matrix.loc[pair]) ** 2 for pair in pairs] for matrix in matrices])
    curves = table(report, "blend").pivot(columns="pair", values="coherence")
    blend = np.array([np.interp(centres, curves.index, curves["–".join(p)]) for p in pairs]).T
    paper, memory = (
        ns.fit_gnar(series, graph, **form).spectrum(centres).pairs(pairs)["coherence"].data
        for form in ({}, MEMORY)
    )
    assert (np.maximum(blend, memory)[0] < seen[0]).all()
    assert abs(blend - seen)[1:].mean() < 0.8 * abs(paper - seen)[1:].mean()
    return (seen - blend)[0].mean()


def dexias_share(series):
    known = int(0.7 * len(series))
    centred = series - series[:known].mean()
    graph = ns.spillover_network(ns.gfevd(ns.fit_var(centred[:known]), first_step=1))
    paper, memory = (
        (ns.forecast_errors(ns.fit_gnar(centred[:known], graph, **form), centred, known, 5) ** 2)
        for form in ({}, MEMORY)
    )
    gain = (paper - memory).mean()
    return gain["dexb.be"] / gain.sum()


def test_the_bars_of_the_estimate_without_a_model_cover_about_95_percent():
    model, inside = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]], 0.3 + 0.7 * np.eye(6)), {}
    for count in (10, 40, 160):
        band = (1000 / (2 * count + 0.5), 1000 / (count + 0.5))
        true = np.arctanh(abs(ns.band_coherency(model, band).iloc[0, 1:]))
        seen = [ns.band_coherency(model.simulate(1000, seed), band) for seed in range(60)]
        errors = pd.concat([np.arctanh(abs(one.iloc[0, 1:])) - true for one in seen])
        inside[count] = (errors.abs() < 2 / np.sqrt(2 * count)).mean()
    close(list(inside.values()), [0.94] * 3, 0.05)
