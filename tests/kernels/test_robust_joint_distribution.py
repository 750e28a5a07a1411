"""Geweke's (2004) test of `robust_var`'s sweep."""

import numba
import numpy as np
import pytest

from oilcast.config.prior import PRESETS
from oilcast.kernels.robust.sampler import sweep
from oilcast.kernels.tvp.state import make_data, used_columns
from oilcast.models.robust_chain import RobustChain
from oilcast.models.var_priors import build_prior

pytestmark = pytest.mark.slow

SERIES, LAGS, MONTHS, SWEEPS, BATCHES, LIMIT = 2, 2, 7, 150_000, 50, 4.0
# Tight enough that simulated series stay finite, loose enough that the data matter.
TIGHT = {"tightness_scale": 0.25, "persistence_shapes": (8.0, 2.5), "degrees_of_freedom_rate": 0.4}


def chain_of(rng):
    data = make_data(rng.normal(size=(MONTHS + LAGS, SERIES)), LAGS)
    prior = build_prior(data, PRESETS["robust"] | {"first_volatility_variance": 0.5})
    prior = prior._replace(constant_variance=np.full_like(prior.constant_variance, 0.09))
    chain = RobustChain(data, prior, np.zeros((SERIES, SERIES)), rng)
    chain.robust_prior = chain.robust_prior._replace(**TIGHT)
    return chain


def summaries(constant, rest):
    own, others, level, persistence, step, degrees_of_freedom, first, last, weight = np.split(
        rest, 9, axis=1
    )
    values = [constant, np.abs(constant), np.abs(constant) * own[:, :1], rest, rest**2]
    values += [np.abs(constant) * others[:, :1]]
    return np.hstack(
        [
            *values,
            level * last,
            first * last,
            persistence * step,
            np.log(weight) / degrees_of_freedom,
        ]
    )


def from_the_prior(chain, rng, count=200_000):
    prior, robust_prior, used, shape = (
        chain.prior,
        chain.robust_prior,
        used_columns(chain.data),
        (count, SERIES),
    )
    tightness = np.abs(rng.normal(0, robust_prior.tightness_scale, (count, 1 + SERIES)))
    variance = tightness**2 @ robust_prior.lag_decay[:, used]
    constant = rng.normal(0, np.sqrt(np.where(variance > 0, variance, 0.09)))
    level = rng.normal(0, np.sqrt(prior.first_volatility_variance), shape)
    persistence = 2 * rng.beta(*robust_prior.persistence_shapes, shape) - 1
    step = np.abs(rng.normal(0, prior.volatility_step, shape))
    degrees_of_freedom = 2 + rng.gamma(
        robust_prior.degrees_of_freedom_shape, 1 / robust_prior.degrees_of_freedom_rate, shape
    )
    gaps = [rng.normal(0, step / np.sqrt(1 - persistence**2))]
    for _ in range(MONTHS - 1):
        gaps.append(rng.normal(persistence * gaps[-1], step))
    weight = rng.gamma(degrees_of_freedom / 2, 2 / degrees_of_freedom)
    groups = tightness[:, [0, 0, 1, 2]]
    rest = (
        groups,
        level,
        persistence,
        step,
        degrees_of_freedom,
        level + gaps[0],
        level + gaps[-1],
        weight,
    )
    return summaries(constant, np.hstack(rest))


@numba.njit
def alternate(data, prior, robust_prior, state, robust, work, normal, rng):
    constants, rest = np.empty((SWEEPS, *state.constant.shape)), np.empty((SWEEPS, 9, SERIES))
    for n in range(SWEEPS):
        for t in range(MONTHS):
            for i in range(SERIES):
                value = rng.standard_normal() / np.sqrt(state.precision[i, t])
                state.residual[i, t] = value
                for j in range(data.shared_columns + i):
                    value += data.rows[t, j] * state.constant[i, j]
                data.rows[t, data.shared_columns + i] = data.columns[data.shared_columns + i, t] = (
                    value
                )
                for lag in range(1, min(LAGS + 1, MONTHS - t)):
                    column = 1 + (lag - 1) * SERIES + i
                    data.rows[t + lag, column] = data.columns[column, t + lag] = value
        sweep(data, prior, robust_prior, state, robust, work, normal, rng)
        for i in range(SERIES):
            for j in range(data.shared_columns + i):
                constants[n, i, j] = state.constant[i, j]
            rest[n, 0, i], rest[n, 1, i] = robust.tightness[0], robust.tightness[1 + i]
            rest[n, 2, i], rest[n, 3, i] = robust.level[i], robust.persistence[i]
            rest[n, 4, i] = state.volatility_root[i, i]
            rest[n, 5, i] = robust.degrees_of_freedom[i]
            rest[n, 6, i], rest[n, 7, i] = state.log_volatility[1, i], state.log_volatility[-1, i]
            rest[n, 8, i] = robust.weight[i, 3]
    return constants, rest


def worst_z_score(**wrong):
    rng = np.random.default_rng(7)
    chain = chain_of(rng)
    truth, robust_prior = from_the_prior(chain, rng), chain.robust_prior._replace(**wrong)
    constants, rest = alternate(
        chain.data,
        chain.prior,
        robust_prior,
        chain.state,
        chain.robust_state,
        chain.work,
        chain.normal_equations,
        rng,
    )
    values = summaries(constants[:, used_columns(chain.data)], rest.reshape(SWEEPS, -1))
    batches = values[BATCHES * 20 :].reshape(BATCHES, -1, values.shape[1]).mean(1)
    error = np.sqrt(batches.var(0, ddof=1) / BATCHES + truth.var(0) / len(truth))
    return np.abs((batches.mean(0) - truth.mean(0)) / error).max()


def test_the_sweep_keeps_the_joint_distribution():
    assert worst_z_score() < LIMIT


@pytest.mark.parametrize(
    "wrong",
    [
        {"tightness_scale": 0.3},
        {"persistence_shapes": (10.0, 2.5)},
        {"degrees_of_freedom_rate": 0.5},
    ],
)
def test_a_conditional_with_one_wrong_term_fails(wrong):
    assert worst_z_score(**wrong) > 2 * LIMIT
