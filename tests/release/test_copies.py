"""A user's copies of the released banks and starter notebooks keep running."""

import warnings

import matplotlib.pyplot as plt
import networkx as nx
import pytest
from notebooks.plain import run
from release import record
from support import unpacked

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _restored():
    with warnings.catch_warnings(action="ignore"), plt.rc_context():
        yield


@pytest.mark.parametrize("release", ["0.3.0", "0.4.0"])
def test_banks(release, tmp_path):
    given = {"end": "2016-12-31"}
    if release != "0.3.0":
        given["out"] = str(tmp_path / "out")
    made = run(unpacked(tmp_path, release) / "chapters/banks.py", **given)
    assert made["fit"].params["beta1.1"] > 0
    assert len(list(tmp_path.glob("out/*/banks_*"))) == (16 if "out" in given else 0)


@pytest.mark.parametrize("release", ["0.2.0", "0.3.0", "0.4.0"])
def test_starter(release, tmp_path):
    source = unpacked(tmp_path, release) / "chapters/starter.py"
    nx.write_graphml(record.small_data()[1], tmp_path / "ring.graphml")
    made = run(source, panel=str(tmp_path / "panel.csv"), network=str(tmp_path / "ring.graphml"))
    assert made["refit"].params["beta1.1"] == pytest.approx(0.5, abs=0.06)
