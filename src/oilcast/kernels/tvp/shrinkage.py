"""The two Bayesian lassos, on scales and on constants. Each has lambda^2 ~ Gamma(shape, rate)."""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.tvp.state import Data, Prior, State, Work
from oilcast.kernels.variates import lasso_variance, positive_normal

_TRIES = 8


@kernel
def _draw_lambda(hyper_shape: float, rate: float, count: int, size: float, rng: Generator) -> float:
    """lambda given `count` Laplace values whose absolute sum is `size`.

    The density is a gamma's times exp(-rate lambda^2); the tangent at the mode bounds that factor.
    """
    shape = 2.0 * hyper_shape + count
    centre = 2.0 * shape / (size + math.sqrt(size * size + 8.0 * rate * shape))
    while True:
        value = rng.standard_gamma(shape) / (size + 2.0 * rate * centre)
        if not rng.standard_exponential() < rate * (value - centre) ** 2:
            return max(value, 1e-100)


@kernel
def _interweave_shrinkage(
    data: Data, prior: Prior, state: State, work: Work, rng: Generator
) -> None:
    """Redraw lambda with lambda times each constant held, which suits constants near zero."""
    fits, information, score = work.measurement[3], splat(0.0), splat(0.0)
    for i in range(data.series):
        fits[i] = 0.0
        for j in range(data.shared + i):
            if prior.in_lasso[i, j]:
                value = state.constant[i, j]
                for t in range(0, fits.shape[1], WIDTH):
                    store(fits, (i, t), load(fits, (i, t)) + load(data.columns, (j, t)) * value)
        for t in range(0, fits.shape[1], WIDTH):
            weighted = load(fits, (i, t)) * load(state.precision, (i, t))
            information += weighted * load(fits, (i, t))
            score += weighted * load(state.residual, (i, t))
    factor, held = 1.0, -prior.shrinkage_rate * state.shrinkage[1] ** 2
    for _ in range(_TRIES):
        tried = factor * math.exp(2.0 * rng.standard_normal() / math.sqrt(4.0 + total(information)))
        density = (tried - 1.0) * (total(score) - 0.5 * (tried - 1.0) * total(information))
        density -= 2.0 * prior.shrinkage_shape * math.log(tried)
        density -= prior.shrinkage_rate * (state.shrinkage[1] / tried) ** 2
        if rng.standard_exponential() > held - density:
            factor, held = tried, density
    state.shrinkage[1] /= factor
    for i in range(data.series):
        for j in range(data.shared + i):
            if prior.in_lasso[i, j]:
                state.constant[i, j] *= factor
        for t in range(fits.shape[1]):
            state.residual[i, t] -= (factor - 1.0) * fits[i, t]


@kernel
def draw_constant_shrinkage(
    data: Data, prior: Prior, state: State, work: Work, interweave: bool, rng: Generator
) -> None:
    count, size = 0, 0.0
    for i in range(data.series):
        for j in range(data.shared + i):
            if prior.in_lasso[i, j]:
                count, size = count + 1, size + abs(state.constant[i, j])
    state.shrinkage[1] = _draw_lambda(prior.shrinkage_shape, prior.shrinkage_rate, count, size, rng)
    if interweave:
        _interweave_shrinkage(data, prior, state, work, rng)
    for i in range(data.series):
        for j in range(data.shared + i):
            if prior.in_lasso[i, j]:
                variance = lasso_variance(state.constant[i, j], state.shrinkage[1], rng)
                state.constant_variance[i, j] = variance


@kernel
def draw_scale_shrinkage(data: Data, prior: Prior, state: State, rng: Generator) -> None:
    """lambda given the positive scales alone: the variances and latent scales integrate out."""
    count, size = 0, 0.0
    for i in range(data.series):
        for j in range(data.shared + i):
            count, size = count + (state.scale[i, j] > 0.0), size + state.scale[i, j]
    state.shrinkage[0] = _draw_lambda(prior.drift_shape, prior.drift_rate, count, size, rng)


@kernel
def draw_scale_variances(data: Data, state: State, rng: Generator) -> None:
    """Step 5 of appendix B.1. A zero scale's latent value is drawn first."""
    for i in range(data.series):
        for j in range(data.shared + i):
            latent = state.scale[i, j]
            if latent == 0.0:
                latent = positive_normal(0.0, math.sqrt(state.scale_variance[i, j]), rng)
            state.scale_variance[i, j] = lasso_variance(latent, state.shrinkage[0], rng)


@kernel
def draw_scale_shrinkage_given_variances(
    data: Data, prior: Prior, state: State, rng: Generator
) -> None:
    """Step 6 of appendix B.1."""
    shape, rate = prior.drift_shape, prior.drift_rate
    for i in range(data.series):
        for j in range(data.shared + i):
            shape, rate = shape + 1.0, rate + 0.5 * state.scale_variance[i, j]
    state.shrinkage[0] = math.sqrt(rng.standard_gamma(shape) / rate)
