"""The ways to write dates that only a whole column shows: quarters, years and decimal years.

One cell cannot say whether 1950:4 is April or a fourth quarter, but its column can.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from oilcast.common.periods import MONTHS_PER_QUARTER
from oilcast.data.read.date_words import MONTH_NUMBERS, QUARTER_WORDS, is_headed, plain_text
from oilcast.data.read.dates import MONTH_NAMES, DateCandidates, read_date, valid_date
from oilcast.data.read.spacing import Spacing

YEAR = r"(?:1[89]|2[01])\d\d"
ROMAN_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
QUARTER_MARK = r"(?:q|qtr|quarter|quartal|t|trim|trimestre|k)\.?"
_CELLS_SAMPLED = 24
_QUARTER_LABELS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<y>{YEAR})[-/:._, ]*{QUARTER_MARK} ?0?(?P<q>[1-4])",  # 1950Q1, 1950:Q1
        r"(?P<y>\d\d)[-/: ]?q(?P<q>[1-4])",  # 50Q1
        rf"{QUARTER_MARK} ?(?P<q>[1-4])[-/:._, ]*'?(?P<y>{YEAR}|\d\d)",  # Q1 1950
        # 1Q50, 1st quarter 1950
        rf"(?P<q>[1-4])(?:st|nd|rd|th|\.)? ?{QUARTER_MARK}[-/, ]*'?(?P<y>{YEAR}|\d\d)",
        rf"(?P<y>{YEAR})[-/:. ]+(?P<q>[1-4]) ?q",  # 1950 1Q
        rf"(?P<y>{YEAR})[-/:. ]+(?P<q>iv|i{{1,3}})",  # 1950:IV
    )
]
_YEAR_AND_NUMBER = re.compile(rf"(?P<y>{YEAR})(?P<mark>[-/:.,_ ]?)(?P<n>\d\d?)")
_DECIMAL_YEAR = re.compile(rf"(?P<y>{YEAR})(?:[.,](?P<decimals>\d+))?")
_ROUNDING_IN_MONTHS = 0.125  # A decimal year that is cut to two decimals is this far out at most.


class Notation(NamedTuple):
    """How to read each cell of a column. A quarter or a year stands for its first day."""

    read: Callable[[Any], DateCandidates | None]
    unit: Spacing | None = None  # what each cell names, or None if that may be a day


ORDINARY = Notation(read_date)


def first_day(year: str, month: int) -> DateCandidates | None:
    """Return the first day of a month, or None if there is no such month."""
    date = valid_date(year=year, month=str(month), day="1")
    return DateCandidates.certain(date) if date else None


def first_month_of_quarter(quarter: int) -> int:
    return MONTHS_PER_QUARTER * (quarter - 1) + 1


def sample_cells(column: Sequence[Any]) -> list[Any]:
    """Return a few cells that have digits, evenly spread over a column."""
    filled = [cell for cell in column if cell != ""]
    spread = filled[:: len(filled) // _CELLS_SAMPLED + 1]
    return [cell for cell in spread if re.search(r"\d", str(cell))]


def share_read(read: Callable[[Any], object], sample: Sequence[Any]) -> float:
    """Return the share of some cells that a function can read, which is zero if there are none."""
    return sum(bool(read(cell)) for cell in sample) / max(len(sample), 1)


def find_notation(column: Sequence[Any], *, header: Any = "") -> Notation:
    """Choose the notation in which most of a column's cells are written."""
    sample = sample_cells(column)
    if share_read(read_quarter, sample) > 0.5:
        return Notation(read_quarter, Spacing.QUARTERLY)
    texts = [plain_text(cell) for cell in sample]
    if share_read(_YEAR_AND_NUMBER.fullmatch, texts) > 0.5 and (
        notation := _numbered_notation(column, header=header)
    ):
        return notation
    if share_read(_DECIMAL_YEAR.fullmatch, texts) > 0.5 and (notation := _decimal_notation(column)):
        return notation
    ordinary_share = share_read(read_date, sample)
    if ordinary_share == 1 and not any(re.search("[a-z]{3}", text) for text in texts):
        return ORDINARY
    if share_read(_read_named_month, sample) > 0.5:
        return Notation(_read_in_any_language)
    return ORDINARY


def read_quarter(cell: Any) -> DateCandidates | None:
    """Read a cell that is marked as a quarter, such as 1950Q1, Q1 1950 or 1Q50."""
    text = plain_text(cell)
    for pattern in _QUARTER_LABELS:
        if match := pattern.fullmatch(text):
            quarter = ROMAN_QUARTERS.get(match["q"]) or int(match["q"])
            return first_day(match["y"], first_month_of_quarter(quarter))
    return None


def _numbered_notation(column: Sequence[Any], *, header: Any) -> Notation | None:
    """Return the notation of cells like 1950:1 or 1950.01, or None if they are ordinary dates."""
    matches = [match for cell in column if (match := _YEAR_AND_NUMBER.fullmatch(plain_text(cell)))]
    marks = {match["mark"] for match in matches}
    numbers = {int(match["n"]) for match in matches}
    is_padded = any(match["n"].startswith("0") for match in matches)
    if numbers <= {1, 2, 3, 4}:
        periods = {(int(match["y"]), int(match["n"])) for match in matches}
        turns_year = any((year + 1, 1) in periods for year, number in periods if number == 4)
        is_like_iso_month = is_padded and marks <= {"-", "/"}
        if (
            is_headed(header, QUARTER_WORDS)
            or (turns_year and not is_like_iso_month)
            or (marks <= {":", ".", ","} and not is_padded and len(periods) >= 4)
        ):
            return Notation(_read_numbered_quarter, Spacing.QUARTERLY)
    if marks <= {".", ","} and numbers <= set(range(1, 13)):
        return Notation(partial(_read_numbered_month, is_padded=is_padded), Spacing.MONTHLY)
    return None


def _read_numbered_quarter(cell: Any) -> DateCandidates | None:
    match = _YEAR_AND_NUMBER.fullmatch(plain_text(cell))
    return first_day(match["y"], first_month_of_quarter(int(match["n"]))) if match else None


def _read_numbered_month(cell: Any, *, is_padded: bool) -> DateCandidates | None:
    """Read YYYY.MM. Where January `is_padded` to .01, a .1 is October without its last zero."""
    match = _YEAR_AND_NUMBER.fullmatch(plain_text(cell))
    if match is None:
        return None
    return first_day(match["y"], int(match["n"].ljust(2, "0") if is_padded else match["n"]))


def _decimal_notation(column: Sequence[Any]) -> Notation | None:
    """Return the notation of whole years, or of decimal years that all fall on one calendar grid.

    The decimals may mark the start or the middle of each quarter or month.
    """
    matches = [match for cell in column if (match := _DECIMAL_YEAR.fullmatch(plain_text(cell)))]
    months_gone = {_months_gone(match) for match in matches}
    for unit, length, offset in (
        (Spacing.ANNUAL, 12, 0.0),
        (Spacing.QUARTERLY, 3, 0.0),
        (Spacing.QUARTERLY, 3, 1.5),
        (Spacing.MONTHLY, 1, 0.0),
        (Spacing.MONTHLY, 1, 0.5),
    ):
        positions = [(months - offset) / length for months in months_gone]
        if all(abs(at - round(at)) * length <= _ROUNDING_IN_MONTHS for at in positions):
            return Notation(partial(_read_decimal_year, offset=offset), unit)
    return None


def _months_gone(decimal_year: re.Match[str]) -> float:
    return 12 * float(f"0.{decimal_year['decimals'] or 0}")


def _read_decimal_year(cell: Any, *, offset: float) -> DateCandidates | None:
    """Read a decimal year that lies `offset` months after the start of its period."""
    match = _DECIMAL_YEAR.fullmatch(plain_text(cell))
    return first_day(match["y"], round(_months_gone(match) - offset) + 1) if match else None


def _read_named_month(cell: Any) -> DateCandidates | None:
    """Read a date whose month is a name in any known language, as in "Mai 2018"."""
    text = plain_text(cell).replace(" de ", " ")
    name = re.search("[a-z]{3,}", text)
    if name is None or name[0] not in MONTH_NUMBERS:
        return None
    english_name = MONTH_NAMES[MONTH_NUMBERS[name[0]] - 1]
    return read_date(text.replace(name[0], english_name))


def _read_in_any_language(cell: Any) -> DateCandidates | None:
    return read_date(cell) or _read_named_month(cell)
