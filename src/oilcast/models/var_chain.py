"""One Markov chain of a Bayesian VAR, run until its watched quantities have converged."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import AnyArray, Matrix
from oilcast.config.fitting import Sampler
from oilcast.kernels.tvp.sampler import Draws, make_draws, run_chain
from oilcast.kernels.tvp.state import Data, Prior, Variant, make_state, make_work
from oilcast.models.var_forms import ReducedForm

_EFFECTIVE_SHARE = 1 / 10
_LEAST_GROWTH, _MOST_GROWTH = 0.2, 1.0


class Chain:
    """A sampler and its state, from a dispersed start."""

    def __init__(self, data: Data, prior: Prior, variant: Variant, rng: Generator) -> None:
        self.data, self.prior, self.variant, self.rng = data, prior, variant, rng
        self.state, self.work = make_state(data, prior, variant, rng), make_work(data)

    def run(self, draws: int, thin: int = 1, burn_in: int = 0) -> Draws:
        out = make_draws(self.data, draws)
        sampler = self.data, self.prior, self.variant, self.state, self.work
        run_chain(*sampler, burn_in, thin, out, self.rng)
        return out

    def reduced_form(self) -> ReducedForm:
        """The current draw, month by month."""
        state, months, series = self.state, len(self.data.rows), self.data.series
        coefficient = state.constant[None]
        if self.variant.drifting:
            coefficient = coefficient + state.drift[..., :months].transpose(2, 0, 1)
        log_variance = state.log_volatility[1 : None if self.variant.volatile else 2, :series]
        return ReducedForm.of(coefficient, log_variance, self.data.shared)


@dataclass
class Sample:
    draws: Draws
    sweeps: int
    hit_cap: bool


def _pick(draws: Draws, which: AnyArray | slice) -> Draws:
    return Draws(*(values[which] for values in draws))


def _least_ess(watched: Matrix) -> float:
    """Of a chain split in two, so that halves which disagree count for little."""
    from arviz_stats.base import array_stats

    moving = watched[np.ptp(watched, axis=1) > 0]
    if not len(moving) or not np.isfinite(watched).all():
        return math.inf  # More sweeps would not help; the diagnostics report both.
    return float(np.min(array_stats.ess(moving[:, None], method="bulk")))


def effective_target(options: Sampler) -> float:
    """The effective draws at which a chain stops. At zero its length is fixed."""
    return options.target_ess or (_EFFECTIVE_SHARE * options.draws if options.converge else 0)


def sample(chain: Chain, options: Sampler, watch: Callable[[Draws], Matrix]) -> Sample:
    """`options.draws` draws, spread evenly over as many sweeps as the slowest quantity needs.

    `watch` gives the quantities as rows.
    """
    wanted, thin, target = options.draws, options.thin, effective_target(options)
    kept = held = chain.run(wanted, thin, options.burn_in)
    sweeps = wanted * thin
    while target and (found := _least_ess(watch(kept))) < target:
        growth = min(max(target / found - 1, _LEAST_GROWTH), _MOST_GROWTH)
        more = min(math.ceil(growth * sweeps / thin), (options.max_sweeps - sweeps) // thin)
        if more < 1:
            return Sample(kept, sweeps, hit_cap=True)
        held = Draws(*map(np.concatenate, zip(held, chain.run(more, thin), strict=True)))
        sweeps += more * thin
        if len(held.constant) >= 3 * wanted:  # Memory stays a multiple of the draws.
            held, thin = _pick(held, slice(1 - len(held.constant) % 2, None, 2)), 2 * thin
        # A chain this slow needed a longer burn-in too, so its first tenth is left out.
        count = len(held.constant)
        first = min(max(0, sweeps // 10 - options.burn_in) // thin, count - wanted)
        kept = _pick(held, np.linspace(first, count - 1, wanted).round().astype(int))
    return Sample(kept, sweeps, hit_cap=False)
