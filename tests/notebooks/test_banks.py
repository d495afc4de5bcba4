"""The paper in one plain notebook."""

import re

import jupytext
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from notebooks.findings import hold_text
from notebooks.test_shape import restored  # noqa: F401
from support import real, ring_panel

import netspec as ns
from netspec.io import ddly
from netspec.runner.chapters import NOTEBOOKS
from netspec.workflow.pairs import PAPER_PAIRS

SOURCE = NOTEBOOKS / "banks.py"
pytestmark = pytest.mark.usefixtures("restored")


def code():
    return [cell.source for cell in jupytext.read(SOURCE).cells if cell.cell_type == "code"]


def run(until=None, **parameters):
    """Run the cells in this process, up to the one that has `until`; return their variables."""
    defaults, *cells = code()
    made = {}
    exec(defaults, made)
    made |= parameters
    for cell in cells:
        exec(cell, made)
        plt.close("all")
        if until and until in cell:
            break
    return made


def test_it_is_short_and_uses_only_public_names():
    assert len(code()) <= 22
    text = "\n".join(code())
    assert re.findall(r"(?:from|import) (netspec.*)", text) == ["netspec as ns"]
    assert set(re.findall(r"\bns\.(\w+)", text)) <= {"plots", *ns.__all__}
    assert "source_hidden" not in SOURCE.read_text("utf-8")
    assert ddly.URL in SOURCE.read_text("utf-8")


def test_committed_copy_is_executed_in_step_and_says_what_made_it():
    done = nbformat.read(SOURCE.with_suffix(".ipynb"), 4)
    assert [c.source for c in done.cells] == [c.source for c in jupytext.read(SOURCE).cells]
    outputs = str([cell.get("outputs") for cell in done.cells])
    assert "run on ddly-data.csv, with start=None, end=None and drop_failures=True" in outputs
    assert outputs.count("image/png") == 6
    assert not re.search(r"/(home|root|tmp|Users|work)/\w", outputs)


@pytest.mark.slow
def test_the_sample_is_rejected_for_the_noise_of_its_volatility(kernel, tmp_path):
    done = kernel.execute(jupytext.read(SOURCE), tmp_path / "done.ipynb", {})
    assert "run on the simulated sample" in str(done)
    tables = [
        pd.Series(cell.outputs[-1].data["text/plain"].splitlines()[2:]).str.split(r"\s{2,}")
        for cell in done.cells
        if '["verdict"] for' in cell.source
    ]
    paper, memory, true, seen = (set(table.str[k]) for table in tables for k in (1, 2))
    assert "rejected" in paper & seen
    assert "rejected" not in memory | true


@pytest.fixture
def price_files(tmp_path):
    """Six banks' files, of which one starts ten days late and one lacks a day."""
    logs = ring_panel(6, 400)[0].set_axis(pd.bdate_range("2019-01-01", periods=400, name="Date"))
    bars = ns.simulate_bars(0.01 * np.exp(0.3 * logs))
    lost = {"s0": logs.index[:10], "s1": logs.index[[50]]}
    for name in logs:
        bars.xs(name, axis=1, level=1).drop(lost.get(name, [])).to_csv(tmp_path / f"{name}.csv")
    return str(tmp_path)


@pytest.mark.slow
def test_a_users_prices_go_through_and_every_gap_is_told(price_files, capsys):
    made = run(prices=price_files, end=2019, drop_failures=False)
    printed = capsys.readouterr().out
    assert "6 banks share 251 of 261 days.\n1 gaps were filled" in printed
    assert price_files not in printed
    assert made["best"].coherence().shape == (100, 6, 6)


@pytest.mark.parametrize(
    ("given", "complaint"), [({"study": "a.csv"}, "not both"), ({"start": 2030}, "share no day")]
)
def test_impossible_parameters_say_why(price_files, given, complaint):
    with pytest.raises(ValueError, match=complaint):
        run("ns.screen", prices=price_files, **given)


@pytest.mark.slow
def test_findings():
    made = run(study=str(real("ddly-data.csv")))
    banks = ddly.banks().reset_index().set_index("column")
    pairs, graph = list(made["pairs"].values()), made["graph"]
    assert [tuple(banks["node"][list(pair)]) for pair in pairs] == list(PAPER_PAIRS)
    assert (len(made["passed"]), len(graph)) == (96, 57)

    core, europe, tokyo, shanghai = (banks.loc[list(some)] for some in made["clusters"])
    assert set(europe["group"]) == {"Europe"}
    assert not {"UK", "Ireland"} & set(europe["country"])
    assert set(tokyo.index) == {bank for bank in graph if bank.endswith(".to")}
    assert set(shanghai.index) == {bank for bank in graph if bank.endswith(".sh")}
    assert {bank for bank in graph if banks["node"][bank].endswith(".us")} <= set(core.index)

    near = np.array([graph.has_edge(*pair) for pair in pairs])
    assert list(near) == [True] * 5 + [False] * 4
    coherence = made["modelled"]["coherence"].data
    same, cross, distant = coherence.mean(axis=0).reshape(3, 3).mean(axis=1)
    assert same > cross > 0.01 > max(distant, coherence[:, 5].mean())
    assert not coherence[:, near].argmax(axis=0).any()
    assert made["modelled"]["partial_coherence"][:, 0].max() < 0.05

    paper, memory = made["checks"].values()
    assert list(paper["verdict"]) == ["rejected"] * 5
    assert list(memory["verdict"]) == ["not rejected"] * 4 + ["borderline"]
    scores, gain = made["scores"], -made["scores"]["loss"]
    assert list(scores.query("paper != ''")["loss"] > 0) == [False] + [True] * 6
    assert gain.idxmax() == "Blend"

    both = [made[name]["coherence"] for name in ("plain", "blended")]
    assert abs(both[0] - both[1]).sel(frequency=slice(1 / 5, None)).max() < 0.06
    model, blend = (one.sel(frequency=1 / 250, method="nearest").data for one in both)
    assert blend[near].min() > blend[~near].max()

    params, cells = made["fit"].params, jupytext.read(SOURCE).cells
    text = " ".join(c.source for c in cells if "banks" in c.metadata.get("tags", ()))
    phrases = [
        f"{len(graph)} pass",
        f"has {len(graph.edges)} edges",
        f"{len(tokyo)} banks in Tokyo",
        f"{len(shanghai)} in Shanghai",
        f"{len(europe)} in continental Europe",
        f"carries over {params['alpha1']:.2f}",
        f"takes on {params['beta1.1']:.2f}",
        f"add up to {params.sum():.2f}",
        f"have {coherence[0, 0]:.2f} in the slowest, and {coherence[-1, 0]:.2f} in the fastest",
        "stays under 0.05",
        f"over 250 days, the data have {paper['power_ratio']['over 250']:.1f} times",
        f"20 to 60 days only {paper['power_ratio']['20 to 60']:.2f} times",
        f"by {gain['Memory']:.1f} points, and by {gain['Memory, no network']:.1f} with",
        f"a gain of {gain['Blend']:.1f}",
        f"of {model[near].mean():.2f}, and the blend gives them {blend[near].mean():.2f}",
        f"get {model[~near].mean():.2f} from the model, and {blend[~near].mean():.2f} from",
    ]
    hold_text(" ".join(text.split()), phrases)
