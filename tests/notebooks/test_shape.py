"""Every chapter is a lesson whose visible cells can be pasted into anyone's work."""

import ast
import re
import warnings
from collections import Counter

import matplotlib.pyplot as plt
import pytest
from support import with_finished_study

import netspec as ns
from netspec import book
from netspec.runner.chapters import select
from netspec.workflow.parameters import NAMES

CHAPTERS = select()
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.source.stem)
APPLICATION = {"book", *book.__all__}
SMALL = {"data": "sample", "resamples": 40, "replications": 2, "end": 2014}
# Two chapters read no data. They have the study's tables, and the sample.
DATA = re.compile(r"\b(series|panel|graph|study|sample_banks)\b")


class Parts:
    """The sources of a chapter's cells, by their role."""

    def __init__(self, chapter):
        cells = chapter.read().cells
        self.parameters, self.setup, *rest = (c for c in cells if c.cell_type == "code")
        self.folded = [c.source for c in rest if "prose" in c.metadata.get("tags", ())]
        self.visible = [c.source for c in rest if "prose" not in c.metadata.get("tags", ())]
        self.text = "\n".join(c.source for c in cells if c.cell_type == "markdown")
        pattern = r"<summary>Solution</summary>.*?```python\n(.*?)```"
        self.solutions = re.findall(pattern, self.text, re.DOTALL)


def names(source, context):
    nodes = ast.walk(ast.parse(source))
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, context)}


def run(source, namespace):
    """Execute a cell, and return the value that a notebook would show."""
    *body, last = ast.parse(source).body
    shows = isinstance(last, ast.Expr)
    exec(compile(ast.Module(body if shows else [*body, last], []), "cell", "exec"), namespace)
    return eval(compile(ast.Expression(last.value), "cell", "eval"), namespace) if shows else None


@pytest.fixture
def restored():
    """Undo what opening a book does to the process."""
    with warnings.catch_warnings(), plt.rc_context({"figure.max_open_warning": 0}):
        warnings.simplefilter("ignore", ns.NetspecWarning)
        yield
    plt.close("all")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return str(with_finished_study(*map(tmp_path_factory.mktemp, ("chapters", "release"))))


@each_chapter
@pytest.mark.slow
def test_cells_and_solutions_run_without_the_book(chapter, restored, out, capsys):
    parts, namespace = Parts(chapter), {}
    run(parts.parameters.source, namespace)
    namespace |= SMALL | {"out": out}
    run(parts.setup.source, namespace)
    for name, value in list(namespace.items()):
        if name in APPLICATION or isinstance(value, book.Analysis | book.Parameters):
            del namespace[name]

    for source in parts.visible:
        run(source, namespace)

    for solution in parts.solutions:
        plt.close("all")
        capsys.readouterr()
        shown = run(solution, namespace) is not None
        assert shown or plt.get_fignums() or capsys.readouterr().out, f"Silent: {solution}"


def test_folded_code_is_short():
    lines = {
        chapter.number: sum(
            bool(line.strip()) for cell in Parts(chapter).folded for line in cell.splitlines()
        )
        for chapter in CHAPTERS
    }
    assert sum(lines.values()) < 400, lines


@each_chapter
def test_a_chapter_has_exercises_on_its_data_and_sources_with_links(chapter):
    parts = Parts(chapter)
    assert 2 <= len(parts.solutions) <= 4
    assert any(DATA.search(solution) for solution in parts.solutions)
    sources = re.findall(r"^- .*(?:\n  .*)*", parts.text.split("## Read on")[1], re.MULTILINE)
    assert sources
    assert [source for source in sources if not re.search(r"\(\d{4}\)", source)] == []
    assert any("https://" in source for source in sources)


@each_chapter
def test_a_summary_of_three_bullets_comes_before_the_exercises(chapter):
    found = re.search(r"^## Summary\n(.*?)^## (\w+)", Parts(chapter).text, re.DOTALL | re.MULTILINE)
    assert found, "The chapter has no summary."
    before, *bullets = re.split(r"^- ", found[1], flags=re.MULTILINE)
    assert (before.strip(), len(bullets), found[2]) == ("", 3, "Exercises")
    assert [bullet for bullet in bullets if not bullet.strip().endswith(".")] == []


@each_chapter
def test_visible_cells_neither_save_nor_speak(chapter):
    visible = "\n".join(Parts(chapter).visible)
    assert not re.search(r"book\.(figure|caption|table|save)\b|\bsay\(", visible)


@each_chapter
def test_only_the_set_up_rebinds_a_parameter_and_only_from_the_book(chapter):
    parts = Parts(chapter)
    for source in (*parts.visible, *parts.folded, *parts.solutions):
        assert not names(source, ast.Store) & set(NAMES), source
    for statement in map(ast.unparse, ast.parse(parts.setup.source).body):
        if names(statement, ast.Store) & set(NAMES):
            assert "book" in names(statement, ast.Load), statement


@each_chapter
def test_a_figure_is_saved_by_a_name_that_only_one_cell_binds(chapter):
    """So no order of running the cells can save one figure as another."""
    parts = Parts(chapter)
    cells = (*parts.visible, *parts.folded, *parts.solutions)
    bound = Counter(name for source in cells for name in names(source, ast.Store))
    folded = "\n".join(parts.folded)
    assert "book.caption" not in folded
    saved = re.findall(r"book\.figure\(\s*(\w+)", folded)
    assert saved
    assert [name for name in saved if bound[name] != 1] == []


@each_chapter
def test_findings_are_markdown_and_name_the_banks(chapter):
    for cell in chapter.read().cells:
        if "banks" in cell.metadata.get("tags", ()):
            assert cell.cell_type == "markdown"
            assert "banks" in cell.source
