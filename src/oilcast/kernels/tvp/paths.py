"""Constants and coefficient paths of one equation, over its active states only.

The Kalman gains depend on neither the target nor the constants. So they are computed once, then
whiten the regressors (which integrates the paths out of the constants' posterior), and then drive
Durbin and Koopman's (2002) simulation smoother, which needs no inverse.
"""

import math
from typing import Any

from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.linalg import cross_products, draw_regression
from oilcast.kernels.tvp.state import Data, State, Work
from oilcast.kernels.variates import fill_normal


@kernel
def _advance(memory: Matrix, states: int, gain: Vector, surprise: Any, loading: Vector) -> Any:
    """Add gain x surprise to eight columns of state means, and predict the next month with them."""
    even, odd = splat(0.0), splat(0.0)
    for a in range(0, states, 2):  # An odd count reads one padded state, whose gain is zero.
        first = load(memory, (a, 0)) + surprise * gain[a]
        second = load(memory, (a + 1, 0)) + surprise * gain[a + 1]
        store(memory, (a, 0), first)
        store(memory, (a + 1, 0), second)
        even += first * loading[a]
        odd += second * loading[a + 1]
    return even + odd


@kernel
def _clear(memory: Matrix, states: int) -> None:
    for a in range(states + states % 2):
        store(memory, (a, 0), splat(0.0))


@kernel
def filter_gains(data: Data, state: State, work: Work, equation: int) -> int:
    """List the active states, and fill their gains and prediction precisions. Returns the count.

    The state variance is kept as t Q less what the data have explained, so that a month's update
    is one rank-one pass with no separate diagonal.
    """
    states = 0
    for j in range(data.shared + equation):
        if state.scale[equation, j] > 0.0:
            work.active[states], work.active_scale[states] = j, state.scale[equation, j]
            states += 1
    work.active_scale[states:] = 0.0
    months, spread = data.rows.shape[0], work.spread[0]
    for b in range(0, states, WIDTH):
        _clear(work.memory[b // WIDTH], states)
        store(spread, b, splat(0.0))
        for t in range(months):
            store(work.loading, (t, b), splat(0.0))
    for a in range(states):
        column = data.columns[work.active[a]]
        for t in range(months):
            work.loading[t, a] = column[t]
    for t in range(months):
        loading, explained = work.loading[t], splat(0.0)
        for b in range(0, states, WIDTH):
            known = _advance(
                work.memory[b // WIDTH], states, work.gain[t], load(spread, b), loading
            )
            scale, regressor = load(work.active_scale, b), load(loading, b)
            covariance = scale * scale * regressor * (t + 1.0) - known
            store(spread, b, covariance)
            explained += covariance * regressor
        precision = state.precision[equation, t]
        inverse = precision / (1.0 + precision * total(explained))
        work.inverse_variance[t] = inverse
        for b in range(0, states, WIDTH):
            store(work.gain, (t + 1, b), load(spread, b) * inverse)
    return states


@kernel
def _draw_whitened(state: State, work: Work, equation: int, size: int, rng: Generator) -> None:
    cross_products(work.whitened, size + 1, work.products)
    for j in range(size):
        work.products[j, j] += 1.0 / state.constant_variance[equation, j]
    draw_regression(work.products, size, state.constant[equation], rng)


@kernel
def draw_constants_without_paths(
    data: Data, state: State, work: Work, equation: int, states: int, rng: Generator
) -> None:
    """The constants given the scales and volatilities. Needs `filter_gains`."""
    size, surprise = data.shared + equation, work.spread[1]
    for b in range(0, size + 1, WIDTH):
        _clear(work.memory[b // WIDTH], states)
        store(surprise, b, splat(0.0))
    for t in range(data.rows.shape[0]):
        root, gain, loading = math.sqrt(work.inverse_variance[t]), work.gain[t], work.loading[t]
        for b in range(0, size + 1, WIDTH):
            known = _advance(work.memory[b // WIDTH], states, gain, load(surprise, b), loading)
            error = load(data.rows, (t, b)) - known
            store(surprise, b, error)
            store(work.whitened, (t, b), error * root)
    _draw_whitened(state, work, equation, size, rng)


@kernel
def draw_constants_given_paths(
    data: Data, state: State, work: Work, equation: int, rng: Generator
) -> None:
    size, target = data.shared + equation, work.target
    for t in range(0, target.size, WIDTH):
        store(target, t, load(data.columns, (size, t)))
    subtract_drift(data, state, equation, target)
    for t in range(data.rows.shape[0]):
        root = math.sqrt(state.precision[equation, t])
        for b in range(0, size + 1, WIDTH):
            store(work.whitened, (t, b), load(data.rows, (t, b)) * root)
        work.whitened[t, size] = target[t] * root
    _draw_whitened(state, work, equation, size, rng)


@kernel
def subtract_constants(data: Data, constant: Vector, size: int, out: Vector) -> None:
    """An equation's target less the constant part of its fit."""
    for t in range(0, out.size, WIDTH):
        store(out, t, load(data.columns, (size, t)))
    for j in range(size):
        value = constant[j]
        for t in range(0, out.size, WIDTH):
            store(out, t, load(out, t) - load(data.columns, (j, t)) * value)


@kernel
def subtract_drift(data: Data, state: State, equation: int, out: Vector) -> None:
    """Take the drifting part of an equation's fit from `out`."""
    for j in range(data.shared + equation):
        if state.scale[equation, j] > 0.0:
            for t in range(0, out.size, WIDTH):
                moving = load(state.drift, (equation, j, t)) * load(data.columns, (j, t))
                store(out, t, load(out, t) - moving)


@kernel
def draw_paths(
    data: Data, state: State, work: Work, equation: int, states: int, rng: Generator
) -> None:
    """The active paths given the constants, and the residual. Needs `filter_gains`."""
    months, residual = data.rows.shape[0], state.residual[equation]
    subtract_constants(data, state.constant[equation], data.shared + equation, residual)
    if states == 0:
        return
    fill_normal(work.normal[: months * (states + 1)], rng)
    noise, level, error = work.normal[months * states :], work.spread[0], 0.0
    level[:] = 0.0
    for t in range(months):  # Filter the data less a simulated copy of the model.
        predicted = splat(0.0)
        for b in range(0, states, WIDTH):
            step = load(work.normal, t * states + b) * load(work.active_scale, b)
            store(work.step, (t, b), step)
            moved = load(level, b) + step + load(work.gain, (t, b)) * error
            store(level, b, moved)
            predicted += moved * load(work.loading, (t, b))
        error = residual[t] - noise[t] / math.sqrt(state.precision[equation, t]) - total(predicted)
        work.innovation[t] = error * work.inverse_variance[t]
    level[:] = 0.0
    for t in range(months - 1, -1, -1):  # Smooth, and correct each simulated step.
        carried = splat(0.0)
        for b in range(0, states, WIDTH):
            carried += load(level, b) * load(work.gain, (t + 1, b))
        error = work.innovation[t] - total(carried)
        for b in range(0, states, WIDTH):
            pull, scale = (
                load(level, b) + load(work.loading, (t, b)) * error,
                load(work.active_scale, b),
            )
            store(level, b, pull)
            store(work.step, (t, b), load(work.step, (t, b)) + pull * scale * scale)
    for b in range(0, states, WIDTH):
        running = splat(0.0)
        for t in range(months):
            running += load(work.step, (t, b))
            store(work.step, (t, b), running)
    for a in range(states):
        path = state.drift[equation, work.active[a]]
        for t in range(months):
            path[t] = work.step[t, a]
    subtract_drift(data, state, equation, residual)
