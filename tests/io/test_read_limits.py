"""What is too large is refused before any of it is parsed."""

import gzip
import io
import zipfile

import pandas as pd
import pytest
from support import TESTS, refused

import netspec as ns
from netspec.io import formats, sheets

CLEAN = pd.read_csv(TESTS / "layouts" / "clean.csv")
CELLS = CLEAN.size + CLEAN.shape[1]


def archive(path, content, suffix):
    with zipfile.ZipFile(path, "w") as packed:
        for number in range(10):
            packed.writestr(f"T{number}.{suffix}", content)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "   "])
def test_cells_are_counted_exactly_and_first(tmp_path, monkeypatch, separator, encoding):
    path = tmp_path / "AAA.csv.gz"
    text = CLEAN.to_csv(index=False, lineterminator="\r\n").replace(",", separator)
    path.write_bytes(gzip.compress(text.encode(encoding)))
    monkeypatch.setattr(sheets, "MOST_CELLS", CELLS)
    assert ns.read_prices(path).shape == (len(CLEAN), 4)
    monkeypatch.setattr(sheets, "MOST_CELLS", CELLS - 1)
    monkeypatch.delattr(sheets, "_delimited")
    with refused("AAA.csv.gz", "cells", "limit"):
        ns.read_prices(path)


@pytest.mark.parametrize("reader", [ns.read_prices, ns.read_panel, ns.read_network])
def test_the_files_of_an_archive_count_together(tmp_path, monkeypatch, reader):
    text = CLEAN.to_csv(index=False).encode()
    path = archive(tmp_path / "all.zip", gzip.compress(text), "csv.gz")
    monkeypatch.delattr(sheets, "_delimited")
    monkeypatch.setattr(sheets, "MOST_CELLS", 9 * CELLS)
    with refused("all.zip", "cells"):
        reader(path)
    monkeypatch.setattr(formats, "LARGEST_FILE", 9 * len(text))
    with refused("all.zip", "MB unpacked"):
        reader(path)


def test_a_workbook_counts_as_unpacked(tmp_path, monkeypatch):
    CLEAN.to_excel(book := io.BytesIO(), index=False)
    (tmp_path / "AAA.xlsx").write_bytes(book.getvalue())
    for path in (tmp_path / "AAA.xlsx", archive(tmp_path / "all.zip", book.getvalue(), "xlsx")):
        monkeypatch.setattr(formats, "LARGEST_FILE", path.stat().st_size + 1)
        with refused(path.name, "MB unpacked"):
            ns.read_prices(path)
