"""The files of one folder, read into one history per series."""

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
_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".json", ".xls", ".xlsx", ".xlsm", ".ods", ""}
_CONTRACT_NAMES = ("monthly", "daily")


@dataclass
class Release:
    series: dict[str, SourceSeries]
    contents: Contents
    unrecognised: list[Path]


def data_files(folder: Path) -> list[Path]:
    """Every file at any depth, less releases, READMEs, and what editors and systems leave."""
    found, visited = [], set()
    for root, folders, names in os.walk(folder, followlinks=True):
        here = Path(root)
        if here.resolve() in visited:
            folders.clear()
            continue
        visited.add(here.resolve())
        folders[:] = sorted(f for f in folders if f[0] != "." and here / f != folder / RELEASES)
        found += [here / n for n in names if not n.lower().startswith((".", "~$", "readme"))]
    return sorted(found)


def read_files(
    paths: Iterable[Path], declared: Mapping[str, Series] | None = None
) -> tuple[Contents, list[Path]]:
    """What the files hold, and those in which nothing is known."""
    contents, unrecognised = Contents(declared=dict(declared or {})), []
    for path in paths:
        if path.suffix.lower() in _DATA_SUFFIXES and read_file(path, contents):
            continue
        if path.stem.lower() in _CONTRACT_NAMES and path.suffix.lower() in _DATA_SUFFIXES:
            raise InputError(
                f"{path}: no header with a date and a known series, such as `month,wti`"
            )
        if path.parent.name == "vintages" and path.suffix.lower() in _DATA_SUFFIXES:
            raise InputError(f"{path}: no header of vintages, such as `month,2018-04,2018-05`")
        unrecognised.append(path)
    return contents, unrecognised


def read_release(folder: Path, declared: Mapping[str, Series], *, fetched: bool = False) -> Release:
    """The series as this folder prints them, before any backcast."""
    files = data_files(folder)

    def read() -> Release:
        contents, unrecognised = read_files(files, declared)
        wanted = [r for r in contents.monthly if not (fetched and _is_by_product(r))]
        contents.monthly = []
        return Release(spliced(wanted, contents.proxies), contents, unrecognised)

    return remembered(f"{folder} {folder.absolute()} {fetched} {declared}", files, read)


def _is_by_product(reading: SourceSeries) -> bool:
    """A download's other columns must not stand in, unasked, for one that failed."""
    is_crude = reading.source == Source.WORLD_BANK and reading.series != "raw_materials"
    return is_crude or reading.source == Source.STEO


def spliced(readings: list[SourceSeries], proxies: Mapping[str, str]) -> dict[str, SourceSeries]:
    sources = defaultdict(list)
    for reading in readings:
        sources[reading.series].append(reading)
    series = {name: splice(found) for name, found in sources.items()}
    return {n: replace(r, proxy=proxies.get(n, r.proxy)) for n, r in series.items()}
