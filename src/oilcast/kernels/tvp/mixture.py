"""Turns residuals into measurements of the log volatilities that have normal errors.

log(residual^2) is the log volatility plus log chi-squared noise (Kim, Shephard and Chib 1998). A
mixture of ten normals approximates that noise (Omori, Chib, Shephard and Nakajima 2007). Given the
component of each month, the log volatilities form a linear Gaussian state space model.

The arithmetic is in single precision, in short loops over the months that the compiler vectorises.
"""

import numpy as np
from numba import float32
from numpy.random import Generator

from oilcast.common.arrays import AnyArray, Matrix
from oilcast.kernels.fastmath import exp32, log32
from oilcast.kernels.jit import kernel
from oilcast.kernels.tvp.state import Prior, State
from oilcast.kernels.tvp.work import MIXTURE_COMPONENTS, Work
from oilcast.kernels.variates import fill_uniform

MIXTURE = np.array(  # weight, mean, variance
    [
        [0.00609, 1.92677, 0.11265],
        [0.04775, 1.34744, 0.17788],
        [0.13057, 0.73504, 0.26768],
        [0.20674, 0.02266, 0.40611],
        [0.22715, -0.85173, 0.62699],
        [0.18842, -1.97278, 0.98583],
        [0.12047, -3.46788, 1.57469],
        [0.05591, -5.55246, 2.54498],
        [0.01575, -8.68384, 4.16591],
        [0.00115, -14.65000, 7.33342],
    ]
)
_WEIGHT, _MEAN, _VARIANCE = MIXTURE.T.copy()
_WIDEST = MIXTURE_COMPONENTS - 1
# Up to a constant, a component's weighted log density is log peak - half precision (x - mean)^2.
_MEAN32 = _MEAN.astype(np.float32)
_HALF_PRECISION32 = (0.5 / _VARIANCE).astype(np.float32)
_LOG_PEAK32 = np.log(_WEIGHT / np.sqrt(_VARIANCE)).astype(np.float32)


@kernel
def _draw_components(
    noise: AnyArray, cumulative: AnyArray, threshold: AnyArray, out: AnyArray, rng: Generator
) -> None:
    """Draw, for each month, which normal of the log chi-squared mixture produced its `noise`.

    The component's index goes to `out` (month) as a float32. `threshold` (month) and `cumulative`
    (1 + component, month) are scratch, and the first row of `cumulative` must be zero.
    """
    for component in range(MIXTURE_COMPONENTS):
        log_peak = _LOG_PEAK32[component]
        mean = _MEAN32[component]
        half_precision = _HALF_PRECISION32[component]
        sum_before = cumulative[component]
        sum_after = cumulative[component + 1]
        for t in range(noise.size):
            gap = noise[t] - mean
            widest_gap = noise[t] - _MEAN32[_WIDEST]
            log_density = log_peak - half_precision * gap * gap
            # Relative to the widest component, so that no outlier makes all of them underflow.
            log_ratio = log_density + _HALF_PRECISION32[_WIDEST] * widest_gap * widest_gap
            sum_after[t] = sum_before[t] + exp32(log_ratio)
    # Invert the distribution function: count the cumulative sums below a uniform share of the last.
    fill_uniform(threshold, rng)
    for t in range(noise.size):
        threshold[t] *= cumulative[MIXTURE_COMPONENTS, t]
        out[t] = 0.0
    for component in range(MIXTURE_COMPONENTS - 1):
        sum_after = cumulative[component + 1]
        for t in range(noise.size):
            out[t] += float32(1) if sum_after[t] < threshold[t] else float32(0)


@kernel
def draw_volatility_measurements(
    prior: Prior, state: State, residuals: Matrix, work: Work, rng: Generator
) -> None:
    """Turn normal `residuals` into measurements of their log variances that have normal errors.

    log(residual^2) is the log variance plus noise from a mixture of normals (Omori and others
    2007). This draws each month's component. `work.measurement` (equation, month) receives
    log(residual^2) less that component's mean, and `work.measurement_variance` its variance.
    """
    months = state.log_volatility.shape[0] - 1
    noise = work.mixture_scratch[0]
    threshold = work.mixture_scratch[1]
    components = work.mixture_scratch[2]
    cumulative = work.mixture_scratch[3:]
    for equation in range(residuals.shape[0]):
        measurement = work.measurement[equation]
        variance = work.measurement_variance[equation]
        residual = residuals[equation]
        for t in range(months):
            noise[t] = -state.log_volatility[t + 1, equation]
        for t in range(months):
            log_square = log32(float32(residual[t] * residual[t] + prior.square_offset))
            measurement[t] = log_square
            noise[t] += log_square
        _draw_components(noise, cumulative, threshold, components, rng)
        for t in range(months):
            component = int(components[t])
            measurement[t] -= _MEAN[component]
            variance[t] = _VARIANCE[component]
