"""What was known on a day: the last whole month's vintage, and what has come out since."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month, month_at, month_range
from oilcast.config.targets import MARKETS
from oilcast.data import calendars
from oilcast.data.archive import Archive
from oilcast.data.assemble import Assembly
from oilcast.data.curve_on_day import curves_on
from oilcast.data.folder import DataFolder
from oilcast.data.market import futures_curve
from oilcast.data.read.steo import SteoRelease
from oilcast.data.steo_paths import expected_changes, newest_steo
from oilcast.data.vintage import Vintage
from oilcast.headline.daily_prices import daily_prices

# A forecast's day may lie this many months after the last whole month of data.
_MOST_MONTHS_SINCE_VINTAGE = 2


@dataclass(frozen=True)
class Day:
    """One market as of `date`. On a month's last day there is only that month's vintage."""

    date: pd.Timestamp
    assembly: Assembly
    """The last whole month's vintage as it was then, with its sources."""
    vintage: Vintage
    """The same, with the STEO, raw materials and futures quotes that have come out since."""
    steo: SteoRelease | None
    """The newest release of the STEO."""
    prices: pd.Series
    """All daily prices up to `date`. It is empty unless some are after the vintage's month."""

    @property
    def first_month(self) -> Month:
        """The first month that is not over."""
        return Month(self.date + pd.Timedelta(days=1), "M")

    @property
    def months_begun(self) -> list[Month]:
        """The months after the vintage's, up to that of the last daily price."""
        if self.prices.empty:
            return []
        return month_range(self.vintage.month + 1, Month(self.prices.index[-1], "M"))


def default_day(folder: DataFolder, market: str) -> pd.Timestamp:
    """The day of the newest price, STEO release or futures quote from which a forecast can start.

    Daily prices come out once a week, so a release or a quote may be newer than the last of them.
    It counts if it is not so much newer that this price would be too old.
    """
    priced_day = _last_priced_day(folder, market)
    prices = folder.daily(market)
    if prices is None:
        return priced_day
    latest = prices.index[-1] + calendars.MAX_DAILY_PRICE_AGE
    latest = min(latest, calendars.last_day(folder.last_month + _MOST_MONTHS_SINCE_VINTAGE))
    news = [folder.steo_release_day(month) for month in list(folder.steo_releases)[-2:]]
    for quoted_market in dict.fromkeys((market, "wti")):
        quotes = folder.quote_book.quotes(quoted_market)
        if quotes is not None:
            news += list(quotes.loc[quotes["known"] > priced_day, "known"].unique())
    return max([priced_day, *(day for day in news if day <= latest)])


def _last_priced_day(folder: DataFolder, market: str) -> pd.Timestamp:
    """The day of the last daily price, if it is shortly after the folder's last whole month.

    Otherwise it is that month's last day.
    """
    prices = folder.daily(market)
    if prices is not None:
        months_later = (Month(prices.index[-1], "M") - folder.last_month).n
        if 0 < months_later <= _MOST_MONTHS_SINCE_VINTAGE:
            return prices.index[-1]
    return calendars.last_day(folder.last_month)


def known_on(
    archive: Archive, date: pd.Timestamp, market: str, *, quote: float | None = None
) -> Day:
    """Gather what had been published about a market by a day, and nothing later.

    `quote` is the user's own price for that day, in dollars a barrel. Raises InputError if the
    data do not reach the day.
    """
    folder = archive.folder
    month = Month(date, "M")
    _refuse_invalid_futures(folder, market, date)
    if date.is_month_end and quote is None and month <= folder.last_vintage:
        assembly = archive.assemble(month)
        steo = newest_steo(folder.steo_releases, month)
        return Day(date, assembly, assembly.vintage, steo, prices=pd.Series(dtype=float))

    assembly = archive.assemble(min(month - 1, folder.last_month))
    vintage = assembly.vintage
    prices = daily_prices(folder, market, date, quote=quote)
    if vintage.month < month - _MOST_MONTHS_SINCE_VINTAGE or market not in vintage:
        raise InputError(f"{folder}: {market} has no whole month shortly before {date:%Y-%m-%d}")

    steo_month = month if date >= folder.steo_release_day(month) else month - 1
    steo = newest_steo(folder.steo_releases, steo_month)
    curves = curves_on(folder, vintage, date, daily_prices={market: prices})
    vintage = replace(vintage, paths=expected_changes(steo, month), curves=curves)
    if vintage.month < month - 1 or date >= calendars.commodity_release_day(month):
        vintage = _with_published_raw_materials(vintage, folder)

    if prices.index[-1] <= vintage.month.end_time:
        return Day(date, assembly, vintage, steo, prices=prices.iloc[:0])
    return Day(date, assembly, vintage, steo, prices=prices)


def _refuse_invalid_futures(folder: DataFolder, market: str, date: pd.Timestamp) -> None:
    """Raise InputError if daily futures prices that this market may use are in a wrong unit."""
    if market not in MARKETS:
        return
    for name in (*futures_curve(market), *futures_curve("wti")):
        if error := folder.daily_validation_error(name, date):
            raise InputError(error)


def _with_published_raw_materials(vintage: Vintage, folder: DataFolder) -> Vintage:
    """Replace the nowcast of raw materials by the figure published early in the next month.

    The vintage is returned as it is if it has no such nowcast, or the figure is not there.
    """
    name = "raw_materials"
    if name not in vintage or not vintage.nowcast_months[name]:
        return vintage
    next_release = folder.published(name, vintage.month + 1)
    known = next_release.through(vintage.month.ordinal) if next_release else None
    if known is None or month_at(known.end) < vintage.month or np.isnan(known.values).any():
        return vintage
    return replace(
        vintage,
        series=vintage.series | {name: known.values},
        nowcast_months=vintage.nowcast_months | {name: 0},
    )
