"""One sampler for the six Bayesian VARs of Table 3.1, in two schemes with the same posterior."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.normal_crps import normal_crps
from oilcast.kernels.tvp import paths, shrinkage, volatility, volatility_steps
from oilcast.kernels.tvp.scales_joint import draw_joint_scales
from oilcast.kernels.tvp.scales_single import draw_single_scales
from oilcast.kernels.tvp.scales_textbook import draw_scales_given_paths
from oilcast.kernels.tvp.state import Data, Prior, State, Variant, Work
from oilcast.kernels.tvp.volatility_apart import draw_step_and_path

_VOLATILITY_ROUNDS = 2  # They cost little beside the coefficients, and mix more slowly.


class Draws(NamedTuple):
    constant: Cube  # (draw, equation, column)
    scale: Cube
    last_drift: Cube
    last_log_volatility: Matrix  # (draw, equation)
    volatility_root: Cube
    shrinkage: Matrix
    in_sample_crps: Vector
    volatility_level: Matrix  # These four are `robust_var`'s.
    volatility_persistence: Matrix
    freedom: Matrix
    other_tightness: Matrix


def make_draws(data: Data, count: int) -> Draws:
    series, width = data.series, data.rows.shape[1]
    return Draws(
        constant=np.zeros((count, series, width)),
        scale=np.zeros((count, series, width)),
        last_drift=np.zeros((count, series, width)),
        last_log_volatility=np.zeros((count, series)),
        volatility_root=np.zeros((count, series, series)),
        shrinkage=np.zeros((count, 2)),
        in_sample_crps=np.zeros(count),
        volatility_level=np.zeros((count, series)),
        volatility_persistence=np.zeros((count, series)),
        freedom=np.zeros((count, series)),
        other_tightness=np.zeros((count, series)),
    )


@kernel
def _collapsed_coefficients(
    data: Data, prior: Prior, variant: Variant, state: State, work: Work, rng: Generator
) -> None:
    # With bounded scales and a free volatility, drift cannot stand in for the errors.
    confounded = not variant.volatile or math.isinf(prior.largest_scale)
    for equation in range(data.series):
        if variant.drifting and confounded:
            draw_joint_scales(data, prior, state, work, equation, variant.volatile, rng)
        states = paths.filter_gains(data, state, work, equation)
        paths.draw_constants_without_paths(data, state, work, equation, states, rng)
        paths.draw_paths(data, state, work, equation, states, rng)
        if variant.drifting:
            draw_single_scales(data, prior, state, work, equation, variant.selecting, rng)
    if variant.drifting:
        shrinkage.draw_scale_shrinkage(data, prior, state, rng)


@kernel
def _textbook_coefficients(
    data: Data, prior: Prior, variant: Variant, state: State, work: Work, rng: Generator
) -> None:
    for equation in range(data.series):
        paths.draw_constants_given_paths(data, state, work, equation, rng)
        states = paths.filter_gains(data, state, work, equation)
        paths.draw_paths(data, state, work, equation, states, rng)
        if variant.drifting:
            draw_scales_given_paths(data, prior, state, work, equation, variant.selecting, rng)
    if variant.drifting:
        shrinkage.draw_scale_variances(data, state, rng)
        shrinkage.draw_scale_shrinkage_given_variances(data, prior, state, rng)


@kernel
def _volatilities(
    data: Data, prior: Prior, variant: Variant, state: State, work: Work, rng: Generator
) -> None:
    if variant.correlated:
        volatility.draw_mixture(prior, state, work, rng)
        volatility.draw_log_volatilities(prior, state, work, rng)
        volatility_steps.draw_step_covariance(prior, state, work, rng)
        if variant.collapsed:
            volatility_steps.interweave_step_covariance(prior, state, work, rng)
    else:
        for _ in range(_VOLATILITY_ROUNDS):
            volatility.draw_mixture(prior, state, work, rng)
            for equation in range(data.series):
                draw_step_and_path(prior, state, work, equation, rng)
    volatility.update_precisions(state)


@kernel
def sweep(
    data: Data, prior: Prior, variant: Variant, state: State, work: Work, rng: Generator
) -> None:
    if variant.collapsed:
        _collapsed_coefficients(data, prior, variant, state, work, rng)
    else:
        _textbook_coefficients(data, prior, variant, state, work, rng)
    if variant.lasso:
        shrinkage.draw_constant_shrinkage(data, prior, state, work, variant.collapsed, rng)
    if variant.volatile:
        _volatilities(data, prior, variant, state, work, rng)
    else:
        volatility.draw_constant_variances(prior, state, rng)


@kernel
def in_sample_crps(state: State, months: int) -> float:
    """The mean Gaussian CRPS over months and equations (3.10)."""
    summed = 0.0
    for i in range(state.residual.shape[0]):
        for t in range(months):
            root = math.sqrt(state.precision[i, t])
            summed += normal_crps(state.residual[i, t] * root) / root
    return summed / (months * state.residual.shape[0])


@kernel
def run_chain(
    data: Data,
    prior: Prior,
    variant: Variant,
    state: State,
    work: Work,
    burn_in: int,
    thin: int,
    out: Draws,
    rng: Generator,
) -> None:
    """Advance `state`, and fill `out` with every `thin`-th sweep after the burn-in."""
    months = data.rows.shape[0]
    for draw in range(out.in_sample_crps.size):
        for _ in range(thin + (burn_in if draw == 0 else 0)):
            sweep(data, prior, variant, state, work, rng)
        for i in range(data.series):
            for j in range(data.shared + i):
                out.constant[draw, i, j] = state.constant[i, j]
                out.scale[draw, i, j] = state.scale[i, j]
                out.last_drift[draw, i, j] = state.drift[i, j, months - 1]
            out.last_log_volatility[draw, i] = state.log_volatility[months, i]
            for j in range(i + 1 if variant.volatile else 0):
                out.volatility_root[draw, i, j] = state.volatility_root[i, j]
        for k in range(2):
            out.shrinkage[draw, k] = state.shrinkage[k]
        out.in_sample_crps[draw] = in_sample_crps(state, months)
