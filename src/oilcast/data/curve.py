"""A futures curve: one quote for each contract month, carried to the day of a forecast."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.months import Month

# Fitted to the monthly changes of WTI futures and spot prices from 2007 to 2016.
_LASTING_SHARE = 0.45
_DECAY_MONTHS = 10


def _pass_through(maturities: Vector) -> Vector:
    """The share of a move in the log spot price that reaches contracts this many months out."""
    return _LASTING_SHARE + (1 - _LASTING_SHARE) * np.exp(-maturities / _DECAY_MONTHS)


def curve_name(market: str) -> str:
    """The name under which a vintage holds a market's curve."""
    return f"{market}_curve"


class QuoteSource(NamedTuple):
    """Where quotes come from, and what kind they are."""

    place: str  # the file and sheet, in words
    days_averaged: int = 1  # Each price is the mean of this many trading days.
    is_monthly_mean: bool = False
    steo: Month | None = None  # the STEO release that printed them
    market_is_named: bool = True


class Quote(NamedTuple):
    """The price of one contract on one day."""

    contract: Month  # its delivery month
    price: float
    day: pd.Timestamp  # For a mean of several days, the last of them.
    spot: float  # the spot price on that day, or its mean over those days
    source: QuoteSource


@dataclass(frozen=True)
class Curve:
    """One market's futures curve as known on a day. It may have no quotes."""

    market: str
    quotes: tuple[Quote, ...] = ()
    """One for each contract that has a usable quote, from the nearest to the furthest."""
    spot: float = np.nan
    """The last spot price, to whose day the quotes are carried."""
    front: Month | None = None
    """The nearest contract that trades on that day. Its maturity is 1."""
    left_out: tuple[str, ...] = ()
    """For each source whose quotes could not be used, its place and the reason."""

    @property
    def maturities(self) -> Vector:
        """Each quote's rank among the contracts that still trade."""
        return np.array([(quote.contract - self.front).n + 1 for quote in self.quotes], float)

    def carried_prices(self) -> pd.Series:
        """Each quote by contract month, moved by its share of the spot price's move since.

        F = F[quoted] * (S / S[quoted]) ** b(maturity), where b is the share that is passed through.
        """
        quoted = np.array([quote.price for quote in self.quotes])
        spot_growth = self.spot / np.array([quote.spot for quote in self.quotes])
        contracts = pd.PeriodIndex([quote.contract for quote in self.quotes], freq="M")
        return pd.Series(quoted * spot_growth ** _pass_through(self.maturities), contracts)

    def log_spreads(self, longest: int) -> Vector:
        """Log futures over spot at maturities of 1 to `longest` months.

        The spot price is the point at maturity zero. Maturities between quotes are interpolated,
        and those beyond the last repeat it.
        """
        quoted_spreads = np.log(self.carried_prices().to_numpy() / self.spot)
        return np.interp(np.arange(1, longest + 1), [0, *self.maturities], [0, *quoted_spreads])
