import json

import pytest

from netspec.workflow import folders


def stage(folder, **files):
    staging = folders.begin(folder)
    for name, text in files.items():
        (staging / name).write_text(text)
    return staging


def test_publishing_replaces_own_files_and_is_finished_after_a_kill(tmp_path, monkeypatch):
    folders.claim(tmp_path, "run")
    folders.publish(
        tmp_path, stage(tmp_path, a="1", old="1", **{"summary.json": "1"}), {"key": "1"}
    )
    (tmp_path / "mine").write_text("kept")
    staging, move = stage(tmp_path, a="2", b="2", **{"summary.json": "2"}), folders.os.replace

    def dying(source, target):
        if target.name == "b":
            raise KeyboardInterrupt
        move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(folders.os, "replace", dying)
        with pytest.raises(KeyboardInterrupt):
            folders.publish(tmp_path, staging, {"key": "2"})
    assert not (tmp_path / "summary.json").exists()
    assert not folders.finished(tmp_path, "2")
    folders.begin(tmp_path)
    files = {path.name: path.read_text() for path in tmp_path.iterdir() if path.is_file()}
    assert json.loads(files.pop("netspec.json"))["format"] == 1
    assert files == {"a": "2", "b": "2", "summary.json": "2", "mine": "kept"}
    assert folders.finished(tmp_path, "2")
