"""Chapter 3's scores for each seed alone, which show how much of a gap may be Monte Carlo error."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from oilcast.common.arrays import Array
from oilcast.common.months import Month
from oilcast.data.ex_post import outcomes
from oilcast.evaluate.backtest import Backtest, values_after
from oilcast.evaluate.tables import TableGroup, score_tables
from oilcast.models.bayesian_var import BAYESIAN_VARS
from oilcast.models.compute import random_stream
from oilcast.plan.plan import Plan
from oilcast.report.labels import parse_model_name
from oilcast.stages.cached_map import cached_map, fit_versions, in_this_process
from oilcast.stages.draws import read_vintage_forecasts
from oilcast.stages.pool_weights import PoolWeights

_LAG_POOL = "lag_pool"
_TABLE_GROUPS = (TableGroup.POINT, TableGroup.DENSITY, TableGroup.DECISIONS)


class _Inputs(NamedTuple):
    """What scoring one vintage needs, besides the plan and the fits."""

    month: Month
    models: list[str]
    outcomes: pd.DataFrame
    lag_weights: Array | None  # of the lag pool's members, as the run chose them from all seeds


def scores_by_seed(out: Path, plan: Plan, inputs: _Inputs) -> list[dict[str, Array]]:
    """Score the models' forecasts from one vintage once for each seed, as a backtest's arrays."""
    month = inputs.month
    vintage = plan.archive.vintage(month)
    wanted = set(inputs.models)
    if inputs.lag_weights is not None:
        wanted |= set(plan.pools[_LAG_POOL].members)
    by_seed = []
    for seed in plan.config.seeds:
        one_seed = replace(plan, fits=[fit for fit in plan.fits_at(month) if fit.seed == seed])
        forecasts = read_vintage_forecasts(out, one_seed, month, models=wanted)
        if inputs.lag_weights is not None:
            rng = random_stream(seed, _LAG_POOL, month)
            forecasts[_LAG_POOL] = plan.pools[_LAG_POOL].combine(forecasts, inputs.lag_weights, rng)
        backtest = Backtest(inputs.models, [month], inputs.outcomes, plan.config)
        backtest.add_vintage(vintage)
        for model in forecasts.keys() & inputs.models:
            backtest.add_forecast(model, month, forecasts[model])
        by_seed.append(backtest.arrays)
    return by_seed


def tables_by_seed(plan: Plan, models: list[str]) -> list[dict[str, pd.DataFrame]]:
    """Return a finished run's tables of accuracy for each seed, or none if it has only one.

    They cover those of `models` that are Bayesian VARs or their pool. Each vintage is cached.
    """
    config = plan.config
    sampled = [name for name in plan.models if parse_model_name(name).family in BAYESIAN_VARS]
    models = [name for name in models if name in sampled or name == _LAG_POOL in plan.pools]
    if len(config.seeds) < 2 or not models:
        return []
    out = config.out
    execute = in_this_process(out, plan)
    fits = {month: fit_versions(out, plan.fits_at(month)) for month in plan.months}
    weights = PoolWeights(out, plan, execute, fits=fits)
    prices = outcomes(plan.folder, last=config.evaluation.last_outcome, targets=config.targets)

    cache_inputs = {}
    for month, vintage_digest in zip(plan.months, plan.vintage_digests, strict=True):
        outcome = values_after(prices, month, config.horizons).tolist()
        cache_inputs[month] = (models, vintage_digest, fits[month], outcome, weights.digests[month])

    def inputs_at(month: Month) -> _Inputs:
        return _Inputs(month, models, prices, weights.at(month).get(_LAG_POOL))

    backtests = [Backtest(models, plan.months, prices, config) for _ in config.seeds]
    results = cached_map(out, scores_by_seed, cache_inputs, execute, argument_for=inputs_at)
    for month, by_seed in results:
        for backtest, arrays in zip(backtests, by_seed, strict=True):
            backtest.insert_vintage(month, arrays)
    return [
        score_tables(
            backtest.to_dataset(),
            plan.folder,
            config.evaluation,
            equal_pools={},
            groups=_TABLE_GROUPS,
        )
        for backtest in backtests
    ]
