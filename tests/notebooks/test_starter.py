"""The notebook that a researcher copies."""

import re

import jupytext
import nbformat
import networkx as nx
import numpy as np
import pytest
from support import close, real, ring_panel

from netspec.runner.chapters import NOTEBOOKS

SOURCE = NOTEBOOKS / "starter.py"


def conclusion(notebook):
    (cell,) = (cell for cell in notebook.cells if "beta1.1 is {" in cell.source)
    return "".join(output.text for output in cell.outputs)


def estimates(notebook):
    return [float(found) for found in re.findall(r"beta1.1 is (\S+)", conclusion(notebook))]


def test_committed_copy_is_executed_in_step_short_and_plain():
    done, source = nbformat.read(SOURCE.with_suffix(".ipynb"), 4), jupytext.read(SOURCE)
    assert [cell.source for cell in done.cells] == [cell.source for cell in source.cells]
    code = [cell.source for cell in source.cells if cell.cell_type == "code"]
    assert len(code) <= 16
    assert "book" not in " ".join(code).lower()
    assert str(done).count("image/png") >= 6
    assert not re.search(
        r"/(home|root|tmp|Users|work)/\w", str([c.get("outputs") for c in done.cells])
    )
    close(estimates(done), [0.225, 0.028, 0.031], 0.002)
    rejected = re.findall(r"Rejected at periods: ([^.]+)", conclusion(done))
    assert [len(bands.split(",")) for bands in rejected] == [5, 5, 1]


@pytest.mark.slow
def test_chickenpox_gives_the_committed_conclusion(kernel, tmp_path):
    folder = real("chickenpox")
    given = {"panel": str(folder / "hungary_chickenpox.csv"), "transform": "sqrt"}
    given["network"] = str(folder / "hungary_county_edges.csv")
    done = kernel.execute(jupytext.read(SOURCE), tmp_path / "done.ipynb", given)
    assert conclusion(done) == conclusion(nbformat.read(SOURCE.with_suffix(".ipynb"), 4))


@pytest.mark.slow
def test_a_real_network_effect_survives_the_removal_of_a_season(kernel, tmp_path):
    panel, ring = ring_panel(rows=700)
    panel = panel.add(3 * np.sin(2 * np.pi * np.arange(700) / 21), axis=0)
    panel.iloc[33, 2] = np.nan
    panel.to_csv(tmp_path / "panel.csv")
    nx.write_graphml(ring, tmp_path / "ring.graphml")
    given = {"panel": str(tmp_path / "panel.csv"), "network": str(tmp_path / "ring.graphml")}
    given |= {"season": 21, "unit": "day"}
    done = kernel.execute(jupytext.read(SOURCE), tmp_path / "done.ipynb", given)
    before, after, _ = estimates(done)
    assert "Blend" in str(done.cells[-3].outputs)
    assert before > after + 0.1
    close(after, 0.5, 0.05)
