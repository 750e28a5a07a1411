"""Log volatilities that walk independently, each with a half-normal prior on its step size.

Given the mixture's components, a step size is drawn with its path integrated out (Kim, Shephard
and Chib 1998), from eight points of a lattice laid at random about the current one.
"""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH
from oilcast.kernels.tvp.state import Prior, State, Work
from oilcast.kernels.tvp.walks import add_log_likelihoods, draw_walk
from oilcast.kernels.variates import choose_opposite


@kernel
def draw_step_and_path(prior: Prior, state: State, work: Work, i: int, rng: Generator) -> None:
    months, lanes, path = state.log_volatility.shape[0] - 1, work.candidates, work.target
    reading, variance = work.measurement[0, i], work.measurement[1, i]
    information, score = work.monthly[0], work.monthly[1]
    for t in range(months):
        information[t] = 1.0 / variance[t]
        score[t] = reading[t] * information[t]
    spacing, place = 0.03 * 10.0 ** rng.random(), int(rng.random() * WIDTH)
    for lane in range(WIDTH):
        change = (lane - place) * spacing
        lanes[0, lane] = step = state.volatility_root[i, i] * math.exp(change)
        lanes[1, lane] = change - 0.5 * (step / prior.volatility_step) ** 2
    add_log_likelihoods(information, score, months, prior.first_volatility_variance, lanes)
    state.volatility_root[i, i] = step = lanes[0, choose_opposite(lanes[1], place, rng)]
    start = draw_walk(work, months, step, prior.first_volatility_variance, path, rng)
    state.log_volatility[0, i] = start
    for t in range(months):
        state.log_volatility[t + 1, i] = start + path[t]
