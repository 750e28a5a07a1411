"""How a futures curve enters the forecast: which quotes count, and how they are carried."""

import datetime as dt
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oilcast
from oilcast.data.calendars import front_month
from tests.commands import call, succeeded
from tests.data.layouts import chart_workbook
from tests.synthetic import monthly_table, write_folder

DAY = "2026-03-09"  # April's WTI and May's Brent are the nearest contracts.
PLAIN = f"{DAY},CLJ26,92\n{DAY},CLZ26,75\n{DAY},CLZ27,68\n"
MARCH = pd.Period("2026-03")


def load(folder, **files):
    """The bundled data with these files. Text is the rows of a table of contracts."""
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        if isinstance(content, bytes):
            (folder / f"{name}.xlsx").write_bytes(content)
        else:
            header = "" if content[0].isalpha() else "date,contract,price\n"
            (folder / f"{name}.csv").write_text(header + content)
    return oilcast.load_data(folder, public_record=True)


def carried(price, spot_then, spot_now, maturity):
    return price * (spot_now / spot_then) ** (0.45 + 0.55 * np.exp(-maturity / 10))


def futures_signal(forecast, month):
    """The log change that the curve adds to a month's median."""
    parts = forecast.parts.loc[month]
    move = parts.sum() - parts["last_price"]
    return parts["futures"] / move * np.log(parts.sum() / parts["last_price"])


def test_the_days_curve_takes_the_place_of_eias_path(tmp_path):
    data = load(tmp_path, curve=f"{DAY},CLJ26,90.5\n{DAY},CLZ26,70.5\n")
    forecast = oilcast.outlook(data, as_of=DAY)
    inflation = oilcast.take_vintage(data, "2026-02").expected_inflation()[15]
    assert futures_signal(forecast, "2027-06") == pytest.approx(
        np.log(70.5 / data.daily("wti")[DAY]) - inflation, abs=2e-3
    )
    assert (
        f"from curve.csv (quotes of {DAY})" in forecast.curve and forecast.curve in forecast.notes
    )
    before = oilcast.outlook(data, as_of="2026-03-06")
    assert forecast.parts.loc["2027-06", "eia"] == 0 != before.parts.loc["2027-06", "eia"]
    assert "EIA's price path" in before.curve and f"not known until {DAY}" in before.curve


@pytest.mark.parametrize(
    ("as_of", "priced", "maturity"),
    [
        ("2026-03-17", "2026-03-17", 9),
        ("2026-03-31", "2026-03-31", 8),  # April's contract has expired.
        ("2026-04-30", "2026-04-30", 7),
        ("2026-05-01", "2026-04-30", 7),
        (None, "2026-04-30", 7),
    ],
)
def test_an_older_quote_is_carried_alike_to_any_day(tmp_path, as_of, priced, maturity):
    data = load(tmp_path, curve=PLAIN)
    spot = data.daily("wti")
    forecast = oilcast.outlook(data, as_of=as_of)
    expected = carried(75, spot[DAY], spot[priced], maturity)
    assert forecast.months.loc["2026-12", "futures"] == pytest.approx(expected)
    assert (forecast.parts["eia"] == 0).all() and (forecast.parts["futures"] < 0).iloc[1:].all()


def test_a_month_ends_curve_is_in_its_vintage_and_its_fit(tmp_path):
    data = load(tmp_path, curve="2026-04-30,CLM26,104\n2026-04-30,CLZ26,83\n")
    vintage = oilcast.take_vintage(data)
    spread = np.log(83 / data.daily("wti")["2026-04-30"]) - vintage.expected_inflation()[6]
    forecast = oilcast.outlook(data)
    assert futures_signal(forecast, "2026-11") == pytest.approx(spread)
    fitted = oilcast.forecast(oilcast.fit("outlook", vintage), dollars="nominal")
    points = fitted.query("target == 'wti'")["point"]
    np.testing.assert_allclose(forecast.months["point"], points, rtol=1e-6)
    assert vintage.digest() != oilcast.take_vintage(load(tmp_path / "none")).digest()


def test_every_contracts_last_quote_counts(tmp_path):
    data = load(tmp_path, curve=PLAIN + "2026-03-10,CLJ26,85\n2026-03-10,CLZ27,66\n")
    spot = data.daily("wti")
    futures = oilcast.outlook(data, as_of="2026-03-10").months["futures"].dropna()
    assert list(futures) == pytest.approx([85, carried(75, spot[DAY], spot["2026-03-10"], 9), 66])


def test_a_nearest_contracts_quote_replaces_its_quotes_from_before_a_roll(tmp_path):
    rows = (
        "date,wti_futures_1,wti_futures_9\n2026-03-19,96,60\n2026-03-20,97,60\n2026-03-23,88,77\n"
    )
    futures = oilcast.outlook(load(tmp_path, daily=rows), as_of="2026-03-23").months["futures"]
    assert futures.dropna().rename(str).to_dict() == {"2026-05": 88, "2027-01": 77}


def test_fresher_quotes_win_and_an_older_curve_only_extends_them(tmp_path):
    curve = dict.fromkeys(pd.period_range("2026-04", "2027-12", freq="M"), 70)
    charts = chart_workbook(MARCH, dt.date(2026, 3, 5), curve)
    data = load(tmp_path, charts=charts, mine="2026-03-12,CLJ26,95\n2026-03-12,CLZ26,78\n")
    spot = data.daily("wti")
    forecast = oilcast.outlook(data, as_of="2026-03-12")
    futures = forecast.months["futures"].dropna()
    five_days = spot["2026-02-27":"2026-03-05"].mean()
    later = [carried(70, five_days, spot["2026-03-12"], maturity) for maturity in range(10, 22)]
    assert list(futures) == pytest.approx([95, 78, *later])
    assert "mine.csv (quotes of 2026-03-12) and charts.xlsx" in forecast.curve


@pytest.mark.parametrize(("as_of", "is_used"), [("2026-03-09", True), ("2026-03-10", False)])
def test_a_curve_lasts_two_months(tmp_path, as_of, is_used):
    forecast = oilcast.outlook(load(tmp_path, old="2026-01-06,CLZ26,57\n"), as_of=as_of)
    assert forecast.parts["futures"].any() == is_used != forecast.parts["eia"].any()
    assert ("old.csv: its quotes of 2026-01-06 are over 62 days old" in forecast.curve) != is_used


def test_contracts_beyond_two_years_count(tmp_path):
    data = load(tmp_path, curve="2026-03-31,CLZ27,70\n2026-03-31,CLZ28,58\n")
    forecast = oilcast.outlook(data, as_of="2026-03-31", settings={"horizons": 36})
    inflation = oilcast.take_vintage(data, "2026-03").expected_inflation(36)[35]
    spread = np.log(58 / data.daily("wti")["2026-03-31"])
    assert futures_signal(forecast, "2029-03") == pytest.approx(spread - inflation)


def test_brent_takes_its_own_curve_and_otherwise_wtis(tmp_path):
    rows = f"date,product,contract,settle\n{DAY},Brent,Dec26,80\n"
    own = oilcast.outlook(load(tmp_path / "own", a=rows, b=PLAIN), as_of=DAY, target="brent")
    assert own.months["futures"].dropna().tolist() == [80] and "is Brent's" in own.curve
    data = load(tmp_path / "wti", b=PLAIN)
    borrowed, wti = (oilcast.outlook(data, as_of=DAY, target=t) for t in ("brent", "wti"))
    assert futures_signal(borrowed, "2028-02") == pytest.approx(
        futures_signal(wti, "2028-02"), abs=1e-3
    )
    assert "WTI's in place of Brent's" in borrowed.curve


@pytest.mark.parametrize(
    ("name", "rows", "reason"),
    [
        ("ttf_futures", f"{DAY},Apr26,85\n", "ttf_futures.csv"),
        ("curve", f"{DAY},Apr26,45\n{DAY},Dec26,44\n", "too far from WTI's spot price"),
        ("curve", "2026-04-29,Jul26,119\n2026-04-29,Dec26,91\n", "nearer to Brent's spot price"),
        ("curve", "2026-04-29,CLM26,104\n2026-04-29,CLZ26,28\n", "vouch_for=[wti_futures]"),
    ],
)
def test_a_curve_that_may_be_of_something_else_is_left_out_and_named(tmp_path, name, rows, reason):
    forecast = oilcast.outlook(load(tmp_path, **{name: rows}), as_of="2026-04-29")
    without = oilcast.outlook(as_of="2026-04-29")
    pd.testing.assert_frame_equal(forecast.months, without.months)
    assert f"Not used: {name}.csv" in forecast.curve and reason in forecast.curve


def test_a_spot_price_beside_the_curve_is_read_as_from_its_own_file(tmp_path):
    together = load(tmp_path / "one", curve="date,wti,CLM26,CLZ26\n2026-05-06,91,89,79\n")
    apart = load(
        tmp_path / "two",
        daily="date,wti\n2026-05-06,91\n",
        curve="2026-05-06,CLM26,89\n2026-05-06,CLZ26,79\n",
    )
    forecasts = [oilcast.outlook(data) for data in (together, apart)]
    pd.testing.assert_frame_equal(forecasts[0].months, forecasts[1].months)
    assert forecasts[0].as_of == pd.Timestamp("2026-05-06")
    np.testing.assert_allclose(forecasts[0].parts["last_price"], 91)


def test_a_quote_after_the_last_price_dates_the_forecast_and_meets_the_days_own_price(tmp_path):
    data = load(tmp_path, curve="2026-05-06,CLZ26,79\n")
    for forecast in (oilcast.outlook(data), oilcast.outlook(data, as_of="2026-05-06", price=90)):
        assert forecast.as_of == pd.Timestamp("2026-05-06")
        assert forecast.months.loc["2026-12", "futures"] == pytest.approx(79)


def test_a_table_without_a_day_takes_the_setting(tmp_path):
    (tmp_path / "settlements.csv").write_text("Month,Settle\nAPR 26,92\nDEC 26,75\nDEC 27,68\n")
    command = ["forecast", "--data", tmp_path, "--set", "public_record=true", "--as-of", DAY]
    asked = call(*command)
    assert asked.returncode == 2 and "curve_date" in asked.stderr
    dated = succeeded(call(*command, "--csv", "--set", f"curve_date={DAY}"))
    plain = oilcast.outlook(load(tmp_path / ".plain", curve=PLAIN), as_of=DAY)
    assert f"2026-12,{plain.months.loc['2026-12', 'point']:.4f}" in dated.stdout
    assert "it names no market, and its prices agree with WTI's" in dated.stderr


def test_daily_files_of_contracts_give_the_monthly_means_of_nearest_contracts(tmp_path):
    days = pd.bdate_range("2026-03-02", "2026-03-31")
    files = {f"day{day.day}": f"{day:%F},CLK26,90\n{day:%F},CLM26,80\n" for day in days}
    vintage = oilcast.take_vintage(load(tmp_path, **files), "2026-03")
    # April's contract expires on the 20th, after 15 of the month's 22 days.
    assert vintage["wti_futures_2"][-1] == pytest.approx((15 * 90 + 7 * 80) / 22)


def test_monthly_means_serve_without_daily_prices_even_in_a_vintage_made_by_hand(tmp_path):
    vintage = oilcast.take_vintage(oilcast.load_data(write_folder(tmp_path, monthly_table())))
    by_hand = oilcast.Vintage(vintage.month, vintage.series, vintage.nowcast_months)
    ours, theirs = (oilcast.forecast(oilcast.fit("outlook", v)) for v in (vintage, by_hand))
    assert len(vintage.curves["wti_curve"].quotes) == 12
    pd.testing.assert_frame_equal(ours, theirs)


@pytest.mark.parametrize("sheet", ["1", "Fig1"])
@pytest.mark.parametrize("header", [("Settle", "Price"), ("NYMEX Futures", "Price")])
def test_eias_curve_counts_from_the_day_of_its_release(tmp_path, sheet, header):
    charts = chart_workbook(MARCH, dt.date(2026, 3, 5), {MARCH + 9: 70}, header, sheet)
    data = load(tmp_path, charts=charts)
    before, after = (oilcast.outlook(data, as_of=day) for day in ("2026-03-09", "2026-03-10"))
    assert not before.parts["futures"].any() and "not known until 2026-03-10" in before.curve
    assert after.parts["futures"].any() and "5 trading days to 2026-03-05" in after.curve


def test_a_chart_workbook_in_a_new_layout_is_named_and_the_forecast_goes_on(tmp_path):
    charts = chart_workbook(MARCH, dt.date(2026, 3, 5), {MARCH + 9: 70}, header=("A", "novelty"))
    forecast = oilcast.outlook(load(tmp_path, charts=charts), as_of="2026-03-12")
    assert (
        forecast.parts["eia"].any() and "charts.xlsx: WTI's futures curve is not" in forecast.curve
    )


@pytest.mark.slow
def test_eias_real_workbook(real_data, tmp_path):
    shutil.copy(real_data / "publishers/steo/chart-gallery_jul_26.xlsx", tmp_path)
    shutil.copy(real_data / "recent/spot_daily_to_2026-07-20.csv", tmp_path)
    data = load(tmp_path)
    (table,) = data.main.contents.quote_tables
    assert list(table.prices["contract"]) == list(pd.period_range("2026-08", "2027-12", freq="M"))
    assert not oilcast.outlook(data, as_of="2026-07-06").parts["futures"].any()
    spot = data.daily("wti")
    quoted = table.prices.set_index("contract").loc["2026-12", "price"]
    for day in ("2026-07-07", "2026-07-20"):
        expected = carried(quoted, spot["2026-06-25":"2026-07-01"].mean(), spot[day], 5)
        futures = oilcast.outlook(data, as_of=day).months["futures"]
        assert futures["2026-12"] == pytest.approx(expected)


_days = st.dates(dt.date(2025, 10, 1), dt.date(2026, 1, 31)).map(pd.Timestamp)
_quotes = st.lists(st.tuples(_days, st.sampled_from(["wti", "brent"]), st.integers(0, 30)))
_RELEASE_DAYS = ("2025-10-07", "2025-11-12", "2025-12-09", "2026-01-13")


@pytest.mark.slow
@settings(max_examples=12)
@given(st.one_of(_days, st.sampled_from(_RELEASE_DAYS).map(pd.Timestamp)), st.booleans(), _quotes)
def test_no_quote_published_after_the_day_moves_the_forecast(tmp_path_factory, day, eve, quotes):
    day -= pd.Timedelta(days=int(eve))

    def forecast(later_factor):
        def price(usual, published):
            return usual * (later_factor if published > day else 1)

        rows = {
            f"{when:%F},{market},{front_month(market, when) + ahead},{price(61, when)}\n"
            for when, market, ahead in [(day, "wti", 30), *quotes]
        }
        files = {"mine": "date,market,contract,price\n" + "".join(sorted(rows))}
        for released in map(pd.Timestamp, _RELEASE_DAYS):
            month = released.to_period("M")
            curve = {month + ahead: price(58, released) for ahead in range(2, 15)}
            files[str(month)] = chart_workbook(month, released - pd.Timedelta(days=5), curve)
        data = load(tmp_path_factory.mktemp("curves"), **files)
        return [oilcast.outlook(data, as_of=day, target=target) for target in ("wti", "brent")]

    for ours, theirs in zip(forecast(1), forecast(1.2), strict=True):
        for name in ("months", "parts", "changes"):
            pd.testing.assert_frame_equal(getattr(ours, name), getattr(theirs, name), rtol=1e-12)
