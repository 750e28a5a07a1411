"""`oilcast fit` and `oilcast.fit` on quarterly, undated and unusually dated tables."""

import json

import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

import oilcast
from oilcast.config.load import configured
from oilcast.config.period_text import PeriodText
from oilcast.models.var_dynamics import response_positions
from oilcast.models.var_quarterly import with_quarterly_prior
from tests.commands import call, succeeded

VALUES = lfilter([1], [1, -0.6], np.random.default_rng(3).normal(size=(80, 2)), axis=0)
MONTHLY = pd.DataFrame(VALUES, pd.period_range("1990-01", periods=80, freq="M"), ["oil", "gdp"])
QUARTERLY = MONTHLY.set_axis(pd.period_range("1990Q1", periods=80, freq="Q"))
FEW_DRAWS = {"sampler.draws": 8}


def command(path, model="var-1", *options):
    done = succeeded(call("fit", model, path, "--columns", "oil,gdp", "--json", *options))
    return json.loads(done.stdout), done.stderr


def point_forecasts(data, **options):
    return oilcast.fit("var-1", data, settings=FEW_DRAWS, **options)["forecast/point"].values


@pytest.mark.slow
def test_a_quarterly_var_is_statsmodels_with_four_lags(tmp_path):
    theirs = VAR(VALUES).fit(4)
    QUARTERLY.to_csv(tmp_path / "q.csv")
    found, _ = command(tmp_path / "q.csv", "var")
    assert found["sample"] == "1991Q1:2009Q4" and found["frequency"] == "quarterly"
    np.testing.assert_allclose(list(found["parameters"].values()), theirs.params.T.ravel())
    assert command(tmp_path / "q.csv", "var-1", "--sample", "1995Q1:2004Q4")[0]["n_obs"] == 39

    fitted = oilcast.fit("var", QUARTERLY, settings=FEW_DRAWS)
    np.testing.assert_allclose(fitted["responses/response"][0], theirs.irf(24).orth_irfs, atol=1e-9)
    assert fitted["paths/month"].values[0] == "1991Q1"
    assert list(oilcast.forecast(fitted, month=True)["month"][:2]) == ["2010Q1", "2010Q2"]
    assert "2010Q4" in repr(fitted) and "in quarters" in repr(fitted)
    assert oilcast.plot(fitted, "var_responses").axes[-1].get_xlabel() == "quarters after the shock"
    axes = oilcast.plot(fitted, "volatility_paths").axes[-1]
    assert axes.get_xlabel() == "quarter"
    assert "2000Q1" in [label.get_text() for label in axes.get_xticklabels()]


def test_responses_are_asked_for_by_quarter():
    assert TypeAdapter(PeriodText).validate_python("1991-q2") == "1991Q2"
    assert response_positions(configured({"paths.dates": ["1991-05"]}), QUARTERLY.index) == [5]


def test_a_years_drift_has_the_same_prior_in_quarters():
    monthly = configured().prior.resolved()
    quarterly = with_quarterly_prior(configured()).prior.resolved()
    for step in ("volatility_step", "largest_drift", "largest_drift_without_sv"):
        assert 4 * quarterly[step] ** 2 == pytest.approx(12 * monthly[step] ** 2)


@pytest.mark.parametrize("model", ["seasonal_qvar", "ms_seasonal_qvar", "basic_structural"])
def test_models_of_twelve_seasons_refuse_quarters(model):
    with pytest.raises(oilcast.InputError, match="twelve months"):
        oilcast.fit(model, QUARTERLY)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["varma", "threshold_breaks"])
def test_models_without_seasons_do_not_depend_on_the_frequency(model):
    brief = {"likelihood.starts": 1, "likelihood.band_draws": 20}
    by_month, by_quarter = (oilcast.fit(model, t, settings=brief) for t in (MONTHLY, QUARTERLY))
    np.testing.assert_allclose(by_quarter["parameters/estimate"], by_month["parameters/estimate"])
    assert "Log likelihood a quarter" in repr(by_quarter)


def test_python_finds_dates_as_the_command_does(tmp_path):
    split = MONTHLY.assign(year=MONTHLY.index.year, month=MONTHLY.index.month)[::-1]
    split.to_csv(tmp_path / "split.csv", index=False)
    MONTHLY.to_csv(tmp_path / "plain.csv")
    assert command(tmp_path / "split.csv") == command(tmp_path / "plain.csv")
    expected = point_forecasts(MONTHLY)
    for data in (
        MONTHLY.to_timestamp().sample(frac=1, random_state=1),
        MONTHLY.rename(index=str)[::-1],
        QUARTERLY.to_timestamp(how="end").reset_index()[::-1],
        split.reset_index(drop=True),
        split.set_index(["year", "month"]),
        tmp_path / "split.csv",
    ):
        np.testing.assert_allclose(point_forecasts(data), expected)


def test_an_undated_table_is_said_to_be_taken_in_order(tmp_path):
    MONTHLY.to_csv(tmp_path / "t.csv", index=False)
    found, errors = command(tmp_path / "t.csv", "var-1", "--start", "1990Q1")
    assert found["sample"] == "1990Q2:2009Q4"
    assert "in the order given" in errors and "in the order given" in found["warnings"][0]
    for data in (VALUES, MONTHLY.reset_index(drop=True)):
        with pytest.warns(UserWarning, match="in the order given"):
            assert "in the order given" in repr(oilcast.fit("var-1", data, settings=FEW_DRAWS))


@pytest.mark.parametrize("data", [None, {"oil": [1.0]}, VALUES[:, 0], MONTHLY["oil"], "no.csv"])
def test_other_types_are_refused(data):
    with pytest.raises(oilcast.InputError):
        oilcast.fit("var-1", data)


def test_the_sheet_taken_is_named_and_can_be_chosen(tmp_path):
    with pd.ExcelWriter(tmp_path / "b.xlsx") as book:
        MONTHLY[["oil"]].rename(index=str).to_excel(book, sheet_name="Part")
        MONTHLY.rename(index=str).to_excel(book, sheet_name="US")
        QUARTERLY.rename(index=str).to_excel(book, sheet_name="UK")
    assert "the sheet 'US' was taken, and not 'UK'" in command(tmp_path / "b.xlsx")[1]
    found, errors = command(tmp_path / "b.xlsx", "var-1", "--sheet", "uk")
    assert found["sample"] == "1990Q2:2009Q4" and not errors
