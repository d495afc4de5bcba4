"""Output folders: whose they are, who is writing to them, and how results are put in place."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from netspec.errors import NetspecError, listing
from netspec.io.files import MARKER, explained, move, read_record, write_json

FORMAT = 1
STAGING = "NETSPEC_STAGING"  # tells a chapter where the run that started it collects its files
ALONE = "alone"  # beside a report, the folder for files that are no part of it

_LOCK = ".lock"
_NOTES = ".netspec-alone"  # holds an empty namesake of each file that a single chapter wrote
_FAILURE = ".netspec-failure.json"  # lists what a failed run made
_OF_CHAPTERS = ("figures/[0-9]*_*.p[nd][gf]", "tables/*.csv", "tables/*.graphml")
_STAGED = ".building-" + "[0-9a-f]" * 8
_LAST = ("summary.json", "index.html")
_HARMLESS = (_LOCK, ".DS_Store", "Thumbs.db")


def record_of(folder: Path) -> dict[str, Any] | None:
    """Return the marker that makes a folder netspec's own."""
    return read_record(folder / MARKER, FORMAT)


def claim(folder: Path, kind: str, needs: tuple[str, ...] | None = None) -> dict[str, Any]:
    """Return the folder's marker, after writing one if the folder is free.

    Free means empty or, where `needs` is given, without entries of those names.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        names = sorted(os.listdir(folder))  # listed first: another process may be claiming it
        record = record_of(folder)
        taken = [n for n in names if n not in _HARMLESS and not n.endswith(".draft")]
        taken = [n for n in taken if needs is None or n in (*needs, MARKER)]
        if record is None and not taken:
            record = {"format": FORMAT, "kind": kind}
            write_json(folder / MARKER, record)
    except OSError as error:
        raise NetspecError(f"{folder}: cannot be the output folder ({error.strerror}).") from None
    if record is None or record.get("kind") != kind:
        raise NetspecError(
            f"{folder}: is not a netspec {kind}'s own folder, and it holds {listing(taken, 4)}. "
            "Nothing was changed. Choose a new or empty output folder."
        )
    return record


@contextmanager
def locked(folder: Path, kind: str) -> Iterator[None]:
    """Hold the folder for this process. The system lets go of it if the process is killed."""
    claim(folder, kind)
    lock = FileLock(folder / _LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise NetspecError(
            f"{folder}: another netspec {kind} is writing here. Wait, or choose another folder."
        ) from None
    try:
        yield
    finally:
        lock.release()


def holds_report(folder: Path) -> bool:
    """Whether `netspec run` has published a report in the folder."""
    return "files" in (record_of(folder) or {})


def wrote_alone(out: Path, files: Iterable[Path]) -> None:
    """Note files that a single chapter writes in `out`, for a later report to set aside.

    Each note is a file of its own, so kernels that write at the same time need no lock.
    """
    for file in files:
        note = out / _NOTES / file.relative_to(out)
        note.parent.mkdir(parents=True, exist_ok=True)
        note.touch()


def begin(folder: Path) -> Path:
    """Tidy up after a killed run, and return a new folder in which to build the next report."""
    record = record_of(folder) or {}
    if "publishing" in record:
        _move_in(folder, record)
        _conclude(folder, record)
    foreign = [name for name in ("index.html", "notebooks", "assets") if (folder / name).exists()]
    if foreign and "files" not in record:  # so far, only single chapters have written here
        raise NetspecError(f"{folder}: holds {listing(foreign)}, not made by netspec run.")
    _remove_staged(folder)
    staging = folder / f".building-{uuid.uuid4().hex[:8]}"
    staging.mkdir()
    return staging


def keep_failure(folder: Path, staging: Path) -> Path:
    """Keep what a failed run made, apart from the last good results, and say where."""
    _remove_failures(folder)
    kept = _free(folder / "failed")
    record = {"format": FORMAT, "folder": kept.name, "files": _files_in(staging)}
    write_json(staging / _FAILURE, record)
    return staging.rename(kept)


def publish(folder: Path, staging: Path, facts: dict[str, Any]) -> list[str]:
    """Put the staged files in place of the last run's: all of them, or none.

    Files of single chapters move to alone/, and so does a user's file whose name the report
    needs; their names are returned. Other files that a user added stay where they are.
    """
    files, last = _files_in(staging), claim(folder, "run")
    record = {"format": FORMAT, "kind": "run", **facts, "files": files}
    outdated = sorted(set(last.get("files", [])) - set(files))
    record["publishing"] = {"from": staging.name, "remove": outdated}
    foreign = set(files) - set(last.get("files", []))
    if "files" not in last and not (folder / _NOTES).exists():  # chapters of 0.2.0 left no notes
        found = (path for pattern in _OF_CHAPTERS for path in folder.glob(pattern))
        foreign |= {path.relative_to(folder).as_posix() for path in found}
    try:
        aside = _set_aside(folder, foreign)
        write_json(folder / MARKER, record)  # from here on, the next run can finish the move
        _move_in(folder, record)
    except OSError as error:
        write_json(folder / MARKER, last)
        raise NetspecError(
            f"{explained(error)}\nEarlier results are untouched. "
            f"What this run made is in {keep_failure(folder, staging)}"
        ) from None
    _conclude(folder, record)
    return aside


def _set_aside(folder: Path, foreign: set[str]) -> list[str]:
    noted = _files_in(folder / _NOTES)
    names = sorted(name for name in {*noted, *foreign} if (folder / name).is_file())
    for name in names:
        target = _free(folder / ALONE / name)
        target.parent.mkdir(parents=True, exist_ok=True)
        move(folder / name, target)
    _remove(folder, [f"{_NOTES}/{name}" for name in noted])
    return names


def _move_in(folder: Path, record: dict[str, Any]) -> None:
    """Move the files that are still staged. If one cannot be, undo the moves before it."""
    plan = record["publishing"]
    staging = folder / Path(plan["from"]).name
    pending = [name for name in record["files"] if (staging / name).is_file()]
    doomed = [*(name for name in _LAST if name in pending), *plan["remove"]]
    doomed = _within(folder, doomed)
    undo = ExitStack()  # only after an error; after an interrupt, the next run goes on
    staging.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=staging) as aside:
        copies = {
            name: Path(shutil.copy2(folder / name, Path(aside, str(number))))
            for number, name in enumerate({*doomed, *pending})
            if (folder / name).is_file()
        }

        def changed(name: str) -> None:
            if name in copies:
                undo.callback(move, copies.pop(name), folder / name)

        try:
            # The summary and index go first and return last: a mixed folder never looks finished.
            for name in doomed:
                (folder / name).unlink(missing_ok=True)
                changed(name)
            for name in sorted(pending, key=lambda name: name in _LAST):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                move(staging / name, folder / name)
                changed(name)
                undo.callback(move, folder / name, staging / name)
        except OSError:
            undo.close()
            raise


def _conclude(folder: Path, record: dict[str, Any]) -> None:
    del record["publishing"]
    write_json(folder / MARKER, record)
    _remove_staged(folder)
    _remove_failures(folder)


def _remove_failures(folder: Path) -> None:
    for kept in folder.glob("failed*"):
        record = read_record(kept / _FAILURE, FORMAT) or {}
        if record.get("folder") == kept.name:  # not a user's own folder, nor their renamed copy
            _remove(folder, [f"{kept.name}/{name}" for name in (*record["files"], _FAILURE)])


def _remove_staged(folder: Path) -> None:
    for staging in folder.glob(_STAGED):
        shutil.rmtree(staging, ignore_errors=True)


def _remove(folder: Path, names: list[str]) -> None:
    """Delete these files, and the folders that this empties."""
    for name in _within(folder, names):
        with suppress(OSError):  # the file is open, or a folder holds something else
            (folder / name).unlink(missing_ok=True)
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()


def _within(folder: Path, names: list[str]) -> list[str]:
    return [name for name in names if (folder / name).resolve().is_relative_to(folder.resolve())]


def _files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _free(path: Path) -> Path:
    """Return the path or, if it is taken, the first free one of NAME-2, NAME-3 and so on."""
    free, number = path, 1
    while os.path.lexists(free):
        number += 1
        free = path.with_stem(f"{path.stem}-{number}")
    return free


def finished(folder: Path, key: str) -> bool:
    """Whether the folder holds the whole report for exactly this key."""
    record = record_of(folder) or {}
    complete = record.get("key") == key and "publishing" not in record
    return complete and all((folder / name).is_file() for name in record["files"])
