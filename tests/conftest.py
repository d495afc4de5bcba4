import os
import socket

import matplotlib as mpl
import networkx as nx
import pandas as pd
import pytest
from filelock import FileLock
from support import REFERENCE, netspec, real

mpl.use("agg")


def pytest_collection_modifyitems(items):
    for item in items:
        if "shared_run" in item.fixturenames:
            item.add_marker("slow")


@pytest.fixture(scope="session", autouse=True)
def _isolated(tmp_path_factory):
    """Hide the machine's data and downloads, and refuse any host but this one."""
    resolve = socket.getaddrinfo

    def local_only(host, *args, **options):
        assert host in (None, "127.0.0.1", "localhost", "::1"), f"a test tried to reach {host}"
        return resolve(host, *args, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("NETSPEC_DATA", raising=False)
        patch.setenv("NETSPEC_CACHE", str(tmp_path_factory.mktemp("downloads")))
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            patch.delenv(name)
        patch.setattr(socket, "getaddrinfo", local_only)
        yield


@pytest.fixture(scope="session")
def panel():
    return pd.read_csv(REFERENCE / "panel.csv")


@pytest.fixture(scope="session")
def graph():
    return nx.from_pandas_edgelist(pd.read_csv(REFERENCE / "edges.csv"))


@pytest.fixture(scope="session")
def weighted():
    return nx.from_pandas_edgelist(pd.read_csv(REFERENCE / "edges.csv"), edge_attr="weight")


@pytest.fixture(scope="session")
def shared_run(tmp_path_factory):
    """Run a command once for all workers; return its working folder, and what it printed."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def run(name, *arguments, **environment):
        folder, log = base / name, base / f"{name}.log"
        with FileLock(base / f"{name}.lock"):
            if not log.exists():
                folder.mkdir(exist_ok=True)
                log.write_text(netspec(*arguments, cwd=folder, **environment).stderr, "utf-8")
        return folder, log.read_text("utf-8")

    return run


@pytest.fixture(scope="session")
def sample_report(shared_run):
    """A default run on a machine without the study's data: its folder, and what it printed."""
    folder, printed = shared_run("sample", "run")
    return folder / "report", printed


@pytest.fixture(scope="session")
def bank_report(shared_run):
    data = str(real("ddly-data.csv").parent)
    return (
        shared_run("banks", "run", "--data", "ddly", "--skip", "7,11", NETSPEC_DATA=data)[0]
        / "report"
    )
