"""A penalty that keeps a search among score-driven filters that forget an error in their level.

Where a filter does not forget, its likelihood is full of narrow spikes, and which of them a search
finds is a matter of luck. `seasonal_stability` does the same for level and seasons together.
"""

from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Matrix
from oilcast.kernels.filters.score_recursion import Parameters
from oilcast.likelihood.score_moments import (
    JacobianMoments,
    jacobian_moment_derivatives,
    jacobian_moments,
)

# The penalty, in mean log likelihood, for each squared log of the excess over a limit.
PENALTY_WEIGHT = 0.02

# The gains per series at which the penalty begins. For one Gaussian series, the first two are
# those of autoregressive roots of 0.999 and 0.99.
_PHI_GAIN_LIMIT = 500.0
_GAUSSIAN_GAIN_LIMIT = 50.0
# A Student filter is not linear, and turns chaotic in a sample before it does on average.
_STUDENT_GAIN_LIMIT = 10.0

# With these moments the score does not respond, and an error in the level moves by phi alone.
NO_FEEDBACK = JacobianMoments(mean=0.0, matrix_weight=0.0, trace_weight=0.0)


class ErrorGain(NamedTuple):
    """How an error in the level accumulates, when it starts with the identity as covariance."""

    summed_covariance: Matrix  # over the first month and all later ones; its trace is the gain
    adjoint: Matrix  # the gain's derivative in the starting covariance


def _kronecker_square(matrix: Matrix) -> Matrix:
    """Return np.kron(matrix, matrix) for a square matrix, without that function's overhead."""
    products = matrix[:, None, :, None] * matrix[None, :, None, :]
    return np.asarray(products.reshape(matrix.size, -1))


def error_gain(phi: Matrix, psi: Matrix, moments: JacobianMoments) -> ErrorGain | None:
    """Sum the covariance of an error in the level over all months, or return None if it diverges.

    Each month multiplies the error by X = phi - psi D, where D is the score's random Jacobian with
    these `moments`, and phi and psi are in whitened coordinates. The sum S solves the Lyapunov
    equation S = I + E(X S X'), and converges only if that solution is positive definite.
    """
    identity = np.eye(len(phi))
    # The linear map from S to E(X S X'), on flattened matrices.
    mean_step = phi - moments.mean * psi
    jacobian_variance = moments.matrix_weight - moments.mean * moments.mean
    covariance_step = _kronecker_square(mean_step) + jacobian_variance * _kronecker_square(psi)
    covariance_step += moments.trace_weight * np.outer(psi @ psi.T, identity)
    try:
        summed_steps = np.linalg.inv(np.eye(identity.size) - covariance_step)
        summed_covariance = (summed_steps @ identity.ravel()).reshape(identity.shape)
        np.linalg.cholesky(summed_covariance)  # Raises unless it is positive definite.
    except np.linalg.LinAlgError:
        return None
    adjoint = (identity.ravel() @ summed_steps).reshape(identity.shape)
    return ErrorGain(summed_covariance, adjoint)


def level_penalty(parameters: Parameters, regime: int, gradient: Parameters) -> float:
    """Return a regime's penalty for being slow to forget an error in its level.

    The gain is the expected squared error, summed over all months. It is limited twice: under phi
    alone, and with the score's feedback. Each penalty is zero up to its limit, proportional to the
    squared log of the excess beyond it, and infinite where the sum diverges.

    The derivatives of a finite penalty are added to `gradient`.
    """
    root = parameters.root[regime]
    nu = parameters.nu[regime]
    n_series = len(root)
    # In whitened coordinates the errors' scale matrix is the identity.
    inverse_root = np.linalg.inv(root)
    phi = inverse_root @ parameters.phi[regime] @ root
    psi = inverse_root @ parameters.psi[regime] @ root

    feedback_limit = _STUDENT_GAIN_LIMIT if nu < np.inf else _GAUSSIAN_GAIN_LIMIT
    limits = [(_PHI_GAIN_LIMIT, NO_FEEDBACK), (feedback_limit, jacobian_moments(nu, n_series))]

    penalty = 0.0
    # A name d_x is the penalty's derivative in x.
    d_phi = np.zeros((n_series, n_series))
    d_psi = np.zeros((n_series, n_series))
    d_nu = 0.0
    for limit, moments in limits:
        solution = error_gain(phi, psi, moments)
        if solution is None:
            return np.inf
        covariance = solution.summed_covariance
        gain = covariance.trace()
        log_excess = np.log(gain / n_series / limit)
        if log_excess > 0:
            penalty += PENALTY_WEIGHT * log_excess**2
            # The derivative in the right-hand side of the Lyapunov equation that gives the gain.
            d_equation = 2 * PENALTY_WEIGHT * log_excess / gain * solution.adjoint
            d_phi += 2 * d_equation @ (phi - moments.mean * psi) @ covariance
            matrix_term = (moments.matrix_weight * psi - moments.mean * phi) @ covariance
            trace_term = moments.trace_weight * gain * psi
            d_psi += 2 * d_equation @ (matrix_term + trace_term)
            if moments is not NO_FEEDBACK:
                d_moments = [
                    np.sum(d_equation * (-2 * phi @ covariance @ psi.T)),
                    np.sum(d_equation * (psi @ covariance @ psi.T)),
                    np.sum(d_equation * (gain * psi @ psi.T)),
                ]
                d_nu += jacobian_moment_derivatives(nu, n_series) @ d_moments

    if penalty > 0:
        # Back from the whitened coordinates, which themselves depend on the root.
        gradient.phi[regime] += inverse_root.T @ d_phi @ root.T
        gradient.psi[regime] += inverse_root.T @ d_psi @ root.T
        d_coordinates = phi.T @ d_phi - d_phi @ phi.T + psi.T @ d_psi - d_psi @ psi.T
        gradient.root[regime] += inverse_root.T @ d_coordinates
        gradient.nu[regime] += d_nu
    return float(penalty)
