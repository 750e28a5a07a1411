"""A text file or workbook as grids of cells: the one place that decodes bytes and sets limits."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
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
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Grid:
    path: Path
    sheet: str
    load: Callable[[], list[Row]]
    delimiter: str = ""  # empty for a workbook

    @cached_property
    def rows(self) -> list[Row]:
        return self.load()

    def place(self, row: int | None = None, column: object = None) -> str:
        parts = [str(self.path)] + ([f"sheet {self.sheet!r}"] if self.sheet else [])
        if row is not None:
            parts.append(f"{'line' if self.delimiter else 'row'} {row + 1}")
        if column is not None:
            parts.append(f"column {str(column).strip()!r}")
        return ", ".join(parts)


def read_bytes(path: Path) -> bytes:
    try:
        _refuse(path, path.stat().st_size, MAX_FILE_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def decode(content: bytes) -> str:
    """By its byte-order mark, else as UTF-8, else as Windows-1252."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", "replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    if content[:200].count(0) > len(content[:200]) // 3:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", "replace")
    try:
        return content.decode("utf-8").replace("\ufeff", "")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def read_grids(path: Path, content: bytes | None = None) -> list[Grid]:
    content = read_bytes(path) if content is None else content
    return _sheets(path, content) if is_workbook(content) else [_text(path, decode(content))]


def _refuse(place: object, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{place}: {size:,} {what}, over the limit of {limit:,}")


def _text(path: Path, text: str) -> Grid:
    lines = re.split(r"\r*\n|\r", text.rstrip("\x1a\x00"), maxsplit=MAX_ROWS + 1)
    if len(lines) > MAX_ROWS + 1:
        raise InputError(f"{path}: more than the limit of {MAX_ROWS:,} rows")
    delimiter = _delimiter(lines)
    longest = max(line.count(delimiter) for line in lines) + 1 if delimiter != " " else 0
    _refuse(path, longest, MAX_COLUMNS, "columns")

    def split(number: int, line: str) -> Row:
        if delimiter == " ":
            return line.split()
        if '"' not in line:
            return line.split(delimiter)
        try:  # Line by line, so that a stray quote cannot swallow the rows after it.
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{path}, line {number}: {error}") from None

    return Grid(path, "", lambda: [split(n, line) for n, line in enumerate(lines, 1)], delimiter)


def _delimiter(lines: list[str]) -> str:
    """The first candidate on most lines; a comma comes last, as it may be a decimal mark."""
    filled = [line for line in lines if line.strip()]
    sample = [re.sub(r'"[^"]*"', "", line) for line in filled[:: len(filled) // 200 + 1]]
    counts = {mark: sum(mark in line for line in sample) for mark in ";\t|,"}
    most = max(counts.values())
    if most * 4 < len(sample) or not most:
        return " "
    return next(mark for mark, count in counts.items() if count >= 0.6 * most)


def _sheets(path: Path, content: bytes) -> list[Grid]:
    try:
        if content.startswith(_ZIP):
            _check_archive(path, content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except (CalamineError, zipfile.BadZipFile, EOFError) as error:
        raise InputError(f"{path}: not a readable workbook ({error})") from None

    def loader(name: str) -> Callable[[], list[Row]]:
        def load() -> list[Row]:
            try:
                sheet = workbook.get_sheet_by_name(name)
            except CalamineError as error:
                raise InputError(f"{path}, sheet {name!r}: not readable ({error})") from None
            _check_extent(path, sheet.total_height + 1, sheet.total_width + 1)
            return list(sheet.to_python(skip_empty_area=False))

        return load

    return [Grid(path, name, loader(name)) for name in workbook.sheet_names]


def _check_extent(path: Path, rows: int, columns: int) -> None:
    _refuse(path, rows, MAX_ROWS, "rows")
    _refuse(path, columns, MAX_COLUMNS, "columns")
    _refuse(path, rows * columns, MAX_CELLS, "cells in one sheet")


def _check_archive(path: Path, content: bytes) -> None:
    """Bound the sheets first: the parser allocates the whole rectangle round one far-off cell."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        _refuse(path, size, MAX_UNZIPPED_BYTES, "bytes when unzipped")
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                xml = archive.read(name)
                last_row = re.match(rb'<row [^>]*?\br="(\d+)"', xml[xml.rfind(b"<row ") :][:200])
                rows = int(last_row[1]) if last_row else 0
                wide = set(re.findall(rb'<c r="([A-Z]{%d,})\d' % (2 if rows > 40_000 else 3), xml))
                _check_extent(path, rows, max(map(_column_number, wide), default=1))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
