"""`netspec batch`: many runs, each in its own folder, and a page that compares them."""

import json
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from html import escape
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd

from netspec._waiting import gather
from netspec.io.files import write_csv
from netspec.runner.chapters import Chapter
from netspec.runner.plans import read_plan, shown
from netspec.runner.run import Watcher, run, worker_count
from netspec.runner.site import write_page
from netspec.workflow import folders
from netspec.workflow.keeping import Keeper, files_read

_COMPARED = ("rows", "nodes", "var_lags", "threshold", "edges", "diameter")
_FITS = {True: "yes", False: "no", None: "not checked"}
_HOW_TO_FOLLOW = (
    "If you add <code>-p NAME VALUE</code> or <code>-f PRESET</code> to the batch's command, "
    "it holds for every run. For one run, write <code>NAME: VALUE</code> or "
    "<code>preset: PRESET</code> in its entry of the plan."
)


class Outcome(NamedTuple):
    """A run's summary, or why there is none."""

    summary: dict[str, Any]
    error: str = ""


def run_batch(
    file: Path,
    out: Path | None,
    chapters: Sequence[Chapter],
    workers: int | None,
    command: Mapping[str, Any] | None = None,
) -> tuple[Path, list[str]]:
    """Do the runs that are missing; return the comparison page and the names of failed runs.

    The parameters of the `command` hold for all runs.
    """
    notes: list[str] = []
    plan = read_plan(file, command, notes.append)
    for note in notes:
        print(note, file=sys.stderr)
    at_once = worker_count(workers, 8)
    folder = out or Path(f"{file.stem}-runs")
    watcher = Watcher(quiet=True)
    reads = {file for values in plan.values() for file in files_read(values)}

    def one(name: str) -> Outcome:
        target = folder / "runs" / name
        try:
            fresh = run(
                {**plan[name], "out": target}, chapters, 1, watcher, redo=False, spare=reads
            )
            outcome = Outcome(json.loads((target / "summary.json").read_text(encoding="utf-8")))
        except Exception as error:  # whatever stops one run must not stop the others
            print(f"{name}: failed. {error}", file=sys.stderr)
            return Outcome({}, str(error) or type(error).__name__)
        print(f"{name}: {'done' if fresh else 'already done'}", file=sys.stderr)
        return outcome

    with folders.locked(folder, "batch"):
        print(f"{len(plan)} runs, {min(at_once, len(plan))} at a time", file=sys.stderr)
        with ThreadPoolExecutor(at_once) as pool, watcher.on_interrupt():
            outcomes = dict(zip(plan, gather(pool, one, plan), strict=True))
        with tempfile.TemporaryDirectory() as scratch:
            _write_comparison(Path(scratch), _comparison(plan, outcomes), outcomes, notes)
            _copy_files(Path(scratch), Keeper(folder, reads))
    return folder / "index.html", [name for name, outcome in outcomes.items() if outcome.error]


def _copy_files(source: Path, keeper: Keeper) -> None:
    """Copy all files into the keeper's folder."""
    for file in filter(Path.is_file, source.rglob("*")):
        with keeper.writing(file.relative_to(source).as_posix()) as draft:
            shutil.copyfile(file, draft)


def _comparison(
    plan: Mapping[str, Mapping[str, Any]], outcomes: Mapping[str, Outcome]
) -> pd.DataFrame:
    """Return a row for each run: its status, the parameters that vary, and what it found."""
    used = dict.fromkeys(key for values in plan.values() for key in values)
    varied = [key for key in used if len({str(values.get(key)) for values in plan.values()}) > 1]
    compared = _COMPARED if "data" in varied else ("data", *_COMPARED)
    rows = []
    for name, (summary, error) in outcomes.items():
        row: dict[str, Any] = {"status": "failed" if error else "done"}
        row |= {f"set {key}": shown(plan[name].get(key, "default")) for key in varied}
        if summary:
            row |= {key: summary[key] for key in compared}
            # A run that netspec 0.1 finished was never checked, and shows no verdict.
            row |= {"stationary": len(summary["stationary"]), "read": summary.get("read")}
            row |= {"kept": len(summary["analysed"]), "fits": _FITS[summary.get("fits")]}
            row |= {"misfit periods": "; ".join(summary.get("misfit_periods", ())) or None}
            row |= _estimates(summary) | summary["gnar"] | _network_gain(summary)
        rows.append(row)
    return pd.DataFrame(rows, list(outcomes), dtype=object)


def _write_comparison(
    folder: Path, table: pd.DataFrame, outcomes: Mapping[str, Outcome], notes: Sequence[str]
) -> None:
    """Write the table as CSV, and a page with the plan's notes, the table and each run's card."""
    errors = [outcome.error for outcome in outcomes.values()]
    write_csv(folder / "comparison.csv", table.assign(error=errors).rename_axis("run"))
    table = table.drop(columns="fits", errors="ignore")  # `check` has the better word for people

    lines, cards = [], []
    for name, (summary, error) in outcomes.items():  # names hold only safe characters
        title = name if error else f'<a href="runs/{name}/index.html">{name}</a>'
        cells = "".join(f"<td>{escape(shown(value))}</td>" for value in table.loc[name])
        lines.append(f"<tr><th>{title}</th>{cells}</tr>")
        content = f"<blockquote>{escape(error)}</blockquote>" if error else _card(name, summary)
        cards.append(f"<section><h3>{title}</h3>{content}</section>")
    head = "".join(f"<th>{escape(column)}</th>" for column in ["run", *table.columns])
    noted = "".join(f"<blockquote>{escape(note.replace('`', ''))}</blockquote>" for note in notes)
    write_page(
        folder / "index.html",
        "Comparison of runs · netspec",
        f'<h1 class="wide">Comparison of runs</h1><p>{errors.count("")} of {len(table)} runs are '
        'done. The table is also in <a href="comparison.csv">comparison.csv</a>.</p>'
        f"{noted}"
        f'<div class="output"><table><thead><tr>{head}</tr></thead>{"".join(lines)}</table></div>'
        f'<p>{_HOW_TO_FOLLOW}</p><div class="cards">{"".join(cards)}</div>',
    )


def _card(name: str, summary: Mapping[str, Any]) -> str:
    """Return a finished run's verdict, advice and pictures, as HTML."""
    texts = ["Simulated data."] if summary.get("simulated") else []
    texts += [summary.get("answers", {}).get("network", "")]
    texts += [summary.get("verdict", ""), summary.get("ranking", ""), *summary.get("advice", ())]
    card = "".join(f"<p>{escape(text.replace('`', ''))}</p>" for text in texts if text)
    card += f'<img src="runs/{name}/figures/0_spectra.png" alt="The spectra of run {name}.">'
    if "blend" in summary:
        card += f'<img src="runs/{name}/figures/0_blend.png" alt="The blend of run {name}.">'
    return card


def _network_gain(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Return what the network gains. A run that 0.4 or earlier finished has not measured it."""
    row: dict[str, Any] = {}
    for model, found in summary.get("network_gain", {}).items():
        title = "network gain with memory" if model == "Memory" else "network gain"
        row |= {title: found["gain"], f"se of {title}": found["se"]}
    return row


def _estimates(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Return the check's outcome and the scores. A run that 0.2 or earlier finished has neither."""
    if "scores" not in summary:
        return {}
    ratios = [band["power_ratio"] for band in summary["check"].values()]
    row = {"check": summary["outcome"], "least power ratio": min(ratios, default=None)}
    row |= {"greatest power ratio": max(ratios, default=None), "best": summary["best"]}
    row |= {f"loss of {name}": summary["scores"][name]["loss"] for name in ("Blend", "Memory")}
    return row | {f"weight of {k}": fmean(w) for k, w in summary["blend"]["weights"].items()}
