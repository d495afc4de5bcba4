import ast
import base64
import html
import re
import sys

import nbformat
import pandas as pd
import pytest
from cells import code_cells, examples, read
from support import ROOT, WITHOUT_DATA, chapter_pages, netspec, ring_panel, summary

import netspec as ns
from netspec.book import Book
from netspec.runner.chapters import select
from netspec.workflow.parameters import NAMES, Parameters

CHAPTERS = select()
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.source.stem)


def committed(chapter):
    return nbformat.read(chapter.source.with_suffix(".ipynb"), 4)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def prose(notebook):
    return " ".join(o.get("text") or o.data["text/plain"] for o in outputs(notebook))


def results(notebook, sources):
    """Return the text and tables of the cells with these sources, less the note on parameters."""
    chosen = [cell for cell in code_cells(notebook) if cell.source in sources]
    shown = [o.get("text") or o.data.get("text/html", "") for c in chosen for o in c.outputs]
    return "".join(re.sub("Parameters of this run: .*", "", text) for text in shown)


def executed(report, chapter):
    return nbformat.read(report / "notebooks" / f"{chapter.source.stem}.ipynb", 4)


def example_sources(chapter):
    return {cell.source for cell in examples(read(chapter.source))}


@each_chapter
def test_pair_is_in_step(chapter):
    def content(notebook):
        return [(c.cell_type, c.source, c.metadata.get("tags")) for c in notebook.cells]

    assert content(committed(chapter)) == content(read(chapter.source)), "run `make notebooks`"
    assert committed(chapter).metadata.kernelspec.name == "python3"


@each_chapter
def test_committed_notebook_shows_the_real_run_and_its_figures(chapter):
    notebook = committed(chapter)
    nbformat.validate(notebook)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    assert not [
        o for o in outputs(notebook) if o.output_type == "error" or o.get("name") == "stderr"
    ]
    assert ("Data: Demirer" in prose(notebook)) == (
        str(chapter.number) not in WITHOUT_DATA.split(",")
    )
    assert "`resamples` = 500, `replications` = 500, `effort` = full" in prose(notebook)
    assert not re.search(r"/(home|root|tmp|Users|work)/", prose(notebook) + str(notebook.metadata))
    for output in outputs(notebook):
        if "image/png" in output.get("data", {}):
            figure = ROOT / "figures" / output.metadata["image/png"]["figure"]
            assert figure.with_suffix(".png").read_bytes() == base64.b64decode(
                output.data["image/png"]
            )
            assert figure.with_suffix(".pdf").is_file()


@pytest.mark.parametrize("number", [1, 2, 3, 4, 6])
def test_committed_numbers_are_those_of_the_present_code(bank_report, number):
    chapter = CHAPTERS[number]
    sources = {cell.source for cell in read(chapter.source).cells} - example_sources(chapter)
    fresh = results(executed(bank_report, chapter), sources)
    assert fresh == results(committed(chapter), sources), "run `make notebooks`"


@each_chapter
def test_examples_show_the_same_on_the_sample_as_in_the_committed_run(sample_report, chapter):
    """So the other reports of these tests may pass over them."""
    sources = example_sources(chapter)
    fresh = results(executed(sample_report[0], chapter), sources)
    assert fresh == results(committed(chapter), sources), "run `make notebooks`"


@each_chapter
def test_examples_show_the_same_without_a_kernel(small_report, chapter):
    """So the other reports of these tests may do without one."""
    sources = example_sources(chapter)
    fresh = results(executed(small_report[0], chapter), sources)
    assert fresh == results(committed(chapter), sources)


def test_committed_overview_has_the_present_answers(bank_report):
    answers = summary(bank_report)["answers"]
    assert prose(committed(CHAPTERS[0])).startswith(" ".join(answers.values()))


@each_chapter
def test_parameters_cell_holds_the_defaults(chapter):
    cells = code_cells(read(chapter.source))
    assert cells[0].metadata["tags"] == ["parameters"]
    values = {
        line.targets[0].id: ast.literal_eval(line.value) for line in ast.parse(cells[0].source).body
    }
    assert Parameters.parse(values) == Parameters()
    used = re.findall(r"\bp\.(\w+)", "\n".join(cell.source for cell in cells))
    assert set(used) <= set(values)
    # papermill cannot read a line whose comment holds an equals sign.
    assert all(line.count("=") <= 1 for line in cells[0].source.splitlines())
    assert cells[0].metadata["jupyter"]["source_hidden"]
    own = re.findall(r"^(\w+) =", cells[0].source.split("\n\n")[0], re.MULTILINE)
    assert [name for name in own if f"`{name}`" not in read(chapter.source).cells[0].source] == []


@pytest.mark.slow
def test_plain_papermill_takes_text_and_yaml_and_never_a_stale_result(tmp_path):
    code = "\n".join(cell.source for cell in committed(CHAPTERS[0]).cells)
    figures = re.findall(r'book\.figure\(\s*\w+,\s*"(\w+)"(?!.*show=False)', code)
    assert figures

    ring_panel(rows=300)[0].to_csv(tmp_path / "panel.csv")
    fixed = {"data": str(tmp_path / "panel.csv"), "resamples": 40, "out": str(tmp_path / "out")}
    earlier = Book(Parameters.parse(fixed | {"lags": 1, "stages": "1,0", "start": "2015-03"}))
    earlier.save_summary()
    assert list(summary(tmp_path / "out")["gnar"]) == ["alpha1", "beta1.1", "alpha2"]

    as_text = fixed | {"pairs": "s0:s3", "lags": 2}
    done = netspec(
        CHAPTERS[0].source.with_suffix(".ipynb"),
        tmp_path / "o.ipynb",
        *(word for name, value in as_text.items() for word in ("-p", name, value)),
        *("-y", "{stages: [2], start: 2015-03-01}"),
        module="papermill",
        JUPYTER_PATH=f"{sys.prefix}/share/jupyter",  # this environment's python3 kernel comes first
    )
    assert "Unable to parse" not in done.stderr
    # Each figure stands once, under the cell that drew it, with its alt text.
    shown = outputs(nbformat.read(tmp_path / "o.ipynb", 4))
    pictures = [output for output in shown if "image/png" in output.get("data", {})]
    assert [output.metadata["image/png"]["figure"] for output in pictures] == figures
    found = summary(tmp_path / "out")
    assert (list(found["gnar"]), found["var_lags"]) == (["alpha1", "beta1.1", "beta1.2"], 2)
    assert (found["parameters"]["pairs"], found["span"][:7]) == ([["s0", "s3"]], "2015-03")


def test_default_run_falls_back_to_the_sample_and_says_so(sample_report):
    folder, printed = sample_report
    assert printed.count("netspec run --data ddly") == 1
    assert all(str(chapter) in printed for chapter in CHAPTERS)
    pages = chapter_pages(folder)
    assert len(pages) == len(CHAPTERS)
    assert all("Simulated data" in page.read_text(encoding="utf-8") for page in pages)


def test_the_page_of_tables_links_every_table(sample_report):
    folder, _ = sample_report
    linked = re.findall(r'href="tables/(.*?)"', (folder / "tables.html").read_text("utf-8"))
    assert set(linked) == {path.name for path in folder.glob("tables/*")}


def test_the_reports_numbers_are_the_librarys(sample_report):
    folder, _ = sample_report
    found, panel = summary(folder), ns.read_panel(folder / "tables/series.csv")
    kept = panel.loc[:, ns.screen(panel)["stationary"]]
    kept -= kept.mean()
    graph = ns.spillover_network(ns.gfevd(ns.fit_var(kept, "bic"), 10, 1))
    fit = ns.fit_gnar(kept, graph)
    assert (found["data"], found["nodes"], found["stationary"]) == ("sample", 24, list(kept))
    assert (
        found["edges"]
        == len(graph.edges)
        == len(ns.read_network(folder / "tables/network.graphml").edges)
    )
    assert found["answers"]["network"] in html.unescape((folder / "index.html").read_text("utf-8"))
    assert found["check"]["2 to 5"]["power_ratio"] == pytest.approx(
        ns.check_fit(fit, resamples=0)["power_ratio"].iloc[0]
    )
    assert found["gnar"] == pytest.approx(fit.params.to_dict())
    row = pd.read_csv(folder / "tables/spectra.csv").iloc[500]
    expected = fit.spectrum([row["frequency"]]).pairs([row["pair"].split("–")])
    assert row["partial_coherence"] == pytest.approx(expected["partial_coherence"].item())


def test_documents_name_every_parameter_and_public_function():
    parameters, interface = (
        (ROOT / "docs" / f"{n}.md").read_text("utf-8") for n in ("parameters", "interface")
    )
    assert [name for name in NAMES if f"`{name}`" not in parameters] == []
    assert [name for name in [*ns.__all__, *ns.plots.__all__] if f"`{name}" not in interface] == []
