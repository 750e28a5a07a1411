"""What files turn out to hold. The readers of all layouts add to one `Contents`."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.data.catalogue import NEGATIVE_WTI_DAY, SERIES, STUDY_START, Series
from oilcast.data.read.grids import Grid
from oilcast.data.read.inventory import Inventory, Use
from oilcast.data.read.keys import EIA_KEYS, FRED_KEYS, OWN_KEYS, Key, Source
from oilcast.data.read.notes import Note, NoteKind
from oilcast.data.read.quote_table import QuoteTable
from oilcast.data.read.steo import SteoRelease
from oilcast.data.read.summaries import monthly_summaries
from oilcast.data.read.table import date_text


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
    inventory: Inventory = field(default_factory=Inventory)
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
    ) -> bool:
        """Add a series, indexed by month or by day, after scaling it and checking its sign.

        Publishers' monthly values before 1973 are dropped. Daily values also add the monthly series
        that follow from them. Returns False if no value was left to add.
        """
        values = values.dropna().sort_index() * key.factor
        is_monthly = isinstance(values.index, pd.PeriodIndex)
        is_publishers = source > Source.USER_DAILY
        if is_monthly and is_publishers:
            values = values[values.index >= STUDY_START]
        if values.empty:
            return False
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
        return True

    def leave_curve_unused(self, grid: Grid, reason: str) -> None:
        """Record why a sheet's futures prices, or some of them, are not used."""
        self.unused_curves.append(f"{grid.place()}: {reason}")
        self.inventory.add_sheet(grid, Use.UNUSED, reason)

    def _add_daily(self, daily: SourceSeries, *, notes: tuple[Note, ...]) -> None:
        """Add daily prices, and those of their monthly summaries that the catalogue knows.

        The `notes` go with the monthly mean.
        """
        self.daily.append(daily)
        market = self.catalogue[daily.series].calendar
        for name, values in monthly_summaries(daily.series, daily.values, market=market).items():
            if name in self.catalogue and not values.empty:
                own_notes = notes if name == daily.series else ()
                self.monthly.append(
                    SourceSeries(name, values, daily.place, daily.source, notes=own_notes)
                )

    @property
    def known_headers(self) -> dict[str, Key]:
        """Every header that names a series in a plain table: ours, FRED's and EIA's."""
        return OWN_KEYS | self.declared_keys | FRED_KEYS | EIA_KEYS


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
