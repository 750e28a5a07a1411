"""The median forecast, split into dollars from the last price, inflation and each signal."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from oilcast.common.arrays import Vector
from oilcast.headline.signals import SIGNALS

LAST_PRICE = "last_price"
MONTH_SO_FAR = "month_so_far"
INFLATION = "inflation"


class Part(NamedTuple):
    label: str  # its heading in printed tables
    description: str  # what a sentence calls it


# Together these are the forecast that the real price stays at its last daily value.
NO_CHANGE_PARTS = {
    LAST_PRICE: Part("last price", "the latest price"),
    MONTH_SO_FAR: Part("month so far", "this month's prices so far"),
    INFLATION: Part("inflation", "inflation"),
}
PARTS = NO_CHANGE_PARTS | {
    signal.name: Part(signal.label, signal.description) for signal in SIGNALS
}


def split_into_dollars(last_price: float, log_changes: pd.DataFrame) -> pd.DataFrame:
    """Share out the move from `last_price` in proportion to each part's log change.

    `log_changes` has a row for each horizon and a column for each part that moves the price. The
    result has a column for each of `PARTS`, in dollars, and each row adds up to `last_price`
    times the exponential of that row's total log change.
    """
    total_change = log_changes.sum(axis=1).to_numpy()
    # exprel(x) is (exp(x) - 1) / x, and stays accurate where the changes cancel.
    dollars_per_log_point = last_price * special.exprel(total_change)
    dollars = log_changes.mul(dollars_per_log_point, axis=0)
    dollars[LAST_PRICE] = last_price
    return dollars.reindex(columns=list(PARTS), fill_value=0.0)


def check_parts_add_up(parts: pd.DataFrame, median: Vector) -> None:
    """Raise RuntimeError unless each month's parts add up to the median of its draws.

    The point forecast is the sum of the parts, so a gap would put it outside the distribution's
    centre. That is a fault in a signal, not in the user's data.
    """
    totals = parts.sum(axis=1, skipna=False).to_numpy()
    # A horizon that is too long for the history has no draws, and so no median to compare.
    differs = ~np.isclose(totals, median, rtol=1e-9) & ~np.isnan(median)
    is_wrong = differs | np.isnan(totals)
    if is_wrong.any():
        first = int(is_wrong.argmax())
        raise RuntimeError(
            f"the parts of the forecast for {parts.index[first]} add up to {totals[first]:.4f}, "
            f"but its median is {median[first]:.4f}"
        )
