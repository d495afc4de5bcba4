import os
import socket

import matplotlib as mpl
import networkx as nx
import pandas as pd
import pytest
from support import REFERENCE, netspec, real

mpl.use("agg")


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
def sample_report(tmp_path_factory):
    """A default run on a machine without the study's data: its folder, and what it printed."""
    folder = tmp_path_factory.mktemp("sample")
    return folder / "report", netspec("run", cwd=folder).stderr


@pytest.fixture(scope="session")
def bank_report(tmp_path_factory):
    folder, data = tmp_path_factory.mktemp("banks"), real("ddly-data.csv").parent
    netspec("run", "--data", "ddly", "--out", folder, NETSPEC_DATA=str(data))
    return folder
