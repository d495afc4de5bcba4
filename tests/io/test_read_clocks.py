"""Other forms of the cases in tests/clocks, and the advice of their refusals."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import TESTS, close, quietly, refused

import netspec as ns
from netspec.workflow.dataset import Dataset
from netspec.workflow.parameters import Parameters

CLOCKS = TESTS / "clocks"
RNG = np.random.default_rng(0)
ROWS = np.arange(120)
NOISE = RNG.normal(size=120)
TICKS = {
    "from any start": 5001 + ROWS,
    "by tenths": 1000 + ROWS / 10,
    "by tens": 250 + 10 * ROWS,
    "milliseconds since the start": 1000 * ROWS,
    "seconds since midnight": (36_000 + ROWS / 256).round(3),
    "from below zero": (ROWS / 128 - 0.2).round(4),
    "rounded to milliseconds": (12.5 + ROWS / 256).round(3),
    "with jitter": 731.2 + 0.01 * (ROWS + 0.1 * NOISE),
    "with jitter and lost samples": 7 + 0.02 * (ROWS + ROWS // 50 + 0.05 * NOISE),
    "with a pause": 3 + ROWS / 4 + 500 * (ROWS > 70),
    "Unix seconds": (1.7e9 + ROWS / 250).round(3),
    "Unix milliseconds, drifting": 1_700_000_000_000 + RNG.integers(15, 26, 120).cumsum(),
    "Unix microseconds": 1_700_000_000_000_000 + 500_000 * ROWS + RNG.integers(0, 900, 120),
    "Unix nanoseconds": 1_700_000_000_000_000_000 + 4_000_000 * ROWS,
}
GROWTH = {
    "cases": RNG.poisson(30, 120).cumsum(),
    "slow count": 40_001 + RNG.poisson(1, 120).cumsum(),
    "by ones and twos": RNG.choice([1, 2], 120, p=[0.6, 0.4]).cumsum(),
    "births": RNG.poisson(9000, 120).cumsum(),
    "meter": 20_000 + RNG.integers(28, 33, 120).cumsum(),
    "GDP": (9000 * np.exp(RNG.normal(0.006, 0.002, 120).cumsum())).round(1),
    "prices": (100 * 1.002**ROWS).round(2),
    "people": 1_300_000_000 + RNG.integers(500_000, 700_000, 120).cumsum(),
    "trend": (ROWS + NOISE / 2).round(2),
}


def normal(index, names="abc"):
    values = np.random.default_rng(1).normal(50, 9, (len(index), len(names))).round(2)
    return pd.DataFrame(values, index, list(names))


SERIES = normal(ROWS)
DAYS = pd.bdate_range("2021-03-01", periods=120, name="Date")


def check(path, right, **options):
    found = quietly(ns.read_panel, path, **options)
    assert (list(found), list(found.index)) == (list(right), list(right.index))
    close(found, right, 1e-6)


def run(path, **options):
    return Dataset(Parameters(data=str(path), screening="report", **options))


@pytest.mark.parametrize("ticks", TICKS.values(), ids=TICKS)
@pytest.mark.parametrize("name", ["timestamp", "Zeit [s]"])
def test_a_first_column_that_rises_evenly_numbers_the_rows(saved, ticks, name):
    table = SERIES.set_axis(ticks)
    check(saved(table.to_csv(index_label=name)), SERIES)
    check(saved(table.to_csv(index_label=name, sep=";", decimal=",", quoting=1)), SERIES)


@pytest.mark.parametrize(
    ("title", "step", "form"),
    [
        ("TimeStamp", "4ms", "%F %T.%f"),
        ("", "500ms", "%FT%T.%fZ"),
        ("Date,Time", "100ms", "%d/%m/%Y,%T.%f"),
        ("clock", "4ms", "%T.%f"),
        ("Time", "1s", "%T"),
    ],
)
def test_written_times_that_date_no_row_number_them(saved, title, step, form):
    table = SERIES.set_axis(pd.date_range("2021-03-15 09:59:59", periods=120, freq=step))
    check(saved(table.to_csv(index_label=title, date_format=form).replace('"', "")), SERIES)


@pytest.mark.parametrize("footer", ["Total,600,600,600", "Source: my own", "```"])
def test_a_footer_below_numbered_rows_is_no_row(saved, footer):
    path = saved(SERIES.set_axis(TICKS["by tens"]).to_csv(index_label="frame") + footer)
    with pytest.warns(ns.NetspecWarning, match="total or a remark.*line 122"):
        assert len(ns.read_panel(path)) == len(SERIES)


def test_columns_can_name_any_clock(saved):
    for ticks in (RNG.uniform(0.1, 2, 120).cumsum(), TICKS["Unix seconds"]):
        for table in (SERIES.assign(lag=ticks), SERIES.assign(lag=ticks)[["lag", *"abc"]]):
            check(saved(table.to_csv(index=False)), SERIES, columns={"Date": "lag"})


def test_a_fast_clock_that_runs_backwards_is_refused(saved):
    with refused("line 2", "backwards"):
        ns.read_panel(saved(SERIES.set_axis(1.7e9 + ROWS / 8)[::-1].to_csv(index_label="time")))


def test_series_stamped_within_one_second_still_share_a_row(saved):
    right = normal(pd.date_range("2021-03-15", periods=40, freq="min"))
    long = right.stack().rename_axis(["time", "sensor"]).reset_index(name="level")
    long["time"] += pd.to_timedelta(long.index % 3, unit="ms")
    check(saved(long.to_csv(index=False)), right)


@pytest.mark.parametrize("name", GROWTH)
def test_series_that_merely_grow_stay(saved, name):
    right = SERIES.assign(**{name: GROWTH[name]})[[name, *"abc"]]
    texts = [right.to_csv(index_label=title) for title in ("", "frame")]
    if name != "slow count":  # in the first column, it could be a spreadsheet's days
        texts.append(right.to_csv(index=False))
    for text in texts:
        check(saved(text), right)
        close(run(saved(text)).given, right)


@pytest.mark.parametrize("ticks", TICKS.values(), ids=TICKS)
@pytest.mark.parametrize(("index", "kind"), [(None, "auto"), (DAYS[::-1], "levels")])
def test_a_run_sets_a_clock_aside_and_says_so(saved, ticks, index, kind):
    table = SERIES.assign(tick=ticks)[["a", "tick", "b", "c"]]
    text = table.to_csv(index=False) if index is None else table.set_axis(index).to_csv()
    dataset = run(saved(text), kind=kind)
    assert list(dataset.given) == list("abc")
    assert "tick (a clock or counter" in " ".join(dataset.preflight())


@pytest.mark.parametrize(("name", "ticks"), [("timestamp", TICKS["Unix seconds"]), ("id", ROWS)])
def test_a_run_also_names_a_clock_that_the_reader_sets_aside(saved, name, ticks):
    dataset = run(saved(SERIES.assign(**{name: ticks}).to_csv()))
    assert f"{name} (a clock or counter" in " ".join(dataset.preflight())


def test_a_run_on_nothing_but_clocks_says_so(saved):
    with refused("0 series are usable", "clock or counter"):
        run(saved(pd.DataFrame({"a": 3 * ROWS, "b": ROWS / 7}).to_csv())).preflight()


R_FORMS = [{"sep": " ", "quoting": 2}, {"sep": "\t"}, {"sep": ";", "decimal": ","}]


@pytest.mark.parametrize("form", R_FORMS)
@pytest.mark.parametrize("names", ["1 2 3", "8111 8115 9161", "0.5 1.5 2.5", "C Day x", "Time a b"])
def test_a_header_that_is_one_field_short_is_rs(saved, form, names):
    right = normal(ROWS, names.split()).round()
    right.iloc[0, -1] = np.nan
    check(saved(right.set_axis(ROWS + 1).to_csv(index_label=False, **form)), right)
    if names != "Time a b":
        check(saved(right.set_axis(DAYS).to_csv(index_label=False, **form)), right.set_axis(DAYS))


@pytest.mark.parametrize("form", R_FORMS)
def test_other_tables_from_r(saved, form):
    def written(table):
        return saved(table.set_axis(table.index + 1).to_csv(index_label=False, **form))

    right = normal(DAYS)
    check(written(right.reset_index()), right)
    check(saved(right.T.to_csv(index_label=False, **form)), right)
    bars = pd.read_csv(TESTS / "layouts" / "clean.csv", index_col=0)
    close(ns.read_prices(written(bars.reset_index())), bars)
    close(ns.read_prices(saved(bars.to_csv(index_label=False, **form))), bars)
    links = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "weight": [2.5, 4]})
    for table in (links, links[["from", "to"]]):
        assert list(ns.read_network(written(table)).edges) == [("a", "b"), ("b", "c")]


def test_a_column_without_a_name_is_not_taken_for_rs_header(saved):
    with refused("no name|Name every column"):
        ns.read_panel(saved(normal(DAYS).to_csv().replace(",c\n", "\n")))
    right = normal(DAYS, "123")
    right.iloc[0, -1] = np.nan
    check(saved(right.to_csv(header=False).replace(",\n", "\n")), right)


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("Date a b c", "%F\t{}\t{}\t{}"),
        ("Date a b c", "%F\t\t{}\t{}\t\t{}"),
        ("Date\ta\tb\tc", "%F {}\t{}  {}"),
        ("Date a\tb\tc", "%F {}\t{}\t{}"),
        ("Year Mnth Day Hr\ta\tb\tc", "%Y %m %d 12\t{}\t{}\t{}"),
        ("  44.6\n 133.0\n587675987\nYear Mnth Day Hr a b c", "%Y %m %d 12\t{}\t{}\t{}"),
        ("Rates in per cent\nDate\ta\tb\tc", "%F\t{}\t{}\t{}"),
        ("Trading day\ta\tb\tc", "%d %b %Y\t{}\t{}\t{}"),
    ],
)
def test_spaces_and_tabs_may_be_mixed(saved, head, line):
    right = normal(DAYS)
    lines = [day.strftime(line).format(*row) for day, row in right.iterrows()]
    check(saved("\n".join([head, *lines])), right)


def test_an_empty_cell_between_mixed_blanks_shifts_nothing(saved):
    right = normal(DAYS)
    right.iloc[5, 1] = np.nan
    with refused("line 7", "Write NA"):
        ns.read_panel(saved("Date a b c\n" + right.to_csv(sep="\t", header=False)))
    check(saved("Date a b c\n" + right.to_csv(sep="\t", header=False, na_rep="NA")), right)


@pytest.mark.parametrize("first", ["1997-09-28", "2003-06-01", "2013-01-06", "2025-03-02"])
@pytest.mark.parametrize(
    ("title", "form"),
    [("YEAR,WEEK", "{0},{1}"), ("wk,yr", "{1},{0}"), ("epiweek", "{0}-W{1:02}"), ("", "W{1} {0}")],
)
def test_weeks_are_counted_in_order(saved, first, title, form):
    wednesdays = pd.date_range(first, periods=200, freq="7D") + pd.Timedelta(days=3)
    labels = [form.format(day.year, (day.day_of_year + 6) // 7) for day in wednesdays]
    right = normal(wednesdays - pd.Timedelta(days=2))
    wide = right.set_axis(labels).drop(labels[5])
    for table in (wide, wide[::-1], wide.melt(var_name="region", ignore_index=False)):
        text = table.to_csv(index_label=title).replace('"', "")
        check(saved(text), right.drop(right.index[5]))


def test_hour_25_reads_with_its_zone():
    path = CLOCKS / "panel_hour_25.csv"
    hours = pd.date_range("2024-11-02 06:00", periods=73, freq="h")
    right = pd.read_csv(CLOCKS / "expected" / path.name).set_axis(hours)
    check(path, right, timezone="America/Chicago")
    with refused("line 50", "hour 25", "set `timezone`"):
        ns.read_panel(path, dayfirst=False)
    with refused("line 50", "clocks of Europe/Berlin do not explain"):
        ns.read_panel(path, dayfirst=False, timezone="Europe/Berlin")


@pytest.mark.parametrize(
    ("zone", "spring", "autumn"),
    [
        ("Europe/Madrid", "2023-03-25", "2023-10-28"),
        ("America/New_York", "2021-03-13", "2021-11-06"),
    ],
)
@pytest.mark.parametrize(
    ("short", "long"),
    [
        (range(1, 24), range(1, 26)),
        (range(23), range(25)),
        ([1, 2, *range(4, 25)], [1, 2, 25, *range(3, 25)]),
        (None, None),  # by the wall clock, on which one hour ends twice
    ],
)
def test_the_hours_of_days_on_which_the_clocks_change(saved, zone, spring, autumn, short, long):
    starts = pd.date_range(spring, periods=71, freq="h", tz=zone)
    starts = starts.append(pd.date_range(autumn, periods=73, freq="h", tz=zone))
    first = short[0] if short else 1
    day = range(first, first + 24)
    hours = [*day, *short, *day, *day, *long, *day] if short else starts.hour + 1
    right = normal(starts.tz_convert(None) + pd.Timedelta(hours=first))
    wide = right.assign(Date=starts.strftime("%d.%m.%Y"), HE=hours)
    for table in (wide, wide[::-1], wide.melt(["Date", "HE"], var_name="hub")):
        path = saved(table.to_csv(index=False))
        with refused("set `timezone`|call that Hour"):
            ns.read_panel(path)
        check(path, right, timezone=zone)


def test_a_part_of_the_time_under_an_unknown_name_gets_the_remedy(saved):
    right = normal(pd.date_range("2021-01-01", periods=48, freq="MS"))
    table = right.assign(Year=right.index.year, Mes=right.index.month)[["Year", "Mes", *"abc"]]
    with refused("Month"):
        ns.read_panel(saved(table.to_csv(index=False)))
    check(saved(table.rename(columns={"Mes": "Month"}).to_csv(index=False)), right)


@pytest.mark.parametrize(
    ("columns", "rows"), [("abbd", "abbd"), ("abcd", "abbd"), ("abbd", "abcd"), ("abb", "abb")]
)
@pytest.mark.parametrize("corner", ["", "Lender"])
def test_a_label_that_comes_twice_in_a_matrix_is_named(saved, columns, rows, corner):
    matrix = pd.DataFrame(1 - np.eye(len(rows)), list(rows), list(columns))
    for table in (matrix, matrix.assign(Capital=9.5)):
        with refused("labelled 'b'"):
            ns.read_network(saved(table.to_csv(index_label=corner)))


def test_the_repeated_label_is_all_that_is_wrong(saved):
    text = (CLOCKS / "network_matrix_repeated_label.csv").read_text()
    text = text.replace("Box,Elm", "Fir,Elm").replace("Box,3", "Fir,3")
    assert quietly(ns.read_network, saved(text))["Box"]["Fir"] == {"weight": 4}


@pytest.mark.parametrize(
    "text",
    [
        "source,target\na,b\n,c\nb,a\n,c\n",
        "from;to;weight\na;b;2\n;c;3\nb;c;1\n;d;1\n",
        "1\t2\n\t3\n2\t1\n\t3\n3\t1\n\t2\n",
        "county,neighbour\na,b\n,c\n,d\nb,a\nc,a\nd,a\n",
        "1|Ayr|2|Ely\n||3|Rye\n2|Ely|1|Ayr\n||3|Rye\n3|Rye|1|Ayr\n",
    ],
)
def test_an_empty_first_end_is_named_as_the_cause(saved, text):
    with refused("line [23]: the first end is empty"):
        ns.read_network(saved(text))


def test_a_list_of_neighbours_reads_once_it_is_filled_in(saved):
    table = pd.read_csv(CLOCKS / "network_census_adjacency.txt", sep="\t", header=None).ffill()
    with refused("header", "source and target"):
        ns.read_network(saved(table.to_csv(index=False, header=False)))
    path = saved(table.to_csv(index=False, header=["name", "source", "other", "target"]))
    right = pd.read_csv(CLOCKS / "expected" / "network_census_adjacency.csv", dtype=str)
    edges = list(zip(right["source"], right["target"], strict=True))
    assert list(quietly(ns.read_network, path).edges) == edges


@pytest.mark.parametrize("form", ["graphml", "gml"])
@pytest.mark.parametrize(("given", "right"), [(0.0121, 0.0121), (0, 0.0), ("high", None)])
def test_an_estimated_network_keeps_its_threshold(tmp_path, form, given, right):
    path = tmp_path / f"net.{form}"
    getattr(nx, f"write_{form}")(nx.Graph([("a", "b")], threshold=given, colour="red"), path)
    marks = ns.read_network(path).graph
    assert repr(marks) == repr({} if right is None else {"threshold": right})


@pytest.mark.parametrize("text", ["", "\n\n", '{"a": 1}'])
def test_a_file_that_does_not_open_gets_no_hint_about_its_kind(saved, text):
    with refused("empty|JSON") as error:
        run(saved(text)).preflight()
    assert "`kind`" not in str(error.value)


def test_a_year_that_repeats_beside_a_count_of_the_rows_is_a_series_unless_the_table_is_long(
    tmp_path,
):
    row = np.arange(120)
    values = np.random.default_rng(0).standard_normal((2, 120)).round(3)
    wide = pd.DataFrame({"frame": 1000 + row, "Year": 2000 + row // 12, "A": values[0]})
    wide.assign(B=values[1]).to_csv(tmp_path / "wide.csv", index=False)
    assert list(quietly(ns.read_panel, tmp_path / "wide.csv")) == ["Year", "A", "B"]
    wide.assign(id=row % 12).to_csv(tmp_path / "long.csv", index=False)
    assert quietly(ns.read_panel, tmp_path / "long.csv").shape == (10, 12)


@pytest.mark.parametrize("name", ["id", "n", "index"])
@pytest.mark.parametrize("first", [0, 1])
def test_the_ids_of_a_long_table_are_no_counter(tmp_path, name, first):
    dates = pd.date_range("2020-01-01", periods=10).repeat(12)
    long = pd.DataFrame({"Date": dates, name: first + ROWS % 12, "value": NOISE})
    long.to_csv(tmp_path / "long.csv", index=False)
    close(quietly(ns.read_panel, tmp_path / "long.csv"), NOISE.reshape(10, 12))


@pytest.mark.parametrize("step", [0.1, 0.2])
def test_a_rounded_index_that_mostly_rises_by_one_step_is_a_series(tmp_path, step):
    index = (100 + step * (ROWS + 0.13 * NOISE.cumsum())).round(1)
    pd.DataFrame({"cpi": index, "A": NOISE}).to_csv(tmp_path / "index.csv", index=False)
    assert list(ns.read_panel(tmp_path / "index.csv")) == ["cpi", "A"]
