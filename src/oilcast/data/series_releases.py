"""The releases of one series, and which of them a vintage sees.

For speed, months are held here as ordinals: the number of months since 1970-01.
"""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from oilcast.common.arrays import Vector
from oilcast.common.months import Month, month_at
from oilcast.data.catalogue import SERIES, Series, publication_lag
from oilcast.data.read.contents import SourceSeries


class Timing(StrEnum):
    """How closely a series in a vintage matches what was known then. Users see the values."""

    REAL_TIME = "true real time"
    NEVER_REVISED = "never revised"
    PSEUDO_REAL_TIME = "pseudo real time"  # a later release, cut off at the publication lag
    PARTLY_REAL_TIME = "real time, older months from a later release"


@dataclass(frozen=True)
class History:
    """One release of one series, as values for consecutive months.

    NaN marks a gap. The first and last values are never NaN.
    """

    start: int  # the ordinal of the first month
    values: Vector
    place: str  # where it was read, for messages
    timing: Timing = Timing.REAL_TIME
    proxy: str = ""  # what was measured in place of the series, if anything
    delay: int = 0  # months by which its publisher is later than the series' usual lag
    estimates: tuple[float, ...] = ()  # its publisher's, for the next months; never outcomes
    resumes: bool = False  # it was cut inside a gap, after which the release has more values
    fault: str = ""  # why it cannot be compared with the series' other releases, if so

    @classmethod
    def from_source(cls, source: SourceSeries) -> "History":
        """Lay a source's monthly values out on consecutive months, with NaN in its gaps."""
        ordinals = source.values.index.asi8
        values = np.full(ordinals[-1] - ordinals[0] + 1, np.nan)
        values[ordinals - ordinals[0]] = source.values.to_numpy()
        is_revised = source.series not in SERIES or SERIES[source.series].revised
        return cls(
            start=int(ordinals[0]),
            values=values,
            place=source.place,
            timing=Timing.PARTLY_REAL_TIME if source.borrowed and is_revised else Timing.REAL_TIME,
            proxy=source.proxy,
            delay=source.delay,
        )

    @property
    def end(self) -> int:
        """The ordinal of the last month."""
        return self.start + len(self.values) - 1

    def through(self, end: int) -> "History | None":
        """Cut off the months after the ordinal `end`, and any gap that would then come last.

        Returns None if no value is left. `resumes` says whether such a gap was dropped.
        """
        months_to_end = min(end, self.end) - self.start + 1
        months_kept = months_to_end
        while months_kept > 0 and np.isnan(self.values[months_kept - 1]):
            months_kept -= 1
        if months_kept <= 0:
            return None
        return replace(self, values=self.values[:months_kept], resumes=months_kept < months_to_end)

    def between(self, first: int, last: int) -> Vector:
        """Return the values from the ordinal `first` to `last`. Both must lie within its span."""
        return self.values[first - self.start : last - self.start + 1]

    def to_series(self) -> pd.Series:
        index = pd.period_range(month_at(self.start), periods=len(self.values), freq="M")
        return pd.Series(self.values, index)

    def holds(self, month: int) -> bool:
        """Say whether there is a value for the month with this ordinal."""
        return self.start <= month <= self.end and not np.isnan(self.values[month - self.start])


@dataclass
class SeriesReleases:
    """All releases of one series, by kind, and within a kind by the ordinal of their month.

    `ordered` and `newest` are cached, so every release must be added before either is read.
    """

    series: str
    traits: Series
    own: dict[int, History] = field(default_factory=dict)  # the user's folders under releases/
    columns: dict[int, History] = field(default_factory=dict)  # of a table of vintages
    steo_releases: dict[int, History] = field(default_factory=dict)
    fetched: dict[int, History] = field(default_factory=dict)  # saved after that month's end
    main: dict[int, History] = field(default_factory=dict)  # the main files or the bundled data

    @property
    def dated(self) -> dict[int, History]:
        """The true vintages: the releases that show what was known in their own month.

        Within a month, a folder of the user's outranks a column of vintages, and that the STEO.
        """
        return self.steo_releases | self.columns | self.own

    @cached_property
    def ordered(self) -> list[tuple[int, History]]:
        """The releases that may serve a month which has none, as (ordinal, release), oldest first.

        Columns of a table of vintages are among them only if there is nothing else.
        """
        # The sort is stable. The STEO comes out early in its month, so it goes first.
        releases = [
            *self.steo_releases.items(),
            *self.main.items(),
            *self.fetched.items(),
            *self.own.items(),
        ]
        return sorted(releases or self.columns.items(), key=lambda pair: pair[0])

    @cached_property
    def newest(self) -> History:
        """The newest release, from which outcomes are taken.

        A download or a STEO release may stop short of an earlier release. So where there are any,
        this is the release that runs latest (the newer of a tie), from the user's last one on.
        """
        last_of_the_users = max(self.main | self.own, default=-np.inf)
        candidates = [history for month, history in self.ordered if month >= last_of_the_users]
        if self.steo_releases or self.fetched:
            return max(reversed(candidates), key=lambda history: history.end)
        return candidates[-1]

    def at(self, vintage: Month) -> History | None:
        """Return the series as known at the end of a month, before any nowcast.

        That is the month's own release if it has one. Otherwise, or if the series is never revised
        and that release lacks a month that was due, another release is cut off at the publication
        lag. Returns None if the series starts too late for this vintage.
        """
        month = vintage.ordinal
        last_due = month - publication_lag(self.series, vintage, self.traits)
        same_month = self.own.get(month) or self.columns.get(month) or self.steo_releases.get(month)
        if same_month is not None:
            is_up_to_date = same_month.end >= last_due - same_month.delay
            if self.traits.revised or is_up_to_date:
                return same_month.through(month)
        substitute = self._substitute_release(month, last_due=last_due)
        timing = Timing.PSEUDO_REAL_TIME if self.traits.revised else Timing.NEVER_REVISED
        substitute = replace(substitute, timing=timing, estimates=())
        return substitute.through(last_due - substitute.delay)

    def _substitute_release(self, month: int, *, last_due: int) -> History:
        """Return the first release from `month` on that reaches the month `last_due`.

        The main files, and the user's own releases of a revised series, are taken even if they
        fall short. If no release qualifies, the newest is returned. Both arguments are ordinals.
        """
        for release_month, history in self.ordered:
            if release_month < month:
                continue
            is_main = history is self.main.get(release_month)
            is_own_revision = self.traits.revised and history is self.own.get(release_month)
            if is_main or is_own_revision or history.end >= last_due - history.delay:
                return history
        return self.newest

    def reaching_before(self, start: int, *, known_by: int) -> History | None:
        """Find a release that holds the month `start` and earlier ones, to take those from.

        The newest that was known by the month `known_by` is preferred. Failing that, the main files
        or a download serve, marked as only partly in real time. Both arguments are ordinals.
        """

        def reaches(history: History) -> bool:
            return history.start < start and history.holds(start)

        by_month = self.dated | self.main
        for month in sorted(by_month, reverse=True):
            if month <= known_by and reaches(by_month[month]):
                return by_month[month]
        for history in (*self.main.values(), *self.fetched.values()):
            if reaches(history):
                return replace(history, timing=Timing.PARTLY_REAL_TIME)
        return None
