"""A slope that jumps after large shocks (Kapetanios and Tzavalis), filtered and smoothed.

y_t = slope_t x_t + e_t, slope_t = slope_(t-1) + I_t size_(t-1), size_t = rho size_(t-1) + eta_t.
"""

import math
from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel

# Columns of the filter's record: the predicted state and covariance, and the month's update.
SLOPE, SIZE, P11, P12, P22, BREAK, ERROR, VARIANCE = range(8)


class Parameters(NamedTuple):
    slope: float
    error_sd: float
    size_sd: float
    rho: float
    threshold: float
    delay: int
    bound: float  # a break that would take the slope past it does not happen


@kernel
def log_likelihood(
    p: Parameters, y: Vector, x: Vector, shocks: Vector, own: bool, out: Matrix
) -> float:
    """Breaks follow `shocks`; if they are the regression's `own`, they are filled in as it goes."""
    slope, size, summed = p.slope, 0.0, 0.0
    p11, p12, p22 = 0.0, 0.0, p.size_sd**2 / (1.0 - p.rho**2)
    for t in range(y.size):
        on = 1.0 * (
            t >= p.delay and abs(shocks[t - p.delay]) > p.threshold and abs(slope + size) < p.bound
        )
        slope, size = slope + on * size, p.rho * size
        p11, p12, p22 = (
            p11 + on * (2.0 * p12 + p22),
            p.rho * (p12 + on * p22),
            p.rho**2 * p22 + p.size_sd**2,
        )
        error, variance = y[t] - slope * x[t], p11 * x[t] ** 2 + p.error_sd**2
        for column, value in enumerate((slope, size, p11, p12, p22, on, error, variance)):
            out[t, column] = value
        summed -= 0.5 * (math.log(2.0 * math.pi * variance) + error * error / variance)
        if own:
            shocks[t] = error * p.error_sd**2 / variance
        k1, k2 = p11 * x[t] / variance, p12 * x[t] / variance
        slope, size = slope + k1 * error, size + k2 * error
        p11, p12, p22 = p11 - k1 * k1 * variance, p12 - k1 * k2 * variance, p22 - k2 * k2 * variance
    return summed


@allocating_kernel
def smooth(rho: float, x: Vector, record: Matrix) -> Matrix:
    """The slope's mean and variance given all months, by de Jong's recursion: no inverse needed."""
    out, r1, r2, n11, n12, n22 = np.empty((x.size, 2)), 0.0, 0.0, 0.0, 0.0, 0.0
    for t in range(x.size - 1, -1, -1):
        p11, p12, weight = record[t, P11], record[t, P12], x[t] / record[t, VARIANCE]
        keep, lose = 1.0 - p11 * weight * x[t], p12 * weight * x[t]
        r1 = weight * record[t, ERROR] + keep * r1 - lose * r2
        n11 = weight * x[t] + keep * keep * n11 - 2.0 * keep * lose * n12 + lose * lose * n22
        n12 = keep * n12 - lose * n22
        out[t, 0] = record[t, SLOPE] + p11 * r1 + p12 * r2
        out[t, 1] = max(p11 - p11 * p11 * n11 - 2.0 * p11 * p12 * n12 - p12 * p12 * n22, 0.0)
        on = record[t, BREAK]
        r2 = on * r1 + rho * r2
        n12, n22 = on * n11 + rho * n12, on * n11 + 2.0 * on * rho * n12 + rho * rho * n22
    return out
