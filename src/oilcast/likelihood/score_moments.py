"""Moments of the derivative of a Student t score in its error, which set a filter's stability."""

from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Vector

# The step of a central difference in the degrees of freedom, as a share of them.
_RELATIVE_STEP = 1e-5


class JacobianMoments(NamedTuple):
    """The first two moments of D, the Jacobian of the score in the whitened error.

    E(D) = mean I and, for any symmetric matrix P, E(D P D) = matrix_weight P + trace_weight tr(P) I
    """

    mean: float
    matrix_weight: float
    trace_weight: float


def jacobian_moments(nu: float, n_series: int) -> JacobianMoments:
    """Return the moments of the score's Jacobian, for Student t errors with nu degrees of freedom.

    The score is the error times the damping w = nu / (nu + squared Mahalanobis distance), which has
    a Beta(nu / 2, n_series / 2) distribution. Its Jacobian in the whitened error is
    w I - 2 w (1 - w) n n', where n is a uniformly random direction. For Gaussian errors, whose nu
    is infinite, the Jacobian is the identity.
    """
    if nu == np.inf:
        return JacobianMoments(mean=1.0, matrix_weight=1.0, trace_weight=0.0)
    alpha = nu / 2
    beta = n_series / 2
    alpha_plus_beta = (nu + n_series) / 2
    mean_damping = alpha / alpha_plus_beta  # E(w)
    mean_square = mean_damping * (alpha + 1) / (alpha_plus_beta + 1)  # E(w^2)
    cross_moment = mean_square * beta / (alpha_plus_beta + 2)  # E(w^2 (1 - w))
    rank_one_square = 4 * cross_moment * (beta + 1) / (alpha_plus_beta + 3)  # E(4 w^2 (1 - w)^2)
    trace_weight = rank_one_square / (n_series * (n_series + 2))
    return JacobianMoments(
        mean=mean_damping - 2 * (mean_damping - mean_square) / n_series,
        matrix_weight=mean_square - 4 * cross_moment / n_series + 2 * trace_weight,
        trace_weight=trace_weight,
    )


def jacobian_moment_derivatives(nu: float, n_series: int) -> Vector:
    """Return the derivatives of the three `jacobian_moments` in nu, by central differences."""
    if nu == np.inf:
        return np.zeros(3)
    step = _RELATIVE_STEP * nu
    above = np.array(jacobian_moments(nu + step, n_series))
    below = np.array(jacobian_moments(nu - step, n_series))
    return (above - below) / (2 * step)
