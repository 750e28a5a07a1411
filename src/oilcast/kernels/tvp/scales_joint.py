"""A joint update of four drift scales and the level of an equation's error variance.

A drifting intercept, drifting own lags and the error all explain the same surprises, so none of
them can move far while the others are held. This step moves them together, with the constants and
paths of a block of four coefficients integrated out. Seven candidates are scattered about a point
near the current one, which makes all eight exchangeable (Tjelmeland 2004). One is then drawn in
proportion to its posterior density.
"""

import math
from typing import Any

from numpy.random import Generator

from oilcast.common.arrays import Indices, Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store
from oilcast.kernels.tvp.candidates import MONTHS_PER_LOG, subtract_half_log
from oilcast.kernels.tvp.residuals import fill_target_less_constants, subtract_drift
from oilcast.kernels.tvp.state import SCALE_LASSO, Data, Prior, State
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import draw_index

_BLOCK_SIZE = 4  # The filter is written out for this many states, so that it runs in registers.
# A candidate is the block's scales and then, at this index, a factor on the error variance.
_VARIANCE_FACTOR = _BLOCK_SIZE
_PARAMETERS = _BLOCK_SIZE + 1
_ROUNDS = 2  # A second round of candidates reuses the block's target and regressors.
# The standard deviation of the proposals' log scales is drawn between these, so it needs no tuning.
_LEAST_PROPOSAL_SIZE = 0.05
_LARGEST_PROPOSAL_SIZE = 0.25
_VARIANCE_PROPOSAL_SHARE = 0.4  # The data pin the error variance more tightly than the scales.


@kernel
def _pick_block(data: Data, scale: Vector, equation: int, block: Indices, rng: Generator) -> int:
    """Fill `block` with the columns of up to four coefficients to update, and return their number.

    They are the intercept, the first two own lags (or the only one), and one other coefficient
    with a positive `scale`, picked at random if there is any. The update keeps zero scales zero and
    positive ones positive, so the reverse move would pick the same block with the same probability.
    """
    first_own_lag = 1 + equation
    second_own_lag = first_own_lag + data.series
    block[0] = 0
    block[1] = first_own_lag
    count = 2
    if second_own_lag < data.shared_columns:
        block[2] = second_own_lag
        count = 3
    last_own_lag = block[count - 1]
    # Reservoir sampling: the n-th eligible coefficient replaces the pick with probability 1 / n.
    eligible = 0
    for j in range(1, data.shared_columns + equation):
        if scale[j] > 0.0 and j != first_own_lag and j != last_own_lag:
            eligible += 1
            if rng.random() * eligible < 1.0:
                block[count] = j
    return count + 1 if eligible > 0 else count


@kernel
def _dot4(first: Any, second: Any, third: Any, fourth: Any, x: Vector) -> Any:
    """Return the dot product of four values, which may be SIMD vectors, with x[:4]."""
    return (first * x[0] + second * x[1]) + (third * x[2] + fourth * x[3])


@kernel
def add_block_log_likelihoods(
    regressors: Matrix,
    target: Vector,
    error_precision: Vector,
    first_variance: Vector,
    candidates: Matrix,
    log_weights: Vector,
) -> None:
    """Add to `log_weights` eight log likelihoods of a regression with four drifting coefficients.

    Each column of `candidates` (5, lane) holds the standard deviations of the four coefficients'
    steps, and then a factor on the error variance. `regressors` is (month, coefficient), and the
    coefficients start from N(0, first_variance). A term common to all candidates is dropped.

    A Kalman filter integrates the coefficients out, with one candidate in each SIMD lane. It is
    written out so that it runs in registers: `cov01` is the covariance of coefficients 0 and 1.
    """
    step_variance0 = load(candidates, (0, 0)) * load(candidates, (0, 0))
    step_variance1 = load(candidates, (1, 0)) * load(candidates, (1, 0))
    step_variance2 = load(candidates, (2, 0)) * load(candidates, (2, 0))
    step_variance3 = load(candidates, (3, 0)) * load(candidates, (3, 0))
    variance_factor = load(candidates, (_VARIANCE_FACTOR, 0))
    mean0 = splat(0.0)
    mean1 = splat(0.0)
    mean2 = splat(0.0)
    mean3 = splat(0.0)
    cov00 = splat(first_variance[0])
    cov11 = splat(first_variance[1])
    cov22 = splat(first_variance[2])
    cov33 = splat(first_variance[3])
    cov01 = splat(0.0)
    cov02 = splat(0.0)
    cov03 = splat(0.0)
    cov12 = splat(0.0)
    cov13 = splat(0.0)
    cov23 = splat(0.0)
    sum_of_squares = splat(0.0)
    months = regressors.shape[0]
    for start in range(0, months, MONTHS_PER_LOG):
        determinant = splat(1.0)
        for t in range(start, min(start + MONTHS_PER_LOG, months)):
            # Predict.
            x = regressors[t]
            cov00 += step_variance0
            cov11 += step_variance1
            cov22 += step_variance2
            cov33 += step_variance3
            with_target0 = _dot4(cov00, cov01, cov02, cov03, x)  # covariances with the target
            with_target1 = _dot4(cov01, cov11, cov12, cov13, x)
            with_target2 = _dot4(cov02, cov12, cov22, cov23, x)
            with_target3 = _dot4(cov03, cov13, cov23, cov33, x)
            fit_variance = _dot4(with_target0, with_target1, with_target2, with_target3, x)
            innovation_variance = fit_variance + variance_factor * (1.0 / error_precision[t])
            innovation = target[t] - _dot4(mean0, mean1, mean2, mean3, x)
            innovation_precision = 1.0 / innovation_variance
            # Update.
            gain0 = with_target0 * innovation_precision
            gain1 = with_target1 * innovation_precision
            gain2 = with_target2 * innovation_precision
            gain3 = with_target3 * innovation_precision
            mean0 += gain0 * innovation
            mean1 += gain1 * innovation
            mean2 += gain2 * innovation
            mean3 += gain3 * innovation
            cov00 -= gain0 * with_target0
            cov01 -= gain0 * with_target1
            cov02 -= gain0 * with_target2
            cov03 -= gain0 * with_target3
            cov11 -= gain1 * with_target1
            cov12 -= gain1 * with_target2
            cov13 -= gain1 * with_target3
            cov22 -= gain2 * with_target2
            cov23 -= gain2 * with_target3
            cov33 -= gain3 * with_target3
            sum_of_squares += innovation * innovation * innovation_precision
            # The precision is common to all candidates, and keeps the product near one.
            determinant *= innovation_variance * error_precision[t]
        subtract_half_log(log_weights, determinant)
    store(log_weights, 0, load(log_weights, 0) - sum_of_squares * 0.5)


@kernel
def _log_prior_of_log_variance(prior: Prior, volatile: bool, log_variance: float) -> float:
    """Return the log prior density, up to a constant, of an equation's first log error variance.

    Under stochastic volatility it is normal. Otherwise the variance itself is inverse gamma.
    """
    if volatile:
        return -0.5 * log_variance * log_variance / prior.first_volatility_variance
    return -prior.variance_shape * log_variance - prior.variance_scale * math.exp(-log_variance)


@kernel
def _propose_candidates(
    prior: Prior,
    volatile: bool,
    shrinkage: float,
    log_variance: float,
    current: Vector,
    candidates: Matrix,
    log_weights: Vector,
    rng: Generator,
) -> None:
    """Fill `candidates` (parameter, lane) with proposals, and `log_weights` with their log priors.

    The parameters are four drift scales, and a factor on the error variance exp(log_variance).
    Lane 0 keeps the `current` values. In logs, the other seven are normal about a centre that is
    itself normal about the current values. A scale's prior is exponential with the rate
    `shrinkage`, up to `prior.largest_scale`.
    """
    size_range = _LARGEST_PROPOSAL_SIZE - _LEAST_PROPOSAL_SIZE
    proposal_size = _LEAST_PROPOSAL_SIZE + size_range * rng.random()
    log_weights[:] = 0.0
    for parameter in range(_PARAMETERS):
        is_variance = parameter == _VARIANCE_FACTOR
        size = proposal_size * _VARIANCE_PROPOSAL_SHARE if is_variance else proposal_size
        centre = rng.standard_normal()
        for lane in range(WIDTH):
            log_change = size * (centre + rng.standard_normal()) if lane > 0 else 0.0
            value = current[parameter] * math.exp(log_change)
            candidates[parameter, lane] = value
            if is_variance:
                proposed = log_variance + math.log(value)
                log_weights[lane] += _log_prior_of_log_variance(prior, volatile, proposed)
            elif value > prior.largest_scale:
                log_weights[lane] = -math.inf
            elif value > 0.0:  # The change is the Jacobian, as the density is that of the log.
                log_weights[lane] += log_change - shrinkage * value


@kernel
def draw_joint_scales(
    data: Data,
    prior: Prior,
    state: State,
    work: Work,
    equation: int,
    volatile: bool,
    rng: Generator,
) -> None:
    """Update up to four of an equation's drift scales together with the level of its volatility.

    Each round draws one of eight candidates in proportion to its posterior density, with the
    constants and paths of these coefficients integrated out. It changes `state.scale`, and shifts
    the whole of `state.log_volatility` and `state.precision`. The equation's constants and paths
    are out of date afterwards, and must be drawn next.
    """
    months = data.rows.shape[0]
    scale = state.scale[equation]
    precision = state.precision[equation]
    block = work.active
    target = work.month_scratch[0]
    first_variance = work.column_scratch[0]
    current = work.column_scratch[1]
    candidates = work.lane_scratch[:_PARAMETERS]
    log_weights = work.lane_scratch[_PARAMETERS]

    # The block must explain the residual plus its own part of the fit.
    count = _pick_block(data, scale, equation, block, rng)
    fill_target_less_constants(data, state.constant[equation], equation, target)
    subtract_drift(data, state, equation, target)
    for slot in range(_BLOCK_SIZE):
        if slot < count:
            column = block[slot]
            weight = 1.0
        else:  # A spare slot gets a coefficient that is fixed at zero.
            column = 0
            weight = 0.0
        first_variance[slot] = weight * state.constant_variance[equation, column]
        current[slot] = weight * scale[column]
        regressor = data.columns[column]
        drift = state.drift[equation, column]
        constant = state.constant[equation, column]
        for t in range(months):
            work.loading[t, slot] = regressor[t]
        for t in range(0, target.size, WIDTH):
            own_fit = (load(drift, t) + constant) * load(regressor, t)
            store(target, t, load(target, t) + own_fit * weight)
    current[_VARIANCE_FACTOR] = 1.0

    shrinkage = state.shrinkage[SCALE_LASSO]
    log_variance = state.log_volatility[0, equation]
    for _ in range(_ROUNDS):
        _propose_candidates(
            prior, volatile, shrinkage, log_variance, current, candidates, log_weights, rng
        )
        add_block_log_likelihoods(
            work.loading, target, precision, first_variance, candidates, log_weights
        )
        chosen = draw_index(log_weights, rng)
        for parameter in range(_PARAMETERS):
            current[parameter] = candidates[parameter, chosen]

    for slot in range(count):
        scale[block[slot]] = current[slot]
    log_factor = math.log(current[_VARIANCE_FACTOR])
    inverse_factor = 1.0 / current[_VARIANCE_FACTOR]
    for t in range(months + 1):
        state.log_volatility[t, equation] += log_factor
    for t in range(months):
        precision[t] *= inverse_factor
