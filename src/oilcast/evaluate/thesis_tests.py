"""The tests of accuracy as the thesis does them, kept for replication.

With overlapping forecasts they reject too often; `accuracy_tests` has the versions to rely on.
"""

import numpy as np
from scipy import special

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.evaluate.accuracy_tests import IDENTICAL_LOSSES, undefined_if_constant
from oilcast.evaluate.cells import MIN_OUTCOMES, TOO_FEW, Statistic, Undefined

_VARIANCE_NOT_POSITIVE = Undefined("the variance estimate is not positive")
# Values below these are zero but for rounding.
_ZERO_VARIANCE_RATIO = 1e-12
_ZERO_EIGENVALUE = 1e-10
_ZERO_DETERMINANT = 1e-12
_ZERO_SUM_OF_SQUARES = 1e-9
# Each lag adds two coefficients to each of two equations, and Akaike charges 2 for each.
_AIC_PENALTY_PER_LAG = 8
_OUTCOMES_PER_LAG = 3  # One is lost to the lag itself, and two to its coefficients.


def _why_untestable(loss_difference: Vector, horizon: int) -> Undefined | None:
    """Return the reason if the loss differences are too few or constant, and otherwise None."""
    if len(loss_difference) < max(MIN_OUTCOMES, 2 * horizon + 1):
        return TOO_FEW
    return undefined_if_constant(loss_difference)


def diebold_mariano(loss_difference: Vector, horizon: int) -> Statistic:
    """Return the one-sided Diebold-Mariano p-value, with Harvey's small-sample correction.

    `loss_difference` is the model's loss minus the benchmark's at consecutive origins, so a small
    p-value favours the model. The long-run variance gives equal weights to `horizon` - 1 lags, as
    the correction assumes (statsmodels' test tapers them), and so it may be negative.
    """
    if reason := _why_untestable(loss_difference, horizon):
        return reason
    n = len(loss_difference)
    centred = loss_difference - loss_difference.mean()
    products_by_lag = np.correlate(centred, centred, "full")[n - 1 :]
    autocovariances = products_by_lag[:horizon] / n
    long_run_variance = 2 * autocovariances.sum() - autocovariances[0]
    if long_run_variance <= _ZERO_VARIANCE_RATIO * autocovariances[0]:
        return _VARIANCE_NOT_POSITIVE
    correction = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n
    t_statistic = loss_difference.mean() * np.sqrt(correction * n / long_run_variance)
    return float(special.stdtr(n - 1, t_statistic))


def giacomini_white(loss_difference: Vector, horizon: int) -> Statistic:
    """Return the p-value of the Giacomini-White (2006) test of equal conditional accuracy.

    The instruments are a constant and the loss difference `horizon` origins earlier, which is the
    last that was known. The Wald statistic is chi-squared with two degrees of freedom.
    """
    current = loss_difference[horizon:]
    last_known = loss_difference[:-horizon]
    if reason := _why_untestable(current, horizon):
        return reason
    moments = np.column_stack([current, current * last_known])
    if not moments.any(axis=0).all():
        return IDENTICAL_LOSSES
    # The statistic does not depend on this scaling, but the check of the eigenvalue does.
    moments = moments / np.abs(moments).max(axis=0)

    covariance = moments.T @ moments  # not centred, as the mean is zero under the null
    for lag in range(1, horizon):
        cross_products = moments[lag:].T @ moments[:-lag]
        covariance += cross_products + cross_products.T
    smallest_eigenvalue = np.linalg.eigvalsh(covariance)[0]
    if smallest_eigenvalue <= _ZERO_EIGENVALUE:
        return _VARIANCE_NOT_POSITIVE

    sums = moments.sum(axis=0)
    wald_statistic = sums @ np.linalg.solve(covariance, sums)
    return float(special.chdtrc(2, wald_statistic))


def _var_residual_products(series: Matrix, *, lags: int, first_row: int) -> Matrix:
    """Fit a VAR with a constant to `series` (time, variable), and return E'E of its residuals E.

    Only the rows from `first_row` on are explained, so that different lag orders share a sample.
    """
    explained = series[first_row:]
    lagged = [series[first_row - lag : len(series) - lag] for lag in range(1, lags + 1)]
    design = np.column_stack([np.ones(len(explained)), *lagged])
    coefficients = np.linalg.lstsq(design, explained)[0]
    residuals = explained - design @ coefficients
    return np.asarray(residuals.T @ residuals)


def pesaran_timmermann(predicted_rise: Mask, actual_rise: Mask, *, max_lags: int = 4) -> Statistic:
    """Return the one-sided p-value of Pesaran and Timmermann's (2009) test of directional accuracy.

    The test allows for serial dependence. With two categories, its canonical correlation is the
    partial correlation of the predicted and the actual direction, given lags of both. The lag
    order minimises Akaike's criterion.
    """
    if len(actual_rise) < MIN_OUTCOMES + _OUTCOMES_PER_LAG * max_lags:
        return TOO_FEW
    directions = np.column_stack([actual_rise, predicted_rise]).astype(float)
    if np.ptp(directions, axis=0).min() == 0:
        return Undefined("the direction never changes")

    n = len(directions) - max_lags
    products_by_order = []
    criteria = []
    for lags in range(max_lags + 1):
        products = _var_residual_products(directions, lags=lags, first_row=max_lags)
        determinant = max(np.linalg.det(products), _ZERO_DETERMINANT)
        products_by_order.append(products)
        criteria.append(n * np.log(determinant) + _AIC_PENALTY_PER_LAG * lags)
    best_lags = int(np.argmin(criteria))

    products = products_by_order[best_lags]
    if products.diagonal().min() < _ZERO_SUM_OF_SQUARES:
        return Undefined("past directions determine the next")
    partial_correlation = products[0, 1] / np.sqrt(products[0, 0] * products[1, 1])
    z_statistic = partial_correlation * np.sqrt(n - 2 * best_lags - 1)
    return float(special.ndtr(-z_statistic))
