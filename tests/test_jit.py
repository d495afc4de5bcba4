import errno
import os
import runpy
import sys
from pathlib import Path

import pytest
from numba.core import event

KERNEL = """
import kernel_parts
from netspec._kernels.jit import cached

@cached(uses=[kernel_parts])
def add(x):
    return x + {number} + kernel_parts.MORE
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Add to zero with a kernel as a new process would find it; also count the compilations."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")

    def go(number, more=0):
        texts = {"kernel": KERNEL.format(number=number), "kernel_parts": f"MORE = {more}"}
        for name, text in texts.items():
            source = tmp_path / f"{name}.py"
            if not source.exists() or source.read_text() != text:
                source.write_text(text)
        # numba stores the name of a module that it can import.
        add = runpy.run_path(str(tmp_path / "kernel.py"), run_name="errno")["add"]
        del sys.modules["kernel_parts"]
        with event.install_recorder("numba:compile") as compilations:
            return add(0), sum(found.is_start for _, found in compilations.buffer)

    return go


def test_a_kernel_is_compiled_again_only_after_a_change_in_what_it_uses(run):
    assert [run(1), run(1), run(1, more=5), run(2, more=5)] == [(1, 1), (1, 0), (6, 1), (7, 1)]


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_full_disk_neither_stops_a_kernel_nor_leaves_old_code_to_be_loaded(
    run, monkeypatch, suffix
):
    def replace(draft, target, replace=os.replace):
        if target.endswith(suffix):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(draft, target)

    assert run(1) == (1, 1)
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace)
        assert run(20) == (20, 1)
    assert run(20) == (20, 1)


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_cache_that_was_cut_short_is_made_anew_or_else_passed_over(
    run, tmp_path, monkeypatch, suffix
):
    def locked(_):
        raise PermissionError

    run(1)
    (file,) = tmp_path.glob(f"__pycache__/*{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", locked)
        assert run(1) == (1, 1)
    assert [run(1), run(1)] == [(1, 1), (1, 0)]


def test_a_kernel_runs_where_no_cache_can_be_written(run, tmp_path, monkeypatch):
    for blocked in ("home", "__pycache__"):  # files in their place stop even the superuser
        (tmp_path / blocked).touch()
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    assert [run(1), run(1)] == [(1, 1), (1, 1)]
