"""One sweep of `robust_var`."""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.robust.reverting import draw_reverting_volatility
from oilcast.kernels.robust.state import RobustPrior, RobustState
from oilcast.kernels.robust.tails import draw_tails
from oilcast.kernels.robust.tightness import draw_tightness
from oilcast.kernels.tvp import paths, volatility
from oilcast.kernels.tvp.state import Data, Prior, State, Work

_VOLATILITY_ROUNDS = 2  # They cost less than the coefficients, and mix more slowly.


@kernel
def _weigh_residuals(state: State, robust: RobustState, undo: bool) -> None:
    """Times the root of its weight, an error is normal."""
    for i in range(state.residual.shape[0]):
        for t in range(state.log_volatility.shape[0] - 1):
            root = math.sqrt(robust.weight[i, t])
            state.residual[i, t] *= 1.0 / root if undo else root


@kernel
def sweep(
    data: Data,
    prior: Prior,
    more: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    rng: Generator,
) -> None:
    for i in range(data.series):
        paths.draw_constants_given_paths(data, state, work, i, rng)
        paths.subtract_constants(data, state.constant[i], data.shared + i, state.residual[i])
    draw_tightness(data, more, state, robust, work, rng)
    volatility.update_precisions(state)
    for _ in range(_VOLATILITY_ROUNDS):
        for i in range(data.series):
            draw_tails(more, state, robust, work, i, rng)
        _weigh_residuals(state, robust, False)
        volatility.draw_mixture(prior, state, work, rng)
        _weigh_residuals(state, robust, True)
        for i in range(data.series):
            draw_reverting_volatility(prior, more, state, robust, work, i, rng)
        volatility.update_precisions(state)
    for i in range(data.series):
        for t in range(data.rows.shape[0]):
            state.precision[i, t] *= robust.weight[i, t]
