"""The regressions for the constants, given the drift paths, in the form of their normal equations.

Forming the cross products is the only step whose cost grows with the months. Once they are known,
the constants and their priors can be updated many times for little more. All that is kept up to
date meanwhile is each regression's score, X'W r, for the regressors X, the errors' precisions W and
the residuals r. The residuals themselves are computed once, at the end.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import AnyArray, Cube, Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.lanes import SINGLE_WIDTH, WIDTH, aligned_zeros, load, padded, splat, store
from oilcast.kernels.linalg import cross_products, solve_upper, upper_cholesky
from oilcast.kernels.tvp.residuals import subtract_drift
from oilcast.kernels.tvp.state import Data, State
from oilcast.kernels.variates import fill_normal

# Single precision serves unless the earlier regressors explain all but this share of a regressor's
# sum of squares, since its rounding error of about a millionth is magnified by the inverse.
_LEAST_UNEXPLAINED_SHARE = 1e-3


class NormalEquations(NamedTuple):
    """Each equation's cross products, and scratch for computing and using them.

    After an equation's regressors come two more columns: its residual, and the part of its fit
    that the drift gives.
    """

    information: Cube  # (equation, column, column); X'W X, which is zero past the regressors
    score: Matrix  # (equation, column); X'W r
    drift_score: Matrix  # (equation, column); the same with the drift's fit in place of r
    # The Cholesky factor of the constants' posterior precision, and the two columns solved by it.
    factor: Cube  # (equation, column, column)
    single_rows: AnyArray  # (month, column), in single precision
    single_products: AnyArray  # (column, column), in single precision
    double_rows: Matrix
    double_products: Matrix
    drift_fit: Vector  # (month)
    change: Vector  # (column)
    group_score: Matrix  # (equation, column); the score with a group's fit in place of r


def make_normal_equations(data: Data) -> NormalEquations:
    """Allocate the normal equations of this design matrix, filled with zeros."""
    months = data.rows.shape[0]
    series = data.series
    width = padded(data.shared_columns + series + 1, SINGLE_WIDTH)
    return NormalEquations(
        information=aligned_zeros(series, width, width),
        score=aligned_zeros(series, width),
        drift_score=aligned_zeros(series, width),
        factor=aligned_zeros(series, width, width),
        single_rows=aligned_zeros(months, width, dtype=np.float32),
        single_products=aligned_zeros(width, width, dtype=np.float32),
        double_rows=aligned_zeros(months, width),
        double_products=aligned_zeros(width, width),
        drift_fit=aligned_zeros(padded(months)),
        change=aligned_zeros(width),
        group_score=aligned_zeros(series, width),
    )


@kernel
def form_in_precision(
    data: Data,
    state: State,
    normal: NormalEquations,
    equation: int,
    rows: AnyArray,
    products: AnyArray,
) -> None:
    """Fill in and factorise one equation's normal equations, in the precision of its scratch.

    `rows` (month, column) and `products` (column, column) are that scratch.
    """
    regressors = data.shared_columns + equation
    residual_column = regressors
    drift_column = regressors + 1
    for t in range(data.rows.shape[0]):
        inverse_deviation = math.sqrt(state.precision[equation, t])
        for block in range(0, regressors, WIDTH):
            store(rows, (t, block), load(data.rows, (t, block)) * inverse_deviation)
        rows[t, residual_column] = state.residual[equation, t] * inverse_deviation
        rows[t, drift_column] = normal.drift_fit[t] * inverse_deviation
    cross_products(rows, regressors + 2, products)

    information = normal.information[equation]
    factor = normal.factor[equation]
    for i in range(regressors):
        for j in range(i, regressors):
            information[i, j] = products[i, j]
            information[j, i] = products[i, j]
    for i in range(regressors):
        for block in range(i - i % WIDTH, regressors + 2, WIDTH):
            store(factor, (i, block), load(information, (i, block)))
        prior_precision = 1.0 / state.constant_variance[equation, i]
        normal.score[equation, i] = products[i, residual_column]
        normal.drift_score[equation, i] = products[i, drift_column]
        factor[i, i] += prior_precision
        prior_pull = prior_precision * state.constant[equation, i]
        factor[i, residual_column] = products[i, residual_column] - prior_pull
        factor[i, drift_column] = products[i, drift_column]
    factor[residual_column, drift_column] = products[residual_column, drift_column]
    factor[drift_column, drift_column] = products[drift_column, drift_column]
    upper_cholesky(factor, regressors, regressors + 2)


@kernel
def form_normal_equations(data: Data, state: State, normal: NormalEquations, equation: int) -> None:
    """Fill in one equation's normal equations at the current draw, and factorise them.

    The cross products are summed in single precision, which is twice as fast, unless the regressors
    prove to be nearly collinear.
    """
    drift_fit = normal.drift_fit
    drift_fit[:] = 0.0
    subtract_drift(data, state, equation, drift_fit)
    for t in range(0, drift_fit.size, WIDTH):
        store(drift_fit, t, load(drift_fit, t) * -1.0)

    form_in_precision(data, state, normal, equation, normal.single_rows, normal.single_products)
    for j in range(data.shared_columns + equation):
        unexplained = normal.factor[equation, j, j] ** 2
        # A NaN also fails this test.
        if not unexplained > _LEAST_UNEXPLAINED_SHARE * normal.information[equation, j, j]:
            form_in_precision(
                data, state, normal, equation, normal.double_rows, normal.double_products
            )
            return


@kernel
def drift_factor_likelihood(data: Data, normal: NormalEquations) -> tuple[float, float]:
    """Return the information and the score of a change that is proportional to all the drift.

    The constants are integrated out. If every path is multiplied by 1 + change, the log likelihood
    rises by score * change - information * change^2 / 2.
    """
    information = 0.0
    score = 0.0
    for equation in range(data.series):
        factor = normal.factor[equation]
        residual_column = data.shared_columns + equation
        drift_column = residual_column + 1
        information += factor[drift_column, drift_column]
        score += factor[residual_column, drift_column]
        for j in range(residual_column):
            information -= factor[j, drift_column] ** 2
            score -= factor[j, drift_column] * factor[j, residual_column]
    return max(information, 0.0), score


@kernel
def _subtract_multiple(out: Vector, values: Vector, multiple: float, size: int) -> None:
    """Subtract multiple * values from `out`, in the SIMD vectors that cover `size` elements."""
    for block in range(0, size, WIDTH):
        store(out, block, load(out, block) - load(values, block) * multiple)


@kernel
def draw_constants_jointly(
    data: Data,
    state: State,
    normal: NormalEquations,
    equation: int,
    drift_change: float,
    rng: Generator,
) -> None:
    """Draw all of an equation's `state.constant` at once, from freshly formed normal equations.

    The drift paths are taken to have been multiplied by 1 + drift_change since they were formed.
    """
    regressors = data.shared_columns + equation
    factor = normal.factor[equation]
    score = normal.score[equation]
    change = normal.change[:regressors]
    fill_normal(change, rng)
    for j in range(regressors):
        change[j] += factor[j, regressors] - drift_change * factor[j, regressors + 1]
    solve_upper(factor, regressors, change)
    _subtract_multiple(score, normal.drift_score[equation], drift_change, regressors)
    for j in range(regressors):
        state.constant[equation, j] += change[j]
        _subtract_multiple(score, normal.information[equation, j], change[j], regressors)


@kernel
def draw_constants_singly(
    data: Data, state: State, normal: NormalEquations, rng: Generator
) -> None:
    """Draw each of `state.constant` in turn, given all the others and its current prior variance.

    That needs no factorisation, and is as good as a joint draw for the many constants that their
    prior pins more tightly than the data do.
    """
    for equation in range(data.series):
        regressors = data.shared_columns + equation
        information = normal.information[equation]
        score = normal.score[equation]
        normals = normal.change[:regressors]
        fill_normal(normals, rng)
        for j in range(regressors):
            prior_variance = state.constant_variance[equation, j]
            variance = prior_variance / (1.0 + prior_variance * information[j, j])
            current = state.constant[equation, j]
            mean = variance * (score[j] + information[j, j] * current)
            drawn = mean + math.sqrt(variance) * normals[j]
            state.constant[equation, j] = drawn
            _subtract_multiple(score, information[j], drawn - current, regressors)


@kernel
def group_factor_likelihood(
    data: Data, state: State, normal: NormalEquations, group: Matrix
) -> tuple[float, float]:
    """Return the information and the score of a change that is proportional to some constants.

    `group` (equation, column) is positive for those. If they are multiplied by 1 + change, the log
    likelihood rises by score * change - information * change^2 / 2.
    """
    information = 0.0
    score = 0.0
    for equation in range(data.series):
        regressors = data.shared_columns + equation
        group_score = normal.group_score[equation]
        for block in range(0, regressors, WIDTH):
            store(group_score, block, splat(0.0))
        for j in range(regressors):
            if group[equation, j] > 0.0:
                constant = state.constant[equation, j]
                score += constant * normal.score[equation, j]
                _subtract_multiple(
                    group_score, normal.information[equation, j], -constant, regressors
                )
        for j in range(regressors):
            if group[equation, j] > 0.0:
                information += state.constant[equation, j] * group_score[j]
    return max(information, 0.0), score


@kernel
def multiply_group(
    data: Data, state: State, normal: NormalEquations, group: Matrix, factor: float
) -> None:
    """Multiply a group of `state.constant` by `factor`, after `group_factor_likelihood` for it."""
    for equation in range(data.series):
        regressors = data.shared_columns + equation
        for j in range(regressors):
            if group[equation, j] > 0.0:
                state.constant[equation, j] *= factor
        _subtract_multiple(
            normal.score[equation], normal.group_score[equation], factor - 1.0, regressors
        )
