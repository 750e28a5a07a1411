"""A target that is no crude is forecast from its own daily prices, and from its own last month."""

import json

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.config.currency import is_in_us_dollars
from oilcast.config.load import configured
from oilcast.data.trading_calendar import TradingCalendar
from oilcast.headline.model import Outlook
from oilcast.headline.rule import build_rule
from oilcast.models.benchmarks import MonthEnd
from oilcast.plan.planner import make_plan
from oilcast.report.run_text import run_text
from tests.commands import call, succeeded
from tests.in_process import write_results
from tests.synthetic import daily_prices, monthly_table, quick_config, walk, write_folder

CRUDES = daily_prices("2003-01")
TABLE = monthly_table("2003-01").drop(columns=["gasoline", "production"]).filter(regex=r"\D$")
DAYS = pd.bdate_range("2003-01-01", "2009-03-31", name="date")
OWN = pd.Series(20 * np.exp(walk(np.random.default_rng(3), len(DAYS), 0.02, 0.999)), DAYS).round(4)
MEANS = OWN.groupby(DAYS.to_period("M").rename("month")).mean()
SERIES = {
    "alone": {"unit": "$/t", "lag": 0},
    "follower": {"unit": "$/bbl", "lag": 0, "follows": "brent"},
    "stopped": {"unit": "$/bbl", "lag": 0, "follows": "brent"},
    "young": {"unit": "$/t", "lag": 0},
    "delayed": {"unit": "$/t", "lag": 1},
    "by_month": {"unit": "$/t", "lag": 0},
    "euros": {"unit": "EUR/MWh", "lag": 0},
}
DECLARED = ("--set", f"series={json.dumps(SERIES)}")


def write(path, own=OWN):
    columns = dict.fromkeys(["alone", "follower", "delayed"], own)
    columns |= {"stopped": own[:"2008-11-10"], "young": own["2008-10-20":]}
    daily = CRUDES.join(pd.DataFrame(columns), how="outer")
    daily["gasoline"] = (CRUDES["wti"] / 35 * (own / 20) ** 0.2).dropna()
    monthly = pd.DataFrame({"young": MEANS[:"2008-10"], "by_month": MEANS, "euros": MEANS})
    return write_folder(path, TABLE.join(monthly, how="outer"), daily)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write(tmp_path_factory.mktemp("own"))


@pytest.fixture(scope="module")
def data(folder):
    return oilcast.load_data(folder, series=SERIES)


@pytest.mark.parametrize("target", ["alone", "follower", "young", "gasoline"])
def test_its_own_prices_give_the_start_and_the_month_so_far(data, target):
    prices = data.daily(target)["2008-11-01":"2008-11-26"]
    forecast = oilcast.outlook(data, target=target, as_of="2008-11-26")
    days_left = 2
    carried = (prices.sum() + days_left * prices.iloc[-1]) / (len(prices) + days_left)
    november = forecast.months.loc["2008-11"]
    np.testing.assert_allclose(forecast.parts["last_price"], prices.iloc[-1])
    assert forecast.parts.iloc[0][["last_price", "month_so_far"]].sum() == pytest.approx(carried)
    assert 0.98 * carried < november["q05"] < carried < november["q95"] < 1.02 * carried
    assert forecast.parts["raw_materials"].any() == (target in ("follower", "gasoline"))


def test_nothing_after_the_day_moves_it(data, tmp_path):
    changed = OWN.where(OWN.index <= "2008-06-12", 1.5 * OWN)
    other = oilcast.load_data(write(tmp_path, changed), series=SERIES)
    for target, day in (("alone", "2008-06-12"), ("follower", "2008-05-31")):
        ours, theirs = (oilcast.outlook(d, target=target, as_of=day) for d in (data, other))
        for name in ("months", "averages", "changes"):
            pd.testing.assert_frame_equal(getattr(ours, name), getattr(theirs, name))


def test_the_models_start_from_its_own_month_end(data):
    vintage = oilcast.take_vintage(data, "2008-06")
    settings = {"series": SERIES, "targets": ["alone", "follower"]}
    points = oilcast.forecast(oilcast.fit("month_end", vintage, settings=settings))["point"]
    np.testing.assert_allclose(points, OWN["2008-06-30"] / vintage["cpi"][-1], rtol=1e-6)
    moves = np.log(OWN).diff()["2008-06"]
    assert vintage["alone_volatility"][-1] == pytest.approx(np.sqrt(np.mean(moves**2)))


def test_a_quote_is_its_own_price_if_it_has_daily_ones(data):
    quote = 1.1 * OWN["2008-06-12"]
    forecast = oilcast.outlook(data, target="follower", as_of="2008-06-12", price=quote)
    np.testing.assert_allclose(forecast.parts["last_price"], quote)
    with pytest.raises(oilcast.InputError, match=r"give the price of alone in \$/t"):
        oilcast.outlook(data, target="alone", as_of="2008-06-12", price=100 * quote)


def test_old_daily_prices_give_way_to_the_crudes(data):
    forecast = oilcast.outlook(data, target="stopped", as_of="2008-12-10")
    brent = CRUDES["brent"]
    expected = MEANS["2008-10"] * brent["2008-12-10"] / brent["2008-10"].mean()
    np.testing.assert_allclose(forecast.parts["last_price"], expected, rtol=1e-4)
    assert "The daily prices of stopped end on 2008-11-10" in " ".join(forecast.notes)


def test_a_declared_lag_holds_for_daily_prices_too_and_a_nowcast_is_called_an_estimate(folder):
    line = "forecast", "--data", folder, *DECLARED, "--target", "delayed", "--vintage", "2008-06"
    said = succeeded(call(*line)).stdout
    assert f"It averaged an estimated ${MEANS['2008-05']:.2f}" in said
    assert "declare lag 0" in said


def test_it_is_forecast_from_its_own_last_month_and_saved_so(folder, tmp_path):
    line = "forecast", "--data", folder, *DECLARED, "--set", f"issued={tmp_path}", "--target"
    said = succeeded(call(*line, "by_month")).stdout
    assert f"as of 2009-03-31. It averaged ${MEANS['2009-03']:.2f}" in said
    assert "Old data" not in said
    succeeded(call(*line, "follower", "--vintage", "2009-03", "--save"))
    (saved,) = tmp_path.rglob("*.json")
    start = json.loads(saved.read_text())["inputs"]["starting_price"]
    assert (start["series"], start["price"], start["day"]) == (
        "follower",
        OWN.iloc[-1],
        "2009-03-31",
    )


@pytest.mark.slow
def test_a_run_reaches_its_last_month_and_names_the_estimate(folder, tmp_path):
    settings = {"targets": ["delayed", "alone"], "models": ["outlook", "month_end"], "horizons": 2}
    settings |= {"recent_vintages": 1, "studies": [], "seeds": [1], "series": SERIES}
    write_results(make_plan(quick_config(data=folder, out=tmp_path, **settings)))
    results = oilcast.open_results(tmp_path)
    assert str(results.newest_vintage) == "2009-03"
    assert set(results.tables["outlook"]["as_of"]) == {"2009-03-31"}
    assert "in March 2009 (an estimate)" in " ".join(run_text(results).split())
    assert oilcast.plot(tmp_path, model="outlook").axes


@pytest.mark.parametrize("weekmask", ["Sun Mon Tue Wed Thu", "Mon Tue Wed Thu Fri Sat Sun"])
def test_its_trading_days_are_those_of_its_past(weekmask):
    days = pd.bdate_range("2007-01-01", "2008-12-31", freq="C", weekmask=weekmask)
    calendar = TradingCalendar.of("mine", days[days <= "2008-12-10"])
    assert calendar.days_left(pd.Timestamp("2008-12-10")) == (days > "2008-12-10").sum()


def test_a_target_must_be_in_us_dollars(data):
    dollars = ["$/bbl", "USD/MWh", "US$ per tonne", "U.S. dollars a barrel", "$", "per barrel"]
    others = ["EUR/MWh", "€/t", "GBp/therm", "yen", "C$/GJ", "S$/t", "A$ a tonne", "$/GJ (CAD)"]
    others += ["cents/gallon", "¢/lb", "USc/bu", "US cents per gallon", "Canadian dollars", "index"]
    assert list(filter(is_in_us_dollars, dollars + others)) == dollars
    with pytest.raises(oilcast.InputError, match=r"euros is in EUR/MWh.*Convert"):
        oilcast.outlook(data, target="euros")
    with pytest.raises(oilcast.InputError, match="targets: euros is in EUR/MWh"):
        quick_config(series=SERIES, targets=["euros"])


@pytest.mark.slow
def test_brent_under_another_name_is_as_accurate_as_its_month_end_price(tmp_path):

    brent = oilcast.load_data(tmp_path).daily("brent")
    brent.rename("mine").rename_axis("date").to_csv(tmp_path / "daily.csv")
    series = {"mine": {"unit": "$/bbl", "lag": 0}}
    data = oilcast.load_data(tmp_path, public_record=True, series=series)
    config = configured({"series": series, "targets": ["mine", "brent"]})
    outcomes = data.newest("brent").to_series() / data.newest("cpi").to_series()
    errors = []
    for month in pd.period_range("2016-01", "2025-08", freq="M"):
        vintage = oilcast.take_vintage(data, month)
        ours = np.exp(build_rule(Outlook("outlook", config), vintage, "mine", []).log_median[0])
        month_end = MonthEnd("month_end", config).points(vintage)["brent"][0]
        errors.append(np.array([ours, month_end, vintage["real_brent"][-1]]) - outcomes[month + 1])
    ours, month_end, no_change = np.mean(np.square(errors), axis=0)
    assert ours / no_change == pytest.approx(month_end / no_change, abs=0.05)
