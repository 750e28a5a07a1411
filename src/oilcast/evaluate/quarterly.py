"""Quarterly averages from end-of-quarter vintages, beside EIA's forecasts (section 2.4.6)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Array, Matrix
from oilcast.common.months import Month
from oilcast.config.targets import CRUDES
from oilcast.data.read.steo import SteoRelease
from oilcast.evaluate.cells import table
from oilcast.evaluate.overlap import Spans
from oilcast.evaluate.point import accuracy

# Months from the vintage to the issue of EIA's outlook that it is compared with.
_CONVENTIONS = {"eia_timing_I": 0, "eia_timing_II": 1}


def _by_quarter(monthly: Array) -> Array:
    return monthly.reshape(*monthly.shape[:-1], -1, 3).mean(axis=-1)


def eia_forecasts(
    record: xr.Dataset, steo_releases: Mapping[Month, pd.Series], delay: int
) -> Matrix:
    """Real prices (vintage, quarter): EIA's log change on its own nowcast, less inflation."""
    months = record.indexes["vintage"].to_period("M")
    quarters = record.sizes["horizon"] // 3
    changes = np.full((len(months), quarters), np.nan)
    for v, month in enumerate(months):
        if month + delay in steo_releases:
            span = pd.period_range(month - 2, periods=3 * quarters + 3)
            prices = _by_quarter(steo_releases[month + delay].reindex(span).to_numpy())
            changes[v] = np.log(prices[1:] / prices[0])
    inflation = record["inflation"].values[:, 2::3]
    return np.asarray(_by_quarter(record["recent"].values[:, -3:]) * (1 + changes - inflation))


def quarterly_table(record: xr.Dataset, steo_releases: Mapping[Month, SteoRelease]) -> pd.DataFrame:
    """`origins` is `all`, or those for which EIA has a forecast under one timing convention."""
    rows, columns = [], ("origins", "model", "target", "quarters", "n", "mspe_ratio")
    quarters = record.sizes["horizon"] // 3
    record = record.isel(
        vintage=record.indexes["vintage"].month % 3 == 0, horizon=slice(3 * quarters)
    )
    if not (record.sizes["vintage"] and quarters):
        return table([], *columns)
    months = record.indexes["vintage"].to_period("M").asi8
    for target in record["target"].values:
        one = record.sel(target=target)
        outcome, last = _by_quarter(one["outcome"].values), one["benchmark_point"].values[0, :, 0]
        points = dict(zip(one["model"].values, _by_quarter(one["point"].values), strict=True))
        prices = {
            month: issue.series(target)
            for month, issue in steo_releases.items()
            if target in CRUDES
        }
        samples = {"all": (points, np.isfinite(outcome))}
        for name, delay in _CONVENTIONS.items():
            eia = eia_forecasts(one, prices, delay)
            samples[name] = points | {"eia": eia}, np.isfinite(outcome + eia)
        for origins, (forecasts, usable) in samples.items():
            for model, point in forecasts.items():
                key = {"origins": origins, "model": model, "target": target}
                for q in range(quarters):
                    if (kept := usable[:, q] & np.isfinite(point[:, q])).any():
                        spans = Spans(months[kept], 3 * (q + 1))
                        scores = accuracy(point[kept, q], last[kept], outcome[kept, q], spans)
                        rows.append(key | {"quarters": q + 1} | scores)
    return table(rows, *columns)
