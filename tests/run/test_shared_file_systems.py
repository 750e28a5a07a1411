"""Locks that do not work, files that show late, and one cache for many nodes."""

import errno
import fcntl
import importlib.util
import json
import os
import subprocess
import sys
import threading
from contextlib import ExitStack

import psutil
import pytest
import xarray as xr

from oilcast.common.errors import InputError
from oilcast.plan.planner import make_plan
from oilcast.run import lock
from oilcast.stages.cached_map import in_this_process
from oilcast.stages.fit import run_planned
from oilcast.stages.pool import build_backtest
from oilcast.store import netcdf
from tests.synthetic import quick_config

KERNEL = "from oilcast.kernels.jit import kernel\n\n@kernel\ndef twice(x):\n    return x + x\n"


@pytest.mark.slow
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, 524])
def test_without_flock_a_lease_excludes_and_lapses(code, tmp_path, monkeypatch):
    def flock(*_):
        raise OSError(code, "no locks here")

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(lock, "LEASE_SECONDS", 2)
    lease = tmp_path / "work/lock.lease"
    with lock.lock(tmp_path), ExitStack() as second:
        held = lease.read_text()
        with pytest.raises(InputError, match="another run"):
            second.enter_context(lock.lock(tmp_path))
    lease.write_text(held.replace(os.uname().nodename, "elsewhere"))  # as after a kill
    with lock.lock(tmp_path):
        assert "elsewhere" not in lease.read_text()


@pytest.mark.slow
def test_a_fit_that_shows_late_is_waited_for(market, tmp_path):
    settings = {"models": ["no_change"], "vintages": "2008-01", "seeds": [1]}
    plan = make_plan(quick_config(data=market, out=tmp_path, **settings))
    assert not run_planned(tmp_path, plan, plan.fits)
    path = tmp_path / plan.fits[0].path
    threading.Timer(1, path.rename(tmp_path / "unseen").rename, [path]).start()
    point = build_backtest(tmp_path, plan, in_this_process(tmp_path, plan))["point"]
    assert point.sel(target="wti").values == pytest.approx(
        plan.archive.vintage(plan.months[0])["real_wti"][-1]
    )


@pytest.mark.slow
def test_machine_code_is_never_swapped(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "own.py").write_text(KERNEL)

    def twice():
        spec = importlib.util.spec_from_file_location("own", tmp_path / "own.py")
        monkeypatch.setitem(sys.modules, "own", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return module.twice

    assert (twice()(1), twice()(0.75)) == (2, 1.5)
    first, second = sorted(tmp_path.rglob("*.nbc"))
    first.write_bytes(second.read_bytes())
    assert json.dumps(twice()(1)) == "2"
    other = os.environ | {"NUMBA_CPU_NAME": "generic"}
    line = [sys.executable, "-c", "import own; own.twice(1)"]
    subprocess.run(line, cwd=tmp_path, env=other, check=True)
    assert len({index.parent for index in tmp_path.rglob("*.nbi")}) == 2


def test_a_loaded_file_is_closed(tmp_path):
    words = xr.Dataset({"name": ("row", ["a", "bc"])})
    netcdf.write(tmp_path / "f.nc", xr.DataTree.from_dict({"one": words, "two/three": words}), {})
    tree = netcdf.load(tmp_path / "f.nc")
    assert tree["two/three"].to_dataset().equals(words) and tree.attrs["format_version"] == 1
    assert not [file for file in psutil.Process().open_files() if file.path.endswith("f.nc")]
