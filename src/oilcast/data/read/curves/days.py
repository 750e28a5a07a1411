"""The day of a quote: from a column, a title or footer, the file's name, or the user's setting."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from typing import Any

from oilcast.common.errors import InputError
from oilcast.data.read import cells
from oilcast.data.read.curves import headers
from oilcast.data.read.curves.codes import MONTH_NAME
from oilcast.data.read.curves.sheet import Sheet
from oilcast.data.read.curves.stamps import read_stamp
from oilcast.data.read.date_sources import Columns, DateSource, find_sources
from oilcast.data.read.date_words import DAY_WORDS, HeaderRank
from oilcast.data.read.dates import DateCandidates, is_written_as_month, read_date, resolve_dates

_DAY_IN_TEXT = re.compile(
    r"(?<!\d)(?:"
    r"\d{4}(?P<mark>[-/. ])\d\d?(?P=mark)\d\d?"  # 2026-04-29
    r"|(?:19|20)\d\d[01]\d[0-3]\d"  # 20260429
    r"|(?<![a-z])\d\d?(?P<other_mark>[-/.])\d\d?(?P=other_mark)(?:\d{4}|\d\d)"  # 04-29-2026
    r"|\d\d \d\d \d{4}"
    rf"|{MONTH_NAME}[a-z]*\.?[- ]\d\d?(?:st|nd|rd|th)?,?[- ]\d{{4}}"  # Apr 29, 2026
    rf"|(?<![a-z])\d\d?(?:st|nd|rd|th)?[-. ]?{MONTH_NAME}[a-z]*[-., ]*(?:\d{{4}}|\d\d)"  # 29Apr26
    r")(?![\d:])"
)
_TRADE_DATE = re.compile(r"trad(e|ing)_da|business_da|settle")
_TIME_OF_COPY = re.compile(r"updated|download|printed|generated|exported|retrieved|created")
_NOT_A_QUOTES_DAY = re.compile(r"expir|last_trad|notice|matur")


def holds_dates(sheet: Sheet, column: int, *, below: int, numbers_count: bool) -> bool:
    """Say whether most of a column's first cells are dates.

    Unless `numbers_count`, a number is a quantity, and not Excel's serial day or a Unix time.
    """
    sample = [cell for cell in sheet.sample(column, below=below) if re.search(r"\d", str(cell))]
    sample = sample[:10]
    dates = [
        cell
        for cell in sample
        if (numbers_count or not cells.is_number(cell))
        and (stamp := read_stamp(cell))
        and stamp.date
    ]
    return bool(dates) and 2 * len(dates) >= len(sample)


def named_day_column(sheet: Sheet, names: Mapping[int, str], *, header: int) -> int | None:
    """Return the column whose header says that it holds the day or time of each quote."""
    for column in headers.columns_among(names, [*headers.DAYS, *headers.TIMES]):
        if any(map(read_stamp, sheet.sample(column, below=header))):
            return column
    split = _split_days(sheet, header)
    return split.columns[-1] if split else None


def _split_days(sheet: Sheet, header: int) -> DateSource | None:
    """Return the columns headed year, month and day, if the table has those."""
    if header < 0 or not any(name in DAY_WORDS for name in sheet.top_labels[header].values()):
        return None
    for source in find_sources(Columns(sheet.grid, header)):
        if len(source.columns) == 3 and source.rank is HeaderRank.NAMES_DATE:
            return source
    return None


def writes_month_first(sheet: Sheet, *, header: int, remarks: Iterable[int]) -> bool:
    """Say whether the layout is that of a vendor who writes 6 May as 05/06."""
    names = set(sheet.top_labels[header].values()) if header >= 0 else set()
    is_barchart = (
        {"previous", "open_int"} <= names
        or any("barchart" in sheet.text(line).lower() for line in remarks)
        or "barchart" in sheet.grid.path.stem.lower()
    )
    return is_barchart or not names.isdisjoint(headers.MONTH_FIRST_FIELDS)


def resolve_days(
    sheet: Sheet, dates: list[DateCandidates], *, lines: list[int], month_first: bool
) -> list[dt.date]:
    """Choose one order of day and month for a table's dates, which stand on `lines`.

    If both orders fit, the vendor's order is taken if it is known. Otherwise it is an InputError,
    unless one order makes them the first days of several months.
    """
    ambiguous = [index for index, date in enumerate(dates) if date.month_first != date.day_first]
    if ambiguous and all(date.month_first and date.day_first for date in dates):
        in_each_order = [[date[order] for date in dates] for order in (0, 1)]
        if month_first:
            return [day for day in in_each_order[0] if day]
        for days in in_each_order:
            if len(set(days)) > 2 and all(day and day.day == 1 for day in days):
                return [day for day in days if day]
        raise InputError(
            f"{sheet.grid.place(lines[ambiguous[0]])}: the day or the month may come first; "
            "write dates as YYYY-MM-DD"
        )
    return resolve_dates(dates, place=lambda index: sheet.grid.place(lines[index]))


def stated_days(sheet: Sheet, *, header: int, remarks: list[int]) -> set[dt.date]:
    """Return the days that the sheet may be for, by its titles and footers or else by its name.

    A day that is called the trade date outranks other days, and those outrank the day on which the
    table was copied. A lower rank serves only to choose among the days of a higher one.
    """
    month_first = writes_month_first(sheet, header=header, remarks=remarks)
    trade_dates: list[str] = []
    others: list[str] = []
    copy_dates: list[str] = []
    for line in [*range(header), *remarks]:
        text = sheet.text(line)
        label = cells.label(text)
        if _NOT_A_QUOTES_DAY.search(label):
            continue
        if _TRADE_DATE.search(label):
            trade_dates.append(text)
        else:
            (copy_dates if _TIME_OF_COPY.search(label) else others).append(text)

    possible: set[dt.date] = set()
    for texts in (trade_dates, others, copy_dates, *([name] for name in sheet.names)):
        days = {day for text in texts for day in _days_in_text(text, month_first=month_first)}
        possible = (possible & days) or possible or days
    return possible


def sheet_day(sheet: Sheet, *, header: int, remarks: list[int]) -> dt.date | None:
    """Return the one day that the sheet states, or else the user's `curve_date`, or else None.

    If the sheet may state either of several days, and that setting is none of them, it is an
    InputError.
    """
    possible = stated_days(sheet, header=header, remarks=remarks)
    if len(possible) == 1:
        return possible.pop()
    if not possible or sheet.curve_date in possible:
        return sheet.curve_date
    days = " or ".join(map(str, sorted(possible)[:3]))
    raise missing_day_error(sheet.grid.place(), problem=f"the day may be {days}")


def missing_day_error(place: str, *, problem: str) -> InputError:
    """Return the error that lists the ways to give a curve's day."""
    return InputError(
        f"{place}: {problem}; futures prices need a column `date`, or their day as YYYY-MM-DD in "
        "a title, in the file's name or in the setting `curve_date`"
    )


def is_day(cell: Any) -> bool:
    """Say whether a cell is a full date, and neither a bare month nor a number."""
    return not cells.is_number(cell) and bool(read_date(cell)) and not is_written_as_month(cell)


def _days_in_text(text: str, *, month_first: bool) -> set[dt.date]:
    """Return every day that a text may mention. 05/06/2026 gives two, unless `month_first`."""
    days: set[dt.date | None] = set()
    for match in _DAY_IN_TEXT.finditer(text.lower().replace("_", " ")):
        written = match[0].replace("jly", "jul")
        date = read_date(written.replace("-", " ")) if written[0].isalpha() else None
        date = date or read_date(written) or read_date(written.replace(" ", "-"))
        if date:
            days.update([date.month_first] if month_first and date.month_first else date)
    return {day for day in days if day}


def day_cells(sheet: Sheet, lines: list[int], *, header: int, column: int | None) -> list[Any]:
    """Return the cell that dates each line, or None for a line that takes the sheet's day.

    If the time of day has a column of its own, it is joined to the date.
    """
    if column is None:
        return [None] * len(lines)
    split = _split_days(sheet, header)
    if split and column in split.columns:
        dates = [split.candidates[line - header - 1] for line in lines]
        # A faulty date keeps its text, for the message that refuses it.
        return [
            date.month_first if date else " ".join(str(sheet.cell(line, n)) for n in split.columns)
            for line, date in zip(lines, dates, strict=True)
        ]
    names = sheet.top_labels[header]
    found = [sheet.cell(line, column) for line in lines]
    if names.get(column) in headers.TIMES:  # A contract that has not traded has no time.
        return [cell if re.search(r"\d", str(cell)) else None for cell in found]
    for time_column in headers.columns_among(names, ["time"]):
        for index, line in enumerate(lines):
            time = sheet.cell(line, time_column)
            stamp = read_stamp(time)
            if stamp and not stamp.date and isinstance(found[index], str | dt.date):
                found[index] = f"{str(found[index]).removesuffix(' 00:00:00')} {time}"
    return found
