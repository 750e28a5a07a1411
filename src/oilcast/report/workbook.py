"""Tables as one Excel workbook. Text in them stays text, and is never read as a formula.

XlsxWriter would take a minute over the full study's five million cells. So it writes only a
skeleton with each sheet's heading row, and this module adds the other rows to the sheets' XML.
That relies on four things in XlsxWriter's output that its API does not promise:

- The nth sheet added is the archive's member `xl/worksheets/sheet{n}.xml`.
- A sheet's rows end with the literal tag `</sheetData>`, before which the new rows go.
- A sheet states its extent in `<dimension ref="..."`, which must grow to cover the new rows.
- Every member of the archive is UTF-8 text.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from oilcast.common.files import atomic

_ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the heading row
_LONGEST_TEXT = 32_767  # Excel's limit on the characters in a cell
_ROWS_PER_CHUNK = 20_000  # to bound the memory that the XML takes
_COLUMN_WIDTH = 16  # characters
_COMPRESSION_LEVEL = 2  # a low one, for speed
_EMPTY_CELL = "<c/>"
# XML has no control characters. Excel writes them as _x0007_, and so must escape that form too.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write the tables to an .xlsx file, each on a sheet of its name, or several if it is long."""
    sheets = _split_into_sheets(tables)
    rows_by_member = {
        f"xl/worksheets/sheet{number}.xml": rows
        for number, rows in enumerate(sheets.values(), start=1)
    }
    with (
        atomic(path) as temporary,
        zipfile.ZipFile(_build_skeleton(sheets)) as skeleton,
        zipfile.ZipFile(
            temporary, "w", compression=zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION_LEVEL
        ) as workbook,
    ):
        for member in skeleton.namelist():
            xml = skeleton.read(member).decode()
            chunks: Iterable[str] = [xml]
            if member in rows_by_member:
                chunks = _insert_rows(xml, rows_by_member[member])
            with workbook.open(member, "w") as file:
                for chunk in chunks:
                    file.write(chunk.encode())


def _split_into_sheets(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Map each sheet's name to its rows. A table too long for one goes on in "NAME 2" and so on."""
    sheets = {}
    for name, table in tables.items():
        sheets[name] = table.iloc[:_ROWS_PER_SHEET]
        later_starts = range(_ROWS_PER_SHEET, len(table), _ROWS_PER_SHEET)
        for number, start in enumerate(later_starts, start=2):
            sheets[f"{name} {number}"] = table.iloc[start : start + _ROWS_PER_SHEET]
    return sheets


def _build_skeleton(sheets: Mapping[str, pd.DataFrame]) -> io.BytesIO:
    """Build a workbook in memory whose sheets hold only a frozen row of column names."""
    skeleton = io.BytesIO()
    with xlsxwriter.Workbook(skeleton, {"in_memory": True}) as workbook:
        for name, table in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(row=1, col=0)
            sheet.set_column(0, len(table.columns), _COLUMN_WIDTH)
            for position, column in enumerate(table.columns):
                sheet.write_string(0, position, column)
    return skeleton


def _insert_rows(sheet_xml: str, table: pd.DataFrame) -> Iterator[str]:
    """Yield, in chunks, the XML of a skeleton's sheet with the table's rows below its heading."""
    before_rows, closing_tag, after_rows = sheet_xml.partition("</sheetData>")
    last_cell = xl_rowcol_to_cell(row=len(table), col=len(table.columns) - 1)
    extent = f'<dimension ref="A1:{last_cell}"'
    yield re.sub(r'<dimension ref="[^"]*"', extent, before_rows, count=1)

    for start in range(0, len(table), _ROWS_PER_CHUNK):
        chunk = table.iloc[start : start + _ROWS_PER_CHUNK]
        cells_by_column = [_column_xml(column) for _, column in chunk.items()]
        cells_by_row = zip(*cells_by_column, strict=True)
        first_row_number = start + 2  # Excel counts from 1, and row 1 is the heading.
        yield "".join(
            f'<row r="{row_number}">{"".join(cells)}</row>'
            for row_number, cells in enumerate(cells_by_row, start=first_row_number)
        )
    yield closing_tag + after_rows


def _column_xml(column: pd.Series) -> np.ndarray:
    """The XML of each cell in a column. For speed, each distinct value is formatted only once."""
    codes, distinct_values = pd.factorize(column)
    distinct_cells = [_cell_xml(value) for value in distinct_values.tolist()]
    # A missing value has the code -1, which picks the last entry.
    return np.array([*distinct_cells, _EMPTY_CELL], dtype=object)[codes]


def _cell_xml(value: object) -> str:
    """The XML of one cell: a boolean, a number, or else text. Excel has no infinite numbers."""
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    if isinstance(value, int | float):
        is_finite = abs(value) < np.inf
        return f"<c><v>{value!r}</v></c>" if is_finite else _EMPTY_CELL
    text = str(value)[:_LONGEST_TEXT]
    text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    return f'<c t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is></c>'
