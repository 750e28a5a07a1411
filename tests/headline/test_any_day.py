"""The headline forecast on any day."""

import datetime as dt
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oilcast
from oilcast.config.run import Config, RealTime
from oilcast.data import calendars
from oilcast.data.archive import Archive
from oilcast.data.public import bundled
from oilcast.data.steo_calendar import usual_closing_day
from oilcast.headline.current_month import remaining_moves
from oilcast.headline.versus_steo import closing_days, eia_table, our_forecasts
from tests.commands import call, succeeded
from tests.synthetic import daily_prices, monthly_table, write_folder


@pytest.fixture(scope="module")
def public(tmp_path_factory):
    return oilcast.load_data(tmp_path_factory.mktemp("empty"))


def scrambled(folder, day, rng):
    """The bundled data, with all that is dated or published after the day changed."""
    month, read = pd.Period(day, "M"), {f.stem: pd.read_csv(f, index_col=0) for f in bundled.FILES}
    earliest_release = usual_closing_day(month) + pd.Timedelta(days=5)
    newest_release = month if day >= earliest_release else month - 1
    whole = month if day.is_month_end else month - 1
    months = read["monthly"].index
    later = {
        "daily": read["daily"].index > f"{day:%Y-%m-%d}",
        "monthly": months > str(whole),
        "cpi_revisions": read["cpi_revisions"].index > str(whole),
        "steo": read["steo"].index > str(newest_release),
    }
    if day.day < 2 or day.is_month_end:
        read["monthly"].loc[str(whole), "raw_materials"] *= 1.3
    read["monthly"].loc[str(whole), ["rac", "cpi", "production", "rea"]] *= 1.1
    for name, table in read.items():
        if name in later:
            numbers = table.select_dtypes("float").columns
            table.loc[later[name], numbers] *= rng.uniform(
                0.9, 1.1, (later[name].sum(), len(numbers))
            )
        table.to_csv(folder / f"{name}.csv")
    return bundled.read(folder)


# From here on every input has a STEO or an unrevised source, but for the activity index.
@pytest.mark.slow
@settings(max_examples=10)
@given(
    st.dates(dt.date(2024, 6, 1), dt.date(2026, 3, 31)), st.sampled_from(["wti", "brent", "rac"])
)
def test_nothing_after_the_day_moves_the_forecast(public, tmp_path_factory, date, target):
    folder, day = tmp_path_factory.mktemp("scrambled"), pd.Timestamp(date)
    changed = scrambled(folder, day, np.random.default_rng(0))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bundled, "read", lambda: changed)
        other = oilcast.load_data(tmp_path_factory.mktemp("empty"))
        theirs = oilcast.outlook(other, as_of=date, target=target)
    ours = oilcast.outlook(public, as_of=date, target=target)
    for name in ("months", "averages", "parts", "changes"):
        pd.testing.assert_frame_equal(getattr(ours, name), getattr(theirs, name), rtol=1e-12)


@pytest.mark.parametrize("day", ["2008-07-09", "2008-06-30", "2008-06-01"])
def test_nor_in_a_users_own_files(tmp_path, day):
    table, daily, month = monthly_table(), daily_prices(), pd.Period(day, "M")
    daily["wti_futures_3"] = daily["wti"] * 1.05
    clean = oilcast.outlook(
        oilcast.load_data(write_folder(tmp_path / "a", table, daily)), as_of=day
    )
    daily[daily.index > day] *= 1.4
    table[table.index > month - int(day != "2008-06-30")] *= 1.2
    other = oilcast.outlook(
        oilcast.load_data(write_folder(tmp_path / "b", table, daily)), as_of=day
    )
    pd.testing.assert_frame_equal(clean.months, other.months)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["wti", "rac"])
def test_on_a_months_last_day_it_is_that_vintages_outlook(public, target):
    vintage = oilcast.take_vintage(public, "2025-08")  # It ends on a Sunday.
    fitted = oilcast.forecast(oilcast.fit("outlook", vintage)).query("target == @target")
    months = oilcast.outlook(public, as_of="2025-08-31", target=target).months
    dollars = vintage["cpi"][-1] * (1 + vintage.expected_inflation())
    assert str(months.index[0]) == "2025-09"
    for column in ("point", "q05", "q16", "q50", "q84", "q95"):
        np.testing.assert_allclose(months[column], fitted[column] * dollars, rtol=1e-6)


def test_eias_path_counts_half(public):
    forecast, steo = (
        oilcast.outlook(public, as_of="2026-03-31"),
        public.steo_releases[pd.Period("2026-03")],
    )
    real = steo.series("wti") / steo.series("cpi")
    parts = forecast.parts.loc["2027-03"]
    share = parts["eia"] / (parts.sum() - parts["last_price"])
    logs = share * np.log(parts.sum() / parts["last_price"])
    assert logs == pytest.approx(np.log(real["2027-03"] / real["2026-03"]) / 2)
    assert forecast.months.loc["2027-03", "eia"] == steo.series("wti")["2027-03"]


def test_the_current_month_is_partly_known_and_its_interval_narrows(public):
    prices, widths = public.daily("wti")["2025-10"], []
    for day in ("2025-10-02", "2025-10-15", "2025-10-24", "2025-10-30"):
        forecast = oilcast.outlook(public, as_of=day)
        row, last = forecast.months.loc["2025-10"], prices[day]
        carried = prices.where(prices.index <= day, last).mean()
        known = forecast.parts.loc["2025-10", ["last_price", "month_so_far"]].sum()
        assert known == pytest.approx(carried, abs=0.01)
        assert row["q50"] == pytest.approx(row["point"], rel=1e-4)
        np.testing.assert_allclose(forecast.parts["last_price"], last)
        widths.append(row["q95"] - row["q05"])
    assert widths == sorted(widths, reverse=True) and widths[-1] < widths[0] / 20


def test_the_current_months_intervals_hold_their_share(public):
    prices, inside = public.daily("wti"), []
    for day in prices["1992":].index[::11]:
        rest = prices[day : calendars.last_day(pd.Period(day, "M"))].iloc[1:]
        if len(rest) and rest.min() > 0 and prices[day] > 0:
            edges = remaining_moves(prices[:day], len(rest), np.array([0.84, 0.95]))
            inside.append(abs(np.log(rest.mean() / prices[day])) < edges)
    assert np.mean(inside, axis=0) == pytest.approx([0.68, 0.9], abs=0.05)


def test_averages_are_taken_along_the_paths_with_the_months_gone_by(public):
    forecast = oilcast.outlook(public, as_of="2025-11-12")
    gone = public.daily("wti")["2025-10"].mean()
    quarter = (gone + forecast.draws.loc["2025-11":"2025-12"].sum()) / 3
    assert forecast.averages.loc["2025Q4", "q50"] == pytest.approx(quarter.median(), rel=1e-5)
    year, months = forecast.averages.loc["2026"], forecast.months["2026-01":"2026-12"]
    assert months["q05"].mean() < year["q05"] < year["q95"] < months["q95"].mean()
    assert "2027" not in forecast.averages.index


def test_the_changes_add_up_to_the_change_since_last_month(public):
    now, before = (oilcast.outlook(public, as_of=day) for day in ("2026-03-09", "2026-02-28"))
    moved = (now.months["point"] - before.months["point"]).dropna()
    np.testing.assert_allclose(now.changes.sum(axis=1), moved)
    prices = public.daily("wti")
    np.testing.assert_allclose(
        now.changes["last_price"], prices["2026-03-09"] - prices["2026-02-27"]
    )


def test_a_quote_is_that_days_price(public):
    quoted = oilcast.outlook(public, as_of="2026-05-06", price=72.4)
    np.testing.assert_allclose(quoted.parts["last_price"], 72.4)
    # The three days since April's last price lie on the line to the quote; 16 days are to come.
    so_far = np.linspace(108.64, 72.4, 5)[1:].mean()
    assert quoted.parts["month_so_far"].iloc[0] == pytest.approx(4 / 20 * (so_far - 72.4))
    same = oilcast.outlook(public, as_of="2026-03-09", price=public.daily("wti")["2026-03-09"])
    pd.testing.assert_frame_equal(same.months, oilcast.outlook(public, as_of="2026-03-09").months)


@pytest.mark.parametrize(
    ("day", "first", "priced"),
    [
        ("2025-07-04", "2025-07", "2025-07-03"),
        ("2025-11-09", "2025-11", "2025-11-07"),
        ("2025-11-01", "2025-11", "2025-10-31"),
        ("2025-11-29", "2025-11", "2025-11-28"),
        ("2020-04-21", "2020-04", "2020-04-21"),
        ("2026-05-04", "2026-05", "2026-04-30"),
    ],
)
def test_days_without_trading_start_from_the_last_price(public, day, first, priced):
    forecast = oilcast.outlook(public, as_of=day)
    assert str(forecast.months.index[0]) == first and (forecast.draws > 0).all(axis=None)
    np.testing.assert_allclose(forecast.parts["last_price"], public.daily("wti")[priced])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--as-of 2020-04-20", "closed at -36.98 on 2020-04-20"),
        ("--as-of 1985-06-12", "daily wti prices start on 1986-01-02"),
        ("--as-of 1960-01-31", "no dollar price"),
        ("--as-of 1974-01-31", "too early"),
        ("--as-of 2026-09-09", "over 14 days earlier"),
        ("--as-of 2026-09-30", "over 14 days earlier"),
        ("--as-of 2026-02-30", "is not a day"),
        ("--as-of 2026-05-04 --price 7240", "give dollars a barrel"),
        ("--as-of 2026-05-04 --price nan", "give dollars a barrel"),
        ("--as-of 2026-03-02 --vintage 2026-01", "not both"),
    ],
)
def test_clear_refusals(tmp_path, options, words):
    done = call("forecast", "--data", tmp_path, *options.split())
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1) and words in done.stderr


@pytest.mark.slow
def test_csv(public, tmp_path):
    done = succeeded(
        call("forecast", "--data", tmp_path, "--as-of", "2020-04-20", "--target", "brent", "--csv")
    )
    table = pd.read_csv(StringIO(done.stdout), index_col="month")
    assert (
        list(table) == ["point", "q05", "q16", "q50", "q84", "q95"] and table.index[0] == "2020-04"
    )
    expected = oilcast.outlook(public, as_of="2020-04-20", target="brent").months[list(table)]
    np.testing.assert_allclose(table, expected, atol=1e-4)


def test_the_ratio_to_eia_is_that_of_the_forecasts_on_its_days(tmp_path):
    data = oilcast.load_data(tmp_path)
    data.steo_releases = {
        m: i for m, i in data.steo_releases.items() if str(m) in ("2019-07", "2019-08", "2026-01")
    }
    errors = []
    for (month, steo), day in zip(
        data.steo_releases.items(), ("2019-07-04", "2019-08-01", "2026-01-08"), strict=True
    ):
        forecast, ahead = oilcast.outlook(data, as_of=day), month + 2
        cpi = oilcast.take_vintage(data, str(month - 1))["cpi"][-1] * forecast.months["inflation"]
        outcome = data.newest("wti").to_series()[ahead] / data.newest("cpi").to_series()[ahead]
        theirs = steo.series("wti")[ahead] / steo.series("cpi")[ahead]
        errors.append([(forecast.months["point"] / cpi)[ahead] - outcome, theirs - outcome])
    archive, config = Archive(data, RealTime()), Config()
    days = {steo: closing_days(archive, config, steo) for steo in data.steo_releases}
    ours = {steo: our_forecasts(config, steo, known) for steo, known in days.items()}
    table = eia_table(archive, config, days, ours)[0]
    row = table.query("model == 'outlook' and target == 'wti' and horizon == 3").iloc[0]
    assert (row["n"], row["mspe_ratio"]) == (
        3,
        pytest.approx(np.divide(*np.square(errors).sum(axis=0))),
    )
    assert "rea" in row["pseudo_real_time"]


def test_rac_starts_from_the_vintages_own_nowcast(public):
    vintage = oilcast.take_vintage(public, "2020-05")
    last = vintage["rac"][-1] * vintage["wti_month_end"][-1] / vintage["wti"][-1]
    parts = oilcast.outlook(public, as_of="2020-05-31", target="rac").parts
    np.testing.assert_allclose(parts["last_price"], last)
