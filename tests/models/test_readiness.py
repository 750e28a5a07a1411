"""A run, `oilcast.fit` and `oilcast.outlook` give one answer to whether a model can run."""

import pytest

import oilcast
from oilcast.plan.planner import make_plan
from tests.synthetic import monthly_table, quick_config, write_folder

TABLE = monthly_table()


@pytest.mark.parametrize(
    ("table", "model", "words"),
    [
        (TABLE.assign(production=70_000.0), "var-2", "production_growth is constant at vintage"),
        (TABLE, "var-36", "too few months for var-36 at vintage 2008-01"),
        (
            TABLE.drop(columns="gasoline"),
            "gasoline_spread",
            "gasoline, which gasoline_spread needs",
        ),
    ],
)
def test_python_refuses_what_a_run_refuses(tmp_path, table, model, words):
    folder = write_folder(tmp_path, table)
    with pytest.raises(oilcast.InputError, match=words):
        make_plan(quick_config(data=folder, models=[model], vintages="2008-01", studies=[]))
    with pytest.raises(oilcast.InputError, match=words):
        oilcast.fit(model, oilcast.take_vintage(oilcast.load_data(folder), "2008-01"))


def test_the_headline_forecast_starts_in_the_month_that_a_run_can(tmp_path):
    folder = write_folder(tmp_path, TABLE[["wti", "cpi"]])
    data = oilcast.load_data(folder)
    words = "too few months for outlook at vintage 1997-11: .* has 35, and it needs 36"
    with pytest.raises(oilcast.InputError, match=words):
        make_plan(quick_config(data=folder, models=["outlook"], vintages="1997-11", studies=[]))
    with pytest.raises(oilcast.InputError, match=words):
        oilcast.outlook(data, as_of="1997-11-30")
    plan = make_plan(quick_config(data=folder, models=["outlook"], vintages="1997-12", studies=[]))
    assert plan.fits and oilcast.outlook(data, as_of="1997-12-31").months["q95"].notna().all()
