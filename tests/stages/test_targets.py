"""Other prices and horizons than the usual ones, from the data to the page."""

import base64
import gzip
import json
import re
from io import StringIO

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.plan.planner import make_plan
from oilcast.report.page import write_report
from oilcast.report.run_text import run_text
from tests.commands import call, succeeded
from tests.in_process import write_results
from tests.synthetic import daily_prices, monthly_table, quick_config, walk, write_folder

TABLE = monthly_table()
TABLE["dubai"] = 0.9 * TABLE["brent"]
TABLE["gas"] = 4 * np.exp(walk(np.random.default_rng(5), len(TABLE), 0.1))
TABLE["rigs"] = walk(np.random.default_rng(6), len(TABLE), 5)
SERIES = {
    "dubai": {"unit": "$/bbl", "lag": 2, "follows": "brent"},
    "gas": {"unit": "$/MMBtu", "lag": 1},
    "rigs": {"unit": "change", "lag": 0, "price": False},
}
MODELS = ["outlook", "no_change", "month_end", "var-2", "lag_pool", "bk_equal", "robust_var-1"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = write_folder(tmp_path_factory.mktemp("own"), TABLE, daily_prices())
    TABLE.rename(columns={"dubai": " Dubai"}).to_csv(path / "monthly.csv")
    return path


@pytest.fixture(scope="module")
def data(folder):
    return oilcast.load_data(folder, series=SERIES)


def run(folder, out, **settings):
    given = {"models": MODELS, "vintages": "2005-02:2005-04", "studies": [], "seeds": [1]}
    write_results(make_plan(quick_config(data=folder, out=out, series=SERIES, **given | settings)))
    return oilcast.open_results(out)


@pytest.mark.slow
def test_a_product_for_three_years(folder, tmp_path):
    results = run(folder, tmp_path, targets=["gasoline"], horizons=36)
    real = TABLE["gasoline"] / TABLE["cpi"]
    cell = results.forecasts.sel(target="gasoline", vintage="2005-02-01", horizon=36)
    assert cell["outcome"] == pytest.approx(real["2008-02"])
    assert cell["point"].sel(model="no_change") == pytest.approx(real["2005-02"], rel=0.01)
    assert set(results.tables["density"].query("horizon == 36")["model"]) > set(MODELS)
    assert results.tables["quarterly"]["quarters"].max() == 12
    write_report(tmp_path, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "dollars a gallon" in page and "a barrel" not in page
    payload = re.search(r'id="payload"[^>]*>([^<]*)', page)[1]
    assert json.loads(gzip.decompress(base64.b64decode(payload)))["horizons"][-1] == 36


@pytest.mark.slow
def test_prices_of_ones_own_at_short_horizons(folder, tmp_path):
    results = run(folder, tmp_path, targets=["gas", "dubai"], horizons=2)
    served = results.forecasts["point"].notnull().all(["vintage", "horizon"]).to_pandas()
    assert served.loc[MODELS, "dubai"].all() and results.forecasts.sizes["horizon"] == 2
    assert list(served.loc[MODELS].query("~gas").index) == ["month_end"]
    assert "real_gas: volatility" in set(results.tables["paths"]["quantity"])
    assert "The price of gas averaged about $" in run_text(results)
    assert oilcast.plot(results, "mspe", model="outlook").axes
    with pytest.raises(oilcast.InputError, match="no model 'outlok'"):
        oilcast.plot(results, "mspe", model="outlok")


def test_a_late_price_is_cut_by_its_lag_and_nowcast(data):
    vintage = oilcast.take_vintage(data, "2005-06")
    assert list(vintage["gas"][-2:]) == [TABLE["gas"]["2005-05"]] * 2
    assert vintage["dubai"][-1] == pytest.approx(0.9 * TABLE["brent"]["2005-06"])
    assert vintage.nowcast_months["real_dubai"] == 2 and "real_rigs" not in vintage


def test_a_vars_variables_may_be_chosen(data):
    vintage = oilcast.take_vintage(data, "2005-06")
    settings = {"series": SERIES, "targets": ["gas", "wti"], "var_variables": ["rigs", "gas"]}
    ours = oilcast.forecast(oilcast.fit("var-1", vintage, settings=settings))
    table = vintage.to_frame()[["rigs", "real_gas"]].assign(real_gas=lambda t: np.log(t.real_gas))
    theirs = oilcast.forecast(oilcast.fit("var-1", table)).query("series == 'real_gas'")
    assert set(ours["target"]) == {"gas"}
    np.testing.assert_allclose(ours["point"], np.exp(theirs["point"]))
    assert oilcast.score(ours, data, settings=settings)["point"]["n"].sum() == 24


def test_longer_horizons_leave_the_shorter_ones_as_they_were(vintage):
    for name in ("outlook", "var-2", "commodity", "futures"):
        usual = oilcast.forecast(oilcast.fit(name, vintage))
        longer = oilcast.forecast(oilcast.fit(name, vintage, settings={"horizons": 36}))
        np.testing.assert_allclose(longer.query("horizon <= 24")["point"], usual["point"])


def test_todays_forecast_follows(folder, data):
    line = "forecast", "--data", folder, "--set", "horizons=36", "--as-of", "2008-06-12"
    months = pd.read_csv(StringIO(succeeded(call(*line, "--target", "gasoline", "--csv")).stdout))
    assert list(months["month"].iloc[[0, -1]]) == ["2008-06", "2011-05"]
    assert months["point"][0] == pytest.approx(TABLE["gasoline"]["2008-06"], rel=0.15)
    gas = oilcast.outlook(data, target="gas", settings={"series": SERIES})
    assert gas.months["point"].iloc[0] == pytest.approx(TABLE["gas"]["2008-11"], rel=0.01)
    with pytest.raises(oilcast.InputError, match="only from a month's last day"):
        oilcast.outlook(data, target="gas", as_of="2008-06-12", settings={"series": SERIES})


def test_a_plugin_may_ask_for_such_a_series(folder, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy as np, oilcast\n"
        "@oilcast.register('on_rigs')\n"
        "class OnRigs(oilcast.Model):\n"
        "    needs = ('rigs', 'real_gas')\n"
        "    def fit(self, vintage, rng):\n"
        "        centre = np.log(vintage['real_gas'][-1]) + vintage['rigs'][-1] / 1000\n"
        "        return oilcast.forecast_tree({'gas': rng.normal(centre, 1e-6, (40, 24))})\n"
    )
    settings = {"plugins": [tmp_path / "mine.py"], "models": ["on_rigs"], "targets": ["gas"]}
    point = run(folder, tmp_path, horizons=30, **settings).forecasts["point"][0, 0, 0]
    last = TABLE["gas"]["2005-01"] / TABLE["cpi"]["2005-02"]
    assert point[0] == pytest.approx(last * np.exp(TABLE["rigs"]["2005-02"] / 1000), rel=0.01)
    assert point.count() == 24


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"targets": ["gasolene"]}, "no price 'gasolene'.*gasoline"),
        ({"targets": ["rigs"]}, "no price 'rigs'"),
        ({"targets": ["coal"], "series": {"coal": {"unit": "$/t", "lag": 0}}}, "is no coal"),
        ({"series": {"cpi": {"unit": "index", "lag": 0}}}, "'cpi' is taken"),
        ({"series": {"Dubai crude": {"unit": "$/bbl", "lag": 0}}}, "in lower case"),
        ({"series": {"rigs": {"unit": "$/bbl", "lag": 0}}}, "rigs must be positive"),
        ({"var_variables": ["rea", "wit"]}, "no series 'wit'"),
        ({"targets": ["gas"], "models": ["futures"]}, "futures: it serves none of the targets"),
        ({"horizons": 500}, "less than or equal to 120"),
    ],
)
def test_mistakes_are_named(folder, settings, words):
    with pytest.raises(oilcast.InputError, match=words):
        make_plan(quick_config(data=folder, **{"series": SERIES, "studies": []} | settings))


def test_a_price_that_ends_early_is_forecast_from_its_last_month(tmp_path):
    write_folder(tmp_path, TABLE.assign(gasoline=TABLE["gasoline"][:"2008-07"]))
    config = quick_config(data=tmp_path, targets=["gasoline"], models=["no_change"], studies=[])
    assert str(make_plan(config).months[-1]) == "2008-07"
    said = succeeded(call("forecast", "--data", tmp_path, "--target", "gasoline")).stdout
    assert "as of 2008-07-31" in said and "Old data: they end in 2008-07" in said
