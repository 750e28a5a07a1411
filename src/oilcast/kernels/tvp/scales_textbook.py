"""Each scale given its standardised path: step 4 of appendix B.1."""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store
from oilcast.kernels.tvp.state import Data, Prior, State, Work
from oilcast.kernels.variates import fill_normal, positive_normal


@kernel
def _log_odds_of_drift(mean: float, deviation: float, prior_variance: float) -> float:
    """log psi; the chance of a zero scale is 1 / (1 + psi)."""
    z = mean / deviation
    if z > -20.0:
        tail = math.log(math.erfc(-z / math.sqrt(2.0))) + 0.5 * z * z
    else:  # Mills' ratio, where erfc underflows.
        tail = math.log(math.sqrt(2.0 / math.pi) / -z * (1.0 - 1.0 / z**2 + 3.0 / z**4))
    return tail + math.log(deviation / math.sqrt(prior_variance))


@kernel
def _draw_scale(
    information: float, score: float, prior_variance: float, share: float, rng: Generator
) -> float:
    """`share` is the prior chance of a positive scale."""
    variance = 1.0 / (information + 1.0 / prior_variance)
    mean, deviation = variance * score, math.sqrt(variance)
    if share < 1.0:
        odds = _log_odds_of_drift(mean, deviation, prior_variance) + math.log(share / (1.0 - share))
        if rng.random() * (1.0 + math.exp(min(odds, 700.0))) < 1.0:
            return 0.0
    return positive_normal(mean, deviation, rng)


@kernel
def draw_scales_given_paths(
    data: Data,
    prior: Prior,
    state: State,
    work: Work,
    equation: int,
    selecting: bool,
    rng: Generator,
) -> None:
    """Eight states at a time, in lanes. An inactive state's path is a draw from its prior."""
    size, months = data.shared + equation, data.rows.shape[0]
    residual, precision = state.residual[equation], state.precision[equation]
    scale, paths, sums = state.scale[equation], work.normal, work.candidates
    share = prior.drifting_share if selecting else 1.0
    for b in range(0, size, WIDTH):
        end = min(b + WIDTH, size)
        if selecting:
            fill_normal(paths[: months * WIDTH], rng)
            running = splat(0.0)
            for t in range(months):
                running += load(paths, t * WIDTH)
                store(paths, t * WIDTH, running)
        for j in range(b, end):
            if scale[j] > 0.0:
                lane, drift, inverse = paths[j - b :], state.drift[equation, j], 1.0 / scale[j]
                for t in range(months):
                    lane[t * WIDTH] = drift[t] * inverse
        stale = True
        for j in range(b, end):
            if stale:
                information, score = splat(0.0), splat(0.0)
                for t in range(months):
                    regressor = load(paths, t * WIDTH) * load(data.rows, (t, b))
                    weighted = regressor * precision[t]
                    information += weighted * regressor
                    score += weighted * residual[t]
                store(sums, (0, 0), information)
                store(sums, (1, 0), score)
            own, old = sums[0, j - b], scale[j]
            variance = state.scale_variance[equation, j]
            new = _draw_scale(own, sums[1, j - b] + own * old, variance, share, rng)
            stale = new != old and new <= prior.largest_scale
            if stale:
                scale[j] = new
                lane, drift, column = paths[j - b :], state.drift[equation, j], data.columns[j]
                for t in range(months):
                    drift[t] = new * lane[t * WIDTH]
                    residual[t] -= (new - old) * lane[t * WIDTH] * column[t]
