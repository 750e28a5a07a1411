"""Topping up the bundled data, on any day of the month.

Each STEO release goes to the folder of its own month, and so does its futures curve.
Other files go to the folder of the last finished month, and are replaced only while they fall
short of it. Reading cuts them by their lags, so the day of a fetch leaves no trace in a vintage.
"""

import datetime as dt
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd

from oilcast.common.errors import InputError, RunError, suggest
from oilcast.common.files import atomic
from oilcast.common.months import Month, month_range
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE
from oilcast.data.catalogue import SERIES, publication_lag
from oilcast.data.public import bundled
from oilcast.data.read.contents import Contents
from oilcast.data.read.release import RELEASES
from oilcast.data.remote import replies, sources
from oilcast.data.remote.download import NotFound, RetryPolicy, Unreachable
from oilcast.data.remote.sources import (
    CURVE_DOWNLOAD,
    DOWNLOAD_NAMES,
    FETCH_DAY_FILE,
    RETIRED,
    STEO_DOWNLOAD,
    Download,
)
from oilcast.data.steo_calendar import STEO_LATEST_DAY, scheduled_release_day

_USUAL_POLICY = RetryPolicy()


def fetch_release(
    data: Path,
    today: dt.date,
    *,
    only: Sequence[str] = (),
    refresh: bool = False,
    policy: RetryPolicy = _USUAL_POLICY,
) -> Iterator[str]:
    """Download the publishers' files into `data`/releases/, and yield a line on each as it is done.

    `only` names the downloads to get, and `refresh` gets files again although they are saved. A
    backup is fetched if the download that it backs up fails or is late. One failure stops no other
    download; those that nothing made up for are raised at the end, as one RunError.
    """
    for name in only:
        if name not in DOWNLOAD_NAMES:
            raise InputError(f"--only: no download {name!r}. {suggest(name, DOWNLOAD_NAMES)}")
    for name in only:
        if name in RETIRED:
            yield f"skipped {name}: {RETIRED[name]}"

    fetcher = _Fetcher(data, today, refresh=refresh, policy=policy)
    for item in sources.DOWNLOADS:
        is_asked_for = (item.name in only) if only else not item.backs_up
        is_needed_as_backup = item.backs_up in fetcher.failed_or_late
        if not (is_asked_for or is_needed_as_backup):
            continue
        lacks_api_key = item.paged and not os.environ.get(replies.KEY_VARIABLE)
        if item.name == STEO_DOWNLOAD:
            yield from fetcher.fetch_steo_releases(item)
        elif item.name == CURVE_DOWNLOAD:
            yield fetcher.fetch_curve(item)
        elif not lacks_api_key:
            yield fetcher.fetch_file(item)
        elif only:
            yield f"skipped {item.name}: set {replies.KEY_VARIABLE} to a key from eia.gov/opendata"

    failures = fetcher.unrecovered_failures()
    if failures:
        raise RunError("\n".join(["some downloads failed; fetch again to get them.", *failures]))


class _Fetcher:
    """The state of one fetch: which downloads failed, and which series were obtained anyway."""

    def __init__(self, data: Path, today: dt.date, *, refresh: bool, policy: RetryPolicy) -> None:
        self.data = data
        self.today = today
        self.this_month = Month(today, "M")
        self.refresh = refresh
        self.policy = policy
        self.failed_or_late: set[str] = set()  # names of downloads
        self._failures: list[tuple[Download, RunError]] = []
        self._series_obtained: set[str] = set()
        self._unreachable_hosts: set[str] = set()

    def unrecovered_failures(self) -> list[str]:
        """Return a line on each failed download whose series no other file supplied.

        Nothing can take the place of a STEO release, so its failure is always listed.
        """
        return [
            f"{item.name}: {error}"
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
            body, downloaded = self._download(item)
        except RunError as error:
            self.failed_or_late.add(item.name)
            self._failures.append((item, error))
            return f"failed {item.name}"
        self._series_obtained.add(item.series)
        if self._is_late(item, downloaded):
            self.failed_or_late.add(item.name)

        last_date = _last_date(item.series, downloaded)
        if saved and last_date <= _last_date(item.series, saved):
            return f"kept {path}"
        _save(path, body)
        date_format = "%Y-%m-%d" if downloaded.daily else "%Y-%m"
        return f"saved {path}, to {last_date.strftime(date_format)}"

    def fetch_steo_releases(self, item: Download) -> Iterator[str]:
        """Save each STEO release after the last bundled one, and yield lines on them.

        Saved ones are skipped, except this month's and last month's on a refresh. It is no failure
        if this month's is not yet due, or if EIA has none for an earlier month.
        """
        last_bundled_month = max(bundled.read().contents.steo_releases)
        for month in month_range(last_bundled_month + 1, self.this_month):
            path = self.data / RELEASES / str(month) / sources.steo_file_name(month)
            is_refreshed = self.refresh and month >= self.this_month - 1
            if path.exists() and not is_refreshed:
                continue
            try:
                body = self._download_steo(item, month)
            except RunError as error:
                if month == self.this_month and self.today.day <= STEO_LATEST_DAY:
                    yield f"the STEO of {month} is not available yet"
                elif isinstance(error, NotFound) and month < self.this_month:
                    yield f"EIA has no STEO of {month}"
                else:
                    self._failures.append((item, error))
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
            body, contents = self._download(item)
        except RunError as error:
            self._failures.append((item, error))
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

    def _note_if_early(self, month: Month) -> None:
        """Record today's date if a month's STEO is out before its scheduled day."""
        path = self.data / RELEASES / str(month) / FETCH_DAY_FILE
        if self.today < scheduled_release_day(month).date() and not path.exists():
            _save(path, f"steo,first_fetched\n{month},{self.today}\n".encode())

    def _download_steo(self, item: Download, month: Month) -> bytes:
        """Return the workbook of a month's STEO. A reply that is anything else is a RunError."""
        url = item.url.replace("{tag}", sources.steo_tag(month))
        body, contents = self._download(replace(item, url=url))
        if month not in contents.steo_releases:
            raise RunError(f"the reply is not the STEO of {month}")
        return body

    def _download(self, item: Download) -> tuple[bytes, Contents]:
        """Download and read a file. A host that has already been unreachable gets only one try."""
        host = urlsplit(item.url).netloc
        policy = replace(self.policy, tries=1) if host in self._unreachable_hosts else self.policy
        try:
            return replies.download_and_read(item, policy)
        except Unreachable:
            self._unreachable_hosts.add(host)
            raise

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


def _save(path: Path, body: bytes) -> None:
    """Write a file so that it appears whole or not at all."""
    with atomic(path) as temporary:
        temporary.write_bytes(body)
