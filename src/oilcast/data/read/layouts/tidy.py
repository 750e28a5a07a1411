"""Tables with a date column and a column per series: a user's own, or FRED's."""

import pandas as pd

from oilcast.common.errors import InputError, nearest_word, suggest
from oilcast.config.targets import MARKETS
from oilcast.data.read.cells import clean, label
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import read_date, resolve_dates
from oilcast.data.read.grids import Grid
from oilcast.data.read.keys import EIA_KEYS, FRED_KEYS, OWN_KEYS, Source
from oilcast.data.read.table import Table, cell_at, date_column, find_header, labels


def read_columns(grid: Grid, into: Contents) -> bool:
    own = OWN_KEYS | into.declared_keys
    header = find_header(grid, known := own | FRED_KEYS | EIA_KEYS)
    dates = None if header is None else date_column(grid, header)
    if header is None or dates is None:
        return False
    table = Table(grid, header, dates)
    into.add_table(table, own, Source.USER_TABLE)
    into.add_table(table, FRED_KEYS, Source.FRED)
    into.add_table(table, EIA_KEYS, Source.ORIGINAL_PUBLISHER)
    names = labels(grid, header)
    if own.keys().isdisjoint(names):
        return True  # A publisher's other columns are no misspellings.
    for column, name in enumerate(names):
        if name and name not in known and column != dates:
            if nearest_word(name, into.catalogue):
                hint = suggest(name, into.catalogue)
            else:
                hint = "Declare it under `series` to use it."
            into.notes.append(
                f"{grid.place(column=table.names[column])}: not a known series. {hint}"
            )
    return True


def records(grid: Grid, *names: str) -> pd.DataFrame | None:
    """The raw cells of these columns, indexed by line, if the grid has them all."""
    header = find_header(grid, names)
    if header is None or not set(names) <= set(found := labels(grid, header)):
        return None
    rows = {
        line: [cell_at(row, found.index(name)) for name in names]
        for line, row in enumerate(grid.rows[header + 1 :], header + 1)
        if sum(bool(str(cell).strip()) for cell in row) > 1 and row != grid.rows[header]
    }
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=list(names), dtype=object)


def record_dates(grid: Grid, cells: pd.Series) -> pd.DatetimeIndex:
    """The dates of one column of `records`."""
    distinct = cells.drop_duplicates()
    readings = []
    for line, cell in distinct.items():
        if (reading := read_date(cell)) is None:
            raise InputError(f"{grid.place(line, cells.name)}: {cell!r} is not a month or a date")
        readings.append(reading)
    days = resolve_dates(readings, lambda i: grid.place(distinct.index[i])) if readings else []
    return pd.DatetimeIndex(cells.map(dict(zip(distinct, days, strict=True))))


def read_last_trading_days(grid: Grid, into: Contents) -> bool:
    found = records(grid, "market", "contract", "last_trading_day")
    if found is not None:
        days = {"market": found["market"].map(label)}
        if (unknown := ~days["market"].isin(MARKETS)).any():
            raise InputError(f"{grid.place(unknown.idxmax(), 'market')}: must be wti or brent")
        days["last_trading_day"] = record_dates(grid, found["last_trading_day"])
        into.last_trading_days.append(pd.DataFrame(days))
    return found is not None


def read_release_dates(grid: Grid, into: Contents) -> bool:
    found = records(grid, "vintage", "release_date")
    if found is not None:
        months = record_dates(grid, found["vintage"]).to_period("M")
        into.release_dates.update(
            zip(months, record_dates(grid, found["release_date"]), strict=True)
        )
    return found is not None


def read_proxies(grid: Grid, into: Contents) -> bool:
    found = records(grid, "series", "stand_in")
    if found is None:
        return False
    for line, series, note in found.itertuples():
        if label(series) not in into.catalogue:
            raise InputError(
                f"{grid.place(line)}: no series {series!r}. {suggest(series, into.catalogue)}"
            )
        into.proxies[label(series)] = clean(note)
    return True
