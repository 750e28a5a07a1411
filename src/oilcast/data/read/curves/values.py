"""Reading the prices and days in the cells that a layout points to."""

import datetime as dt
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.targets import MARKETS
from oilcast.data.calendars import trading_days
from oilcast.data.read import cells
from oilcast.data.read.curves import days, headers
from oilcast.data.read.curves.codes import Contract
from oilcast.data.read.curves.layout import Layout, PriceColumn, plain_price
from oilcast.data.read.curves.sheet import Sheet
from oilcast.data.read.curves.stamps import Stamp, read_stamp
from oilcast.data.read.dates import is_written_as_month

_LONGEST_CLOSURE = pd.Timedelta(days=7)


def read_values(sheet: Sheet, layout: Layout) -> pd.DataFrame:
    """Return a row for each price of WTI or Brent, in the order of the file's lines.

    The columns are the fields of `Contract`, and `price`, `day`, `seconds` (see `Stamp`), `line`,
    `heading` (of its column), `is_named` (its market), `is_month` (its day is only a month) and
    `is_previous` (it is the day before's settlement). Missing and zero prices are left out.
    """
    mark = _decimal_mark(sheet, layout)
    frames = [_read_column(sheet, layout, prices, mark=mark) for prices in layout.prices]
    frames = [frame for frame in frames if not frame.empty]
    if not frames:
        return pd.DataFrame()
    quotes = pd.concat(frames).sort_values("line", kind="stable", ignore_index=True)
    quotes["is_named"] = quotes["market"] != ""
    quotes["market"] = quotes["market"].where(quotes["is_named"], "wti")
    quotes = quotes.join(_read_days(sheet, layout, quotes))
    for _, previous in quotes[quotes["is_previous"]].groupby(["market", "day"]):
        day = previous["day"].iloc[0]
        before = trading_days(previous["market"].iloc[0], day - _LONGEST_CLOSURE, day)
        quotes.loc[previous.index, "day"] = before[before < day][-1]
    return quotes


def _decimal_mark(sheet: Sheet, layout: Layout) -> str | None:
    """Return the decimal mark that the prices show, or else the rest of their rows."""
    price_cells = (
        plain_price(sheet.cell(line, prices.column))
        for prices in layout.prices
        for line in prices.lines
    )
    if shown := cells.decimal_mark(price_cells):
        return shown
    if sheet.grid.delimiter in (",", " "):
        return "."
    return cells.decimal_mark(cell for row in sheet.grid.rows[layout.header + 1 :] for cell in row)


def _read_column(
    sheet: Sheet, layout: Layout, prices: PriceColumn, *, mark: str | None
) -> pd.DataFrame:
    """Read the crudes' prices in one column. Other markets' need not even be numbers."""
    is_crude = [contract.market in ("", *MARKETS) for contract in prices.contracts]
    lines = list(compress(prices.lines, is_crude))
    heading = str(sheet.cell(layout.header, prices.column) or prices.column + 1)
    values = cells.numbers(
        [plain_price(sheet.cell(line, prices.column)) for line in lines],
        mark=mark,
        place=lambda index: sheet.grid.place(lines[index], heading),
    )
    frame = pd.DataFrame(list(compress(prices.contracts, is_crude)), columns=Contract._fields)
    frame = frame.assign(
        line=lines,
        heading=heading,
        price=values,
        day_cell=pd.Series(list(compress(prices.day_cells, is_crude)), dtype=object),
        is_previous=prices.is_previous,
    )
    return frame[np.isfinite(values) & (values != 0)]


def _read_days(sheet: Sheet, layout: Layout, quotes: pd.DataFrame) -> pd.DataFrame:
    """Return the `day`, `seconds` and `is_month` of each quote. Each distinct cell is read once."""
    first_lines: dict[Any, int] = {}
    for cell, line in zip(quotes["day_cell"].tolist(), quotes["line"].tolist(), strict=True):
        first_lines.setdefault(cell, line)
    stamps = _read_stamps(sheet, layout, first_lines)
    dates = {cell: stamp.date for cell, stamp in stamps.items() if stamp.date}
    resolved = days.resolve_days(
        sheet,
        list(dates.values()),
        lines=[first_lines[cell] for cell in dates],
        month_first=days.writes_month_first(sheet, header=layout.header, remarks=layout.remarks),
    )
    day_of_cell = dict(zip(dates, resolved, strict=True))
    months = {
        cell for cell, day in day_of_cell.items() if day.day == 1 and is_written_as_month(cell)
    }
    if undated := [cell for cell in stamps if cell not in dates]:
        day = _day_of_undated_rows(sheet, layout, undated=undated, dated=resolved)
        day_of_cell |= dict.fromkeys(undated, day)

    position = {cell: index for index, cell in enumerate(stamps)}
    distinct = pd.DataFrame(
        {
            "day": pd.DatetimeIndex([day_of_cell[cell] for cell in stamps]).as_unit("ns"),
            "seconds": [float(stamp.seconds) for stamp in stamps.values()],
            "is_month": [cell in months for cell in stamps],
        }
    )
    rows = [position[cell] for cell in quotes["day_cell"].tolist()]
    return distinct.iloc[rows].reset_index(drop=True)


def _read_stamps(sheet: Sheet, layout: Layout, first_lines: dict[Any, int]) -> dict[Any, Stamp]:
    """Read the cells of days, given with their first lines. One that is none is an InputError."""
    names = sheet.top_labels[layout.header]
    starts_bar = (
        layout.day_column is not None and names.get(layout.day_column) in headers.BAR_STARTS
    )
    stamps = {}
    for cell, line in first_lines.items():
        stamp = Stamp(None) if cell is None else read_stamp(cell, starts_bar=starts_bar)
        if stamp is None:
            raise InputError(f"{sheet.grid.place(line)}: {str(cell)[:40]!r} is not a date")
        stamps[cell] = stamp
    return stamps


def _day_of_undated_rows(
    sheet: Sheet, layout: Layout, *, undated: list[Any], dated: list[dt.date]
) -> dt.date:
    """Return the day of the rows that give only a time, or nothing, or raise InputError."""
    if dated and undated == [None]:
        return max(dated)  # These contracts have not traded, in a table of others that have.
    day = days.sheet_day(sheet, header=layout.header, remarks=layout.remarks)
    if day is None:
        raise days.missing_day_error(sheet.grid.place(layout.header), problem="no day is given")
    return day
