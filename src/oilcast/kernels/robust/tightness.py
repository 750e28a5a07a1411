"""The Minnesota prior's tightnesses, each drawn given the coefficients and interwoven."""

import math

from numpy.random import Generator

from oilcast.common.arrays import Matrix
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.robust.state import RobustPrior, RobustState
from oilcast.kernels.tvp.state import Data, State, Work
from oilcast.kernels.variates import positive_normal


@kernel
def _given_coefficients(
    decay: Matrix, constant: Matrix, current: float, scale: float, rng: Generator
) -> float:
    """An inverse gamma proposal, which leaves only the prior's tail to accept or refuse."""
    count, squares = 0, 0.0
    for i in range(decay.shape[0]):
        for j in range(decay.shape[1]):
            if decay[i, j] > 0.0:
                count, squares = count + 1, squares + constant[i, j] ** 2 / decay[i, j]
    if count < 2:
        return current
    tried = 0.5 * squares / rng.standard_gamma(0.5 * (count - 1))
    accepted = rng.standard_exponential() > 0.5 * (tried - current**2) / scale**2
    return math.sqrt(tried) if accepted else current


@kernel
def _rescale(
    data: Data, decay: Matrix, state: State, work: Work, precision: float, rng: Generator
) -> float:
    """Draw a factor on the group's coefficients, whose prior has this precision, and apply it."""
    fits, information, score = work.measurement[3], splat(0.0), splat(0.0)
    for i in range(data.series):
        fits[i] = 0.0
        for j in range(data.shared):
            if decay[i, j] > 0.0:
                value = state.constant[i, j]
                for t in range(0, fits.shape[1], WIDTH):
                    store(fits, (i, t), load(fits, (i, t)) + load(data.columns, (j, t)) * value)
        for t in range(0, fits.shape[1], WIDTH):
            weighted = load(fits, (i, t)) * load(state.precision, (i, t))
            information += weighted * load(fits, (i, t))
            score += weighted * (load(state.residual, (i, t)) + load(fits, (i, t)))
    variance = 1.0 / (precision + total(information))
    factor = positive_normal(variance * total(score), math.sqrt(variance), rng)
    for i in range(data.series):
        for j in range(data.shared):
            if decay[i, j] > 0.0:
                state.constant[i, j] *= factor
        for t in range(fits.shape[1]):
            state.residual[i, t] -= (factor - 1.0) * fits[i, t]
    return factor


@kernel
def draw_tightness(
    data: Data, prior: RobustPrior, state: State, robust: RobustState, work: Work, rng: Generator
) -> None:
    for group in range(robust.tightness.size):
        decay, scale = prior.decay[group], prior.tightness_scale
        value = _given_coefficients(decay, state.constant, robust.tightness[group], scale, rng)
        value *= _rescale(data, decay, state, work, (value / scale) ** 2, rng)
        robust.tightness[group] = value
        for i in range(data.series):
            for j in range(data.shared):
                if decay[i, j] > 0.0:
                    state.constant_variance[i, j] = value * value * decay[i, j]
