"""One chain of the structural VAR, as a fit in the store."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from numpy.random import Generator
from scipy import special

from oilcast.common.arrays import Cube, Indices, Vector
from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.kernels.svar import sampler
from oilcast.kernels.svar.metropolis import Chain, find_start, make_chain
from oilcast.kernels.svar.posterior import INVENTORY, PRICE, PRODUCTION, Posterior, Restrictions
from oilcast.models.base import Model
from oilcast.models.var import least_months
from oilcast.structural.problem import Design, make_restrictions, posterior_of, restriction_names

_ROTATIONS_FOR_A_START = 5_000_000
_WHOLE_DRAWS = 1000  # for each seed; the lag coefficients of all draws would take gigabytes
_MOST_ROTATIONS_KEPT = 20_000
_SWEEPS_A_DRAW, _MOST_SWEEPS_A_TRY = 40, 4


def elasticities(rules: Restrictions, impact: Cube) -> dict[str, Vector]:
    """Of demand on impact: in production, and in use, which nets out inventories (4.19)."""
    column = impact[:, :, rules.supply_shock]
    used = (
        rules.use_weights[0] * column[:, PRODUCTION] - rules.use_weights[1] * column[:, INVENTORY]
    )
    return {"use": used / column[:, PRICE], "production": column[:, PRODUCTION] / column[:, PRICE]}


class StructuralChain(Model):
    """One chain of the VAR that explains the oil price by supply and demand shocks (chapter 4).

        y[t] = c + A1 y[t-1] + ... + Ap y[t-p] + B e[t],    e[t] ~ N(0, D)

    y holds production growth, activity, the real price and the change in inventories. Each entry
    of the impact matrix B has a Student t prior. Only draws that meet the signs and the bounds
    on the elasticities are kept.

    Example: oilcast structural --specification I --supply-bound 0.05
    """

    needs = (*MARKET_VARIABLES, "production")
    uses = ()

    def __init__(self, specification: str, bound: float, chain: int, config: Config) -> None:
        super().__init__(f"structural_{specification}_{bound!r}_{chain}", config)
        self.specification, self.supply_bound = specification, bound
        self.options, self.lags = config.structural, config.structural.lags
        self.draws = -(-self.options.draws // self.options.chains)

    @property
    def title(self) -> str:
        return "the structural VAR"

    def settings(self) -> Mapping[str, Any]:
        unread = {"specifications", "supply_bounds", "vintage", "sample", "episodes"}
        if self.specification == "I":
            unread.add("use_bound_prior")
        return self.options.model_dump(exclude=unread) | {"shocks": list(self.options.impact)}

    def least_months(self) -> int:
        return least_months(len(MARKET_VARIABLES), self.lags) + 11

    def seconds(self, months: int) -> float:
        return 2e-4 * self.draws + self.options.restarts * (0.01 + 5e-6 * self.options.burn_in)

    def megabytes(self) -> float:
        return 3.0

    def compile(self) -> None:
        """Call each kernel with no tries, on noise."""
        rng, n = np.random.default_rng(0), len(MARKET_VARIABLES)
        noise = {name: rng.uniform(1, 2, 2 * self.least_months()) for name in self.needs}
        _, posterior, rules = self.problem(Vintage(Month("2000-01", "M"), noise))
        chain, rejected, floor = make_chain(n), np.zeros(3, np.int64), self.options.use_bounds[0]
        none = np.empty((0, n, n))
        find_start(posterior, rules, floor, chain, 0, rejected, rng)
        sampler.burn_in(posterior, rules, floor, chain, 0, rng)
        out = sampler.Sample(none, np.empty((0, n)), none, rejected)
        sampler.collect(posterior, rules, floor, chain, 0, 1, 1, out, rng)
        sampler.accept_reject(posterior, rules, floor, np.eye(n), 0, none, rng)

    def problem(self, vintage: Vintage) -> tuple[Design, Posterior, Restrictions]:
        design = Design.of(vintage, self.options)
        rules = make_restrictions(design, vintage["production"], self.options, self.supply_bound)
        return design, posterior_of(design, self.options), rules

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        _, posterior, rules = self.problem(vintage)
        drawn, whole, rejected = self.sample(posterior, rules, rng)
        labels = {"variable": list(MARKET_VARIABLES), "shock": list(self.options.impact)}
        square, rotated = ("chain", "draw", "variable", "shock"), self.rotate(posterior, rules, rng)
        variables = {"impact": (square, drawn[None].astype(np.float32))}
        variables |= {name: (square[:2], v[None]) for name, v in elasticities(rules, drawn).items()}  # type: ignore[misc]
        paths = {
            "impact": (("draw", *square[2:]), whole[0]),
            "lag_coefficients": (("draw", "variable", "regressor"), whole[1]),
        }
        baseline: dict[str, Any] = {n: ("draw", v) for n, v in elasticities(rules, rotated).items()}
        baseline["impact"] = ("draw", *square[2:]), rotated.astype(np.float32)
        counts = {"rejected": ("restriction", rejected)}
        return xr.DataTree.from_dict(
            {
                "posterior": xr.Dataset(variables, labels | {"chain": [0]}),
                "whole_draws": xr.Dataset(paths, labels),
                "accept_reject": xr.Dataset(baseline, labels),
                "rejections": xr.Dataset(counts, {"restriction": restriction_names(self.options)}),
            }
        )

    def use_floors(self, rng: Generator) -> Vector:
        """A lower bound for each restart; under II, one from each equal slice of its prior."""
        options = self.options
        lowest, prior, count = options.use_bounds[0], options.use_bound_prior, options.restarts
        if self.specification == "I":
            return np.full(count, lowest)
        start = special.stdtr(prior.freedom, (lowest - prior.location) / prior.scale)
        shares = start + (0.5 - start) * (rng.permutation(count) + rng.random(count)) / count
        return np.asarray(prior.location + prior.scale * special.stdtrit(prior.freedom, shares))

    def sample(
        self, posterior: Posterior, rules: Restrictions, rng: Generator
    ) -> tuple[Cube, tuple[Cube, Cube], Indices]:
        """Impacts; some draws in whole (impact per deviation, coefficients); rejections by cause.

        Every restart gets the same number of tries, so a bound weighs by its prior and by how
        often its draws are admissible, as in the thesis.
        """
        options, n = self.options, len(posterior.mean)
        chains = [
            (floor, self._start(posterior, rules, floor, rng)) for floor in self.use_floors(rng)
        ]
        rejected = np.zeros(len(restriction_names(options)), np.int64)
        spacing = max(1, options.draws // _WHOLE_DRAWS)
        impacts: list[list[Cube]] = [[] for _ in chains]
        sized, coefficients, kept, tries = [], [], 0, -(-self.draws // len(chains))
        thin = _MOST_SWEEPS_A_TRY
        while kept < self.draws:
            for (floor, chain), found in zip(chains, impacts, strict=True):
                room = np.empty((tries // spacing + 1, *posterior.mean.shape))
                out = sampler.Sample(np.empty((tries, n, n)), np.empty((tries, n)), room, rejected)
                count = sampler.collect(
                    posterior, rules, floor, chain, tries, thin, spacing, out, rng
                )
                found.append(out.impact[:count].copy())
                sized.append(out.impact[:count:spacing] * out.deviation[:count:spacing, None])
                coefficients.append(room[: len(sized[-1])].copy())
                kept += count
            tried = kept + rejected.sum()
            if tried > options.most_tries * max(kept, 50):
                raise self._failure(f"{kept:,} of {tried:,} draws were admissible", rejected, tried)
            # Where few tries are admissible, the rejected ones already keep the draws apart.
            thin = int(np.clip(round(_SWEEPS_A_DRAW * kept / tried), 1, _MOST_SWEEPS_A_TRY))
            needed = 1.02 * (self.draws - kept) * tried / max(kept, 1) / len(chains)
            tries = int(min(needed, 4 * tried / len(chains))) + 1
        drawn = np.concatenate([part for found in impacts for part in found])
        whole = np.concatenate(sized), np.concatenate(coefficients)
        chosen = _evenly(len(whole[0]), -(-_WHOLE_DRAWS // options.chains))
        return drawn[_evenly(kept, self.draws)], (whole[0][chosen], whole[1][chosen]), rejected

    def _start(
        self, posterior: Posterior, rules: Restrictions, floor: float, rng: Generator
    ) -> Chain:
        chain, rejected = make_chain(len(posterior.mean)), np.zeros(3, np.int64)
        if not find_start(posterior, rules, floor, chain, _ROTATIONS_FOR_A_START, rejected, rng):
            raise self._failure(
                f"none of {_ROTATIONS_FOR_A_START:,} rotations gave a starting point",
                rejected,
                _ROTATIONS_FOR_A_START,
            )
        sampler.burn_in(posterior, rules, floor, chain, self.options.burn_in, rng)
        return chain

    def _failure(self, what: str, rejected: Indices, tried: int) -> InputError:
        named = zip(restriction_names(self.options), rejected, strict=False)
        shares = "; ".join(f"{name} {100 * count / tried:.3g}%" for name, count in named if count)
        return InputError(
            f"structural: the restrictions cannot be met: {what}. Rejected by {shares}"
        )

    def rotate(self, posterior: Posterior, rules: Restrictions, rng: Generator) -> Cube:
        """The accept-reject baseline, under Kilian and Murphy's fixed bound."""
        root = np.asarray(np.linalg.cholesky(rules.residual_products / posterior.months), float)
        out, floor = np.empty((_MOST_ROTATIONS_KEPT, *root.shape)), self.options.use_bounds[0]
        tries = self.options.rotations // self.options.chains
        return out[: sampler.accept_reject(posterior, rules, floor, root, tries, out, rng)]


def structural_chains(config: Config) -> list[StructuralChain]:
    settings = config.structural
    cases = product(settings.specifications, settings.supply_bounds, range(1, settings.chains + 1))
    return [StructuralChain(*case, config) for case in cases]


def _evenly(available: int, wanted: int) -> Indices:
    return np.linspace(0, available - 1, min(wanted, available)).round().astype(np.int64)
