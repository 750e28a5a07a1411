"""One pass over the store, oldest vintage first: seeds and pools are combined and scored."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.combine.densities import student
from oilcast.combine.predictive import Predictive
from oilcast.config.prior import PRESETS
from oilcast.data.hindsight import outcomes
from oilcast.data.market import HORIZONS, TARGETS
from oilcast.evaluate.record import Record, ahead, crps
from oilcast.models.compute import random_stream
from oilcast.models.outlook import Outlook
from oilcast.plan.plan import Plan
from oilcast.store import netcdf

_CELL = (len(TARGETS), HORIZONS)


def read_forecast(paths: Iterable[Path]) -> Predictive:
    """The seeds of one model and vintage, each with the same weight."""
    draws, weights, points, density = [], [], [], None
    for path in paths:
        with netcdf.opened(path) as file:
            group = file["forecast"]
            rows = [TARGETS.index(target) for target in group["target"][:]]
            kept = group["kept"][0].astype(bool)
            draws.append(np.full((*_CELL, kept.sum()), np.nan, np.float32))
            draws[-1][rows] = np.moveaxis(group["log_price"][0][kept], 0, -1)
            weights.append(group["weight"][0][kept] / group["weight"][0][kept].sum())
            if "point" in group.variables:
                points.append(np.full(_CELL, np.nan))
                points[-1][rows] = group["point"][:]
            if "scale" in group.variables:  # the same for every seed
                scale = np.full(_CELL, np.nan)
                scale[rows] = group["scale"][:]
                density = student(np.log(points[-1]), scale, float(group["scale"].freedom))
    point = np.mean(points, axis=0) if points else None
    return Predictive.of(np.concatenate(draws, axis=-1), np.concatenate(weights), point, density)


def settled_prices(plan: Plan) -> pd.DataFrame:
    """Each month's real prices as they stood in the first vintage that may learn from them."""
    delay, rows = plan.config.pools.delay, {}
    for month in plan.months:
        vintage = plan.archive.vintage(month)
        prices = {t: vintage.series.get(f"real_{t}", np.empty(0)) for t in TARGETS}
        rows[month - delay] = {t: p[-1 - delay] for t, p in prices.items() if len(p) > delay}
    return pd.DataFrame(list(rows.values()), pd.PeriodIndex(list(rows), freq="M"), list(TARGETS))


def build_record(out: Path, plan: Plan) -> xr.Dataset:
    config, months, chains = plan.config, plan.months, plan.chains(out)
    record = Record(
        [*plan.models, *plan.pools], months, outcomes(plan.folder, config.evaluation.last_outcome)
    )
    settled = settled_prices(plan)
    losses = {
        name: np.full((len(p.members), len(months), *_CELL), np.nan)
        for name, p in plan.pools.items()
    }
    shares = {name: np.full_like(values, np.nan) for name, values in losses.items()}
    # The index of the first vintage that may see the outcome of each origin and horizon.
    due = np.arange(len(months))[:, None, None] + np.arange(1, HORIZONS + 1) + config.pools.delay
    for v, month in enumerate(months):
        record.add_vintage(plan.archive.vintage(month))
        forecasts = {
            n: read_forecast(chains[s, month])
            for n, s in plan.models.items()
            if (s, month) in chains
        }
        for name, forecast in forecasts.items():
            record.add(name, month, forecast)
        outcome = ahead(settled, month)
        for name, pool in plan.pools.items():
            present = np.zeros((len(pool.members), *_CELL), bool)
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
    values = np.concatenate([np.empty((0, len(plan.months), *_CELL)), *shares.values()])
    coords = {
        name: ("membership", np.array([pair[i] for pair in pairs], str))
        for i, name in enumerate(("pool", "member"))
    }
    return xr.DataArray(values, coords, ("membership", "vintage", "target", "horizon"))


def _went_without(plan: Plan) -> dict[str, str]:
    """What the newest outlook lacked, by target."""
    outlook, vintage = Outlook("outlook", plan.config), plan.archive.vintage(plan.months[-1])
    return {target: ", ".join(outlook.went_without(vintage, target)) for target in TARGETS}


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
    }
    units = {
        "units": "dollars a barrel over the CPI; times `cpi` gives dollars of the vintage's month"
    }
    public = record[["point", "quantiles", "cpi", "inflation"]]
    public["point"].attrs = public["quantiles"].attrs = units
    netcdf.write(forecasts, public, attrs)
    netcdf.write(scores, record.drop_vars(list(public.data_vars)), attrs)
