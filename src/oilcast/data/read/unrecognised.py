"""Accounting for a sheet that no reader recognised: is it a table, and what are its columns?"""

from functools import partial
from itertools import islice
from statistics import mean

from oilcast.data.read import cells
from oilcast.data.read.columns import why_column_is_unused
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import read_date
from oilcast.data.read.grids import Grid, Row
from oilcast.data.read.inventory import NOT_OURS, Use

_ROWS_SAMPLED = 60
_WORDS_IN_A_CLAUSE = 4


def account_for_unrecognised(grid: Grid, into: Contents) -> None:
    """List a sheet as unused, with each of its columns, unless it is no table of the user's."""
    inventory = into.inventory
    if grid.path in inventory.publishers_files:
        inventory.add_sheet(grid, Use.NOT_NEEDED, NOT_OURS)
        return
    filled = (line for line, row in enumerate(grid.rows) if not all(map(cells.is_blank, row)))
    lines = list(islice(filled, _ROWS_SAMPLED))
    if not _is_table(grid, [grid.rows[line] for line in lines]):
        inventory.add_sheet(grid, Use.NOT_NEEDED, "it holds no table")
        return
    inventory.add_sheet(grid, Use.UNUSED, "no series was recognised in it")
    header = max(lines, key=lambda line: _words_in(grid.rows[line]))
    if _words_in(grid.rows[header]):
        inventory.open_sheet(grid, header)
        inventory.close_sheet(grid, why_unused=partial(why_column_is_unused, into=into))


def _is_table(grid: Grid, rows: list[Row]) -> bool:
    """Say whether some filled rows are a table. A text file may be prose, even with commas."""
    if grid.delimiter == " ":
        return sum(map(len, rows)) > 2 * sum(map(_words_in, rows))
    if len(rows) < 2:
        return False
    words_by_cell = [len(str(cell).split()) for row in rows for cell in row]
    return not grid.delimiter or mean(words_by_cell) < _WORDS_IN_A_CLAUSE


def _words_in(row: Row) -> int:
    """Count the cells that could be headers: those that are neither blank, numbers nor dates."""
    return sum(not (cells.is_blank(c) or cells.is_number(c) or read_date(c)) for c in row)
