"""The tightnesses of the Minnesota prior, one for each group of coefficients on lags."""

import math

from numpy.random import Generator

from oilcast.common.arrays import Matrix
from oilcast.kernels.jit import kernel
from oilcast.kernels.robust.state import RobustPrior, RobustState
from oilcast.kernels.tvp import normal_equations
from oilcast.kernels.tvp.normal_equations import NormalEquations
from oilcast.kernels.tvp.state import Data, State
from oilcast.kernels.variates import draw_positive_normal


@kernel
def _draw_tightness_given_coefficients(
    lag_decay: Matrix, coefficient: Matrix, current: float, prior_scale: float, rng: Generator
) -> float:
    """Return the next value of a Minnesota prior's tightness, by a Metropolis-Hastings step.

    Each coefficient with a positive `lag_decay` is N(0, tightness^2 lag_decay), and the tightness
    is half-normal with `prior_scale`. The proposal for its square is the inverse gamma posterior
    under a flat prior, so only the half-normal's ratio decides whether it is accepted.
    """
    count = 0
    sum_of_squares = 0.0
    for equation in range(lag_decay.shape[0]):
        for j in range(lag_decay.shape[1]):
            if lag_decay[equation, j] > 0.0:
                count += 1
                sum_of_squares += coefficient[equation, j] ** 2 / lag_decay[equation, j]
    if count < 2:  # The proposal would be improper.
        return current
    proposed_square = 0.5 * sum_of_squares / rng.standard_gamma(0.5 * (count - 1))
    fall_in_log_prior = 0.5 * (proposed_square - current**2) / prior_scale**2
    if rng.standard_exponential() > fall_in_log_prior:
        return math.sqrt(proposed_square)
    return current


@kernel
def draw_tightness(
    data: Data,
    prior: RobustPrior,
    state: State,
    robust: RobustState,
    normal: NormalEquations,
    rng: Generator,
) -> None:
    """Update `robust.tightness`, the Minnesota prior's tightness for each group of coefficients.

    Each is drawn twice, which is interweaving (Kastner and Fruehwirth-Schnatter 2014): given the
    coefficients, and then given their ratios to it, which rescales them too. The coefficients
    and their prior variances in `state`, and the scores in `normal`, are updated to match.
    """
    for group in range(robust.tightness.size):
        lag_decay = prior.lag_decay[group]  # (equation, column); positive for the group's members
        tightness = _draw_tightness_given_coefficients(
            lag_decay, state.constant, robust.tightness[group], prior.tightness_scale, rng
        )

        # A factor on the coefficients and their tightness has the tightness's half-normal prior.
        information, score = normal_equations.group_factor_likelihood(
            data, state, normal, lag_decay
        )
        factor_variance = 1.0 / (information + (tightness / prior.tightness_scale) ** 2)
        factor_mean = factor_variance * (information + score)
        factor = draw_positive_normal(factor_mean, math.sqrt(factor_variance), rng)
        normal_equations.multiply_group(data, state, normal, lag_decay, factor)
        tightness *= factor

        robust.tightness[group] = tightness
        for equation in range(data.series):
            for j in range(data.shared_columns):
                if lag_decay[equation, j] > 0.0:
                    variance = tightness * tightness * lag_decay[equation, j]
                    state.constant_variance[equation, j] = variance
