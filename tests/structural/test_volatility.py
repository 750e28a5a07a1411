"""The sampler with a common volatility: Geweke's (2004) test, and what it recovers."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from oilcast.config.structural import Prior
from oilcast.kernels.svar.volatility import VolatilityPrior
from oilcast.structural import restart as restart_module
from oilcast.structural.design import Design
from oilcast.structural.priors import make_prior
from oilcast.structural.problem import reweight
from oilcast.structural.regression import Regression
from oilcast.structural.restart import Restart, flat_volatility
from oilcast.structural.volatility import VolatilityDraws
from tests.structural.market import DEVIATION, IMPACT, market_of, simulated, task

MONTHS, STEPS, BATCHES, LIMIT = 6, 32_000, 40, 4.0
REGRESSORS = np.column_stack([np.ones(MONTHS), np.linspace(-1, 1, MONTHS)])
PRIOR_MEAN = np.array([[0.5, 0.0], [0.0, -0.5]])
PRIOR_DEVIATIONS = np.array([0.4, 0.6])
RATE_MATRIX = np.array([[2.0, 0.4], [0.4, 3.0]])
# The second column has no sign, so the chain must also cross between determinants of both signs.
IMPACT_PRIORS = [
    [Prior(location=1, freedom=8, sign="positive"), Prior(location=0.1, scale=0.3, freedom=8)],
    [Prior(location=0.2, scale=0.3, freedom=8), Prior(location=0.3, scale=0.8, freedom=8)],
]
DETERMINANT_PRIOR = Prior(location=0.6, scale=1.6, skew=0.5)
VOLATILITY_PRIOR = VolatilityPrior(persistence_shapes=(6.0, 2.5), step_scale=0.8, excess_rate=0.4)


def regression_of(targets):
    return Regression(REGRESSORS, targets, PRIOR_MEAN, PRIOR_DEVIATIONS)


def from_the_prior(rng, count=400_000):
    """Draw all that a batch stores, from the model as the manual states it."""
    impact = np.array(
        [
            [stats.t(p.freedom, p.location, p.scale).rvs(count, rng) for p in r]
            for r in IMPACT_PRIORS
        ]
    ).transpose(2, 0, 1)
    determinant = 1 / np.linalg.det(impact)
    weight = stats.t.pdf(determinant, 3, 0.6, 1.6) * stats.norm.cdf(0.5 * determinant / 1.6)
    impact = impact[(impact[:, 0, 0] > 0) & (rng.random(count) * weight.max() < weight)]
    count = len(impact)
    inverse = np.linalg.inv(impact)
    rates = np.einsum("dij,jk,dik->di", inverse, RATE_MATRIX, inverse)
    scaled = impact * np.sqrt(rates / rng.gamma(2.0, size=(count, 2)))[:, None]
    coefficients = PRIOR_MEAN.T + scaled @ rng.normal(size=(count, 2, 2)) * PRIOR_DEVIATIONS

    persistence = 2 * rng.beta(6.0, 2.5, count) - 1
    step = np.abs(rng.normal(0, 0.8, count))
    freedom = 2 + rng.gamma(2.0, 1 / 0.4, count)
    path = [rng.normal(0, step / np.sqrt(1 - persistence**2))]
    for _ in range(MONTHS - 1):
        path.append(rng.normal(persistence * path[-1], step))
    level = -np.mean(path, axis=0)
    variances = np.exp(path + level) / rng.gamma(freedom / 2, 2 / freedom, (MONTHS, count))
    mean = variances.mean(axis=0)
    level -= np.log(mean)
    volatility = ((variances / mean).T, level, level + path[-1], persistence, step, freedom)
    return summaries(impact, scaled * np.sqrt(mean)[:, None, None], coefficients, *volatility)


def summaries(impact, scaled, coefficients, variances, level, last, persistence, step, freedom):
    count = len(impact)
    log_variances = np.log(variances)
    surprise = np.linalg.solve(scaled, coefficients - PRIOR_MEAN.T)
    values = np.column_stack(
        [
            *(array.reshape(count, -1) for array in (impact, scaled, surprise)),
            *(log_variances[:, [0, 2, -1]], level, last, persistence, step, np.log(freedom)),
        ]
    )
    bounded = np.arctan(values)
    moves = np.abs(np.diff(log_variances)).mean(axis=1)
    products = [moves * step, moves / freedom, (last - level) * log_variances[:, -1]]
    return np.column_stack([bounded, bounded**2, np.arctan(products).T])


def from_the_chain(rng, steps=STEPS):
    """Alternate between the sampler given the data, and new data given its stored draw."""
    regression = regression_of(rng.normal(size=(MONTHS, 2)))
    design = Design(rng.normal(size=(9, 2)), pd.period_range("2000", periods=9, freq="M"), 1, False)
    prior = make_prior(
        design, regression, impact_priors=IMPACT_PRIORS, determinant_prior=DETERMINANT_PRIOR
    )._replace(prior_rate_matrix=RATE_MATRIX)
    problem = task().problem(simulated(100))
    unrestricted = problem.restrictions._replace(
        supply_shock=-1,
        dynamic_signs=problem.restrictions.dynamic_signs[:0],
        require_stability=False,
    )
    problem = problem._replace(regression=regression, prior=prior, restrictions=unrestricted)
    restart = Restart(problem, use_lower_bound=0.0, volatility=flat_volatility(MONTHS))
    restart.volatility_prior = VOLATILITY_PRIOR
    rejections = np.zeros(5, np.int64)
    assert restart.find_start(rejections, rng, tries=1000)
    restart.burn_in(rng, sweeps=300, sweeps_per_volatility=10)

    stored = []
    for _ in range(steps):
        restart.redraw_volatility(rng)
        batch = next(restart.collect(rejections, rng, tries=1, sweeps_per_try=4, whole_spacing=1))
        stored.append((*batch[:3], *batch.volatility))
        shocks = np.sqrt(batch.volatility.variances.T) * rng.normal(size=(MONTHS, 2))
        targets = REGRESSORS @ batch.coefficients[0].T + shocks @ batch.scaled_impact[0].T
        problem = problem._replace(regression=regression_of(targets))
        restart.problem = reweight(problem, restart.volatility.precisions)
    return summaries(*map(np.concatenate, zip(*stored, strict=True)))


def largest_z(chain, independent):
    means = chain.reshape(BATCHES, -1, chain.shape[1]).mean(axis=1)
    variance = means.var(axis=0, ddof=1) / BATCHES + independent.var(axis=0) / len(independent)
    return np.abs((chain.mean(axis=0) - independent.mean(axis=0)) / np.sqrt(variance)).max()


@pytest.fixture(scope="module")
def independent():
    return from_the_prior(np.random.default_rng(0))


@pytest.mark.slow
def test_the_sampler_keeps_the_joint_distribution(independent):
    assert largest_z(from_the_chain(np.random.default_rng(1)), independent) < LIMIT


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["squares", "shocks"])
def test_a_conditional_with_one_wrong_term_fails(independent, monkeypatch, fault):
    right = restart_module.draw_volatility

    def wrong(squares, shocks, *rest):
        if fault == "squares":
            return right(1.5 * squares, shocks, *rest)
        return right(squares, shocks + 1, *rest)

    monkeypatch.setattr(restart_module, "draw_volatility", wrong)
    assert largest_z(from_the_chain(np.random.default_rng(2), STEPS // 8), independent) > LIMIT


def test_the_weighted_regression_has_the_posterior_of_generalised_least_squares():
    rng = np.random.default_rng(3)
    targets = rng.normal(size=(MONTHS, 2))
    weights = rng.gamma(2.0, size=MONTHS)
    prior = task().problem(simulated(100)).prior._replace(prior_rate_matrix=RATE_MATRIX)
    posterior = regression_of(targets).condition(prior, weights)

    coefficients = np.diag(PRIOR_DEVIATIONS**2)
    marginal = np.diag(1 / weights) + REGRESSORS @ coefficients @ REGRESSORS.T
    gain = coefficients @ REGRESSORS.T @ np.linalg.inv(marginal)
    errors = targets - REGRESSORS @ PRIOR_MEAN
    root = posterior.coefficient_root
    np.testing.assert_allclose(posterior.coefficient_mean.T, PRIOR_MEAN + gain @ errors)
    np.testing.assert_allclose(root.T @ root, coefficients - gain @ REGRESSORS @ coefficients)
    assert root[1, 0] == 0
    np.testing.assert_allclose(
        posterior.posterior_rate_matrix,
        RATE_MATRIX + errors.T @ np.linalg.solve(marginal, errors) / 2,
    )


@pytest.mark.slow
def test_a_few_wild_months_are_found_and_move_the_elasticity_less():
    rng = np.random.default_rng(4)
    errors = DEVIATION * rng.normal(size=(400, 4)) @ IMPACT.T
    calm = market_of(errors)
    # Production and the price fall together, as they did in 2020.
    errors[200:203] += np.array([[-12, -20, -50, 60], [-8, 10, 40, -40], [9, 10, 30, 0]])

    def fitted(market, volatility):
        chain = task(market=calm, volatility=volatility, rotations=0)
        return chain.fit(market, np.random.default_rng(5))

    def change(volatility):
        before, after = (fitted(market, volatility) for market in (calm, market_of(errors)))
        medians = [tree["posterior/production"].median().item() for tree in (before, after)]
        return abs(medians[1] - medians[0]), after

    common_change, tree = change("common")
    assert common_change < change("constant")[0] / 2
    variances = tree["volatility/variances"].median("draw").values
    assert sorted(np.argsort(variances)[-3:]) == [199, 200, 201]  # One more month is a lag.


def test_future_variances_revert_and_have_fat_tails():
    one = np.ones(1)
    draws = VolatilityDraws(one[None], -0.5 * one, 1.5 * one, 0.8 * one, 0.3 * one, 10 * one)
    future = draws.simulate(np.random.default_rng(6), months=2, paths=400_000, gap=1)
    steps_variance = 0.09 * (1 + 0.8**2 + 0.8**4)
    expected = np.exp(-0.5 + 2 * 0.8**3 + steps_variance / 2) * 10 / 8
    assert future[1].mean() == pytest.approx(expected, rel=0.01)
