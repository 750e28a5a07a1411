"""A Gibbs sampler for a regression on two variables whose coefficients follow a random walk.

    target[t] = x[t]' coefficients[t] + N(0, error_variance)
    coefficients[t] = coefficients[t-1] + N(0, Q)

The coefficients start from N(0, I), Q is inverse Wishart, and the error variance is inverse gamma.
Matrices of 2 x 2 are written out as scalars: a name that ends in 12 is row 1, column 2.
"""

import math

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.variates import fill_normal

# The inverse Wishart prior of Q. Its scale matrix is this multiple of the identity.
_STEP_DEGREES_OF_FREEDOM = 13.0
_STEP_SCALE = 1e-3
# The inverse gamma prior of the error variance.
_ERROR_SHAPE = 2.0
_ERROR_SCALE = 0.01
# Where a chain starts.
_STARTING_STEP_DEVIATION = 0.1
_STARTING_ERROR_VARIANCE = 0.01


@kernel
def draw_path(
    target: Vector,
    x: Matrix,
    error_variance: float,
    step_root: Vector,
    normals: Vector,
    scratch: Matrix,
    out: Matrix,
) -> None:
    """Draw two random-walk coefficients by the simulation smoother of Durbin and Koopman (2002).

    `x` is (month, 2), and `step_root` holds L11, L21 and L22 of the Cholesky factor of the steps'
    covariance. `normals` has three standard normals for each month and two for the start, and
    `scratch` is (month, 3). Row 0 of `out` receives the starting coefficients and row t + 1 the
    step into month t, so that the path is the cumulative sum of the rows.
    """
    months = target.size
    error_deviation = math.sqrt(error_variance)
    step_cov11 = step_root[0] ** 2
    step_cov12 = step_root[0] * step_root[1]
    step_cov22 = step_root[1] ** 2 + step_root[2] ** 2

    # Forward: simulate the model from its prior, and filter the data less the simulated data.
    # Each mean is the simulated coefficient plus the filter's correction to it.
    cov11 = 1.0
    cov12 = 0.0
    cov22 = 1.0
    mean1 = normals[3 * months]
    mean2 = normals[3 * months + 1]
    out[0, 0] = mean1
    out[0, 1] = mean2
    for t in range(months):
        out[t + 1, 0] = step_root[0] * normals[3 * t]
        out[t + 1, 1] = step_root[1] * normals[3 * t] + step_root[2] * normals[3 * t + 1]
        mean1 += out[t + 1, 0]
        mean2 += out[t + 1, 1]
        cov11 += step_cov11
        cov12 += step_cov12
        cov22 += step_cov22
        cov_with_target1 = cov11 * x[t, 0] + cov12 * x[t, 1]
        cov_with_target2 = cov12 * x[t, 0] + cov22 * x[t, 1]
        variance = error_variance + cov_with_target1 * x[t, 0] + cov_with_target2 * x[t, 1]
        precision = 1.0 / variance
        target_less_error = target[t] - error_deviation * normals[3 * t + 2]
        innovation = target_less_error - mean1 * x[t, 0] - mean2 * x[t, 1]
        gain1 = cov_with_target1 * precision
        gain2 = cov_with_target2 * precision
        scratch[t, 0] = gain1
        scratch[t, 1] = gain2
        scratch[t, 2] = innovation * precision
        mean1 += gain1 * innovation
        mean2 += gain2 * innovation
        cov11 -= gain1 * cov_with_target1
        cov12 -= gain1 * cov_with_target2
        cov22 -= gain2 * cov_with_target2

    # Backward: add its smoothed mean to each simulated step. The cumulant is the weighted sum of
    # the innovations from month t on.
    cumulant1 = 0.0
    cumulant2 = 0.0
    for t in range(months - 1, -1, -1):
        weighted_innovation = scratch[t, 2]
        gain1 = scratch[t, 0]
        gain2 = scratch[t, 1]
        smoothing_error = weighted_innovation - gain1 * cumulant1 - gain2 * cumulant2
        cumulant1 += x[t, 0] * smoothing_error
        cumulant2 += x[t, 1] * smoothing_error
        out[t + 1, 0] += step_cov11 * cumulant1 + step_cov12 * cumulant2
        out[t + 1, 1] += step_cov12 * cumulant1 + step_cov22 * cumulant2
    out[0, 0] += cumulant1
    out[0, 1] += cumulant2


@kernel
def _draw_step_root(
    scatter11: float,
    scatter12: float,
    scatter22: float,
    degrees_of_freedom: float,
    out: Vector,
    rng: Generator,
) -> None:
    """Draw a 2 x 2 inverse Wishart with the scale matrix `scatter`, as its Cholesky factor.

    `out` receives L11, L21 and L22. L11^2 is the first variable's variance, L21 / L11 the slope of
    the second variable on the first, and L22^2 the variance that this slope leaves unexplained.
    """
    out[0] = math.sqrt(0.5 * scatter11 / rng.standard_gamma(0.5 * (degrees_of_freedom - 1.0)))
    unexplained = scatter22 - scatter12 * scatter12 / scatter11
    out[2] = math.sqrt(0.5 * unexplained / rng.standard_gamma(0.5 * degrees_of_freedom))
    slope = scatter12 / scatter11 + out[2] * rng.standard_normal() / math.sqrt(scatter11)
    out[1] = out[0] * slope


@allocating_kernel
def sample(
    target: Vector, x: Matrix, overlap: int, burn_in: int, thin: int, draws: int, rng: Generator
) -> Matrix:
    """Run the Gibbs sampler of a regression on `x` (month, 2) with random-walk coefficients.

    The result has a row for every `thin`-th sweep after the burn-in. Its six columns are the two
    coefficients in the last month, the error variance, and L11, L21 and L22 of the Cholesky factor
    of the covariance of the coefficients' steps.

    The targets are changes over `overlap` months, so each counts as 1 / overlap of an observation.
    If they were taken as independent, their shared errors would pass for drift in the coefficients.
    """
    months = target.size
    normals = np.empty(3 * months + 2)  # two starting values, then two steps and an error a month
    scratch = np.empty((months, 3))
    steps = np.empty((months + 1, 2))  # the starting coefficients, then their monthly steps
    step_root = np.array([_STARTING_STEP_DEVIATION, 0.0, _STARTING_STEP_DEVIATION])
    error_variance = _STARTING_ERROR_VARIANCE
    out = np.empty((draws, 6))
    for sweep in range(-burn_in, draws * thin):
        fill_normal(normals, rng)
        draw_path(target, x, overlap * error_variance, step_root, normals, scratch, steps)

        # Follow the path, and add its squared errors and steps to the priors' scales.
        coefficient1 = steps[0, 0]
        coefficient2 = steps[0, 1]
        error_scale = _ERROR_SCALE
        scatter11 = _STEP_SCALE
        scatter12 = 0.0
        scatter22 = _STEP_SCALE
        for t in range(months):
            step1 = steps[t + 1, 0]
            step2 = steps[t + 1, 1]
            coefficient1 += step1
            coefficient2 += step2
            scatter11 += step1 * step1
            scatter12 += step1 * step2
            scatter22 += step2 * step2
            error = target[t] - coefficient1 * x[t, 0] - coefficient2 * x[t, 1]
            error_scale += 0.5 * error**2 / overlap

        error_variance = error_scale / rng.standard_gamma(_ERROR_SHAPE + 0.5 * months / overlap)
        degrees_of_freedom = _STEP_DEGREES_OF_FREEDOM + months
        _draw_step_root(scatter11, scatter12, scatter22, degrees_of_freedom, step_root, rng)

        if sweep >= 0:
            row = out[sweep // thin]  # The last of each `thin` sweeps overwrites the others.
            row[0] = coefficient1
            row[1] = coefficient2
            row[2] = error_variance
            for k in range(step_root.size):
                row[3 + k] = step_root[k]
    return out
