"""Whether newer data can be fetched."""

import datetime as dt

from oilcast.common.months import Month
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE

_REMEDY = "For newer ones, run `oilcast update` or `make update`."


def age_warning(newest: Month, today: dt.date | None = None) -> list[str]:
    """Return a one-sentence warning if a month after `newest` can be fetched, or an empty list.

    A month can be fetched once EIA's weekly file of daily prices is sure to cover all of it.
    """
    today = today or dt.date.today()
    surely_published_day = today - MAX_DAILY_PRICE_AGE
    last_complete_month = Month(surely_published_day, "M") - 1
    if last_complete_month <= newest:
        return []
    months_ago = (Month(today, "M") - newest).n
    return [f"Old data: they end in {newest}, {months_ago} months ago. {_REMEDY}"]
