"""Each conditional of the sampler against the same Gaussian, solved densely."""

import numpy as np
import pytest
from scipy import linalg, stats

from oilcast.config.prior import PRESETS
from oilcast.kernels import spread_regression
from oilcast.kernels.tvp import paths
from oilcast.kernels.tvp.paths_dense import draw_constants_and_paths, make_dense_filter
from oilcast.kernels.tvp.scales_joint import add_block_log_likelihoods
from oilcast.kernels.tvp.state import Variant, make_data, make_state
from oilcast.kernels.tvp.volatility_correlated import draw_correlated_volatilities
from oilcast.kernels.tvp.volatility_paths import draw_volatility_paths
from oilcast.kernels.tvp.walks import add_walk_log_likelihoods, draw_walk
from oilcast.kernels.tvp.work import make_work
from oilcast.models.var_priors import build_prior

MONTHS, DRAWS = 12, 20_000


def walk_covariance(months):
    return np.minimum.outer(*[np.arange(1.0, months + 1)] * 2)


def assert_drawn_from(draws, prior, loading, noise, observed, drawn=slice(None)):
    """Means within 4.5 standard errors, and correlations within 4.5 of theirs."""
    gain = prior @ loading.T @ np.linalg.inv(loading @ prior @ loading.T + np.diag(noise))
    mean, covariance = gain @ observed, prior - gain @ loading @ prior
    mean, covariance = mean[drawn], covariance[drawn][:, drawn]
    deviation, error = np.sqrt(covariance.diagonal()), 4.5 / np.sqrt(len(draws))
    assert np.abs((np.mean(draws, axis=0) - mean) / deviation).max() < error
    misfit = (np.cov(np.transpose(draws)) - covariance) / np.outer(deviation, deviation)
    assert np.abs(misfit).max() < error * np.sqrt(2)


def sampler_for(rng, series=2, lags=5, months=MONTHS):
    data = make_data(rng.normal(size=(months + lags, series)), lags)
    state = make_state(data, build_prior(data, PRESETS["thesis"]), Variant(True, True, True), rng)
    state.scale[:] = 0.0
    state.precision[:, :months] = rng.uniform(0.5, 4, (series, months))
    state.constant_variance[:] = rng.uniform(0.2, 1, state.constant.shape)
    return data, state, make_work(data)


@pytest.mark.slow
@pytest.mark.parametrize("active", [[], [3], [0, 4, 11], list(range(11))])
def test_constants_and_paths_are_the_dense_posterior(active):
    rng = np.random.default_rng(1)
    data, state, work = sampler_for(rng)
    size, scales = data.shared_columns + 1, rng.uniform(0.05, 0.5, len(active))
    state.scale[1, active] = scales
    states, draws = paths.compute_kalman_gains(data, state, work, 1), []
    for _ in range(DRAWS):
        paths.draw_constants_marginal_of_paths(data, state, work, 1, states, rng)
        paths.draw_paths(data, state, work, 1, states, rng)
        draws.append(np.append(state.constant[1, :size], state.drift[1, active, :MONTHS]))
    prior = np.zeros((len(draws[0]),) * 2)
    prior[:size, :size] = np.diag(state.constant_variance[1, :size])
    prior[size:, size:] = np.kron(np.diag(scales**2), walk_covariance(MONTHS))
    loading = np.hstack([data.rows[:, :size], *(np.diag(data.rows[:, j]) for j in active)])
    assert_drawn_from(draws, prior, loading, 1 / state.precision[1, :MONTHS], data.rows[:, size])
    np.testing.assert_allclose(
        state.residual[1, :MONTHS], data.rows[:, size] - loading @ draws[-1], atol=1e-12
    )


@pytest.mark.slow
def test_the_filter_in_batches_gives_the_dense_posterior():
    """Twenty states and nineteen months each end inside a third tile."""
    rng, months = np.random.default_rng(6), 19
    data, state, work = sampler_for(rng, lags=9, months=months)
    size, dense, draws = data.shared_columns + 1, make_dense_filter(data), []
    state.scale[:, :size] = scales = rng.uniform(0.02, 0.2, size)
    state.scale[0, size - 1] = 0.0
    for _ in range(DRAWS):
        draw_constants_and_paths(data, state, work, dense, 1, rng)
        draws.append(np.append(state.constant[1, :size], state.drift[1, :size, :months]))
    prior = linalg.block_diag(
        np.diag(state.constant_variance[1, :size]),
        np.kron(np.diag(scales**2), walk_covariance(months)),
    )
    loading = np.hstack([data.rows[:, :size], *(np.diag(data.rows[:, j]) for j in range(size))])
    noise = 1 / state.precision[1, :months]

    # A month's innovation variance is the squared pivot of the targets' covariance.
    pivots = np.linalg.cholesky(loading @ prior @ loading.T + np.diag(noise)).diagonal()
    np.testing.assert_allclose(work.innovation_precision, pivots**-2.0, rtol=1e-10)
    ends = np.r_[:size, size + months - 1 : len(prior) : months]  # constants and last drifts
    assert_drawn_from(np.array(draws)[:, ends], prior, loading, noise, data.rows[:, size], ends)


@pytest.mark.parametrize("series", [3, 9])
def test_independent_log_volatilities_are_the_dense_posterior(series):
    rng, months = np.random.default_rng(7), 5
    _, state, work = sampler_for(rng, series, 1, months)
    steps = rng.uniform(0.2, 0.6, series)
    state.volatility_root[:] = np.diag(steps)
    level, persistence, first_variance = work.volatility_parameters
    level[:series], persistence[:series], first_variance[:series] = rng.uniform(0.3, 1, (3, series))
    work.measurement[:, :months] = measurements = rng.normal(size=(series, months))
    work.measurement_variance[:, :months] = noise = rng.uniform(0.1, 3, (series, months))
    draws = []
    for _ in range(DRAWS):
        draw_volatility_paths(state, work, level, persistence, first_variance, rng)
        draws.append(state.log_volatility[:, :series] - level[:series])
    for i in (0, series - 1):
        recursion = np.linalg.inv(np.eye(months + 1) - persistence[i] * np.eye(months + 1, k=-1))
        prior = recursion * np.r_[first_variance[i], [steps[i] ** 2] * months] @ recursion.T
        gaps = np.array(draws)[..., i]
        assert_drawn_from(gaps, prior, np.eye(months + 1)[1:], noise[i], measurements[i] - level[i])


def test_a_walk_whose_filter_must_be_rescaled_is_the_dense_posterior():
    rng, months = np.random.default_rng(8), 30
    _, _, work = sampler_for(rng, months=months)
    observed, noise = rng.normal(size=months), rng.uniform(0.001, 0.1, months)
    work.information[:months], work.score[:months] = 1 / noise, observed / noise
    path, draws = np.zeros(work.score.size), []
    for _ in range(DRAWS):
        start = draw_walk(work, months, 2.0, 0.5, path, rng)
        draws.append(start + path[:months])
    assert_drawn_from(draws, 0.5 + 4 * walk_covariance(months), np.eye(months), noise, observed)


@pytest.mark.parametrize("series", [3, 9])
def test_log_volatilities_are_the_dense_posterior(series):
    rng, months = np.random.default_rng(2), 5
    data, state, work = sampler_for(rng, series, 1, months)
    thesis = build_prior(data, PRESETS["thesis"])
    state.volatility_root[:] = root = np.tril(rng.normal(0, 0.3, (series, series))) + 0.4 * np.eye(
        series
    )
    work.measurement[:, :months] = measurements = rng.normal(size=(series, months))
    work.measurement_variance[:, :months] = noise = rng.uniform(0.1, 3, (series, months))
    draws = []
    for _ in range(DRAWS):
        draw_correlated_volatilities(thesis, state, work, rng)
        draws.append(state.log_volatility[:, :series].ravel())
    steps = walk_covariance(months + 1) - 1
    prior = np.kron(np.ones_like(steps), np.eye(series)) + np.kron(steps, root @ root.T)
    assert_drawn_from(
        draws, prior, np.eye(len(prior))[series:], noise.T.ravel(), measurements.T.ravel()
    )


def test_the_spread_regressions_path_is_the_dense_posterior():
    rng = np.random.default_rng(3)
    target, x, root = (
        rng.normal(size=MONTHS),
        rng.normal(size=(MONTHS, 2)),
        np.array([0.3, -0.2, 0.4]),
    )
    work, steps, draws = np.empty((MONTHS, 3)), np.empty((MONTHS + 1, 2)), []
    for noise in rng.normal(size=(DRAWS, 3 * MONTHS + 2)):
        spread_regression.draw_path(target, x, 0.5, root, noise, work, steps)
        draws.append(steps.cumsum(axis=0)[1:].ravel())
    lower = np.array([[0.3, 0], [-0.2, 0.4]])
    prior = np.kron(np.ones((MONTHS, MONTHS)), np.eye(2)) + np.kron(
        walk_covariance(MONTHS), lower @ lower.T
    )
    loading = np.kron(np.eye(MONTHS), np.ones(2)) * x.ravel()
    assert_drawn_from(draws, prior, loading, np.full(MONTHS, 0.5), target)


def test_the_collapsed_likelihood_is_the_dense_one():
    rng, months = np.random.default_rng(4), 300
    (z, target), precision = rng.normal(size=(2, months)), rng.uniform(0.5, 4, months)
    scales = np.array([0, 1e-3, 0.01, 0.05, 0.2, 1, 3, 8])
    found = np.zeros(8)
    add_walk_log_likelihoods(precision * z * z, precision * z * target, months, 0.4, scales, found)
    paths_of = [np.outer(z, z) * (0.4 + scale**2 * walk_covariance(months)) for scale in scales]
    dense = np.array(
        [stats.multivariate_normal(cov=c + np.diag(1 / precision)).logpdf(target) for c in paths_of]
    )
    np.testing.assert_allclose(found - found[0], dense - dense[0], atol=1e-6)


def test_the_likelihood_of_four_scales_and_a_level_is_the_dense_one():
    rng, months = np.random.default_rng(5), 100
    x, target = rng.normal(size=(months, 4)), rng.normal(size=months)
    precision, first = rng.uniform(0.5, 4, months), np.array([0.4, 1.0, 0.1, 0.0])
    lanes, found = rng.uniform(0.01, 2, (6, 8)), np.zeros(8)
    lanes[1, 2] = 0.0
    dense = []
    for *scales, noise in lanes[:5].T:
        covariance = (x * first) @ x.T + (x * np.square(scales)) @ x.T * walk_covariance(months)
        density = stats.multivariate_normal(cov=covariance + np.diag(noise / precision))
        dense.append(density.logpdf(target))
    add_block_log_likelihoods(x, target, precision, first, lanes, found)
    np.testing.assert_allclose(found - found[0], np.subtract(dense, dense[0]), atol=1e-8)
