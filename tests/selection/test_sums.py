"""Series that add up to a constant, in what a ring's tests of the spectrum do not reach."""

import networkx as nx
import pytest
from support import quietly, ring_panel

import netspec as ns
from netspec.workflow.dataset import Dataset
from netspec.workflow.parameters import Parameters

PANEL = ring_panel()[0]
REFERENCED = PANEL.sub(PANEL.mean(axis=1), axis=0)
STAR = nx.star_graph(PANEL.columns)


def test_a_fit_the_score_and_the_blend_name_the_sum():
    rounded = REFERENCED.round(4)
    for use in (
        ns.fit_gnar(rounded, STAR, [1], "local").spectrum([0.1]).partial_coherence,
        lambda: ns.score_estimators(rounded, STAR, estimators=["VAR"]),
        quietly(ns.blend, rounded, STAR, [0.1]).partial_coherence,
    ):
        with pytest.warns(ns.NetspecWarning, match="add up to a constant"):
            use()


@pytest.mark.parametrize(("decimals", "kept"), [(4, 6), (6, 5)])
def test_a_run_names_a_sum_and_drops_the_last_series_of_an_exact_one(decimals, kept, tmp_path):
    REFERENCED.round(decimals).to_csv(tmp_path / "sum.csv")
    data = Dataset(Parameters(data=str(tmp_path / "sum.csv"), screening="report"))
    assert "up to a constant" in " ".join(data.preflight())
    assert data.series.shape[1] == kept
