"""The constants and drift paths of an equation in which every coefficient drifts.

The Kalman filter's states are the coefficients themselves, which start from their constants'
prior. So one pass of the simulation smoother draws both. Nearly all the work is in the states'
covariance P. It is read and updated once for every eight months, by products of matrices that run
near the processor's peak, where an update each month would wait for memory.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, aligned_zeros, load, splat, store
from oilcast.kernels.linalg import TILE_ROWS, add_tile
from oilcast.kernels.tvp.paths import draw_active_paths
from oilcast.kernels.tvp.residuals import fill_target_less_constants, update_residuals
from oilcast.kernels.tvp.state import Data, State
from oilcast.kernels.tvp.work import Work

_BATCH = WIDTH  # The months of a batch fill the lanes of a SIMD vector, and the rows of a tile.
_STEPS_TAKEN = np.arange(1.0, _BATCH + 1)  # by each of those months, since the batch began


class DenseFilter(NamedTuple):
    """The Kalman filter's arrays, for one batch of months. A month is one of that batch."""

    # (state, state); P, given the earlier batches. The tiles below the diagonal are not kept.
    covariance: Matrix
    regressors: Matrix  # (state, month)
    with_target: Matrix  # (state, month); the states' covariance with that month's target
    # (month, month); in the upper triangle, the covariance of two months' fits. Row by row it
    # becomes the coefficient of a month's innovation in the later months' targets.
    between_months: Matrix
    with_innovation: Matrix  # (month, state); the states' covariance with that month's innovation
    negative_gain: Matrix  # (month, state)


def make_dense_filter(data: Data) -> DenseFilter:
    """Allocate the filter's arrays for this design matrix."""
    width = data.rows.shape[1]
    return DenseFilter(
        covariance=aligned_zeros(width, width),
        regressors=aligned_zeros(width, _BATCH),
        with_target=aligned_zeros(width, _BATCH),
        between_months=aligned_zeros(_BATCH, _BATCH),
        with_innovation=aligned_zeros(_BATCH, width),
        negative_gain=aligned_zeros(_BATCH, width),
    )


@kernel
def _predict_batch(data: Data, scale: Vector, dense: DenseFilter, states: int, start: int) -> None:
    """Fill `dense.with_target` and `dense.between_months` for the batch from the month `start` on.

    The states' covariance with a target is P x, plus what their steps since the batch began add.
    """
    steps_taken = load(_STEPS_TAKEN, 0)
    for j in range(states):
        regressor = load(data.columns, (j, start))
        store(dense.regressors, (j, 0), regressor)
        store(dense.with_target, (j, 0), regressor * steps_taken * scale[j] ** 2)
    transposed = dense.covariance.T
    for top in range(0, states, TILE_ROWS):
        out = dense.with_target[top:]
        split = min(top + TILE_ROWS, states)
        add_tile(dense.covariance[:split], dense.regressors, top, 0, out)
        add_tile(transposed[split:states], dense.regressors[split:], top, 0, out)
    for month in range(_BATCH):
        store(dense.between_months, (month, 0), splat(0.0))
    add_tile(dense.with_target[:states], dense.regressors, 0, 0, dense.between_months)


@kernel
def _update_batch(
    error_precision: Vector, work: Work, dense: DenseFilter, states: int, start: int, count: int
) -> None:
    """Find the innovations' precisions and the Kalman gains of `count` months, and update P.

    A month's innovation is its target less what the batch's earlier innovations explain, so the
    first loop is Gaussian elimination.
    """
    between = dense.between_months
    for month in range(count):
        precision = error_precision[start + month]
        innovation_precision = precision / (1.0 + precision * between[month, month])
        work.innovation_precision[start + month] = innovation_precision
        slopes = load(between, (month, 0)) * innovation_precision
        for later in range(month + 1, count):
            store(between, (later, 0), load(between, (later, 0)) - slopes * between[month, later])
        store(between, (month, 0), slopes)

    with_innovation = dense.with_innovation
    for j in range(states):
        for month in range(_BATCH):
            with_innovation[month, j] = dense.with_target[j, month]
    for month in range(count):
        innovation_precision = work.innovation_precision[start + month]
        for block in range(0, states, WIDTH):
            covariance = load(with_innovation, (month, block))
            for earlier in range(month):
                covariance -= load(with_innovation, (earlier, block)) * between[earlier, month]
            store(with_innovation, (month, block), covariance)
            store(work.gain, (start + month + 1, block), covariance * innovation_precision)
            store(dense.negative_gain, (month, block), covariance * -innovation_precision)

    negative_gain = dense.negative_gain[:count]
    for top in range(0, states, TILE_ROWS):
        for block in range(top, states, WIDTH):
            add_tile(negative_gain, with_innovation, top, block, dense.covariance[top:])
    for j in range(states):
        dense.covariance[j, j] += count * work.active_scale[j] ** 2


@kernel
def _compute_gains(data: Data, state: State, work: Work, dense: DenseFilter, equation: int) -> None:
    """Run the variance recursion of the Kalman filter, and leave the states and gains in `work`."""
    months = data.rows.shape[0]
    states = data.shared_columns + equation
    dense.covariance[:] = 0.0
    dense.with_innovation[:] = 0.0
    work.active_scale[:] = 0.0
    for j in range(states):
        work.active[j] = j
        work.active_scale[j] = state.scale[equation, j]
        dense.covariance[j, j] = state.constant_variance[equation, j]
    for start in range(0, months, _BATCH):
        _predict_batch(data, work.active_scale, dense, states, start)
        count = min(_BATCH, months - start)
        _update_batch(state.precision[equation], work, dense, states, start, count)


@kernel
def draw_constants_and_paths(
    data: Data, state: State, work: Work, dense: DenseFilter, equation: int, rng: Generator
) -> None:
    """Draw an equation's `state.constant` and `state.drift` jointly, and update its residuals.

    This is the simulation smoother of Durbin and Koopman (2002), which corrects a draw from the
    prior by the smoothed mean of what that draw leaves unexplained.
    """
    states = data.shared_columns + equation
    constant = state.constant[equation]
    prior_variance = state.constant_variance[equation]
    _compute_gains(data, state, work, dense, equation)
    for j in range(states):
        constant[j] = math.sqrt(prior_variance[j]) * rng.standard_normal()
    fill_target_less_constants(data, constant, equation, state.residual[equation])
    draw_active_paths(data.rows, state, work, equation, states, rng)
    for j in range(states):
        constant[j] += prior_variance[j] * work.cumulant[j]
    update_residuals(data, state, equation)
