"""A regression on two variables whose coefficients follow a random walk, by Gibbs sampling."""

import math

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.variates import fill_normal

# First coefficients N(0, I); steps' covariance inverse Wishart; error variance inverse gamma.
STEP_FREEDOM, STEP_SCALE = 13.0, 1e-3
ERROR_SHAPE, ERROR_SCALE = 2.0, 0.01


@kernel
def draw_path(
    target: Vector,
    x: Matrix,
    variance: float,
    root: Vector,
    noise: Vector,
    work: Matrix,
    out: Matrix,
) -> None:
    """Durbin and Koopman's smoother. `root` holds L11, L21, L22; `out` gets a start, then steps."""
    months, deviation = target.size, math.sqrt(variance)
    q11, q12, q22 = root[0] ** 2, root[0] * root[1], root[1] ** 2 + root[2] ** 2
    p11, p12, p22 = 1.0, 0.0, 1.0
    out[0, 0], out[0, 1] = a1, a2 = noise[3 * months], noise[3 * months + 1]
    for t in range(months):
        out[t + 1, 0] = root[0] * noise[3 * t]
        out[t + 1, 1] = root[1] * noise[3 * t] + root[2] * noise[3 * t + 1]
        a1, a2, p11, p12, p22 = (
            a1 + out[t + 1, 0],
            a2 + out[t + 1, 1],
            p11 + q11,
            p12 + q12,
            p22 + q22,
        )
        c1, c2 = p11 * x[t, 0] + p12 * x[t, 1], p12 * x[t, 0] + p22 * x[t, 1]
        inverse = 1.0 / (variance + c1 * x[t, 0] + c2 * x[t, 1])
        error = target[t] - deviation * noise[3 * t + 2] - a1 * x[t, 0] - a2 * x[t, 1]
        k1, k2 = c1 * inverse, c2 * inverse
        work[t, 0], work[t, 1], work[t, 2] = k1, k2, error * inverse
        a1, a2, p11, p12, p22 = (
            a1 + k1 * error,
            a2 + k2 * error,
            p11 - k1 * c1,
            p12 - k1 * c2,
            p22 - k2 * c2,
        )
    r1, r2 = 0.0, 0.0
    for t in range(months - 1, -1, -1):
        error = work[t, 2] - work[t, 0] * r1 - work[t, 1] * r2
        r1, r2 = r1 + x[t, 0] * error, r2 + x[t, 1] * error
        out[t + 1, 0] += q11 * r1 + q12 * r2
        out[t + 1, 1] += q12 * r1 + q22 * r2
    out[0, 0] += r1
    out[0, 1] += r2


@allocating_kernel
def sample(
    target: Vector, x: Matrix, overlap: int, burn_in: int, thin: int, draws: int, rng: Generator
) -> Matrix:
    """Rows of: the two last coefficients, the error variance, and L11, L21, L22 of the steps.

    Changes over h months overlap, so each counts as 1 / h of an observation. Taken as independent,
    their shared errors would pass for drift in the coefficients.
    """
    months = target.size
    noise, work, steps = np.empty(3 * months + 2), np.empty((months, 3)), np.empty((months + 1, 2))
    root, variance, out = np.array([0.1, 0.0, 0.1]), 0.01, np.empty((draws, 6))
    for sweep in range(-burn_in, draws * thin):
        fill_normal(noise, rng)
        draw_path(target, x, overlap * variance, root, noise, work, steps)
        first, second, rate = steps[0, 0], steps[0, 1], ERROR_SCALE
        s11, s12, s22 = STEP_SCALE, 0.0, STEP_SCALE
        for t in range(months):
            a, b = steps[t + 1, 0], steps[t + 1, 1]
            first, second, s11, s12, s22 = (
                first + a,
                second + b,
                s11 + a * a,
                s12 + a * b,
                s22 + b * b,
            )
            rate += 0.5 * (target[t] - first * x[t, 0] - second * x[t, 1]) ** 2 / overlap
        variance = rate / rng.standard_gamma(ERROR_SHAPE + 0.5 * months / overlap)
        freedom = STEP_FREEDOM + months
        root[0] = math.sqrt(0.5 * s11 / rng.standard_gamma(0.5 * (freedom - 1.0)))
        root[2] = math.sqrt(0.5 * (s22 - s12 * s12 / s11) / rng.standard_gamma(0.5 * freedom))
        root[1] = root[0] * (s12 / s11 + root[2] * rng.standard_normal() / math.sqrt(s11))
        if sweep >= 0:
            for k, value in enumerate((first, second, variance, root[0], root[1], root[2])):
                out[sweep // thin, k] = value
    return out
