"""Cached results are used for as long as they are valid, and no longer."""

import os
import shutil

import pandas as pd
import pytest
import xarray as xr

from oilcast.plan.planner import make_plan
from oilcast.stages import cached_map
from oilcast.store import cached_results
from tests.in_process import write_results
from tests.synthetic import monthly_table, quick_config, write_folder

TABLE = monthly_table()
SETTINGS = {
    "models": ["lag_pool", "bk_inverse_mspe"],
    "pools": {"lags": [1], "members": ["no_change", "var-1"]},
    "seeds": [1],
    "studies": [],
    "horizons": 3,
}


def run(folder, last, out="out", **more):
    """Run, and return the months whose cached results were computed, by kind."""
    out = folder / out
    before = {path: path.stat().st_mtime_ns for path in out.glob("work/pieces/*/2*")}
    config = quick_config(
        data=folder / "data", out=out, vintages=f"2007-09:{last}", **SETTINGS | more
    )
    write_results(make_plan(config))
    found = {}
    for path in sorted(out.glob("work/pieces/*/2*")):
        if path.stat().st_mtime_ns != before.get(path):
            found.setdefault(path.parent.name, []).append(path.name[:7])
    return found


def months(first, last):
    return list(pd.period_range(first, last, freq="M").astype(str))


def assert_as_from_nothing(folder, last, **more):
    run(folder, last, "fresh", **more)
    for name in ("forecasts.nc", "scores.nc"):
        assert xr.load_dataset(folder / "out" / name).identical(
            xr.load_dataset(folder / "fresh" / name)
        )
    for table in folder.glob("fresh/tables/*.csv"):
        assert table.read_bytes() == (folder / "out/tables" / table.name).read_bytes(), table


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    write_folder(folder / "data", TABLE[:"2008-11"])
    run(folder, "2008-11")
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


@pytest.mark.slow
def test_a_new_month_scores_only_the_origins_that_it_reaches(folder):
    write_folder(folder / "data/releases/2008-12", TABLE)
    done = run(folder, "2008-12")
    assert done["vintage_diagnostics"] == ["2008-12"]
    assert done["vintage_scores"] == months("2008-09", "2008-12")
    assert len(done["member_losses"]) == 3 + 1
    assert len(list(folder.glob("out/work/pieces/vintage_scores/*"))) == 16
    assert_as_from_nothing(folder, "2008-12")


@pytest.mark.slow
def test_a_revised_outcome_is_scored_again(folder):
    revised = TABLE.copy()
    revised.loc["2008-02", "rac"] *= 1.02
    write_folder(folder / "data/releases/2008-12", revised)
    again = months("2007-11", "2008-01") + months("2008-09", "2008-12")
    assert run(folder, "2008-12")["vintage_scores"] == again
    assert_as_from_nothing(folder, "2008-12")


@pytest.mark.slow
def test_revised_history_reaches_the_weights_of_later_vintages(folder):
    revised = TABLE[:"2008-11"].copy()
    revised.loc["2008-03", ["wti", "rac"]] *= 1.02
    write_folder(folder / "data", revised)
    assert run(folder, "2008-11")["vintage_diagnostics"] == months("2008-03", "2008-11")
    assert_as_from_nothing(folder, "2008-11")


@pytest.mark.slow
def test_a_pools_setting_and_a_damaged_result(folder):
    (result,) = folder.glob("out/work/pieces/vintage_diagnostics/2008-01_*")
    os.truncate(result, 100)
    pools = SETTINGS["pools"] | {"density": "averaged", "delay": 2}
    assert run(folder, "2008-11", pools=pools)["vintage_diagnostics"] == ["2008-01"]
    assert_as_from_nothing(folder, "2008-11", pools=pools)


def doubled(out, plan, number):
    return 2 * number


def test_each_result_is_read_once_and_only_when_it_is_asked_for(tmp_path, monkeypatch):
    inputs = dict.fromkeys([1, 2, 3], "unchanged")
    execute = cached_map.in_this_process(tmp_path, plan=None)
    assert dict(cached_map.cached_map(tmp_path, doubled, inputs, execute)) == {1: 2, 2: 4, 3: 6}

    reads = []
    read_result = cached_results.read

    def counted_read(path, **options):
        reads.append(path)
        return read_result(path, **options)

    monkeypatch.setattr(cached_results, "read", counted_read)
    for count, _ in enumerate(cached_map.cached_map(tmp_path, doubled, inputs, execute), start=1):
        assert len(reads) == count
    assert len(reads) == 3
