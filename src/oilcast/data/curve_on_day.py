"""Choosing, from all of a folder's futures quotes, those that make a market's curve on a day."""

import numpy as np
import pandas as pd

from oilcast.common.months import month_at
from oilcast.config.targets import KNOWN_TARGETS, MARKETS
from oilcast.data.calendars import front_month, last_day, last_trading_day, trading_days
from oilcast.data.curve import Curve, Quote, QuoteSource, curve_name
from oilcast.data.curve_checks import recent_range, strays_from_spot
from oilcast.data.folder import DataFolder
from oilcast.data.vintage import Vintage

MAX_QUOTE_AGE = pd.Timedelta(days=62)
_MONTHS_OF_SPOT = 5  # enough for the oldest usable quote, and the weeks before it


def curves_on(
    folder: DataFolder,
    vintage: Vintage,
    date: pd.Timestamp,
    *,
    daily_prices: dict[str, pd.Series] | None = None,
) -> dict[str, Curve]:
    """Return each market's curve as known on `date`, by the name under which a vintage holds it.

    `vintage` is the last whole month's. `daily_prices` may give a market's spot prices up to that
    day in place of the folder's, as when they end with a price that the user quoted.
    """
    if all(folder.quote_book.quotes(market) is None for market in MARKETS):
        return {curve_name(market): Curve(market) for market in MARKETS}
    given = daily_prices or {}
    curves = {}
    for market in MARKETS:
        daily = given.get(market, folder.daily(market))
        spot_prices = _spot_prices(vintage, market, date, daily=daily)
        for other_prices in given.values():
            spot_prices = _continued_by(spot_prices, other_prices)
        curves[curve_name(market)] = _curve(folder, vintage, market, date, spot_prices)
    return curves


def _spot_prices(
    vintage: Vintage, market: str, date: pd.Timestamp, *, daily: pd.Series | None
) -> pd.Series:
    """A market's recent positive spot prices by day, up to `date`.

    Where daily prices are absent or stop early, monthly means stand for the middle of their months,
    and month-end prices for their last days.
    """
    first_month = vintage.month - _MONTHS_OF_SPOT
    prices = {} if daily is None else daily[first_month.start_time : date].to_dict()
    last_priced = max(prices, default=pd.Timestamp.min)
    for name, days_before_end in ((market, 15), (f"{market}_month_end", 0)):
        newest_first = vintage.series.get(name, np.empty(0))[::-1]
        for months_ago, price in enumerate(newest_first[:_MONTHS_OF_SPOT]):
            day = last_day(vintage.month - months_ago) - pd.Timedelta(days=days_before_end)
            if day > last_priced:
                prices[day] = price
    series = pd.Series(list(prices.values()), pd.DatetimeIndex(list(prices)), dtype=float)
    return series[series > 0].sort_index()


def _continued_by(prices: pd.Series, other: pd.Series) -> pd.Series:
    """Continue one crude's prices at their last ratio to another's, if those run later."""
    other = other[other > 0]
    if prices.empty or not other.index[0] <= prices.index[-1] < other.index[-1]:
        return prices
    ratio = prices.iloc[-1] / other.asof(prices.index[-1])
    return pd.concat([prices, ratio * other[other.index > prices.index[-1]]])


def _curve(
    folder: DataFolder, vintage: Vintage, market: str, date: pd.Timestamp, spot_prices: pd.Series
) -> Curve:
    """Make a market's curve from the freshest believable quote of each contract."""
    book = folder.quote_book
    quotes = book.quotes(market)
    if quotes is None or quotes.empty:
        return Curve(market)
    is_known = quotes["known"].to_numpy() <= date.to_datetime64()
    is_recent = quotes["day"].to_numpy() >= (date - MAX_QUOTE_AGE).to_datetime64()
    if not (is_known & is_recent).any():
        return Curve(market, left_out=(_why_out_of_date(quotes, is_known, book.sources),))
    title = KNOWN_TARGETS[market].title
    if spot_prices.empty:
        return Curve(market, left_out=(f"there is no spot price of {title} to set its curve by",))

    priced_day = max(spot_prices.index[-1], last_trading_day(market, vintage.month))
    front = front_month(market, priced_day)
    last_quotes = quotes[is_known & is_recent].drop_duplicates(["source", "column"], keep="last")
    trading = last_quotes[last_quotes["contract"] >= front.ordinal]
    if trading.empty:
        place = book.sources[last_quotes["source"].iloc[-1]].place
        return Curve(market, left_out=(f"{place}: its contracts have expired",))

    left_out = []
    if f"{market}_futures_1" not in folder.vouched:
        for number, reason in _unbelievable_sources(trading, market, spot_prices).items():
            left_out.append(f"{book.sources[number].place}: {reason}")
            trading = trading[trading["source"] != number]
    return Curve(
        market,
        quotes=_with_spot_prices(_freshest(trading), book.sources, market, spot_prices),
        spot=float(spot_prices.iloc[-1]),
        front=front,
        left_out=tuple(left_out),
    )


def _why_out_of_date(quotes: pd.DataFrame, is_known: np.ndarray, sources: list[QuoteSource]) -> str:
    """Name the newest quotes that were known, which are too old, or else the first to come."""
    if is_known.any():
        newest = quotes[is_known].iloc[-1]
        return (
            f"{sources[newest['source']].place}: its quotes of {newest['day']:%Y-%m-%d} are over "
            f"{MAX_QUOTE_AGE.days} days old"
        )
    first = quotes.loc[quotes["known"].idxmin()]
    return f"{sources[first['source']].place}: it was not known until {first['known']:%Y-%m-%d}"


def _unbelievable_sources(
    quotes: pd.DataFrame, market: str, spot_prices: pd.Series
) -> dict[int, str]:
    """Find the sources with a quote too far from the spot prices of its time, and say why."""
    ranges = {day: recent_range(spot_prices, day) for day in quotes["centre"].unique()}
    reasons: dict[int, str] = {}
    for quote in quotes.itertuples():
        contract = month_at(quote.contract)
        maturity = quote.contract - front_month(market, quote.day).ordinal + 1
        spot_range = ranges[quote.centre]
        if quote.source not in reasons and strays_from_spot(quote.price, maturity, spot_range):
            reasons[quote.source] = (
                f"its price of {quote.price:g} for {contract} is too far from the spot price of "
                f"{KNOWN_TARGETS[market].title}, about {np.mean(spot_range):.0f} on "
                f"{quote.day:%Y-%m-%d}. If it is right, set vouch_for=[{market}_futures]"
            )
    return reasons


def _freshest(quotes: pd.DataFrame) -> pd.DataFrame:
    """Keep each contract's freshest quote, and return them from the nearest contract on.

    A quote is also dropped if another source has fresher ones on both sides of it. Otherwise a
    few fresh prices would be spikes in an older curve, which would decide all other months.
    """
    by_source = [group for _, group in quotes.groupby("source")]
    is_surrounded = pd.Series(False, quotes.index)
    for group in by_source if len(by_source) > 1 else []:
        contracts = group["contract"].to_numpy()
        for quote in quotes[quotes["source"] != group["source"].iloc[0]].itertuples():
            fresher = contracts[group.index > quote.Index]  # The index is the order of freshness.
            if len(fresher) and fresher.min() < quote.contract < fresher.max():
                is_surrounded[quote.Index] = True
    return quotes[~is_surrounded].drop_duplicates("contract", keep="last").sort_values("contract")


def _with_spot_prices(
    quotes: pd.DataFrame, sources: list[QuoteSource], market: str, spot_prices: pd.Series
) -> tuple[Quote, ...]:
    """Turn rows of the quote book into quotes, each with the spot price of its own days."""
    spot_by_period: dict[tuple[pd.Timestamp, int], float] = {}
    complete = []
    for row in quotes.itertuples():
        source = sources[row.source]
        period = (row.day, source.days_averaged)
        if period not in spot_by_period:
            spot_by_period[period] = _mean_spot(spot_prices, market, *period)
        spot = spot_by_period[period]
        # A month's mean is taken to have kept its ratio to the spot price until the month's end.
        price = row.price * spot / row.spot if source.is_monthly_mean else row.price
        complete.append(Quote(month_at(row.contract), price, row.day, spot, source))
    return tuple(complete)


def _mean_spot(prices: pd.Series, market: str, last: pd.Timestamp, count: int) -> float:
    """The mean spot price of the `count` trading days up to `last`.

    A day between two prices is interpolated, and a day after the last price takes that price.
    """
    days = pd.DatetimeIndex([last])
    if count > 1:
        days = trading_days(market, last - pd.Timedelta(weeks=count), last)[-count:]
    known_days = prices.index.as_unit("s").asi8
    return float(np.interp(days.as_unit("s").asi8, known_days, prices.to_numpy()).mean())
