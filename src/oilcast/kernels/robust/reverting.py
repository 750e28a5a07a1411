"""A log variance that follows a stationary AR(1), given the mixture's noisy readings of it.

Its step and persistence are drawn with the level and the path integrated out, from eight
exchangeable candidates (Tjelmeland 2004) that are filtered side by side.
"""

import math

from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store
from oilcast.kernels.robust.state import RobustPrior, RobustState
from oilcast.kernels.tvp.state import Prior, State, Work
from oilcast.kernels.variates import choose, fill_normal

_STEP, _PERSISTENCE, _LOG_WEIGHT, _SCRATCH, _LEVEL_SCORE, _LEVEL_PRECISION = range(6)
_ROUNDS, _MONTHS_A_LOG = 2, 16


@kernel
def _add_log_likelihoods(
    reading: Vector, noise: Vector, months: int, level_variance: float, lanes: Matrix
) -> None:
    """A Kalman filter of the readings and of a constant, which is the level's regressor."""
    step, keep = load(lanes, (_STEP, 0)), load(lanes, (_PERSISTENCE, 0))
    variance = step * step / (1.0 - keep * keep)
    mean = share = squares = score = splat(0.0)
    precision = splat(1.0 / level_variance)
    for start in range(0, months, _MONTHS_A_LOG):
        product = splat(1.0)
        for t in range(start, min(start + _MONTHS_A_LOG, months)):
            product *= variance + noise[t]
            inverse = 1.0 / (variance + noise[t])
            error, regressor, gain = reading[t] - mean, 1.0 - share, variance * inverse
            squares += error * error * inverse
            score += error * regressor * inverse
            precision += regressor * regressor * inverse
            mean, share = keep * (mean + gain * error), keep * (share + gain * regressor)
            variance = keep * keep * noise[t] * gain + step * step
        store(lanes, (_SCRATCH, 0), product)
        for lane in range(WIDTH):
            lanes[_LOG_WEIGHT, lane] -= 0.5 * math.log(lanes[_SCRATCH, lane])
    fit = (score * score / precision - squares) * 0.5
    store(lanes, (_LOG_WEIGHT, 0), load(lanes, (_LOG_WEIGHT, 0)) + fit)
    store(lanes, (_LEVEL_SCORE, 0), score)
    store(lanes, (_LEVEL_PRECISION, 0), precision)
    for lane in range(WIDTH):
        lanes[_LOG_WEIGHT, lane] -= 0.5 * math.log(lanes[_LEVEL_PRECISION, lane])


@kernel
def _scatter(
    prior: Prior, more: RobustPrior, step: float, keep: float, lanes: Matrix, rng: Generator
) -> None:
    """Candidates in the step's log and the persistence's log odds, with their log priors."""
    size, odds = 0.07 * 6.0 ** rng.random(), (1.0 - keep) / (1.0 + keep)
    first, second = rng.standard_normal(), rng.standard_normal()
    for lane in range(WIDTH):
        along = size * (first + rng.standard_normal()) if lane else 0.0
        across = size * (second + rng.standard_normal()) if lane else 0.0
        # Larger steps go with less persistence, as the data pin the long-run variance.
        tried = odds * math.exp(1.5 * (along + across))
        lanes[_STEP, lane] = step * math.exp(along)
        lanes[_PERSISTENCE, lane] = (1.0 - tried) / (1.0 + tried)
        rise, fall = more.persistence_shapes
        lanes[_LOG_WEIGHT, lane] = fall * math.log(tried) - (rise + fall) * math.log1p(tried)
        lanes[_LOG_WEIGHT, lane] += along - 0.5 * (lanes[_STEP, lane] / prior.volatility_step) ** 2


@kernel
def _draw_path(state: State, robust: RobustState, work: Work, i: int, rng: Generator) -> None:
    """Filter forward and draw backward."""
    months, level = state.log_volatility.shape[0] - 1, robust.level[i]
    keep, walk = robust.persistence[i], state.volatility_root[i, i] ** 2
    reading, noise = work.measurement[0, i], work.measurement[1, i]
    means, variances = work.monthly[0], work.monthly[1]
    mean, variance = 0.0, walk / (1.0 - keep * keep)
    for t in range(months):
        gain = variance / (variance + noise[t])
        means[t], variances[t] = mean + gain * (reading[t] - level - mean), gain * noise[t]
        mean, variance = keep * means[t], keep * keep * variances[t] + walk
    fill_normal(work.normal[:months], rng)
    gap = means[months - 1] + math.sqrt(variances[months - 1]) * work.normal[months - 1]
    state.log_volatility[months, i] = level + gap
    for t in range(months - 2, -1, -1):
        share = variances[t] / (keep * keep * variances[t] + walk)
        gap = means[t] + keep * share * (gap - keep * means[t])
        gap += math.sqrt(share * walk) * work.normal[t]
        state.log_volatility[t + 1, i] = level + gap


@kernel
def draw_reverting_volatility(
    prior: Prior,
    more: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    i: int,
    rng: Generator,
) -> None:
    months, lanes, chosen = state.log_volatility.shape[0] - 1, work.candidates, 0
    reading, noise = work.measurement[0, i], work.measurement[1, i]
    for _ in range(_ROUNDS):
        _scatter(prior, more, state.volatility_root[i, i], robust.persistence[i], lanes, rng)
        _add_log_likelihoods(reading, noise, months, prior.first_volatility_variance, lanes)
        chosen = choose(lanes[_LOG_WEIGHT], rng)
        state.volatility_root[i, i] = lanes[_STEP, chosen]
        robust.persistence[i] = lanes[_PERSISTENCE, chosen]
    variance = 1.0 / lanes[_LEVEL_PRECISION, chosen]
    mean = variance * lanes[_LEVEL_SCORE, chosen]
    robust.level[i] = mean + math.sqrt(variance) * rng.standard_normal()
    _draw_path(state, robust, work, i, rng)
