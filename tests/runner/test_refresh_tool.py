"""What tools/refresh_notebooks.py makes of a script and its executed notebook."""

import runpy

import jupytext
import nbformat
import pytest
from nbformat.v4 import new_output
from support import ROOT

FOLDED = '# %% jupyter={"source_hidden": true} tags=["prose"]'
SCRIPT = f"""\
# %% [markdown]
# # Title

# %%
line_plot = draw()

# %% [markdown]
# A further step.

# %%
band_plots = [draw(), draw()]

{FOLDED}
book.figure(line_plot, "1_line", "A line.")
for number, band_plot in enumerate(band_plots):
    book.figure(band_plot, f"1_bands_{{number}}", "Bands.")

# %% [markdown]
# ## Section

{FOLDED}
still_plot = draw()
book.figure(still_plot, "1_still", "No visible cell draws this.")
"""


def figure(name):
    return new_output("display_data", {"image/png": ""}, metadata={"image/png": {"figure": name}})


@pytest.fixture
def script(tmp_path):
    script, executed = tmp_path / "01_part.py", tmp_path / "executed.ipynb"
    script.write_text(SCRIPT)
    notebook = jupytext.read(script)
    notebook.cells[4].outputs = [figure(name) for name in ("1_line", "1_bands_0", "1_bands_1")]
    notebook.cells[6].outputs = [figure("1_still")]
    nbformat.write(notebook, executed)
    runpy.run_path(str(ROOT / "tools/refresh_notebooks.py"))["write_pair"](script, executed)
    return script


def test_figures_hang_under_the_cells_that_draw_them(script):
    cells = nbformat.read(script.with_suffix(".ipynb"), 4).cells
    names = [[o.metadata["image/png"]["figure"] for o in c.get("outputs", ())] for c in cells]
    assert names == [[], ["1_line"], [], ["1_bands_0", "1_bands_1"], [], [], ["1_still"]]


def test_slides_break_at_sections_and_the_script_does_not_show_it(script):
    notebook = nbformat.read(script.with_suffix(".ipynb"), 4)
    kinds = [cell.metadata.get("slideshow", {}).get("slide_type") for cell in notebook.cells]
    assert kinds == ["slide", None, "subslide", None, "skip", "slide", None]
    text = script.read_text()
    assert text.endswith(SCRIPT)
    assert "jupytext_version:" not in text
    assert text == jupytext.writes(notebook, "py:percent")
    assert text == jupytext.writes(jupytext.read(script), "py:percent")
