"""Every public name explains its parameters, and has an example that runs."""

import doctest
import inspect
import re
import warnings
from functools import partial

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import RELEASES, unpacked

import netspec as ns
from netspec import study
from netspec.models.fit import Fit
from netspec.models.network_fit import NetworkFit

PUBLIC = {
    f"{owner.__name__}.{name}": getattr(owner, name)
    for owner in (ns, ns.plots, study)
    for name in owner.__all__
    if callable(getattr(owner, name)) and not name.startswith("Netspec")
}
PUBLIC |= {
    f"{kind.__name__}.{name}": method
    for kind in (ns.Model, ns.Spectrum, Fit, NetworkFit)
    for name, method in vars(kind).items()
    if inspect.isfunction(method) and not name.startswith("_")
}
each_name = pytest.mark.parametrize("name", PUBLIC)


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]+\n-+\n|\Z)", text, re.DOTALL | re.MULTILINE)
    return found[1] if found else ""


@each_name
def test_parameters_and_result_are_described(name):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    if PUBLIC[name] is ns.Spectrum:  # which is not built by hand
        assert section(text, "Attributes")
        return
    entries = re.findall(r"^(\w[\w, ]*?)(?: :.*)?$", section(text, "Parameters"), re.MULTILINE)
    described = [one for entry in entries for one in entry.split(", ")]
    assert sorted(described) == sorted(set(signature.parameters) - {"self"})
    if signature.return_annotation not in (None, "None"):
        assert section(text, "Returns")
    assert not re.search(r"numpy\.|pandas\.|networkx\.|typing\.", str(signature))


@pytest.mark.parametrize("name", [name for name in PUBLIC if name != "netspec.study.run_study"])
def test_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if name == "netspec.run_study":  # its cells are those that the last release stored
        finished = unpacked(tmp_path, RELEASES[-1]) / "study/cells"
        monkeypatch.setattr(ns, "run_study", partial(ns.run_study, checkpoints=finished))
    names = {"np": np, "pd": pd, "nx": nx, "plt": plt, "ns": ns}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), names, name, "", 0)
    with plt.rc_context(), warnings.catch_warnings():
        result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    plt.close("all")
    assert result.attempted
    assert not result.failed
