"""`oilcast replicate`, on invented data and with short chains."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from oilcast.data.archive import Archive
from oilcast.kernels.tvp.forecast import simulate_paths
from oilcast.plan.registry import build_model
from oilcast.replication import compare, runs, trimmed_paths
from oilcast.replication.densities import pooled_invariance
from oilcast.stages.fit import run_planned
from oilcast.stages.studies import write_study_tables
from tests.commands import call, succeeded
from tests.in_process import write_results
from tests.synthetic import daily_prices, monthly_table, quick_config, write_folder

SHORT = [
    *("vintages=2007-10:2008-03", "seeds=[1]", "sampler={burn_in: 5, draws: 16, converge: false}"),
    *("models=[var, tvp_sv_smss-12, lag_pool, bk_equal, bk_inverse_mspe]", "pools.lags=[1]"),
    "likelihood={starts: 1, max_steps: 3, band_draws: 20}",
    "structural={lags: 1, draws: 32, restarts: 1, chains: 1, rotations: 20000, dynamic_signs: []}",
]


def in_this_process(plan, cores, profile):
    """Replace `bridge.run_workflow`: compute a run's results without Snakemake or Dask."""
    if plan.fits:
        write_results(plan)
    else:
        assert not run_planned(plan.config.out, plan, plan.study_fits)
        write_study_tables(plan.config.out, plan, plan.config.out / "work/study_tables.txt")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    root = tmp_path_factory.mktemp("replication")
    write_folder(root / "data", daily=daily_prices())
    # One paper has a file of its own, with growth rates and no oil price.
    growth = 100 * np.log(monthly_table()[["production", "us_ip"]]).diff().add_suffix("_growth")
    write_folder(root / "data/switching", growth)
    settings = [word for setting in SHORT for word in ("--set", setting)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runs.bridge, "run_workflow", in_this_process)
        patch.setitem(runs.RECIPES["structural_I"].settings, "structural.sample", None)
        patch.setitem(runs.RECIPES["structural_I"].settings, "structural.lags", 1)
        patch.setitem(runs.RECIPES["structural_II"].settings, "structural.sample", None)
        succeeded(call("replicate", "--data", root / "data", "--out", root, *settings))
    return root


@pytest.fixture(scope="module")
def table(out):
    return (
        pd.read_csv(out / "tables/replication.csv")
        .set_index(["paper", "table", "item"])
        .sort_index()
    )


def test_every_numbered_table_and_figure_is_made_or_has_its_reason():
    last = {
        "thesis": {"Table": "2.12 3.8 4.2 B.4 C.2", "Figure": "2.5 3.10 4.7 A.1 B.4 C.8"},
        "seasonal": {"Table": "8", "Figure": "15"},
        "switching": {"Table": "4", "Figure": "9"},
        "breaks": {"Table": "5", "Figure": "4"},
    }
    for paper, kinds in last.items():
        ends = [
            (k, *re.split(r"(\d+)$", end)[:2]) for k, text in kinds.items() for end in text.split()
        ]
        numbered = {f"{k} {part}{n}" for k, part, count in ends for n in range(1, int(count) + 1)}
        listed = compare.read_papers()[paper]["exhibits"]
        assert listed.keys() == numbered
        made = {name for name, entry in listed.items() if "omitted_reason" not in entry}
        assert made == compare.BUILDERS_BY_PAPER[paper].keys()
        tables = compare.read_published().query("paper == @paper")["table"]
        assert set(tables) == {name for name in made if name.startswith("Table")}


@pytest.mark.slow
@pytest.mark.exhaustive
def test_what_these_data_cannot_give_says_why_and_the_rest_is_there(table, out):
    notes = table["note"].groupby(["paper", "table"]).first()
    lacking = notes[notes.str.startswith("It cannot be produced", na=False)]
    assert "daily futures" in lacking["thesis", "Table 3.4"]
    assert "canada_ip" in lacking["seasonal", "Table 7"]
    assert set(lacking["thesis"].index.str.split().str[1]) <= {
        *("2.2", "3.5", "3.6"),  # These need twelve origins.
        "2.3",
        "3.4",
        "B.3",
        "B.4",
        "C.2",
        "C.6",
    }
    assert not {"switching", "breaks"} & set(lacking.index.get_level_values("paper"))
    assert set(table.loc["switching", "data"]) == {"the folder switching, in sample"}
    page = (out / "replication.html").read_text()
    drawn = table[table["note"] == "drawn in replication.html"].index
    assert all(f'id="{paper}-{name.replace(" ", "-")}-' in page for paper, name, _ in drawn)


@pytest.mark.slow
@pytest.mark.exhaustive
def test_our_numbers_are_those_of_the_runs_own_tables(table, out):
    def own(name, **where):
        rows = pd.read_csv(out / f"runs/thesis/tables/{name}.csv")
        return rows[(rows[list(where)] == pd.Series(where)).all(axis=1)].iloc[0]

    where = {"model": "bk_equal", "target": "wti", "horizon": 3}
    row = table.loc["thesis", "Table 2.7", "wti, mspe_ratio; 3; bk_equal"]
    assert row["published"] == 0.92 and row["ours"] == pytest.approx(
        own("point", **where)["mspe_ratio"]
    )
    ours = table.loc["thesis", "ours"]
    hits = ours["Table 2.9", "wti, success_ratio; 3; all revisions, to 2016-12"]
    assert hits == pytest.approx(own("point", **where)["success_ratio"])
    without = own("leave_one_out", left_out="var", **where)
    assert ours["Table 2.11", "wti, mspe_ratio; 3; without var, to 2016-12"] == pytest.approx(
        without["mspe_ratio"] - without["mspe_ratio_of_pool"], abs=1e-6
    )
    quarter = own("quarterly", origins="all", model="bk_equal", target="rac", quarters=2)
    assert ours["Table 2.12", "rac, mspe_ratio; 2; six models"] == pytest.approx(
        quarter["mspe_ratio"]
    )


def test_only_a_large_gap_gets_the_reason():
    key = {"panel": "", "column": "c", "row": ["near", "far", "aic", "theirs"]}
    theirs = pd.DataFrame(key | {"published": [1.0, 1.0, 9.0, 1.0]})
    ours = pd.DataFrame(key | {"ours": [1.04, 1.06, 9.1, np.nan]})
    exhibit = compare.Exhibit(
        "p", "Table 1", "", gap_tolerance=0.01, gap_reason="why", missing_reason="none"
    )
    assert list(compare.compare_cells(exhibit, theirs, ours)["note"]) == ["", "why", "why", "none"]


def test_with_no_nowcast_a_member_forecasts_on_from_the_last_whole_month(market):
    config = quick_config(data=market, plugins=runs.RECIPES["thesis_iterated"].settings["plugins"])
    archive = Archive.open(config)
    month = pd.Period("2008-06")
    rng = np.random.default_rng(0)
    point = build_model("iterated_var", config).fit(archive.vintage(month), rng)["forecast/point"]
    whole = archive.vintage(month)
    cut = type(whole)(month - 3, {name: values[:-3] for name, values in whole.series.items()})
    plain = build_model("var", config).fit(cut, rng)["forecast/point"]
    np.testing.assert_allclose(point[:, :21], plain[:, 3:])


def test_the_pools_invariance_counts_an_absent_lag_as_constant():
    shares = pd.DataFrame(
        {
            "model": ["short", "long", "long"],
            "coefficient": ["a", "a", "b"],
            "probability": [0.2, 0.6, 0.4],
        }
    )
    pooled = pooled_invariance(shares, pd.Series({"short": 0.75, "long": 0.25}))
    assert list(pooled["probability"]) == pytest.approx([0.3, 0.85])


def test_future_parameters_give_the_prices_that_the_kernel_does():
    rng = np.random.default_rng(0)
    draws = 40_000
    used = np.arange(7) < np.array([[5], [6]])  # (equation, regressor)
    constant, scale = (np.tile(v * used, (draws, 1, 1)) for v in (rng.normal(0, 0.3, (2, 7)), 0.03))
    root = np.tile([[0.2, 0], [0.1, 0.1]], (draws, 1, 1))
    level = np.tile([-1.0, 0.5], (draws, 1))
    wide = {"constant": constant, "last_drift": 0 * constant, "scale": scale}
    posterior = xr.Dataset({n: (("draw", "coefficient"), v[:, used]) for n, v in wide.items()})
    posterior["last_log_volatility"] = ("draw", "equation"), level
    posterior["volatility_covariance"] = ("draw", "equation", "other"), root @ root.mT
    recent = np.array([[3.0, -2.0], [1.0, 4.0]])
    ours = trimmed_paths.simulate_future(posterior, recent, horizons=4, rng=rng).series
    theirs = simulate_paths(recent, constant, scale, level, root, 4, rng)
    np.testing.assert_allclose(ours.mean(axis=0), theirs.mean(axis=0), atol=0.04)
    np.testing.assert_allclose(ours.std(axis=0), theirs.std(axis=0), rtol=0.03)


def test_mistakes_are_one_message(tmp_path):
    for words, cause in {
        ("--paper", "break"): "'breaks'",
        ("--data", tmp_path / "no"): "no such",
    }.items():
        done = call("replicate", "--out", tmp_path, *words)
        assert done.returncode == 2 and cause in done.stderr
