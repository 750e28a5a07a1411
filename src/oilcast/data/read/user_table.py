"""Any monthly or quarterly table, for models that are fitted to the columns a user names."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.periods import parse_period_span, period_word
from oilcast.data.read import cells, user_columns
from oilcast.data.read.frame_grid import FrameGrid, frame_grid
from oilcast.data.read.grids import Grid, read_grids
from oilcast.data.read.table import Spacing, Table, cell_at, date_column
from oilcast.data.read.undated import undated_lines

_DEFAULT_START = pd.Period("1900-01", "M")
_FREQUENCIES = {Spacing.MONTHLY: "M", Spacing.QUARTERLY: "Q"}


@dataclass(frozen=True)
class UserTable:
    """Series that are ready to be fitted, and what the user must be told of how they were read."""

    frame: pd.DataFrame  # finite floats on consecutive months or quarters, oldest first
    source: str  # the file and sheet, for messages
    remarks: list[str]


def read_user_table(
    data: object,
    columns: Sequence[str] | None = None,
    *,
    start: pd.Period | None = None,
    span: str | None = None,
    sheet: str | None = None,
) -> UserTable:
    """Read the complete rows of a file, a DataFrame or a two-dimensional array.

    Args:
        data: The table, or its path. Any other type is an InputError.
        columns: The series, by name, or by number if there is no header. By default they are all
            the columns of numbers other than dates.
        start: The month or quarter of the first row of a table without dates.
        span: The periods to keep, as FROM:TO.
        sheet: A workbook's sheet. By default it is the first that has the columns.
    """
    wanted = [cells.label(name) for name in columns or ()]
    if columns is not None and (not wanted or len(set(wanted)) < len(wanted)):
        raise InputError("--columns: name one or more columns, each once")
    remarks: list[str] = []
    grid, *other_sheets = user_columns.usable_sheets(_grids(data), wanted=wanted, sheet=sheet)
    if other_sheets:
        others = ", ".join(repr(other.sheet) for other in other_sheets)
        remarks.append(
            f"{grid.path}: the sheet {grid.sheet!r} was taken, and not {others}. "
            "Choose with --sheet, or with sheet= in Python."
        )
    header, names = user_columns.header_and_labels(grid, wanted)
    is_dated_by_index = isinstance(grid, FrameGrid) and grid.is_dated_by_index
    dates = 0 if is_dated_by_index else date_column(grid, header)
    table = None if dates is None else Table(grid, header, dates)

    if columns is None:
        of_dates = {0} if is_dated_by_index else table.date_columns if table else set()
        others_than_dates = [n for n in range(len(names)) if n not in of_dates]
        positions, left_out = _all_series(grid, header, among=others_than_dates)
        if left_out:
            remarks.append(f"Columns without numbers were left out: {', '.join(left_out)}.")
    else:
        positions = {name: user_columns.position_of_column(grid, name, names) for name in columns}

    if table is None:
        first = _DEFAULT_START if start is None else start
        named = () if columns is None else positions.values()
        frame = _undated_frame(grid, header, positions, start=first, named=set(named))
        remarks.append(
            "The table has no dates, so its rows were taken in the order given, as "
            f"{period_word(first)}s from {first}."
        )
    else:
        frame = _dated_frame(table, positions)
        if start is not None:
            remarks.append(f"The table has dates of its own, so the start {start} was not used.")
    if span:
        first, last = parse_period_span(span, frequency=frame.index.freqstr)
        frame = frame.loc[first:last]
    return UserTable(complete_rows(frame, source=grid.place()), grid.place(), remarks)


def read_columns(
    path: Path, columns: Sequence[str], start: pd.Period | None, span: str | None = None
) -> pd.DataFrame:
    """Return the complete rows of a file's named columns, as `read_user_table` reads them."""
    return read_user_table(path, columns, start=start, span=span).frame


def _grids(data: object) -> list[Grid]:
    if isinstance(data, str | os.PathLike):
        return read_grids(Path(data))
    if isinstance(data, pd.DataFrame | np.ndarray):
        return [frame_grid(data)]
    raise InputError(
        "the data must be a vintage, a DataFrame, a two-dimensional array or a file's path, "
        f"not a {type(data).__name__}"
    )


def _all_series(grid: Grid, header: int, *, among: list[int]) -> tuple[dict[str, int], list[str]]:
    """Return the position of each named column of numbers, and the names of the other columns."""
    first_column = grid.index_width if isinstance(grid, FrameGrid) else 0
    names = {
        column: str(grid.rows[header][column]) if header >= 0 else str(column + 1)
        for column in among
        if column >= first_column
    }
    names = {column: name for column, name in names.items() if name.strip()}
    numeric = user_columns.columns_with_numbers(grid, header, among=names)
    positions = {names[column]: column for column in numeric}
    if len(positions) < len(numeric):
        repeated = next(names[column] for column in numeric if positions[names[column]] != column)
        raise InputError(f"{grid.place()}: the column {repeated!r} appears twice")
    if not positions:
        raise InputError(f"{grid.place()}: no column other than the dates holds numbers")
    return positions, [name for column, name in names.items() if column not in numeric]


def _dated_frame(table: Table, positions: dict[str, int]) -> pd.DataFrame:
    """Read columns by month or by quarter. Any other spacing, or a mixture, is an InputError."""
    series = {}
    spacings = {}
    for name, position in positions.items():
        own_table = table.for_column(position)
        spacing = own_table.calendar_spacing
        if spacing not in _FREQUENCIES:
            advice = "" if spacing is Spacing.ANNUAL else "; average them by month first"
            raise InputError(
                f"{table.grid.place()}: the rows are {spacing}, and the models need months or "
                f"quarters{advice}"
            )
        spacings[spacing] = name
        values = own_table.column(position)
        series[name] = values.set_axis(values.index.asfreq(_FREQUENCIES[spacing]))
    if len(spacings) > 1:
        mixture = " and ".join(f"{name} is {spacing}" for spacing, name in spacings.items())
        raise InputError(f"{table.grid.place()}: {mixture}; a model needs one frequency")
    return pd.DataFrame(series).sort_index()


def _undated_frame(
    grid: Grid, header: int, positions: dict[str, int], *, start: pd.Period, named: set[int]
) -> pd.DataFrame:
    """Read columns as consecutive periods from `start`. `named` are those that the user chose."""
    lines = undated_lines(grid, header, series=named)
    mark = cells.decimal_mark(cell for line in lines for cell in grid.rows[line])
    if mark is None and grid.delimiter in (",", " "):
        mark = "."

    def read(name: str, position: int) -> np.ndarray:
        column = [cell_at(grid.rows[line], position) for line in lines]
        return cells.numbers(column, mark=mark, place=lambda index: grid.place(lines[index], name))

    return pd.DataFrame(
        {name: read(name, position) for name, position in positions.items()},
        index=pd.period_range(start, periods=len(lines)),
    )


def complete_rows(frame: pd.DataFrame, *, source: str) -> pd.DataFrame:
    """Drop the incomplete periods at either end of a table. `source` names it in messages.

    One between complete periods is an InputError, since without it the later ones would slip.
    """
    frame = frame.dropna()
    if len(frame):
        holes = pd.period_range(frame.index[0], frame.index[-1]).difference(frame.index)
        if len(holes):
            raise InputError(
                f"{source}: {holes[0]} is missing or incomplete, between complete "
                f"{period_word(frame.index)}s"
            )
    return frame
