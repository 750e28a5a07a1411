"""A move that stretches a log volatility's path about its mean, and its step size with it.

Given the mixture's components, the data seem to say far more about the path than they do. A step
size near zero therefore moves slowly in the other steps. This one uses the errors' own likelihood,
with no components, and holds the standardised path. That is the non-centred form of Kastner and
Fruehwirth-Schnatter (2014).
"""

import math

from numba import float32
from numpy.random import Generator

from oilcast.common.arrays import AnyArray
from oilcast.kernels.fastmath import exp32, log32
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import SINGLE_WIDTH, load, total
from oilcast.kernels.tvp.state import Prior, State
from oilcast.kernels.tvp.work import Work

_METROPOLIS_STEPS = 3
# A proposal's standard deviation in logs is log-uniform, from the least to this multiple of it, so
# that some proposals suit the posterior's width whatever that is.
_LEAST_PROPOSAL_SIZE = 0.15
_PROPOSAL_SIZE_RANGE = 7.0
_LARGEST_EXPONENT = float32(40)  # Keeps a standardised square finite in single precision.


@kernel
def sum_of_singles(values: AnyArray) -> float:
    """Return the sum of a vector in single precision, whose length is whole SIMD vectors."""
    sums = load(values, 0)
    for start in range(SINGLE_WIDTH, values.size, SINGLE_WIDTH):
        sums += load(values, start)
    return float(total(sums))


@kernel
def _log_likelihood(
    squares: AnyArray, gaps: AnyArray, stretch: float, degrees_of_freedom: float, terms: AnyArray
) -> float:
    """Return the log likelihood, up to a constant, of errors with log variances stretch * gaps.

    `squares` are the squared errors, and `gaps` sum to zero. The errors are Student t, or normal if
    the degrees of freedom are infinite. `terms` is scratch.
    """
    for t in range(squares.size):
        terms[t] = squares[t] * exp32(min(float32(-stretch) * gaps[t], _LARGEST_EXPONENT))
    if math.isinf(degrees_of_freedom):
        return -0.5 * sum_of_singles(terms)
    inverse = float32(1.0 / degrees_of_freedom)
    for t in range(squares.size):
        terms[t] = log32(float32(1) + terms[t] * inverse)
    return -0.5 * (degrees_of_freedom + 1.0) * sum_of_singles(terms)


@kernel
def stretch_volatility(
    prior: Prior,
    state: State,
    work: Work,
    equation: int,
    anchor: float,
    degrees_of_freedom: float,
    rng: Generator,
) -> float:
    """Stretch an equation's `state.log_volatility` and its step size by one factor.

    The factor is drawn by Metropolis steps. `anchor` is the log volatility that has the normal
    prior: a random walk's start, or the level of an AR(1). It is stretched too, and returned. The
    errors are Student t, or normal if the degrees of freedom are infinite.
    """
    months = state.log_volatility.shape[0] - 1
    path = state.log_volatility[:, equation]
    residual = state.residual[equation]
    squares = work.single_scratch[0]
    gaps = work.single_scratch[1]
    terms = work.single_scratch[2]
    mean = 0.0
    for t in range(months):
        mean += path[t + 1]
    mean /= months
    mean_precision = math.exp(-mean)
    for t in range(months):
        gaps[t] = path[t + 1] - mean
    for t in range(months):
        squares[t] = (residual[t] * residual[t] + prior.square_offset) * mean_precision

    step_size = state.volatility_root[equation, equation]
    stretch = 1.0
    log_density = -math.inf
    for step in range(_METROPOLIS_STEPS + 1):
        proposal = 1.0  # The first pass finds the density of the current draw.
        if step > 0:
            proposal_size = _LEAST_PROPOSAL_SIZE * _PROPOSAL_SIZE_RANGE ** rng.random()
            proposal = stretch * math.exp(proposal_size * rng.standard_normal())
        proposed_anchor = mean + proposal * (anchor - mean)
        proposed = _log_likelihood(squares, gaps, proposal, degrees_of_freedom, terms)
        proposed -= 0.5 * proposed_anchor**2 / prior.first_volatility_variance
        # The step size's half-normal prior, as a density of the log.
        proposed += math.log(proposal) - 0.5 * (proposal * step_size / prior.volatility_step) ** 2
        if rng.standard_exponential() > log_density - proposed:
            stretch = proposal
            log_density = proposed

    if stretch != 1.0:
        state.volatility_root[equation, equation] = stretch * step_size
        for t in range(months + 1):
            path[t] = mean + stretch * (path[t] - mean)
    return mean + stretch * (anchor - mean)
