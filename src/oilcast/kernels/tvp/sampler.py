"""The Gibbs sampler of the six Bayesian VARs for any prior, in two schemes with one posterior.

The textbook scheme draws each parameter given all the others, as in appendix B.1. The collapsed
scheme integrates the coefficients' paths out of several steps, and so mixes faster.
"""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.tvp import paths, shrinkage
from oilcast.kernels.tvp.draws import Draws, store_draw
from oilcast.kernels.tvp.mixture import draw_volatility_measurements
from oilcast.kernels.tvp.scales_joint import draw_joint_scales
from oilcast.kernels.tvp.scales_single import Visits, draw_single_scales
from oilcast.kernels.tvp.scales_textbook import draw_scales_given_paths
from oilcast.kernels.tvp.state import Data, Prior, State, Variant
from oilcast.kernels.tvp.variances import draw_homoskedastic_variances, update_precisions
from oilcast.kernels.tvp.volatility_correlated import draw_correlated_volatilities
from oilcast.kernels.tvp.volatility_covariance import (
    draw_step_covariance,
    interweave_step_covariance,
)
from oilcast.kernels.tvp.volatility_independent import draw_independent_volatilities
from oilcast.kernels.tvp.work import Work

_VISITS = Visits(probability=0.25, redraws_paths=False)


@kernel
def _draw_coefficients_collapsed(
    data: Data, prior: Prior, variant: Variant, state: State, work: Work, rng: Generator
) -> None:
    """Update the constants, drift paths and scales in `state`, and then the scales' shrinkage.

    The constants and the scales are drawn with drift paths integrated out.
    """
    # Drift can take the place of the errors, unless its scales are bounded and the volatility is
    # free to move. The scales and the error variance must then move together.
    drift_can_mimic_errors = not variant.volatile or math.isinf(prior.largest_scale)
    for equation in range(data.series):
        if variant.drifting and drift_can_mimic_errors:
            draw_joint_scales(data, prior, state, work, equation, variant.volatile, rng)
        states = paths.compute_kalman_gains(data, state, work, equation)
        paths.draw_constants_marginal_of_paths(data, state, work, equation, states, rng)
        paths.draw_paths(data, state, work, equation, states, rng)
        if variant.drifting:
            draw_single_scales(data, prior, state, work, equation, variant.selecting, _VISITS, rng)
    if variant.drifting:
        shrinkage.draw_scale_shrinkage(data, prior, state, work.grid_scratch, rng)


@kernel
def _draw_coefficients_textbook(
    data: Data, prior: Prior, variant: Variant, state: State, work: Work, rng: Generator
) -> None:
    """Update the constants, drift paths and scales in `state`, and then the scales' lasso prior.

    Each is drawn given all the others, as in appendix B.1 of Zhang (2019).
    """
    for equation in range(data.series):
        paths.draw_constants_given_paths(data, state, work, equation, rng)
        states = paths.compute_kalman_gains(data, state, work, equation)
        paths.draw_paths(data, state, work, equation, states, rng)
        if variant.drifting:
            draw_scales_given_paths(data, prior, state, work, equation, variant.selecting, rng)
    if variant.drifting:
        shrinkage.draw_scale_variances(data, state, rng)
        shrinkage.draw_scale_shrinkage_given_variances(data, prior, state, rng)


@kernel
def _draw_stochastic_volatility(
    data: Data, prior: Prior, variant: Variant, state: State, work: Work, rng: Generator
) -> None:
    """Update the log volatilities in `state`, their steps' covariance, and the error precisions."""
    if variant.correlated:
        draw_volatility_measurements(prior, state, state.residual, work, rng)
        draw_correlated_volatilities(prior, state, work, rng)
        draw_step_covariance(prior, state, work, rng)
        if variant.collapsed:
            interweave_step_covariance(prior, state, work, rng)
    else:
        draw_independent_volatilities(prior, state, work, rng)
    update_precisions(state)


@kernel
def sweep(
    data: Data, prior: Prior, variant: Variant, state: State, work: Work, rng: Generator
) -> None:
    """Run one iteration of the Bayesian VAR's Gibbs sampler, which updates `state` in place."""
    if variant.collapsed:
        _draw_coefficients_collapsed(data, prior, variant, state, work, rng)
    else:
        _draw_coefficients_textbook(data, prior, variant, state, work, rng)
    if variant.lasso:
        shrinkage.draw_constant_shrinkage(data, prior, state, rng)
        if variant.collapsed:
            shrinkage.interweave_constant_shrinkage(data, prior, state, work, rng)
        shrinkage.draw_constant_prior_variances(data, prior, state, rng)
    if variant.volatile:
        _draw_stochastic_volatility(data, prior, variant, state, work, rng)
    else:
        draw_homoskedastic_variances(prior, state, rng)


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
    """Advance `state` by `burn_in` sweeps, and then fill `out` with every `thin`-th sweep."""
    for draw in range(out.constant.shape[0]):
        sweeps = burn_in + thin if draw == 0 else thin
        for _ in range(sweeps):
            sweep(data, prior, variant, state, work, rng)
        store_draw(data, state, variant.volatile, out, draw)
