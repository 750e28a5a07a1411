"""The dated rows under a header, whatever stands above, between and below them."""

import datetime as dt
from collections.abc import Container
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.read import cells
from oilcast.data.read.dates import DateCandidates, read_date, resolve_dates
from oilcast.data.read.grids import Grid, Row

_HEADER_ROWS = 60
_TOTALS = ("total", "totals", "grand_total", "sum", "mean", "average")
DATE_LABELS = ("month", "date", "observation_date", "period", "time", "day")


class Spacing(StrEnum):
    DAILY = "daily"
    WEEKLY = "weekly"
    MONTHLY = "monthly"


def cell_at(row: Row, column: int) -> Any:
    return row[column] if column < len(row) else ""


def date_text(when: pd.Period | pd.Timestamp) -> str:
    return str(when)[:10]


def labels(grid: Grid, row: int) -> list[str]:
    return [cells.label(cell) for cell in grid.rows[row]] if 0 <= row < len(grid.rows) else []


def find_header(grid: Grid, keys: Container[str]) -> int | None:
    """The row near the top that holds most of these keys; the lower one of a tie."""
    top = range(min(len(grid.rows), _HEADER_ROWS))
    count, row = max(((sum(k in keys for k in labels(grid, r)), r) for r in top), default=(0, 0))
    return row if count else None


def date_column(grid: Grid, header: int) -> int | None:
    """Of the columns named like a date, then the first few, the first that holds dates."""
    names, below = labels(grid, header), grid.rows[header + 1 : header + 1 + _HEADER_ROWS]
    named = [i for i, name in enumerate(names) if name in DATE_LABELS]
    for column in [*named, 0, 1, 2]:
        sample = [cell_at(row, column) for row in below]
        # Outside a date's column, a five-digit number is a quantity and not Excel's serial day.
        trusted = column in named or column == 0
        if any(read_date(c) and (trusted or not cells.is_number(c)) for c in sample):
            return column
    return None


class Table:
    def __init__(self, grid: Grid, header: int, dates: int = 0) -> None:
        self.grid, self.header, self.date_column = grid, header, dates
        self.names = grid.rows[header] if header >= 0 else []
        self.lines: list[int] = []
        readings: list[DateCandidates] = []
        doubtful: int | None = None
        for line in range(header + 1, len(grid.rows)):
            row = grid.rows[line]
            if reading := read_date(cell_at(row, dates)):
                self._refuse_undated(doubtful)
                self._refuse_overlong(line)
                self.lines.append(line)
                readings.append(reading)
            elif any(cells.is_number(cell) for i, cell in enumerate(row) if i != dates):
                # Below the data, a row that starts with words is a footnote or a total.
                text = cells.clean(cell_at(row, dates))
                if not text and cells.label(row[0]) in _TOTALS:
                    text = cells.label(row[0])
                if not text or (len(text) < 12 and text[-1].isdigit()) or text[0].isdigit():
                    self._refuse_undated(line)
                doubtful = line if doubtful is None else doubtful
        if not readings:
            raise InputError(f"{grid.place(header)}: no dated rows follow this header")
        self.dates: list[dt.date] = resolve_dates(readings, lambda i: grid.place(self.lines[i]))

    def _refuse_undated(self, line: int | None) -> None:
        if line is not None:
            text = str(cell_at(self.grid.rows[line], self.date_column))[:40]
            raise InputError(f"{self.grid.place(line)}: {text!r} is not a month or a date")

    def _refuse_overlong(self, line: int) -> None:
        extra = self.grid.rows[line][len(self.names) :]
        if self.grid.delimiter and self.names and any(str(cell).strip() for cell in extra):
            raise InputError(
                f"{self.grid.place(line)}: more cells than the header's {len(self.names)}; "
                "a number with a comma needs quotes"
            )

    @cached_property
    def spacing(self) -> Spacing:
        days = np.unique([day.toordinal() for day in self.dates])
        step = np.median(np.diff(days)) if len(days) > 1 else 30
        if step < 5:
            return Spacing.DAILY
        return Spacing.WEEKLY if step < 20 else Spacing.MONTHLY

    @cached_property
    def index(self) -> pd.Index:
        days = pd.DatetimeIndex(self.dates)
        return days.to_period("M") if self.spacing is Spacing.MONTHLY else days

    @cached_property
    def decimal_mark(self) -> str | None:
        rows = (self.grid.rows[line] for line in self.lines)
        body = (cell for row in rows for i, cell in enumerate(row) if i != self.date_column)
        return cells.decimal_mark(body) or ("." if self.grid.delimiter in (",", " ") else None)

    def column(self, column: int) -> pd.Series:
        """A column's values by month (or by day), oldest first, without its empty cells."""
        name = cell_at(self.names, column) or column + 1

        def place(i: int) -> str:
            return self.grid.place(self.lines[i], name)

        raw = [cell_at(self.grid.rows[line], column) for line in self.lines]
        values = cells.numbers(raw, self.decimal_mark, place)
        filled = np.flatnonzero(~np.isnan(values))
        series = pd.Series(values[filled], self.index[filled])
        if not series.index.is_unique:
            first = series.groupby(level=0).transform("first")
            if (clash := np.flatnonzero(series != first)).size:
                i = int(clash[0])
                when = str(series.index[i])[:10]
                raise InputError(
                    f"{place(filled[i])}: {when} appears twice, "
                    f"as {first.iloc[i]:g} and {series.iloc[i]:g}"
                )
            series = series[~series.index.duplicated()]
        return series.sort_index()
