"""Write files so that a killed process leaves the old content or the new, never a part."""

import hashlib
import json
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netspec.errors import NetspecError

if TYPE_CHECKING:
    import pandas as pd

MARKER = "netspec.json"  # marks a folder as one that netspec writes to


def explained(error: Exception) -> str:
    """Return an error's message; for the system's errors, as the file and the cause."""
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    return str(error)


def move(source: Path, target: Path) -> None:
    """Put a file in the place of another, in one step. An error names the target."""
    try:
        os.replace(source, target)
    except OSError as error:
        cause = f"cannot be replaced ({error.strerror or error}). If it is open, close it"
        raise OSError(error.errno, cause, str(target)) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path to write to, and move it onto `path` if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        yield draft
        move(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def write_json(path: Path, content: Any) -> None:
    """Write strict JSON."""
    write_text(path, json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def read_record(path: Path, version: int) -> dict[str, Any] | None:
    """Return a stored JSON record, or None if it is absent or damaged. Refuse a newer format."""
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        newer = record["format"] > version
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if newer:
        raise NetspecError(
            f"{path}: has format {record['format']}, and this netspec reads up to {version}. "
            "Upgrade netspec, or use another folder."
        )
    return record


def write_csv(path: Path, table: "pd.DataFrame", index: bool = True) -> None:
    """Write a table in which a spreadsheet takes no text for a formula."""

    def inert(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and re.match(r"[=+\-@\t\r]", value) else value

    safe = table.rename(index=inert, columns=inert).rename_axis(index=inert, columns=inert)
    for at, kind in enumerate(safe.dtypes):
        if kind.kind == "O":
            safe.isetitem(at, safe.iloc[:, at].map(inert))
    write_text(path, safe.to_csv(index=index, lineterminator="\n"))


def checksum(path: Path) -> str | None:
    """Return a file's SHA-256, or None if there is no such file."""
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def digest(*parts: Any) -> str:
    """Return a short fingerprint of bytes and of values that JSON can hold."""
    pieces = (p if isinstance(p, bytes) else json.dumps(p, sort_keys=True).encode() for p in parts)
    hashes = b"".join(hashlib.sha256(piece).digest() for piece in pieces)
    return hashlib.sha256(hashes).hexdigest()[:20]


def file_name(text: str) -> str:
    """Return a name that is safe on any file system, and differs where the texts differ."""
    safe = re.sub(r"[^A-Za-z0-9_.=-]+", "_", text).strip("._-")[:60]
    reserved = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", safe)
    return text if safe == text and text and not reserved else f"{digest(text)[:6]}-{safe}"
