"""The choice of the columns that date a table. Their headers and cells decide, not their order.

Only for tables side by side does the order of the columns count, since it shows which is which.
"""

import datetime as dt
from itertools import groupby, pairwise
from typing import NamedTuple

from oilcast.data.read import cells
from oilcast.data.read.date_sources import Columns, DateSource, find_sources
from oilcast.data.read.date_words import MONTH_WORDS, HeaderRank, is_headed
from oilcast.data.read.spacing import MONTHS_APART, is_one_day_a_month, month_count


class Block(NamedTuple):
    """Neighbouring columns that share their dates. Most sheets have one block."""

    columns: range
    dates: DateSource
    same_dates: tuple[DateSource, ...] = ()  # other columns that only repeat them
    rival: DateSource | None = None  # other dates that are as likely to be the rows' own


def find_blocks(table: Columns) -> list[Block]:
    """Divide a table's columns into blocks, each with its dates. The list is empty if it has none.

    A new block starts after an empty column if it has dates and values of its own, and at each of
    several columns that are headed as dates and alternate with values.
    """
    sources = [source for source in find_sources(table) if source.rank > HeaderRank.STAMP]
    if not sources:
        return []
    blocks = []
    for columns in _spans_between_empty_columns(table, sources):
        inside = [source for source in sources if _lies_in(source, columns)]
        block = _choose_dates(table, columns, inside)
        blocks += (block.rival and _alternating_blocks(table, columns, inside)) or [block]
    return blocks


def _lies_in(source: DateSource, columns: range) -> bool:
    return all(column in columns for column in source.columns)


def _has_values(table: Columns, columns: range, sources: list[DateSource]) -> bool:
    """Say whether any of these columns holds numbers that are not dates."""
    # Small values can pass for the months of a year beside them, so such a pair proves nothing.
    sure = [source for source in sources if len(source.columns) == 1 or not source.is_bare_numbers]
    of_dates = {column for source in sure for column in source.columns}
    others = (column for column in columns if column not in of_dates)
    return any(any(map(cells.is_number, table.cells(column))) for column in others)


def _spans_between_empty_columns(table: Columns, sources: list[DateSource]) -> list[range]:
    """Cut the table at empty columns, but only into parts that each have dates and values."""
    if len(sources) == 1:
        return [range(table.width)]
    starts = []
    for is_empty, group in groupby(range(table.width), key=table.is_empty):
        members = list(group)
        columns = range(members[0], members[-1] + 1)
        has_dates = any(_lies_in(source, columns) for source in sources)
        if not is_empty and has_dates and _has_values(table, columns, sources):
            starts.append(columns.start)
    return [range(start, stop) for start, stop in pairwise([0, *starts[1:], table.width])]


def _choose_dates(table: Columns, columns: range, sources: list[DateSource]) -> Block:
    """Take the source with the surest header, among those that tell most rows apart."""
    if len(sources) == 1:
        return Block(columns, sources[0])
    # Numbers without a header or a pattern count as dates only if nothing else does.
    sources = [
        source for source in sources if source.follows_calendar or not source.is_bare_numbers
    ] or sources
    most_dates = max(len(source.distinct_dates) for source in sources)
    varied = [source for source in sources if 2 * len(source.distinct_dates) >= most_dates]
    varied = [source for source in varied if not _is_refined(source, sources)]

    def preference(source: DateSource) -> tuple[object, ...]:
        names = [str(table.names[column]) for column in source.columns]
        is_month = any(is_headed(name, MONTH_WORDS) for name in names)
        return *_standing(source), len(source.distinct_dates), bool(source.unit), is_month, names

    best = max(varied, key=preference)
    others = [source for source in sources if source is not best]
    same_dates = tuple(source for source in others if _agree(source, best))
    # A short table may stand beside a long one, so a rival need only tell its own rows apart.
    rivals = [
        source
        for source in others
        if source not in same_dates
        and _standing(source) == _standing(best)
        and 2 * len(source.distinct_dates) > len(list(filter(None, source.candidates)))
    ]
    return Block(columns, best, same_dates=same_dates, rival=rivals[0] if rivals else None)


def _standing(source: DateSource) -> tuple[bool, bool, int]:
    """Order sources: first those headed as dates, then those that follow the calendar."""
    if source.rank is HeaderRank.NAMES_DATE:
        return True, True, 0
    return (False, True, 0) if source.follows_calendar else (False, False, source.rank)


def _is_refined(source: DateSource, sources: list[DateSource]) -> bool:
    """Say whether another source has the same dates in more detail, as a month has its year's."""
    return any(
        len(other.distinct_dates) > len(source.distinct_dates) and _agree(source, other)
        for other in sources
    )


def _agree(first: DateSource, second: DateSource) -> bool:
    """Say whether two sources name the same time on each row, in the coarser of their units."""
    months = max(_months_named(first), _months_named(second))

    def period(date: dt.date) -> int:
        return month_count(date) // months if months else date.toordinal()

    shared_rows = [
        (one, other)
        for one, other in zip(first.candidates, second.candidates, strict=True)
        if one and other
    ]
    return bool(shared_rows) and all(
        {period(date) for date in one if date} & {period(date) for date in other if date}
        for one, other in shared_rows
    )


def _months_named(source: DateSource) -> int:
    """Return the number of months that each date stands for, or zero if it stands for its day."""
    if source.unit:
        return MONTHS_APART[source.unit]
    return int(is_one_day_a_month(source.distinct_dates))


def _alternating_blocks(table: Columns, columns: range, sources: list[DateSource]) -> list[Block]:
    """Return the blocks of a layout like `date, wti, date, brent`, or none if it is not one.

    All the dates must stand to the left of their values, or all to the right.
    """
    named = [source for source in sources if source.rank is HeaderRank.NAMES_DATE]
    named.sort(key=lambda source: min(source.columns))
    if len(named) < 2:
        return []
    if not _has_values(table, range(columns.start, min(named[0].columns)), sources):
        cuts = [min(source.columns) for source in named[1:]]
    elif not _has_values(table, range(max(named[-1].columns), columns.stop), sources):
        cuts = [max(source.columns) + 1 for source in named[:-1]]
    else:
        return []
    spans = [range(start, stop) for start, stop in pairwise([columns.start, *cuts, columns.stop])]
    blocks = [Block(span, source) for span, source in zip(spans, named, strict=True)]
    is_clear = all(
        _lies_in(block.dates, block.columns) and _has_values(table, block.columns, sources)
        for block in blocks
    )
    return blocks if is_clear else []
