"""The marginal posterior of the impact matrix H = A^-1 (Baumeister and Hamilton 2015)."""

import math
from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Cube, Indices, Matrix, Vector
from oilcast.kernels.jit import kernel

PRODUCTION, PRICE, INVENTORY = 0, 2, 3
KAPPA = 2.0


class Posterior(NamedTuple):
    months: float
    prior_scatter: Matrix  # kappa S: a row a of A has the prior rate tau = a' (this) a
    scatter: Matrix  # the same for the posterior rate, tau + zeta / 2
    impact_prior: Cube  # (variable, shock, [location, scale, freedom, skew, sign])
    determinant_prior: Vector
    orientation: float
    mean: Matrix  # of the reduced form (equation, regressor): lags first, then the rest
    root: Matrix  # upper U, with U'U each equation's coefficient covariance but for its scale


class Restrictions(NamedTuple):
    lags: int
    supply_shock: int  # negative: no elasticity bounds
    demand_shocks: Indices
    supply_bound: float
    use_ceiling: float
    use_weights: Vector  # of production and inventories in (4.19)
    dynamic: Indices  # rows of variable, shock, sign, months, cumulative
    stable: bool
    least_log_likelihood: float
    least_squares: Matrix
    regressor_products: Matrix
    residual_products: Matrix


@kernel
def invert(matrix: Matrix, out: Matrix) -> float:
    """Gauss-Jordan in place with row pivoting, for up to 15 rows. Returns the determinant."""
    n, determinant, swaps = matrix.shape[0], 1.0, 0
    for i in range(n):
        for j in range(n):
            out[i, j] = matrix[i, j]
    for k in range(n):
        best = k
        for i in range(k + 1, n):
            best = i if abs(out[i, k]) > abs(out[best, k]) else best
        swaps = swaps * 16 + best
        for j in range(n):
            out[k, j], out[best, j] = out[best, j], out[k, j]
        determinant *= out[k, k] if best == k else -out[k, k]
        inverse, out[k, k] = 1.0 / out[k, k], 1.0
        for j in range(n):
            out[k, j] *= inverse
        for i in range(n):
            if i != k:
                share, out[i, k] = out[i, k], 0.0
                for j in range(n):
                    out[i, j] -= share * out[k, j]
    for k in range(n - 1, -1, -1):
        best, swaps = swaps % 16, swaps // 16
        for i in range(n):
            out[i, k], out[i, best] = out[i, best], out[i, k]
    return determinant


@kernel
def quadratic(row: Vector, matrix: Matrix) -> float:
    summed = 0.0
    for i in range(row.size):
        for j in range(row.size):
            summed += row[i] * matrix[i, j] * row[j]
    return summed


@kernel
def prior_density(value: float, prior: Vector) -> float:
    if value * prior[4] < 0.0:
        return 0.0
    base = 1.0 + ((value - prior[0]) / prior[1]) ** 2 / prior[2]
    density = 1.0 / (base * base) if prior[2] == 3.0 else base ** (-0.5 * (prior[2] + 1.0))
    return (
        density * math.erfc(-prior[3] * value / (prior[1] * math.sqrt(2.0)))
        if prior[3]
        else density
    )


@kernel
def log_posterior(posterior: Posterior, impact: Matrix, inverse: Matrix) -> float:
    """Up to a constant. Leaves A in `inverse`."""
    density = 1.0
    for i in range(impact.shape[0]):
        for j in range(impact.shape[0]):
            density *= prior_density(impact[i, j], posterior.impact_prior[i, j])
    if not density > 0.0:
        return -np.inf
    determinant, before, after = 1.0 / invert(impact, inverse), 1.0, 1.0
    density *= prior_density(determinant * posterior.orientation, posterior.determinant_prior)
    for i in range(impact.shape[0]):
        before *= quadratic(inverse[i], posterior.prior_scatter)
        after *= quadratic(inverse[i], posterior.scatter)
    fit = 0.5 * posterior.months * math.log(determinant * determinant / after)
    return fit + math.log(density * (before / after) ** KAPPA)


@kernel
def use_elasticity(rules: Restrictions, impact: Matrix) -> float:
    shock = rules.supply_shock
    used = (
        rules.use_weights[0] * impact[PRODUCTION, shock]
        - rules.use_weights[1] * impact[INVENTORY, shock]
    )
    return float(used / impact[PRICE, shock])
