"""STEO releases as real-time releases of the series whose recent history they report."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from oilcast.common.months import Month
from oilcast.data.catalogue import SERIES
from oilcast.data.read.contents import SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.read.steo import PROXIES, ROWS, SteoRelease
from oilcast.data.series_releases import History, SeriesReleases

SteoByMonth = Mapping[Month, SteoRelease]

# If no release of a series reaches back far enough, its older months grow with this other series.
_GUIDES = {"oecd_petroleum_stocks": "us_petroleum_stocks"}


def merge_steo_releases(
    in_files: Iterable[SteoByMonth], *, bundled: SteoByMonth
) -> dict[Month, SteoRelease]:
    """Merge collections of STEO releases into one, sorted by month.

    Where several hold the same month, the bundled copy wins, and otherwise the last in `in_files`.
    """
    merged: dict[Month, SteoRelease] = {}
    for collection in (*in_files, bundled):
        merged.update(collection)
    return dict(sorted(merged.items()))


def add_steo_releases(
    series_releases: dict[str, SeriesReleases],
    newest_sources: dict[str, SourceSeries],
    *,
    fetched: Sequence[SteoByMonth],
    bundled: SteoByMonth,
    series_in_main_files: Collection[str],
) -> None:
    """Add STEO releases to each series that the STEO reports and that is subject to revision.

    The `bundled` ones apply only to series that the user's main files lack. The `fetched` ones
    (a collection per download folder, oldest first) apply to any series; if the main files hold
    it, only after their month. `series_releases` and `newest_sources` are updated in place.
    """
    for name in ROWS:
        if not SERIES[name].revised:
            continue
        releases = series_releases.get(name) or SeriesReleases(name, SERIES[name])
        main_ordinal = max(releases.main, default=0) if name in series_in_main_files else 0
        applicable = merge_steo_releases(
            [_released_after(main_ordinal, collection) for collection in fetched],
            bundled={} if name in series_in_main_files else bundled,
        )
        guide = series_releases.get(_GUIDES[name]) if name in _GUIDES else None
        for steo in applicable.values():  # Oldest first, since each is linked to those before it.
            reported = _reported_history(steo, name)
            if reported is not None:
                linked = _link_older_months(reported, releases, guide=guide, known_by=steo.month)
                releases.steo_releases[steo.month.ordinal] = linked
        if not releases.steo_releases:
            continue

        series_releases[name] = releases
        newest = releases.newest
        if name not in newest_sources or newest_sources[name].last_month.ordinal < newest.end:
            values = newest.to_series().dropna()
            newest_sources[name] = SourceSeries(
                name, values, newest.place, Source.STEO, proxy=newest.proxy
            )


def _released_after(ordinal: int, steo_releases: SteoByMonth) -> SteoByMonth:
    """Keep the STEO releases of months after the one with this ordinal."""
    return {month: steo for month, steo in steo_releases.items() if month.ordinal > ordinal}


def _reported_history(steo: SteoRelease, name: str) -> History | None:
    """Return the months of a series that a STEO release reports as history, or None if none.

    EIA's figures for the months after those, up to the month before the release, become the
    result's `estimates`. The figure for the release's own month is a forecast, and is left out.
    """
    values = steo.values(name)
    if values is None:
        return None
    first_known = int(np.isfinite(values).argmax())
    whole_row = History(
        start=steo.start + first_known,
        values=values[first_known:],
        place=f"the STEO of {steo.month}",
        proxy=PROXIES.get(name, ""),
    )
    reported = whole_row.through(steo.month.ordinal - ROWS[name].lag)
    if reported is None:
        return None
    months_before_release = steo.month.ordinal - whole_row.start
    estimates = whole_row.values[len(reported.values) : months_before_release]
    before_first_gap = np.logical_and.accumulate(np.isfinite(estimates))
    return replace(reported, estimates=tuple(estimates[before_first_gap]), resumes=False)


def _link_older_months(
    recent: History, releases: SeriesReleases, *, guide: SeriesReleases | None, known_by: Month
) -> History:
    """Extend the four or five years that a STEO release reports with a series' older months.

    They come from one of the series' other `releases`, or else from the series `guide`, and are
    scaled to agree in the first month of `recent`, because EIA's bases and definitions change.
    RAC is a price in dollars, and is not scaled. If nothing reaches back, `recent` is returned.
    """
    older = releases.reaching_before(recent.start, known_by=known_by.ordinal)
    if older is None and guide is not None:
        older = guide.reaching_before(recent.start, known_by=known_by.ordinal)
    if older is None:
        return recent
    joint = recent.start - older.start
    ratio = 1.0 if releases.series == "rac" else recent.values[0] / older.values[joint]
    values = np.concatenate([older.values[:joint] * ratio, recent.values])
    return replace(recent, start=older.start, values=values, timing=older.timing)
