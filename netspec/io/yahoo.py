"""Download daily bars through yfinance, and keep them for offline reruns."""

from __future__ import annotations

import logging
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from netspec.errors import NetspecError, listing
from netspec.io.downloads import cache_folder
from netspec.io.files import digest, read_record, write_json
from netspec.io.prices import MOST_SERIES, side_by_side
from netspec.series.bars import clean_bars
from netspec.series.quality import Findings
from netspec.series.volatility import FIELDS

FORMAT = 1
EARLIEST = "1970-01-02"
PAUSES = (2.0, 8.0, 30.0)  # seconds before each further round of tries
LONGEST_HOLIDAY = 10  # weekdays; more of them in a row without a bar are a hole
_ONE_AT_A_TIME = threading.Lock()  # yfinance has one session and one configuration for all threads
_GIVE_UP_AFTER = 3  # failures in a row mean a rate limit or no network, and end the round
_FIRST_ZONE, _LAST_ZONE = "Etc/GMT-14", "Etc/GMT+12"  # where a day ends first, and last
_CHART = "https://query2.finance.yahoo.com/v8/finance/chart/"
_SPELLING = "Check the spelling and the dates, remove the ticker, or try again later."
_WAIT = "Yahoo is refusing requests or is down. Try again later, or upgrade yfinance."

Record = dict[str, Any]


class _Failure(NetspecError):
    """Why one ticker has no prices, what the user can do, and whether a retry is pointless."""

    def __init__(self, cause: str, remedy: str = _SPELLING, final: bool = False) -> None:
        super().__init__(cause)
        self.remedy = remedy
        self.final = final


def download_prices(
    tickers: Sequence[str] | str,
    start: str | date | None = None,
    end: str | date | None = None,
    *,
    session: Any = None,
    refresh: bool = False,
) -> pd.DataFrame:
    """Download daily bars from Yahoo, through yfinance, and keep them for offline reruns.

    All four prices are adjusted for splits and dividends. A request that the cache covers uses no
    network. A ticker that Yahoo does not know is named in an error without a wait. One that fails
    otherwise is first tried again after 2, 8 and 30 seconds, and each wait prints a line. A reply
    that stops early, starts late or has a hole is asked for again, also by later calls, and flagged
    meanwhile. A hole that is the same on a later day is taken as real.

    Parameters
    ----------
    tickers : sequence of str, or str
        Yahoo's symbols; in one string, with commas or spaces between them.
    start, end : str or date, optional
        The first and last day, inclusive, by the exchange's calendar. By default from Yahoo's
        first bar to the exchange's yesterday.
    session : optional
        An HTTP session, which is passed to yfinance.
    refresh : bool
        Whether to download again what the cache already has.

    Returns
    -------
    DataFrame
        A row for each date and columns (field, ticker), as from `read_prices`.
        ``attrs["quality"]`` lists what was changed or flagged.

    Examples
    --------
    >>> prices = ns.download_prices("JPM, BAC", "2015-01-01", "2020-12-31")  # doctest: +SKIP
    >>> variances = ns.garman_klass(prices)  # doctest: +SKIP

    The request is checked before anything is downloaded:

    >>> try:
    ...     ns.download_prices("JPM", start="31/01/2015")
    ... except ns.NetspecError as error:
    ...     print(error)
    start must be a date such as 2010-01-31, not '31/01/2015'.
    """
    findings = Findings()
    prices = prices_from(fetch(tickers, start, end, session, refresh), findings)
    findings.announce(prices.attrs)
    return prices


def fetch(
    tickers: Sequence[str] | str, start: Any, end: Any, session: Any = None, refresh: bool = False
) -> dict[str, Record]:
    """Return each ticker's cached record. Download those that are lacking, or all to `refresh`."""
    names = tickers.replace(",", " ").split() if isinstance(tickers, str) else tickers
    wanted = list(dict.fromkeys(name.strip().upper() for name in names))
    if not 0 < len(wanted) <= MOST_SERIES:
        raise NetspecError(f"Give from 1 to {MOST_SERIES} tickers, not {len(wanted)}.")
    first, last, now = _day(start, "start") or EARLIEST, _day(end, "end"), datetime.now(UTC)
    if first > (stop := _stop(last, now, _FIRST_ZONE)):
        raise NetspecError(f"start ({first}) must not be after end or yesterday ({stop}).")

    stored = {name: found for name in wanted if (found := _cached(name, first, last))}
    # Without an end, downloads that were all up to date at one moment serve for good.
    settled = last is None and len(stored) == len(wanted) and _of_one_moment(stored.values())
    records = {
        name: record
        for name, record in stored.items()
        if not refresh and (settled or record["through"] >= _stop(last, now, record["timezone"]))
    }
    causes: dict[str, _Failure] = {}
    pending = [name for name in wanted if name not in records]
    for pause in (0.0, *PAUSES):
        if not pending:
            break
        if pause:
            _wait(pause, {name: causes[name] for name in pending if name in causes})
        failures = 0
        for name in list(pending):
            pending.remove(name)
            try:
                records[name] = _download(name, first, last, now, session)
                records[name]["confirmed"] = _confirmed(records[name], stored.get(name))
                records[name]["refreshed"] = now.isoformat() if refresh else ""
                write_json(_path(name, first, last), records[name])
            except _Failure as error:
                causes[name] = error
            if name in records or causes[name].final:
                failures = 0
                continue
            pending.append(name)  # to the back, so that bad names cannot block good ones
            failures += 1
            if failures == _GIVE_UP_AFTER:
                break
    if lacking := [name for name in wanted if name not in records]:
        untried = "not tried, as the tickers before it failed"
        message = "; ".join(f"{name} ({causes.get(name, untried)})" for name in lacking)
        remedies = (causes[name].remedy for name in lacking if name in causes)
        message += f". The other {len(records)} are cached. {' '.join(dict.fromkeys(remedies))}"
        if set(lacking) <= set(stored):
            through = min(record["through"] for record in (stored | records).values())
            message += f" Earlier downloads serve if end is {through}."
        raise NetspecError(f"Yahoo gave no prices for {message}")
    for name, record in records.items():
        part = _within(record, first, last)
        if _is_short(part) or part["holes"]:
            records[name] = _asked_again(name, record, now, session)
    return {name: _within(records[name], first, last) for name in wanted}


def _wait(seconds: float, causes: dict[str, _Failure]) -> None:
    """Say which tickers failed and why, and pause."""
    failed = listing((f"{name} ({cause})" for name, cause in causes.items()), _GIVE_UP_AFTER)
    print(f"Trying Yahoo again in {seconds:g} seconds for {failed}.", file=sys.stderr)
    time.sleep(seconds)


def prices_from(records: dict[str, Record], findings: Findings) -> pd.DataFrame:
    """Return checked bars with columns (field, ticker)."""
    tables = {}
    for name, record in records.items():
        bars = pd.DataFrame.from_dict(record["bars"], orient="index", columns=list(FIELDS))
        bars = bars.astype(float).set_axis(pd.to_datetime(bars.index)).sort_index()
        # Large dividends can take Yahoo's factor below zero. A bar's ratios are none the worse.
        negative = (bars < 0).all(axis=1)
        bars[negative] *= -1
        cause = "negative adjusted prices, taken as positive"
        findings.add(name, "changed", cause, bars.index[negative])
        if _is_short(record):
            cause = f"Yahoo's prices end on {record['latest']}: delisted, closed or a short reply"
            findings.add(name, "flagged", cause)
        for before, after in record["holes"]:
            cause = (
                f"Yahoo sent no prices between {before} and {after}: no trading or a faulty reply"
            )
            findings.add(name, "flagged", cause)
        tables[name] = clean_bars(bars, name, f"Yahoo's prices for {name}", findings)
    return side_by_side(tables)


def _day(value: Any, name: str) -> str | None:
    """Return the argument `name` as an ISO date, or None if it is not given."""
    try:
        return None if value is None else date.fromisoformat(str(value)[:10]).isoformat()
    except ValueError:
        raise NetspecError(f"{name} must be a date such as 2010-01-31, not {value!r}.") from None


def _stop(last: str | None, now: datetime, zone: str) -> str:
    """Return the last day to be had. Today's bar may be unfinished, so at most yesterday."""
    return min(last or "9999", (now.astimezone(ZoneInfo(zone)).date() - timedelta(1)).isoformat())


def _of_one_moment(records: Iterable[Record]) -> bool:
    """Whether, at some moment, each of the records reached its exchange's yesterday."""
    ends = [pd.Timestamp(f"{r['through']} 12:00", tz=r["timezone"]) for r in records]
    return max(ends) - min(ends) < timedelta(days=1)


def _is_short(record: Record) -> bool:
    """Whether Yahoo's reply stopped before the last weekday that was asked for."""
    return record["latest"] < str(np.busday_offset(record["through"], 0, roll="backward"))


def _holes(record: Record) -> list[list[str]]:
    """Return the days on either side of each long stretch without bars, since the listing."""
    days = [*sorted(record["bars"]), min(record["latest"], record["through"])]
    # Where neither Yahoo nor the request says when to begin, any start will do, but no lone bar.
    if record["listed"] or record["start"] != EARLIEST or len(record["bars"]) == 1:
        days.insert(0, max(record["start"], record["listed"] or EARLIEST))
    weekdays_between = np.busday_count(days[:-1], days[1:]) - 1
    return [days[at : at + 2] for at in np.flatnonzero(weekdays_between > LONGEST_HOLIDAY)]


def _confirmed(record: Record, earlier: Record | None) -> list[list[str]]:
    """Return the holes that replies of two different days share: those are real.

    One that begins on the first day of trading cannot be a halt, and stays in doubt.
    """
    if earlier is None or earlier["downloaded"] == record["downloaded"]:
        return earlier["confirmed"] if earlier else []
    return [h for h in _holes(earlier) if h in _holes(record) and h[0] != record["listed"]]


def _path(ticker: str, first: str, last: str | None) -> Path:
    return cache_folder() / "yahoo" / digest(ticker) / f"{first}_{last or 'open'}.json"


def _read(path: Path) -> Record | None:
    """Return a stored record, or None if it is damaged."""
    stored = read_record(path, FORMAT) or {}
    try:
        bars = stored["bars"]
        # Earlier releases did not store these.
        record = {"timezone": _LAST_ZONE, "latest": max(bars), "asked_again": []}
        record |= {"listed": None, "confirmed": [], "refreshed": ""} | stored
        ZoneInfo(record["timezone"])
        days = [record[key] for key in ("start", "through", "downloaded", "latest")]
        for day in (*days, record["end"] or EARLIEST, *record["asked_again"], *bars):
            date.fromisoformat(day)
        _within(record, EARLIEST, None)
        np.array(list(bars.values()), dtype=float).reshape(len(bars), len(FIELDS))
    except (KeyError, TypeError, ValueError, AttributeError, OSError):
        return None
    return record


def _cached(ticker: str, first: str, last: str | None) -> Record | None:
    """Return the newest record that was made for this end or reaches past it."""
    records = filter(None, map(_read, _path(ticker, first, last).parent.glob("*.json")))
    fitting = [
        record
        for record in records
        if record["start"] <= first
        and (record["end"] == last or (last is not None and last <= record["through"]))
        and _within(record, first, last)["bars"]
    ]

    def rank(record: Record) -> tuple[str, ...]:
        reach = min(record["through"], last or "9999")
        return reach, *(str(record[key]) for key in ("refreshed", "through", "downloaded", "start"))

    return max(fitting, key=rank, default=None)


def _within(record: Record, first: str, last: str | None) -> Record:
    """Return the part of a record between two days, with the `holes` that are still in doubt."""
    through = min(record["through"], last or "9999")
    bars = {day: bar for day, bar in record["bars"].items() if first <= day <= (last or day)}
    holes = [[a, b] for a, b in _holes(record) if [a, b] not in record["confirmed"]]
    holes = [[a, b] for a, b in holes if a < through and b > first]
    return {**record, "bars": bars, "through": through, "holes": holes}


def _download(ticker: str, first: str, last: str | None, now: datetime, session: Any) -> Record:
    """Download and return a ticker's record. It ends before the exchange's today."""
    frame, listed = _history(ticker, first, _stop(last, now, _FIRST_ZONE), session)
    zone = str(frame.index.tz)
    through = _stop(last, now, zone)
    frame = frame.set_axis(frame.index.strftime("%Y-%m-%d")).sort_index()
    latest, frame = frame.index[-1], frame.loc[:through]
    # One factor for all four prices keeps equal ones equal. yfinance's own adjustment does not.
    factor = (frame["Adj Close"] / frame["Close"]).replace([0, np.inf, -np.inf], np.nan)
    bars = frame[list(FIELDS)].mul(factor.bfill().ffill().fillna(1), axis=0).dropna(how="all")
    if bars.empty:
        raise _Failure("no finished day in this period")
    rows = bars.astype(object).where(bars.notna(), None).to_numpy().tolist()
    record = {"format": FORMAT, "ticker": ticker, "start": first, "end": last, "through": through}
    record |= {"timezone": zone, "downloaded": now.date().isoformat(), "auto_adjust": True}
    record |= {"latest": latest, "listed": listed, "asked_again": []}
    return record | {"bars": dict(zip(bars.index, rows, strict=True))}


def _asked_again(ticker: str, record: Record, now: datetime, session: Any) -> Record:
    """Try for what a reply lacks, at most twice a day: the ticker may be delisted or halted."""
    day, asked = _stop(None, now, record["timezone"]), record["asked_again"]
    if asked == [day, day]:
        return record
    with suppress(NetspecError):  # what there is still serves
        again = _download(ticker, record["start"], record["through"], now, session)
        record = record | {"listed": again["listed"] or record["listed"]}
        record["confirmed"] = _confirmed(again, record)
        if (len(again["bars"]), again["latest"]) > (len(record["bars"]), record["latest"]):
            record |= again | {"end": record["end"]}
    record = record | {"asked_again": [*asked[-1:], day]}
    with suppress(OSError):  # as does a cache that cannot be written
        write_json(_path(ticker, record["start"], record["end"]), record)
    return record


def _history(ticker: str, first: str, stop: str, session: Any) -> tuple[pd.DataFrame, str | None]:
    """Return Yahoo's bars, and the day on which the ticker was first traded if Yahoo says."""
    import yfinance

    # A bar from after the end shows that the days missing before it were holidays.
    end = (date.fromisoformat(stop) + timedelta(days=15)).isoformat()
    with _ONE_AT_A_TIME, _raising_quietly():
        # yfinance remembers even failed answers about past dates, which would defeat a second try.
        with suppress(AttributeError):  # the name is undocumented, and a first try needs none of it
            yfinance.data.YfData.cache_get.cache_clear()
        try:
            source = yfinance.Ticker(ticker, session)
            frame = source.history(start=first, end=end, auto_adjust=False, actions=False)
            listed = source.history_metadata.get("firstTradeDate")
        except Exception as error:  # its transports share no class of errors
            raise _failure(error, ticker, session) from None
    if frame.empty:
        raise _Failure("empty answer")
    return frame, _day(listed, "Yahoo's first day")


@contextmanager
def _raising_quietly() -> Iterator[None]:
    """Have yfinance raise its errors, and keep its complaints out of the log: ours name the cause.

    Unless it may raise, it puts every failure down to a ticker that is "possibly delisted".
    """
    import yfinance

    def is_no_complaint(entry: logging.LogRecord) -> bool:
        return entry.levelno < logging.WARNING

    log = logging.getLogger("yfinance")
    debug = yfinance.config.debug
    hidden = debug.hide_exceptions
    debug.hide_exceptions = False
    log.addFilter(is_no_complaint)
    try:
        yield
    finally:
        log.removeFilter(is_no_complaint)
        debug.hide_exceptions = hidden


def _failure(error: Exception, ticker: str, session: Any) -> _Failure:
    """Return the cause and the remedy of an error that yfinance raised."""
    import yfinance

    if isinstance(error, yfinance.exceptions.YFRateLimitError):
        return _Failure("Rate limit, HTTP 429", _WAIT)
    # An HTTP error and a reply that is no JSON are OSErrors too, but they show that Yahoo answers.
    response = getattr(error, "response", None)
    answered = isinstance(error, ValueError) or getattr(response, "status_code", 0) >= 400
    if isinstance(error, OSError) and not answered:
        return _Failure(f"no connection: {type(error).__name__}", "Check the network.")
    # yfinance drops a refusal's status and calls the ticker delisted, so ask once more to see it.
    status = 0
    with suppress(Exception):
        transport = yfinance.data.YfData(session=session)
        status = transport.get(_CHART + ticker, {"range": "1d"}).status_code
    if status > 400 and status != 404:
        return _Failure(f"HTTP {status}", _WAIT)
    if isinstance(error, yfinance.exceptions.YFTickerMissingError) or status == 404:
        cause = "no prices there: misspelt, delisted or not yet listed"
        return _Failure(cause, final=status == 404)
    return _Failure(str(error)[:160], _WAIT)
