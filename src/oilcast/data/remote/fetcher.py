"""Which files a fetch needs, and where it saves them.

Each STEO release goes to the folder of its own month, and so does its futures curve.
Other files go to the folder of the last finished month, and are replaced only while they fall
short of it. Reading cuts them by their lags, so the day of a fetch leaves no trace in a vintage.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from oilcast.common.errors import InputError, RunError
from oilcast.common.files import atomic
from oilcast.common.months import Month, month_range
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE
from oilcast.data.catalogue import SERIES, publication_lag
from oilcast.data.public import bundled
from oilcast.data.read.contents import Contents
from oilcast.data.read.grids import read_bytes
from oilcast.data.read.release import RELEASES
from oilcast.data.remote import replies, sources
from oilcast.data.remote.browser_files import BrowserFiles, identify
from oilcast.data.remote.download import Downloader
from oilcast.data.remote.failures import Failure
from oilcast.data.remote.faults import Blocked
from oilcast.data.remote.sources import (
    CURVE_DOWNLOAD,
    FETCH_DAY_FILE,
    STEO_DOWNLOAD,
    Download,
)
from oilcast.data.steo_calendar import STEO_LATEST_DAY, scheduled_release_day


class Fetcher:
    """The state of one fetch: which downloads failed, and which series were obtained anyway."""

    def __init__(
        self, data: Path, today: dt.date, *, refresh: bool, downloader: Downloader
    ) -> None:
        self.data = data
        self.today = today
        self.this_month = Month(today, "M")
        self.refresh = refresh
        self.downloader = downloader
        self.supplied: set[str] = set()  # names of downloads that a browser has just made needless
        self.failed_or_late: set[str] = set()  # names of downloads
        self._failures: list[Failure] = []
        self._series_obtained: set[str] = set()

    def unrecovered_failures(self) -> list[Failure]:
        """Return each failed download whose series no other file supplied.

        Nothing can take the place of a STEO release, so its failure is always listed.
        """
        return [
            Failure(item, error)
            for item, error in self._failures
            if item.series not in self._series_obtained or item.name == STEO_DOWNLOAD
        ]

    def fetch_file(self, item: Download) -> str:
        """Bring one file in last month's folder up to date, and return a line on what was done.

        A saved monthly file that is not late is kept without asking the server. Otherwise the file
        is downloaded, and replaces a saved one only if it runs later. A failure is recorded.
        """
        path = self.data / RELEASES / str(self.this_month - 1) / item.name
        saved = None if self.refresh else _read_saved_file(item, path)
        if saved and not saved.daily and not self._is_late(item, saved):
            self._series_obtained.add(item.series)
            return f"kept {path}"
        try:
            body, downloaded = replies.download_and_read(item, self.downloader)
        except RunError as error:
            self.failed_or_late.add(item.name)
            self._failures.append(Failure(item, error))
            return f"failed {item.name}"
        self._series_obtained.add(item.series)
        if self._is_late(item, downloaded):
            self.failed_or_late.add(item.name)

        last_date = _last_date(item.series, downloaded)
        if saved and last_date <= _last_date(item.series, saved):
            return f"kept {path}"
        _save(path, body)
        return f"saved {path}, to {_last_date_text(item.series, downloaded)}"

    def fetch_steo_releases(self, item: Download) -> Iterator[str]:
        """Save each STEO release after the last bundled one, and yield lines on them.

        Saved ones are skipped, except this month's and last month's on a refresh. It is no failure
        if this month's is not yet due.
        """
        last_bundled_month = max(bundled.read().contents.steo_releases)
        for month in month_range(last_bundled_month + 1, self.this_month):
            path = self.data / RELEASES / str(month) / sources.steo_file_name(month)
            is_refreshed = self.refresh and month >= self.this_month - 1
            if path.exists() and not is_refreshed:
                continue
            release = sources.steo_of(item, month)
            try:
                body = self._download_steo(release, month)
            except RunError as error:
                if self._may_not_be_out(month, error):
                    yield f"the STEO of {month} is not available yet"
                else:
                    self._failures.append(Failure(release, error))
                    yield f"failed {path.name}"
                continue
            _save(path, body)
            self._note_if_early(month)
            yield f"saved {path}"

    def fetch_curve(self, item: Download) -> str:
        """Save the newest STEO's chart workbook under its own month, and return a line on it.

        EIA's address holds only the newest, so missed months cannot be caught up.
        """
        this_months = self.data / RELEASES / str(self.this_month) / item.name
        if not self.refresh and _read_saved_file(item, this_months):
            return f"kept {this_months}"
        try:
            body, contents = replies.download_and_read(item, self.downloader)
        except RunError as error:
            self._failures.append(Failure(item, error))
            return (
                f"failed {item.name}; without a futures curve of the last two months, the forecast "
                "uses the STEO's price path"
            )
        month = contents.quote_tables[0].steo
        path = self.data / RELEASES / str(month) / item.name
        if not self.refresh and _read_saved_file(item, path):
            return f"kept {path}"
        _save(path, body)
        self._note_if_early(month)
        return f"saved {path}, with WTI's futures curve"

    def take_browser_file(self, source: Path, browser_files: BrowserFiles) -> str:
        """Save a copy of a file from a browser where its download would go; return a line on it."""
        try:
            body = read_bytes(source)
            if replies.is_web_page(body):
                return f"skipped {source}: it is a web page, and not the file that it links to"
            identified = identify(source, body)
            if identified is None:
                return f"skipped {source}: it is none of the publishers' files that oilcast fetches"
            item, contents = identified
            replies.read_reply(replace(item, url=str(source)), body)
        except (InputError, RunError) as error:
            return f"skipped {error}"

        if item.name in (STEO_DOWNLOAD, CURVE_DOWNLOAD):
            path, is_new = self._take_steo_file(item, body, contents)
        else:
            path, is_new = self._take_series_file(item, body, contents)
        browser_files.note_filed(body, copy=path)
        if is_new:
            return f"saved {path}, from {source}"
        return f"skipped {source}: it adds nothing to {path or bundled.NAME}"

    def _take_steo_file(
        self, item: Download, body: bytes, contents: Contents
    ) -> tuple[Path | None, bool]:
        """Save a STEO release or its charts under its own month, unless the bundled data hold it.

        Returns the file that now holds it (None for the bundled data), and whether it was saved.
        """
        if item.name == STEO_DOWNLOAD:
            (month,) = contents.steo_releases
            if month in bundled.read().contents.steo_releases:
                return None, False
            name = sources.steo_file_name(month)
        else:
            month = next(table.steo for table in contents.quote_tables if table.steo)
            name = item.name
            if self.today < scheduled_release_day(month + 1).date():  # It is the newest.
                self.supplied.add(item.name)
        path = self.data / RELEASES / str(month) / name
        _save(path, body)
        self._note_if_early(month)
        return path, True

    def _take_series_file(
        self, item: Download, body: bytes, contents: Contents
    ) -> tuple[Path | None, bool]:
        """Save a file in last month's folder, unless later data of its series are already held.

        Returns the file that now holds it (None for the bundled data), and whether it was saved.
        """
        last_date = _last_date(item.series, contents)
        if last_date < bundled.read().series[item.series].last_month.start_time:
            return None, False
        newest_copy = max((self.data / RELEASES).glob(f"*/{item.name}"), default=None)
        saved = _read_saved_file(item, newest_copy) if newest_copy else None
        if saved and last_date < _last_date(item.series, saved):
            return newest_copy, False

        path = self.data / RELEASES / str(self.this_month - 1) / item.name
        _save(path, body)
        if not (contents.daily and self._is_late(item, contents)):
            self.supplied.add(item.name)
            self._series_obtained.add(item.series)
        return path, True

    def _may_not_be_out(self, month: Month, error: RunError) -> bool:
        """Say whether a STEO's download may have failed only because it is not yet published."""
        if isinstance(error, Blocked):  # EIA was not heard, so its schedule must decide.
            return self.today < scheduled_release_day(month).date()
        return month == self.this_month and self.today.day <= STEO_LATEST_DAY

    def _note_if_early(self, month: Month) -> None:
        """Record today's date if a month's STEO is out before its scheduled day."""
        path = self.data / RELEASES / str(month) / FETCH_DAY_FILE
        if self.today < scheduled_release_day(month).date() and not path.exists():
            _save(path, f"steo,first_fetched\n{month},{self.today}\n".encode())

    def _download_steo(self, item: Download, month: Month) -> bytes:
        """Return the workbook of a month's STEO. A reply that is anything else is a RunError."""
        body, contents = replies.download_and_read(item, self.downloader)
        if month not in contents.steo_releases:
            raise RunError(f"the reply is not the STEO of {month}")
        return body

    def _is_late(self, item: Download, contents: Contents) -> bool:
        """Say whether a file's daily prices are too old, or it lacks a month that is due.

        The month due is the last that the vintage of last month should have.
        """
        last_date = _last_date(item.series, contents)
        if contents.daily:
            return pd.Timestamp(self.today) - last_date > MAX_DAILY_PRICE_AGE
        last_due = self.this_month - 1 - publication_lag(item.series, self.this_month)
        # A newer file of an unrevised series changes no vintage, so there no delay is allowed for.
        if SERIES[item.series].revised:
            last_due -= max(found.delay for found in contents.monthly)
        return last_date < last_due.start_time


def _read_saved_file(item: Download, path: Path) -> Contents | None:
    """Return what an earlier download holds, or None if it is absent or not sound."""
    if not path.exists():
        return None
    try:
        return replies.read_reply(item, path.read_bytes())
    except RunError:
        return None


def _last_date(series: str, contents: Contents) -> pd.Timestamp:
    """Return a series' last day in a daily file, or the first day of its last month in another."""
    if contents.daily:
        return max(found.values.index[-1] for found in contents.daily if found.series == series)
    last_month = max(found.last_month for found in contents.monthly if found.series == series)
    return last_month.start_time


def _last_date_text(series: str, contents: Contents) -> str:
    return _last_date(series, contents).strftime("%Y-%m-%d" if contents.daily else "%Y-%m")


def _save(path: Path, body: bytes) -> None:
    """Write a file so that it appears whole or not at all."""
    with atomic(path) as temporary:
        temporary.write_bytes(body)
