"""EIA's Short-Term Energy Outlook, in which history and forecasts share a row."""

import re

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.catalogue import publication_lag
from oilcast.data.market import TARGETS
from oilcast.data.read import cells
from oilcast.data.read.dates import single_date
from oilcast.data.read.grids import Grid
from oilcast.data.read.keys import OUTLOOK_KEYS, Source
from oilcast.data.read.layouts.tidy import record_dates, records
from oilcast.data.read.reading import Contents
from oilcast.data.read.table import cell_at

_TITLE = re.compile(r"Short-Term Energy Outlook\s*-\s*(\w+ \d{4})")
_RESERVE = "cosqpus"
_OECD = "OECD commercial stocks plus the US strategic reserve, without other public stocks"


def read_workbook(grids: list[Grid], into: Contents) -> bool:
    rows: dict[str, pd.Series] = {}
    release = None
    for grid in grids:
        if re.fullmatch(r"(2|3a|4a|9a)tab", grid.sheet) and (found := _release(grid)):
            release, rows = found, _rows(grid) | rows
    if release is None:
        return False
    for code in sorted(rows.keys() & OUTLOOK_KEYS.keys()):
        key, values = OUTLOOK_KEYS[code], rows[code]
        if key.series.endswith("_stocks"):
            values = values + rows.get(_RESERVE, float("nan"))
        if key.series in TARGETS:
            _add_forecasts(release, key.series, values, into)
        # An issue closes early in its month, and fills each series' lag with EIA's estimates.
        history = values[: release - 1 - publication_lag(key.series, release)]
        stand_in = _OECD if key.series.startswith("oecd") else ""
        place = f"{grids[0].path}, {code.upper()}"
        into.add(key, history, place, Source.ENERGY_OUTLOOK, stand_in)
    return True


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
        if code in OUTLOOK_KEYS or code == _RESERVE:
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
    for (release, code), rows in found.groupby(["release", found["series"].map(cells.label)]):
        if code in OUTLOOK_KEYS and OUTLOOK_KEYS[code].series in TARGETS:
            _add_forecasts(
                release, OUTLOOK_KEYS[code].series, rows.set_index("month")["value"], into
            )
    return True


def _add_forecasts(release: pd.Period, target: str, values: pd.Series, into: Contents) -> None:
    recent = values[values.index >= release - 3].dropna()  # The last quarter is EIA's nowcast.
    columns = {"release": release, "target": target, "month": recent.index, "price": recent.values}
    into.rival_forecasts.append(pd.DataFrame(columns))
