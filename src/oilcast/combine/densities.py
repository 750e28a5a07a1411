"""Log densities of the log price: exact if a model states its distribution, else from draws."""

from collections.abc import Callable

import numpy as np
from scipy import special

from oilcast.common.arrays import Array, Cube, Matrix

# Maps log prices (target, horizon) to their log predictive densities.
LogDensity = Callable[[Matrix], Matrix]

# The probabilities of the quantiles that a density is estimated from. A kernel estimate serves
# between the 5% and the 95% quantile, and a fitted tail beyond.
ANCHOR_PROBABILITIES = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])

# A table for reading a Student t's degrees of freedom from its 99% quantile over its 75% quantile.
# The degrees of freedom fall, so that the ratios rise as np.interp needs.
_DEGREES_OF_FREEDOM = np.geomspace(30, 1, 60)
_TAIL_RATIOS = special.stdtrit(_DEGREES_OF_FREEDOM, 0.99) / special.stdtrit(
    _DEGREES_OF_FREEDOM, 0.75
)
_NORMAL_INTERQUARTILE_RANGE = 1.349  # in standard deviations
_SILVERMAN_FACTOR = 0.9
_KERNEL_FLOOR = 1e-12  # keeps the log finite for an outcome in a gap between draws


def student_log_density(
    location: Matrix, scale: Matrix, degrees_of_freedom: Array | float
) -> LogDensity:
    """Return the log density function of a Student t: a normal if `degrees_of_freedom` is inf."""

    def log_density(outcome: Matrix) -> Matrix:
        """Evaluate the Student t's log density, or that of its normal limit, at each outcome."""
        with np.errstate(all="ignore"):
            z_squared = ((outcome - location) / scale) ** 2
            if np.all(np.isinf(degrees_of_freedom)):
                return np.asarray(-0.5 * (z_squared + np.log(2 * np.pi)) - np.log(scale))
            log_beta = special.betaln(0.5, degrees_of_freedom / 2)
            log_constant = -log_beta - 0.5 * np.log(degrees_of_freedom) - np.log(scale)
            decay = (degrees_of_freedom + 1) / 2 * np.log1p(z_squared / degrees_of_freedom)
            return np.asarray(log_constant - decay)

    return log_density


def estimate_log_density(draws: Cube, weights: Cube, anchors: Cube, outcome: Matrix) -> Matrix:
    """Estimate the log density at `outcome` (target, horizon) from weighted draws.

    `draws` and `weights` are (target, horizon, draw), and `anchors` has their quantiles at
    `ANCHOR_PROBABILITIES`. Between the 5% and 95% quantiles this is a kernel estimate. Beyond
    them, where draws are sparse, it is a Student t fitted to the quantiles on the outcome's side.
    """
    q01, q05, q25, median, q75, q95, q99 = np.moveaxis(anchors, -1, 0)
    # The distances from the median to three quantiles on the outcome's side of it.
    is_above = outcome > median
    to_quartile = np.abs(np.where(is_above, q75, q25) - median)
    to_tail_start = np.abs(np.where(is_above, q95, q05) - median)
    to_far_tail = np.abs(np.where(is_above, q99, q01) - median)

    with np.errstate(all="ignore"):
        degrees_of_freedom = np.interp(to_far_tail / to_quartile, _TAIL_RATIOS, _DEGREES_OF_FREEDOM)
        tail_scale = to_tail_start / special.stdtrit(degrees_of_freedom, 0.95)
        tail = student_log_density(median, tail_scale, degrees_of_freedom)(outcome)
        centre = _kernel_log_density(draws, weights, outcome, interquartile_range=q75 - q25)
        is_in_tail = np.abs(outcome - median) > to_tail_start
        return np.where(is_in_tail, tail, centre)


def _kernel_log_density(
    draws: Cube, weights: Cube, outcome: Matrix, *, interquartile_range: Matrix
) -> Matrix:
    """Return the log of a Gaussian kernel density estimate at `outcome` (target, horizon).

    The bandwidth is Silverman's rule on the interquartile range, which explosive draws leave alone.
    """
    standard_deviation = interquartile_range / _NORMAL_INTERQUARTILE_RANGE
    inverse_sample_size = (weights**2).sum(axis=-1)  # 1 / n if the weights are equal
    bandwidth = _SILVERMAN_FACTOR * standard_deviation * inverse_sample_size**0.2
    kernel = np.exp(-0.5 * np.square((draws - outcome[..., None]) / bandwidth[..., None]))
    mean_kernel = np.vecdot(weights, kernel) + _KERNEL_FLOOR
    return np.asarray(np.log(mean_kernel / (bandwidth * np.sqrt(2 * np.pi))))
