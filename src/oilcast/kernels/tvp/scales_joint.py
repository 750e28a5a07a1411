"""Scales with all the active paths and their constants integrated out.

Lags of one series are nearly collinear, so drift can sit on any of several coefficients, and a
move that holds the other paths fixed passes it on only slowly. Here a multivariate Kalman filter
weighs eight whole vectors of scales at once. The constants and paths must be redrawn afterwards.
"""

import math

from numpy.random import Generator

from oilcast.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store
from oilcast.kernels.tvp.paths import subtract_constants
from oilcast.kernels.tvp.state import MOST_JOINT_STATES, Data, State, Work
from oilcast.kernels.variates import choose

_GUESTS = 2.0  # inactive states that join the active ones, on average
_MOVES = 1


@kernel
def add_joint_log_likelihoods(
    data: Data, state: State, work: Work, equation: int, states: int, out: Vector
) -> None:
    """Add the log likelihood of work.target, up to a constant, for each lane of work.joint_scale."""
    cells, first = work.joint, 3 * states  # rows: means, P z, last gains, then P's lower triangle
    for row in range(first + states * (states + 1) // 2):
        store(cells, (row, 0), splat(0.0))
    for a in range(states):
        variance = state.constant_variance[equation, work.active[a]]
        store(cells, (first + a * (a + 3) // 2, 0), splat(variance))
    loading, fit, determinant = work.spread[0], splat(0.0), splat(1.0)
    months = data.rows.shape[0]
    for t in range(months):
        error, row = splat(work.target[t]), first
        for a in range(states):
            loading[a] = own = data.rows[t, work.active[a]]
            gain, covariance = load(cells, (2 * states + a, 0)), splat(0.0)
            last = load(cells, (states + a, 0))
            for b in range(a):
                cell = load(cells, (row, 0)) - last * load(cells, (2 * states + b, 0))
                store(cells, (row, 0), cell)
                covariance += cell * loading[b]
                store(cells, (states + b, 0), load(cells, (states + b, 0)) + cell * own)
                row += 1
            scale = load(work.joint_scale, (a, 0))
            cell = load(cells, (row, 0)) - last * gain + scale * scale
            store(cells, (row, 0), cell)
            store(cells, (states + a, 0), covariance + cell * own)
            error -= load(cells, (a, 0)) * own
            row += 1
        explained, precision = splat(0.0), state.precision[equation, t]
        for a in range(states):
            explained += load(cells, (states + a, 0)) * loading[a]
        growth = explained * precision + 1.0
        inverse = precision / growth
        for a in range(states):
            gain = load(cells, (states + a, 0)) * inverse
            store(cells, (2 * states + a, 0), gain)
            store(cells, (a, 0), load(cells, (a, 0)) + gain * error)
        fit += error * error * inverse
        determinant *= growth
        if t % 32 == 31 or t == months - 1:
            store(work.candidates, (2, 0), determinant)
            for lane in range(WIDTH):
                out[lane] -= 0.5 * math.log(work.candidates[2, lane])
            determinant = splat(1.0)
    store(out, 0, load(out, 0) - fit * 0.5)


@kernel
def _propose_handover(
    first: float,
    second: float,
    shrinkage: float,
    zero_weight: float,
    firsts: Vector,
    seconds: Vector,
    log_weights: Vector,
    rng: Generator,
) -> int:
    """Candidates that share the summed variance of two states: all to either, or six splits."""
    radius = math.hypot(first, second)
    held = 0 if second == 0.0 else 1 if first == 0.0 else 2
    firsts[0], seconds[0], firsts[1], seconds[1] = radius, 0.0, 0.0, radius
    log_weights[:2] = math.log(zero_weight) - shrinkage * radius
    arc = math.log(shrinkage * radius * 0.5 * math.pi / (WIDTH - 2))
    for lane in range(2, WIDTH):
        angle = 0.5 * math.pi * rng.random()
        firsts[lane] = first if lane == held else radius * math.cos(angle)
        seconds[lane] = second if lane == held else radius * math.sin(angle)
        log_weights[lane] = arc - shrinkage * (firsts[lane] + seconds[lane])
    return held


@kernel
def draw_joint_scales(data: Data, state: State, work: Work, equation: int, rng: Generator) -> None:
    size = data.shared + equation
    scale, invited, states = state.scale[equation], min(0.5, _GUESTS / size), 0
    others = work.spread[1]
    for j in range(size):
        others[j] = state.constant[equation, j]
        if scale[j] > 0.0 or rng.random() < invited:
            work.active[states], others[j] = j, 0.0
            states += 1
    if not 2 <= states <= MOST_JOINT_STATES:
        return
    subtract_constants(data, others, size, work.target)
    lanes, weights = work.joint_scale, work.candidates[1]
    for _ in range(_MOVES):
        summed = 0.0
        for a in range(states):
            store(lanes, (a, 0), splat(scale[work.active[a]]))
            summed += lanes[a, 0] ** 2
        if summed == 0.0:
            break
        a, rest = 0, summed * rng.random() - lanes[0, 0] ** 2
        while rest >= 0.0 and a < states - 1:
            a += 1
            rest -= lanes[a, 0] ** 2
        b = (a + 1 + int(rng.random() * (states - 1))) % states
        _propose_handover(
            lanes[a, 0], lanes[b, 0], state.shrinkage[0], invited, lanes[a], lanes[b], weights, rng
        )
        add_joint_log_likelihoods(data, state, work, equation, states, weights)
        chosen = choose(weights, rng)
        scale[work.active[a]], scale[work.active[b]] = lanes[a, chosen], lanes[b, chosen]
    for a in range(states):
        state.drift[equation, work.active[a]] = 0.0
