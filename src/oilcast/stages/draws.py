"""A vintage's stored forecast draws, read back."""

from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np

from oilcast.combine.densities import student
from oilcast.combine.predictive import Predictive
from oilcast.common.arrays import AnyArray
from oilcast.common.months import Month
from oilcast.config.run import Config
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


def read_forecasts(
    out: Path, plan: Plan, month: Month, names: Collection[str]
) -> dict[str, Predictive]:
    """Of those among these models that ran at this vintage."""
    return {
        name: read_forecast(files, plan.config)
        for name, files in plan.chains(out, month).items()
        if name in names
    }
