"""Tables with a date column and a column per series (a user's, or FRED's), and small lists."""

import pandas as pd

from oilcast.common.errors import InputError, suggest
from oilcast.config.targets import MARKETS
from oilcast.data.read.cells import clean, label
from oilcast.data.read.columns import add_known_columns
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import read_date
from oilcast.data.read.grids import Grid
from oilcast.data.read.keys import EIA_KEYS, OWN_KEYS
from oilcast.data.read.records import read_records, record_dates
from oilcast.data.read.table import Table, cell_at, date_column, find_header, labels


def read_series_columns(grid: Grid, into: Contents) -> bool:
    """Add a table with dates and a column per series to `into`, and say whether this was one.

    Headers may be our names, FRED's keys or EIA's.
    """
    header = find_header(grid, into.known_headers)
    dates = None if header is None else date_column(grid, header)
    if header is None or dates is None:
        return False
    if read_date(cell_at(grid.rows[header], dates)):
        return False  # The name stands in a row of data, as in a list of series.
    add_known_columns(Table(grid, header, dates), into)
    has_own_names = any(name in OWN_KEYS | into.declared_keys for name in labels(grid, header))
    if not (has_own_names or EIA_KEYS.keys().isdisjoint(labels(grid, header))):
        into.inventory.publishers_files.add(grid.path)
    return True


def read_last_trading_days(grid: Grid, into: Contents) -> bool:
    """Add a list of futures contracts' last trading days to `into`; say whether this was one."""
    records = read_records(grid, ["market", "contract", "last_trading_day"])
    if records is None:
        return False
    markets = records["market"].map(label)
    is_unknown = ~markets.isin(MARKETS)
    if is_unknown.any():
        raise InputError(f"{grid.place(is_unknown.idxmax(), 'market')}: must be wti or brent")
    days = record_dates(grid, records["last_trading_day"])
    into.last_trading_days.append(pd.DataFrame({"market": markets, "last_trading_day": days}))
    into.inventory.add_records(grid, list(records), "the last trading days of futures")
    return True


def read_release_dates(grid: Grid, into: Contents) -> bool:
    """If `grid` lists the day on which each vintage came out, add those to `into` and say so."""
    records = read_records(grid, ["vintage", "release_date"])
    if records is None:
        return False
    vintages = record_dates(grid, records["vintage"]).to_period("M")
    days = record_dates(grid, records["release_date"])
    into.release_dates.update(zip(vintages, days, strict=True))
    into.inventory.add_records(grid, list(records), "the days on which vintages came out")
    return True


def read_proxies(grid: Grid, into: Contents) -> bool:
    """Add a user's list of the series that are proxies to `into`, and say whether this was one."""
    records = read_records(grid, ["series", "stand_in"])
    if records is None:
        return False
    for line, series, description in records.itertuples():
        if label(series) not in into.catalogue:
            raise InputError(
                f"{grid.place(line)}: no series {series!r}. {suggest(series, into.catalogue)}"
            )
        into.proxies[label(series)] = clean(description)
    into.inventory.add_records(grid, list(records), "labels of proxies")
    return True
