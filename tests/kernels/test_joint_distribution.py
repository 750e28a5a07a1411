"""Geweke's (2004) test: a sweep, alternated with fresh data, must leave the prior in place."""

import numba
import numpy as np
import pytest
from scipy import stats

from oilcast.kernels.tvp.sampler import sweep
from oilcast.kernels.tvp.state import (
    Prior,
    Variant,
    make_data,
    make_state,
    make_work,
    used_columns,
)
from oilcast.models.bayesian_var import VARIANTS

SERIES, MONTHS, SWEEPS, BATCHES, LIMIT = 2, 7, 150_000, 50, 4.0
# Tight enough that simulated series stay finite, loose enough that the data matter.
PRIOR = Prior(
    volatility_freedom=9.0,
    volatility_scale=0.6,
    first_volatility_variance=0.5,
    constant_variance=0.09,
    shrinkage_shape=6.0,
    shrinkage_rate=0.1,
    variance_shape=5.0,
    variance_scale=3.0,
)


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
        values += [root[:, [0, 1, 1], [0, 0, 1]], root[:, 1, :1] ** 2]
    return np.hstack(values)


def from_the_prior(variant, rng, count=200_000, size=7):
    shrinkage = np.sqrt(rng.gamma(PRIOR.shrinkage_shape, 1 / PRIOR.shrinkage_rate, (count, 2)))
    constant = rng.normal(0, np.sqrt(PRIOR.constant_variance), (count, size))
    if variant.lasso:
        constant = rng.laplace(0, 1 / shrinkage[:, 1:], (count, size))
    latent = rng.laplace(0, 1 / shrinkage[:, :1], (count, size))
    scale = (latent.clip(0) if variant.selecting else np.abs(latent)) * variant.drifting
    drift = scale * rng.normal(0, np.sqrt(MONTHS), (count, size))
    wishart = stats.invwishart(PRIOR.volatility_freedom, PRIOR.volatility_scale * np.eye(SERIES))
    root = np.linalg.cholesky(wishart.rvs(count, random_state=rng))
    if variant.volatile:
        first = rng.normal(0, np.sqrt(PRIOR.first_volatility_variance), (count, SERIES))
        last = first + (root @ rng.normal(0, np.sqrt(MONTHS), (count, SERIES, 1)))[..., 0]
    else:
        first = last = np.log(PRIOR.variance_scale / rng.gamma(PRIOR.variance_shape, 1, (count, 2)))
    return summaries(constant, scale, drift, np.hstack([first, last]), root, shrinkage, variant)


@numba.njit
def alternate(data, prior, variant, state, work, cells, rng):
    out = np.empty((SWEEPS, 3 * len(cells) + 10))
    for n in range(SWEEPS):
        for t in range(MONTHS):
            for i in range(SERIES):
                value = np.exp(state.log_volatility[t + 1, i] / 2) * rng.standard_normal()
                for j in range(data.shared + i):
                    value += data.rows[t, j] * (state.constant[i, j] + state.drift[i, j, t])
                data.rows[t, data.shared + i] = data.columns[data.shared + i, t] = value
                if t + 1 < MONTHS:
                    data.rows[t + 1, 1 + i] = data.columns[1 + i, t + 1] = value
        sweep(data, prior, variant, state, work, rng)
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


def worst_z_score(variant, prior=PRIOR):
    rng = np.random.default_rng(7)
    data = make_data(rng.normal(size=(MONTHS + 1, SERIES)), 1)
    state, cells = make_state(data, prior, variant), np.argwhere(used_columns(data))
    chain = alternate(data, prior, variant, state, make_work(data), cells, rng)[BATCHES * 20 :]
    constant, scale, drift, volatility, root, shrinkage = np.split(chain, [7, 14, 21, 25, 29], 1)
    values = summaries(
        constant, scale, drift, volatility, root.reshape(-1, 2, 2), shrinkage, variant
    )
    batches = values.reshape(BATCHES, -1, values.shape[1]).mean(1)
    truth = from_the_prior(variant, rng)
    error = np.sqrt(batches.var(0, ddof=1) / BATCHES + truth.var(0) / len(truth))
    return np.abs((batches.mean(0) - truth.mean(0)) / error).max()


@pytest.mark.parametrize("collapsed", [True, False], ids=["collapsed", "textbook"])
@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_keeps_the_joint_distribution(name, collapsed):
    assert worst_z_score(VARIANTS[name]._replace(collapsed=collapsed)) < LIMIT


def test_the_normal_prior_keeps_it_too():
    assert worst_z_score(Variant(True, True, True, lasso=False)) < LIMIT


BROKEN = [(name, "shrinkage_rate") for name in VARIANTS] + [
    ("sv", "volatility_scale"),
    ("sv", "first_volatility_variance"),
    ("tvp_sv_smss", "volatility_freedom"),
    ("tvp_smss", "variance_scale"),
]


@pytest.mark.parametrize(("name", "term"), BROKEN)
def test_a_conditional_with_one_wrong_term_fails(name, term):
    wrong = PRIOR._replace(**{term: 1.3 * getattr(PRIOR, term)})
    assert worst_z_score(VARIANTS[name], wrong) > 2 * LIMIT
