"""A single random walk that is observed with noise: a drifting coefficient, or a log volatility.

The walk starts from N(0, first_variance), and its steps have the standard deviation `scale`. The
data enter in information form: in month t, the log likelihood of the walk's value v is

    score[t] * v - information[t] * v^2 / 2

For a direct measurement, the information is its precision, and the score is its value times that.

Both functions run a backward information filter. It carries the information and the score of all
the months from t on as numerators over a common denominator. The recursion then never waits for a
division, and the denominator is the determinant that the likelihood needs.
"""

import math

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import load, splat, store, total
from oilcast.kernels.tvp.candidates import subtract_half_log
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import fill_normal

# The denominator grows every month. Past this size it is divided out, well before it can overflow.
_LARGEST_DENOMINATOR = 1e60
_MONTHS_PER_CHECK = 4  # The check sums over the lanes, which is too slow for every month.


@kernel
def add_walk_log_likelihoods(
    information: Vector,
    score: Vector,
    months: int,
    first_variance: float,
    scales: Vector,
    log_weights: Vector,
) -> None:
    """Add to `log_weights` the log likelihoods of eight candidate step sizes of a random walk.

    `scales` holds the candidates, which are standard deviations. The walk, and its start from
    N(0, first_variance), are integrated out, and a term common to all candidates is dropped. In
    month t, the log likelihood of the walk's value v is score[t] v - information[t] v^2 / 2.

    The backward information filter runs on all eight at once. `later_information` and
    `later_score`, over `denominator`, sum up the months from t on.
    """
    step_variance = load(scales, 0) * load(scales, 0)
    later_information = splat(0.0)
    later_score = splat(0.0)
    denominator = splat(1.0)
    quadratic_form = splat(0.0)
    for t in range(months - 1, -1, -1):
        later_information += denominator * information[t]
        later_score += denominator * score[t]
        # Integrate out the step into month t.
        next_denominator = denominator + step_variance * later_information
        quadratic_form += later_score * later_score / (denominator * next_denominator)
        denominator = next_denominator
        if t % _MONTHS_PER_CHECK == 0 and total(denominator) > _LARGEST_DENOMINATOR:
            subtract_half_log(log_weights, denominator)
            later_information /= denominator
            later_score /= denominator
            denominator = splat(1.0)
    # Integrate out the start.
    determinant = denominator + later_information * first_variance
    from_start = later_score * later_score * first_variance / (denominator * determinant)
    quadratic_form = quadratic_form * step_variance + from_start
    store(log_weights, 0, load(log_weights, 0) + quadratic_form * 0.5)
    subtract_half_log(log_weights, determinant)


@kernel
def draw_walk(
    work: Work, months: int, scale: float, first_variance: float, out: Vector, rng: Generator
) -> float:
    """Draw a random walk from its posterior, by filtering backward and sampling forward.

    The walk starts from N(0, first_variance), and its steps have the standard deviation `scale`.
    In month t, the log likelihood of its value v is work.score[t] v - work.information[t] v^2 / 2.
    The start, which is one step before the first month, is returned, and `out` (month) is filled
    with the walk less its start. `work.normals` and rows 1 and 2 of `work.month_scratch` are
    overwritten.
    """
    # Given all the data, each month's value is slope[t] times the one before, plus shift[t].
    slope = work.month_scratch[1]
    shift = work.month_scratch[2]
    step_variance = scale * scale
    # The information and score of the months from t on are fractions with a common denominator,
    # which keeps divisions out of the serial recursion.
    later_information = 0.0
    later_score = 0.0
    denominator = 1.0
    for t in range(months - 1, -1, -1):
        later_information += denominator * work.information[t]
        later_score += denominator * work.score[t]
        next_denominator = denominator + step_variance * later_information
        slope[t] = denominator / next_denominator
        shift[t] = later_score / next_denominator  # its mean, over the step's variance
        denominator = next_denominator
        if denominator > _LARGEST_DENOMINATOR:
            later_information /= denominator
            later_score /= denominator
            denominator = 1.0
    start_variance = 1.0 / (later_information / denominator + 1.0 / first_variance)
    start_mean = start_variance * later_score / denominator
    start = start_mean + math.sqrt(start_variance) * rng.standard_normal()
    if scale == 0.0:
        out[:] = 0.0
        return start
    fill_normal(work.normals[: out.size], rng)
    for t in range(months):
        shift[t] = step_variance * shift[t] + scale * np.sqrt(slope[t]) * work.normals[t]
    value = start
    for t in range(months):
        value = value * slope[t] + shift[t]
        out[t] = value - start
    return start
