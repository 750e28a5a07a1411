"""Versioned NetCDF files: the fits, and the results made from them."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from oilcast.common.errors import InputError
from oilcast.common.files import atomic, disk_note
from oilcast.store import rounding

FORMAT_VERSION = 1
_HEADER_BYTES = 100_000


def _try_room(path: Path, size: int) -> None:
    """HDF5 hides why a write failed, and may crash the process afterwards."""
    if hasattr(os, "posix_fallocate"):
        with path.open("wb") as file:
            os.posix_fallocate(file.fileno(), 0, size)


def write(path: Path, content: xr.DataTree | xr.Dataset, attrs: Mapping[str, Any]) -> None:
    tree = content if isinstance(content, xr.DataTree) else xr.DataTree(content)
    plain = {k: v if isinstance(v, str) else json.dumps(v, default=str) for k, v in attrs.items()}
    tree.attrs = {**tree.attrs, **plain, "format_version": FORMAT_VERSION}
    with atomic(path) as temporary:
        encoding = {node.path: rounding.encoding(node.dataset) for node in tree.subtree}
        try:
            _try_room(temporary, tree.nbytes + _HEADER_BYTES)
            tree.to_netcdf(temporary, engine="netcdf4", encoding=encoding)
        except (OSError, RuntimeError) as error:
            raise OSError(f"{path} could not be written ({error}){disk_note(path)}") from None


def refuse_newer(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: format version {version} is newer than this oilcast's {FORMAT_VERSION}; "
            "upgrade oilcast, or use another output folder"
        )


@contextmanager
def opened(path: Path) -> Iterator[netCDF4.Dataset]:
    """For reading many small files, which netCDF4 does three times as fast as xarray."""
    with netCDF4.Dataset(path) as file:
        refuse_newer(path, int(file.format_version))
        file.set_auto_mask(False)
        yield file


def is_whole(path: Path) -> bool:
    """False for a missing or damaged file. One from a newer format is refused."""
    try:
        with opened(path) as file:
            for group in file.groups.values():
                for variable in group.variables.values():
                    np.asarray(variable[...])
    except (OSError, RuntimeError, AttributeError):
        return False
    return True


def _groups(group: netCDF4.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    content = xr.open_dataset(xr.backends.NetCDF4DataStore(group), engine="store").load()
    content.set_close(None)
    yield group.path, content
    for child in group.groups.values():
        yield from _groups(child)


def load(path: Path) -> xr.DataTree:
    """xarray's own loader leaves the file open, and HDF5 can crash on opening it a second time."""
    try:
        with netCDF4.Dataset(path) as file:
            tree = xr.DataTree.from_dict(dict(_groups(file)))
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read ({error}); `oilcast run` writes it") from None
    refuse_newer(path, int(tree.attrs.get("format_version", 0)))
    return tree


def load_backtest(*paths: Path) -> xr.Dataset:
    parts = [load(path).to_dataset() for path in paths]
    return xr.merge(parts, join="exact", compat="equals", combine_attrs="override")
