"""No score, blend, interval or check may cost a user the report, and none is computed twice."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import close, quietly, ring_panel

import netspec as ns
from netspec.selection.candidates import ESTIMATORS, PAPER, Candidates
from netspec.workflow import analysis

PANEL, RING = ring_panel(nodes=4, rows=150)
SMALL = {"resamples": 40}


def refuse(*_, **__):
    raise ns.NetspecError("It is impossible.")


def test_counts_that_are_zero_for_the_first_third_get_the_papers_model_and_notes(own):
    counts = np.exp(1 + 0.5 * PANEL).round()
    counts.iloc[:50] = 0
    run = own(counts, **SMALL)
    summary = json.loads(json.dumps(quietly(run.summary), allow_nan=False))
    assert list(run.scores.index) == list(ESTIMATORS)
    assert run.scores["loss"].isna().all()
    assert summary["best"] is None
    assert "Too few series are left to score" in summary["ranking"]
    assert "The blend could not be scored" in " ".join(summary["advice"])
    assert "the paper's model alone" in summary["blend"]["notes"][0]
    assert list(summary["blend"]["weights"]) == [PAPER]
    paper = run.fit.spectrum(run.blend.frequencies).pairs(run.pair_list)["coherence"]
    close(run.blend_bands["coherence"].sel(bound="estimate"), paper)
    assert np.isfinite(run.blend.observed(run.pair_list)["coherence"]).all()


def test_an_impossible_check_and_interval_are_notes_and_can_be_drawn(own, monkeypatch):
    real = own(PANEL, **SMALL).check
    monkeypatch.setattr(analysis, "check_fit", refuse)
    monkeypatch.setattr(analysis, "bootstrap_bands", refuse)
    run = own(PANEL, seed=1, **SMALL)
    summary = json.loads(json.dumps(run.summary(), allow_nan=False))
    assert set(run.check) == set(real)
    assert (summary["outcome"], summary["fits"], summary["check"]) == ("not checked", None, {})
    assert summary["verdict"].endswith("could not be checked against the data. It is impossible.")
    assert summary["blend"]["notes"][-1].endswith("no confidence interval. It is impossible.")
    assert {None} == set(next(iter(summary["blend"]["coherence_lower"].values())))
    assert "could be checked" in ns.plots.adequacy(run.check)[0].texts[0].get_text()
    assert not ns.plots.compare({"Blend": run.blend_bands})[0].collections


def test_the_score_and_the_blend_share_their_fits_and_a_later_chapter_repeats_none(
    own, monkeypatch
):
    fitted, fit = [], Candidates._fit

    def counted(self, name):
        fitted.append((name, self.series.index[0], self.series.index[-1]))
        return fit(self, name)

    monkeypatch.setattr(Candidates, "_fit", counted)
    first = own(PANEL)
    best, scores = first.blend, first.scores
    assert len(fitted) == len(set(fitted)) > 0
    alone = ns.blend(first.series, first.graph, best.frequencies)
    close(best.weights, alone.weights)
    close(scores["loss"], ns.score_estimators(first.series, first.graph)["loss"])
    bands = first.blend_bands
    xr.testing.assert_allclose(bands, ns.bootstrap_bands(alone, first.pair_list))

    for name in ("score", "held_out_weights", "bootstrap_bands"):
        monkeypatch.setattr(analysis, name, lambda *_, **__: pytest.fail("computed again"))
    later = own(PANEL)
    pd.testing.assert_frame_equal(later.scores, scores)
    assert later.scores.attrs == scores.attrs
    close(later.blend.density, best.density)
    xr.testing.assert_identical(later.blend_bands, bands)
