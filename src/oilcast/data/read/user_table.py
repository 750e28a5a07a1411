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
from oilcast.data.read.table import Spacing, Table, date_column, find_header, labels


def read_columns(
    path: Path, columns: Sequence[str], start: Month, span: str | None = None
) -> pd.DataFrame:
    """The complete rows. Unnamed columns go by number, and undated rows count from `start`."""
    wanted, grids = [cells.label(name) for name in columns], read_grids(path)
    if not wanted or len(set(wanted)) < len(wanted):
        raise InputError("--columns: name one or more columns, each once")
    grid = next((grid for grid in grids if find_header(grid, wanted) is not None), grids[0])
    header = next(
        (r for r, row in enumerate(grid.rows) if any(str(cell).strip() for cell in row)), None
    )
    if header is None:
        raise InputError(f"{path}: the file is empty")
    if all(cells.is_number(cell) or read_date(cell) for cell in grid.rows[header] if cell != ""):
        header, names = -1, [str(n + 1) for n in range(len(grid.rows[header]))]
    else:
        found = find_header(grid, wanted)
        header = header if found is None else found
        names = labels(grid, header)
    for name, given in zip(wanted, columns, strict=True):
        if names.count(name) != 1:
            cause = (
                "appears twice"
                if name in names
                else f"is not there. {suggest(name, filter(None, names))}"
            )
            raise InputError(f"{path}: the column {given!r} {cause}")
    dates = date_column(grid, header)
    undated = dates is None or names[dates] in wanted
    table = Table(
        _numbered(grid, header, start) if undated else grid, header, 0 if undated else dates or 0
    )
    if table.spacing is not Spacing.MONTHLY:
        raise InputError(f"{path}: the rows are {table.spacing}, and the models need months")
    frame = pd.DataFrame(
        {
            given: table.column(names.index(name) + undated)
            for name, given in zip(wanted, columns, strict=True)
        }
    )
    frame = frame.sort_index()
    return complete_rows(frame.loc[slice(*parse_span(span))] if span else frame, str(path))


def _numbered(grid: Grid, header: int, start: Month) -> Grid:
    rows, month = [], start
    for line, row in enumerate(grid.rows):
        is_data = line > header and any(map(cells.is_number, row))
        rows.append([str(month) if is_data else "", *row])
        month += int(is_data)
    return Grid(grid.path, grid.sheet, rows.copy, grid.delimiter)


def complete_rows(frame: pd.DataFrame, source: str) -> pd.DataFrame:
    """Ragged ends are dropped. A hole is an error, since the months after it would slip."""
    frame = frame.dropna()
    if len(frame) and len(
        holes := pd.period_range(frame.index[0], frame.index[-1]).difference(frame.index)
    ):
        raise InputError(f"{source}: {holes[0]} is missing or incomplete, between complete months")
    return frame


def monthly_frame(table: pd.DataFrame) -> pd.DataFrame:
    """A caller's table, checked: numbers, on consecutive months."""
    try:
        months = pd.PeriodIndex(table.index.astype(str), freq="M")
        frame = table.astype(float).set_axis(months).rename(columns=str).sort_index()
    except (TypeError, ValueError) as error:
        raise InputError(f"the table needs a monthly index and numbers only ({error})") from None
    if not (months.is_unique and frame.columns.is_unique) or np.isinf(frame).any(axis=None):
        raise InputError("the table has a month or a column twice, or an infinite value")
    return complete_rows(frame, "the table")
