"""Panels and networks as they are published: tests/exports, plain, clocks and their like."""

import re
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import TESTS, close, quietly, refused

import netspec as ns
from netspec.workflow.dataset import Dataset
from netspec.workflow.parameters import Parameters

CASES = {
    TESTS / folder / case.file: case
    for folder in ("exports", "plain", "clocks")
    for case in pd.read_csv(TESTS / folder / "cases.csv", keep_default_na=False).itertuples()
}


def run(path):
    return Dataset(Parameters(data=str(path))).given


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_exports(path):
    case = CASES[path]
    reader = run if case.reader == "run" else getattr(ns, f"read_{case.reader}")
    if getattr(case, "error", ""):  # test_read_clocks.py follows the advice
        with refused(case.file, case.error):
            reader(path)
        return
    result = quietly(reader, path)
    record = result.graph if case.reader == "network" else result.attrs
    if case.warning:
        notes = " ".join(row["cause"] for row in record["quality"])
        assert re.search(case.warning, notes)
    if "separations" in case.file:  # as its warning advises
        result = quietly(reader, path, distances=True)
    if not case.right:
        return
    right = pd.read_csv(path.parent / "expected" / f"{case.file.split('.')[0]}.csv")
    if case.reader == "network":
        ends = right[["source", "target"]].astype(str).to_numpy()
        assert set(map(frozenset, result.edges)) == set(map(frozenset, ends))
        close([result[a][b].get("weight", 1) for a, b in ends], right["weight"], 1e-12)
        return
    if "Date" in right:
        right = right.set_index(pd.to_datetime(right.pop("Date")))
    elif path.parent.name == "clocks":
        assert len(set(np.diff(result.index))) == 1
        result = result.reset_index(drop=True)
    if "Ticker" in right:
        right = right.pivot(columns="Ticker")
    elif case.reader == "prices":
        result = result.droplevel("ticker", axis=1)
    assert (list(result), list(result.index)) == (list(right), list(right.index))
    close(result, right, 1e-9)


NAMES = ["Aland", "Borduria, The", "Max", "Dorne"]
CODES = ["ALA", "BOR", "MAX", "DOR"]
VALUES = np.random.default_rng(0).uniform(3, 90, (30, 4)).round(1)
YEARS = pd.date_range("1990", periods=30, freq="YS")
MONTHS = pd.date_range("2019", periods=30, freq="MS")
DAYS = pd.date_range("2020-01-22", periods=30)


def panel(times, names=NAMES):
    return pd.DataFrame(VALUES, times, names, copy=True)


def check(path, right, note="", **options):
    found = quietly(ns.read_panel, path, **options)
    assert (list(found), list(found.index)) == (list(right), list(right.index))
    close(found, right, 1e-12)
    assert re.search(note, " ".join(row["cause"] for row in found.attrs["quality"]))


def across(table, form, **stubs):
    """Return a panel with a row for each series, after the columns that describe them."""
    turned = table.set_axis(table.index.strftime(form)).T.reset_index(drop=True)
    return pd.concat([pd.DataFrame(stubs), turned], axis=1)


def test_world_bank(saved):
    right = panel(YEARS)
    right.iloc[:18] = right.iloc[:, 3] = np.nan
    stubs = {"Country Name": NAMES, "Country Code": CODES, "Indicator Name": "GDP (current US$)"}
    table = across(right, "%Y", **stubs, **{"Indicator Code": "NY.GDP.MKTP.CD"})
    titles = '\ufeff"Data Source","Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
    path = saved(titles + table.to_csv(index=False, quoting=1).replace("\n", ",\n"))
    check(path, right, "across.*describes")
    with zipfile.ZipFile(packed := path.with_suffix(".zip"), "w") as archive:
        archive.write(path, "API_NY.csv")
        archive.writestr("Metadata_Country_API_NY.csv", 'Code,Notes\nALA,"a\n\nb\n\nc"\n')
    check(packed, right, "not read")
    check(path, right.set_axis(CODES, axis=1), columns={"Ticker": "Country Code"})
    table = across(right, "%Y [YR%Y]", **{"Series Name": "GDP"}, **stubs)
    footer = ",,\n,,\nData from database: Indicators,,\nLast Updated: 06/28/2024,,\n"
    check(saved(table.to_csv(index=False, na_rep="..") + footer), right, "holds no data")


@pytest.mark.parametrize("form", ["%-m/%-d/%y", "X%m.%d.%y", "%Y-%m-%d", "%Y%m%d"])
def test_johns_hopkins(saved, form):
    stubs = {"Province/State": ["", "North", "South", ""], "Country/Region": list("ABBC")}
    right = panel(DAYS, ["A", "North, B", "South, B", "C"]).cumsum().round()
    table = across(right.astype(int), form, **stubs, Lat=[1.5, 2.5, 3, 4], Long=[7.5, 8, 9, 1.5])
    check(saved(table.to_csv(index=False)), right, "'Province/State' with 'Country/Region'")


@pytest.mark.parametrize(("times", "form"), [(YEARS, "%Y "), (MONTHS[::-1], "%YM%m ")])
def test_eurostat_tsv(saved, times, form):
    right = panel(times, CODES)
    right.iloc[[2, 5], 1] = np.nan
    table = across(right, form, **{"freq,unit,geo\\TIME_PERIOD": [f"A,PC,{c}" for c in CODES]})
    table = table.astype(object).fillna(": ")
    table.iloc[1, 3], table.iloc[:, -1] = ": c", [f"{value} ep" for value in table.iloc[:, -1]]
    check(saved(table.to_csv(sep="\t", index=False)), right.sort_index(), "mark after a number")


def test_rows_that_the_file_cannot_prove(saved):
    right = panel(range(30))
    steps = [f"t{step}" for step in range(30)]
    for text in (right.T.to_csv(), right.T.to_csv(header=False), right.T.to_csv(header=steps)):
        with refused("file.csv", "neither a date nor a number", "`series_in`"):
            ns.read_panel(saved(text))
        check(saved(text), right, series_in="rows")
    bare = saved(right.T.to_csv(header=False, index=False))
    check(bare, right.set_axis(list("1234"), axis=1), series_in="rows")


@pytest.mark.parametrize("times", [DAYS, YEARS.year.rename("year"), pd.RangeIndex(30)])
def test_ids_like_years_stay_in_their_columns(saved, times):
    found = quietly(ns.read_panel, saved(panel(times, [2001, 2002, 2003, 2004]).to_csv()))
    assert list(found) == ["2001", "2002", "2003", "2004"]
    close(found, VALUES)


@pytest.mark.parametrize("form", ["%Y", "gdp_%Y", "pop %Y", "%Y.0", "%Y*", "%Y (p)"])
@pytest.mark.parametrize("ids", [range(4), range(36001, 36005)])
def test_numbered_rows_under_many_years_are_series(saved, ids, form):
    right = panel(YEARS, [str(number) for number in ids])
    check(saved(right.set_axis(YEARS.strftime(form)).T.to_csv()), right)


def test_ids_with_decimals_and_a_closing_total(saved):
    floats, right = panel(DAYS, [11.0, 12.0, 13.0, 20.0]), panel(DAYS, ["11", "12", "13", "20"])
    check(saved(floats.rename_axis(columns="id").unstack().to_csv()), right)
    check(saved(floats.assign(Total=floats.sum(axis=1)).T.to_csv()), right, "total")


def test_a_row_of_dates_that_describe_the_series_is_no_time_axis(saved):
    head = "Series ID,ALA,BOR,MAX,DOR\nPublished,2024-01-05,2024-01-06,2024-01-07,2024-01-08\n"
    check(saved(head + panel(DAYS).to_csv(header=False)), panel(DAYS, CODES), "header rows")


@pytest.mark.parametrize("times", [DAYS.rename("Date"), DAYS, pd.RangeIndex(30)])
def test_series_named_by_months_stay_in_their_columns(saved, times):
    right = panel(times, ["2025-03", "2025-06", "2025-09", "2025-12"])
    check(saved(right.to_csv()), right)


@pytest.mark.parametrize(
    ("title", "times", "form"), [("Jahr", YEARS, "%Y"), ("", MONTHS, "%B, %Y")]
)
def test_other_names_and_forms_of_periods(saved, title, times, form):
    check(saved(panel(times).to_csv(index_label=title, date_format=form)), panel(times))


def test_values_with_a_unit_are_quoted(saved):
    with refused("line 31", f"{VALUES[-1, 0]}%", "without a unit"):
        ns.read_panel(saved((panel(DAYS).astype(str) + "%").to_csv()))


def test_comments_above_blank_separated_cells(saved, tmp_path):
    np.savetxt(tmp_path / "p.txt", VALUES, header="Made by my own script\n" + " ".join(CODES))
    check(tmp_path / "p.txt", panel(range(30), CODES))
    assert links(saved("% sym unweighted\n% 2 3\n1 2\n2 3\n")) == {"12": None, "23": None}


def test_a_turned_table_is_blamed_by_its_own_places(saved):
    table = across(panel(YEARS), "%Y", name=NAMES).astype(object)
    with refused("line 6", "second row for 'Aland'"):
        ns.read_panel(saved(pd.concat([table, table[:1]]).to_csv(index=False)))
    table.iloc[2, 5] = "oops"
    with refused("column 6, row 'Max': 'oops'", "`missing`"):
        ns.read_panel(saved(table.to_csv(index=False)))


LONG = panel(YEARS).rename_axis(index="Year", columns="Entity").unstack().reset_index(name="Rate")
LONG.insert(1, "Code", LONG["Entity"].map(dict(zip(NAMES, [*CODES[:3], ""], strict=True))))
LONG["Year"] = LONG["Year"].dt.year


def test_our_world_in_data(saved):
    table = LONG.assign(Deaths=LONG["Rate"] * 7, Continent=np.where(LONG["Year"] == 2015, "X", ""))
    with refused("Rate, Deaths", "Value="):
        ns.read_panel(saved(table.to_csv(index=False)))
    check(saved(table.to_csv(index=False)), panel(YEARS), "of text", columns={"Value": "Rate"})


@pytest.mark.parametrize("columns", [{"Value": "Rate"}, {"Value": "Rate", "Ticker": "Code"}])
def test_a_long_table_of_one_series(saved, columns):
    path = saved(LONG[:30].assign(Other=VALUES[:, 1]).to_csv(index=False))
    check(path, panel(YEARS, CODES)[["ALA"]], columns=columns)


def test_sdmx_with_two_dimensions_and_flags(saved):
    right = panel(MONTHS, ["F, AT", "F, BE", "M, AT", "M, BE"])
    head = "DATAFLOW,LAST UPDATE,freq,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,UNIT_MULT\n"
    rows = (
        f"S:R(1.0),14/03/24 23:00:00,M,{name},{month:%Y-%m},{value},{'p' if value > 80 else ''},0\n"
        for (name, month), value in right.unstack().items()
    )
    check(saved(head + "".join(rows)), right, "'sex' with 'geo'")


@pytest.mark.parametrize("head", ["Transform:,5,2,5,1\n", "factors,0,1,1,0\ntcode (1-7),5,2,5,1\n"])
def test_fred(saved, head):
    right = panel(MONTHS, ["RPI", "S&P 500", "M1SL", "HWI"])
    text = right.to_csv(index_label="sasdate", date_format="%m/%d/%Y")
    check(saved(text.replace("\n", f"\n{head}", 1) + ",,,,\n"), right, "remark")


def test_a_column_of_remarks_is_set_aside_but_one_of_quantities_is_not(saved):
    right = panel(DAYS)
    remarks = np.where(VALUES[:, 0] > 60, "sensor 2 replaced", "")
    check(saved(right.assign(note=remarks, unit="mm").to_csv()), right, "column of text")
    with refused("line 2, column 'mass'"):
        ns.read_panel(saved(right.assign(mass=[f"{v} kg" for v in VALUES[:, 0]]).to_csv()))


@pytest.mark.parametrize("start", ["2021-03-27 12:00", "2021-10-30 12:00"])
@pytest.mark.parametrize("order", [1, -1])
def test_offsets_that_change_give_utc(saved, start, order):
    right = panel(pd.date_range(start, periods=30, freq="h"))
    local = right.tz_localize("UTC").tz_convert("Europe/Berlin")[::order]
    check(saved(local.to_csv()), right, "UTC")
    check(saved(local.rename_axis(columns="zone").unstack().to_csv()), right, "UTC")


def test_sessions_keep_their_hours_when_the_clocks_change_between_them(saved):
    days = pd.bdate_range("2021-03-10", periods=6)
    right = panel([day + pd.Timedelta(hours=hour) for day in days for hour in range(10, 15)])
    check(saved(right.tz_localize("America/New_York").to_csv()), right, "^$")


@pytest.mark.parametrize(
    ("title", "start", "end"),
    [
        ("Time", " %H:%M", "-%H:%M"),
        ("Time", " %H:%M", "–%H:%M"),
        ("Time", "T%H", ""),
        ("Date,Time", ",%-H", ""),
        ("Date,Hours", ",%H", " - %H"),
    ],
)
def test_hours_and_their_ranges(saved, title, start, end):
    right = panel(hours := pd.date_range("2021-01-13", periods=30, freq="h"), CODES)
    stamps = hours.strftime(f"%Y-%m-%d{start}") + hours.shift().strftime(end)
    check(saved(right.set_axis(stamps).to_csv(index_label=title).replace('"', "")), right)


@pytest.mark.parametrize("order", [1, -1])
def test_an_hour_that_comes_twice(saved, order):
    right = panel(pd.date_range("2021-10-30 12:00", periods=30, freq="h"))
    local = right.tz_localize("UTC").tz_convert("Europe/Berlin")[::order]
    check(saved(local.to_csv()), right, timezone="Europe/Berlin")
    path = saved(local.tz_localize(None).to_csv())
    with refused("2021-10-31 02:00", "`timezone`"):
        ns.read_panel(path)
    check(path, right, "UTC", timezone="Europe/Berlin")
    with refused("duplicate date"):
        ns.read_panel(path, timezone="Asia/Tokyo")


@pytest.mark.parametrize("form", ["%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M:%S (%Z)"])
def test_entso_e(saved, form):
    hours = pd.date_range("2021-03-27 18:00", periods=15, freq="h")
    right = panel(hours.append(hours + pd.Timedelta(days=217)))
    local = right.index.tz_localize("UTC").tz_convert("Europe/Berlin")
    ranges = local.strftime(form) + " - " + (local + pd.Timedelta(hours=1)).strftime(form)
    table = right.set_axis(ranges).assign(Currency="EUR", Area="BZN|DE-LU")
    table.iloc[20, 0] = right.iloc[20, 0] = np.nan
    lines = table.to_csv(index_label="MTU (CET/CEST)", quoting=1, na_rep="n/e").splitlines()
    lines.insert(8, '"28.03.2021 02:00 - 28.03.2021 03:00","","","","","",""')
    check(saved("\n".join(lines)), right, "UTC.*clocks skip")


@pytest.mark.parametrize(
    ("titles", "form"), [("Date Time", "%H.%M.%S"), ("Datum Uhrzeit", "%H:%M")]
)
def test_air_quality(saved, titles, form):
    right = panel(pd.date_range("2004-03-13 18:00", periods=30, freq="h"))
    right.iloc[3:, 0] = right.iloc[:8, 1] = right.iloc[9, 2] = np.nan
    right.iloc[:, 3] = (right.iloc[:, 3] / 4 - 5).round(1).mask(VALUES[:, 3] > 70)
    parts = zip(titles.split(), map(right.index.strftime, ("%d/%m/%Y", form)), strict=True)
    table = pd.concat([pd.DataFrame(dict(parts), right.index), right.fillna(-200)], axis=1)
    path = saved(table.to_csv(sep=";", decimal=",", index=False).replace("\n", ";;\n") + ";;;;\n")
    check(path, right, "-200, read as a code")
    check(path, right, missing=[-200])
    check(path, right.fillna(-200), missing=[])


def test_codes_that_the_file_cannot_prove(saved):
    right = panel(DAYS) / 4 + 50
    right.iloc[::4, 1] = np.nan
    check(saved(right.to_csv(na_rep="0")), right.fillna(0), "0 recurs.*`missing`")
    check(saved(right.to_csv(na_rep="0")), right, missing=[0])
    check(saved(right.to_csv(na_rep="off")), right, missing=["off"])
    check(saved(right.to_csv(na_rep="-888.8")), right, "-888.8, read as a code")
    for bound in (-20, -1, 10_000):  # a floor, a total loss, the limit of visibility
        check(saved(right.to_csv(na_rep=str(bound))), right.fillna(bound), f"{bound} recurs")
    with refused("list of codes"):
        ns.read_panel(saved(right.to_csv()), missing=0)


@pytest.mark.parametrize("seed", range(8))
def test_counts_and_their_changes_hold_no_code_and_no_header(saved, seed):
    rng = np.random.default_rng(seed)
    counts = pd.DataFrame(rng.poisson([0.7, 5, 80, 900], (200, 4)), columns=list("1234"))
    for right in (counts, counts - 1, counts.diff().fillna(0).astype(int)):
        check(saved(right.to_csv(index=False, header=False)), right, "^no header[^`]*$")


def links(path, **options):
    graph = quietly(ns.read_network, path, **options)
    return {"".join(sorted(edge[:2])): edge[2] for edge in graph.edges(data="weight")}


@pytest.mark.parametrize("head", ["4", "0 4 wards.shp POLY_ID", "0 4 Unknown Unknown"])
def test_spatial_weights(saved, head):
    gal = f"{head}\n1 1\n2\n4 0\n\n2 2\n1 3\n3 1\n2\n"
    graph = ns.read_network(saved(gal, "w.txt"))
    assert (list(graph), list(graph.edges)) == (list("1423"), [("1", "2"), ("2", "3")])
    with refused("w.gal", "GAL", "4 nodes"):
        ns.read_network(saved(gal.replace("2 2", "2 3"), "w.gal"))
    gwt = saved(f"{head}\n1 2   0.5\n2 1   0.5\n3 4   4\n", "w.gwt")
    assert (links(gwt), links(gwt, distances=True)) == ({"12": 0.5, "34": 4}, {"12": 2, "34": 0.25})


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize(
    ("data", "weight"),
    [({}, None), ({"weight": np.float64(2), "colour": "#f00"}, 2), ({"length": 4}, 0.25)],
)
def test_networkx_edge_lists(tmp_path, delimiter, data, weight):
    graph, path = nx.Graph([("a", "b", data), ("b", "c", data)]), tmp_path / "g.edgelist"
    nx.write_edgelist(graph, path, delimiter=delimiter)
    assert links(path) == {"ab": weight, "bc": weight}
    nx.write_edgelist(graph, path, delimiter=delimiter, data=False)
    assert links(path) == {"ab": None, "bc": None}


@pytest.mark.parametrize("form", ["%.18e", "%10.4f", "%.1f", "%g"])
def test_ids_written_as_floats(tmp_path, form):
    np.savetxt(tmp_path / "w.dat", [[1, 2, 0.5], [2, 0, 1.5], [0, 10, 2], [3, 1, 1]], form)
    assert links(tmp_path / "w.dat") == {"12": 0.5, "02": 1.5, "010": 2, "13": 1}


@pytest.mark.parametrize("seed", range(5))
def test_numbers_like_distances_are_kept_with_a_warning(saved, seed):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 9000, (9, 2))
    apart = pd.DataFrame(np.linalg.norm(places - places[:, None], axis=2).round(1))
    path = saved(apart.to_csv(header=False, index=False))
    with pytest.warns(ns.NetspecWarning, match="if these are distances, set `distances`"):
        assert ns.read_network(path)["V1"]["V2"]["weight"] == apart[0][1]
    assert ns.read_network(path, distances=False)["V1"]["V2"]["weight"] == apart[0][1]
    for diagonal in ("", "NaN"):
        text = apart.where(apart > 0).to_csv(header=False, index=False, na_rep=diagonal)
        assert links(saved(text), distances=True)["V1V2"] == 1 / apart[0][1]
    for strengths in (1e5 / apart, np.exp(-((apart / 4000) ** 2)), 1 - apart / 1e5):
        np.testing.assert_allclose(
            links(saved(strengths.where(apart > 0, 0).to_csv()))["01"], strengths[0][1]
        )
    apart.iloc[2, 5] = apart.iloc[5, 2] = 30_000  # a road that goes a long way round
    with pytest.warns(ns.NetspecWarning, match="if these are distances, set `distances`"):
        ns.read_network(saved(apart.to_csv()))


@pytest.mark.parametrize(
    ("head", "form"), [("county,neighbour", "{},{}"), ("", "{} -> {}"), ("", "{} -- {}")]
)
def test_an_unknown_header_or_none(saved, head, form):
    ring = ["ab", "bc", "cd", "ad"]
    text = "\n".join([head, *(form.format(*ends) for ends in ring)])
    assert links(saved(text)) == dict.fromkeys(ring)


@pytest.mark.parametrize(
    "text",
    [
        "a,b,d\nb,a,c\nc,b\nd,a\n",
        "a,b,c\nb,c,d\nc,d,a\nd,a,b\n",
        "a: b d\nb: a c\nc: b d\nd: a c\n",
        "1 2 4\n2 1 3\n3 2 4\n4 1 3\n",
        "1 Ayr\n2 Ely\n3 Rye\n#\n1 2\n2 3\n",
    ],
)
def test_lists_of_neighbours_or_nodes_are_no_edge_lists(saved, text):
    with refused("file.csv", "one link a line"):
        ns.read_network(saved(text))


def test_ends_are_the_columns_that_share_labels(saved):
    text = "code,name,border_code,border_name,value_id\na,Ayr,b,Bath,7\nb,Bath,c,Cork,8\n"
    assert links(saved(text)) == {"ab": None, "bc": None}


def test_weights_that_are_also_ids(saved):
    assert links(saved("1 2 3\n2 3 4\n3 4 1\n4 1 2\n")) == {"12": 3, "23": 4, "34": 1, "14": 2}


def test_distances_as_told(saved):
    assert links(saved("from,to,minutes\na,b,4\n"), distances=True) == {"ab": 0.25}
    assert links(saved("from,to,cost\na,b,4\n"), distances=False) == {"ab": 4}
    with refused("file.csv", "no numbers"):
        ns.read_network(saved("from,to\na,b\n"), distances=True)


BARS = pd.read_csv(TESTS / "layouts" / "clean.csv")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("日期,開盤價,最高價,最低價,收盤價", "cp950"),
        ("일자,시가,고가,저가,종가", "cp949"),
        ("日期,开盘价（元）,最高价（元）,最低价（元）,收盘价（元）", "gbk"),
        ("date,X1..open,X2..high,X3..low,X4..close", "utf-8"),
        ("날짜,오픈,고가,저가,현재가", "utf-8"),
        ("日期,Open/元,High/元,Low/元,Close/元", "utf-8"),
        ("Date,open_usd,high_usd,low_usd,close_usd", "utf-8"),
        ("Date,Daily Open,Daily High,Daily Low,Daily Close", "utf-8"),
        ("Date,Open (pence),High (pence),Low (pence),Close (pence)", "utf-8"),
        ("Date,Open [EUR/share],High [EUR/share],Low [EUR/share],Close [EUR/share]", "utf-8"),
    ],
)
def test_names_with_units_and_in_other_scripts(tmp_path, header, encoding):
    BARS.to_csv(tmp_path / "AAA.csv", header=header.split(","), index=False, encoding=encoding)
    prices = quietly(ns.read_prices, tmp_path / "AAA.csv")
    assert list(prices["Close"]) == ["AAA"]
    close(prices, BARS.iloc[:, 1:])


def test_fields_down_a_column_are_named_as_the_cause(saved):
    long = BARS.melt("Date", var_name="field", value_name="AAA")
    with refused("file.csv", "run down column 2"):
        ns.read_prices(saved(long.to_csv(index=False)))


def test_closes_alone_are_named_as_the_cause(saved):
    with refused("no column for Open, High, Low among"):
        ns.read_prices(saved(",AAA,BBB\nDates,PX_LAST,PX_LAST\n2021-03-01,5,6\n"))


def test_only_orderly_bars_below_zero_show_a_subtraction(saved):
    bars = BARS.set_index("Date")
    with pytest.warns(ns.NetspecWarning, match="subtraction.*whole series"):
        ns.read_prices(saved((bars - bars["Close"].median()).to_csv()))
    bars.iloc[3], bars.iloc[5, 3], bars.iloc[7, 2] = -999, -bars.iloc[5, 3], -bars.iloc[7, 2]
    notes = quietly(ns.read_prices, saved(bars.to_csv())).attrs["quality"]
    assert [row["cause"] for row in notes] == ["a price is zero or negative"]


def test_a_lone_ticker_in_small_letters_stays_the_series_name(tmp_path):
    header = ["Date", "Open_jpm", "High_jpm", "Low_jpm", "Close_jpm"]
    BARS.to_csv(tmp_path / "AAA.csv", header=header, index=False)
    assert list(quietly(ns.read_prices, tmp_path / "AAA.csv")["Close"]) == ["jpm"]
