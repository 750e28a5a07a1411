"""The publishers on loopback: an invented market from 2026-05 on, printed by their calendars."""

import datetime as dt
import json
import os
import threading
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest.mock import patch
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd

from oilcast.data.public import bundled
from oilcast.data.read.steo import RESERVE, ROWS
from oilcast.data.remote import sources
from oilcast.data.remote.fetch import fetch_release
from oilcast.data.remote.transfer import RetryPolicy
from tests.data import layouts

POLICY = RetryPolicy(tries=3, silence_seconds=1, first_wait_seconds=0.001)
_DAYS = pd.bdate_range("2026-05-01", "2027-12-31")
_STEPS = np.random.default_rng(0).normal(0, 0.02, (len(_DAYS), 1))
_KNOWN = pd.DataFrame({r.series: r.values for r in bundled.read().contents.daily})["2026-01":]
DAILY = pd.concat(
    [_KNOWN, pd.DataFrame(np.exp(_STEPS.cumsum(0)) * [108, 124], _DAYS, ["wti", "brent"])]
).round(2)


@cache
def truth(name):
    known = bundled.read().series[name].values["2022-01":]
    later = pd.period_range(known.index[-1] + 1, "2028-12")
    steps = np.random.default_rng(list(name.encode())).normal(0.002, 0.004, len(later))
    return pd.concat([known, pd.Series(known.iloc[-1] * np.exp(steps.cumsum()), later)])


def _out(today, day):
    """The last month in which something due on this day of the month has appeared."""
    return pd.Period(today, "M") - int(today.day < day)


def _printed(name, month, lag):
    """Each release revises the three months before its last."""
    values = truth(name)[: month - lag].copy()
    values.iloc[-4:-1] *= 1.001
    return values


def _activity(month):
    values = truth("rea")[: month - 1]
    return values + month.month * (1 + 0.01 * np.arange(len(values)))  # detrended anew each time


def _fred(key, values):
    dated = values.to_timestamp() if isinstance(values.index, pd.PeriodIndex) else values
    return dated.rename(key).to_csv(index_label="observation_date").encode()


def _stocks(key, name, month):
    rows = [[layouts.day(m, 15), 1000 * v] for m, v in _printed(name, month, 3).items()]
    return layouts.eia_workbook(key, rows)


def _prices(today):
    """Wednesday's file runs to Monday."""
    return DAILY[: pd.Timestamp(today - dt.timedelta((today.weekday() - 2) % 7 + 2))]


@cache
def _spot_file(last):
    head = [["Back to Contents"], ["Sourcekey", "RWTC", "RBRTE"], ["Date", "WTI", "Brent"]]
    table = DAILY[:last].astype(object).where(DAILY.notna(), None)
    return layouts.book(**{"Data 1": head + list(table.itertuples())})


def steo_day(month):
    thursday = next(d for d in pd.date_range(month.start_time, periods=7) if d.weekday() == 3)
    return (thursday + pd.Timedelta(days=5)).date()


@cache
def _steo(month):
    years, rows = range(month.year - 4, month.year + 2), {}
    for name, row in ROWS.items():
        values = truth(name)[str(years[0]) : str(years[-1])].copy()
        values[month - row.lag + 1 :] *= 1.02  # estimates and forecasts miss
        values[month - row.lag] *= 1.001  # and the first report is revised
        rows[row.code] = [
            None if np.isnan(v) else v
            for v in values.reindex(pd.period_range(f"{years[0]}-01", periods=72, freq="M"))
            / row.factor
            - 400 * row.plus_reserve
        ]
    return layouts.steo_workbook(month.strftime("%B %Y"), years, **rows, **{RESERVE: [400] * 72})


def curve(month):
    """WTI's curve in a month's STEO, and its last day: it falls 1% a month from the spot price."""
    last_day = pd.Timestamp(steo_day(month)) - pd.Timedelta(days=5)
    spot = DAILY["wti"].dropna()[:last_day].iloc[-5:].mean()
    contracts = pd.period_range(month + 1, f"{month.year + 1}-12")
    return {m: round(spot * 0.99**n, 2) for n, m in enumerate(contracts)}, last_day


@cache
def _charts(month):
    prices, last_day = curve(month)
    return layouts.chart_workbook(month, last_day, prices)


@cache
def _commodities(month):
    title = [["World Bank Commodity Price Data (The Pink Sheet)"], ["monthly"], ["nominal"]]
    rows = [[m.strftime("%YM%m"), v, v] for m, v in truth("raw_materials")[: month - 1].items()]
    crude = [[row[0], 1.0] for row in rows]  # never to be taken for EIA's
    indices = [*title, ["", "Raw Materials", "Base Metals (ex. iron ore)"], *rows]
    return layouts.book(Prices=[*title, ["", "Crude oil, WTI"], *crude], Indices=indices)


def _bls(values):
    rows = [
        {"year": str(m.year), "period": m.strftime("M%m"), "value": str(v)}
        for m, v in values.items()
    ]
    return json.dumps(
        {"Results": {"series": [{"seriesID": "CUSR0000SA0", "data": rows[::-1][:30]}]}}
    ).encode()


def _review(values):
    lines = [f"RAIMUUS,{m.strftime('%Y%m')},{v}\n" for m, v in values.items()]
    return "".join(["MSN,YYYYMM,Value\n", *lines]).encode()


def reply(name, today, query):
    """None where there is no such file."""
    bank = f"{_out(today, 3)}/CMO-Historical-Data-Monthly.xlsx"
    for month in pd.period_range("2026-04", today, freq="M"):
        if name == sources.steo_tag(month) and steo_day(month) <= today:
            return _steo(month)
    activity = _activity(_out(today, 20))
    page = f'<a href="http://127.0.0.2:1/{bank}">A copy</a> <a href="/{bank}">Data</a>'
    replies = {
        "spot_prices.xls": lambda: _spot_file(_prices(today).index[-1]),
        "DCOILWTICO.csv": lambda: _fred("DCOILWTICO", _prices(today)["wti"]),
        "DCOILBRENTEU.csv": lambda: _fred("DCOILBRENTEU", _prices(today)["brent"]),
        "chart-gallery.xlsx": lambda: _charts(_out(today, steo_day(pd.Period(today, "M")).day)),
        "prices.csv": lambda: _review(_printed("rac", _out(today, 25), 2)),
        "crude_stocks.xls": lambda: _stocks("MCRSTUS1", "us_crude_stocks", _out(today, 1)),
        "petroleum_stocks.xls": lambda: _stocks("MTTSTUS1", "us_petroleum_stocks", _out(today, 1)),
        "CPIAUCSL.csv": lambda: _fred("CPIAUCSL", _printed("cpi", _out(today, 12), 1)),
        "cpi.json": lambda: _bls(_printed("cpi", _out(today, 12), 1)),
        "IGREA.csv": lambda: _fred("IGREA", activity),
        "activity.xlsx": lambda: layouts.book(
            **{"Kilian Index": [["Date", ""], *activity.to_timestamp().items()]}
        ),
        "INDPRO.csv": lambda: _fred("INDPRO", _printed("us_ip", _out(today, 16), 1)),
        "commodities.xlsx": page.encode,
        bank: lambda: _commodities(_out(today, 3)),
        "production.json": lambda: layouts.api_reply(
            layouts.api_rows()[int(query["offset"]) :][:4], 6, query["api_key"]
        ),
    }
    return replies[name]() if name in replies else None


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        name, query = url.path[1:], {k: v[0] for k, v in parse_qs(url.query).items()}
        server.asked.append(name)
        fault = server.faults.pop(0) if server.faults else server.outages.get(name, {})
        if fault.get("silent"):
            server.finished.wait(5)
            return
        body = reply(name, server.today - dt.timedelta(fault.get("days_late", 0)), query)
        self.send_response(fault.get("status", 200 if body else 404))
        for header, value in fault.get("headers", {}).items():
            self.send_header(header, value)
        self.end_headers()
        self.wfile.write(fault.get("body", body or b""))

    def log_message(self, *_):
        pass


def without_proxies():
    """The environment, less this machine's own proxies and certificates."""
    dropped = ("_proxy", "_ca_bundle")
    return {name: v for name, v in os.environ.items() if not name.lower().endswith(dropped)}


@contextmanager
def serving():
    """`faults` are met by the next requests in turn; `outages` by every request for their file."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.asked, server.faults, server.outages = [], [], {}
        server.today, server.finished = dt.date(2026, 6, 12), threading.Event()
        root = f"http://127.0.0.1:{server.server_port}/"
        local = [
            replace(item, url=root + ("{tag}" if item.name == sources.STEO_DOWNLOAD else item.name))
            for item in sources.DOWNLOADS
        ]
        server.fetch = lambda data, *only, policy=POLICY, **options: list(
            fetch_release(data, server.today, only=only, policy=policy, **options)
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        with (
            patch.object(sources, "DOWNLOADS", local),
            patch.dict(
                "os.environ", without_proxies(), clear=True, no_proxy="127.0.0.1", EIA_API_KEY=""
            ),
        ):
            yield server
        server.finished.set()
        server.shutdown()
