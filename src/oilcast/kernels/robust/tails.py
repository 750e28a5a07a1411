"""Student t errors, as normal errors whose precision is multiplied by a latent gamma weight."""

import math

from numba import float32
from numpy.random import Generator

from oilcast.common.arrays import AnyArray
from oilcast.kernels.fastmath import exp32, log32
from oilcast.kernels.jit import kernel
from oilcast.kernels.robust.state import LEAST_DEGREES_OF_FREEDOM, RobustPrior, RobustState
from oilcast.kernels.tvp.state import Prior, State
from oilcast.kernels.tvp.volatility_stretch import sum_of_singles
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import fill_gamma

_METROPOLIS_STEPS = 3
# A proposal's standard deviation in logs is log-uniform, from the least to this multiple of it, so
# that some proposals suit the posterior's width whatever that is.
_LEAST_PROPOSAL_SIZE = 0.4
_PROPOSAL_SIZE_RANGE = 4.0


@kernel
def _level_shift(degrees_of_freedom: float, proposal: float) -> float:
    """Return the change in the log squared scale that goes with new degrees of freedom.

    Fatter tails need a smaller scale. With this shift, the likelihood of the degrees of freedom is
    locally independent of the scale's (Cox and Reid 1987).
    """
    return 2.0 * (math.log1p(1.0 / degrees_of_freedom) - math.log1p(1.0 / proposal))


@kernel
def _log_likelihood(
    squares: AnyArray, months: int, degrees_of_freedom: float, shift: float, terms: AnyArray
) -> float:
    """Return the log likelihood, up to a constant, of Student t errors with these `squares`.

    Their squared scale is exp(shift). `terms` is scratch.
    """
    factor = float32(math.exp(-shift) / degrees_of_freedom)
    for t in range(squares.size):
        terms[t] = log32(float32(1) + squares[t] * factor)
    half = 0.5 * degrees_of_freedom
    log_gamma_ratio = math.lgamma(half + 0.5) - math.lgamma(half)
    log_constant = log_gamma_ratio - 0.5 * math.log(degrees_of_freedom) - 0.5 * shift
    return months * log_constant - (half + 0.5) * sum_of_singles(terms)


@kernel
def draw_student_tails(
    prior: Prior,
    robust_prior: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    equation: int,
    rng: Generator,
) -> None:
    """Update an equation's degrees of freedom in `robust`, and then each month's latent weight.

    The degrees of freedom are drawn by Metropolis steps with the weights integrated out, and the
    log volatility's level and whole path shift with them. The weights are then gamma.
    """
    months = state.log_volatility.shape[0] - 1
    path = state.log_volatility[:, equation]
    residual = state.residual[equation]
    squares = work.single_scratch[0]
    terms = work.single_scratch[2]
    for t in range(months):
        terms[t] = -path[t + 1]
    for t in range(months):
        squares[t] = residual[t] * residual[t] * exp32(terms[t])

    first = robust.degrees_of_freedom[equation]
    is_flat = robust_prior.is_flat[equation]
    first_level = robust.level[equation]
    excess = first - LEAST_DEGREES_OF_FREEDOM
    log_density = -math.inf
    for step in range(_METROPOLIS_STEPS + 1):
        proposed_excess = excess  # The first pass finds the density of the current draw.
        if step > 0:
            proposal_size = _LEAST_PROPOSAL_SIZE * _PROPOSAL_SIZE_RANGE ** rng.random()
            proposed_excess *= math.exp(proposal_size * rng.standard_normal())
        proposal = LEAST_DEGREES_OF_FREEDOM + proposed_excess
        shift = 0.0 if is_flat else _level_shift(first, proposal)
        proposed = _log_likelihood(squares, months, proposal, shift, terms)
        proposed -= 0.5 * (first_level + shift) ** 2 / prior.first_volatility_variance
        # The excess has a gamma prior, which is written as a density of its log.
        proposed += robust_prior.degrees_of_freedom_shape * math.log(proposed_excess)
        proposed -= robust_prior.degrees_of_freedom_rate * proposed_excess
        if rng.standard_exponential() > log_density - proposed:
            excess = proposed_excess
            log_density = proposed

    degrees_of_freedom = LEAST_DEGREES_OF_FREEDOM + excess
    shift = 0.0 if is_flat else _level_shift(first, degrees_of_freedom)
    robust.degrees_of_freedom[equation] = degrees_of_freedom
    robust.level[equation] += shift
    for t in range(months + 1):
        path[t] += shift

    weight = robust.weight[equation]
    shape = 0.5 * degrees_of_freedom + 0.5
    fill_gamma(weight, shape, work.normals[: terms.size], work.mixture_scratch[1], rng)
    square_factor = math.exp(-shift)
    for t in range(months):
        weight[t] *= 2.0 / (degrees_of_freedom + squares[t] * square_factor)
