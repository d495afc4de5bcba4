"""The study's file from a local server, and yfinance's own code over a stand-in transport."""

import hashlib
import json
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

import pandas as pd
import pytest
import requests
import yfinance
from support import close, netspec, refused, ring_panel, summary

import netspec as ns
from netspec.io import ddly, yahoo
from netspec.runner.presets import read_preset
from netspec.workflow.parameters import Parameters
from netspec.workflow.source import locate

CONTENT = b"stand-in for the study's file"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NETSPEC_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def server(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.hits += 1
            self.send_response(200)
            self.end_headers()
            self.wfile.write(self.server.body)

    with HTTPServer(("127.0.0.1", 0), Handler) as local:
        local.hits, local.body = 0, CONTENT
        threading.Thread(target=local.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(ddly, "URL", f"http://127.0.0.1:{local.server_port}/{ddly.FILE}")
        monkeypatch.setattr(ddly, "SHA256", hashlib.sha256(CONTENT).hexdigest())
        yield local
        local.shutdown()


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


class Yahoo(requests.adapters.BaseAdapter):
    """Answers as Yahoo's chart service does; `trouble` lists each ticker's next mishaps."""

    def __init__(self):
        super().__init__()
        self.trouble, self.asked = {}, Counter()

    def close(self):
        pass

    def send(self, request, **_):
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
        mishaps = self.trouble.get(ticker) if "period1" in query else None
        mishap = mishaps.pop(0) if mishaps else None
        if mishap == "offline":
            raise requests.ConnectionError("no route")
        if mishap == "limit":
            return 429, "Too Many Requests"
        if ticker not in ZONES or mishap == "empty":
            error = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
            return 200, json.dumps({"chart": {"result": None, "error": error}})
        bars = BARS.xs(ticker, axis=1, level=1)
        opens = (bars.index + pd.Timedelta(hours=10)).tz_localize(ZONES[ticker]).as_unit("s").asi8
        keep = (opens >= int(query.get("period1", 0))) & (opens < int(query.get("period2", 2**40)))
        quote = {field.lower(): bars[field][keep].tolist() for field in bars}
        meta = {
            "exchangeTimezoneName": ZONES[ticker],
            "instrumentType": "EQUITY",
            "currency": "USD",
        }
        result = {
            "meta": meta | {"validRanges": ["1d", "max"], "priceHint": 2},
            "timestamp": opens[keep].tolist(),
            "indicators": {
                "quote": [quote | {"volume": [1] * int(keep.sum())}],
                "adjclose": [{"adjclose": (bars["Close"][keep] / 2).tolist()}],
            },
        }
        return 200, json.dumps({"chart": {"result": [result], "error": None}})


@pytest.fixture
def service(monkeypatch, tmp_path_factory):
    yfinance.set_tz_cache_location(str(tmp_path_factory.getbasetemp() / "yfinance"))
    adapter, session = Yahoo(), requests.Session()
    for scheme in ("https://", "http://"):
        session.mount(scheme, adapter)
    adapter.pauses = []
    monkeypatch.setattr(yahoo.time, "sleep", adapter.pauses.append)
    adapter.get = lambda *args: ns.download_prices(*args, session=session)
    return adapter


def test_adjusted_bars_on_the_exchanges_dates_with_an_inclusive_end(service):
    prices = service.get("aaa, BBB,8306.T CCC.AX", "2015-02-02", "2015-06-30")
    expected = BARS.loc["2015-02-02":"2015-06-30"]
    assert (list(prices.index), list(prices.columns)) == (
        list(expected.index),
        list(expected.columns),
    )
    close(prices, expected / 2, 1e-9)


@pytest.mark.parametrize("mishaps", [["limit"] * 4, ["empty"] * 2, ["offline"] * 2])
def test_failures_that_arrive_as_empty_frames_are_retried_with_back_off(service, mishaps):
    service.trouble["AAA"] = list(mishaps)
    assert len(service.get(["AAA", "BBB"], "2015-02-02", "2015-02-06").dropna()) == 5
    assert [pause for pause in service.pauses if pause] == [2, 8]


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


@pytest.mark.slow
def test_report_from_tickers_reruns_from_the_cache(service, tmp_path):
    service.get(list(ZONES), "2015-01-01", "2016-06-30")
    # Without yfinance, the run could not reach the network even if it tried.
    (tmp_path / "yfinance.py").write_text("raise ImportError('the cache should have been enough')")
    arguments = [
        "--tickers",
        ",".join(ZONES),
        "--start",
        "2015",
        "--end",
        "2016-06",
        "--chapters",
        "1",
    ]
    netspec("run", *arguments, "-p", "screening", "report", cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert (summary(tmp_path / "report")["data"], summary(tmp_path / "report")["nodes"]) == (
        "yahoo",
        4,
    )


def test_global_banks_preset_gives_every_ticker_a_region():
    p = Parameters.parse(read_preset("global-banks"))
    assert list(p.nodes) == list(p.tickers)
    assert "0939.HK" in p.tickers
