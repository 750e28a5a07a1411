"""A single random walk that is observed with noise: a drifting coefficient, or a log volatility.

The walk starts from N(0, first_variance), and its steps have the standard deviation `scale`. The
data enter in information form: in month t, the log likelihood of the walk's value v is

    score[t] * v - information[t] * v^2 / 2

For a direct measurement, the information is its precision, and the score is its value times that.

Both functions run a backward information filter. It carries the information and the score of all
the months from t on as numerators over a common denominator. The recursion then never waits for a
division, and the denominator is the determinant that the likelihood needs. The information is also
carried times the step's variance, so that each month waits for only one multiply-add.
"""

import math

from numba import uint64
from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, square_root, store, total
from oilcast.kernels.tvp.candidates import subtract_half_log
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import fill_normal

# The denominator grows every month. Past this size it is divided out, well before it can overflow.
_LARGEST_DENOMINATOR = 1e20
_MONTHS_PER_CHECK = 8  # The check sums over the lanes, which is too slow for every month.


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
    scaled_information = splat(0.0)  # later_information times the step's variance
    quadratic_form = splat(0.0)
    for end in range(months, 0, -_MONTHS_PER_CHECK):
        for t in range(end - 1, max(end - _MONTHS_PER_CHECK, 0) - 1, -1):
            month = uint64(t)  # An unsigned index spares the check for a negative one.
            later_information += denominator * information[month]
            later_score += denominator * score[month]
            # Integrate out the step into month t.
            signal_to_noise = step_variance * information[month]
            next_denominator = scaled_information + denominator * (1.0 + signal_to_noise)
            scaled_information += denominator * signal_to_noise
            quadratic_form += later_score * later_score / (denominator * next_denominator)
            denominator = next_denominator
        if total(denominator) > _LARGEST_DENOMINATOR:
            subtract_half_log(log_weights, denominator)
            later_information /= denominator
            scaled_information /= denominator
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
    with the walk less its start. `work.normals` and rows 1 to 3 of `work.month_scratch` are
    overwritten.
    """
    # Given all the data, each month's value is slope[t] times the one before, plus shift[t].
    slope = work.month_scratch[1]
    shift = work.month_scratch[2]
    denominators = work.month_scratch[3]
    step_variance = scale * scale
    # The information and score of the months from t on are fractions with a common denominator,
    # which keeps divisions out of the serial recursion.
    later_information = 0.0
    later_score = 0.0
    denominator = 1.0
    scaled_information = 0.0  # later_information times the step's variance
    t = months
    while t > 0:
        while t > 0 and not denominator > _LARGEST_DENOMINATOR:
            t -= 1
            month = uint64(t)  # An unsigned index spares the check for a negative one.
            later_information += denominator * work.information[month]
            later_score += denominator * work.score[month]
            signal_to_noise = step_variance * work.information[month]
            next_denominator = scaled_information + denominator * (1.0 + signal_to_noise)
            scaled_information += denominator * signal_to_noise
            slope[month] = denominator  # These two are numerators until the loop over lanes below.
            shift[month] = later_score
            denominators[month] = next_denominator
            denominator = next_denominator
        later_information /= denominator
        scaled_information /= denominator
        later_score /= denominator
        denominator = 1.0
    start_variance = 1.0 / (later_information + 1.0 / first_variance)
    start_mean = start_variance * later_score
    start = start_mean + math.sqrt(start_variance) * rng.standard_normal()
    if scale == 0.0:
        out[:] = 0.0
        return start
    fill_normal(work.normals[: out.size], rng)
    slope[months:] = 0.0
    shift[months:] = 0.0
    denominators[months:] = 1.0
    for t in range(0, months, WIDTH):
        inverse = 1.0 / load(denominators, t)
        month_slope = load(slope, t) * inverse
        noise = square_root(month_slope) * load(work.normals, t) * scale
        store(slope, t, month_slope)
        store(shift, t, load(shift, t) * inverse * step_variance + noise)
    value = start
    for t in range(months):
        value = value * slope[t] + shift[t]
        out[t] = value - start
    return start
