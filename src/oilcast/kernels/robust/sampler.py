"""One sweep of the Gibbs sampler of `robust_var`."""

import math

from numpy.random import Generator

from oilcast.common.arrays import Matrix
from oilcast.kernels.jit import kernel
from oilcast.kernels.robust.reverting import draw_reverting_volatility
from oilcast.kernels.robust.state import RobustPrior, RobustState
from oilcast.kernels.robust.tails import draw_student_tails
from oilcast.kernels.robust.tightness import draw_tightness
from oilcast.kernels.tvp.mixture import draw_volatility_measurements
from oilcast.kernels.tvp.paths import draw_constants_given_paths
from oilcast.kernels.tvp.residuals import fill_target_less_constants
from oilcast.kernels.tvp.sampler import VOLATILITY_ROUNDS
from oilcast.kernels.tvp.state import Data, Prior, State
from oilcast.kernels.tvp.variances import update_precisions
from oilcast.kernels.tvp.work import Work


@kernel
def _scale_residuals_to_normal(residual: Matrix, weight: Matrix) -> None:
    """Multiply each Student t residual by the root of its latent weight, which makes it normal.

    Both arrays are (equation, month), and `residual` is changed in place.
    """
    for equation in range(weight.shape[0]):
        for t in range(weight.shape[1]):
            residual[equation, t] *= math.sqrt(weight[equation, t])


@kernel
def _scale_residuals_to_student(residual: Matrix, weight: Matrix) -> None:
    """Divide each normal residual by the root of its latent weight, which makes it Student t again.

    Both arrays are (equation, month), and `residual` is changed in place.
    """
    for equation in range(weight.shape[0]):
        for t in range(weight.shape[1]):
            residual[equation, t] *= 1.0 / math.sqrt(weight[equation, t])


@kernel
def sweep(
    data: Data,
    prior: Prior,
    robust_prior: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    rng: Generator,
) -> None:
    """Run one Gibbs iteration of the VAR with Student t errors and mean-reverting volatility.

    `state` and `robust` are updated in place. Between sweeps, `state.precision` includes the
    latent weights that make the errors Student t, so the coefficients face a normal regression.
    """
    for equation in range(data.series):
        draw_constants_given_paths(data, state, work, equation, rng)
        residual = state.residual[equation]
        fill_target_less_constants(data, state.constant[equation], equation, residual)
    draw_tightness(data, robust_prior, state, robust, work, rng)

    update_precisions(state)  # This takes the latent weights out.
    for _ in range(VOLATILITY_ROUNDS):
        for equation in range(data.series):
            draw_student_tails(robust_prior, state, robust, work, equation, rng)
        _scale_residuals_to_normal(state.residual, robust.weight)
        draw_volatility_measurements(prior, state, work, rng)
        _scale_residuals_to_student(state.residual, robust.weight)
        for equation in range(data.series):
            draw_reverting_volatility(prior, robust_prior, state, robust, work, equation, rng)
        update_precisions(state)

    for equation in range(data.series):
        for t in range(data.rows.shape[0]):
            state.precision[equation, t] *= robust.weight[equation, t]
