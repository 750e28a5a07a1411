"""Where the prices of a curve stand in a sheet, whatever the shape of its table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from oilcast.data.read import cells
from oilcast.data.read.curves import headers
from oilcast.data.read.curves.codes import Contract
from oilcast.data.read.curves.sheet import Sheet


@dataclass(frozen=True)
class PriceColumn:
    """Some cells of one column of prices. The lists have an item for each cell."""

    column: int
    lines: list[int]
    contracts: list[Contract]
    day_cells: list[Any]  # None where the row gives no day, so that the sheet's day applies
    is_previous: bool = False  # The prices are those of the trading day before.


@dataclass
class Layout:
    """A table of futures prices, before its days and prices are read."""

    header: int  # the last row above the prices that names columns
    prices: list[PriceColumn]
    day_column: int | None = None
    more_day_columns: set[int] = field(default_factory=set)  # if contracts have their own dates
    contract_column: int | None = None
    used_columns: set[int] = field(default_factory=set)
    remarks: list[int] = field(default_factory=list)  # the lines below the header with only text
    unused_because: str = ""  # set if the whole table is of no use


def best_price_column(sheet: Sheet, names: Mapping[int, str], *, header: int) -> int | None:
    """Return the column of settlements among those named, or else that of the last trades.

    A column with no price in it is taken only if no other has any.
    """
    fields = {column: headers.field(name) for column, name in names.items()}
    columns = headers.columns_among(fields, headers.PRICES)
    lines = range(header + 1, len(sheet.grid.rows))
    for column in columns:
        if any(has_price(sheet.cell(line, column)) for line in lines):
            return column
    return columns[0] if columns else None


def plain_price(cell: Any) -> Any:
    """Return a price without its mark for a bid, an ask or a settlement, as in 85.00B and 105s.

    The vendors' words for a missing price, such as "#N/A N/A", give an empty cell.
    """
    if not isinstance(cell, str) or cell[-1:].isdigit():
        return cell
    text = cells.clean(cell)
    if text.lower().startswith(("#n/a", "<na>", "unch", "---")):
        return ""
    unmarked = text.rstrip("AaBbSsPp* ")
    return unmarked if unmarked[-1:].isdigit() else text


def has_price(cell: Any) -> bool:
    """Say whether a cell holds a number other than zero, which stands for no price."""
    price = plain_price(cell)
    if isinstance(price, str) and price.replace(".", "", 1).isdecimal():
        return float(price) != 0  # Nearly all cells are plain, and this is much faster.
    return cells.is_number(price) and bool(str(price).strip("0.,$ "))
