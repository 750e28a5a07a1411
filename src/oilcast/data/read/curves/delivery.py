"""The delivery month of each quoted contract, which may depend on the day of the quote."""

import numpy as np
import pandas as pd

from oilcast.data.calendars import front_month

_EPOCH_YEAR = 1970  # pandas counts months from its January.
# A vendor's day of expiry may be a little later than ours, so the contract is looked up earlier.
_EXPIRY_MARGIN = pd.Timedelta(days=7)


def with_delivery_months(quotes: pd.DataFrame) -> pd.DataFrame:
    """Add the column `contract` to the quotes of `read_values`, and drop expired contracts.

    A year of one digit is the first that ends in it, counting from the year before the quote.
    A year of two digits is the nearest.
    """
    front = _front_months(quotes["market"], quotes["day"])
    cycle = 10 ** quotes["year_digits"].to_numpy()
    earliest_year = quotes["day"].dt.year.to_numpy() - np.where(cycle == 10, 1, cycle // 2)
    year = earliest_year + (quotes["year"].to_numpy() - earliest_year) % cycle
    by_name = 12 * (year - _EPOCH_YEAR) + quotes["month"].to_numpy() - 1
    rank = quotes["rank"].to_numpy()
    delivery = np.where(rank > 0, front + rank - 1, by_name)

    has_expiry = quotes["expiry"].notna().to_numpy()
    if has_expiry.any():
        expiring = quotes[has_expiry]
        still_trading = pd.to_datetime(expiring["expiry"]) - _EXPIRY_MARGIN
        delivery[has_expiry] = _front_months(expiring["market"], still_trading)
    contracts = pd.PeriodIndex.from_ordinals(delivery, freq="M")
    return quotes.assign(contract=contracts)[delivery >= front]


def _front_months(markets: pd.Series, days: pd.Series) -> np.ndarray:
    """Return the ordinal of the nearest contract's month, for each pair of a market and a day."""
    positions, pairs = pd.MultiIndex.from_arrays([markets, days]).factorize()
    return np.array([front_month(market, day).ordinal for market, day in pairs])[positions]
