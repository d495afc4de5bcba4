import numpy as np
import pandas as pd
import pytest
from support import TESTS, close, quietly, refused

import netspec as ns
from netspec.io import sheets

LAYOUTS = TESTS / "layouts"
FIELDS = ["Open", "High", "Low", "Close"]
CLEAN = pd.read_csv(LAYOUTS / "clean.csv", index_col=0, parse_dates=True)
WIDE = pd.concat({"AAA": CLEAN, "BBB": CLEAN / 2}, axis=1, names=["Ticker", "Price"])


@pytest.fixture
def read(tmp_path):
    """Save a table or text, and read it back as prices."""

    def go(content, name="AAA.csv", save=None, **options):
        if isinstance(content, pd.DataFrame):
            content.to_csv(tmp_path / name, **(save or {}))
        else:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return quietly(ns.read_prices, tmp_path / name, **options)

    return go


def assert_clean(prices, ticker=None):
    bars = prices.xs(ticker or prices.columns[0][1], axis=1, level="ticker")
    assert list(bars.columns) == FIELDS
    assert list(bars.index) == list(CLEAN.index)
    close(bars, CLEAN, 1e-9)


def causes(prices):
    return {row["cause"]: row["where"] for row in prices.attrs["quality"]}


@pytest.mark.parametrize("path", sorted(LAYOUTS.glob("[!r]*.csv")), ids=lambda path: path.stem)
def test_example_layouts(path):
    prices = quietly(ns.read_prices, path)
    several = path.stem in (
        "long_panel",
        "ticker_first",
        "yfinance_download",
        "yfinance_failed_ticker",
    )
    assert_clean(prices, "AAA" if several else path.stem)


def test_example_refusals_name_the_file_and_cause():
    with refused("refuse_close_only.csv", "Open, High, Low"):
        ns.read_prices(LAYOUTS / "refuse_close_only.csv")
    for dayfirst in (None, False):
        with refused("refuse_monthly.csv", "monthly"):
            ns.read_prices(LAYOUTS / "refuse_monthly.csv", dayfirst=dayfirst)
    with pytest.warns(ns.NetspecWarning, match="ZZZ: dropped"):
        ns.read_prices(LAYOUTS / "yfinance_failed_ticker.csv")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Date;Ouv.;Plus Haut;Plus Bas;Dernier", "utf-8-sig"),
        ("Datum;Eröffn.;Hoch;Tief;Zuletzt", "cp1252"),
        ("Data;Apertura;Massimo;Minimo;Ultimo", "utf-16"),
        ("Data;Abertura;Máxima;Mínima;Último", "mac_roman"),
        ("Datum;Open;Hoog;Laag;Laatste", "utf-16-be"),
        ("Data;Otwarcie;Najwyższy;Najniższy;Zamknięcie", "cp1250"),
        ("Tarih;Açılış;Yüksek;Düşük;Şimdi", "cp1254"),
        ("Дата;Откр.;Макс.;Мин.;Цена", "cp1251"),
        ("<DATE>;<OPEN>;<HIGH>;<LOW>;<CLOSE>", "ascii"),
        (" date ;OPEN PRICE;High (USD);low_price;Close*", "utf-32"),
        ("date;adjOpen;adjHigh;adjLow;adjClose", "ascii"),
    ],
)
def test_languages_and_encodings(read, header, encoding):
    body = CLEAN[::-1].to_csv(sep=";", decimal=",", header=False, date_format="%d.%m.%Y")
    assert_clean(read(f"{header}\r\n{body}".encode(encoding)))


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " "])
def test_separators_titles_and_footers(read, separator):
    body = CLEAN.sample(frac=1, random_state=0).to_csv(sep=separator).replace("\n", "\n\n")
    assert_clean(read(f"Prices of AAA, daily\n\n{body}Source: an exchange\n"))


@pytest.mark.parametrize(
    "spell",
    [
        *["%Y%m%d", "%m/%d/%y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%A, %d %B %Y", "%y/%m/%d"],
        *["%Y年%m月%d日", "%Y-%m-%dT16:00:00Z", "%m/%d/%Y 04:00:00 PM", "%Y-%m-%d 00:00:00+09:00"],
        lambda d: f"{d.day}. {['März', 'avr.'][d.month - 3]} {d.year}",
        lambda d: f"{d.day} de {['marzo', 'abril'][d.month - 3]} de {d.year}",
        lambda d: str((d - pd.Timestamp("1899-12-30")).days),
        lambda d: str(int(d.timestamp() * 1000)),
    ],
)
def test_date_spellings(read, spell):
    dates = CLEAN.index.strftime(spell) if isinstance(spell, str) else CLEAN.index.map(spell)
    assert_clean(read(CLEAN.set_axis(dates.rename("Date"))))


@pytest.mark.parametrize(
    "zone", ["Asia/Tokyo", "Australia/Sydney", "Europe/London", "America/New_York"]
)
def test_bars_converted_to_utc_keep_the_exchanges_date(read, zone):
    moved = CLEAN.tz_localize(zone).tz_convert("UTC")
    assert_clean(read(moved))
    assert_clean(read(moved, timezone=zone))


def test_two_exchanges_joined_in_utc(read):
    zones = {"AAA": "Asia/Tokyo", "BBB": "America/New_York"}
    bars = {name: CLEAN.tz_localize(zone).tz_convert("UTC") for name, zone in zones.items()}
    prices = read(pd.concat(bars, axis=1, sort=True))
    assert_clean(prices, "AAA")
    assert_clean(prices, "BBB")


def test_undecidable_dates_and_numbers_ask_for_the_option(read):
    short = {"content": CLEAN[:8], "save": {"date_format": "%d/%m/%Y"}}
    with refused("line 2", "`dayfirst`"):
        read(**short)
    assert list(read(**short, dayfirst=True).index) == list(CLEAN.index[:8])
    text = "Date;Open;High;Low;Close\n2021-03-01;1.184;1.186;1.169;1.182\n"
    with refused("'1.184'", "`decimal`"):
        read(text)
    assert (read(text, decimal=",").iloc[0, 0], read(text, decimal=".").iloc[0, 0]) == (1184, 1.184)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,23,456.50", 123456.5),
        ("1 234,5 €", 1234.5),
        ("1'234.50", 1234.5),
        ("US$12.5", 12.5),
        ("１２．５", 12.5),
    ],
)
def test_number_spellings(read, text, value):
    assert read("Date\tOpen\tHigh\tLow\tClose\n2021-03-01" + f"\t{text}" * 4).iloc[0, 0] == value


def test_nse_export_with_previous_close_52_week_columns_and_block_deals(read):
    decoys = {"PREV. CLOSE ": CLEAN["Close"].shift(), "ltp ": 1.0, "52W H ": 2000, "52W L ": 900}
    table = pd.concat(
        [pd.DataFrame({"series ": "EQ", **decoys}), CLEAN.rename(columns=str.upper)], axis=1
    )
    table = pd.concat([table, table[:1].assign(**{"series ": "BL", "OPEN": 1.0})])
    prices = read(table, save={"date_format": "%d-%b-%Y"})
    assert_clean(prices)
    assert causes(prices) == {"row of a series other than EQ": "line 47"}
    with refused("no column for High"):
        read(table.drop(columns="HIGH"))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize(
    "shape", ["one", "long", "ticker first", "field first", "joined", "one of two rows"]
)
def test_formats_and_shapes(tmp_path, suffix, shape):
    table = {
        "one": CLEAN,
        "long": WIDE.stack(0).reset_index(1),
        "ticker first": WIDE,
        "field first": WIDE.swaplevel(axis=1).sort_index(axis=1),
        "joined": WIDE.set_axis([f"{t}.{f}" for t, f in WIDE.columns], axis=1),
        "one of two rows": WIDE[["AAA"]].swaplevel(axis=1),
    }[shape]
    path = tmp_path / f"AAA.{suffix}"
    getattr(table, {"csv": "to_csv", "xlsx": "to_excel", "parquet": "to_parquet"}[suffix])(path)
    prices = ns.read_prices(path)
    assert_clean(prices, "AAA")
    assert prices.shape[1] == (4 if shape.startswith("one") else 8)


def test_units_row_and_dates_in_the_last_column(read):
    header, *rows = CLEAN.to_csv().splitlines()
    assert_clean(read("\n".join([header, "-,USD,USD,USD,USD", *rows])), "AAA")
    flipped = WIDE.reset_index().iloc[:, ::-1]
    assert_clean(read(flipped, save={"index": False}), "AAA")


@pytest.mark.parametrize("ticker", ["NA", "CAD"])
def test_a_ticker_spelt_like_a_unit_is_still_a_ticker(read, ticker):
    prices = read(WIDE.rename(columns={"AAA": ticker}).swaplevel(axis=1).sort_index(axis=1))
    assert_clean(prices, ticker)
    assert prices.shape[1] == 8


def test_dividends_among_the_prices(read):
    prices = read(CLEAN.to_csv() + "2021-03-04,0.25 Dividend\n2021-03-09,2:1 Stock Splits\n")
    assert_clean(prices)
    assert causes(prices) == {"row of a dividend or split": "line 47, line 48"}


def test_folder_and_workbook(tmp_path):
    CLEAN.to_csv(tmp_path / "aaa.us.txt")
    (tmp_path / "notes.pdf").write_text("x")
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        CLEAN.to_excel(book, sheet_name="NA", startrow=2, startcol=1)
        pd.DataFrame({"note": ["x"]}).to_excel(book, sheet_name="About")
    with pytest.warns(ns.NetspecWarning, match="(?s)notes.pdf.*About"):
        prices = ns.read_prices(tmp_path)
    assert list(prices["Close"].columns) == ["aaa.us", "NA"]
    assert_clean(prices, "NA")


def test_columns_that_cannot_be_guessed(read):
    table = CLEAN.set_axis(list("wxyz"), axis=1).assign(who="0005")
    with refused("`columns`"):
        read(table)
    named = dict(zip(FIELDS, "wxyz", strict=True)) | {"Ticker": "who"}
    assert_clean(read(table, columns=named), "0005")
    with refused("no column 'zz'"):
        read(table, columns=named | {"Close": "zz"})


def test_adjusted_close_is_never_mixed_with_raw_prices(read):
    adjusted = CLEAN.assign(Close=0.7 * CLEAN["Close"])
    with refused("only close is adjusted"):
        read(adjusted.rename(columns={"Close": "Adj Close"}))
    with refused("AAA.csv", "probably an adjusted close"):
        read(adjusted)


@pytest.mark.parametrize(
    ("field", "factor", "cause"),
    [
        ("Low", 0.1, "factor of about 10"),
        ("High", 100, "factor of about 10"),
        ("Close", 0.01, "factor of about 10"),
        ("Low", 0, "zero or negative"),
        ("Open", -1, "zero or negative"),
        ("Close", np.nan, "missing"),
        ("Open", 1.2, "outside the range"),
        ("High", 0.8, "High is below Low"),
    ],
)
@pytest.mark.parametrize("row", [0, 20, 44])
def test_one_bad_bar_is_set_aside_and_reported(read, field, factor, cause, row):
    bars = CLEAN.copy()
    bars.loc[bars.index[row], field] *= factor
    prices = read(bars)
    assert list(prices.index[prices.isna().any(axis=1)]) == [bars.index[row]]
    ((found, where),) = causes(prices).items()
    assert cause in found
    assert where == str(bars.index[row].date())


def test_rounding_a_true_crash_and_a_flat_bar_are_kept(read):
    bars = CLEAN.copy()
    bars.iloc[3, 3] = bars.iloc[3, 1] + 0.01
    bars.iloc[5] = 1200
    bars.iloc[30:] /= 10
    bars.iloc[30, :2] *= 10  # opens at the old level, and closes at the new one
    prices = read(bars)
    assert prices.notna().all(axis=None)
    assert [cause.split()[0] for cause in causes(prices)] == ["range", "flat", "High"]
    assert list(ns.garman_klass(prices)["AAA"].isna()) == [row == 5 for row in range(45)]


def test_duplicate_dates(read):
    prices = read(pd.concat([CLEAN, CLEAN[3:4]]))
    assert_clean(prices)
    assert causes(prices) == {"exact repeat of another row": "2021-03-04"}
    with refused("line 5 and line 47", "duplicate date 2021-03-04"):
        read(pd.concat([CLEAN, CLEAN[3:4] + 1]))
    with refused("weekly"):
        read(CLEAN[::5])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"1160.43", b"about 3", "line 3, column 'Low': 'about 3' is not a number"),
        (b"1160.43", b'"1160,43"', "line 3.*decimal mark"),
        (b"1160.43", b"1,160.43", "line 3: there are more values"),
        (b"1160.43", b'"1160.43', "line 3: a quotation mark"),
        (b"1160.43", b"11\x0060", "line 3: a NUL byte"),
        (b"2021-03-02", b"2021-02-30", "line 3: '2021-02-30' is not a real date"),
        (b"2021-03-02", b"soon", "line 3: 'soon' is not a date"),
        (b"Date,", "Prix déjà réglés ".encode() + b"\xe9\nDate,", "line 1: a byte is not UTF-8"),
    ],
)
def test_damage_is_named_by_line(read, old, new, words):
    with refused("AAA.csv", words):
        read((LAYOUTS / "clean.csv").read_bytes().replace(old, new, 1))


def test_unreadable_files(read, tmp_path, monkeypatch):
    for content, words in [("", "empty"), (b"PK\x03\x04x", "xlsx"), (b"PAR1x", "Parquet")]:
        with refused("AAA.csv", words):
            read(content)
    with refused("no such file"):
        ns.read_prices(tmp_path / "absent")
    monkeypatch.setattr(sheets, "MOST_CELLS", 100)
    with refused("100 cells"):
        read(CLEAN)
