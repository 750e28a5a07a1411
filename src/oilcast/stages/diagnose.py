"""The stage that reads the posteriors, and tabulates convergence, time invariance and trimming."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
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

# The parameters that the trimming table compares between kept and trimmed draws, by column name.
_TRIMMING_PARAMETERS = {
    "scale_sum": "scale_sum",
    "price_log_volatility": "last_log_volatility[real_rac]",
}
# Temporary columns about the first seed's chain, with which adjacent vintages are compared.
_MOMENT_COLUMNS = ["mean", "variance", "draws"]
# The header that each table gets if no model has rows for it.
_EMPTY_TABLE_COLUMNS = {
    "convergence": ["model", "vintage", "parameter", "rhat", "ess_bulk", "converged", "note"],
    "time_invariance": ["model", "coefficient", "probability"],
    "trimming": ["model", "vintage", "share_kept"],
}


@dataclass
class Chain:
    """What the diagnostics need from one seed's fit. Each array has an entry for each draw."""

    monitored: dict[str, Vector]  # the parameters and forecasts whose convergence is diagnosed
    trimming_statistics: dict[str, Vector]  # what may set the trimmed draws apart
    kept: Mask  # the draws that survived trimming
    constant_probability: pd.Series | None  # by coefficient: that it does not vary over time
    hit_cap: bool  # whether sampling stopped at its limit of sweeps
    exploded: int  # the number of forecast paths that overflowed, and were cut off


def _monitored_parameters(posterior: netCDF4.Group) -> dict[str, Vector]:
    """Return the draws of a posterior's scalars and per-equation values, by name.

    The latter are named `name[equation]`. Larger variables, such as coefficients, are left out.
    """
    monitored = {}
    for name, variable in posterior.variables.items():
        if variable.dimensions == ("chain", "draw"):
            monitored[name] = variable[0]
        elif variable.dimensions == ("chain", "draw", "equation"):
            for equation, draws in zip(posterior["equation"][:], variable[0].T, strict=True):
                monitored[f"{name}[{equation}]"] = draws
    return monitored


def _constant_probability(posterior: netCDF4.Group) -> pd.Series | None:
    """Return each coefficient's posterior probability of being constant over time.

    That is the share of draws in which the scale of its random walk is exactly zero. The result
    is None for a model without such scales.
    """
    if "scale" not in posterior.variables:
        return None
    is_constant = posterior["scale"][0] == 0  # (draw, coefficient)
    return pd.Series(is_constant.mean(axis=0), index=posterior["coefficient"][:])


def _read_chain(path: Path) -> Chain | None:
    """Read one seed's fit file, or return None if it lacks a posterior or a forecast.

    Besides the parameters, the first target's forecast draws are monitored one month ahead, a year
    ahead and at the longest horizon.
    """
    with netcdf.open_raw(path) as file:
        if "posterior" not in file.groups or "forecast" not in file.groups:
            return None
        posterior = file["posterior"]
        monitored = _monitored_parameters(posterior)
        log_prices = file["forecast/log_price"][0, :, 0]  # (draw, horizon)
        longest_horizon = log_prices.shape[1]
        for horizon in (1, 12, longest_horizon):
            monitored[forecast_parameter(horizon)] = log_prices[:, horizon - 1]

        last_log_price = log_prices[:, -1]
        statistics = {"forecast_distance": np.abs(last_log_price - np.median(last_log_price))}
        for column, parameter in _TRIMMING_PARAMETERS.items():
            if parameter in monitored:
                statistics[column] = monitored[parameter]
        return Chain(
            monitored=monitored,
            trimming_statistics=statistics,
            kept=file["forecast/kept"][0].astype(bool),
            constant_probability=_constant_probability(posterior),
            hit_cap=bool(getattr(posterior, "hit_cap", 0)),
            exploded=getattr(posterior, "exploded", 0),
        )


def _likelihood_row(paths: list[Path]) -> dict[str, Any] | None:
    """Return the convergence table's row for a model that was fitted by maximum likelihood.

    `paths` has its fit file for each seed, and it has converged if every seed's search did. For
    any other kind of model the result is None.
    """
    reached_maximum = []
    meets_conditions = []
    for path in paths:
        with netcdf.open_raw(path) as file:
            if "converged" not in file.ncattrs():
                return None
            reached_maximum.append(file.converged)
            meets_conditions.append(file.meets_conditions)
    faults = []
    if not all(reached_maximum):
        faults.append("no maximum was reached")
    if not all(meets_conditions):
        faults.append("the model's conditions are broken")
    return {
        "parameter": LIKELIHOOD_PARAMETER,
        "rhat": np.nan,
        "ess_bulk": np.nan,
        "hit_cap": False,
        "converged": all(reached_maximum),
        "note": "; ".join(faults),
    }


def _trimming_row(chains: list[Chain]) -> dict[str, Any]:
    """Return the share of all seeds' draws that trimming kept, and how the trimmed ones differ.

    For each trimming statistic it gives the median among the kept and among the trimmed draws.
    """
    kept = np.concatenate([chain.kept for chain in chains])
    row = {"share_kept": kept.mean(), "exploded": sum(chain.exploded for chain in chains)}
    for name in chains[0].trimming_statistics:
        values = np.concatenate([chain.trimming_statistics[name] for chain in chains])
        for group, in_group in (("kept", kept), ("trimmed", ~kept)):
            row[f"{name}_{group}"] = np.median(values[in_group]) if in_group.any() else np.nan
    return row


def _convergence_rows(chains: list[Chain]) -> pd.DataFrame:
    """Diagnose the convergence of one model at one vintage, with a row for each monitored value.

    The rows also carry the first seed's mean, variance and number of draws, from which
    `_add_adjacent_vintage_psrf` fills in `psrf_adjacent_vintage` once all vintages are done.
    """
    names = list(chains[0].monitored)
    draws_by_name = []
    for name in names:
        draws_by_name.append([chain.monitored[name] for chain in chains])
    draws = np.array(draws_by_name, dtype=float)  # (parameter, chain, draw)
    first_chain = draws[:, 0]
    with np.errstate(all="ignore"):
        mean = first_chain.mean(axis=-1)
        variance = first_chain.var(axis=-1, ddof=1)
    return diagnose(names, draws).assign(
        psrf_adjacent_vintage=np.nan,
        hit_cap=any(chain.hit_cap for chain in chains),
        mean=mean,
        variance=variance,
        draws=draws.shape[-1],
    )


def _time_invariance_rows(model: str, chains: list[Chain]) -> pd.DataFrame | None:
    """Average over seeds each coefficient's probability of being constant; None if it has none."""
    by_seed = [
        chain.constant_probability for chain in chains if chain.constant_probability is not None
    ]
    if not by_seed:
        return None
    return pd.DataFrame(
        {"model": model, "coefficient": by_seed[0].index, "probability": np.mean(by_seed, axis=0)}
    )


def vintage_diagnostics(out: Path, plan: Plan, month: Month) -> dict[str, pd.DataFrame]:
    """Return one vintage's rows of the tables `convergence`, `trimming` and `time_invariance`.

    A table for which no model has rows at this vintage is left out.
    """
    parts = defaultdict(list)
    for model, files in plan.chains(out, month).items():
        key = {"model": model, "vintage": str(month)}
        chains = [chain for chain in map(_read_chain, files) if chain is not None]
        if not chains:
            likelihood_row = _likelihood_row(files)
            if likelihood_row is not None:
                parts["convergence"].append(pd.DataFrame([key | likelihood_row]))
            continue
        convergence_columns = dict(_convergence_rows(chains).items())
        parts["convergence"].append(pd.DataFrame(key | convergence_columns))
        parts["trimming"].append(pd.DataFrame([key | _trimming_row(chains)]))
        time_invariance = _time_invariance_rows(model, chains)
        if time_invariance is not None:
            parts["time_invariance"].append(time_invariance)
    return {name: pd.concat(frames) for name, frames in parts.items()}


def _add_adjacent_vintage_psrf(convergence: pd.DataFrame) -> pd.DataFrame:
    """Fill in the potential scale reduction factor of each chain against the previous vintage's.

    This is how the thesis compares chains. The rows must be in order of vintage. Their temporary
    columns of moments are used for it, and dropped.
    """
    if "draws" not in convergence:  # No model was sampled.
        return convergence
    previous = convergence.groupby(["model", "parameter"], sort=False)[_MOMENT_COLUMNS].shift()
    means = np.column_stack([previous["mean"], convergence["mean"]])
    variances = np.column_stack([previous["variance"], convergence["variance"]])
    with np.errstate(all="ignore"):
        factors = psrf_of_moments(means, variances, draws=convergence["draws"].to_numpy())
    return convergence.assign(psrf_adjacent_vintage=factors).drop(columns=_MOMENT_COLUMNS)


def _average_over_vintages(time_invariance: pd.DataFrame) -> pd.DataFrame:
    """Average each coefficient's probability of being constant over the vintages.

    Models whose probabilities are all zero, as they have no constant coefficients, are dropped.
    """
    means = time_invariance.groupby(["model", "coefficient"], sort=False, as_index=False).mean()
    can_be_constant = means.groupby("model")["probability"].transform("any").astype(bool)
    return means[can_be_constant]


def write_diagnostics(out: Path, plan: Plan, execute: Executor) -> None:
    """Write the tables `convergence`, `time_invariance` and `trimming` for all the plan's fits.

    Each vintage's rows are computed by `execute` and cached. The tables are ordered by model, as
    in the plan, and then by vintage.
    """
    models = list(plan.models.items())
    inputs = {month: (models, fit_versions(out, plan.fits_at(month))) for month in plan.months}
    by_vintage = [rows for _, rows in cached_map(out, vintage_diagnostics, inputs, execute)]

    model_rank = {model: rank for rank, model in enumerate(plan.models)}
    tables = {}
    for name, columns in _EMPTY_TABLE_COLUMNS.items():
        parts = [rows[name] for rows in by_vintage if name in rows]
        if not parts:
            parts = [pd.DataFrame(columns=columns)]
        table = pd.concat(parts, ignore_index=True)
        tables[name] = table.sort_values(
            "model", key=lambda names: names.map(model_rank), kind="stable"
        )
    tables["convergence"] = _add_adjacent_vintage_psrf(tables["convergence"])
    tables["time_invariance"] = _average_over_vintages(tables["time_invariance"])
    write_tables(out / layout.TABLES, tables, data_label=plan.provenance.label)
