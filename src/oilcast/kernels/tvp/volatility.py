"""Log volatilities that follow a joint random walk, or a constant variance.

log(residual^2) is the log volatility plus log chi-squared noise, which a mixture of ten normals
stands for (Omori, Chib, Shephard and Nakajima 2007).
"""

import math

import numpy as np
from numba import float32
from numpy.random import Generator

from oilcast.kernels.fastmath import exp32, log32
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store
from oilcast.kernels.tvp.state import Prior, State, Work
from oilcast.kernels.variates import fill_normal, fill_uniform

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
_MEAN = MIXTURE[:, 1].astype(np.float32)
_CURVATURE = (0.5 / MIXTURE[:, 2]).astype(np.float32)
_HEIGHT = np.log(MIXTURE[:, 0] / np.sqrt(MIXTURE[:, 2])).astype(np.float32)
_COMPONENTS = len(MIXTURE)


@kernel
def draw_mixture(prior: Prior, state: State, work: Work, rng: Generator) -> None:
    """Fill work.measurement with a noisy reading of each log volatility, and its variance."""
    months = state.log_volatility.shape[0] - 1
    running, noise, threshold = work.mixture, work.mixture[-2], work.mixture[-1]
    for i in range(state.residual.shape[0]):
        reading, variance, residual = (
            work.measurement[0, i],
            work.measurement[1, i],
            state.residual[i],
        )
        for t in range(months):
            noise[t] = -state.log_volatility[t + 1, i]
        for t in range(months):
            logged = log32(float32(residual[t] * residual[t] + prior.square_offset))
            reading[t] = logged
            noise[t] += logged
        for c in range(_COMPONENTS):
            height, mean, curvature = _HEIGHT[c], _MEAN[c], _CURVATURE[c]
            row, before, carry = running[c], running[c - 1 if c else -1], float32(c > 0)
            for t in range(noise.size):
                # Relative to the widest component, so that no outlier underflows them all.
                near, far = noise[t] - mean, noise[t] - _MEAN[-1]
                density = exp32(height - curvature * near * near + _CURVATURE[-1] * far * far)
                row[t] = carry * before[t] + density
        fill_uniform(threshold, rng)
        for t in range(noise.size):
            threshold[t] *= running[_COMPONENTS - 1, t]
            noise[t] = 0.0
        for c in range(_COMPONENTS - 1):
            row = running[c]
            for t in range(noise.size):
                noise[t] += float32(row[t] < threshold[t])
        for t in range(months):
            component = int(noise[t])
            reading[t] -= MIXTURE[component, 1]
            variance[t] = MIXTURE[component, 2]
            noise[t] = 0.0


@kernel
def draw_log_volatilities(prior: Prior, state: State, work: Work, rng: Generator) -> None:
    """All paths at once by Durbin and Koopman's smoother, taking one series' reading at a time."""
    paths, root = state.log_volatility, state.volatility_root
    months, series = paths.shape[0] - 1, root.shape[0]
    reading, variance, weighted = work.measurement[0], work.measurement[1], work.measurement[2]
    walk, covariance, columns = work.small[0], work.small[1], work.small[2]
    level, pull, gains = work.small[3, 0], work.small[3, 1], work.volatility_gain
    work.small[:] = 0.0
    fill_normal(work.normal[: (2 * months + 1) * series], rng)
    noise = work.normal[(months + 1) * series :]
    for i in range(series):
        covariance[i, i] = prior.first_volatility_variance
        level[i] = paths[0, i] = math.sqrt(covariance[i, i]) * work.normal[months * series + i]
        for j in range(series):
            columns[j, i] = root[i, j]
            for k in range(series):
                walk[i, j] += root[i, k] * root[j, k]
    for t in range(months):
        for b in range(0, series, WIDTH):
            step = splat(0.0)
            for i in range(series):
                step += load(columns, (i, b)) * work.normal[t * series + i]
                store(covariance, (i, b), load(covariance, (i, b)) + load(walk, (i, b)))
            store(paths, (t + 1, b), step)
            store(level, b, load(level, b) + step)
        for i in range(series):
            inverse = 1.0 / (covariance[i, i] + variance[i, t])
            error = reading[i, t] - math.sqrt(variance[i, t]) * noise[t * series + i] - level[i]
            weighted[i, t] = error * inverse
            for b in range(0, series, WIDTH):
                store(pull, b, load(covariance, (i, b)))
            for b in range(0, series, WIDTH):
                gain = load(pull, b) * inverse
                store(gains, (t, i, b), gain)
                store(level, b, load(level, b) + gain * error)
                for a in range(series):
                    store(covariance, (a, b), load(covariance, (a, b)) - gain * pull[a])
    pull[:] = 0.0
    for t in range(months - 1, -1, -1):
        for i in range(series - 1, -1, -1):
            error = weighted[i, t]
            for a in range(series):
                error -= gains[t, i, a] * pull[a]
            pull[i] += error
        for b in range(0, series, WIDTH):
            step = load(paths, (t + 1, b))
            for i in range(series):
                step += load(walk, (i, b)) * pull[i]
            store(paths, (t + 1, b), step)
    for i in range(series):
        paths[0, i] += prior.first_volatility_variance * pull[i]
    for t in range(months):
        for b in range(0, series, WIDTH):
            store(paths, (t + 1, b), load(paths, (t + 1, b)) + load(paths, (t, b)))


@kernel
def update_precisions(state: State) -> None:
    months = state.log_volatility.shape[0] - 1
    for i in range(state.precision.shape[0]):
        precision = state.precision[i]
        for t in range(months):
            precision[t] = -state.log_volatility[t + 1, i]
        for t in range(months):
            precision[t] = exp32(float32(precision[t]))


@kernel
def draw_constant_variances(prior: Prior, state: State, rng: Generator) -> None:
    months = state.log_volatility.shape[0] - 1
    for i in range(state.residual.shape[0]):
        rate = prior.variance_scale
        for t in range(months):
            rate += 0.5 * state.residual[i, t] ** 2
        precision = rng.standard_gamma(prior.variance_shape + 0.5 * months) / rate
        state.precision[i, :months] = precision
        state.log_volatility[:, i] = -math.log(precision)
