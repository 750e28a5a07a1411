"""Reading a dated table's columns as the series that their headers name."""

from collections.abc import Mapping

import pandas as pd

from oilcast.common.errors import InputError, nearest_word, suggest
from oilcast.data.read import cells
from oilcast.data.read.contents import Contents
from oilcast.data.read.inventory import Use
from oilcast.data.read.keys import EIA_KEYS, FRED_KEYS, OWN_KEYS, Key, Source
from oilcast.data.read.summaries import weekly_means
from oilcast.data.read.table import DATE_LABELS, Spacing, Table, is_one_day_a_month, labels

_QUOTED_DAILY = ("wti", "brent", "gasoline", "heating_oil", "freight", "raw_materials")
_PUBLISHERS_DAYS_FOR_MONTHS = (1, 15)  # FRED dates a month by its first day, and EIA by its 15th.


def add_known_columns(table: Table, into: Contents) -> None:
    """Add the columns of a table that are headed by our names, FRED's keys or EIA's."""
    own_keys = OWN_KEYS | into.declared_keys
    add_columns(table, own_keys, Source.USER_TABLE, into)
    add_columns(table, FRED_KEYS, Source.FRED, into)
    add_columns(table, EIA_KEYS, Source.ORIGINAL_PUBLISHER, into)


def add_columns(table: Table, keys: Mapping[str, Key], source: Source, into: Contents) -> None:
    """Add every column of a table whose header is among `keys`, and account for it.

    A header that appears twice, with different values under it, is an InputError.
    """
    columns = {
        column: keys[name]
        for column, name in enumerate(labels(table.grid, table.header))
        if name in keys and column not in table.date_columns
    }
    into.inventory.add_dates(table)
    in_table = [key.series for key in columns.values()]
    read: dict[str, pd.Series] = {}
    for column, key in columns.items():
        dated = table.for_column(column)  # Tables may stand side by side, each with its own dates.
        is_daily = _is_daily(key.series, dated, into, beside=in_table, source=source)
        spacing = Spacing.DAILY if is_daily else dated.spacing
        header = cells.label(table.names[column])
        if reason := _why_spacing_is_of_no_use(spacing, source):
            _account(table, column, into, Use.UNUSED, reason)
            continue
        values = dated.column(column, by_day=spacing is not Spacing.MONTHLY)
        if header not in read:
            read[header] = values
            _add_column(table, column, values, into, key=key, spacing=spacing, source=source)
        elif read[header].equals(values):
            _account(table, column, into, Use.NOT_NEEDED, "it repeats an earlier column")
        else:
            place = table.grid.place(column=table.names[column])
            raise InputError(f"{place}: the column appears twice, with different values")


def why_column_is_unused(header: str, into: Contents) -> str:
    """Return why a column that no reader took was not used, with advice where there is any."""
    name = cells.label(header)
    if name in DATE_LABELS:
        return "it dates no series that was read"
    if name in into.known_headers:
        return "it names a series, but no dates were found for it in this table"
    if nearest_word(name, into.catalogue):
        return f"not a known series. {suggest(name, into.catalogue)}"
    return "not a known series. Declare it under `series` to use it"


def _why_spacing_is_of_no_use(spacing: Spacing, source: Source) -> str | None:
    if spacing in (Spacing.QUARTERLY, Spacing.ANNUAL):
        return f"its values are {spacing}, and a data folder needs months, weeks or days"
    if spacing is Spacing.WEEKLY and source is not Source.USER_TABLE:
        return "its values are weekly; the publisher has the same series by day or by month"
    return None


def _add_column(
    table: Table,
    column: int,
    values: pd.Series,
    into: Contents,
    *,
    key: Key,
    spacing: Spacing,
    source: Source,
) -> None:
    """Add one column's values as a series, and account for it. Weeks are averaged by month."""
    place = table.grid.place(column=table.names[column])
    detail = f"{key.series}, {spacing}"
    if spacing is Spacing.WEEKLY and not values.empty:
        values = weekly_means(values)
        source = Source.USER_DAILY  # The user's monthly table outranks these means.
        detail += ", averaged by month"
    if not into.add(key, values, place=place, source=source, file=table.grid.path):
        _account(table, column, into, Use.UNUSED, "it has no value for a whole month that counts")
        return
    into.inventory.add_columns(
        table.grid,
        table.header,
        [column],
        Use.READ,
        detail,
        series=key.series,
        place="" if spacing is Spacing.DAILY else place,
    )


def _account(table: Table, column: int, into: Contents, use: Use, reason: str) -> None:
    into.inventory.add_columns(table.grid, table.header, [column], use, reason)


def _is_daily(
    series: str, table: Table, into: Contents, *, beside: list[str], source: Source
) -> bool:
    """Say whether a series' values are those of single days, though the rows may be far apart.

    `beside` names all the series that are read from the table.
    """
    if table.spacing is Spacing.DAILY:
        return True
    if not _may_be_daily(series, into) or table.is_written_in_months:
        return False
    if table.grid.is_called("daily"):
        return True
    if table.is_called_monthly:
        return False
    is_users = source is Source.USER_TABLE
    if len(set(table.dates)) == 1:
        is_publishers_month = not is_users and table.dates[0].day in _PUBLISHERS_DAYS_FOR_MONTHS
        return not is_publishers_month and all(_may_be_daily(name, into) for name in beside)
    # A publisher's weekly futures prices are the means of their weeks.
    return is_users and "_futures_" in series and not is_one_day_a_month(table.dates)


def _may_be_daily(series: str, into: Contents) -> bool:
    """Say whether a series is a market price, which has a value for each trading day."""
    if series in into.declared:
        return into.declared[series].positive and into.declared[series].lag == 0
    return series in _QUOTED_DAILY or "_futures_" in series
