"""Metropolis-Hastings on the impact matrix, inside its sign and elasticity restrictions.

The data pin the matrix down to a thin, curved set: the rotations and rescalings of one root of the
residual covariance. A random walk crosses that slowly, so most moves slide along it. Step sizes
adapt during burn-in only.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Indices, Matrix, Vector
from oilcast.kernels.cholesky import lower_cholesky
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.svar.posterior import (
    LOCATION,
    PRECISION_PRIOR_SHAPE,
    SCALE,
    Posterior,
    log_posterior,
)
from oilcast.kernels.svar.restrictions import ALL_MET, Restrictions, check_impact
from oilcast.kernels.svar.rotations import allocate_rotation_work, draw_rotated_impact
from oilcast.kernels.svar.small_matrices import copy_matrix, quadratic_form

# The kinds of move, each of which changes one or two columns of the impact matrix.
ROTATE = 0
SHEAR = 1
RESCALE = 2
REFLECT = 3
_KINDS_OF_MOVE = 4

# Burn-in tunes each step size towards this acceptance rate, but never to a size above 1.
_TARGET_ACCEPTANCE_RATE = 0.35
_INITIAL_LOG_STEP_SIZE = -2.0
_MAX_LOG_STEP_SIZE = 0.0

# Some steps are much longer than the tuned size, so that the chain can reach other modes.
_LONG_STEP_PROBABILITY = 0.2
_LONG_STEP_FACTOR = 6.0


class ChainState(NamedTuple):
    """The current draw of a Metropolis-Hastings chain. The kernels change its arrays in place."""

    impact: Matrix
    """(variable, shock): the effect of one unit of each shock within the month."""
    inverse: Matrix
    """(shock, variable): the inverse of `impact`."""
    shock_variances: Vector
    proposal: Matrix
    """Scratch space for a proposed `impact`."""
    proposal_inverse: Matrix
    log_step_sizes: Cube
    """(kind of move, shock, other shock): the log standard deviation of each move's step."""
    log_density: Vector
    """The log posterior of `impact`, in an array of one element so that it can be changed."""


@allocating_kernel
def allocate_chain_state(variables: int) -> ChainState:
    """Return a state with no impact matrix yet: `find_start` gives it one."""
    shape = (variables, variables)
    return ChainState(
        impact=np.zeros(shape),
        inverse=np.zeros(shape),
        shock_variances=np.ones(variables),
        proposal=np.zeros(shape),
        proposal_inverse=np.zeros(shape),
        log_step_sizes=np.full((_KINDS_OF_MOVE, variables, variables), _INITIAL_LOG_STEP_SIZE),
        log_density=np.zeros(1),
    )


@kernel
def _scale_columns_to_prior(impact_prior: Cube, impact: Matrix) -> None:
    """Rescale each column of `impact` in place, to about the length that its prior expects."""
    size = impact.shape[0]
    for shock in range(size):
        prior_squared_length = 0.0
        squared_length = 0.0
        for variable in range(size):
            location = impact_prior[variable, shock, LOCATION]
            scale = impact_prior[variable, shock, SCALE]
            prior_squared_length += location**2 + scale**2
            squared_length += impact[variable, shock] ** 2
        for variable in range(size):
            impact[variable, shock] *= math.sqrt(prior_squared_length / squared_length)


@allocating_kernel
def find_start(
    posterior: Posterior,
    restrictions: Restrictions,
    use_lower_bound: float,
    state: ChainState,
    tries: int,
    rejections: Indices,
    rng: Generator,
) -> bool:
    """Start `state` at the first random rotation that meets the restrictions on impact.

    Returns whether one was found within `tries` rotations of the Cholesky factor of the residual
    covariance. A rotation that violates a restriction adds 1 to its count in `rejections`.
    """
    # The rate matrix is half the residuals' cross products, plus a small term from the prior.
    cholesky_factor = posterior.posterior_rate_matrix / (0.5 * posterior.months)
    lower_cholesky(cholesky_factor)  # in place
    work = allocate_rotation_work(state.impact.shape[0])
    for _ in range(tries):
        violation = draw_rotated_impact(
            posterior, restrictions, use_lower_bound, cholesky_factor, work, state.impact, rng
        )
        if violation != ALL_MET:
            rejections[violation] += 1
            continue
        _scale_columns_to_prior(posterior.impact_prior, state.impact)
        state.log_density[0] = log_posterior(posterior, state.impact, state.inverse)
        if state.log_density[0] > -np.inf:
            return True
    return False


@kernel
def draw_shock_variances(posterior: Posterior, state: ChainState, rng: Generator) -> None:
    """Draw `state.shock_variances` from their inverse gamma posterior, given the impact matrix."""
    shape = PRECISION_PRIOR_SHAPE + 0.5 * posterior.months
    for shock in range(state.shock_variances.size):
        rate = quadratic_form(state.inverse[shock], posterior.posterior_rate_matrix)
        state.shock_variances[shock] = rate / rng.standard_gamma(shape)


@kernel
def _log_variance_density(
    posterior: Posterior, inverse: Matrix, shock_variances: Vector, shock: int, other: int
) -> float:
    """Return the log inverse gamma density of two shocks' variances, given the impact matrix.

    Terms that do not depend on `inverse`, the inverse of that matrix, are left out.
    """
    shape = PRECISION_PRIOR_SHAPE + 0.5 * posterior.months
    rate = quadratic_form(inverse[shock], posterior.posterior_rate_matrix)
    other_rate = quadratic_form(inverse[other], posterior.posterior_rate_matrix)
    log_normaliser = shape * math.log(rate * other_rate)
    return log_normaliser - rate / shock_variances[shock] - other_rate / shock_variances[other]


@kernel
def _propose(
    impact: Matrix,
    shock_variances: Vector,
    kind: int,
    shock: int,
    other: int,
    step: float,
    proposal: Matrix,
) -> None:
    """Write to `proposal` the matrix `impact` (variable, shock) after one move on its columns.

    ROTATE turns the columns `shock` and `other`, each taken per standard deviation, by the angle
    `step`, which leaves the errors' covariance as it is. SHEAR adds `step` times column `other`
    to column `shock`. RESCALE multiplies column `shock` by exp(step). REFLECT negates it, which is
    the way between matrices whose determinants differ in sign: no small step gets past zero.
    """
    copy_matrix(impact, proposal)
    if kind == ROTATE:
        deviation_ratio = math.sqrt(shock_variances[other] / shock_variances[shock])
        cosine = math.cos(step)
        sine = math.sin(step)
        for i in range(impact.shape[0]):
            proposal[i, shock] = (
                cosine * impact[i, shock] + sine * deviation_ratio * impact[i, other]
            )
            proposal[i, other] = (
                cosine * impact[i, other] - sine / deviation_ratio * impact[i, shock]
            )
        return

    if kind == SHEAR:
        own_weight = 1.0
        other_weight = step
    else:
        own_weight = math.exp(step) if kind == RESCALE else -1.0
        other_weight = 0.0
    for i in range(impact.shape[0]):
        proposal[i, shock] = own_weight * impact[i, shock] + other_weight * impact[i, other]


@kernel
def _metropolis_step(
    posterior: Posterior,
    restrictions: Restrictions,
    use_lower_bound: float,
    state: ChainState,
    kind: int,
    shock: int,
    other: int,
    rng: Generator,
) -> bool:
    """Propose one move of this `kind` on the impact matrix's columns `shock` and `other`.

    Returns whether it was accepted, in which case `state` holds the new matrix. A proposal that
    violates a restriction on impact is always rejected.
    """
    step = math.exp(state.log_step_sizes[kind, shock, other]) * rng.standard_normal()
    if rng.random() < _LONG_STEP_PROBABILITY:
        step *= _LONG_STEP_FACTOR
    _propose(state.impact, state.shock_variances, kind, shock, other, step, state.proposal)
    if check_impact(posterior, restrictions, use_lower_bound, state.proposal) != ALL_MET:
        return False

    log_density = log_posterior(posterior, state.proposal, state.proposal_inverse)
    # Rescaling multiplies a whole column by exp(step). The other moves preserve volume.
    log_jacobian = state.impact.shape[0] * step if kind == RESCALE else 0.0
    log_ratio = log_density - state.log_density[0] + log_jacobian
    if kind == ROTATE:
        # A rotation holds the variances fixed, so its target is the joint density with them.
        variances = state.shock_variances
        log_ratio += _log_variance_density(
            posterior, state.proposal_inverse, variances, shock, other
        )
        log_ratio -= _log_variance_density(posterior, state.inverse, variances, shock, other)
    log_uniform = -rng.standard_exponential()
    if not log_uniform < log_ratio:
        return False

    state.log_density[0] = log_density
    copy_matrix(state.proposal, state.impact)
    copy_matrix(state.proposal_inverse, state.inverse)
    return True


@kernel
def sweep(
    posterior: Posterior,
    restrictions: Restrictions,
    use_lower_bound: float,
    state: ChainState,
    adaptation_rate: float,
    rng: Generator,
) -> None:
    """Update `state` by one Metropolis-Hastings step for every move on the impact matrix.

    The sweep shears each ordered pair of columns, rescales and reflects each column, draws the
    shock variances, and rotates each ordered pair. A move's step size grows when it is accepted and
    shrinks when it is rejected, in proportion to `adaptation_rate`, which must be 0 after burn-in.
    """
    size = state.shock_variances.size
    for kind in (SHEAR, RESCALE, REFLECT, ROTATE):
        if kind == ROTATE:
            draw_shock_variances(posterior, state, rng)
        for shock in range(size):
            for other in range(size):
                takes_one_column = kind in (RESCALE, REFLECT)
                if takes_one_column != (shock == other):
                    continue
                accepted = _metropolis_step(
                    posterior, restrictions, use_lower_bound, state, kind, shock, other, rng
                )
                acceptance = 1.0 if accepted else 0.0
                adjustment = adaptation_rate * (acceptance - _TARGET_ACCEPTANCE_RATE)
                log_step_size = state.log_step_sizes[kind, shock, other] + adjustment
                state.log_step_sizes[kind, shock, other] = min(log_step_size, _MAX_LOG_STEP_SIZE)
