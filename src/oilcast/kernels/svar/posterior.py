"""The marginal posterior of the structural VAR's impact matrix (Baumeister and Hamilton 2015)."""

import math
from typing import NamedTuple

import numpy as np

from oilcast.common.arrays import Cube, Matrix, Vector
from oilcast.kernels.jit import kernel
from oilcast.kernels.svar.small_matrices import invert, quadratic_form

# The positions of the variables, which are the rows of the impact matrix.
PRODUCTION = 0
ACTIVITY = 1
PRICE_POSITION = 2
INVENTORY = 3

# The positions of the five parameters of a Student t prior, in the vector that holds them.
LOCATION = 0
SCALE = 1
DEGREES_OF_FREEDOM = 2
SKEW = 3
SIGN = 4  # 1 or -1 for the sign that the value must have; 0 if it is free

PRECISION_PRIOR_SHAPE = 2.0
"""The shape kappa of the gamma prior on each shock's precision, which is one over its variance."""


class Posterior(NamedTuple):
    """The priors and the sufficient statistics that define the structural VAR's posterior.

    Each shock's precision is gamma distributed. Its rate is a quadratic form in that shock's row
    of the inverse impact matrix, so a Metropolis step never has to visit the data.
    """

    months: float
    """The number of observations, not counting the initial lags."""
    prior_rate_matrix: Matrix
    """(variable, variable): its quadratic form is the prior rate, tau."""
    posterior_rate_matrix: Matrix
    """(variable, variable): its quadratic form is the posterior rate, tau + zeta / 2."""
    impact_prior: Cube
    """(variable, shock, parameter): a Student t prior for each entry of the impact matrix."""
    determinant_prior: Vector
    """A Student t prior on `determinant_sign` times the determinant of the inverse impact."""
    determinant_sign: float
    """The product of the signs of the prior locations on the impact matrix's diagonal."""
    coefficient_mean: Matrix
    """(equation, regressor): the posterior mean of the reduced form, with the lags first."""
    coefficient_root: Matrix
    """Upper triangular U: an equation's coefficients have U'U times its error variance as their
    posterior covariance."""


@kernel
def prior_density(value: float, prior: Vector) -> float:
    """Return the density of a skewed, sign-truncated Student t at `value`, up to a constant."""
    if value * prior[SIGN] < 0.0:
        return 0.0
    degrees_of_freedom = prior[DEGREES_OF_FREEDOM]
    standardised = (value - prior[LOCATION]) / prior[SCALE]
    base = 1.0 + standardised**2 / degrees_of_freedom
    if degrees_of_freedom == 3.0:  # The default prior, for which a product replaces a slow power.
        density = 1.0 / (base * base)
    else:
        density = base ** (-0.5 * (degrees_of_freedom + 1.0))
    if prior[SKEW] == 0.0:
        return density
    # This is twice the normal distribution function at skew * value / scale.
    skew_factor = math.erfc(-prior[SKEW] * value / (prior[SCALE] * math.sqrt(2.0)))
    return density * skew_factor


@kernel
def log_posterior(posterior: Posterior, impact: Matrix, inverse: Matrix) -> float:
    """Return the log posterior density of the impact matrix H, up to a constant.

    With the lag coefficients and shock variances integrated out, the density on T months is

        prior(H) |det H|^-T  prod_j  prior_rate_j^shape / posterior_rate_j^(shape + T / 2),

    where the rates and the shape are those of the gamma distribution of shock j's precision.
    The inverse of `impact` is written to `inverse`, unless the prior of an entry rules `impact`
    out, in which case the result is minus infinity.
    """
    size = impact.shape[0]
    prior = 1.0
    for variable in range(size):
        for shock in range(size):
            prior *= prior_density(impact[variable, shock], posterior.impact_prior[variable, shock])
    if not prior > 0.0:
        return -np.inf

    inverse_determinant = 1.0 / invert(impact, inverse)
    signed_determinant = inverse_determinant * posterior.determinant_sign
    prior *= prior_density(signed_determinant, posterior.determinant_prior)

    prior_rate_product = 1.0
    posterior_rate_product = 1.0
    for shock in range(size):
        prior_rate_product *= quadratic_form(inverse[shock], posterior.prior_rate_matrix)
        posterior_rate_product *= quadratic_form(inverse[shock], posterior.posterior_rate_matrix)
    squared_determinant = inverse_determinant * inverse_determinant
    log_fit = 0.5 * posterior.months * math.log(squared_determinant / posterior_rate_product)
    rate_ratio = prior_rate_product / posterior_rate_product
    return log_fit + math.log(prior * rate_ratio**PRECISION_PRIOR_SHAPE)
