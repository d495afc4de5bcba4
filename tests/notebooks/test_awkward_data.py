"""Whole reports on data at the edge of what the chapters can take."""

import html
import re

import nbformat
import networkx as nx
import numpy as np
import pandas as pd
from cells import examples
from support import TESTS, WITHOUT_DATA, chapter_pages, ring_panel, summary

from netspec.runner.chapters import select

QUICK = ("-p", "screening", "report", "-p", "lags", "1", "-p", "resamples", "40")
MARKET = r"(?i)\b(bank|market|trading|day|holiday|Garman|Five stage)s?\b"
WHOLE = ("--skip", WITHOUT_DATA)


def test_known_network_in_parts_with_awkward_names(tmp_path, sketch):
    names = [
        "<script>alert(1)</script>",
        r"$\bad{$",
        "=1+1",
        "../up",
        "_under",
        "a:b, c",
        "NA",
        "三菱",
    ]
    panel, graph = ring_panel(rows=1100, names=names)
    panel.iloc[512:, 2] *= 4
    graph.remove_edges_from([*graph.edges(names[-1]), (names[2], names[3])])
    folder = tmp_path / "a {folder} $HOME"
    folder.mkdir()
    panel.to_csv(folder / "panel.csv", index=False)
    nx.to_pandas_adjacency(graph).to_csv(folder / "net.csv")
    groups = ["<i>x</i>"] * 4 + ["$y$"] * 4
    pd.DataFrame({"node": names, "name": names, "group": groups}).to_csv(
        folder / "nodes.csv", index=False
    )
    files = ("--data", "panel.csv", "--network", "net.csv", "--nodes", "nodes.csv")
    pairs = f"[['{names[0]}', '{names[1]}'], ['a:b, c', 三菱], [_under, NA]]"
    sketch("run", *files, *QUICK, *WHOLE, "-p", "pairs", pairs, cwd=folder, draw=True)

    found = summary(folder / "report")
    assert (found["analysed"], found["components"], found["var_lags"]) == (names, 3, None)
    for page in (folder / "report").glob("*.html"):
        text = page.read_text(encoding="utf-8")
        assert "<script" not in text
        assert "<i>x" not in text
        assert " nan" not in " ".join(line for line in text.splitlines() if 'class="prose' in line)
    for page in chapter_pages(folder / "report"):
        text = page.read_text(encoding="utf-8")
        cautions = "fail the stationarity screen" in text or "None was dropped for that" in text
        assert cautions == (page.name[:2] not in ("01", "02")), page.name
    assert "\n'=1+1," in (folder / "report/tables/screen.csv").read_text(encoding="utf-8")


def test_smallest_data_run_to_the_end(tmp_path, sketch):
    np.exp(ring_panel(3, 45)[0]).to_csv(tmp_path / "v.csv")
    data = ("--data", "v.csv", "--kind", "variances")
    sketch("run", *data, *QUICK, *WHOLE, cwd=tmp_path, draw=True)
    assert summary(tmp_path / "report")["rows"] == 45


def test_counts_that_are_zero_for_the_first_third_give_a_report(tmp_path, sketch):
    """No estimator can be scored on them, and that must cost the user no chapter."""
    rates = 5 * np.exp(0.5 * ring_panel(5, 240)[0])
    counts = rates.apply(np.random.default_rng(0).poisson)
    counts.iloc[:80] = 0
    counts.to_csv(tmp_path / "counts.csv")
    chapters = "0,2,6,8,9,10,12"  # those that score, or that take a part of the rows
    sketch("run", "--data", "counts.csv", *QUICK, "--chapters", chapters, cwd=tmp_path, draw=True)
    found, pages = summary(tmp_path / "report"), chapter_pages(tmp_path / "report")
    assert (found["rows"], found["kept"], found["best"]) == (240, 5, None)
    assert len(pages) == len(chapters.split(","))


def test_a_first_run_on_series_that_fail_the_screen_ends_in_a_report(tmp_path, sketch):
    data = TESTS / "inputs/default_screen_stops_run.csv"
    printed = sketch("run", "--data", data, "--chapters", "0", "-p", "resamples", 40, cwd=tmp_path)
    found = summary(tmp_path / "report")
    assert (found["screening"], found["kept"]) == ("report", found["read"])
    for text in (printed, (tmp_path / "report/index.html").read_text("utf-8")):
        assert f"of {found['read']} series fail the stationarity screen. They are kept" in text


def test_a_monthly_report_with_memory_speaks_of_months_and_of_no_market(tmp_path, sketch):
    months = pd.date_range("1990-01-01", periods=241, freq="MS", name="Date")
    season = 2 * np.sin(np.arange(241) * np.pi / 6)
    ring_panel(7, 241)[0].set_axis(months).add(season, axis=0).to_csv(tmp_path / "rain.csv")
    model = ("-p", "windows", "1,3,12", "-p", "common", "all")
    sketch("run", "--data", "rain.csv", *QUICK, *model, *WHOLE, cwd=tmp_path)
    assert summary(tmp_path / "report")["fits"] is False
    for page in chapter_pages(tmp_path / "report"):
        text = re.sub(
            r'<details class="code">.*?</details>', "", page.read_text("utf-8"), flags=re.S
        )
        text = html.unescape(re.sub("<.*?>", "", text)).split("Read on")[0]
        assert "241 months" in text
        assert not re.findall(MARKET, text.replace(select([1])[-1].title, ""))
    for page in ("index", "02_stationarity", "10_fit"):
        text = (tmp_path / f"report/{page}.html").read_text("utf-8")
        assert "run again with <code>-p prepare auto</code>" in text


def test_the_examples_that_such_a_report_shows_speak_of_no_market():
    chapters = [one for one in select() if str(one.number) not in WITHOUT_DATA.split(",")]
    notebooks = [nbformat.read(one.source.with_suffix(".ipynb"), 4) for one in chapters]
    cells = [cell for notebook in notebooks for cell in examples(notebook)]
    kept = [cell for cell in cells if "finance" not in cell.metadata.get("tags", ())]
    shown = [output for cell in kept for output in cell.outputs]
    texts = [o.get("text") or o.data.get("text/html") or o.data["text/plain"] for o in shown]
    assert len(texts) > 20
    assert not re.findall(MARKET, " ".join(texts))
