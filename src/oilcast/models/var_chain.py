"""One Markov chain of a Bayesian VAR, and the rule that decides when it has run long enough."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import AnyArray, Matrix
from oilcast.common.chains import bulk_ess
from oilcast.config.fitting import Sampler
from oilcast.kernels.tvp import sampler, sampler_small_drift
from oilcast.kernels.tvp.draws import Draws, make_draws
from oilcast.kernels.tvp.normal_equations import make_normal_equations
from oilcast.kernels.tvp.paths_dense import make_dense_filter
from oilcast.kernels.tvp.state import Data, Prior, Variant, make_state
from oilcast.kernels.tvp.work import make_work
from oilcast.models.var_forms import ReducedForm

_LARGEST_SMALL_DRIFT = 0.03  # the standard deviation of a coefficient's step, as under `robust`
_DEFAULT_ESS_SHARE = 1 / 10  # of the number of draws
# A chain is extended by a share of its length within these bounds: enough to be worth another
# check, but not so much that a noisy estimate of the ESS wastes many sweeps.
_LEAST_GROWTH = 0.2
_MOST_GROWTH = 1.0
_MOST_STORED = 3  # times the draws wanted; then every second one is dropped, to bound the memory
_BURN_IN_DIVISOR = 10  # A chain that had to be extended counts its first tenth as burn-in.


class Chain:
    """A Markov chain of a Bayesian VAR's Gibbs sampler, from a dispersed random start."""

    def __init__(self, data: Data, prior: Prior, variant: Variant, rng: Generator) -> None:
        self.data = data
        self.prior = prior
        self.variant = variant
        self.rng = rng
        self.state = make_state(data, prior, variant, rng)
        self.work = make_work(data)
        self.normal_equations = make_normal_equations(data)
        all_drift = variant.drifting and not variant.selecting
        self.dense_filter = make_dense_filter(data) if all_drift else None

    @property
    def has_small_drift(self) -> bool:
        """Whether the faster sampler serves: for small or no drift and independent volatilities."""
        variant = self.variant
        if not variant.collapsed or (variant.volatile and variant.correlated):
            return False
        return not variant.drifting or self.prior.largest_scale <= _LARGEST_SMALL_DRIFT

    def run(self, draws: int, thin: int = 1, *, burn_in: int = 0) -> Draws:
        """Advance the chain by `burn_in` sweeps, and then return `draws` draws, `thin` apart."""
        out = make_draws(self.data, draws)
        model = (self.data, self.prior, self.variant, self.state, self.work)
        if self.has_small_drift:
            sampler_small_drift.run_chain(
                *model, self.normal_equations, self.dense_filter, burn_in, thin, out, self.rng
            )
        else:
            sampler.run_chain(*model, burn_in, thin, out, self.rng)
        return out

    def reduced_form(self) -> ReducedForm:
        """Return the chain's current draw in reduced form, month by month for what varies."""
        months = len(self.data.rows)
        coefficient = self.state.constant[None]  # (month, equation, column)
        if self.variant.drifting:
            coefficient = coefficient + self.state.drift[..., :months].transpose(2, 0, 1)
        log_variance = self.state.log_volatility[1:, : self.data.series]
        if not self.variant.volatile:
            log_variance = log_variance[:1]
        return ReducedForm.from_triangular(
            coefficient, log_variance, shared_columns=self.data.shared_columns
        )


@dataclass
class PosteriorSample:
    """The draws that a chain kept, and how long it ran."""

    draws: Draws
    sweeps: int  # after the burn-in
    hit_cap: bool  # It stopped at `max_sweeps`, short of its target effective sample size.


def _select_draws(draws: Draws, positions: AnyArray | slice) -> Draws:
    return Draws(*(values[positions] for values in draws))


def _concatenate_draws(earlier: Draws, later: Draws) -> Draws:
    return Draws(*(np.concatenate(pair) for pair in zip(earlier, later, strict=True)))


def _every_second_draw(draws: Draws) -> Draws:
    """Return every second draw, including the last, so that later ones stay evenly spaced."""
    last = len(draws.constant) - 1
    return _select_draws(draws, slice(last % 2, None, 2))


def _smallest_ess(quantities: Matrix) -> float:
    """Return the smallest bulk effective sample size among `quantities` (quantity, draw).

    The estimator splits the chain in two, so halves that disagree give a small value. Constant
    quantities are left out. The result is infinite if all are constant or any is not finite: more
    sweeps would not help then, and the diagnostics report both cases.
    """
    varying = quantities[np.ptp(quantities, axis=1) > 0]
    if len(varying) == 0 or not np.isfinite(quantities).all():
        return math.inf
    as_one_chain = varying[:, None]  # (quantity, chain, draw)
    return float(bulk_ess(as_one_chain).min())


def target_ess(options: Sampler) -> float:
    """Return the effective sample size at which a chain stops, or zero if its length is fixed."""
    if options.target_ess:
        return options.target_ess
    if options.converge:
        return _DEFAULT_ESS_SHARE * options.draws
    return 0


def sample_to_target_ess(
    chain: Chain, options: Sampler, *, watch: Callable[[Draws], Matrix]
) -> PosteriorSample:
    """Run a chain until every watched quantity reaches the target effective sample size (ESS).

    `watch` turns draws into those quantities, shaped (quantity, draw). The result has
    `options.draws` draws, evenly spaced over the chain. The chain stops early at
    `options.max_sweeps`, and without a target it is not extended at all.
    """
    wanted = options.draws
    thin = options.thin
    target = target_ess(options)
    stored = chain.run(wanted, thin=thin, burn_in=options.burn_in)
    sweeps = wanted * thin
    if not target:
        return PosteriorSample(stored, sweeps=sweeps, hit_cap=False)

    kept = stored
    ess = _smallest_ess(watch(kept))
    while ess < target:
        growth = min(max(target / ess - 1, _LEAST_GROWTH), _MOST_GROWTH)
        draws_allowed = (options.max_sweeps - sweeps) // thin
        more_draws = min(math.ceil(growth * sweeps / thin), draws_allowed)
        if more_draws < 1:
            return PosteriorSample(kept, sweeps=sweeps, hit_cap=True)
        stored = _concatenate_draws(stored, chain.run(more_draws, thin=thin))
        sweeps += more_draws * thin
        if len(stored.constant) >= _MOST_STORED * wanted:
            stored = _every_second_draw(stored)
            thin *= 2

        # A chain that mixes this slowly needed a longer burn-in too.
        extra_burn_in = max(0, sweeps // _BURN_IN_DIVISOR - options.burn_in)
        count = len(stored.constant)
        first = min(extra_burn_in // thin, count - wanted)
        evenly_spaced = np.linspace(first, count - 1, wanted).round().astype(int)
        kept = _select_draws(stored, evenly_spaced)
        ess = _smallest_ess(watch(kept))
    return PosteriorSample(kept, sweeps=sweeps, hit_cap=False)
