"""The headline forecast's errors: Student t shocks, whose scale follows recent volatility."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from oilcast.common.arrays import Matrix, Vector
from oilcast.models.direct import horizon_numbers

DEGREES_OF_FREEDOM = 6
ERROR_WINDOW_MONTHS = 360  # Errors older than this do not count.
_HALF_LIFE_MONTHS = 3  # of the weights in recent variance
_MONTHLY_PERSISTENCE = 0.85  # of the gap between recent and long-run variance
_TRADING_DAYS_A_MONTH = 21


@cache
def t_quantiles(count: int) -> Vector:
    """The shocks' quantiles at `count` evenly spaced probabilities, from lowest to highest."""
    probabilities = (np.arange(count) + 0.5) / count
    quantiles = np.asarray(special.stdtrit(DEGREES_OF_FREEDOM, probabilities))
    quantiles.flags.writeable = False  # All callers share it.
    return quantiles


@cache
def mean_absolute_shock() -> float:
    """E|t|, about 0.92. A mean absolute error divided by it is the scale of a Student t."""
    return float(np.abs(t_quantiles(10_000)).mean())


def expected_volatility(
    monthly_moves: Vector, *, months: int, horizons: int, daily_moves_since: Vector | None = None
) -> Matrix:
    """Volatility accumulated up to each horizon, as recent variance reverts to its long-run mean.

    `monthly_moves` has one value a month, whose square estimates that month's variance. Recent
    variance is the exponentially weighted mean of those squares. `daily_moves_since` are daily log
    changes after the last month, which update it for today.

    The result is shaped (months + 1, horizons): a row for each of the last `months` origins, and
    a last row for today. Only ratios between its rows are used, so its unit does not matter.
    """
    months_lacking = max(months - len(monthly_moves), 0)
    variances = np.pad(monthly_moves**2, (months_lacking, 0), "mean")[-months:]
    long_run = variances.mean() + 1e-12  # A constant price must not cause a division by zero.
    recent = pd.Series(variances).ewm(halflife=_HALF_LIFE_MONTHS).mean().to_numpy()

    today = recent[-1]
    if daily_moves_since is not None:
        half_lives = len(daily_moves_since) / _TRADING_DAYS_A_MONTH / _HALF_LIFE_MONTHS
        new_weight = 1 - 0.5**half_lives
        today += new_weight * (np.mean(daily_moves_since**2) - today)

    excess = np.append(recent, today) - long_run
    share_left = _MONTHLY_PERSISTENCE ** horizon_numbers(horizons)
    variance_by_month_ahead = long_run + np.outer(excess, share_left)
    return np.sqrt(np.cumsum(variance_by_month_ahead, axis=1))


def error_scale(past_errors: Matrix, volatility: Matrix) -> Vector:
    """The scale of today's Student t errors in the log price, at each horizon.

    `past_errors` is shaped (origin, horizon), with NaN where the outcome is not yet known.
    `volatility` has the same rows and one more for today. The scale is today's volatility times
    the usual ratio of an absolute error to the volatility of its own origin.
    """
    past_volatility = volatility[:-1]
    todays_volatility = volatility[-1]
    # Absolute errors are used because one crash would dominate squared ones.
    error_ratio = np.nanmean(np.abs(past_errors) / past_volatility, axis=0)
    # Long horizons have few independent errors, so none is trusted to beat a shorter horizon.
    error_ratio = np.maximum.accumulate(error_ratio)
    return np.asarray(error_ratio * todays_volatility / mean_absolute_shock())
