"""The sign, elasticity and likelihood restrictions that an admissible draw must meet."""

import math
from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Indices, Matrix, Vector
from oilcast.kernels.jit import allocating_kernel, kernel
from oilcast.kernels.svar.posterior import INVENTORY, PRICE_POSITION, PRODUCTION, SIGN, Posterior
from oilcast.kernels.svar.small_matrices import invert, quadratic_form

# A check returns ALL_MET, or the code of the first restriction that is violated. The codes are
# also the positions in an array of rejection counts.
ALL_MET = -1
IMPACT_SIGN = 0
SUPPLY_BOUND = 1
USE_BOUND = 2
LIKELIHOOD = 3
STABILITY = 4
FIRST_DYNAMIC_SIGN = 5  # Each row of `Restrictions.dynamic_signs` has a code, from this one up.

# The columns of `Restrictions.dynamic_signs`.
DYNAMIC_VARIABLE = 0
DYNAMIC_SHOCK = 1
DYNAMIC_SIGN = 2  # 1 or -1
DYNAMIC_MONTHS = 3  # the last month in which the sign must hold, where impact is month 0
DYNAMIC_CUMULATIVE = 4  # 1 if the sign is that of the response's running sum, otherwise 0
DYNAMIC_COLUMNS = 5


class Restrictions(NamedTuple):
    """The identifying restrictions, and the least-squares fit that draws are compared with.

    The signs on impact are part of `Posterior.impact_prior`. The lower bound on the elasticity
    in use is passed separately, because it can differ from one restart of a chain to the next.
    """

    lags: int
    supply_shock: int
    """The supply shock's column in the impact matrix. If negative, no elasticity is bounded."""
    demand_shocks: Indices
    """The columns of the shocks whose supply elasticity is bounded."""
    supply_bound: float
    """The upper bound on the supply elasticity."""
    use_upper_bound: float
    """The upper bound on the demand elasticity in use."""
    production_weight: float
    """The percentage rise in oil use when production rises by 1%."""
    inventory_weight: float
    """The percentage fall in oil use when a million barrels go into inventories."""
    dynamic_signs: Indices
    """(restriction, column): the signs that impulse responses must keep after impact."""
    require_stability: bool
    min_log_likelihood: float
    """Minus infinity if the likelihood is not restricted."""
    least_squares_coefficients: Matrix
    """(equation, regressor)."""
    regressor_products: Matrix
    """(regressor, regressor): the regressors' cross products."""
    residual_products: Matrix
    """(variable, variable): the least-squares residuals' cross products."""


@kernel
def use_elasticity(restrictions: Restrictions, impact: Matrix) -> float:
    """Return the price elasticity of demand in use, on impact (equation 4.19 of the thesis).

    It is the percentage change in oil use after a supply shock over that in the price, where use
    is production less additions to inventories.
    """
    shock = restrictions.supply_shock
    from_production = restrictions.production_weight * impact[PRODUCTION, shock]
    into_inventories = restrictions.inventory_weight * impact[INVENTORY, shock]
    return float((from_production - into_inventories) / impact[PRICE_POSITION, shock])


@kernel
def check_impact(
    posterior: Posterior, restrictions: Restrictions, use_lower_bound: float, impact: Matrix
) -> int:
    """Check the signs and the elasticity bounds of an impact matrix (variable, shock).

    Returns ALL_MET, or the code of the first restriction that is violated.
    """
    size = impact.shape[0]
    for variable in range(size):
        for shock in range(size):
            required_sign = posterior.impact_prior[variable, shock, SIGN]
            if impact[variable, shock] * required_sign < 0.0:
                return IMPACT_SIGN
    if restrictions.supply_shock < 0:  # No elasticity is bounded.
        return ALL_MET
    for shock in restrictions.demand_shocks:
        supply_elasticity = impact[PRODUCTION, shock] / impact[PRICE_POSITION, shock]
        if not 0.0 <= supply_elasticity <= restrictions.supply_bound:
            return SUPPLY_BOUND
    if not use_lower_bound <= use_elasticity(restrictions, impact) <= restrictions.use_upper_bound:
        return USE_BOUND
    return ALL_MET


@kernel
def fill_impulse_response(coefficients: Matrix, lags: int, impulse: Vector, out: Matrix) -> None:
    """Fill `out` (month, variable) with a VAR's response to `impulse` (variable) in month 0.

    `coefficients` is (equation, regressor), with all variables at lag 1 first, then lag 2.
    """
    size = impulse.size
    for variable in range(size):
        out[0, variable] = impulse[variable]
    for month in range(1, out.shape[0]):
        for equation in range(size):
            response = 0.0
            for lag_index in range(min(month, lags)):
                earlier_month = month - 1 - lag_index
                for variable in range(size):
                    coefficient = coefficients[equation, lag_index * size + variable]
                    response += coefficient * out[earlier_month, variable]
            out[month, equation] = response


@allocating_kernel
def allocate_response(restrictions: Restrictions, variables: int) -> Matrix:
    """Return scratch space (month, variable) long enough for every dynamic sign restriction."""
    last_month = 0
    for restriction in restrictions.dynamic_signs:
        last_month = max(last_month, restriction[DYNAMIC_MONTHS])
    return np.empty((last_month + 1, variables))


@kernel
def check_dynamic_signs(
    restrictions: Restrictions, coefficients: Matrix, impact: Matrix, response: Matrix
) -> int:
    """Check that the impulse responses keep their required signs, from impact onward.

    Returns ALL_MET, or the code of the first restriction that is violated. `response` is scratch
    space from `allocate_response`.
    """
    shock_in_response = -1  # Consecutive restrictions on one shock share its response.
    for row in range(restrictions.dynamic_signs.shape[0]):
        restriction = restrictions.dynamic_signs[row]
        shock = restriction[DYNAMIC_SHOCK]
        if shock != shock_in_response:
            fill_impulse_response(coefficients, restrictions.lags, impact[:, shock], response)
            shock_in_response = shock
        running_sum = 0.0
        for month in range(restriction[DYNAMIC_MONTHS] + 1):
            this_month = response[month, restriction[DYNAMIC_VARIABLE]]
            running_sum += this_month
            restricted_value = running_sum if restriction[DYNAMIC_CUMULATIVE] else this_month
            if not restricted_value * restriction[DYNAMIC_SIGN] > 0.0:
                return FIRST_DYNAMIC_SIGN + row
    return ALL_MET


@allocating_kernel
def log_likelihood(
    restrictions: Restrictions, months: float, coefficients: Matrix, scaled_impact: Matrix
) -> float:
    """Return the Gaussian log likelihood of one draw, without the term in log(2 pi).

    `coefficients` is (equation, regressor), and `scaled_impact` (variable, shock) is per standard
    deviation of the shocks. A shock's sum of squares is its value at the least-squares
    coefficients, plus a quadratic form in the draw's distance from them.
    """
    size = scaled_impact.shape[0]
    least_squares = restrictions.least_squares_coefficients
    inverse = np.empty(scaled_impact.shape)
    distance = np.empty(coefficients.shape[1])

    determinant = invert(scaled_impact, inverse)
    total = -months * math.log(abs(determinant))
    for shock in range(size):
        distance[:] = 0.0
        for equation in range(size):
            for regressor in range(distance.size):
                difference = coefficients[equation, regressor] - least_squares[equation, regressor]
                distance[regressor] += inverse[shock, equation] * difference
        minimum_squares = quadratic_form(inverse[shock], restrictions.residual_products)
        excess_squares = quadratic_form(distance, restrictions.regressor_products)
        total -= 0.5 * (minimum_squares + excess_squares)
    return total
