"""A user's program, written against what release 045433e added.

Add to it; never change what it asks.
"""

import datetime as dt
import sys
from io import StringIO

import numpy as np
import pandas as pd
import pytest
import typer
import yaml

import oilcast
from oilcast.cli import app
from tests.commands import call, succeeded
from tests.commands import oilcast as command
from tests.release.freeze import RELEASES

SERIES = {"dubai": {"unit": "$/bbl", "lag": 1, "follows": "brent", "price": True, "revised": False}}
OWN_TARGET = {"series": SERIES, "targets": ["wti", "dubai"]}
QUANTILES = ["q05", "q16", "q50", "q84", "q95"]
PARTS = {"last_price", "month_so_far", "inflation", "futures", "eia", "raw_materials", "var"}
SHORT_CHAINS = {"sampler.burn_in": 5, "sampler.draws": 20, "sampler.converge": False}


@pytest.fixture
def release():
    return RELEASES["045433e"]


@pytest.fixture
def data(project):
    return oilcast.load_data("data", public_record=True, vouch_for=["dubai"], series=SERIES)


def printed(*words):
    return succeeded(call(*words)).stdout


def test_outlook_and_its_tables(project):
    today = oilcast.outlook(oilcast.load_data("data", public_record=True), as_of="2015-06-17")
    assert (today.target, today.per) == ("wti", "a barrel")
    assert (today.as_of, today.vintage) == (pd.Timestamp("2015-06-17"), pd.Period("2015-05"))
    assert today.eia_issue == pd.Period("2015-06")
    assert {"point", *QUANTILES, "eia", "inflation"} <= set(today.months)
    assert today.months.index[0] == pd.Period("2015-06") and len(today.months) == 24
    assert {"point", *QUANTILES, "eia"} <= set(today.averages)
    assert {"2015Q3", "2015", "2016"} <= set(today.averages.index)
    assert set(today.parts) >= PARTS and set(today.changes) >= PARTS
    np.testing.assert_allclose(today.parts.sum(axis=1), today.months["point"])
    np.testing.assert_allclose(today.draws.median(axis=1), today.months["q50"], rtol=1e-4)
    assert today.history.iloc[-1] == pytest.approx(59.27, abs=0.01)  # EIA's mean for May 2015
    assert today.notes and all(isinstance(note, str) for note in today.notes)
    assert "wti" in repr(today) and "<table" in today._repr_html_()


def test_the_arguments_of_outlook(data):
    quoted = oilcast.outlook(
        data=data, as_of=dt.date(2015, 6, 17), target="brent", price=70, settings={"horizons": 6}
    )
    np.testing.assert_allclose(quoted.parts["last_price"], np.full(6, 70))
    own = oilcast.outlook(data, as_of="2006-12-31", target="dubai", settings=OWN_TARGET)
    brent = oilcast.outlook(data, as_of="2006-12-31", target="brent")
    np.testing.assert_allclose(own.months["point"], 0.96 * brent.months["point"], rtol=0.05)
    assert oilcast.outlook(settings={"public_record": True}).target == "wti"


def test_forecasts_in_dollars(data):
    vintage = oilcast.take_vintage(data, "2006-06")
    fitted = oilcast.fit("no_change", vintage, settings={"targets": ["wti"], "horizons": 3})
    plain = oilcast.forecast(fitted, month=True)
    real = oilcast.forecast(fitted, dollars="real")
    nominal = oilcast.forecast(fitted, dollars="nominal")
    assert list(plain["month"]) == list(real["month"]) == ["2006-07", "2006-08", "2006-09"]
    assert set(real["unit"]) == {"2006-06 dollars"} and set(nominal["unit"]) == {"nominal"}
    np.testing.assert_allclose(real["point"], vintage["wti"][-1])
    inflated = vintage["wti"][-1] * (1 + vintage.expected_inflation(horizons=3))
    np.testing.assert_allclose(nominal["point"], inflated)
    ratios = oilcast.score(nominal, data)["point"].query("n > 0")["mspe_ratio"]
    np.testing.assert_allclose(ratios, np.ones(3))


def test_what_a_model_of_ones_own_may_use(data):
    @oilcast.register("dubai_only")
    class DubaiOnly(oilcast.Model):
        def serves(self, target):
            return target == "dubai"

        def megabytes(self):
            return 0.1

        def fit(self, vintage, rng):
            assert self.targets == ["dubai"] and "real_dubai" in self.reads
            assert self.title == "dubai_only" and vintage.paths == {}
            draws = np.full((self.draws, self.horizons), np.log(vintage["real_dubai"][-1]))
            return oilcast.forecast_tree({"dubai": draws})

    vintage = oilcast.take_vintage(data, "2006-06")
    fitted = oilcast.fit("dubai_only", vintage, settings=OWN_TARGET | {"horizons": 36})
    points = oilcast.forecast(fitted)["point"]
    np.testing.assert_allclose(points, np.full(36, vintage["real_dubai"][-1]), rtol=1e-6)
    assert len(oilcast.take_vintage(data, "2015-06").paths["eia_wti"]) == 24


def test_robust_var_and_a_vars_paths(data):
    vintage = oilcast.take_vintage(data, "2006-06")
    settings = SHORT_CHAINS | OWN_TARGET | {"var_variables": ["rea", "wti", "dubai"]}
    forecasts = oilcast.forecast(oilcast.fit("robust_var-1", vintage, settings=settings))
    assert set(forecasts["target"]) == {"wti", "dubai"}

    table = vintage.to_frame()[["rea", "gasoline"]].dropna()
    settings = SHORT_CHAINS | {"paths.dates": ["2000-01"], "paths.lags": 1}
    fitted = oilcast.fit("sv-1", table, settings=settings)
    assert {"forecast", "posterior", "paths", "responses"} <= set(fitted.children)
    choices = {
        "volatility_paths": {},
        "coefficient_paths": {"equation": "rea"},
        "var_responses": {"date": "2000-01", "shock": "rea"},
        "var_shares": {"date": "2000-01", "series": "gasoline"},
    }
    for figure, chosen in choices.items():
        assert oilcast.plot(fitted, figure, **chosen).axes


def test_the_results_of_a_run(project):
    results = oilcast.open_results()
    columns = {
        "outlook": {"target", "as_of", "month", "point", *QUANTILES, "eia", "eia_issue"},
        "outlook_averages": {"target", "as_of", "period", "point", *QUANTILES},
        "outlook_parts": {"target", "as_of", "month", "part", "dollars", "change"},
        "eia": {"model", "target", "horizon", "n", "mspe_ratio", "dm_p"},
        "paths": {"model", "quantity", "month", "q16", "q50", "q84"},
        "data_sources": {"series", "timing", "stand_in"},
    }
    for name, expected in columns.items():
        assert expected <= set(results.tables[name]) and len(results.tables[name]), name
    for figure in ("fan", "past_forecasts", "fan_today"):
        drawn = oilcast.plot(results, figure, target="dubai", dollars="nominal")
        assert drawn.axes[0].get_ylabel() == "nominal dollars a barrel"


def test_every_config_key(project, data):
    keys = yaml.safe_load((project / "config/config.yaml").read_text())
    assert {"public_record", "vouch_for", "series", "targets", "horizons", "prior"} < set(keys)
    assert "wti" in oilcast.take_vintage(data, settings=keys)
    choices = {
        "prior.preset": ["robust", "thesis"],
        "prior.units": ["shocks", "standardised", "raw"],
        "prior.volatility_steps": ["independent", "correlated"],
        "prior.volatility_step": [0.1],
        "prior.first_volatility_variance": [2],
        "prior.lasso_on": ["other_lags", "all"],
        "prior.constant_shrinkage": [[0.1, 0.1]],
        "prior.drift_shrinkage": [[0.1, 0.1]],
        "prior.expected_drifting": [3],
        "prior.largest_drift": [0.01],
        "forecast.trimming": [True, False, None],
        "likelihood.break_price_rises": [True],
        "recent_vintages": [None, 12],
        "studies": [["seasonal_paper", "switching_paper", "breaks_paper"]],
        "targets": [["gasoline", "heating_oil"]],
    }
    for key, values in choices.items():
        for value in values:
            assert "wti" in oilcast.take_vintage(data, "1980-01", settings={key: value})


def test_the_new_flags_of_forecast(project):
    flags = ["--set", "public_record=true", "--as-of", "2015-06-17", "--price", "70"]
    table = pd.read_csv(StringIO(printed("forecast", *flags, "--csv")))
    assert list(table) == ["month", "point", *QUANTILES] and table["month"][0] == "2015-06"
    same = oilcast.outlook(as_of="2015-06-17", price=70, settings={"public_record": True})
    np.testing.assert_allclose(table["point"], same.months["point"], atol=1e-4)


def test_the_flags_of_the_commands_that_download_or_take_long():
    """Other tests run them: `update` against an imitation of the publishers."""
    shared = {"--data", "--out", "--cores", "--set"}
    flags = {
        "update": {*shared, "--config", "--models"},
        "replicate": {*shared, "--paper", "--profile"},
    }
    commands = typer.main.get_command(app).commands
    for name, expected in flags.items():
        assert expected <= {flag for option in commands[name].params for flag in option.opts}


@pytest.mark.slow
def test_snakemake_has_the_new_rules_that_profiles_name(project, request):
    snakefile = request.config.rootpath / "Snakefile"
    line = f"-s {snakefile} --list-rules --config recent_vintages=2 public_record=true"
    listed = succeeded(command(*line.split(), command=[sys.executable, "-m", "snakemake"])).stdout
    assert {"forecast_today", "write_exports"} <= set(listed.split())
