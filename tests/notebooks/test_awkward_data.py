"""Whole reports on data at the edge of what the chapters can take."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import netspec, ring_panel, summary

QUICK = ("-p", "screening", "report", "-p", "lags", "1", "-p", "resamples", "40")


@pytest.mark.slow
def test_known_network_in_parts_with_awkward_names(tmp_path):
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
    netspec("run", *files, *QUICK, "--skip", "7", "-p", "pairs", pairs, cwd=folder)

    found = summary(folder / "report")
    assert (found["analysed"], found["components"], found["var_lags"]) == (names, 3, None)
    for page in (folder / "report").glob("*.html"):
        text = page.read_text(encoding="utf-8")
        assert "<script" not in text
        assert "<i>x" not in text
        assert ("fail the stationarity screen" in text) == (page.name[:2] not in ("01", "02"))
        assert " nan" not in " ".join(line for line in text.splitlines() if 'class="prose' in line)
    assert "\n'=1+1," in (folder / "report/tables/screen.csv").read_text(encoding="utf-8")


@pytest.mark.slow
def test_smallest_data_run_to_the_end(tmp_path):
    np.exp(ring_panel(3, 45)[0]).to_csv(tmp_path / "v.csv")
    netspec(
        "run",
        "--data",
        "v.csv",
        "--kind",
        "variances",
        *QUICK,
        "-p",
        "first_step",
        "0",
        "--skip",
        "7",
        cwd=tmp_path,
    )
    assert summary(tmp_path / "report")["rows"] == 45
