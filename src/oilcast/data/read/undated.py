"""Tables without dates. They are taken as such only if nothing in them looks like a date."""

import re
from collections.abc import Container
from itertools import pairwise
from typing import Any

from oilcast.common.errors import InputError
from oilcast.data.read import cells
from oilcast.data.read.date_parts import read_part_of_year, read_year, whole_number
from oilcast.data.read.date_sources import Columns
from oilcast.data.read.date_words import MONTH_NUMBERS, HeaderRank, plain_text, rank_header
from oilcast.data.read.dated_rows import DESCRIPTION_LABELS, TOTAL_LABELS, check_row_length
from oilcast.data.read.dates import read_date
from oilcast.data.read.grids import Grid
from oilcast.data.read.notations import YEAR

_LIKE_A_DATE = re.compile(rf"(?<!\d){YEAR}(?!\d)|\d[-/:.]\d\d?[-/:.]\d|\d[-/:mqwh]\d")


def undated_lines(grid: Grid, header: int, *, series: Container[int]) -> list[int]:
    """Return the lines of data of a table in which no dates were found, in the order given.

    A column that looks like dates is an InputError, unless it is among the `series` to be fitted.
    Empty rows are skipped. A row of missing values is kept, so that it shows as a gap.
    """
    lines = [
        line
        for line, row in enumerate(grid.rows[header + 1 :], start=header + 1)
        if not all(map(cells.is_blank, row))
        and cells.label(row[0]) not in (*DESCRIPTION_LABELS, *TOTAL_LABELS)
        and (any(map(cells.is_number, row)) or not any(map(cells.is_words, row)))
    ]
    table = Columns(grid, header)
    for line in lines:
        check_row_length(grid, line, width=len(grid.rows[header]) if header >= 0 else 0)
    for column, name in enumerate(table.names):
        column_cells = {line: table.cells(column)[line - header - 1] for line in lines}
        filled = {line: cell for line, cell in column_cells.items() if not cells.is_blank(cell)}
        if column in series or not filled or not _looks_like_dates(name, list(filled.values())):
            continue
        line, cell = next(iter(filled.items()))
        place = grid.place(line, name or column + 1)
        if rank_header(name) is HeaderRank.STAMP:
            raise InputError(
                f"{place}: these are the only dates, and their header says that they are not "
                "those of the observations; call the column `date` if they are, or else remove it"
            )
        raise InputError(
            f"{place}: {str(cell)[:40]!r} looks like a date or part of one, but the column cannot "
            "be read as dates; write them as 1990-01 or 1990Q1, or remove the column"
        )
    return lines


def _looks_like_dates(header: Any, column: list[Any]) -> bool:
    """Say whether a column's header or most of its cells suggest dates. A row counter does not."""
    numbers = [whole_number(cell) for cell in column]
    steps = {later - earlier for earlier, later in pairwise(n for n in numbers if n is not None)}
    if None not in numbers and steps == {1}:
        return False
    if rank_header(header) is HeaderRank.NAMES_DATE:
        return True
    if all(map(read_year, column)):
        years = sorted({number for number in numbers if number})
        return len(years) > 1 and years[-1] - years[0] == len(years) - 1
    return 2 * sum(map(_is_like_a_date, column)) > len(column)


def _is_like_a_date(cell: Any) -> bool:
    if cells.is_number(cell):
        return False
    text = plain_text(cell)
    names_month = any(word in MONTH_NUMBERS for word in re.findall("[a-z]+", text))
    return bool(
        names_month or read_date(cell) or read_part_of_year(cell) or _LIKE_A_DATE.search(text)
    )
