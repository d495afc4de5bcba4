"""A column of a panel or a network gets its role from evidence."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import close, quietly, real, refused

import netspec as ns

DAYS = pd.bdate_range("2021-03-01", periods=48, name="Date")
MONTHS = pd.date_range("1998-01-01", periods=48, freq="MS")
PANEL = pd.DataFrame(np.random.default_rng(0).normal(size=(48, 3)).round(3), DAYS, ["a", "b", "c"])


def check(panel, right=PANEL):
    assert (list(panel), list(panel.index)) == (list(right), list(right.index))
    close(panel, right, 1e-12)


def spelt(dates, *forms):
    return [(dates, dates.strftime(form)) for form in forms]


QUARTERS = pd.date_range("1998-01-01", periods=48, freq="QS")
WEEKS = pd.date_range("2020-10-05", periods=48, freq="7D")
TIMES = [
    *spelt(
        MONTHS,
        "%b %Y",
        "%b\u00a0%Y",
        "%B %Y",
        "%b-%y",
        "%Y-%m",
        "%YM%m",
        "%m/%Y",
        "%Y %b",
        "%Y年%m月",
    ),
    *spelt(MONTHS, "%b%Y", "%Y%b", "%Y_%m", "%b '%y"),
    *spelt(WEEKS, "W%V %G", "%Y-%m-%d %a", "%Y년 %m월 %d일", "%Y%m%dT000000Z", "%F to %F"),
    *[(QUARTERS, QUARTERS.to_period().strftime(form)) for form in ("%qQ%y", "%Y:%q", "%Y.%q")],
    *spelt(MONTHS, "%Y%m", "%Y.%m", "%d/%m/%Y", "%m/%d/%Y"),
    *spelt(DAYS, "%Y%m%d"),
    *spelt(WEEKS, "%G-W%V"),
    *spelt(pd.date_range("2021-03-01", periods=48, freq="h"), "%Y%m%d%H", "%Y%m%d%H%M"),
    (MONTHS, (1998 + np.arange(48) / 12).round(2)),
    (MONTHS, (1998 + np.arange(0.5, 48) / 12).round(3)),
    (QUARTERS, 1998 + np.arange(48) / 4),
    (QUARTERS, QUARTERS.to_period().astype(str)),
    (QUARTERS, QUARTERS.to_period().strftime("Q%q %Y")),
    (DAYS, 2021 + (DAYS.day_of_year - 1) / 365),
    (DAYS, (DAYS - pd.Timestamp("1899-12-30")).days),
    (WEEKS, (WEEKS - pd.Timestamp(0)).total_seconds()),
]


@pytest.mark.parametrize(("dates", "labels"), TIMES, ids=[str(labels[1]) for _, labels in TIMES])
@pytest.mark.parametrize("name", ["", "obs_date", "when"])
def test_times_become_the_index(saved, dates, labels, name):
    text = PANEL.set_axis(labels)[::-1].to_csv(index_label=name)
    check(quietly(ns.read_panel, saved(text)), PANEL.set_axis(dates))


def test_series_that_only_resemble_times_stay_series(saved):
    rng = np.random.default_rng(1)
    lookalikes = {
        "people": 20_100_101 + rng.integers(900, 9000, 48).cumsum(),
        "cases": 44_000 + rng.integers(1, 90, 48).cumsum(),
        "level": 1990 + rng.random(48).cumsum().round(2),
        "Index": 30_000 + rng.normal(0, 99, 48).round(2),
        "update": PANEL["a"].to_numpy() * 2,
        "DAY": PANEL["b"].to_numpy() * 2,
    }
    table = PANEL.assign(**lookalikes)
    check(ns.read_panel(saved(table.to_csv())), table)
    check(ns.read_panel(saved(table.to_csv(index=False))), table.reset_index(drop=True))


@pytest.mark.parametrize(
    ("dates", "parts"),
    [
        (MONTHS, {"Year": "%Y", "Month": "%b"}),
        (MONTHS, {"Year": "%Y", "Period": "M%m"}),
        (DAYS, {"YEAR": "%Y", "MO": "%m", "DY": "%d"}),
        (DAYS, {"day": "%d", "month": "%m", "year": "%Y"}),
        (pd.date_range("2021-03-01", periods=48, freq="h"), {"Date": "%F", "Time": "%H:%M"}),
        (pd.date_range("1950", periods=48, freq="YS"), {"year": "%Y"}),
        (DAYS, {"Date": "%F", "year": "%Y", "weekday": "%a", "stamp": "%Y%m%d"}),
    ],
)
def test_times_in_several_columns(saved, dates, parts):
    table = PANEL.assign(**{name: dates.strftime(form) for name, form in parts.items()})
    check(quietly(ns.read_panel, saved(table.to_csv(index=False))), PANEL.set_axis(dates))


@pytest.mark.parametrize("label", ["time", "id"])
def test_a_counter_is_no_series(saved, label):
    counts = np.arange(48) / (2 if label == "time" else 1)
    panel = quietly(ns.read_panel, saved(PANEL.set_axis(counts).to_csv(index_label=label)))
    check(panel, PANEL.reset_index(drop=True))
    assert [row["series"] for row in panel.attrs["quality"]] == ["id"] * (label == "id")
    with pytest.warns(ns.NetspecWarning, match="only counts the rows"):
        check(ns.read_panel(saved(panel.assign(**{label: counts}).to_csv(index=False))), panel)


@pytest.mark.parametrize(
    "head",
    [
        "Name,a,b,c\nCURRENCY,U$,E,SF",
        "CURRENCY,U$,E,SF\nName,a,b,c",
        "Name,A Inc,B Inc,C Inc\nCode,a,b,c\nCURRENCY,U$,U$,E",
        "2022-01-05\nName,a,b,c\nCURRENCY,U$,E,SF",
        "lat,51.5,52.5,53.1\nDate,a,b,c",
        ",a,b,c\n,m/s,mm,hPa",
        "Start Date,2021-03-01\n,a,b,c\n" + ",Last Price" * 3 + "\nDates" + ",PX_LAST" * 3,
        "Price,Close,Close,Close\nTicker,a,b,c\nDate,,,",
    ],
)
def test_the_row_of_names_is_chosen_and_stated(saved, head):
    with pytest.warns(ns.NetspecWarning, match="row with a, b, c"):
        check(ns.read_panel(saved(f"{head}\n{PANEL.to_csv(header=False)}")))


@pytest.mark.parametrize(
    "head", ["Date,a,,Date,b,,Date,c", ",a,,,b,,,c", "a,,,b,,,c,\n" + "Date,PX_LAST,," * 3]
)
def test_blocks_of_different_lengths(saved, head):
    right = PANEL.copy()
    right.iloc[:30, 0] = right.iloc[5, 1] = np.nan
    parts = [right[name].dropna().reset_index().assign(spacer="") for name in right]
    text = pd.concat(parts, axis=1).to_csv(header=False, index=False)
    check(quietly(ns.read_panel, saved(f"{head}\n{text}")), right)


def test_dates_that_cannot_be_read_are_no_series(saved):
    labels = [f"{day:,}" for day in range(44256, 44304)]
    with refused("line 2", "'44,256' is not a date"):
        ns.read_panel(saved(PANEL.set_axis(labels).to_csv(index_label="Date")))


def test_a_damaged_matrix_is_no_edge_list(saved):
    with refused("file.csv", "a matrix needs"):
        ns.read_network(saved(",V1,V2,V3,V4\n1,0,1,0,0\n2,1,0,1,0\n"))


def test_long_panels(saved):
    long = PANEL.reset_index().melt("Date", var_name="station", value_name="wind")
    check(quietly(ns.read_panel, saved(long.assign(unit="m/s", height=long.index // 48).to_csv())))
    path = saved(long.assign(rain=long["wind"] ** 2).to_csv(index=False))
    with refused("wind, rain", "Value="):
        ns.read_panel(path)
    check(ns.read_panel(path, columns={"Ticker": "station", "Value": "wind"}))
    with pytest.warns(ns.NetspecWarning, match="spelt almost alike"):
        ns.read_panel(saved(long.replace({"station": {"b": "A"}}).to_csv(index=False)))
    with refused("line 2 and line 146", "duplicate date"):
        ns.read_panel(saved(pd.concat([long, long[:1].assign(wind=5)]).to_csv(index=False)))


@pytest.mark.parametrize("code", ["-999", "-9999.0", "9999", "999.9", "-99", "#N/A Field", ".."])
def test_codes_for_missing_values(saved, code):
    right = PANEL.copy()
    right.iloc[::3, 1] = np.nan
    panel = quietly(ns.read_panel, saved(right.to_csv(na_rep=code)))
    check(panel, right)
    assert [row["count"] for row in panel.attrs["quality"]] == [16] * code[-1].isdigit()


def test_nines_within_reach_are_values_and_other_codes_are_flagged(saved):
    table = (PANEL * 50).round()
    table.iloc[3] = [99, -99, 999]
    table["c"] += 900 * (table["c"] != 999)
    check(ns.read_panel(saved(table.to_csv())), table)
    table.iloc[9, 0] = -88888
    with pytest.warns(ns.NetspecWarning, match="a: flagged.*code.*2021-03-12"):
        check(ns.read_panel(saved(table.to_csv())), table)


def weights(graph):
    return {"".join(edge[:2]): edge[2] for edge in graph.edges(data="weight")}


@pytest.mark.parametrize(
    ("header", "right", "note"),
    [
        ("from,to,year", [None, None], "not used.*year"),
        ("Link,,Values\nfrom,to,km", [0.5, 0.25], "inverse of the distance"),
        ("from,to,dist_km", [0.5, 0.25], "inverse of the distance"),
        ("county_a,county_b,Distance (miles)", [0.5, 0.25], "inverse of the distance"),
        ("from_name,to_name,inverse_distance", [2, 4], "strength"),
        ("lender,borrower,exposure", [2, 4], "strength"),
        ("", [2, 4], "unnamed numbers"),
    ],
)
def test_what_weighs_a_link(saved, header, right, note):
    with pytest.warns(ns.NetspecWarning, match=note):
        graph = ns.read_network(saved(f"{header}\na,b,2\nb,c,4\n"))
    assert weights(graph) == dict(zip(["ab", "bc"], right, strict=True))


def test_distances_in_a_matrix_and_doubtful_ones(saved):
    matrix = ",a,b,c\na,0,2,0\nb,2,0,4\nc,0,4,0\n"
    assert weights(quietly(ns.read_network, saved("km" + matrix))) == {"ab": 0.5, "bc": 0.25}
    with pytest.warns(ns.NetspecWarning, match="if these are distances"):
        ns.read_network(saved(matrix, "distances.csv"))
    with refused("line 2", "not positive"):
        ns.read_network(saved("from,to,distance\na,b,0\n"))
    with refused("flow, km", "`weight`"):
        ns.read_network(saved("from,to,flow,km\na,b,1,2\n"))


def test_names_win_over_ids_and_labels_are_no_header(saved):
    assert weights(ns.read_network(saved("id1,id2,name1,name2\n0,1,a,b\n"))) == {"ab": None}
    assert len(quietly(ns.read_network, saved("st1,st2\nst2,st3\n")).edges) == 2
    with pytest.warns(ns.NetspecWarning, match="links join bank to partner"):
        assert weights(ns.read_network(saved(",bank,partner,weight\n0,a,b,2\n"))) == {"ab": 2}


@pytest.mark.parametrize(
    ("text", "right"),
    [("1 2 1\n3 1 5\n3 4 1\n", ["12", "13", "34"]), ("0,1,2\n0,1,0\n1,0,1\n0,1,0\n", ["01", "12"])],
)
def test_three_columns_of_numbers_may_be_a_list_or_a_matrix(saved, text, right):
    assert list(weights(quietly(ns.read_network, saved(text)))) == right


@pytest.mark.parametrize("form", ["R", "R table", "no rows", "bare"])
def test_a_matrix_without_labels_keeps_its_order(saved, form):
    names = [f"V{n}" for n in range(1, 13)]
    matrix = pd.DataFrame(nx.to_numpy_array(nx.path_graph(12), dtype=int), range(1, 13), names)
    options = {
        "R table": {"sep": " ", "index_label": False},
        "no rows": {"index": False},
        "bare": {"index": False, "header": False},
    }
    graph = ns.read_network(saved(matrix.to_csv(**options.get(form, {}))))
    assert (list(graph), list(graph.edges)) == (names, list(nx.path_graph(names).edges))


@pytest.mark.parametrize(
    "form", ["graphml", "graphml.gz", "gml", "gexf", "pajek", "list", "matrix"]
)
def test_directions_are_kept_on_request(tmp_path, form):
    given, path = nx.DiGraph(), tmp_path / f"net.{form}"
    given.add_weighted_edges_from([("a", "b", 1.0), ("b", "a", 3.0), ("b", "c", 0.5)])
    if form == "list":
        nx.to_pandas_edgelist(given).to_csv(path)
    elif form == "matrix":
        path.write_text(",a,b,c\na,0,1,0\nb,3,0,0.5\nc,0,0,0\n")
    else:
        getattr(nx, f"write_{form.split('.')[0]}")(given, path)
    assert weights(ns.read_network(path, directed=True)) == weights(given)
    with pytest.warns(ns.NetspecWarning, match="mean"):
        assert weights(ns.read_network(path)) == {"ab": 2, "bc": 0.5}


def test_links_stated_to_be_undirected_run_both_ways(saved, tmp_path):
    nx.write_gml(nx.Graph([("a", "b")]), tmp_path / "g.gml")
    for path in (tmp_path / "g.gml", saved("Source,Target,Type\na,b,Undirected\n")):
        assert weights(ns.read_network(path, directed=True)) == {"ab": None, "ba": None}


def test_real_borders():
    panel = ns.read_panel(real("chickenpox/hungary_chickenpox.csv"))
    graph = quietly(ns.read_network, real("chickenpox/hungary_county_edges.csv"))
    assert (set(graph), list(weights(graph).values())) == (set(panel), [None] * 41)
    assert (np.diff(panel.index) == np.timedelta64(7, "D")).all()


def test_a_module_that_moved_within_a_folder_keeps_its_old_path():
    import netspec.io.words
    from netspec.io.serials import as_times

    from netspec.io import edge_tables, links, numeric_dates, vocabulary

    assert (netspec.io.words, links, as_times) == (vocabulary, edge_tables, numeric_dates.as_times)
