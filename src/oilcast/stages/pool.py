"""The stage that merges seeds, forms the pools, and scores each vintage's forecasts."""

from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Array
from oilcast.common.months import Month, parse_month
from oilcast.config.prior import PRESETS
from oilcast.config.targets import shared_unit
from oilcast.data.ex_post import newest_series, outcomes
from oilcast.evaluate.backtest import Backtest, values_after
from oilcast.headline.model import Outlook
from oilcast.models.compute import random_stream
from oilcast.plan.plan import Plan
from oilcast.stages.cached_map import Executor, cached_map, fit_versions
from oilcast.stages.draws import read_vintage_forecasts
from oilcast.stages.pool_weights import PoolWeights, WeightsByPool
from oilcast.store import netcdf

# These go to forecasts.nc, and the rest of the backtest to scores.nc.
_FORECAST_VARIABLES = ["point", "quantiles", "cpi", "inflation"]


class ScoringInputs(NamedTuple):
    """What a worker needs, besides the plan and the fits, to score one vintage."""

    month: Month
    outcomes: pd.DataFrame  # the ex post real prices that followed, by month and target
    pool_weights: WeightsByPool


class VintageScores(NamedTuple):
    """One vintage's part of the backtest, and the pool weights that went into it."""

    arrays: dict[str, Array]
    pool_weights: WeightsByPool


def vintage_scores(out: Path, plan: Plan, inputs: ScoringInputs) -> VintageScores:
    """Read the models' forecasts from one vintage, combine them into pools, and score them all."""
    month = inputs.month
    backtest = Backtest([*plan.models, *plan.pools], [month], inputs.outcomes, plan.config)
    backtest.add_vintage(plan.archive.vintage(month))
    forecasts = read_vintage_forecasts(out, plan, month, models=plan.models)
    for model, forecast in forecasts.items():
        backtest.add_forecast(model, month, forecast)
    for pool, weights in inputs.pool_weights.items():
        rng = random_stream(plan.config.seeds[0], pool, month)
        pooled = plan.pools[pool].combine(forecasts, weights, rng)
        backtest.add_forecast(pool, month, pooled)
    return VintageScores(backtest.arrays, inputs.pool_weights)


def build_backtest(out: Path, plan: Plan, execute: Executor) -> xr.Dataset:
    """Return the forecasts and scores of all the plan's models and pools, at all its vintages.

    Each vintage is scored by `execute` and cached, so it is scored again only if its data, fits,
    outcomes or pool weights change. The dataset also has the pools' weights and the outcomes' CPI.
    """
    config = plan.config
    fits = {month: fit_versions(out, plan.fits_at(month)) for month in plan.months}
    pool_weights = PoolWeights(out, plan, execute, fits=fits)
    actual_prices = outcomes(
        plan.folder, last=config.evaluation.last_outcome, targets=config.targets
    )

    settings = (list(plan.models.items()), list(plan.pools), config.seeds[0], config.prices)
    cache_inputs = {}
    for month, vintage_digest in zip(plan.months, plan.vintage_digests, strict=True):
        outcome = values_after(actual_prices, month, config.horizons).tolist()
        weights_digest = pool_weights.digests[month]
        cache_inputs[month] = (settings, vintage_digest, fits[month], outcome, weights_digest)

    def scoring_inputs(month: Month) -> ScoringInputs:
        following_prices = actual_prices[month : month + config.horizons]
        return ScoringInputs(month, following_prices, pool_weights.at(month))

    backtest = Backtest([*plan.models, *plan.pools], plan.months, actual_prices, config)
    weights_by_vintage = []
    results = cached_map(
        out,
        vintage_scores,
        cache_inputs,
        execute,
        argument_for=scoring_inputs,
        records=[VintageScores],
    )
    for month, scores in results:
        backtest.insert_vintage(month, scores.arrays)
        weights_by_vintage.append(scores.pool_weights)
    return backtest.to_dataset().assign(
        weight=_weights_variable(plan, weights_by_vintage), outcome_cpi=_outcome_cpi(plan)
    )


def _outcome_cpi(plan: Plan) -> xr.DataArray:
    """Return the ex post CPI (vintage, horizon), which turns each real outcome back into dollars.

    It is NaN where the data have no CPI.
    """
    config = plan.config
    last_outcome = config.evaluation.last_outcome
    last_month = parse_month(last_outcome) if last_outcome else None
    cpi = newest_series(plan.folder, "cpi", last_month)
    values = np.full((len(plan.months), config.horizons), np.nan)
    if cpi is not None:
        for origin, month in enumerate(plan.months):
            values[origin] = values_after(cpi.to_frame(), month, config.horizons)[0]
    return xr.DataArray(values, dims=("vintage", "horizon"))


def _weights_variable(plan: Plan, weights_by_vintage: list[WeightsByPool]) -> xr.DataArray:
    """Stack the weights of all pools into one array (membership, vintage, target, horizon).

    A membership is one member of one pool, named by the coordinates `pool` and `member`. Weights
    are NaN at a vintage at which none of the pool's members has a forecast.
    """
    pools: list[str] = []
    members: list[str] = []
    rows_of_pool = {}
    for name, pool in plan.pools.items():
        rows_of_pool[name] = slice(len(members), len(members) + len(pool.members))
        pools += [name] * len(pool.members)
        members += pool.members

    shape = (len(members), len(plan.months), len(plan.config.targets), plan.config.horizons)
    values = np.full(shape, np.nan)
    for origin, weights_by_pool in enumerate(weights_by_vintage):
        for name, weights in weights_by_pool.items():
            values[rows_of_pool[name], origin] = weights
    coords = {
        "pool": ("membership", np.array(pools, dtype=str)),
        "member": ("membership", np.array(members, dtype=str)),
    }
    return xr.DataArray(values, coords=coords, dims=("membership", "vintage", "target", "horizon"))


def _missing_outlook_inputs(plan: Plan) -> dict[str, str]:
    """Name, for each target, the inputs that the model `outlook` lacked at the newest vintage."""
    outlook = Outlook("outlook", plan.config)
    vintage = plan.archive.vintage(plan.months[-1])
    return {target: ", ".join(outlook.went_without(vintage, target)) for target in outlook.targets}


def _targets_quoted_daily(plan: Plan) -> list[str]:
    """The targets whose month-end price is as new as their monthly mean, and so is their own."""
    sources = plan.folder.newest_sources
    return [
        target
        for target in plan.config.targets
        if {target, f"{target}_month_end"} <= sources.keys()
        and sources[f"{target}_month_end"].last_month
        >= min(sources[target].last_month, plan.months[-1])
    ]


def _describe_prior_and_trimming(plan: Plan) -> str:
    """Return the report's sentences on the Bayesian VARs' prior, and on which draws they use."""
    config = plan.config
    prior = f"the {config.prior.preset} prior"
    if config.prior.resolved() != PRESETS[config.prior.preset]:
        prior += ", with your changes"
    draws = "the draws left after trimming" if config.trims else "all draws, with no trimming"
    return (
        f"The Bayesian VARs have {prior}. Their prediction intervals and density scores come from "
        f"{draws}."
    )


def _file_attributes(plan: Plan) -> dict[str, object]:
    """Return the attributes of forecasts.nc and scores.nc: the kind of data, and the settings.

    `notes` holds what the report needs to know about the run, as it never sees the plan.
    """
    config = plan.config
    provenance = plan.provenance
    caveats = provenance.caveats()
    return {
        "data": provenance.label,
        "pseudo_real_time": provenance.pseudo,
        "stand_ins": provenance.proxies,
        "prior": config.prior.preset,
        "trimmed": int(config.trims),
        "notes": {
            "caveats": asdict(caveats),
            # The same as sentences, which releases before 0.2.0 expect in this format.
            "remarks": caveats.sentences(),
            "oddities": provenance.oddities(),
            "skipped": plan.skipped,
            "newest_month": str(max(map(plan.folder.last_month_for, config.targets))),
            "estimated": plan.estimated,
            "quoted_daily": _targets_quoted_daily(plan),
            "went_without": _missing_outlook_inputs(plan),
            "draws": _describe_prior_and_trimming(plan),
            "targets": {name: asdict(config.prices[name]) for name in config.targets},
        },
    }


def write_forecasts(
    out: Path, plan: Plan, execute: Executor, forecasts: Path, scores: Path
) -> None:
    """Build the backtest, and write it to two NetCDF files.

    The file `forecasts` gets the points and quantiles, with the CPI and inflation that turn them
    into dollars. The file `scores` gets the rest: outcomes, scores, benchmarks and pool weights.
    """
    backtest = build_backtest(out, plan, execute)
    attrs = _file_attributes(plan)
    per_unit = shared_unit(plan.config.prices[name] for name in plan.config.targets)
    units = f"dollars {per_unit} over the CPI; times `cpi` gives dollars of the vintage's month"

    forecast_variables = backtest[_FORECAST_VARIABLES]
    for name in ("point", "quantiles"):
        forecast_variables[name].attrs = {"units": units}
    netcdf.write(forecasts, forecast_variables, attrs)
    netcdf.write(scores, backtest.drop_vars(_FORECAST_VARIABLES), attrs)
