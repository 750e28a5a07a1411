"""The two Bayesian lassos (Park and Casella 2008), on the constants and on the drift scales.

A lasso's shrinkage, lambda, is the rate of its Laplace prior, and its square has a gamma prior.
"""

import math

from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, total
from oilcast.kernels.tvp.residuals import fill_group_fit, rescale_group
from oilcast.kernels.tvp.state import CONSTANT_LASSO, SCALE_LASSO, Data, Prior, State
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import (
    draw_antithetic_index,
    draw_lasso_variance,
    draw_positive_normal,
)

_LEAST_SHRINKAGE = 1e-100  # A draw can underflow to zero, and other steps divide by it.
# A grid's spacing in logs is uniform between this and twice this, in posterior standard deviations.
_LEAST_SPACING = 0.3


@kernel
def _draw_spacing(precision: float, rng: Generator) -> float:
    """Draw the spacing of a grid for a log whose posterior has about this precision."""
    return _LEAST_SPACING * (1.0 + rng.random()) / math.sqrt(precision)


@kernel
def _draw_shrinkage(
    prior_shape: float, prior_rate: float, count: int, absolute_sum: float, rng: Generator
) -> float:
    """Draw the rate of a Laplace distribution, given `count` values and their absolute sum.

    The rate's square has a gamma prior. So the posterior of the rate r is a gamma density times
    exp(-prior_rate r^2). Rejection sampling replaces -r^2 with its tangent near the mode, which
    bounds it from above and leaves a gamma proposal.
    """
    shape = 2.0 * prior_shape + count
    discriminant = absolute_sum * absolute_sum + 8.0 * prior_rate * shape
    tangent_point = 2.0 * shape / (absolute_sum + math.sqrt(discriminant))
    while True:
        proposal = rng.standard_gamma(shape) / (absolute_sum + 2.0 * prior_rate * tangent_point)
        rejected = rng.standard_exponential() < prior_rate * (proposal - tangent_point) ** 2
        if not rejected:  # NaN is never rejected, so it cannot make the loop endless.
            return max(proposal, _LEAST_SHRINKAGE)


@kernel
def draw_constant_shrinkage(data: Data, prior: Prior, state: State, rng: Generator) -> None:
    """Update the shrinkage of the constants' lasso in `state`, given the constants in that lasso.

    Their prior variances are integrated out, and so must be drawn again before they are used.
    """
    count = 0
    absolute_sum = 0.0
    for equation in range(data.series):
        for j in range(data.shared_columns + equation):
            if prior.in_lasso[equation, j]:
                count += 1
                absolute_sum += abs(state.constant[equation, j])
    state.shrinkage[CONSTANT_LASSO] = _draw_shrinkage(
        prior.constant_lasso_shape, prior.constant_lasso_rate, count, absolute_sum, rng
    )


@kernel
def draw_interweaving_factor(
    information: float,
    score: float,
    shrinkage: float,
    prior_shape: float,
    prior_rate: float,
    largest_factor: float,
    log_weights: Vector,
    rng: Generator,
) -> float:
    """Draw a factor that multiplies all the values in a lasso, and divides its `shrinkage`.

    This is interweaving (Kastner and Fruehwirth-Schnatter 2014). With change = factor - 1, the log
    likelihood is score * change - information * change^2 / 2. The shrinkage's square has a gamma
    prior. The factor moves to the opposite quantile on a grid that is laid at random about one,
    and `log_weights` is scratch with a place for each point.
    """
    # The grid must not depend on where on it the chain is. The estimate's t statistic does not.
    t_squared = (score + information) ** 2 / information if information > 0.0 else 0.0
    spacing = _draw_spacing(4.0 + t_squared, rng)
    current = int(rng.random() * log_weights.size)
    ratio = math.exp(spacing)
    factor = math.exp(-current * spacing)
    for point in range(log_weights.size):
        change = factor - 1.0
        log_prior = -2.0 * prior_shape * point * spacing - prior_rate * (shrinkage / factor) ** 2
        log_weights[point] = change * (score - 0.5 * change * information) + log_prior
        if factor > largest_factor and point > current:
            log_weights[point] = -math.inf
        factor *= ratio
    return math.exp((draw_antithetic_index(log_weights, current, rng) - current) * spacing)


@kernel
def interweave_constant_shrinkage(
    data: Data, prior: Prior, state: State, work: Work, rng: Generator
) -> None:
    """Draw the shrinkage of the constants' lasso again, holding each constant times it fixed.

    This interweaving step mixes well where the constants are near zero. The shrinkage, the lasso's
    constants and the residuals are updated in `state`.
    """
    lasso_fit = work.equation_scratch
    fill_group_fit(data, state.constant, prior.in_lasso, lasso_fit)
    information_by_lane = splat(0.0)
    score_by_lane = splat(0.0)
    for equation in range(data.series):
        for t in range(0, lasso_fit.shape[1], WIDTH):
            fit = load(lasso_fit, (equation, t))
            weighted_fit = fit * load(state.precision, (equation, t))
            information_by_lane += weighted_fit * fit
            score_by_lane += weighted_fit * load(state.residual, (equation, t))
    factor = draw_interweaving_factor(
        total(information_by_lane),
        total(score_by_lane),
        state.shrinkage[CONSTANT_LASSO],
        prior.constant_lasso_shape,
        prior.constant_lasso_rate,
        math.inf,
        work.grid_scratch,
        rng,
    )
    state.shrinkage[CONSTANT_LASSO] /= factor
    rescale_group(state, prior.in_lasso, lasso_fit, factor)


@kernel
def draw_constant_prior_variances(data: Data, prior: Prior, state: State, rng: Generator) -> None:
    """Draw `state.constant_variance` for each constant in the lasso, given it and the shrinkage.

    Given these variances, the constants' Laplace priors are normal.
    """
    shrinkage = state.shrinkage[CONSTANT_LASSO]
    for equation in range(data.series):
        for j in range(data.shared_columns + equation):
            if prior.in_lasso[equation, j]:
                variance = draw_lasso_variance(state.constant[equation, j], shrinkage, rng)
                state.constant_variance[equation, j] = variance


@kernel
def draw_scale_shrinkage(
    data: Data, prior: Prior, state: State, log_weights: Vector, rng: Generator
) -> None:
    """Update the shrinkage of the drift scales' lasso in `state`, given the positive scales.

    The scales' prior variances are integrated out, and zero scales then carry no information. The
    shrinkage moves to the opposite quantile on a grid that is laid at random about it, which goes
    further than a fresh draw. `log_weights` is scratch with a place for each point.
    """
    positive_count = 0
    scale_sum = 0.0
    for equation in range(data.series):
        for j in range(data.shared_columns + equation):
            if state.scale[equation, j] > 0.0:
                positive_count += 1
            scale_sum += state.scale[equation, j]
    shape = 2.0 * prior.scale_lasso_shape + positive_count
    spacing = _draw_spacing(shape, rng)
    current = int(rng.random() * log_weights.size)
    ratio = math.exp(spacing)
    rate = state.shrinkage[SCALE_LASSO] * math.exp(-current * spacing)
    for point in range(log_weights.size):
        penalty = rate * (scale_sum + prior.scale_lasso_rate * rate)
        log_weights[point] = shape * point * spacing - penalty
        rate *= ratio
    chosen = draw_antithetic_index(log_weights, current, rng)
    state.shrinkage[SCALE_LASSO] *= math.exp((chosen - current) * spacing)


@kernel
def draw_scale_variances(data: Data, state: State, rng: Generator) -> None:
    """Draw `state.scale_variance`, each drift scale's prior variance in the lasso.

    This is step 5 of appendix B.1 of Zhang (2019). A zero scale stands for a latent value below
    zero, whose size is first drawn from its half-normal prior.
    """
    shrinkage = state.shrinkage[SCALE_LASSO]
    for equation in range(data.series):
        for j in range(data.shared_columns + equation):
            latent_size = state.scale[equation, j]
            if latent_size == 0.0:
                prior_deviation = math.sqrt(state.scale_variance[equation, j])
                latent_size = draw_positive_normal(0.0, prior_deviation, rng)
            state.scale_variance[equation, j] = draw_lasso_variance(latent_size, shrinkage, rng)


@kernel
def draw_scale_shrinkage_given_variances(
    data: Data, prior: Prior, state: State, rng: Generator
) -> None:
    """Update the shrinkage of the drift scales' lasso in `state`, given their prior variances.

    Its square has a gamma posterior. This is step 6 of appendix B.1 of Zhang (2019).
    """
    shape = prior.scale_lasso_shape
    rate = prior.scale_lasso_rate
    for equation in range(data.series):
        for j in range(data.shared_columns + equation):
            shape += 1.0
            rate += 0.5 * state.scale_variance[equation, j]
    state.shrinkage[SCALE_LASSO] = math.sqrt(rng.standard_gamma(shape) / rate)
