"""Tables with a row per month and a column per vintage, and ALFRED's list of revisions."""

import datetime as dt
import re
from typing import Any

import pandas as pd

from oilcast.common.errors import InputError, suggest
from oilcast.data.read import cells
from oilcast.data.read.contents import Contents, VintageTable, check_sign
from oilcast.data.read.dates import DateCandidates, read_date, resolve_dates
from oilcast.data.read.grids import Grid
from oilcast.data.read.keys import ANY_KEY, Key
from oilcast.data.read.layouts.tidy import record_dates, records
from oilcast.data.read.table import DATE_LABELS, Table, cell_at, find_header, labels

_PREFIXED = re.compile(r"([a-z]\w*?)_?(\d{8}|(?:\d{4}|\d\d)m\d\d?|\d{4}_\d\d)")


def _vintage_header(cell: Any) -> tuple[str, DateCandidates] | None:
    """2018-05, or behind the series' key as in PCPI98M11 and CPIAUCSL_20180510."""
    if reading := read_date(cell):
        return "", reading
    if match := _PREFIXED.fullmatch(cells.label(cell)):
        when = match[2]
        if when[2] == "m":
            when = ("19" if when > "47" else "20") + when
        if reading := read_date(when):
            return match[1], reading
    return None


def read_wide(grid: Grid, into: Contents) -> bool:
    for header, row in enumerate(grid.rows[:20]):
        dates = next((i for i, name in enumerate(labels(grid, header)) if name in DATE_LABELS), 0)
        if read_date(cell_at(row, dates)):
            return False
        filled = {i: cell for i, cell in enumerate(row) if i != dates and str(cell).strip()}
        if filled and all(_vintage_header(cell) for cell in list(filled.values())[:2]):
            below = grid.rows[header + 1 : header + 4]
            if any(read_date(cell_at(line, dates)) for line in below):
                _read_columns(Table(grid, header, dates), filled, into)
                return True
    return False


def _read_columns(table: Table, filled: dict[int, Any], into: Contents) -> None:
    grid, header = table.grid, table.header
    filled = {  # A column of remarks holds no numbers.
        i: cell
        for i, cell in filled.items()
        if _vintage_header(cell)
        or any(cells.is_number(cell_at(grid.rows[n], i)) for n in table.lines)
    }
    headers = []
    for cell in filled.values():
        if (found := _vintage_header(cell)) is None:
            raise InputError(f"{grid.place(header, cell)}: not a vintage's month")
        headers.append(found)
    days = resolve_dates([reading for _, reading in headers], lambda _: grid.place(header))
    columns: dict[dt.date, pd.Series] = {}
    for day, column in sorted(zip(days, filled, strict=True)):
        values = table.column(column)
        if day in columns and not columns[day].equals(values):
            raise InputError(f"{grid.place(header, filled[column])}: two different vintages {day}")
        columns[day] = values
    # Of several releases in a month, the last is what was known at its end.
    by_month = {pd.Period(day, "M"): values for day, values in columns.items()}
    _store(grid, _key(grid, headers[0][0], ANY_KEY | into.declared_keys), by_month, into)


def read_long(grid: Grid, into: Contents) -> bool:
    """ALFRED's observations by real-time period: each value with the day that it appeared."""
    header = find_header(grid, ["realtime_start_date"])
    name = next((n for n in labels(grid, header) if n in ANY_KEY), "") if header is not None else ""
    found = records(grid, "observation_date", "realtime_start_date", name) if name else None
    if found is None or found.empty:
        return False
    values = cells.numbers(list(found[name]), ".", lambda i: grid.place(found.index[i], name))
    months = record_dates(grid, found["observation_date"]).to_period("M")
    revisions = pd.Series(values, [record_dates(grid, found["realtime_start_date"]), months])
    listed = revisions.to_frame("value").assign(line=found.index).dropna()
    for (day, month), rows in listed[listed.index.duplicated(keep=False)].groupby(level=[0, 1]):
        if rows["value"].nunique() > 1:
            other = rows[rows["value"] != rows["value"].iloc[0]].iloc[0]
            raise InputError(
                f"{grid.place(rows['line'].iloc[0])} and line {int(other['line']) + 1}: two values "
                f"for {month} as of {day:%Y-%m-%d}, "
                f"{rows['value'].iloc[0]:g} and {other['value']:g}"
            )
    known = revisions.groupby(level=[0, 1]).last().unstack().ffill()
    known = known.groupby(known.index.to_period("M")).last().resample("M").ffill()
    _store(grid, ANY_KEY[name], {month: row.dropna() for month, row in known.iterrows()}, into)
    return True


def _key(grid: Grid, prefix: str, keys: dict[str, Key]) -> Key:
    names = [
        name for name in (prefix, cells.label(grid.sheet), cells.label(grid.path.stem)) if name
    ]
    for name in names:
        if name in keys:
            return keys[name]
    raise InputError(
        f"{grid.place()}: a table of vintages, but neither its headers, sheet nor file name is a "
        f"series. {suggest(names[0] if names else '', keys)}"
    )


def _store(grid: Grid, key: Key, columns: dict[pd.Period, pd.Series], into: Contents) -> None:
    columns = {month: values * key.factor for month, values in columns.items() if len(values)}
    for month, values in columns.items():
        check_sign(key.series, into.catalogue[key.series], values, place=grid.place(column=month))
    table, place = pd.DataFrame(columns), grid.place()
    if key.series in into.vintage_tables:
        earlier, place = into.vintage_tables[key.series]
        into.notes.append(f"{grid.place()}: used only for vintages that {place} lacks")
        table = earlier.join(table.drop(columns=earlier.columns, errors="ignore"), how="outer")
    if columns:
        into.vintage_tables[key.series] = VintageTable(table.sort_index().sort_index(axis=1), place)
