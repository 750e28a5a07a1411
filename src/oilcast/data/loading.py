"""Reading a folder's main files and releases, and filing each series under its release."""

import datetime as dt
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from oilcast.common.errors import InputError
from oilcast.common.litter import is_litter
from oilcast.common.months import Month, parse_month
from oilcast.config.targets import MARKETS
from oilcast.data.catalogue import SERIES, Series
from oilcast.data.conversions import Converter
from oilcast.data.nearest_contracts import admit_quote_tables
from oilcast.data.public import bundled
from oilcast.data.read.backcasts import add_backcasts
from oilcast.data.read.contents import Contents, SourceSeries, VintageTable
from oilcast.data.read.inventory import Inventory, Use
from oilcast.data.read.keys import Source
from oilcast.data.read.release import (
    RELEASES,
    Release,
    data_files,
    files_with_series,
    read_files,
    read_release,
    refuse_unread_main_tables,
)
from oilcast.data.read.splice import lengthen
from oilcast.data.read.steo import SteoRelease
from oilcast.data.remote.browser_files import BrowserFiles
from oilcast.data.remote.sources import is_download_name
from oilcast.data.series_releases import History, SeriesReleases
from oilcast.data.steo_history import add_steo_releases

_MONTH_END_GRACE_MONTHS = 2  # how long a vintage waits for a month-end price


class _ReleasedSeries(NamedTuple):
    """A series as known in the month of a release, with nothing taken from later ones."""

    month: Month
    series: SourceSeries


class ReleaseLoader:
    """Reads one data folder. `load` fills the attributes, which `DataFolder` describes.

    `declared` holds the user's own columns, and `curve_date` is the day of any futures curve that
    gives none.
    """

    def __init__(
        self, *, declared: Mapping[str, Series], converter: Converter, curve_date: dt.date | None
    ) -> None:
        self._declared = declared
        self._catalogue = {**SERIES, **declared}
        self._converter = converter
        self._curve_date = curve_date
        self._main_series: dict[str, SourceSeries] = {}  # from the main files or the bundled data
        self._last_released: dict[str, _ReleasedSeries] = {}  # from the folders added so far

        self.series_releases: dict[str, SeriesReleases] = {}
        self.newest_sources: dict[str, SourceSeries] = {}
        self.vintage_tables: dict[str, str] = {}
        self.main = Release(series={}, contents=Contents())
        self.main_month: Month | None = None
        self.releases: dict[Month, Release] = {}
        self.all_releases: list[Release] = []
        self.fetched: set[Month] = set()
        self.uses_bundled_data = False

    def load(self, path: Path | None, *, public_record: bool | None) -> None:
        """Add the main files, the bundled data, the release folders (oldest first) and the STEO."""
        self._read(path, public_record=public_record)
        admit_quote_tables(self.all_releases, vouched=self._converter.vouched)
        self._converter.convert_units(self.main.series)
        add_backcasts(self.main.series)
        self._add_main(self.main)
        series_in_main_files = set(self.series_releases)

        bundled_steo: Mapping[Month, SteoRelease] = {}
        if self.uses_bundled_data:
            bundle = bundled.read()
            self._add_main(bundle)
            bundled_steo = bundle.contents.steo_releases
        self._main_series = dict(self.newest_sources)

        for month, release in self.releases.items():
            self._add_release(month, release)

        if "cpi" in self.series_releases:  # Real prices of different vintages are compared.
            self._converter.rebase(self.series_releases["cpi"])
        downloads = [self.releases[month] for month in sorted(self.fetched)]
        add_steo_releases(
            self.series_releases,
            self.newest_sources,
            fetched=[release.contents.steo_releases for release in downloads],
            bundled=bundled_steo,
            series_in_main_files=series_in_main_files,
        )

    def _read(self, path: Path | None, *, public_record: bool | None) -> None:
        """Read all files into `main`, `releases` and `all_releases`."""
        if path:
            self.main = read_release(path, self._declared, curve_date=self._curve_date)
            for month, folder in find_release_folders(path).items():
                self.releases[month] = read_release(
                    folder,
                    self._declared,
                    is_download_name=is_download_name,
                    curve_date=self._curve_date,
                )
            _account_for_strays(path / RELEASES, self.main.contents.inventory)
        self.fetched = {month for month, release in self.releases.items() if release.is_fetched}
        if not public_record:  # Otherwise the user expects other series from the bundled data.
            for release in (self.main, *self.releases.values()):
                refuse_unread_main_tables(release.contents)
        if path:  # Only now, since no file in downloads/ is a main table, whatever its name.
            BrowserFiles(path).account_for(self.main.contents.inventory)
        has_own_data = bool(own_files(self.main, self.releases.values(), curves=True))
        self.uses_bundled_data = not has_own_data if public_record is None else public_record
        bundle = [bundled.read()] if self.uses_bundled_data else []
        self.all_releases = [*bundle, self.main, *self.releases.values()]

    def _releases_of(self, name: str) -> SeriesReleases:
        """Return the releases of a series, starting an empty collection if it is new."""
        if name not in self.series_releases:
            self.series_releases[name] = SeriesReleases(name, self._catalogue[name])
        return self.series_releases[name]

    def _add_main(self, release: Release) -> None:
        """Add the main files or the bundled data, skipping each series that is already held.

        They count as the release of their last month with an oil price. Without any oil price,
        each series counts as the release of its own last month.
        """
        month = last_price_month(release.series)
        self.main_month = self.main_month or month
        already_held = set(self.series_releases)
        for name, source in release.series.items():
            if name not in already_held:
                release_month = month or source.last_month
                self._releases_of(name).main[release_month.ordinal] = History.from_source(source)
                self.newest_sources[name] = source
        for name, table in release.contents.vintage_tables.items():
            if name not in already_held:
                self._add_vintage_table(name, table)

    def _add_vintage_table(self, name: str, table: VintageTable) -> None:
        """Add each column of a table of vintages as a release of the series `name`.

        If no other file holds the series, the last column also becomes its newest source.
        """
        for vintage, values in table.values.items():
            column = SourceSeries(name, values.dropna(), table.place, Source.USER_TABLE)
            column = self._converter.in_catalogue_unit(column)
            self._releases_of(name).columns[vintage.ordinal] = History.from_source(column)
        self.newest_sources.setdefault(name, column)
        self.vintage_tables[name] = table.place

    def _add_release(self, month: Month, release: Release) -> None:
        """Add the folder releases/`month`. Earlier folders must have been added already.

        A release may hold only recent months. Older ones are taken from what was known by
        `month`, and failing that from main files of a later month, in which case the series is
        marked as borrowed. `release.series` is converted, lengthened and backcast in place.
        """
        later = self._main_series_after(month)
        earlier = self._series_known_by(month)
        self._converter.convert_units(release.series)
        for name in release.series.keys() & earlier.keys():
            leaves_no_gap = earlier[name].last_month + 1 >= release.series[name].first_month
            if leaves_no_gap or name not in later:
                release.series[name] = lengthen(
                    release.series[name], earlier[name], backward_only=True
                )
        add_backcasts(release.series)

        for name, as_known in release.series.items():
            self._last_released[name] = _ReleasedSeries(month, as_known)
            source = as_known
            if name in later:
                source = lengthen(as_known, later[name], backward_only=True)
                source = replace(source, borrowed=len(source.values) > len(as_known.values))
            if month in self.fetched:
                self._releases_of(name).fetched[month.ordinal] = History.from_source(source)
            else:
                self._releases_of(name).own[month.ordinal] = History.from_source(source)

            newest_so_far = self.newest_sources.get(name, source)
            falls_short = newest_so_far.last_month > source.last_month
            is_stale_download = month in self.fetched and falls_short
            if name not in later and not is_stale_download:
                self.newest_sources[name] = source

    def _month_released(self, main_series: SourceSeries) -> Month:
        """Return the month in which a series of the main files counts as released.

        That is the main files' own month, or the series' last month if that is later.
        """
        if self.main_month is None:
            return main_series.last_month
        return max(main_series.last_month, self.main_month)

    def _main_series_after(self, month: Month) -> dict[str, SourceSeries]:
        """Return the series of the main files that count as released after `month`."""
        return {
            name: source
            for name, source in self._main_series.items()
            if self._month_released(source) > month
        }

    def _series_known_by(self, month: Month) -> dict[str, SourceSeries]:
        """Return each series' latest release by `month`: of an earlier folder or the main files."""
        known = {name: released.series for name, released in self._last_released.items()}
        for name, source in self._main_series.items():
            main_month = self._month_released(source)
            from_folder = self._last_released.get(name)
            is_newer_than_folders = from_folder is None or from_folder.month < main_month
            if main_month <= month and is_newer_than_folders:
                known[name] = source
        return known


def own_files(main: Release, releases: Iterable[Release], *, curves: bool) -> set[Path]:
    """Return `files_with_series` of all these releases, less those that `fetch` saved."""
    files = files_with_series(main.contents, curves=curves)
    for release in releases:
        in_release = files_with_series(release.contents, curves=curves)
        files |= {file for file in in_release if not is_download_name(file.name)}
    return files


def _account_for_strays(releases_folder: Path, inventory: Inventory) -> None:
    """List the files that lie in releases/ itself, where they belong to no month.

    They are read only to tell tables, of which the user should hear, from notes.
    """
    for file in data_files(releases_folder):
        if file.parent == releases_folder:
            use = Use.UNUSED
            with suppress(InputError):
                if all(e.use is Use.NOT_NEEDED for e in read_files([file]).inventory.entries):
                    use = Use.NOT_NEEDED
            inventory.add_file(file, use, "a release's files belong in a folder named YYYY-MM")


def find_release_folders(path: Path) -> dict[Month, Path]:
    """Return the folders releases/YYYY-MM of a data folder, by month, oldest first."""
    folders = {}
    for folder in (path / RELEASES).glob("*"):
        if is_litter(folder.name) or not folder.is_dir():
            continue
        try:
            folders[parse_month(folder.name)] = folder
        except InputError:
            raise InputError(f"{folder}: a release's folder must be named YYYY-MM") from None
    return dict(sorted(folders.items()))


def last_price_month(series: Mapping[str, SourceSeries]) -> Month | None:
    """Return the last month with a price of WTI, else of Brent, else of RAC; None with no price.

    If a spot price's month-end series stops a month or two before its monthly mean, that earlier
    month is returned, since a later vintage would lack the best predictor there is.
    """
    ends = {name: source.last_month for name, source in series.items()}
    for spot in MARKETS:
        if spot in ends:
            last_mean = ends[spot]
            last_month_end = ends.get(f"{spot}_month_end", last_mean)
            if last_mean - _MONTH_END_GRACE_MONTHS <= last_month_end < last_mean:
                return last_month_end
            return last_mean
    return ends.get("rac") or ends.get("real_rac")
