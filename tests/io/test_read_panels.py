import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import REFERENCE, close, quietly, refused, ring_panel

import netspec as ns
from netspec.io.files import file_name, write_csv
from netspec.io.networks import load_nodes
from netspec.io.sheets import ReadOptions
from netspec.series.calendars import align
from netspec.series.quality import Findings

DATED, RING = ring_panel(4, 60)


def test_reference_panel_with_gaps():
    path = REFERENCE / "panel_gaps.csv"
    pd.testing.assert_frame_equal(ns.read_panel(path), pd.read_csv(path), check_column_type=False)


@pytest.mark.parametrize(
    "text",
    [
        DATED.to_csv(),
        DATED[::-1].to_csv(sep=";", decimal=",", date_format="%d/%m/%y", index_label="dd/mm/yy"),
        "My series\n\n" + DATED.to_csv(sep="\t"),
        DATED.to_csv(index_label=False),  # as R writes it
        DATED.to_csv().replace("\n", "\n-,%,%,%,%\n", 1),
        DATED.map(lambda v: f"({-v!r})" if v < 0 else repr(v)).to_csv(),
    ],
)
def test_dated_panels(saved, text):
    panel = quietly(ns.read_panel, saved(text))
    assert (list(panel.columns), list(panel.index)) == (list(DATED.columns), list(DATED.index))
    close(panel, DATED, 1e-12)


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({"index": False}, "s0 s1 s2 s3"),
        ({}, "s0 s1 s2 s3"),
        ({"index_label": "t"}, "s0 s1 s2 s3"),
        ({"index": False, "header": False}, "1 2 3 4"),
        ({"index": False, "header": ["8306", "8316", "5", "11"]}, "8306 8316 5 11"),
        ({"index": False, "header": ["C", "NA", "T", "O"]}, "C NA T O"),
    ],
)
def test_panels_without_dates(saved, options, names):
    panel = quietly(ns.read_panel, saved(DATED.reset_index(drop=True).to_csv(**options)))
    assert list(panel.columns) == names.split()
    close(panel, DATED, 1e-12)


def test_an_empty_row_in_an_undated_panel_is_reported(saved):
    with pytest.warns(ns.NetspecWarning, match="line 3"):
        ns.read_panel(saved("a,b\n0.5,1.5\n,\n2.5,3.5\n"))
    assert len(ns.read_panel(saved("a,b\nNA,NA\n0.5,1.5\nNA,NA\n2.5,3.5\n"))) == 4


def test_bad_panels(saved):
    with refused("occur twice: a"):
        ns.read_panel(saved("a,b,a\n1.5,2,3\n"))
    with refused("line 3, column 'b'"):
        ns.read_panel(saved("a,b\n1.5,2\n3,oops\n"))


def links(graph):
    return sorted((*sorted(edge[:2]), edge[2]) for edge in graph.edges(data="weight"))


def test_three_forms_of_one_network(weighted, saved, tmp_path):
    nx.write_graphml(weighted, tmp_path / "g.graphml")
    matrix = nx.to_pandas_adjacency(weighted)
    matrix.to_excel(tmp_path / "m.xlsx")
    edges = nx.to_pandas_edgelist(weighted)
    paths = [
        REFERENCE / "edges.csv",
        tmp_path / "g.graphml",
        tmp_path / "m.xlsx",
        saved(matrix.iloc[::-1].to_csv(sep=";", decimal=","), "a.csv"),
        saved(matrix.to_csv(index_label=False), "b.csv"),
        saved(matrix.to_csv(index=False), "c.csv"),
        saved(edges.iloc[:, ::-1].to_csv(), "d.csv"),
        saved(edges.to_csv(sep=" ", header=False, index=False), "e.txt"),
    ]
    for path in paths:
        assert links(quietly(ns.read_network, path)) == links(weighted), path.name


def test_lone_nodes_directions_and_loops(saved):
    with pytest.warns(ns.NetspecWarning, match="(?s)itself.*mean"):
        graph = ns.read_network(saved("from,to,weight\n1,2,1\n2,1,3\n2,2,5\n3,,\n1,4,0\n"))
    assert (list(graph), links(graph)) == (["1", "2", "3", "4"], [("1", "2", 2.0)])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source,target,weight\na,b,-1\n", "line 2.*negative"),
        ("source,target,weight\na,b,1\na,b,2\n", "line 3.*again"),
        ("source,target,weight\na,b,1\nTotal,,1\n", "line 3.*one end"),
        (",a,b\na,0,1\nc,1,0\n", "one side only: b, c"),
        ("b,a,\n1,0,a\n0,1,b\n", "first column"),
        ("<graphml><graph", "not valid GraphML"),
    ],
)
def test_bad_networks(saved, text, words):
    with refused("file.csv", words):
        ns.read_network(saved(text))


def test_table_of_nodes(saved):
    table = load_nodes(saved("Region;Ticker;Name\nNA;C;Citi\n;D;Dee\n"), ReadOptions(), Findings())
    assert table.fillna("?").to_dict("index") == {
        "C": {"name": "Citi", "group": "NA"},
        "D": {"name": "Dee", "group": "?"},
    }


def aligned(panel, calendar="majority", coverage=0.9):
    findings = Findings()
    return align(panel, calendar, coverage, findings), findings.table()


@pytest.mark.parametrize(
    ("calendar", "rows", "filled"), [("majority", 59, 1), ("common", 58, 0), ("union", 60, 4)]
)
def test_calendar_rules(calendar, rows, filled):
    panel = DATED.copy()
    panel.iloc[10, 0] = panel.iloc[20, 1:] = np.nan
    result, log = aligned(panel, calendar)
    assert (len(result), result.isna().sum().sum()) == (rows, 0)
    assert ((log["action"] == "filled").sum(), (log["action"] == "dropped").sum()) == (
        filled,
        60 - rows,
    )
    if filled:
        assert result.iloc[10, 0] == panel.iloc[9, 0]


@pytest.mark.parametrize("absent", [slice(40), slice(20, None)])
def test_a_short_series_is_dropped_and_cuts_no_other(absent):
    panel = DATED.copy()
    panel.iloc[absent, 2] = np.nan
    result, log = aligned(panel)
    assert result.equals(DATED.drop(columns="s2"))
    assert log[["series", "action"]].to_numpy().tolist() == [["s2", "dropped"]]
    result, log = aligned(panel, coverage=0)
    assert (result.shape, list(log["series"])) == ((20, 4), ["s0", "s1", "s3"])


def test_constant_empty_and_duplicate_series_are_dropped_by_name():
    result, log = aligned(DATED.assign(flat=1.0, none=np.nan, twin=3 * DATED["s1"]))
    assert result.equals(DATED)
    assert dict(zip(log["series"], log["cause"].str.split().str[-1], strict=True)) == {
        "none": "dates",
        "flat": "constant",
        "twin": "s1",
    }


def test_users_text_stays_text_in_spreadsheets_and_file_names(tmp_path):
    write_csv(tmp_path / "t.csv", pd.DataFrame({"=a": ["@b"], "n": [-1.5]}, index=["+c"]))
    assert (tmp_path / "t.csv").read_text() == ",'=a,n\n'+c,'@b,-1.5\n"
    names = [file_name(text) for text in ("../x", "..\\x", "x", "CON", "", "é" * 300)]
    assert len(set(names)) == 6
    assert all(
        (tmp_path / name).parent == tmp_path and 0 < len(name) < 80 and name[0] != "."
        for name in names
    )
