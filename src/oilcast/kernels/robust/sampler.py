"""The Gibbs sampler of `robust_var`."""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.robust.reverting import draw_reverting_volatilities
from oilcast.kernels.robust.state import RobustPrior, RobustState
from oilcast.kernels.robust.tails import draw_student_tails
from oilcast.kernels.robust.tightness import draw_tightness
from oilcast.kernels.tvp import normal_equations
from oilcast.kernels.tvp.draws import Draws
from oilcast.kernels.tvp.mixture import draw_volatility_measurements
from oilcast.kernels.tvp.normal_equations import NormalEquations
from oilcast.kernels.tvp.residuals import update_residuals
from oilcast.kernels.tvp.state import Data, Prior, State
from oilcast.kernels.tvp.variances import update_precisions
from oilcast.kernels.tvp.volatility_stretch import stretch_volatility
from oilcast.kernels.tvp.work import Work

# The cross products cost the most, so a sweep repeats the steps that are cheap and mix more slowly.
_TIGHTNESS_ROUNDS = 4
_VOLATILITY_ROUNDS = 3


@kernel
def _draw_coefficients(
    data: Data,
    robust_prior: RobustPrior,
    state: State,
    robust: RobustState,
    normal: NormalEquations,
    rng: Generator,
) -> None:
    """Update the coefficients, the tightnesses of their prior, and the residuals."""
    for equation in range(data.series):
        normal_equations.form_normal_equations(data, state, normal, equation)
        normal_equations.draw_constants_jointly(data, state, normal, equation, 0.0, rng)
    for _ in range(_TIGHTNESS_ROUNDS):
        draw_tightness(data, robust_prior, state, robust, normal, rng)
        normal_equations.draw_constants_singly(data, state, normal, rng)
    for equation in range(data.series):
        update_residuals(data, state, equation)


@kernel
def _draw_tails_and_volatilities(
    prior: Prior,
    robust_prior: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    rng: Generator,
) -> None:
    """Update the degrees of freedom, the latent weights, the log volatilities and their AR(1)s."""
    series, months = robust.weight.shape
    normal_residual = work.equation_scratch
    for equation in range(series):
        # The stretch integrates the weights out, so they are drawn after it.
        if not robust_prior.is_flat[equation]:
            level = robust.level[equation]
            degrees_of_freedom = robust.degrees_of_freedom[equation]
            robust.level[equation] = stretch_volatility(
                prior, state, work, equation, level, degrees_of_freedom, rng
            )
        draw_student_tails(prior, robust_prior, state, robust, work, equation, rng)
        for t in range(months):
            root_weight = math.sqrt(robust.weight[equation, t])
            normal_residual[equation, t] = state.residual[equation, t] * root_weight
    draw_volatility_measurements(prior, state, normal_residual, work, rng)
    draw_reverting_volatilities(prior, robust_prior, state, robust, work, rng)


@kernel
def sweep(
    data: Data,
    prior: Prior,
    robust_prior: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    normal: NormalEquations,
    rng: Generator,
) -> None:
    """Run one Gibbs iteration of the VAR with Student t errors and mean-reverting volatility.

    `state` and `robust` are updated in place. Between sweeps, `state.precision` includes the
    latent weights that make the errors Student t, so the coefficients face a normal regression.
    """
    _draw_coefficients(data, robust_prior, state, robust, normal, rng)
    for _ in range(_VOLATILITY_ROUNDS):
        _draw_tails_and_volatilities(prior, robust_prior, state, robust, work, rng)
    update_precisions(state)
    for equation in range(data.series):
        for t in range(data.rows.shape[0]):
            state.precision[equation, t] *= robust.weight[equation, t]


@kernel
def _store_draw(state: State, robust: RobustState, out: Draws, draw: int) -> None:
    """Copy the chain's current state to position `draw` of `out`."""
    out.own_tightness[draw] = robust.tightness[0]
    for equation in range(state.constant.shape[0]):
        for j in range(state.constant.shape[1]):
            out.constant[draw, equation, j] = state.constant[equation, j]
        out.other_tightness[draw, equation] = robust.tightness[1 + equation]
        out.last_log_volatility[draw, equation] = state.log_volatility[-1, equation]
        out.volatility_root[draw, equation, equation] = state.volatility_root[equation, equation]
        out.volatility_level[draw, equation] = robust.level[equation]
        out.volatility_persistence[draw, equation] = robust.persistence[equation]
        out.degrees_of_freedom[draw, equation] = robust.degrees_of_freedom[equation]


@kernel
def run_chain(
    data: Data,
    prior: Prior,
    robust_prior: RobustPrior,
    state: State,
    robust: RobustState,
    work: Work,
    normal: NormalEquations,
    burn_in: int,
    thin: int,
    out: Draws,
    rng: Generator,
) -> None:
    """Advance the chain by `burn_in` sweeps, and then fill `out` with every `thin`-th sweep."""
    for draw in range(out.constant.shape[0]):
        sweeps = burn_in + thin if draw == 0 else thin
        for _ in range(sweeps):
            sweep(data, prior, robust_prior, state, robust, work, normal, rng)
        _store_draw(state, robust, out, draw)
