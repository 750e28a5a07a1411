"""The constants and drift paths of one equation's coefficients.

The Kalman filter's states are the drifts of the active coefficients, those with a positive scale.
Its gains depend on neither the target nor the constants, so they are computed once and used twice.
First they whiten the regressors, which integrates the paths out of the constants' posterior. Then
they drive the simulation smoother of Durbin and Koopman (2002), which needs no matrix inverse.

A loop over `block` handles eight states, or eight columns, at a time as a SIMD vector.
"""

import math
from typing import Any

from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.linalg import cross_products, draw_regression
from oilcast.kernels.tvp.residuals import fill_target_less_constants, subtract_drift
from oilcast.kernels.tvp.state import Data, State
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import fill_normal


@kernel
def _update_and_predict(
    means: Matrix, states: int, gain: Vector, innovation: Any, loading: Vector
) -> Any:
    """Take one step of eight Kalman filters that share their gains, one in each SIMD lane.

    Last month's `gain` (state) times its `innovation` (lane) is added to `means` (state, lane) in
    place. The result is this month's prediction in each lane: `loading` (state) times the means.
    """
    # Two sums, of even and odd states, can be computed in parallel.
    even_sum = splat(0.0)
    odd_sum = splat(0.0)
    for k in range(0, states, 2):  # An odd count reads one padded state, whose gain is zero.
        even_mean = load(means, (k, 0)) + innovation * gain[k]
        odd_mean = load(means, (k + 1, 0)) + innovation * gain[k + 1]
        store(means, (k, 0), even_mean)
        store(means, (k + 1, 0), odd_mean)
        even_sum += even_mean * loading[k]
        odd_sum += odd_mean * loading[k + 1]
    return even_sum + odd_sum


@kernel
def _clear_means(means: Matrix, states: int) -> None:
    """Set the first `states` rows of `means` (state, lane) to zero, rounded up to an even count."""
    for k in range(states + states % 2):
        store(means, (k, 0), splat(0.0))


@kernel
def _select_active_states(data: Data, scale: Vector, equation: int, work: Work) -> int:
    """List an equation's drifting coefficients, those with a positive `scale`, and count them.

    Their columns, scales and regressors go to `work.active`, `work.active_scale` and
    `work.loading`. The last two are padded with zeros.
    """
    months = data.rows.shape[0]
    states = 0
    for j in range(data.shared_columns + equation):
        if scale[j] > 0.0:
            work.active[states] = j
            work.active_scale[states] = scale[j]
            states += 1
    work.active_scale[states:] = 0.0
    for block in range(0, states, WIDTH):
        for t in range(months):
            store(work.loading, (t, block), splat(0.0))
    for k in range(states):
        regressor = data.columns[work.active[k]]
        for t in range(months):
            work.loading[t, k] = regressor[t]
    return states


@kernel
def compute_kalman_gains(data: Data, state: State, work: Work, equation: int) -> int:
    """Run the variance recursion of the Kalman filter for an equation's drifting coefficients.

    It lists these states in `work`, fills `work.gain` and `work.innovation_precision`, and returns
    the number of states. With the regressors x and the states' predicted covariance P, the
    innovation's variance is F = x'P x + the error's variance, and the gain is P x / F.

    P is kept as its prior, (t + 1) diag(scale^2), less what earlier months have explained. That
    part grows by gain (P x)' each month, which has the same form as the update of a mean.
    """
    months = data.rows.shape[0]
    states = _select_active_states(data, state.scale[equation], equation, work)
    explained = work.filtered_means
    covariance_with_target = work.column_scratch[0]  # P x
    for block in range(0, states, WIDTH):
        _clear_means(explained[block // WIDTH], states)
        store(covariance_with_target, block, splat(0.0))
    for t in range(months):
        loading = work.loading[t]
        fit_variance = splat(0.0)  # x'P x, once summed over the lanes
        for block in range(0, states, WIDTH):
            last_covariance = load(covariance_with_target, block)
            explained_part = _update_and_predict(
                explained[block // WIDTH], states, work.gain[t], last_covariance, loading
            )
            scale = load(work.active_scale, block)
            regressor = load(loading, block)
            covariance = scale * scale * regressor * (t + 1.0) - explained_part
            store(covariance_with_target, block, covariance)
            fit_variance += covariance * regressor
        error_precision = state.precision[equation, t]
        innovation_precision = error_precision / (1.0 + error_precision * total(fit_variance))
        work.innovation_precision[t] = innovation_precision
        for block in range(0, states, WIDTH):
            gain = load(covariance_with_target, block) * innovation_precision
            store(work.gain, (t + 1, block), gain)
    return states


@kernel
def _draw_whitened_regression(
    whitened: Matrix,
    regressors: int,
    prior_variance: Vector,
    products: Matrix,
    out: Vector,
    rng: Generator,
) -> None:
    """Draw into `out` the coefficients of a regression whose errors have unit variance.

    `whitened` (month, column) holds the regressors and then the target. The coefficients' priors
    are independent normals with mean zero. `products` is overwritten.
    """
    cross_products(whitened, regressors + 1, products)
    for j in range(regressors):
        products[j, j] += 1.0 / prior_variance[j]
    draw_regression(products, regressors, out, rng)


@kernel
def draw_constants_marginal_of_paths(
    data: Data, state: State, work: Work, equation: int, states: int, rng: Generator
) -> None:
    """Draw an equation's `state.constant` with its coefficients' drift paths integrated out.

    The regressors and the target each go through the Kalman filter. Their standardised innovations
    form a regression with independent errors, as in generalised least squares. `work` and `states`
    must come from `compute_kalman_gains`.
    """
    regressors = data.shared_columns + equation
    columns = regressors + 1  # The target follows the regressors.
    last_innovation = work.column_scratch[0]
    for block in range(0, columns, WIDTH):
        _clear_means(work.filtered_means[block // WIDTH], states)
        store(last_innovation, block, splat(0.0))
    for t in range(data.rows.shape[0]):
        inverse_deviation = math.sqrt(work.innovation_precision[t])
        last_gain = work.gain[t]
        loading = work.loading[t]
        for block in range(0, columns, WIDTH):
            means = work.filtered_means[block // WIDTH]
            prediction = _update_and_predict(
                means, states, last_gain, load(last_innovation, block), loading
            )
            innovation = load(data.rows, (t, block)) - prediction
            store(last_innovation, block, innovation)
            store(work.whitened, (t, block), innovation * inverse_deviation)
    prior_variance = state.constant_variance[equation]
    constant = state.constant[equation]
    _draw_whitened_regression(
        work.whitened, regressors, prior_variance, work.cross_products, constant, rng
    )


@kernel
def draw_constants_given_paths(
    data: Data, state: State, work: Work, equation: int, rng: Generator
) -> None:
    """Draw an equation's `state.constant` given its drift paths and its errors' precisions.

    This is a weighted regression of the target, less the drifting part of the fit, on the
    regressors. `state.residual` is not updated.
    """
    regressors = data.shared_columns + equation
    target_column = regressors
    target = work.month_scratch[0]
    for t in range(0, target.size, WIDTH):
        store(target, t, load(data.columns, (target_column, t)))
    subtract_drift(data, state, equation, target)
    for t in range(data.rows.shape[0]):
        inverse_deviation = math.sqrt(state.precision[equation, t])
        for block in range(0, regressors + 1, WIDTH):
            store(work.whitened, (t, block), load(data.rows, (t, block)) * inverse_deviation)
        work.whitened[t, target_column] = target[t] * inverse_deviation
    prior_variance = state.constant_variance[equation]
    constant = state.constant[equation]
    _draw_whitened_regression(
        work.whitened, regressors, prior_variance, work.cross_products, constant, rng
    )


@kernel
def _simulate_and_filter(
    loading: Matrix,
    target: Vector,
    error_precision: Vector,
    work: Work,
    states: int,
    rng: Generator,
) -> None:
    """Run the forward pass of the simulation smoother for random-walk coefficients.

    It draws the states' steps from their prior into `work.state_step`, and errors with them. Then
    it filters `target` (month) less the data so simulated, and fills `work.weighted_innovation`.
    """
    months = loading.shape[0]
    fill_normal(work.normals[: months * (states + 1)], rng)
    error_normals = work.normals[months * states :]
    means = work.column_scratch[0]  # the simulated states plus the filter's correction to them
    means[:] = 0.0
    innovation = 0.0
    for t in range(months):
        prediction = splat(0.0)
        for block in range(0, states, WIDTH):
            step = load(work.normals, t * states + block) * load(work.active_scale, block)
            store(work.state_step, (t, block), step)
            mean = load(means, block) + step + load(work.gain, (t, block)) * innovation
            store(means, block, mean)
            prediction += mean * load(loading, (t, block))
        simulated_error = error_normals[t] / math.sqrt(error_precision[t])
        innovation = target[t] - simulated_error - total(prediction)
        work.weighted_innovation[t] = innovation * work.innovation_precision[t]


@kernel
def _smooth_steps(loading: Matrix, work: Work, states: int) -> None:
    """Run the backward pass of the simulation smoother for random-walk coefficients.

    It adds the smoothed mean to each simulated step in `work.state_step`, which makes the steps a
    draw from their posterior. That mean is the step's variance times the cumulant, a weighted sum
    of the innovations from that month on. The first month's is left in `work.cumulant`.
    """
    months = loading.shape[0]
    cumulants = work.cumulant
    cumulants[:] = 0.0
    for t in range(months - 1, -1, -1):
        from_later_months = splat(0.0)
        for block in range(0, states, WIDTH):
            from_later_months += load(cumulants, block) * load(work.gain, (t + 1, block))
        smoothing_error = work.weighted_innovation[t] - total(from_later_months)
        for block in range(0, states, WIDTH):
            cumulant = load(cumulants, block) + load(loading, (t, block)) * smoothing_error
            scale = load(work.active_scale, block)
            store(cumulants, block, cumulant)
            step = load(work.state_step, (t, block)) + cumulant * scale * scale
            store(work.state_step, (t, block), step)


@kernel
def draw_active_paths(
    loading: Matrix, state: State, work: Work, equation: int, states: int, rng: Generator
) -> None:
    """Draw the `state.drift` of an equation's active coefficients, by the simulation smoother.

    Their regressors are `loading` (month, state), and their target is the equation's
    `state.residual`, which is left as it is. `work` must hold the states and their Kalman gains.
    """
    months = loading.shape[0]
    target = state.residual[equation]
    _simulate_and_filter(loading, target, state.precision[equation], work, states, rng)
    _smooth_steps(loading, work, states)
    # Replace the steps with their cumulative sums, which are the paths.
    for block in range(0, states, WIDTH):
        position = splat(0.0)
        for t in range(months):
            position += load(work.state_step, (t, block))
            store(work.state_step, (t, block), position)
    for k in range(states):
        path = state.drift[equation, work.active[k]]
        for t in range(months):
            path[t] = work.state_step[t, k]


@kernel
def draw_paths(
    data: Data, state: State, work: Work, equation: int, states: int, rng: Generator
) -> None:
    """Draw an equation's `state.drift` given its constants, and update its `state.residual`.

    This is the simulation smoother of Durbin and Koopman (2002). `work` and `states`, the number
    of drifting coefficients, must come from `compute_kalman_gains`.
    """
    residual = state.residual[equation]
    fill_target_less_constants(data, state.constant[equation], equation, residual)
    if states > 0:
        draw_active_paths(work.loading, state, work, equation, states, rng)
        subtract_drift(data, state, equation, residual)
