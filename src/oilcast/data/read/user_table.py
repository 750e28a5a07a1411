"""Any monthly table, for models that are fitted to the columns a user names."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError, suggest
from oilcast.common.months import Month, parse_span
from oilcast.data.read import cells
from oilcast.data.read.dates import read_date
from oilcast.data.read.grids import Grid, read_grids
from oilcast.data.read.table import NO_HEADER, Spacing, Table, date_column, find_header, labels


def read_columns(
    path: Path, columns: Sequence[str], start: Month, span: str | None = None
) -> pd.DataFrame:
    """Read the named columns of a file, and return their complete rows by month.

    If the file has no header, its columns are named "1", "2" and so on. If it has no dates, its
    rows are consecutive months from `start`. `span` (FROM:TO) keeps only those months.
    """
    wanted = [cells.label(name) for name in columns]
    grids = read_grids(path)
    if not wanted or len(set(wanted)) < len(wanted):
        raise InputError("--columns: name one or more columns, each once")
    grid = next((grid for grid in grids if find_header(grid, wanted) is not None), grids[0])
    header, names = _header_and_names(grid, wanted)
    positions = {name: _position_of_column(path, name, names) for name in columns}

    dates = date_column(grid, header)
    if dates is not None and names[dates] not in wanted:
        table = Table(grid, header, dates)
    else:
        table = Table(_with_month_column(grid, header, start), header)
        positions = {name: position + 1 for name, position in positions.items()}
    if table.spacing is not Spacing.MONTHLY:
        raise InputError(f"{path}: the rows are {table.spacing}, and the models need months")

    frame = pd.DataFrame({name: table.column(position) for name, position in positions.items()})
    frame = frame.sort_index()
    if span:
        first, last = parse_span(span)
        frame = frame.loc[first:last]
    return complete_rows(frame, source=str(path))


def _header_and_names(grid: Grid, wanted: Sequence[str]) -> tuple[int, list[str]]:
    """Return a grid's header row and its labels. An empty grid is an InputError.

    If the first filled row holds only numbers and dates, there is no header, and the labels are
    "1", "2" and so on. Otherwise the header is the row with most `wanted` labels, or that first.
    """
    filled_lines = (line for line, row in enumerate(grid.rows) if not all(map(cells.is_blank, row)))
    first_line = next(filled_lines, None)
    if first_line is None:
        raise InputError(f"{grid.path}: the file is empty")
    first_row = grid.rows[first_line]
    if all(cells.is_number(cell) or read_date(cell) for cell in first_row if cell != ""):
        return NO_HEADER, [str(number) for number in range(1, len(first_row) + 1)]
    header = find_header(grid, wanted)
    if header is None:
        header = first_line
    return header, labels(grid, header)


def _position_of_column(path: Path, name: str, header_labels: list[str]) -> int:
    """Find a column by the name that a user typed. It is an InputError unless there is just one."""
    label = cells.label(name)
    if label not in header_labels:
        hint = suggest(label, filter(None, header_labels))
        raise InputError(f"{path}: the column {name!r} is not there. {hint}")
    if header_labels.count(label) > 1:
        raise InputError(f"{path}: the column {name!r} appears twice")
    return header_labels.index(label)


def _with_month_column(grid: Grid, header: int, start: Month) -> Grid:
    """Return the grid with a new first column, which dates its rows of numbers from `start` on."""
    rows = []
    month = start
    for line, row in enumerate(grid.rows):
        if line > header and any(map(cells.is_number, row)):
            rows.append([str(month), *row])
            month += 1
        else:
            rows.append(["", *row])
    return grid.with_rows(rows)


def complete_rows(frame: pd.DataFrame, *, source: str) -> pd.DataFrame:
    """Drop the incomplete months at either end of a monthly table. `source` names it in messages.

    One between complete months is an InputError, since without it the later months would slip.
    """
    frame = frame.dropna()
    if len(frame):
        holes = pd.period_range(frame.index[0], frame.index[-1]).difference(frame.index)
        if len(holes):
            raise InputError(
                f"{source}: {holes[0]} is missing or incomplete, between complete months"
            )
    return frame


def monthly_frame(table: pd.DataFrame) -> pd.DataFrame:
    """Return a caller's table as finite floats on consecutive months, or raise InputError.

    Incomplete months at either end are dropped, and column names become strings.
    """
    try:
        months = pd.PeriodIndex(table.index.astype(str), freq="M")
        frame = table.astype(float).set_axis(months).rename(columns=str).sort_index()
    except (TypeError, ValueError) as error:
        raise InputError(f"the table needs a monthly index and numbers only ({error})") from None
    if not (months.is_unique and frame.columns.is_unique) or np.isinf(frame).any(axis=None):
        raise InputError("the table has a month or a column twice, or an infinite value")
    return complete_rows(frame, source="the table")
