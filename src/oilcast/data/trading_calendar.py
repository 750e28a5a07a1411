"""The days on which a price is quoted: a crude's by its exchange, any other's by its own past."""

from dataclasses import dataclass

import pandas as pd

from oilcast.common.months import Month
from oilcast.config.targets import MARKETS
from oilcast.data.calendars import last_day, trading_days

_MONDAY_TO_FRIDAY = (0, 1, 2, 3, 4)
_WINDOW = pd.Timedelta(days=730)  # of the past prices that show a calendar
_LEAST_PRICES = 10  # Fewer do not show on which days of the week a market trades.


@dataclass(frozen=True)
class TradingCalendar:
    """Some days of the week (Monday is 0), less the holidays of `wti`, of `brent`, or of none."""

    weekdays: tuple[int, ...] = _MONDAY_TO_FRIDAY
    holidays_of: str | None = None

    @classmethod
    def of(cls, series: str, priced_days: pd.DatetimeIndex) -> "TradingCalendar":
        """Return a crude's calendar, or else the one that best fits the days that had a price.

        A day of the week counts if it had a price at least half as often as the commonest.
        """
        if series in MARKETS:
            return cls(holidays_of=series)
        if len(priced_days) < _LEAST_PRICES:
            return cls()
        recent = priced_days[priced_days >= priced_days[-1] - _WINDOW]
        counts = recent.day_of_week.value_counts()
        weekdays = tuple(sorted(counts.index[counts >= counts.max() / 2]))

        def days_wrong(calendar: TradingCalendar) -> int:
            return len(calendar.days(recent[0], recent[-1]).symmetric_difference(recent))

        return min((cls(weekdays, market) for market in (None, *MARKETS)), key=days_wrong)

    def days(self, first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
        """Return the trading days from `first` to `last`, inclusive."""
        days = pd.date_range(first, last)
        is_open = days.day_of_week.isin(self.weekdays)
        if self.holidays_of:
            is_weekend = ~days.day_of_week.isin(_MONDAY_TO_FRIDAY)
            is_open &= is_weekend | days.isin(trading_days(self.holidays_of, first, last))
        return days[is_open]

    def days_left(self, day: pd.Timestamp) -> int:
        """Count the trading days that follow `day` in its own month."""
        return len(self.days(day + pd.Timedelta(days=1), last_day(Month(day, "M"))))
