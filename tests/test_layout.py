"""The package's shape: imports run one way, and tools see the real signatures."""

import ast
import re
import subprocess
import sys

import pytest
from support import ROOT, library_trees

import netspec as ns

# A part of the package imports only from itself and from the rows below it.
ROWS = [
    {"__main__"},
    {"cli"},
    {"runner", "study", "book", "explore"},
    {"released"},
    {"workflow"},
    {"selection"},
    {"spillovers"},
    {"inference"},
    {"models"},
    {"spectra", "io", "plots"},
    {"series", "stages"},
    {"_kernels"},
    {"_graphs"},
    {"_checks", "_display", "_waiting"},
    {"errors", "_moved", "__version__"},
]
DEPTH = {part: depth for depth, row in enumerate(ROWS) for part in row}


def imported_parts(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            paths = (f"{stem}{alias.name}.".split(".") for alias in node.names)
            yield from (path[1] for path in paths if path[0] == "netspec")


def test_imports_run_one_way():
    wrong = []
    for file, tree in library_trees().items():
        own = file.relative_to(ROOT / "netspec").parts[0].removesuffix(".py")
        if own != "__init__":
            used = set(imported_parts(tree)) - {own}
            wrong += [(file.name, part) for part in used if DEPTH.get(part, -1) <= DEPTH[own]]
    assert wrong == []


def test_no_object_writes_into_the_cached_properties_of_another():
    nodes = [node for tree in library_trees().values() for node in ast.walk(tree)]
    cached = {
        node.name
        for node in nodes
        if isinstance(node, ast.FunctionDef)
        and "cached_property" in map(ast.unparse, node.decorator_list)
    }
    written = [n for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)]
    allowed = ("self", "cell")  # a notebook's cell has a `source` too
    foreign = [node for node in written if ast.unparse(node.value) not in allowed]
    assert "graph" in cached
    assert [ast.unparse(node) for node in foreign if node.attr in cached] == []


def private_names(tree):
    """Yield the names that a module defines, and those that it uses, as (kind, name)."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield "own", node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield "own", node.id
        elif isinstance(node, ast.Attribute):
            assigned = isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
            yield "own" if assigned else "used", node.attr
        elif isinstance(node, ast.Call):  # as in setattr(axis, "_name", ...), or a helper for that
            texts = [a.value for a in node.args[1:2] if isinstance(a, ast.Constant)]
            yield from (("used", text) for text in texts if isinstance(text, str))
        elif isinstance(node, ast.Import | ast.ImportFrom):
            stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for path in (f"{stem}{alias.name}".split(".") for alias in node.names):
                yield from (("used", part) for part in path if path[0] != "netspec")


def foreign_private_names(trees):
    found = {pair for tree in trees for pair in private_names(tree)}
    used = {name for kind, name in found if kind == "used" and ("own", name) not in found}
    return {name for name in used if re.fullmatch(r"_[A-Za-z]\w*", name)}


def test_no_private_part_of_another_library_is_used():
    bad = "from a._b import c\nkernel._cache = 1\nsetattr(Text, '_layout', 1)\nax._position.bounds"
    assert foreign_private_names([ast.parse(bad)]) == {"_b", "_cache", "_layout", "_position"}
    notebooks = [ast.parse(file.read_text("utf-8")) for file in ROOT.glob("notebooks/*.py")]
    documented = {"_getframe", "_fields", "_replace", "_asdict"}  # by Python, in spite of the names
    assert foreign_private_names([*library_trees().values(), *notebooks]) - documented == set()


def test_import_is_light():
    code = (
        "import netspec, sys; print({'numpy', 'pandas', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_an_old_path_is_the_present_module_and_an_unknown_one_is_no_module():
    import netspec.bands

    from netspec.spillovers import horizons

    assert netspec.bands is horizons is ns.bands
    assert horizons.__spec__.name == "netspec.spillovers.horizons"
    with pytest.raises(ModuleNotFoundError):
        import netspec.bandz


@pytest.mark.slow
def test_mypy_sees_the_real_signatures(tmp_path):
    code = "import netspec as ns\nns.fit_gnar(stage=1)\nns.plots.lines().nothing\nns.fit_gnat"
    (tmp_path / "use.py").write_text(code)
    command = [sys.executable, "-m", "mypy", tmp_path / "use.py"]
    found = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert 'Unexpected keyword argument "stage" for "fit_gnar"' in found
    assert 'Missing positional argument "table" in call to "lines"' in found
    assert 'has no attribute "fit_gnat"' in found


WALK_THROUGH = """
import sys
import matplotlib, numpy as np, pandas as pd
import netspec as ns

matplotlib.use("agg")
logs = ns.Model([0.3 * np.eye(4) + 0.12]).simulate(500, 0)
width = 0.01 * np.exp(0.3 * logs)
level = 1 + 0 * width
bars = {"Open": level, "High": level + width, "Low": level - width, "Close": level}
panel = ns.log_volatility(ns.garman_klass(pd.concat(bars, axis=1)))
series = (panel - panel.mean()).loc[:, ns.screen(panel)["stationary"]]
graph = ns.spillover_network(ns.gfevd(ns.fit_var(series, lags=1), first_step=1))
ns.plots.network(graph)
ns.plots.pair_spectra(ns.fit_gnar(series, graph, stages=(1, 1)).spectrum().pairs(list(graph.edges)))
print(*{name.split(".")[1] for name in sys.modules if name.startswith("netspec.")})
"""


@pytest.mark.slow
def test_the_papers_walk_through_needs_nothing_of_the_application():
    parts = set(subprocess.check_output([sys.executable, "-c", WALK_THROUGH], text=True).split())
    assert {"series", "models", "spillovers", "spectra", "plots"} <= parts
    assert parts & {"io", "workflow", "runner", "book", "selection"} == set()
