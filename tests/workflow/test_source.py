"""What `kind = auto` takes a file for."""

import gc
import weakref

import numpy as np
import pandas as pd
import pytest
from support import TESTS, close, real, refused, ring_panel

from netspec.io import prices
from netspec.workflow import source
from netspec.workflow.dataset import Dataset
from netspec.workflow.parameters import Parameters

LINKED = ["flu_japan", "gdp", "irishwind", "load", "nhs", "pm10", "price", "traffic", "ukwind"]
UNLINKED = ["aaacgo2022", "dy2009", "gg2018", "gghm2022", "jcggh2022"]
POSITIVE = np.exp(ring_panel()[0])
BARS = pd.read_csv(TESTS / "layouts" / "clean.csv", index_col=0)


@pytest.mark.parametrize("panel", [POSITIVE, POSITIVE / 10 + 100 + np.arange(6), 1 / POSITIVE / 9])
def test_a_positive_panel_is_levels_with_a_note(own, panel):
    run = own(panel)
    close(run.panel, panel, 1e-9)
    (note,) = (row for row in run.quality.rows if row[2].startswith("read as levels"))
    assert (run.kind, note[1]) == ("levels", "flagged")
    assert "`kind`" in note[2]


@pytest.mark.parametrize(
    ("panel", "cause"),
    [
        (POSITIVE.add_suffix(".Close"), "closing prices"),
        (POSITIVE.add_prefix("Adj Close "), "closing prices"),
        (POSITIVE * 1e-4, "variances"),
        (POSITIVE.add_prefix("rv_"), "variances"),
        (BARS.iloc[:, :4].set_axis(["aa", "bb", "cc", "dd"], axis=1), "High=bb"),
        (BARS[["Open", "Close"]], "High, Low"),
    ],
)
def test_evidence_of_prices_or_variances_stops_the_guess(own, panel, cause):
    with refused("panel.csv", cause, "`kind`"):
        own(panel).panel  # noqa: B018


@pytest.mark.slow
@pytest.mark.parametrize("name", LINKED + UNLINKED)
def test_real_panels_need_no_option(name):
    data, edges = real(f"panels/{name}.csv"), real("panels") / f"{name}_edges.csv"
    dataset = Dataset(Parameters(data=str(data), network=str(edges) if edges.exists() else None))
    dataset.preflight()
    assert dataset.kind == "levels"
    assert dataset.read == [c for c in pd.read_csv(data) if c not in ("date", "year")]


def test_the_options_for_files_reach_the_readers(own, tmp_path):
    (tmp_path / "net.txt").write_text("".join(f"{n} {(n + 1) % 6} 4\n" for n in range(6)))
    right = POSITIVE.reset_index(drop=True)
    right.iloc[7, 2] = 5.5
    right.T.to_csv(tmp_path / "rows.csv", header=False, index=False)
    files = {"data": tmp_path / "rows.csv", "network": tmp_path / "net.txt"}
    run = own(**files, series_in="rows", missing=5.5, distances="true")
    close(run.panel, right.mask(right == 5.5).ffill(), 1e-12)
    assert run.graph["1"]["6"] == {"weight": 0.25}
    assert "by position: 0 is 1" in " ".join(run.assumed)


def test_labels_and_lone_names_are_no_evidence_of_prices(own):
    assert own(POSITIVE.rename(columns={"s1": "LOW"})).kind == "levels"
    long = POSITIVE.rename(columns={"s0": "Last"}).rename_axis(columns="who").stack()
    close(own(long).panel, POSITIVE, 1e-12)
    close(own(long.rename("Price"), columns="Value=Price").panel, POSITIVE, 1e-12)


def test_the_error_in_a_panel_comes_first(own):
    with refused(r"^\S+panel.csv, line 4, column 's1': 'oops'"):
        own(POSITIVE.astype(object).replace(POSITIVE.iloc[2, 1], "oops")).panel  # noqa: B018


def test_a_run_reads_the_sheet_that_it_is_given(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        POSITIVE[:60].to_excel(book, sheet_name="All")
        POSITIVE[:45].to_excel(book, sheet_name="2015")
    for sheet, rows in ((None, 60), (2015, 45)):
        dataset = Dataset(Parameters.parse({"data": path, "sheet": sheet}))
        close(dataset.given, POSITIVE[:rows], 1e-12)
    with refused("book.xlsx", "'2016'", "'All', '2015'"):
        Dataset(Parameters.parse({"data": path, "sheet": "2016"})).preflight()


@pytest.mark.parametrize("form", ["{}.0", "{}", "{}.00"])
@pytest.mark.parametrize("last", ["60.0", "60.5", "Total"])
def test_whole_numbers_match_however_they_are_written(own, tmp_path, form, last):
    panel = POSITIVE[:60].set_axis(["10.0", "20.0", "30.0", "40.0", "50.0", last], axis=1)
    labels = [*map(form.format, range(10, 60, 10)), last]
    nodes = pd.DataFrame({"node": labels, "group": list("aaabbb")})
    nodes[:5].to_csv(tmp_path / "nodes.csv", index=False)
    pd.DataFrame({"from": labels[1:], "to": labels[:-1]}).to_csv(tmp_path / "net.csv", index=False)
    for given in (tmp_path / "nodes.csv", dict(nodes[:5].to_numpy())):
        run = own(panel, nodes=given, network=tmp_path / "net.csv")
        assert list(run.nodes["group"]) == [*"aaabb", "other"]
        assert set(run._given_network.graph) == set(run.given)


def test_a_run_says_why_it_lost_its_bars(tmp_path):
    for ticker in range(3):
        bars = BARS * (1 + ticker)
        bars.iloc[ticker::5, 0] *= 1.2
        bars.to_csv(tmp_path / f"T{ticker}.csv")
    with refused("min_coverage", "27 times.*Open or Close is outside the range"):
        Dataset(Parameters(data=str(tmp_path))).preflight()


def test_switches_and_steps_may_be_given_as_text():
    p = Parameters.parse({"refresh": "false", "prepare": "trend=false"})
    assert (p.refresh, p.prepare) == (False, {"trend": False})
    assert Parameters.parse({"refresh": "True"}).refresh is True


def test_series_that_are_named_as_the_four_prices_are_read_as_they_stand(own):
    panel = POSITIVE.set_axis(["C", "H", "L", "O", "T", "V"], axis=1)
    close(own(panel).given, panel, 1e-12)
    close(own(panel, kind="levels").given, panel, 1e-12)


@pytest.mark.parametrize(
    ("panel", "header"),
    [(POSITIVE, True), (POSITIVE, False), (POSITIVE.set_axis(list("OHLCXY"), axis=1), True)],
    ids=["plain", "no header", "named like prices"],
)
def test_the_trial_for_prices_frees_its_cells_before_the_file_is_read_again(
    tmp_path, monkeypatch, panel, header
):
    """A large file must not stand in memory twice, and wait there for the garbage collector."""
    tried, still_held = [], []

    def find_layout(sheet, real=prices.find_layout):
        tried.append(weakref.ref(sheet))
        return real(sheet)

    def load_panel(*_):
        still_held.extend(sheet() is not None for sheet in tried)
        return POSITIVE

    monkeypatch.setattr(prices, "find_layout", find_layout)
    monkeypatch.setattr(source, "load_panel", load_panel)
    panel.to_csv(tmp_path / "panel.csv", header=header)
    gc.disable()
    try:
        assert Dataset(Parameters(data=str(tmp_path / "panel.csv")), None).kind == "levels"
    finally:
        gc.enable()
    assert still_held == [False]
