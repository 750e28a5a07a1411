"""The sheet, header and columns that a user means, in a table that is to be fitted."""

from collections.abc import Collection, Sequence

from oilcast.common.errors import InputError, suggest
from oilcast.data.read import cells
from oilcast.data.read.dated_rows import cell_at
from oilcast.data.read.dates import read_date
from oilcast.data.read.frame_grid import FrameGrid
from oilcast.data.read.grids import Grid, Row
from oilcast.data.read.notations import read_quarter
from oilcast.data.read.table import NO_HEADER, find_header, labels

_ROWS_SEARCHED = 60  # for the first row of data


def usable_sheets(grids: list[Grid], *, wanted: Sequence[str], sheet: str | None) -> list[Grid]:
    """Return the sheet called `sheet`, or else the sheets that have most of the `wanted` labels."""
    if sheet is not None:
        named = [grid for grid in grids if grid.sheet == sheet]
        named = named or [grid for grid in grids if grid.sheet.lower() == sheet.strip().lower()]
        if named:
            return named[:1]
        names = [grid.sheet for grid in grids if grid.sheet]
        hint = suggest(sheet, names) if names else "Only a workbook has sheets."
        raise InputError(f"{grids[0].path}: there is no sheet {sheet!r}. {hint}")
    with_data = [grid for grid in grids if any(any(map(cells.is_number, row)) for row in grid.rows)]
    matches = [len(set(wanted) & set(header_and_labels(grid, wanted)[1])) for grid in with_data]
    best = [grid for grid, count in zip(with_data, matches, strict=True) if count == max(matches)]
    return best or grids[:1]


def header_and_labels(grid: Grid, wanted: Sequence[str]) -> tuple[int, list[str]]:
    """Return a grid's header row and its labels. An empty grid is an InputError.

    If the first filled row holds only numbers and dates, there is no header, and the labels are
    "1", "2" and so on. Otherwise the header is the row with most `wanted` labels, or failing that
    the fullest row above the data.
    """
    if isinstance(grid, FrameGrid):
        return 0, [""] * grid.index_width + labels(grid, 0)[grid.index_width :]
    filled = [line for line, row in enumerate(grid.rows) if not all(map(cells.is_blank, row))]
    if not filled:
        raise InputError(f"{grid.place()}: the file is empty")
    first_row = grid.rows[filled[0]]
    if _is_data(first_row):
        return NO_HEADER, [str(number) for number in range(1, len(first_row) + 1)]
    header = find_header(grid, wanted)
    if header is None:
        above_data = filled[:1]
        for line in filled[1:_ROWS_SEARCHED]:
            if any(map(cells.is_number, grid.rows[line][1:])):
                break
            above_data.append(line)
        header = max(above_data, key=lambda line: sum(map(cells.is_words, grid.rows[line])))
    return header, labels(grid, header)


def _is_data(row: Row) -> bool:
    words = filter(cells.is_words, row)
    return all(read_date(cell) or read_quarter(cell) for cell in words)


def position_of_column(grid: Grid, name: str, header_labels: list[str]) -> int:
    """Find a column by the name that a user typed. It is an InputError unless there is just one."""
    label = cells.label(name)
    if label not in header_labels:
        hint = suggest(label, filter(None, header_labels))
        raise InputError(f"{grid.place()}: the column {name!r} is not there. {hint}")
    if header_labels.count(label) > 1:
        raise InputError(f"{grid.place()}: the column {name!r} appears twice")
    return header_labels.index(label)


def columns_with_numbers(grid: Grid, header: int, *, among: Collection[int]) -> list[int]:
    """Return those of some columns that hold any number below the header."""
    rows = grid.rows[header + 1 :]
    return [
        column for column in among if any(cells.is_number(cell_at(row, column)) for row in rows)
    ]
