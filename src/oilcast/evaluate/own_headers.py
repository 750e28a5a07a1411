"""The headers of a user's table of forecasts, in which quantiles may be spelt in many ways."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.read import cells

REQUIRED_COLUMNS = "the columns vintage, horizon, and one of point, draw or q05, q50, ..."
# Matches q05, p5, 5%, 0.05, quantile_0.05, "5th percentile" and the like.
_ANY_QUANTILE = re.compile(
    r"(?:q|p|quantile|percentile|pct)?[ _(]*(?P<number>\d*[._,]?\d+)"
    r"(?:st|nd|rd|th)? ?(?P<percent_sign>%?)\)?(?:[ _](?:quantile|percentile))?"
)
# The standard spelling: q and the percentage, with two digits before any decimal point.
STANDARD_QUANTILE = re.compile(r"q\d\d(\.\d+)?")
_QUARTILE_NUMBERS = {"1", "2", "3", "4"}


class _QuantileHeader(NamedTuple):
    """A header that names a quantile, whose number may be a fraction or a percentage."""

    text: str  # as the user wrote it
    number: str  # its digits, with a point for any decimal mark
    is_marked_percent: bool  # by a % sign, or by the standard spelling, as in q00.5


def _parse_quantile_header(header: object) -> _QuantileHeader | None:
    """Return the number in a header such as `q05` or `97.5%`, or None if it names no quantile."""
    match = _ANY_QUANTILE.fullmatch(cells.clean(header).lower())
    if match is None:
        return None
    number = re.sub("[_,]", ".", match["number"])
    is_marked_percent = bool(match["percent_sign"]) or number.startswith("00.")
    return _QuantileHeader(str(header), number, is_marked_percent)


def _percentage(
    header: _QuantileHeader, all_headers: Collection[_QuantileHeader], *, place: str
) -> float:
    """Return the percentage that a quantile's header means, judging by all the table's quantiles.

    For example, 0.5 is the median among other fractions, but half a percent beside 99.5. A number
    that could be either raises an InputError, whose message starts with `place`.
    """
    value = float(header.number)
    unmarked = [other.number for other in all_headers if not other.is_marked_percent]
    uses_fractions = all("." in number and float(number) < 1 for number in unmarked)
    if uses_fractions and not header.is_marked_percent:
        return value * 100

    has_three_digits = len(header.number) == 3 and header.number.isdecimal()
    if has_three_digits and header.number != "100":
        return value / 10  # q025 and q975 are in tenths of a percent

    may_be_fraction = 0 < value < 1 and not header.is_marked_percent
    has_complement = any(np.isclose(value + float(other.number), 100) for other in all_headers)
    if may_be_fraction and not has_complement:
        raise InputError(f"{place}: {header.text} may be a share or a percentage; add a % sign")
    return value


def _standard_quantile_name(percentage: float) -> str:
    """Return the standard header of a quantile, such as q05, q02.5 or q50."""
    leading_zero = "0" if percentage < 10 else ""
    return f"q{leading_zero}{round(percentage, 6):g}"


def standard_column_names(headers: Iterable[object], *, place: str) -> list[str]:
    """Return the headers as plain labels, with quantiles spelt as q05 or q02.5, and median as q50.

    Headers that are ambiguous, or that mean the same, raise an InputError. Its message starts with
    `place`, which says where the headers are.
    """
    names = []
    quantiles_by_column = {}
    for column, header in enumerate(headers):
        label = cells.label(header)
        names.append("q50" if label == "median" else label)
        if quantile := _parse_quantile_header(header):
            quantiles_by_column[column] = quantile

    quantiles = quantiles_by_column.values()
    if quantiles and all(quantile.number in _QUARTILE_NUMBERS for quantile in quantiles):
        raise InputError(f"{place}: q1, q2, ... may be quartiles; name them by percent, as q25")
    for column, quantile in quantiles_by_column.items():
        percentage = _percentage(quantile, quantiles, place=place)
        if not 0 < percentage < 100:
            raise InputError(f"{place}: {quantile.text} is not a quantile between 0% and 100%")
        names[column] = _standard_quantile_name(percentage)

    for column, name in enumerate(names):
        if name and name in names[:column]:
            raise InputError(f"{place}: two columns both mean {name}")
    return names


def quantile_levels(frame: pd.DataFrame) -> dict[str, float]:
    """Map the frame's quantile columns to their probabilities, ascending: {"q05": 0.05, ...}."""
    names = [name for name in frame if STANDARD_QUANTILE.fullmatch(name)]
    levels = {name: float(name.removeprefix("q")) / 100 for name in names}
    return {name: levels[name] for name in sorted(names, key=levels.__getitem__)}
