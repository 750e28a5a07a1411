"""A user's futures curve, by contract month."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.common.errors import InputError
from oilcast.data.calendars import expiry
from tests.data.layouts import book

DAY = dt.date(2026, 3, 9)  # April's WTI and May's Brent are the nearest contracts.
FILES = {
    "long.csv": "date,contract,settle\n2026-03-09,CLJ26,90.5\n2026-03-09,CLZ26,70.5\n",
    "wide.csv": "Date,CLH6,CLJ6,CLZ2026\n2026-03-09,66,90.5,70.5\n",
    "months.csv": "date;market;contract;price\n"
    "09.03.2026;WTI;Apr 2026;90,5\n09.03.2026;WTI;Dec-26;70,5\n",
    "wti curve.csv": "date,Apr 2026,Dec 2026\n2026-03-09,90.5,70.5\n",
    "futures.xlsx": book(
        Sheet=[["date", dt.date(2026, 4, 1), dt.date(2026, 12, 1)], [DAY, 90.5, 70.5]]
    ),
}


def loaded(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return oilcast.load_data(folder, public_record=True)


@pytest.mark.parametrize("name", FILES)
def test_each_spelling_gives_the_same_nearest_contracts(tmp_path, name):
    data = loaded(tmp_path, name, FILES[name])
    found = {r.series: r.values.to_dict() for r in data.main.contents.daily}
    assert found == {
        "wti_futures_1": {pd.Timestamp(DAY): 90.5},
        "wti_futures_9": {pd.Timestamp(DAY): 70.5},
    }


def test_the_days_curve_takes_the_place_of_eias_path(tmp_path):
    data = loaded(tmp_path, "long.csv", FILES["long.csv"])
    parts = oilcast.outlook(data, as_of=DAY).parts.loc["2027-06"]
    logs = (
        parts["futures"]
        / (parts.sum() - parts["last_price"])
        * np.log(parts.sum() / parts["last_price"])
    )
    inflation = oilcast.take_vintage(data, "2026-02").expected_inflation()[15]
    assert logs == pytest.approx(
        np.log(70.5 / data.daily("wti")["2026-03-09"]) - inflation, abs=2e-3
    )
    assert (
        parts["eia"] == 0 != oilcast.outlook(data, as_of="2026-03-06").parts.loc["2027-06", "eia"]
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("contract,price\nCLZ26,70\n", "need a column `date`"),
        ("contract,price\nDec 2026,70\n", "need a column `date`"),
        ("date,contract,price\n2026-03-09,NGZ26,3\n", "line 2.*not a contract of wti or brent"),
        ("date,contract,price\n2026-03-09,CLZ26,70\n2026-03-09,Dec 2026,71\n", "line 3.*twice"),
    ],
)
def test_refusals(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, "curve.csv", content)


@pytest.mark.parametrize(
    ("market", "delivery", "day"),
    [
        ("wti", "2020-05", "2020-04-21"),
        ("wti", "2021-01", "2020-12-21"),
        ("brent", "2020-06", "2020-04-30"),
    ],
)
def test_well_known_expiries(market, delivery, day):
    assert expiry(market, pd.Period(delivery)) == pd.Timestamp(day)


def test_expiries_follow_the_exchanges_lists(real_data):
    listed = pd.read_csv(real_data / "futures-daily/last_trading_days.csv")
    days = {
        m: {expiry(m, d) for d in pd.period_range("2003", "2022-12", freq="M")}
        for m in ("wti", "brent")
    }
    assert (
        np.mean([pd.Timestamp(r.last_trading_day) in days[r.market] for r in listed.itertuples()])
        > 0.97
    )
