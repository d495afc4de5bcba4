"""The paper in one plain notebook."""

import re
import runpy
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import requests
import yfinance
from cells import read
from notebooks.findings import edge_coherence, hold_text, slowest_point
from notebooks.plain import code, run, stored_outputs
from support import TESTS, close, real, ring_panel

import netspec as ns
from netspec.io import ddly, yahoo
from netspec.runner.chapters import NOTEBOOKS
from netspec.workflow.pairs import PAPER_PAIRS

SOURCE = NOTEBOOKS / "banks.py"
SET_UP = "ns.load_banks"
NOTICE = "NOT THE PAPER'S ANALYSIS"
pytestmark = pytest.mark.usefixtures("restored")


def findings():
    return [c.source for c in read(SOURCE).cells if "banks" in c.metadata.get("tags", ())]


def test_it_is_short_and_plain_and_marks_every_finding_as_fixed():
    _, set_up, *lesson = code(SOURCE)
    assert len(lesson) <= 15
    assert len(list(filter(None, set_up.splitlines()))) <= 10
    assert SET_UP in set_up
    assert not re.search(r"\b(import|raise|book)\b", " ".join(lesson))
    assert set(re.findall(r"\bns\.(\w+)", " ".join(lesson))) <= {"plots", *ns.__all__}
    assert ddly.URL in SOURCE.read_text("utf-8")
    assert {text.split("**")[1] for text in findings()} == {"Fixed text, on the paper's banks."}


def test_committed_copy_shows_the_papers_analysis():
    outputs = stored_outputs(SOURCE)
    assert "Data: Demirer" in outputs
    assert "THIS IS NOT" not in outputs
    assert outputs.count("image/png") == 5


def test_the_study_is_found_on_the_machine_and_downloaded_only_by_name(
    tmp_path, monkeypatch, capsys
):
    file, downloads = tmp_path / ddly.FILE, []
    variances = np.exp(ring_panel()[0].set_axis(pd.bdate_range("2010-01-04", periods=400)))
    monkeypatch.setattr(ddly, "is_ddly", lambda path: path == file)
    monkeypatch.setattr(ddly, "find", lambda: file if file.exists() else None)
    monkeypatch.setattr(ddly, "fetch", lambda: downloads.append(variances.to_csv(file)) or file)

    def outcome(**parameters):
        credit = run(SOURCE, SET_UP, **parameters)["banks"].credit
        name = "ddly" if credit.startswith("Demirer") else credit.split()[1]
        return name, len(downloads), NOTICE in capsys.readouterr().out

    assert outcome() == ("sample", 0, True)
    assert outcome(study="ddly") == ("ddly", 1, False)
    assert outcome() == outcome(study=str(file)) == ("ddly", 1, False)
    assert outcome(drop_failures="true", stages="1,1", horizon="10") == ("ddly", 1, False)
    assert outcome(study="sample") == ("sample", 1, True)
    for change in ({"drop_failures": "false"}, {"horizon": 5}, {"stages": "2,1"}, {"end": 2010}):
        assert outcome(**change) == ("ddly", 1, True)


def test_another_file_in_the_studys_form_is_read_as_variances(tmp_path):
    variances = np.exp(ring_panel(names=["jpm", "X8411.to", "other"])[0])
    variances.to_csv(tmp_path / "mine.csv")
    made = run(SOURCE, "ns.garman_klass", study=tmp_path / "mine.csv")
    assert list(made["variances"]) == ["jpm.us", "mzh.jp", "other"]
    close(made["variances"], variances)


@pytest.mark.slow
def test_run_all_without_the_study_shows_the_sample_and_writes_nothing(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    made = run(SOURCE)
    assert "Every result below is simulated" in capsys.readouterr().out
    assert made["nodes"]["group"].nunique() > 1
    drawn = [axes.get_title("left") for axes in made["series_plot"]]
    assert drawn == list(made["nodes"]["name"][:3])
    assert not made["passed"].all()
    assert made["passed"][made["nodes"].index].all()
    assert not list(tmp_path.iterdir())


@pytest.fixture
def price_files(tmp_path):
    """Six banks' files, of which one starts ten days late and one lacks a day."""
    logs = ring_panel(6, 400)[0].set_axis(pd.bdate_range("2019-01-01", periods=400, name="Date"))
    bars = ns.simulate_bars(0.01 * np.exp(0.3 * logs))
    lost = {"s0": logs.index[:10], "s1": logs.index[[50]]}
    for name in logs:
        bars.xs(name, axis=1, level=1).drop(lost.get(name, [])).to_csv(tmp_path / f"{name}.csv")
    return str(tmp_path)


@pytest.mark.parametrize("end", [2019, "2019-12", "2019/12/31"])
def test_every_gap_in_a_users_prices_is_told(price_files, capsys, end):
    run(SOURCE, "ns.log_volatility", prices=price_files, end=end)
    printed = capsys.readouterr().out
    assert "6 banks share 251 of 261 days.\nGaps that had to be filled here: 1." in printed
    assert NOTICE in printed
    assert price_files not in printed


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"study": "a.csv"}, "only one of"),
        ({"tickers": "AAA"}, "only one of"),
        ({"start": 2030}, "share no days"),
        ({"drop_failures": "flase"}, "drop_failures must be"),
        ({"stages": "1,x"}, "stages"),
    ],
)
def test_impossible_parameters_say_why(price_files, given, complaint):
    with pytest.raises(ValueError, match=complaint):
        run(SOURCE, "ns.screen", prices=price_files, **given)


def test_banks_are_kept_if_the_screen_would_leave_too_few(tmp_path, capsys):
    logs = ring_panel(4, 600)[0]
    logs.iloc[300:, 1:] *= 5
    np.exp(logs).to_csv(tmp_path / "variances.csv")
    made = run(SOURCE, "ns.screen", study=tmp_path / "variances.csv")
    printed = capsys.readouterr().out
    assert made["series"].shape[1] == 4
    assert "needs 3 banks, so none is dropped" in printed
    assert "1 of 4 banks pass, and 4 are kept" in printed


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Give yfinance the stand-in for Yahoo that the tests of downloads use."""
    session, fetch = requests.Session(), yahoo.fetch
    adapter = runpy.run_path(str(TESTS / "io" / "test_downloads.py"))["Yahoo"]()
    for scheme in ("https://", "http://"):
        session.mount(scheme, adapter)
    yfinance.set_tz_cache_location(str(tmp_path / "yfinance"))
    monkeypatch.setenv("NETSPEC_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(yahoo, "fetch", lambda *given, **_: fetch(*given[:3], session))


@pytest.mark.slow
def test_tickers_and_settings_given_as_text_reach_the_saved_tables(stand_in, tmp_path):
    mine = tmp_path / "out/tables/banks_gnar.csv"
    mine.parent.mkdir(parents=True)
    mine.write_text("my own work")
    given = {"tickers": "AAA,8306.T,CCC.AX", "start": "2015-01-05", "end": "2016-06-30"}
    given |= {"drop_failures": "false", "horizon": "3", "stages": "1,1,0"}
    made = run(SOURCE, out=str(tmp_path / "out"), **given)

    assert list(made["series"]) == ["AAA", "8306.T", "CCC.AX"]
    (summary,) = pd.read_csv(mine.with_name("banks_summary.csv")).to_dict("records")
    assert summary["data"].startswith("Yahoo")
    assert (summary["drop_failures"], summary["model"]) == (False, "GNAR(3,[1,1,0])")
    shares = pd.read_csv(mine.with_name("banks_shares.csv"), index_col=0)
    close(shares, ns.gfevd(made["var"], horizon=3, first_step=1))
    close(pd.read_csv(mine)["estimate"], made["fit"].params)
    assert "Paper's model" not in made["checks"]
    assert len(list(tmp_path.glob("out/figures/banks_*.png"))) == 5
    written = {file.stem.removeprefix("banks_") for file in tmp_path.glob("out/tables/*")}
    released = "summary nodes shares edges gnar spectra control checks scores blend observed"
    assert written == {*released.split(), "gain"}
    assert (tmp_path / "out/kept/tables/banks_gnar.csv").read_text() == "my own work"


def test_findings(monkeypatch, bank_analysis):
    """The search for the lag, and all that follows the control, are taken from the report."""

    def fitted_var(series, lags):
        assert (list(series), lags) == (list(bank_analysis.series), "bic")
        close(series, bank_analysis.series, 1e-12)
        return bank_analysis.var

    monkeypatch.setenv("NETSPEC_DATA", str(real("ddly-data.csv").parent))
    monkeypatch.setattr(ns, "fit_var", fitted_var)
    monkeypatch.setattr(ns, "network_gain", lambda *_: bank_analysis.network_gain)
    made = run(SOURCE, "ns.no_spillover_panel")
    close(made["fit"].params, bank_analysis.fit.params)
    pairs, graph, region = made["pairs"], made["graph"], made["nodes"]["group"]
    assert pairs == list(PAPER_PAIRS)
    assert (len(made["passed"]), len(graph)) == (96, 57)
    assert region.equals(ddly.banks()["group"][list(graph)])
    of_edges = np.mean([region[a] == region[b] for a, b in graph.edges])
    of_pairs = np.mean([region[a] == region[b] for a, b in combinations(graph, 2)])

    near = np.array([graph.has_edge(*pair) for pair in pairs])
    assert list(near) == [True] * 5 + [False] * 4
    coherence = made["modelled"]["coherence"].data
    by_kind = pd.Series(coherence.mean(axis=0)).groupby(made["chosen"]["kind"].to_numpy()).mean()
    assert by_kind["same country"] > by_kind["cross-country"] > 0.01 > by_kind["distant"]
    assert not coherence[:, near].argmax(axis=0).any()
    assert made["modelled"]["partial_coherence"][:, 0].max() < 0.05

    paper, gain = bank_analysis.check, made["gain"]["gain"]
    assert set(paper["verdict"]) == {"rejected"}
    assert re.search(rf"Paper.?.?s model +{gain.iloc[0]:.2f} ", stored_outputs(SOURCE))
    own, blended, modelled = slowest_point(bank_analysis)
    assert abs(own - modelled) < abs(own - blended)

    blend = bank_analysis.blend_bands["coherence"].sel(bound="estimate")
    model = made["fit"].spectrum(blend["frequency"]).pairs(pairs)["coherence"]
    assert abs(blend - model).sel(frequency=slice(1 / 5, None)).max() < 0.06

    params, beta = made["fit"].params, made["coefficients"].loc["beta1.1"]
    phrases = [
        f"{len(graph)} pass",
        f"{of_edges:.0%} of the {len(graph.edges)} edges stay within a region",
        f"against {of_pairs:.0%} of all pairs",
        f"{params['alpha1']:.2f} to its own last value, and {params['beta1.1']:.2f} to",
        f"add up to {params.sum():.2f}",
        f"have {coherence[0, 0]:.2f} in the slowest, and {coherence[-1, 0]:.2f} in the fastest",
        "stays under 0.05",
        f"is {beta['Control']:.2f}, against {beta['Data']:.2f} in the data",
        f"over 250 days, the data have {paper['power_ratio']['over 250']:.1f} times",
        f"gains {gain.iloc[0]:.2f} points in the paper's model",
        f"With memory it gains {gain['Memory']:.2f}",
        f"At 60 to 250 days, the mean squared coherence of all {len(graph.edges)} edges",
        "{:.2f} in the data, {:.2f} in the blend and {:.2f} in the paper's".format(
            *map(np.mean, edge_coherence(bank_analysis))
        ),
        "Over 250 days, however",
    ]
    hold_text(" ".join(" ".join(findings()).split()), phrases)
