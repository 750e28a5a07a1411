"""The constants' regressions, summed in single precision, against NumPy's in double."""

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.config.run import Config
from oilcast.kernels.tvp import normal_equations
from oilcast.kernels.tvp.state import design_and_target
from oilcast.plan.registry import build_model

pytestmark = pytest.mark.slow


def warm_chain(name, frame):
    standardised = (frame - frame.mean()) / frame.std()
    standardised.attrs["scale"] = frame.std().to_numpy()
    chain, _ = build_model(name, Config()).start(standardised, np.random.default_rng(0))
    chain.run(1, burn_in=100)
    return chain


def errors_of(chain, equation):
    """The error of the posterior mean in standard deviations, and that of the variance."""
    data, state, normal = chain.data, chain.state, chain.normal_equations
    normal_equations.form_normal_equations(data, state, normal, equation)
    design, _ = design_and_target(data, equation)
    months, size = design.shape
    prior_precision = 1 / state.constant_variance[equation, :size]
    weighted = design.T * state.precision[equation, :months]
    exact_factor = np.linalg.cholesky(weighted @ design + np.diag(prior_precision)).T
    score = weighted @ state.residual[equation, :months]
    score -= prior_precision * state.constant[equation, :size]
    factor = np.triu(normal.factor[equation, :size, :size])
    change = np.linalg.solve(factor, normal.factor[equation, :size, size])
    # Both errors are those of the worst linear combination of the constants.
    mean_error = np.linalg.norm(exact_factor @ change - np.linalg.solve(exact_factor.T, score))
    variance_ratios = np.linalg.svdvals(exact_factor @ np.linalg.inv(factor)) ** 2
    return mean_error, np.abs(variance_ratios - 1).max()


# The Monte Carlo errors of 500 independent draws are 0.045 of a deviation and 6% of a variance.
HARMLESS = 0.01


@pytest.mark.parametrize("name", ["sv", "robust_var"])
@pytest.mark.parametrize("month", ["2008-11", "2020-06"])
def test_single_precision_is_harmless_on_the_oil_market(name, month):
    vintage = oilcast.take_vintage(oilcast.load_data(), month)
    chain = warm_chain(name, build_model(name, Config()).frame(vintage))
    for equation in range(chain.data.series):
        assert max(errors_of(chain, equation)) < HARMLESS


def test_nearly_collinear_regressors_are_summed_in_double_precision():
    rng = np.random.default_rng(1)
    trend = np.arange(400.0)[:, None] + rng.normal(0, 0.2, (400, 2))
    chain = warm_chain("sv-4", pd.DataFrame(trend))
    assert max(errors_of(chain, 1)) < 1e-5


def test_the_likelihood_of_a_factor_on_the_drift_is_the_dense_one():
    walks = np.random.default_rng(2).normal(size=(80, 2)).cumsum(axis=0)
    chain = warm_chain("tvp_sv-2", pd.DataFrame(walks))
    data, state = chain.data, chain.state
    information = score = 0.0
    for equation in range(2):
        normal_equations.form_normal_equations(data, state, chain.normal_equations, equation)
        design, target = design_and_target(data, equation)
        months, size = design.shape
        fit = (design * state.drift[equation, :size, :months].T).sum(axis=1)
        covariance = design * state.constant_variance[equation, :size] @ design.T
        covariance += np.diag(1 / state.precision[equation, :months])
        information += fit @ np.linalg.solve(covariance, fit)
        score += fit @ np.linalg.solve(covariance, target - fit)
    found = normal_equations.drift_factor_likelihood(data, chain.normal_equations)
    np.testing.assert_allclose(found, (information, score), atol=1e-3)
