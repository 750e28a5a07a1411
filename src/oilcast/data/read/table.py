"""The dated rows under a header, whatever stands above, between and below them."""

import datetime as dt
from collections.abc import Callable, Container
from functools import cached_property

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.read import cells
from oilcast.data.read.date_finder import Block, find_blocks
from oilcast.data.read.date_sources import Columns, single_source
from oilcast.data.read.dated_rows import DatedRows, cell_at, check_row_length
from oilcast.data.read.dates import is_written_as_month, read_date, resolve_dates
from oilcast.data.read.grids import Grid, Row
from oilcast.data.read.notations import read_quarter
from oilcast.data.read.spacing import MONTHS_APART, Spacing, find_spacing, is_one_day_a_month

__all__ = [
    "DATE_LABELS",
    "NO_HEADER",
    "Spacing",
    "Table",
    "cell_at",
    "check_row_length",
    "date_column",
    "date_text",
    "find_header",
    "is_one_day_a_month",
    "labels",
]

DATE_LABELS = ("month", "date", "observation_date", "period", "time", "day")
NO_HEADER = -1  # the header row of a table whose data start on its first row

_ROWS_SEARCHED = 60  # for a header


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

    Of rows that tie, the one further down is taken. The search ends where data follow a header,
    so that a repeated header or a second table does not hide the rows above it.
    """
    header = None
    most_matches = 1
    for row in range(min(len(grid.rows), _ROWS_SEARCHED)):
        matches = sum(name in keys for name in labels(grid, row))
        if matches >= most_matches:
            header = row
            most_matches = matches
        elif header is not None and _is_observation(grid.rows[row]):
            break
    return header


def _is_observation(row: Row) -> bool:
    """Say whether a row has a number, and beside it a date or only other figures."""
    numbers = sum(map(cells.is_number, row))
    words = list(filter(cells.is_words, row))
    if not words:
        return numbers > 0 and sum(not cells.is_blank(cell) for cell in row) > 1
    return numbers > 0 and any(read_date(cell) or read_quarter(cell) for cell in words)


def date_column(grid: Grid, header: int) -> int | None:
    """Return the column that holds dates below the row `header`, or None if none is found.

    For dates that are split over columns it is the year's, and for tables side by side the first
    table's. It is an InputError if two columns with different dates are equally likely.
    """
    columns = Columns(grid, header)
    blocks = find_blocks(columns)
    for block in blocks:
        if block.rival:
            first, second = (
                " and ".join(repr(columns.names[column] or column + 1) for column in source.columns)
                for source in (block.dates, block.rival)
            )
            raise InputError(
                f"{grid.place(max(header, 0))}: the rows may be dated by {first} or by {second}, "
                "which differ; call only the right one `date`, or put an empty column between "
                "two tables"
            )
    return blocks[0].dates.columns[0] if blocks else None


class Table:
    """The rows of a grid that have a date in the column `dates`, below the row `header`.

    If that column holds one part of a date, such as its year, the other parts are found. Rows
    without numbers are skipped, and so are rows of units, and footnotes and totals below the data.
    Any other row with numbers but no date is an InputError, and so is a table with no dated row.

    Attributes:
        names: The cells of the header, as they are written.
        lines: The position in the grid of each dated row.
        dates: The date of each dated row. A month, a quarter or a year stands for its first day.
        date_columns: Every column that dates are read from, or that repeats them, including those
            of any table beside this one.
        unit: Whether the dates are written as months, quarters or years, if their column shows it.
    """

    def __init__(self, grid: Grid, header: int, dates: int = 0) -> None:
        self.grid = grid
        self.header = header
        self.date_column = dates
        self.names = grid.rows[header] if header >= 0 else []
        self._block, self._blocks_beside = _blocks_for(Columns(grid, header), dates)
        self._tables_beside: dict[range, Table] = {}
        self.unit = self._block.dates.unit
        self.date_columns = frozenset(
            column
            for block in (self._block, *self._blocks_beside)
            for source in (block.dates, *block.same_dates)
            for column in source.columns
        )
        rows = DatedRows(grid, header, self._block)
        self._value_columns = rows.value_columns
        candidates = rows.find()
        if not candidates:
            raise InputError(f"{grid.place(header)}: no dated rows follow this header")
        self.lines = list(candidates)
        self.dates: list[dt.date] = resolve_dates(
            list(candidates.values()), place=lambda index: grid.place(self.lines[index])
        )

    def for_column(self, column: int) -> "Table":
        """Return the table that dates a column: this one, unless another stands beside it."""
        for block in self._blocks_beside:
            if column in block.columns:
                if block.columns not in self._tables_beside:
                    beside = Table(self.grid, self.header, block.dates.columns[0])
                    self._tables_beside[block.columns] = beside
                return self._tables_beside[block.columns]
        return self

    @cached_property
    def calendar_spacing(self) -> Spacing:
        """How far apart the rows are, by their dates alone."""
        if self.unit in (Spacing.QUARTERLY, Spacing.ANNUAL):
            return self.unit
        return find_spacing(self.dates)

    @cached_property
    def spacing(self) -> Spacing:
        """Whether the rows are days, weeks, months, quarters or years. One day counts as a month.

        Quotes of futures, or a file that is called daily, may be three months apart without being
        quarters' values. Like other sparse quotes, they count as monthly.
        """
        holds_quotes = self.grid.is_called("daily") or any(
            "_futures_" in name for name in labels(self.grid, self.header)
        )
        if holds_quotes and self.unit is None and self.calendar_spacing in MONTHS_APART:
            return Spacing.MONTHLY
        return self.calendar_spacing

    @cached_property
    def is_written_in_months(self) -> bool:
        """Whether any date names no day, but only a month as 2018-05 does, or a longer period."""
        return self.unit is not None or any(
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
        """The month of each dated row or, in a daily or weekly table, its day."""
        days = pd.DatetimeIndex(self.dates)
        return days.to_period("M") if self.spacing in MONTHS_APART else days

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark that the table's numbers show, or None if it cannot be told.

        If they show none, a file that is delimited by commas or spaces is taken to use a point.
        """
        rows = (self.grid.rows[line] for line in self.lines)
        body = (cell_at(row, column) for row in rows for column in self._value_columns)
        shown = cells.decimal_mark(body)
        if shown is None and self.grid.delimiter in (",", " "):
            return "."
        return shown

    def column(self, column: int, *, by_day: bool = False) -> pd.Series:
        """Return a column's numbers by month (or by day), oldest first, without missing values.

        `by_day` keeps the days, however far apart they are. A date may be repeated only with the
        same value. A column of a table beside this one gets its own dates. If their spacing is not
        this table's, that is an InputError; `for_column` gives the table that can read it.
        """
        name = cell_at(self.names, column) or column + 1
        own_table = self.for_column(column)
        if own_table is not self:
            if own_table.spacing is not self.spacing:
                raise InputError(
                    f"{self.grid.place(column=name)}: its dates are {own_table.spacing}, and those "
                    f"of the table beside it {self.spacing}; give each a file or a sheet of its own"
                )
            return own_table.column(column, by_day=by_day)

        def place(index: int) -> str:
            return self.grid.place(self.lines[index], name)

        column_cells = [cell_at(self.grid.rows[line], column) for line in self.lines]
        values = cells.numbers(column_cells, mark=self.decimal_mark, place=place)
        filled = np.flatnonzero(~np.isnan(values))
        index = pd.DatetimeIndex(self.dates) if by_day else self.index
        series = pd.Series(values[filled], index[filled])
        return _drop_repeated_dates(series, place=lambda index: place(filled[index])).sort_index()


def _blocks_for(columns: Columns, dates: int) -> tuple[Block, list[Block]]:
    """Return the block that the column `dates` dates, and the blocks beside it.

    If the finder would not choose that column, the caller's choice holds for the whole table.
    """
    blocks = find_blocks(columns)
    for block in blocks:
        if dates in block.dates.columns:
            return block, [other for other in blocks if other is not block]
    return Block(range(columns.width), single_source(columns, dates)), []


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
