"""The paths of independent log volatilities, for eight equations at a time in the SIMD lanes.

Each is an AR(1) about a level, given the mixture's measurements of it. A random walk is the case
with a persistence of one and a level of zero.
"""

from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, square_root, store
from oilcast.kernels.tvp.state import State
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import fill_normal


@kernel
def _put_side_by_side(work: Work, first: int, months: int) -> None:
    """Copy the measurements of up to eight equations, from `first` on, into the lanes of `work`.

    A lane without an equation gets measurements of zero with unit variance.
    """
    measurement = work.side_by_side[0]
    measurement_variance = work.side_by_side[1]
    for t in range(months):
        store(measurement, (t, 0), splat(0.0))
        store(measurement_variance, (t, 0), splat(1.0))
    for equation in range(first, min(first + WIDTH, work.measurement.shape[0])):
        for t in range(months):
            measurement[t, equation - first] = work.measurement[equation, t]
            measurement_variance[t, equation - first] = work.measurement_variance[equation, t]


@kernel
def draw_volatility_paths(
    state: State,
    work: Work,
    level: Vector,
    persistence: Vector,
    first_variance: Vector,
    rng: Generator,
) -> None:
    """Draw `state.log_volatility` by forward filtering and backward sampling.

    The data are `work.measurement`, and the step sizes are the diagonal of `state.volatility_root`.
    The other parameters have a value for each equation, and are padded to whole SIMD vectors.
    `first_variance` is that of the gap to the level in the month before the sample.
    """
    months = state.log_volatility.shape[0] - 1
    series = state.volatility_root.shape[0]
    measurement = work.side_by_side[0]
    measurement_variance = work.side_by_side[1]
    # Given the data, each month's gap to the level is `slope` times the next month's plus `shift`.
    slope = work.side_by_side[2]
    shift = work.side_by_side[3]
    step_sizes = work.lane_scratch[0]
    for first in range(0, series, WIDTH):
        count = min(WIDTH, series - first)
        _put_side_by_side(work, first, months)
        fill_normal(work.normals[: (months + 1) * count], rng)
        step_sizes[:] = 1.0
        for lane in range(count):
            step_sizes[lane] = state.volatility_root[first + lane, first + lane]
        step_variance = load(step_sizes, 0) * load(step_sizes, 0)
        long_run = load(level, first)
        carry = load(persistence, first)

        mean = splat(0.0)
        variance = load(first_variance, first)
        for t in range(months):
            predicted_mean = carry * mean
            predicted_variance = carry * carry * variance + step_variance
            variance_ratio = variance / predicted_variance
            noise = square_root(variance_ratio * step_variance) * load(work.normals, t * count)
            store(slope, (t, 0), carry * variance_ratio)
            store(shift, (t, 0), mean - carry * variance_ratio * predicted_mean + noise)

            error_variance = load(measurement_variance, (t, 0))
            gain = predicted_variance / (predicted_variance + error_variance)
            mean = predicted_mean + gain * (load(measurement, (t, 0)) - long_run - predicted_mean)
            variance = gain * error_variance

        gap = mean + square_root(variance) * load(work.normals, months * count)
        store(state.log_volatility, (months, first), long_run + gap)
        for t in range(months - 1, -1, -1):
            gap = load(slope, (t, 0)) * gap + load(shift, (t, 0))
            store(state.log_volatility, (t, first), long_run + gap)
