"""Student t errors, as normal errors whose precision is multiplied by a latent gamma weight."""

import math

from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, lane_value, load, splat
from oilcast.kernels.robust.state import LEAST_DEGREES_OF_FREEDOM, RobustPrior, RobustState
from oilcast.kernels.tvp.candidates import MONTHS_PER_LOG
from oilcast.kernels.tvp.state import State
from oilcast.kernels.tvp.work import Work
from oilcast.kernels.variates import draw_antithetic_index

# The grid's spacing in logs is log-uniform, from the least to this multiple of it, so that some
# grids suit the posterior's width whatever that is.
_LEAST_SPACING = 0.08
_SPACING_RANGE = 6.0


@kernel
def _draw_degrees_of_freedom(
    prior: RobustPrior,
    squares: Vector,
    current: float,
    candidates: Vector,
    log_weights: Vector,
    rng: Generator,
) -> float:
    """Draw the degrees of freedom of Student t errors, given their standardised `squares` (month).

    The excess over two has a gamma prior. It is drawn from a grid of eight points, evenly spaced in
    logs and laid at random about the `current` value. `candidates` and `log_weights` are scratch.
    """
    months = squares.size
    spacing = _LEAST_SPACING * _SPACING_RANGE ** rng.random()
    current_lane = int(rng.random() * WIDTH)
    for lane in range(WIDTH):
        excess = (current - LEAST_DEGREES_OF_FREEDOM) * math.exp((lane - current_lane) * spacing)
        candidate = LEAST_DEGREES_OF_FREEDOM + excess
        candidates[lane] = candidate
        # The t density's normalising constant, and the prior as a density of the log excess.
        log_gamma_ratio = math.lgamma(0.5 * candidate + 0.5) - math.lgamma(0.5 * candidate)
        log_weights[lane] = months * (log_gamma_ratio - 0.5 * math.log(candidate))
        log_weights[lane] += (
            prior.degrees_of_freedom_shape * math.log(excess)
            - prior.degrees_of_freedom_rate * excess
        )
    # The rest of the density is (1 + square / candidate) to the power -(candidate + 1) / 2.
    inverse_candidates = 1.0 / load(candidates, 0)
    for start in range(0, months, MONTHS_PER_LOG):
        product = splat(1.0)
        for t in range(start, min(start + MONTHS_PER_LOG, months)):
            product *= inverse_candidates * squares[t] + 1.0
        for lane in range(WIDTH):
            power = 0.5 * (candidates[lane] + 1.0)
            log_weights[lane] -= power * math.log(lane_value(product, lane))
    return candidates[draw_antithetic_index(log_weights, current_lane, rng)]


@kernel
def draw_student_tails(
    prior: RobustPrior, state: State, robust: RobustState, work: Work, equation: int, rng: Generator
) -> None:
    """Update an equation's degrees of freedom in `robust`, and then each month's latent weight.

    The degrees of freedom are drawn with the weights integrated out, and the weights from their
    gamma posterior. `state.precision` must be exp(-log volatility), without the weights.
    """
    months = state.log_volatility.shape[0] - 1
    squares = work.month_scratch[0, :months]
    for t in range(months):
        squares[t] = state.residual[equation, t] ** 2 * state.precision[equation, t]
    current = robust.degrees_of_freedom[equation]
    degrees_of_freedom = _draw_degrees_of_freedom(
        prior, squares, current, work.lane_scratch[0], work.lane_scratch[1], rng
    )
    robust.degrees_of_freedom[equation] = degrees_of_freedom
    for t in range(months):
        chi_square = 2.0 * rng.standard_gamma(0.5 * degrees_of_freedom + 0.5)
        robust.weight[equation, t] = chi_square / (degrees_of_freedom + squares[t])
