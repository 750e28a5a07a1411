"""Log volatilities that walk independently, each with a half-normal prior on its step size."""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH
from oilcast.kernels.tvp.state import Prior, State
from oilcast.kernels.tvp.walks import add_walk_log_likelihoods, draw_walk
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import draw_antithetic_index

# The grid's spacing in logs is log-uniform, from the least to this multiple of it, so that some
# grids suit the posterior's width whatever that is.
_LEAST_SPACING = 0.03
_SPACING_RANGE = 10.0


@kernel
def draw_independent_volatility(
    prior: Prior, state: State, work: Work, equation: int, rng: Generator
) -> None:
    """Draw the step size of one equation's random-walk log volatility, and then its path.

    The data are `work.measurement`. The step's standard deviation is drawn with the path integrated
    out (Kim, Shephard and Chib 1998), from a grid of eight points that is laid at random about the
    current value. `state.volatility_root` and `state.log_volatility` are updated.
    """
    months = state.log_volatility.shape[0] - 1
    first_variance = prior.first_volatility_variance
    measurement = work.measurement[equation]
    measurement_variance = work.measurement_variance[equation]
    for t in range(months):
        work.information[t] = 1.0 / measurement_variance[t]
        work.score[t] = measurement[t] * work.information[t]

    step_sizes = work.lane_scratch[0]
    log_weights = work.lane_scratch[1]
    spacing = _LEAST_SPACING * _SPACING_RANGE ** rng.random()
    current_lane = int(rng.random() * WIDTH)
    for lane in range(WIDTH):
        log_change = (lane - current_lane) * spacing
        step_size = state.volatility_root[equation, equation] * math.exp(log_change)
        step_sizes[lane] = step_size
        # The half-normal prior, as a density of the log.
        log_weights[lane] = log_change - 0.5 * (step_size / prior.volatility_step) ** 2
    add_walk_log_likelihoods(
        work.information, work.score, months, first_variance, step_sizes, log_weights
    )
    step_size = step_sizes[draw_antithetic_index(log_weights, current_lane, rng)]
    state.volatility_root[equation, equation] = step_size

    change_from_start = work.month_scratch[0]
    start = draw_walk(work, months, step_size, first_variance, change_from_start, rng)
    state.log_volatility[0, equation] = start
    for t in range(months):
        state.log_volatility[t + 1, equation] = start + change_from_start[t]
