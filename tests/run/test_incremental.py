"""A run redoes only what a change reaches."""

import json
import shutil

import pandas as pd
import pytest
import xarray as xr

from oilcast.common.fingerprint import code_digest
from tests.commands import call, fit_files, oilcast, succeeded
from tests.run.runs import NO_EXPORTS
from tests.synthetic import monthly_table, write_folder

TABLE = monthly_table()
CONFIG = """
models: [month_end, lag_pool, tvp_sv_smss-1]
studies: []
recent_vintages: 8
sampler: {burn_in: 5, draws: 20}
pools: {lags: [1]}
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    succeeded(call("init", project))
    write_folder(project / "data", TABLE[:"2008-11"])
    (project / "config/config.yaml").write_text(CONFIG)
    succeeded(oilcast("run", "--profile", NO_EXPORTS, cwd=project))
    return project


@pytest.fixture
def project(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished, tmp_path / "moved"))
    return tmp_path / "moved"


def rerun(project, *options):
    """Run again, and return (model, vintage, seed) of each new fit. Old fits must not change."""
    before = fit_files(project / "results")
    succeeded(oilcast("run", "--profile", NO_EXPORTS, *options, cwd=project))
    after = fit_files(project / "results")
    assert before.items() <= after.items()
    added = {(path.parent.name, *path.name.split("_")[:2]) for path in after.keys() - before.keys()}
    assert json.loads((project / "results/manifest.json").read_text())["fits"]["computed"] == len(
        added
    )
    return added


@pytest.mark.slow
def test_a_new_release_fits_only_its_vintage(project):
    earlier = xr.load_dataset(project / "results/forecasts.nc")
    write_folder(
        project / "data/releases/2008-12", TABLE.assign(production=TABLE["production"] + 50)
    )
    assert rerun(project) == {
        (m, "2008-12", s) for m in ("month_end", "tvp_sv_smss-1") for s in ("seed1", "seed2")
    } | {("paths_tvp_sv_smss-1", "2008-12", "seed1")}
    now = xr.load_dataset(project / "results/forecasts.nc")
    assert (
        now.isel(vintage=slice(-1)).equals(earlier)
        and now["point"].sel(model="lag_pool").notnull().all()
    )
    assert pd.read_csv(project / "results/tables/point.csv")["n"].max() == 8
    assert "last whole month is 2008-12" in (project / "results/report.html").read_text()


@pytest.mark.slow
@pytest.mark.exhaustive
def test_a_new_seed_lag_and_model_fit_only_those(project):
    added = rerun(
        project,
        "--set",
        "seeds=[1,2,3]",
        "--set",
        "pools.lags=[1,2]",
        "--models",
        "month_end,lag_pool,var-1",
    )
    old = {(model, "seed3") for model in ("month_end", "tvp_sv_smss-1")}
    paths = {("paths_var-1", "seed1")}  # and none for the pool's new member
    assert {(m, s) for m, _, s in added} == old | paths | {
        (m, f"seed{s}") for m in ("tvp_sv_smss-2", "var-1") for s in (1, 2, 3)
    }


@pytest.mark.slow
@pytest.mark.exhaustive
def test_a_revision_refits_only_what_could_see_it_and_clean_removes_the_old(project):
    revised = TABLE[:"2008-11"].copy()
    revised.loc["2008-07", "production"] += 100
    write_folder(project / "data", revised)
    status_text = succeeded(call("status")).stdout
    assert (
        "28 fits done, 5 to do, of which 5 stale" in status_text
        and "stale: data changed" in status_text
    )
    assert succeeded(call("run", "--dry-run")).stdout == status_text
    assert {(m, v) for m, v, _ in rerun(project)} == {
        ("tvp_sv_smss-1", v) for v in ("2008-10", "2008-11")
    } | {("paths_tvp_sv_smss-1", "2008-11")}
    assert (
        len(oilcast("clean", cwd=project, input="n\n").stdout.split(".nc")) == 6
        and len(fit_files(project / "results")) == 38
    )
    succeeded(call("clean", "--yes"))
    assert (
        len(fit_files(project / "results")) == 33
        and "33 fits done, 0 to do" in call("status").stdout
    )


@pytest.mark.slow
def test_a_touch_or_a_comment_refits_nothing(project):
    (project / "config/config.yaml").write_text("# mine\n" + CONFIG)
    (project / "data/monthly.csv").touch()
    assert "stale: settings changed" in call("status", "--set", "sampler.thin=2").stdout
    assert "33 fits done, 0 to do" in call("status").stdout
    assert call("init").returncode == 2


def test_code_counts_as_changed_but_for_comments_and_docstrings(tmp_path):
    sources = [
        "def f():\n    return 1",
        'def f():\n    """Words."""\n    return 1  # more',
        "def f():\n    return 2",
    ]
    for i, source in enumerate(sources):
        (tmp_path / f"{i}.py").write_text(source)
    first, commented, changed = (code_digest(tmp_path / f"{i}.py") for i in range(3))
    assert first == commented != changed


def test_a_plugins_own_method_counts_as_code(tmp_path):
    for value in (1, 2):
        source = f"class Mine:\n    def _summary(self):\n        return {value}"
        (tmp_path / f"{value}.py").write_text(source)
    assert code_digest(tmp_path / "1.py") != code_digest(tmp_path / "2.py")
