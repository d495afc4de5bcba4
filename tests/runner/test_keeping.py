"""A file that the user has changed, or that a run reads, is never lost."""

import json
import os
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from runner.folder_tools import everything, stage
from support import RELEASES, ring_panel, snapshot, unpacked

from netspec import book as book_module
from netspec.book import Book
from netspec.io.files import write_text
from netspec.study import runner as study
from netspec.workflow import folders
from netspec.workflow.keeping import Keeper, files_read
from netspec.workflow.parameters import Parameters


def report(folder, files, reads=()):
    """Publish these files as a run does, and return what the user is told."""
    told = []
    keeper = Keeper(folder, {folder / name for name in reads}, told.append)
    folders.claim(folder, "run")
    staging = folders.begin(folder, keeper)
    for name, text in files.items():
        write_text(staging / name, text)
    folders.make_way(staging, keeper)
    folders.publish(folder, staging, {"key": "key"}, keeper)
    return "\n".join(told)


def edit(path, text):
    """Change a file and leave its time, as unpacking or copying a folder may."""
    before = path.stat()
    path.write_text(text)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_changed_and_added_files_in_the_way_are_kept_and_named(tmp_path):
    report(tmp_path, dict.fromkeys(["t/replaced", "t/outdated", "t/plain", "t/gone"], "1"))
    for name in ("t/replaced", "t/outdated"):
        edit(tmp_path / name, "x")
    for name in ("t/added", "t/beside"):
        write_text(tmp_path / name, "mine")
    new = dict.fromkeys(["t/replaced", "t/plain", "t/added"], "2")
    kept = {"kept/t/replaced": "x", "kept/t/outdated": "x", "kept/t/added": "mine"}
    told = report(tmp_path, new)
    assert all(name in told for name in kept)
    assert report(tmp_path, new) == ""
    assert everything(tmp_path) == new | kept | {"t/beside": "mine"}

    edit(tmp_path / "t/replaced", "y")
    assert "kept/t/replaced-2" in report(tmp_path, new)
    assert everything(tmp_path).items() >= (kept | {"kept/t/replaced-2": "y"}).items()


@pytest.mark.parametrize("text", ["1", "changed"])
def test_files_that_are_read_stay_in_place_however_often_the_run_is_repeated(tmp_path, text):
    mine = dict.fromkeys(["a.csv", "b.csv"], text)
    report(tmp_path, dict.fromkeys(mine, "1"))
    for name in mine:
        edit(tmp_path / name, text)
    for own in "234":
        assert "the new one is a-2.csv" in report(tmp_path, {"a.csv": own}, reads=mine)
        assert everything(tmp_path) == mine | {"a-2.csv": own}
    assert "kept/a.csv" in report(tmp_path, {"a.csv": "5"})
    assert everything(tmp_path) == {"a.csv": "5", "b.csv": text, "kept/a.csv": text}


def test_finishing_a_killed_run_spares_what_was_changed_or_is_read_since(tmp_path, monkeypatch):
    report(tmp_path, dict.fromkeys("abcd", "1"))
    move = folders.move

    def dying(source, target):
        if target.name == "b":
            raise KeyboardInterrupt
        move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(folders, "move", dying)
        with pytest.raises(KeyboardInterrupt):
            report(tmp_path, dict.fromkeys("abcd", "2"))
    for name in "ab":
        edit(tmp_path / name, "x")
    report(tmp_path, dict.fromkeys("abd", "3"), reads="c")
    assert everything(tmp_path) == dict.fromkeys("abd", "3") | {
        "c": "1",
        "kept/a": "x",
        "kept/b": "x",
    }


def test_changed_and_read_files_of_a_failure_stay(tmp_path):
    folders.claim(tmp_path, "run")
    folders.keep_failure(tmp_path, stage(tmp_path, changed="1", read="1", plain="1"))
    edit(tmp_path / "failed/changed", "x")
    told = report(tmp_path, {"a": "2"}, reads=["failed/read"])
    assert f"{tmp_path / 'failed'} stays" in told
    assert folders.keep_failure(tmp_path, stage(tmp_path, b="3")).name == "failed-2"
    assert report(tmp_path, {"a": "4"}) == ""
    assert everything(tmp_path) == {"a": "4", "failed/changed": "x", "failed/read": "1"}


def test_a_failure_without_checksums_stays_whole(tmp_path):
    folders.claim(tmp_path, "run")
    write_text(tmp_path / "failed/a", "1")
    record = {"format": 1, "folder": "failed", "files": ["a"]}
    write_text(tmp_path / "failed/.netspec-failure.json", json.dumps(record))
    assert "failed stays" in report(tmp_path, {"a": "2"})
    assert everything(tmp_path) == {"a": "2", "failed/a": "1"}


@pytest.mark.parametrize("release", RELEASES[:3])  # those without checksums
def test_the_report_of_an_earlier_release_is_kept_once(tmp_path, release):
    out = unpacked(tmp_path, release) / "report"
    edit(out / "index.html", "mine")
    before = snapshot(out)
    del before[Path("netspec.json")]
    assert "may hold your changes are kept" in report(out, {"index.html": "1"})
    assert report(out, {"index.html": "2"}) == ""
    assert snapshot(out / "kept") == before


@pytest.fixture
def chapter(tmp_path, monkeypatch):
    """Save a table as a chapter on its own does, and return what it says."""

    def save(value, **parameters):
        told = []
        monkeypatch.setattr(book_module, "say", told.append)
        book = Book(Parameters.parse({"data": "sample", "out": str(tmp_path), **parameters}))
        book.save(pd.DataFrame({"x": [value]}), "t")
        return "\n".join(told)

    return save


@pytest.mark.parametrize("table", ["tables/t.csv", "alone/tables/t.csv"])
def test_a_chapter_alone_replaces_only_its_own_unchanged_file(tmp_path, chapter, table):
    assert chapter(1) == ""
    if table.startswith("alone"):
        assert "moved to alone/: tables/t.csv" in report(tmp_path, {})
    assert chapter(2) == ""
    edit(tmp_path / table, "mine")
    for value in (3, 4):
        assert "t-2.csv" in chapter(value, nodes=str(tmp_path / table))
        assert (tmp_path / table).read_text() == "mine"
    assert f"kept/{table}" in chapter(5)
    assert everything(tmp_path) == {
        table: "x\n5\n",
        table.replace("t.csv", "t-2.csv"): "x\n4\n",
        f"kept/{table}": "mine",
    }


def test_a_report_does_not_move_a_chapters_file_that_it_reads(tmp_path, chapter):
    chapter(1)
    for _ in range(2):
        report(tmp_path, {"a": "1"}, reads=["tables/t.csv"])
        assert everything(tmp_path) == {"a": "1", "tables/t.csv": "x\n1\n"}


def test_of_a_folder_of_data_only_the_tables_are_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("sample/a.csv", "sample/index.html"):
        write_text(tmp_path / name, "")
    assert files_read({"data": "./sample", "nodes": {"a": "A"}}) == {tmp_path / "sample/a.csv"}
    assert files_read({"data": "sample", "network": None}) == set()


def test_the_study_keeps_a_changed_table(main, tmp_path, monkeypatch):
    def run(value):
        tables = study.Study(*[pd.DataFrame({"x": [value]})] * 3)
        monkeypatch.setattr(study, "run_study", lambda *_, **__: tables)
        return main("study", "--out", tmp_path)

    assert run(1) == run(2) == ""
    edit(tmp_path / "rmse.csv", "mine")
    assert "kept/rmse.csv" in run(3)
    assert everything(tmp_path / "kept") == {"rmse.csv": "mine"}
    assert (tmp_path / "rmse.csv").read_text() == "x\n3\n"


def test_a_batch_keeps_its_changed_comparison_and_what_any_of_its_runs_reads(
    in_process, main, tmp_path
):
    in_process({1: "(staging / 'ring.csv').write_text('source,target\\ns0,s1\\n')"})
    plan = "defaults: {data: a.csv, screening: report}\nruns:\n- {name: a, seed: %d}\n"
    (tmp_path / "plan.yml").write_text(plan % 1)
    main("batch", "plan.yml")
    out = tmp_path / "plan-runs"
    edges = nx.to_pandas_edgelist(ring_panel()[1]).to_csv(index=False)
    mine = {"comparison.csv": "mine", "assets/report.css": "mine too"}
    for name, text in (mine | {"runs/a/ring.csv": edges}).items():
        edit(out / name, text)
    reader = "- {name: b, network: plan-runs/runs/a/ring.csv}\n"
    (tmp_path / "plan.yml").write_text(plan % 2 + reader)
    assert "kept/comparison.csv" in main("batch", "plan.yml", "--workers", 1)
    assert main("batch", "plan.yml").count("already done") == 2
    assert everything(out / "kept") == mine
    assert (out / "runs/a/ring.csv").read_text() == edges


def test_an_edited_network_of_the_report_serves_again_and_again(in_process, main, tmp_path):
    draw = "import networkx as nx; nx.write_graphml(nx.path_graph(2), staging / 'network.graphml')"
    in_process({3: f"if not network: {draw}"})
    command = ("run", "--data", "a.csv", "-p", "screening", "report")
    main(*command)
    network = tmp_path / "report/network.graphml"
    nx.write_graphml(ring_panel()[1], network)
    mine = network.read_bytes()
    assert f"{network} is read by this run" in main(*command, "--network", "report/network.graphml")
    main(*command, "--network", "report/network.graphml")
    assert network.read_bytes() == mine
    assert "kept/network.graphml" in main(*command)
    assert (tmp_path / "report/kept/network.graphml").read_bytes() == mine
