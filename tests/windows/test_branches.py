"""The code for Windows, run here with its few calls to Windows itself replaced."""

import io
import os
import subprocess
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from oilcast.common import cache, files, windows
from oilcast.common.console import escape_unprintable_letters
from oilcast.common.errors import FileInUseError, InputError
from oilcast.run.credentials import temporary_credentials
from oilcast.run.snakefile import job_command, must_work_inside
from oilcast.run.windows_limits import refuse_unusable_folder
from oilcast.store import netcdf
from oilcast.store.failures import Failure
from oilcast.store.results_in_use import refuse_open_results

USER = "S-1-5-21-1-2-3-1001"


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(windows, "IS_WINDOWS", True)
    monkeypatch.setattr(files, "IN_USE_SECONDS", 0.2)
    monkeypatch.setattr(files, "IN_USE_POLL_SECONDS", 0.001)


def refuse(monkeypatch, owner, name, *, times):
    """Make a function fail at first, as it does on Windows while its file is open."""
    function = getattr(owner, name)
    refusals = iter(range(times))

    def refusing(*arguments, **options):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return function(*arguments, **options)

    monkeypatch.setattr(owner, name, refusing)


def test_a_virus_scanner_is_waited_for(on_windows, monkeypatch, tmp_path):
    table = tmp_path / "point.csv"
    refuse(monkeypatch, os, "replace", times=2)
    files.write_text(table, "new\n")
    assert table.read_bytes() == b"new\n"
    refuse(monkeypatch, Path, "unlink", times=2)
    files.remove(table)
    assert not table.exists()


def test_a_file_that_stays_open_is_named_and_kept(on_windows, monkeypatch, tmp_path):
    table = tmp_path / "point.csv"
    table.write_text("old")
    refuse(monkeypatch, os, "replace", times=10**9)
    with pytest.raises(FileInUseError, match=r"point\.csv: open in another program") as raised:
        files.write_text(table, "new")
    assert list(tmp_path.iterdir()) == [table] and table.read_text() == "old"
    assert not Failure.from_exception("stage score", raised.value).trace


def test_elsewhere_a_refusal_is_final(monkeypatch, tmp_path):
    refuse(monkeypatch, os, "replace", times=1)
    with pytest.raises(PermissionError, match="Access is denied"):
        files.write_text(tmp_path / "point.csv", "new")


@pytest.mark.parametrize("name", ["tables.xlsx", "report.html", "tables/eia.csv", "figures/a.pdf"])
def test_an_open_result_stops_a_run(on_windows, monkeypatch, tmp_path, name):
    for file in (name, "tables/closed.csv", "notes.xlsx"):
        files.write_text(tmp_path / file, "")
    monkeypatch.setattr(windows, "is_open_elsewhere", lambda path: path.stem != "closed")
    with pytest.raises(FileInUseError) as raised:
        refuse_open_results(tmp_path)
    assert str(raised.value).startswith(f"{tmp_path / name}: open in another program")


def test_a_result_that_is_open_for_a_moment_does_not(on_windows, monkeypatch, tmp_path):
    (tmp_path / "report.html").touch()
    answers = [False, True, True]
    monkeypatch.setattr(windows, "is_open_elsewhere", lambda _: answers.pop())
    refuse_open_results(tmp_path)
    assert not answers


def test_long_paths_and_network_paths_are_refused(on_windows):
    def folder(length):
        return PureWindowsPath("C:\\".ljust(length, "a"))

    refuse_unusable_folder(folder(158), ["f" * 70])
    with pytest.raises(InputError, match=r"has 159 characters.* leaves 158"):
        refuse_unusable_folder(folder(159), ["f" * 70])
    with pytest.raises(InputError, match="leaves 148"):
        refuse_unusable_folder(folder(158), ["f" * 110])
    with pytest.raises(InputError, match="drive letter"):
        refuse_unusable_folder(PureWindowsPath(r"\\server\share\results"), [])


def test_elsewhere_long_paths_are_allowed():
    refuse_unusable_folder(Path("/" + "a/" * 200), [])


def test_any_write_explains_a_path_that_is_too_long(on_windows, tmp_path):
    with (
        pytest.raises(InputError, match="Windows allows 259"),
        files.atomic(tmp_path / ("a" * 250)),
    ):
        raise FileNotFoundError


@pytest.mark.parametrize(
    ("access_list", "is_private"),
    [
        (f"D:P(A;OICI;FA;;;{USER})(A;OICI;FA;;;SY)", True),
        ("D:P(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)(A;OICI;FA;;;OW)", True),  # as Python makes it
        (f"D:(D;;FA;;;BG)(A;;FA;;;{USER})", True),
        (f"D:AI(A;OICI;FA;;;{USER})(A;OICIID;0x1200a9;;;BU)", False),  # all users
        (f"D:(A;;FA;;;{USER})(A;;FR;;;S-1-5-21-1-2-3-1002)", False),  # a colleague
        ("D:NO_ACCESS_CONTROL", False),  # a memory stick
        ("", False),
    ],
)
def test_the_key_is_written_only_where_it_stays_private(
    on_windows, monkeypatch, tmp_path, access_list, is_private
):
    asked = []
    monkeypatch.setattr(windows, "read_permissions", lambda _: f"O:{USER}{access_list}")
    monkeypatch.setattr(windows, "write_permissions", lambda _, wanted: asked.append(wanted))
    if is_private:
        with temporary_credentials(tmp_path) as tls:
            assert tls.key.exists()
    else:
        with pytest.raises(InputError, match="private"), temporary_credentials(tmp_path):
            pass
    assert asked == [f"D:P(A;OICI;FA;;;{USER})(A;OICI;FA;;;SY)"]
    assert not list(tmp_path.iterdir())


def test_an_unwritable_cache_is_replaced_without_a_user_id(on_windows, monkeypatch, tmp_path):
    (tmp_path / "home").touch()
    monkeypatch.delattr(os, "getuid")
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(cache, "user_cache_path", lambda name: tmp_path / "home" / name)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(windows, "read_permissions", lambda _: f"O:{USER}D:P(A;;FA;;;OW)")
    cache.ensure_cache_folder()
    assert os.environ["WIN_PD_OVERRIDE_LOCAL_APPDATA"] == str(tmp_path / "oilcast-cache")


def test_no_path_is_left_for_cmd_to_expand(on_windows):
    assert job_command() == '"%OILCAST_PYTHON%" -m oilcast.run.job'
    assert must_work_inside(Path("%TEMP%")) and not must_work_inside(Path("oil & gas"))


@pytest.mark.parametrize("has_dates", [False, True])  # Dates need xarray's encoder.
def test_netcdf_is_given_only_ascii(on_windows, monkeypatch, tmp_path, has_dates):
    months = pd.date_range("2020-01", periods=3, freq="MS") if has_dates else [1, 2, 3]
    group = xr.Dataset({"price": ("month", np.array([1.0, np.nan, 3.0]))}, {"month": months})
    tree = xr.DataTree.from_dict({"forecast": group, "posterior": group})
    netcdf.write(tmp_path / "usual.nc", tree.copy(), {"model": "var"})

    def open_ascii_only(path, mode):
        assert str(path).isascii()
        return netCDF4.Dataset(path, mode)

    library = SimpleNamespace(Dataset=open_ascii_only)
    monkeypatch.setattr("oilcast.store.netcdf_names.netCDF4", library)
    folder_before = Path.cwd()
    path = tmp_path / "José 油" / "fit.nc"
    netcdf.write(path, tree.copy(), {"model": "var"})
    assert netcdf.is_intact(path) and Path.cwd() == folder_before
    xr.testing.assert_identical(netcdf.load(path), netcdf.load(tmp_path / "usual.nc"))


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_any_letter_can_be_printed(monkeypatch, encoding):
    output = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    monkeypatch.setattr(sys, "stdout", output)
    escape_unprintable_letters()
    print("é油", flush=True)
    assert output.buffer.getvalue().decode(encoding) == "é\\u6cb9\n"


def test_the_slurm_plugin_works_without_which(tmp_path):
    for program in ("sinfo", "squeue"):
        (tmp_path / program).touch(mode=0o755)
    code = (
        "from oilcast.run.slurm_plugin import import_slurm_plugin_without_which as load; load();"
        "from snakemake_executor_plugin_slurm import ExecutorSettings;"
        "print(ExecutorSettings().status_command)"
    )
    environment = os.environ | {"PATH": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment) == b"squeue\n"
