"""Helpers that several test files use."""

import ast
import io
import json
import lzma
import os
import subprocess
import sys
import tarfile
import time
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import netspec as ns

TESTS = Path(__file__).parent
ROOT = TESTS.parent
REFERENCE = TESTS / "reference"
RELEASES = ("0.1.0", "0.2.0", "0.3.0", "0.4.0")
WITHOUT_DATA = "7,11"  # the chapters that are the same on any data
REAL_DATA = os.environ.get("NETSPEC_DATA")
# Like `python -m`, less the seconds that jsonschema spends on a grammar which notebooks do not use.
_WITHOUT_GRAMMAR = """
import runpy, sys
sys.modules["rfc3987_syntax"] = None
runpy.run_module({!r}, run_name="__main__")
"""


def reference(name):
    return json.loads((REFERENCE / f"{name}.json").read_text())


def promised(release):
    """Return the record of a release's interface."""
    return json.loads((TESTS / "release" / f"netspec-{release}.json").read_text("utf-8"))


def unpacked(folder, release):
    """Put the folders and files that a release stored into `folder`."""
    with tarfile.open(fileobj=io.BytesIO(_archive(release))) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # new in Python 3.11.4
        archive.extractall(folder)
    return folder


@cache
def _archive(release):
    return lzma.decompress((TESTS / "release" / f"netspec-{release}.tar.xz").read_bytes())


def close(actual, expected, tolerance=1e-8):
    np.testing.assert_allclose(np.asarray(actual), np.asarray(expected), rtol=0, atol=tolerance)


def real(name):
    """Return the path of third-party data, or skip the test."""
    if not REAL_DATA or not Path(REAL_DATA, name).exists():
        pytest.skip(f"needs {name} in the folder that NETSPEC_DATA names")
    return Path(REAL_DATA, name).absolute()


def refused(*words):
    """Expect a NetspecError whose message has these patterns, in any order."""
    return pytest.raises(ns.NetspecError, match="(?s)" + "".join(f"(?=.*{w})" for w in words))


def quietly(function, *args, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ns.NetspecWarning)
        return function(*args, **options)


def command(*args, module="netspec"):
    if module in ("jupyterlab", "papermill"):
        return [sys.executable, "-c", _WITHOUT_GRAMMAR.format(module), *map(str, args)]
    return [sys.executable, "-m", module, *map(str, args)]


def netspec(*args, cwd=None, status=0, module="netspec", **environment):
    """Run the command line as a user would."""
    done = subprocess.run(
        command(*args, module=module),
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
        timeout=1200,
    )
    assert done.returncode == status, done.stderr[-3000:]
    assert "Traceback" not in done.stderr
    return done


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def chapter_pages(folder):
    """Return the pages of a report that are chapters."""
    return [folder / "index.html", *sorted(folder.glob("[0-9][0-9]_*.html"))]


def stamps(paths):
    """Return each file's time of writing."""
    return {path: path.stat().st_mtime_ns for path in paths}


def written_files(folder):
    """Return the time of writing of each figure and table, by its path within the folder."""
    files = [*folder.glob("figures/*"), *folder.glob("tables/*")]
    return {file.relative_to(folder).as_posix(): file.stat().st_mtime_ns for file in files}


def snapshot(folder):
    """Return the content of a report, less its cache and any failed attempt."""
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    kept = (f for f in files if f.parts[0] not in ("cache", "failed") and f.parts[0][0] != ".")
    return {file: (folder / file).read_bytes() for file in kept}


def ring_panel(nodes=6, rows=400, seed=0, names=None):
    """Return dated series from a GNAR on a ring, and the ring."""
    import networkx as nx

    ring = nx.cycle_graph(names or [f"s{n}" for n in range(nodes)])
    panel = ns.gnar_model(ring, [0.3], [[0.5]]).simulate(rows, seed)
    return panel.set_axis(pd.bdate_range("2015-01-05", periods=rows, name="Date")), ring


@cache
def library_trees():
    """Return the syntax tree of each of the library's files."""
    files = (ROOT / "netspec").rglob("*.py")
    return {file: ast.parse(file.read_text("utf-8")) for file in files}
