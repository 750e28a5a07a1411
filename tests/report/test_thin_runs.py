"""Runs with next to nothing to report still give every table and a page."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from oilcast.plan.planner import make_plan
from oilcast.report.page import write_report
from oilcast.report.results import Results
from tests.in_process import write_results
from tests.synthetic import monthly_table, quick_config, write_folder

pytestmark = pytest.mark.slow

TABLE = monthly_table()
DERIVED = TABLE[["rea"]].assign(
    real_rac=TABLE["rac"] / TABLE["cpi"],
    production_growth=100 * np.log(TABLE["production"]).diff(),
    inventory_change=TABLE["us_crude_stocks"].diff(),
)


@pytest.mark.parametrize(
    ("table", "model", "vintages", "words"),
    [
        (TABLE, "no_change", "2008-12", "No forecast has an outcome yet"),
        (TABLE, "futures", "2008-09:2008-12", "The forecast of the futures model is $"),
        (DERIVED, "sv-1", "2008-11:2008-12", "dollars over the CPI"),
    ],
    ids=["no outcome", "some horizons", "no cpi"],
)
def test_the_page_is_written(tmp_path, table, model, vintages, words):
    data = write_folder(tmp_path / "data", table)
    plan = make_plan(
        quick_config(
            data=data, out=tmp_path, models=[model], vintages=vintages, seeds=[1], studies=[]
        )
    )
    write_results(plan)
    write_report(tmp_path, tmp_path / "report.html")
    assert words in (tmp_path / "report.html").read_text()


def test_without_the_headline_forecast_the_robust_var_leads(tmp_path):
    models = ["no_change", "sv", "robust_var-6", "lag_pool"]
    coords = {"model": models, "target": ["wti"], "vintage": pd.to_datetime(["2008-01-01"])}
    results = Results(tmp_path)
    results.forecasts = xr.Dataset({"point": xr.DataArray(1.0, coords=coords, dims=list(coords))})
    assert results.lead_for("wti").model == "robust_var-6"
