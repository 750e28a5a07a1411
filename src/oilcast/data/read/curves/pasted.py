"""Tables that lost their columns when they were copied from a web page or a PDF."""

import re

from oilcast.common.errors import InputError
from oilcast.data.read import cells
from oilcast.data.read.curves import headers
from oilcast.data.read.curves.codes import MONTH_NAME, read_contract
from oilcast.data.read.curves.sheet import ROWS_SEARCHED
from oilcast.data.read.grids import Grid, Row

# One cell of a line that only spaces divide: a contract's month, a known header, or a word.
_SPACED_CELL = re.compile(
    rf"(?i)\b{MONTH_NAME}[a-z]* '?(?:\d{{4}}|\d\d)(?!\S)|est\.? volume|prior day oi|prior settle"
    r"|trade date|contract month|settle price|open int(?:erest)?|\S+"
)
_ICE_REPORT = re.compile(r"(?i)futures daily market report")
_ICE_ROW = re.compile(
    rf"(?i)\s*(?P<root>[a-z]{{1,3}})\s+(?P<month>{MONTH_NAME}\d\d)\s+(?P<rest>.+)"
)
_ICE_PRICE = re.compile(r"-?\d+\.\d+")
_LINKS = ("options", "chart", "charts")  # columns of icons on CME's page of quotes


def realigned(grid: Grid) -> Grid:
    """Return a pasted table with each figure under its header, and any other grid as it is.

    Every row stays on its line, so that messages give the file's line numbers.
    """
    if grid.delimiter == "\t":
        return _without_links(grid)
    if grid.delimiter not in (" ", ","):  # Commas between thousands can pass for delimiters.
        return grid
    for line, row in enumerate(grid.rows[:ROWS_SEARCHED]):
        text = grid.delimiter.join(row)
        if _ICE_REPORT.search(text) and (report := _ice_report(grid)):
            return report
        if (grid.delimiter == " " or len(row) == 1) and _is_spaced_header(text):
            return _split_at_spaces(grid, header=line)
    return grid


def _is_spaced_header(text: str) -> bool:
    names = [cells.label(cell) for cell in _SPACED_CELL.findall(text)]
    for_contracts = (*headers.CONTRACTS, *headers.MONTHS)
    known = (*for_contracts, *headers.DAYS, *headers.EXCHANGE_FIELDS, *headers.MARKETS)
    return (
        any(name in for_contracts for name in names)
        and any(name in headers.PRICES for name in names)
        and all(name in known or headers.is_field(name) for name in names)
    )


def _split_at_spaces(grid: Grid, *, header: int) -> Grid:
    """Split each line at its spaces. A contract's row with a cell too few is an InputError."""
    rows = [_SPACED_CELL.findall(grid.delimiter.join(row)) for row in grid.rows]
    for line in range(header + 1, len(rows)):
        row = rows[line]
        if 2 < len(row) < len(rows[header]) and read_contract(row[0]):
            raise InputError(
                f"{grid.place(line)}: fewer cells than the header's {len(rows[header])}; "
                "paste the table into a spreadsheet, which keeps its empty cells"
            )
    return grid.with_rows(rows)


def _ice_report(grid: Grid) -> Grid | None:
    """Read the text of ICE's end-of-day report, or return None if it has no such rows.

    The prices on a row end with the settlement and its change. Open, high, low and close come
    before them only if the contract traded, and the volumes after them are whole numbers.
    """
    rows: list[Row] = []
    first_quote = None
    for line, row in enumerate(grid.rows):
        text = grid.delimiter.join(row)
        match = _ICE_ROW.fullmatch(text)
        prices = [word for word in text.split() if _ICE_PRICE.fullmatch(word)]
        if match and len(prices) >= 2:
            rows.append([match["root"], match["month"], prices[-2]])
            first_quote = first_quote or line
        else:
            rows.append([text])
    if not first_quote:
        return None
    # The header takes the place of the line above, whose text moves up in case it gives the day.
    rows[0] = [f"{rows[0][0]} {rows[first_quote - 1][0]}"]
    rows[first_quote - 1] = ["commodity", "contract", "settle"]
    return grid.with_rows(rows)


def _without_links(grid: Grid) -> Grid:
    """Give back their empty cells to rows that were copied without CME's columns of icons."""
    for header, row in enumerate(grid.rows[:ROWS_SEARCHED]):
        names = [cells.label(cell) for cell in row]
        links = [column for column, name in enumerate(names) if name in _LINKS]
        if links and "prior_settle" in names:
            rows = [list(row) for row in grid.rows]
            for below in rows[header + 1 :]:
                for column in links:
                    if column < len(below) < len(names) and re.search(r"[\d-]", below[column]):
                        below.insert(column, "")
            return grid.with_rows(rows)
    return grid
