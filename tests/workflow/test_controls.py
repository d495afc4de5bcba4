"""The table of findings for the data, the data backwards and the controls."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, ring_panel

import netspec as ns
from netspec.workflow.analysis import Analysis
from netspec.workflow.controls import compared
from netspec.workflow.gaps import FilledGaps
from netspec.workflow.parameters import Parameters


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
    own = ns.spillover_network(ns.gfevd(ns.fit_var(series, lags=1), first_step=1))
    assert row["edges"] == len(graph.edges)
    assert row["edges shared with the data"] == len(nx.intersection(graph, own).edges)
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
    assert table.loc["Data", "pairs with a lead (%)"] > 50 > controls["pairs with a lead (%)"].max()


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


@pytest.mark.parametrize("differenced", [False, True])
def test_a_run_forges_no_leads_by_filling_gaps(tmp_path, differenced):
    own_past_only = ns.Model([(0.1 if differenced else 0.8) * np.eye(10)], 0.7 + 0.3 * np.eye(10))
    whole = own_past_only.simulate(2500, seed=3)
    whole = whole.cumsum() if differenced else whole
    absent = (np.random.default_rng(0).random(whole.shape) < 0.13) & (np.arange(10) < 5)
    absent[[0, -1]] = False
    whole.mask(absent).add_prefix("s").to_csv(tmp_path / "panel.csv", index_label="t")
    given = {
        "data": str(tmp_path / "panel.csv"),
        "lags": 1,
        "screening": "report",
        "min_coverage": 0.8,
    }
    run = Analysis(Parameters.parse(given | {"prepare": "auto" if differenced else "none"}))

    expected = (whole.mask(absent).diff()[1:] if differenced else whole.mask(absent)).isna()
    assert (run.unfilled.isna().to_numpy() == expected.to_numpy()).all()
    assert ns.lead_lag(run.series).attrs["flagged"] > 0.2 * 45
    data = run.controls.loc["Data"]
    controls = run.controls.filter(like="Control", axis=0)
    assert data["pairs with a lead (%)"] < 10
    assert controls["pairs with a lead (%)"].median() < 10
    # Filling gives a β too, where the truth has none, and does so in the controls alike.
    assert abs(data["beta1.1"]) > 0.03
    close(controls["beta1.1"].mean(), data["beta1.1"], 0.035)


def test_a_control_is_filled_as_the_levels_were():
    levels = ring_panel(rows=60)[0]
    where = pd.DataFrame(np.random.default_rng(0).random(levels.shape) < 0.3).set_axis(levels.index)
    where = where.set_axis(levels.columns, axis=1)
    where.iloc[0] = False
    filled = levels.mask(where).ffill()
    close(FilledGaps(where).filled_alike(levels), filled)
    close(FilledGaps(where, differenced=True).filled_alike(levels.diff()[1:]), filled.diff()[1:])


def test_a_series_that_never_has_two_values_in_a_row_keeps_its_changes():
    changes = ring_panel(rows=100)[0]
    where = changes.isna().assign(s0=np.arange(100) % 2 == 1)
    assert FilledGaps(where, differenced=True).reopened(changes)["s0"].count() == 50
