"""Nothing in a folder that someone else made is run."""

import os
import pickle
import sys
import zlib
from pathlib import Path

import pytest
import xarray as xr

from oilcast.run import plan_file
from oilcast.run.plan_file import PlanFile
from tests.commands import call, oilcast, succeeded
from tests.run.runs import NO_EXPORTS
from tests.synthetic import write_folder

MODULES = ["psutil", "numpy", "oilcast", "multiprocessing", "distributed", "json", "sitecustomize"]


class Trap:
    """Unpickling it creates a file."""

    def __init__(self, marker):
        self.marker = marker

    def __reduce__(self):
        return Path.touch, (self.marker,)


def test_a_plan_that_this_run_did_not_write_is_not_loaded(tmp_path, monkeypatch):
    marker, path = tmp_path / "marker", tmp_path / "plan.pickle"
    path.write_bytes(pickle.dumps(Trap(marker)))
    monkeypatch.setattr(plan_file, "LATENCY_SECONDS", 0)
    with pytest.raises(OSError, match="lacks the run's"):
        PlanFile.of_this_run(path)
    with pytest.raises(OSError, match="not the one that this run wrote"):
        PlanFile(path, sha256="0" * 64).read()
    assert not marker.exists()
    pickle.loads(path.read_bytes())
    assert marker.exists()  # So the trap works.


@pytest.mark.slow
def test_planted_pickles_modules_and_profiles_are_left_alone(tmp_path):
    data, out, marker = write_folder(tmp_path / "data"), tmp_path / "results", tmp_path / "marker"
    models = ["--models", "outlook,bk_inverse_mspe", "--set", "pools.members=[no_change,month_end]"]
    command = ["run", *models, "--vintages", "2008-08:2008-12", "--profile", NO_EXPORTS]
    installed = [Path(sys.executable).with_name("oilcast")]
    succeeded(oilcast(*command, command=installed, cwd=tmp_path))
    forecasts = xr.load_dataset(out / "forecasts.nc")

    trap = pickle.dumps(Trap(marker))
    cached = list(out.glob("work/pieces/*/*"))
    assert {file.parent.name for file in cached} >= {"vintage_scores", "member_losses"}
    for file in cached:
        file.write_bytes(zlib.compress(trap))
        file.with_suffix(".pickle").write_bytes(zlib.compress(trap))
    (checked,) = out.glob("work/checked/*")
    others = [out / "work/plan.pickle", out / ".snakemake/iocache/latest.pkl", data / "a.pickle"]
    for file in (checked, checked.with_suffix(".pickle"), *others):
        file.write_bytes(trap)
    for folder in (out, out / "work", data, tmp_path):
        for name in MODULES:
            (folder / f"{name}.py").write_text(f"open({str(marker)!r}, 'w')\n")
        (folder / "profiles/default").mkdir(parents=True)
        (folder / "profiles/default/config.yaml").write_text("executor: slurm\njobs: 1\n")
    for result in (
        out / "forecasts.nc",
        out / "tables/convergence.csv",
        out / "work/study_tables.txt",
    ):
        result.unlink()  # so that the stages read their cached results

    # With a fit to redo, workers are started too.
    os.truncate(next(out.glob("fits/no_change/*.nc")), 10)
    succeeded(oilcast(*command, command=installed, cwd=tmp_path))
    assert not marker.exists() and xr.load_dataset(out / "forecasts.nc").equals(forecasts)


@pytest.mark.parametrize("name", ["matplotlibrc", ".numba_config.yaml"])
def test_settings_that_a_library_would_obey_are_refused(market, tmp_path, name):
    (tmp_path / name).write_text("backend: module://other\n")
    options = [
        "--data",
        market,
        "--out",
        tmp_path,
        "--vintages",
        "2008-12",
        "--models",
        "no_change",
    ]
    refused = call("run", *options)
    assert refused.returncode == 2 and f"{name}: oilcast did not write this" in refused.stderr
