"""The US Energy Information Administration's tables."""

from typing import Any

import pandas as pd

from oilcast.data.read import cells
from oilcast.data.read.columns import add_columns
from oilcast.data.read.contents import Contents
from oilcast.data.read.grids import Grid, Row
from oilcast.data.read.inventory import NOT_OURS, Use
from oilcast.data.read.keys import EIA_KEYS, Source
from oilcast.data.read.records import read_records, record_dates
from oilcast.data.read.table import Table, find_header, labels

_FIRST_MONTH_COLUMN = 2  # of the international export, after the key and the title


def read_data_sheet(grid: Grid, into: Contents) -> bool:
    """Add a "Data N" sheet of EIA's workbooks to `into`, and say whether this was one.

    Its header is the row of source keys, of which at least one must be known.
    """
    header = find_header(grid, ["sourcekey"])
    if header is None or set(labels(grid, header)).isdisjoint(EIA_KEYS):
        return False
    add_columns(Table(grid, header), EIA_KEYS, Source.ORIGINAL_PUBLISHER, into)
    return True


def read_monthly_energy_review(grid: Grid, into: Contents) -> bool:
    """Add the known series of the Monthly Energy Review's long CSV; say whether there were any."""
    records = read_records(grid, ["msn", "yyyymm", "value"])
    if records is None or records.empty:
        return False
    monthly = records[~records["yyyymm"].map(_is_annual_total)]
    has_known_series = False
    other_keys = []
    for key, series_records in monthly.groupby(monthly["msn"].map(cells.label)):
        if key not in EIA_KEYS:
            other_keys.append(key)
            continue
        # Each record stays on its own line, so that messages give the file's line numbers.
        rows: list[Row] = [["month", key]] + [[] for _ in grid.rows]
        for line, _, month, value in series_records.itertuples():
            rows[line] = [month, value]
        _add_series(grid, key, rows, into)
        has_known_series = True
    for key in other_keys if has_known_series else []:
        into.inventory.add_key(grid, key, Use.NOT_NEEDED, NOT_OURS)
    return has_known_series


def _is_annual_total(yyyymm: Any) -> bool:
    """Say whether a period has the month 13, under which the Review gives the whole year."""
    return cells.clean(yyyymm).removesuffix(".0").endswith("13")


def read_international(grid: Grid, into: Contents) -> bool:
    """Add the known series of the international browser's export; say whether there were any.

    It has a row per series, which starts with its key and title, and a column per month.
    """
    header = find_header(grid, ["api"])
    if header is None:
        return False
    titles = [cell for cell in grid.rows[header][_FIRST_MONTH_COLUMN:] if cells.clean(cell)]
    month_cells = pd.Series(titles, index=[header] * len(titles), name="month")
    has_known_series = False
    for line in range(header, len(grid.rows)):
        row = grid.rows[line]
        key = cells.label(row[0]) if row else ""
        if key not in EIA_KEYS:
            continue
        months = record_dates(grid, month_cells)
        values = row[_FIRST_MONTH_COLUMN:]
        rows = [[month, value] for month, value in zip(months, values, strict=False)]
        _add_series(grid, key, [["month", "value"], *rows], into)
        has_known_series = True
    if has_known_series:
        into.inventory.add_key(grid, "all other rows", Use.NOT_NEEDED, NOT_OURS)
    return has_known_series


def _add_series(grid: Grid, key: str, rows: list[Row], into: Contents) -> None:
    """Add the series with EIA's `key` to `into`, with the checks of an ordinary table.

    `rows` is a header and then rows of [month, value], rearranged from `grid`.
    """
    values = Table(grid.with_rows(rows), header=0).column(1)
    place = grid.place(column=key.upper())
    into.add(EIA_KEYS[key], values, place=place, source=Source.ORIGINAL_PUBLISHER)
    series = EIA_KEYS[key].series
    into.inventory.add_key(grid, key, Use.READ, f"{series}, monthly", series=series)
