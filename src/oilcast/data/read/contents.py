"""What files turn out to hold. The readers of all layouts add to one `Contents`."""

import datetime as dt
from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError, nearest_word, suggest
from oilcast.common.months import Month
from oilcast.data.calendars import days_left
from oilcast.data.catalogue import NEGATIVE_WTI_DAY, SERIES, STUDY_START, Series
from oilcast.data.read.keys import EIA_KEYS, FRED_KEYS, OWN_KEYS, Key, Source
from oilcast.data.read.notes import Note, NoteKind
from oilcast.data.read.quote_table import QuoteTable
from oilcast.data.read.steo import SteoRelease
from oilcast.data.read.table import Spacing, Table, date_text, is_one_day_a_month, labels

_MIN_PRICES_IN_MONTH = 10  # A month with fewer has a hole in it, and its mean would mislead.
_LATEST_FIRST_DAY = 7  # Prices that start later than this cover only part of their first month.
_QUOTED_DAILY = ("wti", "brent", "gasoline", "heating_oil", "freight", "raw_materials")
_PUBLISHERS_DAYS_FOR_MONTHS = (1, 15)  # FRED dates a month by its first day, and EIA by its 15th.


@dataclass(frozen=True)
class SourceSeries:
    """One series as read from one source, or as spliced from several.

    `values` is indexed by month (by day in `Contents.daily`), oldest first, and has no NaN.
    """

    series: str
    values: pd.Series
    place: str  # the file, sheet and column in words, for messages
    source: Source
    proxy: str = ""  # what was measured in place of the series, if anything
    notes: tuple[Note, ...] = ()
    delay: int = 0  # months by which its publisher is later than the series' usual lag
    borrowed: bool = False  # its older months come from a later release
    file: Path | None = None  # set if it is a column of a table

    @property
    def first_month(self) -> Month:
        return self.values.index[0]

    @property
    def last_month(self) -> Month:
        return self.values.index[-1]


class VintageTable(NamedTuple):
    """The vintages of one series."""

    values: pd.DataFrame  # a row per month, and a column per vintage
    place: str


@dataclass
class Contents:
    """Everything that was found in some files, before the sources of each series are spliced."""

    monthly: list[SourceSeries] = field(default_factory=list)
    daily: list[SourceSeries] = field(default_factory=list)
    vintage_tables: dict[str, VintageTable] = field(default_factory=dict)
    steo_releases: dict[Month, SteoRelease] = field(default_factory=dict)
    quote_tables: list[QuoteTable] = field(default_factory=list)
    unused_curves: list[str] = field(default_factory=list)  # each as "place: the reason"
    last_trading_days: list[pd.DataFrame] = field(default_factory=list)
    release_dates: dict[Month, pd.Timestamp] = field(default_factory=dict)
    steo_fetch_days: dict[Month, pd.Timestamp] = field(default_factory=dict)
    proxies: dict[str, str] = field(default_factory=dict)  # as the user labelled them, by series
    notes: list[str] = field(default_factory=list)  # for the user, mostly on what was not used
    declared: dict[str, Series] = field(default_factory=dict)  # the user's own columns
    curve_date: dt.date | None = None  # the day of any futures curve whose file gives none

    @property
    def catalogue(self) -> dict[str, Series]:
        """The traits of every series that a file may hold, the user's own included."""
        return SERIES | self.declared

    @property
    def declared_keys(self) -> dict[str, Key]:
        """The headers under which the user's own columns are looked for."""
        return {name: Key(name) for name in self.declared}

    def add(
        self,
        key: Key,
        values: pd.Series,
        *,
        place: str,
        source: Source,
        proxy: str = "",
        file: Path | None = None,
    ) -> None:
        """Add a series, indexed by month or by day, after scaling it and checking its sign.

        Publishers' monthly values before 1973 are dropped. Daily values also add the monthly series
        that follow from them. A series with no values adds nothing.
        """
        values = values.dropna().sort_index() * key.factor
        is_monthly = isinstance(values.index, pd.PeriodIndex)
        is_publishers = source > Source.USER_DAILY
        if is_monthly and is_publishers:
            values = values[values.index >= STUDY_START]
        if values.empty:
            return
        notes = check_sign(key.series, self.catalogue[key.series], values, place=place)
        if is_monthly:
            self.monthly.append(
                SourceSeries(
                    key.series, values, place, source, proxy=proxy, delay=key.delay, file=file
                )
            )
        else:
            rank = max(source, Source.USER_DAILY)  # The user's monthly table outranks a daily one.
            self._add_daily(SourceSeries(key.series, values, place, rank, file=file), notes=notes)

    def _add_daily(self, daily: SourceSeries, *, notes: tuple[Note, ...]) -> None:
        """Add daily prices, and those of their monthly summaries that the catalogue knows.

        The `notes` go with the monthly mean.
        """
        self.daily.append(daily)
        market = self.catalogue[daily.series].calendar
        for name, values in _monthly_summaries(daily.series, daily.values, market=market).items():
            if name in self.catalogue and not values.empty:
                own_notes = notes if name == daily.series else ()
                self.monthly.append(
                    SourceSeries(name, values, daily.place, daily.source, notes=own_notes)
                )

    @property
    def known_headers(self) -> dict[str, Key]:
        """Every header that names a series in a plain table: ours, FRED's and EIA's."""
        return OWN_KEYS | self.declared_keys | FRED_KEYS | EIA_KEYS

    def add_known_columns(self, table: Table, *, read_already: Container[int] = ()) -> None:
        """Add the columns of a table that are headed by our names, FRED's keys or EIA's.

        If any has one of our names, the table is the user's, and each unknown header gets a note,
        since it may be a misspelling. The columns `read_already` get none.
        """
        own_keys = OWN_KEYS | self.declared_keys
        self.add_table(table, own_keys, Source.USER_TABLE)
        self.add_table(table, FRED_KEYS, Source.FRED)
        self.add_table(table, EIA_KEYS, Source.ORIGINAL_PUBLISHER)

        names = labels(table.grid, table.header)
        if own_keys.keys().isdisjoint(names):
            return
        known_headers = self.known_headers
        for column, name in enumerate(names):
            is_used = name in known_headers or column == table.date_column or column in read_already
            if name and not is_used:
                place = table.grid.place(column=table.names[column])
                advice = _advice_on_unknown_column(name, self.catalogue)
                self.notes.append(f"{place}: not a known series. {advice}")

    def add_table(self, table: Table, keys: Mapping[str, Key], source: Source) -> None:
        """Add every column of a table whose header is among `keys`. Weekly values are only noted.

        A header that appears twice, with different values under it, is an InputError.
        """
        columns = {
            column: name
            for column, name in enumerate(labels(table.grid, table.header))
            if name in keys and column != table.date_column
        }
        in_table = [keys[name].series for name in columns.values()]
        added: dict[str, pd.Series] = {}
        has_weekly_values = False
        for column, name in columns.items():
            by_day = self._is_daily(keys[name].series, table, beside=in_table, source=source)
            if table.spacing is Spacing.WEEKLY and not by_day:
                has_weekly_values = True
                continue
            values = table.column(column, by_day=by_day)
            place = table.grid.place(column=table.names[column])
            if name not in added:
                self.add(keys[name], values, place=place, source=source, file=table.grid.path)
                added[name] = values
            elif not added[name].equals(values):
                raise InputError(f"{place}: the column appears twice, with different values")
        if has_weekly_values:
            self.notes.append(f"{table.grid.place()}: weekly values are not used")

    def _is_daily(self, series: str, table: Table, *, beside: list[str], source: Source) -> bool:
        """Say whether a series' values are those of single days, though the rows may be far apart.

        `beside` names all the series that are read from the table.
        """
        if table.spacing is Spacing.DAILY:
            return True
        if not self._may_be_daily(series) or table.is_written_in_months:
            return False
        if table.grid.is_called("daily"):
            return True
        if table.is_called_monthly:
            return False
        is_users = source is Source.USER_TABLE
        if len(set(table.dates)) == 1:
            is_publishers_month = not is_users and table.dates[0].day in _PUBLISHERS_DAYS_FOR_MONTHS
            return not is_publishers_month and all(map(self._may_be_daily, beside))
        # A publisher's weekly futures prices are the means of their weeks.
        return is_users and "_futures_" in series and not is_one_day_a_month(table.dates)

    def _may_be_daily(self, series: str) -> bool:
        """Say whether a series is a market price, which has a value for each trading day."""
        if series in self.declared:
            return self.declared[series].positive and self.declared[series].lag == 0
        return series in _QUOTED_DAILY or "_futures_" in series


def _advice_on_unknown_column(name: str, known_series: Collection[str]) -> str:
    """Return a sentence that offers a series of a similar name, or says how to declare this one."""
    if nearest_word(name, known_series):
        return suggest(name, known_series)
    return "Declare it under `series` to use it."


def check_sign(series: str, traits: Series, values: pd.Series, *, place: str) -> tuple[Note, ...]:
    """Raise InputError if a series that must be positive has a value that is not.

    The one day on which WTI really was negative is allowed, and a note on it is returned.
    """
    if not traits.positive:
        return ()
    notes = []
    for when, value in values[values <= 0].items():
        date = date_text(when)
        if date != NEGATIVE_WTI_DAY or series not in ("wti", "wti_futures_1"):
            raise InputError(f"{place}, {date}: {series} must be positive, not {value:g}")
        text = (
            f"the price of {value:g} on {NEGATIVE_WTI_DAY} is real: it counts in the month's "
            "mean, and not in daily log changes"
        )
        notes.append(Note(NoteKind.NEGATIVE_PRICE, text))
    return tuple(notes)


def _monthly_summaries(series: str, daily: pd.Series, *, market: str) -> dict[str, pd.Series]:
    """Return the mean, last price and volatility of each complete month, by their series' names.

    Volatility is the root mean square of the daily log changes between positive prices.
    """
    by_month = daily.groupby(daily.index.to_period("M"))
    squared_changes = np.log(daily[daily > 0]).diff() ** 2
    mean_square = squared_changes.groupby(squared_changes.index.to_period("M")).mean()
    summaries = {
        series: by_month.mean(),
        f"{series}_month_end": by_month.last(),
        f"{series}_volatility": mean_square**0.5,
    }
    months = _complete_months(daily.index, market=market)
    return {name: values.reindex(months).dropna() for name, values in summaries.items()}


def _complete_months(days: pd.DatetimeIndex, *, market: str) -> pd.PeriodIndex:
    """Return the months that prices on these days (oldest first) cover well enough to summarise.

    The first month must start in its first week, the last must have no trading day of `market`
    still to come, and every month needs enough prices.
    """
    months = pd.period_range(days[0], days[-1], freq="M")
    if days[0].day > _LATEST_FIRST_DAY:
        months = months[1:]
    if days_left(market, days[-1]) > 0:
        months = months[:-1]
    prices_in_month = days.to_period("M").value_counts().reindex(months, fill_value=0)
    return months[prices_in_month.to_numpy() >= _MIN_PRICES_IN_MONTH]
