"""The price history of one contract, which only a title or the file's name identifies."""

import re

from oilcast.data.read import cells
from oilcast.data.read.curves import days
from oilcast.data.read.curves.codes import Contract, code_in_text, read_contract
from oilcast.data.read.curves.layout import Layout, PriceColumn, best_price_column, has_price
from oilcast.data.read.curves.sheet import Sheet
from oilcast.data.read.curves.stamps import read_stamp
from oilcast.data.read.table import check_row_length

# TradingView ends a file's name with the length of its bars, and yfinance's users often do.
_LONG_BARS = re.compile(r", \d*[WM](?![a-zA-Z])|_(1wk|1mo|3mo)\b|_(weekly|monthly)_(?=historical)")
_SHORTEST_FOOTER = 12  # characters


def find_history(sheet: Sheet) -> Layout | None:
    """Describe a table of one contract's prices by day, or return None if the sheet is not one."""
    for header, names in enumerate(sheet.top_labels):
        price_column = best_price_column(sheet, names, header=header)
        if price_column is None:
            continue
        day_column = days.named_day_column(sheet, names, header=header)
        if day_column is None and days.holds_dates(sheet, 0, below=header, numbers_count=False):
            day_column = 0
        contract = _named_contract(sheet, header)
        if day_column is None or contract is None:
            continue
        lines, remarks = split_rows(sheet, header, day_column=day_column, columns=[price_column])
        for line in lines:
            check_row_length(sheet.grid, line, width=len(sheet.grid.rows[header]))
        prices = PriceColumn(
            price_column,
            lines=lines,
            contracts=[contract] * len(lines),
            day_cells=days.day_cells(sheet, lines, header=header, column=day_column),
        )
        layout = Layout(header, [prices], day_column=day_column, remarks=remarks)
        layout.used_columns = {column for column, name in names.items() if name not in sheet.series}
        if _LONG_BARS.search(sheet.grid.path.stem):
            layout.unused_because = "its bars are weeks or months, so their closes have no day"
        return layout
    return None


def split_rows(
    sheet: Sheet, header: int, *, day_column: int | None, columns: list[int]
) -> tuple[list[int], list[int]]:
    """Return the lines below a header that hold quotes in `columns`, and those that are remarks.

    Totals and footnotes are remarks, even with numbers. Any other row with a price holds quotes,
    so that a mistyped date is refused later and not passed over.
    """
    quotes: list[int] = []
    remarks: list[int] = []
    for line in range(header + 1, len(sheet.grid.rows)):
        day_cell = sheet.cell(line, day_column or 0)
        if day_column is not None and day_cell != "" and read_stamp(day_cell):
            quotes.append(line)
            continue
        text = cells.clean(day_cell)
        is_words = text[:1].isalpha() and (len(text) >= _SHORTEST_FOOTER or not text[-1].isdigit())
        is_footnote = day_column is not None and is_words
        is_priced = any(has_price(sheet.cell(line, column)) for column in columns)
        (quotes if is_priced and not is_footnote else remarks).append(line)
    return quotes, remarks


def _named_contract(sheet: Sheet, header: int) -> Contract | None:
    """Return the contract that a title or a name gives by its code, or as in "Brent Dec 2026"."""
    for text in [*sheet.titles(header), *sheet.names]:
        code = code_in_text(text)
        if code and not (code.is_doubtful and code.rank):
            return code
    for text in sheet.names:
        month = read_contract(text)
        # A spot price's file may be named after the month in which it was saved.
        if month and month.market and sheet.is_called_a_curve(header):
            return month
    return None
