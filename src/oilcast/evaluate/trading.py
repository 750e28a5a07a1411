"""Long or short in futures when the market is in a tail of the forecast (3.4.4, B.6 to B.9).

Each day, each contract may be entered on the newest forecast released before that day, and is
held to its last trading day. It meets the forecast for the month of that last day.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.config.targets import MARKETS
from oilcast.data.folder import DataFolder
from oilcast.data.market import MATURITIES
from oilcast.evaluate.cells import Undefined, summary_horizons_of, table

THRESHOLDS = (0.5, 0.68, 0.75, 0.85, 0.9, 0.95)
_NO_TRADES = Undefined("no position was taken")


def release_days(folder: DataFolder, months: pd.PeriodIndex, day: int) -> pd.Series:
    """The first day to trade on each vintage: after its month, and after a stated release date."""
    days = pd.Series((months + 1).to_timestamp() + pd.Timedelta(days=day - 1), months)
    for release in folder.all_releases:
        for month, stated in release.contents.release_dates.items():
            if month in months:
                days[month] = max(stated + pd.Timedelta(days=1), (month + 1).to_timestamp())
    return days.cummax()


def opportunities(
    folder: DataFolder, market: str, months: pd.PeriodIndex, day: int
) -> pd.DataFrame:
    """A row per day and contract: its origin, horizon, spread over spot and monthly return."""
    stated = [
        days for release in folder.all_releases for days in release.contents.last_trading_days
    ]
    front, spot = folder.daily(f"{market}_futures_1"), folder.daily(market)
    if not stated or front is None:
        return pd.DataFrame()
    listed = pd.concat(stated)
    expiries = (
        pd.DatetimeIndex(listed.loc[listed["market"] == market, "last_trading_day"])
        .unique()
        .sort_values()
    )
    spot = front if spot is None else spot
    edges = release_days(folder, months.append(months[-1:] + 1), day).to_numpy()
    parts = []
    for nearby in range(1, MATURITIES + 2):
        prices = folder.daily(f"{market}_futures_{nearby}")
        if prices is None or expiries.empty:
            continue
        if doubt := folder.daily_validation_error(f"{market}_futures_{nearby}"):
            raise InputError(doubt)
        prices = prices[(prices > 0) & (prices.index >= expiries[0] - pd.Timedelta(days=25))]
        origin = edges.searchsorted(prices.index.to_numpy(), side="right") - 1
        contract = expiries.searchsorted(prices.index) + nearby - 1
        known = (origin >= 0) & (origin < len(months)) & (contract < len(expiries))
        prices, origin, expiry = prices[known], origin[known], expiries[contract[known]]
        horizon = expiry.to_period("M").asi8 - months.asi8[origin]
        gross = front.reindex(expiry).to_numpy() / prices.to_numpy()
        columns = {
            "origin": origin,
            "horizon": horizon,
            "spread": np.log(prices / spot[spot > 0].reindex(prices.index)).to_numpy(),
            "monthly_return": np.maximum(gross, 0) ** (1 / np.maximum(horizon, 1)) - 1,
        }
        parts.append(
            pd.DataFrame(columns)[(horizon <= MATURITIES) & (horizon > 0) & (expiry > prices.index)]
        )
    return pd.concat(parts).dropna() if parts else pd.DataFrame()


def positions(record: xr.Dataset, chances: pd.DataFrame) -> Iterator[tuple[str, float, Vector]]:
    """For one target: +1 where the market's implied price (B.5) is low in the forecast, -1 high."""
    cell = chances["origin"].to_numpy(), chances["horizon"].to_numpy() - 1
    last, inflation = record["benchmark_point"].values[0][cell], record["inflation"].values[cell]
    implied = last * (1 + chances["spread"].to_numpy() - inflation)
    yield "always_long", np.nan, np.ones(len(chances))
    for model in record["model"].values:
        quantiles = record["quantiles"].sel(model=model)
        if quantiles.isnull().all():
            continue
        for threshold in THRESHOLDS:
            low, high = (
                quantiles.sel(probability=p, method="nearest").values[cell]
                for p in (1 - threshold, threshold)
            )
            yield str(model), threshold, (implied < low).astype(float) - (implied > high)


def _summary(gains: Vector, sides: Vector, origins: Vector) -> dict[str, Any]:
    taken = sides != 0
    row = {
        "trades": int(taken.sum()),
        "long": int(np.sum(sides > 0)),
        "cumulative_return": gains.sum(),
    }
    if not taken.any():
        return row | dict.fromkeys(("hit_rate", "loss_probability"), _NO_TRADES)
    # Table 3.4 averages the hit rate over vintages; Tables B.3 and B.4 count all losses alike.
    hits = pd.Series(gains[taken] > 0).groupby(origins[taken]).mean()
    return row | {"hit_rate": hits.mean(), "loss_probability": np.mean(gains[taken] < 0)}


def trading_tables(record: xr.Dataset, folder: DataFolder, day: int) -> dict[str, pd.DataFrame]:
    months = record.indexes["vintage"].to_period("M")
    rows, paths = [], []
    for market in (market for market in MARKETS if market in record["target"]):
        chances = opportunities(folder, market, months, day)
        if not chances.empty:
            chances = chances[chances["horizon"] <= record.sizes["horizon"]]
        if chances.empty:
            continue
        origins, horizons = chances["origin"].to_numpy(), chances["horizon"].to_numpy()
        for model, threshold, sides in positions(record.sel(target=market), chances):
            key = {"model": model, "target": market, "threshold": threshold}
            gains = sides * chances["monthly_return"].to_numpy()
            rows.append(key | {"horizon": "all"} | _summary(gains, sides, origins))
            for h in summary_horizons_of(record):
                at = horizons == h
                rows.append(key | {"horizon": h} | _summary(gains[at], sides[at], origins[at]))
                if threshold not in (0.75, 0.9, 0.95):  # the thresholds of Figures B.3 and B.4
                    path = pd.Series(gains[at]).groupby(origins[at]).sum().cumsum()
                    columns = {
                        "horizon": h,
                        "vintage": months[path.index].astype(str),
                        "cumulative_return": path.to_numpy(),
                    }
                    paths.append(pd.DataFrame(key | columns))
    names = ["model", "target", "threshold", "horizon"]
    empty = pd.DataFrame(columns=[*names, "vintage", "cumulative_return"])
    return {"trading": table(rows, *names, "trades"), "trading_paths": pd.concat(paths or [empty])}
