"""Long tables, in which each row is one record and columns are found by their names."""

from collections.abc import Sequence

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.read.cells import is_blank
from oilcast.data.read.dates import read_date, resolve_dates
from oilcast.data.read.grids import Grid
from oilcast.data.read.table import cell_at, find_header, labels


def read_records(grid: Grid, names: Sequence[str]) -> pd.DataFrame | None:
    """Return the raw cells of the columns `names`, indexed by line; None if any column is absent.

    Rows with fewer than two filled cells (blank rows, footnotes) and repeated headers are skipped.
    """
    header = find_header(grid, names)
    if header is None:
        return None
    header_labels = labels(grid, header)
    if not set(names) <= set(header_labels):
        return None
    columns = [header_labels.index(name) for name in names]
    records = {}
    for line in range(header + 1, len(grid.rows)):
        row = grid.rows[line]
        filled_cells = [cell for cell in row if not is_blank(cell)]
        if len(filled_cells) > 1 and row != grid.rows[header]:
            records[line] = [cell_at(row, column) for column in columns]
    return pd.DataFrame(
        list(records.values()), index=list(records), columns=list(names), dtype=object
    )


def record_dates(grid: Grid, column: pd.Series) -> pd.DatetimeIndex:
    """Read a column of raw cells, indexed by line, as dates. Any other cell is an InputError."""
    distinct = column.drop_duplicates()  # Long tables repeat few dates many times.
    if distinct.empty:
        return pd.DatetimeIndex([])
    all_candidates = []
    for line, cell in distinct.items():
        candidates = read_date(cell)
        if candidates is None:
            raise InputError(f"{grid.place(line, column.name)}: {cell!r} is not a month or a date")
        all_candidates.append(candidates)
    days = resolve_dates(all_candidates, place=lambda index: grid.place(distinct.index[index]))
    day_of_cell = dict(zip(distinct, days, strict=True))
    return pd.DatetimeIndex(column.map(day_of_cell))
