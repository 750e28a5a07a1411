"""The covariance of the log volatilities' monthly steps, kept as its lower Cholesky factor L."""

import math

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.linalg import solve_upper, upper_cholesky
from oilcast.kernels.tvp.state import Prior, State
from oilcast.kernels.tvp.work import Work

_METROPOLIS_STEPS = 6  # for each row of L; they cost little once its regression is factored


@kernel
def _inverse_wishart_scale(prior: Prior, series: int) -> float:
    """Return the diagonal of the inverse Wishart scale matrix of the volatility steps' prior.

    It makes the prior mean of their covariance `prior.volatility_step` squared times the identity.
    """
    return prior.volatility_step**2 * (prior.volatility_degrees_of_freedom - series - 1)


@kernel
def draw_step_covariance(prior: Prior, state: State, work: Work, rng: Generator) -> None:
    """Draw the covariance of the log volatilities' steps from its inverse Wishart posterior.

    Its lower Cholesky factor goes to `state.volatility_root`. That factor is U' B'^-1, where U'U is
    the posterior's scale matrix and B is the upper triangular factor of a standard Wishart, from
    Bartlett's decomposition.
    """
    paths = state.log_volatility
    root = state.volatility_root
    months = paths.shape[0] - 1
    series = root.shape[0]
    scale_matrix = work.matrix_scratch[0]
    bartlett = work.matrix_scratch[1]
    for i in range(series):
        for block in range(0, series, WIDTH):
            products = splat(0.0)
            for t in range(months):
                steps = load(paths, (t + 1, block)) - load(paths, (t, block))
                products += steps * (paths[t + 1, i] - paths[t, i])
            store(scale_matrix, (i, block), products)
        scale_matrix[i, i] += _inverse_wishart_scale(prior, series)
        degrees_of_freedom = prior.volatility_degrees_of_freedom + months - series + i + 1
        chi_square = 2.0 * rng.standard_gamma(0.5 * degrees_of_freedom)
        bartlett[i, i] = math.sqrt(chi_square)
        for j in range(i + 1, series):
            bartlett[i, j] = rng.standard_normal()
    upper_cholesky(scale_matrix, series, series)
    for i in range(series):
        for j in range(i + 1):
            root[i, j] = scale_matrix[j, i]
        solve_upper(bartlett, i + 1, root[i])


@kernel
def _log_prior_of_root(prior: Prior, root: Matrix, inverse_column: Vector) -> float:
    """Return the inverse Wishart log prior, up to a constant, as a density of the Cholesky factor.

    `root` is the lower factor of the covariance of the log volatilities' steps. The density needs
    the sum of squares of its inverse, whose columns are solved for in the scratch `inverse_column`.
    """
    series = root.shape[0]
    log_density = 0.0
    for j in range(series):
        if root[j, j] <= 0.0:
            return -np.inf
        # The determinant's term, with the Jacobian from the covariance to its factor.
        log_density -= (prior.volatility_degrees_of_freedom + 1 + j) * math.log(root[j, j])
        for i in range(j, series):
            remainder = 1.0 if i == j else 0.0
            for k in range(j, i):
                remainder -= root[i, k] * inverse_column[k]
            inverse_column[i] = remainder / root[i, i]
            log_density -= 0.5 * _inverse_wishart_scale(prior, series) * inverse_column[i] ** 2
    return log_density


@kernel
def _standardise_walks(paths: Matrix, root: Matrix, out: Matrix) -> None:
    """Fill `out` (equation, month) with the standard random walks root^-1 (paths[t] - paths[0]).

    `paths` (1 + month, equation) is a random walk whose steps' covariance is root root'.
    """
    months = paths.shape[0] - 1
    for i in range(root.shape[0]):
        for t in range(months):
            out[i, t] = (paths[t + 1, i] - paths[0, i]) / root[i, i]
        for j in range(i):
            loading = root[i, j] / root[i, i]
            for t in range(months):
                out[i, t] -= loading * out[j, t]


@kernel
def _factor_regression_on_walks(
    prior: Prior, work: Work, walks: Matrix, equation: int, months: int, out: Matrix
) -> None:
    """Set up the regression of an equation's volatility measurements on standard random walks.

    The regressors are rows 0 to `equation` of `walks`, with flat priors, and then an intercept,
    which is the starting log volatility. `out` receives U, the upper Cholesky factor of the
    posterior precision, and in the next column U times the posterior mean.
    """
    intercept = equation + 1
    regressors = equation + 2
    weight = work.month_scratch[0]
    ones = work.month_scratch[1]
    weight[:] = 0.0
    ones[:] = 1.0
    for t in range(months):
        weight[t] = 1.0 / work.measurement_variance[equation, t]
    for row in range(regressors):
        left = walks[row] if row < intercept else ones
        for column in range(row, regressors + 1):
            if column < intercept:
                right = walks[column]
            elif column == intercept:
                right = ones
            else:
                right = work.measurement[equation]
            products = splat(0.0)
            for t in range(0, weight.size, WIDTH):
                products += load(left, t) * load(weight, t) * load(right, t)
            out[row, column] = total(products)
    out[intercept, intercept] += 1.0 / prior.first_volatility_variance
    upper_cholesky(out, regressors, regressors + 1)


@kernel
def _propose_autoregressive(
    factor: Matrix, size: int, current: Vector, out: Vector, rng: Generator
) -> None:
    """Fill `out` with a proposal near `current` that leaves a normal distribution invariant.

    `factor` holds U, the upper Cholesky factor of the normal's precision, and in column `size` U
    times its mean. In the standard coordinates U (x - mean), the proposal is a step of a stationary
    AR(1). The size of its shock is random, so that both small and large moves are tried.
    """
    shock_size = rng.random() ** 2
    for row in range(size):
        standardised = -factor[row, size]
        for column in range(row, size):
            standardised += factor[row, column] * current[column]
        retained = math.sqrt(1.0 - shock_size * shock_size) * standardised
        out[row] = factor[row, size] + retained + shock_size * rng.standard_normal()
    solve_upper(factor, size, out)


@kernel
def interweave_step_covariance(prior: Prior, state: State, work: Work, rng: Generator) -> None:
    """Draw the log volatilities' starts and step covariance again, given their standardised walks.

    This is the interweaving of Kastner and Fruehwirth-Schnatter (2014). Each log volatility is its
    start plus a row of the Cholesky factor times standard random walks. Given the walks, that row
    and the start are the coefficients of a normal regression, except for the factor's prior. So
    Metropolis proposals that preserve the regression's posterior are accepted on that prior alone.
    `state.volatility_root` and `state.log_volatility` are updated.
    """
    paths = state.log_volatility
    root = state.volatility_root
    months = paths.shape[0] - 1
    walks = work.equation_scratch
    factor = work.matrix_scratch[0]
    current = work.matrix_scratch[1, 0]  # a row of the root, and then the start
    proposal = work.matrix_scratch[1, 1]
    scratch = work.matrix_scratch[1, 2]
    _standardise_walks(paths, root, walks)
    log_prior = _log_prior_of_root(prior, root, scratch)
    for equation in range(root.shape[0]):
        row_length = equation + 1
        regressors = row_length + 1
        _factor_regression_on_walks(prior, work, walks, equation, months, factor)
        for k in range(row_length):
            current[k] = root[equation, k]
        current[row_length] = paths[0, equation]
        for _ in range(_METROPOLIS_STEPS):
            _propose_autoregressive(factor, regressors, current, proposal, rng)
            for k in range(row_length):
                root[equation, k] = proposal[k]
            proposed_log_prior = _log_prior_of_root(prior, root, scratch)
            if rng.standard_exponential() > log_prior - proposed_log_prior:
                log_prior = proposed_log_prior
                for k in range(regressors):
                    current[k] = proposal[k]
        # Rebuild the row and the path from the last accepted values.
        paths[:, equation] = current[row_length]
        for k in range(row_length):
            root[equation, k] = current[k]
            for t in range(months):
                paths[t + 1, equation] += current[k] * walks[k, t]
