"""Download daily bars through yfinance, and keep them for offline reruns."""

import math
import threading
import time
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from operator import itemgetter
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from netspec.errors import NetspecError
from netspec.io.downloads import cache_folder
from netspec.io.files import digest, read_record, write_json
from netspec.io.prices import MOST_SERIES, side_by_side
from netspec.series.bars import clean_bars
from netspec.series.quality import Findings
from netspec.series.volatility import FIELDS

FORMAT = 1
EARLIEST = "1970-01-02"
PAUSES = (2.0, 8.0, 30.0)  # seconds before each further round of tries
_ONE_AT_A_TIME = threading.Lock()  # yfinance has one session and one configuration for all threads
_GIVE_UP_AFTER = 3  # failures in a row mean a rate limit or no network, and end the round
_FIRST_ZONE, _LAST_ZONE = "Etc/GMT-14", "Etc/GMT+12"  # where a day ends first, and last
_OFFLINE = "no connection"


def download_prices(
    tickers: Sequence[str] | str,
    start: str | date | None = None,
    end: str | date | None = None,
    *,
    session: Any = None,
) -> pd.DataFrame:
    """Return Yahoo's daily bars as `read_prices` would, from `start` to `end` inclusive.

    All four prices are adjusted for splits and dividends. Each ticker that succeeds is cached,
    and a request that the cache covers uses no network. `session` is passed to yfinance.
    """
    findings = Findings()
    prices = prices_from(fetch(tickers, start, end, session), findings)
    findings.announce(prices.attrs)
    return prices


def fetch(
    tickers: Sequence[str] | str, start: Any, end: Any, session: Any = None
) -> dict[str, dict[str, Any]]:
    """Return each ticker's cached record, downloading the ones that are lacking."""
    names = tickers.replace(",", " ").split() if isinstance(tickers, str) else tickers
    wanted = list(dict.fromkeys(name.strip().upper() for name in names))
    if not 0 < len(wanted) <= MOST_SERIES:
        raise NetspecError(f"Give from 1 to {MOST_SERIES} tickers, not {len(wanted)}.")
    first, last, now = _day(start, "start") or EARLIEST, _day(end, "end"), datetime.now(UTC)
    if first > (stop := _stop(last, now, _FIRST_ZONE)):
        raise NetspecError(f"start ({first}) must not be after end or yesterday ({stop}).")

    stored = {name: found for name in wanted if (found := _cached(name, first, last))}
    # Without an end, one day's downloads serve for good, but never beside another day's.
    days = {stored[name]["downloaded"] if name in stored else None for name in wanted}
    records = {
        name: record
        for name, record in stored.items()
        if (last is None and (len(days) == 1 or record["downloaded"] == now.date().isoformat()))
        or (last and record["through"] >= _stop(last, now, record.get("timezone", _LAST_ZONE)))
    }
    causes = dict.fromkeys(wanted, "not tried, as the tickers before it failed")
    pending = [name for name in wanted if name not in records]
    for pause in (0.0, *PAUSES):
        if not pending:
            break
        time.sleep(pause)
        failures = 0
        for name in list(pending):
            pending.remove(name)
            try:
                records[name], failures = _download(name, first, last, now, session), 0
            except NetspecError as error:
                causes[name], failures = str(error), failures + 1
                pending.append(name)  # to the back, so that bad names cannot block good ones
                if failures == _GIVE_UP_AFTER:
                    break
    if pending:
        offline = any(causes[name].startswith(_OFFLINE) for name in pending)
        advice = "Check the network" if offline else "Check the spelling, remove them"
        through = min(r["through"] for r in (stored | records).values()) if stored else None
        raise NetspecError(
            "Yahoo gave no prices for "
            + "; ".join(f"{name} ({causes[name]})" for name in wanted if name in pending)
            + f". The other {len(records)} are cached. {advice}, or try again later."
            + f" Earlier downloads serve if end is {through}." * (set(pending) <= set(stored))
        )
    return {name: _within(records[name], first, last) for name in wanted}


def prices_from(records: dict[str, dict[str, Any]], findings: Findings) -> pd.DataFrame:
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
        tables[name] = clean_bars(bars, name, f"Yahoo's prices for {name}", findings)
    return side_by_side(tables)


def _day(value: Any, name: str) -> str | None:
    try:
        return None if value is None else date.fromisoformat(str(value)[:10]).isoformat()
    except ValueError:
        raise NetspecError(f"{name} must be a date such as 2010-01-31, not {value!r}.") from None


def _stop(last: str | None, now: datetime, zone: str) -> str:
    """Return the last day to be had. Today's bar may be unfinished, so at most yesterday."""
    return min(last or "9999", (now.astimezone(ZoneInfo(zone)).date() - timedelta(1)).isoformat())


def _folder(ticker: str) -> Path:
    return cache_folder() / "yahoo" / digest(ticker)


def _cached(ticker: str, first: str, last: str | None) -> dict[str, Any] | None:
    """Return the newest record that was made for this end or reaches past it."""
    records = filter(None, (read_record(path, FORMAT) for path in _folder(ticker).glob("*.json")))
    fitting = [
        record
        for record in records
        if record["start"] <= first
        and (record["end"] == last or (last is not None and last <= record["through"]))
        and _within(record, first, last)["bars"]
    ]
    return max(fitting, key=itemgetter("through", "downloaded", "start"), default=None)


def _within(record: dict[str, Any], first: str, last: str | None) -> dict[str, Any]:
    bars = {day: bar for day, bar in record["bars"].items() if first <= day <= (last or day)}
    return {**record, "bars": bars}


def _download(
    ticker: str, first: str, last: str | None, now: datetime, session: Any
) -> dict[str, Any]:
    """Download, store and return a ticker's record. It ends before the exchange's today."""
    frame = _history(ticker, first, _stop(last, now, _FIRST_ZONE), session)
    zone = str(frame.index.tz)
    through = _stop(last, now, zone)
    frame = frame.set_axis(frame.index.strftime("%Y-%m-%d")).sort_index().loc[:through]
    # One factor for all four prices keeps equal ones equal. yfinance's own adjustment does not.
    factor = (frame["Adj Close"] / frame["Close"]).replace([0, math.inf, -math.inf], math.nan)
    bars = frame[list(FIELDS)].mul(factor.bfill().ffill().fillna(1), axis=0).dropna(how="all")
    if bars.empty:
        raise NetspecError("no finished day in this period")
    rows = bars.astype(object).where(bars.notna(), None).to_numpy().tolist()
    record = {"format": FORMAT, "ticker": ticker, "start": first, "end": last, "through": through}
    record |= {"timezone": zone, "downloaded": now.date().isoformat(), "auto_adjust": True}
    content = record | {"bars": dict(zip(bars.index, rows, strict=True))}
    write_json(_folder(ticker) / f"{first}_{last or 'open'}.json", content)
    return content


def _history(ticker: str, first: str, stop: str, session: Any) -> pd.DataFrame:
    import yfinance

    end = (date.fromisoformat(stop) + timedelta(days=1)).isoformat()  # exclusive there
    with _ONE_AT_A_TIME:
        # yfinance remembers even failed answers about past dates, which would defeat a second try.
        yfinance.data.YfData.cache_get.cache_clear()
        # Unless it may raise, it puts every failure down to a ticker that is "possibly delisted".
        debug = yfinance.config.debug
        hidden, debug.hide_exceptions = debug.hide_exceptions, False
        try:
            source = yfinance.Ticker(ticker, session)
            frame = source.history(start=first, end=end, auto_adjust=False, actions=False)
        except Exception as error:  # its transports share no class of errors
            raise NetspecError(_cause(error)) from None
        finally:
            debug.hide_exceptions = hidden
    if frame.empty:
        raise NetspecError("empty answer")
    return frame


def _cause(error: Exception) -> str:
    if status := getattr(getattr(error, "response", None), "status_code", None):
        return "unknown there, so misspelt or delisted" if status == 404 else f"HTTP {status}"
    if isinstance(error, OSError) and not isinstance(error, ValueError):
        return f"{_OFFLINE}: {type(error).__name__}"
    return str(error).split(": ", 1)[-1][:160]
