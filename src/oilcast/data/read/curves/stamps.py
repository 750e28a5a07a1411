"""The trading day of a cell that gives a date, a time or both."""

import datetime as dt
import re
from functools import lru_cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from oilcast.data.read import cells
from oilcast.data.read.dates import DateCandidates, read_date

_NEW_YORK = ZoneInfo("America/New_York")
# By this hour in New York both exchanges have closed, and later trades belong to the next day.
_EVENING_SESSION_HOUR = 18
_SATURDAY = 5
_SUNDAY = 6
_UNIX_TIME = re.compile(r"(?P<seconds>[3-9]\d{8}|[12]\d{9})(000|\.0)?")  # 1979 to 2065
_CLOCK = re.compile(
    r"(?:(?<=\d)t|(?<![\d:]))(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d)(?:\.\d+)?)? ?(?P<half>[ap]m)?"
    r" ?(?:(?P<offset>z\b|[+-][01]\d:?[0-5]\d)|\(?(?:utc|gmt|bst|[ce][sd]?t)\b\)?)?"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")


class Stamp(NamedTuple):
    """When a price was quoted."""

    date: DateCandidates | None  # None if the cell gives only a time, as "14:29 CT" does
    seconds: float = 0  # orders the quotes of one trading day


@lru_cache(maxsize=4096)
def read_stamp(cell: Any, *, starts_bar: bool = False) -> Stamp | None:
    """Read a date, a time of day, both, or a Unix time. Return None for any other cell.

    A Unix time is moved to the trading day that it belongs to. So is a time with an offset from
    UTC, if it `starts_bar`: a chart's daily bar starts on the evening before its day.
    """
    text = cells.clean(cell).lower()
    if unix := _UNIX_TIME.fullmatch(text):
        return _in_trading_day(dt.datetime.fromtimestamp(int(unix["seconds"]), dt.UTC))
    clock = _CLOCK.search(text)
    if clock is None:
        date = read_date(_WEEKDAY.sub("", text))
        return Stamp(date) if date else None

    time = _time_of_day(clock)
    seconds = 3600 * time.hour + 60 * time.minute + time.second
    date_text = f"{text[: clock.start()]} {text[clock.end() :]}".strip(" ,")
    if not date_text:
        return Stamp(None, seconds)
    date = read_date(_WEEKDAY.sub("", date_text))
    if date is None:
        return None
    if starts_bar and seconds and clock["offset"] and date.month_first == date.day_first:
        written = f"{date.month_first}T{time}{clock['offset'].upper()}"
        return _in_trading_day(dt.datetime.fromisoformat(written))
    return Stamp(date, seconds)


def _time_of_day(clock: re.Match[str]) -> dt.time:
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "pm" else 0)
    return dt.time(hour, int(clock["minute"]), int(clock["second"] or 0))


def _in_trading_day(moment: dt.datetime) -> Stamp:
    """Date a moment by its trading session, which starts on the evening before."""
    local = moment.astimezone(_NEW_YORK)
    day = (local + dt.timedelta(hours=24 - _EVENING_SESSION_HOUR)).date()
    if day.weekday() == _SATURDAY:
        day -= dt.timedelta(days=1)
    elif day.weekday() == _SUNDAY:
        day += dt.timedelta(days=1)
    return Stamp(DateCandidates.certain(day), moment.timestamp())
