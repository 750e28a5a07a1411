"""Names and constants of the oil market.

A fit is redone when code that its model imports changes. So models import this file and not the
catalogue, and adding a series to the catalogue refits nothing.
"""

MATURITIES = 24  # the length of a futures curve, in monthly contracts
GALLONS_PER_BARREL = 42
# The four variables of the oil market VAR, in its order.
MARKET_VARIABLES = ("production_growth", "rea", "real_rac", "inventory_change")


def daily_summaries(price: str) -> tuple[str, str]:
    """Return the names of the monthly series, beside the mean, that follow from daily prices."""
    return f"{price}_month_end", f"{price}_volatility"


def futures_curve(market: str) -> tuple[str, ...]:
    """Return the names of a market's futures series, from the nearest contract to the furthest."""
    return tuple(f"{market}_futures_{maturity}" for maturity in range(1, MATURITIES + 1))
