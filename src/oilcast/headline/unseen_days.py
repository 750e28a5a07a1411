"""What can be said of trading days that have no price, as in a long gap before a user's quote.

The log price is taken to be a random walk over those days.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.months import Month
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE, last_day
from oilcast.data.trading_calendar import TradingCalendar
from oilcast.headline.uncertainty import ERROR_WINDOW_MONTHS

# A random walk's monthly means differ with two thirds of the variance of a month of 21 days.
_DAILY_VARIANCES_IN_MONTHLY_CHANGE = 14


@dataclass(frozen=True)
class Gap:
    """A stretch without prices that is too long to interpolate."""

    days: pd.DatetimeIndex
    """The trading days in it."""
    last_day_before: pd.Timestamp
    price_before: float
    price_after: float

    @property
    def daily_variance(self) -> float:
        """The variance of a daily log change that the move across it implies."""
        return float(np.log(self.price_after / self.price_before) ** 2 / (len(self.days) + 1))

    def expected_prices(self, month: Month) -> pd.Series:
        """The median price of each of its days in a month.

        That lies on the line between the two log prices. An earlier price from before the previous
        month says too little about these days, and the later price then stands for them all.
        """
        is_informative = Month(self.last_day_before, "M") >= month - 1
        start = self.price_before if is_informative else self.price_after
        line = np.geomspace(start, self.price_after, len(self.days) + 2)[1:-1]
        return pd.Series(line, self.days)[month.start_time : month.end_time]


def find_gaps(
    prices: pd.Series, calendar: TradingCalendar, *, after: Month, monthly_mean: float
) -> list[Gap]:
    """The long gaps in daily prices that end after a month, oldest first.

    If the prices start later than that month, its `monthly_mean` stands for the price before them.
    """
    prices = prices[prices > 0]
    month_end = last_day(after)
    known = prices[after.start_time :]
    starts_later = known[:month_end].empty
    if starts_later:
        known = pd.concat([pd.Series([monthly_mean], [month_end]), known])
    is_gap = (np.diff(known.index) > MAX_DAILY_PRICE_AGE) & (known.index[1:] > month_end)
    is_gap[:1] |= starts_later

    gaps = []
    one_day = pd.Timedelta(days=1)
    for position in np.flatnonzero(is_gap):
        before, later = known.index[position : position + 2]
        days = calendar.days(before + one_day, later - one_day)
        if len(days):
            gaps.append(Gap(days, before, known[before], known[later]))
    return gaps


def usual_daily_variance(monthly_means: Vector) -> float:
    """The variance of a daily log change that a price's past monthly means imply."""
    changes = np.diff(np.log(monthly_means[-ERROR_WINDOW_MONTHS:]))
    return float(np.mean(changes**2) / _DAILY_VARIANCES_IN_MONTHLY_CHANGE)


def variance_of_sum(days: int) -> float:
    """The variance of the sum of a random walk's first `days` values, for steps of variance 1."""
    return days * (days + 1) * (2 * days + 1) / 6


def daily_moves(prices: pd.Series, gaps: list[Gap], *, usual_variance: float) -> pd.Series:
    """Daily log changes, of which only the sizes count, with a value for each day of a gap too.

    Such a day has the usual variance, or the gap's own if that is larger. So a calm market before
    a gap, or a quote that happens to be near the old price, does not narrow the intervals.
    """
    moves = np.log(prices[prices > 0]).diff()
    for gap in gaps:
        size = np.sqrt(max(usual_variance, gap.daily_variance))
        first_day_after = moves.index[moves.index > gap.days[-1]][0]
        moves[first_day_after] = size
        moves = pd.concat([moves, pd.Series(size, gap.days)]).sort_index()
    return moves.dropna()
