"""Fourteen months of fetching, by the publishers' calendars and through their outages."""

import datetime as dt
import json
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from oilcast.common import cache
from oilcast.common.errors import RunError
from oilcast.config.run import Config, RealTime
from oilcast.data.archive import Archive
from oilcast.data.folder import DataFolder
from oilcast.data.series_releases import Timing
from oilcast.headline.forecast import headline_forecast
from oilcast.headline.model import Outlook
from oilcast.issued.log import read_log
from oilcast.issued.saving import save_forecast
from oilcast.issued.scores import score_log
from oilcast.models.compute import compute
from tests.data.publishers import DAILY, serving

pytestmark = pytest.mark.slow

MONTHS = pd.period_range("2026-05", periods=14, freq="M")
DOWN, ERROR_PAGE = {"status": 503}, {"body": b"<html>Sorry</html>\n"}
OUTAGES = [
    ("2026-06-01", "2026-06-30", ["commodities.xlsx"], ERROR_PAGE),
    ("2026-07-10", "2026-07-20", ["spot_prices.xls", "DCOILWTICO.csv", "DCOILBRENTEU.csv"], DOWN),
    ("2026-08-01", "2026-10-05", ["IGREA.csv", "CPIAUCSL.csv"], DOWN),
    ("2026-10-01", "2026-10-31", ["oct26"], ERROR_PAGE),
    ("2026-11-01", "2026-12-09", ["chart-gallery.xlsx"], DOWN),
    ("2026-12-10", "2027-01-11", ["chart-gallery.xlsx"], ERROR_PAGE),
    ("2026-12-01", "2026-12-31", ["spot_prices.xls"], {"days_late": 30}),
    ("2027-02-01", "2027-02-15", ["IGREA.csv", "activity.xlsx", "prices.csv"], ERROR_PAGE),
    ("2027-04-01", "2027-04-02", ["spot_prices.xls", "commodities.xlsx", "mar27"], DOWN),
]


def fetch(server, data, today):
    server.today = today
    server.outages = {n: f for a, b, names, f in OUTAGES for n in names if a <= str(today) <= b}
    with suppress(RunError):
        server.fetch(data)


def check_the_scores_by_hand(log_folder, folder):
    """WTI's scores, from the log's files and the daily prices that the server printed."""
    entries = [json.loads(path.read_text()) for path in log_folder.iterdir()]
    scores = score_log(read_log(log_folder), folder).set_index("horizon")
    outcomes = DAILY["wti"].groupby(DAILY.index.strftime("%Y-%m")).mean()[: str(MONTHS[-2])]
    assert len(entries) == 14 and list(scores.index) == list(range(1, 14))
    for horizon, row in scores.iterrows():
        totals, count = dict.fromkeys(["point", "no_change", "last_price", "eia"], 0), 0
        for entry in entries:
            month = str(pd.Period(entry["saved"][:7]) + horizon - 1)
            (figures,) = (figures for figures in entry["months"] if figures["month"] == month)
            if month in outcomes:
                count += 1
                for name in totals:
                    totals[name] += (figures[name] - outcomes[month]) ** 2
        assert row["n"] == row["n_eia"] == count == 14 - horizon
        assert list(
            row[["mspe_ratio", "mspe_ratio_last_price", "mspe_ratio_eia"]]
        ) == pytest.approx(
            [totals["point"] / totals[name] for name in ("no_change", "last_price", "eia")]
        )
        assert row["rmse"] == pytest.approx(np.sqrt(totals["point"] / count))


def test_fourteen_months(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "user_cache_path", lambda _: tmp_path / "cache")
    monkeypatch.setattr(cache, "_WORTH_KEEPING_SECONDS", 0)
    outlook, seen = Outlook("outlook", Config(sampler={"draws": 8})), {}
    config, curves = Config(targets=["wti"], issued=tmp_path / "issued"), {}
    with serving() as server:
        for today in (dt.date(m.year, m.month, day) for m in MONTHS for day in (1, 3, 12, 28)):
            fetch(server, tmp_path / "always", today)
            if today.day in (1, 28):
                fetch(server, tmp_path / f"day {today.day}", today)
            archive = Archive(DataFolder(tmp_path / "always"), RealTime())
            newest = archive.folder.last_month
            assert (pd.Period(today, "M") - newest).n == 1 or today.day < 28
            for month in pd.period_range("2026-03", newest - 1):
                digest = archive.vintage(month).digest()
                assert seen.setdefault(month, digest) == digest, (today, month)
            vintage = archive.vintage(newest)
            point = compute(outlook, vintage, 1)["forecast/point"].sel(target="wti", horizon=1)
            last_price = DAILY.loc[str(newest), "wti"].iloc[-1]
            assert abs(np.log(point * vintage["cpi"][-1] / last_price)) < 0.05
            assert not outlook.went_without(vintage, "wti")
            if today.day == 12:
                forecast = headline_forecast(archive, config)
                save_forecast(forecast, archive, config, now=today)
                uses_curve = forecast.parts["futures"].any()
                assert uses_curve != forecast.parts["eia"].any()
                assert uses_curve != ("EIA's price path takes its place" in forecast.curve)
                curves[str(today)[:7]] = re.findall(r"the STEO of ([\d-]+)", forecast.curve)
        for name in ("day 1", "once"):
            fetch(server, tmp_path / name, today)
    assert newest == MONTHS[-2]
    # Two months' curves were missed. October's served in November, and was too old in December.
    usual = {str(month): [str(month)] for month in MONTHS}
    assert curves == usual | {"2026-11": ["2026-10"], "2026-12": []}
    check_the_scores_by_hand(config.issued, archive.folder)
    for name in ("day 1", "day 28", "once"):
        other = Archive(DataFolder(tmp_path / name), RealTime())
        for month in MONTHS[:-1]:
            theirs = other.assemble(month)
            pd.testing.assert_frame_equal(
                theirs.vintage.to_frame(), archive.vintage(month).to_frame(), rtol=1e-9, atol=1e-7
            )
            assert (theirs.sources["rac"].timing, theirs.sources["rea"].timing) == (
                Timing.REAL_TIME,
                Timing.PSEUDO_REAL_TIME,
            )
