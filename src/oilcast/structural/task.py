"""One chain of the structural VAR, as a fit in the store."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Cube
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.models.base import Model
from oilcast.models.var import least_months
from oilcast.structural.design import SEASONAL_DUMMIES
from oilcast.structural.problem import Problem, demand_elasticities, make_problem, restriction_names
from oilcast.structural.sampling import (
    PosteriorSample,
    compile_kernels,
    draws_per_chain,
    sample_accept_reject,
    sample_posterior,
)

# Rough costs, which serve only to order the fits and to estimate the time left.
_SECONDS_PER_DRAW = 2e-4
_SECONDS_PER_START = 0.01
_SECONDS_PER_SWEEP = 5e-6


class StructuralChain(Model):
    """One chain of the VAR that explains the oil price by supply and demand shocks (chapter 4).

        y[t] = c + A1 y[t-1] + ... + Ap y[t-p] + H u[t],    u[t] ~ N(0, w[t] D)

    y holds production growth, activity, the real price and the change in inventories. Each entry
    of the impact matrix H has a Student t prior. Only draws that meet the signs and the bounds
    on the elasticities are kept. The volatility w[t] is persistent with fat tails, or else is 1.

    Example: oilcast structural --specification I --supply-bound 0.05
    """

    needs = (*MARKET_VARIABLES, "production")
    uses = ()
    prefix = "structural_"  # of its name in the store

    def __init__(
        self, specification: str, supply_bound: float, chain_number: int, config: Config
    ) -> None:
        name = f"{self.prefix}{specification}_{supply_bound!r}_{chain_number}"
        super().__init__(name, config, lags=config.structural.lags)
        self.specification = specification
        self.supply_bound = supply_bound
        self.options = config.structural
        self.draws = draws_per_chain(self.options)

    @property
    def title(self) -> str:
        return "the structural VAR"

    def settings(self) -> Mapping[str, Any]:
        """Return the config that this fit reads, so that a change to it makes the fit stale."""
        unread = {"specifications", "supply_bounds", "vintage", "sample", "episodes"}
        unread |= {"window", "window_step"}
        if self.specification == "I":
            unread.add("use_bound_prior")
        # The order of the shocks matters, and the hash of a mapping ignores it.
        shock_order = {"shocks": list(self.options.impact)}
        return self.options.model_dump(exclude=unread) | shock_order

    def least_months(self) -> int:
        """Return the shortest usable sample: a plain VAR's, plus a month for each dummy."""
        return least_months(len(MARKET_VARIABLES), self.lags) + SEASONAL_DUMMIES

    def seconds(self, months: int) -> float:
        """Estimate the time that a fit takes, which hardly depends on the sample's length."""
        seconds_per_restart = _SECONDS_PER_START + _SECONDS_PER_SWEEP * self.options.burn_in
        return _SECONDS_PER_DRAW * self.draws + self.options.restarts * seconds_per_restart

    def megabytes(self) -> float:
        """Estimate the size of the fit's file."""
        return 3.0

    def compile(self) -> None:
        """Compile the kernels on made-up data, so that the workers need not each do so."""
        rng = np.random.default_rng(0)
        months = 2 * self.least_months()
        positive_noise = {name: rng.uniform(low=1, high=2, size=months) for name in self.needs}
        problem = self.problem(Vintage(Month("2000-01", "M"), positive_noise))
        compile_kernels(problem, self.options, rng)

    def problem(self, vintage: Vintage) -> Problem:
        """Set up this chain's regression, posterior and restrictions on a vintage."""
        return make_problem(vintage, self.options, supply_bound=self.supply_bound)

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Sample the posterior, then run the accept-reject baseline, and return both to store."""
        problem = self.problem(vintage)
        sample = sample_posterior(problem, self.options, rng, specification=self.specification)
        baseline_impact = sample_accept_reject(problem, self.options, rng)
        return self._to_tree(problem, sample, baseline_impact)

    def _to_tree(
        self, problem: Problem, sample: PosteriorSample, baseline_impact: Cube
    ) -> xr.DataTree:
        """Label the results of a fit, in groups.

        `posterior` has every draw's impact matrix, per unit of the shocks, and its two demand
        elasticities. `whole_draws` has fewer draws, with their lag coefficients and with impacts
        per standard deviation. `accept_reject` has the baseline's impacts and elasticities.
        `rejections` counts the draws that each restriction rejected. `volatility` has the whole
        draws' volatilities, unless the variances are constant.
        """
        labels = {"variable": list(MARKET_VARIABLES), "shock": list(self.options.impact)}
        impact_dims = ("draw", "variable", "shock")

        posterior: dict[str, Any] = {
            "impact": (("chain", *impact_dims), sample.impact[None].astype(np.float32))
        }
        for name, values in demand_elasticities(problem.restrictions, sample.impact).items():
            posterior[name] = (("chain", "draw"), values[None])

        whole_draws = {
            "impact": (impact_dims, sample.whole_draws.scaled_impact),
            "lag_coefficients": (
                ("draw", "variable", "regressor"),
                sample.whole_draws.coefficients,
            ),
        }

        baseline: dict[str, Any] = {}
        for name, values in demand_elasticities(problem.restrictions, baseline_impact).items():
            baseline[name] = ("draw", values)
        baseline["impact"] = (impact_dims, baseline_impact.astype(np.float32))

        groups = {
            "posterior": xr.Dataset(posterior, coords=labels | {"chain": [0]}),
            "whole_draws": xr.Dataset(whole_draws, coords=labels),
            "accept_reject": xr.Dataset(baseline, coords=labels),
            "rejections": xr.Dataset(
                {"rejected": ("restriction", sample.rejections)},
                coords={"restriction": restriction_names(self.options)},
            ),
        }
        if volatility := sample.whole_draws.volatility:
            dims = ("draw", "month")
            groups["volatility"] = xr.Dataset(
                {
                    name: (dims[: values.ndim], values.astype(np.float32))
                    for name, values in volatility._asdict().items()
                }
            )
        return xr.DataTree.from_dict(groups)


def structural_chains(
    config: Config, *, kind: type[StructuralChain] = StructuralChain
) -> list[StructuralChain]:
    """Return a task of this `kind` for each configured specification, supply bound and chain."""
    settings = config.structural
    chain_numbers = range(1, settings.chains + 1)
    cases = product(settings.specifications, settings.supply_bounds, chain_numbers)
    return [
        kind(specification, supply_bound, chain_number, config)
        for specification, supply_bound, chain_number in cases
    ]
