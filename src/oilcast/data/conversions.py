"""Changes of unit and base that are certain. Each is made, and said."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from oilcast.common.errors import InputError, suggest
from oilcast.common.months import month_at
from oilcast.data.catalogue import SERIES, family
from oilcast.data.read.contents import SourceSeries
from oilcast.data.series_releases import History, SeriesReleases
from oilcast.data.units import limits_of

_VOLUMES = ("production", "us_crude_stocks", "us_petroleum_stocks", "oecd_petroleum_stocks")
_SAME_BASE, _STEADY = 0.04, 0.01  # in logs; revisions stay far inside the first
_LEAST_SHARED = 3  # With fewer months in common, any revision looks like one factor.


@dataclass
class Converter:
    vouched: set[str]
    said: list[str] = field(default_factory=list)

    def in_its_unit(self, reading: SourceSeries) -> SourceSeries:
        factor = 1 if reading.series in self.vouched else _unit_factor(reading)
        if factor == 1:
            return reading
        unit = SERIES[reading.series].unit
        line = f"{reading.place}: {reading.series} was multiplied by {factor:g}, to {unit}"
        if line not in self.said:
            self.said.append(line)
        return replace(reading, values=reading.values * factor)

    def convert(self, series: dict[str, SourceSeries]) -> None:
        series.update({name: self.in_its_unit(reading) for name, reading in series.items()})

    def rebase(self, series_releases: SeriesReleases) -> None:
        """To the base of the main files, so that a new release changes no earlier vintage."""
        if series_releases.series in self.vouched:
            return
        first_release = dict(sorted((series_releases.own | series_releases.fetched).items())[:1])
        anchor, rebased = (
            [*(series_releases.main or first_release or series_releases.columns).values()][-1],
            [],
        )
        for kind in (series_releases.columns, series_releases.own, series_releases.fetched):
            for month, history in kind.items():
                factor = _base_factor(history, anchor)
                if np.isnan(factor):
                    which = f"{series_releases.series} of vintage {month_at(month)}"
                    fault = f"{which} is far from that in {anchor.place}, and by no one factor"
                    kind[month] = replace(history, fault=fault)
                elif factor != 1:
                    kind[month] = replace(history, values=history.values * factor)
                    rebased.append((month, factor))
        if rebased:
            (first, factor), last = min(rebased), max(rebased)[0]
            self.said.append(
                f"{series_releases.series} was put on the base of {anchor.place} at {len(rebased)} "
                f"vintages from {month_at(first)} to {month_at(last)}, the first by a factor of "
                f"{factor:.4g}"
            )


def vouched_series(names: Iterable[str], known: Collection[str]) -> set[str]:
    """`wti_futures` stands for its whole curve."""
    found = set()
    for name in names:
        if not (meant := {s for s in known if name in (s, family(s))}):
            raise InputError(f"vouch_for: no series {name!r}. {suggest(name, known)}")
        found |= meant
    return found


def _unit_factor(reading: SourceSeries) -> float:
    """A volume that is a power of a thousand off throughout can only be in that other unit."""
    if reading.series not in _VOLUMES:
        return 1
    limits = limits_of(reading.series)
    fits = (f for f in (1e3, 1e-3, 1e-6) if (f * reading.values).between(*limits[:2]).all())
    return next(fits, 1)


def _base_factor(history: History, anchor: History) -> float:
    """What puts an index on the anchor's base: 1 if it is, and NaN if no one factor does."""
    first, last = max(history.start, anchor.start), min(history.end, anchor.end)
    if last < first:
        return 1.0
    ours, theirs = (h.values[first - h.start : last - h.start + 1] for h in (history, anchor))
    logs = np.log(theirs / ours)
    logs = logs[np.isfinite(logs)]
    if len(logs) < _LEAST_SHARED or abs(middle := np.median(logs)) < _SAME_BASE:
        return 1.0
    return float(np.exp(middle)) if np.median(np.abs(logs - middle)) < _STEADY else np.nan
