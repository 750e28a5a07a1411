"""A forecast goes on when a secondary series is old or absent, and says what it lacks."""

import json

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.data.trading_calendar import TradingCalendar
from oilcast.headline.current_month import MonthInProgress
from oilcast.headline.uncertainty import t_quantiles
from tests.commands import call, succeeded
from tests.synthetic import daily_prices, monthly_table, write_folder

DAILY = daily_prices()
TABLE = monthly_table().filter(regex=r"\D$")
LAST = DAILY["wti"].iloc[-1]


@pytest.fixture(scope="module")
def data(market):
    return oilcast.load_data(market)


def test_an_old_cpi_is_extended_at_its_mean_inflation(tmp_path):
    cpi = TABLE["cpi"][:"2007-06"]
    folder = write_folder(tmp_path, TABLE[["wti"]].assign(cpi=cpi), DAILY[["wti"]])
    forecast = oilcast.outlook(folder)
    rate = np.log(cpi.iloc[-1] / cpi.iloc[0]) / (len(cpi) - 1)
    np.testing.assert_allclose(
        forecast.months["point"], LAST * (1 + rate) ** np.arange(1, 25), 1e-5
    )
    assert "The CPI that it uses ends in 2007-06" in " ".join(forecast.notes)


def test_without_a_cpi_the_forecast_is_only_nominal(tmp_path):
    (tmp_path / "data").mkdir()
    DAILY[["wti"]][:"2008-12-10"].to_csv(tmp_path / "data/daily.csv")
    said = succeeded(call("forecast", "--data", tmp_path / "data", "--save")).stdout
    assert "no CPI" in said and "In 2008-11 dollars" not in said
    (saved,) = tmp_path.rglob("*.json")
    last_month = json.loads(saved.read_text())["months"][-1]
    assert last_month["point"] == pytest.approx(DAILY["wti"]["2008-12-10"])
    assert last_month["expected_cpi"] is None


def test_a_cpi_on_two_bases_is_still_refused(tmp_path):
    cpi = TABLE["cpi"].where(TABLE.index < "2005-01", TABLE["cpi"] / 2)[:"2007-06"]
    with pytest.raises(oilcast.InputError, match="cpi jumps"):
        oilcast.outlook(write_folder(tmp_path, TABLE[["wti"]].assign(cpi=cpi)))


@pytest.mark.parametrize("target", ["wti", "rac"])
def test_a_quote_long_after_the_data(data, target):
    forecast = oilcast.outlook(data, target=target, as_of="2009-08-28", price=LAST)
    vintage = oilcast.take_vintage(data)
    start = LAST * vintage[target][-1] / vintage["wti"][-1]
    np.testing.assert_allclose(forecast.parts["last_price"], start)
    assert not forecast.parts[["futures", "raw_materials", "var"]].any(axis=None)
    assert list(forecast.months.index[[0, -1]].astype(str)) == ["2009-08", "2011-07"]
    assert forecast.averages.index[0] == "2009Q4" and "2009" not in forecast.averages.index
    assert forecast.changes.empty and str(forecast.history.index[-1]) == "2008-12"
    # Nineteen days were not seen. With daily steps of 1.8%, the mean's deviation is over 4%.
    august = forecast.months.iloc[0]
    assert np.log(august["q84"] / august["q16"]) / 2 > 0.03
    assert "no daily wti prices from 2009-01-02 to 2009-08-27" in " ".join(forecast.notes)


def test_without_any_recent_price_it_is_refused(data):
    with pytest.raises(oilcast.InputError, match="over 14 days earlier"):
        oilcast.outlook(data, as_of="2009-08-28")


def test_one_crude_does_not_wait_for_the_other(tmp_path):
    daily = DAILY.assign(wti=DAILY["wti"][:"2008-03"])[:"2008-12-10"]
    forecast = oilcast.outlook(write_folder(tmp_path, TABLE[["cpi"]], daily), target="brent")
    assert (str(forecast.vintage), f"{forecast.as_of:%F}") == ("2008-11", "2008-12-10")
    np.testing.assert_allclose(forecast.parts["last_price"], daily["brent"].iloc[-1], rtol=1e-5)


def test_prices_that_resume_after_a_gap_count_as_seen(tmp_path):
    daily = pd.concat([DAILY[:"2008-03"], DAILY["2008-12-01":"2008-12-30"]])[["wti"]]
    forecast = oilcast.outlook(write_folder(tmp_path, TABLE[["cpi"]], daily), as_of="2008-12-09")
    seen = DAILY["wti"]["2008-12-01":"2008-12-09"]
    days_left = TradingCalendar(holidays_of="wti").days_left(seen.index[-1])
    carried = (seen.sum() + days_left * seen.iloc[-1]) / (len(seen) + days_left)
    known = forecast.parts.loc["2008-12", ["last_price", "month_so_far"]].sum()
    assert known == pytest.approx(carried, rel=1e-5)


@pytest.mark.parametrize(
    ("first", "vintage"), [("2026-05-01", "2026-11"), ("2026-09-01", "2026-04")]
)
def test_a_few_months_of_prices_bring_the_bundled_data_up_to_date(tmp_path, first, vintage):
    days = pd.bdate_range(first, "2026-12-15", name="date")
    prices = pd.Series(np.linspace(100, 70, len(days)), days, name="wti")
    prices.to_csv(tmp_path / "daily.csv")
    forecast = oilcast.outlook(tmp_path, settings={"public_record": True})
    assert (str(forecast.vintage), forecast.as_of) == (vintage, days[-1])
    np.testing.assert_allclose(forecast.parts["last_price"], 70)


def test_the_error_over_unseen_days_is_that_of_a_simulated_random_walk():
    steps = np.random.default_rng(0).normal(0, 0.02, (20_000, 21)).cumsum(axis=1)
    simulated = (steps - steps[:, [15]]).mean(axis=1)
    month = MonthInProgress(mean_so_far=1, days_seen=1, days_unseen=15, days_to_come=5)
    errors = month.random_walk_errors(0.02**2, t_quantiles(20_000))
    assert errors.std() == pytest.approx(simulated.std(), rel=0.02)
