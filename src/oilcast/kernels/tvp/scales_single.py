"""Each drift scale with its own path and constant integrated out, given the other coefficients.

With its variance integrated out, a scale's lasso prior is exponential, and under selection the
scale may also be zero. Eight candidates are weighed in one pass over the months, one in each SIMD
lane, and one is kept (iterated importance resampling; Andrieu, Doucet and Holenstein 2010).
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.tvp.state import SCALE_LASSO, Data, Prior, State
from oilcast.kernels.tvp.walks import add_walk_log_likelihoods, draw_walk
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import draw_index

_ZERO_LANE = 0
_CURRENT_LANE = 1
_PROPOSAL_MULTIPLE = 10.0  # The proposals' median, in units of the smallest detectable scale.


class Visits(NamedTuple):
    """How a sweep visits an equation's coefficients to update their drift scales."""

    # Most visits would change little, so each is made with this probability. Under selection, the
    # coefficients that drift are always visited.
    probability: float
    redraws_paths: bool  # A path is drawn again even if its scale stays, as no other step draws it.


@kernel
def _propose_scales(
    current: float,
    median: float,
    shrinkage: float,
    zero_weight: float,
    largest_scale: float,
    scales: Vector,
    log_weights: Vector,
    rng: Generator,
) -> int:
    """Fill `scales` with eight candidate drift scales, and return the index of the current one.

    If `zero_weight`, the odds of a zero scale, is positive, then the first candidate is zero. The
    new ones are log-logistic about `median`. `log_weights` receives the log of each one's prior
    over its proposal density. The prior is exponential with the rate `shrinkage`, up to
    `largest_scale`.
    """
    first_positive_lane = 0
    if zero_weight > 0.0:
        first_positive_lane = 1
        scales[_ZERO_LANE] = 0.0
        # Zero has one lane, and competes with the sum of the other seven.
        log_weights[_ZERO_LANE] = math.log(zero_weight * (WIDTH - 1))
    for lane in range(first_positive_lane, WIDTH):
        quantile = rng.random()
        if lane == _CURRENT_LANE and current > 0.0:
            scale = current
        else:
            scale = median * quantile / (1.0 - quantile)
        scales[lane] = scale
        if scale > largest_scale:
            log_weights[lane] = -math.inf
        else:  # The proposal's density is median / (median + scale)^2.
            rate_over_proposal = shrinkage * (median + scale) ** 2 / median
            log_weights[lane] = math.log(rate_over_proposal) - shrinkage * scale
    return _CURRENT_LANE if current > 0.0 else _ZERO_LANE


@kernel
def _proposal_median(total_information: float, months: int, shrinkage: float) -> float:
    """Return the median of the proposals for the standard deviation of a coefficient's step.

    It is a multiple of the smallest that the data can tell from zero, but at most the prior mean,
    1 / shrinkage. `total_information` is the sum of the squared regressor over the error variance.
    """
    from_data = _PROPOSAL_MULTIPLE / math.sqrt(months * total_information + 1.0)
    return min(from_data, 1.0 / shrinkage)


@kernel
def draw_single_scales(
    data: Data,
    prior: Prior,
    state: State,
    work: Work,
    equation: int,
    selecting: bool,
    visits: Visits,
    rng: Generator,
) -> None:
    """Update the drift scales of some of an equation's coefficients, one at a time.

    Each is drawn from eight candidates, with that coefficient's constant and path integrated out.
    If the scale changes, the constant and the path are drawn again and the residual is updated, all
    in `state`. If `selecting`, a scale may become zero, which holds the coefficient constant.
    """
    months = data.rows.shape[0]
    residual = state.residual[equation]
    shrinkage = state.shrinkage[SCALE_LASSO]
    target = work.month_scratch[0]
    scales = work.lane_scratch[0]
    log_weights = work.lane_scratch[1]
    zero_weight = 0.0
    if selecting:
        # A zero scale is visited less often than a positive one, so it lasts longer. Lowering its
        # odds by the same factor keeps the posterior invariant.
        prior_odds_of_zero = 1.0 / prior.drifting_share - 1.0
        zero_weight = visits.probability * prior_odds_of_zero
    for j in range(data.shared_columns + equation):
        current = state.scale[equation, j]
        always_visited = selecting and current > 0.0
        if not always_visited and rng.random() > visits.probability:
            continue

        # This coefficient must explain the residual plus its own part of the fit.
        column = data.columns[j]
        drift = state.drift[equation, j]
        constant = state.constant[equation, j]
        total_information = splat(0.0)
        for t in range(0, residual.size, WIDTH):
            regressor = load(column, t)
            partial_residual = load(residual, t) + (load(drift, t) + constant) * regressor
            weighted_regressor = regressor * load(state.precision, (equation, t))
            store(target, t, partial_residual)
            store(work.information, t, weighted_regressor * regressor)
            store(work.score, t, weighted_regressor * partial_residual)
            total_information += weighted_regressor * regressor

        median = _proposal_median(total(total_information), months, shrinkage)
        current_lane = _propose_scales(
            current, median, shrinkage, zero_weight, prior.largest_scale, scales, log_weights, rng
        )
        first_variance = state.constant_variance[equation, j]
        add_walk_log_likelihoods(
            work.information, work.score, months, first_variance, scales, log_weights
        )
        chosen = draw_index(log_weights, rng)
        if chosen == current_lane and not (visits.redraws_paths and current > 0.0):
            continue

        state.scale[equation, j] = scales[chosen]
        constant = draw_walk(work, months, scales[chosen], first_variance, drift, rng)
        state.constant[equation, j] = constant
        for t in range(0, residual.size, WIDTH):
            store(residual, t, load(target, t) - (load(drift, t) + constant) * load(column, t))
