"""Topping up the public record, on any day of the month.

Each of EIA's outlooks goes to the release of its own month, and is the same whenever it is got.
Other files go to the release of the last finished month, and are replaced only while they fall
short of it. Reading cuts them by their lags, so the day of a fetch leaves no trace in a vintage.
"""

import datetime as dt
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd

from oilcast.common.errors import InputError, RunError, suggest
from oilcast.common.files import atomic
from oilcast.common.months import Month, month_range
from oilcast.data.calendars import MAX_DAILY_PRICE_AGE, STEO_LATEST_DAY
from oilcast.data.catalogue import SERIES, publication_lag
from oilcast.data.public import bundled
from oilcast.data.read.contents import Contents
from oilcast.data.read.release import RELEASES
from oilcast.data.remote import replies, sources
from oilcast.data.remote.download import NotFound, Patience, Unreachable
from oilcast.data.remote.sources import OUTLOOK, RETIRED, Download, issue_name


def fetch_release(
    data: Path,
    today: dt.date,
    *,
    only: Sequence[str] = (),
    refresh: bool = False,
    patience: Patience = Patience(),  # noqa: B008 (it is frozen)
) -> Iterator[str]:
    """A line on each file as it is done. A failure stops no other, and is raised last."""
    names = [*RETIRED, *(item.name for item in sources.DOWNLOADS)]
    if unknown := [name for name in only if name not in names]:
        raise InputError(f"--only: no download {unknown[0]!r}. {suggest(unknown[0], names)}")
    yield from (f"skipped {name}: {RETIRED[name]}" for name in only if name in RETIRED)
    fetch = _Fetch(data, today, refresh, patience)
    for item in sources.DOWNLOADS:
        is_asked = item.name in only if only else not item.backs_up
        if not (is_asked or item.backs_up in fetch.wanting):
            continue
        if item.name == OUTLOOK:
            yield from fetch.outlooks(item)
        elif not item.paged or os.environ.get(replies.KEY_VARIABLE):
            yield fetch.file(item)
        elif only:
            yield f"skipped {item.name}: set {replies.KEY_VARIABLE} to a key from eia.gov/opendata"
    if failures := fetch.failures():
        raise RunError("\n".join(["some downloads failed; fetch again to get them.", *failures]))


class _Fetch:
    def __init__(self, data: Path, today: dt.date, refresh: bool, patience: Patience) -> None:
        self.data, self.today, self.refresh, self.patience = data, today, refresh, patience
        self.month = Month(today, "M")
        self.wanting: set[str] = set()  # the downloads that failed or were late
        self._failed: list[tuple[Download, RunError]] = []
        self._held: set[str] = set()
        self._silent_hosts: set[str] = set()

    def failures(self) -> list[str]:
        """Those that no second source made up for."""
        lost = [(i, e) for i, e in self._failed if i.series not in self._held or i.name == OUTLOOK]
        return [f"{item.name}: {error}" for item, error in lost]

    def _get(self, item: Download) -> tuple[bytes, Contents]:
        host = urlsplit(item.url).netloc
        patience = replace(self.patience, tries=1) if host in self._silent_hosts else self.patience
        try:
            return replies.get(item, patience)
        except Unreachable:
            self._silent_hosts.add(host)
            raise

    def file(self, item: Download) -> str:
        path, saved = self.data / RELEASES / str(self.month - 1) / item.name, None
        if path.exists() and not self.refresh:
            with suppress(RunError):
                saved = replies.checked(item, path.read_bytes())
        if saved and not saved.daily and not self._is_late(item, saved):
            self._held.add(item.series)
            return f"kept {path}"
        try:
            body, found = self._get(item)
        except RunError as error:
            self.wanting.add(item.name)
            self._failed.append((item, error))
            return f"failed {item.name}"
        self._held.add(item.series)
        if self._is_late(item, found):
            self.wanting.add(item.name)
        if saved and _reach(item, found) <= _reach(item, saved):
            return f"kept {path}"
        _save(path, body)
        last = _reach(item, found).strftime("%Y-%m-%d" if found.daily else "%Y-%m")
        return f"saved {path}, to {last}"

    def _is_late(self, item: Download, found: Contents) -> bool:
        if found.daily:
            return pd.Timestamp(self.today) - _reach(item, found) > MAX_DAILY_PRICE_AGE
        due = self.month - 1 - publication_lag(item.series, self.month)
        if SERIES[item.series].revised:  # Otherwise a newer file costs nothing, and may help.
            due -= max(reading.delay for reading in found.monthly)
        return _reach(item, found) < due.start_time

    def outlooks(self, item: Download) -> Iterator[str]:
        """Every issue since the record's last month, up to the newest that exists."""
        last = bundled.read().series["wti"].values.index[-1]
        for month in month_range(last + 1, self.month):
            name = issue_name(month)
            path = self.data / RELEASES / str(month) / f"outlook_{name}.xlsx"
            if path.exists() and not (self.refresh and month >= self.month - 1):
                continue
            try:
                body, found = self._get(replace(item, url=item.url.replace("{issue}", name)))
                if month not in found.steo_releases:
                    raise RunError(f"the reply is not the STEO of {month}")
            except RunError as error:
                if month == self.month and self.today.day <= STEO_LATEST_DAY:
                    yield f"the STEO of {month} is not available yet"
                elif isinstance(error, NotFound) and month < self.month:
                    yield f"EIA has no STEO of {month}"
                else:
                    self._failed.append((item, error))
                continue
            _save(path, body)
            yield f"saved {path}"


def _reach(item: Download, found: Contents) -> pd.Timestamp:
    """The last day with a price, or the first day of the last month with a value."""
    readings = [r for r in found.daily or found.monthly if r.series == item.series]
    ends = [reading.values.index[-1] for reading in readings]
    return max(ends) if found.daily else max(ends).start_time


def _save(path: Path, body: bytes) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(body)
