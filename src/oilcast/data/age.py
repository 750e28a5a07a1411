"""Whether newer data are to be had."""

import datetime as dt

from oilcast.common.months import Month

_REMEDY = "For newer ones, run `oilcast update` or `make update`."
_PRICE_DAYS = 9  # EIA's daily prices come out weekly, so a month is whole by this day of the next.


def age_warning(newest: Month, today: dt.date | None = None) -> list[str]:
    """One sentence, or none."""
    today = today or dt.date.today()
    if Month(today - dt.timedelta(_PRICE_DAYS), "M") - 1 <= newest:
        return []
    months = (Month(today, "M") - newest).n
    return [f"Old data: they end in {newest}, {months} months ago. {_REMEDY}"]
