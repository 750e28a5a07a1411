"""The papers' conditions under which maximum likelihood is valid for a score-driven model.

Every function here takes a `Path` that the filter has filled at the same parameters.
"""

from collections import defaultdict

import numpy as np

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.kernels.filters.score_recursion import Parameters, Path
from oilcast.likelihood.diagnostics import spectral_radius
from oilcast.likelihood.score_layout import regime_suffix

# Keeps a weighted average defined for a regime whose probability is zero in every month.
_NEGLIGIBLE_WEIGHT = 1e-300


def month_weights(path: Path, regime: int) -> Vector:
    """Return the months' weights in a regime's averages, which are its filtered probabilities."""
    return path.filtered_probability[:-1, regime] + _NEGLIGIBLE_WEIGHT


def _score_damping(parameters: Parameters, path: Path, regime: int) -> Cube:
    """Return the factor nu / (nu + squared distance) from error to score, as (month, 1, 1)."""
    squared_distance = (path.whitened_error[:, regime] ** 2).sum(axis=1)
    damping = 1 / (1 + squared_distance / parameters.nu[regime])
    return damping[:, None, None]


def score_jacobians(parameters: Parameters, path: Path, regime: int) -> Cube:
    """Return each month's derivative of the score in the error, as (month, series, series).

    With the error v, its scale matrix S and the damping w = nu / (nu + v' inv(S) v), the score is
    w v, and its derivative is w I - 2 w^2 / nu v v' inv(S).
    """
    error = path.error[:, regime]
    damping = _score_damping(parameters, path, regime)
    precision_times_error = path.whitened_error[:, regime] @ np.linalg.inv(parameters.root[regime])
    outer_product = error[:, :, None] * precision_times_error[:, None]
    identity = np.eye(error.shape[1])
    return damping * identity - 2 * damping**2 / parameters.nu[regime] * outer_product


def invertibility_moduli(parameters: Parameters, path: Path, regime: int) -> Vector:
    """Return each month's spectral radius of the moving-average matrix, psi * damping - phi."""
    damping = _score_damping(parameters, path, regime)
    moving_average = parameters.psi[regime] * damping - parameters.phi[regime]
    return spectral_radius(moving_average)


def _condition_matrices(
    parameters: Parameters, path: Path, regime: int, *, student: bool
) -> dict[str, Matrix]:
    """Return by name the matrices whose spectral radius must be below one in this regime.

    C1's is phi. Student errors add two, from X = phi - psi @ (the score's Jacobian), which carries
    an error in the level on to the next month. C3's is the mean of X over the regime's months, and
    C4's is the mean of the Kronecker product of X with itself.
    """
    matrices = {"C1": parameters.phi[regime]}
    if student:
        weights = month_weights(path, regime)
        jacobians = score_jacobians(parameters, path, regime)
        error_steps = parameters.phi[regime] - parameters.psi[regime] @ jacobians
        matrices["C3"] = np.average(error_steps, axis=0, weights=weights)
        shares = weights / weights.sum()
        mean_kronecker = np.einsum("t,tij,tkl->ikjl", shares, error_steps, error_steps)
        matrices["C4"] = mean_kronecker.reshape(error_steps[0].size, -1)
    return matrices


def _radius_across_regimes(transition: Matrix, regime_matrices: list[Matrix]) -> float:
    """Return a condition's spectral radius for the switching model as a whole.

    Block (r, s) of the matrix is regime r's own, times the probability that regime s came before
    regime r: equation (27) of the Markov-switching QVAR paper. A chain of two regimes looks the
    same backwards in time, so that probability is transition[r, s].
    """
    block_rows = [
        np.kron(transition[regime], matrix) for regime, matrix in enumerate(regime_matrices)
    ]
    return float(spectral_radius(np.vstack(block_rows)))


def paper_conditions(parameters: Parameters, path: Path, *, student: bool) -> dict[str, float]:
    """Return C1, invertibility and, for Student errors, C3 and C4. Each must be below one.

    Each is a spectral radius, or for invertibility its average over the months. With two regimes,
    the names end in the regime's number, and C1, C3 and C4 are also given for the whole model.
    """
    n_regimes = len(parameters.nu)
    conditions = {}
    matrices_by_condition = defaultdict(list)
    for regime in range(n_regimes):
        suffix = regime_suffix(regime, n_regimes)
        for name, matrix in _condition_matrices(parameters, path, regime, student=student).items():
            conditions[name + suffix] = float(spectral_radius(matrix))
            matrices_by_condition[name].append(matrix)
        moduli = invertibility_moduli(parameters, path, regime)
        mean_modulus = np.average(moduli, weights=month_weights(path, regime))
        conditions["invertibility" + suffix] = float(mean_modulus)
    if n_regimes > 1:
        for name, regime_matrices in matrices_by_condition.items():
            conditions[name] = _radius_across_regimes(parameters.transition, regime_matrices)
    return conditions
