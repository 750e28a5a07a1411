"""A caller's DataFrame or array as a grid, so that its dates are found as a file's are."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.periods import is_quarterly
from oilcast.data.read.grids import Grid

_SOURCE = Path("the table")


class FrameGrid(Grid):
    """A table in memory: a header, then its rows. Its first columns may be those of its index."""

    index_width = 0
    is_dated_by_index = False  # The index has a type for dates, so no column need be searched.

    def place(self, row: int | None = None, column: object = None) -> str:
        """Name a place for a message. Rows count from 1, and the header is not one of them."""
        return super().place(row - 1 if row else None, column)


def frame_grid(table: pd.DataFrame | np.ndarray) -> FrameGrid:
    """Lay a table out as a sheet. An array's columns are named "1", "2" and so on."""
    if isinstance(table, np.ndarray):
        if table.ndim != 2:
            raise InputError(
                f"the array has the shape {table.shape}; it needs a row for each period and a "
                "column for each series"
            )
        table = pd.DataFrame(table, columns=range(1, table.shape[1] + 1))
    if table.empty:
        raise InputError("the table is empty")
    index = table.index
    is_dated_by_index = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
    index_names = ["date"] if is_dated_by_index else [name or "index" for name in index.names]
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    columns = [*levels, *(column for _, column in table.items())]
    rows = [[str(name) for name in (*index_names, *table.columns)]]
    rows += [[_as_cell(value) for value in row] for row in zip(*columns, strict=True)]
    grid = FrameGrid(_SOURCE, sheet="", load=rows.copy)
    grid.index_width = index.nlevels
    grid.is_dated_by_index = is_dated_by_index
    return grid


def _as_cell(value: Any) -> Any:
    """Return a value as a sheet would hold it: a float, a date, text, or "" if it is missing."""
    if pd.isna(value) is True:
        return ""
    if isinstance(value, pd.Period):
        is_labelled = is_quarterly(value) or value.freqstr.startswith(("M", "Y"))
        return str(value) if is_labelled else value.start_time
    if isinstance(value, int | float | np.number | np.bool_) and np.isrealobj(value):
        return float(value) if np.isfinite(value) else str(value)
    return value if isinstance(value, pd.Timestamp) else str(value)
