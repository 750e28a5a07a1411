"""Four scales and the level of the volatility together, with their paths integrated out.

A drifting intercept, drifting own lags and the error all explain the same surprises, so each is
pinned while the others are held. Seven candidates are scattered about a point near the current
one, which makes all eight exchangeable (Tjelmeland 2004), and are filtered side by side in lanes.
"""

import math
from typing import Any

from numpy.random import Generator

from oilcast.common.arrays import Indices, Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store
from oilcast.kernels.tvp.paths import subtract_constants, subtract_drift
from oilcast.kernels.tvp.state import Data, Prior, State, Work
from oilcast.kernels.variates import choose

BLOCK = 4
_ROUNDS = 2
_LEAST_STEP, _MOST_STEP = 0.05, 0.25  # in logs
_VOLATILITY_STEP = 0.4  # as a share of the scales' step
_MONTHS_A_LOG = 16


@kernel
def _pick_block(data: Data, scale: Vector, equation: int, block: Indices, rng: Generator) -> int:
    """The intercept, the first own lags, and another active state by lot. Returns the count.

    The move leaves zero scales zero and positive ones positive, so it would pick the same again.
    """
    block[0], block[1], block[2] = 0, 1 + equation, 1 + equation + data.series
    fixed, seen = 3 if data.shared > 1 + data.series else 2, 0
    for j in range(1, data.shared + equation):
        if scale[j] > 0.0 and j != block[1] and j != block[fixed - 1]:
            seen += 1
            if rng.random() * seen < 1.0:
                block[fixed] = j
    return fixed + min(seen, 1)


@kernel
def _dot(a: Any, b: Any, c: Any, d: Any, x: Vector) -> Any:
    return (a * x[0] + b * x[1]) + (c * x[2] + d * x[3])


@kernel
def add_block_likelihoods(
    x: Matrix, target: Vector, precision: Vector, first: Vector, lanes: Matrix, out: Vector
) -> None:
    """Add to `out` each lane's log likelihood, up to a constant, by a Kalman filter in registers.

    `lanes` holds the four scales, a factor on the error variance, and a row to scribble on.
    `first` holds the constants' prior variances.
    """
    s0, s1, s2, s3 = load(lanes[0], 0), load(lanes[1], 0), load(lanes[2], 0), load(lanes[3], 0)
    q0, q1, q2, q3, noise = s0 * s0, s1 * s1, s2 * s2, s3 * s3, load(lanes[BLOCK], 0)
    p00, p11, p22, p33 = splat(first[0]), splat(first[1]), splat(first[2]), splat(first[3])
    p01 = p02 = p03 = p12 = p13 = p23 = m0 = m1 = m2 = m3 = squares = splat(0.0)
    months, logged = x.shape[0], lanes[BLOCK + 1]
    for start in range(0, months, _MONTHS_A_LOG):
        product = splat(1.0)
        for t in range(start, min(start + _MONTHS_A_LOG, months)):
            row, p00, p11, p22, p33 = x[t], p00 + q0, p11 + q1, p22 + q2, p33 + q3
            c0, c1 = _dot(p00, p01, p02, p03, row), _dot(p01, p11, p12, p13, row)
            c2, c3 = _dot(p02, p12, p22, p23, row), _dot(p03, p13, p23, p33, row)
            variance = _dot(c0, c1, c2, c3, row) + noise * (1.0 / precision[t])
            error, inverse = target[t] - _dot(m0, m1, m2, m3, row), 1.0 / variance
            g0, g1, g2, g3 = c0 * inverse, c1 * inverse, c2 * inverse, c3 * inverse
            m0, m1, m2, m3 = m0 + g0 * error, m1 + g1 * error, m2 + g2 * error, m3 + g3 * error
            p00, p01, p02, p03 = p00 - g0 * c0, p01 - g0 * c1, p02 - g0 * c2, p03 - g0 * c3
            p11, p12, p13 = p11 - g1 * c1, p12 - g1 * c2, p13 - g1 * c3
            p22, p23, p33 = p22 - g2 * c2, p23 - g2 * c3, p33 - g3 * c3
            squares += error * error * inverse
            product *= variance * precision[t]
        store(logged, 0, product)
        for lane in range(WIDTH):
            out[lane] -= 0.5 * math.log(logged[lane])
    store(out, 0, load(out, 0) - squares * 0.5)


@kernel
def _log_prior_of_level(prior: Prior, volatile: bool, level: float) -> float:
    if volatile:
        return -0.5 * level * level / prior.first_volatility_variance
    return -prior.variance_shape * level - prior.variance_scale * math.exp(-level)


@kernel
def draw_joint_scales(
    data: Data,
    prior: Prior,
    state: State,
    work: Work,
    equation: int,
    volatile: bool,
    rng: Generator,
) -> None:
    """The equation's constants and paths are stale afterwards, and must be drawn next."""
    months, scale, block, target = (
        data.rows.shape[0],
        state.scale[equation],
        work.active,
        work.target,
    )
    lanes, first, held, weights = (
        work.candidates,
        work.spread[0],
        work.spread[1],
        work.candidates[-1],
    )
    count = _pick_block(data, scale, equation, block, rng)
    subtract_constants(data, state.constant[equation], data.shared + equation, target)
    subtract_drift(data, state, equation, target)
    for a in range(BLOCK):
        j, used = (block[a], 1.0) if a < count else (0, 0.0)
        first[a], held[a] = used * state.constant_variance[equation, j], used * scale[j]
        column, drift, constant = (
            data.columns[j],
            state.drift[equation, j],
            state.constant[equation, j],
        )
        for t in range(months):
            work.loading[t, a] = column[t]
        for t in range(0, target.size, WIDTH):
            store(target, t, load(target, t) + (load(drift, t) + constant) * load(column, t) * used)
    held[BLOCK], level = 1.0, state.log_volatility[0, equation]
    for _ in range(_ROUNDS):
        step = _LEAST_STEP + (_MOST_STEP - _LEAST_STEP) * rng.random()
        weights[:] = 0.0
        for a in range(BLOCK + 1):
            size, centre = step * (_VOLATILITY_STEP if a == BLOCK else 1.0), rng.standard_normal()
            for lane in range(WIDTH):
                change = size * (centre + rng.standard_normal()) if lane else 0.0
                lanes[a, lane] = value = held[a] * math.exp(change)
                if a == BLOCK:
                    weights[lane] += _log_prior_of_level(prior, volatile, level + math.log(value))
                elif value > prior.largest_scale:
                    weights[lane] = -math.inf
                elif value > 0.0:  # The exponential prior, as a density of the log.
                    weights[lane] += change - state.shrinkage[0] * value
        add_block_likelihoods(
            work.loading, target, state.precision[equation], first, lanes, weights
        )
        chosen = choose(weights, rng)
        for a in range(BLOCK + 1):
            held[a] = lanes[a, chosen]
    for a in range(count):
        scale[block[a]] = held[a]
    shift, factor = math.log(held[BLOCK]), 1.0 / held[BLOCK]
    for t in range(months + 1):
        state.log_volatility[t, equation] += shift
    for t in range(months):
        state.precision[equation, t] *= factor
