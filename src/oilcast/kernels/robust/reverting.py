"""A log volatility that follows a stationary AR(1), given the mixture's measurements of it.

    log_volatility[t] = level + persistence (log_volatility[t-1] - level) + N(0, step_size^2)

The step size and the persistence are drawn with the level and the path integrated out, from eight
exchangeable candidates (Tjelmeland 2004) that are filtered side by side in SIMD lanes.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store
from oilcast.kernels.robust.state import RobustPrior, RobustState
from oilcast.kernels.tvp.candidates import MONTHS_PER_LOG, subtract_half_log
from oilcast.kernels.tvp.state import Prior, State
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import draw_index, fill_normal

_ROUNDS = 2  # of candidates, for each draw of the path
# The proposals' standard deviation in logs is log-uniform, from the least to this multiple of it,
# so that some proposals suit the posterior's width whatever that is.
_LEAST_PROPOSAL_SIZE = 0.07
_PROPOSAL_SIZE_RANGE = 6.0
# The data pin the long-run variance, so a larger step goes with less persistence. A proposal moves
# the log odds against persistence by this multiple of its move in the log step size, plus noise.
_ODDS_PER_STEP = 1.5


class _Candidates(NamedTuple):
    """Eight candidates for the AR(1) of a log volatility. Each array has one value a lane."""

    step_size: Vector
    persistence: Vector
    log_weight: Vector
    # Given a candidate, the level's posterior is N(score / precision, 1 / precision).
    level_score: Vector
    level_precision: Vector


@kernel
def _propose_candidates(
    prior: Prior,
    robust_prior: RobustPrior,
    step_size: float,
    persistence: float,
    out: _Candidates,
    rng: Generator,
) -> None:
    """Fill `out` with eight step sizes and persistences of an AR(1), and their log priors.

    Lane 0 keeps the current values. The other seven are normal about a centre that is itself normal
    about the current values, which makes all eight exchangeable. They move in the log of the step
    size and the log of the odds (1 - persistence) / (1 + persistence), and the priors are densities
    of those logs.
    """
    proposal_size = _LEAST_PROPOSAL_SIZE * _PROPOSAL_SIZE_RANGE ** rng.random()
    current_odds = (1.0 - persistence) / (1.0 + persistence)
    step_centre = rng.standard_normal()
    odds_centre = rng.standard_normal()
    shape_for, shape_against = robust_prior.persistence_shapes
    for lane in range(WIDTH):
        step_change = 0.0
        odds_noise = 0.0
        if lane > 0:
            step_change = proposal_size * (step_centre + rng.standard_normal())
            odds_noise = proposal_size * (odds_centre + rng.standard_normal())
        odds = current_odds * math.exp(_ODDS_PER_STEP * (step_change + odds_noise))
        out.step_size[lane] = step_size * math.exp(step_change)
        out.persistence[lane] = (1.0 - odds) / (1.0 + odds)
        log_beta = shape_against * math.log(odds) - (shape_for + shape_against) * math.log1p(odds)
        log_half_normal = step_change - 0.5 * (out.step_size[lane] / prior.volatility_step) ** 2
        out.log_weight[lane] = log_beta + log_half_normal


@kernel
def _add_log_likelihoods(
    measurement: Vector,
    measurement_variance: Vector,
    months: int,
    level_variance: float,
    candidates: _Candidates,
) -> None:
    """Add to each candidate's log weight its log likelihood, and store the level's posterior.

    Each measurement is a level, which is N(0, level_variance), plus a stationary AR(1) about zero,
    plus noise. A Kalman filter integrates the AR(1) out, with one candidate in each SIMD lane. It
    filters a column of ones as well. The level is the coefficient in the regression of the
    measurements' innovations on that column's, and is integrated out at the end.
    """
    step_size = load(candidates.step_size, 0)
    persistence = load(candidates.persistence, 0)
    state_variance = step_size * step_size / (1.0 - persistence * persistence)
    predicted_measurement = splat(0.0)
    predicted_one = splat(0.0)
    sum_of_squares = splat(0.0)
    level_score = splat(0.0)
    level_precision = splat(1.0 / level_variance)
    for start in range(0, months, MONTHS_PER_LOG):
        determinant = splat(1.0)
        for t in range(start, min(start + MONTHS_PER_LOG, months)):
            innovation_variance = state_variance + measurement_variance[t]
            determinant *= innovation_variance
            innovation_precision = 1.0 / innovation_variance
            innovation = measurement[t] - predicted_measurement
            innovation_of_one = 1.0 - predicted_one
            gain = state_variance * innovation_precision
            sum_of_squares += innovation * innovation * innovation_precision
            level_score += innovation * innovation_of_one * innovation_precision
            level_precision += innovation_of_one * innovation_of_one * innovation_precision
            predicted_measurement = persistence * (predicted_measurement + gain * innovation)
            predicted_one = persistence * (predicted_one + gain * innovation_of_one)
            carried_variance = persistence * persistence * measurement_variance[t] * gain
            state_variance = carried_variance + step_size * step_size
        subtract_half_log(candidates.log_weight, determinant)
    exponent = (level_score * level_score / level_precision - sum_of_squares) * 0.5
    store(candidates.log_weight, 0, load(candidates.log_weight, 0) + exponent)
    subtract_half_log(candidates.log_weight, level_precision)
    store(candidates.level_score, 0, level_score)
    store(candidates.level_precision, 0, level_precision)


@kernel
def _draw_path(
    state: State, robust: RobustState, work: Work, equation: int, rng: Generator
) -> None:
    """Draw an equation's AR(1) `state.log_volatility` by forward filtering and backward sampling.

    The data are `work.measurement`, and the AR(1)'s parameters are held. The filter's state is the
    gap between the log volatility and its long-run level.
    """
    months = state.log_volatility.shape[0] - 1
    level = robust.level[equation]
    persistence = robust.persistence[equation]
    step_variance = state.volatility_root[equation, equation] ** 2
    measurement = work.measurement[equation]
    measurement_variance = work.measurement_variance[equation]
    filtered_mean = work.month_scratch[0]
    filtered_variance = work.month_scratch[1]

    predicted_mean = 0.0
    predicted_variance = step_variance / (1.0 - persistence * persistence)
    for t in range(months):
        gain = predicted_variance / (predicted_variance + measurement_variance[t])
        mean = predicted_mean + gain * (measurement[t] - level - predicted_mean)
        variance = gain * measurement_variance[t]
        filtered_mean[t] = mean
        filtered_variance[t] = variance
        predicted_mean = persistence * mean
        predicted_variance = persistence * persistence * variance + step_variance

    fill_normal(work.normals[:months], rng)
    last = months - 1
    gap = filtered_mean[last] + math.sqrt(filtered_variance[last]) * work.normals[last]
    state.log_volatility[months, equation] = level + gap
    for t in range(last - 1, -1, -1):
        next_variance = persistence * persistence * filtered_variance[t] + step_variance
        variance_ratio = filtered_variance[t] / next_variance
        next_surprise = gap - persistence * filtered_mean[t]
        mean = filtered_mean[t] + persistence * variance_ratio * next_surprise
        gap = mean + math.sqrt(variance_ratio * step_variance) * work.normals[t]
        state.log_volatility[t + 1, equation] = level + gap


@kernel
def draw_reverting_volatility(
    prior: Prior,
    robust_prior: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    equation: int,
    rng: Generator,
) -> None:
    """Update one equation's AR(1) log volatility in `state` and `robust`, given `work.measurement`.

    The step size and the persistence are drawn first, with the level and the path integrated out.
    Then the long-run level is drawn with the path integrated out, and last the path.
    """
    months = state.log_volatility.shape[0] - 1
    measurement = work.measurement[equation]
    measurement_variance = work.measurement_variance[equation]
    candidates = _Candidates(
        step_size=work.lane_scratch[0],
        persistence=work.lane_scratch[1],
        log_weight=work.lane_scratch[2],
        level_score=work.lane_scratch[3],
        level_precision=work.lane_scratch[4],
    )
    chosen = 0
    for _ in range(_ROUNDS):
        step_size = state.volatility_root[equation, equation]
        persistence = robust.persistence[equation]
        _propose_candidates(prior, robust_prior, step_size, persistence, candidates, rng)
        _add_log_likelihoods(
            measurement, measurement_variance, months, prior.first_volatility_variance, candidates
        )
        chosen = draw_index(candidates.log_weight, rng)
        state.volatility_root[equation, equation] = candidates.step_size[chosen]
        robust.persistence[equation] = candidates.persistence[chosen]
    level_variance = 1.0 / candidates.level_precision[chosen]
    level_mean = level_variance * candidates.level_score[chosen]
    robust.level[equation] = level_mean + math.sqrt(level_variance) * rng.standard_normal()
    _draw_path(state, robust, work, equation, rng)
