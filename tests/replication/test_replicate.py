"""`oilcast replicate`, on invented data and with short chains."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from oilcast.config.load import load_config, parse_settings
from oilcast.data.archive import Archive
from oilcast.kernels.tvp.forecast import simulate_paths
from oilcast.plan.planner import make_plan
from oilcast.plan.registry import build_model
from oilcast.replication import compare, runs, trimmed_paths
from oilcast.replication.cells import Role
from oilcast.replication.densities import pooled_invariance
from oilcast.replication.published import read_published
from oilcast.stages.fit import run_planned
from oilcast.stages.studies import write_study_tables
from tests.browser import opened
from tests.commands import call, succeeded
from tests.in_process import write_results
from tests.synthetic import daily_prices, monthly_table, quick_config, write_folder

SHORT = [
    *(
        "vintages=2007-01:2008-03",
        "seeds=[1, 2]",
        "sampler={burn_in: 5, draws: 16, converge: false}",
    ),
    *("models=[var, sv, tvp_sv_smss-12, lag_pool, bk_equal, bk_inverse_mspe]", "pools.lags=[1]"),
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
        tables = read_published().query("paper == @paper")["table"]
        assert set(tables) == {name for name in made if name.startswith("Table")}


@pytest.mark.slow
@pytest.mark.exhaustive
def test_what_these_data_cannot_give_says_why_and_the_rest_is_there(table, out):
    notes = table["note"].groupby(["paper", "table"]).first()
    lacking = notes[notes.str.startswith("It cannot be produced", na=False)]
    assert table.loc[("thesis", "Table 3.4", "wti, origins; sv; 0.5"), "ours"] == 15
    assert "canada_ip" in lacking["seasonal", "Table 7"]
    narrow, right = table.loc[
        ("thesis", "Table 3.3", "6 months; var; crps"), ["ours", "alternative"]
    ]
    assert narrow > 0 and right > 0 and narrow != right
    assert set(lacking["thesis"].index.str.split().str[1]) <= {
        "2.3",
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


def test_only_a_gap_beyond_the_tolerance_and_the_seeds_spread_is_large():
    rows = ["near", "far", "aic", "noisy", "theirs"]
    key = {"panel": "", "column": "c", "row": rows}
    theirs = pd.DataFrame(key | {"published": [1.0, 1.0, 9.0, 1.0, 1.0]})
    values = [
        (Role.OURS, [1.04, 1.06, 9.1, 1.5, np.nan]),
        (Role.SEED, [np.nan, 1.04, np.nan, 1.2, np.nan]),
        (Role.SEED, [np.nan, 1.08, 20.0, 1.8, np.nan]),
        (Role.ALTERNATIVE, [2.0, 1.0, np.nan, np.nan, np.nan]),
    ]
    ours = pd.concat(pd.DataFrame(key | {"ours": row, "role": role}) for role, row in values)
    causes = (compare.Cause("this", experiment="that run"), compare.Cause("perhaps another"))
    exhibit = compare.Exhibit("p", "Table 1", "", 0.01, causes=causes, missing_reason="none")
    cells = compare.compare_cells(exhibit, theirs, ours).set_index("row").loc[rows]
    why = "A large gap. Shown: this. Experiment: that run. Conjecture: perhaps another."
    covered = "The gap is no larger than the spread between our seeds."
    assert list(cells["note"]) == ["", why, why, covered, "none"]
    np.testing.assert_allclose(cells["seed_spread"], [np.nan, 0.04, np.nan, 0.6, np.nan])
    assert list(cells["alternative_is_large"]) == [True, False, False, False, False]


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


@pytest.mark.slow
@pytest.mark.exhaustive
def test_a_cells_spread_is_that_of_runs_with_one_seed_each(table, out):
    def ratio(seed):
        settings = parse_settings([*SHORT, "models=[sv]", f"seeds=[{seed}]"])
        folders = {"data": out / "data", "out": out / f"seed{seed}"}
        write_results(make_plan(load_config(Path("thesis"), settings, folders)))
        point = pd.read_csv(folders["out"] / "tables/point.csv")
        return point.query("target == 'wti' and horizon == 3")["mspe_ratio"].item()

    spread = table.loc[("thesis", "Table 3.2", "wti, mspe_ratio; sv; 3"), "seed_spread"]
    assert spread == pytest.approx(abs(ratio(1) - ratio(2)), rel=1e-4) and spread > 0


@pytest.mark.slow
@pytest.mark.exhaustive
def test_every_finding_has_a_verdict_or_a_reason_in_both_periods(out):
    claims = pd.read_csv(out / "tables/claims.csv")
    assert list(claims)[:5] == ["paper", "claim", "sample", "verdict", "evidence"]
    assert claims.groupby("claim")["period"].nunique().tolist() == [2] * 16
    assert set(claims["verdict"]) <= {"holds", "fails", "undecided"}
    since = claims.query("paper == 'thesis' and period == 'the years since'")
    assert since["evidence"].str.startswith("no test, since the data end in 2008-12").all()
    assert claims.query("paper == 'switching'")["estimate"].notna().any()


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize("width", [375, 1280])
def test_the_page_opens_with_the_verdicts_and_folds_the_rest(browser, out, width):
    with opened(browser, out / "replication.html", width=width) as page:
        assert page.locator("#claims tbody tr").count() == 16
        assert page.evaluate("document.documentElement.scrollHeight") < 4000
        page.click("#unfold")
        page.wait_for_selector("#breaks-Table-5 table")
        cells = page.locator("figure[id*=Table] :is(td.row, option)").all_text_contents()
        assert len(cells) > 500 and not [text for text in cells if re.search(r"[_\[]", text)]
