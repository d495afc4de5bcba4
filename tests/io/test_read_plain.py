"""A plain table is read as it stands, and nothing is guessed where a file leaves nothing open."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import TESTS, close, quietly, refused

import netspec as ns
from netspec.workflow.dataset import Dataset
from netspec.workflow.parameters import Parameters

WORDS = [
    "AT DE HR HU NA NO MO MN ME HE ID IN OR",
    "T C H L O DAY MON YR DY LOW MAX NAN NULL PX Total",
    "Overnight Day Week Month Quarter Year Hour Minute Weekday Period Time Index",
    "year month day hour time update Value Price Close Name Code Ticker",
    "1M 3M 1Y 2Y 2025-03 2025-06 2025-09 2025-12 Q1 Jan 007 1.5",
]
INDEXES = [
    lambda rows: pd.RangeIndex(rows),
    lambda rows: pd.RangeIndex(1, rows + 1, name="t"),
    lambda rows: pd.bdate_range("2021-03-01", periods=rows),
    lambda rows: pd.date_range("2021-03-01", periods=rows, name="Date"),
    lambda rows: pd.date_range("2021-03-01", periods=rows, freq="h", name="when"),
    lambda rows: pd.date_range("2015-01-31", periods=rows, freq="ME", name="Month"),
    lambda rows: pd.period_range("2001Q1", periods=rows, freq="Q"),
    lambda rows: pd.period_range("1970", periods=rows, freq="Y", name="YEAR"),
]
VALUES = [
    lambda rng, rows: rng.normal(0, 1, rows),
    lambda rng, rows: rng.integers(1, 13, rows),
    lambda rng, rows: rng.integers(0, 60, rows),
    lambda rng, rows: rng.integers(1950, 2030, rows),
    lambda rng, rows: (3 + rng.normal(0, 0.03, rows).cumsum()).round(3),
    lambda rng, rows: 1500 + rng.gamma(2, 2, rows).cumsum().round(1),
    lambda rng, rows: rng.integers(12_000, 45_000) + rng.integers(28, 33, rows).cumsum(),
    lambda rng, rows: 2000 + rng.normal(0.08, 0.02, rows).cumsum().round(2),
    lambda rng, rows: 20_000 + rng.choice([2, 10, 30]) * np.arange(rows),
    lambda rng, rows: rng.poisson(0.3, rows),
    lambda rng, rows: rng.lognormal(21, 0.1, rows).round(),
    lambda rng, rows: np.where(rng.random(rows) < 0.2, np.nan, rng.normal(50, 9, rows).round(1)),
]


def check(found, right):
    assert (list(found), list(found.index)) == (list(map(str, right)), list(right.index))
    close(found, right, 1e-6)


def causes(result):
    return " ".join(row["cause"] for row in result.attrs["quality"])


def write_any_plain_table(folder, seed):
    """Return the path of a table that pandas wrote, and what must be read from it."""
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(40, 50))
    if rng.random() < 0.15:  # ids in sequence, which may be more than the rows
        names = rng.choice([0, 1, 1001, 1961, 10001, 44197]) + np.arange(rng.choice([5, 55]))
    else:
        words = " ".join(rng.choice(WORDS, 2)).split()
        names = rng.permutation(sorted(set(words)))[: rng.integers(1, 9)]
    index = INDEXES[seed % len(INDEXES)](rows)
    table = pd.DataFrame({name: rng.choice(VALUES)(rng, rows) for name in names}, index)
    form = rng.choice([",", ",", ";", "\t", "xlsx"])
    if form == "xlsx":
        table.set_axis(index.astype(str)).to_excel(path := folder / "table.xlsx")
    else:
        table.to_csv(path := folder / "table.csv", sep=form, decimal="," if form == ";" else ".")
    if isinstance(index, pd.PeriodIndex):
        return path, table.to_timestamp()
    return path, table.reset_index(drop=True) if isinstance(index, pd.RangeIndex) else table


@pytest.mark.parametrize("seed", range(48))
def test_whatever_pandas_writes_comes_back_the_same(tmp_path, seed):
    path, right = write_any_plain_table(tmp_path, seed)
    check(quietly(ns.read_panel, path), right)


def normal(index, names, seed=0):
    values = np.random.default_rng(seed).normal(50, 9, (len(index), len(names))).round(2)
    return pd.DataFrame(values, index, names)


DAYS = pd.date_range("2021-03-01", periods=48, name="Date")
HOURS = pd.date_range("2021-01-13", periods=48, freq="h")
QUARTER_HOURS = pd.date_range("2021-01-13", periods=48, freq="15min")
MONTHS = pd.date_range("2015-01-01", periods=48, freq="MS")
SMALL = np.random.default_rng(1).integers(1, 13, 48)


@pytest.mark.parametrize("head", ["", "Rates in per cent\n\n"])
@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize(
    ("times", "parts"),
    [
        (HOURS, {"Date": "%F", "Hour ending": "%-H"}),
        (HOURS, {"Datum": "%d.%m.%Y", "Stunde": "%H"}),
        (HOURS, {"day": "%d %b %Y", "hour_of_day": "%H"}),
        (HOURS, {"Date": "%Y%m%d", "HE": "%H"}),
        (QUARTER_HOURS, {"Date": "%F", "Hour": "%H", "Minute": "%M"}),
        (HOURS, {"YEAR": "%Y", "MO": "%m", "DY": "%d", "HR": "%H"}),
        (MONTHS, {"Year": "%Y", "Month": "%m"}),
    ],
)
def test_columns_join_the_time_only_until_the_rows_are_told_apart(saved, times, parts, head, index):
    right = normal(times, ["a", "b"]).assign(hr=SMALL, Mo=SMALL[::-1], Day=SMALL + 30)
    stamps = pd.DataFrame({name: times.strftime(form) for name, form in parts.items()})
    table = pd.concat([stamps, right.reset_index(drop=True)], axis=1)
    check(quietly(ns.read_panel, saved(head + table.to_csv(index=index))), right)


def test_an_hour_under_an_unknown_name_gets_the_remedy(saved):
    table = normal(HOURS.date, ["a", "b"]).assign(slot=HOURS.hour)
    with refused("file.csv", "call that Hour"):
        ns.read_panel(saved(table.to_csv()))


def test_a_column_that_repeats_its_part_of_the_date_is_set_aside(saved):
    right = normal(DAYS, ["a", "b"])
    parts = {"Year": DAYS.year, "Month": DAYS.month, "Week": DAYS.strftime("%U")}
    parts |= {"Quarter": DAYS.quarter, "Day": DAYS.day_of_year}
    for table in (right.assign(**parts, weekday=DAYS.day_of_week + 1), right.assign(id=range(48))):
        found = quietly(ns.read_panel, saved(table.to_csv()))
        check(found, right)
        assert {row["series"] for row in found.attrs["quality"]} == set(table) - set(right)


@pytest.mark.parametrize(
    ("name", "form"), [("year", "%Y"), ("date", "%Y%m%d"), ("when", "%Y%m%d"), ("Date", "%F")]
)
def test_dates_after_the_row_numbers_of_r_and_pandas(saved, name, form):
    right = normal(pd.date_range("1970", periods=48, freq="YS"), ["7", "8", "9"])
    wide = right.set_axis(right.index.strftime(form)).rename_axis(name).reset_index()
    long = wide.melt(name, var_name="region").sort_values(name, ignore_index=True)
    for table in (wide, long):
        check(quietly(ns.read_panel, saved(table.to_csv())), right)


def test_steady_growth_is_no_calendar(saved):
    growth = np.random.default_rng(0).integers(28, 33, (48, 3)).cumsum(axis=0) + 20_000
    table = pd.DataFrame(growth, columns=["a", "b", "c"])
    check(ns.read_panel(saved(table.to_csv(index=False))), table)
    table = table.set_axis(DAYS).assign(
        by_one=np.arange(501, 549), by_seven=np.arange(48) * 7 + 4e4
    )
    check(ns.read_panel(saved(table.to_csv())), table)


def test_rows_that_are_numbered_backwards_are_refused(saved):
    with refused("line 2", "backwards"):
        ns.read_panel(saved(normal(range(48), ["a", "b"])[::-1].to_csv()))


def test_a_count_of_rows_under_written_dates_numbers_the_series(saved):
    right = normal(DAYS, list(range(44)))
    check(quietly(ns.read_panel, saved(right.T.to_csv())), right)


@pytest.mark.parametrize(("floor", "rows"), [(-500, [30]), (-150, [3, 4, 5]), (-250.5, [0, 9])])
@pytest.mark.parametrize("shift", [0, -45])
def test_a_floor_that_is_seldom_reached_is_kept(saved, floor, rows, shift):
    prices = normal(DAYS, ["a", "b", "c"]) + shift
    prices.iloc[rows] = floor
    found = quietly(ns.read_panel, saved(prices.to_csv()))
    check(found, prices)
    assert "code" in causes(found)


@pytest.mark.parametrize(
    "names",
    [
        ["Glen Close", "Mill Lane", "High Street"],
        ["PX", "PX TR", "WIG", "BUX"],
        ["Price", "Load", "Wind", "Solar"],
        ["OPEN", "LOW", "JPM", "BAC", "GS"],
    ],
)
def test_a_run_takes_a_price_word_among_other_names_for_a_name(saved, names):
    right = normal(DAYS, names)
    check(Dataset(Parameters(data=str(saved(right.to_csv())))).given, right)


@pytest.mark.parametrize("names", [["Price", "Volume", "Trades"], ["a.Close", "a.Volume"]])
def test_closes_beside_their_volumes_are_still_prices(saved, names):
    with refused("High", "`kind`"):
        Dataset(Parameters(data=str(saved(normal(DAYS, names).to_csv())))).preflight()


BARS = pd.read_csv(TESTS / "layouts" / "clean.csv", index_col=0, parse_dates=True)


def test_every_reader_takes_the_name_of_a_sheet(tmp_path):
    right, names = normal(DAYS, ["a", "b"]), [f"item {letter}" for letter in "abcdefghijklmnopqrst"]
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        normal(names, names).to_excel(book, sheet_name="Results")
        right.to_excel(book, sheet_name="Data")
        BARS.to_excel(book, sheet_name="Raw")
        (2 * BARS).to_excel(book, sheet_name="Adjusted")
        pd.DataFrame({"from": ["a"], "to": ["b"]}).to_excel(book, sheet_name="Links", index=False)
    with refused("sheet 'Results'", "`sheet`"):
        ns.read_panel(path)
    check(ns.read_panel(path, sheet="Data"), right)
    close(ns.read_prices(path, sheet="Raw"), BARS)
    assert list(ns.read_network(path, sheet="Links").edges) == [("a", "b")]
    with refused("book.xlsx", "'Sheet1'", "'Results', 'Data'"):
        ns.read_panel(path, sheet="Sheet1")


def index_bars(seed=0):
    """Return bars whose Open is the close before, and the same with a range that holds it."""
    path = 1000 * np.exp(np.random.default_rng(seed).normal(0, 0.004, (60, 8)).cumsum())
    trades = path.reshape(60, 8).round(2)
    columns = {"Open": np.append(1010, trades[:-1, -1]), "High": trades.max(axis=1)}
    columns |= {"Low": trades.min(axis=1), "Close": trades[:, -1]}
    bars = pd.DataFrame(columns, pd.bdate_range("2021-03-01", periods=60, name="Date"))
    return bars, bars.assign(High=bars.max(axis=1), Low=bars.min(axis=1))


@pytest.mark.parametrize("true_opens", [0, 30])
@pytest.mark.parametrize("order", [1, -1])
def test_an_open_that_is_the_previous_close_costs_no_day(saved, true_opens, order):
    bars, right = index_bars()
    bars.iloc[:true_opens, 0] = bars["Low"][:true_opens]
    right.iloc[:true_opens] = bars[:true_opens]
    prices = quietly(ns.read_prices, saved(bars[::order].to_csv()))
    close(prices, right)
    assert "previous day's close" in causes(prices)
    assert ns.garman_klass(prices).notna().all(axis=None)


def test_any_other_open_outside_the_range_is_still_dropped(saved):
    bars, right = index_bars()
    bars.iloc[20, 0] *= 1.2
    right.iloc[20] = np.nan
    close(quietly(ns.read_prices, saved(bars.to_csv())), right)
    bars = BARS.copy()  # a lone day may well be a slip
    bars.iloc[4, [1, 3]] = bars.iloc[5, 0] = 1.1 * BARS["High"].max()
    assert quietly(ns.read_prices, saved(bars.to_csv())).iloc[5].isna().all()


def links(path, **options):
    graph = quietly(ns.read_network, path, **options)
    return {"".join(sorted(edge[:2])): edge[2] for edge in graph.edges(data="weight")}


MATRIX = pd.DataFrame(nx.to_numpy_array(nx.cycle_graph(5)) * 2.5, list("abcde"), list("abcde"))
RING = dict.fromkeys(["ab", "bc", "cd", "de", "ae"], 2.5)


def with_row(matrix, name):
    return pd.concat([matrix, matrix.sum().to_frame(name).T])


@pytest.mark.parametrize("corner", ["", "Lender"])
@pytest.mark.parametrize(
    "table",
    [
        MATRIX.assign(Capital=[90, 80, 70, 60, 50]),
        MATRIX.assign(Country="UK", Assets=7.5)[["Country", *MATRIX, "Assets"]],
        with_row(MATRIX, "Equity"),
        with_row(MATRIX.assign(Total=5.0), "Total"),
        with_row(MATRIX.assign(All=5.0), "All"),
        with_row(MATRIX.assign(**{"From others": 5.0}), "To others"),
    ],
)
def test_the_margins_of_a_matrix_are_set_aside_with_a_note(saved, table, corner):
    path = saved(table.to_csv(index_label=corner))
    with pytest.warns(ns.NetspecWarning, match="margin|totals"):
        assert list(ns.read_network(path, distances=False)) == list("abcde")
    assert links(path) == RING


def test_what_only_looks_like_a_margin(saved):
    firms = MATRIX.rename(index={"e": "Total"}, columns={"e": "Total"})
    assert links(saved(firms.to_csv()))["Totald"] == 2.5
    with refused("one side only: E, e"):
        ns.read_network(saved(MATRIX.rename(index={"e": "E"}).to_csv()))
    with refused("a matrix needs"):
        ns.read_network(saved(MATRIX.assign(**{"": 5.0}).to_csv(index_label="Lender")))


@pytest.mark.parametrize("matrix", [MATRIX, MATRIX * np.tri(5), MATRIX.where(MATRIX > 0) / 9])
def test_unnamed_numbers_in_a_sparse_matrix_may_be_distances(saved, matrix):
    with pytest.warns(ns.NetspecWarning, match="if these are distances"):
        ns.read_network(saved(matrix.to_csv()))
    close(links(saved(matrix.to_csv()), distances=True)["ab"], 1 / matrix["a"]["b"])


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(
    "lines",
    [
        "123 231 312",
        "124 231 342 413",
        "122 231 312",
        "123 231 312 4",
        "123 231 312 241",
        "123 231 342 154",
    ],
)
def test_weights_that_happen_to_be_labels(saved, lines, separator):
    rows = lines.split()
    text = "\n".join(separator.join(row) for row in rows)
    right = {"".join(sorted(row[:2])): int(row[2]) for row in rows if len(row) == 3}
    assert links(saved(text)) == right


def test_hours_as_a_spreadsheet_keeps_them(saved):
    right = normal(HOURS, ["a", "b"])
    serials = (HOURS.normalize() - pd.Timestamp("1899-12-30")).days
    table = right.assign(Hour=HOURS.hour * 1.0).set_axis(serials)[["Hour", "a", "b"]]
    text = table.to_csv(index_label="Date").replace("\n", "\n,h,MW,MW\n", 1) + "Total,552,9,9\n"
    check(quietly(ns.read_panel, saved(text)), right)


@pytest.mark.parametrize("index", [DAYS, pd.RangeIndex(48)])
@pytest.mark.parametrize("levels", [[0, 0, 0, 0], [20, 150, 0, 50]])
@pytest.mark.parametrize("others", [[], ["PX", "JPM"]])
def test_a_run_takes_tickers_that_make_no_bars_for_series(saved, index, levels, others):
    right = normal(index, [*"CHLO", *others])
    right[[*"CHLO"]] += levels
    check(Dataset(Parameters(data=str(saved(right.to_csv())))).given, right)


def test_bars_under_single_letters_are_still_prices(saved):
    bars = BARS.set_axis([*"OHLC"], axis=1)
    close(ns.read_prices(saved(bars.to_csv())), BARS)
    with refused("adjusted close"):
        Dataset(Parameters(data=str(saved(bars.assign(C=bars["C"] / 2).to_csv())))).preflight()


def test_a_run_takes_one_close_among_three_series_for_a_name(saved):
    right = normal(DAYS.rename(None), ["Close", "Far", "Mid"])
    check(Dataset(Parameters(data=str(saved(right.to_csv())))).given, right)


@pytest.mark.parametrize("matrix", [MATRIX.assign(Capital=9.5), with_row(MATRIX, "Total")])
def test_a_matrix_with_a_margin_and_its_labels_last_is_no_edge_list(saved, matrix):
    with refused("labels in the first column"):
        ns.read_network(saved(matrix.assign(Lender=matrix.index).to_csv(index=False)))


@pytest.mark.parametrize("index", [pd.RangeIndex(48), pd.RangeIndex(0, 240, 5, name="seconds")])
def test_several_series_that_step_like_days_are_no_dates(saved, index):
    days = np.arange(48)
    right = pd.DataFrame({"PX": 20_000 + days, "HR": 31_000 + 7 * days, "MO": 44_000 + days})
    check(quietly(ns.read_panel, saved(right.set_axis(index).to_csv())), right)


@pytest.mark.parametrize("index", [range(48), DAYS.rename("time")])
def test_numbers_that_are_taken_for_dates_in_a_plain_table_are_flagged(saved, index):
    table = normal(index, ["a", "Date", "b"]).assign(Date=30_000 + 7 * np.arange(48))
    with pytest.warns(ns.NetspecWarning, match="Date: flagged, numbers read as dates"):
        ns.read_panel(saved(table.to_csv()))
