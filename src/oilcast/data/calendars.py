"""When markets trade, contracts expire and publishers publish."""

from functools import cache

import numpy as np
import pandas as pd
from pandas.tseries import holiday as rules

from oilcast.common.arrays import Indices
from oilcast.common.months import Month, month_range

# EIA publishes its daily prices once a week, and may skip a week around holidays. So the newest
# price can be this old with nothing wrong.
MAX_DAILY_PRICE_AGE = pd.Timedelta(days=14)

_HOLIDAYS = {
    "wti": [
        rules.Holiday("New Year", month=1, day=1, observance=rules.sunday_to_monday),
        rules.USMartinLutherKingJr,
        rules.USPresidentsDay,
        rules.GoodFriday,
        rules.USMemorialDay,
        rules.Holiday(
            "Juneteenth", month=6, day=19, start_date="2022", observance=rules.nearest_workday
        ),
        rules.Holiday("Independence Day", month=7, day=4, observance=rules.nearest_workday),
        rules.USLaborDay,
        rules.USThanksgivingDay,
        rules.Holiday("Christmas", month=12, day=25, observance=rules.nearest_workday),
    ],
    "brent": [
        rules.Holiday("New Year", month=1, day=1, observance=rules.next_monday),
        rules.GoodFriday,
        rules.EasterMonday,
        rules.Holiday("May Day", month=5, day=1, offset=pd.DateOffset(weekday=rules.MO(1))),
        rules.USMemorialDay,  # Britain's spring holiday falls on the same Monday.
        rules.Holiday("Late summer", month=8, day=31, offset=pd.DateOffset(weekday=rules.MO(-1))),
        rules.Holiday("Christmas", month=12, day=25, observance=rules.next_monday),
        rules.Holiday("Boxing Day", month=12, day=26, observance=rules.next_monday_or_tuesday),
    ],
}
_BRENT_MONTH_AHEAD = Month("2016-03", "M")  # the first contract under today's rule of expiry


@cache
def _holidays(market: str, year: int) -> list[np.datetime64]:
    """Return the days of a year on which a market observes a holiday."""
    holidays: list[np.datetime64] = []
    for rule in _HOLIDAYS[market]:
        observed = rule.dates(f"{year}-01-01", f"{year}-12-31")
        holidays.extend(observed.to_numpy("datetime64[D]"))
    return holidays


def trading_days(market: str, first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
    """Return the weekdays from `first` to `last`, inclusive, less the holidays of wti or brent."""
    years = range(first.year, last.year + 1)
    holidays = [day for year in years for day in _holidays(market, year)]
    days = np.arange(first.date(), last.date() + pd.Timedelta(days=1), dtype="datetime64[D]")
    return pd.DatetimeIndex(days[np.is_busday(days, holidays=holidays)])


def last_day(month: Month) -> pd.Timestamp:
    """Return the last calendar day of a month, at midnight."""
    return month.end_time.normalize()


@cache
def last_trading_day(market: str, month: Month) -> pd.Timestamp:
    """Return the last day of a month on which a market trades."""
    return trading_days(market, month.start_time, last_day(month))[-1]


def days_left(market: str, day: pd.Timestamp) -> int:
    """Count the trading days that follow `day` in its own month."""
    next_day = day + pd.Timedelta(days=1)
    return len(trading_days(market, next_day, last_day(Month(day, "M"))))


@cache
def expiry(market: str, delivery: Month) -> pd.Timestamp:
    """Return the last trading day of the futures contract for a month, by its exchange's rule."""
    start_of_month_before = (delivery - 1).start_time
    if market == "wti":
        # Three trading days before the last one up to the 25th of the month before delivery.
        the_25th = start_of_month_before.replace(day=25)
        return trading_days(market, start_of_month_before, the_25th)[-4]
    if delivery < _BRENT_MONTH_AHEAD:
        # One trading day before the last one up to the 15th day before delivery.
        cutoff = delivery.start_time - pd.Timedelta(days=15)
        return trading_days(market, start_of_month_before, cutoff)[-2]
    # The last trading day of the second month before delivery; in December, the one before it.
    expiry_month = delivery - 2
    days = trading_days(market, expiry_month.start_time, last_day(expiry_month))
    return days[-2] if expiry_month.month == 12 else days[-1]


@cache
def front_month(market: str, day: pd.Timestamp) -> Month:
    """Return the delivery month of the nearest contract that still trades on `day`."""
    deliveries = (Month(day, "M") + months_ahead for months_ahead in (1, 2, 3))
    return next(month for month in deliveries if expiry(market, month) >= day)


def front_month_ordinals(market: str, days: pd.DatetimeIndex) -> Indices:
    """Return the ordinal of `front_month` for each of many days."""
    deliveries = month_range(Month(days.min(), "M") + 1, Month(days.max(), "M") + 3)
    expiries = pd.DatetimeIndex([expiry(market, month) for month in deliveries])
    return np.asarray(deliveries[0].ordinal + expiries.searchsorted(days))


def commodity_release_day(month: Month) -> pd.Timestamp:
    """Return the day of `month` from which the World Bank's prices for the month before are known.

    It publishes them on about the second working day, so this is the third.
    """
    return trading_days("wti", month.start_time, last_day(month))[2]
