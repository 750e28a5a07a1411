"""The Kalman filter of the basic structural model.

    y[t] = constant + level[t] + season[t] + error[t]
    level[t] = phi level[t-1] + level_shock[t]

Each series has twelve seasonal effects, which follow a random walk that keeps their sum. The state
vector holds the level of each series, and then the twelve effects of each series in turn.
"""

import math
from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.filters.seasons import SEASONS
from oilcast.kernels.jit import allocating_kernel, kernel


class Parameters(NamedTuple):
    """The basic structural model's parameters. Each axis runs over the series."""

    constant: Vector
    phi: Matrix  # the level's autoregressive matrix
    root: Matrix  # lower Cholesky factor of the errors' covariance
    level_root: Matrix  # lower Cholesky factor of the level shocks' covariance
    seasonal_sd: Vector  # the seasonal effects' steps have the covariance sd^2 (I - 11' / 12)


@kernel
def _predict(parameters: Parameters, state: Vector, covariance: Matrix, scratch: Matrix) -> None:
    """Apply the Kalman prediction step to `state` and `covariance`, in place.

    The transition matrix is phi on the levels and the identity on the seasonal effects, so it
    changes only the levels' rows and columns. `scratch` is work space, (series, states + 1).
    """
    n_series = parameters.constant.size
    n_states = state.size
    phi = parameters.phi
    level_root = parameters.level_root

    # scratch = phi @ [the levels' rows of the covariance | the levels]
    for i in range(n_series):
        row = scratch[i]
        row[:] = 0.0
        for j in range(n_series):
            row[n_states] += phi[i, j] * state[j]
            for k in range(n_states):
                row[k] += phi[i, j] * covariance[j, k]

    for i in range(n_series):
        state[i] = scratch[i, n_states]
        # Between the level and the seasonal effects: phi P.
        for k in range(n_series, n_states):
            cross_covariance = scratch[i, k]
            covariance[i, k] = cross_covariance
            covariance[k, i] = cross_covariance
        # Among the levels: phi P phi' plus the covariance of their shocks.
        for j in range(n_series):
            covariance[i, j] = 0.0
            for k in range(n_series):
                covariance[i, j] += scratch[i, k] * phi[j, k] + level_root[i, k] * level_root[j, k]
        # Among this series' seasonal effects: add the covariance of their steps.
        first_effect = n_series + i * SEASONS
        step_variance = parameters.seasonal_sd[i] ** 2
        for effect in range(first_effect, first_effect + SEASONS):
            effect_row = covariance[effect, first_effect : first_effect + SEASONS]
            for other in range(SEASONS):
                effect_row[other] -= step_variance / SEASONS
            covariance[effect, effect] += step_variance


@allocating_kernel
def _invert_lower_triangle(lower: Matrix) -> Matrix:
    """Return the inverse of a lower triangular matrix, by forward substitution."""
    size = lower.shape[0]
    inverse = np.zeros((size, size))
    for i in range(size):
        inverse[i, i] = 1.0 / lower[i, i]
        for j in range(i):
            for k in range(j, i):
                inverse[i, j] -= lower[i, k] * inverse[k, j] / lower[i, i]
    return inverse


@allocating_kernel
def log_likelihood(
    parameters: Parameters,
    observed: Matrix,
    first_season: int,
    state: Vector,
    covariance: Matrix,
    components: Matrix,
) -> float:
    """Run the Kalman filter over `observed` (month, series), and return the log likelihood.

    `first_season` is the calendar month of the first row, with 0 for January. `state` and
    `covariance` enter as those of the month before the sample, and leave as the filtered ones of
    its last month. `components` (month, 2 * series) receives the one-step predictions of the levels
    and then of the seasonal effects.

    Multiplying the observations by the inverse of the errors' Cholesky factor makes their errors
    independent with unit variance. A month's series can then update the state one at a time,
    without a matrix inverse.
    """
    n_months = observed.shape[0]
    n_series = parameters.constant.size
    n_states = state.size
    scratch = np.empty((n_series, n_states + 1))
    cross_covariance = np.empty(n_states)  # between the state and one whitened observation
    whitener = _invert_lower_triangle(parameters.root)

    # The normal density's constant, and the Jacobian of the whitening.
    loglik = 0.0
    for i in range(n_series):
        loglik -= n_months * math.log(parameters.root[i, i] * math.sqrt(2.0 * math.pi))

    for t in range(n_months):
        _predict(parameters, state, covariance, scratch)
        # Series j's effect for this calendar month is at current_effect + j * SEASONS.
        current_effect = n_series + (first_season + t) % SEASONS
        for i in range(n_series):
            components[t, i] = state[i]
            components[t, n_series + i] = state[current_effect + i * SEASONS]

        for i in range(n_series):
            # The prediction error of whitened series i, which combines the series up to i.
            innovation = 0.0
            cross_covariance[:] = 0.0
            for j in range(i + 1):
                weight = whitener[i, j]
                effect = current_effect + j * SEASONS
                level_row = covariance[j]
                effect_row = covariance[effect]
                error = observed[t, j] - parameters.constant[j] - state[j] - state[effect]
                innovation += weight * error
                for k in range(n_states):
                    cross_covariance[k] += weight * (level_row[k] + effect_row[k])

            innovation_variance = 1.0
            for j in range(i + 1):
                effect = current_effect + j * SEASONS
                loading = cross_covariance[j] + cross_covariance[effect]
                innovation_variance += whitener[i, j] * loading
            squared_innovation = innovation * innovation / innovation_variance
            loglik -= 0.5 * (math.log(innovation_variance) + squared_innovation)

            # The Kalman update.
            for k in range(n_states):
                gain = cross_covariance[k] / innovation_variance
                row = covariance[k]
                state[k] += gain * innovation
                for other in range(n_states):
                    row[other] -= gain * cross_covariance[other]
    return loglik
