"""What users stored with a release opens, and resumes."""

import shutil
import warnings

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from release import record
from sketches import sketching
from support import RELEASES, promised, stamps, summary, unpacked, written_files

REWORDED = {
    "The network was estimated, so each training part estimates its own, from a Lasso VAR(1).": (
        "So that held-out rows stay unseen, the network was estimated again without them, from a "
        "Lasso VAR(1)."
    )
}
pytestmark = [pytest.mark.slow, pytest.mark.parametrize("release", RELEASES)]


@pytest.fixture
def stored(tmp_path, release):
    return unpacked(tmp_path, release)


def assert_kept(now, before, place):
    """Require every value of a record again. Only a record of records may gain entries."""
    if isinstance(before, dict) and any(isinstance(one, dict | list) for one in before.values()):
        for key, value in before.items():
            assert_kept(now[key], value, f"{place}.{key}")
    else:
        assert now == pytest.approx(before), place


def chapters_in(stored):
    return {int(path.name[:2]): path for path in sorted(stored.glob("chapters/[0-9]*.py"))}


def lend_stages(report, out):
    """Add the stages that `report` has computed to the cache of `out`, beside the stored ones."""
    for file in report.glob("cache/*-*.*"):
        if not (out / "cache" / file.name).exists():
            shutil.copy(file, out / "cache")


def test_a_run_writes_all_that_the_release_did(small_report, release):
    out, _ = small_report
    assert set(promised(release)["figures"]) <= {path.name for path in out.glob("figures/*.png")}
    for name, header in promised(release)["tables"].items():
        first = (out / "tables" / name).read_text("utf-8").splitlines()[0].split(",")
        assert first[: len(header)] == header, name


def test_a_run_goes_on_in_its_folder(stored, release, small_report, sketch):
    """The overview made the stored report, so it is the chapter that meets the stored cache."""
    out = stored / "report"
    before = summary(out)
    lend_stages(small_report[0], out)
    (out / "figures/mine.csv").write_text("kept")
    sketch("run", *record.RUN, "--chapters", 0, cwd=stored)
    assert (out / "figures/mine.csv").read_text() == "kept"

    now = summary(out)
    assert set(promised(release)["summary"]) <= set(now)
    words = {"verdict", "ranking", "advice"}  # which a release may put better
    if "blend" in before:
        before["blend"]["notes"] = [REWORDED.get(note, note) for note in before["blend"]["notes"]]
    if "leads" in before:  # up to 0.4.0 the test of direction was wrong for negative effects
        assert before.pop("leads").keys() == now["leads"].keys()
        for name, row in before["controls"].items():
            added = ("pairs with a lead (%)", "edges", "edges shared with the data")
            row |= {column: now["controls"][name][column] for column in added}
    for name, row in before.get("scores", {}).items():  # its errors hung on the order of the series
        for column in (column for column in row if column.startswith("se")):
            row[column] = now["scores"][name][column]
    for key in set(before) - words - {"netspec", "parameters", "data", "check"}:
        assert_kept(now[key], before[key], key)
    for band, figures in before.get("check", {}).items():  # only the verdict's words are new
        for name, value in figures.items():
            expected = pytest.approx(value, 1e-4) if isinstance(value, float) else value
            assert now["check"][band][name] == expected, (band, name)


def test_a_batch_does_only_its_missing_run(stored, release, small_report, sketch):
    out = stored / "plan-runs"
    before, kept = pd.read_csv(out / "comparison.csv"), stamps(out.glob("runs/stages=1/*.html"))
    (out / "notes.txt").write_text("kept")
    (out / "runs/stages=1-1/index.html").unlink()
    lend_stages(small_report[0], out / "runs/stages=1-1")
    printed = sketch("batch", "plan.yml", "--chapters", "0", cwd=stored)
    assert "stages=1: already done" in printed
    assert "stages=1-1: done" in printed
    assert stamps(kept) == kept
    assert (out / "notes.txt").read_text() == "kept"
    first = "not checked" if release == "0.1.0" else "yes"
    assert list(pd.read_csv(out / "comparison.csv")["fits"]) == [first, "yes"]
    gains = pd.read_csv(out / "comparison.csv")["network gain"]  # which no release has measured
    measured = summary(out / "runs/stages=1-1")["network_gain"]["Paper's model"]["gain"]
    assert (pd.isna(gains[0]), gains[1]) == (True, pytest.approx(measured))
    before = before.drop(columns="data")  # a path, and the folder has moved
    pd.testing.assert_frame_equal(pd.read_csv(out / "comparison.csv")[before.columns], before)


def test_a_study_computes_only_its_missing_cell(stored, sketch):
    out = stored / "study"
    before, (lost, *others) = pd.read_csv(out / "rmse.csv"), sorted(out.glob("cells/rmse*"))
    kept = stamps(others)
    lost.unlink()
    (out / "notes.txt").write_text("kept")
    assert "87 of 88 cells" in sketch("study", "--replications", 2, cwd=stored)
    assert stamps(others) == kept
    assert (out / "notes.txt").read_text() == "kept"
    pd.testing.assert_frame_equal(pd.read_csv(out / "rmse.csv"), before)


def test_released_chapters_execute_and_their_successors_write_the_same_files(
    stored, release, small_report, monkeypatch
):
    monkeypatch.chdir(stored)
    (report, written_now), out = small_report, stored / "output"
    shutil.copytree(report / "cache", out / "cache", ignore=shutil.ignore_patterns("study"))
    (out / "netspec.json").write_text('{"format": 1, "kind": "run"}')
    (out / "cache/study").symlink_to(stored / "study/cells")
    cells = stamps(stored.glob("study/cells/*.json"))
    given = 'data, lags, resamples, replications = "panel.csv", 1, 40, 2\n'
    written = {}
    with warnings.catch_warnings(action="ignore"), plt.rc_context(), sketching(draw=False):
        for number, path in chapters_in(stored).items():
            before = written_files(out).items()
            source = path.read_text("utf-8").replace("book = Book.open", given + "book = Book.open")
            exec(compile(source, path, "exec"), {})
            plt.close("all")
            written[number] = {name for name, _ in written_files(out).items() - before}
    assert set(promised(release)["figures"]) == {path.name for path in out.glob("figures/*.png")}
    assert stamps(stored.glob("study/cells/*.json")) == cells

    lost = {number: names - written_now[number] for number, names in written.items()}
    assert not any(lost.values()), lost
