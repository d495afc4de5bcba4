import json
import os
import re
import socket
import subprocess
import sys
from urllib.request import urlopen

import jupytext
import nbformat
import pytest
from support import ROOT, command, snapshot, wait_for

from netspec.runner import lab

SOURCES = sorted((ROOT / "notebooks").glob("*.py"))


def test_every_notebook_comes_paired_and_no_edit_is_lost(main, tmp_path):
    main("lab", tmp_path, "--copy-only")
    assert snapshot(tmp_path / "presets") == snapshot(ROOT / "notebooks/presets")
    for source in SOURCES:
        assert (tmp_path / source.name).read_text("utf-8") == source.read_text("utf-8")
        twin = nbformat.read(tmp_path / f"{source.stem}.ipynb", 4)
        assert twin.metadata.jupytext.formats == "ipynb,py:percent"
        assert [c.source for c in twin.cells] == [c.source for c in jupytext.read(source).cells]

    both, script, notebook, gone = (tmp_path / source.name for source in SOURCES[:4])
    for path in (both, script, tmp_path / "presets/full.yml"):
        path.write_text(path.read_text("utf-8") + "\n# %%\n# mine\n", "utf-8")
    os.utime(script, (1e9, 1e9))
    for path in (both, notebook):
        path.with_suffix(".ipynb").write_text("mine")
    for path in (script.with_suffix(".ipynb"), notebook, gone, gone.with_suffix(".ipynb")):
        path.unlink()
    before = snapshot(tmp_path)
    main("lab", tmp_path, "--copy-only")
    after = snapshot(tmp_path)
    assert before.items() <= after.items()
    added = {name.name for name in set(after) - set(before)}
    assert added == {f"{script.stem}.ipynb", gone.name, f"{gone.stem}.ipynb"}
    assert "# mine" in script.with_suffix(".ipynb").read_text("utf-8")
    assert script.with_suffix(".ipynb").stat().st_mtime <= script.stat().st_mtime


@pytest.mark.parametrize(
    ("words", "folder", "options"),
    [
        ("mine --port 8890 --allow-root", "mine", "--port=8890 --allow-root"),
        ("--allow-root --no-browser mine", "mine", "--allow-root --no-browser"),
        ("--ServerApp.base_url /x", "chapters", "--ServerApp.base_url=/x"),
        ("-- --port=1", "chapters", "--port=1"),
    ],
)
def test_further_options_go_to_jupyterlab(main, tmp_path, monkeypatch, words, folder, options):
    monkeypatch.chdir(tmp_path)
    given = []
    monkeypatch.setattr(lab.LabApp, "launch_instance", given.extend)
    monkeypatch.setattr(lab, "copy_chapters", lambda folder: 0)
    main("lab", *words.split())
    assert given == [str(tmp_path / folder), *options.split()]


@pytest.mark.parametrize("words", ["lab one two", "lab --copy-only --port 1", "run --allow-root"])
def test_arguments_that_nothing_would_use_are_refused(main, words):
    with pytest.raises(SystemExit, match="2"):
        main(*words.split())


@pytest.mark.slow
def test_the_documented_commands_run_an_edit_of_the_script(main, tmp_path):
    main("lab", tmp_path, "--copy-only")
    half = tmp_path / "05_spectra.py"
    notebook = jupytext.read(half)
    notebook.cells = [nbformat.v4.new_code_cell("print(6 * 7)")]
    jupytext.write(notebook, half)
    manual = (ROOT / "docs/running.md").read_text("utf-8")
    for line in re.findall(r"^(?:jupytext|papermill) .*", manual, re.MULTILINE):
        subprocess.run([sys.executable, "-m", *line.split()], cwd=tmp_path, check=True)
    assert nbformat.read(tmp_path / "out.ipynb", 4).cells[-1].outputs[0].text == "42\n"


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.slow
def test_jupyterlab_serves_the_copy_and_shows_an_edit_of_the_script(tmp_path):
    words = command("lab", "--allow-root", "--no-browser", "--ip", "127.0.0.1", "--port", "0")
    folders = dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"), str(tmp_path))
    with subprocess.Popen(words, cwd=tmp_path, env=os.environ | folders) as process:
        try:
            wait_for(lambda: process.poll() is not None or list(tmp_path.glob("jpserver-*.html")))
            server = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text())
            with (tmp_path / "chapters" / SOURCES[0].name).open("a") as script:
                script.write("\n# %%\nmine = 1\n")
            address = f"{server['url']}api/contents/{SOURCES[0].stem}.ipynb?token={server['token']}"
            wait_for(lambda: listening(server["port"]))
            with urlopen(address) as answer:
                assert json.load(answer)["content"]["cells"][-1]["source"] == "mine = 1"
        finally:
            process.terminate()
