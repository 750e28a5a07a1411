"""Log volatilities that walk independently, each with a half-normal prior on its step size."""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH
from oilcast.kernels.tvp.mixture import draw_volatility_measurements
from oilcast.kernels.tvp.state import Prior, State
from oilcast.kernels.tvp.volatility_paths import draw_volatility_paths
from oilcast.kernels.tvp.volatility_stretch import stretch_volatility
from oilcast.kernels.tvp.walks import add_walk_log_likelihoods
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import draw_antithetic_index

_ROUNDS = 2  # The volatilities mix more slowly than the coefficients, so a sweep repeats them.
# The grid's spacing in logs is log-uniform, from the least to this multiple of it, so that some
# grids suit the posterior's width whatever that is.
_LEAST_SPACING = 0.03
_SPACING_RANGE = 10.0


@kernel
def _draw_step_size(prior: Prior, state: State, work: Work, equation: int, rng: Generator) -> None:
    """Draw the step size of one equation's log volatility into `state.volatility_root`.

    The data are `work.measurement`. The step's standard deviation is drawn with the path integrated
    out (Kim, Shephard and Chib 1998), from a grid of eight points that is laid at random about the
    current value.
    """
    months = state.log_volatility.shape[0] - 1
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
        work.information,
        work.score,
        months,
        prior.first_volatility_variance,
        step_sizes,
        log_weights,
    )
    chosen = draw_antithetic_index(log_weights, current_lane, rng)
    state.volatility_root[equation, equation] = step_sizes[chosen]


@kernel
def draw_independent_volatilities(prior: Prior, state: State, work: Work, rng: Generator) -> None:
    """Update the random-walk log volatilities in `state`, and the sizes of their steps."""
    series = state.volatility_root.shape[0]
    level = work.volatility_parameters[0]
    persistence = work.volatility_parameters[1]
    first_variance = work.volatility_parameters[2]
    level[:] = 0.0
    persistence[:] = 1.0
    first_variance[:] = prior.first_volatility_variance
    for _ in range(_ROUNDS):
        draw_volatility_measurements(prior, state, state.residual, work, rng)
        for equation in range(series):
            _draw_step_size(prior, state, work, equation, rng)
        draw_volatility_paths(state, work, level, persistence, first_variance, rng)
        for equation in range(series):
            start = state.log_volatility[0, equation]
            stretch_volatility(prior, state, work, equation, start, math.inf, rng)
