"""Tables with a row for each contract, such as an exchange's page of settlements."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from oilcast.common.errors import InputError
from oilcast.config.targets import MARKETS
from oilcast.data.read.curves import days, headers
from oilcast.data.read.curves.codes import Contract, is_not_monthly
from oilcast.data.read.curves.contract_column import find_contract_column, read_contracts
from oilcast.data.read.curves.evidence import holds_expiries, months_are_contracts
from oilcast.data.read.curves.layout import Layout, PriceColumn, best_price_column, has_price
from oilcast.data.read.curves.markets import market_in_cell, market_in_text
from oilcast.data.read.curves.sheet import Sheet, first_market
from oilcast.data.read.table import check_row_length

_SHORTEST_FOOTER = 30  # characters


class _Price(NamedTuple):
    """A column of prices, and what its header says about them."""

    column: int
    market: str = ""
    day: Any = None  # the header's cell, if it is a date
    previous: int | None = None  # the column of the day before's settlements


def find_long_table(sheet: Sheet) -> Layout | None:
    """Describe a table with a column of contracts, or return None if the sheet has none."""
    for header, names in enumerate(sheet.top_labels):
        prices = _price_columns(sheet, names, header=header)
        if not prices:
            continue
        contract_column = find_contract_column(sheet, names, header=header)
        if contract_column is None or any(contract_column == price.column for price in prices):
            continue
        layout = _describe(sheet, header, contract_column=contract_column, prices=prices)
        if layout is not None:
            return layout
    return None


def _price_columns(sheet: Sheet, names: Mapping[int, str], *, header: int) -> list[_Price]:
    """Return the best column of prices for each market, or else a column for each day."""
    names_by_market: dict[str, dict[int, str]] = defaultdict(dict)
    for column, name in names.items():
        if headers.is_field(name):
            names_by_market[market_in_text(name)][column] = name
    prices = []
    for market, own_names in names_by_market.items():
        best = best_price_column(sheet, own_names, header=header)
        previous = next(iter(headers.columns_among(own_names, headers.PREVIOUS_PRICES)), None)
        taken = previous if best is None else best
        if taken is not None:
            prices.append(_Price(taken, market, previous=previous))
    unnamed = [price for price in prices if not price.market]
    if prices:
        return unnamed or prices

    has_contracts = headers.columns_among(names, [*headers.CONTRACTS, *headers.TICKERS])
    has_months = headers.columns_among(names, headers.MONTHS) and sheet.is_called_a_curve(header)
    if not (has_contracts or has_months):
        return []
    by_market = [
        _Price(column, market)
        for column, name in names.items()
        if not headers.field(name) and (market := market_in_text(name))
    ]
    row = sheet.grid.rows[header]
    return by_market or [
        _Price(column, day=cell) for column, cell in enumerate(row) if days.is_day(cell)
    ]


def _describe(
    sheet: Sheet, header: int, *, contract_column: int, prices: list[_Price]
) -> Layout | None:
    """Describe the table under a header, or return None if its months are not contracts."""
    names = sheet.top_labels[header]
    label = names.get(contract_column, "")
    lines = range(header + 1, len(sheet.grid.rows))
    contract_cells = {line: sheet.cell(line, contract_column) for line in lines}
    contract_of_cell = read_contracts(set(contract_cells.values()), label=label)
    contracts = {
        line: contract
        for line, cell in contract_cells.items()
        if (contract := contract_of_cell[cell])
    }
    value_columns = {price.column for price in prices}
    layout = Layout(header, prices=[], used_columns=value_columns | {contract_column})
    layout.contract_column = contract_column
    layout.used_columns |= {column for column, name in names.items() if name not in sheet.series}
    priced: list[int] = []  # the lines with a price and no contract
    for line in lines:
        if line not in contracts:
            is_priced = any(has_price(sheet.cell(line, column)) for column in value_columns)
            (priced if is_priced else layout.remarks).append(line)
    layout.day_column = _day_column(sheet, layout, contracts, contract_column=contract_column)

    is_certain = label in headers.CONTRACTS or any(code.is_code for code in contracts.values())
    if not is_certain and not months_are_contracts(sheet, layout, contracts, label=label):
        return None
    if list(names.values()).count(label) > 1:
        raise InputError(
            f"{sheet.grid.place(header)}: two tables of contracts stand side by side; "
            "put one below the other, or each on a sheet of its own"
        )

    markets = _markets_of_rows(sheet, layout, contract_column=contract_column)
    last_contract_line = max(contracts, default=header)
    for line in priced:
        if markets[line] in ("", *MARKETS) or not contracts:
            _check_is_passed_over(sheet, line, contract_column, is_below=line > last_contract_line)
    for line in contracts:
        check_row_length(sheet.grid, line, width=len(sheet.grid.rows[header]))
        if line + 1 not in contracts:
            _check_is_unbroken(sheet, line, price_column=prices[0].column)
    for price in prices:
        layout.prices += _quoted_cells(sheet, layout, price, contracts=contracts, markets=markets)
    return layout


def _day_column(
    sheet: Sheet, layout: Layout, contracts: Mapping[int, Contract], *, contract_column: int
) -> int | None:
    """Return the column of the quotes' days, which is never one of the contracts' own dates."""
    header = layout.header
    names = sheet.top_labels[header]
    named = days.named_day_column(sheet, names, header=header)
    if named is not None:
        return named
    for column in range(len(sheet.grid.rows[header])):
        if column == contract_column or headers.is_contract_date(names.get(column, "")):
            continue
        has_dates = days.holds_dates(sheet, column, below=header, numbers_count=column == 0)
        if has_dates and not holds_expiries(sheet, column, contracts):
            return column
    return None


def _markets_of_rows(sheet: Sheet, layout: Layout, *, contract_column: int) -> dict[int, str]:
    """Return the market of each line: by a column, by the title above it, or by the file's name."""
    names = sheet.top_labels[layout.header]
    readers = {
        column: cache(reader)
        for labels, reader in (
            (headers.MARKETS, market_in_cell),
            ((*headers.TICKERS, "contract"), market_in_cell),
            (headers.DESCRIPTIONS, lambda cell: market_in_text(str(cell))),
        )
        for column in headers.columns_among(names, labels)
        if column != contract_column
    }
    remarks = set(layout.remarks)
    titled = sheet.market(layout.header)
    markets = {}
    for line in range(layout.header + 1, len(sheet.grid.rows)):
        if line in remarks:  # It may be the title of a further block of rows.
            titled = first_market([sheet.text(line)]) or titled
        in_columns = [read(sheet.cell(line, column)) for column, read in readers.items()]
        markets[line] = next(filter(None, in_columns), titled)
    return markets


def _check_is_passed_over(sheet: Sheet, line: int, column: int, *, is_below: bool) -> None:
    """Raise InputError unless a priced row with no contract is a total, a strip or the like."""
    cell = sheet.cell(line, column)
    first_cell = sheet.cell(line, 0)
    is_footer = is_below and len(str(first_cell)) >= _SHORTEST_FOOTER
    if not (is_not_monthly(cell) or is_not_monthly(first_cell) or is_footer):
        raise InputError(
            f"{sheet.grid.place(line)}: {str(cell)[:40]!r} is not a contract of wti or brent, "
            "such as CLZ27 or Dec 2027"
        )


def _check_is_unbroken(sheet: Sheet, line: int, *, price_column: int) -> None:
    """Raise InputError if a row ends before its price, and the next line has figures."""
    row, *following = sheet.grid.rows[line : line + 2]
    if len(row) > price_column or not following or is_not_monthly(sheet.cell(line + 1, 0)):
        return
    if any(map(has_price, following[0])):
        raise InputError(
            f"{sheet.grid.place(line)}: the row goes on in the next line; "
            "put each contract on one line, or save the table as a workbook"
        )


def _quoted_cells(
    sheet: Sheet,
    layout: Layout,
    price: _Price,
    *,
    contracts: Mapping[int, Contract],
    markets: Mapping[int, str],
) -> list[PriceColumn]:
    """List a column's prices. A contract that has not traded takes the day before's settlement."""
    strikes = headers.columns_among(sheet.top_labels[layout.header], headers.STRIKES)
    lines_by_column = defaultdict(list)
    for line in contracts:
        column = price.column
        if price.previous is not None and not has_price(sheet.cell(line, column)):
            column = price.previous
        lines_by_column[column].append(line)

    @cache
    def in_market(contract: Contract, market: str) -> Contract:
        return contract._replace(market=market)

    def contract_on(line: int) -> Contract:
        if any(has_price(sheet.cell(line, column)) for column in strikes):
            return in_market(contracts[line], "options")
        return in_market(contracts[line], contracts[line].market or price.market or markets[line])

    return [
        PriceColumn(
            column,
            lines=lines,
            contracts=list(map(contract_on, lines)),
            day_cells=[price.day] * len(lines)
            if price.day
            else days.day_cells(sheet, lines, header=layout.header, column=layout.day_column),
            is_previous=column == price.previous,
        )
        for column, lines in lines_by_column.items()
    ]
