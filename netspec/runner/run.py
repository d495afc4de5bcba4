"""`netspec run`: execute the chapters and publish the report."""

import shutil
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from netspec.errors import NetspecError
from netspec.io.files import digest
from netspec.runner.chapters import Chapter, execute
from netspec.runner.site import write_site
from netspec.workflow import folders
from netspec.workflow.parameters import Parameters, anchored
from netspec.workflow.source import REAL_DATA_HINT, Source, locate, read_options, side_files


def run_key(p: Parameters, source: Source, chapters: Sequence[Chapter]) -> str:
    """Return a fingerprint of all that decides a report's content."""
    values = {name: value for name, value in p.plain().items() if value != _DEFAULTS[name]}
    values.pop("out", None)
    return digest(values, source.fingerprint, side_files(p), [c.number for c in chapters])


_DEFAULTS = Parameters().plain()


def run(given: Mapping[str, Any], chapters: Sequence[Chapter]) -> Path:
    """Write the report into the folder `out`, and return its index page.

    The report is built aside and moved in at the end, so a failure leaves the last one whole.
    """
    p = Parameters.parse(anchored(given, Path.cwd()))
    read_options(p)
    out = Path(p.out).expanduser().absolute()
    source = locate(p)
    key = run_key(p, source, chapters)
    hint = source.name == "sample" and p.data == "auto"
    print(REAL_DATA_HINT if hint else f"Data: {source.credit}", file=sys.stderr)
    values = {name: value for name, value in p.plain().items() if value != _DEFAULTS[name]}
    values["out"] = str(out)

    with folders.locked(out, "run"):
        staging = folders.begin(out)
        try:
            notebooks = _execute_all(chapters, values, out, staging)
            if run_key(p, locate(p), chapters) != key:
                raise NetspecError("The data changed while the chapters ran. Run them again.")
            write_site(staging, {c: notebooks[c] for c in chapters}, source.name == "sample")
        except BaseException:
            shutil.rmtree(staging, ignore_errors=True)
            raise
        folders.publish(out, staging, {"key": key})
    return out / "index.html"


def _execute_all(
    chapters: Sequence[Chapter], values: dict[str, Any], out: Path, staging: Path
) -> dict[Chapter, Any]:
    notebooks = {}
    # The overview draws on all others, so it goes last and an error falls to its own chapter.
    order = sorted(chapters, key=lambda chapter: chapter.number == 0)
    layout = "{desc} |{bar:20}| {n}/{total} [{elapsed}]"
    with tqdm(order, bar_format=layout, disable=None, leave=False) as progress:
        for chapter in progress:
            progress.set_description_str(str(chapter))
            began, name = time.perf_counter(), f"notebooks/{chapter.source.stem}.ipynb"
            try:
                environment = {folders.STAGING: str(staging)}
                notebooks[chapter] = execute(chapter.read(), staging / name, values, environment)
            except NetspecError as error:
                kept = folders.keep_failure(out, staging)
                raise NetspecError(
                    f"{chapter} failed: {error}\nEarlier results are untouched. What this run "
                    f"made, up to the failing cell, is in {kept}"
                ) from None
            progress.write(f"{chapter}: {time.perf_counter() - began:.1f} s", file=sys.stderr)
    return notebooks
