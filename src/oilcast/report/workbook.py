"""Tables as one workbook, in which text stays text.

XlsxWriter makes the file and each sheet's heading. It would take a minute over the full study's
five million cells, so the rows are written here, a column at a time.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from oilcast.common.files import atomic

_SHEET_ROWS, _ROWS_AT_ONCE, _LONGEST_TEXT = 1_048_575, 20_000, 32_767
_EMPTY = "<c/>"
# XML has no control characters. Excel writes them as _x0007_, and so must escape that form too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    if isinstance(value, int | float):
        return f"<c><v>{value!r}</v></c>" if abs(value) < np.inf else _EMPTY
    text = _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", str(value)[:_LONGEST_TEXT])
    return f'<c t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is></c>'


def _cells(column: pd.Series) -> np.ndarray:
    codes, values = pd.factorize(column)  # An empty cell's code is -1, the last.
    return np.array([*map(_cell, values.tolist()), _EMPTY], object)[codes]


def _filled(sheet: str, table: pd.DataFrame) -> Iterator[str]:
    head, end, tail = sheet.partition("</sheetData>")
    last = xl_rowcol_to_cell(len(table), len(table.columns) - 1)
    yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{last}"', head, count=1)
    for first in range(0, len(table), _ROWS_AT_ONCE):
        columns = [
            _cells(column) for _, column in table.iloc[first : first + _ROWS_AT_ONCE].items()
        ]
        rows = enumerate(zip(*columns, strict=True), first + 2)
        yield "".join(f'<row r="{line}">{"".join(row)}</row>' for line, row in rows)
    yield end + tail


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    headed = io.BytesIO()
    sheets: dict[str, pd.DataFrame] = {}
    with xlsxwriter.Workbook(headed, {"in_memory": True}) as book:
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(len(table), 1), _SHEET_ROWS)):
                sheet = book.add_worksheet(f"{name} {part + 1}" if part else name)
                sheet.freeze_panes(1, 0)
                sheet.set_column(0, len(table.columns), 16)
                for place, column in enumerate(table.columns):
                    sheet.write_string(0, place, column)
                rows = table.iloc[first : first + _SHEET_ROWS]
                sheets[f"xl/worksheets/sheet{len(sheets) + 1}.xml"] = rows
    with (
        atomic(path) as temporary,
        zipfile.ZipFile(headed) as source,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        for name in source.namelist():
            text = source.read(name).decode()
            with target.open(name, "w") as file:
                for piece in _filled(text, sheets[name]) if name in sheets else [text]:
                    file.write(piece.encode())
