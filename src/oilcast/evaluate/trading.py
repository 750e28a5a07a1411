"""A strategy that trades futures when their price lies in a tail of the forecast distribution.

It follows section 3.4.4 and equations B.6 to B.9 of the thesis. On each day, each contract may be
entered on the newest forecast released before that day, and is held to its last trading day. It
is compared with the forecast for the month of that last day. Where the data have no daily prices,
contracts are entered and left at their monthly means.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from oilcast.common.arrays import Indices, Vector
from oilcast.common.errors import InputError
from oilcast.config.targets import MARKETS
from oilcast.data.ex_post import newest_series
from oilcast.data.folder import DataFolder
from oilcast.data.market import MATURITIES
from oilcast.evaluate.cells import MIN_OUTCOMES, Undefined, summary_horizons_of, table_with_notes

_THRESHOLDS = (0.5, 0.68, 0.75, 0.85, 0.9, 0.95)
_THRESHOLDS_WITHOUT_PATHS = (0.75, 0.9, 0.95)  # Figures B.3 and B.4 plot the others.
_NO_TRADES = Undefined("no position was taken")
_TOO_FEW_ORIGINS = Undefined(f"positions were taken at fewer than {MIN_OUTCOMES} origins")
# Longer than this before the first listed expiry, the front contract may be an unlisted one.
_FRONT_CONTRACT_LIFE = pd.Timedelta(days=25)
_KEY_COLUMNS = ("model", "target", "threshold", "horizon")


class Strategy(NamedTuple):
    """A model's positions at one threshold: +1 (long), -1 (short) or 0 for each opportunity."""

    model: str
    threshold: float
    positions: Vector


def first_trading_days(
    folder: DataFolder, months: pd.PeriodIndex, *, release_day: int
) -> pd.Series:
    """Return the first day on which the forecasts from each vintage in `months` may be traded on.

    By default it is day `release_day` of the next month. If the data state a vintage's release
    date, it is the day after that, but never before the vintage's month has ended or before the
    day of an earlier vintage.
    """
    next_month_starts = (months + 1).to_timestamp()
    days = pd.Series(next_month_starts + pd.Timedelta(days=release_day - 1), index=months)
    for release in folder.all_releases:
        for month, release_date in release.contents.release_dates.items():
            if month in months:
                day_after_release = release_date + pd.Timedelta(days=1)
                days[month] = max(day_after_release, (month + 1).to_timestamp())
    return days.cummax()


def _contract_expiries(folder: DataFolder, market: str) -> pd.DatetimeIndex:
    """Return the sorted last trading days of a market's futures, as far as the data list them."""
    listings = []
    for release in folder.all_releases:
        listings.extend(release.contents.last_trading_days)
    if not listings:
        return pd.DatetimeIndex([])
    contracts = pd.concat(listings)
    last_days = contracts.loc[contracts["market"] == market, "last_trading_day"]
    return pd.DatetimeIndex(last_days).unique().sort_values()


def _validated_daily_prices(folder: DataFolder, name: str) -> pd.Series | None:
    """Return a daily series, or None if it is absent. Raise InputError if it failed validation."""
    prices = folder.daily(name)
    if prices is None:
        return None
    if validation_error := folder.daily_validation_error(name):
        raise InputError(validation_error)
    return prices


def trading_opportunities(
    folder: DataFolder, market: str, months: pd.PeriodIndex, *, release_day: int
) -> pd.DataFrame:
    """Return a row for each futures contract that could be entered on each day, or in each month.

    - `origin` is the position in `months` of the newest vintage released by that day.
    - `horizon` is the number of months from that vintage to the contract's last trading day.
    - `spread` is the log of the contract's price over the spot price.
    - `monthly_return` is the return per month of buying the contract and holding it to the end.
    - `is_monthly` marks the rows that use monthly mean prices, at origins that have no daily ones.

    The table is empty if the data have no futures prices.
    """
    daily = _daily_opportunities(folder, market, months, release_day=release_day)
    monthly = _monthly_opportunities(folder, market, months)
    if len(daily) and len(monthly):
        monthly = monthly[~monthly["origin"].isin(daily["origin"])]
    parts = [daily.assign(is_monthly=False), monthly.assign(is_monthly=True)]
    parts = [part for part in parts if len(part)]
    return pd.concat(parts) if parts else pd.DataFrame()


def _monthly_opportunities(folder: DataFolder, market: str, months: pd.PeriodIndex) -> pd.DataFrame:
    """The opportunities to enter a contract at its mean price in a month after the vintage.

    That is the first month that begins after the vintage was known. The contracts that are nth
    nearest in one month are the nearest n - 1 months later, so that month's mean of the nearest
    is the price at which the position is closed.
    """
    front_prices = newest_series(folder, f"{market}_futures_1")
    if front_prices is None:
        return pd.DataFrame()
    spot_prices = newest_series(folder, market)
    if spot_prices is None:
        spot_prices = front_prices  # the nearest proxy
    first_days = pd.DatetimeIndex(first_trading_days(folder, months, release_day=1))
    entry_months = (first_days - pd.Timedelta(days=1)).to_period("M") + 1

    parts = [pd.DataFrame()]
    for nearby in range(2, MATURITIES + 1):
        prices = newest_series(folder, f"{market}_futures_{nearby}")
        if prices is None:
            continue
        entry_prices = prices.reindex(entry_months).to_numpy()
        exit_months = entry_months + (nearby - 1)
        horizon = exit_months.asi8 - months.asi8
        gross_return = front_prices.reindex(exit_months).to_numpy() / entry_prices
        columns = {
            "origin": np.arange(len(months)),
            "horizon": horizon,
            "spread": np.log(entry_prices / spot_prices.reindex(entry_months).to_numpy()),
            "monthly_return": gross_return ** (1 / horizon) - 1,
        }
        parts.append(pd.DataFrame(columns)[horizon <= MATURITIES])
    return pd.concat(parts).dropna()


def _daily_opportunities(
    folder: DataFolder, market: str, months: pd.PeriodIndex, *, release_day: int
) -> pd.DataFrame:
    """The opportunities on each day. There are none without daily prices and last trading days."""
    expiries = _contract_expiries(folder, market)
    front_prices = folder.daily(f"{market}_futures_1")
    spot_prices = folder.daily(market)
    if expiries.empty or front_prices is None:
        return pd.DataFrame()
    if spot_prices is None:
        spot_prices = front_prices  # the nearest proxy
    spot_prices = spot_prices[spot_prices > 0]
    # A vintage is traded on until the next one's first day, so the last needs one more month.
    months_and_next = months.append(months[-1:] + 1)
    first_days = first_trading_days(folder, months_and_next, release_day=release_day).to_numpy()

    parts = []
    for nearby in range(1, MATURITIES + 2):  # 1 is the contract that expires next
        prices = _validated_daily_prices(folder, f"{market}_futures_{nearby}")
        if prices is None:
            continue
        prices = prices[(prices > 0) & (prices.index >= expiries[0] - _FRONT_CONTRACT_LIFE)]
        origin = first_days.searchsorted(prices.index.to_numpy(), side="right") - 1
        contract = expiries.searchsorted(prices.index) + nearby - 1
        is_covered = (origin >= 0) & (origin < len(months)) & (contract < len(expiries))
        prices = prices[is_covered]
        origin = origin[is_covered]
        expiry = expiries[contract[is_covered]]

        horizon = expiry.to_period("M").asi8 - months.asi8[origin]
        # On its last trading day every contract is the front contract.
        gross_return = front_prices.reindex(expiry).to_numpy() / prices.to_numpy()
        monthly_return = np.maximum(gross_return, 0) ** (1 / np.maximum(horizon, 1)) - 1
        spread = np.log(prices / spot_prices.reindex(prices.index)).to_numpy()
        columns = {
            "origin": origin,
            "horizon": horizon,
            "spread": spread,
            "monthly_return": monthly_return,
        }
        is_tradable = (horizon > 0) & (horizon <= MATURITIES) & (expiry > prices.index)
        parts.append(pd.DataFrame(columns)[is_tradable])
    return pd.concat(parts).dropna()


def strategies(target_backtest: xr.Dataset, opportunities: pd.DataFrame) -> Iterator[Strategy]:
    """Yield the always-long benchmark, then each density forecast's positions at each threshold.

    A contract is bought if the real price that it implies (equation B.5 of the thesis) is below
    the forecast's 1 - threshold quantile, and sold if it is above the threshold quantile.
    """
    # Picks from an array (vintage, horizon) the entry that belongs to each opportunity.
    index = (opportunities["origin"].to_numpy(), opportunities["horizon"].to_numpy() - 1)
    last_price = target_backtest["benchmark_point"].sel(benchmark="no_change").values[index]
    inflation = target_backtest["inflation"].values[index]
    implied_price = last_price * (1 + opportunities["spread"].to_numpy() - inflation)

    yield Strategy(model="always_long", threshold=np.nan, positions=np.ones(len(opportunities)))
    for model in target_backtest["model"].values:
        quantiles = target_backtest["quantiles"].sel(model=model)
        if quantiles.isnull().all():
            continue
        for threshold in _THRESHOLDS:
            lower = quantiles.sel(probability=1 - threshold, method="nearest").values[index]
            upper = quantiles.sel(probability=threshold, method="nearest").values[index]
            positions = np.zeros(len(opportunities))
            positions[implied_price < lower] += 1
            positions[implied_price > upper] -= 1
            yield Strategy(model=str(model), threshold=threshold, positions=positions)


def _summarise_trades(opportunities: pd.DataFrame, positions: Vector) -> dict[str, Any]:
    """Return the number of trades, their summed return, and how often they gained or lost.

    `positions` has an entry for each opportunity, whether or not it was taken. `hit_rate` is the
    share of gains at each origin, averaged over origins (Table 3.4 of the thesis), whereas
    `loss_probability` counts all trades alike (Tables B.3 and B.4). An origin's trades all follow
    one forecast, so the rates are left undefined if there are few origins, however many trades.
    """
    origins = opportunities["origin"].to_numpy()
    returns = positions * opportunities["monthly_return"].to_numpy()
    is_monthly = opportunities["is_monthly"].to_numpy(bool)
    traded = positions != 0
    totals = {
        "trades": int(traded.sum()),
        "long": int(np.sum(positions > 0)),
        "origins": len(np.unique(origins[traded])),
        "origins_on_monthly_means": len(np.unique(origins[traded & is_monthly])),
        "cumulative_return": returns.sum(),
    }
    if totals["origins"] < MIN_OUTCOMES:
        reason = _TOO_FEW_ORIGINS if traded.any() else _NO_TRADES
        return totals | {"hit_rate": reason, "loss_probability": reason}
    hit_rate_by_origin = pd.Series(returns[traded] > 0).groupby(origins[traded]).mean()
    return totals | {
        "hit_rate": hit_rate_by_origin.mean(),
        "loss_probability": np.mean(returns[traded] < 0),
    }


def _cumulative_returns(
    returns: Vector, origins: Indices, months: pd.PeriodIndex
) -> dict[str, Any]:
    """Return the columns of the running sum of returns by vintage; `origins` index `months`."""
    running_sum = pd.Series(returns).groupby(origins).sum().cumsum()
    return {
        "vintage": months[running_sum.index].astype(str),
        "cumulative_return": running_sum.to_numpy(),
    }


def trading_tables(
    backtest: xr.Dataset, folder: DataFolder, *, release_day: int
) -> dict[str, pd.DataFrame]:
    """Tabulate the futures strategy's returns, before costs, by model, market and threshold.

    `trading` summarises the trades over all horizons and at each summary horizon. `trading_paths`
    has the cumulative return by vintage. Both are empty if the data have no futures prices.
    """
    months = backtest.indexes["vintage"].to_period("M")
    rows = []
    paths = []
    for market in MARKETS:
        if market not in backtest["target"]:
            continue
        opportunities = trading_opportunities(folder, market, months, release_day=release_day)
        if not opportunities.empty:
            opportunities = opportunities[opportunities["horizon"] <= backtest.sizes["horizon"]]
        if opportunities.empty:
            continue
        origins = opportunities["origin"].to_numpy()
        horizons = opportunities["horizon"].to_numpy()
        long_returns = opportunities["monthly_return"].to_numpy()

        for model, threshold, positions in strategies(backtest.sel(target=market), opportunities):
            key = {"model": model, "target": market, "threshold": threshold}
            returns = positions * long_returns
            rows.append({**key, "horizon": "all", **_summarise_trades(opportunities, positions)})
            for horizon in summary_horizons_of(backtest):
                chosen = horizons == horizon
                summary = _summarise_trades(opportunities[chosen], positions[chosen])
                rows.append({**key, "horizon": horizon, **summary})
                if threshold not in _THRESHOLDS_WITHOUT_PATHS:
                    path = _cumulative_returns(returns[chosen], origins[chosen], months)
                    paths.append(pd.DataFrame({**key, "horizon": horizon, **path}))

    if not paths:
        paths = [pd.DataFrame(columns=[*_KEY_COLUMNS, "vintage", "cumulative_return"])]
    return {
        "trading": table_with_notes(rows, *_KEY_COLUMNS, "trades"),
        "trading_paths": pd.concat(paths),
    }
