"""What was known on a day: the last whole month's vintage, and what has come out since."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month, month_at, month_range
from oilcast.config.targets import CRUDES, KNOWN_TARGETS, MARKETS
from oilcast.data import calendars
from oilcast.data.archive import Archive
from oilcast.data.assemble import Assembly
from oilcast.data.curve_on_day import curves_on
from oilcast.data.folder import DataFolder
from oilcast.data.market import MARKET_VARIABLES, futures_curve
from oilcast.data.read.steo import SteoRelease
from oilcast.data.steo_paths import expected_changes, newest_steo
from oilcast.data.trading_calendar import TradingCalendar
from oilcast.data.vintage import Vintage
from oilcast.headline.daily_prices import (
    NO_PRICES,
    check_quote,
    checked_prices,
    has_recent_price,
    prices_up_to,
    why_no_recent_price,
    with_quote,
)
from oilcast.headline.price_level import (
    assemble_with_old_cpi,
    has_usable_cpi,
    with_constant_price_level,
)
from oilcast.headline.unseen_days import Gap, find_gaps

# Further than this from a forecast's day, a vintage's monthly signals are out of date.
_MOST_MONTHS_SINCE_VINTAGE = 2
# Without these series, a forecast has neither the market VAR nor the momentum of raw materials.
_VAR_SERIES = frozenset(MARKET_VARIABLES) - {"real_rac"}
_MOMENTUM_SERIES = frozenset({"raw_materials"})


@dataclass(frozen=True, kw_only=True)
class Day:
    """One price as of `date`. On a month's last day there is only that month's vintage."""

    date: pd.Timestamp
    assembly: Assembly
    """The last whole month's vintage as it was then, with its sources."""
    vintage: Vintage
    """The same, with the STEO, raw materials and futures quotes that have come out since."""
    has_cpi: bool
    """If not, the CPI in `vintage` is 1 throughout."""
    steo: SteoRelease | None
    """The newest release of the STEO."""
    source: str
    """The series whose daily prices count: the target, or the crude that it follows."""
    prices: pd.Series
    """Its daily prices up to `date`. They are empty unless some are after the vintage's month."""
    calendar: TradingCalendar = field(default_factory=TradingCalendar)
    gaps: list[Gap] = field(default_factory=list)
    """The long stretches without a daily price since the vintage's month."""

    @property
    def first_month(self) -> Month:
        """The first month that is not over."""
        return Month(self.date + pd.Timedelta(days=1), "M")

    @property
    def months_skipped(self) -> int:
        """How many months after the vintage's are over, and too little known to be estimated."""
        if self.prices.empty or not (self.gaps or _is_stale(self.vintage, self.date)):
            return 0
        return int((Month(self.prices.index[-1], "M") - self.vintage.month).n - 1)

    @property
    def origin(self) -> Month:
        """The month before the first one that is simulated."""
        return self.vintage.month + self.months_skipped

    @property
    def months_begun(self) -> list[Month]:
        """The months after `origin`, up to that of the last daily price."""
        if self.prices.empty:
            return []
        return month_range(self.origin + 1, Month(self.prices.index[-1], "M"))


def followed_crude(folder: DataFolder, target: str) -> str | None:
    """The crude whose signals move a target, if any does. WTI and Brent follow themselves."""
    if target in KNOWN_TARGETS:
        return KNOWN_TARGETS[target].market
    return folder.declared[target].follows


def default_day(folder: DataFolder, series: str) -> pd.Timestamp:
    """The day of the newest price, STEO release or futures quote from which a forecast can start.

    Daily prices come out once a week, so a release or a quote may be newer than the last of them.
    It counts if it is not so much newer that this price would be too old.
    """
    prices = prices_up_to(folder, series)
    priced_day = _last_priced_day(folder, series, prices)
    market = followed_crude(folder, series)
    if prices.empty or not market:
        return priced_day
    latest = prices.index[-1] + calendars.MAX_DAILY_PRICE_AGE
    news = [folder.steo_release_day(month) for month in list(folder.steo_releases)[-2:]]
    for quoted_market in dict.fromkeys((market, "wti")):
        quotes = folder.quote_book.quotes(quoted_market)
        if quotes is not None:
            news += list(quotes.loc[quotes["known"] > priced_day, "known"].unique())
    return max([priced_day, *(day for day in news if day <= latest)])


def _last_priced_day(folder: DataFolder, series: str, prices: pd.Series) -> pd.Timestamp:
    """The day of a series' last daily price, or the end of its last whole month if later."""
    last_month = folder.last_month
    if series in folder.newest_sources:
        own_last_month = folder.newest_sources[series].last_month
        last_month = min(last_month, own_last_month) if series in MARKETS else own_last_month
    return max([calendars.last_day(last_month), *prices.index[-1:]])


def known_on(
    archive: Archive, date: pd.Timestamp, target: str, *, quote: float | None = None
) -> Day:
    """Gather what had been published about a target by a day, and nothing later.

    `quote` is the user's price for that day: the target's own if it has daily prices or follows no
    crude, and otherwise that crude's. Raises InputError if the day has no recent price.
    """
    folder = archive.folder
    month = Month(date, "M")
    _refuse_invalid_futures(folder, followed_crude(folder, target), date)
    source = _price_source(folder, target, date, is_quoted=quote is not None)
    is_priced = has_recent_price(folder, source, date)

    if date.is_month_end and quote is None and month <= folder.last_vintage_for(target):
        assembly = assemble_with_old_cpi(archive, month)
        lacks_the_month = source in assembly.overdue or {source, target} & assembly.late.keys()
        if not (lacks_the_month and is_priced):
            steo = newest_steo(folder.steo_releases, month)
            return _vintage_day(assembly, date, target, source=source, steo=steo)

    prices = checked_prices(folder, source, date)
    if quote is None and not is_priced:
        raise InputError(why_no_recent_price(folder, source, date))
    assembly = _last_whole_month(archive, month, target=target, source=source)
    steo_month = month if date >= folder.steo_release_day(month) else month - 1
    steo = newest_steo(folder.steo_releases, steo_month)
    day = _vintage_day(assembly, date, target, source=source, steo=steo)
    return _with_news(_with_prices(day, prices, quote=quote))


def _price_source(folder: DataFolder, target: str, date: pd.Timestamp, *, is_quoted: bool) -> str:
    """The series whose daily prices carry a target to a day: its own, or else its crude's.

    Without a quote, the crude's also serve if they are recent and the target's own are not.
    """
    market = followed_crude(folder, target) or target
    if target in CRUDES or prices_up_to(folder, target, date).empty:
        return market
    if is_quoted or has_recent_price(folder, target, date):
        return target
    return market if has_recent_price(folder, market, date) else target


def _last_whole_month(archive: Archive, month: Month, *, target: str, source: str) -> Assembly:
    """The newest vintage before `month` that has the target, and the source of its daily prices."""
    folder = archive.folder
    ends = {
        name: folder.newest_sources[name].last_month
        for name in (source, target)
        if name in folder.newest_sources
    }
    last_month = ends.get(source, folder.last_month)
    if source in MARKETS and folder.last_month >= month - _MOST_MONTHS_SINCE_VINTAGE:
        last_month = min(last_month, folder.last_month_for(target))
    assembly = assemble_with_old_cpi(archive, min(month - 1, last_month))
    if target in assembly.late and ends[target] < assembly.vintage.month:
        assembly = assemble_with_old_cpi(archive, ends[target])
    assembly.raise_if_refused(source)
    if source not in assembly.vintage:
        raise InputError(f"{assembly.why_missing(source)}, so it has no whole month before {month}")
    return assembly


def _vintage_day(
    assembly: Assembly, date: pd.Timestamp, target: str, *, source: str, steo: SteoRelease | None
) -> Day:
    """A day that has only a vintage, less the series of the signals that cannot be trusted."""
    has_cpi = has_usable_cpi(assembly.vintage, target)
    vintage = assembly.vintage if has_cpi else with_constant_price_level(assembly)
    dropped = frozenset() if has_cpi else _VAR_SERIES  # The VAR is one of real prices.
    if _is_stale(vintage, date):
        dropped = _VAR_SERIES | _MOMENTUM_SERIES
    series = {name: values for name, values in vintage.series.items() if name not in dropped}
    return Day(
        date=date,
        assembly=assembly,
        vintage=replace(vintage, series=series),
        has_cpi=has_cpi,
        steo=steo,
        source=source,
        prices=NO_PRICES,
    )


def _is_stale(vintage: Vintage, date: pd.Timestamp) -> bool:
    return bool(vintage.month < Month(date, "M") - _MOST_MONTHS_SINCE_VINTAGE)


def _with_prices(day: Day, prices: pd.Series, *, quote: float | None) -> Day:
    """Add the source's daily prices to a day, ending with the user's quote if there is one."""
    folder = day.assembly.folder
    monthly_mean = day.vintage[day.source][-1]
    calendar = TradingCalendar.of(day.source, prices.index)
    if quote is not None:
        is_recent = has_recent_price(folder, day.source, day.date)
        last = prices.iloc[-5:].median() if is_recent else monthly_mean
        unit = folder.catalogue[day.source].unit
        check_quote(quote, series=day.source, unit=unit, last=last, is_recent=is_recent)
        prices = with_quote(prices, quote, date=day.date, calendar=calendar)
        if not is_recent and prices.index[-1] <= day.vintage.month.end_time:
            prices = prices.rename({prices.index[-1]: day.date})  # It must not be lost in the mean.
    if prices.iloc[-1] <= 0:
        raise InputError(
            f"{day.source} closed at {prices.iloc[-1]:.2f} on {prices.index[-1]:%Y-%m-%d}, and no "
            "forecast starts from a price below zero; take another day, or brent, or give a price"
        )
    gaps = find_gaps(prices, calendar, after=day.vintage.month, monthly_mean=monthly_mean)
    return replace(day, prices=prices, calendar=calendar, gaps=gaps)


def _with_news(day: Day) -> Day:
    """Add the STEO's path, the futures quotes and raw materials as they stood on the day.

    The daily prices are then dropped, unless some are after the vintage's month.
    """
    folder = day.assembly.folder
    month = Month(day.date, "M")
    spot_prices = {day.source: day.prices} if day.source in MARKETS else {}
    curves = curves_on(folder, day.vintage, day.date, daily_prices=spot_prices)
    vintage = replace(day.vintage, paths=expected_changes(day.steo, month), curves=curves)
    if vintage.month < month - 1 or day.date >= calendars.commodity_release_day(month):
        vintage = _with_published_raw_materials(vintage, folder)
    has_new_price = day.prices.index[-1] > vintage.month.end_time
    return replace(day, vintage=vintage, prices=day.prices if has_new_price else NO_PRICES)


def _refuse_invalid_futures(folder: DataFolder, market: str | None, date: pd.Timestamp) -> None:
    """Raise InputError if daily futures prices that this market may use are in a wrong unit."""
    if market is None:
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
