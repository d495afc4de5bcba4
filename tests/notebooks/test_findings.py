"""The cells on the paper's banks: which reports keep them, and the helper that holds them."""

import json

import nbformat
import pytest
from notebooks.findings import bank_text, hold_text
from support import TESTS

from netspec.runner.chapters import select
from netspec.runner.presets import read_preset
from netspec.runner.site import write_site
from netspec.workflow.parameters import Parameters

TEXT = "On the paper's 57 banks, GNAR(2,[1,1]) has 25 edges at stage 1 and a mean of 0.35."


def test_phrases_hold_a_text():
    hold_text(TEXT, ["has 25\nedges", "mean of 0.35"])


@pytest.mark.parametrize(
    ("phrases", "complaint"),
    [
        (["has 26 edges", "mean of 0.35"], "does not say: has 26"),
        (["5 edges", "mean of 0.35"], "does not say: 5 edges"),
        (["has 25 edges", "mean of 0.3"], "does not say: mean"),
        (["has 25 edges", "mean of 0"], "does not say: mean"),
        (["has 25 edges"], "No phrase holds .*0.35"),
    ],
)
def test_a_wrong_or_unheld_number_is_found(phrases, complaint):
    with pytest.raises(AssertionError, match=complaint):
        hold_text(TEXT, phrases)


def test_every_chapter_with_findings_has_their_test():
    numbers = [chapter.number for chapter in select() if bank_text(chapter.number)]
    files = sorted(TESTS.glob("notebooks/test_findings_*.py"))
    assert [int(file.stem[-2:]) for file in files] == numbers


@pytest.mark.parametrize(
    ("data", "given", "kept"),
    [
        ("ddly", {}, True),
        ("ddly", read_preset("full") | {"data": "copy.csv", "out": "elsewhere"}, True),
        ("ddly", {"lags": 10}, False),
        ("ddly", {"start": 2010}, False),
        ("ddly", {"seed": 1}, False),
        ("sample", {}, False),
    ],
)
def test_only_the_default_analysis_of_the_banks_keeps_their_cells(tmp_path, data, given, kept):
    summary = {"format": 1, "data": data, "kind": "variances"}
    summary["parameters"] = Parameters.parse(given).plain()
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    notebook = nbformat.v4.new_notebook()
    notebook.cells = [
        nbformat.v4.new_markdown_cell("True of any data."),
        nbformat.v4.new_markdown_cell("Found on the banks.", metadata={"tags": ["banks"]}),
    ]
    executed = tmp_path / "notebooks/00_overview.ipynb"
    executed.parent.mkdir()
    nbformat.write(notebook, executed)
    write_site(tmp_path, {select()[0]: notebook}, simulated=False)
    for file in (executed, tmp_path / "index.html"):
        assert "True of any data." in file.read_text("utf-8")
        assert ("Found on the banks." in file.read_text("utf-8")) == kept
