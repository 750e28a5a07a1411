"""The futures prices that one file or sheet gives for one market."""

from dataclasses import dataclass

import pandas as pd

from oilcast.common.months import Month


@dataclass(frozen=True)
class QuoteTable:
    """Futures prices by day and contract month, as they were read."""

    market: str
    """`wti` or `brent`."""
    prices: pd.DataFrame
    """A row for each quote: `day` (at midnight), `contract` (its delivery month) and `price`."""
    place: str
    """The file and sheet, in words."""
    market_is_named: bool = True
    """False if nothing names the market. It is then WTI only if its prices agree with WTI's."""
    by_maturity: bool = False
    """True if the file gave nearest contracts, such as CL7, whose months change as they roll."""
    days_averaged: int = 1
    """Each price is the mean of this many trading days, the last of which is `day`."""
    steo: Month | None = None
    """The STEO release that printed these prices. They are not known before it is out."""
