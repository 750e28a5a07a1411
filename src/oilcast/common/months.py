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
    """The first and last month of `FROM:TO`. A single month is both."""
    first_text, colon, last_text = text.partition(":")
    first = parse_month(first_text)
    last = parse_month(last_text) if colon else first
    if first > last:
        raise InputError(f"{text!r} ends before it starts")
    return first, last


def month_at(ordinal: int) -> Month:
    """The month that many months after 1970-01."""
    return Month(ordinal=int(ordinal), freq="M")


def month_range(first: Month, last: Month) -> list[Month]:
    """Every month from `first` to `last`, both included."""
    return list(pd.period_range(first, last, freq="M"))
