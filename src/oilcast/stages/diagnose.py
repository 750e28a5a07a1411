"""The stage that reads the posteriors: convergence, time invariance and trimmed draws."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oilcast.common.arrays import Mask, Vector
from oilcast.common.months import Month
from oilcast.evaluate.convergence import (
    LIKELIHOOD_PARAMETER,
    diagnose,
    forecast_parameter,
    psrf_of_moments,
)
from oilcast.plan.plan import Plan
from oilcast.stages.cached_map import Executor, cached_map, fit_versions
from oilcast.store import layout, netcdf
from oilcast.store.tables import write_tables

_TRAITS = {"scale_sum": "scale_sum", "price_log_volatility": "last_log_volatility[real_rac]"}
_MOMENTS = ["mean", "variance", "draws"]  # of the first seed, to set against the next vintage's
_COLUMNS = {
    "convergence": ["model", "vintage", "parameter", "rhat", "ess_bulk", "converged", "note"],
    "time_invariance": ["model", "coefficient", "probability"],
    "trimming": ["model", "vintage", "share_kept"],
}


@dataclass
class Chain:
    watched: dict[str, Vector]
    traits: dict[str, Vector]  # what may set the trimmed draws apart
    kept: Mask
    invariant: pd.Series | None
    hit_cap: bool
    exploded: int  # paths that overflowed, and were cut off


def _read(path: Path) -> Chain | None:
    """A posterior's scalars and per-equation values are watched, and so are the forecast draws."""
    with netcdf.opened(path) as file:
        if "posterior" not in file.groups or "forecast" not in file.groups:
            return None
        posterior, watched = file["posterior"], {}
        for name, variable in posterior.variables.items():
            if variable.dimensions == ("chain", "draw"):
                watched[name] = variable[0]
            elif variable.dimensions == ("chain", "draw", "equation"):
                watched |= {
                    f"{name}[{e}]": v
                    for e, v in zip(posterior["equation"][:], variable[0].T, strict=True)
                }
        prices = file["forecast/log_price"][0, :, 0]
        watched |= {forecast_parameter(h): prices[:, h - 1] for h in (1, 12, prices.shape[1])}
        traits = {"forecast_distance": np.abs(prices[:, -1] - np.median(prices[:, -1]))}
        traits |= {trait: watched[name] for trait, name in _TRAITS.items() if name in watched}
        invariant = None
        if "scale" in posterior.variables:
            still = posterior["scale"][0] == 0
            invariant = pd.Series(still.mean(axis=0), posterior["coefficient"][:])
        kept = file["forecast/kept"][0].astype(bool)
        return Chain(
            watched,
            traits,
            kept,
            invariant,
            bool(getattr(posterior, "hit_cap", 0)),
            getattr(posterior, "exploded", 0),
        )


def _maximum(paths: list[Path]) -> dict[str, Any]:
    """For a model fitted by maximum likelihood, whether every seed's search found one."""
    flags = []
    for path in paths:
        with netcdf.opened(path) as file:
            if "converged" not in file.ncattrs():
                return {}
            flags.append((file.converged, file.meets_conditions))
    converged, regular = np.all(flags, axis=0)
    faults = {"no maximum was reached": converged, "the model's conditions are broken": regular}
    note = "; ".join(fault for fault, is_fine in faults.items() if not is_fine)
    figures = {"rhat": np.nan, "ess_bulk": np.nan, "hit_cap": False}
    return {"parameter": LIKELIHOOD_PARAMETER} | figures | {"converged": converged, "note": note}


def _trimming(chains: list[Chain]) -> dict[str, Any]:
    kept = np.concatenate([chain.kept for chain in chains])
    row = {"share_kept": kept.mean(), "exploded": sum(chain.exploded for chain in chains)}
    for trait in chains[0].traits:
        values = np.concatenate([chain.traits[trait] for chain in chains])
        for side, among in (("kept", kept), ("trimmed", ~kept)):
            row[f"{trait}_{side}"] = np.median(values[among]) if among.any() else np.nan
    return row


def _convergence(chains: list[Chain]) -> pd.DataFrame:
    names = list(chains[0].watched)
    draws = np.array([[chain.watched[name] for chain in chains] for name in names], float)
    with np.errstate(all="ignore"):
        moments = draws[:, 0].mean(axis=-1), draws[:, 0].var(axis=-1, ddof=1), draws.shape[-1]
    return diagnose(names, draws).assign(
        psrf_adjacent_vintage=np.nan,
        hit_cap=any(chain.hit_cap for chain in chains),
        **dict(zip(_MOMENTS, moments, strict=True)),
    )


def vintage_diagnostics(out: Path, plan: Plan, month: Month) -> dict[str, pd.DataFrame]:
    """This vintage's rows of each table that it has any of."""
    parts = defaultdict(list)
    for model, files in plan.chains(out, month).items():
        key = {"model": model, "vintage": str(month)}
        chains = [chain for file in files if (chain := _read(file))]
        if chains:
            parts["convergence"].append(pd.DataFrame(key | dict(_convergence(chains).items())))
            parts["trimming"].append(pd.DataFrame([key | _trimming(chains)]))
        elif maximum := _maximum(files):
            parts["convergence"].append(pd.DataFrame([key | maximum]))
        if shares := [chain.invariant for chain in chains if chain.invariant is not None]:
            columns = {"coefficient": shares[0].index, "probability": np.mean(shares, axis=0)}
            parts["time_invariance"].append(pd.DataFrame({"model": model} | columns))
    return {name: pd.concat(found) for name, found in parts.items()}


def _against_the_vintage_before(table: pd.DataFrame) -> pd.DataFrame:
    """As the thesis compares chains."""
    if "draws" not in table:
        return table
    before = table.groupby(["model", "parameter"], sort=False)[_MOMENTS].shift()
    means, variances = (np.column_stack([before[c], table[c]]) for c in ("mean", "variance"))
    with np.errstate(all="ignore"):
        factors = psrf_of_moments(means, variances, table["draws"].to_numpy())
    return table.assign(psrf_adjacent_vintage=factors).drop(columns=_MOMENTS)


def _over_all_vintages(shares: pd.DataFrame) -> pd.DataFrame:
    """For the models that can hold a coefficient still."""
    means = shares.groupby(["model", "coefficient"], sort=False, as_index=False).mean()
    return means[means.groupby("model")["probability"].transform("any").astype(bool)]


def write_diagnostics(out: Path, plan: Plan, execute: Executor) -> None:
    models = list(plan.models.items())
    inputs = {month: (models, fit_versions(out, plan.fits_at(month))) for month in plan.months}
    pieces = dict(cached_map(out, vintage_diagnostics, inputs, execute)).values()
    order, tables = {name: i for i, name in enumerate(plan.models)}, {}
    for name, columns in _COLUMNS.items():
        found = [piece[name] for piece in pieces if name in piece]
        table = pd.concat(found or [pd.DataFrame(columns=columns)], ignore_index=True)
        tables[name] = table.sort_values("model", key=lambda names: names.map(order), kind="stable")
    tables["convergence"] = _against_the_vintage_before(tables["convergence"])
    tables["time_invariance"] = _over_all_vintages(tables["time_invariance"])
    write_tables(out / layout.TABLES, tables, plan.provenance.label)
