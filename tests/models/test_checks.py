"""Nothing that is not a number, or has not converged, passes unmarked."""

import json

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import oilcast
from oilcast.plan import registry
from oilcast.plan.planner import make_plan
from oilcast.report.cautions import alarms
from oilcast.report.convergence_section import convergence_section
from oilcast.report.results import Results
from tests.commands import call, succeeded
from tests.in_process import write_results
from tests.synthetic import quick_config


def with_holes(draws, rows, columns):
    draws[rows, columns] = np.nan
    return oilcast.forecast_tree({"wti": draws})


@pytest.fixture
def fit_plugin(vintage, monkeypatch):
    monkeypatch.setattr(registry, "MODELS", dict(registry.MODELS))

    def fit(returned):
        @oilcast.register("mine")
        class Mine(oilcast.Model):
            def fit(self, vintage, rng):
                return returned(np.log(vintage["real_wti"][-1]) + rng.normal(0, 0.1, (500, 24)))

        return oilcast.fit("mine", vintage)

    return fit


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (lambda d: with_holes(d, slice(20), slice(None)), "20 of 500 paths are not finite"),
        (lambda d: with_holes(d, slice(None), slice(None)), "forecasts no horizon"),
        (lambda d: oilcast.forecast_tree({"wti": np.exp(d)}), "draws are logs of the real price"),
        (lambda d: oilcast.forecast_tree({"wti": d + 5}), "times the last price"),
        (lambda d: oilcast.forecast_tree({"wti": d}, points={"wti": d[0]}), "not a finite price"),
        (lambda d: oilcast.forecast_tree({"wti": d}, weight=np.zeros(500)), "not all zero"),
        (lambda d: d, "must return"),
    ],
)
def test_a_plugins_faults_are_refused(fit_plugin, returned, words):
    with pytest.raises(oilcast.InputError, match=f"mine at vintage 2008-12: .*{words}"):
        fit_plugin(returned)


def test_a_plugin_may_leave_whole_horizons_out(fit_plugin):
    fitted = fit_plugin(lambda d: with_holes(d, slice(None), slice(12, None)))
    assert list(oilcast.forecast(fitted)["horizon"]) == list(range(1, 13))


def test_posted_prices_that_stand_still_give_finite_draws(tmp_path):
    frame = oilcast.take_vintage(oilcast.load_data(tmp_path), "2018-05").to_frame()[["rea", "wti"]]
    fitted = oilcast.fit("sv-2", frame, settings={"forecast.weighting": False})
    point = oilcast.forecast(fitted).query("series == 'wti' and horizon == 1")["point"].item()
    assert point == pytest.approx(70, abs=4) and np.isfinite(fitted["posterior/constant"]).all()


def test_a_bayesian_fit_shows_credible_intervals_and_mixing(market):
    line = "fit", "bvar-1", market / "monthly.csv", "--columns", "rea,gasoline"
    said = succeeded(call(*line)).stdout
    assert "R-hat" in said and "97.5%" in said and "P>|z|" not in said
    found, name = json.loads(succeeded(call(*line, "--json")).stdout), "rea: rea lag 1"
    width = found["q975"][name] - found["q025"][name]
    assert width == pytest.approx(3.92 * found["standard_errors"][name], rel=0.15)


@pytest.fixture(scope="module")
def results(market, tmp_path_factory):
    out, models = tmp_path_factory.mktemp("out"), ["outlook", "no_change", "qvar"]
    settings = {"vintages": "2007-01:2007-02", "likelihood": {"max_steps": 2}, "studies": []}
    plan = make_plan(quick_config(data=market, out=out, models=models, **settings))
    write_results(plan)
    return Results(out)


@pytest.mark.slow
def test_a_search_that_did_not_converge_is_marked_wherever_it_is_scored(results, vintage):
    words = "not converged at 2 of 2 vintages"
    assert not results.tables["convergence"].query("model == 'qvar'")["converged"].any()
    for name in ("point", "density"):
        marked = results.tables[name]["note"].str.contains(words, na=False)
        assert (marked == (results.tables[name]["model"] == "qvar")).all()
    assert words in alarms(results)[-1] and words in convergence_section(results).findings[0]
    with pytest.warns(UserWarning, match="did not converge"):
        oilcast.fit("qvar", vintage, settings={"likelihood.max_steps": 2})


def test_a_known_density_is_scored_exactly(results):
    cell = results.forecasts.sel(target="wti", horizon=3).isel(vintage=0)
    path = next(results.folder.glob("fits/outlook/2007-01*"))
    draws = xr.load_datatree(path)["forecast/log_price"].sel(target="wti", horizon=3)
    scale = np.ptp(draws.values) / (2 * stats.t.ppf(1 - 0.5 / draws.size, 6))
    own = cell.sel(model="outlook")
    exact = stats.t.logpdf(np.log(own["outcome"]), 6, np.log(own["point"]), scale)
    assert own["log_score"].item() == pytest.approx(exact, abs=1e-3)
    assert cell["no_change_crps"].item() == pytest.approx(
        cell["crps"].sel(model="no_change").item(), rel=0.3
    )
