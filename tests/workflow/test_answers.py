"""The passage that opens a report must be true of data whose truth is known."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, ring_panel

import netspec as ns
from netspec.workflow import advice
from netspec.workflow.answers import answers, correlations_by_band

PANEL, RING = ring_panel(nodes=8, rows=1100)


@pytest.fixture
def said(own, tmp_path):
    def go(panel=PANEL, graph=RING, **given):
        nx.write_graphml(graph, tmp_path / "network.graphml")
        run = own(panel, network=tmp_path / "network.graphml", resamples=40, **given)
        return quietly(answers, run)

    return go


def test_a_true_model_on_its_true_network(said):
    found = said()
    assert found["data"] == (
        "This run analyses the values of 8 series in panel.csv, over 1,100 days, "
        "2015-01-05 to 2019-03-22."
    )
    assert "given network joins 8 pairs" in found["cycles"]
    assert "weakest in cycles of 2 to 5 days" in found["cycles"]
    assert found["network"].startswith("The network helps the paper's model")
    assert found["network"].endswith("not derived from these rows.")
    assert "does not fit" not in found["fit"]
    assert "Use the curves of the paper's model" in found["fit"]


def test_a_wrong_network_does_not_help_and_an_estimated_one_keeps_its_mark(said):
    wrong = nx.relabel_nodes(nx.circulant_graph(8, [3]), dict(enumerate(RING)))
    found = said(graph=wrong)
    assert found["network"].startswith("The network does not help")
    assert "does not fit" in found["fit"]
    marked = ns.spillover_network(ns.gfevd(ns.fit_var(PANEL, 1)))
    assert said(graph=marked)["network"].endswith("so this test estimated it again.")


@pytest.mark.parametrize(
    ("correlation", "beta", "words"),
    [
        (0, 0, "hardly move in step"),
        (0.8, 0, "together about equally"),
        (0, -0.55, "against each other most in cycles of"),
    ],
)
def test_the_cycles_are_those_of_the_data(said, correlation, beta, words):
    model = ns.gnar_model(RING, [0.3], [[beta]], correlation + (1 - correlation) * np.eye(8))
    assert words in said(model.simulate(900, 1).set_axis(PANEL.index[:900]))["cycles"]


def test_the_correlations_are_those_of_the_model():
    model = ns.gnar_model(RING, [0.3], [[0.5]])
    table = correlations_by_band(model.simulate(30_000, 0), RING, (5, 20))
    truth = ns.band_coherency(model, (5, 20)).to_numpy().real[0]
    close(table.loc["5 to 20", ["neighbours", "others"]], [truth[1], truth[2:-1].mean()], 0.02)


def test_what_was_left_out_filled_prepared_or_zero_is_told(said):
    counts = np.exp(1.5 * PANEL - 1.5).round()
    counts.iloc[:7, 0] = counts.iloc[[100, 200, 300], 1] = np.nan
    counts.iloc[300:, [2, 5]] = np.nan
    found = said(counts, prepare="auto")
    zeros = (counts.drop(columns=["s2", "s5"])[7:].ffill() == 0).mean(axis=None)
    for words in (
        "values of 6 series",
        "The run first took logarithms",
        "2 of 8 could not be used: s2",
        "too few series share were left out, 7 in all",
        "Missing values, 3 in all, were filled",
        f"{zeros:.0%} of the values are zero",
    ):
        assert words in found["data"]
    assert "Without the series that were left out, it falls into 2 separate" in found["cycles"]
    assert "`-p prepare auto`" in said(counts)["data"]


def test_short_steps_are_named_so_that_no_two_numbers_meet(said):
    stamps = pd.date_range("2020-01-01", periods=300, freq="5min")
    assert "over 300 steps of 5 minutes" in said(PANEL[:300].set_axis(stamps))["data"]


@pytest.mark.parametrize(
    ("gain", "error", "judgement"),
    [(0.39, 0.079, "small"), (-1.15, 0.21, "clear"), (21, 13.5, "unclear"), (0, 0, "unclear")],
)
def test_one_rule_judges_every_difference(gain, error, judgement):
    assert advice.judged(gain, error) == judgement


def test_a_point_is_not_called_a_percent_where_it_is_none():
    assert advice.gloss(pd.Series([-8.1, 9.3]))
    assert advice.gloss(pd.Series([-21867.3, 2])) == ""
