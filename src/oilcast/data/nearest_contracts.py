"""Admitting tables of futures quotes to a folder, and deriving series such as `wti_futures_3`.

The headline forecast uses the quotes themselves. The model `futures`, the futures strategy and the
headline's backtest of its own errors use the series of nearest contracts.
"""

from collections.abc import Collection, Sequence

import pandas as pd

from oilcast.config.targets import MARKETS
from oilcast.data.calendars import front_month_ordinals
from oilcast.data.curve_checks import why_not_wti
from oilcast.data.daily import DailyPrices
from oilcast.data.market import MATURITIES
from oilcast.data.read.contents import Contents
from oilcast.data.read.keys import Key, Source
from oilcast.data.read.quote_table import QuoteTable
from oilcast.data.read.release import Release, splice_each_series


def admit_quote_tables(releases: Sequence[Release], *, vouched: Collection[str]) -> None:
    """Set aside the tables that cannot be identified, and add the others' nearest contracts.

    `releases` are all those of one folder, oldest first. Those with tables are changed in place.
    """
    for release in releases:
        contents = release.contents
        unnamed = [table for table in contents.quote_tables if not table.market_is_named]
        if unnamed and "wti_futures_1" not in vouched:
            _set_aside_unidentified(contents, _spot_prices(releases))
        # EIA's curve is one mean a month, and no series of daily settlements.
        settlements = [table for table in contents.quote_tables if not table.steo]
        if settlements:
            _add_nearest_contracts(release, settlements)


def _set_aside_unidentified(contents: Contents, spot_prices: dict[str, pd.Series]) -> None:
    """Move each table that names no market, and does not look like WTI's, to the unused curves."""
    admitted = []
    for table in contents.quote_tables:
        reason = None if table.market_is_named else why_not_wti(table, spot_prices)
        if reason:
            contents.unused_curves.append(f"{table.place}: {reason}")
            contents.inventory.withdraw_curve(table.place, reason)
        else:
            admitted.append(table)
    contents.quote_tables = admitted


def _spot_prices(releases: Sequence[Release]) -> dict[str, pd.Series]:
    """Each market's positive spot prices by day. Without daily ones, monthly means stand in."""
    daily = DailyPrices(releases)
    by_market = {}
    for market in MARKETS:
        prices = daily.for_series(market)
        means = [release.series[market].values for release in releases if market in release.series]
        if prices is None and means:
            prices = pd.concat(means).groupby(level=0).last().to_timestamp()
        if prices is not None and (prices > 0).any():
            by_market[market] = prices[prices > 0]
    return by_market


def _add_nearest_contracts(release: Release, tables: list[QuoteTable]) -> None:
    """Add the daily series of nearest contracts to a release, and their monthly means.

    All tables of a market are taken together, since a file may hold one day or one contract.
    """
    derived = Contents()
    for market in MARKETS:
        of_market = [table for table in tables if table.market == market]
        if not of_market:
            continue
        place = of_market[0].place
        if len(of_market) > 1:
            place += f" and {len(of_market) - 1} more"
        quotes = pd.concat([table.prices for table in of_market], ignore_index=True)
        quotes = quotes.drop_duplicates(["day", "contract"], keep="last")
        days = pd.DatetimeIndex(quotes["day"])
        maturities = (
            pd.PeriodIndex(quotes["contract"]).asi8 - front_month_ordinals(market, days) + 1
        )
        prices = pd.Series(quotes["price"].to_numpy(), days.rename(None))
        for maturity in range(1, MATURITIES + 2):
            key = Key(f"{market}_futures_{maturity}")
            derived.add(key, prices[maturities == maturity], place=place, source=Source.USER_DAILY)

    release.contents.daily += derived.daily
    names = {means.series for means in derived.monthly}
    held = [source for name, source in release.series.items() if name in names]
    release.series |= splice_each_series(held + derived.monthly, proxies=release.contents.proxies)
