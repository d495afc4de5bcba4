"""What a run says about its series and its model."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, refused, ring_panel

import netspec as ns
from netspec.released import anatomy, forecasting, rivals
from netspec.series.sampling import step_of
from netspec.workflow import robustness
from netspec.workflow.dataset import Dataset, Known
from netspec.workflow.parameters import Parameters

PANEL, RING = ring_panel(rows=1100)
LONG = ns.gnar_model(RING, [0.2, 0.25, 0.3], [[0.15], [0.05], [0]], windows=(1, 5, 22))
LONG = LONG.simulate(2100, 0).set_axis(pd.bdate_range("2010-01-04", periods=2100, name="Date"))


def broken(count):
    panel = PANEL.copy()
    panel.iloc[512:, :count] *= 4
    return panel


def test_auto_drops_unless_too_few_are_left_or_a_given_network_is_cut(own, tmp_path):
    run = own(broken(2), screening="auto")
    assert (run.screening, list(run.series)) == ("drop", ["s2", "s3", "s4", "s5"])
    assert run.preflight() == [run.losses]
    assert "6 series were read, and 4 are analysed." in run.losses
    assert "leaves out 2 of 6" in run.losses
    assert "-p screening report" in run.losses

    run = own(broken(4), screening="auto")
    assert (run.screening, run.series.shape[1]) == ("report", 6)
    assert "4 of 6" in run.preflight()[0]

    nx.write_graphml(RING, path := tmp_path / "net.graphml")
    run = own(broken(2), screening="auto", network=path)
    assert (len(run.graph.edges), "cut 3 of the network's 6 edges" in run.why_kept) == (6, True)
    assert len(own(broken(2), screening="drop", network=path).graph.edges) == 3
    assert own(PANEL, screening="auto", network=path).preflight() == []


def test_series_lost_before_the_screen_are_counted_with_cause_and_remedy(own):
    run = own(PANEL.assign(s0=PANEL["s0"].iloc[:500], s5=2 * PANEL["s4"]))
    assert (len(run.read), run.series.shape[1]) == (6, 4)
    for words in (
        "2 of 6 could not be used",
        "s0 (has values on 45%",
        "duplicates s4",
        "lower `min",
    ):
        assert words in run.preflight()[0]


def test_shares_start_at_step_zero_where_step_one_has_nothing(own):
    run = own(PANEL.assign(s3=np.random.default_rng(3).standard_normal(1100)))
    assert not run.var.coefs[:, 3].any()
    assert (run.first_step, "from step 0" in run.why_step_zero) == (0, True)
    close(run.shares, ns.gfevd(run.var, 10, 0))
    assert (own(PANEL).first_step, own(PANEL).why_step_zero) == (1, "")


def test_a_network_without_labels_is_matched_by_position_and_says_so(own, tmp_path):
    names = [f"V{k}" for k in range(1, 7)]
    pd.DataFrame(nx.to_numpy_array(RING), columns=names).to_csv(tmp_path / "r.csv", index=False)
    run = own(PANEL.assign(s2=1.0), network=tmp_path / "r.csv")
    assert nx.utils.edges_equal(run.graph.edges, RING.subgraph(run.graph).edges)
    assert "by position: V1 is s0" in run.preflight()[-1]


def test_the_verdict_follows_the_model_and_its_cache_does_too(own):
    short, long = own(LONG).summary(), own(LONG, windows="1,5,22", common="all").summary()
    assert (short["fits"], long["fits"], long["misfit_periods"]) == (False, True, [])
    assert {"20 to 60", "over 250"} <= set(short["misfit_periods"])
    slowest = short["check"]["over 250"]
    assert f"{slowest['power_ratio']:.2f} at periods of over 250 days" in short["verdict"]
    assert f"{slowest['power_most']:.3g} ({slowest['most_series']}, over 250" in short["verdict"]
    assert re.search(r"is rejected .*: \d of 10 checks pass", short["verdict"])
    assert (short["outcome"], " fits" in long["verdict"]) == ("rejected", False)
    assert short["scores"]["Memory"]["loss"] < -1
    assert "Add `-f memory` to the command" in short["advice"][1]
    assert [words.split(",")[0] for words in long["advice"]] == ["Use the curves of the blend"]
    assert list(long["gnar"])[:4] == ["alpha1", "beta1.1", "gamma1", "alpha2"]
    run = own(LONG)
    pd.testing.assert_frame_equal(run.check, ns.check_fit(run.fit))


def test_common_by_group_and_bad_windows(own):
    groups = {f"s{k}": "xy"[k % 2] for k in range(6)}
    run = own(LONG, windows=[1, 5], common="groups", nodes=groups, stages=[0, 0])
    assert "gamma2[y→x]" in run.fit.params
    assert rivals.memory(own(LONG, common="groups", nodes=groups))["windows"] == (1, 5, 22, 66)
    with refused("needs 1200 rows", "-p windows 1,5,22,66"):
        own(PANEL, windows="1,400").preflight()
    for given, words in [
        ({"windows": "5,1"}, "must ascend"),
        ({"windows": "1,5,22", "stages": [1, 0]}, "each of the 3 windows"),
        ({"common": "group"}, "Did you mean 'groups'"),
    ]:
        with refused(words):
            Parameters.parse(given)


def test_too_many_series_for_a_long_window_are_refused_at_once():
    wide = pd.DataFrame(np.random.default_rng(0).standard_normal((1200, 300))).add_prefix("s")
    p = Parameters.parse({"data": "sample", "windows": "1,400", "screening": "report"})
    loaded = {"values": wide, "findings": pd.DataFrame()}, {"kind": "levels", "read": list(wide)}
    with refused("limit is 243 series", "there are 300"):
        Dataset(p, known=Known(loaded=loaded)).preflight()


@pytest.mark.parametrize(
    ("frequency", "rows", "name", "cuts", "windows"),
    [
        ("B", 999, "day", (5, 20, 60), (1, 5, 22, 66)),
        ("W", 522, "week", (4, 13, 39, 78), (1, 4, 13, 52)),
        ("ME", 61, "month", (4, 9), (1, 3)),
        ("15min", 200, "15-minute step", (5, 20), (1, 5, 22)),
        ("5min", 2016, "5-minute step", (5, 20, 60, 216, 432), (1, 5, 22, 66)),
        ("3h", 999, "3-hour step", (6, 12), (1, 5, 22, 66)),
        ("h", 999, "hour", (6, 18, 36, 120), (1, 6, 24)),
        ("17s", 200, "step", (5, 20), (1, 5, 22)),
    ],
)
def test_steps_have_their_names_and_bands_that_the_rows_can_fill(
    frequency, rows, name, cuts, windows
):
    assert step_of(pd.date_range("2001-01-01", periods=rows, freq=frequency)) == (
        name,
        cuts,
        windows,
    )


def test_holidays_are_varied_for_variances_only_and_the_model_always(own):
    panel = PANEL[:400].copy()
    panel.iloc[50] = panel.iloc[49]
    names = set(robustness.vary(own(panel)).networks.index)
    assert {"GNAR(1,[1])", "Memory", "Memory and a common term"} <= names
    assert not {"Holidays removed", "GNAR(2,[1,1])"} & names


def test_har_wins_on_long_memory_and_the_ladder_agrees(own):
    run = own(LONG)
    contest = forecasting.contest(run)
    assert contest.scores[5]["% above GNAR"]["HAR with the network"] < -5
    assert (contest.by_series["HAR with the network"] < 0).all()
    models = {"GNAR": {}, "HAR, no network": {"stages": [0] * 4, "windows": (1, 5, 22, 66)}}
    close(
        forecasting.ladder(run, models), contest.scores.loc[list(models), [(1, "MSE"), (5, "MSE")]]
    )
    fit = ns.fit_gnar(run.series[:900], RING, windows=(1, 5, 22))
    by_hand = ((fit.forecast(5).iloc[-1] - run.series.iloc[904]) ** 2).mean()
    close(forecasting.squared_errors(fit, run.series[:905].to_numpy(), 900, 5), [by_hand])


def test_anatomy_finds_in_long_data_what_the_model_has():
    star = nx.relabel_nodes(nx.star_graph(4), str)
    model = ns.gnar_model(star, [0.3], [[0.45]])
    data, nodes = model.simulate(60_000, 0), pd.DataFrame({"group": list("abbbb")}, list(star))
    seen, true = (anatomy.coherency(source, (5, 20)) for source in (data, model))
    close(seen, true, 0.03)
    assert anatomy.hub_share(seen, star) == 1
    close(anatomy.phase_by_group(true, nodes["group"])["a – b"], np.angle(true.loc["0", "1"]))
    close(anatomy.by_stage(true, star, nodes), true.to_numpy().real[[0, 1], [1, 2]])
    free = anatomy.octaves(data, [("0", "1")])["coherence"][-5:]
    close(free, model.spectrum(free["frequency"]).pairs([("0", "1")])["coherence"], 0.04)
    mean = model.spectrum().pairs([("0", "1"), ("1", "2")])["coherence"].mean("frequency")
    close(anatomy.by_kind(model, star, nodes), mean, 0.003)


def test_a_clock_is_no_node_of_a_network_without_labels_and_needs_no_remedy(own, tmp_path):
    panel, ring = ring_panel()
    np.savetxt(tmp_path / "matrix.csv", nx.to_numpy_array(ring), "%d", ",")
    panel.insert(2, "elapsed", 17.25 + 0.004 * np.arange(len(panel)))
    run = own(panel, network=tmp_path / "matrix.csv")
    assert nx.utils.edges_equal(run.graph.edges, ring.edges)
    assert run.losses.endswith("elapsed (a clock or counter, which only counts the rows).")
