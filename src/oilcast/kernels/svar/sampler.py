"""Admissible draws: by Metropolis-Hastings, and by Kilian and Murphy's accept-reject."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Indices, Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.svar.metropolis import ChainState, sweep
from oilcast.kernels.svar.posterior import Posterior, log_posterior
from oilcast.kernels.svar.restrictions import (
    ALL_MET,
    LIKELIHOOD,
    STABILITY,
    Restrictions,
    allocate_response,
    check_dynamic_signs,
    log_likelihood,
)
from oilcast.kernels.svar.rotations import allocate_rotation_work, draw_rotated_impact
from oilcast.kernels.svar.small_matrices import copy_matrix
from oilcast.kernels.svar.stability import is_stable, unit_circle
from oilcast.kernels.variates import fill_normal

# The rate of adaptation decays during burn-in, so that the step sizes settle.
_ADAPTATION_SCALE = 2.0
_ADAPTATION_DELAY = 10.0  # in sweeps; it damps the first adjustments
_NO_ADAPTATION = 0.0


class DrawBuffers(NamedTuple):
    """The arrays that `collect_admissible_draws` fills."""

    impact: Cube
    """(draw, variable, shock): the effect of one unit of each shock."""
    shock_deviations: Matrix
    """(draw, shock): the standard deviation of each shock."""
    coefficients: Cube
    """(stored draw, equation, regressor): the reduced form of evenly spaced draws only."""
    rejections: Indices
    """A running count of the rejected draws, by the code of the restriction that they violated."""


@kernel
def burn_in(
    posterior: Posterior,
    restrictions: Restrictions,
    use_lower_bound: float,
    state: ChainState,
    first_sweep: int,
    stop: int,
    rng: Generator,
) -> None:
    """Advance `state` by Metropolis-Hastings sweeps that tune its step sizes and keep no draw.

    They are numbered from `first_sweep` up to `stop`, so that a burn-in can be made in parts.
    """
    state.log_density[0] = log_posterior(posterior, state.impact, state.inverse)  # It may be new.
    for sweeps_done in range(first_sweep, stop):
        adaptation_rate = _ADAPTATION_SCALE / math.sqrt(sweeps_done + _ADAPTATION_DELAY)
        sweep(posterior, restrictions, use_lower_bound, state, adaptation_rate, rng)


@kernel
def draw_coefficients(
    posterior: Posterior, scaled_impact: Matrix, noise: Vector, out: Matrix, rng: Generator
) -> None:
    """Draw the reduced-form coefficients (equation, regressor) from their matrix normal posterior.

    The draw is `coefficient_mean + scaled_impact @ Z @ coefficient_root` for standard normals Z,
    and is written to `out`. `scaled_impact` (variable, shock) is per standard deviation of the
    shocks. `noise` is scratch space for Z, with as many elements as `out`.
    """
    size, regressors = out.shape
    fill_normal(noise, rng)
    for equation in range(size):
        row = out[equation]
        for regressor in range(regressors):
            row[regressor] = posterior.coefficient_mean[equation, regressor]
        for regressor in range(regressors):
            correlated_noise = 0.0
            for shock in range(size):
                correlated_noise += scaled_impact[equation, shock] * noise[regressor * size + shock]
            # The root is upper triangular, so this noise reaches no earlier regressor.
            root_tail = posterior.coefficient_root[regressor, regressor:]
            row_tail = row[regressor:]
            for i in range(root_tail.size):
                row_tail[i] += correlated_noise * root_tail[i]


@allocating_kernel
def _check_reduced_form(
    restrictions: Restrictions,
    months: float,
    coefficients: Matrix,
    scaled_impact: Matrix,
    response: Matrix,
    circle: Cube,
) -> int:
    """Check the restrictions that involve the lag coefficients, with costly stability last.

    Returns ALL_MET, or the code of the first restriction that is violated. `response` comes from
    `allocate_response`, and `circle` from `unit_circle`.
    """
    violation = check_dynamic_signs(restrictions, coefficients, scaled_impact, response)
    if violation != ALL_MET:
        return violation
    if restrictions.min_log_likelihood > -np.inf:
        draw_log_likelihood = log_likelihood(restrictions, months, coefficients, scaled_impact)
        if draw_log_likelihood < restrictions.min_log_likelihood:
            return LIKELIHOOD
    if restrictions.require_stability and not is_stable(coefficients, restrictions.lags, circle):
        return STABILITY
    return ALL_MET


@allocating_kernel
def collect_admissible_draws(
    posterior: Posterior,
    restrictions: Restrictions,
    use_lower_bound: float,
    state: ChainState,
    tries: int,
    sweeps_per_try: int,
    first_whole: int,
    whole_spacing: int,
    out: DrawBuffers,
    rng: Generator,
) -> int:
    """Make `tries` posterior draws, store the admissible ones in `out`, and return their number.

    Each try advances `state` by Metropolis-Hastings sweeps, draws the lag coefficients, and checks
    the restrictions on them. `out` needs room for `tries` draws, and for the coefficients of one
    in every `whole_spacing`, starting with the admissible draw numbered `first_whole`.
    """
    size = state.shock_variances.size
    coefficients = np.empty_like(posterior.coefficient_mean)
    noise = np.empty(coefficients.size)
    scaled_impact = np.empty((size, size))
    response = allocate_response(restrictions, size)
    circle = unit_circle(size * restrictions.lags)
    state.log_density[0] = log_posterior(posterior, state.impact, state.inverse)  # It may be new.

    kept = 0
    for _ in range(tries):
        for _ in range(sweeps_per_try):
            sweep(posterior, restrictions, use_lower_bound, state, _NO_ADAPTATION, rng)
        # The draw takes the next free place in `out`, and is overwritten if it is rejected.
        for shock in range(size):
            deviation = math.sqrt(state.shock_variances[shock])
            out.shock_deviations[kept, shock] = deviation
            for variable in range(size):
                out.impact[kept, variable, shock] = state.impact[variable, shock]
                scaled_impact[variable, shock] = state.impact[variable, shock] * deviation
        draw_coefficients(posterior, scaled_impact, noise, coefficients, rng)
        violation = _check_reduced_form(
            restrictions, posterior.months, coefficients, scaled_impact, response, circle
        )
        if violation != ALL_MET:
            out.rejections[violation] += 1
            continue
        if kept % whole_spacing == first_whole:
            copy_matrix(coefficients, out.coefficients[kept // whole_spacing])
        kept += 1
    return kept


@allocating_kernel
def accept_reject(
    posterior: Posterior,
    restrictions: Restrictions,
    use_lower_bound: float,
    cholesky_factor: Matrix,
    tries: int,
    out: Cube,
    rng: Generator,
) -> int:
    """Rotate a Cholesky factor at random, and keep the admissible results (Kilian and Murphy 2014).

    A rotation is admissible if it meets the restrictions on impact, and the dynamic signs at the
    least-squares coefficients. The search stops after `tries` rotations, or when `out`
    (draw, variable, shock) is full. Returns the number of impact matrices stored there.
    """
    size = cholesky_factor.shape[0]
    coefficients = restrictions.least_squares_coefficients
    work = allocate_rotation_work(size)
    response = allocate_response(restrictions, size)

    kept = 0
    for _ in range(tries):
        impact = out[kept]
        violation = draw_rotated_impact(
            posterior, restrictions, use_lower_bound, cholesky_factor, work, impact, rng
        )
        if violation == ALL_MET:
            violation = check_dynamic_signs(restrictions, coefficients, impact, response)
        if violation == ALL_MET:
            kept += 1
        if kept == out.shape[0]:
            break
    return kept
