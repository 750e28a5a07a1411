"""The Gibbs sampler of the six Bayesian VARs where drift is small and volatilities are independent.

That is the case under the `robust` prior. Drift then explains little of the data, so most steps can
be regressions given the standardised paths, which cost far less than integrating the paths out.
The posterior is that of `sampler`, which also serves priors that let drift be large.
"""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, store
from oilcast.kernels.tvp import normal_equations, shrinkage
from oilcast.kernels.tvp.draws import Draws, store_draw
from oilcast.kernels.tvp.normal_equations import NormalEquations
from oilcast.kernels.tvp.paths_dense import DenseFilter, draw_constants_and_paths
from oilcast.kernels.tvp.residuals import update_residuals
from oilcast.kernels.tvp.scales_regression import draw_scales_given_standard_paths
from oilcast.kernels.tvp.scales_single import Visits, draw_single_scales
from oilcast.kernels.tvp.state import CONSTANT_LASSO, SCALE_LASSO, Data, Prior, State, Variant
from oilcast.kernels.tvp.variances import draw_homoskedastic_variances, update_precisions
from oilcast.kernels.tvp.volatility_independent import draw_independent_volatilities
from oilcast.kernels.tvp.work import Work

_VISITS_UNDER_SELECTION = Visits(probability=0.25, redraws_paths=True)
# Where all coefficients drift, these costlier visits only help the few scales that are large.
_VISITS_WHERE_ALL_DRIFT = Visits(probability=0.03, redraws_paths=False)
_SCALE_ROUNDS = 2  # of the scales and their shrinkage, where all coefficients drift
_LASSO_ROUNDS = 5  # of the constants and their shrinkage


@kernel
def _draw_drift_where_all_drift(
    data: Data, prior: Prior, state: State, work: Work, dense: DenseFilter, rng: Generator
) -> None:
    """Update the constants, drift paths, scales and scales' shrinkage, if no scale can be zero."""
    for equation in range(data.series):
        draw_constants_and_paths(data, state, work, dense, equation, rng)
    for _ in range(_SCALE_ROUNDS):
        for equation in range(data.series):
            draw_scales_given_standard_paths(data, prior, state, equation, rng)
        shrinkage.draw_scale_shrinkage(data, prior, state, work.grid_scratch, rng)


@kernel
def _multiply_drift(
    data: Data, prior: Prior, state: State, work: Work, normal: NormalEquations, rng: Generator
) -> float:
    """Multiply all drift paths and scales by a factor that divides their shrinkage; return it.

    Many scales pin their shrinkage and it pins them, so they move far only together. The factor is
    drawn with the constants integrated out, which must therefore be drawn next.
    """
    largest_scale = 0.0
    for equation in range(data.series):
        for j in range(data.shared_columns + equation):
            largest_scale = max(largest_scale, state.scale[equation, j])
    information, score = normal_equations.drift_factor_likelihood(data, normal)
    factor = shrinkage.draw_interweaving_factor(
        information,
        score,
        state.shrinkage[SCALE_LASSO],
        prior.scale_lasso_shape,
        prior.scale_lasso_rate,
        prior.largest_scale / largest_scale,
        work.grid_scratch,
        rng,
    )
    state.shrinkage[SCALE_LASSO] /= factor
    for equation in range(data.series):
        for j in range(data.shared_columns + equation):
            if state.scale[equation, j] > 0.0:
                state.scale[equation, j] *= factor
                drift = state.drift[equation, j]
                for t in range(0, drift.size, WIDTH):
                    store(drift, t, load(drift, t) * factor)
    return factor


@kernel
def _draw_constant_lasso(
    data: Data, prior: Prior, state: State, work: Work, normal: NormalEquations, rng: Generator
) -> None:
    """Update the constants' shrinkage twice, then their prior variances, and then the constants."""
    shrinkage.draw_constant_shrinkage(data, prior, state, rng)
    information, score = normal_equations.group_factor_likelihood(
        data, state, normal, prior.in_lasso
    )
    factor = shrinkage.draw_interweaving_factor(
        information,
        score,
        state.shrinkage[CONSTANT_LASSO],
        prior.constant_lasso_shape,
        prior.constant_lasso_rate,
        math.inf,
        work.grid_scratch,
        rng,
    )
    state.shrinkage[CONSTANT_LASSO] /= factor
    normal_equations.multiply_group(data, state, normal, prior.in_lasso, factor)
    shrinkage.draw_constant_prior_variances(data, prior, state, rng)
    normal_equations.draw_constants_singly(data, state, normal, rng)


@kernel
def sweep(
    data: Data,
    prior: Prior,
    variant: Variant,
    state: State,
    work: Work,
    normal: NormalEquations,
    dense: DenseFilter | None,
    rng: Generator,
) -> None:
    """Run one iteration of the Gibbs sampler, which updates `state` in place.

    `dense` is given if and only if every coefficient drifts. Otherwise numba does not compile the
    steps that use it.
    """
    if dense is not None:
        _draw_drift_where_all_drift(data, prior, state, work, dense, rng)
    if variant.drifting:
        visits = _VISITS_UNDER_SELECTION if variant.selecting else _VISITS_WHERE_ALL_DRIFT
        for equation in range(data.series):
            draw_single_scales(data, prior, state, work, equation, variant.selecting, visits, rng)
        shrinkage.draw_scale_shrinkage(data, prior, state, work.grid_scratch, rng)

    for equation in range(data.series):
        normal_equations.form_normal_equations(data, state, normal, equation)
    drift_factor = (
        _multiply_drift(data, prior, state, work, normal, rng) if variant.drifting else 1.0
    )
    for equation in range(data.series):
        normal_equations.draw_constants_jointly(
            data, state, normal, equation, drift_factor - 1.0, rng
        )
    if variant.lasso:
        for _ in range(_LASSO_ROUNDS):
            _draw_constant_lasso(data, prior, state, work, normal, rng)
    for equation in range(data.series):
        update_residuals(data, state, equation)

    if variant.volatile:
        draw_independent_volatilities(prior, state, work, rng)
        update_precisions(state)
    else:
        draw_homoskedastic_variances(prior, state, rng)


@kernel
def run_chain(
    data: Data,
    prior: Prior,
    variant: Variant,
    state: State,
    work: Work,
    normal: NormalEquations,
    dense: DenseFilter | None,
    burn_in: int,
    thin: int,
    out: Draws,
    rng: Generator,
) -> None:
    """Advance `state` by `burn_in` sweeps, and then fill `out` with every `thin`-th sweep."""
    for draw in range(out.constant.shape[0]):
        sweeps = burn_in + thin if draw == 0 else thin
        for _ in range(sweeps):
            sweep(data, prior, variant, state, work, normal, dense, rng)
        store_draw(data, state, variant.volatile, out, draw)
