"""Download daily bars through yfinance, and keep them for offline reruns."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from netspec.errors import NetspecError
from netspec.io.ddly import cache_folder
from netspec.io.files import digest, read_record, write_json
from netspec.io.prices import MOST_SERIES, side_by_side
from netspec.series.bars import clean_bars
from netspec.series.quality import Findings
from netspec.series.volatility import FIELDS

FORMAT = 1
EARLIEST = "1970-01-02"
PAUSES = (2.0, 8.0, 30.0)  # seconds before each further round of tries
_ONE_AT_A_TIME = threading.Lock()  # yfinance has one session and one log for all threads
_GIVE_UP_AFTER = 3  # failures in a row mean a rate limit or no network, and end the round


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
    first, last = _day(start, "start") or EARLIEST, _day(end, "end")
    # Today's bar may be unfinished, so a download never goes past yesterday.
    stop = min(last or "9999", (date.today() - timedelta(days=1)).isoformat())
    if first > stop:
        raise NetspecError(f"start ({first}) must not be after end or yesterday ({stop}).")

    records = {name: found for name in wanted if (found := _cached(name, first, last))}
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
                bars = _download(name, first, stop, session)
            except NetspecError as error:
                causes[name], failures = str(error), failures + 1
                pending.append(name)  # to the back, so that bad names cannot block good ones
                if failures == _GIVE_UP_AFTER:
                    break
            else:
                records[name], failures = _store(name, first, last, stop, bars), 0
    if pending:
        raise NetspecError(
            "Yahoo gave no prices for "
            + "; ".join(f"{name} ({causes[name]})" for name in wanted if name in pending)
            + f". The other {len(records)} are cached. Check the spelling, remove them, or try "
            "again later."
        )
    return {name: _within(records[name], first, last) for name in wanted}


def prices_from(records: dict[str, dict[str, Any]], findings: Findings) -> pd.DataFrame:
    """Return checked bars with columns (field, ticker)."""
    tables = {}
    for name, record in records.items():
        bars = pd.DataFrame.from_dict(record["bars"], orient="index", columns=list(FIELDS))
        bars = bars.astype(float).set_axis(pd.to_datetime(bars.index)).sort_index()
        tables[name] = clean_bars(bars, name, f"Yahoo's prices for {name}", findings)
    return side_by_side(tables)


def _day(value: Any, name: str) -> str | None:
    try:
        return None if value is None else date.fromisoformat(str(value)[:10]).isoformat()
    except ValueError:
        raise NetspecError(f"{name} must be a date such as 2010-01-31, not {value!r}.") from None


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
    return max(fitting, key=lambda record: (record["through"], record["start"]), default=None)


def _within(record: dict[str, Any], first: str, last: str | None) -> dict[str, Any]:
    bars = {day: bar for day, bar in record["bars"].items() if first <= day <= (last or day)}
    return {**record, "bars": bars}


def _store(ticker: str, first: str, last: str | None, stop: str, bars: Any) -> dict[str, Any]:
    record = {"format": FORMAT, "ticker": ticker, "start": first, "end": last, "through": stop}
    record |= {"downloaded": date.today().isoformat(), "auto_adjust": True, "bars": bars}
    write_json(_folder(ticker) / f"{first}_{last or 'open'}.json", record)
    return record


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """Collect what yfinance logs: it is the only place where it says why a frame is empty."""
    messages: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            messages.append(record.getMessage().strip())
        return False

    logger = logging.getLogger("yfinance")
    logger.addFilter(keep)
    try:
        yield messages
    finally:
        logger.removeFilter(keep)


def _download(ticker: str, first: str, stop: str, session: Any) -> dict[str, list[float | None]]:
    import yfinance

    # yfinance remembers even failed answers about past dates, which would defeat a second try.
    yfinance.data.YfData.cache_get.cache_clear()
    with _ONE_AT_A_TIME, _complaints() as messages:
        frame = yfinance.download(
            [ticker],
            start=first,
            end=(date.fromisoformat(stop) + timedelta(days=1)).isoformat(),  # exclusive there
            interval="1d",
            auto_adjust=True,
            ignore_tz=True,  # keeps the exchange's date
            multi_level_index=True,
            threads=False,
            progress=False,
            session=session,
        )
    bars = pd.DataFrame() if frame is None else frame.droplevel("Ticker", axis=1)
    bars = bars.reindex(columns=list(FIELDS)).astype(float).dropna(how="all")
    if bars.empty:
        raise NetspecError(messages[-1].split("]: ", 1)[-1][:160] if messages else "empty answer")
    rows = bars.astype(object).where(bars.notna(), None).to_numpy().tolist()
    return dict(zip(bars.index.strftime("%Y-%m-%d"), rows, strict=True))
