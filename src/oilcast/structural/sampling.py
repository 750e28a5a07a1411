"""The restarts and rounds of the structural VAR's sampler, and its accept-reject baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from oilcast.common.arrays import Cube, Indices, Vector
from oilcast.common.errors import InputError
from oilcast.config.structural import Structural
from oilcast.kernels.svar import sampler
from oilcast.kernels.svar.metropolis import ChainState, allocate_chain_state, find_start
from oilcast.structural.problem import Problem, restriction_names

# The search for a starting point gives up after this many rotations.
_MAX_START_ROTATIONS = 5_000_000
# The accept-reject baseline stops early once it has this many admissible rotations.
_MAX_ROTATIONS_KEPT = 20_000
# Only this many draws for each seed keep their lag coefficients: all would take gigabytes.
_WHOLE_DRAWS_PER_SEED = 1000

# Admissible draws should be about this many sweeps apart, within a limit on the cost of one try.
_TARGET_SWEEPS_PER_DRAW = 40
_MAX_SWEEPS_PER_TRY = 4
# A round aims slightly high, so that it is likely to be the last.
_TRIES_MARGIN = 1.02
# A round makes at most this multiple of all earlier tries, since their success rate may be noisy.
_MAX_TRIES_GROWTH = 4
# The sampler gives up only after `most_tries` tries for each of at least this many draws.
_MIN_DRAWS_TO_JUDGE = 50


class WholeDraws(NamedTuple):
    """Posterior draws that include the lag coefficients."""

    scaled_impact: Cube
    """(draw, variable, shock), per standard deviation of the shocks."""
    coefficients: Cube
    """(draw, equation, regressor)."""


class PosteriorSample(NamedTuple):
    """The admissible draws of one chain."""

    impact: Cube
    """(draw, variable, shock), per unit of the shocks, one restart after another."""
    whole_draws: WholeDraws
    """A smaller, evenly spaced set of draws."""
    rejections: Indices
    """The number of draws that each restriction rejected, in the order of `restriction_names`."""


@dataclass
class _Restart:
    """A run of Metropolis-Hastings from its own starting point, and its admissible draws so far."""

    use_lower_bound: float
    state: ChainState
    impact_batches: list[Cube] = field(default_factory=list)


def draw_use_lower_bounds(settings: Structural, specification: str, rng: Generator) -> Vector:
    """Return a lower bound on the demand elasticity in use for each restart.

    Specification I fixes the bound. Under II it is a Student t, truncated to lie between that
    fixed bound and its own location. The sample is stratified: the restarts take one draw from
    each of as many equally probable slices, in random order.
    """
    restarts = settings.restarts
    if specification == "I":
        return np.full(restarts, settings.use_lower_bound)
    prior = settings.use_bound_prior
    standardised_bound = (settings.use_lower_bound - prior.location) / prior.scale
    lowest_probability = special.stdtr(prior.freedom, standardised_bound)  # the t's CDF
    probability_width = 0.5 - lowest_probability  # The location is the median.
    positions = rng.permutation(restarts) + rng.random(restarts)
    probabilities = lowest_probability + probability_width * positions / restarts
    standard_quantiles = special.stdtrit(prior.freedom, probabilities)
    return np.asarray(prior.location + prior.scale * standard_quantiles)


def draws_per_chain(settings: Structural) -> int:
    return math.ceil(settings.draws / settings.chains)


def sample_posterior(
    problem: Problem, settings: Structural, rng: Generator, *, specification: str
) -> PosteriorSample:
    """Draw one chain's share of the admissible draws, by Metropolis-Hastings from many restarts.

    Sampling goes in rounds until there are enough. Every restart gets the same number of tries, so
    its bound on the elasticity in use weighs by its prior and by how often its draws are
    admissible, as in the thesis. Raises InputError if the restrictions can hardly be met.
    """
    wanted = draws_per_chain(settings)
    restarts = [
        _start_and_burn_in(problem, settings, rng, use_lower_bound=bound)
        for bound in draw_use_lower_bounds(settings, specification, rng)
    ]
    rejections = _zero_rejections(settings)
    coefficient_spacing = max(1, settings.draws // _WHOLE_DRAWS_PER_SEED)
    whole_batches = []

    kept = 0
    tries = math.ceil(wanted / len(restarts))
    sweeps_per_try = _MAX_SWEEPS_PER_TRY
    while kept < wanted:
        for restart in restarts:
            impact, whole_draws = _collect_batch(
                problem,
                restart,
                rejections,
                rng,
                tries=tries,
                sweeps_per_try=sweeps_per_try,
                coefficient_spacing=coefficient_spacing,
            )
            restart.impact_batches.append(impact)
            whole_batches.append(whole_draws)
            kept += len(impact)
        tried = kept + int(rejections.sum())
        if tried > settings.most_tries * max(kept, _MIN_DRAWS_TO_JUDGE):
            outcome = f"{kept:,} of {tried:,} draws were admissible"
            raise _unmet_restrictions_error(settings, rejections, tried=tried, outcome=outcome)
        sweeps_per_try = _next_sweeps_per_try(kept=kept, tried=tried)
        tries = _next_tries(wanted=wanted, kept=kept, tried=tried, restarts=len(restarts))

    impact_by_restart = [np.concatenate(restart.impact_batches) for restart in restarts]
    whole_wanted = math.ceil(_WHOLE_DRAWS_PER_SEED / settings.chains)
    return PosteriorSample(
        impact=_thin_evenly(impact_by_restart, wanted),
        whole_draws=WholeDraws(
            scaled_impact=_thin_evenly([b.scaled_impact for b in whole_batches], whole_wanted),
            coefficients=_thin_evenly([b.coefficients for b in whole_batches], whole_wanted),
        ),
        rejections=rejections,
    )


def _zero_rejections(settings: Structural) -> Indices:
    """Return a count of zero rejected draws for each restriction."""
    return np.zeros(len(restriction_names(settings)), np.int64)


def _start_and_burn_in(
    problem: Problem, settings: Structural, rng: Generator, *, use_lower_bound: float
) -> _Restart:
    """Start Metropolis-Hastings from a random rotation, and run its burn-in.

    Raises InputError if no rotation meets the restrictions on impact.
    """
    design, posterior, restrictions = problem
    state = allocate_chain_state(variables=design.values.shape[1])
    rejections = _zero_rejections(settings)
    found = find_start(
        posterior, restrictions, use_lower_bound, state, _MAX_START_ROTATIONS, rejections, rng
    )
    if not found:
        raise _unmet_restrictions_error(
            settings,
            rejections,
            tried=_MAX_START_ROTATIONS,
            outcome=f"none of {_MAX_START_ROTATIONS:,} rotations gave a starting point",
        )
    sampler.burn_in(posterior, restrictions, use_lower_bound, state, settings.burn_in, rng)
    return _Restart(use_lower_bound, state)


def _collect_batch(
    problem: Problem,
    restart: _Restart,
    rejections: Indices,
    rng: Generator,
    *,
    tries: int,
    sweeps_per_try: int,
    coefficient_spacing: int,
) -> tuple[Cube, WholeDraws]:
    """Advance one restart by `tries` posterior draws, and add the rejected ones to `rejections`.

    Returns the admissible impact matrices (draw, variable, shock), and one in every
    `coefficient_spacing` of those draws with its lag coefficients.
    """
    variables, regressors = problem.posterior.coefficient_mean.shape
    buffers = sampler.DrawBuffers(
        impact=np.empty((tries, variables, variables)),
        shock_deviations=np.empty((tries, variables)),
        coefficients=np.empty((tries // coefficient_spacing + 1, variables, regressors)),
        rejections=rejections,
    )
    kept = sampler.collect_admissible_draws(
        problem.posterior,
        problem.restrictions,
        use_lower_bound=restart.use_lower_bound,
        state=restart.state,
        tries=tries,
        sweeps_per_try=sweeps_per_try,
        coefficient_spacing=coefficient_spacing,
        out=buffers,
        rng=rng,
    )
    spaced = slice(0, kept, coefficient_spacing)
    scaled_impact = buffers.impact[spaced] * buffers.shock_deviations[spaced, None]
    # Copies let the buffers, which may be mostly unused, be freed.
    coefficients = buffers.coefficients[: len(scaled_impact)].copy()
    return buffers.impact[:kept].copy(), WholeDraws(scaled_impact, coefficients)


def _next_sweeps_per_try(*, kept: int, tried: int) -> int:
    """Choose the number of Metropolis-Hastings sweeps between tries, from the share admissible.

    Where few tries are admissible, the rejected ones already keep the draws apart.
    """
    sweeps = round(_TARGET_SWEEPS_PER_DRAW * kept / tried)
    return int(np.clip(sweeps, 1, _MAX_SWEEPS_PER_TRY))


def _next_tries(*, wanted: int, kept: int, tried: int, restarts: int) -> int:
    """Choose each restart's tries for the next round, so as to reach `wanted` admissible draws.

    The estimate rests on the rounds so far, which kept `kept` of `tried` draws in all.
    """
    missing = wanted - kept
    needed = _TRIES_MARGIN * missing * tried / max(kept, 1) / restarts
    limit = _MAX_TRIES_GROWTH * tried / restarts
    return int(min(needed, limit)) + 1


def _thin_evenly(batches: Sequence[Cube], wanted: int) -> Cube:
    """Join batches along their first axis, and return at most `wanted` evenly spaced draws."""
    draws = np.concatenate(batches)
    positions = np.linspace(0, len(draws) - 1, min(wanted, len(draws)))
    return draws[positions.round().astype(np.int64)]


def _unmet_restrictions_error(
    settings: Structural, rejections: Indices, *, tried: int, outcome: str
) -> InputError:
    """Build an error that gives `outcome` and the share of tries that each restriction rejected."""
    shares = [
        f"{name} {100 * count / tried:.3g}%"
        for name, count in zip(restriction_names(settings), rejections, strict=True)
        if count > 0
    ]
    return InputError(
        f"structural: the restrictions cannot be met: {outcome}. Rejected by {'; '.join(shares)}"
    )


def sample_accept_reject(problem: Problem, settings: Structural, rng: Generator) -> Cube:
    """Run one chain's share of Kilian and Murphy's (2014) accept-reject search.

    It rotates the Cholesky factor of the least-squares residual covariance, under the fixed lower
    bound on the elasticity in use whatever the specification. Returns the admissible impact
    matrices (draw, variable, shock), per standard deviation of the shocks. There may be none.
    """
    residual_covariance = problem.restrictions.residual_products / problem.posterior.months
    cholesky_factor = np.asarray(np.linalg.cholesky(residual_covariance), float)
    impact = np.empty((_MAX_ROTATIONS_KEPT, *cholesky_factor.shape))
    kept = sampler.accept_reject(
        problem.posterior,
        problem.restrictions,
        use_lower_bound=settings.use_lower_bound,
        cholesky_factor=cholesky_factor,
        tries=settings.rotations // settings.chains,
        out=impact,
        rng=rng,
    )
    return impact[:kept]


def compile_kernels(problem: Problem, settings: Structural, rng: Generator) -> None:
    """Make numba compile the samplers' kernels, by calling each of them with no work to do."""
    design, posterior, restrictions = problem
    bound = settings.use_lower_bound
    state = allocate_chain_state(variables=design.values.shape[1])
    rejections = _zero_rejections(settings)
    find_start(posterior, restrictions, bound, state, tries=0, rejections=rejections, rng=rng)
    sampler.burn_in(posterior, restrictions, bound, state, sweeps=0, rng=rng)
    restart = _Restart(bound, state)
    _collect_batch(
        problem, restart, rejections, rng, tries=0, sweeps_per_try=1, coefficient_spacing=1
    )
    sample_accept_reject(problem, settings.model_copy(update={"rotations": 0}), rng)
