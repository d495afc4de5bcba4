"""The study's file from a local server, and yfinance's own code over a stand-in transport."""

import hashlib
import json
import logging
import re
import sys
from collections import Counter
from datetime import datetime
from functools import partial
from urllib.parse import parse_qs, unquote, urlsplit

import numpy as np
import pandas as pd
import pytest
import requests
import yfinance
from support import close, quietly, refused, ring_panel, summary

import netspec as ns
from netspec import cli
from netspec.io import ddly, yahoo
from netspec.io.files import digest, write_json
from netspec.runner import run
from netspec.runner.presets import read_preset
from netspec.workflow.analysis import Analysis
from netspec.workflow.parameters import Parameters
from netspec.workflow.source import locate

CONTENT = b"stand-in for a published file"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NETSPEC_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(autouse=True)
def _ddly_at_the_stand_in(server, monkeypatch):
    monkeypatch.setattr(ddly, "URL", f"http://127.0.0.1:{server.server_port}/{ddly.FILE}")
    monkeypatch.setattr(ddly, "SHA256", hashlib.sha256(CONTENT).hexdigest())


def test_ddly_is_downloaded_once_and_only_when_asked_for(server, cache):
    assert (locate(Parameters()).name, server.hits) == ("sample", 0)
    for _ in range(2):
        assert locate(Parameters(data="ddly")).path == cache / ddly.FILE
    assert (locate(Parameters()).name, server.hits) == ("ddly", 1)


def test_netspec_data_comes_first_and_is_checked(server, tmp_path, monkeypatch):
    monkeypatch.setenv("NETSPEC_DATA", str(tmp_path))
    (tmp_path / ddly.FILE).write_bytes(CONTENT)
    assert (ddly.fetch(), server.hits) == (tmp_path / ddly.FILE, 0)
    (tmp_path / ddly.FILE).write_bytes(b"edited")
    with refused("checksum"):
        ddly.fetch()


def test_a_wrong_download_is_not_kept(server, cache):
    server.body = b"something else"
    with refused("checksum is wrong"):
        ddly.fetch()
    assert not list(cache.iterdir())


def test_offline_error_says_where_to_get_it_and_where_to_put_it(server, cache):
    server.shutdown()
    server.server_close()
    with refused(ddly.URL, str(cache / ddly.FILE), "NETSPEC_DATA"):
        ddly.fetch()


ZONES = {
    "AAA": "America/New_York",
    "BBB": "Europe/London",
    "8306.T": "Asia/Tokyo",
    "CCC.AX": "Australia/Sydney",
}
BARS = ns.simulate_bars(0.01 * 2 ** ring_panel(names=list(ZONES))[0])
BARS.loc["2015-02-10":"2015-03-10", (slice(None), "BBB")] = np.linspace([50] * 4, [60] * 4, 21)
FACTOR = 0.7312489
LOST = {"head": slice(150), "middle": slice(120, 220), "all but the latest": slice(-1)}


class Yahoo(requests.adapters.BaseAdapter):
    """Answers as Yahoo's chart service does; `trouble` lists each ticker's next mishaps."""

    def __init__(self):
        super().__init__()
        self.trouble, self.asked, self.offline = {}, Counter(), False
        self.factors, self.now = pd.Series(FACTOR, BARS.index), pd.Timestamp.now("UTC")

        self.refusal, self.closed, self.listed = None, [], BARS.index[0]
        self.downloads = []

    def close(self):
        pass

    def send(self, request, **_):
        if self.offline:
            raise requests.ConnectionError("no route")
        url, response = urlsplit(request.url), requests.Response()
        response.url, response.request = request.url, request
        response.status_code, text = 200, "crumb"
        if "/chart/" in url.path:
            query = {key: values[0] for key, values in parse_qs(url.query).items()}
            response.status_code, text = self.chart(unquote(url.path.split("/")[-1]), query)
        elif "getcrumb" not in url.path:
            response.status_code, text = 404, "{}"
        response._content = text.encode()
        return response

    def chart(self, ticker, query):
        self.asked[ticker] += 1
        self.downloads += [ticker] * ("period1" in query)
        mishaps = self.trouble.get(ticker) if "period1" in query else None
        mishap = mishaps.pop(0) if mishaps else None
        if mishap == "offline":
            raise requests.ConnectionError("no route")
        if self.refusal:
            return self.refusal
        if mishap == "limit":
            return 429, "Too Many Requests"
        # Like a halted ticker, none has hourly bars.
        if ticker not in ZONES or mishap == "empty" or query.get("interval") == "1h":
            error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
            status = 200 if ticker in ZONES else 404
            return status, json.dumps({"chart": {"result": None, "error": error}})
        bars = BARS.xs(ticker, axis=1, level=1)
        opens = (bars.index + pd.Timedelta(hours=10)).tz_localize(ZONES[ticker]).as_unit("s").asi8
        keep = (opens >= int(query.get("period1", 0))) & (opens < int(query.get("period2", 2**40)))
        keep &= opens <= self.now.timestamp()  # a bar is served from the opening on
        keep &= ~bars.index.isin(self.closed)
        if mishap == "short":
            keep &= bars.index <= "2015-03-31"
        keep &= bars.index >= (self.listed or bars.index[0])
        if mishap in LOST:
            keep[np.flatnonzero(keep)[LOST[mishap]]] = False
        adjusted = (bars["Close"] * self.factors)[keep]
        quote = {field.lower(): bars[field][keep].tolist() for field in bars}
        meta = {
            "exchangeTimezoneName": ZONES[ticker],
            "instrumentType": "EQUITY",
            "currency": "USD",
            "firstTradeDate": self.listed and int(self.listed.timestamp()) + 12 * 3600,
        }
        result = {
            "meta": meta | {"validRanges": ["1d", "max"], "priceHint": 2},
            "timestamp": opens[keep].tolist(),
            "indicators": {
                "quote": [quote | {"volume": [1] * int(keep.sum())}],
                "adjclose": [{"adjclose": [None if np.isnan(x) else x for x in adjusted]}],
            },
        }
        return 200, json.dumps({"chart": {"result": [result], "error": None}})


@pytest.fixture
def service(monkeypatch, tmp_path_factory):
    yfinance.set_tz_cache_location(str(tmp_path_factory.getbasetemp() / "yfinance"))
    adapter, session = Yahoo(), requests.Session()
    for scheme in ("https://", "http://"):
        session.mount(scheme, adapter)
    adapter.pauses, adapter.session = [], session

    class Clock(datetime):
        @classmethod
        def now(cls, tz):
            return adapter.now.to_pydatetime().astimezone(tz)

    monkeypatch.setattr(yahoo, "datetime", Clock)
    monkeypatch.setattr(yahoo.time, "sleep", adapter.pauses.append)
    adapter.get = lambda *args: quietly(ns.download_prices, *args, session=session)
    return adapter


def test_adjusted_bars_on_the_exchanges_dates_with_an_inclusive_end(service):
    prices = service.get("aaa, BBB,8306.T CCC.AX", "2015-02-02", "2015-06-30")
    expected = BARS.loc["2015-02-02":"2015-06-30"]
    assert (list(prices.index), list(prices.columns)) == (
        list(expected.index),
        list(expected.columns),
    )
    close(prices, expected * FACTOR, 1e-9)
    flat = prices.xs("BBB", axis=1, level=1).loc["2015-02-10":"2015-03-10"]
    assert (flat.nunique(axis=1) == 1).all()


def last_days(service, now, *arguments):
    service.now = pd.Timestamp(now, tz="UTC")
    service.asked.clear()
    closes = service.get(*arguments)["Close"]
    return [f"{closes[name].last_valid_index():%m-%d}" for name in closes]


def test_an_end_that_lay_in_the_future_is_caught_up_with(service):
    request = ("AAA", "2015-02-02", "2015-06-30")
    assert last_days(service, "2015-03-04 12:00", *request) == ["03-03"]
    assert (last_days(service, "2015-03-04 23:00", *request), service.asked) == (["03-03"], {})
    service.offline = True
    with refused("Earlier downloads serve if end is 2015-03-03"):
        last_days(service, "2015-04-02 12:00", *request)
    assert last_days(service, "2015-04-02 12:00", *request[:2], "2015-03-03") == ["03-03"]
    service.offline = False
    assert last_days(service, "2015-09-01 12:00", *request) == ["06-30"]
    assert (last_days(service, "2016-01-01 12:00", *request), service.asked) == (["06-30"], {})


def test_tickers_without_an_end_come_from_one_day(service):
    assert last_days(service, "2015-03-04 12:00", "AAA BBB") == ["03-03"] * 2
    assert (last_days(service, "2015-09-02 12:00", "AAA BBB"), service.asked) == (["03-03"] * 2, {})
    assert last_days(service, "2015-09-02 12:00", "AAA 8306.T") == ["09-01"] * 2
    assert last_days(service, "2015-09-02 13:00", "AAA BBB") == ["09-01"] * 2
    assert list(service.asked) == ["BBB"]
    assert last_days(service, "2015-10-02 12:00", "AAA CCC.AX") == ["10-01"] * 2
    assert last_days(service, "2015-11-03 12:00", "AAA BBB") == ["11-02"] * 2


def test_yesterday_is_the_exchanges(service):
    """New York is trading on the 4th, and in Tokyo it is the 5th."""
    assert last_days(service, "2015-03-04 17:00", "AAA 8306.T") == ["03-03", "03-04"]


@pytest.mark.parametrize("known", [False, True])
def test_being_offline_is_not_blamed_on_the_ticker(service, known):
    ticker = "AAA" if known else "NEVER.ASKED"
    if known:  # yfinance then has its time zone, and fails at a later step
        service.get(ticker, "2015-02-02", "2015-02-03")
    service.offline = True
    with refused("no connection", "Check the network") as caught:
        service.get(ticker, "2015-02-02", "2015-02-06")
    assert not {"delisted", "spelling"} & set(re.findall(r"\w+", str(caught.value)))
    assert yfinance.config.debug.hide_exceptions


def test_bars_outlive_a_negative_zero_or_missing_adjusted_close(service):
    service.factors.iloc[:30] = [-0.31] * 28 + [0, np.nan]
    prices = service.get("AAA", None, "2015-06-30")
    expected = ns.garman_klass(BARS.loc[:"2015-06-30"])["AAA"]
    close(ns.garman_klass(prices)["AAA"] / expected, 1)


def test_a_download_of_the_first_release_opens_offline(service, cache):
    bars = {"2015-02-02": [-2.0, -2.2, -1.9, -2.1], "2015-02-03": [2.0, 2.2, 1.9, 2.1]}
    record = {"format": 1, "ticker": "AAA", "start": "2015-02-02", "end": None}
    record |= {"through": "2015-02-03", "downloaded": "2015-02-04", "auto_adjust": True}
    write_json(cache / "yahoo" / digest("AAA") / "2015-02-02_open.json", record | {"bars": bars})
    service.offline = True
    for end in (None, "2015-02-03"):
        with pytest.warns(ns.NetspecWarning, match="negative adjusted prices"):
            close(
                ns.download_prices("AAA", "2015-02-02", end, session=service.session),
                [bars["2015-02-03"]] * 2,
            )


@pytest.mark.parametrize("mishaps", [["limit"] * 4, ["empty"] * 2, ["offline"] * 2])
def test_failures_that_arrive_as_empty_frames_are_retried_with_back_off(service, mishaps):
    service.trouble["AAA"] = list(mishaps)
    assert len(service.get(["AAA", "BBB"], "2015-02-02", "2015-02-06").dropna()) == 5
    assert service.pauses == [2, 8]


def test_each_failure_is_named_and_only_successes_are_cached(service, cache):
    service.trouble["BBB"] = ["limit"] * 8
    with refused(r"NOPE \(.*delisted", r"BBB \(.*Rate limit", "other 1 are cached"):
        service.get(["NOPE", "AAA", "BBB"], "2015-02-02", "2015-02-06")
    assert [json.loads(path.read_text())["ticker"] for path in cache.rglob("*.json")] == ["AAA"]
    service.asked.clear()
    service.get(["AAA", "BBB"], "2015-02-02", "2015-02-06")
    assert list(service.asked) == ["BBB"]


def test_a_covered_request_uses_no_network_and_a_wider_one_does(service):
    service.get("AAA", "2015-02-02", "2015-03-31")
    service.asked.clear()
    assert len(service.get("AAA", "2015-03-02", "2015-03-06")) == 5
    assert not service.asked
    assert service.get("AAA", "2015-03-02", "2015-04-02").index[-1] == pd.Timestamp("2015-04-02")


def test_a_run_from_tickers_needs_only_the_cache(service, tmp_path, monkeypatch):
    service.get(list(ZONES), "2015-01-01", "2016-06-30")
    # Without yfinance, the run could not reach the network even if it tried.
    monkeypatch.setitem(sys.modules, "yfinance", None)

    def overview(_, values, staging, *__):
        write_json(staging / "summary.json", Analysis(Parameters.parse(values)).summary())
        return {}

    monkeypatch.setattr(run, "execute_all", overview)
    monkeypatch.setattr(cli, "select", lambda *_: [])
    request = f"run --tickers {','.join(ZONES)} --start 2015 --end 2016-06 -p screening report"
    assert cli.main([*request.split(), "--out", str(tmp_path / "out")]) == 0
    found = summary(tmp_path / "out")
    assert (found["data"], found["nodes"]) == ("yahoo", 4)


def test_a_run_refreshes_once_and_not_in_each_chapter(service, tmp_path, monkeypatch):
    service.get(list(ZONES), "2015-01-01", "2016-06-30")
    monkeypatch.setattr(yahoo, "fetch", partial(yahoo.fetch, session=service.session))

    def chapters(_, values, *__):
        locate(Parameters.parse(values))
        return {}

    monkeypatch.setattr(run, "execute_all", chapters)
    monkeypatch.setattr(cli, "select", lambda *_: [])
    request = f"run --refresh --tickers {','.join(ZONES)} --start 2015 --end 2016-06"
    assert cli.main([*request.split(), "--out", str(tmp_path / "out")]) == 0
    assert service.downloads == 2 * list(ZONES)


def test_global_banks_preset_gives_every_ticker_a_region():
    p = Parameters.parse(read_preset("global-banks"))
    assert list(p.nodes) == list(p.tickers)
    assert "0939.HK" in p.tickers


@pytest.mark.parametrize("end", ["2015-06-30", None])
@pytest.mark.parametrize("short_replies", [1, 2, 3])
def test_a_short_reply_is_flagged_and_not_kept_for_good(service, end, short_replies):
    service.trouble["AAA"] = ["short"] * short_replies
    first = last_days(service, "2015-07-01 12:00", "AAA", None, end)
    assert first == (["06-30"] if short_replies == 1 else ["03-31"])
    if short_replies == 3:
        with pytest.warns(ns.NetspecWarning, match="AAA: flagged, .* end on 2015-03-31"):
            ns.download_prices("AAA", None, end, session=service.session)
        assert (last_days(service, "2015-07-01 13:00", "AAA", None, end), service.asked) == (
            first,
            {},
        )
    assert last_days(service, "2015-07-09 12:00", "AAA", None, end) == ["06-30"]
    assert (last_days(service, "2015-08-09 12:00", "AAA", None, end), service.asked) == (
        ["06-30"],
        {},
    )


def test_a_short_record_of_a_release_serves_offline_and_is_mended_online(service, cache):
    record = {"format": 1, "ticker": "AAA", "start": "2015-02-02", "end": "2015-02-27"}
    record |= {"through": "2015-02-27", "downloaded": "2015-03-02", "auto_adjust": True}
    record |= {"bars": {"2015-02-02": [2.0, 2.2, 1.9, 2.1]}}
    write_json(cache / "yahoo" / digest("AAA") / "2015-02-02_2015-02-27.json", record)
    for service.offline, last in ((True, "02-02"), (False, "02-27")):
        assert last_days(service, "2015-07-01", "AAA", "2015-02-02", "2015-02-27") == [last]
    assert not any(service.pauses)


@pytest.mark.parametrize("end", ["2015-04-03", "2015-04-05", "2015-04-06"])
def test_an_end_on_a_holiday_is_no_short_reply(service, end):
    service.closed = pd.to_datetime(["2015-04-03", "2015-04-06"])
    prices = ns.download_prices("AAA", "2015-03-02", end, session=service.session)
    assert (prices.index[-1], prices.attrs["quality"]) == (pd.Timestamp("2015-04-02"), [])
    assert (last_days(service, "2020-01-01", "AAA", "2015-03-02", end), service.asked) == (
        ["04-02"],
        {},
    )


@pytest.mark.parametrize("status", [401, 403, 429, 503])
@pytest.mark.parametrize("body", ["<html>No</html>", '{"finance": {"result": null}}'])
@pytest.mark.parametrize("ticker", ["AAA", "NEVER.ASKED"])
def test_a_refusal_is_not_blamed_on_the_ticker(service, status, body, ticker):
    service.get("AAA", "2015-02-02", "2015-02-03")  # yfinance then fails at a later step
    service.refusal = status, body
    with refused(f"HTTP {status}", "Try again later") as caught:
        service.get(ticker, "2015-02-02", "2015-02-06")
    assert not re.search("delisted|spel", str(caught.value))


def test_an_unknown_ticker_is_blamed(service):
    service.refusal = 404, "{}"
    with refused("Check the spelling"):
        service.get("NOPE", "2015-02-02", "2015-02-06")
    assert service.pauses == []


def test_unknown_tickers_cost_no_wait_and_hold_up_no_other(service):
    with refused(*(rf"NO{n} \(no prices there" for n in range(4)), "other 1 are cached"):
        service.get("NO0 NO1 NO2 NO3 AAA", "2015-02-02", "2015-02-06")
    assert service.pauses == []


def test_an_unknown_ticker_is_not_asked_for_again_along_with_others(service, capsys):
    service.trouble["AAA"] = ["empty"] * 2
    with refused("NOPE", "other 1 are cached"):
        service.get("NOPE AAA", "2015-02-02", "2015-02-06")
    # yfinance asks for its time zone and we for the status, each with two kinds of cookie.
    assert (service.asked["NOPE"], service.pauses) == (4, [2, 8])
    assert "NOPE" not in capsys.readouterr().err


def test_a_404_that_yfinance_raises_is_no_lost_connection(service, monkeypatch):
    """It does so for the first two unknown tickers of a process, whose profile it asks for."""

    def history(*_, **__):
        service.session.get("https://localhost/profile").raise_for_status()

    monkeypatch.setattr(yfinance.Ticker, "history", history)
    with refused("Check the spelling"):
        service.get("NOPE", "2015-02-02", "2015-02-06")
    assert service.pauses == []


def test_offline_each_wait_has_a_line_and_yfinance_adds_none(service, capsys, caplog):
    with refused("NOPE"):  # after a 404, yfinance wants a new cookie
        service.get("NOPE", "2015-02-02", "2015-02-06")
    service.offline = True
    with refused("no connection"):
        service.get("AAA", "2015-02-02", "2015-02-06")
    assert capsys.readouterr().err.splitlines() == [
        f"Trying Yahoo again in {seconds} seconds for AAA (no connection: ConnectionError)."
        for seconds in (2, 8, 30)
    ]
    logging.getLogger("yfinance").warning("of the user's own call")
    assert caplog.messages == ["of the user's own call"]


def test_a_halted_ticker_gives_its_prices_from_one_request(service):
    service.get("AAA", "2015-02-02", "2015-02-03")  # yfinance then has its time zone
    service.asked.clear()
    assert len(service.get("AAA", "2015-02-02", "2015-02-06")) == 5
    assert service.asked == {"AAA": 1}


def test_downloads_outlive_a_move_of_yfinances_undocumented_names(service, monkeypatch):
    service.get("AAA", "2015-02-02", "2015-02-03")
    monkeypatch.delattr(yfinance.data, "YfData")
    assert len(service.get("AAA", "2015-02-02", "2015-02-06")) == 5
    with refused("Check the spelling"):
        service.get("NOPE", "2015-02-02", "2015-02-06")


@pytest.mark.parametrize(
    ("earlier", "later", "renewed"),
    [("03-04 02:00", "03-04 12:00", ["AAA"]), ("03-04 23:00", "03-05 02:00", [])],
)
def test_a_day_is_the_exchanges_and_not_utc(service, earlier, later, renewed):
    """New York's day ends at 05:00 UTC."""
    last_days(service, f"2015-{earlier}", "AAA")
    assert last_days(service, f"2015-{later}", "AAA CCC.AX")[0] == "03-03"
    assert [name for name in service.asked if name == "AAA"] == renewed


@pytest.mark.parametrize(
    "key",
    ["start", "end", "through", "downloaded", "timezone", "bars", "latest", "listed", "confirmed"],
)
def test_a_damaged_record_is_downloaded_again(service, cache, key):
    whole = service.get("AAA", "2015-02-02", "2015-02-06")
    (path,) = cache.rglob("*.json")
    sound = json.loads(path.read_text())
    for value in ["absent", 7, "Mars/Olympus", {"2015-02-02": [1, "x"]}, {"x": [1] * 4}]:
        damaged = sound | {key: value}
        write_json(path, {name: kept for name, kept in damaged.items() if kept != "absent"})
        again = service.get("AAA", "2015-02-02", "2015-02-06")
        pd.testing.assert_frame_equal(again, whole, obj=f"the prices after {key} = {value}")


def download(service, day, *request, **options):
    """Return the number of AAA's bars, what is flagged, and whether Yahoo was asked."""
    service.now = pd.Timestamp(f"{day} 12:00", tz="UTC")
    service.asked.clear()
    prices = quietly(ns.download_prices, "AAA", *request, session=service.session, **options)
    return len(prices), [row["cause"] for row in prices.attrs["quality"]], bool(service.asked)


@pytest.mark.parametrize("start", [None, "2015-01-05"])
@pytest.mark.parametrize("mishap", LOST)
def test_a_reply_with_a_part_missing_is_flagged_until_it_is_mended(service, mishap, start):
    whole = len(BARS.loc[:"2016-06-30"])
    service.trouble["AAA"] = [mishap] * 3
    for asks in (True, True, False):
        bars, (cause,), asked = download(service, "2016-07-01", start)
        assert (bars < whole, "faulty reply" in cause, asked) == (True, True, asks)
    assert download(service, "2016-07-02", start) == (whole, [], True)
    assert download(service, "2016-07-03", start) == (whole, [], False)


@pytest.mark.parametrize("mishap", LOST)
def test_one_faulty_reply_is_mended_at_once(service, mishap):
    service.trouble["AAA"] = [mishap]
    assert download(service, "2016-07-01") == (len(BARS.loc[:"2016-06-30"]), [], True)


def test_a_worse_reply_does_not_replace_a_short_one(service):
    service.trouble["AAA"] = ["short", "all but the latest"]
    assert download(service, "2016-07-01")[0] == len(BARS.loc[:"2015-03-31"])


def test_a_hole_counts_only_where_the_request_meets_it(service):
    service.closed = BARS.loc["2015-06-01":"2015-07-02"].index
    (cause,) = download(service, "2016-07-01", None, "2015-06-30")[1]
    assert "between 2015-05-29 and 2015-06-30" in cause
    assert download(service, "2016-07-01", None, "2015-05-29")[1:] == ([], False)


def test_a_lone_bar_is_in_doubt_even_without_a_day_of_listing(service):
    service.listed, service.trouble["AAA"] = None, ["all but the latest"]
    assert download(service, "2016-07-02")[:2] == (len(BARS.loc[:"2016-07-01"]), [])


@pytest.mark.parametrize("start", [None, "2015-01-05"])
def test_a_late_listing_and_long_holidays_are_no_holes(service, start):
    service.listed, service.closed = BARS.index[150], BARS.index[200:210]
    assert download(service, "2016-07-01", start)[1:] == ([], True)
    assert download(service, "2016-07-02", start)[1:] == ([], False)


@pytest.mark.parametrize("end", ["2016-05-31", "2016-07-06"])
def test_a_halt_is_believed_once_another_day_shows_it_too(service, end):
    service.closed = BARS.index[120:220]
    assert "no trading or a faulty reply" in download(service, "2016-07-01", None, end)[1][0]
    assert download(service, "2016-07-07", None, end)[1:] == ([], True)
    assert download(service, "2016-07-08", None, end)[1:] == ([], False)


def test_a_start_after_the_first_day_of_trading_is_never_believed(service):
    service.trouble["AAA"] = ["head"] * 4
    for day in ("01", "02", "03"):
        assert "between 2015-01-05 and" in download(service, f"2016-07-{day}")[1][0]


def test_a_hole_in_a_record_of_a_release_is_mended(service, cache):
    service.trouble["AAA"] = ["head"] * 2
    download(service, "2016-07-01", "2015-01-05")
    (path,) = cache.rglob("*.json")
    record = json.loads(path.read_text())
    write_json(path, {k: record[k] for k in record.keys() - {"listed", "confirmed", "refreshed"}})
    assert download(service, "2016-07-02", "2015-01-05")[1:] == ([], True)


def test_refresh_downloads_again_and_its_prices_serve_from_then_on(service):
    request = ("AAA", "2015-03-02", "2015-03-06")
    service.get("AAA", "2015-02-02", "2015-06-30")
    before = service.get(*request)
    service.factors /= 2  # a split
    service.offline = True
    with refused("no connection"):
        ns.download_prices(*request, session=service.session, refresh=True)
    close(service.get(*request), before)
    service.offline = False
    close(ns.download_prices(*request, session=service.session, refresh=True), before / 2)
    close(service.get(*request), before / 2)
