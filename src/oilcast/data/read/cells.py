"""Labels and numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError

# Ways to write a missing value, in lower case and without spaces. EIA writes "W" for withheld.
_MISSING = {
    *("", ".", "..", "...", "-", "--"),
    *("na", "n/a", "n.a.", "#n/a", "nan", "null", "none"),
    *("notavailable", "notapplicable", "nodatareported", "withheld", "w"),
}
_THOUSANDS_SEPARATOR = {".": ",", ",": "."}  # by decimal mark
_INVISIBLE = re.compile("[\u200b-\u200f\ufeff]")
_DASH = re.compile("[\u2010-\u2015\u2212]")
_SPACE_BETWEEN_THOUSANDS = r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))"  # or a Swiss apostrophe
_DOLLAR_SIGN = r"\$ ?| ?\$"
_DECORATION = re.compile(f"{_SPACE_BETWEEN_THOUSANDS}|{_DOLLAR_SIGN}")


def _number_pattern(mark: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark, and perhaps thousands separators."""
    separator = re.escape(_THOUSANDS_SEPARATOR[mark])
    # Inner groups may have two digits, as in India's 12,34,567.
    grouped_digits = rf"[1-9]\d{{0,2}}({separator}\d{{2,3}})*{separator}\d{{3}}"
    fraction = rf"{re.escape(mark)}\d*"
    exponent = r"e[+-]?\d+"
    return re.compile(rf"[+-]?(\d*|{grouped_digits})({fraction})?({exponent})?")


_NUMBER = {mark: _number_pattern(mark) for mark in _THOUSANDS_SEPARATOR}


def clean(cell: Any) -> str:
    """Return a cell as plain text: no odd spaces or dashes, and no marker that forces text.

    Spreadsheets write those markers as ="2018-05" or '2018-05.
    """
    text = unicodedata.normalize("NFKC", str(cell))
    text = _INVISIBLE.sub("", text)
    text = _DASH.sub("-", text).strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text.removeprefix("'")


def label(cell: Any) -> str:
    """Return a header in comparable form, so that " Crude oil, WTI" gives "crude_oil_wti"."""
    return re.sub(r"[\W_]+", "_", clean(cell).lower()).strip("_")


def is_blank(cell: Any) -> bool:
    return not str(cell).strip()


def is_number(cell: Any) -> bool:
    """Say whether a cell holds a number under either decimal mark. A missing value is not one."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    text = _number_text(cell)
    return text not in _MISSING and bool(_marks_that_fit(text))


def is_words(cell: Any) -> bool:
    """Say whether a cell holds text that is neither a number nor a mark for a missing value."""
    return isinstance(cell, str) and _number_text(cell) not in _MISSING and not is_number(cell)


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """Return the decimal mark of the first cell that can be read with only one, or else None.

    "61,5" shows a comma, but "1,234" and "1.234" show nothing.
    """
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = _marks_that_fit(_number_text(cell))
            if len(marks) == 1:
                return marks[0]
    return None


def numbers(cells: Sequence[Any], mark: str | None, place: Callable[[int], str]) -> Vector:
    """Read a column of cells as numbers, with NaN for missing values.

    `mark` is the decimal mark to use if the column's own cells show none. A cell that is not a
    number, or is ambiguous, is an InputError that starts with `place(index of the cell)`.
    """
    mark = decimal_mark(cells) or mark
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        if cell is None or cell == "":
            values[index] = math.nan
        elif mark == "." and isinstance(cell, str) and cell.replace(".", "", 1).isdecimal():
            values[index] = float(cell)  # Nearly all cells are plain, and this is much faster.
        elif not isinstance(cell, str) and is_number(cell):
            values[index] = cell
        else:
            try:
                values[index] = _read_formatted_number(cell, mark)
            except InputError as error:
                raise InputError(f"{place(index)}: {error}") from None
    return values


def _read_formatted_number(cell: Any, mark: str | None) -> float:
    """Read a cell that may have separators, a dollar sign, or a word for a missing value (NaN).

    Without a decimal `mark`, it must have the same value under both. Raises InputError otherwise.
    """
    text = _number_text(str(cell))
    value = _parse_number(text, mark=mark or ".")
    if value is None:
        hint = f" with the column's decimal mark {mark!r}" if is_number(cell) else ""
        raise InputError(f"{str(cell)[:40]!r} is not a number{hint}")
    if mark is None and text not in _MISSING and value != _parse_number(text, mark=","):
        raise InputError(
            f"{cell!r} may have a decimal mark or a thousands separator, and no other number shows "
            "which; save the file without thousands separators and with a fourth decimal"
        )
    return value


def _number_text(cell: str) -> str:
    """Prepare a cell for `_parse_number`: lower case, no dollar sign, no spaces between thousands.

    An accountant's negative, "(5)" or "1.5-", gets a leading minus. Words lose their spaces.
    """
    text = _DECORATION.sub("", clean(cell).lower())
    if not re.search(r"\d", text):
        text = text.replace(" ", "")
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    if re.fullmatch(r"[\d.,]+\d-", text):
        return "-" + text[:-1]
    return text


def _parse_number(text: str, *, mark: str) -> float | None:
    """Read text with this decimal mark: NaN for a missing value, None if it is no finite number."""
    if text in _MISSING:
        return math.nan
    if not _NUMBER[mark].fullmatch(text):
        return None
    plain = text.replace(_THOUSANDS_SEPARATOR[mark], "").replace(mark, ".")
    try:
        value = float(plain)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _marks_that_fit(text: str) -> list[str]:
    """List the decimal marks (of "." and ",") under which the text can be read."""
    return [mark for mark in _NUMBER if _parse_number(text, mark=mark) is not None]
