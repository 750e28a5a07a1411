"""A market's daily spot prices, as they stood on a day."""

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE, trading_days
from oilcast.data.folder import DataFolder

_LEAST_PRICES = 60  # that the estimates of daily volatility need
_LARGEST_QUOTE_FACTOR = 3  # A quote further from the last week's prices is in another unit.


def daily_prices(
    folder: DataFolder, market: str, date: pd.Timestamp, *, quote: float | None = None
) -> pd.Series:
    """A crude's daily spot prices up to `date`, ending with the user's `quote` if there is one.

    Raises InputError if they are absent, invalid, too few or too old, or do not end above zero.
    """
    all_prices = folder.daily(market)
    if all_prices is None:
        raise InputError(f"{folder}: no daily {market} prices, so only a month's last day will do")
    if error := folder.daily_validation_error(market, date):
        raise InputError(error)
    prices = all_prices[:date]
    if len(prices) < _LEAST_PRICES:
        raise InputError(
            f"{folder}: {date:%Y-%m-%d} is too early; the daily {market} prices start on "
            f"{all_prices.index[0]:%Y-%m-%d}, and a forecast needs {_LEAST_PRICES} of them"
        )
    if date - prices.index[-1] > MAX_DAILY_PRICE_AGE:
        raise InputError(
            f"{folder}: the last {market} price before {date:%Y-%m-%d} is of "
            f"{prices.index[-1]:%Y-%m-%d}, over {MAX_DAILY_PRICE_AGE.days} days earlier; "
            "`oilcast fetch` gets newer ones"
        )
    if quote is not None:
        prices = _with_quote(prices, market, date, quote)
    if prices.iloc[-1] <= 0:
        raise InputError(
            f"{market} closed at {prices.iloc[-1]:.2f} on {prices.index[-1]:%Y-%m-%d}, and no "
            "forecast starts from a price below zero; take another day, or brent, or give a price"
        )
    return prices


def _with_quote(prices: pd.Series, market: str, date: pd.Timestamp, quote: float) -> pd.Series:
    """Make `quote` the price of the last trading day up to `date`.

    Trading days between the last known price and the quote are interpolated linearly. Raises
    InputError if the quote is so far from recent prices that it must be in another unit.
    """
    recent = prices.iloc[-5:].median()
    if not recent / _LARGEST_QUOTE_FACTOR < quote < _LARGEST_QUOTE_FACTOR * recent:
        raise InputError(
            f"a price of {quote:g} is too far from the last {market} prices, which are about "
            f"{recent:.2f}; give dollars a barrel"
        )
    days_since = trading_days(market, prices.index[-1], date)
    days = prices.index.union(days_since) if len(days_since) else prices.index
    extended = prices.reindex(days)
    extended.iloc[-1] = quote
    return extended.interpolate()
