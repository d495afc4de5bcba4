"""Prices as vendors, archives and other programs hand them over."""

import gzip
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import TESTS, close, quietly, refused

import netspec as ns
from netspec.io import formats

CLEAN = pd.read_csv(TESTS / "layouts" / "clean.csv", index_col=0, parse_dates=True)
BARS = {"BBB": (CLEAN / 2).drop(CLEAN.index[[0, 7, 8]]), "AAA": CLEAN, "LOW": CLEAN[5:30] / 4}
LONG = pd.concat(BARS, names=["Ticker"]).reset_index()
CODES = ["PX_OPEN", "PX_HIGH", "PX_LOW", "PX_LAST"]


def check(prices, bars=BARS):
    assert sorted(prices["Close"]) == sorted(bars)
    for ticker, right in bars.items():
        found = prices.xs(ticker, axis=1, level="ticker").dropna()
        assert list(found.index) == list(right.index)
        close(found, right, 1e-9)


def saved(folder, table, name="AAA.csv", **options):
    write = table.to_excel if name.endswith("xlsx") else table.to_csv
    write(folder / name, **({"index": False} | options))
    return folder / name


@pytest.mark.parametrize("name", ["b.csv", "b.xlsx"])
@pytest.mark.parametrize("spacers", [0, 2])
@pytest.mark.parametrize("title", ["Date", ""])
@pytest.mark.parametrize("form", ["over dates", "over prices", "below", "joined", "serial", "last"])
def test_blocks_keep_their_own_dates(tmp_path, name, spacers, title, form):
    parts = []
    for ticker, bars in BARS.items():
        head = {
            "over prices": [["", ticker, "", "", ""], [title, *CODES]],
            "below": [[title, *CODES], ["", *[ticker] * 4]],
            "joined": [[title, *(f"{ticker} {code}" for code in CODES)]],
            "last": [["", *[ticker] * 4], [title, *CODES]],
        }.get(form, [[ticker, "", "", "", ""], [title, *CODES]])
        serials = (bars.index - pd.Timestamp("1899-12-30")).days
        dates = serials if form == "serial" else bars.index.strftime("%Y-%m-%d")
        block = pd.DataFrame(
            head + bars.set_axis(dates).reset_index().astype(object).values.tolist()
        )
        parts += [block[[1, 2, 3, 4, 0]] if form == "last" else block]
        parts += [pd.DataFrame([""])] * spacers
    check(ns.read_prices(saved(tmp_path, pd.concat(parts, axis=1), name, header=False)))


def test_fields_beside_different_dates_are_refused(tmp_path):
    parts = [CLEAN[field][at:].reset_index() for at, field in enumerate(CLEAN)]
    with refused("AAA.csv", "different dates"):
        ns.read_prices(saved(tmp_path, pd.concat(parts, axis=1)))


@pytest.mark.parametrize(
    "order", ["twc", "tcw", "wct", "wtc", "tuc", "cut", "ctu", "tcu", "txc", "tnc"]
)
def test_header_rows_in_any_order(tmp_path, order):
    rows = {
        "t": ["", *np.repeat(list(BARS), 4)],
        "w": ["", *["Open Price", "High Price", "Low Price", "Last Price"] * 3],
        "x": ["", *["First trade", "Peak", "Trough", "Final trade"] * 3],
        "n": ["Daily prices"],
        "c": ["Dates", *CODES * 3],
        "u": ["Currency", *np.repeat(["U$", "E", "SF"], 4)],
    }
    head = "".join(",".join(rows[key]) + "\n" for key in order)
    (tmp_path / "h.csv").write_text(head + pd.concat(BARS, axis=1, sort=True).to_csv(header=False))
    check(quietly(ns.read_prices, tmp_path / "h.csv"))


@pytest.mark.parametrize(
    "names",
    [
        "{}(PO),{}(PH),{}(PL),{}(P)",
        "{}(PO)~U$,{}(PH)~U$,{}(PL)~U$,{}(P)~U$",
        "{} - OPENING PRICE,{} - PRICE HIGH,{} - PRICE LOW,{} - PRICE",
        "Open Price {},High Price {},Low Price {},Last Price {}",
        "{}(PO#S),{}(PH#S),{}(PL#S),{}(P#S)",
        "{} - OPENING PRICE,{} - PRICE HIGH,{} - PRICE LOW,{}",
        "{} Open (USD),{} High (USD),{} Low (USD),{} Close (USD)",
        "Open_{},High_{},Low_{},Close_{}",
        "Open ({}),High ({}),Low ({}),Close ({})",
        "{}_PX_OPEN,{}_PX_HIGH,{}_PX_LOW,{}_PX_LAST",
    ],
)
def test_joined_names(tmp_path, names):
    bars = BARS | {"PH": CLEAN * 2, "BANK OF X": CLEAN * 3}
    header = [name.format(ticker) for ticker in bars for name in names.split(",")]
    table = pd.concat(bars, axis=1, sort=True).set_axis(header, axis=1)
    check(ns.read_prices(saved(tmp_path, table, index=True)), bars)


@pytest.mark.parametrize(
    "names",
    [
        "tic,datadate,prcod,prchd,prcld,prccd",
        "Ticker,DlyCalDt,DlyOpen,DlyHigh,DlyLow,DlyClose",
        "RIC,Timestamp,OPEN_PRC,HIGH_1,LOW_1,TRDPRC_1",
        "symbol,date,1a. open (USD),2a. high (USD),3a. low (USD),4a. close (USD)",
    ],
)
def test_vendors_names(tmp_path, names):
    check(ns.read_prices(saved(tmp_path, LONG, header=names.split(","))))


def test_an_unknown_column_of_tickers_is_found_and_named(tmp_path):
    table = LONG.rename(columns={"Ticker": "papel"}).assign(lot=np.arange(len(LONG)))
    table.insert(0, "venue", np.where(table["papel"] == "AAA", "X", "Y"))
    with pytest.warns(ns.NetspecWarning, match="'papel' is taken"):
        check(ns.read_prices(saved(tmp_path, table)))
    hours = pd.concat([CLEAN.assign(at="09:30"), (CLEAN + 1).assign(at="10:30")])
    with refused("duplicate date"):
        ns.read_prices(saved(tmp_path, hours, index=True))


def test_renamed_and_shared_tickers(tmp_path):
    table = LONG.assign(gvkey=LONG["Ticker"].factorize()[0])
    table.loc[(table["Ticker"] == "AAA") & (table["Date"] < "2021-04"), "Ticker"] = "OLD"
    with pytest.warns(ns.NetspecWarning, match="AAA: changed, ticker renamed.*OLD"):
        check(ns.read_prices(saved(tmp_path, table[::-1])))
    with pytest.warns(ns.NetspecWarning, match="begins where OLD ends"):
        ns.read_prices(saved(tmp_path, table.drop(columns="gvkey")))
    check(ns.read_prices(saved(tmp_path, LONG.assign(gvkey=1))))  # classes of one firm's shares
    shared = LONG.assign(PERMNO=table["gvkey"]).replace({"Ticker": {"LOW": "AAA"}})
    with pytest.warns(ns.NetspecWarning, match="more than one identifier"):
        assert list(ns.read_prices(saved(tmp_path, shared))["Close"]) == ["BBB", "AAA", "AAA (2)"]


@pytest.mark.parametrize("name", ["{}.csv", "{}s.csv", "banks_{}.csv.gz", "{} prices.xlsx"])
def test_a_file_for_each_field(tmp_path, name):
    for field in CLEAN:
        saved(
            tmp_path,
            LONG.pivot(index="Date", columns="Ticker")[field],
            name.format(field),
            index=True,
        )
    check(ns.read_prices(tmp_path))
    (tmp_path / name.format("High")).unlink()
    with refused("no column for"):
        ns.read_prices(tmp_path)


@pytest.mark.parametrize("year", [1965, 1970, 1972, 2021])
@pytest.mark.parametrize("form", ["{:.0f}", "{:.1f}", "{:.0f}000", "{:.0f}000000000", "{:.9e}"])
def test_unix_times(tmp_path, year, form):
    bars = CLEAN.set_axis(pd.bdate_range(f"{year}-06-01", periods=45))
    seconds = (bars.index - pd.Timestamp(0)).total_seconds() + 14.5 * 3600
    path = saved(tmp_path, bars.assign(time=[form.format(second) for second in seconds]))
    check(ns.read_prices(path), {"AAA": bars})


@pytest.mark.parametrize(("program", "zero"), [("Stata", 3653), ("R", 0), ("MATLAB", 719529)])
def test_day_numbers_of_other_programs(tmp_path, program, zero):
    path = saved(tmp_path, CLEAN.assign(date=(CLEAN.index - pd.Timestamp(0)).days + zero))
    with pytest.warns(ns.NetspecWarning, match=f"day numbers of {program}"):
        check(ns.read_prices(path), {"AAA": CLEAN})


def test_bars_without_a_header(tmp_path):
    with pytest.warns(ns.NetspecWarning, match="no header, so columns 3, 4, 5, 6"):
        check(ns.read_prices(saved(tmp_path, LONG, header=False, date_format="%Y%m%d")))
    with refused("AAA.csv", "no header", "Date,Open"):
        ns.read_prices(saved(tmp_path, CLEAN.iloc[:, ::-1], header=False, index=True))


def test_a_whole_bar_on_another_scale_is_flagged_and_kept(tmp_path):
    bars = CLEAN.copy()
    bars.iloc[20] *= 100
    with pytest.warns(ns.NetspecWarning, match=r"far from the days around it; kept \(2021-03-29\)"):
        check(ns.read_prices(saved(tmp_path, bars, index=True)), {"AAA": bars})


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz", "zip"])
def test_compressed_files(tmp_path, suffix, monkeypatch):
    path = saved(tmp_path, CLEAN, f"AAA.csv.{suffix}", index=True)
    check(ns.read_prices(tmp_path), {"AAA": CLEAN})
    monkeypatch.setattr(formats, "LARGEST_FILE", 1500)
    with refused("limit"):
        ns.read_prices(path)
    path.write_bytes(path.read_bytes()[:200])
    with refused(path.name, "damaged"):
        ns.read_prices(path)


def test_an_archive_is_read_as_a_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for ticker, bars in BARS.items():
            archive.writestr(f"daily/{ticker}.csv", bars.to_csv())
        archive.writestr("__MACOSX/daily/._AAA.csv", b"\0\5")
        archive.writestr("README.txt", "Prices")
        archive.write(saved(tmp_path, CLEAN, "X.xlsx", index=True), "X.xlsx")
    with pytest.warns(ns.NetspecWarning, match="README.txt: flagged"):
        check(ns.read_prices(tmp_path / "all.zip"), BARS | {"X": CLEAN})


@pytest.mark.parametrize("version", [114, 118, None])
def test_stata_and_feather(tmp_path, version):
    table = CLEAN.astype("float32").reset_index()
    if version:
        table.to_stata(tmp_path / "AAA.dta", version=version, convert_dates={"Date": "td"})
    else:
        table.to_feather(tmp_path / "AAA.feather")
    check(ns.read_prices(tmp_path), {"AAA": CLEAN})


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), r"\.rda"),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), r"\.rds"),
        (b"MATLAB 5.0 MAT-file\0", r"\.mat"),
        (pickle.dumps([1]), "pickle"),
        (b'[{"date": "2021-03-01"}]', "JSON"),
        (b"<!DOCTYPE html><p>Too many requests", "web page"),
        (b'<?xml version="1.0"?>\n<graph>', "XML"),
        (b"dl n=4\ndata:\n1 2\n", "UCINET"),
        (b"#run.py\n# GMT Mon Mar  1\n# \na b c\n", "adjacency list"),
        (b"%%MatrixMarket matrix\n3 3 1\n1 2 1\n", "Matrix Market"),
        (b"digraph G {\na -> b }", "Graphviz"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("reader", ["read_prices", "read_panel", "read_network"])
def test_a_format_that_cannot_be_read_is_named(tmp_path, content, name, reader):
    (tmp_path / "data.csv").write_bytes(content)
    with refused("data.csv", name):
        getattr(ns, reader)(tmp_path / "data.csv")
