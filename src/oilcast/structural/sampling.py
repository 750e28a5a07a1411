"""The restarts and rounds of the structural VAR's sampler, and its accept-reject baseline."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from oilcast.common.arrays import Array, Cube, Indices, Vector
from oilcast.common.errors import InputError
from oilcast.config.structural import Structural
from oilcast.kernels.svar import sampler
from oilcast.kernels.svar.volatility import VolatilityState
from oilcast.structural.problem import Problem, restriction_names
from oilcast.structural.restart import Batch, Restart, flat_volatility
from oilcast.structural.volatility import VolatilityDraws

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

# Sweeps of burn-in between draws of the volatility. The first restart's starts flat and has far to
# go. Each later one starts from the volatility that the one before it reached.
_FIRST_SWEEPS_PER_VOLATILITY = 5
_LATER_SWEEPS_PER_VOLATILITY = 300
_PRIOR_SWEEPS_PER_DRAW = 10


class UnmetRestrictionsError(InputError):
    """Too few draws meet the restrictions on this sample."""


class WholeDraws(NamedTuple):
    """Posterior draws that include the lag coefficients."""

    scaled_impact: Cube
    """(draw, variable, shock), per standard deviation of the shocks."""
    coefficients: Cube
    """(draw, equation, regressor)."""
    volatility: VolatilityDraws | None
    """None if the variances are constant."""


class PosteriorSample(NamedTuple):
    """The admissible draws of one chain."""

    impact: Cube
    """(draw, variable, shock), per unit of the shocks, one restart after another."""
    whole_draws: WholeDraws
    """A smaller, evenly spaced set of draws."""
    rejections: Indices
    """The number of draws that each restriction rejected, in the order of `restriction_names`."""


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
    restarts = _start_all(problem, settings, rng, specification=specification)
    rejections = _zero_rejections(settings)
    # Twice as many as are wanted, since the number that the batches yield is random.
    whole_spacing = max(1, settings.draws // (2 * _WHOLE_DRAWS_PER_SEED))
    batches_by_restart: list[list[Batch]] = [[] for _ in restarts]

    kept = 0
    tries = math.ceil(wanted / len(restarts))
    sweeps_per_try = _MAX_SWEEPS_PER_TRY
    while kept < wanted:
        for restart, batches in zip(restarts, batches_by_restart, strict=True):
            for batch in restart.collect(
                rejections,
                rng,
                tries=tries,
                sweeps_per_try=sweeps_per_try,
                whole_spacing=whole_spacing,
            ):
                batches.append(batch)
                kept += len(batch.impact)
        tried = kept + int(rejections.sum())
        if tried > settings.most_tries * max(kept, _MIN_DRAWS_TO_JUDGE):
            outcome = f"{kept:,} of {tried:,} draws were admissible"
            raise _unmet_restrictions_error(settings, rejections, tried=tried, outcome=outcome)
        sweeps_per_try = _next_sweeps_per_try(kept=kept, tried=tried)
        tries = _next_tries(wanted=wanted, kept=kept, tried=tried, restarts=len(restarts))

    all_batches = [batch for batches in batches_by_restart for batch in batches]
    whole_wanted = math.ceil(_WHOLE_DRAWS_PER_SEED / settings.chains)
    return PosteriorSample(
        impact=_thin_evenly([batch.impact for batch in all_batches], wanted),
        whole_draws=_whole_draws(all_batches, whole_wanted),
        rejections=rejections,
    )


def _whole_draws(batches: Sequence[Batch], wanted: int) -> WholeDraws:
    """Join the batches' whole draws, and keep at most `wanted` that are evenly spaced."""
    volatility = None
    if volatilities := [batch.volatility for batch in batches if batch.volatility is not None]:
        fields = zip(*volatilities, strict=True)
        volatility = VolatilityDraws(*(_thin_evenly(field, wanted) for field in fields))
    return WholeDraws(
        scaled_impact=_thin_evenly([batch.scaled_impact for batch in batches], wanted),
        coefficients=_thin_evenly([batch.coefficients for batch in batches], wanted),
        volatility=volatility,
    )


def sample_prior(
    problem: Problem, settings: Structural, rng: Generator, *, specification: str
) -> Cube:
    """Draw one chain's share of impact matrices from their prior, under the restrictions on impact.

    It is the posterior's sampler with no months of data, and none of the restrictions that involve
    the lag coefficients. Returns (draw, variable, shock), per unit of the shocks.
    """
    on_impact = problem.restrictions._replace(
        dynamic_signs=problem.restrictions.dynamic_signs[:0],
        require_stability=False,
        min_log_likelihood=-np.inf,
    )
    tries = math.ceil(draws_per_chain(settings) / settings.restarts)
    impacts = []
    for bound in draw_use_lower_bounds(settings, specification, rng):
        restart = _start(problem, settings, rng, use_lower_bound=bound, volatility=None)
        restart.problem = problem._replace(posterior=problem.prior, restrictions=on_impact)
        restart.burn_in(rng, sweeps=settings.burn_in, sweeps_per_volatility=settings.burn_in)
        batches = restart.collect(
            _zero_rejections(settings),
            rng,
            tries=tries,
            sweeps_per_try=_PRIOR_SWEEPS_PER_DRAW,
            whole_spacing=tries,
        )
        impacts += [batch.impact for batch in batches]
    return np.concatenate(impacts)


def _zero_rejections(settings: Structural) -> Indices:
    """Return a count of zero rejected draws for each restriction."""
    return np.zeros(len(restriction_names(settings)), np.int64)


def _first_volatility(problem: Problem, settings: Structural) -> VolatilityState | None:
    """The volatility from which a chain starts, which is None if the variances are constant."""
    if settings.volatility == "constant":
        return None
    return flat_volatility(len(problem.regression.targets))


def _start_all(
    problem: Problem, settings: Structural, rng: Generator, *, specification: str
) -> list[Restart]:
    """Start every restart of a chain, each with its own bound, and run its burn-in."""
    restarts: list[Restart] = []
    volatility = _first_volatility(problem, settings)
    for bound in draw_use_lower_bounds(settings, specification, rng):
        restart = _start(problem, settings, rng, use_lower_bound=bound, volatility=volatility)
        spacing = _LATER_SWEEPS_PER_VOLATILITY if restarts else _FIRST_SWEEPS_PER_VOLATILITY
        restart.burn_in(rng, sweeps=settings.burn_in, sweeps_per_volatility=spacing)
        volatility = restart.volatility
        restarts.append(restart)
    return restarts


def _start(
    problem: Problem,
    settings: Structural,
    rng: Generator,
    *,
    use_lower_bound: float,
    volatility: VolatilityState | None,
) -> Restart:
    """Start from a random rotation. Raises InputError if none meets the restrictions on impact."""
    restart = Restart(problem, use_lower_bound=use_lower_bound, volatility=volatility)
    rejections = _zero_rejections(settings)
    if not restart.find_start(rejections, rng, tries=_MAX_START_ROTATIONS):
        raise _unmet_restrictions_error(
            settings,
            rejections,
            tried=_MAX_START_ROTATIONS,
            outcome=f"none of {_MAX_START_ROTATIONS:,} rotations gave a starting point",
        )
    return restart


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


def _thin_evenly(batches: Sequence[Array], wanted: int) -> Array:
    """Join batches along their first axis, and return at most `wanted` evenly spaced draws."""
    draws = np.concatenate(batches)
    positions = np.linspace(0, len(draws) - 1, min(wanted, len(draws)))
    return draws[positions.round().astype(np.int64)]


def _unmet_restrictions_error(
    settings: Structural, rejections: Indices, *, tried: int, outcome: str
) -> UnmetRestrictionsError:
    """Build an error that gives `outcome` and the share of tries that each restriction rejected."""
    shares = [
        f"{name} {100 * count / tried:.3g}%"
        for name, count in zip(restriction_names(settings), rejections, strict=True)
        if count > 0
    ]
    return UnmetRestrictionsError(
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
    """Make numba compile the samplers' kernels, by calling each of them with little to do."""
    volatility = _first_volatility(problem, settings)
    restart = Restart(problem, use_lower_bound=settings.use_lower_bound, volatility=volatility)
    rejections = _zero_rejections(settings)
    restart.find_start(rejections, rng, tries=0)
    restart.burn_in(rng, sweeps=1, sweeps_per_volatility=1)
    list(restart.collect(rejections, rng, tries=1, sweeps_per_try=1, whole_spacing=1))
    sample_accept_reject(problem, settings.model_copy(update={"rotations": 0}), rng)
