"""Months as pandas periods, written YYYY-MM."""

import re
from typing import TypeAlias

import pandas as pd

from oilcast.common.errors import InputError

Month: TypeAlias = pd.Period
_MONTH = re.compile(r"(1[89]|2[01])\d\d-(0[1-9]|1[0-2])")


def parse_month(text: object) -> Month:
    if not _MONTH.fullmatch(str(text).strip()):
        raise InputError(f"{str(text)!r} is not a month; write it as YYYY-MM")
    return Month(str(text).strip(), "M")


def parse_span(text: str) -> tuple[Month, Month]:
    """FROM:TO, inclusive. One month stands for itself."""
    first, colon, last = text.partition(":")
    span = parse_month(first), parse_month(last if colon else first)
    if span[0] > span[1]:
        raise InputError(f"{text!r} ends before it starts")
    return span


def month_at(ordinal: int) -> Month:
    """The month that many months after 1970-01."""
    return Month(ordinal=int(ordinal), freq="M")


def month_range(first: Month, last: Month) -> list[Month]:
    return list(pd.period_range(first, last, freq="M"))
