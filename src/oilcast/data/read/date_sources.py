"""Every column, or set of columns, that could date a table's rows."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

from oilcast.common.errors import InputError
from oilcast.data.read import cells, date_parts
from oilcast.data.read.date_words import (
    DAY_WORDS,
    MONTH_WORDS,
    PERIOD_WORDS,
    QUARTER_WORDS,
    YEAR_WORDS,
    HeaderRank,
    header_words,
    is_headed,
    rank_header,
)
from oilcast.data.read.dates import DateCandidates, resolve_dates
from oilcast.data.read.grids import Grid
from oilcast.data.read.notations import find_notation, sample_cells, share_read
from oilcast.data.read.spacing import Spacing, is_calendar_pattern

_SURE_SHARE = 0.9  # of the cells of a column of numbers must be dates, if no header says so
_SAMPLED_PARTS = 24


@dataclass(eq=False)
class DateSource:
    """One column of dates, or the columns of a year, its month or quarter, and perhaps a day."""

    columns: tuple[int, ...]
    read: Callable[[], list[DateCandidates | None]]
    unit: Spacing | None  # what each row names, or None if that may be a day
    rank: HeaderRank
    is_bare_numbers: bool = False  # Only their pattern shows that they are dates.

    @cached_property
    def candidates(self) -> list[DateCandidates | None]:
        """The possible dates of each row below the header, or None for a row that has none."""
        return self.read()

    @cached_property
    def distinct_dates(self) -> set[dt.date]:
        """The dates that occur. If the order of day and month is unclear, the month is first."""
        dated = list(filter(None, self.candidates))
        try:
            return set(resolve_dates(dated, place=str))
        except InputError:
            return {day for cell in dated if (day := cell.month_first or cell.day_first)}

    @cached_property
    def follows_calendar(self) -> bool:
        return is_calendar_pattern(self.distinct_dates)


class Columns:
    """The cells below a grid's header, by column."""

    def __init__(self, grid: Grid, header: int) -> None:
        rows = grid.rows[header + 1 :]
        names = grid.rows[header] if header >= 0 else []
        self.has_header = header >= 0
        self.width = max(map(len, [names, *rows]))
        self.names = [*names, *[""] * (self.width - len(names))]
        self._rows = rows
        self._cells: dict[int, list[Any]] = {}
        self._series_words = {
            word
            for name in names
            if rank_header(name) is HeaderRank.SILENT
            for word in header_words(name)
        }

    def cells(self, column: int) -> list[Any]:
        """Return a column's cell for each row, which is empty if the row is too short."""
        if column not in self._cells:
            self._cells[column] = [row[column] if column < len(row) else "" for row in self._rows]
        return self._cells[column]

    def rank(self, column: int) -> HeaderRank:
        return rank_header(self.names[column], series_words=self._series_words)

    def is_empty(self, column: int) -> bool:
        """Say whether a column has neither a header nor any cell."""
        return cells.is_blank(self.names[column]) and all(map(cells.is_blank, self.cells(column)))


def single_source(table: Columns, column: int) -> DateSource:
    """Take one column as dates, in the notation that most of its cells are written in."""
    column_cells = table.cells(column)
    name = table.names[column] if column < table.width else ""
    notation = find_notation(column_cells, header=name)
    return DateSource(
        columns=(column,),
        read=lambda: [notation.read(cell) for cell in column_cells],
        unit=notation.unit,
        rank=rank_header(name),
    )


def find_sources(table: Columns) -> list[DateSource]:
    """List all that could date the rows, including stamps such as `last_updated`."""
    singles = (_plausible_single_source(table, column) for column in range(table.width))
    return [*filter(None, singles), *_split_sources(table)]


def _plausible_single_source(table: Columns, column: int) -> DateSource | None:
    """Return a column as a source if it holds dates. Numbers need a header or a pattern too."""
    sample = sample_cells(table.cells(column))
    if not any(map(_may_be_date, sample)):
        return None
    share = share_read(find_notation(table.cells(column), header=table.names[column]).read, sample)
    is_numbers = share_read(cells.is_number, sample) > 0.5
    rank = table.rank(column)
    is_named = rank is HeaderRank.NAMES_DATE
    has_blank_header = table.has_header and cells.is_blank(table.names[column])
    if share == 0 or (share < 0.5 and (is_numbers or not is_named)):
        return None

    if has_blank_header and not is_numbers:  # Only the labels of rows go without a header.
        rank = HeaderRank.NAMES_DATE
    source = single_source(table, column)
    source.rank = min(rank, HeaderRank.MENTIONS_DATE) if source.unit is Spacing.ANNUAL else rank
    # `barrels per day` and `wti month end` are made of words for dates, and head quantities.
    if is_numbers and rank_header(table.names[column]) is not HeaderRank.NAMES_DATE:
        source.is_bare_numbers = True
        is_row_label = column == 0 and has_blank_header
        if share < _SURE_SHARE or not (is_row_label or source.follows_calendar):
            return None
    return source


def _may_be_date(cell: Any) -> bool:
    """Rule out small plain numbers quickly, since most columns hold nothing else."""
    whole_part, _, decimals = str(cell).removeprefix("-").partition(".")
    is_small = len(whole_part) < 4 and whole_part.isdecimal() and decimals.isdecimal()
    return not is_small or (len(decimals) == 4 and isinstance(cell, str))  # 05.2018


def _split_sources(table: Columns) -> Iterator[DateSource]:
    """Yield each year and part of a year that make dates together, with any column of days."""
    usable = [column for column in range(table.width) if table.rank(column) > HeaderRank.STAMP]
    years = [column for column in usable if _holds_years(table, column)]
    if not years:
        return
    parts = [column for column in usable if _holds_parts_of_years(table, column)]
    days = [column for column in usable if _holds_days(table, column)]
    for year, part in product(years, parts):
        if year == part or not _belong_together(table, year, part):
            continue
        by_month = _split_source(table, year, part)
        is_named = by_month.rank is HeaderRank.NAMES_DATE
        by_day = [
            _split_source(table, year, part, day=day)
            for day in days
            if day not in (year, part) and _belong_together(table, year, day)
        ]
        dated_rows = len(list(filter(None, by_month.candidates)))
        # Without headers, a third number is a day only if it tells apart the rows of one month.
        by_day = [
            source
            for source in by_day
            if (is_named and table.rank(source.columns[-1]) is HeaderRank.NAMES_DATE)
            or len(source.distinct_dates) == dated_rows > len(by_month.distinct_dates)
        ]
        for source in by_day or [by_month]:
            if source.distinct_dates and (is_named or _proves_itself(table, source)):
                yield source


def _proves_itself(table: Columns, source: DateSource) -> bool:
    """Say whether columns without telling headers give each row its own date, by the calendar.

    Plain numbers must also start again in a new year, since any counter can run from 1 to 12.
    """
    dated_rows = len(list(filter(None, source.candidates)))
    is_unique = len(source.distinct_dates) >= _SURE_SHARE * dated_rows
    turns_year = len({date.year for date in source.distinct_dates}) > 1
    has_names = any(map(cells.is_words, table.cells(source.columns[1])))
    return is_unique and source.follows_calendar and (turns_year or has_names)


def _belong_together(table: Columns, year: int, other: int) -> bool:
    """Say whether a year goes with another part of a date.

    In tables side by side the headers repeat, and the second `year` goes with the second `month`.
    """
    words = [header_words(name) for name in table.names]
    if not words[year] or words.count(words[year]) == 1:
        return True
    return words[:year].count(words[year]) == words[:other].count(words[other])


def _split_source(table: Columns, year: int, part: int, *, day: int | None = None) -> DateSource:
    part_cells = table.cells(part)
    are_quarters = date_parts.numbers_quarters(
        part_cells,
        header=table.names[part],
        is_month_header=is_headed(table.names[part], MONTH_WORDS),
    )
    part_of_cell = {
        cell: date_parts.read_part_of_year(cell, numbers_are_quarters=are_quarters)
        for cell in set(part_cells)
    }
    units = {found.unit for found in part_of_cell.values() if found}
    unit = Spacing.QUARTERLY if units == {Spacing.QUARTERLY} else Spacing.MONTHLY
    # Among months, a quarter's row is no date of the table.
    parts = [
        found if found and found.unit is unit else None
        for found in map(part_of_cell.get, part_cells)
    ]
    days = None if day is None else table.cells(day)
    is_named = _is_named(table, year, YEAR_WORDS) and _is_named(
        table, part, (*MONTH_WORDS, *QUARTER_WORDS, *PERIOD_WORDS)
    )
    return DateSource(
        columns=(year, part) if day is None else (year, part, day),
        read=lambda: date_parts.join_parts(table.cells(year), parts, days=days),
        unit=unit if day is None else None,
        rank=HeaderRank.NAMES_DATE if is_named else HeaderRank.SILENT,
        is_bare_numbers=not is_named,
    )


def _is_named(table: Columns, column: int, words: tuple[str, ...]) -> bool:
    return table.rank(column) is HeaderRank.NAMES_DATE and is_headed(table.names[column], words)


def _holds_years(table: Columns, column: int) -> bool:
    is_named = _is_named(table, column, YEAR_WORDS)
    sample = sample_cells(table.cells(column))
    return share_read(lambda cell: date_parts.read_year(cell, may_be_short=is_named), sample) > 0.5


def _holds_parts_of_years(table: Columns, column: int) -> bool:
    if _is_named(table, column, DAY_WORDS):
        return False

    def read(cell: Any) -> object:
        as_month = date_parts.read_part_of_year(cell)
        return as_month or date_parts.read_part_of_year(cell, numbers_are_quarters=True)

    filled = [cell for cell in table.cells(column) if not cells.is_blank(cell)]
    return share_read(read, filled[:: len(filled) // _SAMPLED_PARTS + 1]) > 0.5


def _holds_days(table: Columns, column: int) -> bool:
    if _is_named(table, column, (*YEAR_WORDS, *MONTH_WORDS, *QUARTER_WORDS, *PERIOD_WORDS, "week")):
        return False
    sample = sample_cells(table.cells(column))
    return share_read(lambda cell: date_parts.whole_number(cell) in range(1, 32), sample) > 0.5
