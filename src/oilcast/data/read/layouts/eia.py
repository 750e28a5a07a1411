"""The US Energy Information Administration's tables."""

import pandas as pd

from oilcast.data.read import cells
from oilcast.data.read.contents import Contents
from oilcast.data.read.grids import Grid
from oilcast.data.read.keys import EIA_KEYS, Source
from oilcast.data.read.layouts.tidy import record_dates, records
from oilcast.data.read.table import Table, find_header, labels


def read_workbook(grid: Grid, into: Contents) -> bool:
    """A "Data N" sheet, with source keys above the column titles."""
    header = find_header(grid, ["sourcekey"])
    if header is not None and not set(labels(grid, header)).isdisjoint(EIA_KEYS):
        into.add_table(Table(grid, header), EIA_KEYS, Source.ORIGINAL_PUBLISHER)
        return True
    return False


def _add(grid: Grid, key: str, rows: list[list[object]], into: Contents) -> None:
    """Pass (month, value) rows through the checks of an ordinary table."""
    table = Table(Grid(grid.path, grid.sheet, lambda: rows, grid.delimiter), 0)
    into.add(
        EIA_KEYS[key],
        table.column(1),
        place=grid.place(column=key.upper()),
        source=Source.ORIGINAL_PUBLISHER,
    )


def read_review(grid: Grid, into: Contents) -> bool:
    """The Monthly Energy Review's long CSV, in which month 13 is the year."""
    found = records(grid, "msn", "yyyymm", "value")
    if found is None or found.empty:
        return False
    monthly = found[
        ~found["yyyymm"].map(lambda c: cells.clean(c).removesuffix(".0").endswith("13"))
    ]
    known = {
        k: rows for k, rows in monthly.groupby(monthly["msn"].map(cells.label)) if k in EIA_KEYS
    }
    for key, rows in known.items():
        spaced: list[list[object]] = [["month", key]] + [
            [] for _ in grid.rows
        ]  # keeps line numbers
        for line, _, month, value in rows.itertuples():
            spaced[line] = [month, value]
        _add(grid, key, spaced, into)
    return bool(known)


def read_international(grid: Grid, into: Contents) -> bool:
    """The international browser's export: a row per series, months across."""
    header = find_header(grid, ["api"])
    if header is None:
        return False
    titles = pd.Series(grid.rows[header][2:], name="month")
    titles = titles[titles.map(cells.clean) != ""]
    known = [
        r for r in range(header, len(grid.rows)) if labels(grid, r)[:1] in [[k] for k in EIA_KEYS]
    ]
    for line in known:
        months = record_dates(grid, titles.set_axis([header] * len(titles)))
        pairs = [[month, value] for month, value in zip(months, grid.rows[line][2:], strict=False)]
        _add(grid, labels(grid, line)[0], [["month", "value"], *pairs], into)
    return bool(known)
