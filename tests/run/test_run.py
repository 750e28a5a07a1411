"""The whole workflow, with real processes."""

import json
import shutil
import sys

import arviz_stats
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from oilcast.common.locations import project_file
from tests.commands import QUICK, fit_files, oilcast, succeeded
from tests.synthetic import monthly_table

pytestmark = pytest.mark.slow

OPTIONS = [
    "--vintages",
    "2007-10:2008-03",
    "--models",
    "no_change,month_end,var,sv-2,lag_pool",
    *QUICK,
]
NAMES = ["no_change", "month_end", "var", "sv-2", "tvp_sv_smss-1", "tvp_sv_smss-2", "lag_pool"]


@pytest.fixture(scope="module")
def out(market, tmp_path_factory):
    out = tmp_path_factory.mktemp("run") / "a {folder} with 'spaces'"
    succeeded(
        oilcast("run", "--data", market, "--out", out, "--cores", 2, *OPTIONS, cwd=out.parent)
    )
    return out


def test_forecasts_and_tables_agree_with_the_data(out):
    table = monthly_table()
    forecasts = xr.load_dataset(out / "forecasts.nc")
    assert forecasts["quantiles"].dims == ("model", "target", "vintage", "horizon", "probability")
    assert list(forecasts["model"]) == NAMES
    assert forecasts.indexes["vintage"][0] == pd.Timestamp("2007-10-01")
    assert (forecasts["quantiles"].diff("probability") >= 0).all()
    outcome = (table["wti"] / table["cpi"])["2008-01":"2008-06"].to_numpy()
    errors = (forecasts["point"].sel(target="wti", horizon=3) - outcome) ** 2
    row = (
        pd.read_csv(out / "tables/point.csv")
        .query("model == 'var' and target == 'wti' and horizon == 3")
        .iloc[0]
    )
    assert row["mspe_ratio"] == pytest.approx(
        errors.sel(model="var").sum() / errors.sel(model="no_change").sum()
    )
    assert (row["n"], row["data"]) == (6, "pseudo real time")


def test_the_crps_is_that_of_the_stored_draws(out):
    table = monthly_table()
    scores = []
    for month in pd.period_range("2007-10", "2008-03", freq="M"):
        fits = [xr.load_datatree(path)["forecast"] for path in out.glob(f"fits/sv-2/{month}*")]
        x = np.concatenate([f["log_price"].sel(target="rac", horizon=2)[0] for f in fits]).astype(
            float
        )
        w = (
            np.concatenate(
                [(f["weight"] * f["kept"] / (f["weight"] * f["kept"]).sum())[0] for f in fits]
            )
            / 2
        )
        y = np.log(table["rac"] / table["cpi"])[month + 2]
        scores.append(w @ np.abs(x - y) - w @ np.abs(x - x[:, None]) @ w / 2)
    row = pd.read_csv(out / "tables/density.csv").query(
        "model == 'sv-2' and target == 'rac' and horizon == 2"
    )
    assert row["crps"].item() == pytest.approx(np.mean(scores), rel=1e-6)


def test_arviz_opens_the_fits_and_agrees_on_convergence(out):
    trees = [xr.load_datatree(path) for path in sorted(out.glob("fits/tvp_sv_smss-2/2008-01*"))]
    assert (
        json.loads(trees[0].attrs["settings"])["draws"] == 40
        and trees[0].attrs["format_version"] == 1
    )
    assert arviz_stats.ess(trees[0], var_names="scale_sum")["scale_sum"] > 1
    both = xr.concat([tree["posterior"].to_dataset() for tree in trees], "chain").assign_coords(
        chain=[0, 1]
    )
    rows = pd.read_csv(out / "tables/convergence.csv").query(
        "model == 'tvp_sv_smss-2' and vintage == '2008-01'"
    )
    row = rows.set_index("parameter").loc["scale_sum"]
    assert row["rhat"] == pytest.approx(arviz_stats.rhat(both["scale_sum"]).item())
    assert row["ess_bulk"] == pytest.approx(arviz_stats.ess(both["scale_sum"]).item())


def test_a_second_run_fits_nothing(market, out):
    before = fit_files(out)
    page = (out / "report.html").stat().st_mtime_ns
    (market / "monthly.csv").touch()
    succeeded(oilcast("run", "--data", market, "--out", out, *OPTIONS, cwd=out.parent))
    assert fit_files(out) == before and (out / "report.html").stat().st_mtime_ns == page
    assert json.loads((out / "manifest.json").read_text())["fits"] == {
        "computed": 0,
        "reused": 72 + 2,  # the two named VARs' paths
        "failed": 0,
    }


def test_plain_snakemake_with_one_worker_gives_the_same_bits(market, out, tmp_path):
    shutil.copy(project_file("Snakefile"), tmp_path)
    shutil.copytree(project_file("profiles"), tmp_path / "profiles")
    shutil.copytree(project_file("workflow"), tmp_path / "workflow")
    config = json.loads((out / "manifest.json").read_text())["config"] | {
        "out": "{results}",
        "block_months": 100,
    }
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(json.dumps(config))
    succeeded(oilcast("--cores", 1, command=[sys.executable, "-m", "snakemake"], cwd=tmp_path))
    assert xr.load_dataset(tmp_path / "{results}/forecasts.nc").identical(
        xr.load_dataset(out / "forecasts.nc")
    )
    for path in out.glob("tables/*.csv"):
        assert (tmp_path / "{results}/tables" / path.name).read_bytes() == path.read_bytes()
