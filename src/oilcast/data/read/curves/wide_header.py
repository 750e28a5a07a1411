"""The one to three rows that head a table with a column for each contract."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from oilcast.data.read import cells
from oilcast.data.read.curves import days, headers
from oilcast.data.read.curves.codes import (
    Contract,
    has_known_root,
    is_not_monthly,
    read_contract,
    split_code,
)
from oilcast.data.read.curves.sheet import Sheet

_ROWS_TO_FIELDS = 7  # Bloomberg puts the period, currency and the like between ticker and fields.
_FIELD_FIRST = re.compile(
    rf"(?P<field>{'|'.join([*headers.PRICES, *headers.OTHER_FIELDS])})_(?P<ticker>.+)"
)


class Heading(NamedTuple):
    """What the header says about one column."""

    contract: Contract
    ticker: str  # the same for all the fields of one contract
    field: str = ""  # such as `px_last`


@dataclass(frozen=True)
class WideHeader:
    """The rows of a header, and the columns that it assigns to contracts."""

    first_row: int
    last_row: int
    headings: dict[int, Heading]

    @property
    def has_codes(self) -> bool:
        return any(heading.contract.is_code for heading in self.headings.values())

    def is_over_dates(self, day_columns: list[int]) -> bool:
        """Say whether the last ticker stands over its dates, with its prices in the next column."""
        return max(self.headings) in day_columns


def read_wide_header(sheet: Sheet, row: int) -> WideHeader | None:
    """Read a row as the names of contracts, with any row of fields. Return None if it has none."""
    headings = _headings(sheet, row)
    if not headings:
        return None
    if any(heading.field for heading in headings.values()):
        return WideHeader(row, row, headings)

    if list(headings) == [0] and days.holds_dates(sheet, 0, below=row, numbers_count=False):
        # LSEG's library writes a single ticker over the dates, with its fields beside it.
        beside = {
            column: headings[0]._replace(field=name)
            for column, name in sheet.top_labels[row].items()
            if headers.is_field(name)
        }
        if beside:
            return WideHeader(row, _last_row(sheet, row), beside)

    below = range(row + 1, min(row + 1 + _ROWS_TO_FIELDS, len(sheet.top_labels)))
    for field_row in [*below, *range(max(row - 1, 0), row)]:
        names = sheet.top_labels[field_row]
        if not any(headers.is_field(name) for column, name in names.items() if column > 0):
            continue
        if field_row < row:  # A spreadsheet merges the cells of the upper row.
            names = {
                column: names[max(left)]
                for column in headings
                if (left := [other for other in names if other <= column])
            }
        with_fields = _with_fields(sheet, row, headings=headings, fields=names)
        if not with_fields:
            return None
        return WideHeader(min(row, field_row), _last_row(sheet, max(row, field_row)), with_fields)
    return WideHeader(row, _last_row(sheet, row), headings)


def _headings(sheet: Sheet, row: int) -> dict[int, Heading]:
    """Return the cells of a row that name contracts, by column. A row of data has none."""
    names = sheet.top_labels[row]
    headings = {}
    for column, name in names.items():
        cell = sheet.cell(row, column)
        is_error = cell.lstrip().startswith("#")  # #DIV/0! has the shape of a contract's code.
        if name not in sheet.series and not is_error and (heading := _code_heading(cell, name)):
            headings[column] = heading
    has_codes = bool(headings)
    if has_codes and any(map(cells.is_number, sheet.grid.rows[row])):
        return {}
    if not has_codes and not _may_head_months(sheet, row):
        return {}
    for column, cell in enumerate(sheet.grid.rows[row]):
        month = None if column in headings else read_contract(cell)
        # Beside codes, a full date is the day of the table and not a contract.
        if month and not month.is_code and not (has_codes and days.is_day(cell)):
            headings[column] = Heading(month, ticker=str(cell))
    return headings


def _may_head_months(sheet: Sheet, row: int) -> bool:
    """Say whether a row with no codes could be a header of plain months, by how it starts."""
    names = sheet.top_labels[row].values()
    if any(name in (*headers.DAYS, *headers.TIMES, *headers.MONTHS) for name in names):
        return True
    is_first = not any(sheet.text(line) for line in range(max(row - 1, 0), row))
    return is_first and not days.is_day(sheet.cell(row, 0)) and sheet.is_called_a_curve(row)


def _code_heading(cell: Any, name: str) -> Heading | None:
    """Read a header such as CLZ26, "CLc1 (SETTLE)" or Close_CLZ26.NYM."""
    if not re.search(r"\d|_f(_|$)", name) or is_not_monthly(cell):
        return None
    contract = read_contract(cell)
    code = split_code(cell)
    field = code[1] if code else ""
    if contract and has_known_root(contract) and re.search(r"\d", field):
        return Heading(contract, ticker=name)  # CLM26 (Jun '26)
    if code is None and (match := _FIELD_FIRST.fullmatch(name)):
        code = split_code(match["ticker"])
        field = match["field"]
    if code and has_known_root(code[0]):
        ticker = name.replace(field, "").strip("_") if field else name
        return Heading(code[0], ticker=ticker, field=headers.field(field))
    if contract and has_known_root(contract):
        return Heading(contract, ticker=name)  # JUN 2026 CLM6
    return None


def _with_fields(
    sheet: Sheet, row: int, *, headings: dict[int, Heading], fields: dict[int, str]
) -> dict[int, Heading]:
    """Give each field to the ticker above it, or to the nearest on its left."""
    filled = [
        column for column, cell in enumerate(sheet.grid.rows[row]) if not cells.is_blank(cell)
    ]
    with_fields = {}
    for column, field in fields.items():
        owner = max((other for other in filled if other <= column), default=None)
        if owner in headings and headers.is_field(field):
            with_fields[column] = headings[owner]._replace(field=field)
    return with_fields


def _last_row(sheet: Sheet, row: int) -> int:
    """Return the header's last row: a later one if that names the dates or repeats the fields."""
    for later in range(row + 1, min(row + 3, len(sheet.top_labels))):
        if headers.columns_among(sheet.top_labels[later], [*headers.DAYS, *headers.TIMES]):
            return later
    return row
