"""A data folder: every release of every series, on top of the bundled data where those apply."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path

import pandas as pd

from oilcast.common.display import Summarised, Summary
from oilcast.common.errors import InputError
from oilcast.common.months import Month
from oilcast.config.targets import CRUDES, KNOWN_TARGETS, MARKETS, OwnSeries
from oilcast.data import steo_calendar
from oilcast.data.catalogue import SERIES, derived_inputs, own_prices, own_series
from oilcast.data.conversions import Converter, vouched_series
from oilcast.data.daily import DailyPrices
from oilcast.data.digest import content_digest
from oilcast.data.loading import ReleaseLoader, last_price_month
from oilcast.data.public import bundled
from oilcast.data.quote_book import QuoteBook
from oilcast.data.read.release import RELEASES, data_files
from oilcast.data.read.steo import SteoRelease
from oilcast.data.series_releases import History
from oilcast.data.short_history import lengthen_short_spot_prices
from oilcast.data.steo_history import merge_steo_releases
from oilcast.data.validation import Validator

_BUNDLED_HINT = (
    "to add your files to the bundled data, set public_record=true (in Python, pass "
    'config="config/config.yaml" to use a project\'s config, or public_record=True to load_data)'
)


class DataFolder(Summarised):
    """All the data in a folder, read once and arranged by series and release.

    `path` may be None, for no folder at all. `public_record` says whether the bundled data supply
    what the folder lacks; by default they do unless it holds files of the user's own. Series in
    `vouch_for` are neither validated nor converted. `series` declares the user's own columns.
    `curve_date` is the day of any futures curve whose file gives none.

    Attributes:
        catalogue: The traits of every series that may occur, the user's own included.
        declared: The user's own columns, as they were declared.
        prices: The names of all prices that have a real price, the user's own included.
        inputs: For each derived series, the series that it is computed from.
        series_releases: For each series that was found, all of its releases.
        newest_sources: For each such series, its newest values with their place and notes.
        main: The main files, which are those outside releases/.
        main_month: The month of which the main files (else the bundled data) are the release.
        releases: The folders under releases/, by month.
        fetched: The months of those that hold only what `oilcast fetch` saved.
        all_releases: The bundled data (if used), the main files and those folders, in that order.
        vintage_tables: For each series with a table of vintages, where that table is.
        conversions: A sentence for each change of unit or base that was made.
    """

    def __init__(
        self,
        path: Path | None,
        *,
        public_record: bool | None = None,
        vouch_for: Iterable[str] = (),
        series: Mapping[str, OwnSeries] | None = None,
        curve_date: dt.date | None = None,
    ) -> None:
        if path and not path.is_dir():
            raise InputError(f"{path}: no such folder")
        declared = own_series(series or {})
        self.path = path
        self.catalogue = SERIES | declared
        self.declared = dict(series or {})
        self.prices = [*KNOWN_TARGETS, *own_prices(declared)]
        self.inputs = derived_inputs(declared)
        self.vouched = vouched_series(vouch_for, self.catalogue)

        converter = Converter(self.vouched)
        loader = ReleaseLoader(declared=declared, converter=converter, curve_date=curve_date)
        loader.load(path, public_record=public_record)
        self.uses_bundled_data = loader.uses_bundled_data
        self.fetched = loader.fetched
        self.conversions = converter.descriptions
        self.series_releases = loader.series_releases
        self.newest_sources = loader.newest_sources
        self.vintage_tables = loader.vintage_tables
        self.main = loader.main
        self.main_month = loader.main_month
        self.releases = loader.releases
        self.all_releases = loader.all_releases
        if self.uses_bundled_data:
            lengthen_short_spot_prices(
                self.series_releases, self.newest_sources, main_series=self.main.series
            )
        if not self.series_releases:
            raise InputError(
                f"{self}: no file holds a known series, such as wti or cpi; {_BUNDLED_HINT}"
            )

        self._daily_prices = DailyPrices(self.all_releases)
        self._validator = Validator(self.series_releases, self._daily_prices, self.vouched)

    def __str__(self) -> str:
        if not self.uses_bundled_data:
            return str(self.path or "data")
        if self.releases or self.main.series:
            return f"{bundled.NAME} with {self.path}"
        return bundled.NAME

    def _summary(self) -> Summary:
        """Return the table that a notebook shows: each series' unit, first and last month."""
        rows = []
        for name, traits in self.catalogue.items():
            if name in self.newest_sources:
                source = self.newest_sources[name]
                rows.append((name, traits.unit, source.first_month, source.last_month))
        table = pd.DataFrame(rows, columns=["series", "unit", "from", "to"])
        return Summary(f"Data: {self}", table, ["oilcast.take_vintage gives them as once known."])

    @cached_property
    def steo_releases(self) -> dict[Month, SteoRelease]:
        """Every STEO release in the folder or the bundled data, by month, oldest first."""
        in_files = [release.contents.steo_releases for release in self.all_releases]
        in_bundle = bundled.read().contents.steo_releases if self.uses_bundled_data else {}
        return merge_steo_releases(in_files, bundled=in_bundle)

    def steo_release_day(self, month: Month) -> pd.Timestamp:
        """Return the first day on which a forecast may use a month's STEO, and its curve."""
        fetch_days = [
            release.contents.steo_fetch_days[month]
            for release in self.all_releases
            if month in release.contents.steo_fetch_days
        ]
        steo = self.steo_releases.get(month)
        return steo_calendar.release_day(
            month, closed=steo.closed if steo else None, fetched=min(fetch_days, default=None)
        )

    @cached_property
    def quote_book(self) -> QuoteBook:
        """Every futures quote in the folder."""
        earlier = [r for month, r in self.releases.items() if month < (self.main_month or month)]
        later = list(self.releases.values())[len(earlier) :]
        bundle = [bundled.read()] if self.uses_bundled_data else []
        return QuoteBook(
            self.all_releases,
            [release.series for release in (*bundle, *earlier, self.main, *later)],
            steo_release_day=self.steo_release_day,
            shorten=self.relative_place,
        )

    @property
    def unused_curves(self) -> list[str]:
        """The place of each futures curve that could not be taken for a crude's, and the reason."""
        releases = self.all_releases
        reasons = [reason for release in releases for reason in release.contents.unused_curves]
        return [self.relative_place(reason) for reason in reasons]

    def relative_place(self, place: str) -> str:
        """Name a place by its path within the folder, which is the same on every machine."""
        return place.removeprefix(f"{self.path}{os.sep}")

    @cached_property
    def last_month(self) -> Month:
        """The month of the newest vintage, which is the last with a spot price.

        With no oil price at all, it is the last month of the columns that the user declared.
        """
        ends_of_own_series = [
            source.last_month for name, source in self.newest_sources.items() if name not in SERIES
        ]
        last = last_price_month(self.newest_sources) or max(ends_of_own_series, default=None)
        if last is None:
            raise InputError(
                f"{self}: no file holds an oil price (rac, real_rac, wti or brent); {_BUNDLED_HINT}"
            )
        return last

    def last_month_for(self, target: str) -> Month:
        """Return `last_month`, or the last month of a price that is no crude, if later."""
        if target in CRUDES or target not in self.newest_sources:
            return self.last_month
        return max(self.last_month, self.newest_sources[target].last_month)

    @property
    def last_vintage(self) -> Month:
        """The latest vintage that a user may ask for by name, for the sake of any price."""
        return max(self.last_vintage_for(price) for price in self.prices)

    def last_vintage_for(self, target: str) -> Month:
        """Return `last_oil_vintage`, or the month in which a target's last price came out."""
        if target in CRUDES or target not in self.newest_sources:
            return self.last_oil_vintage
        last_release = self.newest_sources[target].last_month + self.catalogue[target].lag
        return max(self.last_oil_vintage, last_release)

    @property
    def last_oil_vintage(self) -> Month:
        """The latest vintage of the oil market's data.

        It is after `last_month` if either spot price, or a release of the user's own, runs later.
        """
        spot_ends = [
            self.newest_sources[spot].last_month for spot in MARKETS if spot in self.newest_sources
        ]
        own_release_months = self.releases.keys() - self.fetched
        return max([self.last_month, *spot_ends, *own_release_months])

    def published(self, series: str, vintage: Month) -> History | None:
        """Return a series as known at the end of a month, or None if it had not yet started."""
        return self.series_releases[series].at(vintage)

    def newest(self, series: str) -> History:
        """Return the newest release of a series."""
        return self.series_releases[series].newest

    def daily(self, series: str) -> pd.Series | None:
        """Return the daily prices of a series from all releases, or None if there are none."""
        return self._daily_prices.for_series(series)

    def validation_error(self, name: str, history: History, spot: History | None) -> str | None:
        """Return why a release of a series is refused, or None if it passes or is vouched for.

        A price is also compared with `spot`, a spot price that has passed, if one is given.
        """
        return self._validator.monthly_error(name, history, spot=spot)

    def newest_validation_error(self, name: str, last: Month | None = None) -> str | None:
        """Return why a series' newest release, up to the month `last`, is refused, or None."""
        return self._validator.newest_error(name, last=last)

    def daily_validation_error(self, name: str, last: pd.Timestamp | None = None) -> str | None:
        """Return why a series' daily prices, up to the day `last`, are refused, or None."""
        message = self._validator.daily_error(name, last=last)
        return f"{self}: {message}" if message else None

    def files(self) -> dict[str, Path]:
        """Return every file that was read, by the name that a run's manifest gives it."""
        files: dict[str, Path] = {}
        if self.uses_bundled_data:
            files |= {f"{bundled.NAME}/{file.name}": file for file in bundled.FILES}
        if self.path:
            own_files = data_files(self.path) + data_files(self.path / RELEASES)
            files |= {file.relative_to(self.path).as_posix(): file for file in own_files}
        return files

    def digest(self) -> str:
        """Return a short hash of everything that was read. The files' times do not enter it."""
        return content_digest(self.all_releases, self.steo_releases.values())
