"""The structural VAR on rolling windows, to see whether its elasticities have changed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Cube
from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.config.structural import Structural
from oilcast.data.vintage import Vintage
from oilcast.evaluate.convergence import diagnose
from oilcast.structural.chains import CREDIBLE_QUANTILES, Chains, stack_seeds
from oilcast.structural.problem import Problem, demand_elasticities, supply_elasticities
from oilcast.structural.sampling import UnmetRestrictionsError, sample_posterior, sample_prior
from oilcast.structural.task import StructuralChain

_COLUMNS = [
    *("start", "end", "elasticity", *CREDIBLE_QUANTILES),
    *(f"prior_{column}" for column in CREDIBLE_QUANTILES),
    *("rhat", "ess_bulk", "note"),
]


class WindowChain(StructuralChain):
    """One chain of the structural VAR on one window, which keeps only the elasticities.

    Example: oilcast run --config elasticities
    """

    prefix = "structural_window_"

    @property
    def title(self) -> str:
        return "the structural VAR on rolling windows"

    def settings(self) -> Mapping[str, Any]:
        """Return the config that this fit reads. The window is part of its data."""
        return {key: value for key, value in super().settings().items() if key != "rotations"}

    def megabytes(self) -> float:
        """Estimate the size of the fit's file."""
        return 4e-5 * self.draws

    def fit(self, vintage: Vintage, rng: Generator) -> xr.DataTree:
        """Draw the elasticities from their posterior and from their prior.

        If the window's data cannot meet the restrictions, the result has only a `note` that says
        so, and the other windows go on.
        """
        problem = self.problem(vintage)
        specification = self.specification
        try:
            posterior = sample_posterior(problem, self.options, rng, specification=specification)
            prior = sample_prior(problem, self.options, rng, specification=specification)
        except UnmetRestrictionsError as error:
            return xr.DataTree(xr.Dataset(attrs={"note": str(error)}))
        groups = {
            "posterior": self._elasticities(problem, posterior.impact),
            "prior": self._elasticities(problem, prior),
        }
        return xr.DataTree.from_dict(groups)

    def _elasticities(self, problem: Problem, impact: Cube) -> xr.Dataset:
        """Label the elasticities of demand and of supply in each draw of `impact`."""
        draws = demand_elasticities(problem.restrictions, impact)
        for shock, values in supply_elasticities(self.options, impact).items():
            draws[f"supply after {shock}"] = values
        stacked = np.array(list(draws.values()), np.float32).T[None]
        return xr.Dataset(
            {"value": (("chain", "draw", "elasticity"), stacked)},
            coords={"chain": [0], "elasticity": list(draws)},
        )


def cut_into_windows(task: WindowChain, sample: Vintage) -> dict[Month, Vintage]:
    """Return each window's data, with its initial lags, by its last month, oldest first.

    The last window ends with the sample. Raises InputError if the windows are too short for the
    VAR, or longer than the sample.
    """
    settings = task.options
    values = sample.matrix(*task.needs)
    length = settings.window + settings.lags
    if length < task.least_months():
        least = task.least_months() - settings.lags
        raise InputError(f"structural.window must be at least {least} with {settings.lags} lags")
    if length > len(values):
        raise InputError(
            f"a window of {settings.window} months and {settings.lags} lags needs {length} months, "
            f"and the data have {len(values)}"
        )
    windows = {}
    for stop in reversed(range(len(values), length - 1, -settings.window_step)):
        last_month = sample.month - (len(values) - stop)
        columns = values[stop - length : stop].T.copy()
        windows[last_month] = Vintage(last_month, dict(zip(task.needs, columns, strict=True)))
    return windows


def window_table(chains: Chains, settings: Structural, *, last_month: Month) -> pd.DataFrame:
    """Tabulate each elasticity's posterior and prior quantiles in one window, with its R-hat.

    A window in which any chain failed to meet the restrictions gets one row, with the `note`.
    """
    span = {"start": str(last_month - settings.window + 1), "end": str(last_month)}
    trees = [tree for seed_trees in chains.values() for tree in seed_trees]
    if notes := [tree.attrs["note"] for tree in trees if "note" in tree.attrs]:
        return pd.DataFrame([span | {"note": notes[0]}]).reindex(columns=_COLUMNS)

    names = [str(name) for name in trees[0]["posterior"].coords["elasticity"].values]
    table = pd.DataFrame(span | {"elasticity": names})
    posterior = stack_seeds(chains, "posterior/value")  # (seed, draw, elasticity)
    for prefix, draws in (("", posterior), ("prior_", stack_seeds(chains, "prior/value"))):
        for column, probability in CREDIBLE_QUANTILES.items():
            table[prefix + column] = np.quantile(draws, probability, axis=(0, 1))
    diagnostics = diagnose(names, posterior.transpose(2, 0, 1).astype(float))
    return table.assign(rhat=diagnostics["rhat"], ess_bulk=diagnostics["ess_bulk"], note="")
