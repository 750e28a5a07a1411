"""EIA's Short-Term Energy Outlook (STEO): its workbooks, and many releases in one long table."""

import re
from collections.abc import Iterable

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.data.read import cells
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import single_date
from oilcast.data.read.grids import Grid
from oilcast.data.read.inventory import NOT_OURS, Use
from oilcast.data.read.keys import Key, Source
from oilcast.data.read.records import read_records, record_dates
from oilcast.data.read.steo import CODES, PROXIES, ROWS, SteoRelease
from oilcast.data.read.table import cell_at

_SHEETS = ("2tab", "3atab", "4atab", "9atab")  # prices, world oil, US oil and the US economy
_OWN_SHEET = re.compile(r"\d.*tab|Dates|Contents")
_SERIES_OF_CODE = {row.code: name for name, row in ROWS.items()}
_TITLE = re.compile(r"Short-Term Energy Outlook\s*-\s*(?P<month>\w+ \d{4})")
_WEEKDAY = re.compile(r"^[A-Za-z]+day,? ")
_YEAR_ROW = 2
_MONTH_ROW = 3
_FIRST_MONTH_COLUMN = 2  # after the code and the title


def read_workbook(grids: list[Grid], into: Contents) -> list[Grid]:
    """If these sheets are the workbook of one STEO release, add it, and return EIA's own sheets.

    It is added both as a release and as monthly history. If two sheets have a row with the same
    code, the earlier sheet's is taken.
    """
    rows: dict[str, pd.Series] = {}
    release_month = None
    closed = None
    for grid in grids:
        month_in_title = _month_in_title(grid) if grid.sheet in _SHEETS else None
        if month_in_title is not None:
            release_month = month_in_title
            closed = closed or _stated_closing_day(grid, release_month)
            new_rows = {code: row for code, row in _known_rows(grid).items() if code not in rows}
            _account_for_rows(grid, new_rows, release_month, into)
            rows = new_rows | rows
    if release_month is None:
        return []
    if rows:
        steo = SteoRelease.from_table(release_month, pd.DataFrame(rows), closed=closed)
        into.steo_releases[release_month] = steo
        add_reported_history(steo, place=str(grids[0].path), into=into)
    own_sheets = [grid for grid in grids if _OWN_SHEET.fullmatch(grid.sheet)]
    for grid in own_sheets:
        if grid.sheet not in _SHEETS:
            into.inventory.add_sheet(grid, Use.NOT_NEEDED, NOT_OURS)
    return own_sheets


def _account_for_rows(grid: Grid, codes: Iterable[str], release: Month, into: Contents) -> None:
    """Record which rows of a STEO's sheet were read."""
    for code in codes:
        series = _SERIES_OF_CODE.get(code, "")
        detail = f"{series or 'the strategic reserve'} in the STEO of {release}"
        into.inventory.add_key(grid, code, Use.READ, detail, series=series)
    into.inventory.add_key(grid, "all other rows", Use.NOT_NEEDED, NOT_OURS)


def add_reported_history(steo: SteoRelease, *, place: str, into: Contents) -> None:
    """Add each series of a STEO release to `into` as a monthly source, without its estimates."""
    for name, row in ROWS.items():
        into.add(
            Key(name),
            steo.reported(name),
            place=f"{place}, {row.code.upper()}",
            source=Source.STEO,
            proxy=PROXIES.get(name, ""),
        )


def _month_in_title(grid: Grid) -> Month | None:
    """Return the month of release that a sheet's top left cells name, or None if they name none."""
    corner = " ".join(str(cell) for row in grid.rows[:2] for cell in row[:2])
    title = _TITLE.search(corner)
    day = single_date(title["month"]) if title else None
    return Month(day, "M") if day else None


def _stated_closing_day(grid: Grid, release: Month) -> pd.Timestamp | None:
    """Return the day under "Forecast date" in a sheet's corner. Older releases state none."""
    if len(grid.rows) <= _MONTH_ROW:
        return None
    if cells.label(cell_at(grid.rows[_YEAR_ROW], 0)) != "forecast_date":
        return None
    cell = cell_at(grid.rows[_MONTH_ROW], 0)
    day = single_date(_WEEKDAY.sub("", cell) if isinstance(cell, str) else cell)
    return pd.Timestamp(day) if day and Month(day, "M") in (release - 1, release) else None


def _known_rows(grid: Grid) -> dict[str, pd.Series]:
    """Return the values by month of each row of a sheet whose code we read, by that code."""
    month_of_column = _month_columns(grid)
    return {
        cells.label(row[0]): _row_values(grid, line, month_of_column)
        for line, row in enumerate(grid.rows)
        if cells.label(cell_at(row, 0)) in CODES
    }


def _row_values(grid: Grid, line: int, month_of_column: dict[int, Month]) -> pd.Series:
    """Read the cells of one line in the given columns as numbers, indexed by their months."""
    row_cells = [grid.rows[line][column] for column in month_of_column]
    values = cells.numbers(row_cells, mark=".", place=lambda _: grid.place(line))
    return pd.Series(values, pd.PeriodIndex(list(month_of_column.values())))


def _month_columns(grid: Grid) -> dict[int, Month]:
    """Return the month of each column of figures. A sheet with none is an InputError.

    Each column has its month's name, but a year is written only above its first month.
    """
    month_names = grid.rows[_MONTH_ROW] if len(grid.rows) > _MONTH_ROW else []
    month_of_column = {}
    year = ""
    for column, month_name in enumerate(month_names):
        year_above = str(cell_at(grid.rows[_YEAR_ROW], column))[:4]  # It may read 2018.0.
        year = year_above or year
        day = single_date(f"{month_name} {year}")
        if day and column >= _FIRST_MONTH_COLUMN:
            month_of_column[column] = Month(day, "M")
    if not month_of_column:
        raise InputError(
            f"{grid.place(_YEAR_ROW)}: expected years here, and months in the next row"
        )
    return month_of_column


def read_long_table(grid: Grid, into: Contents) -> bool:
    """Add a table of `release, series, month, value` to `into`, and say whether this was one.

    It adds STEO releases, but no monthly history. A release that `into` already has is replaced
    only by one with more series.
    """
    records = read_records(grid, ["release", "series", "month", "value"])
    if records is None:
        return False
    records["value"] = cells.numbers(
        list(records["value"]), mark=".", place=lambda index: grid.place(records.index[index])
    )
    for column in ("release", "month"):
        records[column] = record_dates(grid, records[column]).to_period("M")
    records["series"] = records["series"].map(cells.label)
    known = records[records["series"].isin(CODES)]
    for release_month, release_records in known.groupby("release"):
        # A row per month, and a column per code.
        table = release_records.groupby(["month", "series"])["value"].first().unstack()
        held = into.steo_releases.get(release_month)
        if held is None or len(held.rows) < len(table.columns):
            into.steo_releases[release_month] = SteoRelease.from_table(
                release_month, table, closed=held.closed if held else None
            )
    into.inventory.add_records(grid, list(records), "releases of the STEO")
    for code in sorted(set(records["series"]) - CODES):
        into.inventory.add_key(grid, code, Use.NOT_NEEDED, NOT_OURS)
    return True


def read_fetch_days(grid: Grid, into: Contents) -> bool:
    """Add the days on which `fetch` first found STEO releases to `into`; say if this lists them."""
    records = read_records(grid, ["steo", "first_fetched"])
    if records is None:
        return False
    months = record_dates(grid, records["steo"]).to_period("M")
    days = record_dates(grid, records["first_fetched"])
    into.steo_fetch_days.update(zip(months, days, strict=True))
    into.inventory.add_records(grid, list(records), "the day on which a STEO was first fetched")
    return True
