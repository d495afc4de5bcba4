"""What the chapters import: the analysis, and ways to show and save its results."""

import io
import os
import re
import textwrap
import warnings
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from netspec._checks import row_name
from netspec.errors import listing
from netspec.io.files import file_name, replacing, write_csv, write_json
from netspec.plots._saving import rendered
from netspec.plots.style import figure_of, plain_label, use_style
from netspec.released import anatomy, forecasting, rivals
from netspec.series.calendars import longest_run
from netspec.stages import diameter
from netspec.workflow import (
    claims,
    folders,
    robustness,
    verdict,
    workload,
)
from netspec.workflow.analysis import Analysis
from netspec.workflow.answers import answers
from netspec.workflow.keeping import Keeper, files_read
from netspec.workflow.parameters import NAMES, PATHS, Parameters, off_default
from netspec.workflow.source import REAL_DATA_HINT
from netspec.workflow.watch import Watch

__all__ = [
    "Book",
    "anatomy",
    "budgets",
    "claims",
    "forecasting",
    "longest_run",
    "rivals",
    "robustness",
    "say",
    "verdict",
    "workload",
]
budgets = workload  # its released name

_NUMBER = re.compile(r"-?\b\d+([.,]\d+)*(e[+-]?\d+)?")
_WITHOUT_DATA = ("effort", "replications", "resamples", "seed")
_COMMAND = re.compile(rf"`((?:-[pf] |--\w|netspec |tables/)[\w .,/-]+|{'|'.join(NAMES)})`")


def say(*sentences: str, note: bool = False) -> None:
    """Show computed prose. Only netspec's own parameters and commands, in backticks, are markup."""
    text = " ".join(filter(None, sentences))
    if text:
        tag, body = "blockquote" if note else "p", _COMMAND.sub(r"<code>\1</code>", escape(text))
        html = f'<{tag} class="prose mathjax_ignore">{body}</{tag}>'
        display({"text/plain": text, "text/html": html}, raw=True)


def _show_warnings_as_notes() -> None:
    """Show each warning once, as prose, without the path of the code that raised it.

    A loop may raise the same one with other numbers every time, so only three of those are shown.
    """
    seen: defaultdict[str, set[str]] = defaultdict(set)

    def show(message: object, *_: Any, **__: Any) -> None:
        boxes = "No installed font has all the letters in the names, so figures show boxes."
        text = boxes if "missing from font" in str(message) else str(message)
        alike = seen[_NUMBER.sub("", text)]
        if text not in alike and len(alike) < 3:
            alike.add(text)
            last = "More warnings like this are not shown." if len(alike) == 3 else ""
            say(f"Warning: {text}", last, note=True)

    warnings.showwarning = show


def _ask_for_set_up(changed: list[str]) -> None:
    """Tell the reader of a live notebook that changed parameters are not yet in use."""
    say(
        f"You have changed {listing(f'`{name}`' for name in changed)}. That takes effect only when",
        "the set-up cell (the one with Book.open) runs again, and then the cells after it.",
        note=True,
    )


def _settings(p: Parameters, among: Collection[str] = NAMES) -> str:
    """Say which parameters differ from their defaults. A file is named without its folder."""
    changed = []
    for name, value in off_default(p.plain()).items():
        if name in among:
            is_file = name in PATHS and isinstance(value, str)
            changed.append(f"`{name}` = {Path(value).absolute().name if is_file else value}")
    told = f"{', '.join(changed)}, and otherwise the defaults" if changed else "the defaults"
    return f"Parameters of this run: {told}."


class Book(Analysis):
    """The analysis as one chapter sees it, with its output folder.

    It computes no stage of its own. The data come from `Dataset` and the models from `Analysis`,
    whose modules list each stage with its inputs. A book adds names for the prose, and ways to
    show and save figures and tables.
    """

    def __init__(self, p: Parameters) -> None:
        self.cache: Path
        out = Path(p.out).expanduser()
        folders.claim(out, "run", needs=("figures", "tables", "cache", "summary.json"))
        super().__init__(p, out / "cache")
        staging = os.environ.get(folders.STAGING)
        # Where each figure was last shown, and the one that `caption` has yet to finish.
        self._shown: WeakKeyDictionary[Figure, Any] = WeakKeyDictionary()
        self._last: Figure | None = None
        self.in_report = staging is not None
        self._out, self._staging = out, Path(staging) if staging else None

    @classmethod
    def open(cls, namespace: Mapping[str, Any], needs: str = "screen") -> "Book":
        """Take the parameters from a notebook's `globals()`, and say what the data are.

        A chapter `needs` the data and their "screen", only the "data", or "nothing". The overview
        needs the "answers", and says what the data are when it shows them.
        """
        use_style()
        _show_warnings_as_notes()
        typed = {name: namespace[name] for name in NAMES if name in namespace}
        shell = get_ipython()
        live = shell is not None and namespace is shell.user_ns
        hooks = shell.events.callbacks["post_run_cell"] if live else []
        if earlier := next((hook for hook in hooks if isinstance(hook, Watch)), None):
            earlier.update()
            typed = earlier.typed
        book = cls(Parameters.parse(typed))
        if shell:
            shown = shell.display_formatter.ipython_display_formatter
            shown.for_type(Figure, book._preview)
            shown.for_type(pd.DataFrame, lambda table: book.table(table, rows=40))
        if needs == "nothing":
            unread = "This chapter does not read the run's data, so their parameters are left out."
            say(_settings(book.p, _WITHOUT_DATA), unread, note=True)
        elif needs != "answers":
            book._introduce(screened=needs == "screen")
        if earlier:
            hooks.remove(earlier)
        if live:
            hooks.append(Watch(shell, typed, _ask_for_set_up))
        return book

    @cached_property
    def answers(self) -> dict[str, str]:
        """The paragraphs that open the report."""
        return answers(self)

    def show_answers(self) -> None:
        """Open the report with what was analysed and found, and then give the source."""
        for paragraph in self.answers.values():
            say(paragraph)
        self._introduce(screened=False)

    def _introduce(self, screened: bool) -> None:
        """Say what the data are, and what was done to them."""
        simulated = self.source.name == "sample"
        say(
            f"Data: {self.source.credit}; {self.panel.shape[1]} {self.noun}, "
            f"{len(self.panel):,} {self.unit}s, {self.span}.",
            "Every result on this page is simulated." if simulated else "",
            REAL_DATA_HINT if simulated and self.p.data == "auto" else "",
            _settings(self.p),
            note=True,
        )
        say(self.prepared, note=True)
        if screened and self.screening == "report" and self.failures:
            say(
                f"Caution: {len(self.failures)} of {self.panel.shape[1]} {self.noun} fail the "
                f"stationarity screen and are kept: {listing(self.failures, 8)}. Results that "
                "involve them average over behaviour that changes. Chapter 2 has the test.",
                note=True,
            )
        if not self.in_report and folders.holds_report(self._out):
            say("The output folder holds a report, so this chapter's files go to alone/ in it.")

    @property
    def diameter(self) -> int:
        """The network's deepest stage."""
        return diameter(self.graph)

    @property
    def groups(self) -> pd.Series:
        """Each node's group."""
        return self.nodes["group"]

    @property
    def quantity(self) -> str:
        """What to call the values."""
        return self.given_quantity if self.preparation is None else "Prepared value"

    @property
    def given_quantity(self) -> str:
        """What to call the values before any preparation."""
        if self.source.name == "chickenpox":
            return "Square root of cases"
        return "Value" if self.kind == "levels" else "Log volatility"

    @staticmethod
    def when(label: object) -> str:
        """Name a row: by its date, or by its number."""
        return row_name(label)

    def name(self, node: str) -> str:
        """Name a node for prose: by its name, with its label if that differs."""
        name = self.nodes["name"][node]
        return f"{name} ({node})" if name != node else node

    def _preview(self, figure: Figure) -> None:
        """Show a figure at the end of the cell that drew it, until `figure` finishes it."""
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=96)
        bundle = {"image/png": picture.getvalue(), "text/plain": "A figure"}
        self._shown[figure], self._last = display(bundle, raw=True, display_id=True), figure

    def caption(self, name: str, alt: str, example: bool = False) -> None:
        """Do `figure` for whichever figure was drawn last. Only cells run in order are safe."""
        if drawn := plt.gcf() if plt.get_fignums() else self._last:
            self.figure(drawn, name, alt, example)

    def figure(
        self,
        drawn: Any,
        name: str,
        alt: str,
        example: bool = False,
        credit: str | None = None,
        show: bool = True,
    ) -> None:
        """Show a figure, or that of some axes, and save it as PNG and PDF with its source.

        `alt` describes it to those who cannot see it. An `example` uses none of the data, and
        `credit` names data other than the run's. The figure takes the place of its preview, and
        can be saved again after a change. Without `show`, it is only saved.
        """
        figure = figure_of(drawn)
        self._last = None
        source = "Simulated example"
        if credit or not example:
            source = f"Data: {plain_label(credit or self.source.credit, 70)}"
        packing = 6 if self.p.effort == "full" else 2
        picture, pdf = rendered(figure, source, alt, packing, final=self.in_report)
        stem = file_name(name)
        width = figure.get_figwidth()
        for suffix, content in (("png", picture), ("pdf", pdf)):
            with self._writing(f"figures/{stem}.{suffix}") as draft:
                draft.write_bytes(content)
        plt.close(figure)
        details = {"alt": alt, "width": round(96 * width), "figure": stem}
        put = self._shown[figure].update if figure in self._shown else display
        if show:
            put(
                {"image/png": picture, "text/plain": alt}, metadata={"image/png": details}, raw=True
            )

    def table(self, table: pd.DataFrame, name: str | None = None, rows: int = 100) -> None:
        """Show the first `rows` rows of a table, and save all of it as CSV if it has a `name`."""
        if name:
            self.save(table, name)
        shown = table.head(rows).apply(_formatted)
        wordy = shown.map(lambda cell: len(str(cell)) > 24).any(axis=None) and not any(
            kind.kind == "f" for kind in table.dtypes
        )
        look = {"border": 0, "classes": "words" if wordy else None, "na_rep": "–"}
        html = shown.to_html(index=_has_labels(table), float_format="{:g}".format, **look)
        if len(table) > rows:
            where = f"; tables/{file_name(name)}.csv has them all" if name else ""
            html += f"<p>The first {rows} of {len(table):,} rows{where}.</p>"
        text = textwrap.shorten(f"Table of {listing(table.columns)}", 200)
        display(
            {"text/html": f'<div class="mathjax_ignore">{html}</div>', "text/plain": text}, raw=True
        )

    def save(self, result: pd.DataFrame | nx.Graph, name: str) -> None:
        """Save a table as CSV, or a graph as GraphML, under tables/."""
        stem = f"tables/{file_name(name)}"
        if isinstance(result, nx.Graph):
            with self._writing(f"{stem}.graphml") as draft:
                nx.write_graphml(result, draft)
        else:
            with self._writing(f"{stem}.csv") as draft:
                write_csv(draft, result, _has_labels(result))

    def explore(self, widget: Callable[[], Any]) -> None:
        """Show an explorer where there is a kernel to drive it."""
        if self.in_report:
            say("The picture above is a still. Run this notebook in JupyterLab for the explorer.")
        else:
            display(widget())

    def save_summary(self) -> None:
        """Write summary.json."""
        summary = self.summary() | {"answers": self.answers}
        with self._writing("summary.json") as draft:
            write_json(draft, summary)

    def _writing(self, name: str) -> AbstractContextManager[Path]:
        """Give the path to write a file to. Those of a chapter alone never mix with a report's."""
        if self._staging:
            return replacing(self._staging / name)
        if folders.holds_report(self._out):  # asked each time: a report may have come since
            name = f"{folders.ALONE}/{name}"
        return Keeper(self._out, files_read(self.p.plain()), say).writing(name)


def _has_labels(table: pd.DataFrame) -> bool:
    """Whether a table's index says more than the numbers of its rows."""
    return not isinstance(table.index, pd.RangeIndex) or table.index.name is not None


def _formatted(column: pd.Series) -> pd.Series:
    """Give a column of floats one number of decimals, or three digits each if they are tiny.

    A value too small for those decimals gets one digit of its own, and is never shown as zero.
    """
    if column.dtype.kind != "f":
        return column
    sizes = column[np.isfinite(column) & (column != 0)].abs()
    if np.allclose(sizes, sizes.round(), rtol=1e-9, atol=0):
        return column.map("{:,.0f}".format, na_action="ignore")
    # A tiny p-value is worth its digits, but a difference that happens to be near zero is not.
    smallest = sizes.median() if (column < 0).any() else sizes.min()
    if smallest < 1e-4:
        return column.map("{:.3g}".format, na_action="ignore")
    decimals = max(1, 2 - int(np.floor(np.log10(sizes.median()))))
    while decimals > 1 and (sizes.round(decimals - 1) == sizes).all():  # it was rounded already
        decimals -= 1

    def text(value: float) -> str:
        if value != 0 and round(value, decimals) == 0:
            return f"{value:.1g}"
        return f"{value:z,.{decimals}f}"

    return column.map(text, na_action="ignore")
