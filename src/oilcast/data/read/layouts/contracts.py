"""Futures prices by contract month (CLZ27, Dec 2027), turned into nearest contracts."""

import datetime as dt
import re
from functools import cache
from typing import Any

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

_MONTH_LETTERS = "fghjkmnquvxz"
_MARKETS = {"cl": "wti", "bz": "brent", "brn": "brent", "co": "brent", "lco": "brent"}
_CODE = re.compile(rf"({'|'.join(_MARKETS)})_?([{_MONTH_LETTERS}])_?(\d{{4}}|\d\d?)(_nym|_comdty)?")
_PRICES = ("settle", "settlement", "price", "close", "last")
Quote = tuple[int, int, Any, str]  # its line, its price's column, its contract, and its market


def read_contracts(grid: Grid, into: Contents) -> bool:
    """A row per day and contract, or a row per day with a column per contract."""
    header = find_header(grid, [*DATE_LABELS, "contract", *_PRICES])
    if header is None:
        return False
    names, place = labels(grid, header), cells.label(f"{grid.path.stem} {grid.sheet}")
    is_long = "contract" in names and not set(names).isdisjoint(_PRICES)
    # Months as headers could be vintages, so the file's name must say that they are not.
    by_month = bool(re.search("futures(?!_\\d)|curve", place))
    columns = [
        column
        for column, cell in enumerate(grid.rows[header])
        if _CODE.fullmatch(names[column]) or (by_month and single_date(cell))
    ]
    if not (is_long or columns):
        return False
    dates = date_column(grid, header)
    if dates is None or names[dates] == "contract":
        raise InputError(f"{grid.place(header)}: futures prices need a column `date` for their day")
    table, market = Table(grid, header, dates), "brent" if "brent" in place else "wti"
    quotes: list[Quote] = []
    for line in table.lines:
        row = dict(zip(names, grid.rows[line], strict=False))
        if is_long:
            price = next(names.index(name) for name in _PRICES if name in names)
            quotes.append(
                (line, price, row.get("contract"), cells.label(row.get("market", market)))
            )
        else:
            quotes += [(line, column, table.names[column], market) for column in columns]
    _add(table, quotes, into)
    return True


def _add(table: Table, quotes: list[Quote], into: Contents) -> None:
    grid, days = table.grid, dict(zip(table.lines, table.dates, strict=True))

    def place(i: int) -> str:
        return grid.place(quotes[i][0], cell_at(table.names, quotes[i][1]))

    raw = [cell_at(grid.rows[line], column) for line, column, _, _ in quotes]
    prices = cells.numbers(raw, table.decimal_mark, place)
    found: dict[str, dict[dt.date, float]] = {}
    for i in np.flatnonzero(np.isfinite(prices)).tolist():
        line, _, name, market = quotes[i]
        if (contract := _contract(name, market, days[line])) is None:
            raise InputError(
                f"{grid.place(line)}: {str(name)[:40]!r} is not a contract of wti or brent, such "
                "as CLZ27 or Dec 2027"
            )
        market, delivery = contract
        nearest = delivery.ordinal - _front(market, days[line]) + 1
        if 1 <= nearest <= MATURITIES + 1:  # Sources repeat the last price of an expired contract.
            series = found.setdefault(f"{market}_futures_{nearest}", {})
            if (earlier := series.setdefault(days[line], prices[i])) != prices[i]:
                raise InputError(
                    f"{place(i)}: {name} appears twice, as {earlier:g} and {prices[i]:g}"
                )
    if not found:
        raise InputError(f"{grid.place()}: no contract expires within two years of its price's day")
    for name, series in found.items():
        values = pd.Series(list(series.values()), pd.DatetimeIndex(list(series)))
        into.add(Key(name), values, grid.place(), Source.USER_DAILY)


def _contract(name: Any, market: str, day: dt.date) -> tuple[str, Month] | None:
    if code := _CODE.fullmatch(cells.label(name)):
        # A short year is the first with these last digits, from last year on.
        year = day.year - 1 + (int(code[3]) - day.year + 1) % 10 ** len(code[3])
        return _MARKETS[code[1]], Month(
            year=year, month=_MONTH_LETTERS.index(code[2]) + 1, freq="M"
        )
    month = single_date(name)
    return (market, Month(month, "M")) if month and market in MARKETS else None


@cache
def _front(market: str, day: dt.date) -> int:
    """The ordinal of the delivery month that expires next."""
    month = Month(day, "M")
    return next((month + n).ordinal for n in (1, 2, 3) if expiry(market, month + n).date() >= day)
