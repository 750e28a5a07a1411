"""Futures curves as exchanges, data vendors and charting sites give them.

Each layout's module finds where the prices stand in a sheet, and describes that as a `Layout`.
`quotes` then reads the days and prices, in the same way for all of them.
"""

from functools import partial

from oilcast.config.targets import MARKETS
from oilcast.data.read.columns import add_known_columns
from oilcast.data.read.contents import Contents
from oilcast.data.read.curves.history import find_history
from oilcast.data.read.curves.layout import Layout
from oilcast.data.read.curves.long import find_long_table
from oilcast.data.read.curves.pasted import realigned
from oilcast.data.read.curves.quotes import add_quotes
from oilcast.data.read.curves.sheet import Sheet
from oilcast.data.read.curves.wide import find_wide_table
from oilcast.data.read.grids import Grid
from oilcast.data.read.inventory import Use
from oilcast.data.read.table import Table, labels


def read_curve(grid: Grid, into: Contents) -> bool:
    """Add a sheet's futures prices to `into`, and say whether it is a table of such prices.

    WTI and Brent each get a `QuoteTable`. Other markets are listed in `into.unused_curves`. Known
    series beside the contracts, such as a spot price, are added as from a file of their own.
    """
    sheet = Sheet(realigned(grid), curve_date=into.curve_date, series=into.known_headers)
    layout = find_long_table(sheet) or find_wide_table(sheet) or find_history(sheet)
    if layout is None:
        return False
    held_before = len(into.quote_tables) + len(into.monthly)
    add_quotes(sheet, layout, into)
    has_added = len(into.quote_tables) + len(into.monthly) > held_before
    _account(sheet, layout, into, has_added=has_added)
    _add_series_beside(sheet, layout, into)
    return True


def _account(sheet: Sheet, layout: Layout, into: Contents, *, has_added: bool) -> None:
    """Record the columns of prices and days, and those that only describe the quotes."""
    record = partial(into.inventory.add_columns, sheet.grid, layout.header)
    for prices in layout.prices:
        markets = {contract.market or "wti" for contract in prices.contracts}
        curves = [f"{market}_futures" for market in MARKETS if market in markets]
        if curves and has_added:
            record([prices.column], Use.READ, " and ".join(curves), series=curves[0])
        else:
            record([prices.column], Use.NOT_NEEDED, "it gives no usable price of WTI or Brent")
    if layout.day_column is not None:
        record({layout.day_column} | layout.more_day_columns, Use.READ, "dates")
    if layout.contract_column is not None:
        record([layout.contract_column], Use.READ, "contracts")
    record(layout.used_columns, Use.NOT_NEEDED, "it is not the price that the curve takes")


def _add_series_beside(sheet: Sheet, layout: Layout, into: Contents) -> None:
    """Add the known series that share the table's column of days."""
    names = labels(sheet.grid, layout.header)
    unread = [name for column, name in enumerate(names) if column not in layout.used_columns]
    if layout.day_column is not None and any(name in sheet.series for name in unread):
        table = Table(sheet.grid, layout.header, layout.day_column)
        add_known_columns(table, into)
