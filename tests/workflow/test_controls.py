"""The table of findings for the data, the data backwards and the controls."""

import networkx as nx
import numpy as np
import pandas as pd
from support import close, ring_panel

import netspec as ns
from netspec.workflow.controls import compared


def test_a_row_holds_what_the_library_gives_for_its_panel(tmp_path):
    series = ring_panel(rows=800)[0]
    table = compared(series, None, 4, tmp_path)
    assert list(table.index) == ["Data", "Data backwards", "Control 1", "Control 2", "Control 3"]
    close(table.loc["Data", ["same edges (%)", "same net senders"]], [100, 1])

    control = ns.no_spillover_panel(series, seed=5)
    control -= control.mean()
    shares = ns.gfevd(ns.fit_var(control, lags=1), first_step=1)
    graph = ns.spillover_network(shares)
    fit, row = ns.fit_gnar(control, graph), table.loc["Control 2"]
    close(row["beta1.1"], fit.params["beta1.1"])
    close(row["connectedness (%)"], ns.connectedness(shares)["from"].mean())
    curves = fit.spectrum([0.01, 1 / 3]).pairs(list(graph.edges))["coherence"]
    close(row[["slow coherence", "fast coherence"]], curves.mean("pair"))

    again = compared(series, None, 4, tmp_path)
    pd.testing.assert_frame_equal(again, table)
    assert again.attrs == table.attrs == {"first_step": 1, "notes": []}


def test_a_wave_differs_from_its_controls_and_reverses_its_senders():
    chain = nx.path_graph(6, nx.DiGraph)
    series = ns.gnar_model(chain, [0.4], [[0.45]]).simulate(3000, seed=0)
    table = compared(series - series.mean(), chain, 0, None)
    controls = table.filter(like="Control", axis=0)
    close(table.loc["Data", "beta1.1"], 0.45, 0.02)
    assert controls["beta1.1"].max() < 0.3
    assert table.loc["Data backwards", "same net senders"] < 0
    assert table.loc["Data", "pairs with a lead (%)"] > 50 > controls.iloc[:, -1].max()


def test_what_cannot_be_had_becomes_a_note(tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).standard_normal((300, 5)))
    table = compared(noise, nx.empty_graph(5), 0, tmp_path)
    assert table.attrs["first_step"] == 0
    assert table["beta1.1"].isna().all()
    assert table["connectedness (%)"].notna().all()
    assert "Control 3 has no GNAR spectrum" in table.attrs["notes"][-1]

    table = compared(noise[:12], None, 0, tmp_path)
    assert table.empty
    assert "16 rows" in table.attrs["notes"][0]
