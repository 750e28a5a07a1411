"""From which day a STEO release and its futures curve are known, and how they are fetched."""

import datetime as dt

import pandas as pd
import pytest

import oilcast
from oilcast.common.errors import RunError
from oilcast.config.run import Config, RealTime
from oilcast.data.archive import Archive
from oilcast.data.series_releases import Timing
from oilcast.headline.versus_steo import closing_days
from tests.data import layouts
from tests.data.publishers import curve, serving


@pytest.fixture
def server():
    with serving() as server:
        yield server


@pytest.mark.parametrize(
    ("day", "release"),
    [
        ("2026-02-09", "2026-01"),
        ("2026-02-10", "2026-02"),
        ("2025-04-09", "2025-03"),  # That month's came out late, on a Thursday.
        ("2025-04-10", "2025-04"),
        ("2019-07-09", "2019-06"),  # Where the day is not known, the guess errs on the late side.
        ("2019-07-10", "2019-07"),
    ],
)
def test_a_release_counts_from_its_real_day(day, release):
    assert str(oilcast.outlook(as_of=day).eia_issue) == release


def test_eia_is_met_on_the_closing_day_that_its_workbook_states():
    archive = Archive(oilcast.load_data(), RealTime())
    days = [closing_days(archive, Config(), pd.Period(m))["wti"] for m in ("2026-02", "2026-03")]
    assert [f"{day.date:%F}" for day in days] == ["2026-02-05", "2026-03-09"]
    assert [str(day.steo.month) for day in days] == ["2026-01", "2026-02"]


@pytest.mark.parametrize(
    "stated", ["Monday, April 12, 2027", "Monday April 12, 2027", dt.date(2027, 4, 12)]
)
def test_a_release_that_closed_late_is_not_out_before_it_closed(tmp_path, stated):
    workbook = layouts.steo_workbook("April 2027", [2027], closed=stated, wtipuus=[70] * 12)
    (tmp_path / "steo.xlsx").write_bytes(workbook)
    data, april = oilcast.load_data(tmp_path, public_record=True), pd.Period("2027-04")
    assert data.steo_releases[april].closing_day == pd.Timestamp("2027-04-12")
    assert data.steo_release_day(april) == pd.Timestamp("2027-04-13")


def test_the_first_fetch_starts_where_the_bundled_releases_end(server, tmp_path):
    server.fetch(tmp_path, "outlook.xlsx")
    assert server.asked == ["apr26", "may26", "jun26"]
    april = Archive(oilcast.load_data(tmp_path), RealTime()).assemble(pd.Period("2026-04"))
    assert (april.sources["rac"].place, april.sources["rac"].timing) == (
        "the STEO of 2026-04",
        Timing.REAL_TIME,
    )


# September's is scheduled for the 9th, and the server has it a day earlier.
@pytest.mark.parametrize(
    ("today", "released"), [("2026-06-10", "2026-06-09"), ("2026-09-08", "2026-09-08")]
)
def test_a_fetched_release_is_used_at_once_though_the_prices_are_older(
    server, tmp_path, today, released
):
    server.today = dt.date.fromisoformat(today)
    server.fetch(tmp_path, "spot_prices.xls", "outlook.xlsx", "chart-gallery.xlsx")
    data, month = oilcast.load_data(tmp_path), pd.Period(today, "M")
    forecast = oilcast.outlook(data)
    assert data.daily("wti").index[-1] < forecast.as_of == pd.Timestamp(released)
    assert forecast.eia_issue == month and f"the STEO of {month}" in forecast.curve
    eve = oilcast.outlook(data, as_of=forecast.as_of - pd.Timedelta(days=1))
    assert eve.eia_issue == month - 1 and not eve.parts["futures"].any()


def test_the_curve_is_saved_under_its_own_release_and_only_once(server, tmp_path):
    server.today = dt.date(2026, 7, 2)  # June's is still the newest.
    said = [server.fetch(tmp_path, "chart-gallery.xlsx")[0] for _ in range(2)]
    assert [line.split()[0] for line in said] == ["saved", "kept"]
    assert [path.parent.name for path in tmp_path.rglob("*.xlsx")] == ["2026-06"]
    data, june = oilcast.load_data(tmp_path), pd.Period("2026-06")
    prices = data.releases[june].contents.quote_tables[0].prices
    assert dict(zip(prices["contract"], prices["price"], strict=True)) == curve(june)[0]
    assert data.uses_bundled_data


_NEW_LAYOUT = layouts.chart_workbook(
    pd.Period("2026-06"), dt.date(2026, 6, 4), {pd.Period("2026-12"): 80}, header=("A", "novelty")
)


@pytest.mark.parametrize(
    ("fault", "cause"), [({"status": 404}, "HTTP 404"), ({"body": _NEW_LAYOUT}, "used to be")]
)
def test_without_the_curve_the_forecast_goes_on_with_the_steos_path(server, tmp_path, fault, cause):
    server.outages = {"chart-gallery.xlsx": fault}
    with pytest.raises(RunError, match=cause):
        server.fetch(tmp_path, "spot_prices.xls", "outlook.xlsx", "chart-gallery.xlsx")
    forecast = oilcast.outlook(oilcast.load_data(tmp_path))
    assert forecast.parts["eia"].any() and "EIA's price path takes its place" in forecast.curve
