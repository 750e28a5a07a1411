"""Every futures quote in a data folder, by market and contract month, however it was given."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from oilcast.common.months import Month
from oilcast.data.calendars import front_month_ordinals, last_day, last_trading_day
from oilcast.data.curve import QuoteSource
from oilcast.data.market import MATURITIES
from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.quote_table import QuoteTable
from oilcast.data.read.release import Release

_HALF_A_MONTH = pd.Timedelta(days=15)


class QuoteBook:
    """The quotes in some `releases` (oldest first), and the monthly means in `monthly`.

    `monthly` holds the series of each release, in the order of publication.
    `steo_release_day` gives the day from which the curve of a month's STEO is known, and
    `shorten` turns a place into the words that users should see.
    """

    def __init__(
        self,
        releases: Sequence[Release],
        monthly: Sequence[Mapping[str, SourceSeries]],
        *,
        steo_release_day: Callable[[Month], pd.Timestamp],
        shorten: Callable[[str], str],
    ) -> None:
        self._releases = releases
        self._monthly = monthly
        self._steo_release_day = steo_release_day
        self._shorten = shorten
        self._by_market: dict[str, pd.DataFrame | None] = {}
        self.sources: list[QuoteSource] = []

    def __getstate__(self) -> dict[str, object]:
        """Leave the tables out of a pickle. They are large, and quick to make again."""
        return self.__dict__ | {"_by_market": {}}

    def quotes(self, market: str) -> pd.DataFrame | None:
        """Return a market's quotes from the stalest to the freshest, or None if it has none.

        The columns are:

        - `day`: the day of the quote, or the last day of a mean;
        - `known`: the day from which it was public;
        - `centre`: the day by which freshness is judged, which is mid-month for a monthly mean;
        - `contract`: the ordinal of the delivery month;
        - `column`: what a later quote of the same source replaces, a contract or else a maturity;
        - `price`, and `spot` for a monthly mean;
        - `source`: a position in `sources`.

        Of quotes that are equally fresh, the user's own and those of later releases come last.
        """
        if market not in self._by_market:
            parts = [*self._monthly_means(market), *self._daily_quotes(market)]
            self._by_market[market] = _freshest_last(parts) if parts else None
        return self._by_market[market]

    def _daily_quotes(self, market: str) -> Iterator[pd.DataFrame]:
        """Yield the quotes of each table of contracts and of nearest contracts, EIA's first."""
        tables = [
            table
            for release in self._releases
            for table in release.contents.quote_tables
            if table.market == market
        ]
        yield from (self._from_table(table) for table in tables if table.steo)
        for release in self._releases:
            by_rank = sorted(release.contents.daily, key=lambda daily: daily.source, reverse=True)
            for daily in by_rank:
                maturity = _maturities(market).get(daily.series)
                if maturity and daily.file:  # Without a file, it is derived from a table.
                    yield self._from_nearest_contract(market, daily, maturity)
        yield from (self._from_table(table) for table in tables if not table.steo)

    def _from_table(self, table: QuoteTable) -> pd.DataFrame:
        source = QuoteSource(
            self._shorten(table.place),
            days_averaged=table.days_averaged,
            steo=table.steo,
            market_is_named=table.market_is_named,
        )
        days = pd.DatetimeIndex(table.prices["day"])
        contracts = pd.PeriodIndex(table.prices["contract"]).asi8
        quotes = self._frame(source, days, contracts, table.prices["price"].to_numpy())
        if table.by_maturity:
            quotes["column"] = contracts - front_month_ordinals(table.market, days) + 1
        if table.steo:
            quotes["known"] = quotes["day"].clip(lower=self._steo_release_day(table.steo))
        return quotes

    def _from_nearest_contract(
        self, market: str, daily: SourceSeries, maturity: int
    ) -> pd.DataFrame:
        source = QuoteSource(self._shorten(str(daily.file)))
        days = daily.values.index
        contracts = front_month_ordinals(market, days) + maturity - 1
        return self._frame(source, days, contracts, daily.values.to_numpy()).assign(column=maturity)

    def _monthly_means(self, market: str) -> Iterator[pd.DataFrame]:
        """Yield the monthly means of each nearest contract, as quotes of the month's last day.

        Means that were computed from daily prices are left out, since those prices are fresher.
        """
        spot_means = pd.Series(dtype=float, index=pd.PeriodIndex([], freq="M"))
        months_taken: dict[str, set[Month]] = defaultdict(set)
        for series in self._monthly:
            if market in series:
                spot_means = series[market].values.combine_first(spot_means)
            for name, maturity in _maturities(market).items():
                if name not in series or series[name].file is None:
                    continue
                # A later release must not change what an earlier vintage saw.
                means = series[name].values.drop(list(months_taken[name]), errors="ignore")
                means = means[means.index.isin(spot_means.index)]
                months_taken[name].update(means.index)
                if not means.empty:
                    source = QuoteSource(
                        self._shorten(str(series[name].file)), is_monthly_mean=True
                    )
                    quotes = self._from_monthly_means(market, source, means, maturity)
                    yield quotes.assign(spot=spot_means.reindex(means.index).to_numpy())

    def _from_monthly_means(
        self, market: str, source: QuoteSource, means: pd.Series, maturity: int
    ) -> pd.DataFrame:
        days, fronts = zip(*(_month_end(market, month) for month in means.index), strict=True)
        contracts = np.array(fronts) + maturity - 1
        quotes = self._frame(source, pd.DatetimeIndex(days), contracts, means.to_numpy())
        return quotes.assign(centre=quotes["day"] - _HALF_A_MONTH, column=maturity)

    def _frame(
        self, source: QuoteSource, days: pd.DatetimeIndex, contracts: np.ndarray, prices: np.ndarray
    ) -> pd.DataFrame:
        """Lay out quotes that were public on their own day, and note their source."""
        if source not in self.sources:
            self.sources.append(source)
        days = days.as_unit("ns")
        return pd.DataFrame(
            {
                "day": days,
                "known": days,
                "centre": days,
                "contract": contracts,
                "column": contracts,
                "price": prices,
                "spot": np.nan,
                "source": self.sources.index(source),
            }
        )


def _freshest_last(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Stack tables of quotes in the order of freshness, without prices that have no logarithm."""
    quotes = pd.concat(parts, ignore_index=True)
    return quotes[quotes["price"] > 0].sort_values("centre", kind="stable", ignore_index=True)


@cache
def _maturities(market: str) -> dict[str, int]:
    """The maturity of each of a market's series of nearest contracts, by its name."""
    return {f"{market}_futures_{maturity}": maturity for maturity in range(1, MATURITIES + 2)}


@cache
def _month_end(market: str, month: Month) -> tuple[pd.Timestamp, int]:
    """A month's last day, and the ordinal of the nearest contract when trading ends that month."""
    closing = pd.DatetimeIndex([last_trading_day(market, month)])
    return last_day(month), int(front_month_ordinals(market, closing)[0])
