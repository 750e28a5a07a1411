"""The dated rows under a header, whatever stands above, between and below them."""

import datetime as dt
from collections.abc import Callable, Container, Iterable
from enum import StrEnum
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.read import cells
from oilcast.data.read.dates import DateCandidates, is_written_as_month, read_date, resolve_dates
from oilcast.data.read.grids import Grid, Row

DATE_LABELS = ("month", "date", "observation_date", "period", "time", "day")
NO_HEADER = -1  # the header row of a table whose data start on its first row

_ROWS_SEARCHED = 60  # for a header, and below it for a first date
_TOTAL_LABELS = ("total", "totals", "grand_total", "sum", "mean", "average")
_SHORTEST_FOOTNOTE = 12  # characters; shorter text that ends in a digit is like "Juli 2018"
# The least median number of days between rows, for each spacing.
_WEEKLY_STEP = 5
_MONTHLY_STEP = 20
# A month's first working day is no later than this, and its last no earlier than that.
_LATEST_FIRST_WORKING_DAY = 4
_EARLIEST_LAST_WORKING_DAY = 26


class Spacing(StrEnum):
    """How far apart a table's dates are. Anything wider than weekly counts as monthly."""

    DAILY = "daily"
    WEEKLY = "weekly"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    ANNUAL = "annual"


def cell_at(row: Row, column: int) -> Any:
    """Return a row's cell, or an empty one if the row is too short."""
    return row[column] if column < len(row) else ""


def date_text(when: pd.Period | pd.Timestamp) -> str:
    """Write a month as YYYY-MM, or a day as YYYY-MM-DD."""
    return str(when)[: len("YYYY-MM-DD")]


def labels(grid: Grid, row: int) -> list[str]:
    """Return a row's cells as comparable headers, or an empty list if there is no such row."""
    if not 0 <= row < len(grid.rows):
        return []
    return [cells.label(cell) for cell in grid.rows[row]]


def find_header(grid: Grid, keys: Container[str]) -> int | None:
    """Return the row near the top that has the most labels among `keys`, or None if none has any.

    Of rows that tie, the one further down is taken.
    """
    header = None
    most_matches = 1
    for row in range(min(len(grid.rows), _ROWS_SEARCHED)):
        matches = sum(name in keys for name in labels(grid, row))
        if matches >= most_matches:
            header = row
            most_matches = matches
    return header


def date_column(grid: Grid, header: int) -> int | None:
    """Return the column that holds dates below the row `header`, or None if none is found.

    Columns whose header is a word for a date are tried first, and then the first three.
    """
    named = [column for column, name in enumerate(labels(grid, header)) if name in DATE_LABELS]
    rows_below = grid.rows[header + 1 : header + 1 + _ROWS_SEARCHED]
    for column in [*named, 0, 1, 2]:
        # Where no date is expected, a five-digit number is a quantity and not Excel's serial day.
        numbers_may_be_dates = column in named or column == 0
        for row in rows_below:
            cell = cell_at(row, column)
            if read_date(cell) and (numbers_may_be_dates or not cells.is_number(cell)):
                return column
    return None


def check_row_length(grid: Grid, line: int, *, width: int) -> None:
    """Raise InputError if a line of a text file has filled cells beyond its header's `width`."""
    if grid.delimiter and width and not all(map(cells.is_blank, grid.rows[line][width:])):
        raise InputError(
            f"{grid.place(line)}: more cells than the header's {width}; "
            "a number with a comma needs quotes"
        )


def is_one_day_a_month(dates: Iterable[dt.date]) -> bool:
    """Say whether several dates label their months: all by one day, the start or the end."""
    distinct = set(dates)
    months = {(date.year, date.month) for date in distinct}
    if len(distinct) < 2 or len(months) < len(distinct):
        return False
    days = {date.day for date in distinct}
    return (
        len(days) == 1
        or max(days) <= _LATEST_FIRST_WORKING_DAY
        or min(days) >= _EARLIEST_LAST_WORKING_DAY
    )


class Table:
    """The rows of a grid that have a date in the column `dates`, below the row `header`.

    Rows without numbers are skipped, and so are footnotes and totals below the data. Any other row
    with numbers but no date is an InputError, and so is a table with no dated row.

    Attributes:
        names: The cells of the header, as they are written.
        lines: The position in the grid of each dated row.
        dates: The date of each dated row.
    """

    def __init__(self, grid: Grid, header: int, dates: int = 0) -> None:
        self.grid = grid
        self.header = header
        self.date_column = dates
        self.date_columns = frozenset({dates})
        self.names = grid.rows[header] if header >= 0 else []
        candidates = self._find_dated_rows()
        if not candidates:
            raise InputError(f"{grid.place(header)}: no dated rows follow this header")
        self.lines = list(candidates)
        self.dates: list[dt.date] = resolve_dates(
            list(candidates.values()), place=lambda index: grid.place(self.lines[index])
        )

    def _find_dated_rows(self) -> dict[int, DateCandidates]:
        """Return the possible dates of each dated row, by line. A faulty row is an InputError."""
        dated = {}
        first_footnote = None  # the first row with numbers that starts with words
        for line in range(self.header + 1, len(self.grid.rows)):
            row = self.grid.rows[line]
            candidates = read_date(cell_at(row, self.date_column))
            if candidates:
                if first_footnote is not None:  # More data follow it, so it was no footnote.
                    self._refuse_undated(first_footnote)
                check_row_length(self.grid, line, width=len(self.names))
                dated[line] = candidates
            elif any(map(cells.is_number, self._value_cells(row))):
                if not self._may_be_footnote_or_total(row):
                    self._refuse_undated(line)
                if first_footnote is None:
                    first_footnote = line
        return dated

    def _value_cells(self, row: Row) -> list[Any]:
        """Return a row's cells other than its date."""
        return row[: self.date_column] + row[self.date_column + 1 :]

    def _may_be_footnote_or_total(self, row: Row) -> bool:
        """Say whether an undated row has words in place of its date, and not a mistyped date.

        If that cell is empty, the row must start with a word such as "total".
        """
        text = cells.clean(cell_at(row, self.date_column))
        if not text:
            return cells.label(row[0]) in _TOTAL_LABELS
        is_short_and_ends_in_digit = len(text) < _SHORTEST_FOOTNOTE and text[-1].isdigit()
        return not (text[0].isdigit() or is_short_and_ends_in_digit)

    def _refuse_undated(self, line: int) -> NoReturn:
        text = str(cell_at(self.grid.rows[line], self.date_column))[:40]
        raise InputError(f"{self.grid.place(line)}: {text!r} is not a month or a date")

    @cached_property
    def spacing(self) -> Spacing:
        """Whether the rows are days, weeks or months, by their median step. One row is a month."""
        days = np.unique([day.toordinal() for day in self.dates])
        if len(days) == 1:
            return Spacing.MONTHLY
        median_step = np.median(np.diff(days))
        if median_step >= _MONTHLY_STEP:
            return Spacing.MONTHLY
        return Spacing.WEEKLY if median_step >= _WEEKLY_STEP else Spacing.DAILY

    @cached_property
    def is_written_in_months(self) -> bool:
        """Whether any date names only a month, as 2018-05 does."""
        return any(
            is_written_as_month(self.grid.rows[line][self.date_column])
            for line, date in zip(self.lines, self.dates, strict=True)
            if date.day == 1
        )

    @property
    def is_called_monthly(self) -> bool:
        """Whether the dates' header is `month`, or the file or sheet is called monthly."""
        header = cells.label(cell_at(self.names, self.date_column))
        return header == "month" or self.grid.is_called("monthly")

    @cached_property
    def index(self) -> pd.Index:
        """The month of each dated row if the table is monthly, and otherwise its day."""
        days = pd.DatetimeIndex(self.dates)
        return days.to_period("M") if self.spacing is Spacing.MONTHLY else days

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark that the table's numbers show, or None if it cannot be told.

        If they show none, a file that is delimited by commas or spaces is taken to use a point.
        """
        body = (cell for line in self.lines for cell in self._value_cells(self.grid.rows[line]))
        shown = cells.decimal_mark(body)
        if shown is None and self.grid.delimiter in (",", " "):
            return "."
        return shown

    def column(self, column: int, *, by_day: bool = False) -> pd.Series:
        """Return a column's numbers by month (or by day), oldest first, without missing values.

        `by_day` keeps the days, however far apart they are. A date may be repeated only with the
        same value.
        """
        name = cell_at(self.names, column) or column + 1

        def place(index: int) -> str:
            return self.grid.place(self.lines[index], name)

        column_cells = [cell_at(self.grid.rows[line], column) for line in self.lines]
        values = cells.numbers(column_cells, mark=self.decimal_mark, place=place)
        filled = np.flatnonzero(~np.isnan(values))
        index = pd.DatetimeIndex(self.dates) if by_day else self.index
        series = pd.Series(values[filled], index[filled])
        return _drop_repeated_dates(series, place=lambda index: place(filled[index])).sort_index()


def _drop_repeated_dates(series: pd.Series, *, place: Callable[[int], str]) -> pd.Series:
    """Keep one value for each date. Two different values are an InputError at `place(position)`."""
    if series.index.is_unique:
        return series
    first_of_its_date = series.groupby(level=0).transform("first")
    clashes = np.flatnonzero(series != first_of_its_date)
    if clashes.size:
        position = int(clashes[0])
        raise InputError(
            f"{place(position)}: {date_text(series.index[position])} appears twice, "
            f"as {first_of_its_date.iloc[position]:g} and {series.iloc[position]:g}"
        )
    return series[~series.index.duplicated()]
