import re

import pandas as pd
import pytest
from support import ROOT, refused, ring_panel, summary, unpacked

from netspec import cli
from netspec.runner.plans import read_plan


def test_batch_goes_on_after_a_failure_and_then_does_only_what_is_missing(
    in_process, main, tmp_path
):
    (tmp_path / "plan.yml").write_text(
        "defaults: {screening: report, lags: 1}\n"
        "runs: [{name: a, data: a.csv}, {name: <b>, data: b.csv}]\n"
        "grid: {stages: [[1], [1, 1]]}\n"
    )
    out = tmp_path / "plan-runs"
    assert main("batch", "plan.yml", status=1).count("b.csv: there is no such file") == 2
    table = pd.read_csv(out / "comparison.csv")
    assert list(table["status"]) == ["done", "done", "failed", "failed"]
    assert table["alpha2"][1] == pytest.approx(summary(out / "runs/a_stages=1-1")["gnar"]["alpha2"])
    assert 'href="runs/a_stages=1/index.html"' in (out / "index.html").read_text(encoding="utf-8")

    ring_panel(seed=1)[0].to_csv(tmp_path / "b.csv")
    stamp = (out / "runs/a_stages=1/index.html").stat().st_mtime_ns
    (out / "runs/a_stages=1-1/notebooks/00_part.ipynb").unlink()
    printed = main("batch", "plan.yml")
    assert (printed.count(": already done"), printed.count(": done")) == (1, 3)
    assert "made by netspec" not in printed
    assert stamp == (out / "runs/a_stages=1/index.html").stat().st_mtime_ns
    ring_panel(seed=2)[0].to_csv(tmp_path / "a.csv")
    assert "a_stages=1: done" in main("batch", "plan.yml")


@pytest.mark.parametrize("extra", ["", "screening: drop, "])
def test_a_batch_says_which_runs_an_earlier_version_made(main, tmp_path, monkeypatch, extra):
    monkeypatch.chdir(unpacked(tmp_path, "0.1.0"))
    plan = tmp_path / "plan.yml"
    plan.write_text(plan.read_text().replace("lags: 1", f"{extra}lags: 1"))
    printed = main("batch", "plan.yml", "--chapters", "0")
    assert printed.count("already done") == printed.count("made by netspec 0.1.0") == 2


def test_a_new_chapter_outdates_a_releases_run_only_if_it_is_asked_for(
    in_process, main, tmp_path, monkeypatch
):
    (tmp_path / "plan.yml").write_text("- {name: a, data: a.csv, screening: report}")
    in_process({10: ""})
    with monkeypatch.context() as patch:
        patch.setattr("netspec.__version__", "0.3.0")
        main("batch", "plan.yml")
    monkeypatch.setattr("netspec.runner.run.__version__", "0.4.0")
    in_process({12: ""})
    printed = main("batch", "plan.yml")
    assert "made by netspec 0.3.0, without Chapter 12" in printed
    assert "a: already done" in printed
    monkeypatch.setattr("netspec.__version__", "0.4.0")
    assert "a: done" in main("batch", "plan.yml", "--chapters", "10,12")
    assert "a: already done" in main("batch", "plan.yml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("grid: {lag: [1, 2]}", "grid: there is no parameter 'lag'. Did you mean 'lags'"),
        ("- {seed: 1}\n- {treshold: 0.1}", "run 2.*Did you mean 'threshold'"),
        ("gird: {lags: [1]}", "Did you mean 'grid'"),
        ("grid: {lags: 1}", "needs a list"),
        ("- {name: A}\n- {name: a}", "two runs"),
        ("- {refresh: true}", "netspec run --refresh"),
        ("- {out: elsewhere}", "use --out"),
        (f"grid: {{seed: {list(range(40))}, lags: {list(range(40))}}}", "limit is 1,000"),
    ],
)
def test_bad_batch_files(tmp_path, text, words):
    (tmp_path / "plan.yml").write_text(text)
    with refused("plan.yml", words):
        read_plan(tmp_path / "plan.yml")


def test_the_advice_of_a_failed_run_works_when_it_is_followed(in_process, main, tmp_path):
    (tmp_path / "plan.yml").write_text("- {name: a, data: a.csv, windows: [1, 200]}")
    advice = re.search("-p .*", main("batch", "plan.yml", status=1))[0]
    printed = main("batch", "plan.yml", *advice.split())
    assert "a: done" in printed
    assert "The command replaces the plan's `windows` by 1,5,22,66 in a." in printed
    assert "replaces the plan" in (tmp_path / "plan-runs/index.html").read_text("utf-8")


def test_a_batch_takes_all_advice_in_the_library_and_the_chapters(tmp_path, monkeypatch):
    files = [*ROOT.glob("netspec/workflow/*.py"), *ROOT.glob("notebooks/[0-9]*.py")]
    text = " ".join(file.read_text("utf-8") for file in files)
    advice = set(re.findall(r"`(-[pf] [\w ,.-]+)`", text))
    assert {"-p screening report", "-f memory"} <= advice
    (tmp_path / "plan.yml").write_text("grid: {seed: [1, 2]}")
    plans = []

    def run_batch(file, out, chapters, workers, command):
        plans.append(read_plan(file, command))
        return file, []

    monkeypatch.setattr("netspec.runner.batch.run_batch", run_batch)
    for words in advice:
        assert cli.main(["batch", str(tmp_path / "plan.yml"), *words.split()]) == 0
        assert [len(values) > 1 for values in plans[-1].values()] == [True, True]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("-p lag 1", "Did you mean 'lags'"),
        ("-p lags many", "lags must"),
        ("-p out elsewhere", "use --out"),
        ("-p refresh true", "netspec run --refresh"),
    ],
)
def test_a_bad_command_stops_a_batch_before_it_starts(in_process, main, tmp_path, words, complaint):
    (tmp_path / "plan.yml").write_text("- {data: a.csv}")
    assert complaint in main("batch", "plan.yml", *words.split(), status=1)
    assert not (tmp_path / "plan-runs").exists()


@pytest.mark.parametrize(
    ("text", "data", "told"),
    [
        ("defaults: {data: sample}\nruns: [{preset: authors}]", "ddly", True),
        ("defaults: {data: sample}\nruns: [{preset: authors, data: sample}]", "sample", False),
        ("defaults: {data: sample}\nruns: [{preset: memory}]", "sample", False),
        ("defaults: {data: ddly}\nruns: [{preset: authors}]", "ddly", False),
        ("defaults: {data: sample, preset: authors}\nruns: [{lags: 1}]", "sample", False),
        (
            "defaults: {data: ddly}\nruns: [{preset: authors}]\ngrid: {data: [sample]}",
            "sample",
            False,
        ),
    ],
)
def test_a_preset_that_replaces_the_plans_data_is_named(tmp_path, text, data, told):
    (tmp_path / "plan.yml").write_text(text)
    notes = []
    (values,) = read_plan(tmp_path / "plan.yml", tell=notes.append).values()
    assert values["data"] == data
    words = "the preset authors replaces the `data` of the defaults (sample) by ddly"
    assert [words in note for note in notes] == [True] * told
