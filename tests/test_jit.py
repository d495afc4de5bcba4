import errno
from pathlib import Path

import pytest
from numba.core.caching import IndexDataCacheFile


@pytest.fixture
def compile_anew(tmp_path):
    """Return a kernel that adds a number, as a new process would find it."""

    def load(number):
        code = (
            f"from netspec._kernels.jit import compiled\nadd = compiled()(lambda x: x + {number})"
        )
        source = tmp_path / "kernel.py"
        if not source.exists() or source.read_text() != code:
            source.write_text(code)
        names = {"__name__": "errno"}  # numba stores the name of a module that it can import
        exec(compile(code, source, "exec"), names)
        return names["add"]

    return load


def test_a_full_disk_neither_stops_a_kernel_nor_leaves_old_code_to_be_loaded(
    compile_anew, monkeypatch
):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert compile_anew(1)(0) == 1
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_save_data", full)
        assert compile_anew(20)(0) == 20
    assert compile_anew(20)(0) == 20


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_cache_that_was_cut_short_is_made_anew(compile_anew, suffix):
    first = compile_anew(1)
    first(0)
    (file,) = Path(first.stats.cache_path).glob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    for hits in (0, 1):
        add = compile_anew(1)
        assert (add(0), add.stats.cache_hits.total()) == (1, hits)
