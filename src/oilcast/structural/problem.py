"""From a vintage and the config to the arrays that the kernels sample from."""

from typing import Any, NamedTuple

import numpy as np

from oilcast.common.arrays import Cube, Indices, Matrix, Vector
from oilcast.config.structural import Structural
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.vintage import Vintage
from oilcast.kernels.svar.posterior import INVENTORY, PRICE_POSITION, PRODUCTION, Posterior
from oilcast.kernels.svar.restrictions import DYNAMIC_COLUMNS, Restrictions
from oilcast.structural.design import Design, least_squares_coefficients
from oilcast.structural.priors import (
    SIGN_CODES,
    impact_priors_by_variable,
    make_prior,
    minnesota_regression,
    rescale_activity_priors,
)
from oilcast.structural.regression import Regression

_TO_MILLION_BARRELS_A_MONTH = 30 / 1000  # from thousand barrels a day


class Problem(NamedTuple):
    """All that the samplers need to know about one sample and one supply bound."""

    design: Design
    regression: Regression
    prior: Posterior
    posterior: Posterior
    """With every month weighted alike, unless `reweight` made it."""
    restrictions: Restrictions
    likelihood_tolerance: float | None


def make_problem(vintage: Vintage, settings: Structural, *, supply_bound: float) -> Problem:
    """Set up the structural VAR on a vintage, with this upper bound on the supply elasticity."""
    design = Design.from_vintage(vintage, settings)
    restrictions = _make_restrictions(
        design, settings, production=vintage["production"], supply_bound=supply_bound
    )
    rescaled = rescale_activity_priors(design, settings)
    regression = minnesota_regression(design)
    prior = make_prior(
        design,
        regression,
        impact_priors=impact_priors_by_variable(rescaled),
        determinant_prior=rescaled.determinant,
    )
    posterior = regression.condition(prior, np.ones(len(design.targets)))
    return Problem(
        design, regression, prior, posterior, restrictions, settings.likelihood_tolerance
    )


def reweight(problem: Problem, weights: Vector) -> Problem:
    """Return the problem in which month t's errors have their covariance divided by `weights[t]`.

    Any limit on the likelihood then refers to the weighted regression too.
    """
    regression = problem.regression
    restrictions = problem.restrictions
    if problem.likelihood_tolerance is not None:
        scale = np.sqrt(weights)[:, None]
        fit = _least_squares_fields(
            scale * regression.regressors, scale * regression.targets, problem.likelihood_tolerance
        )
        restrictions = restrictions._replace(**fit)
    posterior = regression.condition(problem.prior, weights)
    return problem._replace(posterior=posterior, restrictions=restrictions)


def _make_restrictions(
    design: Design, settings: Structural, *, production: Vector, supply_bound: float
) -> Restrictions:
    """Translate the config's restrictions for the kernels, and add the least-squares fit.

    `production` is in thousand barrels a day and ends in the design's last month. It gives the
    weights of the elasticity in use (equation 4.19 of the thesis).
    """
    shocks = list(settings.impact)
    demand_shocks = [shocks.index(shock) for shock in settings.demand_shocks]

    monthly_production = production[-len(design.values) :] * _TO_MILLION_BARRELS_A_MONTH
    monthly_use = monthly_production - design.values[:, INVENTORY].mean()

    return Restrictions(
        lags=design.lags,
        supply_shock=shocks.index(settings.supply_shock),
        demand_shocks=np.array(demand_shocks, np.int64),
        supply_bound=supply_bound,
        use_upper_bound=settings.use_upper_bound,
        production_weight=float(np.mean(monthly_production / monthly_use)),
        inventory_weight=float(100 * np.mean(1 / monthly_use)),
        dynamic_signs=_encode_dynamic_signs(settings),
        require_stability=settings.stable,
        **_least_squares_fields(design.regressors, design.targets, settings.likelihood_tolerance),
    )


def _least_squares_fields(
    regressors: Matrix, targets: Matrix, tolerance: float | None
) -> dict[str, Any]:
    """Return the fields of `Restrictions` that come from a least-squares fit."""
    coefficients = least_squares_coefficients(regressors, targets)
    residuals = targets - regressors @ coefficients.T
    if tolerance is None:
        min_log_likelihood = -np.inf
    else:
        min_log_likelihood = _maximum_log_likelihood(residuals) - tolerance
    return {
        "min_log_likelihood": min_log_likelihood,
        "least_squares_coefficients": np.ascontiguousarray(coefficients),
        "regressor_products": regressors.T @ regressors,
        "residual_products": residuals.T @ residuals,
    }


def _maximum_log_likelihood(residuals: Matrix) -> float:
    """Return a VAR's highest Gaussian log likelihood, without the term in log(2 pi).

    `residuals` (month, variable) are those of least squares.
    """
    months, variables = residuals.shape
    covariance = residuals.T @ residuals / months
    log_determinant = np.linalg.slogdet(covariance).logabsdet
    return float(-months / 2 * (log_determinant + variables))


def _encode_dynamic_signs(settings: Structural) -> Indices:
    """Return a row of integers for each dynamic sign restriction, in the kernels' column order."""
    shocks = list(settings.impact)
    rows = []
    for restriction in settings.dynamic_signs:
        variable = MARKET_VARIABLES.index(restriction.variable)
        shock = shocks.index(restriction.shock)
        sign = SIGN_CODES[restriction.sign]
        rows.append([variable, shock, sign, restriction.months, int(restriction.cumulative)])
    return np.array(rows, np.int64).reshape(-1, DYNAMIC_COLUMNS)


def restriction_names(settings: Structural) -> list[str]:
    """Name every restriction, in the order of the kernels' codes and rejection counts."""
    names = [
        "impact signs",
        "supply elasticity",
        "elasticity in use",
        "likelihood tolerance",
        "stability",
    ]
    for restriction in settings.dynamic_signs:
        prefix = "cumulative " if restriction.cumulative else ""
        names.append(
            f"{prefix}{restriction.variable} {restriction.sign} "
            f"for {restriction.months} months after {restriction.shock}"
        )
    return names


def demand_elasticities(restrictions: Restrictions, impact: Cube) -> dict[str, Vector]:
    """Return two price elasticities of demand for each draw of `impact` (draw, variable, shock).

    Both compare a quantity's response to a supply shock with the price's, within the month.
    "production" treats all oil produced as consumed, and "use" nets out additions to inventories
    (equation 4.19 of the thesis).
    """
    supply_impact = impact[:, :, restrictions.supply_shock]
    production_change = supply_impact[:, PRODUCTION]
    price_change = supply_impact[:, PRICE_POSITION]
    from_production = restrictions.production_weight * production_change
    into_inventories = restrictions.inventory_weight * supply_impact[:, INVENTORY]
    return {
        "use": (from_production - into_inventories) / price_change,
        "production": production_change / price_change,
    }


def supply_elasticities(settings: Structural, impact: Cube) -> dict[str, Vector]:
    """Return the price elasticity of supply that each demand shock reveals, for each draw.

    It is the response of production over that of the price, within the month.
    """
    shocks = list(settings.impact)
    elasticities = {}
    for shock in settings.demand_shocks:
        response = impact[:, :, shocks.index(shock)]
        elasticities[shock] = response[:, PRODUCTION] / response[:, PRICE_POSITION]
    return elasticities
