"""Every file in tests/inputs gives the result that cases.csv states."""

import re

import numpy as np
import pandas as pd
import pytest
from support import TESTS, close, quietly, refused

import netspec as ns

INPUTS = TESTS / "inputs"
CASES = pd.read_csv(INPUTS / "cases.csv", keep_default_na=False)
RING = [("AAA", "BBB"), ("BBB", "CCC"), ("CCC", "DDD"), ("AAA", "DDD")]


def cases(*readers):
    chosen = CASES[CASES["reader"].isin(readers)]
    return pytest.mark.parametrize("case", list(chosen.itertuples()), ids=list(chosen["file"]))


def read(reader, case):
    result = quietly(reader, INPUTS / case.file)
    record = result.graph if reader is ns.read_network else result.attrs
    notes = " ".join(row["cause"] for row in record.get("quality", []))
    if case.or_else:
        assert re.search(case.or_else.split(": ")[1], notes)
    return result, notes


def expected(case):
    return INPUTS / "expected" / f"{case.file.split('.')[0]}.csv"


@cases("prices", "panel")
def test_tables(case):
    table, _ = read(getattr(ns, f"read_{case.reader}"), case)
    if case.reader == "prices":
        tickers = list(table["Close"])
        table = table.xs("AAA" if len(tickers) > 1 else tickers[0], axis=1, level=1).dropna()
    path = TESTS / "layouts" / "clean.csv" if case.right == "clean" else expected(case)
    right = pd.read_csv(path, index_col=0, parse_dates=True)
    assert (list(table), list(table.index)) == (list(right), list(right.index))
    close(table, right, 1e-9)


@cases("network")
def test_networks(case):
    graph, notes = read(ns.read_network, case)
    if case.right == "expected":
        right = {(a, b): w for a, b, w in pd.read_csv(expected(case)).to_numpy()}
    elif case.right == "inverse":
        right = dict(zip(RING, 1 / np.array([2, 0.5, 4, 1.5]), strict=True))
        assert "distance" in notes
    else:
        right = dict.fromkeys(RING if case.right else [*RING[:2], ("CCC", "aaa")])
    assert {tuple(sorted(edge[:2])): edge[2] for edge in graph.edges(data="weight")} == right


@cases("volatility")
def test_flat_bars(case):
    prices, notes = read(ns.read_prices, case)
    assert notes == "flat bar, which gives no variance"
    for bars in (prices, pd.read_csv(INPUTS / case.file)):
        assert list(np.flatnonzero(ns.garman_klass(bars).isna())) == list(range(3, 45, 3))


@cases("prices dayfirst")
@pytest.mark.parametrize("dayfirst", [None, True, False])
def test_monthly_bars(case, dayfirst):
    with refused(case.file, "monthly"):
        ns.read_prices(INPUTS / case.file, dayfirst=dayfirst)
