"""How far apart a table's dates are."""

import datetime as dt
from collections.abc import Iterable
from enum import StrEnum

import numpy as np

from oilcast.common.periods import MONTHS_PER_QUARTER

# The least median number of days between rows, for each spacing.
_WEEKLY_STEP = 5
_MONTHLY_STEP = 20
# A month's first working day is no later than this, and its last no earlier than that.
_LATEST_FIRST_WORKING_DAY = 4
_EARLIEST_LAST_WORKING_DAY = 26
_FEWEST_DATES_IN_PATTERN = 3  # Two dates that are a quarter or a year apart may be so by chance.


class Spacing(StrEnum):
    """How far apart a table's dates are. Irregular dates wider than weekly count as monthly."""

    DAILY = "daily"
    WEEKLY = "weekly"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    ANNUAL = "annual"


MONTHS_APART = {Spacing.MONTHLY: 1, Spacing.QUARTERLY: MONTHS_PER_QUARTER, Spacing.ANNUAL: 12}


def month_count(date: dt.date) -> int:
    """Count the months from the start of the year 0 to that of a date."""
    return 12 * date.year + date.month - 1


def is_one_day_a_month(dates: Iterable[dt.date]) -> bool:
    """Say whether several dates label their months: all by one day, the start or the end."""
    distinct = set(dates)
    months = {(date.year, date.month) for date in distinct}
    if len(distinct) < 2 or len(months) < len(distinct):
        return False
    days = {date.day for date in distinct}
    return (
        len(days) == 1
        or max(days) <= _LATEST_FIRST_WORKING_DAY
        or min(days) >= _EARLIEST_LAST_WORKING_DAY
    )


def find_spacing(dates: Iterable[dt.date]) -> Spacing:
    """Tell the spacing of dates, in any order, by their median step. One date is a month.

    They are quarters or years only if every step is a whole number of those, so a monthly table
    with gaps stays monthly.
    """
    distinct = sorted(set(dates))
    if len(distinct) == 1:
        return Spacing.MONTHLY
    median_step = np.median(np.diff([date.toordinal() for date in distinct]))
    if median_step < _MONTHLY_STEP:
        return Spacing.WEEKLY if median_step >= _WEEKLY_STEP else Spacing.DAILY
    if len(distinct) >= _FEWEST_DATES_IN_PATTERN and is_one_day_a_month(distinct):
        steps = np.diff([month_count(date) for date in distinct])
        for spacing in (Spacing.ANNUAL, Spacing.QUARTERLY):
            months = MONTHS_APART[spacing]
            if steps.min() == months and not (steps % months).any():
                return spacing
    return Spacing.MONTHLY


def is_calendar_pattern(dates: Iterable[dt.date]) -> bool:
    """Say whether dates follow the calendar as no quantity or serial number would by chance.

    They do if most are successive months, quarters, years or weeks, or if they skip the weekends.
    """
    distinct = sorted(set(dates))
    if len(distinct) < _FEWEST_DATES_IN_PATTERN:
        return False
    spacing = find_spacing(distinct)
    if spacing in MONTHS_APART:
        steps = np.diff([month_count(date) for date in distinct])
        return is_one_day_a_month(distinct) and bool(np.median(steps) == MONTHS_APART[spacing])
    steps = np.diff([date.toordinal() for date in distinct])
    if spacing is Spacing.WEEKLY:
        return bool(np.mean(steps == 7) > 0.8)
    spans_a_weekend = (distinct[-1] - distinct[0]).days >= 7
    is_on_weekdays = all(date.isoweekday() <= 5 for date in distinct)
    return spans_a_weekend and is_on_weekdays and bool(np.median(steps) == 1)
