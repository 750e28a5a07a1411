"""Files of the Dallas Fed, the World Bank and published research."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.data.catalogue import publication_lag
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.read import cells, keys
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import read_date, single_date
from oilcast.data.read.grids import Grid
from oilcast.data.read.keys import Key, Source
from oilcast.data.read.notes import Note, NoteKind
from oilcast.data.read.table import Table, cell_at, date_column, find_header, labels

_RAW_MATERIALS = "geometric mean of the World Bank's raw materials and base metals, for CRB's index"


def read_dallas_fed(grid: Grid, into: Contents) -> bool:
    if cells.label(grid.sheet) != "kilian_index" and "kilian_index" not in labels(grid, 0):
        return False
    into.add(
        Key("rea", delay=1),
        Table(grid, 0).column(1),
        place=grid.place(),
        source=Source.ORIGINAL_PUBLISHER,
    )
    return True


def read_world_bank(grid: Grid, into: Contents) -> bool:
    if not "".join(labels(grid, 0)).startswith("world_bank_commodity"):
        return False
    if (header := find_header(grid, keys.WORLD_BANK_KEYS)) is not None:
        into.add_table(Table(grid, header), keys.WORLD_BANK_KEYS, Source.WORLD_BANK)
        return True
    # The indices' titles are spread over several rows.
    places = {
        name[:11]: (row, column)
        for row in range(12)
        for column, name in enumerate(labels(grid, row))
        if name == "raw_materials" or name.startswith("base_metals")
    }
    if len(places) == 2 and any(read_date(cell_at(row, 0)) for row in grid.rows[:15]):
        table = Table(grid, max(row for row, _ in places.values()))
        first, second = (table.column(column) for _, column in places.values())
        mean = np.sqrt(first * second)
        into.add(
            Key("raw_materials", delay=1),
            mean,
            place=grid.place(),
            source=Source.WORLD_BANK,
            proxy=_RAW_MATERIALS,
        )
        return True
    return False


def read_ellwanger_snudden(grid: Grid, into: Contents) -> bool:
    header = find_header(grid, ["wti_lastday"])
    if header is None:
        return False
    start = len(into.monthly)
    into.add_table(
        Table(grid, header, date_column(grid, header) or 0),
        keys.ELLWANGER_SNUDDEN_KEYS,
        Source.ELLWANGER_SNUDDEN,
    )
    note = "Ellwanger and Snudden backcast RAC before 1974, WTI before 1986 and Brent before 1987"
    into.monthly[start:] = [
        reading
        if reading.series == "cpi"
        else replace(reading, notes=(Note(NoteKind.BACKCAST, note),))
        for reading in into.monthly[start:]
    ]
    return True


def read_garratt_vahey_zhang(grid: Grid, into: Contents) -> bool:
    """One vintage of their data set. Its last rows are nowcasts or part of a month, and are cut."""
    found = Contents()
    if (header := find_header(grid, ["world_oil_prod", "date_maturity"])) is not None:
        table = Table(grid, header)
        found.add_table(table, keys.GARRATT_VAHEY_ZHANG_KEYS, Source.REPLICATION_SET)
    elif _is_bare_rac(grid):
        table = Table(grid, -1)
        found.add(Key("rac"), table.column(1), place=grid.place(), source=Source.REPLICATION_SET)
    else:
        return False
    vintage = table.index.max()
    for reading in found.monthly:
        last = vintage - max(1, publication_lag(reading.series, vintage))
        into.add(
            Key(reading.series), reading.values[:last], place=reading.place, source=reading.source
        )
    return True


def _is_bare_rac(grid: Grid) -> bool:
    """No header, and a blank row for each month of 1973, when RAC was not yet recorded."""
    rows = grid.rows
    if len(rows) < 13 or len(rows[12]) != 2 or any(any(row) for row in rows[:12]):
        return False
    return str(single_date(rows[12][0])).startswith("1974-01")


def read_kilian_murphy(grid: Grid, into: Contents) -> bool:
    """Their two text files have neither header nor dates, so only their shape can tell them."""
    rows = [row for row in grid.rows[:500] if any(str(cell).strip() for cell in row)]
    shape = (len(rows), *{len(row) for row in rows})
    if shape not in ((439, 4), (440, 1)) or not all(cells.is_number(c) for r in rows for c in r):
        return False
    months = pd.period_range(end="2009-08", periods=len(rows), freq="M")
    columns = [
        pd.Series(cells.numbers(c, ".", grid.place), months) for c in zip(*rows, strict=True)
    ]
    if len(columns) == 1:
        named = {"production": columns[0]}
    else:
        named = dict(zip(MARKET_VARIABLES, columns, strict=True))
        named["real_rac"] = np.exp(named["real_rac"] / 100)
    for name, values in named.items():
        into.add(Key(name), values, place=grid.place(), source=Source.REPLICATION_SET)
    into.notes.append(f"{grid.place()}: taken by its shape for Kilian and Murphy's data to 2009-08")
    return True
