"""Each check returns the index of the first restriction broken, or MET."""

import math

import numpy as np

from oilcast.common.arrays import AnyArray, Cube, Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.svar.posterior import (
    PRICE,
    PRODUCTION,
    Posterior,
    Restrictions,
    invert,
    quadratic,
    use_elasticity,
)

MET, IMPACT_SIGN, SUPPLY_BOUND, USE_BOUND, LIKELIHOOD, STABILITY, FIRST_DYNAMIC = range(-1, 6)


@kernel
def check_impact(
    posterior: Posterior, rules: Restrictions, use_floor: float, impact: Matrix
) -> int:
    for i in range(impact.shape[0]):
        for j in range(impact.shape[0]):
            if impact[i, j] * posterior.impact_prior[i, j, 4] < 0.0:
                return IMPACT_SIGN
    if rules.supply_shock < 0:
        return MET
    for shock in rules.demand_shocks:
        if not 0.0 <= impact[PRODUCTION, shock] / impact[PRICE, shock] <= rules.supply_bound:
            return SUPPLY_BOUND
    return MET if use_floor <= use_elasticity(rules, impact) <= rules.use_ceiling else USE_BOUND


@kernel
def fill_response(coefficients: Matrix, lags: int, impulse: Vector, out: Matrix) -> None:
    """The response (month, variable) to one impulse."""
    n = impulse.size
    for i in range(n):
        out[0, i] = impulse[i]
    for h in range(1, out.shape[0]):
        for i in range(n):
            summed = 0.0
            for lag in range(min(h, lags)):
                for j in range(n):
                    summed += coefficients[i, lag * n + j] * out[h - 1 - lag, j]
            out[h, i] = summed


@kernel
def check_dynamic(
    rules: Restrictions, coefficients: Matrix, impact: Matrix, response: Matrix
) -> int:
    held = -1
    for r in range(rules.dynamic.shape[0]):
        rule, running = rules.dynamic[r], 0.0
        if rule[1] != held:
            held = rule[1]
            fill_response(coefficients, rules.lags, impact[:, held], response)
        for h in range(rule[3] + 1):
            running = running * rule[4] + response[h, rule[0]]
            if not running * rule[2] > 0.0:
                return FIRST_DYNAMIC + r
    return MET


@kernel
def _determinant(matrix: AnyArray) -> complex:
    n, product = matrix.shape[0], 1.0 + 0.0j
    for k in range(n):
        best = k
        for i in range(k + 1, n):
            if abs(matrix[i, k].real) + abs(matrix[i, k].imag) > abs(matrix[best, k].real) + abs(
                matrix[best, k].imag
            ):
                best = i
        for j in range(k, n):
            matrix[k, j], matrix[best, j] = matrix[best, j], matrix[k, j]
        pivot = matrix[k, k]
        product *= pivot if best == k else -pivot
        inverse = pivot.conjugate() * (1.0 / (pivot.real**2 + pivot.imag**2))
        for i in range(k + 1, n):
            share = matrix[i, k] * inverse
            for j in range(k + 1, n):
                matrix[i, j] -= share * matrix[k, j]
    return product


@allocating_kernel
def unit_circle(degree: int) -> Cube:
    """Cosines and sines (power, point) at the upper half of an odd number of roots of unity."""
    points = degree + 1 + degree % 2
    angles = np.outer(np.arange(points), np.arange(points // 2 + 1)) * (2 * math.pi / points)
    return np.stack((np.cos(angles), np.sin(angles)))


@allocating_kernel
def is_stable(coefficients: Matrix, lags: int, circle: Cube) -> bool:
    """Whether det(I - Phi(z)) has all its roots outside the unit circle.

    The polynomial is interpolated from its values on the circle and put to the Schur-Cohn test,
    which costs a hundredth of the companion matrix's eigenvalues.
    """
    n, points, half = coefficients.shape[0], circle.shape[1], circle.shape[2]
    parts = np.zeros((2, n, n, half))
    for i in range(n):
        parts[0, i, i] = 1.0
        for j in range(n):
            for lag in range(lags):
                for part in range(2):
                    summed, wave, weight = (
                        parts[part, i, j],
                        circle[part, lag + 1],
                        coefficients[i, lag * n + j],
                    )
                    for k in range(half):
                        summed[k] -= weight * wave[k]
    matrix, polynomial = np.empty((n, n), np.complex128), np.zeros(points)
    for k in range(half):
        for i in range(n):
            for j in range(n):
                matrix[i, j] = complex(parts[0, i, j, k], parts[1, i, j, k])
        value = _determinant(matrix) * (2.0 if k else 1.0)
        for power in range(points):
            polynomial[power] += value.real * circle[0, power, k] + value.imag * circle[1, power, k]
    for degree in range(n * lags, 0, -1):
        reflection = polynomial[degree] / polynomial[0]
        if not abs(reflection) < 1.0:
            return False
        for low in range(degree // 2 + 1):
            a, b = polynomial[low], polynomial[degree - low]
            polynomial[low], polynomial[degree - low] = a - reflection * b, b - reflection * a
    return True


@allocating_kernel
def log_likelihood(
    rules: Restrictions, months: float, coefficients: Matrix, impact: Matrix
) -> float:
    """Of a draw whose `impact` is per standard deviation, less its constant."""
    n, inverse = impact.shape[0], np.empty(impact.shape)
    summed, gap = -months * math.log(abs(invert(impact, inverse))), np.empty(coefficients.shape[1])
    for shock in range(n):
        gap[:] = 0.0
        for i in range(n):
            for k in range(gap.size):
                gap[k] += inverse[shock, i] * (coefficients[i, k] - rules.least_squares[i, k])
        summed -= 0.5 * (
            quadratic(inverse[shock], rules.residual_products)
            + quadratic(gap, rules.regressor_products)
        )
    return summed
