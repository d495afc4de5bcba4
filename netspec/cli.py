"""The `netspec` command."""

import argparse
import io
import os
import signal
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from netspec import __version__
from netspec.errors import NetspecError, listing
from netspec.io.files import explained
from netspec.runner.chapters import Chapter, edited_alone, select, shipped_presets

_SHORTCUTS = {
    "data": "auto (default), sample, ddly, chickenpox, or a file or folder of your own",
    "kind": "what a file holds: prices, variances or levels",
    "tickers": "download these from Yahoo, as in JPM,BAC,C",
    "start": "first date, as in 2010-01-31 or 2010",
    "end": "last date, inclusive",
    "network": "a known network: edge list, labelled matrix or GraphML",
    "nodes": "a table of node names and groups",
    "out": "output folder (default: report)",
}


def _numbers(text: str) -> list[int]:
    """Read a list such as 1,3-5."""
    try:
        spans = [[int(end) for end in part.split("-", 1)] for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 1,3-5") from None
    return [number for span in spans for number in range(min(span), min(max(span), 99) + 1)]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "netspec", description="Frequency-domain analysis of network time series."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, text: str, action: Any) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.set_defaults(action=action)
        return sub

    run = command("run", "Execute the chapters and write the report.", _run)
    for name, text in _SHORTCUTS.items():
        run.add_argument(f"--{name}", help=text)
    run.add_argument("--refresh", action="store_true", help="download the tickers anew")

    batch = command("batch", "Run a list or grid of parameter sets, and compare them.", _batch)
    batch.add_argument("file", type=Path, help="a YAML file with `runs`, `grid` or both")
    batch.add_argument("--out", type=Path, help="output folder (default: FILE-runs)")
    for sub in (run, batch):  # a report's advice names these, so both commands must take them
        sub.add_argument(
            "-p",
            nargs=2,
            action="append",
            default=[],
            metavar=("NAME", "VALUE"),
            help="set a parameter" if sub is run else "set a parameter in every run",
        )
        sub.add_argument(
            "-f",
            action="append",
            default=[],
            metavar="PRESET",
            help=f"a YAML file of parameters, or a shipped one: {listing(shipped_presets())}",
        )
        sub.add_argument("--chapters", type=_numbers, metavar="LIST", help="only these, as in 1-5")
        sub.add_argument("--skip", type=_numbers, default=[], metavar="LIST", help="all but these")

    lab = command("lab", "Copy the chapters to a folder of yours, and open JupyterLab there.", _lab)
    lab.epilog = "Other options go to JupyterLab, as in: netspec lab --allow-root --port 8890"
    lab.add_argument(
        "folder", nargs="?", metavar="DIR", help="default: chapters, or handout without solutions"
    )
    lab.add_argument(
        "--no-solutions", action="store_true", help="put empty cells in place of the solutions"
    )
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")

    study = command("study", "Run the paper's simulation study; it resumes if stopped.", _study)
    study.add_argument("--replications", type=int, default=500, help="default: 500")
    study.add_argument("--out", type=Path, default=Path("study"), help="default: study")
    study.add_argument("--seed", type=int, default=0, help="default: 0")
    study.add_argument(
        "--covariance",
        choices=("identity", "estimated"),
        default="identity",
        help="V in the parametric spectra; the paper's tables use the identity (default)",
    )
    study.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    run.add_argument("--workers", type=int, help="chapters at a time (default: 2)")
    for sub in (batch, study):
        sub.add_argument("--workers", type=int, help="processes at a time (default: all cores)")
    return parser


def _parse(words: list[str]) -> argparse.Namespace:
    parser = _parser()
    if words[:1] != ["lab"]:
        return parser.parse_args(words)
    from netspec.runner.lab import joined

    args, further = parser.parse_known_args(joined(words))
    if further and (args.copy_only or not all(word.startswith("-") for word in further)):
        parser.error(f"unrecognized arguments: {' '.join(further)}")
    return argparse.Namespace(**vars(args), further=further)


def _chapters(args: argparse.Namespace) -> list[Chapter]:
    """Return the chapters to run, and warn of edits that they will not show."""
    chapters = select(args.chapters, args.skip)
    for script in filter(edited_alone, (chapter.source for chapter in chapters)):
        remedy = f"`jupytext --sync {script}` brings them in"
        print(f"{script.name} is run without the edits in its .ipynb; {remedy}.", file=sys.stderr)
    return chapters


def _given(args: argparse.Namespace) -> dict[str, Any]:
    """Return the parameters that -f and -p set. The latter wins."""
    from netspec.runner.presets import read_preset

    given: dict[str, Any] = {}
    for preset in args.f:
        given |= read_preset(preset)
    return given | dict(args.p)


def _run(args: argparse.Namespace) -> int:
    from netspec.runner.run import run
    from netspec.workflow.parameters import Parameters, anchored

    given: dict[str, Any] = {"out": "report"} | _given(args)
    given |= {name: value for name in _SHORTCUTS if (value := getattr(args, name)) is not None}
    if args.refresh:
        given["refresh"] = True
    Parameters.parse(anchored(given, Path.cwd()))  # refuse a mistake before any notebook is read
    run(given, _chapters(args), args.workers)
    print(f"The report is at {Path(given['out'], 'index.html')}")
    return 0


def _batch(args: argparse.Namespace) -> int:
    from netspec.runner.batch import run_batch

    page, failed = run_batch(args.file, args.out, _chapters(args), args.workers, _given(args))
    print(f"The comparison is at {page}")
    if failed:
        raise NetspecError(f"These runs failed: {', '.join(failed)}")
    return 0


def _lab(args: argparse.Namespace) -> int:
    from netspec.runner.lab import copy_chapters, renew_scripts, start_lab

    folder = Path(args.folder or ("handout" if args.no_solutions else "chapters")).expanduser()
    added = copy_chapters(folder, solutions=not args.no_solutions)
    print(f"{added} files were added to {folder}.")
    for script in renew_scripts(folder):
        print(f"{script} now has the edits that were made in its .ipynb half alone.")
    if not args.copy_only:
        start_lab(folder, args.further)
    return 0


def _study(args: argparse.Namespace) -> int:
    from unittest.mock import patch

    from netspec.study.runner import write_study

    options = {name: getattr(args, name) for name in ("seed", "covariance", "workers", "scheduler")}
    with patch.dict(os.environ, PYTHONSAFEPATH="1"):  # or workers import from the working folder
        write_study(args.out, args.replications, **options)
    print(f"The tables are in {args.out}")
    return 0


def _terminate(number: int, _: object) -> None:
    raise KeyboardInterrupt(number)  # so that kernels and workers are ended as after Ctrl-C


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack the letters of a path
        sys.stdout.reconfigure(errors="backslashreplace")
    # If it can, jsonschema builds a grammar for a format that notebooks do not use: two seconds.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    args = _parse(sys.argv[1:] if argv is None else list(argv))
    in_charge = threading.current_thread() is threading.main_thread()
    former = signal.signal(signal.SIGTERM, _terminate) if in_charge else None
    try:
        return args.action(args)
    except (NetspecError, OSError) as error:
        print(f"netspec: {explained(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt as stop:
        print("netspec: stopped. Finished results are kept.", file=sys.stderr)
        return 143 if stop.args == (signal.SIGTERM,) else 130
    finally:
        if former is not None:
            signal.signal(signal.SIGTERM, former)
