"""Labels and numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError

_MISSING = {"", ".", "..", "...", "-", "--", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"} | {
    "notavailable",
    "notapplicable",
    "nodatareported",
    "withheld",
    "w",
}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?((\d*|[1-9]\d{{0,2}}(\{group}\d{{2,3}})*\{group}\d{{3}})(\{mark}\d*)?)(e[+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def clean(cell: Any) -> str:
    text = unicodedata.normalize("NFKC", str(cell))
    text = re.sub("[\u2010-\u2015\u2212]", "-", re.sub("[\u200b-\u200f\ufeff]", "", text)).strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def label(cell: Any) -> str:
    """A header in comparable form."""
    return re.sub(r"[\W_]+", "_", clean(cell).lower()).strip("_")


def _digits(cell: str) -> str:
    text = re.sub(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))|\$ ?| ?\$", "", clean(cell).lower())
    text = text.replace(" ", "") if not re.search(r"\d", text) else text
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if re.fullmatch(r"[\d.,]+\d-", text) else text


def _value(text: str, mark: str) -> float | None:
    if text in _MISSING:
        return math.nan
    if not _NUMBER[mark].fullmatch(text):
        return None
    try:
        value = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def is_number(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    text = _digits(cell)
    return text not in _MISSING and any(_value(text, mark) is not None for mark in ".,")


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark that the first unambiguous number shows. 1,234 and 1.234 show nothing."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            text = _digits(cell)
            fitting = [mark for mark in ".," if _value(text, mark) is not None]
            if len(fitting) == 1:
                return fitting[0]
    return None


def numbers(cells: Sequence[Any], mark: str | None, place: Callable[[int], str]) -> Vector:
    """A column's values, NaN where missing. `mark` is the file's, for a column that shows none."""
    mark = decimal_mark(cells) or mark
    values = np.empty(len(cells))
    for i, cell in enumerate(cells):
        if cell is None or cell == "":
            values[i] = math.nan
        elif mark == "." and isinstance(cell, str) and cell.replace(".", "", 1).isdecimal():
            values[i] = float(cell)
        elif not isinstance(cell, str) and is_number(cell):
            values[i] = cell
        else:
            text = _digits(str(cell))
            value = _value(text, mark or ".")
            if value is None:
                hint = f" with the column's decimal mark {mark!r}" if is_number(cell) else ""
                raise InputError(f"{place(i)}: {str(cell)[:40]!r} is not a number{hint}")
            if mark is None and text not in _MISSING and value != _value(text, ","):
                raise InputError(
                    f"{place(i)}: {cell!r} may have a decimal mark or a thousands separator, "
                    "and no other number shows which; save the file without thousands separators"
                    " and with a fourth decimal"
                )
            values[i] = value
    return values
