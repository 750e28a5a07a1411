"""Futures prices by contract month (CLZ27, Dec 2027), turned into nearest contracts."""

import datetime as dt
import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.config.targets import MARKETS
from oilcast.data.calendars import expiry
from oilcast.data.market import MATURITIES
from oilcast.data.read import cells
from oilcast.data.read.contents import Contents
from oilcast.data.read.dates import single_date
from oilcast.data.read.grids import Grid
from oilcast.data.read.keys import Key, Source
from oilcast.data.read.table import DATE_LABELS, Table, cell_at, date_column, find_header, labels

_MONTH_LETTERS = "fghjkmnquvxz"  # the exchanges' codes for January to December
_MARKET_OF_TICKER = {"cl": "wti", "bz": "brent", "brn": "brent", "co": "brent", "lco": "brent"}
_CONTRACT_CODE = re.compile(
    rf"(?P<ticker>{'|'.join(_MARKET_OF_TICKER)})_?(?P<letter>[{_MONTH_LETTERS}])"
    r"_?(?P<year>\d{4}|\d\d?)(_nym|_comdty)?"
)
_PRICE_LABELS = ("settle", "settlement", "price", "close", "last")  # in order of preference
# A name such as wti_futures_3 is that of one series, and not of a curve.
_NAME_OF_A_CURVE = re.compile(r"futures(?!_\d)|curve")


class _NameHints(NamedTuple):
    """What the user says about a table through the name of its file or sheet."""

    market: str  # the market of a contract that is given as a plain month
    is_curve: bool  # whether months in the header are contracts, and not vintages


class _Quote(NamedTuple):
    """Where one price stands in a table, and which contract it is for."""

    line: int
    price_column: int
    contract: Any  # the cell that names it, such as "CLZ27" or "Dec 2027"
    market: str  # used if that cell is a plain month


class _Contract(NamedTuple):
    market: str
    delivery: Month


def read_contracts(grid: Grid, into: Contents) -> bool:
    """Add a table of futures prices by contract month to `into`, and say whether this was one.

    The table is long (a row per day and contract) or wide (a row per day, a column per contract).
    """
    header = find_header(grid, [*DATE_LABELS, "contract", *_PRICE_LABELS])
    if header is None:
        return False
    names = labels(grid, header)
    hints = _read_name_hints(grid)
    is_long = "contract" in names and not set(names).isdisjoint(_PRICE_LABELS)
    contract_columns = [
        column
        for column, cell in enumerate(grid.rows[header])
        if _CONTRACT_CODE.fullmatch(names[column]) or (hints.is_curve and single_date(cell))
    ]
    if not (is_long or contract_columns):
        return False

    dates = date_column(grid, header)
    if dates is None or names[dates] == "contract":
        raise InputError(f"{grid.place(header)}: futures prices need a column `date` for their day")
    table = Table(grid, header, dates)
    if is_long:
        quotes = _quotes_of_long_table(table, default_market=hints.market)
    else:
        quotes = [
            _Quote(line, column, table.names[column], hints.market)
            for line in table.lines
            for column in contract_columns
        ]
    for series, price_by_day in _prices_by_maturity(table, quotes).items():
        values = pd.Series(list(price_by_day.values()), pd.DatetimeIndex(list(price_by_day)))
        into.add(Key(series), values, place=grid.place(), source=Source.USER_DAILY)
    return True


def _read_name_hints(grid: Grid) -> _NameHints:
    """Look for the words "brent", "futures" and "curve" in the names of the file and sheet."""
    file_and_sheet = cells.label(f"{grid.path.stem} {grid.sheet}")
    return _NameHints(
        market="brent" if "brent" in file_and_sheet else "wti",
        is_curve=bool(_NAME_OF_A_CURVE.search(file_and_sheet)),
    )


def _quotes_of_long_table(table: Table, *, default_market: str) -> list[_Quote]:
    """Return a quote for each row of a table with columns for contract, price and maybe market."""
    names = labels(table.grid, table.header)
    price_column = next(names.index(name) for name in _PRICE_LABELS if name in names)
    quotes = []
    for line in table.lines:
        row = dict(zip(names, table.grid.rows[line], strict=False))
        market = cells.label(row.get("market", default_market))
        quotes.append(_Quote(line, price_column, row.get("contract"), market))
    return quotes


def _prices_by_maturity(table: Table, quotes: list[_Quote]) -> dict[str, dict[dt.date, float]]:
    """Read the quotes' prices, and group them by series (such as wti_futures_3) and by day.

    A contract's maturity on a day is its rank among those that still trade, from 1 for the nearest.
    An unknown contract, two prices for one contract and day, or no usable price is an InputError.
    """
    grid = table.grid
    day_of_line = dict(zip(table.lines, table.dates, strict=True))

    def place_of_price(index: int) -> str:
        quote = quotes[index]
        return grid.place(quote.line, cell_at(table.names, quote.price_column))

    price_cells = [cell_at(grid.rows[quote.line], quote.price_column) for quote in quotes]
    prices = cells.numbers(price_cells, mark=table.decimal_mark, place=place_of_price)
    by_series: dict[str, dict[dt.date, float]] = {}
    for index in np.flatnonzero(np.isfinite(prices)).tolist():
        quote = quotes[index]
        price = prices[index]
        day = day_of_line[quote.line]
        contract = _parse_contract(quote.contract, market=quote.market, day=day)
        if contract is None:
            raise InputError(
                f"{grid.place(quote.line)}: {str(quote.contract)[:40]!r} is not a contract of wti "
                "or brent, such as CLZ27 or Dec 2027"
            )
        maturity = contract.delivery.ordinal - _front_month_ordinal(contract.market, day) + 1
        if not 1 <= maturity <= MATURITIES + 1:
            continue  # It is too far off, or has expired and the source repeats its last price.
        price_by_day = by_series.setdefault(f"{contract.market}_futures_{maturity}", {})
        first_price = price_by_day.setdefault(day, price)
        if first_price != price:
            raise InputError(
                f"{place_of_price(index)}: {quote.contract} appears twice, "
                f"as {first_price:g} and {price:g}"
            )
    if not by_series:
        raise InputError(f"{grid.place()}: no contract expires within two years of its price's day")
    return by_series


def _parse_contract(cell: Any, *, market: str, day: dt.date) -> _Contract | None:
    """Read a code such as CLZ27, or a plain month of `market`. Return None for anything else.

    `day` is the day of the price, from which a year of one or two digits is completed.
    """
    code = _CONTRACT_CODE.fullmatch(cells.label(cell))
    if code:
        # The year is the first that ends in these digits, counting from the year before the price.
        earliest_year = day.year - 1
        years_per_cycle = 10 ** len(code["year"])
        year = earliest_year + (int(code["year"]) - earliest_year) % years_per_cycle
        month = _MONTH_LETTERS.index(code["letter"]) + 1
        return _Contract(_MARKET_OF_TICKER[code["ticker"]], Month(year=year, month=month, freq="M"))
    delivery = single_date(cell)
    if delivery is None or market not in MARKETS:
        return None
    return _Contract(market, Month(delivery, "M"))


@cache
def _front_month_ordinal(market: str, day: dt.date) -> int:
    """Return the ordinal of the delivery month of the nearest contract still trading on `day`."""
    deliveries = (Month(day, "M") + months_ahead for months_ahead in (1, 2, 3))
    return next(month.ordinal for month in deliveries if expiry(market, month).date() >= day)
