"""One random walk seen through noise: a drifting coefficient, or a log volatility.

The data enter as each month's `information` (a precision) and `score` (a reading times that).
"""

import math

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.tvp.state import Work
from oilcast.kernels.variates import fill_normal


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
def draw_walk(
    work: Work, months: int, scale: float, first_variance: float, out: Vector, rng: Generator
) -> float:
    """Filter backward and draw forward. Returns the start, and fills `out` with the way from it.

    The information and score are the first two rows of `work.monthly`.
    """
    information, score, keep, push = (
        work.monthly[0],
        work.monthly[1],
        work.monthly[2],
        work.monthly[3],
    )
    variance, precision, shift, denominator = scale * scale, 0.0, 0.0, 1.0
    for t in range(months - 1, -1, -1):
        precision += denominator * information[t]
        shift += denominator * score[t]
        grown = denominator + variance * precision
        keep[t], push[t] = denominator / grown, shift / grown
        denominator = grown
        if denominator > 1e60:
            precision, shift, denominator = precision / grown, shift / grown, 1.0
    spread = 1.0 / (precision / denominator + 1.0 / first_variance)
    start = spread * shift / denominator + math.sqrt(spread) * rng.standard_normal()
    if scale == 0.0:
        out[:] = 0.0
        return start
    fill_normal(work.normal[: out.size], rng)
    for t in range(months):
        push[t] = variance * push[t] + scale * np.sqrt(keep[t]) * work.normal[t]
    level = start
    for t in range(months):
        level = level * keep[t] + push[t]
        out[t] = level - start
    return start
