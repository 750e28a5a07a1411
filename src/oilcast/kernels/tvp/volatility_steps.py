"""The covariance R = L L' of the log volatilities' monthly steps."""

import math

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.linalg import factor_upper, solve_upper
from oilcast.kernels.tvp.state import Prior, State, Work

_TRIES = 6


@kernel
def _wishart_scale(prior: Prior, series: int) -> float:
    return prior.volatility_step**2 * (prior.volatility_freedom - series - 1)


@kernel
def draw_step_covariance(prior: Prior, state: State, work: Work, rng: Generator) -> None:
    """R given the paths: an inverse Wishart, whose root Bartlett's factor gives directly."""
    paths, root = state.log_volatility, state.volatility_root
    months, series = paths.shape[0] - 1, root.shape[0]
    scatter, bartlett = work.small[0], work.small[1]
    for i in range(series):
        for b in range(0, series, WIDTH):
            sums = splat(0.0)
            for t in range(months):
                step = load(paths, (t + 1, b)) - load(paths, (t, b))
                sums += step * (paths[t + 1, i] - paths[t, i])
            store(scatter, (i, b), sums)
        scatter[i, i] += _wishart_scale(prior, series)
        freedom = prior.volatility_freedom + months - series + i + 1
        bartlett[i, i] = math.sqrt(2.0 * rng.standard_gamma(0.5 * freedom))
        for j in range(i + 1, series):
            bartlett[i, j] = rng.standard_normal()
    factor_upper(scatter, series, series)
    for i in range(series):
        for j in range(i + 1):
            root[i, j] = scatter[j, i]
        solve_upper(bartlett, i + 1, root[i])


@kernel
def _log_prior(prior: Prior, root: Matrix, column: Vector) -> float:
    """The inverse Wishart as a density of its Cholesky factor."""
    density = 0.0
    for j in range(root.shape[0]):
        if root[j, j] <= 0.0:
            return -np.inf
        density -= (prior.volatility_freedom + 1 + j) * math.log(root[j, j])
        for i in range(j, root.shape[0]):
            rest = 1.0 if i == j else 0.0
            for k in range(j, i):
                rest -= root[i, k] * column[k]
            column[i] = rest / root[i, i]
            density -= 0.5 * _wishart_scale(prior, root.shape[0]) * column[i] ** 2
    return density


@kernel
def _regress_on_walks(prior: Prior, work: Work, series: int, months: int) -> None:
    """Factor the regression of a series' readings on its first walks and an intercept."""
    walks, products, weight = work.measurement[3], work.small[0], work.monthly[0]
    ones, size = work.monthly[1], series + 2
    weight[:], ones[:] = 0.0, 1.0
    for t in range(months):
        weight[t] = 1.0 / work.measurement[1, series, t]
    for a in range(size):
        left = walks[a] if a <= series else ones
        for b in range(a, size + 1):
            right = walks[b] if b <= series else ones if b < size else work.measurement[0, series]
            sums = splat(0.0)
            for t in range(0, weight.size, WIDTH):
                sums += load(left, t) * load(weight, t) * load(right, t)
            products[a, b] = total(sums)
    products[size - 1, size - 1] += 1.0 / prior.first_volatility_variance
    factor_upper(products, size, size + 1)


@kernel
def interweave_step_covariance(prior: Prior, state: State, work: Work, rng: Generator) -> None:
    """Redraw L and the starting level given the standardised walks L^-1 (h_t - h_0).

    This is Kastner and Fruehwirth-Schnatter's (2014) interweaving. Each row of L is a Gaussian
    regression but for its prior, so autoregressive proposals from it are accepted on the prior.
    """
    paths, root, walks = state.log_volatility, state.volatility_root, work.measurement[3]
    months, series = paths.shape[0] - 1, root.shape[0]
    for i in range(series):
        for t in range(months):
            walks[i, t] = (paths[t + 1, i] - paths[0, i]) / root[i, i]
        for j in range(i):
            share = root[i, j] / root[i, i]
            for t in range(months):
                walks[i, t] -= share * walks[j, t]
    factor, held, tried, column = (
        work.small[0],
        work.small[1, 0],
        work.small[1, 1],
        work.small[1, 2],
    )
    density = _log_prior(prior, root, column)
    for i in range(series):
        size = i + 2
        _regress_on_walks(prior, work, i, months)
        for a in range(size):
            held[a] = root[i, a] if a <= i else paths[0, i]
        for _ in range(_TRIES):
            fresh = rng.random() ** 2
            for a in range(size):
                deviation = -factor[a, size]
                for b in range(a, size):
                    deviation += factor[a, b] * held[b]
                kept = math.sqrt(1.0 - fresh * fresh) * deviation
                tried[a] = factor[a, size] + kept + fresh * rng.standard_normal()
            solve_upper(factor, size, tried)
            for a in range(i + 1):
                root[i, a] = tried[a]
            proposed = _log_prior(prior, root, column)
            if rng.standard_exponential() > density - proposed:
                density, held, tried = proposed, tried, held
        paths[:, i] = held[i + 1]
        for a in range(i + 1):
            root[i, a] = held[a]
            for t in range(months):
                paths[t + 1, i] += held[a] * walks[a, t]
