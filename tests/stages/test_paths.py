"""Which VARs' paths a run computes, and which rows it lists."""

import pandas as pd

from oilcast.plan.planner import make_plan
from oilcast.stages.fit import run_planned
from oilcast.stages.studies import write_study_tables
from tests.synthetic import quick_config


def planned(market, out, models, **settings):
    usual = {"vintages": "2008-01", "studies": []}
    return make_plan(quick_config(data=market, out=out, models=models, **usual | settings))


def listed_paths(plan):
    out = plan.config.out
    assert not run_planned(out, plan, list(plan.path_fits.values()))
    write_study_tables(out, plan, out / "work/study_tables.txt")
    return pd.read_csv(out / "tables/paths.csv")


def test_a_pools_member_has_paths_only_if_it_is_named(market, tmp_path):
    assert list(planned(market, tmp_path, ["lag_pool", "sv-1"]).path_fits) == ["sv-1"]
    named = planned(market, tmp_path, ["lag_pool", "tvp_sv_smss-2"])
    assert list(named.path_fits) == ["tvp_sv_smss-2"]
    assert set(named.fits) == set(planned(market, tmp_path, ["lag_pool"]).fits)


def test_constants_on_later_lags_are_listed_once_unless_their_lags_are_asked_for(market, tmp_path):
    whole = listed_paths(planned(market, tmp_path, ["var-2"], paths={"lags": 2}))
    assert len(whole) == 4 * (1 + 8 + 1) * whole["month"].nunique()
    is_repeat = whole["quantity"].str.endswith("lag 2") & (whole["month"] < "2008-01")
    usual = listed_paths(planned(market, tmp_path, ["var-2"]))
    pd.testing.assert_frame_equal(usual, whole[~is_repeat].reset_index(drop=True))


def test_drifting_coefficients_are_listed_for_every_month(market, tmp_path):
    paths = listed_paths(planned(market, tmp_path, ["tvp-2"]))
    assert len(paths) == 4 * (1 + 8 + 1) * paths["month"].nunique()
