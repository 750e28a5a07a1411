"""A data folder: every release of every series, and which one a vintage sees."""

import hashlib
from bisect import bisect_left
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.errors import InputError
from oilcast.common.months import Month, month_at, parse_month
from oilcast.data.catalogue import SERIES, publication_lag
from oilcast.data.read.keys import Source
from oilcast.data.read.reading import Reading
from oilcast.data.read.release import RELEASES, Release, read_release

TRUE, UNREVISED, PSEUDO = "true real time", "never revised", "pseudo real time"


@dataclass(frozen=True)
class History:
    """Consecutive months from `start`, an ordinal. NaN marks a gap; the ends are values."""

    start: int
    values: Vector
    place: str
    timing: str = TRUE
    stand_in: str = ""

    @classmethod
    def of(cls, values: pd.Series, place: str, stand_in: str = "") -> "History":
        months = values.index.asi8
        filled = np.full(months[-1] - months[0] + 1, np.nan)
        filled[months - months[0]] = values.to_numpy()
        return cls(int(months[0]), filled, place, stand_in=stand_in)

    @property
    def end(self) -> int:
        return self.start + len(self.values) - 1

    def through(self, end: int) -> "History | None":
        size = min(end, self.end) - self.start + 1
        while size > 0 and np.isnan(self.values[size - 1]):
            size -= 1
        return replace(self, values=self.values[:size]) if size > 0 else None

    def to_series(self) -> pd.Series:
        index = pd.period_range(month_at(self.start), periods=len(self.values), freq="M")
        return pd.Series(self.values, index)


@dataclass
class Editions:
    """One series' releases by month. The main files count as the release of their last month."""

    own: dict[int, History] = field(default_factory=dict)
    columns: dict[int, History] = field(default_factory=dict)
    main: tuple[int, History] | None = None

    @cached_property
    def ordered(self) -> list[tuple[int, History]]:
        releases = ([self.main] if self.main else []) + list(self.own.items())
        return sorted(releases or self.columns.items(), key=lambda edition: edition[0])


class DataFolder:
    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise InputError(f"{path}: no such folder")
        self.path, self.main = path, read_release(path)
        self.releases: dict[Month, Release] = {}
        self.editions: dict[str, Editions] = {}
        self.readings: dict[str, Reading] = dict(self.main.series)  # the newest of each
        self.main_month = _last_month(self.main.series)
        for folder in sorted((path / RELEASES).glob("[!.]*")):
            self._add_release(folder)
        for name, reading in self.main.series.items():
            history = History.of(reading.values, reading.place, reading.stand_in)
            dated = self.main_month.ordinal if self.main_month else history.end
            self._editions(name).main = dated, history
        for name, (table, place) in self.main.contents.vintage_tables.items():
            columns = {month.ordinal: History.of(v.dropna(), place) for month, v in table.items()}
            self._editions(name).columns = columns
            newest = table.iloc[:, -1].dropna()
            self.readings.setdefault(name, Reading(name, newest, place, Source.USER_TABLE))
        if not self.editions:
            raise InputError(f"{path}: no file holds a known series, such as wti or cpi")

    def _editions(self, series: str) -> Editions:
        return self.editions.setdefault(series, Editions())

    def _add_release(self, folder: Path) -> None:
        if not folder.is_dir():
            return
        try:
            month = parse_month(folder.name)
        except InputError:
            raise InputError(f"{folder}: a release's folder must be named YYYY-MM") from None
        newer = self.main_month is None or month >= self.main_month
        self.releases[month] = release = read_release(folder, self.readings)
        for name, reading in release.series.items():
            history = History.of(reading.values, reading.place, reading.stand_in)
            self._editions(name).own[month.ordinal] = history
            if newer or name not in self.main.series:
                self.readings[name] = reading

    @property
    def all_releases(self) -> list[Release]:
        return [self.main, *self.releases.values()]

    @cached_property
    def last_month(self) -> Month:
        """The newest month that a vintage could be: the last with a spot price."""
        last = _last_month(self.readings)
        if last is None:
            raise InputError(
                f"{self.path}: no file holds an oil price (rac, real_rac, wti or brent)"
            )
        return last

    @property
    def last_vintage(self) -> Month:
        """The latest that may be asked for, which a thinner source may put past `last_month`."""
        spots = [self.readings[s].values.index[-1] for s in ("wti", "brent") if s in self.readings]
        return max([self.last_month, *spots, *self.releases])

    def published(self, series: str, vintage: Month) -> History | None:
        """A series as known at the end of a month, before any nowcast."""
        editions, month = self.editions[series], vintage.ordinal
        if own := editions.own.get(month) or editions.columns.get(month):
            return own.through(month)
        nearest = bisect_left(editions.ordered, month, key=lambda edition: edition[0])
        history = editions.ordered[min(nearest, len(editions.ordered) - 1)][1]
        timing = PSEUDO if SERIES[series].revised else UNREVISED
        return replace(history, timing=timing).through(month - publication_lag(series, vintage))

    def digest(self) -> str:
        """A hash of everything that was read, whatever the files' times."""
        content = hashlib.sha256()
        for release in self.all_releases:
            held = release.contents
            readings = [*release.series.values(), *held.daily]
            tables = [table for table, _ in held.vintage_tables.values()]
            for values in (
                [r.values for r in readings]
                + tables
                + held.rival_forecasts
                + held.last_trading_days
            ):
                content.update(pd.util.hash_pandas_object(values).to_numpy().tobytes())
            described = sorted((r.series, r.place, r.stand_in, r.notes) for r in readings)
            content.update(repr([described, held.release_dates]).encode())
        return content.hexdigest()[:20]

    def newest(self, series: str) -> History:
        return self.editions[series].ordered[-1][1]

    def daily(self, series: str) -> pd.Series | None:
        """Daily prices; on a day that several files hold, the newest release's first source."""
        found = [
            reading.values
            for release in reversed(self.all_releases)
            for reading in sorted(release.contents.daily, key=lambda r: r.source)
            if reading.series == series
        ]
        return pd.concat(found).groupby(level=0).first() if found else None


def _last_month(series: dict[str, Reading]) -> Month | None:
    ends = {name: reading.values.index[-1] for name, reading in series.items()}
    for spot in ("wti", "brent"):
        if spot in ends:
            # A source that adds a mean but no month end would cost the best predictor there is.
            month_end = ends.get(f"{spot}_month_end", ends[spot])
            return month_end if ends[spot] - 2 <= month_end < ends[spot] else ends[spot]
    return ends.get("rac") or ends.get("real_rac")
