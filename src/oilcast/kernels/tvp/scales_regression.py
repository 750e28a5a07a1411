"""Each drift scale as a regression coefficient, given its standardised path.

This non-centred step (Fruehwirth-Schnatter and Wagner 2010) has no recursion over the months, so it
is cheap enough to visit every coefficient in every sweep. It mixes well where the data say little
about each scale, as when all coefficients drift a little.
"""

import math

from numpy.random import Generator

from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import WIDTH, load, splat, store, total
from oilcast.kernels.tvp.state import SCALE_LASSO, Data, Prior, State
from oilcast.kernels.variates import draw_positive_normal


@kernel
def draw_scales_given_standard_paths(
    data: Data, prior: Prior, state: State, equation: int, rng: Generator
) -> None:
    """Update each of an equation's drift scales in turn, together with its constant.

    The constant and a factor on the scale are the two coefficients of a regression. The factor is
    drawn with the constant integrated out, and is refused if it breaks the bound on the scales. The
    drift paths and the residuals in `state` are updated to match.
    """
    residual = state.residual[equation]
    for j in range(data.shared_columns + equation):
        column = data.columns[j]
        drift = state.drift[equation, j]
        # Weighted sums of products of the regressor, the drift's fit and the residual.
        regressor_squares = splat(0.0)
        fit_squares = splat(0.0)
        regressor_by_fit = splat(0.0)
        regressor_by_residual = splat(0.0)
        fit_by_residual = splat(0.0)
        for t in range(0, residual.size, WIDTH):
            regressor = load(column, t)
            fit = regressor * load(drift, t)
            weighted_regressor = regressor * load(state.precision, (equation, t))
            weighted_fit = fit * load(state.precision, (equation, t))
            regressor_squares += weighted_regressor * regressor
            fit_squares += weighted_fit * fit
            regressor_by_fit += weighted_regressor * fit
            regressor_by_residual += weighted_regressor * load(residual, t)
            fit_by_residual += weighted_fit * load(residual, t)

        prior_precision = 1.0 / state.constant_variance[equation, j]
        constant_variance = 1.0 / (total(regressor_squares) + prior_precision)
        constant_score = (
            total(regressor_by_residual) - prior_precision * state.constant[equation, j]
        )
        overlap = total(regressor_by_fit)
        information = total(fit_squares) - overlap * overlap * constant_variance
        if not information > 0.0:
            continue
        scale = state.scale[equation, j]
        score = total(fit_by_residual) - overlap * constant_score * constant_variance
        score -= state.shrinkage[SCALE_LASSO] * scale  # from the exponential prior
        factor = draw_positive_normal(1.0 + score / information, 1.0 / math.sqrt(information), rng)
        if not 0.0 < factor * scale <= prior.largest_scale:
            continue

        mean_change = constant_variance * (constant_score - overlap * (factor - 1.0))
        constant_change = mean_change + math.sqrt(constant_variance) * rng.standard_normal()
        state.scale[equation, j] = factor * scale
        state.constant[equation, j] += constant_change
        for t in range(0, residual.size, WIDTH):
            coefficient_change = load(drift, t) * (factor - 1.0) + constant_change
            store(residual, t, load(residual, t) - coefficient_change * load(column, t))
            store(drift, t, load(drift, t) * factor)
