"""Forecasts of quarterly average prices, beside those of EIA's Short-Term Energy Outlook (STEO).

Only the vintages at the end of a quarter are used, as in section 2.4.6 of the thesis.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Array, Mask, Matrix
from oilcast.common.months import Month
from oilcast.config.targets import CRUDES
from oilcast.data.read.steo import SteoRelease
from oilcast.evaluate.cells import table_with_notes
from oilcast.evaluate.overlap import Spans
from oilcast.evaluate.point import accuracy_against_no_change

_QUARTER = 3  # months
# For each timing convention, the months from a vintage to the STEO release it is compared with.
_STEO_DELAYS = {"eia_timing_I": 0, "eia_timing_II": 1}
_COLUMNS = ("origins", "model", "target", "quarters", "n", "mspe_ratio")


def _quarterly_means(monthly: Array) -> Array:
    """Average each three consecutive months along the last axis."""
    return monthly.reshape(*monthly.shape[:-1], -1, _QUARTER).mean(axis=-1)


def steo_quarterly_forecasts(
    backtest: xr.Dataset, steo_releases: Mapping[Month, pd.Series], *, delay: int
) -> Matrix:
    """Return the STEO's forecasts as quarterly average real prices (vintage, quarter ahead).

    `backtest` has one target and only end-of-quarter vintages. `steo_releases` has each release's
    monthly nominal prices. A vintage is matched with the release `delay` months later, and is NaN
    without one. The STEO's log change from its own estimate of the current quarter, less expected
    inflation, is applied to the vintage's real price in that quarter.
    """
    months = backtest.indexes["vintage"].to_period("M")
    quarters = backtest.sizes["horizon"] // _QUARTER
    log_changes = np.full((len(months), quarters), np.nan)
    for origin, month in enumerate(months):
        if month + delay not in steo_releases:
            continue
        quarter_start = month - (_QUARTER - 1)
        needed_months = pd.period_range(quarter_start, periods=_QUARTER * (quarters + 1))
        monthly_prices = steo_releases[month + delay].reindex(needed_months).to_numpy()
        quarterly_prices = _quarterly_means(monthly_prices)  # the current quarter comes first
        log_changes[origin] = np.log(quarterly_prices[1:] / quarterly_prices[0])

    inflation_to_quarter_end = backtest["inflation"].values[:, _QUARTER - 1 :: _QUARTER]
    current_real_price = _quarterly_means(backtest["recent"].values[:, -_QUARTER:])
    return np.asarray(current_real_price * (1 + log_changes - inflation_to_quarter_end))


def quarterly_table(
    backtest: xr.Dataset, steo_releases: Mapping[Month, SteoRelease]
) -> pd.DataFrame:
    """Tabulate the accuracy of forecasts of quarterly averages against the no-change forecast.

    The column `origins` names the sample. It is `all`, or a timing convention: then only origins
    with a STEO forecast under that convention count, and the STEO appears as the model `eia`.
    """
    quarters = backtest.sizes["horizon"] // _QUARTER
    is_quarter_end = backtest.indexes["vintage"].month % _QUARTER == 0
    if quarters == 0 or not is_quarter_end.any():
        return table_with_notes([], *_COLUMNS)
    backtest = backtest.isel(vintage=is_quarter_end, horizon=slice(_QUARTER * quarters))

    rows: list[dict[str, Any]] = []
    for target in backtest["target"].values:
        target_backtest = backtest.sel(target=target)
        outcome = _quarterly_means(target_backtest["outcome"].values)
        points = _quarterly_means(target_backtest["point"].values)
        forecasts = dict(zip(target_backtest["model"].values, points, strict=True))
        rows += _sample_rows(target_backtest, forecasts, sample="all", usable=np.isfinite(outcome))
        if target not in CRUDES:
            continue
        steo_prices = {month: release.series(target) for month, release in steo_releases.items()}
        for convention, delay in _STEO_DELAYS.items():
            steo = steo_quarterly_forecasts(target_backtest, steo_prices, delay=delay)
            usable = np.isfinite(outcome) & np.isfinite(steo)
            with_steo = forecasts | {"eia": steo}
            rows += _sample_rows(target_backtest, with_steo, sample=convention, usable=usable)
    return table_with_notes(rows, *_COLUMNS)


def _sample_rows(
    target_backtest: xr.Dataset, forecasts: Mapping[str, Matrix], *, sample: str, usable: Mask
) -> Iterator[dict[str, Any]]:
    """Yield a row of accuracy against no change for each model and number of quarters ahead.

    `forecasts` has each model's quarterly averages (vintage, quarter) for the backtest's one
    target. `usable` has the same shape, and marks those that belong to the sample named `sample`.
    """
    target = target_backtest["target"].item()
    months = target_backtest.indexes["vintage"].to_period("M").asi8
    outcome = _quarterly_means(target_backtest["outcome"].values)
    last_price = target_backtest["benchmark_point"].sel(benchmark="no_change", horizon=1).values
    for model, point in forecasts.items():
        for quarter in range(outcome.shape[1]):
            kept = usable[:, quarter] & np.isfinite(point[:, quarter])
            if not kept.any():
                continue
            quarters_ahead = quarter + 1
            spans = Spans(months[kept], horizon=_QUARTER * quarters_ahead)
            accuracy = accuracy_against_no_change(
                point[kept, quarter], last_price[kept], outcome[kept, quarter], spans
            )
            key = {"origins": sample, "model": model, "target": target, "quarters": quarters_ahead}
            yield key | accuracy
