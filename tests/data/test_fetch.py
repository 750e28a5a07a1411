"""Downloads, against a server on loopback that replays the publishers' layouts and failures."""

import datetime as dt
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest

from oilcast.common.errors import RunError
from oilcast.data.folder import DataFolder
from oilcast.data.remote import download
from oilcast.data.remote.fetch import DOWNLOADS, KEY_VARIABLE, fetch_release
from tests.data import layouts

KEY = "s3cret-key"
PATIENCE = download.Patience(tries=3, silence_seconds=1, first_wait_seconds=0.01)
DAYS = list(pd.Series(50.0, pd.bdate_range("2019-01-01", "2019-07-03")).items())
STOCKS = [[layouts.day(month, 15), 1000 * value] for month, value in layouts.ROWS]
REPLIES = {
    "spot_prices.xls": layouts.eia_workbook("RWTC", DAYS),
    "futures.xls": layouts.eia_workbook("RCLC1", DAYS),
    "crude_stocks.xls": layouts.eia_workbook("MCRSTUS1", STOCKS),
    "petroleum_stocks.xls": layouts.eia_workbook("MTTSTUS1", STOCKS),
    "prices.csv": layouts.review_csv(),
    "outlook.xlsx": layouts.outlook("July 2019", [2019], pasc_oecd_t3=[160] * 12, COSQPUS=[6] * 12),
} | {f"{key}.csv": layouts.fred_csv(key) for key in ("CPIAUCSL", "IGREA", "INDPRO", "WPU0561")}


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        name, query = url.path[1:], {k: v[0] for k, v in parse_qs(url.query).items()}
        self.server.asked.append(name)
        body = REPLIES.get(name) or layouts.api_reply(
            layouts.api_rows()[int(query["offset"]) :][:4], 6, query["api_key"]
        )
        fault = self.server.faults.pop(0) if self.server.faults else {}
        if fault.get("silent"):
            self.server.finished.wait(5)
            return
        self.send_response(fault.get("status", 200))
        for header, value in fault.get("headers", {}).items():
            self.send_header(header, value)
        self.end_headers()
        self.wfile.write(fault.get("body", body))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv(KEY_VARIABLE, KEY)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.asked, server.faults, server.finished = [], [], threading.Event()
        local = [
            replace(d, url=f"http://127.0.0.1:{server.server_port}/{d.name}") for d in DOWNLOADS
        ]
        server.fetch = lambda *only: list(
            fetch_release(
                tmp_path, dt.date(2019, 7, 9), only=only, downloads=local, patience=PATIENCE
            )
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def saved(tmp_path):
    return [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_fetch_is_a_true_vintage_without_the_key(server, tmp_path):
    said = server.fetch()
    folder = DataFolder(tmp_path)
    assert [str(month) for month in folder.releases] == ["2019-06"] == [str(folder.last_month)]
    production = folder.published("production", folder.last_month)
    assert (list(production.values), production.timing) == (layouts.VALUES, "true real time")
    assert server.asked.count("production.json") == 2 and len(saved(tmp_path)) == len(DOWNLOADS)
    assert not any(
        KEY.encode() in path.read_bytes() for path in saved(tmp_path)
    ) and KEY not in str(said)
    server.asked.clear()
    assert all(line.startswith("kept") for line in server.fetch()) and not server.asked


CPI = REPLIES["CPIAUCSL.csv"]
CUT_OFF = {"headers": {"Content-Length": str(len(CPI))}, "body": CPI[:60]}


@pytest.mark.parametrize("fault", [{"status": 503}, CUT_OFF, {"silent": True}])
def test_a_passing_fault_is_retried(server, tmp_path, fault):
    server.faults = [fault]
    server.fetch("CPIAUCSL.csv")
    assert [path.read_bytes() for path in saved(tmp_path)] == [CPI] and len(server.asked) == 2


def test_retry_after_is_honoured(server, monkeypatch):
    monkeypatch.setattr(time, "sleep", (waits := []).append)
    server.faults = [{"status": 429, "headers": {"Retry-After": "7"}}]
    server.fetch("CPIAUCSL.csv")
    assert waits == [7]


@pytest.mark.parametrize(
    ("name", "fault", "tries", "cause"),
    [
        ("CPIAUCSL.csv", {"status": 500}, 3, "HTTP 500, on the last of 3"),
        ("CPIAUCSL.csv", CUT_OFF, 3, "cut off"),
        ("CPIAUCSL.csv", {"body": CPI[:-3]}, 1, "middle of a line"),
        ("CPIAUCSL.csv", {"body": b"<html>Down for maintenance</html>\n"}, 1, "does not hold cpi"),
        (
            "CPIAUCSL.csv",
            {"status": 429, "headers": {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}},
            1,
            "asks to wait",
        ),
        ("spot_prices.xls", {"body": REPLIES["spot_prices.xls"][:999]}, 1, "not sound data"),
        ("production.json", {"status": 403, "body": KEY.encode()}, 1, "HTTP 403"),
        ("production.json", {"body": layouts.api_reply([], 6, KEY)}, 1, "gave 0 of 6 rows"),
    ],
)
def test_a_lasting_fault_is_named_and_saves_nothing(server, tmp_path, name, fault, tries, cause):
    server.faults = [fault] * 9
    with pytest.raises(RunError, match=cause) as error:
        server.fetch(name)
    assert KEY not in str(error.value) and not saved(tmp_path) and len(server.asked) == tries


def test_one_failure_does_not_stop_the_rest(server, tmp_path):
    server.faults = [{"status": 404}]
    with pytest.raises(RunError, match=r"spot_prices\.xls"):
        server.fetch()
    assert len(saved(tmp_path)) == len(DOWNLOADS) - 1
