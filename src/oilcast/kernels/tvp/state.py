"""The sampler's data, prior and current draw.

Equation i regresses series i on an intercept, the lags of all series, and the current values of
the series before it. So one design matrix [1, lags, y] serves all equations: equation i has its
first `shared_columns + i` columns as regressors, and the next column as its target.

Coefficient j in month t is constant[i, j] + drift[i, j, t]. The drift is a random walk from zero,
whose monthly step has the standard deviation scale[i, j]. A coefficient with a positive scale is
called active. The error's log variance is called its log volatility.

In the symbols of Zhang (2019), the constant is alpha, the scale omega, the drift omega gamma, the
scale's variance tau^2, a lasso's shrinkage lambda and the log volatility h. R is the covariance of
the log volatilities' steps.

Arrays are padded with zeros along their last axis, so that they can be read in SIMD vectors.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Array, Cube, Mask, Matrix, Vector
from oilcast.kernels.lanes import aligned_zeros, padded

# The positions in `State.shrinkage` of the two Bayesian lassos.
SCALE_LASSO = 0
CONSTANT_LASSO = 1
# Keeps the log of a squared error finite where the error is exactly zero.
LEAST_SQUARE_OFFSET = 1e-30

# The values about which chains start.
_TYPICAL_SHRINKAGE = (300.0, 30.0)  # of the scales, and of the constants
_TYPICAL_VOLATILITY_STEP = 0.15
_FIRST_SCALE_VARIANCE = 0.01
_LEAST_MEAN_SQUARE = 1e-8  # Keeps the start finite where a fit is exact or a regressor is zero.


class Data(NamedTuple):
    """The design matrix [1, lags, y] of a VAR, in both memory orders."""

    rows: Matrix  # (month, column)
    columns: Matrix  # (column, month)
    shared_columns: int  # the number of regressors in every equation: the intercept and the lags
    series: int  # the number of series, and so of equations


class Variant(NamedTuple):
    """Which Bayesian VAR is sampled, and by which scheme."""

    drifting: bool  # The coefficients follow random walks (TVP).
    selecting: bool  # A scale may be exactly zero (SMSS).
    volatile: bool  # The log volatilities follow random walks (SV).
    correlated: bool = True  # Their steps are correlated across equations.
    lasso: bool = True  # The constants have a lasso prior; otherwise they are normal.
    collapsed: bool = True  # Otherwise the sweep is the textbook one of appendix B.1.


class Prior(NamedTuple):
    """The hyperparameters of a Bayesian VAR."""

    # The typical standard deviation of a log volatility's step. If the steps are independent, it
    # is the scale of a half-normal. Otherwise its square is their inverse Wishart's mean variance.
    volatility_step: float
    volatility_degrees_of_freedom: float  # of that inverse Wishart
    first_volatility_variance: float  # of the log volatilities before the first month
    constant_variance: Matrix  # (equation, column); of the constants outside the lasso
    in_lasso: Matrix  # (equation, column); one for a constant in the lasso, otherwise zero
    # The square of each lasso's shrinkage has a gamma prior.
    constant_lasso_shape: float
    constant_lasso_rate: float
    scale_lasso_shape: float
    scale_lasso_rate: float
    drifting_share: float  # the probability of a positive scale, under selection
    largest_scale: float  # The whole prior is conditioned on no scale being larger.
    # An error variance that is constant has an inverse gamma prior.
    variance_shape: float = 1.0
    variance_scale: float = 0.01
    square_offset: float = LEAST_SQUARE_OFFSET  # added to a squared error before its log is taken


class State(NamedTuple):
    """The current draw of a chain. The sampler updates the arrays in place."""

    constant: Matrix  # (equation, column)
    constant_variance: Matrix  # (equation, column); each constant's prior variance
    scale: Matrix  # (equation, column)
    scale_variance: Matrix  # (equation, column); each scale's prior variance, in the textbook sweep
    drift: Cube  # (equation, column, month); zero where the scale is
    shrinkage: Vector  # the lassos' rates, at SCALE_LASSO and CONSTANT_LASSO
    log_volatility: Matrix  # (1 + month, equation); row 0 is the month before the sample
    volatility_root: Matrix  # the lower Cholesky factor of the covariance of its steps
    precision: Matrix  # (equation, month); one over the error's variance
    residual: Matrix  # (equation, month)


def make_data(values: Matrix, lags: int) -> Data:
    """Build a VAR's design matrix from `values` (month, series), which loses `lags` months."""
    months = values.shape[0] - lags
    series = values.shape[1]
    lagged = [values[lags - lag : -lag] for lag in range(1, lags + 1)]
    design = np.column_stack([np.ones(months), *lagged, values[lags:]])
    rows = aligned_zeros(months, padded(design.shape[1]))
    rows[:, : design.shape[1]] = design
    columns = aligned_zeros(rows.shape[1], padded(months))
    columns[:, :months] = rows.T
    return Data(rows=rows, columns=columns, shared_columns=1 + series * lags, series=series)


def used_columns(data: Data) -> Mask:
    """Return a mask (equation, column) of the design matrix's columns that are regressors."""
    regressor_counts = data.shared_columns + np.arange(data.series)
    columns = np.arange(data.rows.shape[1])
    return columns < regressor_counts[:, None]


def design_and_target(data: Data, equation: int) -> tuple[Matrix, Vector]:
    """Return views of one equation's regressors (month, regressor) and of its target (month)."""
    regressors = data.shared_columns + equation
    return data.rows[:, :regressors], data.rows[:, regressors]


def draw_dispersion(rng: Generator, *, up_to: float, shape: tuple[int, ...] = ()) -> Array:
    """Draw log-uniform factors between 1 / up_to and up_to, to disperse a chain's start."""
    return up_to ** rng.uniform(-1, 1, shape)


def make_state(data: Data, prior: Prior, variant: Variant, rng: Generator) -> State:
    """Draw the starting state of a chain.

    The variances, scales and shrinkages are dispersed far more widely than in the posterior, so
    that agreement between chains is evidence that they have converged.
    """
    months, width = data.rows.shape
    series = data.series
    shrinkage = np.array(_TYPICAL_SHRINKAGE) * draw_dispersion(rng, up_to=10, shape=(2,))
    volatility_steps = _TYPICAL_VOLATILITY_STEP * draw_dispersion(rng, up_to=5, shape=(series,))
    state = State(
        constant=aligned_zeros(series, width),
        constant_variance=prior.constant_variance.copy(),
        scale=aligned_zeros(series, width),
        scale_variance=np.full((series, width), _FIRST_SCALE_VARIANCE),
        drift=aligned_zeros(series, width, padded(months)),
        shrinkage=shrinkage,
        log_volatility=aligned_zeros(months + 1, padded(series)),
        volatility_root=np.diag(volatility_steps),
        precision=aligned_zeros(series, padded(months)),
        residual=aligned_zeros(series, padded(months)),
    )
    if variant.lasso:
        laplace_variance = 2 / shrinkage[CONSTANT_LASSO] ** 2
        state.constant_variance[prior.in_lasso > 0] = laplace_variance
    for equation in range(series):
        design, target = design_and_target(data, equation)
        regressors = design.shape[1]
        ridge_estimate = np.linalg.solve(design.T @ design + np.eye(regressors), design.T @ target)
        residual = target - design @ ridge_estimate
        residual_variance = np.mean(residual**2) + _LEAST_MEAN_SQUARE
        variance = residual_variance * draw_dispersion(rng, up_to=5)
        state.constant[equation, :regressors] = ridge_estimate
        state.residual[equation, :months] = residual
        state.log_volatility[:, equation] = np.log(variance)
        state.precision[equation, :months] = 1.0 / variance
        if variant.drifting:
            scales = _draw_starting_scales(design, variance, prior, variant, rng)
            state.scale[equation, :regressors] = scales
    return state


def _draw_starting_scales(
    design: Matrix, error_variance: Array, prior: Prior, variant: Variant, rng: Generator
) -> Vector:
    """Draw starting values for the standard deviations of the steps of an equation's coefficients.

    They are near the smallest that the sample can detect. Under selection, a random share of them
    is set to zero.
    """
    months, regressors = design.shape
    mean_squares = np.mean(design**2, axis=0) + _LEAST_MEAN_SQUARE
    detectable = np.sqrt(error_variance / mean_squares) / months
    scales = np.minimum(detectable * draw_dispersion(rng, up_to=10), prior.largest_scale / 2)
    if variant.selecting:
        uniforms = rng.random(regressors)
        active_share = prior.drifting_share * rng.random()
        scales[uniforms > active_share] = 0.0
    return scales
