"""When markets trade, contracts expire and publishers publish."""

from functools import cache

import numpy as np
import pandas as pd
from pandas.tseries import holiday as rules

from oilcast.common.months import Month

# EIA publishes its daily prices once a week, and may skip a week around holidays. So the newest
# price can be this old with nothing wrong.
MAX_DAILY_PRICE_AGE = pd.Timedelta(days=14)
# The STEO appears on the Tuesday after the first working Thursday, so by this day of its month.
STEO_LATEST_DAY = 15

_NEW_YEAR = rules.Holiday("New Year", month=1, day=1, observance=rules.sunday_to_monday)
_HOLIDAYS = {
    "wti": [
        *(_NEW_YEAR, rules.USMartinLutherKingJr, rules.USPresidentsDay, rules.GoodFriday),
        *(rules.USMemorialDay, rules.USLaborDay, rules.USThanksgivingDay),
        rules.Holiday(
            "Juneteenth", month=6, day=19, start_date="2022", observance=rules.nearest_workday
        ),
        rules.Holiday("Independence Day", month=7, day=4, observance=rules.nearest_workday),
        rules.Holiday("Christmas", month=12, day=25, observance=rules.nearest_workday),
    ],
    "brent": [
        *(rules.GoodFriday, rules.EasterMonday, rules.USMemorialDay),  # Britain's falls on it too.
        rules.Holiday("New Year", month=1, day=1, observance=rules.next_monday),
        rules.Holiday("May Day", month=5, day=1, offset=pd.DateOffset(weekday=rules.MO(1))),
        rules.Holiday("Late summer", month=8, day=31, offset=pd.DateOffset(weekday=rules.MO(-1))),
        rules.Holiday("Christmas", month=12, day=25, observance=rules.next_monday),
        rules.Holiday("Boxing Day", month=12, day=26, observance=rules.next_monday_or_tuesday),
    ],
}
_BRENT_MONTH_AHEAD = Month("2016-03", "M")  # the first contract under today's rule of expiry


@cache
def _holidays(market: str, year: int) -> list[np.datetime64]:
    days = (rule.dates(f"{year}-01-01", f"{year}-12-31") for rule in _HOLIDAYS[market])
    return [day for found in days for day in found.to_numpy("datetime64[D]")]


def trading_days(market: str, first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
    closed = [day for year in range(first.year, last.year + 1) for day in _holidays(market, year)]
    days = np.arange(first.date(), last.date() + pd.Timedelta(days=1), dtype="datetime64[D]")
    return pd.DatetimeIndex(days[np.is_busday(days, holidays=closed)])


def last_day(month: Month) -> pd.Timestamp:
    return month.end_time.normalize()


def days_left(market: str, day: pd.Timestamp) -> int:
    """Trading days after this one, in its month."""
    return len(trading_days(market, day + pd.Timedelta(days=1), last_day(Month(day, "M"))))


@cache
def expiry(market: str, delivery: Month) -> pd.Timestamp:
    """A contract's last trading day, by its exchange's rule."""
    before = (delivery - 1).start_time
    if market == "wti":  # three trading days before the 25th of the month before
        return trading_days(market, before, before.replace(day=25))[-4]
    if delivery < _BRENT_MONTH_AHEAD:  # the trading day before the 15th day before delivery
        return trading_days(market, before, delivery.start_time - pd.Timedelta(days=15))[-2]
    days = trading_days(market, (delivery - 2).start_time, last_day(delivery - 2))
    return days[-2 if days[-1].month == 12 else -1]


def steo_closing_day(month: Month) -> pd.Timestamp:
    """EIA's forecast closes on the month's first Thursday, New Year's Day aside."""
    return pd.offsets.Week(weekday=3).rollforward(
        month.start_time.replace(day=2 if month.month == 1 else 1)
    )


def steo_release_day(month: Month) -> pd.Timestamp:
    """It appears on the next Tuesday; after holidays a day later, and in January often a week."""
    return (
        month.start_time.replace(day=STEO_LATEST_DAY)
        if month.month == 1
        else steo_closing_day(month) + pd.Timedelta(days=6)
    )


def commodity_prices_are_out(month: Month) -> pd.Timestamp:
    """The World Bank prints last month's on about the second working day; this is the third."""
    return trading_days("wti", month.start_time, last_day(month))[2]
