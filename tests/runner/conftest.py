import textwrap
from contextlib import AbstractContextManager

import nbformat
import pytest
from support import ring_panel

from netspec import cli
from netspec.io.files import write_text
from netspec.runner import chapters, kernel

HEAD = """\
# ---
# jupyter:
#   kernelspec: {{display_name: Python 3, language: python, name: python3}}
# ---

# %% [markdown]
# # {number}. Part {number}

# %% tags=["parameters"]
seed = 7  # as a user might have saved it

# %%
import json, os, pathlib, time
staging = pathlib.Path(globals().get("NETSPEC_STAGING") or os.environ["NETSPEC_STAGING"])
with open(pathlib.Path(out).parent / ".started", "a") as log:
    print({number}, os.getpid(), file=log)

# %%
"""
OVERVIEW = """
from netspec import __version__
facts = dict.fromkeys(["data", "rows", "nodes", "var_lags", "threshold", "edges", "diameter"])
facts |= {"format": 1, "netspec": __version__, "stationary": [], "parameters": {}}
facts |= {"analysed": []}
facts["gnar"] = {f"alpha{lag + 1}": 1 / (len(stages) + lag) for lag in range(len(stages))}
(staging / "summary.json").write_text(json.dumps(facts | {"seed": seed, "end": end}))
"""


@pytest.fixture
def stand_ins(tmp_path, monkeypatch):
    """Work beside a small a.csv, with chapters that hold only the code given by their number."""
    folder = tmp_path / "chapters"
    folder.mkdir()
    monkeypatch.setattr(chapters, "NOTEBOOKS", folder)
    monkeypatch.chdir(tmp_path)
    ring_panel()[0].to_csv("a.csv")

    def write(codes):
        for number, code in ({0: OVERVIEW} | codes).items():
            text = HEAD.format(number=number) + textwrap.dedent(code)
            (folder / f"{number:02}_part.py").write_text(text, "utf-8")

    write({})
    return write


class NoKernel(AbstractContextManager):
    """Executes a stand-in chapter in this process, which spares the seconds of a kernel's start."""

    def __init__(self, environment, stop):
        self.environment = environment

    def __exit__(self, *_):
        pass

    def execute(self, notebook, target, parameters):
        names = dict(self.environment)
        for cell in notebook.cells:
            if "parameters" in cell.metadata.get("tags", ()):
                names |= parameters
            elif cell.cell_type == "code":
                exec(cell.source, names)
        write_text(target, nbformat.writes(notebook))
        return notebook


@pytest.fixture
def in_process(stand_ins, monkeypatch):
    """`stand_ins` for the tests that are not about kernels."""
    monkeypatch.setattr(kernel, "Kernel", NoKernel)
    return stand_ins


@pytest.fixture
def main(capfd):
    """Run the command line in this process, and return what it and its kernels printed."""

    def call(*arguments, status=0):
        found = cli.main([str(argument) for argument in arguments])
        printed = capfd.readouterr().err
        assert found == status, printed
        assert "Traceback" not in printed
        return printed

    return call
