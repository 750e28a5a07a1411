"""One run of the structural VAR's sampler from a starting point of its own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Indices, Vector
from oilcast.kernels.svar import sampler
from oilcast.kernels.svar.metropolis import allocate_chain_state, find_start
from oilcast.kernels.svar.volatility import VolatilityPrior, VolatilityState, draw_volatility
from oilcast.structural.problem import Problem, reweight
from oilcast.structural.volatility import VolatilityDraws

# The volatility is redrawn only this often, because the whole regression must then be redone,
# which costs as much as a hundred sweeps.
_TRIES_PER_VOLATILITY = 250
_STARTING_PARAMETERS = (0.9, 0.2, 10.0)  # the persistence, step size and degrees of freedom


class Batch(NamedTuple):
    """Admissible draws that share one draw of the volatility, or all if that is constant."""

    impact: Cube
    """(draw, variable, shock), per unit of the shocks."""
    scaled_impact: Cube
    """(whole draw, variable, shock), per standard deviation of the shocks."""
    coefficients: Cube
    """(whole draw, equation, regressor)."""
    volatility: VolatilityDraws | None
    """The shared draw, once for each whole draw."""


def flat_volatility(months: int) -> VolatilityState:
    """Return a volatility that is the same in every month, from which a chain can start."""
    return VolatilityState(
        path=np.zeros(months), parameters=np.array(_STARTING_PARAMETERS), precisions=np.ones(months)
    )


class Restart:
    """A Markov chain on the impact matrix and, unless `volatility` is None, on the volatility.

    It starts from a copy of `volatility`, and `find_start` gives it an impact matrix. The chain
    obeys only the restrictions on impact. A draw that breaks another is dropped, but is still the
    chain's next state.
    """

    def __init__(
        self, problem: Problem, *, use_lower_bound: float, volatility: VolatilityState | None
    ) -> None:
        self.problem = problem
        self.use_lower_bound = use_lower_bound
        self.state = allocate_chain_state(variables=problem.regression.targets.shape[1])
        self.volatility_prior = VolatilityPrior()
        self.volatility = None
        if volatility is not None:
            self.volatility = VolatilityState(*(array.copy() for array in volatility))
            self.problem = reweight(problem, volatility.precisions)

    def find_start(self, rejections: Indices, rng: Generator, *, tries: int) -> bool:
        """Start from a random rotation that meets the restrictions on impact, if one is found."""
        problem = self.problem
        return find_start(
            problem.posterior,
            problem.restrictions,
            self.use_lower_bound,
            self.state,
            tries,
            rejections,
            rng,
        )

    def burn_in(self, rng: Generator, *, sweeps: int, sweeps_per_volatility: int) -> None:
        """Make sweeps that tune the Metropolis steps and keep no draw."""
        for part in self._parts(sweeps, length=sweeps_per_volatility):
            problem = self.problem
            sampler.burn_in(
                problem.posterior,
                problem.restrictions,
                self.use_lower_bound,
                self.state,
                part.start,
                part.stop,
                rng,
            )
            self.redraw_volatility(rng)

    def collect(
        self,
        rejections: Indices,
        rng: Generator,
        *,
        tries: int,
        sweeps_per_try: int,
        whole_spacing: int,
    ) -> Iterator[Batch]:
        """Make `tries` posterior draws, yield the admissible ones, and count the others' causes.

        One admissible draw in `whole_spacing` is a whole draw, which keeps its lag coefficients.
        """
        variables, regressors = self.problem.posterior.coefficient_mean.shape
        for part in self._parts(tries, length=_TRIES_PER_VOLATILITY):
            buffers = sampler.DrawBuffers(
                impact=np.empty((len(part), variables, variables)),
                shock_deviations=np.empty((len(part), variables)),
                coefficients=np.empty((len(part) // whole_spacing + 1, variables, regressors)),
                rejections=rejections,
            )
            # Always to start with the first would favour batches that have few admissible draws.
            first_whole = int(rng.integers(whole_spacing))
            kept = sampler.collect_admissible_draws(
                self.problem.posterior,
                self.problem.restrictions,
                use_lower_bound=self.use_lower_bound,
                state=self.state,
                tries=len(part),
                sweeps_per_try=sweeps_per_try,
                first_whole=first_whole,
                whole_spacing=whole_spacing,
                out=buffers,
                rng=rng,
            )
            yield self._batch(buffers, kept=kept, whole=slice(first_whole, kept, whole_spacing))
            self.redraw_volatility(rng)

    def redraw_volatility(self, rng: Generator) -> None:
        """Draw lag coefficients, then the volatility given their shocks, and redo the regression.

        With constant variances it does nothing.
        """
        if self.volatility is None:
            return
        squares = self._squared_shocks(rng)
        shock_count = len(self.state.impact)
        draw_volatility(squares, shock_count, self.volatility_prior, self.volatility, rng)
        self.problem = reweight(self.problem, self.volatility.precisions)

    def _squared_shocks(self, rng: Generator) -> Vector:
        """Each month's sum of squared shocks over their variances, at new lag coefficients."""
        posterior = self.problem.posterior
        regression = self.problem.regression
        deviations = np.sqrt(self.state.shock_variances)
        coefficients = np.empty_like(posterior.coefficient_mean)
        noise = np.empty(coefficients.size)
        sampler.draw_coefficients(
            posterior, self.state.impact * deviations, noise, coefficients, rng
        )
        residuals = regression.targets - regression.regressors @ coefficients.T
        shocks = residuals @ self.state.inverse.T / deviations
        return np.asarray((shocks**2).sum(axis=1))

    def _parts(self, count: int, *, length: int) -> list[range]:
        """Cut `count` steps into the runs between two draws of the volatility."""
        if self.volatility is None:
            return [range(count)]
        return [range(start, min(start + length, count)) for start in range(0, count, length)]

    def _batch(self, buffers: sampler.DrawBuffers, *, kept: int, whole: slice) -> Batch:
        """Copy the `kept` admissible draws out of the buffers, which may be mostly unused."""
        scaled_impact = buffers.impact[whole] * buffers.shock_deviations[whole, None]
        count = len(scaled_impact)
        volatility = None
        if self.volatility is not None:
            path, parameters, precisions = self.volatility
            mean_variance = np.mean(1 / precisions)
            scaled_impact *= np.sqrt(mean_variance)
            mean_log_variance = -path.mean() - np.log(mean_variance)
            draw = (
                1 / precisions / mean_variance,
                mean_log_variance,
                mean_log_variance + path[-1],
                *parameters,
            )
            volatility = VolatilityDraws(*(np.repeat([value], count, axis=0) for value in draw))
        return Batch(
            impact=buffers.impact[:kept].copy(),
            scaled_impact=scaled_impact,
            coefficients=buffers.coefficients[:count].copy(),
            volatility=volatility,
        )
