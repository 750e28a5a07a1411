"""Student errors: the degrees of freedom with the months' weights integrated out, then those."""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store
from oilcast.kernels.robust.state import RobustPrior, RobustState
from oilcast.kernels.tvp.state import State, Work
from oilcast.kernels.variates import choose_opposite

_MONTHS_A_LOG = 16


@kernel
def draw_tails(
    prior: RobustPrior, state: State, robust: RobustState, work: Work, i: int, rng: Generator
) -> None:
    """`state.precision` must hold exp(-h) alone."""
    months, squares, lanes = state.log_volatility.shape[0] - 1, work.target, work.candidates
    for t in range(months):
        squares[t] = state.residual[i, t] ** 2 * state.precision[i, t]
    spacing, place = 0.08 * 6.0 ** rng.random(), int(rng.random() * WIDTH)
    for lane in range(WIDTH):
        excess = (robust.freedom[i] - 2.0) * math.exp((lane - place) * spacing)
        lanes[0, lane] = freedom = 2.0 + excess
        height = math.lgamma(0.5 * freedom + 0.5) - math.lgamma(0.5 * freedom)
        lanes[1, lane] = months * (height - 0.5 * math.log(freedom))
        lanes[1, lane] += prior.freedom_shape * math.log(excess) - prior.freedom_rate * excess
    inverse = 1.0 / load(lanes, (0, 0))
    for start in range(0, months, _MONTHS_A_LOG):
        product = splat(1.0)
        for t in range(start, min(start + _MONTHS_A_LOG, months)):
            product *= inverse * squares[t] + 1.0
        store(lanes, (2, 0), product)
        for lane in range(WIDTH):
            lanes[1, lane] -= 0.5 * (lanes[0, lane] + 1.0) * math.log(lanes[2, lane])
    robust.freedom[i] = freedom = lanes[0, choose_opposite(lanes[1], place, rng)]
    for t in range(months):
        robust.weight[i, t] = 2.0 * rng.standard_gamma(0.5 * freedom + 0.5) / (freedom + squares[t])
