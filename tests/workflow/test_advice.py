"""What a run does about unprepared series, and what it advises."""

import json

import numpy as np
import pandas as pd
import pytest
from support import close, quietly, refused, ring_panel

import netspec as ns
from netspec.selection import transfer
from netspec.selection.candidates import TUNED
from netspec.workflow import advice, verdict
from netspec.workflow.parameters import Parameters

PANEL, RING = ring_panel(rows=600)


@pytest.mark.parametrize(
    ("typed", "parsed"),
    [
        (False, "none"),
        ("off", "none"),
        (True, "auto"),
        ("season=auto", "auto"),
        ("transform=log,season=24+168", {"transform": "log", "season": [24, 168]}),
        ("{difference: false, season: none}", {"difference": False, "season": []}),
        ({"season": ["52.18"], "standardise": "no"}, {"season": [52.18], "standardise": False}),
    ],
)
def test_the_parameter_takes_a_word_or_steps_and_its_own_result(typed, parsed):
    p = Parameters.parse({"prepare": typed})
    assert p.prepare == parsed
    assert Parameters.parse(json.loads(json.dumps(p.plain()))) == p


def test_a_wrong_step_is_refused():
    with refused("Did you mean 'standardise'"):
        Parameters.parse({"prepare": "standardize=true"})
    with refused("periods of 2 rows or more"):
        Parameters.parse({"prepare": "season=1"})


def test_series_are_prepared_only_when_asked_and_a_season_gets_the_flag(own):
    seasonal = PANEL.add(3.0 * (PANEL.index.day_of_week == 0), axis=0)
    run = own(seasonal)
    close(run.panel, seasonal)
    assert (run.prepared, own(PANEL).unprepared) == ("", "")
    assert "`-p prepare auto`" in run.unprepared
    assert "the week (2 harmonics" in run.unprepared

    run = own(seasonal, prepare="auto")
    close(run.panel, ns.prepare(seasonal))
    assert run.series.attrs["removed"] == [0.2, 0.4]
    assert (run.unprepared, run.preflight()[0]) == ("", run.prepared)


def test_the_summary_tells_what_was_lost_and_prepared_and_where_the_shares_start(own):
    panel = PANEL[:200].assign(s3=np.random.default_rng(0).standard_normal(200), s5=2 * PANEL["s4"])
    run = own(panel, prepare="auto", resamples=40)
    found = run.summary()
    assert (found["read"], found["kept"], found["first_step"]) == (6, 5, 0)
    assert found["prepared"] == run.panel.attrs["steps"] != []


def test_a_run_without_a_spectrum_prepares_by_itself_and_says_so(own):
    growing = np.exp(0.01 * PANEL.cumsum() + 0.01 * np.arange(600)[:, None])
    assert not quietly(ns.fit_gnar, growing - growing.mean(), RING).is_stable()
    run = own(growing)
    assert "this run prepared them by itself" in run.prepared
    assert run.fit.is_stable()
    assert run.series.corrwith(PANEL).min() > 0.999
    told = own(growing, prepare="transform=none,difference=false")
    assert not quietly(lambda: told.fit.is_stable())


def scores(**losses):
    names = ["Paper's model", "Blend", "Memory", "Local memory", "Factor V", TUNED]
    loss = dict(zip(names, [0, -0.3, 0.4, 0.9, 0.1, 12], strict=True)) | {"No coherence": 30}
    loss |= {name.replace("_", " "): value for name, value in losses.items()}
    table = pd.DataFrame({"loss": loss, "se": 0.5, "note": ""}).sort_values("loss")
    table.attrs = {"reference": "Paper's model"}
    return table


def test_the_choice_follows_the_score():
    assert "curves of the paper's model" in advice.choice(scores(), [], PANEL)
    assert advice.choice(scores(), [], PANEL).endswith("which may be chance.")
    assert advice.choice(scores().assign(se=0.079), [], PANEL).endswith("too small to matter.")
    assert "Use the curves of the blend" in advice.choice(scores(Blend=-4), [], PANEL)
    assert "do not rely on the coherences" in advice.choice(scores(No_coherence=-9), [], PANEL)
    for doubt in transfer.DOUBTS:  # the table has only the sum of the folds, so the blend must say
        assert advice.choice(scores(No_coherence=-9), [doubt], PANEL).startswith(doubt)
    assert "carries over" not in advice.choice(scores(No_coherence=-9), [], PANEL)
    twins = PANEL.assign(s4=PANEL["s1"] + 0.01 * PANEL["s4"])
    assert "are s1 and s4, whose" in advice.choice(scores(No_coherence=-9), [], twins)
    assert "members, “Factor V”, does better" in advice.choice(scores(Factor_V=-9), [], PANEL)
    assert "could not be scored" in advice.choice(scores(Blend=np.nan), [], PANEL)
    assert "best score is that of “Memory”" in advice.ranking(scores(Memory=-2))
    assert "with a tuned span scores 12.0 points worse" in advice.ranking(scores())


def test_remedies_follow_what_failed():
    check = pd.DataFrame({"pvalue": [0.01, 0.6], "power_pvalue": [0.4, 0.01]}, ["fast", "slow"])
    check = check.assign(power_ratio=1.1, coherency_error=0.04, coherency_upper=0.035)
    (ties,) = advice.remedies(check, scores(), "-f memory")
    assert "ties between series" in ties
    check["power_pvalue"] = 0.01
    assert advice.remedies(check, scores(), "-f memory") == []
    assert advice.remedies(check.assign(coherency_error=0.11), scores(), "") == [ties]
    assert "scores 6.0 points better" in advice.remedies(check, scores(Memory=-6), "-f memory")[0]
    assert "its own coefficients" in advice.remedies(check, scores(Local_memory=-6), "")[0]
    assert advice.remedies(check.assign(pvalue=0.5), scores(Memory=-6), "-f memory") == []


def test_a_large_ratio_and_the_worst_series_are_named_even_if_nothing_is_rejected():
    check = ns.check_fit(ns.fit_gnar(PANEL - PANEL.mean(), RING), resamples=19)
    check["power_ratio"], check["verdict"] = [1.01, 0.45, 2.3, 2.9, np.nan], "not rejected"
    check.loc["5 to 20", ["power_least", "least_series"]] = 0.03, "s4"
    words = verdict.describe(check, "It", "day")
    assert words.startswith("It is not rejected in any band")
    assert all(part in words for part in ("0.45 at", "2.30 at", "2.90 at", "0.03 (s4, 5 to 20"))


def test_pairs_and_highlights_may_name_a_numbered_series_as_a_decimal(own):
    numbered = PANEL[:100].set_axis(["10", "20", "30", "40", "50", "60"], axis=1)
    run = own(numbered, pairs="10.0:20.0", highlight="30.0")
    assert (run.pair_list, run.highlight) == ([("10", "20")], ["30"])
