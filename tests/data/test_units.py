"""Wrong units and bases are converted or refused, and real shocks pass."""

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.data.folder import DataFolder
from oilcast.plan.planner import make_plan
from tests.commands import call, succeeded
from tests.synthetic import monthly_table, quick_config, write_folder

TABLE = monthly_table()
CURVE = [name for name in TABLE if "futures" in name]


def scaled(columns, factor, since="1995-01"):
    table = TABLE.copy()
    table.loc[since:, columns] *= factor
    return table


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "model", "words"),
    [
        (scaled(CURVE, 100), "outlook", ["wti_futures_1", "in cents", "vouch_for=[wti_futures]"]),
        (scaled("production", 1e-3, "2004-01"), "var-1", ["production", "2004-01", "a thousand"]),
        (scaled("gasoline", 42), "gasoline_spread", ["gasoline", "per gallon"]),
        (scaled("heating_oil", 100), "product_spread", ["heating_oil", "in cents"]),
        (scaled("brent", 7.3), "no_change", ["brent", "per tonne"]),
        (scaled(["wti", "brent", "rac"], 100), "no_change", ["outside 0.9 to 900", "in cents"]),
        (scaled("cpi", 0.4, "2003-05"), "no_change", ["cpi", "2003-05", "base year"]),
        (scaled("cpi", 0.4, "2008-05"), "no_change", ["cpi", "2008-05"]),  # only among outcomes
        (scaled("raw_materials", 2, "2005-01"), "outlook", ["raw_materials", "2005-01"]),
    ],
)
def test_what_is_not_certain_is_refused(tmp_path, table, model, words):
    data = write_folder(tmp_path / "data", table)
    done = call(
        "run", "--data", data, "--out", tmp_path, "--vintages", "2006-06", "--models", model
    )
    assert done.returncode == 2 and all(word in done.stderr for word in words), done.stderr
    checked = call("data", "check", "--data", data, "--vintages", "2006-06")
    assert checked.returncode == 2 and "Refused" in checked.stdout


def test_a_user_may_vouch_and_a_model_that_reads_nothing_refused_runs(tmp_path):
    data = write_folder(tmp_path, scaled(CURVE, 100))
    assert make_plan(quick_config(data=data, models=["var-1"], vintages="2006-06")).fits
    said = succeeded(call("forecast", "--data", data, "--set", "vouch_for=[wti_futures]")).stdout
    assert "Vouched for, and so not checked: wti_futures_1" in said
    assert "Did you mean 'wti'" in call("forecast", "--set", "vouch_for=[wit]").stderr


def test_a_days_curve_in_cents_is_refused(tmp_path):
    (tmp_path / "curve.csv").write_text("date,contract,price\n2026-03-09,CLZ26,7050\n")
    with pytest.raises(
        oilcast.InputError, match=r"wti_futures_9 .* 2026-03-09; it may be in cents"
    ):
        oilcast.outlook(oilcast.load_data(tmp_path, public_record=True), as_of="2026-03-10")


def test_volumes_a_thousand_times_off_are_converted_and_said(tmp_path):
    table = scaled("production", 1e-3).assign(us_crude_stocks=TABLE["us_crude_stocks"] * 1e3)
    vintage = oilcast.take_vintage(oilcast.load_data(write_folder(tmp_path, table)))
    for name in ("production", "us_crude_stocks"):
        np.testing.assert_allclose(vintage[name][:100], TABLE[name][:100])
    said = succeeded(call("forecast", "--data", tmp_path)).stdout
    assert "production was multiplied by 1000, to thousand b/d" in said


def test_vintages_of_the_cpi_are_put_on_one_base(tmp_path):
    months = pd.period_range("2005-01", periods=12, freq="M")
    columns = {m: TABLE["cpi"][: m - 1] * (3 if i < 6 else 1) for i, m in enumerate(months)}
    (write_folder(tmp_path) / "vintages").mkdir()
    pd.DataFrame(columns).to_csv(tmp_path / "vintages/cpi.csv")
    perfect = pd.DataFrame({"vintage": months, "horizon": 1, "target": "wti", "unit": "nominal"})
    perfect["point"] = TABLE["wti"][months + 1].to_numpy()
    data = oilcast.load_data(tmp_path)
    assert oilcast.score(perfect, data)["point"]["mspe_ratio"].item() < 0.01
    assert (
        "6 vintages from 2005-01 to 2005-06, the first by a factor of 0.3333" in data.conversions[0]
    )


def test_two_values_for_one_month_and_release_are_refused(tmp_path):
    rows = "".join(f"1999-11-01,{value},1999-12-14\n" for value in (168.4, 168.4, 186.4))
    (tmp_path / "a.csv").write_text(f"observation_date,CPIAUCSL,realtime_start_date\n{rows}")
    with pytest.raises(oilcast.InputError, match=r"line 2 and line 4: two values for 1999-11"):
        DataFolder(tmp_path)


@pytest.mark.slow
def test_no_real_shock_is_refused(tmp_path):
    assert "Refused" not in succeeded(call("data", "check", "--data", tmp_path)).stdout


def assert_nothing_is_converted_or_refused(data):
    assert not data.conversions
    for name in data.series_releases:
        assert not data.newest_validation_error(name)
        assert not data.daily_validation_error(name)


def test_nor_is_one_converted():
    assert_nothing_is_converted_or_refused(DataFolder(None))


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["market-2018", "replication/kilian-murphy-2014", "recent"])
def test_nor_in_other_real_data(real_data, folder):
    assert_nothing_is_converted_or_refused(DataFolder(real_data / folder))


def test_nor_in_the_publishers_files(real_downloads):
    assert_nothing_is_converted_or_refused(DataFolder(real_downloads / "publishers"))
