"""Months and days as people and spreadsheets write them."""

import calendar
import datetime as dt
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from oilcast.common.errors import InputError
from oilcast.data.read.cells import clean

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:n]: i for i, name in enumerate(_NAMES.split(), 1) for n in (3, 4, 9)}
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_TIME = re.compile(r"[t ]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$")
_PATTERNS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<y>\d{4})(?:[-/:_ ]| ?-?m)(?P<m>\d\d?)",
        r"(?P<y>\d{4})\.?(?P<m>\d\d)(?:\.0)?",
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<m>\d\d?)[-/.](?P<y>\d{4})",
        r"(?P<m>[a-z]+)[-/., ]*'?(?P<y>\d{4}|\d\d)",
        r"(?P<y>\d{4})[-/ ]*(?P<m>[a-z]+)\.?",
        r"(?:[a-z]+, )?(?P<m>[a-z]+)\.? (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{4})",
        r"(?P<d>\d\d?)(?:st|nd|rd|th)?[-. ]*(?P<m>[a-z]+)[-., ]*(?P<y>\d{4}|\d\d)",
    )
]
_EITHER_ORDER = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")


class DateCandidates(NamedTuple):
    """A cell read month first and day first; the two are equal unless it is like 5/1/2018."""

    month_first: dt.date | None
    day_first: dt.date | None


def read_date(cell: Any) -> DateCandidates | None:
    if isinstance(cell, dt.date):
        day = cell.date() if isinstance(cell, dt.datetime) else cell
        return DateCandidates(day, day)
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if cell == "" or len(str(cell)) > 40:
        return None
    text = _TIME.sub("", clean(cell).lower())
    if serial := re.fullmatch(r"(\d{5})([.,]\d+)?", text):
        day = _EXCEL_EPOCH + dt.timedelta(int(serial[1]))
        return DateCandidates(day, day) if day.year < 2100 else None
    if match := _EITHER_ORDER.fullmatch(text):
        first, mark, second, year = match.groups()
        both = DateCandidates(_date(year, first, second), _date(year, second, first))
        if mark == "." and both.day_first:  # Nobody who writes the month first uses dots.
            return DateCandidates(both.day_first, both.day_first)
        return both if any(both) else None
    for pattern in _PATTERNS:
        if match := pattern.fullmatch(text):
            found = _date(match["y"], match["m"], match.groupdict().get("d", "1"))
            return DateCandidates(found, found) if found else None
    return None


def single_date(cell: Any) -> dt.date | None:
    """The date of a cell that can be read in one way only."""
    options = {day for day in read_date(cell) or () if day}
    return options.pop() if len(options) == 1 else None


def _date(year: str, month: str, day: str) -> dt.date | None:
    # Two-digit years run from 1947, where the CPI starts, to 2046.
    full = int(year) if len(year) == 4 else 1947 + (int(year) - 47) % 100
    number = int(month) if month.isdigit() else _MONTHS.get(month, 0)
    valid = 1800 <= full < 2200 and 1 <= number <= 12
    if valid and 1 <= int(day) <= calendar.monthrange(full, number)[1]:
        return dt.date(full, number, int(day))
    return None


def resolve_dates(readings: Sequence[DateCandidates], place: Callable[[int], str]) -> list[dt.date]:
    """One order of day and month for a whole column."""
    orders = [[day for day in order if day] for order in zip(*readings, strict=True)]
    whole = [order for order in orders if len(order) == len(readings)]
    if not whole:
        short = max((0, 1), key=lambda k: len(orders[k]))
        first = next(i for i, reading in enumerate(readings) if reading[short] is None)
        raise InputError(f"{place(first)}: day and month are in another order than on other rows")
    if len(whole) == 2 and whole[0] != whole[1]:
        whole = [order for order in whole if len({day.day for day in order}) == 1 < len(order)]
        if len(whole) != 1:
            first = next(i for i, (a, b) in enumerate(readings) if a != b)
            raise InputError(
                f"{place(first)}: the day or the month may come first; write dates as YYYY-MM-DD"
            )
    return whole[0]
