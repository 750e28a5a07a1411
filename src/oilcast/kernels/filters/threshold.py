"""The Kalman filter and smoother of a slope that breaks after large shocks.

The model is that of Kapetanios and Tzavalis:

    y[t] = slope[t] x[t] + error[t]
    slope[t] = slope[t-1] + indicator[t] size[t-1]
    size[t] = rho size[t-1] + size_shock[t]

The indicator is 1 if the shock of `delay` months before exceeded the threshold in absolute value,
and is otherwise 0. The state has two elements: the slope, and the size of the next break.
"""

import math
from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel

# The columns of the filter's history. Means and covariances are given the months before.
SLOPE = 0
SIZE = 1
SLOPE_VARIANCE = 2
SLOPE_SIZE_COVARIANCE = 3
SIZE_VARIANCE = 4
BREAK_INDICATOR = 5
INNOVATION = 6  # the one-step prediction error of y
INNOVATION_VARIANCE = 7
_HISTORY_COLUMNS = 8


class Parameters(NamedTuple):
    """The parameters of a regression whose slope breaks after large shocks."""

    slope: float  # before the first break
    error_sd: float
    size_sd: float  # of the shocks to the size of a break
    rho: float  # the autocorrelation of that size
    threshold: float  # a shock that is larger in absolute value causes a break
    delay: int  # months from the shock to the break
    bound: float  # a break that would take the slope past it, either way, does not happen
    slope_variance: float = 0.0  # the uncertainty about the slope before the first break


def make_history(n_months: int) -> Matrix:
    """Allocate the array in which `log_likelihood` stores each month's predictions."""
    return np.empty((n_months, _HISTORY_COLUMNS))


@kernel
def log_likelihood(
    parameters: Parameters,
    y: Vector,
    x: Vector,
    shocks: Vector,
    estimate_shocks: bool,
    history: Matrix,
) -> float:
    """Run the Kalman filter of y = slope * x + error, and return the log likelihood.

    The slope jumps by a random size, `delay` months after each of `shocks` that exceeds the
    threshold in absolute value. With `estimate_shocks`, the shocks are the regression's own errors,
    and the filter overwrites each with its filtered estimate as it goes. `history`, which comes
    from `make_history`, receives each month's predicted state and prediction error.
    """
    rho = parameters.rho
    # The size starts from its stationary distribution.
    slope = parameters.slope
    size = 0.0
    slope_variance = parameters.slope_variance
    covariance = 0.0
    size_variance = parameters.size_sd**2 / (1.0 - rho**2)

    loglik = 0.0
    for t in range(y.size):
        breaks = (
            t >= parameters.delay
            and abs(shocks[t - parameters.delay]) > parameters.threshold
            and abs(slope + size) < parameters.bound
        )
        indicator = 1.0 if breaks else 0.0

        # Predict, with the transition matrix [[1, indicator], [0, rho]]. The order matters:
        # each line reads last month's values of what the lines below it assign.
        slope = slope + indicator * size
        size = rho * size
        slope_variance = slope_variance + indicator * (2.0 * covariance + size_variance)
        covariance = rho * (covariance + indicator * size_variance)
        size_variance = rho**2 * size_variance + parameters.size_sd**2

        innovation = y[t] - slope * x[t]
        innovation_variance = slope_variance * x[t] ** 2 + parameters.error_sd**2

        history[t, SLOPE] = slope
        history[t, SIZE] = size
        history[t, SLOPE_VARIANCE] = slope_variance
        history[t, SLOPE_SIZE_COVARIANCE] = covariance
        history[t, SIZE_VARIANCE] = size_variance
        history[t, BREAK_INDICATOR] = indicator
        history[t, INNOVATION] = innovation
        history[t, INNOVATION_VARIANCE] = innovation_variance

        loglik -= 0.5 * (
            math.log(2.0 * math.pi * innovation_variance)
            + innovation * innovation / innovation_variance
        )
        if estimate_shocks:
            shocks[t] = innovation * parameters.error_sd**2 / innovation_variance

        # Update.
        slope_gain = slope_variance * x[t] / innovation_variance
        size_gain = covariance * x[t] / innovation_variance
        slope = slope + slope_gain * innovation
        size = size + size_gain * innovation
        slope_variance = slope_variance - slope_gain * slope_gain * innovation_variance
        covariance = covariance - slope_gain * size_gain * innovation_variance
        size_variance = size_variance - size_gain * size_gain * innovation_variance
    return loglik


@allocating_kernel
def smooth(rho: float, x: Vector, history: Matrix) -> Matrix:
    """Return the breaking slope's mean and variance given all months, as columns of (month, 2).

    This is de Jong's smoother, which needs no matrix inverse, on the `history` that
    `log_likelihood` filled. It runs backwards with r, a weighted sum of the innovations from month
    t on, and N, the covariance of r. With the predicted state a and its covariance P, the smoothed
    mean is a + P r and the smoothed covariance is P - P N P.
    """
    smoothed = np.empty((x.size, 2))
    r_slope = 0.0
    r_size = 0.0
    n_slope = 0.0
    n_cross = 0.0
    n_size = 0.0
    for t in range(x.size - 1, -1, -1):
        slope_variance = history[t, SLOPE_VARIANCE]
        covariance = history[t, SLOPE_SIZE_COVARIANCE]
        weight = x[t] / history[t, INNOVATION_VARIANCE]

        # Back through the update, which multiplies the state's error by [[kept, 0], [-leaked, 1]].
        kept = 1.0 - slope_variance * weight * x[t]
        leaked = covariance * weight * x[t]
        r_slope = weight * history[t, INNOVATION] + kept * r_slope - leaked * r_size
        n_slope = (
            weight * x[t]
            + kept * kept * n_slope
            - 2.0 * kept * leaked * n_cross
            + leaked * leaked * n_size
        )
        n_cross = kept * n_cross - leaked * n_size

        smoothed[t, 0] = history[t, SLOPE] + slope_variance * r_slope + covariance * r_size
        smoothed_variance = (
            slope_variance
            - slope_variance * slope_variance * n_slope
            - 2.0 * slope_variance * covariance * n_cross
            - covariance * covariance * n_size
        )
        smoothed[t, 1] = max(smoothed_variance, 0.0)  # Rounding can take it just below zero.

        # Back through the transition matrix [[1, indicator], [0, rho]].
        indicator = history[t, BREAK_INDICATOR]
        r_size = indicator * r_slope + rho * r_size
        earlier_n_cross = indicator * n_slope + rho * n_cross
        n_size = indicator * n_slope + 2.0 * indicator * rho * n_cross + rho * rho * n_size
        n_cross = earlier_n_cross
    return smoothed
