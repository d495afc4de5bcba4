"""Turn executed notebooks into linked HTML pages that need no network and no script."""

import re
import shutil
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from netspec.io.files import read_record, write_text
from netspec.runner.chapters import Chapter
from netspec.workflow.parameters import Parameters

_ASSETS = Path(__file__).resolve().parents[1] / "resources" / "assets"
_READ_AT = {11: 4.5}  # the primer comes before the spectra
# These say where the data lie, what a run may cost and what it draws. They move no finding.
_INCIDENTAL = {"data", "resamples", "replications", "effort", "highlight", "out"}


def _code(source: str, *_: str) -> str:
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
    shutil.copytree(_ASSETS, assets, dirs_exist_ok=True, copy_function=shutil.copyfile)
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
    defaults = Parameters().plain()
    changed = {name for name, value in summary["parameters"].items() if value != defaults[name]}
    return summary["data"] == "ddly" and changed <= _INCIDENTAL


def _without(tag: str, cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if tag not in cell.metadata.get("tags", ())]


def write_site(folder: Path, notebooks: Mapping[Chapter, Any], simulated: bool) -> None:
    """Write a page for each chapter; the overview is index.html.

    Cells tagged `banks` state what the default analysis finds on the paper's data. Any other run
    loses them, in its notebooks too. Pages on ready series also leave out those tagged `finance`.
    """
    pages = {
        c.source.stem: f"{c.source.stem}.html" if c.number else "index.html" for c in notebooks
    }
    chapters = sorted(notebooks, key=lambda chapter: _READ_AT.get(chapter.number, chapter.number))
    summary = read_record(folder / "summary.json", 1)

    def link(chapter: Chapter, extra: str = "") -> str:
        text = f"{chapter.number}. {escape(chapter.title)}"
        return f'<a href="{pages[chapter.source.stem]}"{extra}>{text}</a>'

    for at, chapter in enumerate(chapters):
        notebook = notebooks[chapter]
        if not (summary and _is_the_papers(summary)):
            notebook.cells = _without("banks", notebook.cells)
            path = folder / "notebooks" / f"{chapter.source.stem}.ipynb"
            write_text(path, nbformat.writes(notebook))
        ready = summary and summary.get("kind") == "levels"
        cells = _without("finance", notebook.cells) if ready else notebook.cells
        links = "".join(link(c, ' aria-current="page"' if c == chapter else "") for c in chapters)
        badge = '<p class="badge">Simulated data</p>' if simulated else ""
        files = (
            f'<hr><a href="notebooks/{chapter.source.stem}.ipynb">This page as a notebook</a>'
            '<a href="summary.json">summary.json</a>'
        )
        body = "\n".join(_cell(cell, pages) for cell in cells)
        body += "".join(f'<p class="next">Next: {link(c)}</p>' for c in chapters[at + 1 : at + 2])
        title = f"{chapter.title} · netspec" + (" (simulated data)" if simulated else "")
        navigation = f"<nav><b>netspec</b>{badge}{links}{files}</nav>"
        write_page(folder / pages[chapter.source.stem], title, body, navigation)


def _cell(cell: Any, pages: Mapping[str, str]) -> str:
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
