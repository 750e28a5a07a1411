"""One pass over the store, oldest vintage first: seeds and pools are combined and scored."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.combine.densities import student
from oilcast.combine.predictive import Predictive
from oilcast.common.arrays import AnyArray
from oilcast.config.prior import PRESETS
from oilcast.config.run import Config
from oilcast.config.targets import shared_unit
from oilcast.data.hindsight import outcomes
from oilcast.evaluate.record import Record, ahead, crps
from oilcast.models.compute import random_stream
from oilcast.models.direct import steps
from oilcast.models.outlook import Outlook
from oilcast.plan.plan import Plan
from oilcast.store import netcdf


def _placed(values: AnyArray, targets: list[str], config: Config) -> AnyArray:
    """A fit's values (target, horizon, ...) at the config's targets and horizons, or else NaN."""
    cell = (len(config.targets), config.horizons)
    placed = np.full((*cell, *values.shape[2:]), np.nan, values.dtype)
    for target, row in zip(targets, values, strict=True):
        if target in config.targets:
            placed[config.targets.index(target), : len(row)] = row[: config.horizons]
    return placed


def read_forecast(paths: Iterable[Path], config: Config) -> Predictive:
    """The seeds of one model and vintage, each with the same weight."""
    draws, weights, points, density = [], [], [], None
    for path in paths:
        with netcdf.opened(path) as file:
            group = file["forecast"]
            targets, kept = list(group["target"][:]), group["kept"][0].astype(bool)
            draws.append(_placed(np.moveaxis(group["log_price"][0][kept], 0, -1), targets, config))
            weights.append(group["weight"][0][kept] / group["weight"][0][kept].sum())
            if "point" in group.variables:
                points.append(_placed(group["point"][:].astype(float), targets, config))
            if "scale" in group.variables:  # the same for every seed
                scale = _placed(group["scale"][:], targets, config)
                density = student(np.log(points[-1]), scale, float(group["scale"].freedom))
    point = np.mean(points, axis=0) if points else None
    return Predictive.of(np.concatenate(draws, axis=-1), np.concatenate(weights), point, density)


def settled_prices(plan: Plan) -> pd.DataFrame:
    """Each month's real prices as they stood in the first vintage that may learn from them."""
    delay, targets, rows = plan.config.pools.delay, plan.config.targets, {}
    for month in plan.months:
        vintage = plan.archive.vintage(month)
        prices = {t: vintage.series.get(f"real_{t}", np.empty(0)) for t in targets}
        rows[month - delay] = {t: p[-1 - delay] for t, p in prices.items() if len(p) > delay}
    return pd.DataFrame(list(rows.values()), pd.PeriodIndex(list(rows), freq="M"), targets)


def build_record(out: Path, plan: Plan) -> xr.Dataset:
    config, months, chains = plan.config, plan.months, plan.chains(out)
    happened = outcomes(plan.folder, config.evaluation.last_outcome, config.targets)
    record = Record([*plan.models, *plan.pools], months, happened, config)
    settled, cell = settled_prices(plan), (len(config.targets), config.horizons)
    losses = {
        name: np.full((len(p.members), len(months), *cell), np.nan)
        for name, p in plan.pools.items()
    }
    shares = {name: np.full_like(values, np.nan) for name, values in losses.items()}
    # The index of the first vintage that may see the outcome of each origin and horizon.
    due = np.arange(len(months))[:, None, None] + steps(config.horizons) + config.pools.delay
    for v, month in enumerate(months):
        record.add_vintage(plan.archive.vintage(month))
        forecasts = {
            n: read_forecast(chains[s, month], config)
            for n, s in plan.models.items()
            if (s, month) in chains
        }
        for name, forecast in forecasts.items():
            record.add(name, month, forecast)
        outcome = ahead(settled, month, config.horizons)
        for name, pool in plan.pools.items():
            present = np.zeros((len(pool.members), *cell), bool)
            for m, member in enumerate(pool.members):
                if forecast_of := forecasts.get(member):
                    present[m] = np.isfinite(forecast_of.point)
                    if pool.rule == "inverse_crps":
                        losses[name][m, v] = crps(forecast_of, np.log(outcome))
                    else:
                        losses[name][m, v] = (forecast_of.point - outcome) ** 2
            if present.any():
                known = np.where(due[:v] <= v, losses[name][:, :v], np.nan)
                shares[name][:, v] = pool.shares(present, known)
                rng = random_stream(config.seeds[0], name, month)
                record.add(name, month, pool.combine(forecasts, shares[name][:, v], rng))
    return record.to_dataset().assign(weight=_weights(plan, shares))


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


def write_forecasts(out: Path, plan: Plan, forecasts: Path, scores: Path) -> None:
    record, provenance = build_record(out, plan), plan.provenance
    targets = {name: plan.config.prices[name] for name in plan.config.targets}
    attrs: dict[str, object] = {
        "data": provenance.label,
        "pseudo_real_time": provenance.pseudo,
        "stand_ins": provenance.stand_ins,
        "prior": plan.config.prior.preset,
        "trimmed": int(plan.config.trims),
    }
    attrs["notes"] = {
        "remarks": provenance.remarks(),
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
