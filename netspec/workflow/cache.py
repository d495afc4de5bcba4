"""Keep costly results in open formats, under a fingerprint of all that made them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock

from netspec.io.files import checksum, digest, read_record, replacing, write_json

FORMAT = 1
# Raise this when a fix changes what a cached step returns; older entries are then passed over.
REVISION = 5

Entry = tuple[dict[str, pd.DataFrame], dict[str, Any]]  # tables, and facts that JSON can hold


def fingerprint(panel: pd.DataFrame) -> str:
    """Return a digest of a table's values and column labels."""
    return digest(panel.to_numpy(dtype=float).tobytes(), [str(name) for name in panel.columns])


def remembered(
    folder: Path | None, step: str, inputs: dict[str, Any], compute: Callable[[], Entry]
) -> Entry:
    """Return the stored result of `step` for exactly these inputs, or compute and store it.

    An entry is a JSON record with its inputs and the checksums of its Parquet tables. The
    record is written last, so an interrupted or damaged entry is simply computed again.
    """
    if folder is None:
        return compute()
    stem = f"{step}-{digest(REVISION, inputs)}"
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / f".{stem}.lock"):  # a chapter waits for another's result
        if found := _stored(folder, stem, inputs):
            return found
        entry = compute()
        _store(folder, stem, inputs, entry)
        # Read it back: another layout in memory would change the last bits of later sums.
        return _stored(folder, stem, inputs) or entry


def _stored(folder: Path, stem: str, inputs: dict[str, Any]) -> Entry | None:
    """Return the entry, if it was made from these inputs and its tables are whole."""
    record = read_record(folder / f"{stem}.json", FORMAT)
    if record and digest(record.get("inputs")) == digest(inputs) and "facts" in record:
        paths = {name: folder / f"{stem}-{name}.parquet" for name in record["tables"]}
        if all(checksum(paths[name]) == value for name, value in record["tables"].items()):
            return {name: pd.read_parquet(path) for name, path in paths.items()}, record["facts"]
    return None


def _store(folder: Path, stem: str, inputs: dict[str, Any], entry: Entry) -> None:
    """Write an entry's tables, and then the record that vouches for them."""
    tables, facts = entry
    checksums = {}
    for name, table in tables.items():
        with replacing(folder / f"{stem}-{name}.parquet") as draft:
            table.to_parquet(draft)
            checksums[name] = checksum(draft)
    record = {"format": FORMAT, "revision": REVISION, "inputs": inputs, "tables": checksums}
    write_json(folder / f"{stem}.json", record | {"facts": facts})
