from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from scipy.signal import lfilter
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import score_recursion, threshold
from oilcast.likelihood import diagnostics
from oilcast.likelihood.basic_structural import BasicStructural
from oilcast.likelihood.break_simulation import simulate_breaks
from oilcast.likelihood.break_slopes import slope_estimates
from oilcast.likelihood.fit import estimate
from oilcast.likelihood.outliers import additive_outliers
from oilcast.likelihood.parameters import initial_seasonal_effects
from oilcast.likelihood.score_driven import ScoreDriven
from oilcast.likelihood.score_layout import FORMS
from tests.likelihood.twins import plain_log_likelihood, state_space

MARCH = 2  # the season in which the tables of `monthly` start


def monthly(values):
    frame = pd.DataFrame(values, pd.period_range("1900-03", periods=len(values), freq="M"))
    return frame.rename(columns=lambda i: "abcdef"[i])


def model_at_random_point(kind, name, series=2, **options):
    rng = np.random.default_rng(0)
    model = kind(
        name,
        monthly(rng.standard_t(5, (60, series)) * np.arange(1, series + 1)),
        Likelihood(**options),
    )
    layout = model.layout
    free = layout.start + 0.4 * layout.start_sd * rng.normal(size=len(layout.start))
    return model, free


CASES = [(name, 2, {}) for name in FORMS] + [
    ("qvar", 1, {}),
    ("qvar", 3, {"psi": "diagonal"}),
    ("seasonal_qvar", 3, {"psi": "scalar"}),
    ("varma", 2, {"psi": "phi"}),
    ("ms_seasonal_qvar", 2, {"switching": "mean"}),
    ("ms_seasonal_qvar", 3, {"switching": "all"}),
]


@pytest.mark.parametrize(("name", "series", "options"), CASES)
def test_likelihood_and_gradient(name, series, options):
    model, free = model_at_random_point(ScoreDriven, name, series, **options)
    value, gradient = model.objective(free)
    effects = initial_seasonal_effects(model.observed, first_season=MARCH)
    if not model.form.seasonal:
        effects = np.zeros_like(effects)
    assert 60 * value == pytest.approx(
        plain_log_likelihood(model.parameters(free), model.observed, MARCH, effects), rel=1e-11
    )
    steps = 1e-6 * np.eye(len(free))
    numeric = [(model.objective(free + s)[0] - model.objective(free - s)[0]) / 2e-6 for s in steps]
    np.testing.assert_allclose(gradient, numeric, atol=1e-7)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("seasonal_qvar", {"seasons_accumulate": False}),
        ("ms_seasonal_qvar", {"seasons_accumulate": False}),
        ("varma", {"diagonal_moving_average": True}),
    ],
)
def test_the_forms_that_only_the_replication_uses(name, changes):
    form = FORMS[name]._replace(**changes)
    model, free = model_at_random_point(partial(ScoreDriven, form=form), name)
    parameters = model.parameters(free)
    value, gradient = model.objective(free)
    plain = plain_log_likelihood(
        parameters, model.observed, MARCH, model.initial_effects, accumulate=form.seasons_accumulate
    )
    assert 60 * value == pytest.approx(plain, rel=1e-11)
    values = model.layout.constrain(free).values
    assert model.log_likelihood_at(values, model.observed) == pytest.approx(plain, rel=1e-11)
    steps = 1e-6 * np.eye(len(free))
    numeric = [(model.objective(free + s)[0] - model.objective(free - s)[0]) / 2e-6 for s in steps]
    np.testing.assert_allclose(gradient, numeric, atol=1e-7)
    moving_average = (parameters.psi - parameters.phi)[0]
    assert (moving_average[0, 1] == moving_average[1, 0] == 0) == form.diagonal_moving_average


def test_the_forms_of_psi():
    def matrices(form):
        model, free = model_at_random_point(ScoreDriven, "qvar", 3, psi=form)
        return len(free), model.parameters(free).phi[0], model.parameters(free).psi[0]

    assert [matrices(form)[0] for form in ("full", "diagonal", "scalar", "phi")] == [28, 22, 20, 19]
    np.testing.assert_array_equal(matrices("scalar")[2], matrices("scalar")[2][0, 0] * np.eye(3))
    np.testing.assert_array_equal(*matrices("phi")[1:])


def likelihood(parameters, observed):
    effects = initial_seasonal_effects(observed, first_season=MARCH)
    path = score_recursion.make_path(len(observed), parameters, effects)
    return score_recursion.log_likelihood(parameters, observed, MARCH, path)


def test_the_gaussian_limit_and_equal_regimes():
    model, free = model_at_random_point(ScoreDriven, "seasonal_qvar")
    parameters = model.parameters(free)
    gaussian = likelihood(parameters._replace(nu=np.array([np.inf])), model.observed)
    assert likelihood(parameters._replace(nu=np.array([1e7])), model.observed) == pytest.approx(
        gaussian, abs=1e-3
    )
    twice = score_recursion.Parameters(
        *(np.concatenate([a, a]) for a in parameters[:-1]), np.array([[0.9, 0.1], [0.3, 0.7]])
    )
    assert likelihood(twice, model.observed) == pytest.approx(
        likelihood(parameters, model.observed), rel=1e-12
    )


@pytest.mark.slow
@pytest.mark.parametrize("series", [1, 2, 3])
def test_the_basic_structural_model_is_statsmodels_filter(series):
    model, free = model_at_random_point(BasicStructural, "basic_structural", series)
    assert model.filter(free).loglik == pytest.approx(state_space(model, free).loglike(), rel=1e-10)
    future = state_space(
        model, free, np.vstack([model.observed, np.full((9, series), np.nan)])
    ).filter()
    draws = model.simulate(free, np.random.default_rng(1), draws=40_000, horizons=9)[:, -1]
    np.testing.assert_allclose(draws.mean(axis=0), future.forecasts[:, -1], atol=0.06)
    np.testing.assert_allclose(
        draws.var(axis=0), future.forecasts_error_cov[..., -1].diagonal(), rtol=0.03
    )


def test_the_break_filter_and_smoother_are_statsmodels():
    rng = np.random.default_rng(2)
    n = 80
    y, x, shocks = rng.normal(size=(3, n))
    parameters = threshold.Parameters(
        slope=0.3, error_sd=0.9, size_sd=0.5, rho=0.6, threshold=1.2, delay=2, bound=np.inf
    )
    history = threshold.make_history(n)
    value = threshold.log_likelihood(
        parameters, y, x, shocks, estimate_shocks=False, history=history
    )
    oracle = KalmanSmoother(
        1, 2, 1, nobs=n, obs_cov=[[0.81]], selection=[[0], [1]], state_cov=[[0.25]]
    )
    oracle.bind(y)
    oracle["design"] = np.array([[x, 0 * x]])
    oracle["transition"] = np.array(
        [[np.ones(n), np.append(0, np.abs(shocks[:-1]) > 1.2)], [np.zeros(n), np.full(n, 0.6)]]
    )
    oracle.initialize_known(np.array([0.3, 0]), linalg.block_diag(0, 0.25 / 0.64))
    result = oracle.smooth()
    ours = slope_estimates(x, history, rho=0.6)
    assert value == pytest.approx(result.llf_obs.sum())
    for kind in ours:
        np.testing.assert_allclose(
            ours[kind].mean, getattr(result, f"{kind}_state")[0, :n], atol=1e-10
        )
        np.testing.assert_allclose(
            ours[kind].variance, getattr(result, f"{kind}_state_cov")[0, 0, :n], atol=1e-10
        )
    threshold.log_likelihood(
        parameters._replace(bound=0.2), y, x, shocks, estimate_shocks=False, history=history
    )
    assert not history[:, threshold.BREAK_INDICATOR].any()


def fit(name, values, **options):
    return estimate(
        name,
        monthly(values),
        Likelihood(starts=3, band_draws=200, **options),
        np.random.default_rng(0),
        source="test",
    )


@pytest.mark.slow
def test_a_simulated_qvar_is_recovered():
    rng = np.random.default_rng(4)
    phi = np.array([[0.7, 0.1], [0, 0.4]])
    psi = np.array([0.6, 1.0])
    root = np.array([[1, 0], [0.5, 2]])
    level = np.zeros(2)
    values = []
    for white in stats.multivariate_t(np.zeros(2), df=5).rvs(3000, rng):
        values.append(np.array([1, -1]) + level + root @ white)
        level = phi @ level + psi * (root @ white) / (1 + white @ white / 5)
    result = fit("qvar", values, psi="diagonal")
    errors = result.parameters["estimate"] - [1, -1, *phi.ravel(), *psi, 1, 0.5, 2, 5]
    assert result.converged and not result.warnings
    assert (errors.abs() < 3 * result.parameters["std_error"]).all()
    assert errors[:-1].abs().max() < 0.15
    # The response is Psi root E(du/dv) per deviation, and here E is nu / (nu + 4).
    first = (
        result.tables["responses"].query("months == 0 and series == 'a' and shock == 'a'").iloc[0]
    )
    assert first["q05"] < 0.6 * (5 / 9) * (5 / 3) ** 0.5 < first["q95"]


def test_a_simulated_switch_of_regime_is_found():
    values = np.random.default_rng(4).standard_t(8, (400, 1)) * np.repeat([4.0, 1.0], 200)[:, None]
    smoothed = fit("ms_seasonal_qvar", values, switching="mean").tables["regimes"]["smoothed"]
    assert smoothed[:190].min() > 0.5 > smoothed[210:].max()


def test_simulated_breaks_are_recovered():
    parameters = threshold.Parameters(
        slope=1.0, error_sd=1.0, size_sd=0.6, rho=0.0, threshold=2.6, delay=1, bound=np.inf
    )
    y, x, slope = simulate_breaks(parameters, np.random.default_rng(5), months=1500)
    result = fit("threshold_breaks", np.column_stack([y, x]), break_system=False)
    found = result.parameters.set_index("parameter")["estimate"]
    assert found["threshold"] == pytest.approx(2.6, abs=0.35)
    assert found["error sd"] == pytest.approx(1, abs=0.06)
    assert (
        np.corrcoef(result.tables["slopes"].query("estimate == 'smoothed'")["slope"], slope)[0, 1]
        > 0.95
    )


def test_the_system_dates_the_shocks_that_break_it():
    rng = np.random.default_rng(6)
    price = np.zeros(400)
    for t in range(1, 400):
        price[t] = 0.1 + 0.9 * price[t - 1] + 0.05 * rng.normal() + 0.5 * (t == 200)
    growth = np.where(np.arange(400) >= 202, -2, 0) * np.roll(price, 1) + 0.3 * rng.normal(size=400)
    result = fit("threshold_breaks", np.column_stack([growth, price]))
    assert list(result.tables["shocks"]["month"]) == [str(pd.Period("1900-03") + 200)]
    assert result.tables["slopes"]["slope"].iloc[-1] == pytest.approx(-2, abs=0.25)


def test_tsays_search_finds_a_planted_outlier():
    series = monthly(np.random.default_rng(7).normal(size=300).cumsum())["a"]
    series.iloc[120] += 9
    assert additive_outliers(series, lags=2)["month"][0] == str(series.index[120])


def test_residual_tests_keep_their_size_and_have_power():
    rng = np.random.default_rng(8)
    x = np.column_stack([np.ones(200), rng.normal(size=(200, 2))])

    def p_values(errors):
        return [
            *diagnostics.regression_tests(errors, x).values(),
            diagnostics.martingale_difference_p_value(errors),
        ]

    sizes = np.mean([np.array(p_values(rng.normal(size=200))) < 0.05 for _ in range(600)], axis=0)
    assert (sizes > 0.02).all() and (sizes < 0.09).all()
    noise = rng.normal(size=201)
    serial = p_values(noise[1:] + noise[:-1])
    clustered = p_values(noise[1:] * noise[:-1])
    assert max(serial[0], serial[3], clustered[1], p_values(noise[1:] + x[:, 1] ** 2)[2]) < 0.01


def oil_and_industry(rng, *, months=500, slope_after=0.0, rises=0.0):
    """Three lags in the price, and a shock in month 200 that breaks the slope three months on."""
    shocks = 0.05 * rng.normal(size=months) + 0.5 * (np.arange(months) == 200)
    price = 1 + lfilter([1], [1, -0.5, 0, -0.4], shocks)
    growth = np.where(np.arange(months) >= 203, slope_after, 0) * np.roll(price, 1)
    growth += rises * np.roll(np.diff(price, prepend=1).clip(0), 2)
    return np.column_stack([growth + 0.1 * rng.normal(size=months), price])


def test_bic_finds_the_lags_and_the_delay():
    values = oil_and_industry(np.random.default_rng(9), slope_after=-1)
    choices = fit("threshold_breaks", values, break_lags="bic", threshold=0.3).tables["lag_choice"]
    assert choices.loc[choices["bic"].idxmin(), ["lags", "delay"]].tolist() == [3, 3]


def test_with_no_break_no_threshold_is_given_and_price_rises_are_estimated():
    values = oil_and_industry(np.random.default_rng(10), rises=-2)
    result = fit("threshold_breaks", values, break_price_rises=True)
    found = result.parameters.set_index("parameter")["estimate"]
    assert found["price rise lag 2"] == pytest.approx(-2, abs=0.3)
    assert np.isnan(found["threshold"]) and result.tables["shocks"].empty
    assert "no threshold is identified" in result.summary()
