import json
import os
import re
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from runner.folder_tools import everything, stage
from support import refused, snapshot

from netspec.book import Book
from netspec.io.files import explained, write_text
from netspec.workflow import folders
from netspec.workflow.parameters import Parameters


def test_publishing_replaces_own_files_and_is_finished_after_a_kill(tmp_path, monkeypatch):
    folders.claim(tmp_path, "run")
    folders.publish(
        tmp_path, stage(tmp_path, a="1", old="1", **{"summary.json": "1"}), {"key": "1"}
    )
    (tmp_path / "mine").write_text("kept")
    staging, move = stage(tmp_path, a="2", b="2", **{"summary.json": "2"}), os.replace

    def dying(source, target):
        if target.name == "b":
            raise KeyboardInterrupt
        move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", dying)
        with pytest.raises(KeyboardInterrupt):
            folders.publish(tmp_path, staging, {"key": "2"})
    assert not (tmp_path / "summary.json").exists()
    assert not folders.finished(tmp_path, "2")
    folders.begin(tmp_path)
    files = {path.name: path.read_text() for path in tmp_path.iterdir() if path.is_file()}
    assert json.loads(files.pop("netspec.json"))["format"] == 1
    assert files == {"a": "2", "b": "2", "summary.json": "2", "mine": "kept"}
    assert folders.finished(tmp_path, "2")


@pytest.fixture
def hold(monkeypatch):
    """Make files behave as Windows does while a program has them open."""
    held = set()

    def guarded(function):
        def call(*paths, **options):
            for path in paths:
                if os.path.basename(path) in held and ".building" not in str(path):
                    raise PermissionError(13, "Access is denied", str(path))
            return function(*paths, **options)

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return held


@pytest.mark.parametrize("name", ["index.html", "summary.json", "old.csv", "a.csv", "z.csv"])
def test_a_file_that_cannot_be_replaced_leaves_the_last_report_whole(tmp_path, hold, name):
    def report(text, *own):
        names = ("index.html", "summary.json", "a.csv", "z.csv", *own)
        return stage(tmp_path, **dict.fromkeys(names, text)), {"key": text}

    folders.claim(tmp_path, "run")
    folders.publish(tmp_path, *report("1", "old.csv"))
    before, second = snapshot(tmp_path), report("2", "new.csv")
    made = snapshot(second[0])
    hold.add(name)
    with refused(re.escape(f"{tmp_path / name}: "), "Access is denied", "made is in .*failed"):
        folders.publish(tmp_path, *second)
    assert (snapshot(tmp_path), snapshot(tmp_path / "failed")) == (before, made)
    assert folders.finished(tmp_path, "1")
    hold.clear()
    folders.publish(tmp_path, *report("2", "new.csv"))
    assert {path.name for path in tmp_path.iterdir()} == {"netspec.json", *map(str, made)}


def test_a_folder_in_the_place_of_a_file_is_kept(tmp_path):
    folders.claim(tmp_path, "run")
    write_text(tmp_path / "b/mine", "kept")
    before = snapshot(tmp_path)
    with refused("b: cannot be replaced"):
        folders.publish(tmp_path, stage(tmp_path, a="1", b="1"), {"key": "1"})
    assert snapshot(tmp_path) == before


def test_an_open_file_of_the_last_failure_does_not_cost_the_next(tmp_path, hold):
    folders.claim(tmp_path, "run")
    folders.keep_failure(tmp_path, stage(tmp_path, a="1"))
    hold.add("a")
    assert (folders.keep_failure(tmp_path, stage(tmp_path, a="2")) / "a").read_text() == "2"


def test_an_open_table_is_named_and_not_its_draft(tmp_path, hold):
    write_text(tmp_path / "rmse.csv", "1")
    hold.add("rmse.csv")
    with pytest.raises(PermissionError) as caught:
        write_text(tmp_path / "rmse.csv", "2")
    assert explained(caught.value).startswith(f"{tmp_path / 'rmse.csv'}: cannot be replaced")


def test_only_what_netspec_wrote_is_deleted(tmp_path):
    mine = dict.fromkeys(["failed/a", "failed/exams/1", ".building-drawings/plan"], "mine")
    for name, text in mine.items():
        write_text(tmp_path / name, text)
    folders.claim(tmp_path, "run", needs=("figures",))  # as a chapter does with `-p out .`
    for text in "12":
        kept = folders.keep_failure(tmp_path, stage(tmp_path, a=text, b=text))
        assert kept == tmp_path / "failed-2"
        assert (kept / "a").read_text() == text
    (kept / "notes").write_text("mine")
    folders.publish(tmp_path, stage(tmp_path, a="3"), {"key": "3"})
    assert everything(tmp_path) == mine | {"failed-2/notes": "mine", "a": "3"}


def test_files_of_single_chapters_never_mix_with_a_report(tmp_path):
    book = Book(Parameters.parse({"data": "sample", "out": str(tmp_path)}))
    table = pd.DataFrame({"x": [1]})
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: book.save(table, f"t{number}"), range(20)))
    write_text(tmp_path / "tables/mine.csv", "mine")
    folders.publish(tmp_path, stage(tmp_path, a="1"), {"key": "1"})
    book.save(table, "t20")  # from a kernel that was open all the while
    aside = {f"alone/tables/t{number}.csv": "x\n1\n" for number in range(21)}
    assert everything(tmp_path) == aside | {"a": "1", "tables/mine.csv": "mine"}


def test_files_that_a_released_chapter_wrote_alone_are_set_aside_too(tmp_path):
    folders.claim(tmp_path, "run")
    old = dict.fromkeys(["figures/5_pairs.png", "figures/5_pairs.pdf", "tables/pairs.csv"], "old")
    for name, text in (old | {"figures/mine.png": "mine"}).items():
        write_text(tmp_path / name, text)
    folders.publish(tmp_path, stage(tmp_path, a="1"), {"key": "1"})
    aside = {f"alone/{name}": text for name, text in old.items()}
    assert everything(tmp_path) == aside | {"a": "1", "figures/mine.png": "mine"}
