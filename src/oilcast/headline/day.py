"""What was known on a day: the last whole month's vintage, and what has come out since."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.common.months import Month, month_at
from oilcast.data import calendars
from oilcast.data.archive import Archive
from oilcast.data.assemble import Assembly
from oilcast.data.folder import DataFolder
from oilcast.data.market import MATURITIES, futures_curve
from oilcast.data.read.steo import SteoRelease
from oilcast.data.steo_paths import expected_changes, newest_steo
from oilcast.data.vintage import Vintage

_LEAST_PRICES = 60


@dataclass(frozen=True)
class Day:
    """One market as of `date`. On a month's last day there is only that month's vintage."""

    date: pd.Timestamp
    assembly: Assembly
    vintage: Vintage
    steo: SteoRelease | None  # EIA's newest outlook
    prices: pd.Series  # daily; empty unless there is one after the vintage's month
    curve: Vector | None = None  # the newest day's log futures over spot, by maturity

    @property
    def first_month(self) -> Month:
        """The first that is not over."""
        return Month(self.date + pd.Timedelta(days=1), "M")


def last_priced_day(folder: DataFolder, market: str) -> pd.Timestamp:
    """The last day with a price. One that completes its month stands for that month's end."""
    daily, month = folder.daily(market), folder.last_month
    if daily is None or not month < Month(daily.index[-1], "M") <= month + 2:
        return calendars.last_day(month)
    return daily.index[-1]


def known_on(archive: Archive, date: pd.Timestamp, market: str, quote: float | None = None) -> Day:
    """`quote` is a user's own price for that day."""
    folder, month = archive.folder, Month(date, "M")
    if date.is_month_end and quote is None and month <= folder.last_vintage:
        assembly = archive.assemble(month)
        steo = newest_steo(folder.steo_releases, month)
        return Day(date, assembly, assembly.vintage, steo, pd.Series(dtype=float))
    assembly = archive.assemble(min(month - 1, folder.last_month))
    vintage, prices = assembly.vintage, _prices(folder, date, market, quote)
    if vintage.month < month - 2 or market not in vintage:
        raise InputError(f"{folder}: {market} has no whole month shortly before {date:%Y-%m-%d}")
    issued = month if date >= calendars.steo_release_day(month) else month - 1
    steo = newest_steo(folder.steo_releases, issued)
    vintage = replace(vintage, paths=expected_changes(steo, month))
    if vintage.month < month - 1 or date >= calendars.commodity_prices_are_out(month):
        vintage = _with_raw_materials(vintage, folder)
    if prices.index[-1] <= vintage.month.end_time:
        return Day(date, assembly, vintage, steo, prices.iloc[:0])
    return Day(date, assembly, vintage, steo, prices, _curve(folder, market, prices, date))


def _prices(folder: DataFolder, date: pd.Timestamp, market: str, quote: float | None) -> pd.Series:
    daily, when = folder.daily(market), f"{date:%Y-%m-%d}"
    if daily is None:
        raise InputError(f"{folder}: no daily {market} prices, so only a month's last day will do")
    if validation_error := folder.daily_validation_error(market, date):
        raise InputError(validation_error)
    prices = daily[:date]
    if len(prices) < _LEAST_PRICES:
        raise InputError(
            f"{folder}: {when} is too early; the daily {market} prices start on "
            f"{daily.index[0]:%Y-%m-%d}, and a forecast needs {_LEAST_PRICES} of them"
        )
    if date - prices.index[-1] > calendars.MAX_DAILY_PRICE_AGE:
        raise InputError(
            f"{folder}: the last {market} price before {when} is of {prices.index[-1]:%Y-%m-%d}, "
            f"over {calendars.MAX_DAILY_PRICE_AGE.days} days earlier; `oilcast fetch` gets newer ones"
        )
    if quote is not None:
        recent = prices.iloc[-5:].median()
        if not recent / 3 < quote < 3 * recent:
            raise InputError(
                f"a price of {quote:g} is too far from the last {market} prices, which are about "
                f"{recent:.2f}; give dollars a barrel"
            )
        # On a day without trading, the quote is the last trading day's.
        days = calendars.trading_days(market, prices.index[-1], date)
        days = days if len(days) else prices.index[-1:]
        prices = prices.reindex(prices.index.union(days))
        prices.iloc[-1] = quote
        prices = prices.interpolate()
    if prices.iloc[-1] <= 0:
        raise InputError(
            f"{market} closed at {prices.iloc[-1]:.2f} on {prices.index[-1]:%Y-%m-%d}, and no "
            "forecast starts from a price below zero; take another day, or brent, or give a price"
        )
    return prices


def _with_raw_materials(vintage: Vintage, folder: DataFolder) -> Vintage:
    """The vintage's own month, which was a nowcast when that month ended."""
    name = "raw_materials"
    if name not in vintage or not vintage.nowcast_months[name]:
        return vintage
    later = folder.published(name, vintage.month + 1)
    known = later.through(vintage.month.ordinal) if later else None
    if known is None or month_at(known.end) < vintage.month or np.isnan(known.values).any():
        return vintage
    series, late = vintage.series | {name: known.values}, vintage.nowcast_months | {name: 0}
    return replace(vintage, series=series, nowcast_months=late)


def _curve(folder: DataFolder, market: str, spot: pd.Series, date: pd.Timestamp) -> Vector | None:
    """WTI's stands in where Brent has none. Maturities between those quoted are interpolated."""
    for source in dict.fromkeys((market, "wti")):
        quoted = {
            maturity: prices[date - calendars.MAX_DAILY_PRICE_AGE : date]
            for maturity, name in enumerate(futures_curve(source), 1)
            if (prices := folder.daily(name)) is not None
        }
        for maturity in quoted:
            if validation_error := folder.daily_validation_error(
                futures_curve(source)[maturity - 1], date
            ):
                raise InputError(validation_error)
        table = pd.DataFrame(quoted).sort_index()
        table = table[table > 0].dropna(how="all")
        prices = spot if source == market else folder.daily(source)
        if len(table) and prices is not None and (price := prices.asof(table.index[-1])) > 0:
            spreads = np.log(table.iloc[-1].dropna() / price)
            return np.interp(np.arange(1, MATURITIES + 1), [0, *spreads.index], [0, *spreads])
    return None
