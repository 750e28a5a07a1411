"""Months and days as people and spreadsheets write them."""

import calendar
import datetime as dt
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from oilcast.common.errors import InputError
from oilcast.data.read.cells import clean

MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTH_NUMBERS = {
    spelling: number
    for number, name in enumerate(MONTH_NAMES, start=1)
    for spelling in (name[:3], name[:4], name)
}
_FIRST_TWO_DIGIT_YEAR = 1947  # The CPI starts then, so two digits mean 1947 to 2046.
_PLAUSIBLE_YEARS = range(1800, 2200)
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_LAST_SERIAL_YEAR = 2099  # A larger number of five digits is a quantity.
_LONGEST_DATE = 40  # characters

_TIME_OF_DAY = re.compile(r"[t ]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?$")
_EXCEL_SERIAL = re.compile(r"(?P<days>\d{5})([.,]\d+)?")
_EITHER_ORDER = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")  # 5/1/2018
_UNAMBIGUOUS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<y>\d{4})(?:[-/:_ ]| ?-?m)(?P<m>\d\d?)",  # 2018-05, 2018m5
        r"(?P<y>\d{4})\.?(?P<m>\d\d)(?:\.0)?",  # 201805, 2018.05
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",  # 2018-05-01
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",  # 20180501
        r"(?P<m>\d\d?)[-/.](?P<y>\d{4})",  # 5/2018
        r"(?P<m>[a-z]+)[-/., ]*'?(?P<y>\d{4}|\d\d)",  # may 2018, may-18
        r"(?P<y>\d{4})[-/ ]*(?P<m>[a-z]+)\.?",  # 2018 may
        # tuesday, may 1st, 2018
        r"(?:[a-z]+, )?(?P<m>[a-z]+)\.? (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{4})",
        r"(?P<d>\d\d?)(?:st|nd|rd|th)?[-. ]*(?P<m>[a-z]+)[-., ]*(?P<y>\d{4}|\d\d)",  # 1-may-18
    )
]


class DateCandidates(NamedTuple):
    """A cell read month first and day first; the two are equal unless it is like 5/1/2018.

    One of them is None if the cell is no date in that order, as with 13/1/2018.
    """

    month_first: dt.date | None
    day_first: dt.date | None

    @classmethod
    def certain(cls, day: dt.date) -> "DateCandidates":
        return cls(month_first=day, day_first=day)


def read_date(cell: Any) -> DateCandidates | None:
    """Return the dates that a cell could mean, or None if it is no date.

    A month stands for its first day, a time of day is ignored, and a number of five digits is
    Excel's count of days.
    """
    if isinstance(cell, dt.datetime):
        return DateCandidates.certain(cell.date())
    if isinstance(cell, dt.date):
        return DateCandidates.certain(cell)
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if cell == "" or len(str(cell)) > _LONGEST_DATE:
        return None
    text = _TIME_OF_DAY.sub("", clean(cell).lower())

    if serial := _EXCEL_SERIAL.fullmatch(text):
        day = _EXCEL_EPOCH + dt.timedelta(days=int(serial["days"]))
        return DateCandidates.certain(day) if day.year <= _LAST_SERIAL_YEAR else None
    if match := _EITHER_ORDER.fullmatch(text):
        first, separator, second, year = match.groups()
        month_first = valid_date(year=year, month=first, day=second)
        day_first = valid_date(year=year, month=second, day=first)
        if separator == "." and day_first:  # Nobody who writes the month first uses dots.
            return DateCandidates.certain(day_first)
        return DateCandidates(month_first, day_first) if month_first or day_first else None
    for pattern in _UNAMBIGUOUS:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            date = valid_date(year=parts["y"], month=parts["m"], day=parts.get("d", "1"))
            return DateCandidates.certain(date) if date else None
    return None


def single_date(cell: Any) -> dt.date | None:
    """Return the date of a cell that can be read in one way only, and None for any other cell."""
    candidates = read_date(cell)
    if candidates is None:
        return None
    dates = {date for date in candidates if date is not None}
    return dates.pop() if len(dates) == 1 else None


def is_written_as_month(cell: Any) -> bool:
    """Say whether a cell names a month and no day of it, as 2018-05 and May 2018 do."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = clean(cell).lower()
    pattern = next((pattern for pattern in _UNAMBIGUOUS if pattern.fullmatch(text)), None)
    return pattern is not None and "d" not in pattern.groupindex and read_date(cell) is not None


def valid_date(*, year: str, month: str, day: str) -> dt.date | None:
    """Make a date from its parts as text, or return None if there is no such date.

    The year has two or four digits, and the month is a number or an English name in lower case.
    """
    full_year = int(year)
    if len(year) != 4:
        full_year = _FIRST_TWO_DIGIT_YEAR + (full_year - _FIRST_TWO_DIGIT_YEAR) % 100
    month_number = int(month) if month.isdigit() else _MONTH_NUMBERS.get(month, 0)
    if full_year not in _PLAUSIBLE_YEARS or not 1 <= month_number <= 12:
        return None
    _, days_in_month = calendar.monthrange(full_year, month_number)
    if not 1 <= int(day) <= days_in_month:
        return None
    return dt.date(full_year, month_number, int(day))


def resolve_dates(
    candidates: Sequence[DateCandidates], place: Callable[[int], str]
) -> list[dt.date]:
    """Choose one order of day and month for a whole column, and return its dates in that order.

    If both orders fit and differ, the one that puts all dates on the same day of the month is
    taken, as in monthly data. If neither fits, or that does not decide, an InputError starts with
    `place(index of the first cell at fault)`.
    """
    month_first = [cell.month_first for cell in candidates if cell.month_first]
    day_first = [cell.day_first for cell in candidates if cell.day_first]
    fitting = [dates for dates in (month_first, day_first) if len(dates) == len(candidates)]
    if not fitting:
        if len(month_first) >= len(day_first):
            in_commoner_order = [cell.month_first for cell in candidates]
        else:
            in_commoner_order = [cell.day_first for cell in candidates]
        at_fault = in_commoner_order.index(None)
        raise InputError(
            f"{place(at_fault)}: day and month are in another order than on other rows"
        )
    if len(fitting) == 1 or month_first == day_first:
        return fitting[0]

    monthly = [dates for dates in fitting if _share_day_of_month(dates)]
    if len(monthly) != 1:
        is_ambiguous = [cell.month_first != cell.day_first for cell in candidates]
        at_fault = is_ambiguous.index(True)
        raise InputError(
            f"{place(at_fault)}: the day or the month may come first; write dates as YYYY-MM-DD"
        )
    return monthly[0]


def _share_day_of_month(dates: Sequence[dt.date]) -> bool:
    """Say whether there are several dates, and all fall on the same day of the month."""
    return len(dates) > 1 and len({date.day for date in dates}) == 1
