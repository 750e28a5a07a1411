"""A VAR's least-squares estimate, and the posterior about it under a flat prior."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from oilcast.common.arrays import Matrix, Vector
from oilcast.kernels.tvp.state import Data, design_and_target
from oilcast.models.var_forms import ReducedForm


def fit_least_squares(data: Data) -> tuple[Matrix, Vector]:
    """Return a triangular VAR's coefficients (equation, column) and its log error variances.

    Each equation also regresses on the current values of the series before it. Its variance uses
    the reduced form's degrees of freedom, so that the implied covariance is the usual unbiased one.
    """
    months, width = data.rows.shape
    coefficient = np.zeros((data.series, width))
    log_variance = np.empty(data.series)
    for equation in range(data.series):
        design, target = design_and_target(data, equation)
        estimate = np.linalg.lstsq(design, target)[0]
        coefficient[equation, : len(estimate)] = estimate
        sum_of_squares = np.sum((target - design @ estimate) ** 2)
        log_variance[equation] = np.log(sum_of_squares / (months - data.shared_columns))
    return coefficient, log_variance


def iterated_mean(values: Matrix, *, lags: int, horizons: int) -> Matrix:
    """Return the point forecast (horizon, series) of a VAR fitted to `values` (month, series).

    It calls no kernel, since starting numba would take longer than the whole headline forecast.
    """
    centre = values.mean(axis=0)
    scale = values.std(axis=0)
    history = (values - centre) / scale
    months = len(history)
    lagged = [history[lags - lag : months - lag] for lag in range(1, lags + 1)]
    design = np.column_stack([np.ones(months - lags), *lagged])
    coefficients = np.linalg.lstsq(design, history[lags:])[0]
    for _ in range(horizons):
        newest_first = history[::-1][:lags]
        history = np.vstack([history, np.append(1, newest_first) @ coefficients])
    return np.asarray(centre + scale * history[months:])


def flat_prior_draws(data: Data, count: int, rng: Generator) -> Iterator[ReducedForm]:
    """Yield draws from a VAR's posterior under a flat prior, for intervals about least squares.

    One QR decomposition of [1, lags, y] serves all equations. For an equation with k regressors,
    R[:k, :k] is their own triangular factor, R[:k, k] is that factor times the least-squares
    estimate, and R[k, k]^2 is the residual sum of squares.
    """
    months = len(data.rows)
    columns = data.shared_columns + data.series
    upper = np.linalg.qr(data.rows[:, :columns]).R
    regressor_counts = data.shared_columns + np.arange(data.series)
    inverse_factors = [np.linalg.pinv(upper[:k, :k]) for k in regressor_counts]
    sums_of_squares = upper[regressor_counts, regressor_counts] ** 2
    for _ in range(count):
        variance = sums_of_squares / rng.chisquare(months - regressor_counts)
        coefficient = np.zeros((data.series, len(upper)))
        for equation, k in enumerate(regressor_counts):
            noise = rng.normal(scale=np.sqrt(variance[equation]), size=k)
            coefficient[equation, :k] = inverse_factors[equation] @ (upper[:k, k] + noise)
        yield ReducedForm.from_triangular(
            coefficient[None], np.log(variance)[None], shared_columns=data.shared_columns
        )
