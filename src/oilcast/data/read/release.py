"""The files of one folder, read into one history per series."""

import os
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from oilcast.common.errors import InputError
from oilcast.data.read.backcasts import add_backcasts
from oilcast.data.read.layouts import read_file
from oilcast.data.read.reading import Contents, Reading
from oilcast.data.read.splice import lengthen, splice

RELEASES = "releases"
_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".json", ".xls", ".xlsx", ".xlsm", ".ods", ""}
_CONTRACT_NAMES = ("monthly", "daily")


@dataclass
class Release:
    series: dict[str, Reading]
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


def read_release(folder: Path, earlier: dict[str, Reading] | None = None) -> Release:
    """`earlier` supplies the deep history of series that this release reprints only in part."""
    contents, unrecognised = Contents(), []
    for path in data_files(folder):
        if path.suffix.lower() in _DATA_SUFFIXES and read_file(path, contents):
            continue
        if path.stem.lower() in _CONTRACT_NAMES and path.suffix.lower() in _DATA_SUFFIXES:
            raise InputError(
                f"{path}: no header with a date and a known series, such as `month,wti`"
            )
        if path.parent.name == "vintages" and path.suffix.lower() in _DATA_SUFFIXES:
            raise InputError(f"{path}: no header of vintages, such as `month,2018-04,2018-05`")
        unrecognised.append(path)
    sources = defaultdict(list)
    for reading in contents.readings:
        sources[reading.series].append(reading)
    series = {name: splice(readings) for name, readings in sources.items()}
    for name in sorted(series.keys() & (earlier or {}).keys()):
        series[name] = lengthen(series[name], (earlier or {})[name], backward_only=True)
    add_backcasts(series)
    for name in series.keys() & contents.stand_ins.keys():
        series[name] = replace(series[name], stand_in=contents.stand_ins[name])
    contents.readings.clear()
    return Release(series, contents, unrecognised)
