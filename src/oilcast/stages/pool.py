"""The stage that combines seeds and pools, and scores each vintage's forecasts."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Array, Cube
from oilcast.common.months import Month, parse_month
from oilcast.config.prior import PRESETS
from oilcast.config.targets import shared_unit
from oilcast.data.ex_post import newest_series, outcomes
from oilcast.evaluate.backtest import Backtest, ahead
from oilcast.headline.model import Outlook
from oilcast.models.compute import random_stream
from oilcast.plan.plan import Plan
from oilcast.stages.cached_map import Executor, cached_map, fit_versions
from oilcast.stages.draws import read_forecasts
from oilcast.stages.pool_weights import PoolWeights
from oilcast.store import netcdf

Shares = dict[str, Cube]  # by pool: (member, target, horizon)


def vintage_scores(
    out: Path, plan: Plan, given: tuple[Month, pd.DataFrame, Shares]
) -> tuple[dict[str, Array], Shares]:
    """One vintage's part of the record, given the prices that followed and the pools' weights."""
    month, happened, shares = given
    record = Backtest([*plan.models, *plan.pools], [month], happened, plan.config)
    record.add_vintage(plan.archive.vintage(month))
    forecasts = read_forecasts(out, plan, month, plan.models)
    for name, forecast in forecasts.items():
        record.add(name, month, forecast)
    for name, weights in shares.items():
        rng = random_stream(plan.config.seeds[0], name, month)
        record.add(name, month, plan.pools[name].combine(forecasts, weights, rng))
    return record.values, shares


def build_backtest(out: Path, plan: Plan, execute: Executor) -> xr.Dataset:
    config, months, weights = plan.config, plan.months, PoolWeights(out, plan, execute)
    happened = outcomes(plan.folder, config.evaluation.last_outcome, config.targets)
    settings = [*plan.models.items()], [*plan.pools], config.seeds[0], config.prices
    inputs = {
        month: (
            settings,
            vintage_digest,
            fit_versions(out, plan.fits_at(month)),
            ahead(happened, month, config.horizons).tolist(),
            weights.history[month],
        )
        for month, vintage_digest in zip(months, plan.vintage_digests, strict=True)
    }

    def given(month: Month) -> tuple[Month, pd.DataFrame, Shares]:
        return month, happened[month : month + config.horizons], weights.at(month)

    record = Backtest([*plan.models, *plan.pools], months, happened, config)
    cell = (len(months), len(config.targets), config.horizons)
    shares = {n: np.full((len(pool.members), *cell), np.nan) for n, pool in plan.pools.items()}
    for month, (values, used) in cached_map(out, vintage_scores, inputs, execute, given):
        record.insert(month, values)
        for name in used:
            shares[name][:, months.index(month)] = used[name]
    return record.to_dataset().assign(weight=_weights(plan, shares), outcome_cpi=_outcome_cpi(plan))


def _outcome_cpi(plan: Plan) -> xr.DataArray:
    """What turns each outcome back into the dollars that were paid."""
    last = plan.config.evaluation.last_outcome
    cpi = newest_series(plan.folder, "cpi", parse_month(last) if last else None)
    values = np.full((len(plan.months), plan.config.horizons), np.nan)
    if cpi is not None:
        values[:] = [ahead(cpi.to_frame(), month, plan.config.horizons)[0] for month in plan.months]
    return xr.DataArray(values, dims=("vintage", "horizon"))


def _weights(plan: Plan, shares: dict[str, np.ndarray]) -> xr.DataArray:
    pairs = [(name, member) for name, pool in plan.pools.items() for member in pool.members]
    cell = (len(plan.config.targets), plan.config.horizons)
    values = np.concatenate([np.empty((0, len(plan.months), *cell)), *shares.values()])
    coords = {
        name: ("membership", np.array([pair[i] for pair in pairs], str))
        for i, name in enumerate(("pool", "member"))
    }
    return xr.DataArray(values, coords, ("membership", "vintage", "target", "horizon"))


def _went_without(plan: Plan) -> dict[str, str]:
    """What the newest outlook lacked, by target."""
    outlook, vintage = Outlook("outlook", plan.config), plan.archive.vintage(plan.months[-1])
    return {target: ", ".join(outlook.went_without(vintage, target)) for target in outlook.targets}


def _how_drawn(plan: Plan) -> str:
    config = plan.config
    changed = (
        ", with your changes" if config.prior.resolved() != PRESETS[config.prior.preset] else ""
    )
    draws = "the draws left after trimming" if config.trims else "all draws, with no trimming"
    return (
        f"The Bayesian VARs have the {config.prior.preset} prior{changed}. Their bands and density "
        f"scores come from {draws}."
    )


def write_forecasts(
    out: Path, plan: Plan, execute: Executor, forecasts: Path, scores: Path
) -> None:
    record, provenance = build_backtest(out, plan, execute), plan.provenance
    targets = {name: plan.config.prices[name] for name in plan.config.targets}
    attrs: dict[str, object] = {
        "data": provenance.label,
        "pseudo_real_time": provenance.pseudo,
        "stand_ins": provenance.proxies,
        "prior": plan.config.prior.preset,
        "trimmed": int(plan.config.trims),
    }
    attrs["notes"] = {
        "caveats": asdict(provenance.caveats()),
        # The same as sentences, which releases before 0.2.0 expect in this format.
        "remarks": provenance.caveats().sentences(),
        "oddities": provenance.oddities(),
        "skipped": plan.skipped,
        "newest_month": str(plan.folder.last_month),
        "went_without": _went_without(plan),
        "draws": _how_drawn(plan),
        "targets": {name: asdict(target) for name, target in targets.items()},
    }
    per = shared_unit(targets.values())
    units = {
        "units": f"dollars {per} over the CPI; times `cpi` gives dollars of the vintage's month"
    }
    public = record[["point", "quantiles", "cpi", "inflation"]]
    public["point"].attrs = public["quantiles"].attrs = units
    netcdf.write(forecasts, public, attrs)
    netcdf.write(scores, record.drop_vars(list(public.data_vars)), attrs)
