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
from oilcast.store import plain_netcdf, rounding
from oilcast.store.netcdf_names import is_misread, open_dataset

FORMAT_VERSION = 1
_HEADER_BYTES = 100_000  # an allowance for a file's metadata, on top of its arrays


def _check_disk_space(path: Path, *, size: int) -> None:
    """Allocate `size` bytes at `path`, where the system can, so that a full disk raises OSError.

    HDF5 itself hides why a write failed, and may crash the process afterwards.
    """
    if hasattr(os, "posix_fallocate"):
        with path.open("wb") as file:
            os.posix_fallocate(file.fileno(), 0, size)


def write(path: Path, content: xr.DataTree | xr.Dataset, attrs: Mapping[str, Any]) -> None:
    """Write a NetCDF file atomically, with its large arrays compressed and draws rounded.

    `attrs` and the format version become the file's attributes, with values other than text
    encoded as JSON. If `content` is a tree, they are added to its own attributes in place.
    """
    tree = content if isinstance(content, xr.DataTree) else xr.DataTree(content)
    text_attrs = {
        name: value if isinstance(value, str) else json.dumps(value, default=str)
        for name, value in attrs.items()
    }
    tree.attrs = {**tree.attrs, **text_attrs, "format_version": FORMAT_VERSION}
    with atomic(path) as temporary:
        encoding = {node.path: rounding.encoding(node.dataset) for node in tree.subtree}
        try:
            _check_disk_space(temporary, size=tree.nbytes + _HEADER_BYTES)
            if plain_netcdf.is_plain(tree):
                plain_netcdf.write(temporary, tree, encoding)
            elif is_misread(temporary):
                _write_by_group(temporary, tree, encoding)
            else:
                tree.to_netcdf(temporary, engine="netcdf4", encoding=encoding)
        except (OSError, RuntimeError) as error:
            raise OSError(f"{path} could not be written ({error}){disk_note(path)}") from None


def _write_by_group(path: Path, tree: xr.DataTree, encoding: Mapping[str, Any]) -> None:
    """Write what `tree.to_netcdf` would, without letting xarray open the file by its full path."""
    with open_dataset(path, "w") as file:
        for node in tree.subtree:
            group = file if node is tree else file.createGroup(node.path)
            store = xr.backends.NetCDF4DataStore(group)
            node.to_dataset(inherit=False).dump_to_store(store, encoding=encoding[node.path])


def refuse_newer_format(path: Path, version: int) -> None:
    """Raise an InputError if the file's format `version` is newer than this oilcast can read."""
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: format version {version} is newer than this oilcast's {FORMAT_VERSION}; "
            "upgrade oilcast, or use another output folder"
        )


@contextmanager
def open_raw(path: Path) -> Iterator[netCDF4.Dataset]:
    """Open a file with netCDF4, which reads many small files three times as fast as xarray.

    Variables come as plain arrays, not masked ones. A newer format raises an InputError.
    """
    with open_dataset(path) as file:
        refuse_newer_format(path, int(file.format_version))
        file.set_auto_mask(False)
        yield file


def is_intact(path: Path) -> bool:
    """Say whether the file exists and is intact, by reading all of its variables.

    A file in a newer format raises an InputError, so that it is never overwritten.
    """
    try:
        with open_raw(path) as file:
            for group in (file, *file.groups.values()):
                for variable in group.variables.values():
                    np.asarray(variable[...])
    except (OSError, RuntimeError, AttributeError):
        return False
    return True


def _load_groups(group: netCDF4.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    """Yield the path and the in-memory contents of an open group, and of all groups below it."""
    content = xr.open_dataset(xr.backends.NetCDF4DataStore(group), engine="store").load()
    content.set_close(None)  # The caller closes the file.
    yield group.path, content
    for child in group.groups.values():
        yield from _load_groups(child)


def load(path: Path) -> xr.DataTree:
    """Read a whole file into memory and close it. An unreadable or newer one raises InputError.

    xarray's own loader leaves the file open, and HDF5 can crash on opening it a second time.
    """
    try:
        with open_dataset(path) as file:
            tree = xr.DataTree.from_dict(dict(_load_groups(file)))
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read ({error}); `oilcast run` writes it") from None
    refuse_newer_format(path, int(tree.attrs.get("format_version", 0)))
    return tree


def load_backtest(*paths: Path) -> xr.Dataset:
    """Merge a run's forecasts.nc and scores.nc, or either alone, with the first's attributes."""
    parts = [load(path).to_dataset() for path in paths]
    return xr.merge(parts, join="exact", compat="equals", combine_attrs="override")
