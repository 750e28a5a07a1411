"""Appendix B.5 of the thesis: how the parameters of trimmed draws move, beside the kept ones'.

A fit stores no future parameters, so they are drawn again from its posterior, with their prices.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Cube, Mask, Matrix
from oilcast.models.bayesian_var import within_three_deviations
from oilcast.models.var import PRICE, market_frame
from oilcast.replication.cells import Cell
from oilcast.replication.runs import Runs, Unavailable
from oilcast.report.chart import Chart, Layer
from oilcast.store import netcdf

_MODEL, _LAGS, _HORIZONS = "tvp_sv_smss-12", 12, 24


class Future(NamedTuple):
    """(draw, month, quantity). The parameters' first month is the sample's last."""

    series: Cube
    coefficients: Cube
    log_volatilities: Cube


def future(posterior: xr.Dataset, recent: Matrix, horizons: int, rng: Generator) -> Future:
    """`posterior` is by draw, and `recent` has the last months in its units, the newest last."""
    scale, (lags, series) = posterior["scale"].values, recent.shape
    draws = len(scale)

    def walk(start: Matrix, steps: Cube) -> Cube:
        return np.concatenate([start[:, None], steps], axis=1).cumsum(axis=1)

    steps = scale[:, None] * rng.standard_normal((draws, horizons, scale.shape[1]))
    coefficients = walk((posterior["constant"] + posterior["last_drift"]).values, steps)
    # Stored covariances are rounded, which may leave an eigenvalue just under zero.
    sizes, directions = np.linalg.eigh(posterior["volatility_covariance"].values)
    root = directions * np.sqrt(sizes.clip(0))[:, None]
    steps = rng.standard_normal((draws, horizons, series)) @ root.mT
    volatilities = walk(posterior["last_log_volatility"].values, steps)
    lagged, paths = np.tile(recent[::-1].ravel(), (draws, 1)), np.empty((draws, horizons, series))
    for h in range(horizons):
        row, first = np.column_stack([np.ones(draws), lagged]), 0
        for i in range(series):
            own = coefficients[:, h + 1, first : first + row.shape[1]]
            error = np.exp(volatilities[:, h + 1, i] / 2) * rng.standard_normal(draws)
            paths[:, h, i], first = np.vecdot(own, row) + error, first + row.shape[1]
            row = np.column_stack([row, paths[:, h, i]])
        lagged = np.column_stack([paths[:, h], lagged])[:, : lags * series]
    return Future(paths, coefficients, volatilities)


def _samples(runs: Runs) -> Iterator[tuple[str, str, Matrix]]:
    """For each kind of parameter, kept or trimmed: the paths (path, month) that do move."""
    plan = runs["thesis"].plan
    files = plan.chains(plan.config.out, plan.months[-1]).get(_MODEL)
    if not files:
        raise Unavailable(f"the run has no {_MODEL}")
    fits = [netcdf.load(file)["posterior"].to_dataset().isel(chain=0) for file in files]
    posterior, values = xr.concat(fits, "draw"), market_frame(plan.archive.vintage(plan.months[-1]))
    if posterior.attrs["units"] != "raw":
        values = (values - values.mean()) / values.std(ddof=0)
    rng = np.random.default_rng(plan.config.seeds[0])
    drawn = future(posterior, values.to_numpy()[-_LAGS:], _HORIZONS, rng)
    kept: Mask = within_three_deviations(drawn.series[..., [PRICE]])
    shared, series = 1 + _LAGS * values.shape[1], values.shape[1]
    same_month = np.concatenate([np.arange(shared + i) >= shared for i in range(series)])
    kinds = {
        "same-month coefficients": drawn.coefficients[..., same_month],
        "other coefficients": drawn.coefficients[..., ~same_month],
        "log volatilities": drawn.log_volatilities,
    }
    for kind, parameters in kinds.items():
        for side, among in (("kept", kept), ("trimmed", ~kept)):
            paths = parameters[among].mT.reshape(-1, _HORIZONS + 1)
            if len(moving := paths[np.ptp(paths, axis=1) > 0]):
                yield kind, side, moving


def _by_month(paths: Matrix) -> pd.Series:
    """Each month's slope on the month before, with no intercept."""
    slopes = (paths[:, 1:] * paths[:, :-1]).sum(axis=0) / (paths[:, :-1] ** 2).sum(axis=0)
    return pd.Series(slopes, pd.RangeIndex(1, len(slopes) + 1, name="months"), name="slope")


def table(runs: Runs) -> Iterator[Cell]:
    for kind, side, paths in _samples(runs):
        before, after = paths[:, :-1].ravel(), paths[:, 1:].ravel()
        pooled, slopes = before @ after / (before @ before), _by_month(paths)
        found = slopes.agg(["mean", "min", "max"]).to_dict() | {
            "sd": slopes.std(),
            "pooled": pooled,
        }
        found["pooled se"] = np.sqrt(np.mean((after - pooled * before) ** 2) / (before @ before))
        yield from (Cell(kind, side, column, value) for column, value in found.items())


def figure(runs: Runs) -> list[Chart]:
    parts = [
        _by_month(paths).reset_index().assign(kind=kind, draws=side)
        for kind, side, paths in _samples(runs)
    ]
    chart = Chart(
        "slopes",
        "Future parameters on their values a month before",
        "Random walks give 1. Fewer draws are trimmed than kept, which alone makes theirs noisier.",
        pd.concat(parts),
        x="months",
        layers=(Layer("line", "slope"),),
        x_label="months ahead",
        y_label="slope",
        colour="draws",
        facet="kind",
        reference=1,
    )
    return [chart]
