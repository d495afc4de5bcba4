import textwrap

import pytest
from support import ring_panel

from netspec import cli
from netspec.runner import chapters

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
staging = pathlib.Path(os.environ["NETSPEC_STAGING"])
with open(pathlib.Path(out).parent / "started", "a") as log:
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
