"""A volatility that is common to all the structural shocks, with fat tails.

The shocks of month t have their variances multiplied by exp(h[t]) / gamma[t], where

    path[t] = persistence path[t-1] + N(0, step_size^2),    h = path - mean(path),

and gamma[t] is Gamma(nu / 2, nu / 2), which makes the shocks multivariate Student t with nu degrees
of freedom (Carriero, Clark and Marcellino 2016; Chan 2020). Centring the path leaves the level of
the variances to the shocks' own, so that it cannot loosen or tighten the lag coefficients' prior.

The data enter only as `squares`: each month's sum of squared shocks, each divided by its own
variance. All but the last step of an update integrate the gammas out.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import allocating_kernel, kernel

# The positions in `VolatilityState.parameters`.
PERSISTENCE = 0
STEP_SIZE = 1
DEGREES_OF_FREEDOM = 2

LEAST_DEGREES_OF_FREEDOM = 2.0  # With any fewer, the shocks would have no variance.

_ROUNDS = 4  # of all the steps that integrate the gammas out, in one update
_AUTOREGRESSION_STEPS = 20  # They are cheap, as they never visit the months.
_LEAPFROG_STEPS = 5
# The sizes of proposals are drawn anew each time, between these limits, so that some of them suit
# the posterior's width whatever that is.
_LEAPFROG_SIZES = (0.15, 0.4)
_PROPOSAL_SIZES = (0.05, 0.8)


class VolatilityPrior(NamedTuple):
    """The priors of the common volatility's three parameters."""

    persistence_shapes: tuple[float, float] = (20.0, 1.5)
    """The beta prior of (1 + persistence) / 2, which is Kim, Shephard and Chib's (1998)."""
    step_scale: float = 0.3
    """The scale of the step size's half-normal prior."""
    excess_shape: float = 2.0
    """The shape of the gamma prior on the degrees of freedom in excess of the least."""
    excess_rate: float = 0.1


class VolatilityState(NamedTuple):
    """The current draw of the common volatility. The kernels change its arrays in place."""

    path: Vector
    """The AR(1) in each month, before it is centred."""
    parameters: Vector
    precisions: Vector
    """gamma[t] exp(-h[t]): the weight of each month in the regression."""


@kernel
def _mean(values: Vector) -> float:
    total = 0.0
    for value in values:
        total += value
    return total / values.size


@kernel
def _proposal_size(limits: tuple[float, float], rng: Generator) -> float:
    """Draw a size whose logarithm is uniform between those of the two limits."""
    least, most = limits
    return float(least * math.exp(rng.random() * math.log(most / least)))


@kernel
def _log_likelihood(
    squares: Vector, shocks: int, path: Vector, stretch: float, degrees_of_freedom: float
) -> float:
    """Return the Student t log likelihood, up to a constant, with h stretched by a factor."""
    centre = _mean(path)
    total = 0.0
    for t in range(path.size):
        total += math.log1p(
            squares[t] * math.exp(stretch * (centre - path[t])) / degrees_of_freedom
        )
    exponent = 0.5 * (degrees_of_freedom + shocks)
    log_gamma_ratio = math.lgamma(exponent) - math.lgamma(0.5 * degrees_of_freedom)
    log_constant = log_gamma_ratio - 0.5 * shocks * math.log(degrees_of_freedom)
    return path.size * log_constant - exponent * total


@kernel
def _path_precision(t: int, months: int, persistence: float) -> float:
    """Return entry t of the diagonal of a stationary AR(1)'s precision matrix, for unit steps.

    The entries beside the diagonal are all minus the persistence.
    """
    is_at_an_end = t == 0 or t == months - 1
    return 1.0 if is_at_an_end else 1.0 + persistence * persistence


@kernel
def _fill_gradient(
    squares: Vector, shocks: int, path: Vector, parameters: Vector, out: Vector
) -> float:
    """Write the gradient of the path's log posterior to `out`, and return its log prior."""
    months = path.size
    persistence = parameters[PERSISTENCE]
    degrees_of_freedom = parameters[DEGREES_OF_FREEDOM]
    centre = _mean(path)
    for t in range(months):
        scaled_square = squares[t] * math.exp(centre - path[t])
        share = scaled_square / (degrees_of_freedom + scaled_square)
        out[t] = 0.5 * (degrees_of_freedom + shocks) * share
    mean_score = _mean(out)  # Raising one month lowers all of h, through the centring.

    log_prior = 0.0
    for t in range(months):
        before = path[t - 1] if t > 0 else 0.0
        after = path[t + 1] if t < months - 1 else 0.0
        pull = _path_precision(t, months, persistence) * path[t] - persistence * (before + after)
        pull /= parameters[STEP_SIZE] ** 2
        out[t] -= mean_score + pull
        log_prior -= 0.5 * pull * path[t]
    return log_prior


@allocating_kernel
def _draw_path(squares: Vector, shocks: int, state: VolatilityState, rng: Generator) -> None:
    """Update the whole path by one step of Hamiltonian Monte Carlo.

    The mass matrix is the prior's precision plus the likelihood's expected information. It is
    tridiagonal, with a bidiagonal Cholesky factor L. The momentum is held as L^-1 times the usual
    one, and so is standard normal.
    """
    path, parameters, _ = state
    months = path.size
    degrees_of_freedom = parameters[DEGREES_OF_FREEDOM]
    step_variance = parameters[STEP_SIZE] ** 2
    information = 0.5 * shocks * degrees_of_freedom / (degrees_of_freedom + shocks + 2)

    diagonal = np.empty(months)
    below = np.empty(months)  # below[t] is L[t, t-1].
    proposal = np.empty(months)
    momentum = np.empty(months)
    gradient = np.empty(months)
    log_ratio = 0.0
    for t in range(months):
        below[t] = -parameters[PERSISTENCE] / step_variance / diagonal[t - 1] if t > 0 else 0.0
        mass = _path_precision(t, months, parameters[PERSISTENCE]) / step_variance + information
        diagonal[t] = math.sqrt(mass - below[t] ** 2)
        proposal[t] = path[t]
        momentum[t] = rng.standard_normal()
        log_ratio += 0.5 * momentum[t] ** 2

    size = _proposal_size(_LEAPFROG_SIZES, rng)
    for step in range(_LEAPFROG_STEPS + 1):
        log_prior = _fill_gradient(squares, shocks, proposal, parameters, gradient)
        is_first = step == 0
        is_last = step == _LEAPFROG_STEPS
        if is_first or is_last:
            log_likelihood = _log_likelihood(squares, shocks, proposal, 1.0, degrees_of_freedom)
            log_ratio += (log_prior + log_likelihood) * (1.0 if is_last else -1.0)
        kick = 0.5 * size if is_first or is_last else size
        force = 0.0
        for t in range(months):  # This solves L force = gradient.
            force = (gradient[t] - below[t] * force) / diagonal[t]
            momentum[t] += kick * force
        if not is_last:
            from_later = 0.0
            for t in range(months - 1, -1, -1):  # This solves L' velocity = momentum.
                velocity = (momentum[t] - from_later) / diagonal[t]
                from_later = below[t] * velocity
                proposal[t] += size * velocity

    for t in range(months):
        log_ratio -= 0.5 * momentum[t] ** 2
    if -rng.standard_exponential() < log_ratio:
        for t in range(months):
            path[t] = proposal[t]


@kernel
def _draw_path_level(state: VolatilityState, rng: Generator) -> None:
    """Shift the whole path by a draw from its prior, since the likelihood ignores its level."""
    path, parameters, _ = state
    months = path.size
    persistence = parameters[PERSISTENCE]
    precision = 0.0
    score = 0.0
    for t in range(months):
        neighbours = 1 if t == 0 or t == months - 1 else 2
        row_sum = _path_precision(t, months, persistence) - neighbours * persistence
        precision += row_sum
        score -= row_sum * path[t]
    noise = parameters[STEP_SIZE] / math.sqrt(precision) * rng.standard_normal()
    for t in range(months):
        path[t] += score / precision + noise


@kernel
def _draw_autoregression(prior: VolatilityPrior, state: VolatilityState, rng: Generator) -> None:
    """Update the persistence and the step size given the path, by Metropolis steps.

    They move in atanh(persistence) and log(step size), and the priors are densities of those.
    """
    path, parameters, _ = state
    all_squares = path[0] ** 2
    products = 0.0
    for t in range(1, path.size):
        all_squares += path[t] ** 2
        products += path[t] * path[t - 1]
    inner_squares = all_squares - path[0] ** 2 - path[-1] ** 2
    shape_for, shape_against = prior.persistence_shapes

    log_density = -math.inf
    for step in range(_AUTOREGRESSION_STEPS + 1):
        size = _proposal_size(_PROPOSAL_SIZES, rng) if step > 0 else 0.0  # First, the current draw.
        persistence = parameters[PERSISTENCE]
        step_size = parameters[STEP_SIZE]
        if step % 2:
            persistence = math.tanh(math.atanh(persistence) + size * rng.standard_normal())
        else:
            step_size *= math.exp(size * rng.standard_normal())
        innovations = all_squares - 2 * persistence * products + persistence**2 * inner_squares
        # The halves come from the first month's stationary variance.
        proposed = (shape_for + 0.5) * math.log1p(persistence)
        proposed += (shape_against + 0.5) * math.log1p(-persistence)
        proposed -= (path.size - 1) * math.log(step_size) + 0.5 * innovations / step_size**2
        proposed -= 0.5 * (step_size / prior.step_scale) ** 2
        if rng.standard_exponential() > log_density - proposed:
            log_density = proposed
            parameters[PERSISTENCE] = persistence
            parameters[STEP_SIZE] = step_size


@kernel
def _stretch_path_and_draw_tails(
    squares: Vector, shocks: int, prior: VolatilityPrior, state: VolatilityState, rng: Generator
) -> None:
    """Make two Metropolis steps: on the size of the path and its steps together, and on nu.

    Given the path, the step size can hardly move, so the first is what lets it mix. Both
    move in logs, and the priors are densities of those.
    """
    path, parameters, _ = state
    step_size = parameters[STEP_SIZE]
    degrees_of_freedom = parameters[DEGREES_OF_FREEDOM]
    log_likelihood = _log_likelihood(squares, shocks, path, 1.0, degrees_of_freedom)

    log_stretch = _proposal_size(_PROPOSAL_SIZES, rng) * rng.standard_normal()
    stretch = math.exp(log_stretch)
    stretched = _log_likelihood(squares, shocks, path, stretch, degrees_of_freedom)
    log_prior_ratio = log_stretch - 0.5 * (stretch**2 - 1) * (step_size / prior.step_scale) ** 2
    if -rng.standard_exponential() < stretched - log_likelihood + log_prior_ratio:
        log_likelihood = stretched
        parameters[STEP_SIZE] *= stretch
        for t in range(path.size):
            path[t] *= stretch

    excess = degrees_of_freedom - LEAST_DEGREES_OF_FREEDOM
    log_factor = _proposal_size(_PROPOSAL_SIZES, rng) * rng.standard_normal()
    rise = excess * (math.exp(log_factor) - 1)
    proposed = _log_likelihood(squares, shocks, path, 1.0, degrees_of_freedom + rise)
    log_prior_ratio = prior.excess_shape * log_factor - prior.excess_rate * rise
    if -rng.standard_exponential() < proposed - log_likelihood + log_prior_ratio:
        parameters[DEGREES_OF_FREEDOM] += rise


@kernel
def _draw_precisions(squares: Vector, shocks: int, state: VolatilityState, rng: Generator) -> None:
    """Draw each month's gamma from its conjugate posterior, and fill `state.precisions`."""
    path, parameters, precisions = state
    degrees_of_freedom = parameters[DEGREES_OF_FREEDOM]
    centre = _mean(path)
    for t in range(path.size):
        path_precision = math.exp(centre - path[t])
        rate = 0.5 * (degrees_of_freedom + squares[t] * path_precision)
        gamma = rng.standard_gamma(0.5 * (degrees_of_freedom + shocks)) / rate
        precisions[t] = gamma * path_precision


@allocating_kernel
def draw_volatility(
    squares: Vector, shocks: int, prior: VolatilityPrior, state: VolatilityState, rng: Generator
) -> None:
    """Update all of `state`, given each month's sum of `squares` over this many `shocks`."""
    for _ in range(_ROUNDS):
        _draw_path(squares, shocks, state, rng)
        _draw_path_level(state, rng)
        _draw_autoregression(prior, state, rng)
        _stretch_path_and_draw_tails(squares, shocks, prior, state, rng)
    _draw_precisions(squares, shocks, state, rng)
