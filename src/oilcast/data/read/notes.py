"""Remarks on how a series was put together, which `oilcast data check` prints."""

from dataclasses import dataclass, field
from enum import StrEnum

import pandas as pd

from oilcast.common.months import Month


class NoteKind(StrEnum):
    """What a note is about. The bundled sources.csv stores these values."""

    ORIGIN = "origin"  # the file that a bundled series was built from
    JOINED = "joined"  # another source lengthened the series
    NOT_USED = "not_used"  # another source was left out, wholly or for some months
    BACKCAST = "backcast"  # months were estimated from another series
    NEGATIVE_PRICE = "negative_price"  # a price below zero is real
    NEVER_PUBLISHED = "never_published"  # the publisher skipped a month


@dataclass(frozen=True)
class Note:
    """A remark on a series. Code looks at `kind` and `months`; `text` is only for the user.

    `months` holds the first and last month of a note that is about a run of months.
    """

    kind: NoteKind
    text: str
    months: tuple[Month, Month] | None = field(default=None, compare=False)
    source: str = field(default="", compare=False)  # the place of the source that was joined


def month_span(values: pd.Series) -> tuple[Month, Month]:
    """Return the first and last month of a monthly series."""
    return values.index[0], values.index[-1]


def describe_span(values: pd.Series) -> str:
    """Return the months of a series in words, as in "1973-01 to 1985-12"."""
    first, last = month_span(values)
    return f"{first} to {last}"
