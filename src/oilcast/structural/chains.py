"""The stored chains of one specification and supply bound, and ways to combine their draws."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from oilcast.common.arrays import Array
from oilcast.structural.analysis import StructuralDraws
from oilcast.structural.design import Design
from oilcast.structural.volatility import VolatilityDraws

Chains = Mapping[int, Sequence[xr.DataTree]]
"""For each seed, the trees that `StructuralChain.fit` returned."""

CREDIBLE_QUANTILES = {"q16": 0.16, "q50": 0.5, "q84": 0.84}  # the median and a 68% interval

# A decomposition holds every month of every draw in memory, so the draws are thinned to this many.
_MAX_POOLED_DRAWS = 1000


def draws_by_seed(chains: Chains, path: str) -> dict[int, Array]:
    """Return the variable at `path` in the trees, with each seed's chains joined along `draw`."""
    joined = {}
    for seed, trees in chains.items():
        draw_axis = trees[0][path].dims.index("draw")  # type: ignore[union-attr]
        joined[seed] = np.concatenate([tree[path].values for tree in trees], axis=draw_axis)
    return joined


def stack_seeds(chains: Chains, path: str) -> Array:
    """Return the variable at `path` in the trees, with the seeds joined along its first axis.

    That axis is `draw`, except in the `posterior` group, whose variables become (seed, draw, ...).
    """
    return np.concatenate(list(draws_by_seed(chains, path).values()))


def has_volatility(chains: Chains) -> bool:
    """Whether the chains are of the model with a common volatility."""
    return all("volatility" in tree.children for trees in chains.values() for tree in trees)


def pool_draws(design: Design, chains: Chains, *, months_since_fit: int = 0) -> StructuralDraws:
    """Pool the draws that have lag coefficients over all seeds and chains, and thin them evenly."""
    impact = stack_seeds(chains, "whole_draws/impact")
    coefficients = stack_seeds(chains, "whole_draws/lag_coefficients")
    step = math.ceil(len(impact) / _MAX_POOLED_DRAWS)
    volatility = None
    if has_volatility(chains):
        fields = [stack_seeds(chains, f"volatility/{name}") for name in VolatilityDraws._fields]
        volatility = VolatilityDraws(*(values[::step].astype(float) for values in fields))
    return StructuralDraws(
        design,
        impact=impact[::step],
        coefficients=coefficients[::step],
        volatility=volatility,
        months_since_fit=months_since_fit,
    )
