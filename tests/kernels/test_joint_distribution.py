"""Geweke's (2004) test: a sweep, alternated with fresh data, must leave the prior in place."""

import numba
import numpy as np
import pytest
from scipy import stats

from oilcast.config.prior import PRESETS
from oilcast.kernels.tvp import sampler, sampler_small_drift
from oilcast.kernels.tvp.normal_equations import make_normal_equations
from oilcast.kernels.tvp.paths_dense import make_dense_filter
from oilcast.kernels.tvp.state import make_data, make_state, used_columns
from oilcast.kernels.tvp.work import make_work
from oilcast.models.bayesian_var import VARIANTS
from oilcast.models.var_priors import build_prior

pytestmark = pytest.mark.slow

SERIES, MONTHS, SWEEPS, BATCHES, LIMIT = 2, 7, 150_000, 50, 4.0
# Tight enough that simulated series stay finite, loose enough that the data matter.
TIGHT = {
    "volatility_step": 0.3,
    "first_volatility_variance": 0.5,
    "constant_shrinkage": (6.0, 0.1),
    "drift_shrinkage": (5.0, 0.1),
}
BINDING = {"robust": {"expected_drifting": 1.0, "largest_drift": 0.3}, "thesis": {}}


def sample_data(rng):
    return make_data(rng.normal(size=(MONTHS + 1, SERIES)), 1)


def prior_of(preset):
    """The preset's form, with tighter numbers."""
    data = sample_data(np.random.default_rng(0))
    prior = build_prior(data, PRESETS[preset] | TIGHT | BINDING[preset])
    variance = 0.09 * prior.constant_variance
    return prior._replace(constant_variance=variance, variance_shape=5.0, variance_scale=3.0)


def variant_of(name, preset, **changes):
    correlated = PRESETS[preset]["volatility_steps"] == "correlated"
    return VARIANTS[name]._replace(correlated=correlated, **changes)


def summaries(constant, scale, drift, log_volatility, root, shrinkage, variant):
    values = [constant, np.abs(constant), log_volatility, log_volatility**2]
    if variant.lasso:
        values += [shrinkage[:, 1:], np.abs(constant) * shrinkage[:, 1:]]
    if variant.drifting:
        values += [scale, np.abs(drift), np.abs(constant + drift), scale * shrinkage[:, :1]]
        values += [shrinkage[:, :1], np.abs(drift) * log_volatility[:, -1:]]
    if variant.selecting:
        values += [scale == 0]
    if variant.volatile:
        values += [root[:, [0, 1], [0, 1]], root[:, 0, :1] * log_volatility[:, 2:3] ** 2]
    if variant.volatile and variant.correlated:
        values += [root[:, 1, :1], root[:, 1, :1] ** 2]
    return np.hstack(values)


def steps_from_the_prior(prior, variant, count, rng):
    if not variant.correlated:
        return np.abs(rng.normal(0, prior.volatility_step, (count, SERIES, 1))) * np.eye(SERIES)
    scale = (
        prior.volatility_step**2
        * (prior.volatility_degrees_of_freedom - SERIES - 1)
        * np.eye(SERIES)
    )
    return np.linalg.cholesky(
        stats.invwishart(prior.volatility_degrees_of_freedom, scale).rvs(count, rng)
    )


def from_the_prior(prior, variant, used, rng, count=200_000, size=7):
    shapes, rates = (
        (prior.scale_lasso_shape, prior.constant_lasso_shape),
        (prior.scale_lasso_rate, prior.constant_lasso_rate),
    )
    shrinkage = np.sqrt(rng.gamma(shapes, np.reciprocal(rates), (count, 2)))
    constant = rng.normal(0, np.sqrt(prior.constant_variance[used]), (count, size))
    if variant.lasso:
        shrunk = rng.laplace(0, 1 / shrinkage[:, 1:], (count, size))
        constant = np.where(prior.in_lasso[used], shrunk, constant)
    scale = rng.exponential(1 / shrinkage[:, :1], (count, size)) * variant.drifting
    if variant.selecting:
        scale *= rng.random((count, size)) < prior.drifting_share
    drift = scale * rng.normal(0, np.sqrt(MONTHS), (count, size))
    root = steps_from_the_prior(prior, variant, count, rng)
    if variant.volatile:
        first = rng.normal(0, np.sqrt(prior.first_volatility_variance), (count, SERIES))
        last = first + (root @ rng.normal(0, np.sqrt(MONTHS), (count, SERIES, 1)))[..., 0]
    else:
        first = last = np.log(prior.variance_scale / rng.gamma(prior.variance_shape, 1, (count, 2)))
    values = summaries(constant, scale, drift, np.hstack([first, last]), root, shrinkage, variant)
    return values[scale.max(axis=1) <= prior.largest_scale]


@numba.njit
def general_sweep(data, prior, variant, state, work, normal, dense, rng):
    sampler.sweep(data, prior, variant, state, work, rng)


@numba.njit
def small_drift_sweep(data, prior, variant, state, work, normal, dense, rng):
    if variant.drifting and not variant.selecting:
        sampler_small_drift.sweep(data, prior, variant, state, work, normal, dense, rng)
    else:
        sampler_small_drift.sweep(data, prior, variant, state, work, normal, None, rng)


@numba.njit
def alternate(sweep, data, prior, variant, state, work, normal, dense, cells, rng):
    out = np.empty((SWEEPS, 3 * len(cells) + 10))
    for n in range(SWEEPS):
        for t in range(MONTHS):
            for i in range(SERIES):
                value = np.exp(state.log_volatility[t + 1, i] / 2) * rng.standard_normal()
                state.residual[i, t] = value
                for j in range(data.shared_columns + i):
                    value += data.rows[t, j] * (state.constant[i, j] + state.drift[i, j, t])
                data.rows[t, data.shared_columns + i] = data.columns[data.shared_columns + i, t] = (
                    value
                )
                if t + 1 < MONTHS:
                    data.rows[t + 1, 1 + i] = data.columns[1 + i, t + 1] = value
        sweep(data, prior, variant, state, work, normal, dense, rng)
        for k in range(len(cells)):
            i, j = cells[k, 0], cells[k, 1]
            out[n, k], out[n, 7 + k] = state.constant[i, j], state.scale[i, j]
            out[n, 14 + k] = state.drift[i, j, MONTHS - 1]
        for i in range(SERIES):
            out[n, 21 + i], out[n, 23 + i] = state.log_volatility[0, i], state.log_volatility[-1, i]
            out[n, 25 + 2 * i] = state.volatility_root[i, 0]
            out[n, 26 + 2 * i] = state.volatility_root[i, 1]
            out[n, 29 + i] = state.shrinkage[i]
    return out


def worst_z_score(variant, preset, wrong_term=None, sweep=general_sweep):
    rng, prior = np.random.default_rng(7), prior_of(preset)
    data = sample_data(rng)
    truth = from_the_prior(prior, variant, used_columns(data), rng)
    if wrong_term:
        prior = prior._replace(**{wrong_term: 1.3 * getattr(prior, wrong_term)})
    state, cells = make_state(data, prior, variant, rng), np.argwhere(used_columns(data))
    arrays = (make_work(data), make_normal_equations(data), make_dense_filter(data))
    chain = alternate(sweep, data, prior, variant, state, *arrays, cells, rng)[BATCHES * 20 :]
    constant, scale, drift, volatility, root, shrinkage = np.split(chain, [7, 14, 21, 25, 29], 1)
    values = summaries(
        constant, scale, drift, volatility, root.reshape(-1, 2, 2), shrinkage, variant
    )
    batches = values.reshape(BATCHES, -1, values.shape[1]).mean(1)
    error = np.sqrt(batches.var(0, ddof=1) / BATCHES + truth.var(0) / len(truth))
    return np.abs((batches.mean(0) - truth.mean(0)) / error).max()


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("collapsed", [True, False], ids=["collapsed", "textbook"])
@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_keeps_the_joint_distribution(name, collapsed, preset):
    assert worst_z_score(variant_of(name, preset, collapsed=collapsed), preset) < LIMIT


@pytest.mark.parametrize("preset", PRESETS)
def test_the_normal_prior_keeps_it_too(preset):
    assert worst_z_score(variant_of("tvp_sv_smss", preset, lasso=False), preset) < LIMIT


@pytest.mark.parametrize(
    ("name", "lasso"), [*((name, True) for name in VARIANTS), ("tvp_sv", False), ("sv", False)]
)
def test_the_sampler_for_small_drift_keeps_it(name, lasso):
    variant = variant_of(name, "robust", lasso=lasso)
    assert worst_z_score(variant, "robust", sweep=small_drift_sweep) < LIMIT


BROKEN = [(name, "thesis", "constant_lasso_rate") for name in VARIANTS] + [
    ("sv", "thesis", "volatility_step"),
    ("sv", "thesis", "first_volatility_variance"),
    ("tvp_sv_smss", "thesis", "volatility_degrees_of_freedom"),
    ("tvp_smss", "thesis", "variance_scale"),
    ("sv", "robust", "volatility_step"),
    ("tvp", "robust", "scale_lasso_rate"),
    ("tvp_sv", "robust", "largest_scale"),
    ("tvp_sv_smss", "robust", "drifting_share"),
]


@pytest.mark.parametrize(("name", "preset", "term"), BROKEN)
def test_a_conditional_with_one_wrong_term_fails(name, preset, term):
    assert worst_z_score(variant_of(name, preset), preset, term) > 2 * LIMIT


@pytest.mark.parametrize(
    ("name", "term"), [(n, t) for n, preset, t in BROKEN if preset == "robust"]
)
def test_a_wrong_term_fails_the_sampler_for_small_drift_too(name, term):
    assert worst_z_score(variant_of(name, "robust"), "robust", term, small_drift_sweep) > 2 * LIMIT
