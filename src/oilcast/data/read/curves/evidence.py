"""Telling a curve from an ordinary table that looks like one."""

import datetime as dt
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from oilcast.data.read.curves import days, headers
from oilcast.data.read.curves.codes import Contract
from oilcast.data.read.curves.layout import Layout
from oilcast.data.read.curves.sheet import Sheet
from oilcast.data.read.curves.stamps import read_stamp
from oilcast.data.read.dates import is_written_as_month

_ROWS_SAMPLED = 500
_MONTHS_FROM_EXPIRY_TO_DELIVERY = range(-1, 3)  # The last day of delivery is also such a date.


def months_ahead(contract: Contract, day: dt.date) -> int:
    """Count the months from a day's month to a contract's, reading a short year as the nearest."""
    if contract.expiry:
        return 12 * (contract.expiry.year - day.year) + contract.expiry.month - day.month + 1
    cycle = 10**contract.year_digits
    years = (contract.year - day.year + cycle // 2) % cycle - cycle // 2
    return 12 * years + contract.month - day.month


def rough_day(cell: Any) -> dt.date | None:
    """Return a cell's date in whichever order fits, for checks that a few months cannot upset."""
    stamp = read_stamp(cell)
    if stamp is None or stamp.date is None:
        return None
    return min(day for day in stamp.date if day)


def holds_expiries(sheet: Sheet, column: int, contracts: Mapping[int, Contract]) -> bool:
    """Say whether a column's dates go with the contracts' months, as their expiries do."""
    pairs = {
        (contract, stamp.date)
        for line, contract in islice(contracts.items(), _ROWS_SAMPLED)
        if contract.month and (stamp := read_stamp(sheet.cell(line, column))) and stamp.date
    }
    return len({date for _, date in pairs}) > 1 and all(
        any(day and months_ahead(contract, day) in _MONTHS_FROM_EXPIRY_TO_DELIVERY for day in date)
        for contract, date in pairs
    )


def months_are_contracts(
    sheet: Sheet, layout: Layout, contracts: Mapping[int, Contract], *, label: str
) -> bool:
    """Say whether plain months under a header such as `month` are contracts, and not history.

    They are if the table has an exchange's columns, or if they lie ahead of the quotes' day.
    """
    header = layout.header
    names = sheet.top_labels[header]
    if not contracts:
        return False
    if headers.columns_among(names, headers.EXCHANGE_FIELDS):
        return True
    if layout.day_column is not None:
        day_cells = {
            line: sheet.cell(line, layout.day_column) for line in islice(contracts, _ROWS_SAMPLED)
        }
        leads = [
            months_ahead(contracts[line], day)
            for line, cell in day_cells.items()
            if (day := rough_day(cell)) and not is_written_as_month(cell)
        ]
        if leads:
            distinct_leads = set(leads)
            is_ahead = 2 * sum(lead > 0 for lead in leads) > len(leads)
            return is_ahead and (len(distinct_leads) > 1 or len(leads) == 1)

    fields = {headers.field(name) for name in names.values()}
    is_called_a_curve = (
        sheet.is_called_a_curve(header)
        or headers.is_expiry(label)
        or not fields.isdisjoint(headers.SETTLEMENTS)
    )
    stated = days.stated_days(sheet, header=header, remarks=layout.remarks)
    if stated:
        return _start_from(contracts.values(), min(stated))
    if sheet.curve_date and (is_called_a_curve or sheet.market(header)):
        return _start_from(contracts.values(), sheet.curve_date)
    # With no day at all, the user is asked for one only if the table cannot be history.
    today = dt.date.today()
    return is_called_a_curve and any(months_ahead(month, today) > 0 for month in contracts.values())


def _start_from(contracts: Iterable[Contract], day: dt.date) -> bool:
    """Say whether months run on from a day. One that has just expired may still be listed."""
    leads = [months_ahead(contract, day) for contract in contracts]
    return min(leads) >= -1 and max(leads) > 0
