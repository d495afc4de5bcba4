"""Published results on third-party data. These skip unless NETSPEC_DATA has the files."""

import numpy as np
import pandas as pd
import pytest
from support import REFERENCE, close, netspec, quietly, real, summary

import netspec as ns
from netspec._kernels.lasso import LassoProblem
from netspec.models.var import lagged
from netspec.runner.presets import read_preset
from netspec.workflow.analysis import Analysis
from netspec.workflow.parameters import Parameters

SCREEN = pd.read_csv(REFERENCE / "bank_screen.csv", index_col="code")


def banks(**given):
    return Analysis(Parameters.parse(given | {"data": real("ddly-data.csv")}))


def test_exactly_the_papers_57_banks_pass():
    table = banks().screen
    assert list(table.index) == list(SCREEN.index)
    assert list(table["rejections"]) == list(SCREEN["rejections"])
    close(table["pvalue"], SCREEN["smallest_adjusted_p"], 1e-6)
    assert table["stationary"].sum() == 57


def test_general_reader_reads_the_studys_file():
    close(np.log(ns.read_panel(real("ddly-data.csv")).iloc[:, :96]) / 2, banks().panel, 1e-12)


def test_diebold_and_yilmaz_2012():
    shares = ns.gfevd(ns.fit_var(ns.read_panel(real("dy2012.csv")), 4, penalty=None))
    close(100 * shares.iloc[0], [88.76, 7.29, 0.35, 3.61], 0.005)
    close(ns.connectedness(shares)["from"].mean(), 12.6, 0.05)


@pytest.mark.parametrize(
    ("given", "threshold", "edges"),
    [
        ({"lags": 1}, 0.0281, 506),
        ({"lags": 1, "first_step": 0}, 0.0129, 743),
        ("authors", 0.0121, 804),
    ],
)
def test_networks_are_close_to_those_of_glmnet(given, threshold, edges):
    graph = banks(**(read_preset(given) if given == "authors" else given)).graph
    assert graph.graph["threshold"] == pytest.approx(threshold, rel=0.02)
    assert len(graph.edges) == pytest.approx(edges, rel=0.02)


def test_early_end_of_the_lasso_path_changes_nothing_on_the_banks():
    values = banks().series.to_numpy()
    problem = LassoProblem(lagged(values, 4), values[4:], np.arange(2672) % 10)
    close(problem.solve(228)[0], problem.solve(228, whole_path=True)[0], 0)


def test_whole_run_reaches_the_papers_plots(bank_report):
    found = summary(bank_report)
    assert (found["data"], found["nodes"], found["var_lags"], found["diameter"]) == (
        "ddly",
        96,
        1,
        5,
    )
    assert found["stationary"] == list(SCREEN.index[SCREEN["rejections"] == 0])
    close(list(found["gnar"].values()), [0.33, 0.25, 0.21, 0.11], 0.005)
    assert list(pd.read_csv(bank_report / "tables/pairs.csv")["stage"]) == [
        1,
        1,
        1,
        1,
        1,
        3,
        2,
        3,
        4,
    ]
    spectra = pd.read_csv(bank_report / "tables/spectra.csv").query("pair == 'cmb1.cn–shzb.jp'")
    close(spectra["phase"].iloc[[0, -1]], [0, np.pi], 0.05)
    rolling = pd.read_csv(bank_report / "tables/rolling_connectedness.csv", index_col=0)
    assert "2008-09" < rolling["all"].idxmax() < "2009-09"


def test_fitb_loses_four_bars_and_true_wide_ranges_stay():
    prices = quietly(ns.read_prices, real("us-listed-banks"))
    variance = ns.garman_klass(prices).loc["2005-02-25":]
    assert variance.shape[1] == 30
    lost = variance.index[variance["fitb.us"].isna() & variance["jpm.us"].notna()]
    assert list(lost.astype(str)) == ["2005-03-18", "2005-05-13", "2005-05-23", "2008-03-28"]
    assert variance.loc["2015-08-24"].notna().all()
    gaps = variance.loc["2008-09":"2009-03"].isna().stack()
    assert list(gaps.index[gaps]) == [(pd.Timestamp("2008-12-09"), "wbk.us")]  # not in its file


@pytest.mark.slow
def test_us_banks_from_2010_whole_and_refused(tmp_path):
    run = ("run", "--data", real("us-listed-banks"), "--out", tmp_path, "--skip", "7")
    assert "of 30 series pass" in netspec(*run, status=1).stderr
    netspec(*run, "--start", "2010")
    assert len(summary(tmp_path)["stationary"]) == 28
    netspec(*run, "-p", "screening", "report")
    assert (len(summary(tmp_path)["analysed"]), summary(tmp_path)["span"][:10]) == (
        30,
        "2005-02-25",
    )
    assert "2008-03-28" in (tmp_path / "01_volatility.html").read_text(encoding="utf-8")
