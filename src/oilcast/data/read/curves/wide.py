"""Tables with a row for each day, and one or more columns for each contract.

The contracts' names may have a row of fields (Close, PX_LAST) above or below them, and each
contract may have its own column of dates.
"""

from collections import defaultdict

from oilcast.config.targets import MARKETS
from oilcast.data.read import cells
from oilcast.data.read.curves import days, headers
from oilcast.data.read.curves.codes import Contract, is_not_monthly
from oilcast.data.read.curves.evidence import months_ahead, rough_day
from oilcast.data.read.curves.history import split_rows
from oilcast.data.read.curves.layout import Layout, PriceColumn, best_price_column, has_price
from oilcast.data.read.curves.sheet import Sheet
from oilcast.data.read.curves.wide_header import Heading, WideHeader, read_wide_header
from oilcast.data.read.dates import is_written_as_month
from oilcast.data.read.table import check_row_length, is_one_day_a_month

_NOT_PRICES = ("volume", "volumes", "open_interest", "oi", "open", "high", "low")  # sheets' names


def find_wide_table(sheet: Sheet) -> Layout | None:
    """Describe a table with contracts in its header, or return None if the sheet has none."""
    for row, names in enumerate(sheet.top_labels):
        if "date_maturity" in names.values():
            return None  # Garratt, Vahey and Zhang's workbook has a reader of its own.
        header = read_wide_header(sheet, row)
        if header is not None and (layout := _describe(sheet, header)):
            return layout
    return None


def _describe(sheet: Sheet, header: WideHeader) -> Layout | None:
    """Describe the table under a header, or return None if its columns are not contracts."""
    day_columns = _day_columns(sheet, header)
    by_day_column: dict[int | None, dict[int, Contract]] = defaultdict(dict)
    for column, contract in _price_columns(sheet, header, day_columns=day_columns).items():
        to_the_left = [day_column for day_column in day_columns if day_column < column]
        day_column = max(to_the_left, default=min(day_columns, default=None))
        by_day_column[day_column][column] = contract

    layout = Layout(header.last_row, prices=[], day_column=min(day_columns, default=None))
    market = sheet.market(header.first_row)
    for day_column, contracts in by_day_column.items():
        lines, layout.remarks = split_rows(
            sheet, header.last_row, day_column=day_column, columns=list(contracts)
        )
        day_cells = days.day_cells(sheet, lines, header=header.last_row, column=day_column)
        for column, contract in contracts.items():
            in_market = contract._replace(market=contract.market or market)
            prices = PriceColumn(column, lines, [in_market] * len(lines), day_cells)
            if lines and _is_believable(sheet, prices, header=header):
                layout.prices.append(prices)
    if not any(has_price(sheet.cell(n, p.column)) for p in layout.prices for n in p.lines):
        return None
    if not header.has_codes and not _months_are_contracts(sheet, layout, header=header):
        return None

    width = max(len(row) for row in sheet.grid.rows[header.first_row : header.last_row + 1])
    for line in layout.prices[0].lines:
        check_row_length(sheet.grid, line, width=width + header.is_over_dates(day_columns))
    read = {prices.column for prices in layout.prices}
    layout.more_day_columns = {
        day_column
        for day_column, contracts in by_day_column.items()
        if day_column is not None and not read.isdisjoint(contracts)
    }
    layout.used_columns = read | {
        column for column, heading in header.headings.items() if not heading.contract.is_doubtful
    }
    layout.used_columns |= {
        column
        for column, name in sheet.top_labels[header.last_row].items()
        if is_not_monthly(name) and name not in sheet.series
    }
    if cells.label(sheet.grid.sheet) in _NOT_PRICES:
        layout.unused_because = "the sheet's name says that these are not closing prices"
    return layout


def _day_columns(sheet: Sheet, header: WideHeader) -> list[int]:
    """Return the columns of days: one for the whole table, or one for each contract."""
    row = header.last_row
    names = sheet.top_labels[row]
    named = days.named_day_column(sheet, names, header=row)
    if named is not None:
        return sorted({named, *headers.columns_among(names, [names[named]])})
    width = max(map(len, sheet.grid.rows[row : row + 3]))
    found = []
    for column in range(width):
        heading = header.headings.get(column)
        if headers.is_contract_date(names.get(column, "")) or (heading and heading.field):
            continue
        is_unheaded = cells.is_blank(sheet.cell(row, column))
        numbers_count = column == 0 or is_unheaded
        if days.holds_dates(sheet, column, below=row, numbers_count=numbers_count):
            found.append(column)
    return found


def _price_columns(
    sheet: Sheet, header: WideHeader, *, day_columns: list[int]
) -> dict[int, Contract]:
    """Return the columns to read, with their contracts. Of several fields, the best is read."""
    columns = {}
    fields_by_ticker: dict[str, dict[int, Heading]] = defaultdict(dict)
    for column, heading in header.headings.items():
        if heading.field:
            fields_by_ticker[heading.ticker][column] = heading
        elif column not in day_columns:
            columns[column] = heading.contract
        elif column + 1 not in header.headings:  # The ticker stands over its dates.
            columns[column + 1] = heading.contract
    for headings in fields_by_ticker.values():
        fields = {column: heading.field for column, heading in headings.items()}
        best = best_price_column(sheet, fields, header=header.last_row)
        if best is not None:
            columns[best] = headings[best].contract
    return columns


def _is_believable(sheet: Sheet, prices: PriceColumn, *, header: WideHeader) -> bool:
    """Say whether a column whose header may be an ordinary name is a contract's after all.

    CO2 or NG1 must have company. COV19 must have prices before October 2019, and if it is alone
    it must also be written in capitals and have dates.
    """
    contract = prices.contracts[0]
    if not contract.is_doubtful:
        return True
    if contract.rank or contract.market not in MARKETS:
        company = [heading.contract for heading in header.headings.values()]
        return any(
            other != contract
            and bool(other.rank) == bool(contract.rank)
            and (other.market == contract.market or not other.is_doubtful)
            for other in company
        )
    is_alone = len(header.headings) == 1
    if is_alone and not str(sheet.cell(header.first_row, prices.column)).isupper():
        return False
    for line, day_cell in zip(prices.lines, prices.day_cells, strict=True):
        price = sheet.cell(line, prices.column)
        day = rough_day(day_cell)
        if day is None:
            is_trading = not is_alone
        else:
            is_trading = contract.year_digits == 1 or months_ahead(contract, day) > 1
        is_dummy = str(price).strip() in ("1", "1.0")
        if is_trading and has_price(price) and not is_dummy and not is_written_as_month(day_cell):
            return True
    return False


def _months_are_contracts(sheet: Sheet, layout: Layout, *, header: WideHeader) -> bool:
    """Say whether plain months in a header are contracts. Vintages have rows of months."""
    day_cells = layout.prices[0].day_cells
    if any(map(is_written_as_month, day_cells)):
        return False
    dates = [day for day in map(rough_day, day_cells) if day]
    if sheet.is_called_a_curve(header.first_row):
        return bool(dates) or len(day_cells) == 1
    if not dates or is_one_day_a_month(dates) or all(date.day == 1 for date in dates):
        return False
    return any(months_ahead(prices.contracts[0], max(dates)) > 1 for prices in layout.prices)
