"""A data folder: every release of every series, on top of the public record where that applies."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from oilcast.common.display import Summarised, Summary
from oilcast.common.errors import InputError
from oilcast.common.months import Month, parse_month
from oilcast.config.targets import MARKETS, OwnSeries
from oilcast.data import units
from oilcast.data.catalogue import INPUTS, SERIES, own_series
from oilcast.data.conversions import Converter, vouched_series
from oilcast.data.public import bundled
from oilcast.data.read.backcasts import add_backcasts
from oilcast.data.read.contents import Contents, SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.read.release import RELEASES, Release, data_files, read_release
from oilcast.data.read.splice import lengthen
from oilcast.data.read.steo import ROWS, SteoRelease
from oilcast.data.remote.sources import is_fetched
from oilcast.data.series_releases import History, SeriesReleases

SPOTS = (*MARKETS, "rac")  # the first that is present vouches for the other prices
Printing = tuple[Month, SourceSeries]
_RECORD_HINT = "to add your files to the bundled data, set public_record=true"


class DataFolder(Summarised):
    """`public_record` says whether the record lies underneath; by default only under downloads."""

    def __init__(
        self,
        path: Path | None,
        public_record: bool | None = None,
        vouch_for: Iterable[str] = (),
        series: Mapping[str, OwnSeries] | None = None,
    ) -> None:
        if path and not path.is_dir():
            raise InputError(f"{path}: no such folder")
        declared = own_series(series or {})
        self.catalogue = SERIES | declared
        self.inputs = INPUTS | {f"real_{n}": (n, "cpi") for n, s in declared.items() if s.positive}
        self.path, self.vouched = path, vouched_series(vouch_for, self.catalogue)
        self._converter = Converter(self.vouched)
        self.conversions = self._converter.said
        folders = _release_folders(path) if path else {}
        self.fetched = {month for month, folder in folders.items() if is_fetched(folder)}
        has_own = bool(path and data_files(path)) or len(self.fetched) < len(folders)
        self.uses_bundled_data = not has_own if public_record is None else public_record
        self.series_releases: dict[str, SeriesReleases] = {}
        self.newest_sources: dict[str, SourceSeries] = {}  # the newest of each
        self._daily_doubts: dict[str, tuple[pd.Timestamp, str] | None] = {}
        self._daily: dict[str, pd.Series | None] = {}
        self.vintage_tables: dict[str, str] = {}  # where each series' table of vintages is
        self.main = read_release(path, declared) if path else Release({}, Contents(), [])
        self._converter.convert(self.main.series)
        add_backcasts(self.main.series)
        self.main_month = self._add_main(self.main)
        self.all_releases, self._own_series = [self.main], set(self.series_releases)
        if self.uses_bundled_data:
            self._add_record(bundled.read())
        self._main_series = dict(self.newest_sources)
        self.releases = {
            m: read_release(f, declared, fetched=m in self.fetched) for m, f in folders.items()
        }
        self.all_releases += self.releases.values()
        printed: dict[str, Printing] = {}
        for month, release in self.releases.items():
            self._add_release(month, release, printed)
        if "cpi" in self.series_releases:  # Real prices of different vintages are compared.
            self._converter.rebase(self.series_releases["cpi"])
        self._add_issues()
        if not self.series_releases:
            raise InputError(f"{self}: no file holds a known series, such as wti or cpi")

    def __str__(self) -> str:
        if not self.uses_bundled_data:
            return str(self.path or "data")
        return (
            f"{bundled.NAME} with {self.path}"
            if self.releases or self.main.series
            else bundled.NAME
        )

    def _summary(self) -> Summary:
        rows = [
            (name, self.catalogue[name].unit, *self.newest_sources[name].values.index[[0, -1]])
            for name in self.catalogue
            if name in self.newest_sources
        ]
        table = pd.DataFrame(rows, columns=["series", "unit", "from", "to"])
        return Summary(f"Data: {self}", table, ["oilcast.take_vintage gives them as once known."])

    def _editions(self, series: str) -> SeriesReleases:
        return self.series_releases.setdefault(
            series, SeriesReleases(series, self.catalogue[series])
        )

    def validation_error(self, name: str, history: History, spot: History | None) -> str | None:
        if name in self.vouched:
            return None
        return units.validation_error(name, self.catalogue[name], history, spot)

    def _add_main(self, release: Release) -> Month | None:
        """Takes the series that no other main file has, and returns the release's month."""
        month, taken = _last_month(release.series), set(self.series_releases)
        for name, reading in release.series.items():
            if name not in taken:
                history, self.newest_sources[name] = History.of(reading), reading
                self._editions(name).main[month.ordinal if month else history.end] = history
        for name, (table, place) in release.contents.vintage_tables.items():
            if name not in taken:
                for vintage, values in table.items():
                    reading = SourceSeries(name, values.dropna(), place, Source.USER_TABLE)
                    reading = self._converter.in_its_unit(reading)
                    self._editions(name).columns[vintage.ordinal] = History.of(reading)
                self.newest_sources.setdefault(name, reading)
                self.vintage_tables[name] = place
        return month

    def _add_record(self, public: Release) -> None:
        month = self._add_main(public)
        self.main_month = self.main_month or month
        self.all_releases.insert(0, public)

    def _add_release(self, month: Month, release: Release, printed: dict[str, Printing]) -> None:
        """`printed` holds each series' last edition so far, with nothing borrowed from later."""
        later, known = {}, {name: reading for name, (_, reading) in printed.items()}
        for name, reading in self._main_series.items():
            made = max(reading.values.index[-1], self.main_month or reading.values.index[-1])
            if made > month:
                later[name] = reading
            elif name not in printed or printed[name][0] < made:
                known[name] = reading
        series = release.series
        self._converter.convert(series)
        for name in series.keys() & known.keys():
            if (
                known[name].values.index[-1] + 1 >= series[name].values.index[0]
                or name not in later
            ):
                series[name] = lengthen(series[name], known[name], backward_only=True)
        add_backcasts(series)
        for name, own in series.items():
            reading, printed[name] = own, (month, own)
            if name in later:
                reading = lengthen(own, later[name], backward_only=True)
                reading = replace(reading, borrowed=len(reading.values) > len(own.values))
            series_releases = self._editions(name)
            kind = series_releases.fetched if month in self.fetched else series_releases.own
            kind[month.ordinal] = History.of(reading)
            held = self.newest_sources.get(name, reading)
            is_stale = month in self.fetched and held.values.index[-1] > reading.values.index[-1]
            if name not in later and not is_stale:
                self.newest_sources[name] = reading

    def _add_issues(self) -> None:
        """EIA's issues are editions of the record's series, and of any after its main files end."""
        public = bundled.read().contents.steo_releases if self.uses_bundled_data else {}
        fetched: dict[Month, SteoRelease] = {}
        for month in sorted(self.fetched):
            fetched |= self.releases[month].contents.steo_releases
        for name in (name for name in ROWS if SERIES[name].revised):
            series_releases = self.series_releases.get(name) or SeriesReleases(name, SERIES[name])
            sealed = max(series_releases.main, default=0)
            steo_releases = {
                month: steo for month, steo in fetched.items() if month.ordinal > sealed
            }
            if self.uses_bundled_data and name not in self._own_series:
                steo_releases |= public
            is_oecd = name == "oecd_petroleum_stocks"
            guide = self.series_releases.get("us_petroleum_stocks") if is_oecd else None
            for month in sorted(steo_releases):
                series_releases.add_steo(steo_releases[month], guide)
            if series_releases.steo_releases:
                self.series_releases[name], newest = series_releases, series_releases.newest
                held = self.newest_sources.get(name)
                if held is None or held.values.index[-1].ordinal < newest.end:
                    values, source = newest.to_series().dropna(), Source.STEO
                    self.newest_sources[name] = SourceSeries(
                        name, values, newest.place, source, newest.proxy
                    )

    @cached_property
    def steo_releases(self) -> dict[Month, SteoRelease]:
        """EIA's outlooks, from wherever they were found."""
        found = {
            m: i for release in self.all_releases for m, i in release.contents.steo_releases.items()
        }
        if self.uses_bundled_data:
            found |= bundled.read().contents.steo_releases
        return dict(sorted(found.items()))

    @cached_property
    def last_month(self) -> Month:
        """The newest month that a vintage could be: the last with a spot price.

        With no oil price at all, it is the last of the columns that the user declared.
        """
        own = [r.values.index[-1] for name, r in self.newest_sources.items() if name not in SERIES]
        last = _last_month(self.newest_sources) or max(own, default=None)
        if last is None:
            raise InputError(
                f"{self}: no file holds an oil price (rac, real_rac, wti or brent); {_RECORD_HINT}"
            )
        return last

    @property
    def last_vintage(self) -> Month:
        """The latest that may be asked for, which a thinner source may put past `last_month`."""
        spots = [
            self.newest_sources[s].values.index[-1] for s in MARKETS if s in self.newest_sources
        ]
        return max([self.last_month, *spots, *(self.releases.keys() - self.fetched)])

    def published(self, series: str, vintage: Month) -> History | None:
        return self.series_releases[series].at(vintage)

    def newest(self, series: str) -> History:
        return self.series_releases[series].newest

    def newest_validation_error(self, name: str, last: Month | None = None) -> str | None:
        """About the newest release of a series, up to a month."""
        anchor = next((spot for spot in SPOTS if spot in self.series_releases), name)
        history = self.newest(name).through(last.ordinal) if last else self.newest(name)
        is_anchored = anchor != name and not self.newest_validation_error(anchor, last)
        spot = self.newest(anchor) if is_anchored else None
        return self.validation_error(name, history, spot) if history else None

    def daily_validation_error(self, name: str, last: pd.Timestamp | None = None) -> str | None:
        prices = self.daily(name)
        spot = next((self.newest(spot) for spot in SPOTS if spot in self.series_releases), None)
        if prices is None or name in self.vouched:
            return None
        if name not in self._daily_doubts:
            self._daily_doubts[name] = units.daily_validation_error(name, prices, spot)
        found = self._daily_doubts[name]
        return f"{self}: {found[1]}" if found and (last is None or found[0] <= last) else None

    def files(self) -> dict[str, Path]:
        """Every file that was read, by the name that a manifest gives it."""
        found = (
            {f"{bundled.NAME}/{f.name}": f for f in bundled.FILES} if self.uses_bundled_data else {}
        )
        if self.path:
            own = data_files(self.path) + data_files(self.path / RELEASES)
            found |= {file.relative_to(self.path).as_posix(): file for file in own}
        return found

    def digest(self) -> str:
        """A hash of everything that was read, whatever the files' times."""
        content = hashlib.sha256()
        for release in self.all_releases:
            held = release.contents
            readings = [*release.series.values(), *held.daily]
            tables = [table for table, _ in held.vintage_tables.values()]
            for values in [r.values for r in readings] + tables + held.last_trading_days:
                content.update(pd.util.hash_pandas_object(values).to_numpy().tobytes())
            described = sorted(
                (r.series, r.place, r.proxy, tuple(n.text for n in r.notes)) for r in readings
            )
            content.update(repr([described, held.release_dates]).encode())
        for steo in self.steo_releases.values():
            content.update(b"".join(steo.rows[code].tobytes() for code in sorted(steo.rows)))
        return content.hexdigest()[:20]

    def daily(self, series: str) -> pd.Series | None:
        """Daily prices; on a day that several files hold, the newest release's first source."""
        if series not in self._daily:
            found = [
                reading.values
                for release in reversed(self.all_releases)
                for reading in sorted(release.contents.daily, key=lambda r: r.source)
                if reading.series == series
            ]
            self._daily[series] = pd.concat(found).groupby(level=0).first() if found else None
        return self._daily[series]


def _release_folders(path: Path) -> dict[Month, Path]:
    found = {}
    for folder in filter(Path.is_dir, (path / RELEASES).glob("[!.]*")):
        try:
            found[parse_month(folder.name)] = folder
        except InputError:
            raise InputError(f"{folder}: a release's folder must be named YYYY-MM") from None
    return dict(sorted(found.items()))


def _last_month(series: dict[str, SourceSeries]) -> Month | None:
    ends = {name: reading.values.index[-1] for name, reading in series.items()}
    for spot in MARKETS:
        if spot in ends:
            # A source that adds a mean but no month end would cost the best predictor there is.
            month_end = ends.get(f"{spot}_month_end", ends[spot])
            return month_end if ends[spot] - 2 <= month_end < ends[spot] else ends[spot]
    return ends.get("rac") or ends.get("real_rac")
