"""A series' daily prices, as they stood on a day."""

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.targets import MARKETS
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE
from oilcast.data.folder import DataFolder
from oilcast.data.trading_calendar import TradingCalendar

NO_PRICES = pd.Series(index=pd.DatetimeIndex([]), dtype=float)
# A quote that is further than this factor from the last prices is in another unit.
_LARGEST_QUOTE_FACTOR = 3
_LARGEST_FACTOR_AFTER_GAP = 5


def prices_up_to(folder: DataFolder, series: str, date: pd.Timestamp | None = None) -> pd.Series:
    """A series' daily prices up to `date`, or all of them. The result may be empty.

    A series with a publication lag has none, since its prices were not known on their own days.
    """
    prices = folder.daily(series)
    if prices is None or folder.catalogue[series].lag:
        return NO_PRICES
    return prices[:date]


def has_recent_price(folder: DataFolder, series: str, date: pd.Timestamp) -> bool:
    """Whether a forecast on `date` can start from one of this series' daily prices."""
    prices = prices_up_to(folder, series, date)
    return not prices.empty and date - prices.index[-1] <= MAX_DAILY_PRICE_AGE


def checked_prices(folder: DataFolder, series: str, date: pd.Timestamp) -> pd.Series:
    """`prices_up_to`, but it raises InputError if they are in a wrong unit."""
    if error := folder.daily_validation_error(series, date):
        raise InputError(error)
    return prices_up_to(folder, series, date)


def why_no_recent_price(folder: DataFolder, series: str, date: pd.Timestamp) -> str:
    """The message for a day that lacks a recent daily price of this series."""
    all_prices = prices_up_to(folder, series)
    if all_prices.empty:
        lag = folder.catalogue[series].lag
        cause = f"{series} is declared with a lag" if lag else f"no daily {series} prices"
        return (
            f"{folder}: {cause}, so it is forecast only from a month's last day within the data, "
            "or from a price that you give"
        )
    if date < all_prices.index[0]:
        return (
            f"{folder}: {date:%Y-%m-%d} is too early; the daily {series} prices start on "
            f"{all_prices.index[0]:%Y-%m-%d}"
        )
    remedy = "`oilcast fetch` gets newer ones" if series in MARKETS else "add newer ones"
    return (
        f"{folder}: the last {series} price before {date:%Y-%m-%d} is of "
        f"{all_prices[:date].index[-1]:%Y-%m-%d}, over {MAX_DAILY_PRICE_AGE.days} days earlier; "
        f"{remedy}, or give that day's price"
    )


def with_quote(
    prices: pd.Series, quote: float, *, date: pd.Timestamp, calendar: TradingCalendar
) -> pd.Series:
    """Make `quote` the price of the last trading day up to `date`.

    If the last known price is recent, the trading days since are interpolated linearly. The days
    of a longer gap get no price.
    """
    if prices.empty or date - prices.index[-1] > MAX_DAILY_PRICE_AGE:
        quoted_day = calendar.days(date - MAX_DAILY_PRICE_AGE, date)[-1]
        return pd.Series([*prices, quote], pd.DatetimeIndex([*prices.index, quoted_day]))
    extended = prices.reindex(prices.index.union(calendar.days(prices.index[-1], date)))
    extended.iloc[-1] = quote
    return extended.interpolate()


def check_quote(quote: float, *, series: str, unit: str, last: float, is_recent: bool) -> None:
    """Raise InputError if a quote is so far from the `last` known price that its unit must differ.

    More room is left if that price is not recent.
    """
    factor = _LARGEST_QUOTE_FACTOR if is_recent else _LARGEST_FACTOR_AFTER_GAP
    if not last / factor < quote < factor * last:
        wanted = "dollars a barrel" if series in MARKETS else f"the price of {series} in {unit}"
        raise InputError(
            f"a price of {quote:g} is too far from the last {series} prices, which are about "
            f"{last:.2f}; give {wanted}"
        )
