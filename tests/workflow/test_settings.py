"""The four names that keep plumbing out of banks.ipynb and the starter."""

import ast
import warnings

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import ROOT, refused

import netspec as ns

DAYS = pd.date_range("2001-03-04", periods=900)


@pytest.fixture(autouse=True)
def _restored():
    with warnings.catch_warnings(), plt.rc_context():
        yield


@pytest.mark.parametrize("name", ["banks", "starter"])
def test_the_two_notebooks_import_only_the_package_itself(name):
    tree = ast.parse((ROOT / f"notebooks/{name}.py").read_text("utf-8"))
    imports = [n for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert [line for line in map(ast.unparse, imports) if "netspec" in line] == [
        "import netspec as ns"
    ]
    used = {n.attr for n in ast.walk(tree) if getattr(getattr(n, "value", 0), "id", 0) == "ns"}
    assert used <= {"plots", *ns.__all__}


def test_text_gives_the_same_settings_as_values():
    values = {"tickers": ["A", "B.T"], "drop_failures": False, "horizon": 7, "stages": [2, 0]}
    values |= {"season": 52.5, "harmonics": 3, "windows": [1, 9], "download": True, "start": None}
    text = {"tickers": "A,B.T", "drop_failures": "No", "horizon": "7", "stages": "2,0"}
    text |= {"season": "52.5", "harmonics": "3", "windows": "1,9", "download": "yes", "start": ""}
    assert ns.set_up(**text) == ns.set_up(**values)
    assert ns.set_up(**text).stages == (2, 0)


def test_what_is_given_is_not_taken_from_the_dates(capsys):
    p = ns.set_up(unit="shift", season=21, windows=[]).for_dates(DAYS)
    assert (p.unit, p.season, p.windows, p.cuts) == ("shift", 21, None, (5, 16, 32))
    assert capsys.readouterr().out.count("(as given)") == 3
    p = ns.set_up(season=None).for_dates(DAYS)
    assert (p.season, p.harmonics) == (np.inf, 0)


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"horzon": 3}, "Did you mean 'horizon'"),
        ({"season": "yearly"}, "season must be a number of rows"),
        ({"season": -7}, "season must be a number of rows"),
        ({"harmonics": "two"}, "harmonics must be a whole number"),
        ({"panel": "a.csv"}, "both panel and network"),
        ({"start": 2012, "end": "2011-05"}, "is after end"),
        ({"end": "soon"}, "end must be a date"),
    ],
)
def test_a_bad_parameter_is_named(given, complaint):
    with refused(complaint):
        ns.set_up(**given)


def test_pairs_are_the_strongest_edges_and_some_far_ones_whatever_the_labels():
    line = nx.path_graph(7)
    nx.set_edge_attributes(line, {edge: 1 + edge[0] for edge in line.edges}, "weight")
    chosen = ns.pairs_to_draw(line)
    assert list(zip(chosen["row"], chosen["col"], strict=True))[:3] == [(5, 6), (4, 5), (3, 4)]
    assert list(chosen["stage"]) == [1, 1, 1, 4, 5, 6]
    with refused("no row for 6"):
        ns.pairs_to_draw(line, pd.DataFrame({"group": ["a"] * 6}))


def test_a_name_cannot_lead_out_of_the_folder_or_become_a_formula(tmp_path):
    ns.save_results(tmp_path / "out", {"../up": pd.DataFrame({"name": ["=1+1"]})})
    (file,) = tmp_path.glob("out/tables/*.csv")
    assert "'=1+1" in file.read_text()
