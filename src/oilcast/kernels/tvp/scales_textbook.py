"""Each drift scale given its standardised path, the drift over the scale: step 4 of B.1."""

import math

from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, lane_value, load, splat, store
from oilcast.kernels.tvp.state import Data, Prior, State
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import draw_positive_normal, fill_normal

_FAR_TAIL = -20.0  # Below this z an asymptotic series is accurate, and erfc nears underflow.
_LARGEST_LOG_ODDS = 700.0  # The exponential of a little more would overflow.


@kernel
def _log_bayes_factor_of_drift(mean: float, deviation: float, prior_variance: float) -> float:
    """Return the log Bayes factor of a positive drift scale against a zero one.

    A positive scale has a half-normal prior with `prior_variance`, and the posterior
    N(mean, deviation^2) truncated to positive values. The factor is psi in appendix B.1 of Zhang
    (2019): 2 Phi(z) exp(z^2 / 2) deviation / sqrt(prior_variance), with z = mean / deviation.
    """
    z = mean / deviation
    if z > _FAR_TAIL:
        log_tail = math.log(math.erfc(-z / math.sqrt(2.0))) + 0.5 * z * z
    else:  # The series of Mills' ratio.
        log_tail = math.log(math.sqrt(2.0 / math.pi) / -z * (1.0 - 1.0 / z**2 + 3.0 / z**4))
    return log_tail + math.log(deviation / math.sqrt(prior_variance))


@kernel
def _draw_scale(
    information: float, score: float, prior_variance: float, drifting_share: float, rng: Generator
) -> float:
    """Draw a drift scale s whose log likelihood is score * s - information * s^2 / 2.

    Its prior is half-normal with the probability `drifting_share`, and otherwise exactly zero.
    """
    variance = 1.0 / (information + 1.0 / prior_variance)
    mean = variance * score
    deviation = math.sqrt(variance)
    if drifting_share < 1.0:
        log_bayes_factor = _log_bayes_factor_of_drift(mean, deviation, prior_variance)
        log_odds = log_bayes_factor + math.log(drifting_share / (1.0 - drifting_share))
        odds_of_drift = math.exp(min(log_odds, _LARGEST_LOG_ODDS))
        if rng.random() * (1.0 + odds_of_drift) < 1.0:
            return 0.0
    return draw_positive_normal(mean, deviation, rng)


@kernel
def _fill_standardised_paths(
    scale: Vector, drift: Matrix, months: int, selecting: bool, out: Vector, rng: Generator
) -> None:
    """Write the drift paths of up to eight coefficients, each over its scale, to `out`.

    `drift` is (coefficient, month), and coefficient k in month t goes to out[t * WIDTH + k]. If
    `selecting`, a scale may be zero. The data say nothing of that coefficient's standardised path,
    so it is drawn from its prior, a standard random walk.
    """
    if selecting:
        fill_normal(out[: months * WIDTH], rng)
        position = splat(0.0)
        for t in range(months):
            position += load(out, t * WIDTH)
            store(out, t * WIDTH, position)
    for k in range(scale.size):
        if scale[k] > 0.0:
            inverse_scale = 1.0 / scale[k]
            path = out[k:]
            for t in range(months):
                path[t * WIDTH] = drift[k, t] * inverse_scale


@kernel
def draw_scales_given_paths(
    data: Data,
    prior: Prior,
    state: State,
    work: Work,
    equation: int,
    selecting: bool,
    rng: Generator,
) -> None:
    """Draw each of an equation's drift scales given its standardised path, the drift over it.

    Given that path, the scale is a regression coefficient on the path times the regressor (step 4
    of appendix B.1 of Zhang 2019). If `selecting` it may be zero. A draw above the prior's bound is
    rejected. `state.scale`, `state.drift` and `state.residual` are updated.
    """
    months = data.rows.shape[0]
    regressors = data.shared_columns + equation
    residual = state.residual[equation]
    precision = state.precision[equation]
    scale = state.scale[equation]
    paths = work.normals  # (month, lane), flattened
    drifting_share = prior.drifting_share if selecting else 1.0
    for block in range(0, regressors, WIDTH):
        end = min(block + WIDTH, regressors)
        block_drift = state.drift[equation, block:end]
        _fill_standardised_paths(scale[block:end], block_drift, months, selecting, paths, rng)
        # The sums for eight coefficients take one pass, and hold until the residual changes.
        block_information = splat(0.0)
        block_score = splat(0.0)
        sums_are_current = False
        for j in range(block, end):
            if not sums_are_current:
                block_information = splat(0.0)
                block_score = splat(0.0)
                for t in range(months):
                    regressor = load(paths, t * WIDTH) * load(data.rows, (t, block))
                    weighted_regressor = regressor * precision[t]
                    block_information += weighted_regressor * regressor
                    block_score += weighted_regressor * residual[t]
                sums_are_current = True
            lane = j - block
            information = lane_value(block_information, lane)
            old_scale = scale[j]
            prior_variance = state.scale_variance[equation, j]
            # The second term puts this coefficient's own drift back into the residual.
            score = lane_value(block_score, lane) + information * old_scale
            new_scale = _draw_scale(information, score, prior_variance, drifting_share, rng)
            if new_scale != old_scale and new_scale <= prior.largest_scale:
                scale[j] = new_scale
                path = paths[lane:]
                drift = state.drift[equation, j]
                column = data.columns[j]
                for t in range(months):
                    drift[t] = new_scale * path[t * WIDTH]
                    residual[t] -= (new_scale - old_scale) * path[t * WIDTH] * column[t]
                sums_are_current = False
