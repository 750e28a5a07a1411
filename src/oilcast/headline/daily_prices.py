"""A market's daily spot prices and futures curve, as they stood on a day."""

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE, trading_days
from oilcast.data.folder import DataFolder
from oilcast.data.market import MATURITIES, futures_curve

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


def daily_curve(
    folder: DataFolder, market: str, date: pd.Timestamp, *, spot_prices: pd.Series
) -> Vector | None:
    """Log futures over spot at maturities of 1 to 24 months, on the last recent day with quotes.

    WTI's curve is used where Brent has none. Maturities between those quoted are interpolated,
    and later ones repeat the last. Returns None if there are no recent quotes.
    """
    for source in dict.fromkeys((market, "wti")):
        quotes = _recent_futures(folder, source, date)
        source_prices = spot_prices if source == market else folder.daily(source)
        if quotes.empty or source_prices is None:
            continue
        spot = source_prices.asof(quotes.index[-1])
        if spot > 0:
            log_spreads = np.log(quotes.iloc[-1].dropna() / spot)
            # The spot price is the curve's point at maturity zero.
            return np.interp(
                np.arange(1, MATURITIES + 1), [0, *log_spreads.index], [0, *log_spreads]
            )
    return None


def _recent_futures(folder: DataFolder, market: str, date: pd.Timestamp) -> pd.DataFrame:
    """Positive futures prices of the two weeks up to `date`: a row a day, a column a maturity.

    Raises InputError if a contract's prices fail validation.
    """
    by_maturity = {}
    for maturity, name in enumerate(futures_curve(market), start=1):
        prices = folder.daily(name)
        if prices is None:
            continue
        if error := folder.daily_validation_error(name, date):
            raise InputError(error)
        by_maturity[maturity] = prices[date - MAX_DAILY_PRICE_AGE : date]
    quotes = pd.DataFrame(by_maturity).sort_index()
    return quotes[quotes > 0].dropna(how="all")
