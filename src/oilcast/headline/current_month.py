"""The mean price of a month that has begun: only its remaining trading days are uncertain."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.common.months import Month
from oilcast.data.calendars import days_left
from oilcast.data.vintage import Vintage
from oilcast.headline.parts import LAST_PRICE, MONTH_SO_FAR
from oilcast.headline.rule import months_nowcast
from oilcast.headline.uncertainty import ERROR_WINDOW_MONTHS, mean_absolute_shock, t_quantiles

_HALF_LIFE_DAYS = 15  # of the weights in daily variance
_LEAST_DAYS = 20  # that an estimate of the variance needs
_WINDOW_DAYS = 7500  # about 30 years of trading days


@dataclass(frozen=True)
class MonthInProgress:
    """A month's mean price is a weighted mean of its days so far and its days to come."""

    mean_so_far: float
    """In the target's own dollars."""
    days_to_come: int
    share_to_come: float

    @classmethod
    def from_prices(
        cls, month: Month, crude_prices: pd.Series, *, market: str, last_price: float
    ) -> "MonthInProgress":
        """Count a month's trading days, given the crude's daily prices up to today.

        `last_price` is the target's. It is taken to have kept its ratio to the crude all month.
        A month before that of the last daily price has no days to come.
        """
        seen = crude_prices[month.start_time : month.end_time]
        is_current = Month(crude_prices.index[-1], "M") == month
        days_to_come = days_left(market, seen.index[-1]) if is_current else 0
        return cls(
            mean_so_far=seen.mean() * last_price / crude_prices.iloc[-1],
            days_to_come=days_to_come,
            share_to_come=days_to_come / (days_to_come + len(seen)),
        )

    def monthly_mean(self, mean_to_come: Vector) -> Vector:
        """The whole month's mean price, for each mean price of the days to come."""
        return (1 - self.share_to_come) * self.mean_so_far + self.share_to_come * mean_to_come

    def monthly_parts(self, parts_to_come: pd.Series) -> pd.Series:
        """The parts of the whole month's median, from those of the days to come, in dollars.

        The last price stays whole, and `month_so_far` holds the past days' gap to it.
        """
        last_price = parts_to_come[LAST_PRICE]
        parts = self.share_to_come * parts_to_come
        parts[LAST_PRICE] = last_price
        parts[MONTH_SO_FAR] = (1 - self.share_to_come) * (self.mean_so_far - last_price)
        return parts


def remaining_moves(prices: pd.Series, days: int, probabilities: Vector) -> Vector:
    """Quantiles of log(the mean of the next `days` daily prices / the last price).

    This is filtered historical simulation. Every past move over as many days is divided by the
    volatility of its time, and multiplied by today's. Only the moves' sizes are used, so the
    distribution is symmetric about zero.
    """
    if not days:
        return np.zeros(len(probabilities))
    past = prices[prices > 0].iloc[-_WINDOW_DAYS:]
    squared_changes = np.log(past).diff() ** 2
    variance = squared_changes.ewm(halflife=_HALF_LIFE_DAYS, min_periods=_LEAST_DAYS).mean()
    volatility = np.sqrt(variance + 1e-12)

    following_mean = past.rolling(days).mean().shift(-days)
    standardised_sizes = (np.log(following_mean / past).abs() / volatility).dropna()
    # The 84% quantile of a symmetric move is the 68% quantile of its size.
    signed_coverage = 2 * probabilities - 1
    sizes = np.quantile(standardised_sizes, np.abs(signed_coverage))
    return np.asarray(np.sign(signed_coverage) * sizes * volatility.iloc[-1])


def draw_ratio_errors(
    vintage: Vintage, target: str, market: str, *, draws: int, rng: Generator
) -> Vector:
    """Draws of the log error in a target's price for a month whose crude price is known.

    The target is assumed to keep its last published ratio to the crude. The errors are Student t,
    as large on average as the past changes in that log ratio over as many months.
    """
    lag = months_nowcast(vintage, target)
    log_price, log_crude = np.log(vintage.matrix(f"real_{target}", f"real_{market}")).T
    published_months = len(log_price) - lag
    log_ratio = (log_price - log_crude)[:published_months][-ERROR_WINDOW_MONTHS:]
    months_apart = lag + 1
    mean_change = np.abs(log_ratio[months_apart:] - log_ratio[:-months_apart]).mean()
    scale = mean_change / mean_absolute_shock()
    return np.asarray(scale * rng.permutation(t_quantiles(draws)))
