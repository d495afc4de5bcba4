"""What users stored with a release opens, and resumes."""

import subprocess
import sys

import pandas as pd
import pytest
from release import record
from support import RELEASES, netspec, promised, summary, unpacked

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("release", RELEASES)]


@pytest.fixture
def stored(tmp_path, release):
    return unpacked(tmp_path, release)


def stamps(paths):
    return {path: path.stat().st_mtime_ns for path in paths}


def test_a_run_goes_on_in_its_folder_and_writes_all_that_the_release_did(stored, release):
    out = stored / "report"
    before = summary(out)
    (out / "figures/mine.csv").write_text("kept")
    (out / "cache/study").symlink_to(stored / "study/cells")
    cells = stamps(stored.glob("study/cells/*.json"))
    netspec("run", *record.RUN, *(("--skip", "10,11") if release == "0.1.0" else ()), cwd=stored)
    assert (out / "figures/mine.csv").read_text() == "kept"
    assert stamps(stored.glob("study/cells/*.json")) == cells

    now = summary(out)
    assert set(promised(release)["summary"]) <= set(now)
    for key in set(before) - {"netspec", "parameters", "data", "verdict", "check"}:
        assert now[key] == pytest.approx(before[key]), key
    for band, figures in before.get("check", {}).items():  # only the verdict's words are new
        assert {name: now["check"][band][name] for name in figures} == pytest.approx(figures, 1e-4)
    assert set(promised(release)["figures"]) <= {path.name for path in out.glob("figures/*.png")}
    for name, header in promised(release)["tables"].items():
        first = (out / "tables" / name).read_text("utf-8").splitlines()[0].split(",")
        assert first[: len(header)] == header, name


def test_a_batch_does_only_its_missing_run(stored, release):
    out = stored / "plan-runs"
    before, kept = pd.read_csv(out / "comparison.csv"), stamps(out.glob("runs/stages=1/*.html"))
    (out / "notes.txt").write_text("kept")
    (out / "runs/stages=1-1/index.html").unlink()
    printed = netspec("batch", "plan.yml", "--chapters", "0", cwd=stored).stderr
    assert "stages=1: already done" in printed
    assert "stages=1-1: done" in printed
    assert stamps(kept) == kept
    assert (out / "notes.txt").read_text() == "kept"
    first = "not checked" if release == "0.1.0" else "yes"
    assert list(pd.read_csv(out / "comparison.csv")["fits"]) == [first, "yes"]
    before = before.drop(columns="data")  # a path, and the folder has moved
    pd.testing.assert_frame_equal(pd.read_csv(out / "comparison.csv")[before.columns], before)


def test_a_study_computes_only_its_missing_cell(stored):
    out = stored / "study"
    before, (lost, *others) = pd.read_csv(out / "rmse.csv"), sorted(out.glob("cells/rmse*"))
    kept = stamps(others)
    lost.unlink()
    (out / "notes.txt").write_text("kept")
    assert "87 of 88 cells" in netspec("study", "--replications", 2, cwd=stored).stderr
    assert stamps(others) == kept
    assert (out / "notes.txt").read_text() == "kept"
    pd.testing.assert_frame_equal(pd.read_csv(out / "rmse.csv"), before)


def test_released_chapters_execute_with_the_present_library(stored, release):
    """One process runs them all, which spares ten kernels."""
    (stored / "output/cache").mkdir(parents=True)
    (stored / "output/netspec.json").write_text('{"format": 1, "kind": "run"}')
    (stored / "output/cache/study").symlink_to(stored / "study/cells")
    script = """
import pathlib, matplotlib
matplotlib.use("agg")
for path in sorted(pathlib.Path("chapters").glob("[0-9]*.py")):
    given = 'data, lags, resamples, replications = "panel.csv", 1, 40, 2\\n'
    exec(path.read_text("utf-8").replace("book = Book.open", given + "book = Book.open"), {})
"""
    subprocess.run([sys.executable, "-c", script], cwd=stored, check=True, capture_output=True)
    assert set(promised(release)["figures"]) == {
        path.name for path in stored.glob("output/figures/*.png")
    }
