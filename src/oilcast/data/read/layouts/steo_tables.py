"""EIA's Short-Term Energy Outlook: its workbooks, and many issues in one table."""

import re

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.read import cells
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import single_date
from oilcast.data.read.grids import Grid
from oilcast.data.read.keys import Key, Source
from oilcast.data.read.layouts.tidy import record_dates, records
from oilcast.data.read.steo import CODES, PROXIES, ROWS, SteoRelease
from oilcast.data.read.table import cell_at

_TITLE = re.compile(r"Short-Term Energy Outlook\s*-\s*(\w+ \d{4})")


def read_workbook(grids: list[Grid], into: Contents) -> bool:
    rows: dict[str, pd.Series] = {}
    release = None
    for grid in grids:
        if re.fullmatch(r"(2|3a|4a|9a)tab", grid.sheet) and (found := _release(grid)):
            release, rows = found, _rows(grid) | rows
    if release is None:
        return False
    if rows:
        into.steo_releases[release] = steo = SteoRelease.of(release, pd.DataFrame(rows))
        add_history(steo, str(grids[0].path), into)
    return True


def add_history(steo: SteoRelease, place: str, into: Contents) -> None:
    for name, row in ROWS.items():
        where, proxy = f"{place}, {row.code.upper()}", PROXIES.get(name, "")
        into.add(Key(name), steo.reported(name), place=where, source=Source.STEO, proxy=proxy)


def _release(grid: Grid) -> pd.Period | None:
    title = _TITLE.search(" ".join(str(cell) for row in grid.rows[:2] for cell in row[:2]))
    day = single_date(title[1]) if title else None
    return pd.Period(day, "M") if day else None


def _rows(grid: Grid) -> dict[str, pd.Series]:
    months, year = {}, ""
    for column, name in enumerate(grid.rows[3] if len(grid.rows) > 3 else []):
        year = str(cell_at(grid.rows[2], column))[:4] or year
        if column > 1 and (day := single_date(f"{name} {year}")):
            months[column] = pd.Period(day, "M")
    if not months:
        raise InputError(f"{grid.place(2)}: expected years here, and months in the next row")
    found = {}
    for line, row in enumerate(grid.rows):
        code = cells.label(cell_at(row, 0))
        if code in CODES:
            values = cells.numbers([row[c] for c in months], ".", lambda _, n=line: grid.place(n))  # type: ignore[misc]
            found[code] = pd.Series(values, pd.PeriodIndex(list(months.values())))
    return found


def read_extract(grid: Grid, into: Contents) -> bool:
    """Many issues in one long table; it gives forecasts only."""
    found = records(grid, "release", "series", "month", "value")
    if found is None:
        return False
    found["value"] = cells.numbers(list(found["value"]), ".", lambda i: grid.place(found.index[i]))
    for column in ("release", "month"):
        found[column] = record_dates(grid, found[column]).to_period("M")
    found["series"] = found["series"].map(cells.label)
    for release, rows in found[found["series"].isin(CODES)].groupby("release"):
        table = rows.groupby(["month", "series"])["value"].first().unstack()
        earlier = into.steo_releases.get(release)
        if earlier is None or len(earlier.rows) < table.shape[1]:
            into.steo_releases[release] = SteoRelease.of(release, table)
    return True
