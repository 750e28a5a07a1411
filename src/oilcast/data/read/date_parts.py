"""Dates that are split over columns: a year, then a month or a quarter, and perhaps a day."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from oilcast.data.read import cells
from oilcast.data.read.date_words import MONTH_NUMBERS, QUARTER_WORDS, is_headed, plain_text
from oilcast.data.read.dates import DateCandidates, valid_date
from oilcast.data.read.notations import QUARTER_MARK, ROMAN_QUARTERS, YEAR, first_month_of_quarter
from oilcast.data.read.spacing import Spacing

_WHOLE_NUMBER = re.compile(r"(\d+)(?:[.,]0*)?")
_YEAR_WITH_SEPARATOR = re.compile(r"([12])[,. '](\d{3})")  # a spreadsheet's 2,018
_MARKED_MONTH = re.compile(r"m(\d\d?)")  # BLS's M01
_MARKED_QUARTER = re.compile(
    rf"{QUARTER_MARK} ?0?([1-4])|([1-4])(?:st|nd|rd|th|\.)? ?{QUARTER_MARK}"
)


class PartOfYear(NamedTuple):
    """A month or a quarter, without its year."""

    first_month: int
    unit: Spacing


def whole_number(cell: Any) -> int | None:
    """Read a cell such as 5, "05" or "5.0", and return None for any other."""
    match = _WHOLE_NUMBER.fullmatch(plain_text(cell)[:20])
    return int(match[1]) if match else None


def read_year(cell: Any, *, may_be_short: bool = False) -> str | None:
    """Return the digits of a year: four of them, or two if it `may_be_short`."""
    if separated := _YEAR_WITH_SEPARATOR.fullmatch(plain_text(cell)):
        cell = separated[1] + separated[2]
    number = whole_number(cell)
    if number is None:
        return None
    is_year = re.fullmatch(YEAR, str(number)) or (may_be_short and number < 100)
    return f"{number:02d}" if is_year else None


def read_part_of_year(cell: Any, *, numbers_are_quarters: bool = False) -> PartOfYear | None:
    """Read a month (5, May, M05) or a quarter (Q2, II), or return None."""
    text = plain_text(cell)
    quarter = ROMAN_QUARTERS.get(text) if numbers_are_quarters else None
    month = MONTH_NUMBERS.get(text.rstrip("."))
    if marked := _MARKED_QUARTER.fullmatch(text):
        quarter = int(marked[1] or marked[2])
    elif marked := _MARKED_MONTH.fullmatch(text):
        month = int(marked[1])
    elif number := whole_number(cell):
        quarter = number if numbers_are_quarters else None
        month = None if numbers_are_quarters else number
    if quarter and quarter <= 4:
        return PartOfYear(first_month_of_quarter(quarter), Spacing.QUARTERLY)
    return PartOfYear(month, Spacing.MONTHLY) if month and month <= 12 else None


def numbers_quarters(parts: Sequence[Any], *, header: Any, is_month_header: bool) -> bool:
    """Say whether a column's bare numbers are quarters: by its header, or as they run 1 to 4."""
    if is_headed(header, QUARTER_WORDS):
        return True
    numbers = {ROMAN_QUARTERS.get(plain_text(cell)) or whole_number(cell) for cell in set(parts)}
    return not is_month_header and numbers - {None} == {1, 2, 3, 4}


def join_parts(
    years: Sequence[Any], parts: Sequence[PartOfYear | None], *, days: Sequence[Any] | None = None
) -> list[DateCandidates | None]:
    """Return each row's date, or None where it has none. A blank year is the one above it."""
    dates: list[DateCandidates | None] = []
    year = None
    for row, part in enumerate(parts):
        if not cells.is_blank(years[row]):
            year = read_year(years[row], may_be_short=True)
        day = 1 if days is None else whole_number(days[row])
        date = None
        if year and part and day:
            date = valid_date(year=year, month=str(part.first_month), day=str(day))
        dates.append(DateCandidates.certain(date) if date else None)
    return dates
