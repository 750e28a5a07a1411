"""The filter of the seasonal quasi-vector autoregression (QVAR), with one or two regimes.

    y[t] = constant + level[t] + season[t] + error[t]
    score[t] = error[t] / (1 + squared_distance[t] / nu)
    level[t+1] = phi level[t] + psi score[t]

The error is Student t with nu degrees of freedom, or Gaussian if nu is infinite, and
`squared_distance` is its squared Mahalanobis distance from zero. The score also moves the seasonal
effects. Before the states move, each regime's are averaged over the previous month's regime
(Klaassen 2002), so that the likelihood does not depend on the whole path of regimes.

A season is a calendar month, with 0 for January.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.kernels.filters.seasons import SEASONS
from oilcast.kernels.jit import allocating_kernel, kernel


class Parameters(NamedTuple):
    """A score-driven model's parameters, or the derivatives of some function in them."""

    constant: Matrix  # (regime, series)
    phi: Cube  # (regime, series, series): the level's autoregressive matrix
    psi: Cube  # (regime, series, series): the level's response to the score
    root: Cube  # (regime, series, series): lower Cholesky factor of the errors' scale matrix
    nu: Vector  # (regime,): degrees of freedom, infinite for Gaussian errors
    gamma: Cube  # (regime, series, season): the seasonal effect's response to the score
    transition: Matrix  # (from regime, to regime): probabilities


class Path(NamedTuple):
    """Everything that the score-driven filter computes, indexed by month and then by regime.

    A state vector holds the level of each series, then the score of each series, then the twelve
    seasonal effects of each series in turn. All arrays but the two of errors have one more month
    than the sample, to hold the predictions for the month after it.
    """

    states: Cube
    mixed_states: Cube  # averaged over this month's regime, given next month's
    error: Cube
    whitened_error: Cube  # inv(root) @ error
    predicted_probability: Matrix  # of the regime, given the months before
    filtered_probability: Matrix  # of the regime, given this month too
    relative_density: Matrix  # the regime's density of the observation, over the mixture's
    # If not, each month's seasonal effect starts again from its initial value.
    seasons_accumulate: bool


def make_path(
    n_months: int,
    parameters: Parameters,
    initial_effects: Matrix,
    *,
    seasons_accumulate: bool = True,
) -> Path:
    """Allocate the filter's arrays, with zero levels and these seasonal effects (series, 12)."""
    n_regimes, n_series = parameters.constant.shape
    n_states = (2 + SEASONS) * n_series
    path = Path(
        states=np.zeros((n_months + 1, n_regimes, n_states)),
        mixed_states=np.zeros((n_months + 1, n_regimes, n_states)),
        error=np.zeros((n_months, n_regimes, n_series)),
        whitened_error=np.zeros((n_months, n_regimes, n_series)),
        predicted_probability=np.zeros((n_months + 1, n_regimes)),
        filtered_probability=np.zeros((n_months + 1, n_regimes)),
        relative_density=np.zeros((n_months + 1, n_regimes)),
        seasons_accumulate=seasons_accumulate,
    )
    path.states[0, :, 2 * n_series :] = initial_effects.ravel()
    return path


@kernel
def _conditional_mean(
    parameters: Parameters, states: Vector, regime: int, series: int, season: int
) -> float:
    """Return one series' constant + level + seasonal effect, from a regime's state vector."""
    n_series = parameters.constant.shape[1]
    level = states[series]
    seasonal_effect = states[2 * n_series + series * SEASONS + season]
    return float(parameters.constant[regime, series] + level + seasonal_effect)


@kernel
def _update(
    parameters: Parameters,
    observation: Vector,
    season: int,
    t: int,
    log_constants: Vector,
    path: Path,
) -> float:
    """Take in the observation of month t, and return its log likelihood.

    This writes each regime's error, score, relative density and filtered probability into `path`.
    `log_constants` holds the log normalising constant of each regime's error density.
    """
    n_regimes, n_series = parameters.constant.shape
    # Holds log densities at first, then densities over the largest, and last over the mixture.
    density = path.relative_density
    largest_log_density = -np.inf
    for regime in range(n_regimes):
        states = path.states[t, regime]
        error = path.error[t, regime]
        whitened = path.whitened_error[t, regime]

        # Solve root @ whitened = error by forward substitution.
        squared_distance = 0.0
        for i in range(n_series):
            remainder = observation[i] - _conditional_mean(parameters, states, regime, i, season)
            error[i] = remainder
            for j in range(i):
                remainder -= parameters.root[regime, i, j] * whitened[j]
            whitened[i] = remainder / parameters.root[regime, i, i]
            squared_distance += whitened[i] ** 2

        nu = parameters.nu[regime]
        for i in range(n_series):
            states[n_series + i] = error[i] / (1.0 + squared_distance / nu)  # the score

        if nu < np.inf:
            deviance = (nu + n_series) * math.log1p(squared_distance / nu)
        else:
            deviance = squared_distance
        density[t, regime] = log_constants[regime] - 0.5 * deviance
        largest_log_density = max(largest_log_density, density[t, regime])

    # Bayes' rule. Dividing by the largest density first keeps the exponentials from underflowing.
    mixture_density = 0.0
    for regime in range(n_regimes):
        if n_regimes > 1:
            density[t, regime] = math.exp(density[t, regime] - largest_log_density)
        else:
            density[t, regime] = 1.0
        mixture_density += path.predicted_probability[t, regime] * density[t, regime]
    for regime in range(n_regimes):
        density[t, regime] /= mixture_density
        prior = path.predicted_probability[t, regime]
        path.filtered_probability[t, regime] = prior * density[t, regime]
    return largest_log_density + math.log(mixture_density)


@kernel
def _predict(parameters: Parameters, next_season: int, t: int, path: Path) -> None:
    """Write the regime probabilities, levels and seasonal effects of month t + 1 into `path`.

    Each regime starts from month t's states averaged over month t's regime (Klaassen 2002), and
    moves them by the score.
    """
    n_regimes, n_series = parameters.constant.shape
    filtered = path.filtered_probability
    transition = parameters.transition
    for regime in range(n_regimes):
        mixed = path.mixed_states[t, regime]
        next_states = path.states[t + 1, regime]

        probability = 0.0
        for previous in range(n_regimes):
            probability += filtered[t, previous] * transition[previous, regime]
        path.predicted_probability[t + 1, regime] = probability

        mixed[:] = 0.0
        for previous in range(n_regimes):
            # The probability of the previous regime, given this one.
            weight = filtered[t, previous] * transition[previous, regime] / probability
            previous_states = path.states[t, previous]
            for k in range(mixed.size):
                mixed[k] += weight * previous_states[k]

        for i in range(n_series):
            # level = phi @ level + psi @ score
            level = 0.0
            for j in range(n_series):
                level += (
                    parameters.phi[regime, i, j] * mixed[j]
                    + parameters.psi[regime, i, j] * mixed[n_series + j]
                )
            next_states[i] = level

            first_effect = 2 * n_series + i * SEASONS
            rise = parameters.gamma[regime, i, next_season] * mixed[n_series + i]
            if path.seasons_accumulate:
                # Next month's effect rises by gamma * score. Each of the other eleven falls by an
                # eleventh of that, so the twelve keep their sum.
                offset = rise / (SEASONS - 1)
                for k in range(first_effect, first_effect + SEASONS):
                    next_states[k] = mixed[k] - offset
                next_states[first_effect + next_season] += SEASONS * offset
            else:
                for k in range(first_effect, first_effect + SEASONS):
                    next_states[k] = path.states[0, regime, k]
                next_states[first_effect + next_season] += rise


@allocating_kernel
def _log_normalising_constants(parameters: Parameters) -> Vector:
    """Return the log of each regime's Student t or Gaussian density at an error of zero."""
    n_series = parameters.constant.shape[1]
    log_constants = np.empty(parameters.nu.size)
    for regime, nu in enumerate(parameters.nu):
        log_constants[regime] = -0.5 * n_series * math.log(2.0 * math.pi)
        if nu < np.inf:
            log_constants[regime] += (
                math.lgamma(0.5 * (nu + n_series))
                - math.lgamma(0.5 * nu)
                - 0.5 * n_series * math.log(0.5 * nu)
            )
        # Half the log determinant of the scale matrix.
        for i in range(n_series):
            log_constants[regime] -= math.log(parameters.root[regime, i, i])
    return log_constants


@allocating_kernel
def log_likelihood(
    parameters: Parameters, observed: Matrix, first_season: int, path: Path
) -> float:
    """Run the score-driven filter over `observed` (month, series); return the log likelihood.

    The filter fills `path`. It starts from the states in the path's first month and from the
    stationary distribution of the regimes. `first_season` is the calendar month of the first row,
    with 0 for January.
    """
    log_constants = _log_normalising_constants(parameters)
    transition = parameters.transition
    predicted = path.predicted_probability
    predicted[0, 0] = 1.0
    if parameters.nu.size == 2:
        predicted[0, 0] = transition[1, 0] / (transition[0, 1] + transition[1, 0])
        predicted[0, 1] = 1.0 - predicted[0, 0]

    loglik = 0.0
    for t in range(observed.shape[0]):
        season = (first_season + t) % SEASONS
        next_season = (first_season + t + 1) % SEASONS
        loglik += _update(parameters, observed[t], season, t, log_constants, path)
        _predict(parameters, next_season, t, path)
    return loglik


@allocating_kernel
def simulate(
    parameters: Parameters,
    n_observed: int,
    first_season: int,
    path: Path,
    out: Cube,
    rng: Generator,
) -> None:
    """Fill `out` (draw, horizon, series) with simulated continuations of the sample.

    `path` must have been filtered over the `n_observed` months of the sample, the first of which
    is the calendar month `first_season`. It needs room for the horizons too, which each draw
    overwrites: a simulated month passes through the filter as if it had been observed.
    """
    n_regimes, n_series = parameters.constant.shape
    log_constants = _log_normalising_constants(parameters)
    shock = np.empty(n_series)
    for draw in out:
        for horizon, simulated in enumerate(draw):
            t = n_observed + horizon
            season = (first_season + t) % SEASONS

            regime = 0
            if n_regimes == 2 and rng.random() > path.predicted_probability[t, 0]:
                regime = 1

            # A Student t vector is a normal one times sqrt(nu / chi-squared(nu)).
            nu = parameters.nu[regime]
            tail_scale = 1.0
            if nu < np.inf:
                tail_scale = math.sqrt(0.5 * nu / rng.standard_gamma(0.5 * nu))

            states = path.states[t, regime]
            for i in range(n_series):
                shock[i] = tail_scale * rng.standard_normal()
                simulated[i] = _conditional_mean(parameters, states, regime, i, season)
                for j in range(i + 1):
                    simulated[i] += parameters.root[regime, i, j] * shock[j]

            _update(parameters, simulated, season, t, log_constants, path)
            _predict(parameters, (season + 1) % SEASONS, t, path)
