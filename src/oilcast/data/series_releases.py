"""One series' editions, and which of them a vintage sees."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.months import Month, month_at
from oilcast.data.catalogue import SERIES, Series, publication_lag
from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.steo import PROXIES, ROWS, SteoRelease


class Timing(StrEnum):
    REAL_TIME = "true real time"
    NEVER_REVISED = "never revised"
    PSEUDO_REAL_TIME = "pseudo real time"
    PARTLY_REAL_TIME = "real time, older months from a later release"


@dataclass(frozen=True)
class History:
    """Consecutive months from `start`, an ordinal. NaN marks a gap; the ends are values."""

    start: int
    values: Vector
    place: str
    timing: Timing = Timing.REAL_TIME
    proxy: str = ""
    delay: int = 0  # months by which its publisher is later than the series' usual lag
    estimates: tuple[float, ...] = ()  # its publisher's, for the next months; never outcomes
    resumes: bool = False  # it was cut inside a gap
    fault: str = ""  # why it cannot stand beside the other editions

    @classmethod
    def of(cls, reading: SourceSeries) -> "History":
        months = reading.values.index.asi8
        filled = np.full(months[-1] - months[0] + 1, np.nan)
        filled[months - months[0]] = reading.values.to_numpy()
        is_revised = reading.series not in SERIES or SERIES[reading.series].revised
        timing = Timing.PARTLY_REAL_TIME if reading.borrowed and is_revised else Timing.REAL_TIME
        return cls(int(months[0]), filled, reading.place, timing, reading.proxy, reading.delay)

    @property
    def end(self) -> int:
        return self.start + len(self.values) - 1

    def through(self, end: int) -> "History | None":
        size = whole = min(end, self.end) - self.start + 1
        while size > 0 and np.isnan(self.values[size - 1]):
            size -= 1
        return replace(self, values=self.values[:size], resumes=size < whole) if size > 0 else None

    def to_series(self) -> pd.Series:
        index = pd.period_range(month_at(self.start), periods=len(self.values), freq="M")
        return pd.Series(self.values, index)

    def holds(self, month: int) -> bool:
        return self.start <= month <= self.end and not np.isnan(self.values[month - self.start])


@dataclass
class SeriesReleases:
    """By the ordinal of their month. The main files count as the release of their last month."""

    series: str
    traits: Series
    own: dict[int, History] = field(default_factory=dict)  # folders under releases/
    columns: dict[int, History] = field(default_factory=dict)  # of a table of vintages
    steo_releases: dict[int, History] = field(default_factory=dict)  # of EIA's outlook
    fetched: dict[int, History] = field(default_factory=dict)  # saved after that month's end
    main: dict[int, History] = field(default_factory=dict)

    @property
    def dated(self) -> dict[int, History]:
        """Those that show what was known in their month."""
        return self.steo_releases | self.columns | self.own

    @cached_property
    def ordered(self) -> list[tuple[int, History]]:
        """Those that may stand in for another month's."""
        # An issue comes out early in its month, so it is the oldest of that month's editions.
        kinds = self.steo_releases, self.main, self.fetched, self.own
        found = [edition for kind in kinds for edition in kind.items()]
        return sorted(found or self.columns.items(), key=lambda edition: edition[0])

    @cached_property
    def newest(self) -> History:
        """The last edition, unless it is a download that an earlier edition outruns."""
        last_own = max(self.main | self.own, default=-np.inf)
        recent = [history for month, history in self.ordered if month >= last_own]
        if self.steo_releases or self.fetched:
            return max(reversed(recent), key=lambda history: history.end)
        return recent[-1]

    def at(self, vintage: Month) -> History | None:
        """The series as known at the end of a month, before any nowcast."""
        month, revised = vintage.ordinal, self.traits.revised
        due = month - publication_lag(self.series, vintage, self.traits)
        own = self.own.get(month) or self.columns.get(month) or self.steo_releases.get(month)
        if own and (revised or own.end >= due - own.delay):
            return own.through(month)
        history = self._stand_in(month, due)
        timing = Timing.PSEUDO_REAL_TIME if revised else Timing.NEVER_REVISED
        return replace(history, timing=timing, estimates=()).through(due - history.delay)

    def _stand_in(self, month: int, due: int) -> History:
        """The nearest later edition, passing over those made before the due month was out."""
        later = [(made, history) for made, history in self.ordered if made >= month]
        for made, history in later:
            is_last_word = history is self.main.get(made) or (
                history is self.own.get(made) and self.traits.revised
            )
            if is_last_word or history.end >= due - history.delay:
                return history
        return self.newest

    def add_steo(self, steo: SteoRelease, guide: "SeriesReleases | None" = None) -> None:
        """Oldest first. An issue prints four or five years, so earlier months are linked on."""
        values, month = steo.values(self.series), steo.month.ordinal
        if values is None:
            return
        place, proxy = f"the STEO of {steo.month}", PROXIES.get(self.series, "")
        first = int(np.isfinite(values).argmax())
        printed = History(steo.start + first, values[first:], place, proxy=proxy)
        if (reported := printed.through(month - ROWS[self.series].lag)) is None:
            return
        # The issue's own month is a forecast, not an estimate.
        estimates = printed.values[len(reported.values) : month - printed.start]
        usable = np.isfinite(estimates).cumprod().astype(bool)
        history = replace(reported, estimates=tuple(estimates[usable]), resumes=False)
        for series_releases in filter(None, (self, guide)):
            if older := series_releases._reaching(history.start, month):
                # Bases and definitions change between issues, but a price is a price.
                joint = history.start - older.start
                ratio = 1.0 if self.series == "rac" else history.values[0] / older.values[joint]
                linked = np.concatenate([older.values[:joint] * ratio, history.values])
                history = replace(history, start=older.start, values=linked, timing=older.timing)
                break
        self.steo_releases[month] = history

    def _reaching(self, start: int, month: int) -> History | None:
        """The edition to take the months before `start` from: one known by `month`, if any."""
        series_releases = self.dated | self.main
        known = [
            series_releases[made] for made in sorted(series_releases, reverse=True) if made <= month
        ]
        for history in known:
            if history.start < start and history.holds(start):
                return history
        for history in (*self.main.values(), *self.fetched.values()):
            if history.start < start and history.holds(start):
                return replace(history, timing=Timing.PARTLY_REAL_TIME)
        return None
