"""The files of one folder, read into one history per series."""

import datetime as dt
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from oilcast.common.cache import remembered
from oilcast.common.errors import InputError
from oilcast.common.litter import is_litter
from oilcast.data.catalogue import Series
from oilcast.data.read.contents import Contents, SourceSeries
from oilcast.data.read.inventory import Inventory, Use
from oilcast.data.read.keys import Source
from oilcast.data.read.layouts import read_file
from oilcast.data.read.splice import splice

RELEASES = "releases"
BROWSER_FOLDER = "downloads"  # for files saved from a browser, which `fetch` copies to releases/
ISSUED_SUFFIX = ".forecast.json"  # Saved forecasts are not data, even inside a data folder.
_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".json", ".xls", ".xlsx", ".xlsm", ".ods", ""}
_DOCUMENT_SUFFIXES = {
    *(".doc", ".docx", ".odt", ".rtf", ".pages", ".pdf", ".md", ".rst", ".tex", ".bib", ".log"),
    *(".ppt", ".pptx", ".png", ".jpg", ".jpeg", ".gif", ".svg", ".url", ".webloc", ".ini"),
    *(".py", ".ipynb", ".r", ".do", ".m", ".jl", ".sh", ".bat", ".yaml", ".yml", ".toml"),
}
_OWN_TABLE_NAMES = ("monthly", "daily")  # what the manual tells users to call their tables
_COLUMNS_NAMED = 3  # in a message


@dataclass
class Release:
    """What one folder holds: its main files, or those of one month under releases/."""

    series: dict[str, SourceSeries]  # monthly, each spliced from all its sources
    contents: Contents  # everything else, such as daily prices and tables of vintages
    is_fetched: bool = False  # Every file with a series is one that `oilcast fetch` saved.


def data_files(folder: Path) -> list[Path]:
    """List a folder's files at any depth, less releases/, downloads/, litter and run results.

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
            if not (is_litter(name) or here / name == folder / RELEASES or _is_output(here / name))
        )
        if here == folder:
            subfolders[:] = [name for name in subfolders if not is_browser_folder(name)]
        files += [
            here / name
            for name in names
            if not (is_litter(name) or _is_readme(name) or name.endswith(ISSUED_SUFFIX))
        ]
    return sorted(files)


def is_browser_folder(name: str) -> bool:
    """Say whether this names downloads/, in any case, since Windows and macOS ignore case."""
    return name.lower() == BROWSER_FOLDER


def _is_readme(name: str) -> bool:
    return Path(name).stem.lower() == "readme"


def _is_output(folder: Path) -> bool:
    """Say whether a folder holds a run's results, as it may if the data folder is the project's."""
    return (folder / "work").is_dir() and (folder / "fits").is_dir()


def read_files(
    paths: Iterable[Path],
    *,
    declared: Mapping[str, Series] | None = None,
    curve_date: dt.date | None = None,
) -> Contents:
    """Return what the files hold, with an inventory of them.

    `declared` holds the user's own columns, and `curve_date` is the day of any futures curve that
    gives none. An unrecognised vintages/<series>.csv is an InputError, since the user surely meant
    it to be read.
    """
    contents = Contents(declared=dict(declared or {}), curve_date=curve_date)
    for path in paths:
        suffix = path.suffix.lower()
        if suffix in _DOCUMENT_SUFFIXES:
            contents.inventory.add_file(path, Use.NOT_NEEDED, "it is a document or a program")
        elif suffix not in _DATA_SUFFIXES:
            reason = f"{suffix} files are not read; save a table as CSV or as a workbook"
            contents.inventory.add_file(path, Use.UNUSED, reason)
        elif not read_file(path, into=contents) and _is_named_as_vintages(path, contents):
            raise InputError(f"{path}: no header of vintages, such as `month,2018-04,2018-05`")
    return contents


def _is_named_as_vintages(path: Path, contents: Contents) -> bool:
    return path.parent.name == "vintages" and path.stem.lower() in contents.catalogue


def read_release(
    folder: Path,
    declared: Mapping[str, Series],
    *,
    is_download_name: Callable[[str], bool] | None = None,
    curve_date: dt.date | None = None,
) -> Release:
    """Read a folder's files and splice each series, without backcasts. A slow read is cached.

    `declared` and `curve_date` are as for `read_files`. For a folder that `fetch` may have filled,
    `is_download_name` tells its files. If they hold all the series, those that they hold only as
    by-products are dropped.
    """
    files = data_files(folder)

    def read_and_splice() -> Release:
        contents = read_files(files, declared=declared, curve_date=curve_date)
        is_fetched = is_download_name is not None and all(
            is_download_name(file.name) for file in files_with_series(contents, curves=False)
        )
        sources = [
            found for found in contents.monthly if not (is_fetched and _is_by_product(found))
        ]
        contents.monthly = []  # The spliced series take their place.
        series = splice_each_series(sources, proxies=contents.proxies)
        _mark_outranked(contents.inventory, series)
        downloads = {file for file in files if is_download_name and is_download_name(file.name)}
        contents.inventory.excuse(contents.inventory.publishers_files | downloads)
        return Release(series, contents, is_fetched)

    cache_name = f"{folder} {folder.absolute()} {bool(is_download_name)} {declared} {curve_date}"
    return remembered(cache_name, files, read_and_splice)


def files_with_series(contents: Contents, *, curves: bool) -> set[Path]:
    """Return the files in which a series was recognised, and with `curves` also futures prices."""
    return {
        entry.file
        for entry in contents.inventory.entries
        if entry.series and (curves or entry.series in contents.catalogue)
    }


def refuse_unread_main_tables(contents: Contents) -> None:
    """Raise InputError if a table that is called monthly or daily holds no series."""
    entries = contents.inventory.entries
    unread = {entry.file for entry in entries} - files_with_series(contents, curves=True)
    for path in sorted(unread):
        if path.stem.lower() in _OWN_TABLE_NAMES and path.suffix.lower() in _DATA_SUFFIXES:
            columns = [
                f". Column {entry.column!r}: {entry.detail}"
                for entry in entries
                if entry.file == path and entry.column and entry.use is Use.UNUSED
            ]
            raise InputError(
                f"{path}: no header with a date and a known series, such as `month,wti`"
                + "".join(columns[:_COLUMNS_NAMED])
            )


def _mark_outranked(inventory: Inventory, series: Mapping[str, SourceSeries]) -> None:
    """Mark as unused each monthly column that gave no month to its spliced series."""
    for position, entry in enumerate(inventory.entries):
        if not entry.place:
            continue
        spliced = series.get(entry.series)
        if spliced and entry.place in (spliced.place, *(note.source for note in spliced.notes)):
            continue
        inventory.entries[position] = replace(
            entry,
            use=Use.UNUSED,
            detail=f"{entry.series} is taken from {spliced.place if spliced else 'other files'}",
        )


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
