"""Monthly series from daily and weekly values."""

import numpy as np
import pandas as pd

from oilcast.data.calendars import days_left

_MIN_PRICES_IN_MONTH = 10  # A month with fewer has a hole in it, and its mean would mislead.
_MIN_WEEKS_IN_MONTH = 3
_LATEST_FIRST_DAY = 7  # Values that start later than this cover only part of their first month.
_WEEK = pd.Timedelta(days=7)


def weekly_means(weekly: pd.Series) -> pd.Series:
    """Return the mean of each complete month's weekly values, which are by day, oldest first.

    A week counts in the month of its date. The last month is complete if the next week's date would
    fall after it.
    """
    days = weekly.index
    by_month = weekly.groupby(days.to_period("M"))
    is_complete = by_month.size() >= _MIN_WEEKS_IN_MONTH
    is_complete.iloc[0] &= days[0].day <= _LATEST_FIRST_DAY
    is_complete.iloc[-1] &= (days[-1] + _WEEK).month != days[-1].month
    return by_month.mean()[is_complete]


def monthly_summaries(series: str, daily: pd.Series, *, market: str) -> dict[str, pd.Series]:
    """Return the mean, last price and volatility of each complete month, by their series' names.

    Volatility is the root mean square of the daily log changes between positive prices.
    """
    by_month = daily.groupby(daily.index.to_period("M"))
    squared_changes = np.log(daily[daily > 0]).diff() ** 2
    mean_square = squared_changes.groupby(squared_changes.index.to_period("M")).mean()
    summaries = {
        series: by_month.mean(),
        f"{series}_month_end": by_month.last(),
        f"{series}_volatility": mean_square**0.5,
    }
    months = _complete_months(daily.index, market=market)
    return {name: values.reindex(months).dropna() for name, values in summaries.items()}


def _complete_months(days: pd.DatetimeIndex, *, market: str) -> pd.PeriodIndex:
    """Return the months that prices on these days (oldest first) cover well enough to summarise.

    The first month must start in its first week, the last must have no trading day of `market`
    still to come, and every month needs enough prices.
    """
    months = pd.period_range(days[0], days[-1], freq="M")
    if days[0].day > _LATEST_FIRST_DAY:
        months = months[1:]
    if days_left(market, days[-1]) > 0:
        months = months[:-1]
    prices_in_month = days.to_period("M").value_counts().reindex(months, fill_value=0)
    return months[prices_in_month.to_numpy() >= _MIN_PRICES_IN_MONTH]
