"""The penalty that keeps a search among stable filters, and the search."""

import numpy as np
import pandas as pd
import pytest

from oilcast.config.fitting import Likelihood
from oilcast.kernels.filters import score_recursion
from oilcast.likelihood import diagnostics, stability, tables
from oilcast.likelihood.score_driven import ScoreDriven
from oilcast.likelihood.score_moments import jacobian_moments
from oilcast.likelihood.seasonal_stability import SeasonalStability
from tests.likelihood.test_filters import model_at_random_point, monthly


def test_the_gain_is_that_of_simulated_errors():
    rng = np.random.default_rng(0)
    nu = 4.0
    paths = 200_000
    phi = np.array([[0.5, 0.3], [-0.2, 0.6]])
    psi = np.array([[0.9, -0.4], [0.5, 0.7]])
    errors = rng.normal(size=(paths, 2))
    summed = 0.0
    for _ in range(25):
        summed += errors.T @ errors / paths
        shocks = rng.normal(size=(paths, 2)) / np.sqrt(rng.chisquare(nu, (paths, 1)) / nu)
        before, after = (
            v / (1 + (v**2).sum(axis=1, keepdims=True) / nu)
            for v in (shocks, shocks - 1e-6 * errors)
        )
        errors = errors @ phi.T + (after - before) / 1e-6 @ psi.T
    gain = stability.error_gain(phi, psi, jacobian_moments(nu, n_series=2)).summed_covariance
    np.testing.assert_allclose(gain, summed, atol=0.015)
    assert stability.error_gain(2 * phi, psi, stability.NO_FEEDBACK) is None


def test_level_and_seasons_amplify_an_error_as_the_kernel_does():
    model, free = model_at_random_point(ScoreDriven, "seasonal_varma")
    parameters = model.parameters(free)
    parameters = parameters._replace(gamma=8 * parameters.gamma)
    watched = [0, 1, *range(4, 28)]  # the levels and the seasons, without the scores
    columns = []
    for state in watched:
        path = score_recursion.make_path(32 * 12, parameters, np.zeros((2, 12)))
        path.states[0, 0, state] = 1
        score_recursion.log_likelihood(
            parameters._replace(constant=0 * parameters.constant), np.zeros((384, 2)), 0, path
        )
        columns.append(path.states[-1, 0, watched])
    expected = np.sqrt(np.sum(np.square(columns)) / 24)
    assert expected > 2
    assert 10 * SeasonalStability(np.ones(2)).condition(parameters, regime=0) == pytest.approx(
        expected
    )


@pytest.mark.parametrize("name", ["seasonal_qvar", "seasonal_varma", "ms_seasonal_qvar"])
@pytest.mark.parametrize("pushed", ["phi[1,1]", "gamma"])
def test_the_gradient_of_the_stability_penalty(name, pushed):
    model, free = model_at_random_point(ScoreDriven, name)
    which = pd.Index(model.layout.names).str.startswith(pushed)
    while not model.stability_penalty(free)[0]:
        free = free + 0.0005 * which
    penalty, gradient = model.stability_penalty(free)
    steps = 1e-7 * np.eye(len(free))
    numeric = [
        (model.stability_penalty(free + s)[0] - model.stability_penalty(free - s)[0]) / 2e-7
        for s in steps
    ]
    assert 0 < penalty < np.inf and model.stability_penalty(free + 5 * which)[0] == np.inf
    np.testing.assert_allclose(gradient, numeric, rtol=1e-4, atol=1e-8 * np.abs(gradient).max())


@pytest.mark.slow
def test_seeds_agree_on_a_stable_seasonal_filter():
    rng = np.random.default_rng(1)
    values = rng.standard_t(4, (300, 1)) + np.tile(rng.normal(size=12), 25)[:, None]
    model = ScoreDriven("seasonal_qvar", monthly(values), Likelihood(starts=4, band_draws=20))
    fits = [model.estimate(np.random.default_rng(seed)) for seed in (1, 2, 3)]
    assert np.ptp([fit.loglik_per_obs for fit in fits]) < 0.002
    for fit in fits:
        assert fit.converged and fit.conditions["stability"] < 1
        assert fit.overview()["starts"] == 4 >= fit.overview()["starts_at_best"]


def test_the_switching_papers_own_figures_follow_from_its_parameters():
    model, free = model_at_random_point(ScoreDriven, "ms_seasonal_qvar")
    phi = [[[-0.1087, 0.2821], [-2.8013, 1.6327]], [[0.8648, -0.0326], [0.5612, 0.88]]]
    published = {"phi": np.array(phi), "transition": np.array([[0.9976, 0.0024], [0.0019, 0.9981]])}
    parameters = model.parameters(free)._replace(**published)
    model.parameters = lambda _: parameters
    found = model.conditions(free)
    assert [found[n] for n in ("C1(1)", "C1(2)", "C1")] == pytest.approx(
        [0.7828, 0.8828, 0.881], abs=3e-4
    )
    fits = (pd.Series({"n_obs": 555, "loglik_per_obs": v}) for v in (-2.3719, -2.4098))
    assert diagnostics.likelihood_ratio_test(*fits, added=8) == pytest.approx(
        (42.07, 1.3e-6), rel=0.02
    )


def test_the_trend_of_invertibility_and_its_interval():
    time = np.arange(4000)
    truth = 0.4 + 2e-4 * time - 3e-8 * time**2
    moduli = truth + np.random.default_rng(2).normal(0, 0.1, len(time))
    table = tables.invertibility_table(monthly(moduli).index, moduli, regime=1)
    np.testing.assert_allclose(table["trend"], truth, atol=0.015)
    assert table["modulus"].between(table["q05"], table["q95"]).mean() == pytest.approx(
        0.9, abs=0.015
    )
