"""Each scale with its own path and constant integrated out, given the other paths.

With its variance integrated out, a scale's prior is Exponential(lambda), and under selection it may
be zero. Eight candidates are weighed in one pass over the months, one per lane,
and one is kept (iterated importance resampling; Andrieu, Doucet and Holenstein 2010).
"""

import math

from numpy.random import Generator

from oilcast.common.arrays import Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.tvp.state import Data, Prior, State, Work
from oilcast.kernels.tvp.walks import add_log_likelihoods, draw_walk
from oilcast.kernels.variates import choose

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
def draw_single_scales(
    data: Data,
    prior: Prior,
    state: State,
    work: Work,
    equation: int,
    selecting: bool,
    rng: Generator,
) -> None:
    """Visit the active states and some inactive ones; zero's weight makes up for the skipping."""
    months, lanes = data.rows.shape[0], work.candidates
    residual, target = state.residual[equation], work.target
    information, score = work.monthly[0], work.monthly[1]
    zero_weight = _VISITED * (1.0 / prior.drifting_share - 1.0) if selecting else 0.0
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
        typical = min(typical_scale(total(seen), months), 1.0 / state.shrinkage[0])
        held = propose_scales(
            current, typical, state.shrinkage[0], zero_weight, lanes[0], lanes[1], rng
        )
        for lane in range(WIDTH):
            if lanes[0, lane] > prior.largest_scale:
                lanes[1, lane] = -math.inf
        first_variance = state.constant_variance[equation, j]
        add_log_likelihoods(information, score, months, first_variance, lanes)
        chosen = choose(lanes[1], rng)
        if chosen != held:
            state.scale[equation, j] = lanes[0, chosen]
            constant = draw_walk(work, months, lanes[0, chosen], first_variance, drift, rng)
            state.constant[equation, j] = constant
            for t in range(0, residual.size, WIDTH):
                store(residual, t, load(target, t) - (load(drift, t) + constant) * load(column, t))
