"""Turn executed notebooks into linked HTML pages that need no network and no script."""

import re
import shutil
from collections.abc import Mapping, Sequence
from functools import lru_cache
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from netspec.io.files import write_text
from netspec.runner.chapters import Chapter
from netspec.workflow.folders import summary_of
from netspec.workflow.parameters import off_default, read_yaml

_RESOURCES = Path(__file__).resolve().parents[1] / "resources"
_PARTS = {"": (0,), "The paper": range(1, 8), "Testing it": (8, 10, 12), "Supplements": (9, 11)}
# These say where the data lie, what a run may cost and what it draws. They move no finding.
_INCIDENTAL = {"data", "resamples", "replications", "effort", "highlight"}


@lru_cache(maxsize=1000)  # the runs of a batch show the same cells
def _code(source: str, *_: str) -> str:
    """Return Python code as highlighted HTML."""
    return highlight(source, PythonLexer(), HtmlFormatter(nowrap=True))


def _mathml(tex: str, options: Mapping[str, Any]) -> str:
    return convert(tex, display="block" if options["display_mode"] else "inline")


_MARKDOWN = (
    MarkdownIt("commonmark", {"highlight": _code})
    .enable("table")
    .use(dollarmath_plugin, renderer=_mathml, double_inline=True, allow_labels=False)
)


def write_page(path: Path, title: str, body: str, navigation: str = "") -> None:
    """Write one page, with the style sheet and font beside it."""
    assets = path.parent / "assets"
    shutil.copytree(
        _RESOURCES / "assets", assets, dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    assets.chmod(0o755)
    write_text(assets / "code.css", HtmlFormatter(style="friendly").get_style_defs("pre code"))
    write_text(
        path,
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n"
        '<link rel="icon" href="data:,">\n<link rel="stylesheet" href="assets/code.css">\n'
        '<link rel="stylesheet" href="assets/report.css">\n</head>\n'
        f"<body>\n{navigation}\n<main>\n{body}\n</main>\n</body>\n</html>\n",
    )


def _is_the_papers(summary: Mapping[str, Any]) -> bool:
    """Whether a run analyses the paper's banks in the default way."""
    return summary["data"] == "ddly" and set(off_default(summary["parameters"])) <= _INCIDENTAL


def _without(tag: str, cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if tag not in cell.metadata.get("tags", ())]


def write_site(folder: Path, notebooks: Mapping[Chapter, Any], simulated: bool) -> None:
    """Write a page for each chapter, and one on the tables; the overview is index.html.

    Cells tagged `banks` state what the default analysis finds on the paper's data. Any other run
    loses them, in its notebooks too. Pages on ready series also leave out those tagged `finance`.
    """
    chapters = sorted(notebooks, key=lambda c: (list(_PARTS).index(_part(c)), c.number))
    pages = {chapter.source.stem: _page(chapter) for chapter in chapters}
    summary = summary_of(folder)
    suffix = " · netspec (simulated data)" if simulated else " · netspec"
    for at, chapter in enumerate(chapters):
        notebook = notebooks[chapter]
        if not (summary and _is_the_papers(summary)):
            notebook.cells = _without("banks", notebook.cells)
            path = folder / "notebooks" / f"{chapter.source.stem}.ipynb"
            write_text(path, nbformat.writes(notebook))
        ready = summary.get("kind") == "levels"
        cells = _without("finance", notebook.cells) if ready else notebook.cells
        body = "\n".join(_cell(cell, pages) for cell in cells)
        before, after = chapters[:at], chapters[at + 1 :]
        back = f'<p class="previous">Previous: {_link(before[-1])}</p>' if before else ""
        onward = f'<p class="next">Next: {_link(after[0])}</p>' if after else ""
        body += f"<footer>{back}{onward}</footer>"
        menu = _menu(chapters, chapter, simulated)
        write_page(folder / _page(chapter), chapter.title + suffix, body, menu)
    menu = _menu(chapters, None, simulated)
    write_page(folder / "tables.html", "The tables" + suffix, _tables(folder), menu)


def _part(chapter: Chapter) -> str:
    """Return the heading under which the menu lists a chapter."""
    return next((name for name in _PARTS if chapter.number in _PARTS[name]), "Supplements")


def _page(chapter: Chapter) -> str:
    """Return the name of a chapter's HTML file."""
    return f"{chapter.source.stem}.html" if chapter.number else "index.html"


def _link(chapter: Chapter, attributes: str = "") -> str:
    """Return a link to a chapter's page."""
    return f'<a href="{_page(chapter)}"{attributes}>{chapter.number}. {escape(chapter.title)}</a>'


def _menu(chapters: Sequence[Chapter], current: Chapter | None, simulated: bool) -> str:
    """Return the menu for a chapter's page or, without a `current` one, for that on the tables."""
    here = ' aria-current="page"'
    items = ['<p class="badge">Simulated data</p>'] if simulated else []
    for part, members in groupby(chapters, _part):
        items += [f'<p class="part">{part}</p>'] if part else []
        items += [_link(chapter, here if chapter == current else "") for chapter in members]
    items.append(f'<hr><a href="tables.html"{"" if current else here}>The tables</a>')
    items.append('<a href="summary.json">summary.json</a>')
    if current:
        items.append(f'<a href="notebooks/{current.source.stem}.ipynb">This page as a notebook</a>')
    return f"<nav><b>netspec</b>{''.join(items)}</nav>"


def _tables(folder: Path) -> str:
    """Return the page that says what each file in tables/ holds."""
    rows = [
        f'<tr><td><a href="tables/{file.name}">{file.name}</a></td><td>{escape(text)}</td></tr>'
        for name, text in read_yaml(_RESOURCES / "tables.yml").items()
        for file in sorted(folder.glob(f"tables/{name}[.-]*"))  # NAME-2 if the run reads NAME
    ]
    return (
        "<h1>The tables</h1><p>These are the files that this run wrote into <code>tables/</code>. "
        "A frequency is in cycles per row of the data, and its inverse is the period. A stage is "
        "the number of edges on the shortest path between two series.</p>"
        f"<table><thead><tr><th>File</th><th>What it holds</th></tr></thead>{''.join(rows)}</table>"
    )


def _cell(cell: Any, pages: Mapping[str, str]) -> str:
    """Return a cell as HTML. Its links to notebooks lead to their `pages`."""
    if cell.cell_type == "markdown":

        def relink(match: re.Match[str]) -> str:
            page = pages.get(match[2])
            return f"[{match[1]}]({page})" if page else f"{match[1]} (not in this run)"

        return _MARKDOWN.render(re.sub(r"\[([^\]]+)\]\((\d\d_\w+)\.ipynb\)", relink, cell.source))
    code = f"<pre><code>{_code(cell.source)}</code></pre>"
    tags = cell.metadata.get("tags", ())
    titles = {"parameters": "Default parameters", "injected-parameters": "Parameters of this run"}
    for tag, title in (titles | {"prose": "The code behind this"}).items():
        if tag in tags:
            code = f'<details class="code"><summary>{title}</summary>{code}</details>'
    outputs = "".join(map(_output, cell.outputs))
    if "prose" in tags:
        return outputs + code if outputs else ""
    return code + outputs


def _output(output: Any) -> str:
    """Return one output of a cell as HTML: a picture, a table or prose, or printed text."""
    data = output.get("data", {})
    if "image/png" in data:
        details = output.metadata.get("image/png", {})
        alt, name = escape(details.get("alt", "")), details.get("figure")
        if not name:
            return f'<img src="data:image/png;base64,{data["image/png"]}" alt="{alt}">'
        return (
            f'<figure><img src="figures/{name}.png" alt="{alt}" width="{details["width"]}">'
            f'<figcaption>{alt} <a href="figures/{name}.pdf">PDF</a></figcaption></figure>'
        )
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    text = output.get("text") or data.get("text/plain", "")
    return f'<pre class="printed">{escape(text)}</pre>' if text else ""
