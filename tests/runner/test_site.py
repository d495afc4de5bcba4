import ast
import re
from pathlib import Path

from nbformat.v4 import new_notebook
from support import RELEASES, ROOT, promised

from netspec.io.files import write_text
from netspec.runner.chapters import Chapter, select
from netspec.runner.site import write_site
from netspec.workflow.parameters import read_yaml

DESCRIBED = read_yaml(ROOT / "netspec/resources/tables.yml")


def site(folder, numbers):
    """Write the pages of empty chapters, and return their text by name."""
    notebooks = {Chapter(n, "<Title>", Path(f"{n}.py")): new_notebook() for n in numbers}
    write_site(folder, notebooks, simulated=False)
    return {page.stem: page.read_text("utf-8") for page in folder.glob("*.html")}


def test_the_menu_has_parts_and_the_links_at_the_foot_follow_it(tmp_path):
    pages = site(tmp_path, range(13))
    menu = re.search("<nav>.*</nav>", pages["tables"])[0]
    entries = " ".join(map("".join, re.findall(r'"part">([^<]+)|>(\d+)\. &lt;Title', menu)))
    assert entries == "0 The paper 1 2 3 4 5 6 7 Testing it 8 10 12 Supplements 9 11"
    order = ["index", *re.findall(r"\d+", entries)[1:]]
    for word, names in (("Next", order), ("Previous", order[::-1])):
        links = [re.findall(rf'{word}: <a href="(\w+)', pages[name]) for name in names]
        assert links == [[name] for name in names[1:]] + [[]]
    for name, text in pages.items():
        assert re.findall(r'href="(\w+).html" aria-current', text) == [name]


def test_a_part_without_chapters_has_no_heading(tmp_path):
    assert re.findall('"part">([^<]+)', site(tmp_path, [0, 10])["index"]) == ["Testing it"]


def test_the_page_on_the_tables_lists_just_those_that_the_run_wrote(tmp_path):
    written = ["series-2.csv", "network.graphml", "gnar.csv", "gnar_memory.csv"]
    for name in written:
        write_text(tmp_path / "tables" / name, "")
    page = site(tmp_path, [0])["tables"]
    assert re.findall('href="tables/([^"]+)', page) == written
    assert f"gnar.csv</a></td><td>{DESCRIBED['gnar']}" in page


def saved_names(chapter):
    """Yield the names that stand as plain text in a chapter's `book.save` and `book.table`."""
    for node in ast.walk(ast.parse(chapter.source.read_text("utf-8"))):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("book.save", "book.table"):
            yield from (name.value for name in node.args[1:2] if isinstance(name, ast.Constant))


def test_every_table_of_the_chapters_has_its_sentence():
    written = {name for chapter in select() for name in saved_names(chapter)}
    assert {"network", "var_bic"} <= written
    written |= {Path(name).stem for name in promised(RELEASES[-1])["tables"]}
    assert sorted(written ^ set(DESCRIBED)) == [], "see netspec/resources/tables.yml"
