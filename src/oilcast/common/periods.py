"""Months or quarters, for the tables of either frequency that `oilcast fit` takes."""

import re

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import parse_month

MONTHS_PER_QUARTER = 3
QUARTERS_PER_YEAR = 4
_QUARTER = re.compile(r"(?P<year>(?:1[89]|2[01])\d\d)-?[Qq](?P<quarter>[1-4])")


def parse_period(text: object) -> pd.Period:
    """Read a month written YYYY-MM, or a quarter written as 1990Q1, or raise InputError."""
    if match := _QUARTER.fullmatch(str(text).strip()):
        return pd.Period(f"{match['year']}Q{match['quarter']}", "Q")
    try:
        return parse_month(text)
    except InputError:
        raise InputError(
            f"{str(text)!r} is not a month or a quarter; write it as YYYY-MM, or as 1990Q1"
        ) from None


def parse_period_span(text: str, *, frequency: str) -> tuple[pd.Period, pd.Period]:
    """Return the first and last period of `FROM:TO` at this frequency. A single one is both.

    A quarter stands for all of its months, and a month for the quarter that it lies in.
    """
    first_text, colon, last_text = text.partition(":")
    first = parse_period(first_text).asfreq(frequency, how="start")
    last = parse_period(last_text if colon else first_text).asfreq(frequency, how="end")
    if first > last:
        raise InputError(f"{text!r} ends before it starts")
    return first, last


def is_quarterly(periods: pd.Index | pd.Period) -> bool:
    """Say whether a period, or a table's index, is of quarters."""
    return isinstance(periods, pd.PeriodIndex | pd.Period) and periods.freqstr.startswith("Q")


def period_word(periods: pd.Index | pd.Period) -> str:
    """Return "quarter" or "month", for sentences about these periods."""
    return "quarter" if is_quarterly(periods) else "month"


def is_quarter_label(label: object) -> bool:
    """Say whether a period (1990Q1) or a span (1990Q1:1999Q4) in a result is of quarters."""
    return bool(_QUARTER.match(str(label)))
