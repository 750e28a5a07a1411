"""The forms that only the replication uses, against figures from an independent implementation."""

import numpy as np
import pandas as pd
import pytest

from oilcast.config.fitting import Likelihood
from oilcast.data.archive import Archive
from oilcast.likelihood.break_simulation import monte_carlo_tables
from oilcast.likelihood.fit import build_filter
from oilcast.likelihood.score_layout import FORMS
from oilcast.plan.registry import build_model
from oilcast.replication import runs, world_price_data
from oilcast.replication.breaks import mork_in_log_levels
from oilcast.replication.one_chain import chain_statistics
from oilcast.replication.published import read_published
from tests.synthetic import quick_config, walk


@pytest.fixture(scope="module")
def oil_and_industry(real_data):
    file = real_data / "replication/oil-and-industry/monthly.csv"
    return pd.read_csv(file, index_col=0, parse_dates=True).to_period("M")


@pytest.fixture(scope="module")
def kilian(oil_and_industry):
    return oil_and_industry.loc["1973-03":"2007-12", ["production_growth", "rea_change"]]


def at_published(frame, table, column, *, model, options=None, **form):
    cells = read_published().query("paper == 'seasonal' and table == @table and column == @column")
    values = cells.set_index("row")["published"]
    options = Likelihood(**options or {})
    fitted = build_filter(model, frame, options, form=FORMS[model]._replace(**form))
    ordered = values[fitted.layout.names].to_numpy()
    return fitted.log_likelihood_at(ordered, fitted.observed) / len(frame)


@pytest.mark.parametrize(
    ("table", "model", "printed", "transient"),
    [("Table 3", "seasonal_qvar", -8.7, -4.706), ("Table 4", "seasonal_varma", -715, -4.800)],
)
def test_the_likelihoods_at_the_published_parameters(kilian, table, model, printed, transient):
    assert at_published(kilian, table, model, model=model) == pytest.approx(printed, rel=0.01)
    ours = at_published(kilian, table, model, model=model, seasons_accumulate=False)
    assert ours == pytest.approx(transient, abs=0.001)


@pytest.mark.slow
def test_the_varma_with_a_diagonal_moving_average_has_the_published_maximum(kilian):
    form = FORMS["varma"]._replace(diagonal_moving_average=True)
    model = build_filter("varma", kilian, Likelihood(), form=form)
    best = model.maximise(np.random.default_rng(0), starts=10)
    assert len(best.free) == 11 and best.loglik_per_obs == pytest.approx(-4.8752, abs=0.0005)


def test_morks_regression_in_log_levels(oil_and_industry):
    frame = oil_and_industry.loc["1985-10":"2002-12", ["us_ip_growth", "log_real_wti"]]
    estimates = mork_in_log_levels(frame)
    own_lags = [estimates[f"own lag {lag}"] for lag in (1, 2, 3)]
    np.testing.assert_allclose(own_lags, [1.069, 0.175, -0.247], atol=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("diffuse", "filtered"), [(True, [0.22, 0.67, 0.53]), (False, [0.36, 0.79, 0.68])]
)
def test_the_filtered_slopes_correlations(diffuse, filtered):
    table = monte_carlo_tables(np.random.default_rng(0), diffuse=diffuse)["monte_carlo"]
    # Two runs of 500 samples differ with a standard error of up to 0.03.
    np.testing.assert_allclose(table["filtered"], filtered, atol=0.06)


def test_the_world_price_has_a_large_shock_at_each_of_the_papers_dates():
    table = pd.read_csv(world_price_data.FOLDER / "monthly.csv", index_col=0)[:"2002-12"]
    price = np.log(table["world_oil"] / table["cpi"])
    lags = np.column_stack([np.ones(len(price) - 2), price[1:-1], price[:-2]])
    shocks = price[2:] - lags @ np.linalg.lstsq(lags, price[2:])[0]
    large = pd.PeriodIndex(shocks.index[shocks.abs() > 0.2], freq="M").asi8
    # The paper dates most of them a month after they happened.
    for month in ("1974-01", "1979-05", "1986-03", "1986-09", "1990-09", "2001-01"):
        assert np.abs(large - pd.Period(month).ordinal).min() <= 1, month


def test_the_thesiss_var_keeps_its_first_months_variance_and_its_point_forecast(market):
    plugins = runs.RECIPES["thesis_one_month_variance"].settings["plugins"]
    config = quick_config(data=market, plugins=plugins, sampler={"draws": 2000})
    vintage = Archive.open(config).vintage(pd.Period("2008-06"))
    narrow, right = (
        build_model(name, config).fit(vintage, np.random.default_rng(0))["forecast"]
        for name in ("var_one_month_variance", "var")
    )
    np.testing.assert_allclose(narrow["point"], right["point"])
    first_month = right["log_price"].std("draw")[0, 0, 0].item()
    np.testing.assert_allclose(narrow["log_price"].std("draw")[0, 0], first_month, rtol=1e-3)


def test_one_chain_of_1000_draws_can_show_an_inefficiency_over_20_and_keeps_gewekes_size():
    rng = np.random.default_rng(0)
    sticky = np.array([walk(rng, 1000, 1, 0.99) for _ in range(20)])
    assert np.mean(chain_statistics(sticky)["inefficiency"] > 20) > 0.9
    assert chain_statistics(sticky[:, :500])["inefficiency"].max() < 20
    rejected = np.abs(chain_statistics(rng.normal(size=(2000, 1000)))["geweke_z"]) > 1.96
    assert rejected.mean() == pytest.approx(0.05, abs=0.025)
