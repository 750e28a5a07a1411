"""The column of a long table that names the contracts, and how its cells are to be read."""

import calendar
import datetime as dt
from collections.abc import Collection, Mapping
from typing import Any

from oilcast.data.read.curves import headers
from oilcast.data.read.curves.codes import Contract, has_known_root, read_contract
from oilcast.data.read.curves.days import is_day
from oilcast.data.read.curves.sheet import Sheet
from oilcast.data.read.dates import read_date, single_date


def find_contract_column(sheet: Sheet, names: Mapping[int, str], *, header: int) -> int | None:
    """Return the column that names the contracts best: by code, by month, or else by expiry."""
    named = headers.columns_among(names, [*headers.CONTRACTS, *headers.TICKERS])
    described = headers.columns_among(names, headers.DESCRIPTIONS)
    for column in dict.fromkeys([*named, 0, 1, *described]):
        texts = [cell for cell in sheet.sample(column, below=header) if isinstance(cell, str)]
        contracts = list(filter(None, map(read_contract, texts)))
        is_named = column in named
        if any(has_known_root(code) and (is_named or not code.is_doubtful) for code in contracts):
            return column

    months = headers.columns_among(names, headers.MONTHS)
    expiries = [column for column, name in names.items() if headers.is_expiry(name)]
    for column in [*named, *months, *expiries, *described]:
        contracts = list(filter(None, map(read_contract, sheet.sample(column, below=header))))
        is_for_contracts = names[column] in headers.CONTRACTS
        if any(is_for_contracts or not contract.is_code for contract in contracts):
            return column
    return next(iter(headers.columns_among(names, ["contract"])), None)


def read_contracts(cells: Collection[Any], *, label: str) -> dict[Any, Contract | None]:
    """Read the distinct cells of a column of contracts, whose header is `label`."""
    contracts = {cell: read_contract(cell) for cell in cells}
    for cell in cells:  # 01/07/2026 and 07/01/2026 both stand for July, by its first day.
        firsts = [day for day in read_date(cell) or () if day and day.day == 1]
        if firsts and not headers.is_expiry(label):
            contracts[cell] = Contract(year=firsts[0].year, month=firsts[0].month)
    days = {cell: day for cell in cells if is_day(cell) and (day := single_date(cell))}
    days = {cell: day for cell, day in days.items() if day.day != 1}  # The 1st stands for a month.
    if headers.is_expiry(label):
        contracts |= {cell: Contract(expiry=day) for cell, day in days.items()}
    elif _are_months_turned_into_days(days.values()):
        contracts |= {
            cell: Contract(year=2000 + day.day, month=day.month) for cell, day in days.items()
        }
    return contracts


def _are_months_turned_into_days(days: Collection[dt.date]) -> bool:
    """Say whether a spreadsheet has made 27 December of the current year out of "DEC 27"."""
    if len({day.year for day in days}) != 1:
        return False
    are_month_ends = all(day.day == calendar.monthrange(day.year, day.month)[1] for day in days)
    return not are_month_ends and all(day.day >= day.year % 100 for day in days)
