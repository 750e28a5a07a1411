import datetime as dt
import io

import numpy as np
import pandas as pd
import pytest

from oilcast.common.errors import InputError
from oilcast.data.folder import DataFolder
from oilcast.plan.planner import make_plan
from tests.commands import call, succeeded
from tests.data import layouts
from tests.data.layouts import FILES, MONTHS, VALUES, book, day
from tests.synthetic import monthly_table, quick_config, write_folder


def folder_of(tmp_path, *contents):
    (tmp_path / "a/b").mkdir(parents=True)
    for i, content in enumerate(contents):
        (tmp_path / f"a/b/download ({i})").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
    return DataFolder(tmp_path, vouch_for=["production"])  # The layouts' values are invented.


def fred(key, values):
    return values.rename(key).to_timestamp().to_csv(index_label="DATE")


@pytest.mark.parametrize("layout", FILES)
def test_each_layout_is_known_by_its_content(tmp_path, layout):
    series, content = FILES[layout]
    pd.testing.assert_series_equal(
        folder_of(tmp_path, content).newest_sources[series].values, pd.Series(VALUES, MONTHS)
    )


def test_a_bare_rac_workbook(tmp_path):
    rows = [[None, None]] * 12 + [[dt.date(1974, m, 1), float(m)] for m in range(1, 13)]
    assert list(folder_of(tmp_path, book(Sheet1=rows)).newest_sources["rac"].values) == list(
        range(1, 10)
    )


@pytest.mark.parametrize(
    "content",
    [
        book(
            pcpi=[
                ["DATE", "PCPI99M12", "PCPI00M1"],
                ["1999:11", 1.5, 2.5],
                ["1999:12", "#N/A", 3.5],
            ]
        ),
        book(
            README=[["About"]],
            CPI=[
                [None, dt.date(1999, 12, 1), dt.date(2000, 1, 1)],
                ["1999M11", 1.5, 2.5],
                ["1999M12", None, 3.5],
            ],
        ),
        "observation_date,CPIAUCSL_19991214,CPIAUCSL_20000104,CPIAUCSL_20000114\n1999-11-01,1.5,9,2.5\n1999-12-01,,,3.5\n",
        "observation_date,CPIAUCSL,realtime_start_date,realtime_end_date\n1999-11-01,1.5,1999-12-14,2000-01-13\n1999-11-01,2.5,2000-01-14,\n1999-12-01,3.5,2000-01-14,\n",
        "PCPI00M1,PCPI99M12,month,remarks\n2.5,1.5,1999-11,first\n3.5,,1999-12,\n",
    ],
    ids=["philadelphia", "sheet per series", "alfred", "alfred, long", "rearranged"],
)
def test_vintage_tables(tmp_path, content):
    folder = folder_of(tmp_path, content)
    assert [list(folder.published("cpi", pd.Period(m)).values) for m in ("1999-12", "2000-01")] == [
        [1.5],
        [2.5, 3.5],
    ]


def test_daily_prices_give_finished_months_only(tmp_path):
    prices = pd.Series(20.0, pd.bdate_range("2020-03-02", "2020-05-28"))
    prices["2020-04-20"], prices["2020-04-30"] = -35.0, 31.0
    sources = folder_of(tmp_path, layouts.eia_workbook("RWTC", prices.items())).newest_sources
    assert sources["wti"].values.to_dict() == {
        pd.Period("2020-03"): 20,
        pd.Period("2020-04"): 20 - 44 / 22,
    }
    assert list(sources["wti_month_end"].values) == [20, 31]
    assert sources["wti_volatility"].values.iloc[-1] == pytest.approx(np.log(31 / 20) / 21**0.5)
    assert "-35 on 2020-04-20 is real" in sources["wti"].notes[0].text
    prices["2020-04-21"] = -1.0
    with pytest.raises(InputError, match="2020-04-21: wti must be positive"):
        folder_of(tmp_path / "other", layouts.eia_workbook("RWTC", prices.items()))


def test_a_month_with_most_of_its_days_missing_is_no_month(tmp_path):
    days = pd.bdate_range("2021-01-04", "2021-03-31").difference(
        pd.date_range("2021-02-05", "2021-02-26")
    )
    sources = folder_of(
        tmp_path, layouts.eia_workbook("RWTC", pd.Series(60.0, days).items())
    ).newest_sources
    assert list(sources["wti"].values.index.month) == [1, 3]


def test_a_month_that_ends_on_a_holiday_is_finished(tmp_path):
    prices = pd.Series(60.0, pd.bdate_range("2021-05-03", "2021-05-28"))
    assert (
        str(folder_of(tmp_path, layouts.eia_workbook("RWTC", prices.items())).last_month)
        == "2021-05"
    )


@pytest.mark.parametrize(
    ("key", "last_day", "last_month"),
    [
        ("RBRTE", "2020-08-28", "2020-08"),  # Monday the 31st was a holiday in Britain,
        ("RWTC", "2020-08-28", "2020-07"),  # and not in the United States.
        ("RBRTE", "2020-08-27", "2020-07"),
        ("RBRTE", "1997-03-27", "1997-03"),  # Good Friday and Easter Monday ended the month.
        ("RWTC", "1997-03-27", "1997-02"),
        ("RWTC", "2020-12-31", "2020-12"),
    ],
)
def test_a_month_is_finished_by_the_holidays_of_its_own_market(tmp_path, key, last_day, last_month):
    prices = pd.Series(45.0, pd.bdate_range(end=last_day, periods=60))
    folder = folder_of(tmp_path, layouts.eia_workbook(key, prices.items()))
    assert str(folder.last_month) == last_month


def test_eias_forecasts_stay_apart(tmp_path):
    stocks = {"COSXPUS": [400.0] * 12, "COSQPUS": [600.0] * 12}
    folder = folder_of(
        tmp_path, layouts.steo_workbook("July 2019", [2019], WTIPUUS=VALUES + [99] * 6, **stocks)
    )
    assert list(folder.newest_sources["wti"].values) == VALUES
    assert (
        list(folder.newest_sources["us_crude_stocks"].values) == [1000] * 4
    )  # May is an estimate.
    assert list(folder.steo_releases[pd.Period("2019-07")].series("wti")) == VALUES + [99] * 6


TABLE = monthly_table()


@pytest.mark.parametrize(
    ("series", "key", "change", "said"),
    [
        ("wti", "MCOILWTICO", lambda v: v, "agrees within 0.0%"),
        ("us_ip", "INDPRO", lambda v: v * 1.25, "rebased by a factor of 0.8"),
        ("rea", "IGREA", lambda v: 2 * v + 5 + 0.1 * np.arange(len(v)), "scaled by 0.500"),
        (
            "wti",
            "MCOILWTICO",
            lambda v: v * 1.1,
            "is not used for 1995-01 to 1999-12: it differs by 10.0%",
        ),
    ],
)
def test_sources_are_joined_openly_or_not_at_all(tmp_path, series, key, change, said):
    truth = TABLE[series]
    joined = folder_of(
        tmp_path, fred(key, change(truth[:"2004-12"])), fred(key, truth["2000-01":])
    ).newest_sources[series]
    np.testing.assert_allclose(
        joined.values, truth["2000-01":] if "not used" in said else truth, atol=1e-8
    )
    assert said in joined.notes[0].text


def test_the_users_table_decides_and_the_check_says_so(tmp_path):
    write_folder(tmp_path, TABLE.drop(columns="gasoline").assign(prodution=1))
    (tmp_path / "other.csv").write_text(fred("CPIAUCSL", TABLE["cpi"] + 1))
    (tmp_path / "shopping.csv").write_text("eggs,12\n")
    assert DataFolder(tmp_path).newest_sources["cpi"].values.iloc[0] == TABLE["cpi"].iloc[0]
    said = " ".join(
        succeeded(
            call("data", "check", "--data", tmp_path, "--vintages", "2005-01:2008-12")
        ).stdout.split()
    )
    assert "rac 1995-01 2008-12 $/bbl 2 pseudo real time" in said
    for words in (
        "other.csv, column 'CPIAUCSL' is not used",
        "var: can run",
        "gasoline_spread: cannot run",
        "Did you mean 'production'?",
        "shopping.csv",
    ):
        assert words in said


def test_backcasts(tmp_path):
    months = pd.period_range("1973-01", "1975-12", freq="M", name="month")
    ppi, us = (
        pd.Series(10 * 1.02 ** np.arange(36), months),
        pd.Series(900.0 + np.arange(36), months),
    )
    columns = {
        "crude_ppi": ppi,
        "rac": pd.Series(9.0, months[12:]),
        "us_petroleum_stocks": us,
        "oecd_petroleum_stocks": pd.Series(3000.0, months[24:]),
        "wti_futures_1": 10.0,
        "wti_futures_2": 12.0,
        "brent_futures_1": 11.0,
    }
    sources = DataFolder(write_folder(tmp_path, pd.DataFrame(columns, months))).newest_sources
    growth = 0.02 * (12.52 / 4.08 - 1) / (1.02**12 - 1)
    assert sources["rac"].values.iloc[0] == pytest.approx(9 / (1 + growth) ** 12)
    assert sources["oecd_petroleum_stocks"].values.iloc[0] == pytest.approx(3000 * 900 / 924)
    assert sources["brent_futures_2"].values.iloc[0] == pytest.approx(13.2)
    assert day(sources["rac"].values.index[0]) == dt.date(1973, 1, 1)


@pytest.mark.slow
def test_the_real_downloads_give_a_complete_vintage(real_downloads):
    done = succeeded(
        call("data", "show", "--data", real_downloads / "publishers", "--vintage", "2025-11")
    )
    shown = pd.read_csv(io.StringIO(done.stdout), index_col="month")
    assert (shown.index[0], shown.index[-1]) == ("1973-01", "2025-11")
    assert (
        shown[["rac", "wti", "cpi", "production", "rea", "oecd_petroleum_stocks"]]
        .notna()
        .all(axis=None)
    )
    assert shown.loc["2020-04", "wti"] == pytest.approx(16.55, abs=0.005)
    assert "2020-04-20" in done.stderr and "2025-10 was never published" in done.stderr
    assert (
        str(
            make_plan(quick_config(data=real_downloads / "publishers", recent_vintages=1)).months[
                -1
            ]
        )
        == "2026-04"
    )


def test_the_real_workbooks_agree_with_the_tidy_folder(real_data):
    theirs = DataFolder(real_data / "replication/garratt-vahey-zhang-2018-06").newest_sources
    tidy = DataFolder(real_data / "market-2018").newest_sources
    for name in ("rac", "wti", "production", "oecd_petroleum_stocks", "wti_futures_12"):
        np.testing.assert_allclose(
            theirs[name].values["1974-01":], tidy[name].values["1974-01":], rtol=1e-4
        )
