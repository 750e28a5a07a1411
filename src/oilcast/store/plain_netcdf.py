"""Writing a tree of plain arrays with netCDF4 alone, under the conventions that xarray reads.

A run writes thousands of fits, and xarray's general encoder costs more than their compression.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from oilcast.store import rounding
from oilcast.store.hdf5_format import use_compact_format
from oilcast.store.netcdf_names import open_dataset

_PLAIN_KINDS = "fibU"  # NumPy's floats, integers, booleans and fixed-width text
# Attributes with which xarray's encoder would change the values that it stores.
_ENCODING_ATTRIBUTES = {"_FillValue", "missing_value", "scale_factor", "add_offset", "dtype"}


def is_plain(tree: xr.DataTree) -> bool:
    """Whether the tree is one level of groups that hold nothing which needs xarray to encode it.

    Dates, missing text, and coordinates other than a dimension's own labels are among what does.
    """
    if tree.variables or any(node.children for node in tree.children.values()):
        return False
    groups = [node.dataset for node in tree.children.values()]
    return _has_plain_attributes(tree.attrs) and all(map(_is_plain_group, groups))


def _is_plain_group(group: xr.Dataset) -> bool:
    # netCDF takes a dimension of length zero for an unlimited one.
    if not all(group.sizes.values()) or not set(group.coords) <= set(group.dims):
        return False
    return _has_plain_attributes(group.attrs) and all(
        variable.dtype.kind in _PLAIN_KINDS
        and isinstance(name, str)
        and "/" not in name
        and not variable.encoding
        and _has_plain_attributes(variable.attrs)
        for name, variable in group.variables.items()
    )


def _has_plain_attributes(attrs: Mapping[Any, Any]) -> bool:
    return _ENCODING_ATTRIBUTES.isdisjoint(attrs) and all(
        isinstance(value, str | int | float | np.number) and not isinstance(value, bool)
        for value in attrs.values()
    )


def write(path: Path, tree: xr.DataTree, encoding: Mapping[str, Mapping[str, Any]]) -> None:
    """Write a tree that `is_plain`. `encoding` is by group and variable, as xarray takes it."""
    with open_dataset(path, "w") as file:
        use_compact_format(path)
        file.setncatts(_by_name(tree.attrs))
        # netCDF flushes its metadata whenever it passes from defining to writing, so define first.
        to_write = []
        for name, node in tree.children.items():
            group = file.createGroup(name)
            group.setncatts(_by_name(node.attrs))
            for dimension, size in _by_name(node.sizes).items():
                group.createDimension(dimension, size)
            for variable_name, variable in node.variables.items():
                options = encoding[node.path].get(str(variable_name), {})
                to_write.append(_define(group, str(variable_name), variable, options))
        for stored, values in to_write:
            stored[...] = values


def _by_name(mapping: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(name): value for name, value in mapping.items()}


def _define(
    group: netCDF4.Group, name: str, variable: xr.Variable, encoding: Mapping[str, Any]
) -> tuple[netCDF4.Variable, np.ndarray]:
    """Add a variable to the group under xarray's conventions, and return it with its values."""
    options = dict(encoding)
    stored_type = options.pop("dtype", variable.dtype)
    values = rounding.stored_values(variable).astype(stored_type, copy=False)
    attrs = dict(variable.attrs)
    datatype: Any = values.dtype
    if values.dtype.kind == "f":
        options["fill_value"] = np.nan
    elif values.dtype.kind == "b":
        attrs["dtype"] = "bool"
        datatype = np.int8
        values = values.astype(datatype)
    elif values.dtype.kind == "U":
        datatype = str
        values = values.astype(object)
    stored = group.createVariable(name, datatype, tuple(map(str, variable.dims)), **options)
    stored.setncatts(attrs)
    stored.set_auto_maskandscale(False)
    return stored, values
