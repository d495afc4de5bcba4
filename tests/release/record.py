"""Record what a release promises: its interface, and the folders and files that it stores.

Run it with the release's own code first on the path; the results go beside this file:

    PYTHONPATH=/a/checkout/of/the/release python tests/release/record.py
"""

import argparse
import ast
import importlib
import inspect
import json
import os
import pickle
import pkgutil
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec import book, cli, explore, study
from netspec.runner.chapters import NOTEBOOKS
from netspec.workflow.parameters import Parameters

PLAN = "defaults: {data: panel.csv, lags: 1}\ngrid: {stages: [[1], [1, 1]]}\n"
RUN = ("--data", "panel.csv", "-p", "lags", "1", "-p", "resamples", "40", "-p", "replications", "2")


def arguments(function):
    """Return each argument's name, kind and default."""
    found = inspect.signature(function).parameters.values()
    return [
        [a.name, a.kind.name, None if a.default is a.empty else shown(a.default)] for a in found
    ]


def shown(default):
    """Return a default as text, without the address that a function has in memory."""
    return re.sub(r" at 0x\w+", "", repr(default))


def results(panel, graph):
    """Return one of each kind of result."""
    gnar = ns.fit_gnar(panel, graph)
    return {
        "gnar": gnar,
        "local": ns.fit_gnar(panel, graph, (2, 1), "local", "gls"),
        "nar": ns.fit_nar(panel, graph, (1, 1), "ridge"),
        "var": ns.fit_var(panel, 1),
        "model": ns.gnar_model(graph, [0.3], [[0.5]]),
        "test": ns.stationarity_test(panel.iloc[:, 0]),
        "wavelet": ns.wavelet_process(graph),
        "memory": ns.fit_gnar(panel, graph, windows=(1, 5), common=True),
        "resampled": ns.bootstrap_network(panel, lags=1, resamples=20),
        "gaps": ns.fit_gnar(with_gaps(panel), graph),
    }


def with_gaps(panel):
    """Return the panel with a fifth of its values missing."""
    return panel.mask(np.random.default_rng(0).random(panel.shape) < 0.2)


def gap_numbers(panel, graph):
    """Return the numbers of a fit that has gaps."""
    fit = ns.fit_gnar(with_gaps(panel), graph)
    found = {
        "params": fit.params,
        "std_errors": fit.std_errors,
        "interval": fit.table()[["lower", "upper"]],
        "spectrum": abs(fit.spectrum([0.13]).density),
        "density": abs(fit.density(np.array([0.13]))),
        "coefs": fit.coefs,
        "covariance": fit.covariance,
        "forecast": fit.forecast(3),
        "shares": ns.gfevd(fit),
    }
    return {name: np.asarray(values).tolist() for name, values in found.items()}


def signatures(panel, graph):
    """Return the arguments of every public function and method; other members have None."""
    owners = {"ns": ns, "plots": ns.plots, "study": study, "book": book}
    found = {
        f"{title}.{name}": getattr(owner, name)
        for title, owner in owners.items()
        for name in owner.__all__
    }
    found |= {
        f"explore.{name}": value
        for name, value in vars(explore).items()
        if inspect.isfunction(value) and value.__module__ == explore.__name__ and name[0] != "_"
    }
    made = results(panel, graph)
    made |= {"spectrum": made["gnar"].spectrum(), "Book": book.Book}
    for title, owner in made.items():
        for name in (name for name in dir(owner) if name[0] != "_"):
            found[f"{title}.{name}"] = inspect.getattr_static(owner, name)
    found = {name: getattr(value, "__func__", value) for name, value in found.items()}
    return {
        name: arguments(value) if inspect.isfunction(value) or value is ns.Model else None
        for name, value in found.items()
    }


def flags():
    """Return each command's flags."""
    (commands,) = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {name: sorted(sub._option_string_actions) for name, sub in commands.choices.items()}


def columns(panel, graph):
    """Return the columns of the tables that the library returns."""
    made = results(panel, graph)
    shares = ns.gfevd(made["var"])
    tables = {name: result.table() for name, result in made.items()} | {
        "spectrum": made["gnar"].spectrum().table(),
        "screen": ns.screen(panel),
        "gnar_bic": ns.gnar_bic(panel, graph, [(1,)]),
        "residual_checks": ns.residual_checks(made["gnar"]),
        "check_fit": ns.check_fit(made["gnar"], resamples=19),
        "persistence": ns.persistence(panel),
        "connectedness": ns.connectedness(shares),
        "connectivity_curve": ns.connectivity_curve(shares),
    }
    return {name: list(map(str, table.columns)) for name, table in tables.items()}


def modules():
    """Return each module without an underscore, with the public names that it defines."""
    names = (m.name for m in pkgutil.walk_packages(ns.__path__, "netspec."))
    loaded = [importlib.import_module(name) for name in names if "._" not in name]
    homes = {module.__name__: [] for module in loaded}
    for name in ns.__all__:
        homes[getattr(ns, name).__module__].append(name)
    return homes


def internals():
    """Return the arguments of what the notebooks import from inside the package, by its path.

    `netspec lab` never updates a user's copy of a notebook, so these names are released too.
    """
    found = {}
    for source in sorted(NOTEBOOKS.glob("*.py")):
        for node in ast.walk(ast.parse(source.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("netspec."):
                for alias in node.names:
                    found[f"{node.module}:{alias.name}"] = imported_arguments(
                        node.module, alias.name
                    )
    return found


def imported_arguments(module, name):
    """Return the arguments of what `from module import name` gives, or None if it takes none."""
    value = getattr(__import__(module, fromlist=[name]), name)
    return arguments(value) if callable(value) else None


def store(folder, panel, graph):
    """Write what a user of the release would hold."""
    panel.to_csv(folder / "panel.csv")
    (folder / "plan.yml").write_text(PLAN)
    (folder / "results.pickle").write_bytes(pickle.dumps(results(panel, graph)))
    shutil.copytree(
        NOTEBOOKS, folder / "chapters", ignore=shutil.ignore_patterns("*.ipynb", "out*")
    )
    for words in (
        ("run", *RUN, "--out", "whole"),
        ("run", *RUN, "--chapters", "0", "--out", "report"),
        ("batch", "plan.yml", "--chapters", "0"),
        ("study", "--replications", "2"),
    ):
        subprocess.run([sys.executable, "-m", "netspec", *words], cwd=folder, check=True)
    whole = folder / "whole"
    found = {
        "summary": list(json.loads((whole / "summary.json").read_text("utf-8"))),
        "figures": sorted(path.name for path in whole.glob("figures/*.png")),
        "tables": {
            path.name: path.read_text("utf-8").splitlines()[0].split(",")
            for path in sorted(whole.glob("tables/*.csv"))
        },
    }
    shutil.rmtree(whole)
    for path in folder.rglob("*"):  # nothing may name a place on the recording machine
        if path.suffix in (".json", ".ipynb", ".html", ".csv"):
            text = path.read_text("utf-8").replace(f"{folder}{os.sep}", "")
            path.write_text(re.sub(rf"{tempfile.gettempdir()}/\w+/", "", text), "utf-8")
    return found


def small_data():
    """Return dated series from a GNAR on a ring, and the ring."""
    ring = nx.cycle_graph([f"s{n}" for n in range(6)])
    panel = ns.gnar_model(ring, [0.3], [[0.5]]).simulate(400, 0).round(5)
    return panel.set_axis(pd.bdate_range("2015-01-05", periods=400, name="Date")), ring


if __name__ == "__main__":
    stem, data = Path(__file__).with_name(f"netspec-{ns.__version__}"), small_data()
    with tempfile.TemporaryDirectory() as scratch:
        record = store(Path(scratch), *data)
        with tarfile.open(f"{stem}.tar.xz", "w:xz") as archive:
            archive.add(scratch, ".")
    record |= {"signatures": signatures(*data), "columns": columns(*data), "flags": flags()}
    record |= {"parameters": Parameters().plain(), "modules": modules()}
    record |= {"gaps": gap_numbers(*data), "internals": internals()}
    Path(f"{stem}.json").write_text(json.dumps(record, ensure_ascii=False) + "\n", "utf-8")
