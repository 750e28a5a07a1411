"""The two Bayesian lassos, on scales and on constants. Each has lambda^2 ~ Gamma(shape, rate)."""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.tvp.state import Data, Prior, State
from oilcast.kernels.variates import lasso_variance, positive_normal


@kernel
def _draw_lambda(prior: Prior, count: int, size: float, rng: Generator) -> float:
    """lambda given `count` Laplace values whose absolute sum is `size`.

    The density is a gamma's times exp(-rate lambda^2); the tangent at the mode bounds that factor.
    """
    shape, rate = 2.0 * prior.shrinkage_shape + count, prior.shrinkage_rate
    centre = 2.0 * shape / (size + math.sqrt(size * size + 8.0 * rate * shape))
    while True:
        value = rng.standard_gamma(shape) / (size + 2.0 * rate * centre)
        if not rng.standard_exponential() < rate * (value - centre) ** 2:
            return max(value, 1e-100)


@kernel
def draw_constant_shrinkage(data: Data, prior: Prior, state: State, rng: Generator) -> None:
    count, size = 0, 0.0
    for i in range(data.series):
        for j in range(data.shared + i):
            count, size = count + 1, size + abs(state.constant[i, j])
    state.shrinkage[1] = shrinkage = _draw_lambda(prior, count, size, rng)
    for i in range(data.series):
        for j in range(data.shared + i):
            state.constant_variance[i, j] = lasso_variance(state.constant[i, j], shrinkage, rng)


@kernel
def draw_scale_shrinkage(data: Data, prior: Prior, state: State, rng: Generator) -> None:
    """lambda given the positive scales alone: the variances and latent scales integrate out."""
    count, size = 0, 0.0
    for i in range(data.series):
        for j in range(data.shared + i):
            count, size = count + (state.scale[i, j] > 0.0), size + state.scale[i, j]
    state.shrinkage[0] = _draw_lambda(prior, count, size, rng)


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
    shape, rate = prior.shrinkage_shape, prior.shrinkage_rate
    for i in range(data.series):
        for j in range(data.shared + i):
            shape, rate = shape + 1.0, rate + 0.5 * state.scale_variance[i, j]
    state.shrinkage[0] = math.sqrt(rng.standard_gamma(shape) / rate)
