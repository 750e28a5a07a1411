"""What a file turns out to hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.common.errors import InputError
from oilcast.data.calendars import days_left
from oilcast.data.catalogue import NEGATIVE_WTI_DAY, SERIES, STUDY_START, Series
from oilcast.data.read.keys import Key, Source
from oilcast.data.read.notes import Note, NoteKind
from oilcast.data.read.steo import SteoRelease
from oilcast.data.read.table import Spacing, Table, labels

_LEAST_DAYS = 10  # A month with fewer prices has a hole in it, and its mean would mislead.


@dataclass(frozen=True)
class SourceSeries:
    """One series from one source, by month."""

    series: str
    values: pd.Series
    place: str
    source: Source
    proxy: str = ""
    notes: tuple[Note, ...] = ()
    delay: int = 0  # months by which its publisher is later than the series' usual lag
    borrowed: bool = False  # its older months come from a later release
    file: Path | None = None


@dataclass
class Contents:
    monthly: list[SourceSeries] = field(default_factory=list)
    daily: list[SourceSeries] = field(default_factory=list)
    vintage_tables: dict[str, tuple[pd.DataFrame, str]] = field(default_factory=dict)
    steo_releases: dict[pd.Period, SteoRelease] = field(default_factory=dict)
    last_trading_days: list[pd.DataFrame] = field(default_factory=list)
    release_dates: dict[pd.Period, pd.Timestamp] = field(default_factory=dict)
    proxies: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    declared: dict[str, Series] = field(default_factory=dict)  # the user's own columns

    @property
    def catalogue(self) -> dict[str, Series]:
        return SERIES | self.declared

    @property
    def declared_keys(self) -> dict[str, Key]:
        return {name: Key(name) for name in self.declared}

    def add(
        self,
        key: Key,
        values: pd.Series,
        place: str,
        source: Source,
        proxy: str = "",
        file: Path | None = None,
    ) -> None:
        """Take in monthly values, or daily ones with their means and month ends."""
        values = values.dropna().sort_index() * key.factor
        monthly = isinstance(values.index, pd.PeriodIndex)
        if monthly and source > Source.USER_DAILY:
            values = values[values.index >= STUDY_START]
        if values.empty:
            return
        notes = check_sign(key.series, self.catalogue[key.series], values, place)
        if monthly:
            self.monthly.append(
                SourceSeries(key.series, values, place, source, proxy, (), key.delay, file=file)
            )
            return
        source = max(source, Source.USER_DAILY)
        self.daily.append(SourceSeries(key.series, values, place, source))
        for name, by_month in _by_month(
            key.series, values, self.catalogue[key.series].calendar
        ).items():
            if name in self.catalogue and not by_month.empty:
                said = notes if name == key.series else ()
                self.monthly.append(SourceSeries(name, by_month, place, source, notes=said))

    def add_table(self, table: Table, keys: Mapping[str, Key], source: Source) -> None:
        """Take in every column whose header is one of the keys."""
        if table.spacing is Spacing.WEEKLY:
            self.notes.append(f"{table.grid.place()}: weekly values are not used")
            return
        seen: dict[str, pd.Series] = {}
        for column, name in enumerate(labels(table.grid, table.header)):
            if name in keys and column != table.date_column:
                values, place = table.column(column), table.grid.place(column=table.names[column])
                if name not in seen:
                    self.add(keys[name], values, place, source, file=table.grid.path)
                if not seen.setdefault(name, values).equals(values):
                    raise InputError(f"{place}: the column appears twice, with different values")


def check_sign(series: str, traits: Series, values: pd.Series, place: str) -> tuple[Note, ...]:
    """Refuse a non-positive price or level, but for the one day when WTI really was negative."""
    if not traits.positive:
        return ()
    notes = []
    for when, value in values[values <= 0].items():
        if str(when)[:10] != NEGATIVE_WTI_DAY or series not in ("wti", "wti_futures_1"):
            raise InputError(f"{place}, {str(when)[:10]}: {series} must be positive, not {value:g}")
        text = (
            f"the price of {value:g} on {NEGATIVE_WTI_DAY} is real: it counts in the month's "
            "mean, and not in daily log changes"
        )
        notes.append(Note(NoteKind.NEGATIVE_PRICE, text))
    return tuple(notes)


def _by_month(series: str, daily: pd.Series, market: str) -> dict[str, pd.Series]:
    first, last = daily.index[0], daily.index[-1]
    months = pd.period_range(first, last, freq="M")[
        first.day > 7 : -1 if days_left(market, last) else None
    ]
    grouped = daily.groupby(daily.index.to_period("M"))
    months = months[grouped.size().reindex(months, fill_value=0).to_numpy() >= _LEAST_DAYS]
    squares = np.log(daily[daily > 0]).diff() ** 2
    monthly = {
        series: grouped.mean(),
        f"{series}_month_end": grouped.last(),
        f"{series}_volatility": squares.groupby(squares.index.to_period("M")).mean() ** 0.5,
    }
    return {name: values.reindex(months).dropna() for name, values in monthly.items()}
