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
    """Simulate a VAR's future (draw, horizon, series), once for each draw of its parameters.

    `recent` (lag, series) holds the last months, with the newest last. Equation i regresses series
    i on an intercept, the lags, and the current values of the series before it.

    `coefficient` (draw, equation, column) and `log_volatility` (draw, equation), the log of the
    error's variance, are those of the last month. Both take a random-walk step before each future
    month. `scale` gives the standard deviation of each coefficient's step, and `volatility_root`
    (draw, equation, equation) the lower Cholesky factor of the covariance of the others' steps.
    """
    lags, series = recent.shape
    draws = coefficient.shape[0]
    shared_columns = 1 + lags * series
    paths = np.empty((draws, horizons, series))
    regressors = np.ones(shared_columns + series)  # the intercept, the lags, the current values
    for draw in range(draws):
        current_coefficient = coefficient[draw].copy()
        log_variance = log_volatility[draw].copy()
        for lag in range(lags):
            for i in range(series):
                regressors[1 + lag * series + i] = recent[lags - 1 - lag, i]
        for horizon in range(horizons):
            for j in range(series):
                volatility_shock = rng.standard_normal()
                for i in range(j, series):
                    log_variance[i] += volatility_root[draw, i, j] * volatility_shock
            for i in range(series):
                value = math.exp(0.5 * log_variance[i]) * rng.standard_normal()  # the error
                for j in range(shared_columns + i):
                    if scale[draw, i, j] > 0.0:
                        current_coefficient[i, j] += scale[draw, i, j] * rng.standard_normal()
                    value += current_coefficient[i, j] * regressors[j]
                paths[draw, horizon, i] = value
                regressors[shared_columns + i] = value
            # Move each lag back by a month, and make the current values the first lag.
            for j in range(shared_columns - 1, series, -1):
                regressors[j] = regressors[j - series]
            for i in range(series):
                regressors[1 + i] = regressors[shared_columns + i]
    return paths
