"""The stage that reads the posteriors: convergence, time invariance and trimmed draws."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oilcast.common.arrays import Mask, Vector
from oilcast.evaluate.convergence import diagnose, psrf
from oilcast.plan.plan import Plan
from oilcast.store import layout, netcdf
from oilcast.store.tables import write_tables

_TRAITS = {"scale_sum": "scale_sum", "price_log_volatility": "last_log_volatility[real_rac]"}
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
        watched |= {f"forecast[{h}]": prices[:, h - 1] for h in (1, 12, prices.shape[1])}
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
    return {"parameter": "likelihood"} | figures | {"converged": converged, "note": note}


def _trimming(chains: list[Chain]) -> dict[str, Any]:
    kept = np.concatenate([chain.kept for chain in chains])
    row = {"share_kept": kept.mean(), "exploded": sum(chain.exploded for chain in chains)}
    for trait in chains[0].traits:
        values = np.concatenate([chain.traits[trait] for chain in chains])
        for side, among in (("kept", kept), ("trimmed", ~kept)):
            row[f"{trait}_{side}"] = np.median(values[among]) if among.any() else np.nan
    return row


def write_diagnostics(out: Path, plan: Plan) -> None:
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in _COLUMNS}
    files = plan.chains(out)
    for model, stored in plan.models.items():
        previous, invariant = None, []
        for month in (month for month in plan.months if (stored, month) in files):
            chains = [chain for path in files[stored, month] if (chain := _read(path))]
            key = {"model": model, "vintage": str(month)}
            if not chains:
                if not (maximum := _maximum(files[stored, month])):
                    break
                parts["convergence"].append(pd.DataFrame([key | maximum]))
                continue
            names = list(chains[0].watched)
            draws = np.array([[chain.watched[name] for chain in chains] for name in names], float)
            rows = diagnose(names, draws)
            rows["psrf_adjacent_vintage"] = np.nan
            if previous is not None:  # The thesis compares each vintage with the one before.
                with np.errstate(all="ignore"):
                    rows["psrf_adjacent_vintage"] = psrf(np.stack([previous, draws[:, 0]], axis=1))
            rows["hit_cap"] = any(chain.hit_cap for chain in chains)
            parts["convergence"].append(pd.DataFrame(key | dict(rows.items())))
            parts["trimming"].append(pd.DataFrame([key | _trimming(chains)]))
            invariant += [chain.invariant for chain in chains if chain.invariant is not None]
            previous = draws[:, 0]
        if invariant and (mean := sum(invariant[1:], invariant[0]) / len(invariant)).any():
            shares = {"model": model, "coefficient": mean.index, "probability": mean.to_numpy()}
            parts["time_invariance"].append(pd.DataFrame(shares))
    tables = {
        name: pd.concat(found or [pd.DataFrame(columns=_COLUMNS[name])])
        for name, found in parts.items()
    }
    write_tables(out / layout.TABLES, tables, plan.provenance.label)
