import json
import os
import re
import shlex
import shutil
import socket
import subprocess
from pathlib import Path
from urllib.request import Request, urlopen

import jupytext.cli
import nbformat
import papermill.cli
import pytest
from support import ROOT, command, snapshot, wait_for

from netspec.runner import chapters, lab

OPEN_BANKS = "--LabApp.default_url=/lab/tree/banks.ipynb"
SOURCES = sorted((ROOT / "notebooks").glob("*.py"))


@pytest.fixture
def few(tmp_path_factory, monkeypatch):
    """Ship only four of the notebooks, and return their scripts' names."""
    folder = tmp_path_factory.mktemp("shipped")
    names = ["01_volatility.py", "05_spectra.py", "09_horizons.py", "banks.py"]
    for name in names:
        shutil.copy(ROOT / "notebooks" / name, folder)
    shutil.copytree(ROOT / "notebooks/presets", folder / "presets")
    for module in (lab, chapters):
        monkeypatch.setattr(module, "NOTEBOOKS", folder)
    return names


def texts(path):
    return [cell.source for cell in jupytext.read(path).cells]


def pictures(path):
    outputs = (o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", ()))
    return [output.data["image/png"] for output in outputs if "image/png" in output.get("data", ())]


def test_every_notebook_comes_paired_and_banks_with_its_figures(main, tmp_path):
    main("lab", tmp_path, "--copy-only")
    assert snapshot(tmp_path / "presets") == snapshot(ROOT / "notebooks/presets")
    for source in SOURCES:
        twin = tmp_path / f"{source.stem}.ipynb"
        assert texts(tmp_path / source.name) == texts(twin) == texts(source)
    assert pictures(tmp_path / "banks.ipynb") == pictures(ROOT / "notebooks/banks.ipynb") != []


def test_a_second_copy_adds_what_is_missing_and_loses_no_edit(few, main, tmp_path):
    main("lab", tmp_path, "--copy-only")
    both, script, notebook, gone = (tmp_path / name for name in few)
    for path in (both, script, tmp_path / "presets/full.yml"):
        path.write_text(path.read_text("utf-8") + "\n# %%\n# mine\n", "utf-8")
    for path in (both, script):
        os.utime(path, (1e9, 1e9))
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


def edit_the_notebook_alone(script):
    notebook = jupytext.read(script)
    notebook.cells.append(nbformat.v4.new_code_cell("mine = 1"))
    nbformat.write(notebook, script.with_suffix(".ipynb"))
    os.utime(script, (1e9, 1e9))


def test_an_edit_of_the_notebook_alone_reaches_the_script(few, main, tmp_path):
    main("lab", tmp_path, "--copy-only")
    script, before = tmp_path / "banks.py", (tmp_path / "banks.py").read_bytes()
    edit_the_notebook_alone(script)
    os.utime(tmp_path / few[0], (1e9, 1e9))  # older too, but the same
    assert "kept/banks.py" in main("lab", tmp_path, "--copy-only")
    assert texts(script)[-1] == "mine = 1"
    assert snapshot(tmp_path / "kept") == {Path("banks.py"): before}


def test_a_run_warns_of_an_edit_that_it_will_not_show(in_process, main, tmp_path):
    edit_the_notebook_alone(tmp_path / "chapters/00_part.py")
    printed = main("run", "--data", "a.csv", "-p", "screening", "report")
    assert "00_part.py is run without the edits in its .ipynb" in printed


def test_the_handout_has_an_empty_cell_for_each_solution(main, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main("lab", "--no-solutions", "--copy-only")
    for source in SOURCES:
        script, whole = tmp_path / "handout" / source.name, texts(source)
        cells = texts(script.with_suffix(".ipynb"))
        assert cells == texts(script)
        exercises = sum(text[1:].count("<details>") for text in whole)  # not a cell's very start
        assert cells.count("") - whole.count("") == exercises
        unsolved = re.sub("<details>.*?</details>", "", " ".join(whole), flags=re.DOTALL)
        assert " ".join(cells).split() == unsolved.split()


def test_a_handout_is_not_added_to_a_folder_with_solutions(few, main, tmp_path):
    main("lab", tmp_path, "--copy-only")
    assert "has solutions" in main("lab", tmp_path, "--no-solutions", "--copy-only", status=1)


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
    monkeypatch.setattr(lab, "copy_chapters", lambda folder, solutions: 0)
    main("lab", *words.split())
    assert given == [str(tmp_path / folder), *options.split(), OPEN_BANKS]


@pytest.mark.parametrize("words", ["lab one two", "lab --copy-only --port 1", "run --allow-root"])
def test_arguments_that_nothing_would_use_are_refused(main, words):
    with pytest.raises(SystemExit, match="2"):
        main(*words.split())


def recipe(heading):
    """Return the words of each jupytext and papermill command in a section of the manual."""
    manual = (ROOT / "docs/running.md").read_text("utf-8")
    block = manual.split(f"# {heading}\n")[1].split("```")[1].replace("\\\n", "")
    lines = re.findall(r"(?m)^ *((?:jupytext|papermill) .*)", block)
    return [shlex.split(line.replace("$horizon", "5")) for line in lines]


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Run such commands in this process."""
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))  # for notebooks' signatures
    monkeypatch.chdir(tmp_path)

    def run(commands):
        for program, *words in commands:
            if program == "jupytext":
                assert jupytext.cli.jupytext(words) == 0
            else:
                papermill.cli.papermill(words, standalone_mode=False)

    return run


def open_and_save(folder, name):
    """Do as JupyterLab does, some time before the next run, and return the notebook."""
    manager = jupytext.TextFileContentsManager(root_dir=str(folder))
    model = manager.get(name)
    manager.save(model, name)
    for half in folder.glob(name.replace(".ipynb", ".*")):
        os.utime(half, (1e9, 1e9))
    return model["content"]


@pytest.mark.slow
def test_the_papermill_recipe_runs_an_edit_and_works_again_after_a_save(
    few, main, follow, tmp_path
):
    main("lab", tmp_path, "--copy-only")
    half = tmp_path / "05_spectra.py"
    for factor in (6, 7):
        notebook = jupytext.read(half)
        notebook.cells = [nbformat.v4.new_code_cell(f"print({factor} * 7)")]
        jupytext.write(notebook, half)
        os.utime(half.with_suffix(".ipynb"), (1e9, 1e9))
        follow(recipe("One notebook with papermill"))
        assert open_and_save(tmp_path, "out.ipynb").cells[-1].outputs[0].text == f"{factor * 7}\n"
    assert jupytext.read(half.with_suffix(".ipynb")).metadata.jupytext.formats == "ipynb,py:percent"


@pytest.mark.parametrize("name", ["banks.ipynb", "starter.ipynb"])
def test_the_recipe_for_a_sweep_works_twice(follow, tmp_path, name):
    shutil.copy(ROOT / "notebooks" / name, tmp_path / "banks.ipynb")
    (tmp_path / "sweep").mkdir()
    *first, last = recipe("A sweep")
    for _ in range(2):
        follow([*first, [*last, "--prepare-only"]])
        cells = open_and_save(tmp_path, "sweep/5.ipynb").cells
        assert any("horizon = 5" in cell.source for cell in cells)


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.slow
def test_jupyterlab_opens_banks_saves_it_unchanged_and_shows_an_edit_of_a_script(tmp_path):
    words = command("lab", "--allow-root", "--no-browser", "--ip", "127.0.0.1", "--port", "0")
    folders = dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"), str(tmp_path))
    with subprocess.Popen(words, cwd=tmp_path, env=os.environ | folders) as process:
        try:
            wait_for(lambda: process.poll() is not None or list(tmp_path.glob("jpserver-*.html")))
            server = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text())
            wait_for(lambda: listening(server["port"]))
            assert "/lab/tree/banks.ipynb" in next(tmp_path.glob("jpserver-*.html")).read_text()
            address = f"{server['url']}api/contents/banks.ipynb?token={server['token']}"
            before = snapshot(tmp_path / "chapters")
            with urlopen(address) as answer:
                urlopen(Request(address, answer.read(), method="PUT")).close()
            assert snapshot(tmp_path / "chapters") == before
            with (tmp_path / "chapters/banks.py").open("a") as script:
                script.write("\n# %%\nmine = 1\n")
            with urlopen(address) as answer:
                assert json.load(answer)["content"]["cells"][-1]["source"] == "mine = 1"
        finally:
            process.terminate()
