import hashlib

import pytest
from support import refused

import netspec as ns
from netspec.io import chickenpox
from netspec.io.downloads import Published


@pytest.fixture
def source(server, tmp_path, monkeypatch):
    monkeypatch.setenv("NETSPEC_CACHE", str(tmp_path / "cache"))
    address, checksum = f"http://127.0.0.1:{server.server_port}/x", hashlib.sha256(server.body)
    files = [Published(file.name, address, checksum.hexdigest()) for file in chickenpox.FILES]
    monkeypatch.setattr(chickenpox, "FILES", files)
    return server


def test_it_is_downloaded_only_on_request_and_once(source, tmp_path):
    with refused("not on this machine", "download"):
        ns.chickenpox_files()
    assert source.hits == 0
    assert ns.chickenpox_files(download=True) == ns.chickenpox_files(True) == ns.chickenpox_files()
    assert ns.chickenpox_files()[1] == tmp_path / "cache/chickenpox/hungary_county_edges.csv"
    assert source.hits == 2


def test_netspec_data_may_hold_the_files_loose_and_a_wrong_one_is_named(
    source, tmp_path, monkeypatch
):
    monkeypatch.setenv("NETSPEC_DATA", str(tmp_path))
    for name in ("hungary_chickenpox.csv", "hungary_county_edges.csv"):
        (tmp_path / name).write_bytes(source.body)
    assert [path.parent for path in ns.chickenpox_files()] == [tmp_path] * 2
    (tmp_path / name).write_bytes(b"edited")
    with refused(name, "checksum"):
        ns.chickenpox_files(download=True)
    assert source.hits == 0
