"""The paths of log volatilities that follow a joint random walk with correlated steps.

They are drawn by the simulation smoother of Durbin and Koopman (2002). The measurements' errors are
independent, so the filter takes one equation's measurement at a time and inverts no matrix. A loop
over `block` handles eight equations at a time as a SIMD vector.
"""

import math

from numpy.random import Generator

from oilcast.common.arrays import Matrix
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store
from oilcast.kernels.tvp.state import Prior, State
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import fill_normal


@kernel
def _simulate_and_filter(
    first_variance: float,
    root_transposed: Matrix,
    step_covariance: Matrix,
    work: Work,
    weighted_innovation: Matrix,
    steps: Matrix,
    rng: Generator,
) -> None:
    """Run the forward pass of the simulation smoother for a joint random walk of log volatilities.

    `steps` (1 + month, equation) receives a start and the monthly steps, drawn from their prior.
    `root_transposed` is the upper Cholesky factor of `step_covariance`. The Kalman filter then runs
    on `work.measurement` less the data so simulated. It fills `work.volatility_gain` and
    `weighted_innovation` (equation, month), each innovation over its variance. The last two
    matrices of `work.matrix_scratch` must be zero, and are overwritten.
    """
    months = steps.shape[0] - 1
    series = work.measurement.shape[0]
    covariance = work.matrix_scratch[2]
    mean = work.matrix_scratch[3, 0]  # the simulated state plus the filter's correction to it
    covariance_with_measurement = work.matrix_scratch[3, 1]
    fill_normal(work.normals[: (2 * months + 1) * series], rng)
    start_normals = work.normals[months * series :]
    error_normals = work.normals[(months + 1) * series :]
    for i in range(series):
        covariance[i, i] = first_variance
        mean[i] = math.sqrt(first_variance) * start_normals[i]
        steps[0, i] = mean[i]
    for t in range(months):
        # Predict.
        for block in range(0, series, WIDTH):
            step = splat(0.0)
            for i in range(series):
                step += load(root_transposed, (i, block)) * work.normals[t * series + i]
                predicted = load(covariance, (i, block)) + load(step_covariance, (i, block))
                store(covariance, (i, block), predicted)
            store(steps, (t + 1, block), step)
            store(mean, block, load(mean, block) + step)
        # Update with each equation's measurement in turn.
        for i in range(series):
            error_variance = work.measurement_variance[i, t]
            innovation_precision = 1.0 / (covariance[i, i] + error_variance)
            simulated_error = math.sqrt(error_variance) * error_normals[t * series + i]
            innovation = work.measurement[i, t] - simulated_error - mean[i]
            weighted_innovation[i, t] = innovation * innovation_precision
            for block in range(0, series, WIDTH):
                store(covariance_with_measurement, block, load(covariance, (i, block)))
            for block in range(0, series, WIDTH):
                gain = load(covariance_with_measurement, block) * innovation_precision
                store(work.volatility_gain, (t, i, block), gain)
                store(mean, block, load(mean, block) + gain * innovation)
                for k in range(series):
                    updated = load(covariance, (k, block)) - gain * covariance_with_measurement[k]
                    store(covariance, (k, block), updated)


@kernel
def _smooth_steps(
    first_variance: float,
    step_covariance: Matrix,
    work: Work,
    weighted_innovation: Matrix,
    steps: Matrix,
) -> None:
    """Run the backward pass of the simulation smoother for a joint random walk of log volatilities.

    It adds their smoothed means to the simulated start and steps in `steps` (1 + month, equation),
    which makes them a draw from the posterior. A step's mean is its covariance times the cumulant,
    a weighted sum of the innovations from that month on.
    """
    months = steps.shape[0] - 1
    series = weighted_innovation.shape[0]
    cumulant = work.matrix_scratch[3, 1]
    cumulant[:] = 0.0
    for t in range(months - 1, -1, -1):
        for i in range(series - 1, -1, -1):
            smoothing_error = weighted_innovation[i, t]
            for k in range(series):
                smoothing_error -= work.volatility_gain[t, i, k] * cumulant[k]
            cumulant[i] += smoothing_error
        for block in range(0, series, WIDTH):
            step = load(steps, (t + 1, block))
            for i in range(series):
                step += load(step_covariance, (i, block)) * cumulant[i]
            store(steps, (t + 1, block), step)
    for i in range(series):
        steps[0, i] += first_variance * cumulant[i]


@kernel
def draw_correlated_volatilities(prior: Prior, state: State, work: Work, rng: Generator) -> None:
    """Draw `state.log_volatility` for all equations at once, given `work.measurement`.

    The log volatilities follow a random walk whose steps' covariance has the lower Cholesky factor
    `state.volatility_root`. This is the simulation smoother of Durbin and Koopman (2002).
    """
    paths = state.log_volatility
    root = state.volatility_root
    months = paths.shape[0] - 1
    series = root.shape[0]
    first_variance = prior.first_volatility_variance
    weighted_innovation = work.equation_scratch
    work.matrix_scratch[:] = 0.0
    step_covariance = work.matrix_scratch[0]
    root_transposed = work.matrix_scratch[1]
    for i in range(series):
        for j in range(series):
            root_transposed[j, i] = root[i, j]
            for k in range(series):
                step_covariance[i, j] += root[i, k] * root[j, k]
    _simulate_and_filter(
        first_variance, root_transposed, step_covariance, work, weighted_innovation, paths, rng
    )
    _smooth_steps(first_variance, step_covariance, work, weighted_innovation, paths)
    # The rows hold a start and steps, whose cumulative sums are the paths.
    for t in range(months):
        for block in range(0, series, WIDTH):
            store(paths, (t + 1, block), load(paths, (t + 1, block)) + load(paths, (t, block)))
