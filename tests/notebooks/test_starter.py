"""The notebook that a researcher copies."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cells import read
from notebooks.plain import code, run, stored_outputs
from support import close, real, refused, ring_panel

from netspec.io.downloads import Published
from netspec.runner.chapters import NOTEBOOKS

SOURCE = NOTEBOOKS / "starter.py"
BETAS = [0.225, 0.028, 0.031]  # of chickenpox: with the season, without it, and with windows too
pytestmark = pytest.mark.usefixtures("restored")


def estimates(printed):
    return [float(found) for found in re.findall(r"beta1.1 is (\S+)", printed)]


def test_it_is_short_and_plain():
    _, set_up, *lesson = code(SOURCE)
    assert len(list(filter(None, set_up.splitlines()))) <= 10
    assert len(lesson) <= 14
    assert not re.search(r"\b(import|raise|book)\b", " ".join(lesson))


def test_committed_copy_shows_chickenpox():
    outputs = stored_outputs(SOURCE)
    assert outputs.count("image/png") == 6
    close(estimates(outputs), BETAS, 0.002)


def test_a_new_machine_downloads_only_if_told_to_and_the_opening_says_so(monkeypatch):
    fetched = []
    monkeypatch.setattr(Published, "fetch", lambda file: fetched.append(file) or file.name)
    for given in ({}, {"download": "false"}, {"download": "no"}):
        with refused("Set download to True"):
            run(SOURCE, **given)
    assert not fetched
    run(SOURCE, "ns.chickenpox_files", download="true")
    assert len(fetched) == 2
    assert "`download = True`" in read(SOURCE).cells[0].source


@pytest.mark.slow
def test_what_the_text_says_of_chickenpox(monkeypatch, capsys):
    monkeypatch.setenv("NETSPEC_DATA", str(real("chickenpox").parent))
    made = run(SOURCE, resamples=200)
    close(estimates(capsys.readouterr().out), BETAS, 0.002)
    first, *adjusted = (made[name].table().loc["beta1.1"] for name in ("fit", "refit", "longer"))
    assert 0.1 < first["lower"] < first["estimate"] < made["control_fit"].params["beta1.1"]
    assert all(beta["lower"] < 0 < beta["upper"] for beta in adjusted)
    assert round(1 / made["mean_power"](made["fit"])["Data"].idxmax()) == 52

    assert set(made["checks"]["Paper's model"]["verdict"]) == {"rejected"}
    verdict = made["checks"]["Windows and network"]["verdict"]
    assert list(verdict.index[verdict == "rejected"]) == ["39 to 78"]
    assert (verdict == "borderline").sum() == 1
    with_season, *without = (one["coherence"].data[0, 0] for one in made["spectra"].values())
    assert with_season > 2 * max(without)


@pytest.mark.slow
def test_a_real_network_effect_survives_the_removal_of_a_season(tmp_path, capsys):
    panel, ring = ring_panel(rows=700)
    panel = panel.add(3 * np.sin(2 * np.pi * np.arange(700) / 21), axis=0)
    panel.iloc[33, 2] = np.nan
    panel.to_csv(tmp_path / "panel.csv")
    nx.write_graphml(ring, tmp_path / "ring.graphml")
    given = {"panel": str(tmp_path / "panel.csv"), "network": str(tmp_path / "ring.graphml")}
    made = run(SOURCE, **given, season="21", harmonics="3", windows="1,5,22", unit="day")

    printed = capsys.readouterr().out
    assert "the text on chickenpox does not describe this run" in printed
    before, after, _ = estimates(printed)
    assert before > after + 0.1
    close(after, 0.5, 0.05)
    assert made["longer"].windows == (1, 5, 22)
    assert ring.has_edge(*made["pair"])
    assert {"coherence_lower", "coherence_upper"} <= set(made["curves"]["Blend"])


@pytest.mark.parametrize(
    ("step", "rows", "unit", "season", "windows"),
    [
        ("D", 1100, "day", 365.25, (1, 5, 22, 66)),
        ("B", 800, "day", 261, (1, 5, 22, 66)),
        ("D", 300, "day", 7, (1, 5, 22)),
        ("h", 700, "hour", 24, (1, 6, 24)),
        ("W", 170, "week", 52.18, (1, 4, 13)),
        ("MS", 150, "month", 12, (1, 3, 12)),
        ("YS", 70, "year", np.inf, (1, 3)),
        (None, 410, "step", np.inf, (1, 5, 22)),
    ],
)
def test_the_unit_the_season_and_the_windows_come_from_the_dates(
    tmp_path, capsys, step, rows, unit, season, windows
):
    panel, ring = ring_panel(rows=rows)
    dates = pd.date_range("2003-02-01", periods=rows, freq=step or "D", name="Date")
    cycle = np.sin(2 * np.pi * np.arange(rows) / season)
    panel.add(3 * cycle, axis=0).set_axis(dates).to_csv(tmp_path / "panel.csv", index=bool(step))
    nx.write_graphml(ring, tmp_path / "ring.graphml")
    files = {"panel": tmp_path / "panel.csv", "network": tmp_path / "ring.graphml"}
    made = run(SOURCE, "adjusted =", resamples=19, **files)

    p = made["p"]
    assert (p.unit, p.season, p.windows) == (unit, pytest.approx(season, rel=0.003), windows)
    origin = "from the dates" if step else "for want of dates"
    assert f"unit: {unit} ({origin})" in capsys.readouterr().out
    assert np.diag(np.corrcoef(made["adjusted"].T, panel.T), 6).min() > 0.85
