"""A fit's file is small, and holds what xarray would write."""

import sys

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from oilcast.config.load import configured
from oilcast.models.base import COARSE, FINE, forecast_tree, with_student_t
from oilcast.models.compute import compute
from oilcast.plan.registry import build_model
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


def test_coefficients_keep_their_distribution_and_their_zeros(tmp_path):
    rng = np.random.default_rng(1)
    normal = rng.normal(size=(100, 30)) * np.geomspace(1e-6, 10, 30)
    sparse = np.where(rng.random((100, 30)) < np.linspace(0, 1, 30), np.abs(normal), 0)
    dims = ("draw", "coefficient")
    tree = a_fit(normal=(dims, normal, COARSE), sparse=(dims, sparse, COARSE))
    netcdf.write(tmp_path / "fit.nc", tree, {})
    stored = netcdf.load(tmp_path / "fit.nc")["posterior"]
    for name, draws in {"normal": normal, "sparse": sparse}.items():
        error = np.abs(stored[name].values[0] - draws)
        allowed = stats.iqr(draws, axis=0, interpolation="nearest") / 20 + 0.004 * np.abs(draws)
        assert (error <= allowed).all()
        np.testing.assert_array_equal(np.sign(stored[name].values[0]), np.sign(draws))
    np.testing.assert_allclose(stored["normal"][0].std("draw"), normal.std(axis=0), rtol=0.01)


@pytest.mark.skipif(sys.platform == "win32", reason="HDF5 cannot be reached through netCDF4")
def test_a_compressed_variable_has_no_index(tmp_path):
    netcdf.write(tmp_path / "fit.nc", a_fit(), {})
    assert b"TREE" not in (tmp_path / "fit.nc").read_bytes()  # the mark of HDF5's old index


def test_a_bayesian_vars_fit_is_plain(vintage):
    settings = {"sampler": {"burn_in": 0, "draws": 8, "converge": False}}
    assert plain_netcdf.is_plain(compute(build_model("sv-1", configured(settings)), vintage, 1))


def test_values_attributes_and_layout_are_xarrays(tmp_path):
    tree = a_fit()
    netcdf.write(tmp_path / "ours.nc", tree, {"model": "sv", "seed": 1})
    assert plain_netcdf.is_plain(tree)
    encoding = {node.path: rounding.encoding(node.dataset) for node in tree.subtree}
    constant = tree["posterior/constant"].variable
    constant.values = rounding.stored_values(constant)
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
