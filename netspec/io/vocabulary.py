"""The words that exports use for columns and months.

Column names are matched whole, so "Prev Close", "Adj Close" and "52W High" are never taken for
the day's prices. Vendors' own names are in resources/vendor_names.csv.
"""

import csv
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from netspec.series.quality import Findings

Role = tuple[str, int]  # what a column stands for, and the rank of its spelling

# Earlier spellings win: a file with both Close and Last means Close.
_SPELLINGS = {
    "Date": "date, trade date, trading date, date1, datetime, date time, timestamp, "
    "datum, fecha, data, dato, paivamaara, tarih, дата, ημερομηνια, 日付, 日期, "
    "交易日期, 날짜, 일자, time period, open time, day, time, index",
    "Ticker": "ticker, symbol, stock, code, sc code, secid, instrument, security, "
    "代码, 股票代码, 证券代码, 證券代號, 종목코드, bank, company, name",
    "Id": "permno, cusip, sedol",
    "Open": "open, opening, o, apertura, ouverture, ouv, eroffnung, eroffn, "
    "eroffnungskurs, erster, abertura, otwarcie, oppen, oppning, oppningskurs, aben, abning, "
    "avaus, alin avaus, acilis, откр, открытие, ανοιγμα, "
    "始値, 开盘, 开盘价, 開盤, 開盤價, 시가, 오픈",
    "High": "high, highest, day high, h, max, maximum, maximo, maxima, "
    "massimo, plus haut, haut, hoch, tageshoch, hochst, hoog, najwyzszy, maks, hogst, hogsta, hog, "
    "høj, ylin, yuksek, макс, максимум, υψηλο, 高値, 最高, 最高价, 最高價, 고가",
    "Low": "low, lowest, day low, l, min, minimum, minimo, minima, plus bas, "
    "bas, tief, tagestief, tiefst, laag, najnizszy, lagst, lagsta, lag, lav, alin, dusuk, мин, "
    "минимум, χαμηλο, 安値, 最低, 最低价, 最低價, 저가",
    "Close": "close, closing, close last, c, cierre, cloture, schluss, "
    "schlusskurs, chiusura, fechamento, fecho, slot, slotkoers, zamkniecie, stangning, slutkurs, "
    "kapanis, закрытие, 終値, 收盘, 收盘价, 收盤, 收盤價, 종가, "
    "last, price, ultimo, dernier, zuletzt, laatste, "
    "ostatnio, senaste, seneste, sidste, viimeisin, viim, simdi, цена, τελευταια, kurs, 현재가",
}
_MONTHS = (
    "january januar janvier enero gennaio janeiro januari styczen stycznia janner ocak январь "
    "января",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego subat февраль "
    "февраля",
    "march marz maerz mrz mars marzo marco maart mrt marzec marca март марта",
    "april avril abril aprile kwiecien kwietnia nisan апрель апреля",
    "may mai mayo maggio maio mei maj maja mayis май мая",
    "june juni juin junio giugno junho czerwiec czerwca haziran июнь июня",
    "july juli juillet julio luglio julho lipiec lipca temmuz июль июля",
    "august aout agosto augustus augusti sierpien sierpnia agustos август августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia eylul сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika ekim октябрь октября",
    "november novembre noviembre novembro listopad listopada kasim ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro grudzien grudnia aralik декабрь "
    "декабря",
)
TOTALS = {"total", "totals", "sum", "average", "mean", "summe", "gesamt"}
_TIMES = {"year", "quarter", "month", "week", "hour", "minute", "period", "yearmonth", "yyyymm"}
_TIMES |= {"yr", "jahr", "annee", "ano", "anno", "jaar"}
_UNIT = r"[(\[]\s*(in\s+)?([$€£¥₹]|Rs\.?|GB[pX]|(?!ADJ|YTD|PRE)[A-Z]{3}|[a-z]?[$])\s*[)\]]"


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Return the letters and digits of a name, without case or accents; % counts as a word."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i").replace("%", "pct"))
    return "".join(c for c in letters if c.isalnum())


def _ranked() -> dict[str, Role]:
    """Rank a role's usual word first, then vendors' names, and codes of a letter or two last."""
    table = Path(__file__).parents[1] / "resources" / "vendor_names.csv"
    vendors = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    ranked: dict[str, Role] = {}
    for role, spellings in _SPELLINGS.items():
        usual, *others = spellings.split(", ")
        words = [usual, *(vendor[role] for vendor in vendors if vendor[role]), *others]
        for rank, word in enumerate(sorted(words, key=is_terse)):
            ranked.setdefault(plain(word), (role, rank))
    return ranked


def is_terse(name: str) -> bool:
    """Whether a name is so short that it could as well be a ticker."""
    return name.isascii() and len(name) < 3


_RANKED = _ranked()
_MONTH_NUMBERS = {plain(name): n for n, names in enumerate(_MONTHS, 1) for name in names.split()}


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role | None:
    """Return what a column name stands for, and the rank of that spelling."""
    word = plain(re.sub(rf"^X?\d[a-z]?\.[\s.]|{_UNIT}", "", name))  # "1. open", "X1..open"
    bare = re.sub(r"^(daily|day)(?=...)|(?<=...)(price|prices|value)$", "", word)
    return _RANKED.get(word) or _RANKED.get(bare)


def stands_for(name: str) -> str:
    """Return what a column name stands for, or "" if it is not known."""
    found = role_of(name)
    return found[0] if found else ""


def words_of(name: str) -> set[str]:
    """Return the words of a name such as "trade_date" or "distanceKm"."""
    return set(map(plain, re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name))))


def names_time(name: str) -> bool:
    """Whether a name speaks of time, as "Date AAA", "obsdate" and "Month" do."""
    dated = any(re.fullmatch(r".*date|dates|datum", word) for word in words_of(name))
    return dated or plain(name) in _TIMES or stands_for(name) == "Date"


def is_counter_name(name: str) -> bool:
    """Whether a name suits a column that counts the rows."""
    return plain(name) in ("", "t", "step", "row", "obs", "unnamed0") or names_time(name)


def flag_alike(labels: Iterable[str], findings: Findings) -> None:
    """Record labels that differ only in case, accents or punctuation."""
    spellings: dict[str, str] = {}
    for label in labels:
        if (other := spellings.setdefault(plain(label), label)) != label:
            findings.add(label, "flagged", f"kept apart from {other}, which is spelt almost alike")


def adjusted_role(name: str) -> str:
    """Return the field of a name such as "Adj Close" or "adjOpen"."""
    word, count = re.subn(r"^adj(usted)?|adj(usted)?$", "", plain(name))
    return stands_for(word) if count else ""


@lru_cache(maxsize=512)
def month_of(word: str) -> int | None:
    """Return the month that a name or its abbreviation stands for, if it is only one."""
    start = plain(word)
    found = {number for name, number in _MONTH_NUMBERS.items() if name.startswith(start)}
    return found.pop() if len(found) == 1 and len(start) >= 3 else None
