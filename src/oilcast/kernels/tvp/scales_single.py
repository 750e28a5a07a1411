"""Each scale with its own path and constant integrated out, given the other paths.

With its variance integrated out, a scale's prior is Exponential(lambda), and under selection zero
with probability one half. Eight candidates are weighed in one pass over the months, one per lane,
and one is kept (iterated importance resampling; Andrieu, Doucet and Holenstein 2010).
"""

import math

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.tvp.state import Data, State, Work
from oilcast.kernels.variates import choose, fill_normal

# The share of inactive states that a sweep visits; most visits would change nothing.
_VISITED = 0.25


@kernel
def propose_scales(
    current: float,
    typical: float,
    shrinkage: float,
    zero_weight: float,
    scales: Vector,
    log_weights: Vector,
    rng: Generator,
) -> int:
    """Fill the lanes with candidates and their prior-over-proposal weights; return the current.

    Lane 0 is the zero scale where zero is allowed. The others are log-logistic around `typical`.
    """
    first = 1 if zero_weight > 0.0 else 0
    scales[0], log_weights[0] = 0.0, math.log(zero_weight * (WIDTH - 1)) if first else 0.0
    for lane in range(first, WIDTH):
        share = rng.random()
        scale = current if lane == 1 and current > 0.0 else typical * share / (1.0 - share)
        scales[lane] = scale
        log_weights[lane] = (
            math.log(shrinkage * (typical + scale) ** 2 / typical) - shrinkage * scale
        )
    return 1 if current > 0.0 else 0


@kernel
def typical_scale(information: float, months: int) -> float:
    """A few times the smallest scale that the data can tell from zero."""
    return 10.0 / math.sqrt(months * information + 1.0)


@kernel
def add_log_likelihoods(
    information: Vector, score: Vector, months: int, first_variance: float, lanes: Matrix
) -> None:
    """Add to lanes[1] the log likelihood, up to a constant, of each scale in lanes[0].

    A backward information filter whose precision and shift are kept over a common denominator:
    no division is then on the serial path, and the log determinant is the denominator's log.
    """
    variance = load(lanes, (0, 0)) * load(lanes, (0, 0))
    precision, shift, denominator, fit = splat(0.0), splat(0.0), splat(1.0), splat(0.0)
    for t in range(months - 1, -1, -1):
        precision += denominator * information[t]
        shift += denominator * score[t]
        grown = denominator + variance * precision
        fit += shift * shift / (denominator * grown)
        denominator = grown
        if t % 4 == 0 and total(denominator) > 1e60:
            store(lanes, (2, 0), denominator)
            for lane in range(WIDTH):
                lanes[1, lane] -= 0.5 * math.log(lanes[2, lane])
            precision, shift = precision / denominator, shift / denominator
            denominator = splat(1.0)
    grown = denominator + precision * first_variance
    fit = fit * variance + shift * shift * first_variance / (denominator * grown)
    store(lanes, (1, 0), load(lanes, (1, 0)) + fit * 0.5)
    store(lanes, (2, 0), grown)
    for lane in range(WIDTH):
        lanes[1, lane] -= 0.5 * math.log(lanes[2, lane])


@kernel
def _redraw_coefficient(
    state: State, work: Work, equation: int, j: int, months: int, rng: Generator
) -> None:
    """One constant and path given its scale: filter backward, draw forward."""
    information, score, keep, push = (
        work.monthly[0],
        work.monthly[1],
        work.monthly[2],
        work.monthly[3],
    )
    scale = state.scale[equation, j]
    variance, precision, shift, denominator = scale * scale, 0.0, 0.0, 1.0
    for t in range(months - 1, -1, -1):
        precision += denominator * information[t]
        shift += denominator * score[t]
        grown = denominator + variance * precision
        keep[t], push[t] = denominator / grown, shift / grown
        denominator = grown
        if denominator > 1e60:
            precision, shift, denominator = precision / grown, shift / grown, 1.0
    spread = 1.0 / (precision / denominator + 1.0 / state.constant_variance[equation, j])
    constant = spread * shift / denominator + math.sqrt(spread) * rng.standard_normal()
    state.constant[equation, j] = constant
    drift = state.drift[equation, j]
    if scale == 0.0:
        drift[:] = 0.0
        return
    fill_normal(work.normal[: drift.size], rng)
    for t in range(months):
        push[t] = variance * push[t] + scale * np.sqrt(keep[t]) * work.normal[t]
    level = constant
    for t in range(months):
        level = level * keep[t] + push[t]
        drift[t] = level - constant


@kernel
def draw_single_scales(
    data: Data, state: State, work: Work, equation: int, selecting: bool, rng: Generator
) -> None:
    """Visit the active states and some inactive ones; zero's weight makes up for the skipping."""
    months, lanes = data.rows.shape[0], work.candidates
    residual, target = state.residual[equation], work.target
    information, score = work.monthly[0], work.monthly[1]
    for j in range(data.shared + equation):
        current = state.scale[equation, j]
        if not (selecting and current > 0.0) and rng.random() > _VISITED:
            continue
        column, drift, seen = data.columns[j], state.drift[equation, j], splat(0.0)
        constant = state.constant[equation, j]
        for t in range(0, residual.size, WIDTH):
            regressor = load(column, t)
            partial = load(residual, t) + (load(drift, t) + constant) * regressor
            weighted = regressor * load(state.precision, (equation, t))
            store(target, t, partial)
            store(information, t, weighted * regressor)
            store(score, t, weighted * partial)
            seen += weighted * regressor
        typical, zero_weight = typical_scale(total(seen), months), _VISITED if selecting else 0.0
        held = propose_scales(
            current, typical, state.shrinkage[0], zero_weight, lanes[0], lanes[1], rng
        )
        add_log_likelihoods(information, score, months, state.constant_variance[equation, j], lanes)
        chosen = choose(lanes[1], rng)
        if chosen != held:
            state.scale[equation, j] = lanes[0, chosen]
            _redraw_coefficient(state, work, equation, j, months, rng)
            constant = state.constant[equation, j]
            for t in range(0, residual.size, WIDTH):
                store(residual, t, load(target, t) - (load(drift, t) + constant) * load(column, t))
