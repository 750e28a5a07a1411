"""Table B.1 of the thesis: the diagnostics of one chain, for every parameter at every vintage.

A run's own table `convergence` takes the worst of its chains, and watches only a few summaries.
"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from oilcast.common.arrays import Matrix, Vector
from oilcast.common.months import Month
from oilcast.evaluate.convergence import geweke_z, psrf_of_moments, spectral_variance
from oilcast.models.bayesian_var import BAYESIAN_VARS
from oilcast.plan.plan import Plan
from oilcast.replication.cells import Cell
from oilcast.replication.runs import Runs
from oilcast.report.labels import parse_model_name
from oilcast.stages.cached_map import cached_map, fit_versions, in_this_process
from oilcast.store import netcdf

# Beyond these sizes, the thesis takes a diagnostic as a sign of poor convergence.
_LIMITS = {"inefficiency": 20, "geweke_z": 1.96, "psrf_adjacent_vintage": 1.1}

Statistics = dict[str, Vector]
"""By name, a value for each parameter of one chain."""


def _last_month_parameters(file: Path) -> Matrix:
    """Read a fit's coefficients and log volatilities in its last month, as (parameter, draw)."""
    with netcdf.open_raw(file) as fit:
        posterior = fit["posterior"]
        coefficients = posterior["constant"][0].astype(float)
        if "last_drift" in posterior.variables:
            coefficients += posterior["last_drift"][0]
        draws = np.hstack([coefficients, posterior["last_log_volatility"][0]])
    return np.ascontiguousarray(draws.T)


def chain_statistics(draws: Matrix) -> Statistics:
    """Diagnose each row of `draws` (parameter, draw), and keep the moments that the PSRF needs."""
    with np.errstate(all="ignore"):
        return {
            "inefficiency": spectral_variance(draws) / draws.var(axis=1),
            "geweke_z": geweke_z(draws),
            "mean": draws.mean(axis=1),
            "variance": draws.var(axis=1, ddof=1),
        }


def first_chain_statistics(out: Path, plan: Plan, month: Month) -> dict[str, Statistics]:
    """Diagnose the first seed's chain of each Bayesian VAR at one vintage."""
    return {
        model: chain_statistics(_last_month_parameters(files[0]))
        for model, files in plan.chains(out, month).items()
        if parse_model_name(model).family in BAYESIAN_VARS
    }


def _diagnostics(by_vintage: list[Statistics], *, draws: int) -> dict[str, Vector]:
    """Pool a model's diagnostics over parameters and vintages. The PSRF pairs adjacent vintages."""
    stacked = {name: np.array([one[name] for one in by_vintage]) for name in by_vintage[0]}
    means, variances = (
        np.stack([stacked[name][:-1], stacked[name][1:]], axis=-1) for name in ("mean", "variance")
    )
    with np.errstate(all="ignore"):
        stacked["psrf_adjacent_vintage"] = psrf_of_moments(means, variances, draws=draws)
    return {name: stacked[name][np.isfinite(stacked[name])] for name in _LIMITS}


def convergence_cells(runs: Runs) -> Iterator[Cell]:
    """Summarise each diagnostic by its mean, its range, and the percentage beyond its limit."""
    plan = runs["thesis"].plan
    out = plan.config.out
    models = list(plan.models.items())
    inputs = {month: (models, fit_versions(out, plan.fits_at(month))) for month in plan.months}
    by_model = defaultdict(list)
    for _, found in cached_map(out, first_chain_statistics, inputs, in_this_process(out, plan)):
        for model, statistics in found.items():
            by_model[model].append(statistics)

    for model, by_vintage in by_model.items():
        for name, values in _diagnostics(by_vintage, draws=plan.config.sampler.draws).items():
            if len(values):
                beyond = 100 * np.mean(np.abs(values) > _LIMITS[name])
                summary = {"mean": values.mean(), "min": values.min(), "max": values.max()}
                for column, value in (summary | {"percent beyond limit": beyond}).items():
                    yield Cell(panel=name, row=model, column=column, ours=value)
