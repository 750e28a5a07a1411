"""The workbook behind the STEO's charts, of which only WTI's futures curve is read."""

import re
from collections.abc import Iterator

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.data.read import cells
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import single_date
from oilcast.data.read.grids import Grid
from oilcast.data.read.inventory import NOT_OURS, Use
from oilcast.data.read.quote_table import QuoteTable
from oilcast.data.read.table import cell_at

_TITLE = re.compile(r"Short-Term Energy Outlook,? +(?P<month>[A-Za-z]+ \d{4})")
_CHART_SHEET = re.compile(r"(fig(ure)?_?)?\d+")  # "1" today, and "Fig1" in older releases
_TITLE_ROWS = 6
_SHEETS_SEARCHED = 4  # WTI's has always been the first chart, and each sheet takes time to load.
_NAMES_WTI = re.compile(r"\bWTI|West Texas Intermediate")
_CURVE_HEADER = re.compile(r"settle(ment)?_price|futures_(price|curve)")
_INTERVAL_HEADER = re.compile(r"confidence|interval|lower|upper")
_LAST_DAY_AVERAGED = re.compile(
    r"(five|5) trading days ending (on )?(?P<day>[A-Za-z]+\.? \d\d?, \d{4})"
)
_DAYS_AVERAGED = 5


def read_chart_workbook(grids: list[Grid], into: Contents) -> list[Grid]:
    """If these sheets are a STEO's chart workbook, add its WTI curve, and return EIA's own sheets.

    If the curve is not where or as it used to be, the reason goes to `into.unused_curves`.
    """
    charts = [grid for grid in grids if _CHART_SHEET.fullmatch(cells.label(grid.sheet))]
    release = _release_month(charts[0]) if charts else None
    if release is None:
        return []
    own_sheets = [grid for grid in grids if grid.sheet == "Contents"] + charts
    try:
        table = _wti_curve(charts, release)
    except InputError as error:
        into.unused_curves.append(str(error))
        into.inventory.add_file(charts[0].path, Use.UNUSED, "its futures curve could not be read")
        return own_sheets
    into.quote_tables.append(table)
    for grid in own_sheets:
        if grid.place() == table.place:
            into.inventory.add_sheet(
                grid, Use.READ, f"WTI's futures curve in the STEO of {release}"
            )
        else:
            into.inventory.add_sheet(grid, Use.NOT_NEEDED, NOT_OURS)
    return own_sheets


def _texts(rows: list[list[object]]) -> Iterator[str]:
    return (cells.clean(cell) for row in rows for cell in row if cell and isinstance(cell, str))


def _release_month(grid: Grid) -> Month | None:
    """Return the month of the STEO that a sheet's first rows name, or None if they name none."""
    title = _TITLE.search(" ".join(_texts(grid.rows[:_TITLE_ROWS])))
    day = single_date(title["month"]) if title else None
    return Month(day, "M") if day else None


def _wti_curve(charts: list[Grid], release: Month) -> QuoteTable:
    """Read the curve from the first sheet that is about WTI and has one, or raise InputError."""
    for grid in charts[:_SHEETS_SEARCHED]:
        text = " ".join(_texts(grid.rows))
        header = _curve_header(grid) if _NAMES_WTI.search(text) else None
        if header is None:
            continue
        note = _LAST_DAY_AVERAGED.search(text)
        day = single_date(note["day"]) if note else None
        if day is None or Month(day, "M") not in (release - 1, release):
            raise InputError(f"{grid.place()}: no note gives the days of the futures curve")
        prices = _prices_below(grid, *header).assign(day=pd.Timestamp(day).as_unit("ns"))
        prices = prices[prices["contract"] > Month(day, "M")]
        if not prices.empty:
            return QuoteTable(
                "wti", prices, grid.place(), days_averaged=_DAYS_AVERAGED, steo=release
            )
    raise InputError(f"{charts[0].path}: WTI's futures curve is not where it used to be")


def _curve_header(grid: Grid) -> tuple[int, int] | None:
    """Return the line and column of the curve's header, which may take two rows, or None."""
    for line in range(1, len(grid.rows) - 1):
        heads_months = any(map(single_date, grid.rows[line + 1][:2]))
        if not heads_months:
            continue
        for column, cell in enumerate(grid.rows[line]):
            header = cells.label(f"{cell_at(grid.rows[line - 1], column)} {cell}")
            if _CURVE_HEADER.search(header) and not _INTERVAL_HEADER.search(header):
                return line, column
    return None


def _prices_below(grid: Grid, header: int, column: int) -> pd.DataFrame:
    """Return `contract` and `price` from the rows of months below a header that have a price."""
    price_by_contract = {}
    for row in grid.rows[header + 1 :]:
        month = next(filter(None, map(single_date, row[:2])), None)
        if month is None:
            break
        cell = cell_at(row, column)
        if cells.is_number(cell):
            price = cells.numbers([cell], mark=".", place=lambda _: grid.place())[0]
            price_by_contract[Month(month, "M")] = price
    contracts = pd.PeriodIndex(list(price_by_contract), freq="M")
    return pd.DataFrame({"contract": contracts, "price": list(price_by_contract.values())})
