import datetime
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, refused, ring_panel

import netspec as ns
from netspec.released import forecasting
from netspec.workflow import analysis, claims, robustness
from netspec.workflow.analysis import Analysis
from netspec.workflow.parameters import Parameters, read_yaml


@pytest.mark.parametrize(
    ("name", "spellings", "value"),
    [
        ("stages", ["2,1", "[2, 1]", "(2, 1)", [2, 1], ("2", 1.0)], (2, 1)),
        ("stages", [1, "1"], (1,)),
        (
            "pairs",
            ["a:b, c:5", "[[a, b], [c, 5]]", "[('a','b'),('c','5')]", ["a:b", {"c": 5}]],
            (("a", "b"), ("c", "5")),
        ),
        ("tickers", ["ON,NA", "[ON, NA]", ["ON", "NA"]], ("ON", "NA")),
        ("start", [2010, "2010-01", "20100101", datetime.date(2010, 1, 1)], "2010-01-01"),
        ("end", ["2012-02", "2012-02-29"], "2012-02-29"),
        ("threshold", [None, "None", "null"], None),
        ("threshold", ["1e-2", 0.01], 0.01),
        ("lags", ["BIC"], "bic"),
        ("dayfirst", ["false", False], False),
        (
            "columns",
            ["open=My Open", {"Open": "My Open"}, "{'Open': 'My Open'}"],
            {"Open": "My Open"},
        ),
    ],
)
def test_text_and_yaml_spellings_agree(name, spellings, value):
    for spelling in spellings:
        p = Parameters.parse({name: spelling})
        assert getattr(p, name) == value
        assert Parameters.parse(p.plain()) == p


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"treshold": 0.1}, "Did you mean 'threshold'"),
        ({"screening": "reprot"}, "Did you mean 'report'"),
        ({"level": 5}, "between 0 and 1"),
        ({"lags": 1.5}, "whole number"),
        ({"pairs": "a:a"}, "two different"),
        ({"start": "01/02/2010"}, "2010-01-31"),
        ({"start": 2012, "end": 2011}, "after end"),
        ({"tickers": [True]}, "quotes"),
        ({"tickers": "A", "data": "ddly"}, "not both"),
    ],
)
def test_bad_parameters(given, words):
    with refused(words):
        Parameters.parse(given)


def test_yaml_keeps_tickers_as_typed_and_refuses_a_repeated_key(tmp_path):
    (tmp_path / "p.yml").write_text("tickers: [NO, 0005, 1e3]\nthreshold:\n")
    assert read_yaml(tmp_path / "p.yml") == {"tickers": ["NO", "0005", "1e3"], "threshold": None}
    (tmp_path / "p.yml").write_text("lags: 1\nlags: 2\n")
    with refused("line 2", "twice"):
        read_yaml(tmp_path / "p.yml")


def test_cache_is_used_for_the_same_inputs_only(own, tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(analysis, "fit_var", lambda *a, **k: calls.append(1) or ns.fit_var(*a, **k))
    first = own().var
    close(own(horizon=3).var.coefs, first.coefs, 0)
    close(first.coefs, ns.fit_var(first.data, 1).coefs, 0)
    assert len(calls) == 1
    edited = ring_panel()[0]
    edited.iloc[5, 0] += 1
    for other in (
        lambda: own(edited),
        lambda: own(lags=2),
        lambda: own(folds=5),
        lambda: own(end=2015),
    ):
        assert not np.array_equal(other().var.coefs, first.coefs)
    assert len(calls) == 5
    for table in (tmp_path / "cache").glob("*.parquet"):
        table.write_bytes(table.read_bytes()[:-9])
    close(own().var.coefs, first.coefs, 0)


def test_sample_has_the_structure_that_it_claims():
    run, truth = Analysis(Parameters(data="sample")), ns.sample_banks()
    changing = truth.nodes.index[~truth.nodes["stationary"]]
    assert not run.screen["stationary"][changing].any()
    assert run.screen["stationary"].drop(changing).mean() > 0.9
    assert all(run.graph.has_edge(*edge) for edge in truth.graph.subgraph(run.graph).edges)
    assert nx.density(run.graph) < 0.3
    assert list(run.pairs["kind"]) == ["same country"] * 3 + ["cross-country"] * 3 + ["distant"] * 3
    for row, col, stage in run.pairs[["row", "col", "stage"]].to_numpy():
        assert stage == nx.shortest_path_length(run.graph, row, col)


def test_kinds_of_panel(own):
    levels = ring_panel()[0]
    close(own(np.exp(2 * levels), kind="variances").panel, levels, 1e-12)
    close(own(np.exp(levels)).panel, np.exp(levels), 1e-12)
    with refused("s1, 2015-01-05", "negative", "kind to levels"):
        own(kind="variances").panel  # noqa: B018


def test_too_few_pass_gives_counts_and_both_remedies(own):
    panel = ring_panel(rows=1100)[0]
    panel.iloc[512:, :4] *= 4
    with refused("Only 2 of 6", "`start`", "screening report"):
        own(panel, screening="drop").series  # noqa: B018
    assert own(panel).series.shape[1] == 6


def test_known_network_replaces_the_estimate_and_must_match(own, tmp_path):
    path, ring = tmp_path / "net.graphml", ring_panel()[1]
    nx.write_graphml(ring, path)
    run = own(network=path)
    assert nx.utils.edges_equal(run.graph.edges, ring.edges)
    assert (run.summary()["var_lags"], run.summary()["threshold"]) == (None, None)
    assert "var" not in vars(run)
    assert len(own(ring_panel()[0].assign(s5=1.0), network=path).graph) == 5
    nx.write_graphml(nx.relabel_nodes(ring, {"s1": "S1"}), path)
    with refused("net.graphml", "'s1'", "'S1'"):
        own(network=path).graph  # noqa: B018
    with refused("pairs names 's9'"):
        own(pairs="s0:s9").pairs  # noqa: B018


def test_only_the_panel_of_a_run_that_names_no_preparation_needs_a_fit(own, tmp_path, monkeypatch):
    fits = []
    monkeypatch.setattr(
        analysis, "fit_gnar", lambda *a, **k: fits.append(1) or ns.fit_gnar(*a, **k)
    )
    nx.write_graphml(ring_panel()[1], tmp_path / "net.graphml")
    run = own(network=tmp_path / "net.graphml")
    assert (run.given.shape[1], len(run.nodes), run.assumed, run.unit) == (6, 6, [], "day")
    assert own(prepare="auto").series.shape == run.given.shape
    assert fits == []
    close(run.panel, run.given)
    close(own(network=tmp_path / "net.graphml").panel, run.given)
    assert fits == [1]  # the second run finds the trial's outcome in the cache


def test_a_variant_uses_what_it_is_handed_and_leaves_its_base_alone(own, tmp_path):
    base, ring = own(prepare="auto"), ring_panel()[1]
    panel, edges = base.panel, list(base.graph.edges)
    (tmp_path / "panel.csv").unlink()
    same = base.variant(replace(base.p, stages=(1,)), graph=nx.complement(ring))
    assert same.panel is panel
    assert same.screen is base.screen
    close(same.fit.params, ns.fit_gnar(base.series, nx.complement(ring), (1,)).params)
    early = base.variant(base.p, 3 * panel[:300])
    close(early.panel, 3 * panel[:300])  # preparing it again would standardise it
    assert not early.screen.equals(base.screen)
    assert list(base.graph.edges) == edges


def test_every_claim_can_hold_and_fail():
    path = nx.path_graph("ABCDEF")
    nodes = pd.DataFrame({"group": list("xxxyyy")}, list(path))

    def holding(model, graph=path, groups=nodes, passed=57):
        verdicts = claims.judge(model, graph, groups, [("A", "B")], passed)
        return {name for name, verdict in verdicts.items() if verdict.holds}

    hops = ns.stage_table(path).to_numpy()
    blocks = 0.5 * (nodes.to_numpy() == nodes.to_numpy().T) + 0.5
    together = ns.gnar_model(path, [0.3], [[0.1]], 0.8**hops * blocks)
    assert holding(together) == set(claims.RULES) - {
        "Inversion at stage 5",
        "Inversion of the paper's pair",
    }
    opposed = ns.gnar_model(path, [0.0], [[0.05]], (-0.8) ** hops)
    assert (
        holding(opposed, passed=50)
        & {"57 banks", "Modulus decays", "Coherence decays", "All neighbours in phase"}
        == set()
    )
    assert "Inversion at stage 5" in holding(opposed)
    wrong = nx.cycle_graph("ADBECF")
    assert (
        holding(together, wrong)
        & {"Regional clusters", "Five stages", "Within > cross > distant", "Decay with stage"}
        == set()
    )


def test_each_choice_changes_what_it_names(own):
    panel = ring_panel()[0]
    panel.iloc[50] = panel.iloc[49]
    base = own(np.exp(2 * panel), kind="variances")
    table = robustness.vary(base).networks
    tau = base.graph.graph["threshold"]
    assert (table["VAR lags"]["VAR lag 10"], table["threshold"]["Threshold × 0.5"]) == (10, tau / 2)
    assert table["parts"]["Threshold × 1.25"] > 1
    expected = Analysis(replace(base.p, first_step=0)).graph.graph["threshold"]
    assert table["threshold"]["First step 0"] == pytest.approx(expected)
    assert expected != pytest.approx(tau)
    assert (
        tau
        not in table["threshold"][
            ["Holidays removed", "Holidays interpolated", "5 folds"]
        ].to_numpy()
    )


def test_a_choice_counts_only_for_the_claims_that_it_can_touch(own):
    varied = robustness.vary(own(ring_panel()[0]))
    counted = varied.holds.notna()
    assert counted["Five stages"][["This run", "Threshold × 0.5"]].all()
    assert not counted["Five stages"][["Equal weights", "GNAR(1,[1])", "Memory"]].any()
    assert varied.verdicts["Five stages"]["Memory"] == varied.verdicts["Five stages"]["This run"]
    assert counted["Modulus decays"].all()


def test_the_modulus_decays_for_independent_series_if_they_are_persistent(own):
    base, apart = own(ring_panel()[0]), np.eye(len(ring_panel()[1]))
    panels = [
        ns.Model([sign * 0.7 * apart], nodes=base.series.columns).simulate(600, seed=1)
        for sign in (1, -1)
    ]
    assert list(robustness.control(base, panels)["Modulus decays"]) == [1, 0]
    assert robustness.control(base, []).empty


def test_forecasts_use_no_future_and_reward_the_true_network(own):
    panel = ring_panel(10, 1500)[0]
    contest = forecasting.contest(own(panel))
    assert (contest.scores[1]["% above GNAR"][["AR", "GNAR, rewired"]] > 3).all()
    last = contest.training.fit
    by_hand = ((last.forecast(5).iloc[-1] - 1) ** 2).mean()
    close(
        forecasting.squared_errors(last, np.vstack([last.data, np.ones((5, 10))]), 1050, 5),
        [by_hand],
    )
    panel.iloc[1050:] = np.random.default_rng(0).normal(3, 2, (450, 10))
    close(forecasting.contest(own(panel)).training.fit.coefs, last.coefs, 1e-9)
