import numpy as np
import pytest
from scipy import stats

from oilcast.kernels import fastmath, variates
from oilcast.kernels.tvp.mixture import MIXTURE


def test_bulk_normals_are_independent_standard_normals():
    values = np.empty(2_000_001)
    variates.fill_normal(values, np.random.default_rng(0))
    assert stats.kstest(values, "norm").pvalue > 0.01
    assert np.mean(np.abs(values) > 3.5) == pytest.approx(2 * stats.norm.sf(3.5), rel=0.12)
    pairs = [(values[:1_000_000], values[1_000_000:-1]), (values[:1_000_000], values[1:1_000_001])]
    for first, second in pairs:
        for power in (1, 2):
            assert abs(np.corrcoef(first**power, second**power)[0, 1]) < 0.004


@pytest.mark.parametrize("shape", [1.5, 4.0, 80.0])
def test_bulk_gammas(shape):
    values, normals = np.empty((2, 400_000))
    uniforms = np.empty(400_000, dtype=np.float32)
    variates.fill_gamma(values, shape, normals, uniforms, np.random.default_rng(3))
    assert stats.kstest(values, stats.gamma(shape).cdf).pvalue > 0.01


def test_fast_log_and_exp_are_good_to_single_precision():
    for x in np.geomspace(1e-30, 1e30, 500, dtype=np.float32):
        assert fastmath.log32(x) == pytest.approx(np.log(float(x)), rel=1e-6, abs=1e-7)
    for x in np.linspace(-20, 20, 500, dtype=np.float32):
        assert fastmath.exp32(x) == pytest.approx(np.exp(float(x)), rel=2e-6)


@pytest.mark.parametrize("mean", [2.0, 0.0, -1.0, -30.0])
def test_positive_normal(mean):
    rng = np.random.default_rng(1)
    draws = [variates.draw_positive_normal(mean, 2.0, rng) for _ in range(5000)]
    assert stats.kstest(draws, stats.truncnorm(-mean / 2, np.inf, mean, 2).cdf).pvalue > 0.01


@pytest.mark.parametrize("value", [0.5, 1e-4])
def test_lasso_precision_is_inverse_gaussian(value):
    rng = np.random.default_rng(2)
    draws = [1 / variates.draw_lasso_variance(value, 3.0, rng) for _ in range(5000)]
    assert stats.kstest(draws, stats.invgauss(3.0 / value / 9.0, scale=9.0).cdf).pvalue > 0.01


def test_the_mixture_is_log_chi_squared():
    x, (weight, mean, variance) = np.linspace(-15, 3, 200), MIXTURE.T
    mixed = stats.norm.pdf(x[:, None], mean, np.sqrt(variance)) @ weight
    np.testing.assert_allclose(mixed, stats.chi2(1).pdf(np.exp(x)) * np.exp(x), atol=5e-4)


def test_the_antithetic_draw_keeps_its_distribution_and_swings_to_the_other_side():
    rng, chances = np.random.default_rng(0), np.array([0.05, 0.3, 0.1, 0.25, 0.0001, 0.2999])
    before = rng.choice(6, 40_000, p=chances)
    after = np.array([variates.draw_antithetic_index(np.log(chances), i, rng) for i in before])
    assert stats.chisquare(np.bincount(after, minlength=6), 40_000 * chances).pvalue > 0.01
    assert np.corrcoef(before, after)[0, 1] < -0.8
