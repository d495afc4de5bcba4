"""`netspec run`: execute the chapters and publish the report."""

import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from joblib import cpu_count

from netspec import __version__
from netspec._checks import whole_number
from netspec.errors import NetspecError, listing
from netspec.io.files import digest
from netspec.runner.chapters import Chapter
from netspec.runner.workers import Watcher, execute_all, place
from netspec.workflow import folders
from netspec.workflow.keeping import Keeper, files_read
from netspec.workflow.parameters import PATHS, Parameters, anchored, off_default
from netspec.workflow.source import REAL_DATA_HINT, Source, locate, read_options, side_files

_NEWER_CHAPTERS = {"0.1.0": (10, 11, 12), "0.2.0": (12,), "0.3.0": (12,)}  # than each release


def run_key(p: Parameters, source: Source, chapters: Sequence[Chapter]) -> str:
    """Return a fingerprint of all that decides a report's content."""
    # Defaults are left out, so a new parameter does not outdate finished runs. Paths count by
    # their content, so a folder of runs can be moved along with its data.
    values = {
        name: "file" if name in PATHS and isinstance(value, str) else value
        for name, value in off_default(p.plain()).items()
    }
    return digest(values, source.fingerprint, side_files(p), [c.number for c in chapters])


def run(
    given: Mapping[str, Any],
    chapters: Sequence[Chapter],
    workers: int | None = None,
    watcher: Watcher | None = None,
    redo: bool = True,
    spare: Collection[Path] = (),
) -> bool:
    """Write the report into the folder `out`; return False if it was there and not to `redo`.

    The report is built aside and moved in at the end, so a failure leaves the last one whole.
    The files to `spare`, which other runs read, stay in place as this run's own inputs do.
    """
    p, at_once = Parameters.parse(anchored(given, Path.cwd())), worker_count(workers, 2)
    watcher = watcher or Watcher()
    read_options(p)
    out = Path(p.out).expanduser().absolute()
    source = locate(p)
    p = replace(p, refresh=False)  # the chapters use what has just been downloaded
    hint = source.name == "sample" and p.data == "auto"
    watcher.tell(REAL_DATA_HINT if hint else f"Data: {source.credit}")
    if not redo and _is_done(out, p, source, chapters, watcher):
        return False

    with _checked_and_locked(out, p, watcher):
        from netspec.runner.site import write_site  # slow to import, so mistakes come first

        key = run_key(p, locate(p), chapters)  # anew, since the check may have mended a download
        keeper = Keeper(out, {*spare, *files_read(p.plain())}, partial(watcher.alert, out))
        staging = folders.begin(out, keeper)
        try:
            # Defaults go in too: the user may have saved others in a chapter's parameters cell.
            values = p.plain() | {"out": str(out)}
            results = execute_all(chapters, values, staging, at_once, watcher)
            if failed := [c for c, result in results.items() if isinstance(result, NetspecError)]:
                first = min(failed, key=place)
                raise NetspecError(
                    f"{first} failed: {results[first]}\nEarlier results are untouched. "
                    f"What this run made is in {folders.keep_failure(out, staging, keeper)}"
                )
            if run_key(p, locate(p), chapters) != key:
                raise NetspecError("The data changed while the chapters ran. Run them again.")
            folders.make_way(staging, keeper)
            write_site(staging, {c: results[c] for c in chapters}, source.name == "sample")
        except BaseException:
            shutil.rmtree(staging, ignore_errors=True)
            raise
        steps = folders.summary_of(staging).get("prepared")
        if steps and p.prepare == "none":
            watcher.alert(
                out, " ".join(["The fit had no spectrum, so the run was prepared.", *steps])
            )
        folders.publish(out, staging, {"key": key}, keeper)
    return True


def worker_count(workers: int | None, most: int) -> int:
    """Return the number asked for, or by default one for each core up to `most`."""
    return min(cpu_count(), most) if workers is None else whole_number(workers, "workers")


def _is_done(
    out: Path, p: Parameters, source: Source, chapters: Sequence[Chapter], watcher: Watcher
) -> bool:
    """Whether this very report is finished. Say so if another version of netspec made it.

    It may lack the chapters that its version did not have, unless they are asked for by number.
    """
    version = folders.summary_of(out).get("netspec", "")
    if version == "0.1.0" and p.screening == "drop":  # its default, so absent from its keys
        p = replace(p, screening=Parameters().screening)
    newer = () if version == __version__ else _NEWER_CHAPTERS.get(version, ())
    lacking = [chapter for chapter in chapters if chapter.number in newer and not chapter.named]
    done = folders.finished(out, run_key(p, source, [c for c in chapters if c not in lacking]))
    if done and version != __version__:
        without = f", without {listing(lacking)}" if lacking else ""
        watcher.alert(out, f"made by netspec {version}{without}; delete its folder to redo it.")
    return done


@contextmanager
def _checked_and_locked(out: Path, p: Parameters, watcher: Watcher) -> Iterator[None]:
    """Read the files and check the labels, and only then make the folder and hold it."""
    from netspec.workflow.dataset import Dataset  # slow to import, so mistakes come first

    with tempfile.TemporaryDirectory() as spare:
        own = (folders.record_of(out) or {}).get("kind") == "run"
        cache = (out if own else Path(spare)) / "cache"
        for line in Dataset(p, cache).preflight():
            watcher.alert(out, line)
        with folders.locked(out, "run"):
            if not own and cache.exists():
                shutil.copytree(cache, out / "cache", dirs_exist_ok=True)
            yield
