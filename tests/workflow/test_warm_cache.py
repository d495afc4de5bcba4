"""A run gives the same from a cache that another run has filled as from an empty one."""

import ast
import shutil

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import library_trees, quietly

import netspec as ns
from netspec.io import yahoo
from netspec.selection.weights import papers_model_alone
from netspec.workflow import analysis, controls
from netspec.workflow.parameters import NAMES, Parameters

# Each cached stage, and what it gives.
STAGES = {
    "panel": lambda run: [run.given, run.gaps.where, run.kind, run.read],
    "preparation": lambda run: [run.preparation],
    "unprepared": lambda run: [run.unprepared],
    "var": lambda run: [run.var.coefs.tolist(), run.var.selection],
    "check": lambda run: [run.check],
    "scores": lambda run: [run.scores, run.network_gain, run.blend.notes],
    "bands": lambda run: [run.blend_bands.to_dict()],
    "controls": lambda run: [run.controls, run.controls.attrs],
}
USUAL = {
    "data": "panel.csv",
    "screening": "report",
    "lags": 1,
    "folds": 3,
    "resamples": 40,
    "pairs": "a:b",
}
GIVEN = {"network": "edges.csv"}
GROUPS = GIVEN | {"common": "groups", "nodes": dict(zip("abcde", "xxyyy", strict=True))}
YAHOO = {"data": "auto", "tickers": "A,B,C"}

# Each case has a parameter, its new value, what else both runs set, and the first stage that the
# change must reach, which shows that the case tests something.
CHANGES = [
    ("data", "other.csv", {}, "panel"),
    ("data", "monthly.csv", {"data": "daily.csv"}, "panel"),  # the same values on other dates
    ("data", "gaps.csv", {"data": "filled.csv"}, "panel"),  # the same values, once they are filled
    ("kind", "variances", {"kind": "levels", "data": "positive.csv"}, "panel"),
    ("tickers", "A,B,D", YAHOO, "panel"),
    ("refresh", True, YAHOO, "panel"),
    ("start", "2015-01-08", {}, "panel"),
    ("end", "2015-03-20", {}, "panel"),
    ("columns", "Date=Settled", {"data": "two_dates.csv", "columns": "Date=Traded"}, "panel"),
    ("dayfirst", False, {"data": "firsts.csv", "dayfirst": True}, "panel"),
    ("decimal", ".", {"data": "commas.csv", "decimal": ","}, "panel"),
    ("encoding", "cp1250", {"data": "accents.csv", "encoding": "latin-1"}, "panel"),
    ("timezone", "Asia/Tokyo", {"data": "stamps.csv", "timezone": "UTC"}, "panel"),
    ("missing", "0.125", {}, "panel"),
    ("series_in", "rows", {"series_in": "columns"}, "panel"),
    ("sheet", "Second", {"data": "book.xlsx", "sheet": "First"}, "panel"),
    ("calendar", "common", {"data": "gaps.csv"}, "panel"),
    ("min_coverage", 1, {"data": "gaps.csv"}, "panel"),
    ("seed", 1, {"data": "sample", "end": "2012"}, "panel"),
    ("stages", "0", GIVEN | {"data": "growing.csv", "stages": "0,0,0,0"}, "preparation"),
    ("prepare", "difference=true", {}, "preparation"),
    ("screening", "drop", {"level": 0.5, "data": "burst.csv"}, "var"),
    ("level", 1e-12, {"screening": "drop", "level": 0.5, "data": "burst.csv"}, "var"),
    ("lags", 2, {}, "var"),
    ("max_lags", 3, {"lags": "bic", "max_lags": 2}, "var"),
    ("folds", 5, {}, "var"),
    ("horizon", 2, {}, "check"),
    ("first_step", 0, {}, "check"),
    ("threshold", 0.001, {}, "check"),
    ("network", "edges.csv", {}, "check"),
    ("network", "other_edges.csv", GIVEN, "check"),
    ("distances", True, GIVEN, "check"),
    ("weights", "equal", GIVEN, "check"),
    ("stages", "1", {}, "check"),
    ("windows", "1,4", {}, "check"),
    ("common", "all", GIVEN, "check"),
    ("nodes", dict(zip("abcde", "xyxyy", strict=True)), GROUPS, "check"),
    ("resamples", 50, {}, "check"),
    ("effort", "full", {"resamples": 201}, "check"),
    ("seed", 1, {}, "check"),
    ("pairs", "a:c", {}, "bands"),
    ("highlight", "a", {}, None),
    ("replications", 3, {}, None),
    ("periods", "4,9", {}, None),
    ("window", 40, {}, None),
    ("out", "elsewhere", {}, None),
]


def ring(seed, rows=64):
    model = ns.gnar_model(nx.cycle_graph("abcde"), [0.3], [[0.5]])
    dates = pd.bdate_range("2015-01-05", periods=rows, name="Date")
    return model.simulate(rows, seed).set_axis(dates).round(3)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Return a folder of small files, in each of which some parameter matters."""
    folder = tmp_path_factory.mktemp("files")
    panel = ring(0)
    panel.iloc[9, 1] = 0.125
    rows = np.arange(len(panel))
    firsts = pd.date_range("2001-01-01", periods=len(panel), freq="MS", name="Date")
    seasonal = panel.add(3 * np.cos(2 * np.pi * rows / 12), axis=0)
    tables = {
        "daily": seasonal,
        "monthly": seasonal.set_axis(firsts),
        "panel": panel,
        "other": ring(1),
        "positive": np.exp(panel),
        "gaps": panel.assign(b=panel["b"].mask(rows % 30 == 7)),
        "filled": panel.assign(b=panel["b"].mask(rows % 30 == 7)).ffill(),
        "burst": panel.assign(e=panel["e"] * np.where(rows < 32, 1, 30)),
        "growing": panel.add(1.04**rows, axis=0),
        "stamps": panel.set_axis((panel.index + pd.Timedelta(hours=20)).tz_localize("UTC")),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv")
    panel.to_csv(folder / "commas.csv", sep=";", decimal=",")
    panel.rename(columns={"e": "è"}).to_csv(folder / "accents.csv", encoding="latin-1")
    panel.set_axis(firsts).to_csv(folder / "firsts.csv", date_format="%d/%m/%Y")
    two_dates = panel.rename_axis("Traded").assign(Settled=panel.index.shift(2))
    two_dates.to_csv(folder / "two_dates.csv")
    with pd.ExcelWriter(folder / "book.xlsx") as book:
        panel.to_excel(book, sheet_name="First")
        ring(1).to_excel(book, sheet_name="Second")
    (folder / "edges.csv").write_text("source,target,weight\na,b,1\nb,c,2\nc,d,5\nd,e,3\n")
    (folder / "other_edges.csv").write_text("source,target,weight\na,c,1\nb,c,2\nb,d,5\nd,e,3\n")
    return folder


@pytest.fixture(autouse=True)
def _among_the_files(files, monkeypatch):
    """Work in that folder, with a stand-in for Yahoo whose prices a refresh revises."""

    def fetch(tickers, start, end, refresh):
        return {name: {"downloaded": "", "bars": [ord(name), refresh]} for name in tickers}

    def prices_from(records, findings):
        closes = {name: 50 + ring(record["bars"])["a"] for name, record in records.items()}
        close = pd.DataFrame(closes)
        bars = {"Open": close, "High": close + 1, "Low": close - 1, "Close": close}
        return pd.concat(bars, axis=1)

    monkeypatch.chdir(files)
    monkeypatch.setattr(yahoo, "fetch", fetch)
    monkeypatch.setattr(yahoo, "prices_from", prices_from)


def described(series, graph):
    """Return all there is to know of some series and their network."""
    edges = None if graph is None else (graph.graph, list(graph.edges(data=True)))
    return repr((series.to_numpy().tolist(), list(series), edges))


@pytest.fixture(autouse=True)
def _quick_estimators(monkeypatch):
    """Let the slowest estimators return what they were given, so that any change of it shows."""

    def score(problem):
        return pd.DataFrame({"given": [described(problem.series, problem.graph)]})

    def gains(problem):
        table = score(problem)
        table.attrs = {"notes": []}
        return table

    def held_out_weights(problem):
        return papers_model_alone([described(problem.series, problem.graph)]), ""

    def bootstrap_bands(blend, *arguments, **options):
        return xr.Dataset(attrs={"given": repr((blend.notes, arguments, options))})

    def check_fit(fit, *arguments):
        return pd.DataFrame({"given": [repr((fit.params.to_dict(), fit.name, arguments))]})

    def findings(panels, graph):
        forms = [form for panel in panels.values() for form in panel]
        return pd.DataFrame(), {"notes": [described(form, graph) for form in forms]}

    for stand_in in (check_fit, score, gains, held_out_weights, bootstrap_bands):
        monkeypatch.setattr(analysis, stand_in.__name__, stand_in)
    monkeypatch.setattr(controls, "_findings", findings)


def results(parameters, cache, stages):
    """Return what each of these stages gives, or why it refuses, as exact text."""
    run = analysis.Analysis(Parameters.parse(parameters), cache)
    found = {}
    for stage in stages:
        try:
            parts = quietly(STAGES[stage], run)
        except ns.NetspecError as error:
            parts = [error]
        found[stage] = [p.to_csv() if isinstance(p, pd.DataFrame) else repr(p) for p in parts]
    return found


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """Make a run once; return its cache and its results."""
    made = {}

    def run(parameters, stages):
        key = repr((parameters, stages))
        if key not in made:
            cache = tmp_path_factory.mktemp("cache")
            made[key] = (cache, results(parameters, cache, stages))
        return made[key]

    return run


def test_every_parameter_and_every_cached_stage_is_covered():
    assert {name for name, *_ in CHANGES} == set(NAMES)
    nodes = (node for tree in library_trees().values() for node in ast.walk(tree))
    calls = (node for node in nodes if isinstance(node, ast.Call))
    cached = {call.args[1].value for call in calls if ast.unparse(call.func) == "remembered"}
    assert cached == set(STAGES)


@pytest.mark.parametrize(("name", "value", "both", "reached"), CHANGES, ids=[c[0] for c in CHANGES])
def test_a_warm_cache_gives_what_a_cold_one_gives(name, value, both, reached, first_run, tmp_path):
    # Later stages see a change in reading only through the panel, so only `data` tries them all.
    stages = ["panel"] if reached == "panel" and name != "data" else list(STAGES)
    before = USUAL | both
    cache, earlier = first_run(before, stages)
    after = before | {name: value}
    warm = results(after, shutil.copytree(cache, tmp_path / "warm"), stages)
    cold = results(after, tmp_path / "cold", stages)

    assert [stage for stage in stages if warm[stage] != cold[stage]] == [], "these are stale"
    assert next((stage for stage in stages if cold[stage] != earlier[stage]), None) == reached
