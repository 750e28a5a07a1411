"""Tables with a row per month and a column per vintage, and ALFRED's list of revisions."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from oilcast.common.errors import InputError, suggest
from oilcast.common.months import Month
from oilcast.data.read import cells
from oilcast.data.read.contents import Contents, VintageTable, check_sign
from oilcast.data.read.dates import DateCandidates, read_date, resolve_dates
from oilcast.data.read.grids import Grid
from oilcast.data.read.inventory import Use
from oilcast.data.read.keys import ANY_KEY, Key
from oilcast.data.read.records import read_records, record_dates
from oilcast.data.read.table import DATE_LABELS, Table, cell_at, find_header, labels

_KEY_AND_DATE = re.compile(
    r"(?P<key>[a-z]\w*?)_?(?P<date>\d{8}|(?:\d{4}|\d\d)m\d\d?|\d{4}_\d\d)",
)
_SHORT_YEAR_AND_MONTH = re.compile(r"(?P<year>\d\d)m\d\d?")  # 98m11
_FIRST_SHORT_YEAR = 47  # Two-digit years run from 1947 to 2046, as in other dates.
_ROWS_SEARCHED = 20  # for the header
_ROWS_TO_FIRST_MONTH = 3  # The first month follows the header within this many rows.


class _VintageHeader(NamedTuple):
    key: str  # the publisher's name for the series; empty if the header is only a date
    date: DateCandidates


def _read_vintage_header(cell: Any) -> _VintageHeader | None:
    """Read a header such as 2018-05, PCPI98M11 or CPIAUCSL_20180510. Return None for any other."""
    date = read_date(cell)
    if date:
        return _VintageHeader(key="", date=date)
    match = _KEY_AND_DATE.fullmatch(cells.label(cell))
    if match is None:
        return None
    date_text = match["date"]
    short = _SHORT_YEAR_AND_MONTH.fullmatch(date_text)
    if short:
        century = "19" if int(short["year"]) >= _FIRST_SHORT_YEAR else "20"
        date_text = century + date_text
    date = read_date(date_text)
    return _VintageHeader(key=match["key"], date=date) if date else None


def read_wide(grid: Grid, into: Contents) -> bool:
    """Add a table with a column per vintage to `into`, and say whether this was one.

    Its header is a row near the top whose first two titles, besides that of the months, name
    vintages, and which has a month soon below it.
    """
    for header, row in enumerate(grid.rows[:_ROWS_SEARCHED]):
        names = labels(grid, header)
        dates = next((column for column, name in enumerate(names) if name in DATE_LABELS), 0)
        if read_date(cell_at(row, dates)):
            return False  # The data have begun, and no such header came first.
        titles = {
            column: cell
            for column, cell in enumerate(row)
            if column != dates and not cells.is_blank(cell)
        }
        first_titles = list(titles.values())[:2]
        if not first_titles or not all(map(_read_vintage_header, first_titles)):
            continue
        rows_below = grid.rows[header + 1 : header + 1 + _ROWS_TO_FIRST_MONTH]
        if any(read_date(cell_at(below, dates)) for below in rows_below):
            _add_wide_table(Table(grid, header, dates), titles, into)
            return True
    return False


def _add_wide_table(table: Table, titles: Mapping[int, Any], into: Contents) -> None:
    """Add a table's columns to `into` as vintages. `titles` holds their header cells, by column.

    Of several columns in one month, the last is kept, since it was known at the month's end. Two
    different columns for one day are an InputError.
    """
    grid = table.grid
    headers = _vintage_headers(table, titles)
    days = resolve_dates(
        [header.date for header in headers.values()], place=lambda _: grid.place(table.header)
    )
    by_day: dict[dt.date, pd.Series] = {}
    for day, column in sorted(zip(days, headers, strict=True)):
        values = table.column(column)
        if day in by_day and not by_day[day].equals(values):
            place = grid.place(table.header, titles[column])
            raise InputError(f"{place}: two different vintages {day}")
        by_day[day] = values
    by_month = {Month(day, "M"): values for day, values in by_day.items()}
    first_header = next(iter(headers.values()))
    key = _identify_series(grid, ANY_KEY | into.declared_keys, key_in_header=first_header.key)
    into.inventory.add_dates(table)
    if key is None:
        reason = "it looks like a vintage, but neither its header, sheet nor file names a series"
        into.inventory.add_columns(grid, table.header, headers, Use.UNUSED, reason)
        return
    taken = _add_vintages(grid, key, by_month, into)
    last_of_month = {Month(day, "M"): day for day in by_day}
    for day, column in zip(days, headers, strict=True):
        if Month(day, "M") in taken and last_of_month[Month(day, "M")] == day:
            use, detail, series = Use.READ, f"a vintage of {key.series}", key.series
        else:
            use, detail, series = Use.NOT_NEEDED, "it is empty, or another serves its month", ""
        into.inventory.add_columns(grid, table.header, [column], use, detail, series=series)


def _vintage_headers(table: Table, titles: Mapping[int, Any]) -> dict[int, _VintageHeader]:
    """Read each column's title as a vintage, skipping columns of remarks, which hold no numbers.

    A column of numbers whose title is not a vintage is an InputError.
    """
    grid = table.grid
    headers = {}
    for column, title in titles.items():
        header = _read_vintage_header(title)
        if header is not None:
            headers[column] = header
        elif any(cells.is_number(cell_at(grid.rows[line], column)) for line in table.lines):
            raise InputError(f"{grid.place(table.header, title)}: not a vintage's month")
    return headers


def read_long(grid: Grid, into: Contents) -> bool:
    """Add ALFRED's list of observations by real-time period; say whether this was one.

    Each row has a month, a value and the day on which that value appeared. They become a vintage
    for every month from the first such day to the last, with the values known at its end.
    """
    header = find_header(grid, ["realtime_start_date"])
    if header is None:
        return False
    name = next((name for name in labels(grid, header) if name in ANY_KEY), None)
    if name is None:
        return False
    records = read_records(grid, ["observation_date", "realtime_start_date", name])
    if records is None or records.empty:
        return False

    values = cells.numbers(
        list(records[name]), mark=".", place=lambda index: grid.place(records.index[index], name)
    )
    months = record_dates(grid, records["observation_date"]).to_period("M")
    release_days = record_dates(grid, records["realtime_start_date"])
    revisions = pd.Series(values, index=[release_days, months])
    _refuse_conflicting_revisions(grid, revisions, lines=records.index)

    # These tables have a row per time of knowing, and a column per month observed.
    known_by_day = revisions.groupby(level=[0, 1]).last().unstack().ffill()
    known_by_month = known_by_day.groupby(known_by_day.index.to_period("M")).last()
    known_by_month = known_by_month.resample("M").ffill()
    vintages = {vintage: known.dropna() for vintage, known in known_by_month.iterrows()}
    _add_vintages(grid, ANY_KEY[name], vintages, into)
    series = ANY_KEY[name].series
    column = labels(grid, header).index(name)
    into.inventory.add_columns(
        grid, header, [column], Use.READ, f"vintages of {series}", series=series
    )
    into.inventory.add_records(grid, list(records), "dates")
    into.inventory.publishers_files.add(grid.path)
    return True


def _refuse_conflicting_revisions(grid: Grid, revisions: pd.Series, *, lines: pd.Index) -> None:
    """Raise InputError if a month has two different values as of one day.

    `revisions` is indexed by (day of release, month), and `lines` gives each value's line.
    """
    listed = revisions.to_frame("value").assign(line=lines).dropna()
    repeated = listed[listed.index.duplicated(keep=False)]
    for (day, month), rows in repeated.groupby(level=[0, 1]):
        first = rows.iloc[0]
        differing = rows[rows["value"] != first["value"]]
        if len(differing):
            other = differing.iloc[0]
            raise InputError(
                f"{grid.place(int(first['line']))} and line {int(other['line']) + 1}: two values "
                f"for {month} as of {day:%Y-%m-%d}, {first['value']:g} and {other['value']:g}"
            )


def _identify_series(grid: Grid, keys: Mapping[str, Key], *, key_in_header: str) -> Key | None:
    """Tell which series a table of vintages holds: from its headers, its sheet or its file name.

    If none of those is among `keys`, the result is None, or in vintages/ an InputError.
    """
    possible_names = (key_in_header, cells.label(grid.sheet), cells.label(grid.path.stem))
    for name in possible_names:
        if name in keys:
            return keys[name]
    if grid.path.parent.name != "vintages":
        return None
    first_name = next(filter(None, possible_names), "")
    raise InputError(
        f"{grid.place()}: a table of vintages, but neither its headers, sheet nor file name is a "
        f"series. {suggest(first_name, keys)}"
    )


def _add_vintages(
    grid: Grid, key: Key, vintages: Mapping[Month, pd.Series], into: Contents
) -> set[Month]:
    """Add a series' vintages to `into`, after scaling them and checking their signs.

    Empty vintages are dropped. If `into` already has a table for the series, only the vintages
    that it lacks are added. Returns the months of those that were added.
    """
    columns = {month: values * key.factor for month, values in vintages.items() if len(values)}
    for month, values in columns.items():
        check_sign(key.series, into.catalogue[key.series], values, place=grid.place(column=month))
    table = pd.DataFrame(columns)
    taken = set(columns)
    place = grid.place()
    if key.series in into.vintage_tables:
        held = into.vintage_tables[key.series]
        taken -= set(held.values.columns)
        new_columns = table.drop(columns=held.values.columns, errors="ignore")
        table = held.values.join(new_columns, how="outer")
        place = held.place
    if columns:
        into.vintage_tables[key.series] = VintageTable(table.sort_index().sort_index(axis=1), place)
    return taken
