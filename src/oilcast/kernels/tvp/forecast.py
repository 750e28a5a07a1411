"""Future paths of a triangular VAR, one for each posterior draw (section 3.2.3)."""

import math

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix
from oilcast.kernels.jit import allocating_kernel


@allocating_kernel
def simulate_paths(
    recent: Matrix,
    coefficient: Cube,
    scale: Cube,
    log_volatility: Matrix,
    volatility_root: Cube,
    horizons: int,
    rng: Generator,
) -> Cube:
    """Paths (draw, horizon, series) after `recent`, the last months with the newest last.

    Coefficients and log volatilities start from their last values and step before each month.
    """
    (lags, series), draws = recent.shape, coefficient.shape[0]
    shared = 1 + lags * series
    paths, row = np.empty((draws, horizons, series)), np.ones(shared + series)
    for draw in range(draws):
        beta, level = coefficient[draw].copy(), log_volatility[draw].copy()
        for lag in range(lags):
            for i in range(series):
                row[1 + lag * series + i] = recent[lags - 1 - lag, i]
        for h in range(horizons):
            for j in range(series):
                step = rng.standard_normal()
                for i in range(j, series):
                    level[i] += volatility_root[draw, i, j] * step
            for i in range(series):
                value = math.exp(0.5 * level[i]) * rng.standard_normal()
                for j in range(shared + i):
                    if scale[draw, i, j] > 0.0:
                        beta[i, j] += scale[draw, i, j] * rng.standard_normal()
                    value += beta[i, j] * row[j]
                paths[draw, h, i] = row[shared + i] = value
            for j in range(shared - 1, series, -1):
                row[j] = row[j - series]
            for i in range(series):
                row[1 + i] = row[shared + i]
    return paths
