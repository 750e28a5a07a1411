"""Reading a user's file of forecasts. Whatever is left out is named in a warning."""

import warnings
from pathlib import Path

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.read import cells
from oilcast.data.read.grids import Grid, read_grids
from oilcast.data.read.table import Spacing, Table, cell_at, find_header, labels
from oilcast.evaluate.own_headers import REQUIRED_COLUMNS, STANDARD_QUANTILE, standard_column_names


def read_forecasts(path: Path) -> pd.DataFrame:
    """Read every sheet of a user's file of forecasts into one frame.

    The index says where each row is in the file, for error messages. A sheet without a `model`
    column is named after the file, or after itself if several sheets hold forecasts.
    """
    grids = read_grids(path)
    sheets = {}
    for grid in grids:
        header_line = find_header(grid, ["vintage", "horizon"])
        if header_line is not None and {"vintage", "horizon"} <= set(labels(grid, header_line)):
            sheets[grid.sheet] = _read_sheet(grid, header_line)
        elif len(grids) > 1 and grid.rows:
            warnings.warn(f"{grid.place()}: not used, as it lacks {REQUIRED_COLUMNS}", stacklevel=2)
    if not sheets:
        raise InputError(f"{path}: needs {REQUIRED_COLUMNS}")
    for sheet_name, sheet in sheets.items():
        if "model" not in sheet:
            sheet["model"] = sheet_name if len(sheets) > 1 else path.stem
    return pd.concat(sheets.values())


def _read_sheet(grid: Grid, header_line: int) -> pd.DataFrame:
    """Parse the rows below a sheet's header, and index them by their place in the file.

    Vintages become dates, horizons and prices become numbers, and other columns stay text.
    """
    names = standard_column_names(grid.rows[header_line], place=grid.place(header_line))
    table = Table(grid, header_line, names.index("vintage"))
    if table.unit in (Spacing.QUARTERLY, Spacing.ANNUAL):
        raise InputError(
            f"{grid.place(table.lines[0], 'vintage')}: the vintages are {table.unit}; each must be "
            "the month in which its forecast was made, such as 2018-05"
        )
    places = [grid.place(line) for line in table.lines]
    columns: dict[str, object] = {"vintage": pd.DatetimeIndex(table.dates)}
    for column, name in enumerate(names):
        raw_cells = [cell_at(grid.rows[line], column) for line in table.lines]
        is_numeric = name in ("horizon", "point", "draw") or STANDARD_QUANTILE.fullmatch(name)
        if is_numeric:
            columns[name] = cells.numbers(raw_cells, table.decimal_mark, places.__getitem__)
        elif name not in ("", "vintage"):
            columns[name] = [cells.clean(cell) for cell in raw_cells]
    return pd.DataFrame(columns, index=places)
