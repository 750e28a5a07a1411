"""The files of one folder, read into one history per series."""

import datetime as dt
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from oilcast.common.cache import remembered
from oilcast.common.errors import InputError
from oilcast.data.catalogue import Series
from oilcast.data.read.contents import Contents, SourceSeries
from oilcast.data.read.keys import Source
from oilcast.data.read.layouts import read_file
from oilcast.data.read.splice import splice

RELEASES = "releases"
ISSUED_SUFFIX = ".forecast.json"  # Saved forecasts are not data, even inside a data folder.
_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".json", ".xls", ".xlsx", ".xlsm", ".ods", ""}
_OWN_TABLE_NAMES = ("monthly", "daily")  # what the manual tells users to call their tables
_IGNORED_PREFIXES = (".", "~$", "readme")  # Excel's lock files start with ~$.


@dataclass
class Release:
    """What one folder holds: its main files, or those of one month under releases/."""

    series: dict[str, SourceSeries]  # monthly, each spliced from all its sources
    contents: Contents  # everything else, such as daily prices and tables of vintages
    unrecognised: list[Path]


def data_files(folder: Path) -> list[Path]:
    """List a folder's files at any depth, less releases/, READMEs, hidden files and lock files.

    Links to folders are followed, and each folder is visited once.
    """
    files = []
    visited = set()
    for root, subfolders, names in os.walk(folder, followlinks=True):
        here = Path(root)
        if here.resolve() in visited:
            subfolders.clear()
            continue
        visited.add(here.resolve())
        # os.walk descends only into the subfolders that are left in this list.
        subfolders[:] = sorted(
            name
            for name in subfolders
            if not name.startswith(".") and here / name != folder / RELEASES
        )
        files += [here / name for name in names if not name.lower().startswith(_IGNORED_PREFIXES)]
    return sorted(file for file in files if not file.name.endswith(ISSUED_SUFFIX))


def read_files(
    paths: Iterable[Path],
    *,
    declared: Mapping[str, Series] | None = None,
    curve_date: dt.date | None = None,
) -> tuple[Contents, list[Path]]:
    """Return what the files hold, and the files in which nothing was recognised.

    `declared` holds the user's own columns, and `curve_date` is the day of any futures curve that
    gives none. An unrecognised table that is called monthly or daily, or lies in vintages/, is an
    InputError, since the user surely meant it to be read.
    """
    contents = Contents(declared=dict(declared or {}), curve_date=curve_date)
    unrecognised = []
    for path in paths:
        if path.suffix.lower() in _DATA_SUFFIXES:
            if read_file(path, into=contents):
                continue
            if path.stem.lower() in _OWN_TABLE_NAMES:
                raise InputError(
                    f"{path}: no header with a date and a known series, such as `month,wti`"
                )
            if path.parent.name == "vintages":
                raise InputError(f"{path}: no header of vintages, such as `month,2018-04,2018-05`")
        unrecognised.append(path)
    return contents, unrecognised


def read_release(
    folder: Path,
    declared: Mapping[str, Series],
    *,
    fetched: bool = False,
    curve_date: dt.date | None = None,
) -> Release:
    """Read a folder's files and splice each series, without backcasts. A slow read is cached.

    `declared` and `curve_date` are as for `read_files`. If the folder was `fetched`, the monthly
    series that its downloads hold only as by-products are dropped.
    """
    files = data_files(folder)

    def read_and_splice() -> Release:
        contents, unrecognised = read_files(files, declared=declared, curve_date=curve_date)
        sources = contents.monthly
        if fetched:
            sources = [source for source in sources if not _is_by_product(source)]
        contents.monthly = []  # The spliced series take their place.
        return Release(
            splice_each_series(sources, proxies=contents.proxies), contents, unrecognised
        )

    cache_name = f"{folder} {folder.absolute()} {fetched} {declared} {curve_date}"
    return remembered(cache_name, files, read_and_splice)


def _is_by_product(found: SourceSeries) -> bool:
    """Say whether a series came in a download that was fetched for something else.

    Those are the World Bank's crude prices and the STEO's history. They must not silently take the
    place of a download that failed.
    """
    is_world_bank_crude = found.source == Source.WORLD_BANK and found.series != "raw_materials"
    return is_world_bank_crude or found.source == Source.STEO


def splice_each_series(
    sources: Iterable[SourceSeries], *, proxies: Mapping[str, str]
) -> dict[str, SourceSeries]:
    """Group monthly sources by series, and splice each group into one.

    `proxies` holds the user's descriptions of proxies by series, which override the sources' own.
    """
    by_series = defaultdict(list)
    for source in sources:
        by_series[source.series].append(source)
    spliced = {}
    for name, group in by_series.items():
        joined = splice(group)
        spliced[name] = replace(joined, proxy=proxies.get(name, joined.proxy))
    return spliced
