"""Files of the Dallas Fed, the World Bank and published research."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.common.months import Month
from oilcast.data.catalogue import publication_lag
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.read import cells, keys
from oilcast.data.read.backcasts import FIRST_RAC_MONTH
from oilcast.data.read.columns import add_columns
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import read_date, single_date
from oilcast.data.read.grids import Grid
from oilcast.data.read.inventory import Use
from oilcast.data.read.keys import Key, Source
from oilcast.data.read.notes import Note, NoteKind
from oilcast.data.read.table import NO_HEADER, Table, cell_at, date_column, find_header, labels

_RAW_MATERIALS_PROXY = (
    "geometric mean of the World Bank's raw materials and base metals, for CRB's index"
)
# In the World Bank's sheet of indices, the titles and the first month lie within these many rows.
_WORLD_BANK_TITLE_ROWS = 12
_WORLD_BANK_FIRST_MONTH_ROWS = 15
_ELLWANGER_SNUDDEN_NOTE = Note(
    NoteKind.BACKCAST,
    "Ellwanger and Snudden backcast RAC before 1974, WTI before 1986 and Brent before 1987",
)
_KILIAN_MURPHY_END = "2009-08"
# Rows and columns of their file of the VAR's variables, and of their file of production.
_KILIAN_MURPHY_SHAPES = ((439, 4), (440, 1))
_KILIAN_MURPHY_MAX_ROWS = 500  # Looking this far shows that a longer file is not theirs.


def read_dallas_fed(grid: Grid, into: Contents) -> bool:
    """Add the Dallas Fed's index of global activity to `into`, and say whether this was it."""
    if cells.label(grid.sheet) != "kilian_index" and "kilian_index" not in labels(grid, row=0):
        return False
    table = Table(grid, header=0)
    values = table.column(1)
    into.add(Key("rea", delay=1), values, place=grid.place(), source=Source.ORIGINAL_PUBLISHER)
    _account(table, [1], into, series="rea")
    return True


def _account(table: Table, columns: list[int], into: Contents, *, series: str) -> None:
    """Record that these columns of a monthly table make one series."""
    into.inventory.add_dates(table)
    into.inventory.add_columns(
        table.grid, table.header, columns, Use.READ, f"{series}, monthly", series=series
    )


def read_world_bank(grid: Grid, into: Contents) -> bool:
    """Add the World Bank's sheet of prices or of indices to `into`; say whether this was one."""
    title = "".join(labels(grid, row=0))
    if not title.startswith("world_bank_commodity"):
        return False
    header = find_header(grid, keys.WORLD_BANK_KEYS)
    if header is None:
        return _read_world_bank_indices(grid, into)
    add_columns(Table(grid, header), keys.WORLD_BANK_KEYS, Source.WORLD_BANK, into)
    return True


def _read_world_bank_indices(grid: Grid, into: Contents) -> bool:
    """Add the geometric mean of the indices of raw materials and base metals as `raw_materials`.

    Returns False unless the sheet has both, by month. Their titles may be on different rows.
    """
    title_cells = {}  # (row, column) of each index's title
    for row in range(_WORLD_BANK_TITLE_ROWS):
        for column, name in enumerate(labels(grid, row)):
            if name == "raw_materials":
                title_cells["raw_materials"] = (row, column)
            elif name.startswith("base_metals"):
                title_cells["base_metals"] = (row, column)
    if len(title_cells) < 2:
        return False
    if not any(read_date(cell_at(row, 0)) for row in grid.rows[:_WORLD_BANK_FIRST_MONTH_ROWS]):
        return False
    table = Table(grid, header=max(row for row, _ in title_cells.values()))
    first_index, second_index = (table.column(column) for _, column in title_cells.values())
    into.add(
        Key("raw_materials", delay=1),
        np.sqrt(first_index * second_index),
        place=grid.place(),
        source=Source.WORLD_BANK,
        proxy=_RAW_MATERIALS_PROXY,
    )
    _account(table, [column for _, column in title_cells.values()], into, series="raw_materials")
    return True


def read_ellwanger_snudden(grid: Grid, into: Contents) -> bool:
    """Add Ellwanger and Snudden's monthly master file to `into`, and say whether this was it.

    Each of its oil prices gets a note that its early years are their backcasts.
    """
    header = find_header(grid, ["wti_lastday"])
    if header is None:
        return False
    first_added = len(into.monthly)
    table = Table(grid, header, dates=date_column(grid, header) or 0)
    add_columns(table, keys.ELLWANGER_SNUDDEN_KEYS, Source.ELLWANGER_SNUDDEN, into)
    for position in range(first_added, len(into.monthly)):
        added = into.monthly[position]
        if added.series != "cpi":
            into.monthly[position] = replace(added, notes=(_ELLWANGER_SNUDDEN_NOTE,))
    return True


def read_garratt_vahey_zhang(grid: Grid, into: Contents) -> bool:
    """Add a sheet of one vintage of Garratt, Vahey and Zhang's data; say whether this was one.

    Its last rows are nowcasts or cover part of a month. So each series is cut by its publication
    lag, and by one month at least.
    """
    uncut = Contents(inventory=into.inventory)
    header = find_header(grid, ["world_oil_prod", "date_maturity"])
    if header is not None:
        table = Table(grid, header)
        add_columns(table, keys.GARRATT_VAHEY_ZHANG_KEYS, Source.REPLICATION_SET, uncut)
    elif _is_bare_rac_sheet(grid):
        table = Table(grid, NO_HEADER)
        uncut.add(Key("rac"), table.column(1), place=grid.place(), source=Source.REPLICATION_SET)
        _account(table, [1], into, series="rac")
    else:
        return False
    vintage = table.index.max()
    for found in uncut.monthly:
        last_published = vintage - max(1, publication_lag(found.series, vintage))
        published = found.values[:last_published]
        into.add(
            Key(found.series), published, place=found.place, source=found.source, file=found.file
        )
    return True


def _is_bare_rac_sheet(grid: Grid) -> bool:
    """Say whether a grid is Garratt, Vahey and Zhang's sheet of RAC, which has no header.

    That has a blank row for each month of 1973, and then two columns that start at 1974-01.
    """
    if len(grid.rows) <= 12:
        return False
    rows_of_1973 = grid.rows[:12]
    first_row_of_1974 = grid.rows[12]
    if len(first_row_of_1974) != 2 or any(any(row) for row in rows_of_1973):
        return False
    day = single_date(first_row_of_1974[0])
    return day is not None and Month(day, "M") == FIRST_RAC_MONTH


def read_kilian_murphy(grid: Grid, into: Contents) -> bool:
    """Add one of Kilian and Murphy's two text files to `into`, and say whether this was one.

    They have neither header nor dates, so they are recognised by their shape alone. One holds the
    four variables of the VAR, with the real price as 100 times its log, and the other production.
    """
    rows = [row for row in grid.rows[:_KILIAN_MURPHY_MAX_ROWS] if not all(map(cells.is_blank, row))]
    widths = {len(row) for row in rows}
    if len(widths) != 1 or (len(rows), len(rows[0])) not in _KILIAN_MURPHY_SHAPES:
        return False
    if not all(cells.is_number(cell) for row in rows for cell in row):
        return False

    months = pd.period_range(end=_KILIAN_MURPHY_END, periods=len(rows), freq="M")
    columns = [
        pd.Series(cells.numbers(column_cells, mark=".", place=grid.place), months)
        for column_cells in zip(*rows, strict=True)
    ]
    if len(columns) == 1:
        series = {"production": columns[0]}
    else:
        series = dict(zip(MARKET_VARIABLES, columns, strict=True))
        series["real_rac"] = np.exp(series["real_rac"] / 100)
    for column, (name, values) in enumerate(series.items()):
        into.add(Key(name), values, place=grid.place(), source=Source.REPLICATION_SET)
        detail = f"{name}, taken by its shape for Kilian and Murphy's, to {_KILIAN_MURPHY_END}"
        into.inventory.add_columns(grid, NO_HEADER, [column], Use.READ, detail, series=name)
    return True
