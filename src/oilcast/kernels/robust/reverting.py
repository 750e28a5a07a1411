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
from oilcast.kernels.tvp.candidates import subtract_half_log
from oilcast.kernels.tvp.state import Prior, State
from oilcast.kernels.tvp.volatility_paths import draw_volatility_paths
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import draw_index

# A log is slow, so it is taken of a product of this many variances, each from about 0.1 to 10.
_MONTHS_PER_LOG = 64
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
    step_variance = load(candidates.step_size, 0) * load(candidates.step_size, 0)
    persistence = load(candidates.persistence, 0)
    carried_share = persistence * persistence
    # The state's predicted variance is a fraction, which keeps divisions out of the serial
    # recursion. Its denominator is the product of the innovations' variances: the determinant.
    numerator = step_variance / (1.0 - carried_share)
    predicted_measurement = splat(0.0)
    predicted_one = splat(0.0)
    sum_of_squares = splat(0.0)
    level_score = splat(0.0)
    level_precision = splat(1.0 / level_variance)
    for start in range(0, months, _MONTHS_PER_LOG):
        denominator = splat(1.0)
        for t in range(start, min(start + _MONTHS_PER_LOG, months)):
            next_denominator = numerator + denominator * measurement_variance[t]
            innovation_precision = denominator / next_denominator
            carried = carried_share * measurement_variance[t] * numerator
            numerator = carried + step_variance * next_denominator
            denominator = next_denominator

            innovation = measurement[t] - predicted_measurement
            innovation_of_one = 1.0 - predicted_one
            weighted_innovation = innovation * innovation_precision
            sum_of_squares += weighted_innovation * innovation
            level_score += weighted_innovation * innovation_of_one
            level_precision += innovation_of_one * innovation_precision * innovation_of_one
            # The filtered state is the measurement less the error's share of the innovation.
            error_weight = persistence * measurement_variance[t] * innovation_precision
            predicted_measurement = persistence * measurement[t] - error_weight * innovation
            predicted_one = persistence - error_weight * innovation_of_one
        subtract_half_log(candidates.log_weight, denominator)
        numerator /= denominator
    exponent = (level_score * level_score / level_precision - sum_of_squares) * 0.5
    store(candidates.log_weight, 0, load(candidates.log_weight, 0) + exponent)
    subtract_half_log(candidates.log_weight, level_precision)
    store(candidates.level_score, 0, level_score)
    store(candidates.level_precision, 0, level_precision)


@kernel
def _draw_parameters(
    prior: Prior,
    robust_prior: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    equation: int,
    rng: Generator,
) -> None:
    """Update the parameters of one equation's AR(1) log volatility, given `work.measurement`.

    The step size and the persistence are drawn first, with the level and the path integrated out.
    Then the long-run level is drawn with the path integrated out.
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


@kernel
def draw_reverting_volatilities(
    prior: Prior,
    robust_prior: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    rng: Generator,
) -> None:
    """Update the AR(1) log volatilities in `state` and `robust`, given `work.measurement`."""
    level = work.volatility_parameters[0]
    persistence = work.volatility_parameters[1]
    stationary_variance = work.volatility_parameters[2]
    for equation in range(robust.level.size):
        _draw_parameters(prior, robust_prior, state, robust, work, equation, rng)
        level[equation] = robust.level[equation]
        persistence[equation] = robust.persistence[equation]
        step_variance = state.volatility_root[equation, equation] ** 2
        stationary_variance[equation] = step_variance / (1.0 - persistence[equation] ** 2)
    draw_volatility_paths(state, work, level, persistence, stationary_variance, rng)
