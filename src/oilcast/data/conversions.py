"""Changes of unit and base that are certain. Each is made, and described for the user."""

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
_VOLUME_FACTORS = (1e3, 1e-3, 1e-6)  # Barrels are counted in ones, thousands or millions.
_SAME_BASE_LOG_RATIO = 0.04  # Revisions move an index by far less than this.
_STEADY_LOG_DEVIATION = 0.01  # Two bases of one index keep their ratio to within this.
_MIN_SHARED_MONTHS = 3  # With fewer months in common, any revision looks like one factor.


@dataclass
class Converter:
    """Converts series, except those `vouched` for, and collects a description of each change."""

    vouched: set[str]
    descriptions: list[str] = field(default_factory=list)

    def in_catalogue_unit(self, source: SourceSeries) -> SourceSeries:
        """Return a volume rescaled to the catalogue's unit, or any other series as it is."""
        factor = 1 if source.series in self.vouched else _unit_factor(source)
        if factor == 1:
            return source
        unit = SERIES[source.series].unit
        description = f"{source.place}: {source.series} was multiplied by {factor:g}, to {unit}"
        if description not in self.descriptions:
            self.descriptions.append(description)
        return replace(source, values=source.values * factor)

    def convert_units(self, series: dict[str, SourceSeries]) -> None:
        """Put every series of a release in the catalogue's unit, in place."""
        for name, source in series.items():
            series[name] = self.in_catalogue_unit(source)

    def rebase(self, releases: SeriesReleases) -> None:
        """Put all releases of an index on the base of one of them, in place.

        A release that differs from that one widely, and not by one factor, is given a `fault`
        instead, so that validation refuses it.
        """
        name = releases.series
        if name in self.vouched:
            return
        anchor = _base_release(releases)
        rebased = []
        for by_month in (releases.columns, releases.own, releases.fetched):
            for month, history in by_month.items():
                factor = _base_factor(history, anchor)
                if np.isnan(factor):
                    fault = (
                        f"{name} of vintage {month_at(month)} is far from that in {anchor.place}, "
                        "and by no one factor"
                    )
                    by_month[month] = replace(history, fault=fault)
                elif factor != 1:
                    by_month[month] = replace(history, values=history.values * factor)
                    rebased.append((month, factor))
        if rebased:
            first_month, first_factor = min(rebased)
            last_month, _ = max(rebased)
            self.descriptions.append(
                f"{name} was put on the base of {anchor.place} at {len(rebased)} vintages from "
                f"{month_at(first_month)} to {month_at(last_month)}, the first by a factor of "
                f"{first_factor:.4g}"
            )


def vouched_series(names: Iterable[str], known: Collection[str]) -> set[str]:
    """Return the `known` series that `names` refer to, where `wti_futures` means its whole curve.

    A name that refers to none is an InputError.
    """
    vouched = set()
    for name in names:
        matching = {series for series in known if name in (series, family(series))}
        if not matching:
            raise InputError(f"vouch_for: no series {name!r}. {suggest(name, known)}")
        vouched |= matching
    return vouched


def _unit_factor(source: SourceSeries) -> float:
    """Return the power of a thousand that brings all of a volume within its plausible limits.

    The result is 1 if none does, and for any series that is not a volume.
    """
    if source.series not in _VOLUMES:
        return 1
    limits = limits_of(source.series)
    for factor in _VOLUME_FACTORS:
        if (factor * source.values).between(limits.lowest, limits.highest).all():
            return factor
    return 1


def _base_release(releases: SeriesReleases) -> History:
    """Choose the release whose base the others take, such that a new one changes no old vintage.

    That is the main files, else the first folder under releases/, else the last column of vintages.
    """
    if releases.main:
        return list(releases.main.values())[-1]
    in_folders = releases.own | releases.fetched
    if in_folders:
        return in_folders[min(in_folders)]
    return list(releases.columns.values())[-1]


def _base_factor(history: History, anchor: History) -> float:
    """Return the factor that puts an index on the base of `anchor`: their median ratio.

    The result is 1 if the bases are the same or too few months are shared to tell, and NaN if the
    ratio is far from 1 but is not steady.
    """
    first = max(history.start, anchor.start)
    last = min(history.end, anchor.end)
    if last < first:
        return 1.0
    log_ratios = np.log(anchor.between(first, last) / history.between(first, last))
    log_ratios = log_ratios[np.isfinite(log_ratios)]
    if len(log_ratios) < _MIN_SHARED_MONTHS:
        return 1.0
    median_log_ratio = np.median(log_ratios)
    if abs(median_log_ratio) < _SAME_BASE_LOG_RATIO:
        return 1.0
    median_deviation = np.median(np.abs(log_ratios - median_log_ratio))
    if median_deviation < _STEADY_LOG_DEVIATION:
        return float(np.exp(median_log_ratio))
    return np.nan
