"""The thesis's tests, kept for replication. With overlapping forecasts they reject too often."""

import numpy as np
from scipy import special

from oilcast.common.arrays import Mask, Matrix, Vector
from oilcast.evaluate.cells import LEAST_OUTCOMES, TOO_FEW, Figure, Undefined

_IDENTICAL = Undefined("the losses are identical")


def _unusable(difference: Vector, horizon: int) -> Undefined | None:
    if len(difference) < max(LEAST_OUTCOMES, 2 * horizon + 1):
        return TOO_FEW
    if np.ptp(difference) == 0:
        return Undefined("the losses differ by a constant") if difference[0] else _IDENTICAL
    return None


def diebold_mariano(difference: Vector, horizon: int) -> Figure:
    """One-sided, against a negative mean loss difference, with Harvey's correction.

    The correction assumes equal weights on h - 1 lags; statsmodels' test tapers them.
    """
    if problem := _unusable(difference, horizon):
        return problem
    n, centred = len(difference), difference - difference.mean()
    covariances = np.correlate(centred, centred, "full")[n - 1 :][:horizon] / n
    variance = 2 * covariances.sum() - covariances[0]
    if variance <= 1e-12 * covariances[0]:
        return Undefined("the variance estimate is not positive")
    correction = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n
    return float(special.stdtr(n - 1, difference.mean() * np.sqrt(correction * n / variance)))


def giacomini_white(difference: Vector, horizon: int) -> Figure:
    """Equal conditional ability, given a constant and the last difference known at the time."""
    if problem := _unusable(difference[horizon:], horizon):
        return problem
    moments = np.column_stack([difference[horizon:], difference[horizon:] * difference[:-horizon]])
    if not moments.any(axis=0).all():
        return _IDENTICAL
    moments = moments / np.abs(moments).max(axis=0)
    covariance = moments.T @ moments
    for lag in range(1, horizon):  # Not centred, as the mean is zero under the null.
        cross = moments[lag:].T @ moments[:-lag]
        covariance += cross + cross.T
    if np.linalg.eigvalsh(covariance)[0] <= 1e-10:
        return Undefined("the variance estimate is not positive")
    sums = moments.sum(axis=0)
    return float(special.chdtrc(2, sums @ np.linalg.solve(covariance, sums)))


def pesaran_timmermann(predicted: Mask, happened: Mask, most_lags: int = 4) -> Figure:
    """One-sided test of directional accuracy under serial dependence (2009).

    With two categories their canonical correlation is a partial one, given lags of both series;
    the lag order minimises Akaike's criterion.
    """
    if len(happened) < LEAST_OUTCOMES + 3 * most_lags:
        return TOO_FEW
    pair = np.column_stack([happened, predicted]).astype(float)
    if np.ptp(pair, axis=0).min() == 0:
        return Undefined("the direction never changes")
    n = len(pair) - most_lags

    def residuals(lags: int) -> Matrix:
        past = [pair[most_lags - lag : len(pair) - lag] for lag in range(1, lags + 1)]
        design = np.column_stack([np.ones(n), *past])
        return np.asarray(pair[most_lags:] - design @ np.linalg.lstsq(design, pair[most_lags:])[0])

    products = [errors.T @ errors for errors in map(residuals, range(most_lags + 1))]
    criteria = [n * np.log(max(np.linalg.det(p), 1e-12)) + 8 * k for k, p in enumerate(products)]
    lags = int(np.argmin(criteria))
    best = products[lags]
    if best.diagonal().min() < 1e-9:
        return Undefined("past directions determine the next")
    correlation = best[0, 1] / np.sqrt(best[0, 0] * best[1, 1])
    return float(special.ndtr(-correlation * np.sqrt(n - 2 * lags - 1)))
