"""A text file or workbook as grids of cells: the one place that decodes bytes and sets limits."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from oilcast.common.errors import InputError

MAX_FILE_BYTES = 100_000_000
MAX_UNZIPPED_BYTES = 500_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 10_000
MAX_CELLS = 30_000_000

Row = list[Any]
_ZIP_SIGNATURE = b"PK\x03\x04"  # .xlsx and .ods
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"  # .xls
_SAMPLED_BYTES = 200  # enough to tell UTF-16 by its zero bytes
_SAMPLED_LINES = 200  # enough to tell the delimiter
_DELIMITERS = ";\t|,"  # in order of preference; a comma comes last, as it may be a decimal mark
_MIN_SHARE_OF_LINES = 0.25  # A mark on fewer lines than this belongs to titles and footnotes.
_MIN_SHARE_OF_COMMONEST = 0.6  # A preferred mark must be on nearly as many lines as any other.
# Up to this many rows, a sheet with columns A to ZZ stays within MAX_CELLS.
_ROWS_SAFE_TO_COLUMN_ZZ = 40_000


@dataclass
class Grid:
    """The cells of a text file or of one sheet. They are loaded when `rows` is first read."""

    path: Path
    sheet: str  # empty for a text file
    load: Callable[[], list[Row]]
    delimiter: str = ""  # empty for a workbook; a space stands for any white space

    @cached_property
    def rows(self) -> list[Row]:
        return self.load()

    def is_called(self, word: str) -> bool:
        """Say whether the name of the file or of the sheet has this word, given in lower case."""
        return word in re.findall(r"[a-z]+", f"{self.path.stem} {self.sheet}".lower())

    def with_rows(self, rows: list[Row]) -> "Grid":
        """Return a grid of other cells, whose messages name the same file and sheet."""
        return Grid(self.path, self.sheet, load=rows.copy, delimiter=self.delimiter)

    def place(self, row: int | None = None, column: object = None) -> str:
        """Name a place for a message, as in "monthly.csv, line 3, column 'wti'".

        `row` counts from 0, and is shown from 1. `column` is the column's header.
        """
        parts = [str(self.path)]
        if self.sheet:
            parts.append(f"sheet {self.sheet!r}")
        if row is not None:
            word = "line" if self.delimiter else "row"
            parts.append(f"{word} {row + 1}")
        if column is not None:
            parts.append(f"column {str(column).strip()!r}")
        return ", ".join(parts)


def read_bytes(path: Path) -> bytes:
    """Return a file's content. A file that is too large or cannot be read is an InputError."""
    try:
        _check_limit(path, path.stat().st_size, limit=MAX_FILE_BYTES, unit="bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_SIGNATURE, _OLD_EXCEL_SIGNATURE))


def decode(content: bytes) -> str:
    """Decode text by its byte-order mark, else as unmarked UTF-16, UTF-8 or Windows-1252."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", errors="replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    sample = content[:_SAMPLED_BYTES]
    if sample.count(0) > len(sample) // 3:  # In UTF-16, every other byte of plain text is zero.
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
        return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8").replace("\ufeff", "")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def read_grids(path: Path, content: bytes | None = None) -> list[Grid]:
    """Return a grid for each sheet of a workbook, or the one grid of a text file.

    If `content` is given, the file is not opened and `path` serves only to name it.
    """
    if content is None:
        content = read_bytes(path)
    if is_workbook(content):
        return _workbook_grids(path, content)
    return [_text_grid(path, decode(content))]


def _check_limit(path: Path, size: int, *, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(f"{path}: {size:,} {unit}, over the limit of {limit:,}")


def _text_grid(path: Path, text: str) -> Grid:
    """Make the grid of a delimited text file, after checking its numbers of rows and columns."""
    text = text.rstrip("\x1a\x00")  # Some programs end or pad a file with these.
    lines = re.split(r"\r*\n|\r", text, maxsplit=MAX_ROWS + 1)
    if len(lines) > MAX_ROWS + 1:
        raise InputError(f"{path}: more than the limit of {MAX_ROWS:,} rows")
    delimiter = _guess_delimiter(lines)
    if delimiter != " ":
        columns = max(line.count(delimiter) for line in lines) + 1
        _check_limit(path, columns, limit=MAX_COLUMNS, unit="columns")
    load = partial(_split_lines, path, lines, delimiter=delimiter)
    return Grid(path, sheet="", load=load, delimiter=delimiter)


def _split_lines(path: Path, lines: list[str], *, delimiter: str) -> list[Row]:
    """Split each line into cells on its own, so that a stray quote cannot swallow later rows."""
    rows: list[Row] = []
    for number, line in enumerate(lines, start=1):
        if delimiter == " ":
            rows.append(line.split())
        elif '"' not in line:
            rows.append(line.split(delimiter))
        else:
            try:
                rows.append(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
            except csv.Error as error:
                raise InputError(f"{path}, line {number}: {error}") from None
    return rows


def _guess_delimiter(lines: list[str]) -> str:
    """Return the first of `_DELIMITERS` that is on most lines, or a space if none is on many.

    It looks at an evenly spaced sample of the lines, outside their quoted text.
    """
    filled = [line for line in lines if line.strip()]
    stride = len(filled) // _SAMPLED_LINES + 1
    sample = [re.sub(r'"[^"]*"', "", line) for line in filled[::stride]]
    lines_with = {mark: sum(mark in line for line in sample) for mark in _DELIMITERS}
    most = max(lines_with.values())
    if most == 0 or most < _MIN_SHARE_OF_LINES * len(sample):
        return " "
    return next(mark for mark in _DELIMITERS if lines_with[mark] >= _MIN_SHARE_OF_COMMONEST * most)


def _workbook_grids(path: Path, content: bytes) -> list[Grid]:
    """Open a workbook, and make a grid for each sheet. One that is damaged is an InputError."""
    try:
        if content.startswith(_ZIP_SIGNATURE):
            _check_zipped_workbook(path, content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except (CalamineError, zipfile.BadZipFile, EOFError) as error:
        raise InputError(f"{path}: not a readable workbook ({error})") from None
    return [
        Grid(path, sheet=name, load=partial(_load_sheet, path, workbook, name))
        for name in workbook.sheet_names
    ]


def _load_sheet(path: Path, workbook: CalamineWorkbook, name: str) -> list[Row]:
    """Return a sheet's cells from A1 on, so that row numbers in messages are the user's."""
    try:
        sheet = workbook.get_sheet_by_name(name)
    except CalamineError as error:
        raise InputError(f"{path}, sheet {name!r}: not readable ({error})") from None
    _check_extent(path, rows=sheet.total_height + 1, columns=sheet.total_width + 1)
    return list(sheet.to_python(skip_empty_area=False))


def _check_extent(path: Path, *, rows: int, columns: int) -> None:
    """Raise InputError if a sheet has too many rows, columns or cells."""
    _check_limit(path, rows, limit=MAX_ROWS, unit="rows")
    _check_limit(path, columns, limit=MAX_COLUMNS, unit="columns")
    _check_limit(path, rows * columns, limit=MAX_CELLS, unit="cells in one sheet")


def _check_zipped_workbook(path: Path, content: bytes) -> None:
    """Raise InputError if a zipped workbook, or one of its sheets, is too large to be parsed.

    This looks at the raw XML, since the parser allocates the whole rectangle up to a far-off cell.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        _check_limit(path, size, limit=MAX_UNZIPPED_BYTES, unit="bytes when unzipped")
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                xml = archive.read(name)
                rows = _last_row_number(xml)
                _check_extent(path, rows=rows, columns=_last_far_column(xml, rows=rows))


def _last_row_number(xml: bytes) -> int:
    """Return the number of the last row in a sheet's XML, or 0 if it states none."""
    start = xml.rfind(b"<row ")
    opening_tag = re.match(rb'<row [^>]*?\br="(\d+)"', xml[start : start + 200])
    return int(opening_tag[1]) if opening_tag else 0


def _last_far_column(xml: bytes, *, rows: int) -> int:
    """Return the number of the last column in a sheet's XML, or 1 if none could break a limit.

    To save time, only columns with enough letters to matter for this many rows are looked for.
    """
    min_letters = 2 if rows > _ROWS_SAFE_TO_COLUMN_ZZ else 3
    column_letters = set(re.findall(rb'<c r="([A-Z]{%d,})\d' % min_letters, xml))
    return max(map(_column_number, column_letters), default=1)


def _column_number(letters: bytes) -> int:
    """Turn a spreadsheet's column letters into a number: A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + (letter - ord("A") + 1)
    return number
