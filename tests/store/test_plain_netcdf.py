"""A fit's file is the one that xarray would write."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from oilcast.models.base import COARSE, FINE, forecast_tree, with_student_t
from oilcast.store import netcdf, plain_netcdf, rounding


def a_fit(**more_variables):
    rng = np.random.default_rng(0)
    variables = {
        "constant": (("draw", "coefficient"), rng.normal(size=(100, 30)), COARSE),
        "scale_sum": ("draw", rng.normal(size=100), FINE),
    }
    labels = [f"coût: lag {lag}" for lag in range(30)]
    attrs = {"sweeps": 100, "units": "raw", "exploded": np.int64(0)}
    posterior = xr.Dataset(variables | more_variables, {"coefficient": labels}, attrs)
    draws = rng.normal(size=(100, 24))
    draws[:, 20:] = np.nan
    tree = forecast_tree({"wti": draws}, kept=draws[:, 0] > -1, posterior=posterior)
    return with_student_t(tree, {"wti": np.ones(24)}, degrees_of_freedom=np.inf)


def as_stored(path):
    """All that netCDF knows of a file's groups and variables, without xarray's decoding."""

    def attributes(holder):
        return {name: repr(holder.getncattr(name)) for name in holder.ncattrs()}

    with netcdf.open_raw(path) as file:
        found = {"/": attributes(file)}
        for name, group in file.groups.items():
            found[name] = attributes(group), {key: len(d) for key, d in group.dimensions.items()}
            for key, variable in group.variables.items():
                layout = (
                    variable.dtype,
                    variable.dimensions,
                    variable.filters(),
                    variable.chunking(),
                )
                found[name, key] = layout, attributes(variable), repr(variable[...].tolist())
    return found


def test_values_attributes_and_layout_are_xarrays(tmp_path):
    tree = a_fit()
    netcdf.write(tmp_path / "ours.nc", tree, {"model": "sv", "seed": 1})
    assert plain_netcdf.is_plain(tree)
    encoding = {node.path: rounding.encoding(node.dataset) for node in tree.subtree}
    tree.to_netcdf(tmp_path / "theirs.nc", engine="netcdf4", encoding=encoding)
    assert as_stored(tmp_path / "ours.nc") == as_stored(tmp_path / "theirs.nc")
    with netCDF4.Dataset(tmp_path / "ours.nc") as file:
        assert list(file["posterior"].variables)[:2] == ["constant", "scale_sum"]


@pytest.mark.parametrize(
    "values", [pd.date_range("2000-01-01", periods=100), np.array(["a", "bc"] * 50, dtype=object)]
)
def test_what_needs_encoding_is_still_stored(values, tmp_path):
    netcdf.write(tmp_path / "fit.nc", a_fit(extra=("draw", values)), {})
    assert list(netcdf.load(tmp_path / "fit.nc")["posterior/extra"].values[0]) == list(values)
