"""Whether newer data can be fetched."""

import datetime as dt

from oilcast.common.months import Month
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE

_REMEDY = "For newer ones, run `oilcast update` or `make update`."


def age_warning(newest: Month, today: dt.date | None = None) -> list[str]:
    """Return a one-sentence warning if a month after `newest` can be fetched, or an empty list."""
    months_ago = _months_ago_if_old(newest, today)
    if not months_ago:
        return []
    return [f"Old data: they end in {newest}, {months_ago} months ago. {_REMEDY}"]


def own_age_warning(name: str, newest: Month, *, lag: int = 0) -> list[str]:
    """The same for a forecast of a user's own price, which oilcast cannot fetch."""
    if not _months_ago_if_old(newest + lag, today=None):
        return []
    return [f"The last whole month in this forecast is {newest}. Add newer {name} prices, if any."]


def _months_ago_if_old(newest: Month, today: dt.date | None) -> int:
    """Return how many months ago `newest` was, or 0 if no later month can be fetched yet.

    A month can be fetched once EIA's weekly file of daily prices is sure to cover all of it.
    """
    today = today or dt.date.today()
    surely_published_day = today - MAX_DAILY_PRICE_AGE
    last_complete_month = Month(surely_published_day, "M") - 1
    return 0 if last_complete_month <= newest else int((Month(today, "M") - newest).n)
