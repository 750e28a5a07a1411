"""The days on which EIA closes its Short-Term Energy Outlook (STEO), and releases it."""

import pandas as pd

from oilcast.common.months import Month

# The STEO appears on the Tuesday after the first working Thursday, so by this day of its month.
STEO_LATEST_DAY = 15

_THURSDAY = 3  # as pandas numbers the days of the week
# From EIA's schedule of releases: the day in each month, from January on.
_SCHEDULE = {
    2025: (14, 11, 11, 10, 6, 10, 8, 12, 9, 7, 12, 9),
    2026: (13, 10, 10, 7, 12, 9, 7, 11, 9, 6, 10),
}


def usual_closing_day(month: Month) -> pd.Timestamp:
    """Return the day on which a STEO usually closes: the first Thursday, bar New Year's Day."""
    earliest = month.start_time.replace(day=2 if month.month == 1 else 1)
    return pd.offsets.Week(weekday=_THURSDAY).rollforward(earliest)


def scheduled_release_day(month: Month) -> pd.Timestamp:
    """Return the day on which a month's STEO came out, or a late guess where that is not known.

    It usually appears on the Tuesday after it closes, but a day later after holidays, so the guess
    is the Wednesday. In January it is often a week later, so the guess is its latest day.
    """
    known_days = _SCHEDULE.get(month.year, ())
    if month.month <= len(known_days):
        return month.start_time.replace(day=known_days[month.month - 1])
    if month.month == 1:
        return month.start_time.replace(day=STEO_LATEST_DAY)
    return usual_closing_day(month) + pd.Timedelta(days=6)


def release_day(
    month: Month, *, closed: pd.Timestamp | None, fetched: pd.Timestamp | None
) -> pd.Timestamp:
    """Return the first day on which a month's STEO is sure to have been public.

    That is its scheduled day, but never before the day after it `closed`, and never after the day
    on which it was `fetched`. Either may be unknown.
    """
    day = scheduled_release_day(month)
    if closed is not None:
        day = max(day, closed + pd.Timedelta(days=1))
    return day if fetched is None else min(day, fetched)
