"""Which vintage the in-sample studies are from, and when they are refitted."""

import numpy as np
import pandas as pd
import pytest

from oilcast.common.months import Month
from oilcast.plan.planner import make_plan
from oilcast.plan.study_data import scheduled_vintage
from oilcast.report.regime_section import regime_section
from oilcast.report.results import read_tables
from oilcast.stages.fit import run_planned
from oilcast.stages.studies import write_study_tables
from tests.synthetic import monthly_table, quick_config, write_folder

TABLE = monthly_table()
BREAKS = "study_oil_price.threshold_breaks"
STRUCTURAL = "structural_II_0.0258_1"


def planned(data, **settings):
    usual = {"models": ["no_change"], "recent_vintages": 1, "structural": {"lags": 2}}
    return make_plan(quick_config(data=data, **usual | settings))


def vintages(plan):
    return {str(month) for month in plan.study_vintages.values()}


@pytest.mark.parametrize(
    ("newest", "every", "expected"),
    [
        ("2026-04", 12, "2025-12"),
        ("2025-12", 12, "2025-12"),
        ("2026-05", 3, "2026-03"),
        ("2026-06", 6, "2026-06"),
        ("2026-04", 1, "2026-04"),
    ],
)
def test_the_schedule_follows_the_calendar(newest, every, expected):
    assert str(scheduled_vintage(Month(newest, "M"), every=every)) == expected


def test_new_releases_with_revisions_refit_the_studies_only_in_december(tmp_path):
    data = write_folder(tmp_path, TABLE[:"2008-10"])
    october = planned(data)
    revised = TABLE.assign(production=TABLE["production"] + 50, us_ip=TABLE["us_ip"] + 0.1)
    write_folder(data / "releases/2008-11", revised[:"2008-11"])
    november = planned(data)
    assert november.study_fits == october.study_fits and vintages(november) == {"2007-12"}
    write_folder(data / "releases/2008-12", revised)
    december = planned(data)
    assert not set(december.study_fits) & set(november.study_fits)
    assert vintages(december) == {"2008-12"}


def test_a_scheduled_study_has_published_values_and_a_monthly_one_the_newest(tmp_path):
    data = write_folder(tmp_path, TABLE[:"2008-10"])
    real_wti = TABLE["wti"] / TABLE["cpi"]
    # December's CPI and industrial production are published in January.
    for every, last in [(12, "2007-11"), (1, "2008-10")]:
        sample = planned(data, studies_every=every).samples[BREAKS]
        assert str(sample.month) == last
        np.testing.assert_allclose(sample["real_wti"], real_wti[:last])
        np.testing.assert_allclose(sample["us_ip"], TABLE["us_ip"][:last])


def test_what_the_config_or_a_paper_fixes_ignores_the_schedule(tmp_path):
    data = write_folder(tmp_path, TABLE[:"2008-10"])
    for choice in ({"vintage": "2008-05"}, {"sample": "1996-01:2008-05"}):
        plan = planned(data, structural={"lags": 2} | choice)
        assert str(plan.samples[STRUCTURAL].month) == "2008-05"
    assert vintages(planned(data, studies=["switching_paper"])) == {"2008-10"}


def test_a_study_too_long_for_the_scheduled_vintage_takes_the_newest(tmp_path):
    data = write_folder(tmp_path, TABLE["2004-01":"2008-10"])
    assert vintages(planned(data, studies=["breaks"])) == {"2008-10"}


@pytest.mark.slow
def test_the_tables_and_the_page_name_the_vintage(tmp_path):
    data = write_folder(tmp_path / "data", TABLE[:"2008-10"])
    likelihood = {"starts": 1, "max_steps": 2, "band_draws": 20}
    plan = planned(data, out=tmp_path, studies=["switching"], likelihood=likelihood)
    assert not run_planned(tmp_path, plan, plan.study_fits)
    write_study_tables(tmp_path, plan, tmp_path / "work/study_tables.txt")
    tables = read_tables(tmp_path)
    assert set(pd.concat(tables.values())["vintage"]) == {"2007-12"}
    assert "from the vintage 2007-12" in regime_section(tables).findings[0]
