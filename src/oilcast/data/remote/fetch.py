"""Topping up the bundled data, on any day of the month."""

import datetime as dt
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from oilcast.common.errors import InputError, RunError, suggest
from oilcast.common.months import Month
from oilcast.data.remote import replies, sources
from oilcast.data.remote.browser_files import BrowserFiles
from oilcast.data.remote.download import Downloader, Progress, no_progress
from oilcast.data.remote.failures import describe_failures, files_for_a_browser
from oilcast.data.remote.fetcher import Fetcher
from oilcast.data.remote.sources import (
    CURVE_DOWNLOAD,
    DOWNLOAD_NAMES,
    RETIRED,
    STEO_DOWNLOAD,
)
from oilcast.data.remote.transfer import RetryPolicy

_USUAL_POLICY = RetryPolicy()


def fetch_release(
    data: Path,
    today: dt.date,
    *,
    only: Sequence[str] = (),
    refresh: bool = False,
    addresses: Mapping[str, str] | None = None,
    progress: Progress = no_progress,
    policy: RetryPolicy = _USUAL_POLICY,
) -> Iterator[str]:
    """Download the publishers' files into `data`/releases/, and yield a line on each as it is done.

    `only` names the downloads to get, and `refresh` gets files again although they are saved. A
    backup is fetched if the download that it backs up fails or is late. One failure stops no other
    download; those that nothing made up for are raised at the end, as one RunError.

    `addresses` replace the usual ones, by name. `progress` is given a line before each wait. Files
    that the user has saved from a browser into `data`/downloads/ are taken first.
    """
    for name in only:
        if name not in DOWNLOAD_NAMES:
            raise InputError(f"--only: no download {name!r}. {suggest(name, DOWNLOAD_NAMES)}")
    for name in only:
        if name in RETIRED:
            yield f"skipped {name}: {RETIRED[name]}"

    downloads = sources.downloads_at(addresses or {})
    has_api_key = bool(os.environ.get(replies.KEY_VARIABLE))
    expected_urls = [
        sources.steo_of(item, Month(today, "M") - 1).address
        for item in downloads
        if (not only or item.name in only or item.backs_up in only)
        and (has_api_key or not item.paged)
    ]
    downloader = Downloader(policy, expected_urls=expected_urls, progress=progress)
    fetcher = Fetcher(data, today, refresh=refresh, downloader=downloader)

    browser_files = BrowserFiles(data)
    for path in browser_files.paths:
        if not browser_files.is_filed(path):
            progress(f"reading {path}")
            yield fetcher.take_browser_file(path, browser_files)

    for item in downloads:
        is_asked_for = (item.name in only) if only else not item.backs_up
        is_needed_as_backup = item.backs_up in fetcher.failed_or_late
        if not (is_asked_for or is_needed_as_backup) or item.name in fetcher.supplied:
            continue
        if item.name == STEO_DOWNLOAD:
            yield from fetcher.fetch_steo_releases(item)
        elif item.name == CURVE_DOWNLOAD:
            yield fetcher.fetch_curve(item)
        elif has_api_key or not item.paged:
            yield fetcher.fetch_file(item)
        elif only:
            yield f"skipped {item.name}: set {replies.KEY_VARIABLE} to a key from eia.gov/opendata"

    failures = fetcher.unrecovered_failures()
    if files_for_a_browser(failures):
        browser_files.folder.mkdir(parents=True, exist_ok=True)
    if failures:
        raise RunError(describe_failures(failures, browser_folder=browser_files.folder))
