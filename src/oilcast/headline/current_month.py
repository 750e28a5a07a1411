"""The mean price of a month that has begun: only its remaining trading days are uncertain."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.common.months import Month
from oilcast.data.vintage import Vintage
from oilcast.headline.day import Day
from oilcast.headline.parts import LAST_PRICE, MONTH_SO_FAR
from oilcast.headline.rule import months_nowcast
from oilcast.headline.uncertainty import (
    DEGREES_OF_FREEDOM,
    ERROR_WINDOW_MONTHS,
    mean_absolute_shock,
    t_quantiles,
)
from oilcast.headline.unseen_days import variance_of_sum

_HALF_LIFE_DAYS = 15  # of the weights in daily variance
_LEAST_DAYS = 20  # that an estimate of the variance needs
LEAST_PRICES = 60  # that `remaining_moves` needs
_WINDOW_DAYS = 7500  # about 30 years of trading days


@dataclass(frozen=True)
class MonthInProgress:
    """A month's mean price is a weighted mean of its days so far and its days to come."""

    mean_so_far: float
    """In the target's own dollars. Days in a gap count at their median."""
    days_seen: int
    days_unseen: int
    """The days gone by that lie in a long gap between prices."""
    days_to_come: int

    @classmethod
    def on(cls, day: Day, month: Month, *, last_price: float) -> "MonthInProgress":
        """Count a month's trading days, given the daily prices up to a day.

        `last_price` is the target's. If the daily prices are its crude's, it is taken to have kept
        its ratio to them all month. A month before that of the last price has no days to come.
        """
        seen = day.prices[month.start_time : month.end_time]
        so_far = pd.concat([seen, *(gap.expected_prices(month) for gap in day.gaps)])
        is_current = Month(day.prices.index[-1], "M") == month
        return cls(
            mean_so_far=so_far.mean() * last_price / day.prices.iloc[-1],
            days_seen=len(seen),
            days_unseen=len(so_far) - len(seen),
            days_to_come=day.calendar.days_left(seen.index[-1]) if is_current else 0,
        )

    @property
    def days(self) -> int:
        return self.days_seen + self.days_unseen + self.days_to_come

    @property
    def share_to_come(self) -> float:
        return self.days_to_come / self.days

    def random_walk_errors(self, daily_variance: float, shocks: Vector) -> Vector:
        """Log errors of the month's mean, for Student t `shocks`, if the price is a random walk.

        One walk runs forward over the days to come, and another backward over those not seen.
        """
        steps = variance_of_sum(self.days_to_come) + variance_of_sum(self.days_unseen)
        shock_variance = DEGREES_OF_FREEDOM / (DEGREES_OF_FREEDOM - 2)
        return np.asarray(np.sqrt(daily_variance * steps / shock_variance) / self.days * shocks)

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


def recent_variance(daily_moves: pd.Series) -> float:
    """The exponentially weighted mean of squared daily log changes, or 0 if there are none."""
    weighted = (daily_moves**2).ewm(halflife=_HALF_LIFE_DAYS).mean()
    return float(weighted.iloc[-1]) if len(weighted) else 0.0


def draw_ratio_errors(
    vintage: Vintage, target: str, market: str, *, months_skipped: int, draws: int, rng: Generator
) -> Vector:
    """Draws of the log error in a target's price for a month whose crude price is known.

    The target is assumed to keep its last published ratio to the crude. The errors are Student t,
    as large on average as the past changes in that log ratio over as many months, which
    include the `months_skipped` after the vintage's.
    """
    lag = months_nowcast(vintage, target)
    log_price, log_crude = np.log(vintage.matrix(f"real_{target}", f"real_{market}")).T
    published_months = len(log_price) - lag
    log_ratio = (log_price - log_crude)[:published_months][-ERROR_WINDOW_MONTHS:]
    months_apart = min(lag + 1 + months_skipped, len(log_ratio) - 1)
    mean_change = np.abs(log_ratio[months_apart:] - log_ratio[:-months_apart]).mean()
    scale = mean_change / mean_absolute_shock()
    return np.asarray(scale * rng.permutation(t_quantiles(draws)))
