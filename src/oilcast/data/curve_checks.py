"""Whether futures prices can be those of a market, judged by its spot price."""

from collections.abc import Mapping

import pandas as pd

from oilcast.data.calendars import front_month
from oilcast.data.read.quote_table import QuoteTable

# Prices are compared with the range of two weeks, because one day's spot price can be extreme.
_RANGE = pd.Timedelta(days=14)
# The factor by which a contract may lie outside that range is a constant plus so much a month.
# The wide limits hold every WTI and Brent settlement from 2007 to 2025, those of 2020 included.
_WIDE_LIMITS = (1.6, 0.05)
# A table that names no market has only its prices to show for it, so these are narrower.
_NARROW_LIMITS = (1.15, 0.03)
_NEAR_MATURITY = 3  # Contracts further out say little about which crude they are for.
_USUAL_BASIS = 0.04  # A near contract is seldom further than this share from its own spot price.


def recent_range(spot_prices: pd.Series, day: pd.Timestamp) -> tuple[float, float]:
    """The lowest and highest spot price of the two weeks up to `day`, or else the nearest price."""
    recent = spot_prices[day - _RANGE : day]
    if recent.empty:
        recent = spot_prices.iloc[spot_prices.index.get_indexer([day], method="nearest")]
    return float(recent.min()), float(recent.max())


def strays_from_spot(
    price: float,
    maturity: int,
    spot_range: tuple[float, float],
    *,
    limits: tuple[float, float] = _WIDE_LIMITS,
) -> bool:
    """Whether a contract this many months out is too far outside the spot price's range."""
    constant, per_month = limits
    factor = constant + per_month * maturity
    lowest, highest = spot_range
    return not lowest / factor <= price <= highest * factor


def why_not_wti(table: QuoteTable, spot_prices: Mapping[str, pd.Series]) -> str | None:
    """Return why a table that names no market cannot be taken for WTI's, or None if it can.

    `spot_prices` holds positive prices by day, for each market that has any. The nearest contract
    of the table's first day decides, so that later quotes cannot change earlier forecasts.
    """
    remedy = "If it is WTI's or Brent's, say so in the file's name or in a column `market`"
    if "wti" not in spot_prices:
        return f"it names no market, and there is no spot price of WTI to check it by. {remedy}"
    first = table.prices.sort_values(["day", "contract"]).iloc[0]
    day, contract, price = first[["day", "contract", "price"]]
    maturity = (contract - front_month("wti", day)).n + 1
    wti_range = recent_range(spot_prices["wti"], day)
    opening = f"it names no market, and its price of {price:g} for {contract}"
    if strays_from_spot(price, maturity, wti_range, limits=_NARROW_LIMITS):
        return (
            f"{opening} is too far from WTI's spot price, about {sum(wti_range) / 2:.0f}. {remedy}"
        )
    if maturity <= _NEAR_MATURITY and "brent" in spot_prices:
        from_wti, from_brent = (
            abs(price / spot_prices[market].asof(day) - 1) for market in ("wti", "brent")
        )
        if from_wti > max(from_brent, _USUAL_BASIS):
            return f"{opening} is nearer to Brent's spot price than to WTI's. {remedy}"
    return None
