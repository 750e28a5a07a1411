"""The Kalman filter of y = c + level + season + v, with a VAR(1) level and drifting seasons."""

import math
from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel

SEASONS = 12


class Parameters(NamedTuple):
    constant: Vector
    phi: Matrix
    root: Matrix  # lower Cholesky factors, of the errors and of the level's shocks
    level_root: Matrix
    seasonal_sd: Vector  # the seasons' steps have the covariance sd^2 (I - 11' / 12)


@kernel
def _predict(p: Parameters, state: Vector, covariance: Matrix, spare: Matrix) -> None:
    """The transition is Phi on the level and the identity on the seasons."""
    series, size = p.constant.size, state.size
    for i in range(series):
        row = spare[i]
        row[:] = 0.0
        for j in range(series):
            row[size] += p.phi[i, j] * state[j]
            for k in range(size):
                row[k] += p.phi[i, j] * covariance[j, k]
    for i in range(series):
        state[i] = spare[i, size]
        for k in range(series, size):
            covariance[i, k] = covariance[k, i] = spare[i, k]
        for j in range(series):
            covariance[i, j] = 0.0
            for k in range(series):
                covariance[i, j] += (
                    spare[i, k] * p.phi[j, k] + p.level_root[i, k] * p.level_root[j, k]
                )
        first, step = series + i * SEASONS, p.seasonal_sd[i] ** 2
        for a in range(first, first + SEASONS):
            block = covariance[a, first : first + SEASONS]
            for b in range(SEASONS):
                block[b] -= step / SEASONS
            covariance[a, a] += step


@allocating_kernel
def log_likelihood(
    p: Parameters, y: Matrix, first_season: int, state: Vector, covariance: Matrix, parts: Matrix
) -> float:
    """Advance `state` and `covariance` to the last month; `parts` gets levels and seasons.

    Whitened by the errors' root, a month's series can be taken in one at a time.
    """
    series, size, summed = p.constant.size, state.size, 0.0
    spare, spread, whitener = (
        np.empty((series, size + 1)),
        np.empty(size),
        np.zeros((series, series)),
    )
    for i in range(series):
        whitener[i, i] = 1.0 / p.root[i, i]
        summed -= y.shape[0] * math.log(p.root[i, i] * math.sqrt(2.0 * math.pi))
        for j in range(i):
            for k in range(j, i):
                whitener[i, j] -= p.root[i, k] * whitener[k, j] / p.root[i, i]
    for t in range(y.shape[0]):
        _predict(p, state, covariance, spare)
        season = series + (first_season + t) % SEASONS
        for i in range(series):
            parts[t, i], parts[t, series + i] = state[i], state[season + i * SEASONS]
        for i in range(series):
            error, variance = 0.0, 1.0
            spread[:] = 0.0
            for j in range(i + 1):
                weight, level, seasonal = (
                    whitener[i, j],
                    covariance[j],
                    covariance[season + j * SEASONS],
                )
                error += weight * (y[t, j] - p.constant[j] - state[j] - state[season + j * SEASONS])
                for k in range(size):
                    spread[k] += weight * (level[k] + seasonal[k])
            for j in range(i + 1):
                variance += whitener[i, j] * (spread[j] + spread[season + j * SEASONS])
            summed -= 0.5 * (math.log(variance) + error * error / variance)
            for a in range(size):
                gain, row = spread[a] / variance, covariance[a]
                state[a] += gain * error
                for b in range(size):
                    row[b] -= gain * spread[b]
    return summed
