"""netspec as it is installed on other people's machines."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

pytestmark = pytest.mark.slow


def test_kernels_compile_where_neither_the_install_nor_the_home_can_be_written(tmp_path):
    package = tmp_path / "netspec"
    shutil.copytree(ROOT / "netspec", package, ignore=shutil.ignore_patterns("__pycache__"))
    # Files in the place of the cache folders stop even the superuser.
    for blocked in [
        tmp_path / "home",
        *(f.with_name("__pycache__") for f in package.rglob("*.py")),
    ]:
        blocked.touch()
    modules = [
        ".".join(file.relative_to(tmp_path).with_suffix("").parts)
        for file in package.rglob("*.py")
        if any(word in file.read_text("utf-8") for word in ("numba", "_kernels.jit"))
    ]
    code = (
        f"import {', '.join(modules)}; kernel = netspec.study._errors._squared;"
        "print(kernel(3 + 4j), kernel.stats.cache_path)"
    )
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    environment = os.environ | home | {"NUMBA_CACHE_DIR": ""}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    assert printed.split() == [b"25.0", b"None"]
