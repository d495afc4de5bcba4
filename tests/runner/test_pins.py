"""The Pythons that constraints.txt serves, as the installed packages state them."""

import runpy
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import distributions
from itertools import product

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from support import ROOT

complaint = runpy.run_path(str(ROOT / "tools/check_python.py"))["complaint"]


@pytest.fixture(scope="module")
def admitted():
    """The Pythons that each of this machine's pins admits."""
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    found = {}
    for pin in pins:
        if pin.name == "editables" or (pin.marker and not pin.marker.evaluate()):
            continue  # it only builds the package, or is for another machine
        package = next(iter(distributions(name=pin.name)), None)
        if package is None or package.version not in pin.specifier:
            pytest.skip(f"needs the pinned packages, and {pin} is not installed")
        found[pin.name] = SpecifierSet(package.metadata.get("Requires-Python", ""))
    return found


def refusing(admitted, python):
    return [name for name, pythons in admitted.items() if python not in pythons]


def test_every_pin_admits_the_oldest_python_that_the_project_names(admitted):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    oldest = project["requires-python"].removeprefix(">=")
    assert refusing(admitted, oldest) == []
    assert "numpy" in refusing(admitted, "3.8")


def test_make_accepts_no_python_that_a_pin_excludes(admitted):
    for version in product([3], range(8, 20), range(25)):
        if not complaint(version, "linux", "x86_64"):
            assert refusing(admitted, ".".join(map(str, version))) == [], version


@pytest.mark.parametrize(
    ("version", "system", "machine", "served"),
    [
        ((3, 10, 14), "linux", "x86_64", False),
        ((3, 11, 0), "linux", "x86_64", True),
        ((3, 14, 2), "linux", "x86_64", True),
        ((3, 14, 2), "darwin", "arm64", True),
        ((3, 14, 2), "darwin", "x86_64", False),
        ((3, 13, 9), "darwin", "x86_64", True),
        ((3, 15, 0), "linux", "x86_64", False),
    ],
)
def test_the_pythons_for_which_the_pins_have_wheels(version, system, machine, served):
    assert (complaint(version, system, machine) == "") == served


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_stops_on_another_python_before_it_makes_anything(tmp_path):
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "newer.py").write_text(
        "import platform, runpy, sys\n"
        "sys.version_info = (3, 15, 0)\n"
        "runpy.run_path(sys.argv[1], run_name='__main__')\n"
    )
    words = ["make", "run", f"PYTHON='{sys.executable}' newer.py"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert "do not serve Python 3.15.0" in done.stderr
    assert not (tmp_path / ".venv").exists()
