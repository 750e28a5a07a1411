"""Appendix B.5 of the thesis: do the parameters of trimmed forecast draws move unlike the others?

A fit stores no future parameters, so they are simulated again from its posterior, together with the
prices that decide which draws are trimmed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.random import Generator

from oilcast.common.arrays import Cube, Mask, Matrix
from oilcast.models.var import PRICE_POSITION, market_frame
from oilcast.models.var_outliers import within_three_deviations
from oilcast.plan.plan import Plan
from oilcast.replication.cells import Cell
from oilcast.replication.runs import Runs, Unavailable
from oilcast.report.chart import Chart, Layer
from oilcast.store import netcdf

# The model that the appendix examines, and how many months ahead.
_LAGS = 12
_MODEL = f"tvp_sv_smss-{_LAGS}"
_HORIZONS = 24


class FuturePaths(NamedTuple):
    """Simulated futures of a time-varying VAR. The parameters start at the sample's last month."""

    series: Cube  # (draw, horizon, series)
    coefficients: Cube  # (draw, 1 + horizon, coefficient)
    log_volatilities: Cube  # (draw, 1 + horizon, series)


class _ParameterPaths(NamedTuple):
    """The future paths of one kind of parameter, in either the kept or the trimmed draws."""

    kind: str
    draws: str  # "kept" or "trimmed"
    paths: Matrix  # (path, 1 + horizon), with a path for each draw and parameter


def simulate_future(
    posterior: xr.Dataset, recent: Matrix, *, horizons: int, rng: Generator
) -> FuturePaths:
    """Simulate a time-varying VAR's parameters and series, once for each draw of its posterior.

    The coefficients and log volatilities follow random walks from their values in the sample's last
    month. `recent` is (lag, series): the last months of data in the model's units, the newest last.
    """
    step_scale = posterior["scale"].values  # (draw, coefficient)
    draw_count, coefficient_count = step_scale.shape
    series_count = recent.shape[1]

    last_coefficients = (posterior["constant"] + posterior["last_drift"]).values
    coefficient_shocks = rng.standard_normal((draw_count, horizons, coefficient_count))
    coefficient_steps = step_scale[:, np.newaxis] * coefficient_shocks
    coefficients = _random_walk(last_coefficients, coefficient_steps)

    volatility_root = _covariance_root(posterior["volatility_covariance"].values)
    volatility_shocks = rng.standard_normal((draw_count, horizons, series_count))
    volatility_steps = volatility_shocks @ volatility_root.mT
    log_volatilities = _random_walk(posterior["last_log_volatility"].values, volatility_steps)

    series = _simulate_series(
        recent, coefficients=coefficients[:, 1:], log_volatilities=log_volatilities[:, 1:], rng=rng
    )
    return FuturePaths(series, coefficients, log_volatilities)


def _random_walk(start: Matrix, steps: Cube) -> Cube:
    """Accumulate `steps` (draw, month, value) from `start` (draw, value), which becomes month 0."""
    return np.concatenate([start[:, np.newaxis], steps], axis=1).cumsum(axis=1)


def _covariance_root(covariance: Cube) -> Cube:
    """Return a matrix R with R R' equal to the covariance, for each of a stack (draw, n, n).

    It comes from the eigendecomposition. Stored covariances are rounded, which may leave an
    eigenvalue just below zero, and a Cholesky factorisation would then fail.
    """
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    return np.asarray(eigenvectors * np.sqrt(eigenvalues.clip(min=0))[:, np.newaxis])


def _simulate_series(
    recent: Matrix, *, coefficients: Cube, log_volatilities: Cube, rng: Generator
) -> Cube:
    """Simulate a recursive VAR forward, given the future paths of its parameters.

    Each series is regressed on an intercept, the lags of all series, and the same month's values of
    the series before it. Its error is normal, with the variance exp(log volatility).

    `recent` is (lag, series), the newest month last. `coefficients` is (draw, horizon,
    coefficient), one equation after another. `log_volatilities` and the result are (draw, horizon,
    series).
    """
    draw_count, horizons, series_count = log_volatilities.shape
    series = np.empty((draw_count, horizons, series_count))
    lagged = np.tile(recent[::-1].ravel(), (draw_count, 1))  # (draw, lag and series), newest first
    for horizon in range(horizons):
        regressors = np.column_stack([np.ones(draw_count), lagged])
        start = 0
        for equation in range(series_count):
            end = start + regressors.shape[1]
            mean = np.vecdot(coefficients[:, horizon, start:end], regressors)
            standard_deviation = np.exp(log_volatilities[:, horizon, equation] / 2)
            value = mean + standard_deviation * rng.standard_normal(draw_count)
            series[:, horizon, equation] = value
            regressors = np.column_stack([regressors, value])
            start = end
        lagged = np.column_stack([series[:, horizon], lagged[:, :-series_count]])
    return series


def _simulate_from_newest_vintage(plan: Plan) -> FuturePaths:
    """Simulate the future from the appendix's model at the run's newest vintage, using all seeds.

    Raises Unavailable if the run did not fit that model.
    """
    newest_month = plan.months[-1]
    files = plan.chains(plan.config.out, newest_month).get(_MODEL)
    if not files:
        raise Unavailable(f"the run has no {_MODEL}")
    chains = [netcdf.load(file)["posterior"].to_dataset().isel(chain=0) for file in files]
    posterior = xr.concat(chains, dim="draw")

    data = market_frame(plan.archive.vintage(newest_month))
    if posterior.attrs["units"] != "raw":  # The model was fitted to standardised data.
        data = (data - data.mean()) / data.std(ddof=0)
    recent = data.to_numpy()[-_LAGS:]
    rng = np.random.default_rng(plan.config.seeds[0])
    return simulate_future(posterior, recent, horizons=_HORIZONS, rng=rng)


def _same_month_mask(*, series_count: int, lags: int) -> Mask:
    """Mark the coefficients on same-month values among all those of a recursive VAR.

    Each equation has an intercept and the lags, then one such coefficient for each earlier series.
    """
    intercept_and_lags = 1 + lags * series_count
    mask = []
    for earlier_series_count in range(series_count):
        mask += [False] * intercept_and_lags + [True] * earlier_series_count
    return np.array(mask)


def _parameter_paths(runs: Runs) -> Iterator[_ParameterPaths]:
    """Simulate future parameters, and group their paths by kind and by whether the draw is trimmed.

    A draw is trimmed if its price ever strays from the median by more than three scaled median
    absolute deviations. Paths that stay constant are left out, and so are groups with no others.
    """
    future = _simulate_from_newest_vintage(runs["thesis"].plan)
    is_kept = within_three_deviations(future.series[..., [PRICE_POSITION]])
    is_same_month = _same_month_mask(series_count=future.series.shape[-1], lags=_LAGS)
    parameters_by_kind = {
        "same-month coefficients": future.coefficients[..., is_same_month],
        "other coefficients": future.coefficients[..., ~is_same_month],
        "log volatilities": future.log_volatilities,
    }
    for kind, parameters in parameters_by_kind.items():
        for draws, is_selected in {"kept": is_kept, "trimmed": ~is_kept}.items():
            # (draw, month, parameter) -> (draw and parameter, month)
            paths = parameters[is_selected].mT.reshape(-1, _HORIZONS + 1)
            is_moving = np.ptp(paths, axis=1) > 0
            if is_moving.any():
                yield _ParameterPaths(kind, draws, paths[is_moving])


def _slopes_by_month(paths: Matrix) -> pd.Series:
    """Regress each month's values on the month before's, across paths and with no intercept.

    `paths` is (path, month). Returns the least-squares slopes, indexed by months ahead from 1.
    """
    previous = paths[:, :-1]
    current = paths[:, 1:]
    slopes = (current * previous).sum(axis=0) / (previous**2).sum(axis=0)
    months_ahead = pd.RangeIndex(1, len(slopes) + 1, name="months")
    return pd.Series(slopes, index=months_ahead, name="slope")


def _pooled_slope(paths: Matrix) -> tuple[float, float]:
    """Regress values on the month before's, over all of `paths` (path, month) with no intercept.

    Returns the least-squares slope and its standard error.
    """
    previous = paths[:, :-1].ravel()
    current = paths[:, 1:].ravel()
    sum_of_squares = previous @ previous
    slope = previous @ current / sum_of_squares
    residual_variance = np.mean((current - slope * previous) ** 2)
    return float(slope), float(np.sqrt(residual_variance / sum_of_squares))


def autoregression_cells(runs: Runs) -> Iterator[Cell]:
    """Table B.2: the AR(1) slopes of simulated future parameters, in kept and in trimmed draws.

    It summarises the slopes of the single months, and gives the slope over all months with its
    standard error. A random walk has the slope 1.
    """
    for group in _parameter_paths(runs):
        slopes = _slopes_by_month(group.paths)
        pooled_slope, standard_error = _pooled_slope(group.paths)
        statistics = {
            "mean": slopes.mean(),
            "min": slopes.min(),
            "max": slopes.max(),
            "sd": slopes.std(),
            "pooled": pooled_slope,
            "pooled se": standard_error,
        }
        for statistic, value in statistics.items():
            yield Cell(panel=group.kind, row=group.draws, column=statistic, ours=value)


def autoregression_charts(runs: Runs) -> list[Chart]:
    """Figure B.1: the AR(1) slope of simulated future parameters by month, kept against trimmed."""
    parts = []
    for group in _parameter_paths(runs):
        slopes = _slopes_by_month(group.paths).reset_index()
        parts.append(slopes.assign(kind=group.kind, draws=group.draws))
    chart = Chart(
        "slopes",
        title="Future parameters regressed on their values a month before",
        caption=(
            "A random walk has a slope of 1. Fewer draws are trimmed than kept, which by itself "
            "makes the slopes of the trimmed draws noisier."
        ),
        data=pd.concat(parts),
        x="months",
        layers=(Layer("line", "slope"),),
        x_label="months ahead",
        y_label="slope",
        colour="draws",
        facet="kind",
        reference=1,
    )
    return [chart]
