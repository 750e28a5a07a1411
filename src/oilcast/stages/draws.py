"""Reading a vintage's forecast draws back from its fit files."""

from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np

from oilcast.combine.densities import student_log_density
from oilcast.combine.predictive import Predictive
from oilcast.common.arrays import AnyArray
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.plan.plan import Plan
from oilcast.store import netcdf


def _align_with_config(values: AnyArray, fit_targets: list[str], config: Config) -> AnyArray:
    """Rearrange a fit's values (target, horizon, ...) to the config's targets and horizons.

    What the config does not ask for is dropped, and what the fit lacks is NaN.
    """
    shape = (len(config.targets), config.horizons, *values.shape[2:])
    aligned = np.full(shape, np.nan, dtype=values.dtype)
    for target, by_horizon in zip(fit_targets, values, strict=True):
        if target in config.targets:
            wanted = by_horizon[: config.horizons]
            aligned[config.targets.index(target), : len(wanted)] = wanted
    return aligned


def read_forecast(paths: Iterable[Path], config: Config) -> Predictive:
    """Merge the fit files of one model and vintage, one for each seed, into one forecast.

    Trimmed draws are dropped, and each seed gets the same total weight. The point forecast is the
    mean of the seeds' if the model states one, and otherwise the median of the draws.
    """
    draws = []
    weights = []
    points = []
    known_log_density = None
    for path in paths:
        with netcdf.open_raw(path) as file:
            forecast = file["forecast"]  # Draws are stored as (chain, draw, ...), with one chain.
            targets = list(forecast["target"][:])
            kept = forecast["kept"][0].astype(bool)
            log_prices = np.moveaxis(forecast["log_price"][0][kept], 0, -1)
            draws.append(_align_with_config(log_prices, targets, config))
            kept_weights = forecast["weight"][0][kept]
            weights.append(kept_weights / kept_weights.sum())
            if "point" in forecast.variables:
                points.append(
                    _align_with_config(forecast["point"][:].astype(float), targets, config)
                )
            if "scale" in forecast.variables:
                # The model states a Student t distribution, which is the same for every seed.
                known_log_density = student_log_density(
                    location=np.log(points[-1]),
                    scale=_align_with_config(forecast["scale"][:], targets, config),
                    degrees_of_freedom=float(forecast["scale"].freedom),
                )
    return Predictive.from_draws(
        np.concatenate(draws, axis=-1),
        np.concatenate(weights),
        point=np.mean(points, axis=0) if points else None,
        known_log_density=known_log_density,
    )


def read_vintage_forecasts(
    out: Path, plan: Plan, month: Month, *, models: Collection[str]
) -> dict[str, Predictive]:
    """Read the forecast of each of `models` that was fitted at the vintage `month`."""
    return {
        model: read_forecast(files, plan.config)
        for model, files in plan.chains(out, month).items()
        if model in models
    }
